#include "infer/belief/belief.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"
#include "core/parallel.h"
#include "infer/belief/discrepancy.h"
#include "infer/belief/method.h"

enum { ROWS_PER_SPAN = 1024 };

void belief_free(Belief *belief)
{
    if (!belief)
        return;
    belief_free(belief->twin);
    if (belief->own)
        belief->method->release(belief->own);
    background_release(belief->background);
    arena_free(&belief->arena);
    free(belief);
}

size_t belief_bytes(const Belief *belief)
{
    const Background *background = belief->background;
    return sizeof *belief + belief->arena.bytes + belief->method->bytes(belief->own) +
           background->arena.bytes / (size_t)background->references +
           (belief->twin ? belief_bytes(belief->twin) : 0);
}

bool belief_learns_weights(const Belief *belief)
{
    return belief->method == &dense_method && belief->calibration == CALIBRATE_ALL;
}

/* A belief like the pattern, with arrays of its own and a copy of the evidence and of |z|², but still
 * without a history and without what its method keeps. */
static Belief *belief_like(Context *ctx, const Belief *pattern)
{
    Belief *belief = NEW(ctx, Belief, 1);
    if (!belief)
        return NULL;
    *belief = *pattern;
    background_retain(belief->background);
    belief->history = (Observations){0};
    belief->own = belief->twin = NULL;
    belief->arena = (Arena){0};
    size_t nodes = belief->lattice->nodes;
    belief->kriged = TAKE(ctx, &belief->arena, double, (nodes * evidence_columns(&belief->evidence)));
    belief->mean = TAKE(ctx, &belief->arena, double, nodes);
    belief->reach = belief->evidence.discrepancies ? TAKE(ctx, &belief->arena, double, nodes) : NULL;
    if (evidence_copy(ctx, &pattern->evidence, &belief->arena, &belief->evidence) != OK ||
        terms_init(ctx, &belief->evidence, &belief->arena, &belief->terms) != OK) {
        belief_free(belief);
        return NULL;
    }
    if (belief->reach && pattern->reach)
        memcpy(belief->reach, pattern->reach, nodes * sizeof(double));
    return belief;
}

static Status finish_rows(Context *ctx, void *shared, Span rows)
{
    (void)ctx;
    const Belief *belief = shared;
    size_t k = evidence_columns(&belief->evidence);
    const double *kriged = belief->kriged + rows.first * k;
    cblas_dcopy((int)rows.count, kriged, (int)k, belief->mean + rows.first, 1);
    terms_apply(&belief->terms, kriged, rows.count, k, 1, belief->mean + rows.first,
                belief->trend + rows.first * belief->terms.count);
    return OK;
}

/* Works out all that follows from `kriged` and the evidence, with the sizes given or else learned. */
static Status finish(Context *ctx, Belief *belief, const Sizes *sizes)
{
    size_t nodes = belief->lattice->nodes;
    TRY(sizes ? terms_for_weight(ctx, &belief->evidence, sizes->weight, &belief->terms)
              : terms_learn(ctx, &belief->evidence, belief->calibration, &belief->terms));
    if (sizes)
        belief->terms.sizes = *sizes;
    bool scaled = belief->calibration != UNCALIBRATED && !belief_learns_weights(belief);
    belief->scale = scaled ? belief->terms.sizes.scale : 1;
    belief->trend = TAKE(ctx, &belief->arena, double, (nodes * belief->terms.count));
    TRY(belief->arena.status);
    return parallel_spans(ctx, nodes, ROWS_PER_SPAN, finish_rows, belief);
}

