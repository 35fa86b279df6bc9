#include "core/blas.h"

#include <cblas.h>
#include <sched.h>
#include <stdbool.h>

static cpu_set_t whole_mask;
static bool narrowed;

void blas_before_loading(void)
{
    int core = sched_getcpu();
    if (narrowed || core < 0 || sched_getaffinity(0, sizeof whole_mask, &whole_mask) != 0)
        return;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(core, &one);
    narrowed = sched_setaffinity(0, sizeof one, &one) == 0;
}

void blas_after_loading(void)
{
    if (narrowed)
        sched_setaffinity(0, sizeof whole_mask, &whole_mask);
    narrowed = false;
    openblas_set_num_threads(1);
}
