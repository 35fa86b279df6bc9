#include "infer/belief/maps.h"

#include <cblas.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/text.h"
#include "infer/belief/method.h"

/* Adds column `column` of a block to `base`, or to nothing, in the wet cells of a frame. */
static void fill_frame(const Belief *belief, const double *base, double scale, const double *column,
                       size_t stride, double *frame)
{
    for (size_t node = 0; node < belief->lattice->nodes; node++) {
        size_t cell = belief->lattice->cell[node];
        if (belief->grid->wet[cell])
            frame[cell] = (base ? base[node] : 0) + scale * column[node * stride];
    }
}

/* One frame, which carries the belief's time if that matters. */
static Field *new_map(Context *ctx, const Belief *belief)
{
    Field *field = field_new(ctx, belief->grid, 1);
    if (!field || !belief_moves(belief) || isnan(belief->time))
        return field;
    if (field_add_times(ctx, field) != OK) {
        field_free(field);
        return NULL;
    }
    field->times[0] = belief->time;
    return field;
}

Field *belief_mean(Context *ctx, const Belief *belief)
{
    Field *field = new_map(ctx, belief);
    if (field) {
        fill_frame(belief, NULL, 1, belief->mean, 1, field->values);
        field_label(field, *belief->name ? belief->name : "mean", belief->units);
    }
    return field;
}

Field *belief_variance(Context *ctx, const Belief *belief)
{
    double *variance = NEW(ctx, double, belief->lattice->nodes);
    bool known = variance && belief_node_variance(ctx, belief, variance) == OK;
    Field *field = known ? new_map(ctx, belief) : NULL;
    if (field) {
        fill_frame(belief, NULL, belief->scale, variance, 1, field->values);
        field_label_variance(field, belief->name, belief->units);
    }
    free(variance);
    return field;
}

Field *belief_sd(Context *ctx, const Belief *belief)
{
    Field *field = belief_variance(ctx, belief);
    if (!field)
        return NULL;
    for (size_t cell = 0; cell < belief->grid->cells; cell++)
        field->values[cell] = sqrt(field->values[cell]);
    field_label(field, belief->name, belief->units);
    text_append(field->name, sizeof field->name, "%ssd", *belief->name ? "_" : "");
    return field;
}

Field *belief_quantile(Context *ctx, const Belief *belief, double probability)
{
    Field *field = belief_sd(ctx, belief);
    if (!field)
        return NULL;
    double z = normal_quantile(probability);
    for (size_t cell = 0; cell < belief->grid->cells; cell++)
        if (belief->grid->wet[cell])
            field->values[cell] = belief->mean[belief->lattice->node[cell]] + z * field->values[cell];
    field_label(field, belief->name, NULL);
    text_append(field->name, sizeof field->name, "%s%g%% quantile", *belief->name ? ", " : "",
                100 * probability);
    return field;
}

Field *belief_excursion(Context *ctx, const Belief *belief, Threshold threshold)
{
    Field *field = belief_variance(ctx, belief);
    if (!field)
        return NULL;
    for (size_t cell = 0; cell < belief->grid->cells; cell++)
        if (belief->grid->wet[cell])
            field->values[cell] = normal_cdf(
                threshold_z(threshold, belief->mean[belief->lattice->node[cell]], field->values[cell]));
    char name[LABEL_SIZE];
    snprintf(name, sizeof name, "chance %s %g", threshold.above ? "above" : "below", threshold.value);
    field_label(field, name, "");
    return field;
}

/* Adds T z to each sample, for the part of it that is due to β and γ. */
static Status add_trends(Context *ctx, const Belief *belief, uint64_t seed, size_t first, size_t k,
                         double *block)
{
    size_t p = belief->terms.count;
    double *z = NEW(ctx, double, (k * p));
    if (!z)
        return NO_MEMORY;
    for (size_t column = 0; column < k; column++) {
        Random random = random_stream(seed, RANDOM_COEFFICIENTS, first + column);
        for (size_t c = 0; c < p; c++)
            z[column * p + c] = random_normal(&random);
    }
    if (p > 0)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)belief->lattice->nodes, (int)k, (int)p, 1,
                    belief->trend, (int)p, z, (int)p, 1, block, (int)k);
    free(z);
    return OK;
}

Field *belief_sample(Context *ctx, const Belief *belief, size_t frames, uint64_t seed)
{
    size_t nodes = belief->lattice->nodes,
           most = block_columns(nodes) < frames ? block_columns(nodes) : frames;
    Field *field = field_new(ctx, belief->grid, frames);
    double *block = field ? NEW(ctx, double, (nodes * most)) : NULL;
    Status status = block ? OK : NO_MEMORY;
    for (size_t first = 0; status == OK && first < frames; first += most) {
        size_t k = frames - first < most ? frames - first : most;
        if ((status = belief->method->sample(ctx, belief, seed, first, k, block)) != OK ||
            (status = add_trends(ctx, belief, seed, first, k, block)) != OK)
            break;
        for (size_t column = 0; column < k; column++)
            fill_frame(belief, belief->mean, sqrt(belief->scale), block + column, k,
                       field_frame(field, first + column));
        status =
            report(ctx, (Progress){.task = "sample", .done = (double)(first + k), .total = (double)frames});
    }
    free(block);
    if (status != OK) {
        field_free(field);
        return NULL;
    }
    field_label(field, *belief->name ? belief->name : "sample", belief->units);
    return field;
}

Status belief_score(Context *ctx, const Belief *belief, const double *truth, Threshold threshold,
                    MapScores *scores)
{
    Field *variance = belief_variance(ctx, belief);
    if (!variance)
        return ctx->status;
    Tally tally = {0};
    scores->misclassified = 0;
    for (size_t cell = 0; cell < belief->grid->cells; cell++) {
        if (!belief->grid->wet[cell] || isnan(truth[cell]))
            continue;
        double mean = belief->mean[belief->lattice->node[cell]],
               volume = grid_cell_volume(belief->grid, cell);
        tally_add(&tally, volume, truth[cell] - mean, variance->values[cell]);
        if (threshold_z(threshold, mean, 0) != threshold_z(threshold, truth[cell], 0))
            scores->misclassified += volume;
    }
    field_free(variance);
    for (int score = 0; score < SCORES; score++)
        scores->score[score] = tally_score(&tally, score);
    return tally.weight > 0 ? OK : fail(ctx, BAD_INPUT, "the truth has no value in any wet cell");
}