/* The prior, with so many columns of Z. Before any observation [a R] is [m X Z]. */
static Belief *prior_of(Context *ctx, Background *background, size_t discrepancies, Calibration calibration)
{
    bool sparse = background->members == 0 && !background_moves(background);
    Belief *prior = belief_like(ctx, &(Belief){.background = background,
                                               .model = background->model,
                                               .lattice = background->lattice,
                                               .grid = background->grid,
                                               .name = background->name,
                                               .units = background->units,
                                               .time = NAN,
                                               .noise = model_noise(background->model),
                                               .calibration = calibration,
                                               .method = sparse ? &sparse_method : &dense_method,
                                               .evidence = {.covariates = background->covariates,
                                                            .discrepancies = discrepancies,
                                                            .beta_variance = background->beta_variance},
                                               .weights = background_weights(background)});
    if (!prior)
        return NULL;
    size_t k = evidence_columns(&prior->evidence), few = k - discrepancies;
    if (discrepancies)
        discrepancy_columns(prior->grid, prior->lattice, background->mean, 1, prior->kriged + few, k);
    for (size_t node = 0; node < prior->lattice->nodes; node++) {
        double *row = prior->kriged + node * k;
        background_row(background, node, NAN, row);
        if (discrepancies)
            prior->reach[node] = cblas_ddot((int)discrepancies, row + few, 1, row + few, 1);
    }
    if (prior->method->begin(ctx, prior) == OK && finish(ctx, prior, NULL) == OK)
        return prior;
    belief_free(prior);
    return NULL;
}

Belief *belief_new(Context *ctx, Model *model, const PriorParts *parts, Calibration calibration)
{
    Background *background = background_new(ctx, model, parts);
    Belief *prior = background ? prior_of(ctx, background, 0, calibration) : NULL;
    background_release(background);
    return prior;
}

/* Conditioning. */

typedef struct {
    Observations added;
    bool expected; /* their values are to be those that the belief expects */
    Calibration calibration;
    double time;
} Step;

static Belief *take_step(Context *ctx, Belief *before, Step step)
{
    Belief *after = belief_like(ctx, before);
    if (!after)
        return NULL;
    after->calibration = step.calibration;
    after->time = step.time;
    if (observations_join(ctx, before->history, step.added, &after->arena, &after->history) == OK &&
        after->method->observe(ctx, before, after, step.expected) == OK &&
        finish(ctx, after, step.expected ? &before->terms.sizes : NULL) == OK)
        return after;
    belief_free(after);
    return NULL;
}

/* The belief itself, or a twin that belongs to it if that calibration needs Z and it has none. */
static Belief *ready_for(Context *ctx, Belief *belief, Calibration calibration)
{
    if (calibration != CALIBRATE_ALL || belief->method != &sparse_method || belief->evidence.discrepancies)
        return belief;
    if (belief->twin)
        return belief->twin;
    /* [a R] and T for the belief and for the next, and the kriging between them. */
    if (family_require_memory(ctx, &belief->model->family, (Footprint){.vectors = 5 * DISCREPANCY_TERMS}) !=
        OK)
        return NULL;
    Belief *twin = prior_of(ctx, belief->background, DISCREPANCY_TERMS, belief->calibration);
    if (twin && belief->history.count > 0) {
        Belief *prior = twin;
        twin = take_step(ctx, prior, (Step){belief->history, false, belief->calibration, belief->time});
        belief_free(prior);
    }
    if (twin)
        sparse_pass_offspring(belief, twin);
    return belief->twin = twin;
}

Status belief_require_time(Context *ctx, const Belief *belief, double time)
{
    if (!belief_moves(belief) || belief->history.count == 0 || isnan(time) || !isnan(belief->history.time[0]))
        return OK;
    return fail(
        ctx, BAD_INPUT,
        "the belief's observations have no times, so it cannot tell how long ago they were made; give "
        "their track times, or condition prior:at(time) on it");
}

static Status list_measurements(Context *ctx, const Belief *before, Measurements given, Arena *arena,
                                Observations *list)
{
    TRY(observations_init(ctx, given.count, arena, list));
    for (size_t n = 0; n < given.count; n++) {
        list->cell[n] = given.cell[n];
        list->time[n] = given.time && !isnan(given.time[n]) ? given.time[n] : before->time;
        list->value[n] = given.value ? given.value[n] : NAN;
        list->noise[n] = given.noises ? given.noises[n] : given.noise;
        TRY(belief_require_time(ctx, before, list->time[n]));
        if (belief_moves(before) && isnan(list->time[n]) != isnan(list->time[0]))
            return fail(ctx, BAD_INPUT, "some observations have times and others have none; give all a time");
    }
    return OK;
}

