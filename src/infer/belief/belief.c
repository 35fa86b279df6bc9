#include "infer/belief/belief.h"

#include <cblas.h>
#include <stdlib.h>

#include "core/dense.h"
#include "infer/belief/state.h"

enum { FIRST_GUESS = 4 }; /* observations' worth of trust in a misfit of 1 */

void belief_free(Belief *belief)
{
    if (!belief)
        return;
    solution_release(belief->solution);
    arena_free(&belief->arena);
    free(belief);
}

size_t belief_bytes(const Belief *belief)
{
    const Solution *solution = belief->solution;
    size_t shared = solution->arena.bytes +
                    (solution->solver->bytes ? solution->solver->bytes(solution->own) : 0) +
                    prior_bytes(solution->prior) / (size_t)solution->prior->references;
    return sizeof *belief + belief->arena.bytes + shared / (size_t)solution->references;
}

const Prior *belief_prior(const Belief *belief)
{
    return belief->solution->prior;
}

BeliefFacts belief_facts(const Belief *belief)
{
    const Solution *solution = belief->solution;
    double squares = FIRST_GUESS + solution->beta.squares,
           count = FIRST_GUESS + (double)solution->observed.count;
    return (BeliefFacts){.kernel = &solution->kernel,
                         .calibration = solution->calibration,
                         .bounds = solution->bounds,
                         .history = solution->history,
                         .observations = solution->usable,
                         .beta = solution->beta.mean,
                         .time = belief->time,
                         .noise = belief->noise,
                         .noise_is_given = belief->noise_is_given,
                         .scale = solution->widening.scale,
                         .widening = &solution->widening,
                         .misfit = squares / count};
}

double belief_memory(const Belief *belief)
{
    return kernel_memory(&belief->solution->kernel);
}

bool belief_moves(const Belief *belief)
{
    return kernel_moves(&belief->solution->kernel);
}

bool belief_needs_times(const Belief *belief)
{
    const Prior *prior = belief_prior(belief);
    return prior->frames > 1 || (isfinite(belief_memory(belief)) && prior->memory_source != MEMORY_ASSUMED);
}

Status belief_require_time(Context *ctx, const Belief *belief, double time)
{
    Observations observed = belief->solution->observed;
    if (!belief_needs_times(belief) || observed.count == 0 || isnan(time) || !isnan(observed.at->at.time))
        return OK;
    return fail(
        ctx, BAD_INPUT,
        "the belief's observations have no times, so it cannot tell how long ago they were made; give "
        "their track times, or condition prior:at(time) on it");
}

/* Making beliefs. */

/* With the pattern's time and noise. It takes over the reference to the solution, which is NULL after a
 * failure. */
static Belief *belief_of(Context *ctx, Solution *solution, const Belief *pattern)
{
    Belief *belief = solution ? NEW(ctx, Belief, 1) : NULL;
    if (belief)
        *belief =
            (Belief){solution, pattern->time, pattern->noise, .noise_is_given = pattern->noise_is_given};
    else
        solution_release(solution);
    return belief;
}

Belief *belief_restore(Context *ctx, Prior *prior, BeliefFacts facts, const Learnt *learnt)
{
    return belief_of(
        ctx, solution_new(ctx, prior, NULL, facts.history, facts.calibration, learnt),
        &(Belief){.time = facts.time, .noise = facts.noise, .noise_is_given = facts.noise_is_given});
}

Belief *belief_new(Context *ctx, Prior *prior, Calibration calibration)
{
    BeliefFacts facts = {
        .calibration = calibration, .time = NAN, .noise = prior->model ? model_noise(prior->model) : NAN};
    return belief_restore(ctx, prior, facts, NULL);
}

Belief *belief_at(Context *ctx, const Belief *belief, double time)
{
    if (belief_require_time(ctx, belief, time) != OK)
        return NULL;
    belief->solution->references++;
    Belief *then = belief_of(ctx, belief->solution, belief);
    if (then)
        then->time = time;
    return then;
}

/* Gives those without a time the belief's. */
static Status date(Context *ctx, const Belief *before, Observations given, Arena *arena, Observations *dated)
{
    TRY(observations_join(ctx, given, (Observations){0}, arena, dated));
    size_t sound = 0, untimed = 0;
    for (Observation *one = dated->at; one < dated->at + dated->count; one++) {
        one->at.time = isnan(one->at.time) ? before->time : one->at.time;
        if (one->verdict != SOUND)
            continue;
        TRY(belief_require_time(ctx, before, one->at.time));
        untimed += isnan(one->at.time) != 0;
        sound++;
    }
    if (belief_needs_times(before) && untimed > 0 && untimed < sound)
        return fail(ctx, BAD_INPUT, "some observations have times and others have none; give all a time");
    return OK;
}

/* Sets the time to the latest of all, and the noise to the root mean square of the new ones. */
static void follow(Belief *belief, Observations added)
{
    Observations history = belief->solution->history;
    double latest = NAN, mean_square = 0, count = 0;
    for (size_t n = 0; n < history.count; n++)
        latest = history.at[n].verdict == SOUND ? fmax(latest, history.at[n].at.time) : latest;
    for (const Observation *one = added.at; one < added.at + added.count; one++) {
        if (one->verdict != SOUND)
            continue;
        mean_square += (one->noise * one->noise - mean_square) / ++count;
        belief->noise_is_given = one->noise_is_given;
    }
    belief->time = count > 0 ? latest : belief->time;
    belief->noise = count > 0 ? sqrt(mean_square) : belief->noise;
}

