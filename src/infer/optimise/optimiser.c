#include "infer/optimise/optimiser.h"

#include <math.h>
#include <string.h>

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

Status optimiser_evaluate(Context *ctx, Optimiser *optimiser, bool with_gradient, bool forced)
{
    const Objective *objective = &optimiser->objective;
    Iterate *trial = &optimiser->trial, *best = &optimiser->best;
    Evaluation result = {.stage = optimiser->convergence.stage};
    Status status = with_gradient ? evaluate_with_gradient(ctx, optimiser, &result)
                                  : objective->evaluate(ctx, objective->self, trial->x, &result, NULL);
    if (status != OK && status != NOT_DEFINITE)
        return status;
    bool finite = status == OK && isfinite(result.value);
    for (size_t i = 0; with_gradient && i < objective->size; i++)
        finite = finite && isfinite(trial->gradient[i]);
    if (!finite)
        result.value = result.unpenalised = NAN;
    trial->value = result.value;
    trial->unpenalised = result.unpenalised;

    bool accepted = finite && (forced || !(result.value <= best->value));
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
    return optimiser_evaluate(ctx, optimiser, with_gradient, false);
}

bool optimiser_gradient_is_poor(const Optimiser *optimiser)
{
    const Convergence *convergence = &optimiser->convergence;
    bool decisive = convergence->precise && optimiser->decrement < convergence->tolerance;
    return optimiser->best.error > (decisive ? 0 : ERROR_SHARE * optimiser->decrement);
}

Status optimiser_make_gradient_exact(Context *ctx, Optimiser *optimiser)
{
    const Objective *objective = &optimiser->objective;
    Iterate *best = &optimiser->best;
    TRY(objective->evaluate(ctx, objective->self, best->x, &(Evaluation){0}, optimiser->trial.gradient));
    memcpy(best->gradient, optimiser->trial.gradient, objective->size * sizeof(double));
    best->error = 0;
    return objective->observe ? objective->observe(ctx, objective->self, true) : OK;
}
