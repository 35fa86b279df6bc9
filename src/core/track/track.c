#include "core/track/track.h"

#include <math.h>
#include <stdlib.h>

#include "core/parallel.h"
#include "core/position.h"
#include "core/sort.h"

/* Waves and the offset of a pressure sensor lift a sample this many metres above the surface at most. */
#define ABOVE_SURFACE 1.0

/* A grid whose top is less deep than this reaches the surface. */
#define NEAR_SURFACE 0.5

/* An sd below this share of the typical one is the rounding of 0. */
#define NEGLIGIBLE_SD 1e-6

/* In place of a cell's number. */
#define OUTSIDE SIZE_MAX

Sample sample_unknown(void)
{
    return (Sample){{NAN, NAN, NAN}, NAN, NAN, NAN, NAN, NAN, 1};
}

Track *track_new(Context *ctx, size_t count)
{
    Track *track = NEW(ctx, Track, 1);
    if (!track)
        return NULL;
    *track = (Track){.count = count, .samples = NEW(ctx, Sample, count), .segments = 1, .noise = NAN};
    if (!track->samples) {
        free(track);
        return NULL;
    }
    for (size_t row = 0; row < count; row++)
        track->samples[row] = sample_unknown();
    return track;
}

void track_free(Track *track)
{
    if (!track)
        return;
    free(track->samples);
    free(track->rejected);
    free(track);
}

bool samples_timed(const Sample *samples, size_t count)
{
    for (size_t row = 0; row < count; row++)
        if (isnan(samples[row].time))
            return false;
    return true;
}

typedef struct {
    double time;
    size_t row;
} SortKey;

