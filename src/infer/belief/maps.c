#include "infer/belief/maps.h"

#include <cblas.h>
#include <stdio.h>

#include "core/text.h"
#include "infer/belief/state.h"

/* One frame of values by node, which are NULL after a failure. It carries the belief's time if that matters.
 */
static Field *map_of(Context *ctx, const Belief *belief, const double *values, double factor)
{
    const Prior *prior = belief_prior(belief);
    Field *field = values ? field_new(ctx, prior->grid, 1) : NULL;
    if (field && belief_moves(belief) && !isnan(belief->time) && field_add_times(ctx, field) != OK) {
        field_free(field);
        return NULL;
    }
    if (field && field->times)
        field->times[0] = belief->time;
    for (size_t cell = 0; field && cell < prior->grid->cells; cell++)
        if (prior->grid->wet[cell])
            field->values[cell] = factor * values[prior->lattice->node[cell]];
    return field;
}

static void keep_within_bounds(const Belief *belief, Field *field)
{
    for (size_t n = 0; n < field->frames * field->grid->cells; n++)
        field->values[n] = belief_clamp(belief, field->values[n]);
}

Field *belief_mean(Context *ctx, Belief *belief)
{
    const Prior *prior = belief_prior(belief);
    Field *field = map_of(ctx, belief, belief_node_mean(ctx, belief), 1);
    if (field) {
        keep_within_bounds(belief, field);
        field_label(field, *prior->name ? prior->name : "mean", prior->units);
    }
    return field;
}

Field *belief_variance(Context *ctx, Belief *belief)
{
    Field *field = map_of(ctx, belief, belief_node_variance(ctx, belief), belief->solution->widening.scale);
    if (field)
        field_label_variance(field, belief_prior(belief)->name, belief_prior(belief)->units);
    return field;
}

Field *belief_sd(Context *ctx, Belief *belief)
{
    const Prior *prior = belief_prior(belief);
    Field *field = belief_variance(ctx, belief);
    if (!field)
        return NULL;
    for (size_t cell = 0; cell < prior->grid->cells; cell++)
        field->values[cell] = sqrt(field->values[cell]);
    field_label(field, prior->name, prior->units);
    text_append(field->name, sizeof field->name, "%ssd", *prior->name ? "_" : "");
    return field;
}

Field *belief_quantile(Context *ctx, Belief *belief, double probability)
{
    const Prior *prior = belief_prior(belief);
    Field *field = belief_node_mean(ctx, belief) ? belief_sd(ctx, belief) : NULL;
    if (!field)
        return NULL;
    double z = normal_quantile(probability);
    for (size_t cell = 0; cell < prior->grid->cells; cell++)
        if (prior->grid->wet[cell])
            field->values[cell] = belief->mean[prior->lattice->node[cell]] + z * field->values[cell];
    keep_within_bounds(belief, field);
    field_label(field, prior->name, NULL);
    text_append(field->name, sizeof field->name, "%s%g%% quantile", *prior->name ? ", " : "",
                100 * probability);
    return field;
}

/* A threshold outside the bounds has all the water on one side. */
static Threshold within_bounds(const Belief *belief, Threshold threshold)
{
    const double *bounds = belief->solution->bounds;
    if (threshold.above ? threshold.value < bounds[0] : threshold.value <= bounds[0])
        threshold.value = -INFINITY;
    else if (threshold.above ? threshold.value >= bounds[1] : threshold.value > bounds[1])
        threshold.value = INFINITY;
    return threshold;
}

Field *belief_excursion(Context *ctx, Belief *belief, Threshold threshold)
{
    const Prior *prior = belief_prior(belief);
    Field *field = belief_node_mean(ctx, belief) ? belief_variance(ctx, belief) : NULL;
    if (!field)
        return NULL;
    for (size_t cell = 0; cell < prior->grid->cells; cell++)
        if (prior->grid->wet[cell])
            field->values[cell] =
                normal_cdf(threshold_z(within_bounds(belief, threshold),
                                       belief->mean[prior->lattice->node[cell]], field->values[cell]));
    char name[LABEL_SIZE];
    snprintf(name, sizeof name, "chance %s %g", threshold.above ? "above" : "below", threshold.value);
    field_label(field, name, "");
    return field;
}

/* Samples. */

typedef struct {
    Times times;
    size_t count;
    uint64_t seed;
    Field *field;
    const Reduction *reduction; /* NULL to keep the samples themselves */

    Belief **then;  /* at each time */
    double *blocks; /* nodes x draws for each */
    double *z;      /* draws x covariates */
    double *cells;  /* one sample that is to be reduced */
} Sampler;

/* The mean, plus `sign` times one of a block's k columns and the root of the scale. */
static void fill_sample(const Belief *then, const double *column, size_t k, double sign, double *values)
{
    const Prior *prior = belief_prior(then);
    double factor = sign * sqrt(then->solution->widening.scale);
    for (size_t cell = 0; cell < prior->grid->cells; cell++) {
        size_t node = prior->lattice->node[cell];
        values[cell] =
            prior->grid->wet[cell] ? belief_clamp(then, then->mean[node] + factor * column[node * k]) : NAN;
    }
}

