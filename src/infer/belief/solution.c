#include "infer/belief/solution.h"

#include <stdlib.h>
#include <string.h>

#include "infer/belief/learn.h"
#include "infer/belief/superobservations.h"

void solution_release(Solution *solution)
{
    if (!solution || --solution->references > 0)
        return;
    if (solution->own && solution->solver->release)
        solution->solver->release(solution->own);
    prior_release(solution->prior);
    arena_free(&solution->arena);
    free(solution);
}

static Solution *begin(Context *ctx, Prior *prior, Calibration calibration)
{
    Solution *solution = NEW(ctx, Solution, 1);
    if (!solution)
        return NULL;
    if (prior_is_of_survey(prior)) /* which has nothing but what it learns */
        calibration = CALIBRATE_ALL;
    double least = calibration == CALIBRATE_ALL && prior->never_negative ? 0 : -INFINITY;
    bool given = !isnan(prior->bounds[0]);
    *solution = (Solution){.prior = prior_retain(prior),
                           .calibration = calibration,
                           .bounds = {given ? prior->bounds[0] : least, given ? prior->bounds[1] : INFINITY},
                           .widening.scale = 1,
                           .references = 1};
    return solution;
}

static Solution *end(Solution *solution, Status status)
{
    if (status == OK)
        return solution;
    solution_release(solution);
    return NULL;
}

static bool all_timed(Observations list)
{
    for (size_t n = 0; n < list.count; n++)
        if (isnan(list.at[n].at.time) && (list.at[n].verdict == SOUND || !list.at[n].verdict_is_final))
            return false;
    return true;
}

/* The kernel before anything is learnt. */
static Status set_kernel(Context *ctx, Solution *solution)
{
    bool plain = solution->calibration != CALIBRATE_ALL;
    TRY(kernel_init(ctx, solution->prior, &solution->arena, &solution->kernel));
    if (plain)
        kernel_make_plain(&solution->kernel);
    if (solution->prior->memory_source == MEMORY_ASSUMED && (plain || !all_timed(solution->history)))
        solution->kernel.value[solution->prior->memory] = INFINITY;
    return OK;
}

static Status solve(Context *ctx, const Solution *before, Solution *after)
{
    const Prior *prior = after->prior;
    bool sigma_alone =
        after->calibration != CALIBRATE_ALL && prior->members == 0 && !kernel_moves(&after->kernel);
    bool needs_factor = after->calibration == CALIBRATE_SCALE && after->usable <= MOST_OBSERVATIONS;
    after->solver = sigma_alone && !needs_factor ? &sparse_solver : &dense_solver;
    return after->solver->solve(ctx, before, after);
}

static Status set_parameters(Context *ctx, Solution *solution, const Learnt *learnt)
{
    Kernel *kernel = &solution->kernel;
    Points points = observations_points(ctx, solution->observed, &solution->arena);
    TRY(solution->arena.status);
    TRY(prior_prepare(ctx, solution->prior, points, &points));
    kernel_centre_on(kernel, points);
    if (!learnt)
        return learn_parameters(ctx, kernel, solution->observed);
    memcpy(kernel->value, learnt->values, solution->prior->parameters * sizeof *kernel->value);
    kernel_update(kernel);
    return OK;
}

static Status calibrate(Context *ctx, Solution *solution, const Learnt *learnt)
{
    Observations usable = solution->observed;
    TRY(superobservations(ctx, &solution->kernel, usable, &solution->arena, &solution->observed));
    if (solution->calibration == CALIBRATE_ALL)
        TRY(set_parameters(ctx, solution, learnt));
    solution->solver = &dense_solver;
    TRY(dense_solver.solve(ctx, NULL, solution));
    TRY(learn_scale(ctx, solution->own, solution->calibration == CALIBRATE_ALL, &solution->widening));
    if (learnt)
        solution->widening.scale = learnt->scale;
    if (solution->calibration == CALIBRATE_ALL || solution->observed.count == usable.count)
        return OK;
    solution->observed = usable; /* widening alone leaves the means exact */
    solution->own = NULL;
    return solve(ctx, NULL, solution);
}

static Status condition(Context *ctx, const Solution *before, Observations added, const Learnt *learnt,
                        Solution *after)
{
    bool calibrated = after->calibration != UNCALIBRATED;
    TRY(observations_join(ctx, before ? before->history : (Observations){0}, added, &after->arena,
                          &after->history));
    TRY(set_kernel(ctx, after));
    if (!learnt)
        TRY(observations_judge(ctx, &after->kernel, after->history, after->history.count - added.count,
                               calibrated));
    TRY(observations_usable(ctx, &after->kernel, after->history, &after->arena, &after->observed));
    after->usable = after->observed.count;
    return calibrated && after->usable > 0 ? calibrate(ctx, after, learnt) : solve(ctx, before, after);
}

Solution *solution_new(Context *ctx, Prior *prior, const Solution *before, Observations added,
                       Calibration calibration, const Learnt *learnt)
{
    Solution *after = begin(ctx, prior, calibration);
    return after ? end(after, condition(ctx, before, added, learnt, after)) : NULL;
}

static Status expect(Context *ctx, const Solution *before, Observations added, Solution *after)
{
    after->widening = before->widening;
    TRY(kernel_copy(ctx, &before->kernel, &after->arena, &after->kernel));
    TRY(observations_join(ctx, before->observed, added, &after->arena, &after->history));
    TRY(observations_usable(ctx, &after->kernel, after->history, &after->arena, &after->observed));
    after->usable = after->observed.count;
    for (Observation *one = after->observed.at; one < after->observed.at + after->usable; one++)
        one->value = isnan(one->value) ? prior_mean(after->prior, &one->at) : one->value;
    if (after->calibration == CALIBRATE_ALL)
        TRY(superobservations(ctx, &after->kernel, after->observed, &after->arena, &after->observed));
    return solve(ctx, before, after);
}

Solution *solution_expecting(Context *ctx, const Solution *before, Observations added)
{
    Solution *after = begin(ctx, before->prior, before->calibration);
    return after ? end(after, expect(ctx, before, added, after)) : NULL;
}
