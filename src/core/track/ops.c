#include "core/track/ops.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/track/screen.h"

Track *track_new_like(Context *ctx, const Track *track, size_t count)
{
    Track *result = track_new(ctx, count);
    if (result) {
        result->noise = track->noise;
        result->sd_is_noise = track->sd_is_noise;
        memcpy(result->name, track->name, sizeof result->name);
        memcpy(result->units, track->units, sizeof result->units);
    }
    return result;
}

static Track *numbered(Context *ctx, Track *track)
{
    if (track && track_number_segments(ctx, track) == OK)
        return track;
    track_free(track);
    return NULL;
}

Track *track_copy(Context *ctx, const Track *track)
{
    Track *result = track_new_like(ctx, track, track->count);
    if (!result)
        return NULL;
    memcpy(result->samples, track->samples, track->count * sizeof(Sample));
    result->segments = track->segments;
    result->binned = track->binned;
    if (track->rejected_count == 0)
        return result;
    result->rejected = NEW(ctx, Rejected, track->rejected_count);
    if (!result->rejected) {
        track_free(result);
        return NULL;
    }
    result->rejected_count = track->rejected_count;
    memcpy(result->rejected, track->rejected, track->rejected_count * sizeof(Rejected));
    return result;
}

static void convert_sample(Sample *sample, double scale, double offset)
{
    sample->value = scale * sample->value + offset;
    sample->sd *= fabs(scale);
}

Track *track_convert(Context *ctx, const Track *track, double scale, double offset, const char *units)
{
    Track *result = track_copy(ctx, track);
    if (!result)
        return NULL;
    for (size_t row = 0; row < result->count; row++)
        convert_sample(&result->samples[row], scale, offset);
    for (size_t n = 0; n < result->rejected_count; n++)
        convert_sample(&result->rejected[n].sample, scale, offset);
    result->noise *= fabs(scale);
    snprintf(result->units, sizeof result->units, "%s", units);
    return result;
}

static Track *copy_timed(Context *ctx, const Track *track)
{
    if (samples_timed(track->samples, track->count))
        return track_copy(ctx, track);
    context_record(ctx, BAD_INPUT, "the track has samples with no time; split it by count");
    return NULL;
}

Track *track_split_evenly(Context *ctx, const Track *track, size_t count)
{
    if (count > track->count) {
        context_record(ctx, BAD_INPUT, "%zu samples are too few for %zu segments; lower count", track->count,
                       count);
        return NULL;
    }
    Track *result = track_copy(ctx, track);
    for (size_t row = 0; result && row < track->count; row++)
        result->samples[row].segment = (int)(row * count / track->count);
    return numbered(ctx, result);
}

Track *track_split_at_gaps(Context *ctx, const Track *track, double gap)
{
    Track *result = copy_timed(ctx, track);
    int segment = 0;
    for (size_t row = 0; result && row < track->count; row++) {
        segment += row > 0 && track->samples[row].time - track->samples[row - 1].time > gap;
        result->samples[row].segment = segment;
    }
    return numbered(ctx, result);
}

Track *track_split_at_times(Context *ctx, const Track *track, const double *times, size_t count)
{
    Track *result = copy_timed(ctx, track);
    int segment = 0;
    double next = -INFINITY;
    for (size_t row = 0; result && row < track->count; row++) {
        double time = track->samples[row].time;
        if (time >= next) {
            segment++;
            next = INFINITY;
            for (size_t n = 0; n < count; n++)
                if (times[n] > time)
                    next = fmin(next, times[n]);
        }
        result->samples[row].segment = segment;
    }
    return numbered(ctx, result);
}

Track *track_select(Context *ctx, const Track *track, const bool *keep)
{
    size_t count = 0;
    for (size_t row = 0; row < track->count; row++)
        count += keep[row];
    Track *result = track_new_like(ctx, track, count);
    for (size_t row = 0, kept = 0; result && row < track->count; row++)
        if (keep[row])
            result->samples[kept++] = track->samples[row];
    if (result && result->sd_is_noise) {
        double own = track_mean_sd(result);
        result->sd_is_noise = !isnan(own);
        result->noise = isnan(own) ? track->noise : own;
    }
    return numbered(ctx, result);
}

/* Whether one noise holds for every row of the tracks, or none is known. */
static bool share_noise(const Track *const *tracks, size_t count, double *noise)
{
    const Track *first = NULL;
    for (size_t n = 0; n < count; n++) {
        const Track *track = tracks[n];
        if (track->count == 0)
            continue;
        first = first ? first : track;
        if (track->sd_is_noise ||
            !(track->noise == first->noise || (isnan(track->noise) && isnan(first->noise))))
            return false;
    }
    *noise = first ? first->noise : NAN;
    return true;
}

Track *track_join(Context *ctx, const Track *const *tracks, size_t count)
{
    size_t rows = 0;
    for (size_t n = 0; n < count; n++)
        rows += tracks[n]->count;
    Track *result = track_new(ctx, rows);
    if (!result)
        return NULL;
    result->sd_is_noise = !share_noise(tracks, count, &result->noise);
    Sample *sample = result->samples;
    int segments = 0;
    for (size_t n = 0; n < count; n++) {
        const Track *track = tracks[n];
        if (!*result->name)
            memcpy(result->name, track->name, sizeof result->name);
        if (!*result->units)
            memcpy(result->units, track->units, sizeof result->units);
        for (size_t row = 0; row < track->count; row++, sample++) {
            *sample = track->samples[row];
            sample->segment += segments;
            if (result->sd_is_noise && (!track->sd_is_noise || isnan(sample->sd)))
                sample->sd = track->noise;
        }
        segments += track->segments;
    }
    if (result->sd_is_noise)
        result->noise = track_mean_sd(result);
    if (samples_timed(result->samples, rows) && samples_sort(ctx, result->samples, rows) != OK) {
        track_free(result);
        return NULL;
    }
    return numbered(ctx, result);
}
