#include "infer/optimise/lbfgs.h"

#include <cblas.h>
#include <math.h>
#include <nlopt.h>
#include <string.h>

typedef struct {
    const Quadratic *model;
    LbfgsVisit *visit;
    void *self;
    nlopt_opt nlopt;
    double *step;
    bool over;
} Run;

static void solve_with_factor(const Quadratic *model, CBLAS_TRANSPOSE transpose, double *vector)
{
    int size = (int)model->size;
    cblas_dtrsv(CblasRowMajor, CblasLower, transpose, CblasNonUnit, size, model->factor, size, vector, 1);
}

void lbfgs_whiten(const Quadratic *model, double *gradient)
{
    solve_with_factor(model, CblasNoTrans, gradient);
}

/* NLopt stops only between its iterations, so once the run is over it is fed a flat function. */
static double loss(unsigned size, const double *z, double *gradient, void *shared)
{
    Run *run = shared;
    double gain = 0;
    solve_with_factor(run->model, CblasTrans, memcpy(run->step, z, size * sizeof *z));
    if (!run->over && quadratic_length(run->model, z) == 0) {
        lbfgs_whiten(run->model, memcpy(gradient, run->model->gradient, size * sizeof *gradient));
    } else if (run->over || !run->visit(run->self, run->step, &gain, gradient)) {
        run->over = true;
        nlopt_force_stop(run->nlopt);
        memset(gradient, 0, size * sizeof *gradient);
        return 0;
    }
    cblas_dscal((int)size, -1, gradient, 1);
    return -gain;
}

/* The whitening is triangular and the variance comes last, so its floor is a bound on the last z alone. */
static void set_bounds(const Quadratic *model, double *low)
{
    size_t last = model->size - 1;
    for (size_t i = 0; i <= last; i++)
        low[i] = -HUGE_VAL;
    if (model->with_variance)
        low[last] = fmin(0, log(model->variance.floor + model->variance.offset) - model->origin[last]) *
                    model->factor[last * model->size + last];
}

Status lbfgs_run(Context *ctx, const Quadratic *model, int memory, LbfgsVisit *visit, void *self)
{
    Arena scratch = {0};
    Run run = {model, visit, self, .step = TAKE(ctx, &scratch, double, model->size)};
    double *z = TAKE(ctx, &scratch, double, model->size), *low = TAKE(ctx, &scratch, double, model->size),
           least;
    nlopt_result result = NLOPT_OUT_OF_MEMORY;
    if (scratch.status == OK && (run.nlopt = nlopt_create(NLOPT_LD_LBFGS, (unsigned)model->size))) {
        set_bounds(model, low);
        nlopt_set_lower_bounds(run.nlopt, low);
        nlopt_set_min_objective(run.nlopt, loss, &run);
        nlopt_set_vector_storage(run.nlopt, (unsigned)memory);
        nlopt_set_maxeval(run.nlopt, 4 * memory); /* in case it keeps asking for the origin, which is free */
        result = nlopt_optimize(run.nlopt, z, &least);
    }
    nlopt_destroy(run.nlopt);
    arena_free(&scratch);

    /* NLOPT_FAILURE and NLOPT_ROUNDOFF_LIMITED mean that a line search gave up, as it often does at a
     * maximum. */
    if (result == NLOPT_OUT_OF_MEMORY)
        return fail(ctx, NO_MEMORY, "out of memory for the optimiser");
    return result == NLOPT_INVALID_ARGS ? fail(ctx, BAD_INPUT, "NLopt refuses the optimiser's problem") : OK;
}
