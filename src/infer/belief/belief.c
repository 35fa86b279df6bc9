#include "infer/belief/belief.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"
#include "core/parallel.h"
#include "infer/belief/discrepancy.h"

enum { ROWS_PER_SPAN = 1024 };

/* Values without noise that agree to this share of their size are the same value. */
#define AGREEMENT 1e-7

/* A smaller variance of noise is none, so that its inverse can be summed. */
#define LEAST_VARIANCE 1e-200

void belief_free(Belief *belief)
{
    if (!belief)
        return;
    belief_free(belief->twin);
    covariance_release(belief->offspring);
    covariance_release(belief->covariance);
    grid_release(belief->grid);
    arena_free(&belief->arena);
    free(belief);
}

size_t belief_bytes(const Belief *belief)
{
    return sizeof *belief + belief->arena.bytes + covariance_bytes(belief->covariance) +
           (belief->offspring ? covariance_bytes(belief->offspring) : 0) +
           (belief->twin ? belief_bytes(belief->twin) : 0);
}

/* Gives a belief arrays of its own, with a copy of the evidence, and of `given` if it points to any. */
static Status make_room(Context *ctx, Belief *belief)
{
    size_t nodes = belief->lattice->nodes, given = nodes * (2 + belief->evidence.covariates);
    const double *original = belief->given;
    belief->given = TAKE(ctx, &belief->arena, double, given);
    belief->kriged = TAKE(ctx, &belief->arena, double, (nodes * evidence_columns(&belief->evidence)));
    belief->mean = TAKE(ctx, &belief->arena, double, nodes);
    TRY(evidence_copy(ctx, &belief->evidence, &belief->arena, &belief->evidence));
    if (original)
        memcpy(belief->given, original, given * sizeof *original);
    return terms_init(ctx, &belief->evidence, &belief->arena, &belief->terms);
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
    belief->scale = belief->calibration == UNCALIBRATED ? 1 : (sizes ? *sizes : belief->terms.sizes).scale;
    belief->trend = TAKE(ctx, &belief->arena, double, (nodes * belief->terms.count));
    TRY(belief->arena.status);
    return parallel_spans(ctx, nodes, ROWS_PER_SPAN, finish_rows, belief);
}

/* A belief that shares the grid and the names of another, and has nothing else of its own yet. */
static Belief *belief_like(Context *ctx, const Belief *other)
{
    Belief *belief = NEW(ctx, Belief, 1);
    if (belief) {
        *belief = *other;
        belief->grid = grid_retain(other->grid);
        belief->covariance = belief->offspring = NULL;
        belief->twin = NULL;
        belief->arena = (Arena){0};
    }
    return belief;
}

/* The prior. */

static bool has_values(const Field *mean, const Field *const *covariates, size_t count, size_t cell)
{
    bool present = isfinite(mean->values[cell]);
    for (size_t c = 0; c < count; c++)
        present = present && isfinite(covariates[c]->values[cell]);
    return present;
}

/* The model's grid itself if it will do. Else a copy with less water, or with the mean's positions. */
static Grid *known_grid(Context *ctx, Grid *grid, const Field *mean, const Field *const *covariates,
                        size_t count)
{
    size_t known = 0, columns = grid->cells / grid->n[Z];
    for (size_t cell = 0; cell < grid->cells; cell++)
        known += grid->wet[cell] && has_values(mean, covariates, count, cell);
    const Grid *placed = grid->lat || !mean->grid->lat ? grid : mean->grid;
    if (known == grid->wet_cells && placed == grid)
        return grid_retain(grid);
    if (known == 0) {
        context_record(ctx, BAD_INPUT, "no wet cell of the model has a mean%s",
                       count ? " and every covariate" : "");
        return NULL;
    }
    Grid *copy = grid_new(ctx, grid->n);
    if (!copy || (placed->lat && grid_add_positions(ctx, copy) != OK))
        goto failed;
    for (int axis = 0; axis < AXES; axis++)
        memcpy(copy->edges[axis], grid->edges[axis], (grid->n[axis] + 1) * sizeof(double));
    for (size_t cell = 0; cell < grid->cells; cell++)
        copy->wet[cell] = grid->wet[cell] && has_values(mean, covariates, count, cell);
    if (placed->lat) {
        memcpy(copy->lat, placed->lat, columns * sizeof(double));
        memcpy(copy->lon, placed->lon, columns * sizeof(double));
    }
    if (grid_finish(ctx, copy) == OK)
        return copy;
failed:
    grid_release(copy);
    return NULL;
}

