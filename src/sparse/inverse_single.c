/* The selected inverse in single precision. */
typedef float Real;
#define BLAS(name, ...) cblas_s##name(__VA_ARGS__)
#define LAPACK(name, ...) LAPACKE_s##name##_work(__VA_ARGS__)

#include <fenv.h>
#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include "sparse/takahashi.inc"

/* Covariances decay so fast that many would be subnormal, on which Intel's processors are very slow. */
static void flush_subnormals(void)
{
#ifdef __SSE__
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
#endif
}

Status selected_inverse_single(Context *ctx, const Factor *factor, double *values)
{
    count_operations(ctx, tree_work(factor->analysis)); /* half, as they run at twice dgemm's rate */
    fenv_t former;
    fegetenv(&former);
    flush_subnormals();
    Status status = invert_on_pattern(ctx, factor, NULL, values);
    fesetenv(&former);
    return status;
}
