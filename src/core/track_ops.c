#include "core/track_ops.h"

#include <math.h>
#include <string.h>

#include "core/position.h"

static Track *new_like(Context *ctx, const Track *track, size_t count)
{
    Track *result = track_new(ctx, count);
    if (result) {
        result->noise = track->noise;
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

/* The end of the visit that begins with placed sample `first`. */
static size_t visit_end(const Track *track, const Placement *placed, size_t first)
{
    size_t end = first + 1;
    while (end < placed->count && placed->cell[end] == placed->cell[first] &&
           placed->row[end] == placed->row[end - 1] + 1 &&
           track->samples[placed->row[end]].segment == track->samples[placed->row[first]].segment)
        end++;
    return end;
}

/* Sums are of differences from the first sample, which keeps the digits of times and of equal values. */
static Sample visit_mean(const Sample *samples, size_t count)
{
    Sample mean = samples[0];
    double value = 0, time = 0, lat = 0, lon = 0;
    for (size_t n = 1; n < count; n++) {
        value += samples[n].value - mean.value;
        time += samples[n].time - mean.time;
        lat += samples[n].lat - mean.lat;
        lon += remainder(samples[n].lon - mean.lon, 360);
    }
    mean.value += value / count;
    mean.time += time / count;
    mean.lat += lat / count;
    mean.lon += lon / count;
    return mean;
}

static double visit_sd(const Sample *samples, size_t count, double mean)
{
    double squares = 0;
    for (size_t n = 0; n < count; n++)
        squares += (samples[n].value - mean) * (samples[n].value - mean);
    return count > 1 ? sqrt(squares / (count - 1)) : NAN;
}

static void fill_visits(const Track *track, const Grid *grid, const Placement *placed, Track *binned)
{
    bool has_sd = !isnan(track_mean_sd(track));
    Sample *visit = binned->samples;
    for (size_t first = 0, end; first < placed->count; first = end, visit++) {
        end = visit_end(track, placed, first);
        Track run = {.count = end - first, .samples = &track->samples[placed->row[first]]};
        *visit = visit_mean(run.samples, run.count);
        visit->sd = has_sd ? track_mean_sd(&run) : visit_sd(run.samples, run.count, visit->value);
        grid_cell_centre(grid, placed->cell[first], visit->point);
        position_to_degrees(grid, visit->point[X], visit->point[Y], &visit->lat, &visit->lon);
    }
    double spread = track_mean_sd(binned);
    if (!has_sd && !isnan(spread))
        binned->noise = spread;
}

Track *track_bin(Context *ctx, const Track *track, const Grid *grid)
{
    Arena arena = {0};
    Placement placed;
    Track *binned = NULL;
    if (track_place(ctx, track, grid, &arena, &placed) == OK) {
        size_t visits = 0;
        for (size_t first = 0; first < placed.count; first = visit_end(track, &placed, first))
            visits++;
        binned = new_like(ctx, track, visits);
    }
    if (binned)
        fill_visits(track, grid, &placed, binned);
    arena_free(&arena);
    return numbered(ctx, binned);
}

static Track *copy(Context *ctx, const Track *track)
{
    Track *result = new_like(ctx, track, track->count);
    if (result)
        memcpy(result->samples, track->samples, track->count * sizeof(Sample));
    return result;
}

static Track *copy_timed(Context *ctx, const Track *track)
{
    if (samples_timed(track->samples, track->count))
        return copy(ctx, track);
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
    Track *result = copy(ctx, track);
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
    Track *result = new_like(ctx, track, count);
    for (size_t row = 0, kept = 0; result && row < track->count; row++)
        if (keep[row])
            result->samples[kept++] = track->samples[row];
    return numbered(ctx, result);
}
