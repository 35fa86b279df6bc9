#include "core/track/bin.h"

#include <math.h>
#include <stdlib.h>

#include "core/position.h"
#include "core/track/ops.h"
#include "core/track/screen.h"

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

static double visit_variance(const Sample *samples, size_t count)
{
    double mean = visit_mean(samples, count).value, squares = 0;
    for (size_t n = 0; n < count; n++)
        squares += (samples[n].value - mean) * (samples[n].value - mean);
    return squares / (count - 1);
}

/* The mean variance of the visits with two samples or more; NaN if there is none. */
static double pooled_variance(const Track *track, const Placement *placed)
{
    double sum = 0;
    size_t visits = 0;
    for (size_t first = 0, end; first < placed->count; first = end) {
        end = visit_end(track, placed, first);
        if (end > first + 1) {
            sum += visit_variance(&track->samples[placed->row[first]], end - first);
            visits++;
        }
    }
    return visits ? sum / visits : NAN;
}

static bool is_at_centre(const Sample *sample, const Grid *grid, size_t cell)
{
    double centre[AXES];
    grid_cell_centre(grid, cell, centre);
    return sample->point[X] == centre[X] && sample->point[Y] == centre[Y] && sample->point[Z] == centre[Z];
}

/* A lone sample at the very centre is a visit already, whose sd holds the spread within the cell. */
static double visit_sd(const Track *visit, const Grid *grid, size_t cell, double pooled)
{
    double sensor = track_mean_sd(visit);
    if (visit->count > 1)
        return sqrt(visit_variance(visit->samples, visit->count) + (isnan(sensor) ? 0 : sensor * sensor));
    return isnan(pooled) || is_at_centre(visit->samples, grid, cell) ? sensor
                                                                     : sqrt(pooled + sensor * sensor);
}

static void fill_visits(const Track *track, const Grid *grid, const Placement *placed, Track *binned)
{
    double pooled = pooled_variance(track, placed);
    Sample *visit = binned->samples;
    bool were_visits = true;
    for (size_t first = 0, end; first < placed->count; first = end, visit++) {
        end = visit_end(track, placed, first);
        Track run = {.count = end - first, .samples = &track->samples[placed->row[first]]};
        *visit = visit_mean(run.samples, run.count);
        visit->sd = visit_sd(&run, grid, placed->cell[first], pooled);
        were_visits = were_visits && is_at_centre(run.samples, grid, placed->cell[first]);
        grid_cell_centre(grid, placed->cell[first], visit->point);
        position_to_degrees(grid, visit->point[X], visit->point[Y], &visit->lat, &visit->lon);
    }
    if (!isnan(pooled))
        binned->noise = track_mean_sd(binned);
    if (!isnan(pooled) || were_visits)
        binned->sd_is_noise = false;
    binned->binned = true;
}

static Track *bin_all(Context *ctx, const Track *track, const Grid *grid)
{
    Arena arena = {0};
    Placement placed;
    Track *binned = NULL;
    if (track_place(ctx, track, grid, &arena, &placed) == OK) {
        size_t visits = 0;
        for (size_t first = 0; first < placed.count; first = visit_end(track, &placed, first))
            visits++;
        binned = track_new_like(ctx, track, visits);
    }
    if (binned)
        fill_visits(track, grid, &placed, binned);
    arena_free(&arena);
    if (binned && track_number_segments(ctx, binned) == OK)
        return binned;
    track_free(binned);
    return NULL;
}

/* Bins the sound rows, and lists the `wild` others. */
static Track *bin_sound(Context *ctx, const Track *track, const Grid *grid, const Verdict *verdicts,
                        size_t wild)
{
    Track *sound = NULL, *binned = NULL;
    bool *keep = NEW(ctx, bool, track->count);
    Rejected *rejected = NEW(ctx, Rejected, wild);
    if (!keep || !rejected)
        goto done;
    for (size_t row = 0, n = 0; row < track->count; row++) {
        keep[row] = verdicts[row] == SOUND;
        if (!keep[row])
            rejected[n++] = (Rejected){row, track->samples[row], verdicts[row]};
    }
    sound = track_select(ctx, track, keep);
    if (!sound)
        goto done;
    if (track->noise == track_mean_sd(track)) /* so the wild rows' sd are in it */
        sound->noise = track_mean_sd(sound);
    binned = bin_all(ctx, sound, grid);
    if (!binned)
        goto done;
    rejected_warn(ctx, rejected, wild, track->count,
                  "the result's .rejected lists them, and bin(grid, {screen = false}) keeps them");
    binned->rejected = rejected;
    binned->rejected_count = wild;
    rejected = NULL;
done:
    track_free(sound);
    free(rejected);
    free(keep);
    return binned;
}

static Track *bin_screened(Context *ctx, const Track *track, const Grid *grid)
{
    Track *binned = NULL;
    Verdict *verdicts = NEW(ctx, Verdict, track->count);
    if (verdicts && samples_screen(ctx, track->samples, track->count, verdicts) == OK) {
        size_t wild = 0;
        for (size_t row = 0; row < track->count; row++)
            wild += verdicts[row] != SOUND;
        binned = wild ? bin_sound(ctx, track, grid, verdicts, wild) : bin_all(ctx, track, grid);
    }
    free(verdicts);
    return binned;
}

static bool is_binned_on(const Track *track, const Grid *grid)
{
    size_t cell;
    for (size_t row = 0; track->binned && row < track->count; row++)
        if (!sample_cell(&track->samples[row], grid, &cell) ||
            !is_at_centre(&track->samples[row], grid, cell))
            return false;
    return track->binned;
}

Track *track_bin(Context *ctx, const Track *track, const Grid *grid, bool screen)
{
    if (is_binned_on(track, grid))
        return track_copy(ctx, track);
    return screen ? bin_screened(ctx, track, grid) : bin_all(ctx, track, grid);
}
