#include "infer/belief/condition.h"

/* After this many memories an observation's correlation is below 1e-4. */
#define FORGOTTEN 10

/* Times that are a year apart are more likely on two clocks than of one campaign. */
#define OTHER_CLOCK (365 * 86400.0)

/* A weight that makes the errors 30 times the forecast's own variation. */
#define ABSURD_WEIGHT 900

#define FROM_ZERO "Path:fly counts from 0 unless it is given `depart`"

Status placed_noise(Context *ctx, const Track *track, const Grid *grid, Placement placed, double noise,
                    double *noises)
{
    if (noise == NOISE_BY_SAMPLE)
        return placed.count > 0 ? track_row_noise(ctx, track, grid, placed, noises) : OK;
    for (size_t n = 0; n < placed.count; n++)
        noises[n] = noise;
    return OK;
}

static void check_clock(Context *ctx, const Belief *belief, const double *times, size_t count)
{
    double first = NAN, last = NAN, gap = NAN;
    for (size_t n = 0; n < belief->history.count; n++) {
        first = fmin(first, belief->history.time[n]);
        last = fmax(last, belief->history.time[n]);
    }
    for (size_t n = 0; n < count; n++)
        gap = fmin(gap, fmax(first - times[n], times[n] - last));
    if (gap > fmax(OTHER_CLOCK, FORGOTTEN * belief_memory(belief)))
        warning(
            ctx,
            "the belief's observations lie %.3g years away, and say nothing of this time; check the track's "
            "clock (" FROM_ZERO ")",
            gap / OTHER_CLOCK);
}

void belief_check_span(Context *ctx, const Belief *belief, const double *times, size_t count)
{
    const Background *background = belief->background;
    size_t outside = 0;
    double farthest = 0;
    check_clock(ctx, belief, times, count);
    for (size_t n = 0; background->times && n < count; n++) {
        double beyond =
            fmax(background->times[0] - times[n], times[n] - background->times[background->frames - 1]);
        outside += beyond > 0;
        farthest = fmax(farthest, beyond);
    }
    const char *unit = farthest > OTHER_CLOCK ? "years" : "hours";
    farthest /= farthest > OTHER_CLOCK ? OTHER_CLOCK : 3600;
    if (outside > 0 && count == 1)
        warning(ctx, "the time lies %.3g %s outside the mean's frames, so the nearest one is held", farthest,
                unit);
    else if (outside > 0)
        warning(ctx,
                "%zu of %zu times lie outside the mean's frames, by up to %.3g %s, so the nearest one is "
                "held; give a mean that covers them, or check the track's clock (" FROM_ZERO ")",
                outside, count, farthest, unit);
}

static Status check_untimed(Context *ctx, const Belief *belief, size_t untimed, size_t count)
{
    if (untimed < count)
        return fail(
            ctx, BAD_INPUT,
            "%zu of %zu samples have no time, and this belief changes with time; give all a time, or none",
            untimed, count);
    if (isnan(belief->time) && belief->background->times)
        return fail(ctx, BAD_INPUT,
                    "the track has no times, and the mean changes with time; say when it was measured, as in "
                    "prior:at(time):condition(track)");
    if (isfinite(belief_memory(belief)) && count > 1)
        warning(ctx, "the track has no times, so its samples count as made at once%s",
                isnan(belief->time) ? "" : ", at the belief's time");
    return OK;
}

Status belief_row_times(Context *ctx, const Belief *belief, const Track *track, const size_t *rows,
                        size_t count, double *times)
{
    size_t untimed = 0;
    for (size_t n = 0; n < count; n++) {
        double own = track->samples[rows[n]].time;
        untimed += isnan(own) != 0;
        times[n] = isnan(own) ? belief->time : own;
    }
    if (!belief_moves(belief) || count == 0)
        return OK;
    if (untimed > 0)
        return check_untimed(ctx, belief, untimed, count);
    belief_check_span(ctx, belief, times, count);
    return belief_require_time(ctx, belief, times[0]);
}

static void check_forgotten(Context *ctx, const Belief *after, const double *times, size_t count)
{
    double age = INFINITY;
    for (size_t n = 0; n < count; n++)
        age = fmin(age, after->time - times[n]);
    if (age <= OTHER_CLOCK && age > FORGOTTEN * belief_memory(after))
        warning(
            ctx,
            "the track ends %.3g hours before the belief's latest observation, and hardly changes the map of "
            "that time; belief:at(time) gives an earlier map (" FROM_ZERO ")",
            age / 3600);
}

static void check_weights(Context *ctx, const Belief *after)
{
    double weight = fmax(after->weights.ensemble, after->weights.model);
    if (weight > ABSURD_WEIGHT)
        warning(ctx,
                "calibration has widened the prior's sd %.3g times to explain the track; look for wild "
                "values, or for other units than the forecast's",
                sqrt(weight));
}

Belief *belief_condition(Context *ctx, Belief *before, const Track *track, double noise,
                         Calibration calibration)
{
    Arena scratch = {0};
    Placement placed;
    Observations list;
    Belief *after = NULL;
    if (track_place(ctx, track, before->grid, &scratch, &placed) == OK &&
        observations_init(ctx, placed.count, &scratch, &list) == OK &&
        placed_noise(ctx, track, before->grid, placed, noise, list.noise) == OK &&
        belief_row_times(ctx, before, track, placed.row, placed.count, list.time) == OK) {
        for (size_t n = 0; n < placed.count; n++)
            list.value[n] = track->samples[placed.row[n]].value;
        const double *noises = noise == NOISE_BY_SAMPLE ? list.noise : NULL;
        after = belief_observe(ctx, before,
                               (Measurements){list.count, placed.cell, list.value, noise, noises, list.time},
                               calibration);
    }
    if (after) {
        check_forgotten(ctx, after, list.time, list.count);
        check_weights(ctx, after);
    }
    arena_free(&scratch);
    return after;
}