/* Before any observation [a R] is [m X Z]. */
static Status finish_prior(Context *ctx, Belief *belief)
{
    size_t k = evidence_columns(&belief->evidence), few = 1 + belief->evidence.covariates;
    if (belief->evidence.discrepancies)
        discrepancy_columns(belief->grid, belief->lattice, belief->given, few + 1, belief->kriged + few, k);
    for (size_t node = 0; node < belief->lattice->nodes; node++) {
        double *row = belief->kriged + node * k, *given = belief->given + node * (few + 1);
        memcpy(row, given, few * sizeof *row);
        given[few] = cblas_ddot((int)(k - few), row + few, 1, row + few, 1);
    }
    return finish(ctx, belief, NULL);
}

Belief *belief_new(Context *ctx, Model *model, const Field *mean, const Field *const *covariates,
                   size_t count, double beta_variance)
{
    Belief *belief = NEW(ctx, Belief, 1);
    if (!belief)
        return NULL;
    *belief = (Belief){.model = model,
                       .evidence = {.covariates = count, .beta_variance = beta_variance},
                       .noise = model_noise(model)};
    if (!(belief->grid = known_grid(ctx, model->family.grid, mean, covariates, count)) ||
        !(belief->covariance = covariance_new(ctx, model)))
        goto failed;
    belief->lattice = model->prior->op->lattice;
    memcpy(belief->name, *mean->name ? mean->name : model->name, LABEL_SIZE);
    memcpy(belief->units, *mean->units ? mean->units : model->units, LABEL_SIZE);
    if (make_room(ctx, belief) != OK)
        goto failed;
    for (size_t node = 0; node < belief->lattice->nodes; node++) {
        size_t cell = belief->lattice->cell[node];
        for (size_t c = 0; belief->grid->wet[cell] && c <= count; c++)
            belief->given[node * (2 + count) + c] = (c == 0 ? mean : covariates[c - 1])->values[cell];
    }
    if (finish_prior(ctx, belief) == OK)
        return belief;
failed:
    belief_free(belief);
    return NULL;
}

/* Conditioning. */

/* Measurements with those of each cell merged into their mean, which tells as much about the field. */
typedef struct {
    size_t count;
    int32_t *node;
    double *value, *variance;
    double within; /* the squared whitened differences from their cells' means */
} Batch;

static Status require_agreement(Context *ctx, const Belief *belief, size_t cell, double known, double value)
{
    int index[AXES];
    grid_index(belief->grid, cell, index);
    if (fabs(value - known) <= AGREEMENT * (1e-3 + fabs(known)))
        return OK;
    return fail(
        ctx, BAD_INPUT,
        "cell i = %d, j = %d, k = %d is observed as both %.8g and %.8g, which cannot be without noise; "
        "give a noise above 0",
        index[X] + 1, index[Y] + 1, index[Z] + 1, known, value);
}

/* Also counts them into the evidence. */
static Status merge(Context *ctx, const Belief *belief, Measurements given, Arena *scratch, Batch *batch,
                    Evidence *evidence)
{
    size_t nodes = belief->lattice->nodes, most = given.count < nodes ? given.count : nodes;
    double variance = given.noise * given.noise < LEAST_VARIANCE ? 0 : given.noise * given.noise;
    *batch = (Batch){.node = TAKE(ctx, scratch, int32_t, most),
                     .value = TAKE(ctx, scratch, double, most),
                     .variance = TAKE(ctx, scratch, double, most)};
    double *weight = TAKE(ctx, scratch, double, nodes), *mean = TAKE(ctx, scratch, double, nodes);
    size_t *seen = TAKE(ctx, scratch, size_t, nodes);
    TRY(scratch->status);
    covariance_add_weights(belief->covariance, weight);
    for (size_t n = 0; n < given.count; n++) {
        int32_t node = belief->lattice->node[given.cell[n]];
        double value = given.value ? given.value[n] : belief->mean[node], step = value - mean[node];
        if (variance == 0 && (seen[node] || isinf(weight[node]))) {
            TRY(require_agreement(ctx, belief, given.cell[n], seen[node] ? mean[node] : belief->mean[node],
                                  value));
            continue;
        }
        if (seen[node]++ == 0)
            batch->node[batch->count++] = node;
        mean[node] += step / (double)seen[node];
        evidence_count(evidence, value, belief_given(belief, node));
        batch->within += seen[node] > 1 ? step * (value - mean[node]) / variance : 0;
    }
    for (size_t n = 0; n < batch->count; n++) {
        batch->value[n] = mean[batch->node[n]];
        batch->variance[n] = variance / (double)seen[batch->node[n]];
    }
    return OK;
}

