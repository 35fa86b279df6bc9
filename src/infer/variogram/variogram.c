/* The points are sorted into boxes as large as the greatest lag, so that a point's partners are in its own
 * box and the 26 around it. In the order of the boxes, those that come after the point form five runs. */
#include "infer/variogram/variogram.h"

#include <math.h>
#include <stdlib.h>

#include "core/random.h"

/* A box's number has this many bits for each axis. */
enum { BOX_BITS = 21, RUNS = 5 };

/* A lag that exceeds an edge by this share lies on it, but for rounding. */
#define ROUNDING 1e-9

/* Scatter lie in layers, or in columns, if this share of them have another in theirs. */
#define ALIGNED_SHARE 0.1

/* Otherwise a layer or a column is this share of the extent across it: too little to add much to a
 * difference. */
#define USUAL_WITHIN 0.02

/* A sample of the pairs is this share of the most allowed, since each is then fetched from far away in
 * memory. */
#define SAMPLED_SHARE 0.25

/* Once pairs are sampled, short lags get few. So bins below this share of the longest lag get a pass of their
 * own. */
#define SHORT_LAGS 0.25

typedef struct {
    uint64_t box;
    size_t point;
    double at[AXES];
} Boxed;

typedef struct {
    const Scatter *points;
    Boxed *sorted;
    PairRule rule;
    double along[2], least_cosine; /* of the rule's azimuth and tolerance */
    size_t bins;                   /* those of this pass, which are the first */
    Semivariances *sums;
} Pass;

/* The partners of a point in the sorted order: first[r] ... last[r] - 1 for each run r. */
typedef struct {
    size_t first[RUNS], last[RUNS];
} Runs;

static void find_bounds(const Scatter *points, double low[AXES], double extent[AXES])
{
    for (int axis = 0; axis < AXES; axis++) {
        double least = INFINITY, most = -INFINITY;
        for (size_t n = 0; n < points->count; n++) {
            least = points->at[n][axis] < least ? points->at[n][axis] : least;
            most = points->at[n][axis] > most ? points->at[n][axis] : most;
        }
        low[axis] = least;
        extent[axis] = fmax(0, most - least);
    }
}

double variogram_extent(const Scatter *points, bool vertical)
{
    double low[AXES], extent[AXES];
    find_bounds(points, low, extent);
    return vertical ? extent[Z] : hypot(extent[X], extent[Y]);
}

double variogram_duration(const Scatter *points)
{
    double first = INFINITY, last = -INFINITY;
    for (size_t n = 0; n < points->count; n++) {
        first = fmin(first, scatter_time(points, n));
        last = fmax(last, scatter_time(points, n));
    }
    return fmax(0, last - first);
}

static int by_box(const void *first, const void *second)
{
    const Boxed *a = first, *b = second;
    return a->box != b->box ? (a->box < b->box ? -1 : 1) : (a->point > b->point) - (a->point < b->point);
}

/* The boxes are at least so wide and so high. They count from 1, which leaves a number for every neighbour.
 */
static void sort_into_boxes(const Scatter *points, double width, double height, Boxed *sorted)
{
    double low[AXES], size[AXES];
    find_bounds(points, low, size);
    for (int axis = 0; axis < AXES; axis++)
        size[axis] =
            fmax(size[axis] / (1 << (BOX_BITS - 1)), (axis == Z ? height : width) * (1 + 2 * ROUNDING));
    for (size_t n = 0; n < points->count; n++) {
        sorted[n] = (Boxed){.point = n};
        for (int axis = 0; axis < AXES; axis++) {
            double at = sorted[n].at[axis] = points->at[n][axis];
            sorted[n].box <<= BOX_BITS;
            sorted[n].box += 1 + (at > low[axis] ? (uint64_t)((at - low[axis]) / size[axis]) : 0);
        }
    }
    qsort(sorted, points->count, sizeof *sorted, by_box);
}

Status variogram_usual_within(Context *ctx, const Scatter *points, bool vertical, double *within)
{
    *within = 0;
    if (points->field)
        return OK;
    Boxed *sorted = NEW(ctx, Boxed, points->count);
    if (!sorted)
        return NO_MEMORY;
    sort_into_boxes(points, vertical ? 0 : INFINITY, vertical ? INFINITY : 0, sorted);
    size_t aligned = 0;
    for (size_t n = 1; n < points->count; n++) {
        const double *a = sorted[n - 1].at, *b = sorted[n].at;
        bool one_column = a[X] == b[X] && a[Y] == b[Y], one_layer = a[Z] == b[Z];
        aligned += vertical ? one_column && !one_layer : one_layer && !one_column;
    }
    free(sorted);
    if ((double)aligned < ALIGNED_SHARE * (double)points->count)
        *within = USUAL_WITHIN * variogram_extent(points, !vertical);
    return OK;
}

/* Moves the runs on from those of an earlier point, or from zeros, to those of point n. */
static void advance(const Pass *pass, size_t n, Runs *runs)
{
    static const int steps[RUNS][2] = {{0, 0}, {0, 1}, {1, -1}, {1, 0}, {1, 1}};
    const Boxed *sorted = pass->sorted;
    size_t count = pass->points->count;
    for (int r = 0; r < RUNS; r++) {
        uint64_t middle =
            sorted[n].box + ((uint64_t)(steps[r][X] * (1 << BOX_BITS) + steps[r][Y]) << BOX_BITS);
        while (runs->first[r] < count && (runs->first[r] <= n || sorted[runs->first[r]].box < middle - 1))
            runs->first[r]++;
        while (runs->last[r] < count && sorted[runs->last[r]].box <= middle + 1)
            runs->last[r]++;
    }
}

