#include "infer/belief.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"

/* Values without noise that agree to this share of their size are the same value. */
#define AGREEMENT 1e-7

/* A smaller variance of noise is none, so that its inverse can be summed. */
#define LEAST_VARIANCE 1e-200

void belief_free(Belief *belief)
{
    if (!belief)
        return;
    covariance_release(belief->offspring);
    covariance_release(belief->covariance);
    grid_release(belief->grid);
    arena_free(&belief->arena);
    free(belief);
}

size_t belief_bytes(const Belief *belief)
{
    return sizeof *belief + belief->arena.bytes + covariance_bytes(belief->covariance) +
           (belief->offspring ? covariance_bytes(belief->offspring) : 0);
}

static Status make_room(Context *ctx, Belief *belief)
{
    size_t nodes = belief->lattice->nodes, p = belief->covariates;
    belief->kriged = TAKE(ctx, &belief->arena, double, (nodes * (1 + p)));
    belief->gram = TAKE(ctx, &belief->arena, double, ((1 + p) * (1 + p)));
    belief->beta = TAKE(ctx, &belief->arena, double, p);
    belief->mean = TAKE(ctx, &belief->arena, double, nodes);
    belief->trend = TAKE(ctx, &belief->arena, double, (nodes * p));
    return belief->arena.status;
}

/* With L Lᵀ = Xᵀ Σ⁻¹ X + I / beta_variance, β has the mean (L Lᵀ)⁻¹ Xᵀ Σ⁻¹ d, and T = R L⁻ᵀ. */
static Status integrate_beta(Context *ctx, Belief *belief)
{
    int nodes = (int)belief->lattice->nodes, p = (int)belief->covariates;
    const double *cross = belief->gram + 1;
    double *l = NEW(ctx, double, belief->covariates * belief->covariates);
    if (!l)
        return NO_MEMORY;
    for (int row = 0; row < p; row++) {
        memcpy(l + row * p, cross + (1 + row) * (1 + p), p * sizeof *l);
        l[row * p + row] += 1 / belief->beta_variance;
        belief->beta[row] = cross[row];
        cblas_dcopy(nodes, belief->kriged + 1 + row, 1 + p, belief->trend + row, p);
    }
    bool definite = dense_cholesky(l, p);
    if (definite) {
        dense_cholesky_solve(l, p, belief->beta);
        cblas_dgemv(CblasRowMajor, CblasNoTrans, nodes, p, 1, belief->trend, p, belief->beta, 1, 1,
                    belief->mean, 1);
        cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, nodes, p, 1, l, p,
                    belief->trend, p);
        belief->misfit.squares = fmax(0, belief->gram[0] - cblas_ddot(p, cross, 1, belief->beta, 1));
    }
    free(l);
    return definite
               ? OK
               : fail(ctx, NOT_DEFINITE,
                      "the observations cannot tell the covariates apart; drop one, or lower beta_variance");
}

