#include "infer/belief/semivariance.h"

#include <string.h>

#include "core/random.h"

/* Their covariance takes 128 MB. */
#define MOST_POINTS 4000

/* Copies the chosen points to the result, and gives each its place in the prior. */
static void choose(const Scatter *points, const Prior *prior, size_t wanted, Scatter *result, Point *places)
{
    Random random = random_stream(0, RANDOM_THINNING, 0);
    for (size_t n = 0, cell; n < points->count; n++) {
        if (random_below(&random, points->count - n) >= wanted) /* selection sampling */
            continue;
        wanted--;
        if (!scatter_cell(points, n, prior->grid, &cell))
            continue;
        size_t source = points->source[n];
        places[result->count] = points->track ? prior_point(prior, cell, &points->track->samples[source])
                                              : point_of_cell(prior->lattice, cell, NAN);
        memcpy(result->at[result->count], points->at[n], sizeof *points->at);
        result->source[result->count++] = source;
    }
}

/* The variance of the noise of point n. */
static double noise_of(const Belief *belief, const Scatter *points, size_t n, Point place)
{
    BeliefFacts facts = belief_facts(belief);
    Observation like = {.at = place, .noise = facts.noise, .noise_is_given = facts.noise_is_given};
    const Track *track = points->track;
    if (track && track->sd_is_noise && like.noise_is_given && track->samples[points->source[n]].sd > 0)
        like.noise = track->samples[points->source[n]].sd;
    return belief_noise_of(belief, &like);
}

Status scatter_in_belief(Context *ctx, const Scatter *points, const Belief *belief, Arena *arena,
                         Scatter *result)
{
    const Prior *prior = belief_prior(belief);
    BeliefFacts facts = belief_facts(belief);
    size_t wanted = points->count < MOST_POINTS ? points->count : MOST_POINTS;
    TRY(scatter_take(ctx, arena, wanted, 1, result));
    result->track = points->track;
    result->field = points->field;
    Point *places = TAKE(ctx, arena, Point, wanted);
    double *row = TAKE(ctx, arena, double, (1 + prior->covariates));
    double *covariance = result->covariance = TAKE(ctx, arena, double, (wanted * wanted));
    TRY(arena->status);
    choose(points, prior, wanted, result, places);
    size_t count = result->count;
    if (count == 0)
        return OK;
    TRY(kernel_among(ctx, facts.kernel, (Points){count, places}, covariance));
    for (size_t n = 0; n < count; n++) {
        prior_rows(prior, (Points){1, places + n}, row);
        result->values[n] = row[0];
        for (size_t c = 0; c < prior->covariates; c++)
            result->values[n] += row[1 + c] * facts.beta[c];
        for (size_t other = 0; other <= n; other++)
            covariance[n * count + other] *= facts.scale;
        covariance[n * count + n] += noise_of(belief, result, n, places[n]);
    }
    return OK;
}
