#include "infer/optimise/maximise.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "infer/optimise/lbfgs.h"

enum {
    EVALUATIONS_PER_RESTART = 20, /* by then a new curvature is worth more than L-BFGS's memory */
    MOST_OVERSHOOTS = 3,          /* when more steps in a row gain nothing, their length is not the cause */
    MOST_IDLE_RESTARTS =
        6, /* each cuts the radius to a third, so that six have tried steps of every length */
};

#define FIRST_RADIUS 2           /* a factor of 7 in a variable that is a logarithm */
#define SMALLEST_RADIUS 0.3      /* below this, shortening a step is left to the line search */
#define LARGEST_RADIUS 4         /* no quadratic model of an exponential holds further */
#define STALE_LENGTH 0.5         /* the curvature is renewed once a coordinate has moved this far */
#define UNDAMPED (10 * FLATNESS) /* with more damping than this, L-BFGS cannot judge convergence */
#define IDLE_GAIN 1e-3           /* of the tolerance: a restart that gains less has done nothing */
#define ROUGH_SHARE 0.3     /* a rough search ends when a trusted step would gain under twice the tolerance */
#define ON_BOUND (1 + 1e-6) /* allows for the rounding in the change of coordinates */
#define DROPPABLE 1e-2      /* of the offset: leaving out such a variance moves the maximum little */
#define NEAR_FLOOR 100      /* the floor moves a little with x, so this multiple counts as on it */

/* An approximate gradient is asked for if its error is expected to be this share of the last decrement, which
 * a good step divides by ten. It is kept if the error is this share of the new one. */
#define ERROR_SHARE 0.1
#define GOOD_STEP 10

static Iterate iterate_new(Context *ctx, Arena *arena, size_t size)
{
    return (Iterate){TAKE(ctx, arena, double, size), TAKE(ctx, arena, double, size), NAN, NAN, 0};
}

static void iterate_copy(Iterate *to, const Iterate *from, size_t size)
{
    *to = (Iterate){memcpy(to->x, from->x, size * sizeof(double)),
                    memcpy(to->gradient, from->gradient, size * sizeof(double)), from->value,
                    from->unpenalised, from->error};
}

Status optimiser_begin(Context *ctx, Optimiser *optimiser, Objective objective, Convergence convergence,
                       History *history)
{
    *optimiser = (Optimiser){.objective = objective, convergence, history, .radius = FIRST_RADIUS};
    optimiser->decrement = convergence.precise && !convergence.distant ? 0 : INFINITY;
    Arena *arena = &optimiser->arena;
    size_t size = objective.size;
    optimiser->best = iterate_new(ctx, arena, size);
    optimiser->trial = iterate_new(ctx, arena, size);
    optimiser->previous = iterate_new(ctx, arena, size);
    optimiser->next = TAKE(ctx, arena, double, size);
    optimiser->curvature = TAKE(ctx, arena, double, (size * size));
    optimiser->model = quadratic_new(ctx, arena, size, objective.unit);
    return arena->status;
}

void optimiser_end(Optimiser *optimiser)
{
    arena_free(&optimiser->arena);
}

static bool may_approximate(const Optimiser *optimiser)
{
    double next = optimiser->decrement / GOOD_STEP;
    bool last = optimiser->convergence.precise && next < optimiser->convergence.tolerance;
    return optimiser->objective.approximate && !last && optimiser->expected_error < ERROR_SHARE * next;
}

static Status evaluate_with_gradient(Context *ctx, Optimiser *optimiser, Evaluation *result)
{
    const Objective *objective = &optimiser->objective;
    Iterate *trial = &optimiser->trial;
    if (may_approximate(optimiser)) {
        TRY(objective->approximate(ctx, objective->self, trial->x, result, trial->gradient, &trial->error));
        if (!(result->value <= optimiser->best.value))
            optimiser->expected_error = trial->error;
        if (trial->error < optimiser->decrement)
            return OK;
    }
    trial->error = 0;
    return objective->evaluate(ctx, objective->self, trial->x, result, trial->gradient);
}

/* Evaluates at the trial point. It becomes the best if it is better, or if `forced` and it can be computed.
 */
