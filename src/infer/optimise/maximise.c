#include "infer/optimise/maximise.h"

#include <cblas.h>
#include <math.h>

#include "infer/optimise/restart.h"

enum {
    MOST_OVERSHOOTS = 3, /* when more steps in a row gain nothing, their length is not the cause */
    MOST_FAILURES = 6,   /* each cuts the radius to a third, so that six have tried steps of every length */
};

#define UNDAMPED (10 * RIDGE) /* with more damping than this, L-BFGS cannot judge convergence */
#define LEAST_GAIN 1e-3       /* of the tolerance: a restart that gains less has failed */
#define ROUGH_SHARE 0.3 /* a rough search ends when a trusted step would gain under twice the tolerance */

/* What is carried from one iteration to the next. */
typedef struct {
    bool converging;       /* the test is expected to hold, so the curvature should be the precise one */
    bool suspect_gradient; /* its error may be larger than it was said to be */
    int failures;          /* of restarts, in a row */
} Search;

static bool passes_test(const Optimiser *optimiser)
{
    const Quadratic *model = &optimiser->model;
    double decrement = model->decrement;
    if (optimiser->convergence.rough)
        decrement =
            fmin(decrement, ROUGH_SHARE * cblas_ddot((int)model->size, model->gradient, 1, model->step, 1));
    return decrement < optimiser->convergence.tolerance;
}

static Status correct_gradient(Context *ctx, Optimiser *optimiser, Search *search)
{
    search->converging |= optimiser->decrement < optimiser->convergence.tolerance;
    if (search->suspect_gradient)
        optimiser->expected_error = INFINITY;
    return optimiser_make_gradient_exact(ctx, optimiser);
}

/* A search that need not be precise ends on the steps' own estimate, which saves it a curvature. */
static Status take_steps(Context *ctx, Optimiser *optimiser, Search *search)
{
    Restart restart;
    TRY(restart_run(ctx, optimiser, &restart));
    bool failed =
        optimiser->best.value - restart.origin_value < LEAST_GAIN * optimiser->convergence.tolerance;
    search->converging = restart.converging && restart.damping < UNDAMPED;
    search->failures = failed ? search->failures + 1 : 0;
    search->suspect_gradient = failed && (search->failures > 1 || restart.evaluations > MOST_OVERSHOOTS);
    if (optimiser->stop != GOING_ON)
        return OK;
    if (search->failures >= MOST_FAILURES)
        optimiser->stop = STOP_STALLED;
    else if (search->converging && !optimiser->convergence.precise && !variance_is_dropped(optimiser))
        optimiser->stop = STOP_GRADIENT;
    return OK;
}

/* Makes the model at the best point, and does the first thing that it calls for. */
static Status iterate(Context *ctx, Optimiser *optimiser, Search *search)
{
    const Objective *objective = &optimiser->objective;
    const Iterate *best = &optimiser->best;
    Quadratic *model = &optimiser->model;
    bool precise = optimiser->convergence.precise && search->converging;

    TRY(objective->curvature(ctx, objective->self, best->x, precise, optimiser->curvature, &model->variance));
    if (variance_is_below_floor(optimiser))
        return variance_move(ctx, optimiser, model->variance.floor);
    variance_set_bound(optimiser);
    if (!quadratic_expand(model, best->x, best->gradient, optimiser->curvature, optimiser->radius))
        optimiser->stop = STOP_STALLED;
    optimiser->decrement = model->decrement;
    if (optimiser->stop != GOING_ON)
        return OK;
    if (optimiser_gradient_is_poor(optimiser) || (search->suspect_gradient && best->error > 0))
        return correct_gradient(ctx, optimiser, search);

    bool passed = passes_test(optimiser);
    search->converging |= passed;
    if (variance_should_return(optimiser, passed))
        return variance_move(ctx, optimiser, model->variance.floor);
    if (!passed)
        return variance_should_drop(optimiser) ? variance_move(ctx, optimiser, 0)
                                               : take_steps(ctx, optimiser, search);
    quadratic_point(model, model->step, optimiser->next);
    /* A test that should be precise, and was not, is repeated by the next iteration. */
    if (precise || !optimiser->convergence.precise)
        optimiser->stop = STOP_GRADIENT;
    return OK;
}

/* The history's budget bounds the loop. Between two evaluations it can only make the gradient exact, repeat
 * the test precisely, and fail MOST_FAILURES times. */
Status maximise(Context *ctx, Optimiser *optimiser)
{
    Search search = {0};
    optimiser->may_drop_variance = optimiser->objective.cheap_without_variance;
    optimiser->previous.value = NAN;
    optimiser->stop = isnan(optimiser->best.value) ? STOP_STALLED : GOING_ON;
    while (optimiser->stop == GOING_ON) {
        if (history_limit(optimiser->history, 0) == STOP_MAX_SECONDS)
            optimiser->stop = STOP_MAX_SECONDS;
        else
            TRY(iterate(ctx, optimiser, &search));
    }
    return OK;
}
