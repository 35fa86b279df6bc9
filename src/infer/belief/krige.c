#include "infer/belief/krige.h"

#include <string.h>

#include "infer/prior/survey.h"

/* The first guess of an unknown noise, as a share of the water's sd. */
#define USUAL_NOISE 0.2

static Status find_survey(Context *ctx, const Track *track, Grid *grid, KrigeOptions *options, Arena *scratch,
                          Survey *survey)
{
    const Lattice *lattice = lattice_of(ctx, grid, false);
    if (!lattice)
        return ctx->status;
    Placement placed;
    TRY(track_place(ctx, track, grid, scratch, &placed));
    Point *points = TAKE(ctx, scratch, Point, placed.count);
    Sample *samples = TAKE(ctx, scratch, Sample, placed.count);
    double *values = TAKE(ctx, scratch, double, placed.count), squares = 0;
    int *cast = TAKE(ctx, scratch, int, placed.count);
    Verdict *verdicts = TAKE(ctx, scratch, Verdict, placed.count);
    TRY(scratch->status);
    for (size_t n = 0; n < placed.count; n++)
        samples[n] = track->samples[placed.row[n]];
    if (options->screened)
        TRY(samples_screen(ctx, samples, placed.count, verdicts));
    size_t count = 0;
    for (size_t n = 0; n < placed.count; n++) {
        if (verdicts[n] != SOUND)
            continue;
        points[count] = point_of_sample(lattice, placed.cell[n], &samples[n]);
        values[count] = samples[n].value;
        cast[count++] = samples[n].segment;
        options->never_negative = options->never_negative && samples[n].value >= 0;
    }
    if (count < 2)
        return fail(ctx, BAD_INPUT, "a map takes two different samples at least, and there %s",
                    count ? "is one" : "are none");
    TRY(survey_of(ctx, grid, (Points){count, points}, values, cast, scratch, survey));
    for (size_t n = 0; n < count; n++)
        squares += pow(levels_at(survey->level, survey->levels, points[n].level).sd, 2) / (double)count;
    if (isnan(options->noise.sd))
        options->noise.sd = USUAL_NOISE * sqrt(squares);
    return OK;
}

Belief *belief_of_samples(Context *ctx, const Track *track, Grid *grid, KrigeOptions options)
{
    Arena scratch = {0};
    Survey survey = {0};
    Prior *prior = NULL;
    void (*on_warning)(void *, const char *) = ctx->on_warning;
    ctx->on_warning = NULL; /* conditioning gives the same warnings */
    if (find_survey(ctx, track, grid, &options, &scratch, &survey) == OK)
        prior = prior_of_survey(ctx, grid, survey);
    ctx->on_warning = on_warning;
    arena_free(&scratch);
    if (!prior)
        return NULL;
    memcpy(prior->name, track->name, LABEL_SIZE);
    memcpy(prior->units, track->units, LABEL_SIZE);
    prior->never_negative = options.never_negative;
    if (options.bounds)
        memcpy(prior->bounds, options.bounds, sizeof prior->bounds);
    if (!isnan(options.memory))
        prior_give_memory(prior, options.memory);
    Belief *before = belief_new(ctx, prior, CALIBRATE_ALL);
    Belief *after =
        before ? belief_condition(ctx, before, track, options.noise, CALIBRATE_ALL, options.screened) : NULL;
    belief_free(before);
    prior_release(prior);
    return after;
}