static int compare_keys(const void *first, const void *second)
{
    const SortKey *a = first, *b = second;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

/* Moves sample keys[n].row to n, cycle by cycle, so that a long track needs no second copy. */
static void permute(Sample *samples, SortKey *keys, size_t count)
{
    for (size_t start = 0; start < count; start++) {
        Sample displaced = samples[start];
        for (size_t to = start, from; (from = keys[to].row) != to; to = from) {
            samples[to] = from == start ? displaced : samples[from];
            keys[to].row = to;
        }
    }
}

Status samples_sort(Context *ctx, Sample *samples, size_t count)
{
    size_t ordered = 1;
    while (ordered < count && samples[ordered - 1].time <= samples[ordered].time)
        ordered++;
    if (ordered >= count)
        return OK;
    SortKey *keys = NEW(ctx, SortKey, count);
    if (!keys)
        return NO_MEMORY;
    for (size_t row = 0; row < count; row++)
        keys[row] = (SortKey){samples[row].time, row};
    qsort(keys, count, sizeof *keys, compare_keys);
    permute(samples, keys, count);
    free(keys);
    return OK;
}

static int compare_labels(const void *first, const void *second)
{
    int a = *(const int *)first, b = *(const int *)second;
    return (a > b) - (a < b);
}

Status track_number_segments(Context *ctx, Track *track)
{
    int *labels = NEW(ctx, int, track->count);
    if (!labels)
        return NO_MEMORY;
    size_t runs = 0, distinct = 0;
    for (size_t row = 0; row < track->count; row++)
        if (runs == 0 || track->samples[row].segment != labels[runs - 1])
            labels[runs++] = track->samples[row].segment;
    qsort(labels, runs, sizeof *labels, compare_labels);
    for (size_t run = 0; run < runs; run++)
        if (distinct == 0 || labels[run] != labels[distinct - 1])
            labels[distinct++] = labels[run];
    for (size_t row = 0; row < track->count; row++) {
        int *segment = &track->samples[row].segment;
        *segment =
            (int)((int *)bsearch(segment, labels, distinct, sizeof *labels, compare_labels) - labels) + 1;
    }
    track->segments = (int)distinct;
    free(labels);
    return OK;
}

double track_mean_sd(const Track *track)
{
    long double squares = 0;
    size_t count = 0;
    for (size_t row = 0; row < track->count; row++) {
        double sd = track->samples[row].sd;
        if (!isnan(sd)) {
            squares += sd * sd;
            count++;
        }
    }
    return count ? sqrt((double)squares / count) : NAN;
}

/* The least step above 0 between consecutive samples along an axis, if every step is a multiple of it. Else
 * NaN. */
static double lattice_step_of(const Track *track, int axis)
{
    double step = NAN;
    for (const Sample *sample = track->samples + 1; sample < track->samples + track->count; sample++) {
        double way = fabs(sample->point[axis] - sample[-1].point[axis]);
        step = way > 0 ? fmin(step, way) : step;
    }
    for (const Sample *sample = track->samples; sample < track->samples + track->count; sample++)
        if (!(fabs(remainder(sample->point[axis] - track->samples->point[axis], step)) < 1e-4 * step))
            return NAN;
    return step;
}

/* Whether the rows are a vehicle's visits to cells, as binning leaves them, so that their sd are spreads.
 * They then lie on a lattice, mostly one cell apart along one axis, and at uneven times. */
static bool looks_binned(const Track *track)
{
    enum { FEWEST_VISITS = 20 };
    if (track->count < FEWEST_VISITS)
        return false;
    double step[2] = {lattice_step_of(track, X), lattice_step_of(track, Y)};
    size_t neighbours = 0, uneven = 0;
    for (const Sample *sample = track->samples + 2; sample < track->samples + track->count; sample++) {
        double cells = fabs(sample->point[X] - sample[-1].point[X]) / step[X] +
                       fabs(sample->point[Y] - sample[-1].point[Y]) / step[Y] +
                       (sample->point[Z] != sample[-1].point[Z]);
        neighbours += fabs(cells - 1) < 0.5;
        uneven += fabs(sample->time - 2 * sample[-1].time + sample[-2].time) > 1e-3;
    }
    return 2 * neighbours > track->count && 2 * uneven > track->count;
}

Status track_finish(Context *ctx, Track *track)
{
    if (samples_timed(track->samples, track->count))
        TRY(samples_sort(ctx, track->samples, track->count));
    if (isnan(track->noise)) {
        track->noise = track_mean_sd(track);
        track->sd_is_noise = !isnan(track->noise) && !looks_binned(track);
    }
    return track_number_segments(ctx, track);
}

static bool placed_by_degrees(const Sample *sample, const Grid *grid)
{
    bool invertible = grid->lat && grid->n[X] > 1 && grid->n[Y] > 1;
    return isnan(sample->point[X]) || (invertible && !isnan(sample->lat));
}

bool sample_point(const Sample *sample, const Grid *grid, double point[AXES])
{
    double top = grid->edges[Z][0];
    for (int axis = 0; axis < AXES; axis++)
        point[axis] = sample->point[axis];
    if (placed_by_degrees(sample, grid) &&
        !position_to_metres(grid, sample->lat, sample->lon, &point[X], &point[Y]))
        return false;
    if (top < NEAR_SURFACE && point[Z] < top && point[Z] > -ABOVE_SURFACE)
        point[Z] = top;
    return true;
}

/* The cell that holds the sample, land or water, or OUTSIDE. */
static size_t locate(const Sample *sample, const Grid *grid)
{
    double point[AXES];
    int index[AXES];
    return sample_point(sample, grid, point) && grid_locate(grid, point, index) ? grid_cell(grid, index)
                                                                                : OUTSIDE;
}

bool sample_cell(const Sample *sample, const Grid *grid, size_t *cell)
{
    *cell = locate(sample, grid);
    return *cell != OUTSIDE && grid->wet[*cell];
}

typedef struct {
    const Track *track;
    const Grid *grid;
    size_t *cells;
} Locating;

static Status locate_span(Context *ctx, void *shared, Span span)
{
    (void)ctx;
    const Locating *job = shared;
    for (size_t row = span.first; row < span.first + span.count; row++)
        job->cells[row] = locate(&job->track->samples[row], job->grid);
    return OK;
}

static Status refuse_placement(Context *ctx, const Track *track, const Grid *grid)
{
    const Sample *first = track->samples;
    bool degrees = placed_by_degrees(first, grid);
    if (degrees && !grid->lat)
        return fail(ctx, BAD_INPUT,
                    "the track is in degrees, and the grid has no latitudes and longitudes; give the track x "
                    "and y, or use the grid of a forecast that has positions");
    return fail(ctx, BAD_INPUT,
                "every sample of the track is outside the grid or on land; the first is at %s %g, %s %g, "
                "depth %g",
                degrees ? "lat" : "x", degrees ? first->lat : first->point[X], degrees ? "lon" : "y",
                degrees ? first->lon : first->point[Y], first->point[Z]);
}

/* By place, value and time, with NaN as a value like any other. */
static int compare_contents(const Sample *a, const Sample *b)
{
    const double first[] = {a->value, a->point[Z], a->point[X], a->point[Y], a->lat, a->lon, a->time};
    const double second[] = {b->value, b->point[Z], b->point[X], b->point[Y], b->lat, b->lon, b->time};
    int order = 0;
    for (size_t n = 0; order == 0 && n < COUNT_OF(first); n++)
        order = isnan(first[n] + second[n]) ? !isnan(first[n]) - !isnan(second[n])
                                            : compare_doubles(&first[n], &second[n]);
    return order;
}

static int compare_rows(const void *first, const void *second)
{
    const Sample *a = *(const Sample *const *)first, *b = *(const Sample *const *)second;
    int order = compare_contents(a, b);
    return order ? order : (a > b) - (a < b);
}

/* Marks each row that has the place, the value and the time of an earlier one. In a timed track those are
 * near each other.
 */
static Status mark_repeats(Context *ctx, const Track *track, bool *repeats)
{
    const Sample **sorted = NEW(ctx, const Sample *, track->count);
    if (!sorted)
        return NO_MEMORY;
    bool timed = samples_timed(track->samples, track->count);
    for (size_t first = 0, count; first < track->count; first += count) {
        const Sample *run = track->samples + first;
        for (count = 0; first + count < track->count && (!timed || run[count].time == run->time); count++)
            sorted[count] = &run[count];
        qsort(sorted, count, sizeof(Sample *), compare_rows);
        for (size_t n = 1; n < count; n++)
            repeats[sorted[n] - track->samples] = compare_contents(sorted[n], sorted[n - 1]) == 0;
    }
    free(sorted);
    return OK;
}

Status track_place(Context *ctx, const Track *track, const Grid *grid, Arena *arena, Placement *placement)
{
    *placement = (Placement){.row = TAKE(ctx, arena, size_t, track->count)};
    size_t *cells = placement->cell = TAKE(ctx, arena, size_t, track->count), outside = 0, repeated = 0;
    bool *repeats = TAKE(ctx, arena, bool, track->count);
    TRY(arena->status);
    if (track->count == 0)
        return OK;
    TRY(parallel_spans(ctx, track->count, 4096, locate_span, &(Locating){track, grid, cells}));
    TRY(mark_repeats(ctx, track, repeats));
    for (size_t row = 0; row < track->count; row++) {
        if (repeats[row]) {
            repeated++;
        } else if (cells[row] == OUTSIDE) {
            outside++;
        } else if (grid->wet[cells[row]]) {
            cells[placement->count] = cells[row];
            placement->row[placement->count++] = row;
        }
    }
    size_t left_out = track->count - repeated - placement->count;
    if (placement->count == 0)
        return refuse_placement(ctx, track, grid);
    if (repeated > 0)
        warning(ctx, "%zu of %zu rows repeat another in place, time and value, and count once", repeated,
                track->count);
    if (left_out > 0)
        warning(
            ctx,
            "%zu of %zu samples are outside the grid or on land, and are left out (%zu outside, %zu on land)",
            left_out, track->count, outside, left_out - outside);
    return OK;
}

/* Sets `row` to a sample with an sd of 0 that contradicts an earlier one in its cell, or leaves it alone. */
static Status find_contradiction(Context *ctx, const Track *track, const Grid *grid, Placement placement,
                                 const double *sd, size_t *row)
{
    size_t *exact = NEW(ctx, size_t, grid->cells); /* the row of each cell, from 1 */
    if (!exact)
        return NO_MEMORY;
    for (size_t n = 0; n < placement.count; n++) {
        size_t *earlier = &exact[placement.cell[n]];
        if (sd[n] != 0)
            continue;
        if (*earlier && track->samples[*earlier - 1].value != track->samples[placement.row[n]].value)
            *row = placement.row[n];
        *earlier = placement.row[n] + 1;
    }
    free(exact);
    return OK;
}

Status track_row_noise(Context *ctx, const Track *track, const Grid *grid, Placement placement, double *sd)
{
    double typical = track_mean_sd(track), pooled = isnan(track->noise) ? typical : track->noise;
    if (isnan(typical) && placement.count > 0)
        return fail(ctx, BAD_INPUT,
                    "noise = \"sd\" needs rows with an sd, and the track has none; name its column in "
                    "Track.read, or give one noise for all, as in {noise = 0.25}");
    size_t unknown = 0, zeros = 0, contradicted = SIZE_MAX;
    for (size_t n = 0; n < placement.count; n++) {
        double own = track->samples[placement.row[n]].sd;
        sd[n] = isnan(own) ? pooled : own < NEGLIGIBLE_SD * typical ? 0 : own;
        unknown += isnan(own) != 0;
        zeros += sd[n] == 0;
    }
    if (unknown > 0)
        warning(ctx, "%zu of %zu rows have no sd, and take the track's noise, %.3g", unknown, placement.count,
                pooled);
    if (zeros == 0 || pooled == 0)
        return OK;
    TRY(find_contradiction(ctx, track, grid, placement, sd, &contradicted));
    if (contradicted == SIZE_MAX) {
        warning(ctx, "%zu of %zu rows have an sd of 0, and are taken as exact", zeros, placement.count);
        return OK;
    }
    warning(
        ctx,
        "%zu of %zu rows have an sd of 0, but are not exact: row %zu differs from another in its cell. They "
        "take the track's noise, %.3g",
        zeros, placement.count, contradicted + 1, pooled);
    for (size_t n = 0; n < placement.count; n++)
        sd[n] = sd[n] == 0 ? pooled : sd[n];
    return OK;
}
