#include "core/track/wild_values.h"

#include <math.h>

#include "core/sort.h"

/* Errors are rare: what more than one sample in ten shows, at either end, is how the water is. */
enum { RARE = 10 };

/* Distinct values that show the shape of a tail: 20 give its index to a quarter, and under 5 say nothing. */
enum { TAIL_LEVELS = 20, FEWEST_LEVELS = 5 };

/* The chance that a Pareto tail, which is heavier than any in the sea, passes for an error. */
#define FALSE_ALARM 1e-4

/* Gaps, in ranges of the other values. A value within the first does a map little harm. Not even a lognormal
 * bloom leaps the second, nor a halocline between two samples the third. */
#define NARROW_GAP 0.125
#define ABSURD_GAP 20
#define ABSURD_GAP_ACROSS_DEPTHS 100

/* Samples within so many of the track's mean steps follow one another. */
#define ADJACENT_STEPS 3

/* A sample, with its value signed so that the end under test is the high one. */
typedef struct {
    double value;
    const Sample *sample;
} Row;

/* In descending order of value. */
typedef struct {
    const Row *row;
    size_t count;
} Rows;

/* The high end of some rows. Distances count from `origin`, their lowest decile, which no error reaches. */
typedef struct {
    double origin, top, foot;
    double index;   /* Hill's estimate: the mean logarithm of the distances over the next lower one */
    int levels;     /* distinct values */
    size_t repeats; /* of the commonest of them */
} Tail;

static Tail tail_below(Rows rows, double depth)
{
    Tail tail = {0};
    size_t count = 0;
    for (size_t n = 0; n < rows.count; n++)
        count += rows.row[n].sample->point[Z] >= depth;
    for (size_t n = rows.count, passed = 0; n-- > 0 && passed <= count / RARE;)
        if (rows.row[n].sample->point[Z] >= depth) {
            tail.origin = rows.row[n].value;
            passed++;
        }
    double level = INFINITY, logarithms = 0;
    for (size_t n = 0, repeats = 0; n < rows.count && rows.row[n].value > tail.origin; n++) {
        if (rows.row[n].sample->point[Z] < depth)
            continue;
        if (rows.row[n].value < level) {
            if (tail.levels == TAIL_LEVELS)
                break;
            level = rows.row[n].value;
            tail.top = tail.levels++ ? tail.top : level;
            logarithms += log(level - tail.origin);
            repeats = 0;
        }
        if (++repeats > tail.repeats)
            tail.repeats = repeats;
    }
    tail.foot = level;
    if (tail.levels > 1)
        tail.index = (logarithms - tail.levels * log(level - tail.origin)) / (tail.levels - 1);
    return tail;
}

static double lowest(Rows rows)
{
    return rows.row[rows.count - 1].value;
}

static bool all_equal(Rows rows)
{
    return rows.row[0].value == lowest(rows);
}

/* The gap between a group and a tail, in ranges of the tail's rows; 0 if they are too few to tell. */
static double gap_above(Tail tail, Rows group)
{
    return tail.levels < FEWEST_LEVELS ? 0 : (lowest(group) - tail.top) / (tail.top - tail.origin);
}

/* Whether the tail does not lead up to the group. In a Pareto tail the top spacing of the logarithms exceeds
 * c times Hill's estimate from k others with probability (1 + c/k)^-k. One number that recurs far more often
 * than any near it is a fill value, and needs less of a gap. */
static bool stands_apart(Rows group, Tail tail)
{
    double gap = gap_above(tail, group), k = tail.levels - 1;
    if (gap > NARROW_GAP && all_equal(group) && group.count > 2 * tail.repeats)
        return true;
    return gap > ABSURD_GAP || (gap > 1 && pow(1 + log1p(gap) / tail.index / k, -k) < FALSE_ALARM);
}

typedef struct {
    double low, high;
} Extent;

/* Of one member of Sample; low > high if no row has it. */
static Extent extent(Rows rows, size_t offset)
{
    Extent all = {INFINITY, -INFINITY};
    for (size_t n = 0; n < rows.count; n++) {
        double number = *(const double *)((const char *)rows.row[n].sample + offset);
        all = (Extent){fmin(all.low, number), fmax(all.high, number)};
    }
    return all;
}

/* Whether the group lies wholly above or below the rest, which then says nothing of its depth. */
static bool is_own_layer(Rows group, Rows rest)
{
    Extent own = extent(group, offsetof(Sample, point[Z])), others = extent(rest, offsetof(Sample, point[Z]));
    return own.high < others.low || own.low > others.high;
}

