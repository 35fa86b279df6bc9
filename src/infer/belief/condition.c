#include "infer/belief/condition.h"

/* After this many memories an observation's correlation is below 1e-4. */
#define FORGOTTEN 10

/* Times that are a year apart are more likely on two clocks than of one campaign. */
#define OTHER_CLOCK (365 * 86400.0)

/* Errors so many times the forecast's own variation are no error of the forecast. */
#define ABSURD_WIDENING 30

#define FROM_ZERO "Path:fly counts from 0 in a field without times, unless it is given `depart`"

static void check_clock(Context *ctx, const Belief *belief, Points points)
{
    Observations history = belief_facts(belief).history;
    double first = NAN, last = NAN, gap = NAN;
    for (const Observation *one = history.at; one < history.at + history.count; one++) {
        first = one->verdict == SOUND ? fmin(first, one->at.time) : first;
        last = one->verdict == SOUND ? fmax(last, one->at.time) : last;
    }
    for (size_t n = 0; n < points.count; n++)
        gap = fmin(gap, fmax(first - points.at[n].time, points.at[n].time - last));
    if (gap > fmax(OTHER_CLOCK, FORGOTTEN * belief_memory(belief)))
        warning(
            ctx,
            "the belief's observations lie %.3g years away, and say nothing of this time; check the track's "
            "clock (" FROM_ZERO ")",
            gap / OTHER_CLOCK);
}