/* Works out all that follows from `kriged` and `gram`. */
static Status finish(Context *ctx, Belief *belief)
{
    cblas_dcopy((int)belief->lattice->nodes, belief->kriged, 1 + (int)belief->covariates, belief->mean, 1);
    belief->misfit.squares = belief->gram[0];
    if (belief->covariates > 0)
        TRY(integrate_beta(ctx, belief));
    belief->scale = belief->calibrated ? misfit_scale(belief->misfit) : 1;
    return OK;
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

Belief *belief_new(Context *ctx, Model *model, const Field *mean, const Field *const *covariates,
                   size_t count, double beta_variance)
{
    Belief *belief = NEW(ctx, Belief, 1);
    if (!belief)
        return NULL;
    *belief = (Belief){
        .model = model, .covariates = count, .beta_variance = beta_variance, .noise = model_noise(model)};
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
            belief->kriged[node * (1 + count) + c] = (c == 0 ? mean : covariates[c - 1])->values[cell];
    }
    if (finish(ctx, belief) == OK)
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
    Misfit within; /* the count of all that were merged, and the squares about their cells' means */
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

static Status merge(Context *ctx, const Belief *belief, Measurements given, Arena *scratch, Batch *batch)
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
        batch->within.count++;
        batch->within.squares += seen[node] > 1 ? step * (value - mean[node]) / variance : 0;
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
    size_t k = 1 + before->covariates;
    double *residuals = TAKE(ctx, scratch, double, (batch->count * k));
    TRY(scratch->status);
    for (size_t n = 0; n < batch->count; n++) {
        memcpy(residuals + n * k, before->kriged + batch->node[n] * k, k * sizeof *residuals);
        residuals[n * k] = batch->value[n] - residuals[n * k];
    }
    if (batch->count > 0)
        TRY(covariance_krige(ctx, after->covariance, residuals, k, after->kriged, after->gram));
    for (size_t row = 0; row < before->lattice->nodes * k; row += k) {
        after->kriged[row] += before->kriged[row];
        for (size_t c = 1; c < k; c++)
            after->kriged[row + c] = before->kriged[row + c] - after->kriged[row + c];
    }
    for (size_t entry = 0; entry < k * k; entry++)
        after->gram[entry] += before->gram[entry];
    after->gram[0] += batch->within.squares;
    after->misfit.count += batch->within.count;
    return OK;
}

Belief *belief_observe(Context *ctx, Belief *before, Measurements measurements, bool calibrate)
{
    Belief *after = NEW(ctx, Belief, 1);
    if (!after)
        return NULL;
    *after = *before;
    after->grid = grid_retain(before->grid);
    after->covariance = after->offspring = NULL;
    after->arena = (Arena){0};
    after->calibrated = calibrate;
    after->noise = measurements.count ? measurements.noise : before->noise;

    Arena scratch = {0};
    Batch batch;
    if (merge(ctx, before, measurements, &scratch, &batch) != OK ||
        !(after->covariance = covariance_after(ctx, before, &batch)) || make_room(ctx, after) != OK ||
        krige(ctx, before, &batch, &scratch, after) != OK || finish(ctx, after) != OK) {
        belief_free(after);
        after = NULL;
    }
    arena_free(&scratch);
    return after;
}

Belief *belief_condition(Context *ctx, Belief *before, const Track *track, double noise, bool calibrate)
{
    Arena scratch = {0};
    Placement placed;
    Belief *after = NULL;
    double *values = TAKE(ctx, &scratch, double, track->count);
    if (values && track_place(ctx, track, before->grid, &scratch, &placed) == OK) {
        for (size_t n = 0; n < placed.count; n++)
            values[n] = track->samples[placed.row[n]].value;
        after =
            belief_observe(ctx, before, (Measurements){placed.count, placed.cell, values, noise}, calibrate);
    }
    arena_free(&scratch);
    return after;
}

/* The covariance. */

static double trend_covariance(const Belief *belief, size_t a, size_t b)
{
    double sum = 0;
    for (size_t c = 0, p = belief->covariates; c < p; c++)
        sum += belief->trend[a * p + c] * belief->trend[b * p + c];
    return sum;
}

Status belief_node_variance(Context *ctx, const Belief *belief, double *variance)
{
    const double *diagonal = covariance_diagonal(ctx, belief->covariance);
    if (!diagonal)
        return ctx->status;
    for (size_t node = 0; node < belief->lattice->nodes; node++)
        variance[node] = diagonal[node] > 0 ? diagonal[node] + trend_covariance(belief, node, node) : 0;
    return OK;
}

Status belief_apply(Context *ctx, const Belief *belief, double *block, size_t k)
{
    size_t nodes = belief->lattice->nodes, p = belief->covariates;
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
            size_t a = node_of[cells[row]], column = position[a] - 1;
            for (size_t n = 0; column >= first && column < first + k && n < count; n++) {
                size_t b = node_of[cells[n]];
                matrix[row * count + n] = block[b * k + column - first] + trend_covariance(belief, a, b);
            }
        }
    }
    arena_free(&scratch);
    return status;
}