static double latest_time(Observations list)
{
    double latest = NAN;
    for (size_t n = 0; n < list.count; n++)
        latest = fmax(latest, list.time[n]);
    return latest;
}

Belief *belief_observe(Context *ctx, Belief *before, Measurements measurements, Calibration calibration)
{
    size_t count = measurements.count;
    Arena scratch = {0};
    Step step = {
        .expected = count > 0 && !measurements.value, .calibration = calibration, .time = before->time};
    Belief *ready = NULL, *after = NULL;
    if (list_measurements(ctx, before, measurements, &scratch, &step.added) == OK)
        ready = ready_for(ctx, before, calibration);
    if (ready && count > 0)
        step.time = fmax(latest_time(before->history), latest_time(step.added));
    if (ready && (after = take_step(ctx, ready, step))) {
        after->noise = count == 0 ? before->noise
                       : measurements.noises
                           ? cblas_dnrm2((int)count, measurements.noises, 1) / sqrt((double)count)
                           : measurements.noise;
    }
    arena_free(&scratch);
    return after;
}

Belief *belief_at(Context *ctx, Belief *belief, double time)
{
    if (belief_require_time(ctx, belief, time) != OK)
        return NULL;
    return take_step(ctx, belief, (Step){.expected = true, .calibration = belief->calibration, .time = time});
}

/* The covariance. */

Status belief_node_variance(Context *ctx, const Belief *belief, double *variance)
{
    const double *diagonal = belief->method->diagonal(ctx, belief);
    if (!diagonal)
        return ctx->status;
    for (size_t node = 0, p = belief->terms.count; node < belief->lattice->nodes; node++) {
        const double *t = belief->trend + node * p;
        variance[node] = diagonal[node] > 0 ? diagonal[node] + cblas_ddot((int)p, t, 1, t, 1) : 0;
    }
    return OK;
}

Status belief_apply(Context *ctx, const Belief *belief, double *block, size_t k)
{
    size_t nodes = belief->lattice->nodes, p = belief->terms.count;
    if (p == 0)
        return belief->method->apply(ctx, belief, block, k);
    double *along = NEW(ctx, double, (p * k));
    Status status = along ? dense_inner(ctx, belief->trend, p, block, k, nodes, along) : NO_MEMORY;
    if (status == OK && (status = belief->method->apply(ctx, belief, block, k)) == OK)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)nodes, (int)k, (int)p, 1, belief->trend,
                    (int)p, along, (int)k, 1, block, (int)k);
    free(along);
    return status;
}

static Status predict_from_maps(Context *ctx, const Belief *belief, Observations points, double *mean,
                                double *variance)
{
    double *map = NEW(ctx, double, belief->lattice->nodes);
    Status status = map ? belief_node_variance(ctx, belief, map) : NO_MEMORY;
    for (size_t n = 0; status == OK && n < points.count; n++) {
        mean[n] = belief->mean[belief->lattice->node[points.cell[n]]];
        variance[n] = map[belief->lattice->node[points.cell[n]]];
    }
    free(map);
    return status;
}

Status belief_predict(Context *ctx, const Belief *belief, Observations points, double *mean, double *variance)
{
    bool other_times = false;
    for (size_t n = 0; n < points.count; n++) {
        TRY(belief_require_time(ctx, belief, points.time[n]));
        other_times = other_times || (!isnan(points.time[n]) && points.time[n] != belief->time);
        points.time[n] = isnan(points.time[n]) ? belief->time : points.time[n];
    }
    /* The map of variances costs a solve for each observation, and the method's own way one for each point.
     */
    bool singly = belief->method->predict &&
                  ((other_times && belief_moves(belief)) || points.count < belief->history.count);
    TRY((singly ? belief->method->predict : predict_from_maps)(ctx, belief, points, mean, variance));
    cblas_dscal((int)points.count, belief->scale, variance, 1);
    return OK;
}