static Covariance *covariance_after(Context *ctx, Belief *before, const Batch *batch)
{
    Observed observed = {batch->count, batch->node, batch->variance};
    if (batch->count == 0)
        return covariance_retain(before->covariance);
    if (!before->offspring || !covariance_took(before->offspring, observed)) {
        covariance_release(before->offspring);
        before->offspring = covariance_observe(ctx, before->covariance, observed);
    }
    return before->offspring ? covariance_retain(before->offspring) : NULL;
}

/* The residuals of the batch are y - a and R. Kriging them adds to a, and takes from R. */
static Status krige(Context *ctx, const Belief *before, const Batch *batch, Arena *scratch, Belief *after)
{
    size_t k = evidence_columns(&before->evidence);
    double *residuals = TAKE(ctx, scratch, double, (batch->count * k));
    double *gram = TAKE(ctx, scratch, double, (k * k));
    TRY(scratch->status);
    for (size_t n = 0; n < batch->count; n++) {
        memcpy(residuals + n * k, before->kriged + batch->node[n] * k, k * sizeof *residuals);
        residuals[n * k] = batch->value[n] - residuals[n * k];
    }
    if (batch->count > 0)
        TRY(covariance_krige(ctx, after->covariance, residuals, k, after->kriged, gram));
    for (size_t row = 0; row < before->lattice->nodes * k; row += k) {
        after->kriged[row] += before->kriged[row];
        for (size_t c = 1; c < k; c++)
            after->kriged[row + c] = before->kriged[row + c] - after->kriged[row + c];
    }
    for (size_t entry = 0; entry < k * k; entry++)
        after->evidence.gram[entry] += gram[entry];
    after->evidence.gram[0] += batch->within;
    return OK;
}

static Status extend_history(Context *ctx, const Belief *before, Measurements given, Belief *after)
{
    const Observations *old = &before->history;
    size_t count = old->count + given.count;
    Observations *history = &after->history;
    *history =
        (Observations){count, TAKE(ctx, &after->arena, size_t, count),
                       TAKE(ctx, &after->arena, double, count), TAKE(ctx, &after->arena, double, count)};
    TRY(after->arena.status);
    for (size_t n = 0; n < old->count; n++) {
        history->cell[n] = old->cell[n];
        history->value[n] = old->value[n];
        history->noise[n] = old->noise[n];
    }
    for (size_t n = 0; n < given.count; n++) {
        history->cell[old->count + n] = given.cell[n];
        history->value[old->count + n] =
            given.value ? given.value[n] : before->mean[before->lattice->node[given.cell[n]]];
        history->noise[old->count + n] = given.noise;
    }
    return OK;
}

Belief *belief_observe(Context *ctx, Belief *before, Measurements measurements, Calibration calibration)
{
    before = belief_ready_for(ctx, before, calibration);
    Belief *after = before ? belief_like(ctx, before) : NULL;
    if (!after)
        return NULL;
    after->calibration = calibration;
    after->noise = measurements.count ? measurements.noise : before->noise;

    Arena scratch = {0};
    Batch batch;
    if (make_room(ctx, after) != OK || extend_history(ctx, before, measurements, after) != OK ||
        merge(ctx, before, measurements, &scratch, &batch, &after->evidence) != OK ||
        !(after->covariance = covariance_after(ctx, before, &batch)) ||
        krige(ctx, before, &batch, &scratch, after) != OK ||
        finish(ctx, after, measurements.value ? NULL : &before->terms.sizes) != OK) {
        belief_free(after);
        after = NULL;
    }
    arena_free(&scratch);
    return after;
}