static Belief *take(Context *ctx, const Belief *before, Observations given, Calibration calibration,
                    bool planned)
{
    const Solution *known = before->solution;
    Arena scratch = {0};
    Observations added;
    Belief *after = NULL;
    if (date(ctx, before, given, &scratch, &added) == OK)
        after = belief_of(ctx,
                          planned ? solution_expecting(ctx, known, added)
                                  : solution_new(ctx, known->prior, known, added, calibration, NULL),
                          before);
    if (after)
        follow(after, added);
    arena_free(&scratch);
    return after;
}

Belief *belief_observe(Context *ctx, const Belief *before, Observations added, Calibration calibration)
{
    return take(ctx, before, added, calibration, false);
}

Belief *belief_expect(Context *ctx, const Belief *before, Observations planned)
{
    return take(ctx, before, planned, before->solution->calibration, true);
}

/* Means and covariances. */

static Status find_mean(Context *ctx, Belief *belief, Arena *scratch)
{
    const Solution *solution = belief->solution;
    Points nodes = points_of_nodes(ctx, solution->prior->lattice, belief->time, (Points){0}, scratch);
    double *rows = TAKE(ctx, scratch, double, (nodes.count * (1 + solution->beta.count)));
    TRY(scratch->status);
    TRY(solution->solver->krige(ctx, solution, nodes, rows));
    belief->arena.status = OK; /* an earlier lack of memory may have passed */
    double *mean = TAKE(ctx, &belief->arena, double, (nodes.count * (1 + solution->beta.count)));
    TRY(belief->arena.status);
    coefficients_apply(&solution->beta, rows, nodes.count, 1, belief->mean = mean,
                       belief->trend = mean + nodes.count);
    return OK;
}

/* Without the bounds and the scale. */
static Status find_moments(Context *ctx, const Solution *solution, Points points, double *mean,
                           double *variance, Arena *scratch)
{
    size_t p = solution->beta.count;
    double *rows = TAKE(ctx, scratch, double, (points.count * (1 + p)));
    double *trend = TAKE(ctx, scratch, double, (points.count * p));
    TRY(scratch->status);
    TRY(solution->solver->predict(ctx, solution, points, rows, variance));
    coefficients_apply(&solution->beta, rows, points.count, 1, mean, trend);
    for (size_t n = 0; n < points.count; n++) /* a cell that is known exactly has no R, but for rounding */
        variance[n] =
            variance[n] > 0 ? variance[n] + cblas_ddot((int)p, trend + n * p, 1, trend + n * p, 1) : 0;
    return OK;
}

static Status find_variance(Context *ctx, Belief *belief, Arena *scratch)
{
    Points nodes = points_of_nodes(ctx, belief_prior(belief)->lattice, belief->time, (Points){0}, scratch);
    double *mean = TAKE(ctx, scratch, double, nodes.count);
    TRY(scratch->status);
    belief->arena.status = OK;
    double *variance = TAKE(ctx, &belief->arena, double, nodes.count);
    TRY(belief->arena.status);
    TRY(find_moments(ctx, belief->solution, nodes, mean, variance, scratch));
    belief->variance = variance;
    return OK;
}

static const double *kept_map(Context *ctx, Belief *belief, double *const *map,
                              Status (*find)(Context *, Belief *, Arena *))
{
    Arena scratch = {0};
    if (!*map)
        find(ctx, belief, &scratch);
    arena_free(&scratch);
    return *map;
}

const double *belief_node_mean(Context *ctx, Belief *belief)
{
    return kept_map(ctx, belief, &belief->mean, find_mean);
}

const double *belief_node_variance(Context *ctx, Belief *belief)
{
    return kept_map(ctx, belief, &belief->variance, find_variance);
}

Status belief_apply(Context *ctx, Belief *belief, double *block, size_t k)
{
    const Solution *solution = belief->solution;
    size_t nodes = solution->prior->lattice->nodes, p = solution->beta.count;
    if (p == 0)
        return solution->solver->apply(ctx, solution, belief->time, block, k);
    double *along = belief_node_mean(ctx, belief) ? NEW(ctx, double, (p * k)) : NULL;
    Status status = along ? dense_inner(ctx, belief->trend, p, block, k, nodes, along) : ctx->status;
    if (status == OK && (status = solution->solver->apply(ctx, solution, belief->time, block, k)) == OK)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)nodes, (int)k, (int)p, 1, belief->trend,
                    (int)p, along, (int)k, 1, block, (int)k);
    free(along);
    return status;
}

static Status predict(Context *ctx, const Belief *belief, Points points, double *mean, double *variance,
                      Arena *scratch)
{
    Point *dated = TAKE(ctx, scratch, Point, points.count);
    TRY(scratch->status);
    for (size_t n = 0; n < points.count; n++) {
        TRY(belief_require_time(ctx, belief, points.at[n].time));
        dated[n] = points.at[n];
        dated[n].time = isnan(dated[n].time) ? belief->time : dated[n].time;
    }
    TRY(find_moments(ctx, belief->solution, (Points){points.count, dated}, mean, variance, scratch));
    for (size_t n = 0; n < points.count; n++) {
        mean[n] = belief_clamp(belief, mean[n]);
        variance[n] *= belief->solution->widening.scale;
    }
    return OK;
}

Status belief_predict(Context *ctx, const Belief *belief, Points points, double *mean, double *variance)
{
    Arena scratch = {0};
    Status status = predict(ctx, belief, points, mean, variance, &scratch);
    arena_free(&scratch);
    return status;
}

double belief_noise_of(const Belief *belief, const Observation *observation)
{
    return belief->solution->widening.scale * observation_noise(&belief->solution->kernel, observation);
}
