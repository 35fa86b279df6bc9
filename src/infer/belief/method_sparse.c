/* Conditioning through covariance.h, one batch of observations after another. */
#include <stdlib.h>
#include <string.h>

#include "infer/belief/method.h"

/* A smaller variance of noise is none, so that its inverse can be summed. */
#define LEAST_VARIANCE 1e-200

typedef struct {
    Covariance *covariance;
    Covariance *offspring; /* of the last conditioning, which other values in the same cells can share */
} Sparse;

static Covariance *covariance_of(const Belief *belief)
{
    return ((const Sparse *)belief->own)->covariance;
}

/* Takes over the reference to the covariance, which is NULL after a failure. */
static Status keep(Context *ctx, Covariance *covariance, Belief *belief)
{
    Sparse *own = belief->own = covariance ? NEW(ctx, Sparse, 1) : NULL;
    if (!own) {
        covariance_release(covariance);
        return ctx->status;
    }
    own->covariance = covariance;
    return OK;
}

static Status begin(Context *ctx, Belief *prior)
{
    return keep(ctx, covariance_retain(prior->background->covariance), prior);
}

static void release(void *own)
{
    Sparse *sparse = own;
    covariance_release(sparse->offspring);
    covariance_release(sparse->covariance);
    free(sparse);
}

static size_t bytes(const void *own)
{
    const Sparse *sparse = own;
    return covariance_bytes(sparse->covariance) +
           (sparse->offspring ? covariance_bytes(sparse->offspring) : 0);
}

/* Observations with those of each cell merged into their weighted mean, which tells as much about the field.
 */
typedef struct {
    size_t count;
    int32_t *node;
    double *value, *variance;
    double within; /* the squared whitened differences from their cells' means */
} Batch;

/* Merges one more observation into the batch's nth. */
static void merge_into(Batch *batch, size_t n, double value, double variance)
{
    double step = value - batch->value[n], total = batch->variance[n] + variance;
    batch->within += step * step / total;
    batch->value[n] = variance == 0 ? value : batch->value[n] + step * (batch->variance[n] / total);
    batch->variance[n] *= variance / total;
}

/* Also counts them into the evidence. */
static Status merge(Context *ctx, const Belief *belief, Observations added, Arena *scratch, Batch *batch,
                    Evidence *evidence)
{
    size_t nodes = belief->lattice->nodes, most = added.count < nodes ? added.count : nodes;
    *batch = (Batch){.node = TAKE(ctx, scratch, int32_t, most),
                     .value = TAKE(ctx, scratch, double, most),
                     .variance = TAKE(ctx, scratch, double, most)};
    double *weight = TAKE(ctx, scratch, double, nodes);
    double *given = TAKE(ctx, scratch, double, 2 + evidence->covariates);
    size_t *position = TAKE(ctx, scratch, size_t, nodes); /* in the batch, from 1 */
    TRY(scratch->status);
    covariance_add_weights(covariance_of(belief), weight);
    for (size_t n = 0; n < added.count; n++) {
        int32_t node = belief->lattice->node[added.cell[n]];
        double value = added.value[n], square = added.noise[n] * added.noise[n];
        double variance = square < LEAST_VARIANCE ? 0 : square;
        bool pinned_now = position[node] && batch->variance[position[node] - 1] == 0;
        if (variance == 0 && (pinned_now || isinf(weight[node]))) {
            TRY(require_agreement(ctx, belief->grid, added.cell[n],
                                  pinned_now ? batch->value[position[node] - 1] : belief->mean[node], value));
            continue;
        }
        if (position[node]) {
            merge_into(batch, position[node] - 1, value, variance);
        } else {
            batch->node[batch->count] = node;
            batch->value[batch->count] = value;
            batch->variance[batch->count] = variance;
            position[node] = ++batch->count;
        }
        belief_given(belief, node, NAN, given);
        evidence_count(evidence, value, given);
    }
    return OK;
}

static Covariance *covariance_after(Context *ctx, Sparse *before, const Batch *batch)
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
        TRY(covariance_krige(ctx, covariance_of(after), residuals, k, after->kriged, gram));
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

static Status observe(Context *ctx, Belief *before, Belief *after, bool expected)
{
    Observations added = observations_from(after->history, before->history.count, SIZE_MAX);
    for (size_t n = 0; expected && n < added.count; n++)
        added.value[n] = before->mean[before->lattice->node[added.cell[n]]];
    Arena scratch = {0};
    Batch batch;
    Status status = merge(ctx, before, added, &scratch, &batch, &after->evidence);
    if (status == OK && (status = keep(ctx, covariance_after(ctx, before->own, &batch), after)) == OK)
        status = krige(ctx, before, &batch, &scratch, after);
    arena_free(&scratch);
    return status;
}

static const double *diagonal(Context *ctx, const Belief *belief)
{
    return covariance_diagonal(ctx, covariance_of(belief));
}

static Status apply(Context *ctx, const Belief *belief, double *block, size_t k)
{
    return covariance_apply(ctx, covariance_of(belief), block, k);
}

static Status sample(Context *ctx, const Belief *belief, uint64_t seed, size_t first, size_t k, double *block)
{
    return covariance_sample(ctx, covariance_of(belief), seed, first, k, block);
}

static Status joint(Context *ctx, const Belief *belief, Observations points, double *rows, double *covariance)
{
    size_t k = evidence_columns(&belief->evidence);
    for (size_t n = 0; n < points.count; n++)
        memcpy(rows + n * k, belief->kriged + belief->lattice->node[points.cell[n]] * k, k * sizeof *rows);
    return covariance_between(ctx, covariance_of(belief), belief->lattice, points, points, covariance,
                              points.count);
}

void sparse_pass_offspring(Belief *from, Belief *twin)
{
    Sparse *giver = from->own, *taker = twin->own;
    taker->offspring = giver->offspring;
    giver->offspring = NULL;
}

const BeliefMethod sparse_method = {begin, observe, release, bytes, diagonal, apply, sample, joint, NULL};
