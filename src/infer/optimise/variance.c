#include "infer/optimise/variance.h"

#include <math.h>
#include <string.h>

#define ON_BOUND (1 + 1e-6) /* allows for the rounding in the change of coordinates */
#define DROPPABLE 1e-2      /* of the offset: leaving out such a variance moves the maximum little */
#define NEAR_FLOOR 100      /* the floor moves a little with x, so this multiple counts as on it */

static double variance_at(const Optimiser *optimiser, const double *x)
{
    return exp(-x[optimiser->objective.size - 1]);
}

bool variance_is_dropped(const Optimiser *optimiser)
{
    return optimiser->objective.variance == FREE_VARIANCE && variance_at(optimiser, optimiser->best.x) == 0;
}

bool within_budget(Optimiser *optimiser, bool dropped)
{
    bool to_restore = dropped && optimiser->objective.least_variance > 0;
    optimiser->stop = history_limit(optimiser->history, optimiser->convergence.reserved + to_restore);
    return optimiser->stop == GOING_ON;
}

static Status set_variance(Context *ctx, Optimiser *optimiser, double variance)
{
    memcpy(optimiser->trial.x, optimiser->best.x, optimiser->objective.size * sizeof(double));
    optimiser->trial.x[optimiser->objective.size - 1] = -log(variance);
    TRY(optimiser_evaluate(ctx, optimiser, true, true));
    optimiser->previous.value = NAN;
    if (isnan(optimiser->trial.value) && optimiser->stop == GOING_ON)
        optimiser->stop = STOP_STALLED;
    return OK;
}

Status optimiser_restore_variance(Context *ctx, Optimiser *optimiser)
{
    double least = optimiser->objective.least_variance;
    if (isnan(optimiser->best.value) || !variance_is_dropped(optimiser) || least == 0)
        return OK;
    TRY(set_variance(ctx, optimiser, least));
    if (variance_is_dropped(optimiser))
        optimiser->best.value = NAN;
    return OK;
}

Status variance_move(Context *ctx, Optimiser *optimiser, double variance)
{
    if (variance == 0 || variance_is_dropped(optimiser))
        optimiser->may_drop_variance = false;
    return within_budget(optimiser, variance == 0) ? set_variance(ctx, optimiser, variance) : OK;
}

bool variance_is_below_floor(const Optimiser *optimiser)
{
    return optimiser->objective.variance == FREE_VARIANCE && !variance_is_dropped(optimiser) &&
           NEAR_FLOOR * variance_at(optimiser, optimiser->best.x) < optimiser->model.variance.floor;
}

void variance_set_bound(Optimiser *optimiser)
{
    const Objective *objective = &optimiser->objective;
    const Iterate *best = &optimiser->best;
    Quadratic *model = &optimiser->model;
    optimiser->at_floor = objective->variance == FREE_VARIANCE && best->gradient[objective->size - 1] >= 0 &&
                          variance_at(optimiser, best->x) <
                              fmax(NEAR_FLOOR * model->variance.floor, ON_BOUND * objective->least_variance);
    model->variance.floor = fmax(model->variance.floor, objective->least_variance);
    model->with_variance = objective->variance == FREE_VARIANCE && !optimiser->at_floor;
    model->size = objective->size - (objective->variance != NO_VARIANCE && !model->with_variance);
}

static bool is_on_floor(const Optimiser *optimiser, const double *x)
{
    return optimiser->model.with_variance &&
           variance_at(optimiser, x) < ON_BOUND * optimiser->model.variance.floor;
}

bool variance_met_bound(const Optimiser *optimiser)
{
    return is_on_floor(optimiser, optimiser->trial.x) && !is_on_floor(optimiser, optimiser->model.x);
}

static double floor_share(const Optimiser *optimiser)
{
    return optimiser->model.variance.floor / optimiser->model.variance.offset;
}

/* Within about a standard error of the maximum, too few steps are left for the saving to pay. */
bool variance_should_drop(const Optimiser *optimiser)
{
    return optimiser->may_drop_variance && optimiser->at_floor && !variance_is_dropped(optimiser) &&
           floor_share(optimiser) < DROPPABLE && optimiser->model.decrement > 1;
}

bool variance_should_return(const Optimiser *optimiser, bool passed)
{
    const Convergence *convergence = &optimiser->convergence;
    if (!variance_is_dropped(optimiser))
        return false;
    if (convergence->confirm_zero)
        return passed || floor_share(optimiser) > DROPPABLE;
    return passed && (convergence->precise || optimiser->objective.least_variance > 0);
}