static double count_candidates(const Pass *pass)
{
    Runs runs = {0};
    double total = 0;
    for (size_t n = 0; n < pass->points->count; n++) {
        advance(pass, n, &runs);
        for (int r = 0; r < RUNS; r++)
            total += (double)(runs.last[r] - runs.first[r]);
    }
    return total;
}

/* The lag of two points, or NaN if the rule leaves them out. */
static double lag_between(const Pass *pass, const Boxed *first, const Boxed *second)
{
    const double *a = first->at, *b = second->at;
    double dx = b[X] - a[X], dy = b[Y] - a[Y], on_map = sqrt(dx * dx + dy * dy), in_depth = fabs(b[Z] - a[Z]);
    if (pass->rule.in_time) {
        bool near = on_map <= pass->rule.within * (1 + ROUNDING) &&
                    in_depth <= pass->rule.within_depth * (1 + ROUNDING);
        return near ? fabs(scatter_time(pass->points, second->point) -
                           scatter_time(pass->points, first->point))
                    : NAN;
    }
    if ((pass->rule.vertical ? on_map : in_depth) > pass->rule.within * (1 + ROUNDING))
        return NAN;
    if (fabs(dx * pass->along[X] + dy * pass->along[Y]) <
        pass->least_cosine * on_map) /* false for any azimuth */
        return NAN;
    return pass->rule.vertical ? in_depth : on_map;
}

/* The variance of the difference between two points whose values are means. */
static double difference_variance(const Scatter *points, size_t a, size_t b)
{
    const double *matrix = points->covariance;
    size_t count = points->count;
    return matrix[a * count + a] + matrix[b * count + b] - 2 * matrix[a > b ? a * count + b : b * count + a];
}

static void add_pair(const Pass *pass, const Boxed *a, const Boxed *b)
{
    Semivariances *sums = pass->sums;
    double lag = lag_between(pass, a, b), lowered = lag * (1 - ROUNDING);
    if (!(lowered > sums->edges[0] && lowered <= sums->edges[pass->bins]))
        return;
    size_t bin = 0;
    for (size_t left = pass->bins; left > 1; left -= left / 2)
        bin += lowered > sums->edges[bin + left / 2] ? left / 2 : 0;

    size_t frames = pass->points->frames;
    const double *first = pass->points->values + a->point * frames;
    const double *second = pass->points->values + b->point * frames;
    double pairs = 0, squares = 0;
    for (size_t frame = 0; frame < frames; frame++) {
        double difference = first[frame] - second[frame];
        if (!isnan(difference)) {
            pairs++;
            squares += difference * difference;
        }
    }
    if (pass->points->covariance)
        squares += difference_variance(pass->points, a->point, b->point);
    sums->pairs[bin] += pairs;
    sums->lag[bin] += pairs * lag;
    sums->gamma[bin] += squares / 2;
}

/* Takes every `stride`th partner of each point, from a random start. */
static Status add_pairs(Context *ctx, const Pass *pass, size_t stride, Random *random)
{
    Runs runs = {0};
    for (size_t n = 0; n < pass->points->count; n++) {
        advance(pass, n, &runs);
        size_t skip = random_below(random, stride);
        for (int r = 0; r < RUNS; r++) {
            size_t partner = runs.first[r] + skip;
            for (; partner < runs.last[r]; partner += stride)
                add_pair(pass, &pass->sorted[n], &pass->sorted[partner]);
            skip = partner - runs.last[r];
        }
        TRY(check_interrupt(ctx));
    }
    return OK;
}

/* Measures the pass's bins anew, and leaves in it those that need another. */
static Status run_pass(Context *ctx, Pass *pass, double most_pairs, Random *random)
{
    Semivariances *sums = pass->sums;
    double longest_lag = sums->edges[pass->bins], within = pass->rule.within;
    bool vertical = pass->rule.vertical, in_time = pass->rule.in_time;
    if (in_time)
        sort_into_boxes(pass->points, within, pass->rule.within_depth, pass->sorted);
    else
        sort_into_boxes(pass->points, vertical ? within : longest_lag, vertical ? longest_lag : within,
                        pass->sorted);
    double candidates = count_candidates(pass);
    double stride = candidates > most_pairs ? ceil(candidates / (SAMPLED_SHARE * most_pairs)) : 1;
    for (size_t bin = 0; bin < pass->bins; bin++) {
        sums->pairs[bin] = sums->lag[bin] = sums->gamma[bin] = 0;
        sums->share[bin] = 1 / stride;
    }
    TRY(add_pairs(ctx, pass, (size_t)stride, random));
    do
        pass->bins--;
    while (pass->bins > 0 && (stride == 1 || in_time || sums->edges[pass->bins] > SHORT_LAGS * longest_lag));
    return OK;
}

Status variogram_measure(Context *ctx, const Scatter *points, PairRule rule, double most_pairs, uint64_t seed,
                         Semivariances *result)
{
    Pass pass = {.points = points,
                 .sorted = NEW(ctx, Boxed, points->count),
                 .rule = rule,
                 .along = {sin(rule.azimuth * M_PI / 180), cos(rule.azimuth * M_PI / 180)},
                 .least_cosine = cos(rule.tolerance * M_PI / 180) - ROUNDING,
                 .bins = result->bins,
                 .sums = result};
    Random random = random_stream(seed, RANDOM_THINNING, 1);
    Status status = pass.sorted ? OK : NO_MEMORY;
    while (status == OK && pass.bins > 0)
        status = run_pass(ctx, &pass, most_pairs, &random);
    free(pass.sorted);
    for (size_t bin = 0; bin < result->bins; bin++) {
        result->lag[bin] /= result->pairs[bin];
        result->gamma[bin] /= result->pairs[bin];
    }
    return status;
}