static Status evaluate_trial(Context *ctx, Optimiser *optimiser, bool with_gradient, bool forced)
{
    const Objective *objective = &optimiser->objective;
    Iterate *trial = &optimiser->trial, *best = &optimiser->best;
    Evaluation result = {.stage = optimiser->convergence.stage};
    Status status = with_gradient ? evaluate_with_gradient(ctx, optimiser, &result)
                                  : objective->evaluate(ctx, objective->self, trial->x, &result, NULL);
    if (status != OK && status != NOT_DEFINITE)
        return status;
    bool sound = status == OK && isfinite(result.value);
    for (size_t i = 0; with_gradient && i < objective->size; i++)
        sound = sound && isfinite(trial->gradient[i]);
    if (!sound)
        result.value = result.unpenalised = NAN;
    trial->value = result.value;
    trial->unpenalised = result.unpenalised;

    bool accepted = sound && (forced || !(result.value <= best->value));
    iterate_copy(&optimiser->previous, accepted ? best : trial, objective->size);
    if (accepted) {
        iterate_copy(best, trial, objective->size);
        memcpy(optimiser->next, trial->x, objective->size * sizeof(double));
    }
    TRY(history_record(ctx, optimiser->history, result));
    return objective->observe ? objective->observe(ctx, objective->self, accepted) : OK;
}

Status optimiser_try(Context *ctx, Optimiser *optimiser, const double *x, bool with_gradient)
{
    memcpy(optimiser->trial.x, x, optimiser->objective.size * sizeof *x);
    return evaluate_trial(ctx, optimiser, with_gradient, false);
}

static double variance_at(const Optimiser *optimiser, const double *x)
{
    return exp(-x[optimiser->objective.size - 1]);
}

static bool is_dropped(const Optimiser *optimiser)
{
    return optimiser->objective.variance == FREE_VARIANCE && variance_at(optimiser, optimiser->best.x) == 0;
}

/* Whether there is room for one more evaluation, and then for one that restores a dropped variance to its
 * bound. */
static bool within_budget(Optimiser *optimiser, bool dropped)
{
    bool to_restore = dropped && optimiser->objective.least_variance > 0;
    optimiser->stop = history_limit(optimiser->history, optimiser->convergence.reserved + to_restore);
    return optimiser->stop == GOING_ON;
}

/* Gives the best point another variance, whether or not that is better. */
static Status set_variance(Context *ctx, Optimiser *optimiser, double variance)
{
    memcpy(optimiser->trial.x, optimiser->best.x, optimiser->objective.size * sizeof(double));
    optimiser->trial.x[optimiser->objective.size - 1] = -log(variance);
    TRY(evaluate_trial(ctx, optimiser, true, true));
    optimiser->previous.value = NAN;
    if (isnan(optimiser->trial.value) && optimiser->stop == GOING_ON)
        optimiser->stop = STOP_STALLED;
    return OK;
}

Status optimiser_restore_variance(Context *ctx, Optimiser *optimiser)
{
    double least = optimiser->objective.least_variance;
    if (isnan(optimiser->best.value) || !is_dropped(optimiser) || least == 0)
        return OK;
    TRY(set_variance(ctx, optimiser, least));
    if (is_dropped(optimiser))
        optimiser->best.value = NAN;
    return OK;
}

static void adjust_radius(Optimiser *optimiser, const double *step, double gain)
{
    const Quadratic *model = &optimiser->model;
    double length = quadratic_length(model, step);
    double expected = cblas_ddot((int)model->size, model->gradient, 1, step, 1) / 2;
    double largest = optimiser->objective.short_steps ? FIRST_RADIUS : LARGEST_RADIUS;
    if (!(gain > POOR_RATIO * expected))
        optimiser->radius = fmax(length / 3, isnan(gain) ? 0 : SMALLEST_RADIUS);
    else if (gain > GOOD_RATIO * expected)
        optimiser->radius = fmin(largest, fmax(optimiser->radius, 2 * length));
}

static bool is_on_floor(const Optimiser *optimiser, const double *x)
{
    return optimiser->model.with_variance &&
           variance_at(optimiser, x) < ON_BOUND * optimiser->model.variance.floor;
}

bool restart_try(Restart *restart, const double *step)
{
    Optimiser *optimiser = restart->optimiser;
    double before = optimiser->best.value, length = quadratic_length(&optimiser->model, step);
    bool too_far = !(length <= 2 * optimiser->radius + STALE_LENGTH) && restart->evaluations > 0;
    if (too_far || !within_budget(optimiser, is_dropped(optimiser)))
        return false;
    quadratic_point(&optimiser->model, step, optimiser->trial.x);
    if ((restart->status = evaluate_trial(restart->ctx, optimiser, true, false)) != OK)
        return false;
    if (restart->evaluations++ == 0)
        adjust_radius(optimiser, step, optimiser->trial.value - before);
    return !isnan(optimiser->trial.value);
}