/* The prior that a belief began as, but with Z. */
static Belief *prior_with_discrepancy(Context *ctx, const Belief *belief)
{
    /* [a R] and T for the belief and for the next, and the kriging between them. */
    if (family_require_memory(ctx, &belief->model->family, (Footprint){.vectors = 5 * DISCREPANCY_TERMS}) !=
        OK)
        return NULL;
    Belief *prior = belief_like(ctx, belief);
    if (!prior)
        return NULL;
    prior->history = (Observations){0};
    prior->evidence = (Evidence){.covariates = belief->evidence.covariates,
                                 .discrepancies = DISCREPANCY_TERMS,
                                 .beta_variance = belief->evidence.beta_variance};
    if ((prior->covariance = covariance_new(ctx, prior->model)) && make_room(ctx, prior) == OK &&
        finish_prior(ctx, prior) == OK)
        return prior;
    belief_free(prior);
    return NULL;
}

/* The twin is given the history again, in runs of one noise. */
Belief *belief_ready_for(Context *ctx, Belief *belief, Calibration calibration)
{
    if (calibration != CALIBRATE_ALL || belief->evidence.discrepancies)
        return belief;
    if (belief->twin)
        return belief->twin;
    const Observations *history = &belief->history;
    Belief *twin = prior_with_discrepancy(ctx, belief);
    for (size_t first = 0, end = 0; twin && first < history->count; first = end) {
        while (end < history->count && history->noise[end] == history->noise[first])
            end++;
        Measurements run = {end - first, history->cell + first, history->value + first,
                            history->noise[first]};
        Belief *next = belief_observe(ctx, twin, run, belief->calibration);
        belief_free(twin);
        twin = next;
    }
    if (twin) { /* C is the same for both, so the last conditioning's factor need not be held twice */
        twin->offspring = belief->offspring;
        belief->offspring = NULL;
    }
    return belief->twin = twin;
}

Belief *belief_condition(Context *ctx, Belief *before, const Track *track, double noise,
                         Calibration calibration)
{
    Arena scratch = {0};
    Placement placed;
    Belief *after = NULL;
    double *values = TAKE(ctx, &scratch, double, track->count);
    if (values && track_place(ctx, track, before->grid, &scratch, &placed) == OK) {
        for (size_t n = 0; n < placed.count; n++)
            values[n] = track->samples[placed.row[n]].value;
        after = belief_observe(ctx, before, (Measurements){placed.count, placed.cell, values, noise},
                               calibration);
    }
    arena_free(&scratch);
    return after;
}

/* The covariance. */

Status belief_node_variance(Context *ctx, const Belief *belief, double *variance)
{
    const double *diagonal = covariance_diagonal(ctx, belief->covariance);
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
        return covariance_apply(ctx, belief->covariance, block, k);
    double *along = NEW(ctx, double, (p * k));
    Status status = along ? dense_inner(ctx, belief->trend, p, block, k, nodes, along) : NO_MEMORY;
    if (status == OK && (status = covariance_apply(ctx, belief->covariance, block, k)) == OK)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)nodes, (int)k, (int)p, 1, belief->trend,
                    (int)p, along, (int)k, 1, block, (int)k);
    free(along);
    return status;
}

Status belief_covariance_among(Context *ctx, const Belief *belief, const size_t *cells, size_t count,
                               double *matrix)
{
    const int32_t *node_of = belief->lattice->node;
    size_t nodes = belief->lattice->nodes, most = block_columns(nodes), distinct = 0;
    Arena scratch = {0};
    int32_t *listed = TAKE(ctx, &scratch, int32_t, count);
    size_t *position = TAKE(ctx, &scratch, size_t, nodes); /* in `listed`, from 1 */
    double *block = TAKE(ctx, &scratch, double, (nodes * most));
    Status status = scratch.status;
    for (size_t n = 0; status == OK && n < count; n++) {
        if (position[node_of[cells[n]]] == 0) {
            listed[distinct++] = node_of[cells[n]];
            position[node_of[cells[n]]] = distinct;
        }
    }
    for (size_t first = 0; status == OK && first < distinct; first += most) {
        size_t k = distinct - first < most ? distinct - first : most;
        status = covariance_columns(ctx, belief->covariance, listed + first, k, block);
        for (size_t row = 0; status == OK && row < count; row++) {
            size_t column = position[node_of[cells[row]]] - 1;
            for (size_t n = 0; column >= first && column < first + k && n < count; n++)
                matrix[row * count + n] = block[node_of[cells[n]] * k + column - first];
        }
    }
    arena_free(&scratch);
    return status;
}
