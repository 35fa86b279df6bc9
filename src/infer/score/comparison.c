#include "infer/score/comparison.h"

#include <math.h>

#include "core/frames.h"
#include "core/range.h"

/* Values that differ by less than this share are the same, but for the rounding of a file or a mean. */
#define SAME_VALUE 1e-9

/* Seconds by which a file may have rounded a time. */
#define SAME_TIME 1e-3

static void add(Comparison *result, const Track *track, const Grid *grid, size_t cell, Mapped mapped)
{
    double error = mapped.mean - track->samples[mapped.row].value;
    if (isnan(error))
        return;
    result->mapped[result->count++] = mapped;
    ErrorSums *sums[] = {&result->whole, &result->layers[cell % (size_t)grid->n[Z]]};
    for (size_t n = 0; n < COUNT_OF(sums); n++) {
        tally_add(&sums[n]->tally, 1, error, mapped.variance);
        sums[n]->errors += error;
    }
}

static Status check_count(Context *ctx, const Comparison *result, Placement placed)
{
    if (result->count == 0)
        return fail(ctx, BAD_INPUT,
                    placed.count ? "the map has no value at any sample of the track"
                                 : "the track has no samples");
    if (result->count < placed.count)
        warning(ctx, "%zu of %zu samples are left out, at which the map has no value",
                placed.count - result->count, placed.count);
    return OK;
}

static Status sample_field(Context *ctx, const Field *field, const Track *track, Placement placed,
                           Comparison *result)
{
    size_t beyond = 0;
    bool moves = field->frames > 1;
    if (moves && !(field->times && samples_timed(track->samples, track->count)))
        return fail(
            ctx, BAD_INPUT,
            "the field has %zu frames, and %s; choose one with field:slice(n, n), or use field:mean()",
            field->frames, field->times ? "the track has samples with no time" : "they have no times");
    for (size_t n = 0; n < placed.count; n++) {
        double time = track->samples[placed.row[n]].time;
        Bracket at = moves ? frames_bracket(field->times, field->frames, time) : (Bracket){0};
        beyond += moves && (time < field->times[0] || time > field->times[field->frames - 1]);
        double before = field_frame(field, at.before)[placed.cell[n]];
        double after = field_frame(field, at.after)[placed.cell[n]];
        add(result, track, field->grid, placed.cell[n],
            (Mapped){placed.row[n], before + at.share * (after - before), 0});
    }
    if (beyond > 0)
        warning(ctx,
                "%zu of %zu samples are outside the field's times, and are compared with its nearest frame",
                beyond, placed.count);
    return check_count(ctx, result, placed);
}

Status compare_field(Context *ctx, const Field *field, const Track *track, Comparison *result)
{
    Arena scratch = {0};
    Placement placed;
    Status status = track_place(ctx, track, field->grid, &scratch, &placed);
    if (status == OK)
        status = sample_field(ctx, field, track, placed, result);
    arena_free(&scratch);
    return status;
}

/* The observations of each cell, as linked lists of their numbers from 1. */
typedef struct {
    Observations history;
    size_t *first, *next;
} ByCell;

/* Whether a cell has an observation that could be the mean of samples within these ranges. Without times, it
 * must have the value `mean`. */
static bool has_observation(ByCell index, size_t cell, double mean, const double values[2],
                            const double times[2])
{
    double slack = SAME_VALUE * fabs(mean);
    for (size_t n = index.first[cell]; n > 0; n = index.next[n - 1]) {
        const Observation *one = &index.history.at[n - 1];
        if (isnan(times[0] + one->at.time)
                ? fabs(one->value - mean) <= slack
                : range_holds(values, one->value, slack) && range_holds(times, one->at.time, SAME_TIME))
            return true;
    }
    return false;
}

/* Goes by visits, the runs of samples in one cell and one segment, since a belief mostly sees their means. */
static size_t count_seen(ByCell index, const Track *track, Placement placed)
{
    size_t seen = 0;
    for (size_t start = 0, end = 0; start < placed.count; start = end) {
        size_t cell = placed.cell[start], alone = 0, binned = 0;
        int segment = track->samples[placed.row[start]].segment;
        double sum = 0, values[] = {NAN, NAN}, times[] = {NAN, NAN};
        for (; end < placed.count && placed.cell[end] == cell; end++) {
            const Sample *sample = &track->samples[placed.row[end]];
            if (sample->segment != segment)
                break;
            double value = sample->value, time = sample->time;
            alone += has_observation(index, cell, value, (double[]){value, value}, (double[]){time, time});
            sum += value;
            values[0] = fmin(values[0], value), values[1] = fmax(values[1], value);
            times[0] = fmin(times[0], time), times[1] = fmax(times[1], time);
            binned++;
        }
        seen +=
            alone == 0 && has_observation(index, cell, sum / (double)binned, values, times) ? binned : alone;
    }
    return seen;
}

static Status predict_track(Context *ctx, const Belief *belief, const Track *track, TrackNoise noise,
                            Arena *scratch, Comparison *result)
{
    const Prior *prior = belief_prior(belief);
    BeliefFacts facts = belief_facts(belief);
    Placement placed;
    TRY(track_place(ctx, track, prior->grid, scratch, &placed));
    if (placed.count == 0)
        return check_count(ctx, result, placed);
    Point *at = TAKE(ctx, scratch, Point, placed.count);
    double *mean = TAKE(ctx, scratch, double, placed.count),
           *variance = TAKE(ctx, scratch, double, placed.count);
    double *sd = TAKE(ctx, scratch, double, placed.count);
    ByCell index = {facts.history, TAKE(ctx, scratch, size_t, prior->grid->cells),
                    TAKE(ctx, scratch, size_t, facts.history.count)};
    TRY(scratch->status);
    if (isnan(noise.sd))
        noise = (TrackNoise){facts.noise, facts.noise_is_given};
    if (noise.sd == NOISE_BY_SAMPLE)
        TRY(track_row_noise(ctx, track, prior->grid, placed, sd));
    for (size_t n = 0; n < placed.count; n++)
        at[n] = prior_point(prior, placed.cell[n], &track->samples[placed.row[n]]);
    belief_check_span(ctx, belief, (Points){placed.count, at});
    TRY(belief_predict(ctx, belief, (Points){placed.count, at}, mean, variance));
    for (size_t n = 0; n < placed.count; n++) {
        Observation measurement = {.at = at[n],
                                   .noise = noise.sd == NOISE_BY_SAMPLE ? sd[n] : noise.sd,
                                   .noise_is_given = noise.is_given};
        add(result, track, prior->grid, placed.cell[n],
            (Mapped){placed.row[n], mean[n], variance[n] + belief_noise_of(belief, &measurement)});
    }
    for (size_t n = 0; n < facts.history.count; n++) {
        size_t cell = facts.history.at[n].at.cell;
        if (facts.history.at[n].verdict != SOUND)
            continue;
        index.next[n] = index.first[cell];
        index.first[cell] = n + 1;
    }
    result->seen = count_seen(index, track, placed);
    return check_count(ctx, result, placed);
}

Status compare_belief(Context *ctx, const Belief *belief, const Track *track, TrackNoise noise,
                      Comparison *result)
{
    Arena scratch = {0};
    Status status = predict_track(ctx, belief, track, noise, &scratch, result);
    arena_free(&scratch);
    return status;
}