bool restart_may_go_on(const Restart *restart, const double *step, bool gained)
{
    const Optimiser *optimiser = restart->optimiser;
    bool reached_floor =
        is_on_floor(optimiser, optimiser->trial.x) && !is_on_floor(optimiser, optimiser->model.x);
    bool stale = reached_floor || quadratic_length(&optimiser->model, step) >= STALE_LENGTH;
    return restart->evaluations < EVALUATIONS_PER_RESTART && !(gained && stale);
}

static bool visit(void *self, const double *step, double *gain, double *gradient)
{
    Restart *restart = self;
    Optimiser *optimiser = restart->optimiser;
    const Quadratic *model = &optimiser->model;
    const Iterate *trial = &optimiser->trial;
    double before = optimiser->best.value;
    if (restart->arrived && quadratic_length(model, step) < optimiser->radius)
        quadratic_point(model, step, optimiser->next);
    if (restart->arrived || !restart_try(restart, step))
        return false;

    *gain = trial->value - restart->origin_value;
    quadratic_gradient(model, trial->x, trial->gradient, gradient);
    lbfgs_whiten(model, gradient);
    bool gained = trial->value > before;
    if (gained)
        optimiser->decrement = cblas_ddot((int)model->size, gradient, 1, gradient, 1);
    /* Half the tolerance leaves room for the next curvature to differ. */
    restart->arrived = gained && optimiser->decrement < optimiser->convergence.tolerance / 2;
    return restart->arrived || restart_may_go_on(restart, step, gained);
}

/* What is carried from one restart to the next. */
typedef struct {
    bool near;              /* the test is expected to hold, so the curvature should be the precise one */
    bool may_drop_variance; /* until it has been brought back to confirm it */
    bool doubts_gradient;   /* its error may be larger than it was said to be */
    int idle_restarts;
} OptimiserState;

/* Makes the model at the best point. Far below its floor the variance's gradient is all rounding error, so
 * this then raises it to the floor instead, and sets `again`. */
static Status expand(Context *ctx, Optimiser *optimiser, bool precise, bool *again)
{
    const Objective *objective = &optimiser->objective;
    const Iterate *best = &optimiser->best;
    Quadratic *model = &optimiser->model;
    TRY(objective->curvature(ctx, objective->self, best->x, precise, optimiser->curvature, &model->variance));
    *again = objective->variance == FREE_VARIANCE && !is_dropped(optimiser) &&
             NEAR_FLOOR * variance_at(optimiser, best->x) < model->variance.floor;
    if (*again)
        return within_budget(optimiser, false) ? set_variance(ctx, optimiser, model->variance.floor) : OK;
    optimiser->at_floor = objective->variance == FREE_VARIANCE && best->gradient[objective->size - 1] >= 0 &&
                          variance_at(optimiser, best->x) <
                              fmax(NEAR_FLOOR * model->variance.floor, ON_BOUND * objective->least_variance);
    model->variance.floor = fmax(model->variance.floor, objective->least_variance);
    model->with_variance = objective->variance == FREE_VARIANCE && !optimiser->at_floor;
    model->size = objective->size - (objective->variance != NO_VARIANCE && !model->with_variance);
    if (!quadratic_expand(model, best->x, best->gradient, optimiser->curvature, optimiser->radius))
        optimiser->stop = STOP_STALLED;
    optimiser->decrement = model->decrement;
    return OK;
}

static bool needs_exact_gradient(const Optimiser *optimiser, const OptimiserState *state)
{
    const Convergence *convergence = &optimiser->convergence;
    bool decisive = convergence->precise && optimiser->decrement < convergence->tolerance;
    return optimiser->best.error >
           (decisive || state->doubts_gradient ? 0 : ERROR_SHARE * optimiser->decrement);
}

/* This finishes an evaluation that has been counted. */
static Status make_gradient_exact(Context *ctx, Optimiser *optimiser)
{
    const Objective *objective = &optimiser->objective;
    Iterate *best = &optimiser->best;
    TRY(objective->evaluate(ctx, objective->self, best->x, &(Evaluation){0}, optimiser->trial.gradient));
    memcpy(best->gradient, optimiser->trial.gradient, objective->size * sizeof(double));
    best->error = 0;
    return objective->observe ? objective->observe(ctx, objective->self, true) : OK;
}