void belief_check_span(Context *ctx, const Belief *belief, Points points)
{
    const Prior *prior = belief_prior(belief);
    size_t outside = 0, count = points.count;
    double farthest = 0;
    check_clock(ctx, belief, points);
    for (size_t n = 0; prior->times && n < count; n++) {
        double beyond =
            fmax(prior->times[0] - points.at[n].time, points.at[n].time - prior->times[prior->frames - 1]);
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
    double time = belief_facts(belief).time;
    if (untimed < count)
        return fail(
            ctx, BAD_INPUT,
            "%zu of %zu samples have no time, and this belief changes with time; give all a time, or none",
            untimed, count);
    if (isnan(time) && belief_prior(belief)->times)
        return fail(ctx, BAD_INPUT,
                    "the track has no times, and the mean changes with time; say when it was measured, as in "
                    "prior:at(time):condition(track)");
    if (isfinite(belief_memory(belief)) && count > 1)
        warning(ctx, "the track has no times, so its samples count as made at once%s",
                isnan(time) ? "" : ", at the belief's time");
    return OK;
}

Status track_observations(Context *ctx, const Belief *belief, const Track *track, Placement placed,
                          TrackNoise noise, Arena *arena, Observations *observed)
{
    const Prior *prior = belief_prior(belief);
    size_t count = placed.count, untimed = 0;
    BeliefFacts facts = belief_facts(belief);
    double *sd = TAKE(ctx, arena, double, count);
    *observed = (Observations){count, TAKE(ctx, arena, Observation, count)};
    TRY(arena->status);
    if (noise.sd == NOISE_BY_SAMPLE && count > 0)
        TRY(track_row_noise(ctx, track, prior->grid, placed, sd));
    for (size_t n = 0; n < count; n++) {
        const Sample *sample = &track->samples[placed.row[n]];
        untimed += isnan(sample->time) != 0;
        observed->at[n] = (Observation){prior_point(prior, placed.cell[n], sample),     sample->value,
                                        noise.sd == NOISE_BY_SAMPLE ? sd[n] : noise.sd, noise.is_given,
                                        .cast = facts.history.count + sample->segment,  .row = placed.row[n]};
        observed->at[n].at.time = isnan(sample->time) ? facts.time : sample->time;
        sample_point(sample, prior->grid, observed->at[n].place);
    }
    if (!belief_moves(belief) || count == 0)
        return OK;
    if (untimed > 0)
        return belief_needs_times(belief) ? check_untimed(ctx, belief, untimed, count) : OK;
    Points points = observations_points(ctx, *observed, arena);
    TRY(arena->status);
    belief_check_span(ctx, belief, points);
    return belief_require_time(ctx, belief, points.at->time);
}

size_t belief_rejected(const Belief *belief, size_t first, Rejected *rejected)
{
    Observations history = belief_facts(belief).history;
    size_t count = 0;
    for (const Observation *one = history.at + first; one < history.at + history.count; one++)
        if (one->verdict != SOUND)
            rejected[count++] = (Rejected){one->row, observation_sample(one), one->verdict};
    return count;
}

/* The rows that binning set aside, so that the belief can name them too. */
static Status list_binned_out(Context *ctx, const Prior *prior, const Track *track, Arena *arena,
                              Observations *list)
{
    Observations aside = {0, TAKE(ctx, arena, Observation, track->rejected_count)};
    TRY(arena->status);
    for (const Rejected *one = track->rejected; one < track->rejected + track->rejected_count; one++) {
        size_t cell;
        if (!sample_cell(&one->sample, prior->grid, &cell))
            continue;
        aside.at[aside.count] =
            (Observation){prior_point(prior, cell, &one->sample), one->sample.value, .verdict = one->verdict,
                          .verdict_is_final = true, .row = one->row};
        sample_point(&one->sample, prior->grid, aside.at[aside.count++].place);
    }
    *list = aside;
    return OK;
}

static void check_forgotten(Context *ctx, const Belief *after, Observations added)
{
    double age = INFINITY, time = belief_facts(after).time;
    for (size_t n = 0; n < added.count; n++)
        age = added.at[n].verdict == SOUND ? fmin(age, time - added.at[n].at.time) : age;
    if (age <= OTHER_CLOCK && age > FORGOTTEN * belief_memory(after))
        warning(
            ctx,
            "the track ends %.3g hours before the belief's latest observation, and hardly changes the map of "
            "that time; belief:at(time) gives an earlier map (" FROM_ZERO ")",
            age / 3600);
}

static void check_widening(Context *ctx, const Belief *after)
{
    BeliefFacts facts = belief_facts(after);
    const Prior *prior = facts.kernel->prior;
    double weight = 0;
    for (const Term *term = prior->term; term < prior->term + prior->terms; term++)
        weight = fmax(weight, term_values(facts.kernel, term)[TERM_WEIGHT] * sqrt(facts.scale));
    if (weight > ABSURD_WIDENING)
        warning(ctx,
                "calibration has widened the prior's sd %.3g times to explain the track; look for wild "
                "values, or for other units than the forecast's",
                weight);
}

static Status condition(Context *ctx, const Belief *before, const Track *track, TrackNoise noise,
                        Calibration calibration, bool screened, Arena *scratch, Belief **after)
{
    Placement placed;
    Observations added;
    TRY(track_place(ctx, track, belief_prior(before)->grid, scratch, &placed));
    TRY(track_observations(ctx, before, track, placed, noise, scratch, &added));
    for (size_t n = 0; n < added.count; n++)
        added.at[n].verdict_is_final = !screened;
    Observations known = belief_facts(before).history, aside;
    TRY(list_binned_out(ctx, belief_prior(before), track, scratch, &aside));
    TRY(observations_drop_known(ctx, known, &aside));
    TRY(observations_drop_known(ctx, known, &added));
    TRY(observations_join(ctx, aside, added, scratch, &added));
    Rejected *rejected = TAKE(ctx, scratch, Rejected, calibration == UNCALIBRATED ? 0 : placed.count);
    if (!rejected || !(*after = belief_observe(ctx, before, added, calibration)))
        return ctx->status;
    Observations history = belief_facts(*after).history;
    size_t first = known.count + aside.count;
    rejected_warn(ctx, rejected, belief_rejected(*after, first, rejected), track->count,
                  "condition with {screen = false} to keep them");
    check_forgotten(ctx, *after, (Observations){history.count - first, history.at + first});
    check_widening(ctx, *after);
    return OK;
}

Belief *belief_condition(Context *ctx, const Belief *before, const Track *track, TrackNoise noise,
                         Calibration calibration, bool screened)
{
    Arena scratch = {0};
    Belief *after = NULL;
    condition(ctx, before, track, noise, calibration, screened, &scratch, &after);
    arena_free(&scratch);
    return after;
}