static void keep_sample(const Sampler *job, const Belief *then, const double *column, size_t k, size_t number)
{
    if (!job->reduction) {
        fill_sample(then, column, k, 1, field_frame(job->field, number));
        return;
    }
    for (size_t side = 0; side < 2; side++) {
        fill_sample(then, column, k, side ? -1 : 1, job->cells);
        reduce_frame(belief_prior(then)->grid, job->cells, *job->reduction,
                     field_frame(job->field, 2 * number + side));
    }
}

/* Each departs from the mean by the solver's sample plus T z. */
static Status draw(Context *ctx, const Solution *solution, Draws draws, const Sampler *job)
{
    const Prior *prior = solution->prior;
    size_t nodes = prior->lattice->nodes, p = solution->beta.count, k = draws.count;
    for (size_t c = 0; c < k; c++) {
        Random random = random_stream(draws.seed, RANDOM_COEFFICIENTS, draws.first + c);
        for (size_t n = 0; n < p; n++)
            job->z[c * p + n] = random_normal(&random);
        draws.streams[c] = random_stream(draws.seed, RANDOM_NOISE, draws.first + c);
    }
    TRY(solution->solver->sample(ctx, solution, draws, job->times, job->blocks));
    for (size_t frame = 0; frame < job->times.count; frame++) {
        const Belief *then = job->then[frame];
        double *block = job->blocks + frame * nodes * k;
        if (p > 0)
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)nodes, (int)k, (int)p, 1, then->trend,
                        (int)p, job->z, (int)p, 1, block, (int)k);
        for (size_t c = 0; c < k; c++)
            keep_sample(job, then, block + c, k, (draws.first + c) * job->times.count + frame);
    }
    return OK;
}

/* Fills the job's field and gives it, or frees it. The field is NULL after a failure. */
static Field *draw_all(Context *ctx, const Belief *belief, Sampler job)
{
    if (!job.field)
        return NULL;
    const Prior *prior = belief_prior(belief);
    size_t nodes = prior->lattice->nodes, count = job.count;
    size_t most = block_columns(nodes) < count ? block_columns(nodes) : count;
    Arena scratch = {0};
    job.then = TAKE(ctx, &scratch, Belief *, job.times.count);
    job.blocks = TAKE(ctx, &scratch, double, (job.times.count * nodes * most));
    job.z = TAKE(ctx, &scratch, double, (most * prior->covariates));
    job.cells = TAKE(ctx, &scratch, double, prior->grid->cells);
    Random *streams = TAKE(ctx, &scratch, Random, most);
    Status status = scratch.status;
    for (size_t frame = 0; status == OK && frame < job.times.count; frame++)
        if (!(job.then[frame] = belief_at(ctx, belief, job.times.at[frame])) ||
            !belief_node_mean(ctx, job.then[frame]))
            status = ctx->status;
    for (size_t first = 0; status == OK && first < count; first += most) {
        size_t k = count - first < most ? count - first : most;
        if ((status = draw(ctx, belief->solution, (Draws){job.seed, first, k, streams}, &job)) == OK)
            status = report(
                ctx, (Progress){.task = "sample", .done = (double)(first + k), .total = (double)count});
    }
    for (size_t frame = 0; job.then && frame < job.times.count; frame++)
        belief_free(job.then[frame]);
    arena_free(&scratch);
    if (status != OK) {
        field_free(job.field);
        return NULL;
    }
    field_label(job.field, *prior->name ? prior->name : "sample", prior->units);
    return job.field;
}

Field *belief_sample(Context *ctx, const Belief *belief, Times times, size_t count, uint64_t seed)
{
    Field *field = field_new(ctx, belief_prior(belief)->grid, count * times.count);
    return draw_all(ctx, belief, (Sampler){.times = times, .count = count, .seed = seed, .field = field});
}

Field *belief_reduce_samples(Context *ctx, const Belief *belief, Reduction reduction, size_t pairs,
                             uint64_t seed)
{
    Grid *grid = reduction_grid(ctx, belief_prior(belief)->grid, reduction);
    Field *field = grid ? field_new(ctx, grid, 2 * pairs) : NULL;
    grid_release(grid);
    return draw_all(ctx, belief,
                    (Sampler){.times = {1, &belief->time},
                              .count = pairs,
                              .seed = seed,
                              .field = field,
                              .reduction = &reduction});
}

Status belief_score(Context *ctx, Belief *belief, const double *truth, Threshold threshold, MapScores *scores)
{
    const Prior *prior = belief_prior(belief);
    if (!belief_node_mean(ctx, belief) || !belief_node_variance(ctx, belief))
        return ctx->status;
    Tally tally = {0};
    scores->misclassified = 0;
    for (size_t cell = 0; cell < prior->grid->cells; cell++) {
        if (!prior->grid->wet[cell] || isnan(truth[cell]))
            continue;
        size_t node = prior->lattice->node[cell];
        double mean = belief_clamp(belief, belief->mean[node]), volume = grid_cell_volume(prior->grid, cell);
        tally_add(&tally, volume, truth[cell] - mean,
                  belief->solution->widening.scale * belief->variance[node]);
        if (threshold_z(threshold, mean, 0) != threshold_z(threshold, truth[cell], 0))
            scores->misclassified += volume;
    }
    for (int score = 0; score < SCORES; score++)
        scores->score[score] = tally_score(&tally, score);
    return tally.weight > 0 ? OK : fail(ctx, BAD_INPUT, "the truth has no value in any wet cell");
}