static Status run_restart(Context *ctx, Optimiser *optimiser, OptimiserState *state)
{
    Restart restart = {ctx, optimiser, optimiser->best.value, optimiser->model.damping, .status = OK};
    const Objective *objective = &optimiser->objective;
    if (objective->take_steps && state->idle_restarts == 0)
        TRY(objective->take_steps(ctx, objective->self, &restart));
    if (restart.evaluations == 0 && restart.status == OK)
        TRY(lbfgs_run(ctx, &optimiser->model, EVALUATIONS_PER_RESTART, visit, &restart));
    bool idle = optimiser->best.value - restart.origin_value < IDLE_GAIN * optimiser->convergence.tolerance;
    state->near = restart.arrived && restart.damping < UNDAMPED;
    state->idle_restarts = idle ? state->idle_restarts + 1 : 0;
    state->doubts_gradient = idle && (state->idle_restarts > 1 || restart.evaluations > MOST_OVERSHOOTS);
    if (state->idle_restarts >= MOST_IDLE_RESTARTS && optimiser->stop == GOING_ON)
        optimiser->stop = STOP_STALLED;
    return restart.status;
}

static Status move_variance(Context *ctx, Optimiser *optimiser, OptimiserState *state, double variance)
{
    state->may_drop_variance = false;
    return within_budget(optimiser, variance == 0) ? set_variance(ctx, optimiser, variance) : OK;
}

/* Stops, moves the variance to or from 0, or takes steps, as the model at the best point says. */
static Status advance(Context *ctx, Optimiser *optimiser, OptimiserState *state)
{
    const Convergence *convergence = &optimiser->convergence;
    const Quadratic *model = &optimiser->model;
    if (needs_exact_gradient(optimiser, state)) {
        state->near = state->near || model->decrement < convergence->tolerance;
        if (state->doubts_gradient)
            optimiser->expected_error = INFINITY;
        return make_gradient_exact(ctx, optimiser);
    }
    bool dropped = is_dropped(optimiser);
    double floor_share = model->variance.floor / model->variance.offset;
    double within_reach = convergence->rough
                              ? ROUGH_SHARE * cblas_ddot((int)model->size, model->gradient, 1, model->step, 1)
                              : INFINITY;
    bool level = fmin(model->decrement, within_reach) < convergence->tolerance,
         verified = state->near || !convergence->precise;
    bool confirm =
        convergence->precise || convergence->confirm_zero || optimiser->objective.least_variance > 0;
    state->near = state->near || level;
    if (dropped && ((level && confirm) || (floor_share > DROPPABLE && convergence->confirm_zero)))
        return move_variance(ctx, optimiser, state, model->variance.floor);
    if (level) {
        optimiser->stop = verified ? STOP_GRADIENT : GOING_ON;
        quadratic_point(model, model->step, optimiser->next);
        return OK;
    }
    /* Within about a standard error of the maximum, too few steps are left for the saving to pay. */
    if (optimiser->at_floor && floor_share < DROPPABLE && !dropped && state->may_drop_variance &&
        model->decrement > 1)
        return move_variance(ctx, optimiser, state, 0);

    TRY(run_restart(ctx, optimiser, state));
    if (optimiser->stop == GOING_ON && state->near && !convergence->precise && !dropped)
        optimiser->stop = STOP_GRADIENT;
    return OK;
}

Status maximise(Context *ctx, Optimiser *optimiser)
{
    OptimiserState state = {.may_drop_variance = optimiser->objective.cheap_without_variance};
    optimiser->previous.value = NAN;
    optimiser->stop = isnan(optimiser->best.value) ? STOP_STALLED : GOING_ON;
    while (optimiser->stop == GOING_ON) {
        if (history_limit(optimiser->history, 0) == STOP_MAX_SECONDS) {
            optimiser->stop = STOP_MAX_SECONDS;
            break;
        }
        bool again = false;
        TRY(expand(ctx, optimiser, state.near && optimiser->convergence.precise, &again));
        if (optimiser->stop == GOING_ON && !again)
            TRY(advance(ctx, optimiser, &state));
    }
    return OK;
}