/* Whether two of the values differ, but by less than the lower one does from the origin. */
static bool has_similar_values(Rows group, double origin)
{
    for (size_t n = 1; n < group.count; n++) {
        double step = group.row[n - 1].value - group.row[n].value;
        if (step > 0 && step < group.row[n].value - origin)
            return true;
    }
    return false;
}

/* Whether the group keeps to half of the track along some axis, as a patch or a layer does. */
static bool is_confined(Rows group, Rows rest)
{
    static const size_t axes[] = {offsetof(Sample, point[X]), offsetof(Sample, point[Y]),
                                  offsetof(Sample, point[Z]), offsetof(Sample, lat), offsetof(Sample, lon)};
    for (size_t n = 0; n < COUNT_OF(axes); n++) {
        Extent own = extent(group, axes[n]), others = extent(rest, axes[n]);
        if (own.low <= own.high && 2 * (own.high - own.low) < others.high - others.low)
            return true;
    }
    return false;
}

/* Whether half of the group's samples follow another of them, or may have. `times` has room for the group. */
static bool comes_in_runs(Rows group, Rows rest, double *times)
{
    for (size_t n = 0; n < group.count; n++) {
        times[n] = group.row[n].sample->time;
        if (isnan(times[n]))
            return true;
    }
    sort_ascending(times, group.count);
    Extent span = extent(rest, offsetof(Sample, time));
    size_t following = 0;
    for (size_t n = 1; n < group.count; n++)
        following += times[n] - times[n - 1] <= ADJACENT_STEPS * (span.high - span.low) / rest.count;
    return 2 * following >= group.count;
}

/* The surface varies most, so a group is also set against the water from half its own depth down. A tail
 * that lies wholly above that water does not lead up to the group, however heavy it is. */
static bool is_wild(Rows group, Rows rest, double *times)
{
    Tail tail = tail_below(rest, -INFINITY);
    if (has_similar_values(group, tail.origin) &&
        (is_confined(group, rest) || comes_in_runs(group, rest, times)))
        return false;
    if (is_own_layer(group, rest))
        return gap_above(tail, group) > ABSURD_GAP_ACROSS_DEPTHS;
    Extent depths = extent(group, offsetof(Sample, point[Z]));
    double middle = (depths.low + depths.high) / 2;
    Tail deep = tail_below(rest, middle - fabs(middle) / 2);
    return stands_apart(group, tail) || stands_apart(group, deep) ||
           (deep.top < tail.foot && gap_above(deep, group) > 1);
}

/* The lowest wild value at the high end. Going inwards, each gap closes a group of the rows not yet wild. */
static double high_fence(Rows all, double *times)
{
    const Row *row = all.row;
    size_t most = all.count / RARE, wild = 0;
    for (size_t end = 1; end <= most; end++) {
        Rows group = {row + wild, end - wild}, rest = {row + end, all.count - end};
        double gap = lowest(group) - row[end].value, range = row[end].value - row[all.count - 1 - most].value;
        bool recurs = group.count > 2 && all_equal(group);
        if (gap > (recurs ? 0 : NARROW_GAP * range) && is_wild(group, rest, times))
            wild = end;
    }
    return wild ? row[wild - 1].value : INFINITY;
}

static int descending(const void *first, const void *second)
{
    return compare_doubles(&((const Row *)second)->value, &((const Row *)first)->value);
}

static void negate(Row *rows, size_t count)
{
    for (size_t n = 0; 2 * n < count; n++) {
        Row high = rows[n], low = rows[count - 1 - n];
        rows[n] = (Row){-low.value, low.sample};
        rows[count - 1 - n] = (Row){-high.value, high.sample};
    }
}

Status find_wild_values(Context *ctx, const Sample *samples, size_t count, double fences[2])
{
    Arena arena = {0};
    Row *rows = TAKE(ctx, &arena, Row, count);
    double *times = TAKE(ctx, &arena, double, count / RARE);
    Status status = arena.status;
    if (status == OK) {
        size_t known = 0;
        for (size_t n = 0; n < count; n++)
            if (isfinite(samples[n].value))
                rows[known++] = (Row){samples[n].value, &samples[n]};
        qsort(rows, known, sizeof *rows, descending);
        fences[1] = high_fence((Rows){rows, known}, times);
        negate(rows, known);
        fences[0] = -high_fence((Rows){rows, known}, times);
    }
    arena_free(&arena);
    return status;
}
