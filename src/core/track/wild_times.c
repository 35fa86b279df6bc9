#include "core/track/wild_times.h"

#include <math.h>

#include "core/sort.h"

#define ONE_DAY 86400.0

/* Errors are rare: what more than one sample in ten shows, at either end, is a part of the mission. */
enum { RARE = 10 };

/* Fewer rows are no mission, and fewer distinct times are frames or casts, which have no pace. */
enum { SHORTEST_MISSION = 3, FEWEST_TIMES = 8 };

/* A clock is wrong by a time zone at least; a shorter wait is a pause. */
#define LEAST_ERROR 3600.0

/* No track waits ten years, and a clock that has been reset is out by more. */
#define RESET_CLOCK (3652 * ONE_DAY)

/* Rows so many times further apart than the vehicle's were not logged one after another. */
#define SCATTERED_STEPS 10

/* Ascending, and signed so that the end under test is the late one. */
typedef struct {
    const double *at;
    size_t count;
} Times;

static double last(Times times)
{
    return times.at[times.count - 1];
}

/* The median step between distinct times; 0 with fewer than `fewest` of them. */
static double usual_step(Times times, size_t fewest, double *steps)
{
    size_t count = 0;
    for (size_t n = 1; n < times.count; n++)
        if (times.at[n] > times.at[n - 1])
            steps[count++] = times.at[n] - times.at[n - 1];
    sort_ascending(steps, count);
    return count + 1 < fewest ? 0 : steps[count / 2];
}

/* Whether the group, moved back by whole days, is scattered through the mission or fills a hole in it. */
static bool is_misdated(Times group, Times mission, double step, double *steps)
{
    double middle = group.at[group.count / 2];
    double shift = ONE_DAY * floor((middle - mission.at[0]) / ONE_DAY);
    if (middle - shift >= last(mission))
        return false;
    if (usual_step(group, SHORTEST_MISSION, steps) > SCATTERED_STEPS * step)
        return true;
    size_t next = 1;
    while (mission.at[next] <= middle - shift)
        next++;
    double from = mission.at[next - 1], to = mission.at[next];
    return from < group.at[0] - shift && last(group) - shift < to && to - from > step * group.count / 2;
}

static bool is_wild(Times group, Times mission, double *steps)
{
    if (group.at[0] - last(mission) > RESET_CLOCK)
        return true;
    double step = usual_step(mission, FEWEST_TIMES, steps);
    return step > 0 && (group.count < SHORTEST_MISSION || is_misdated(group, mission, step, steps));
}

/* The first row of the mission that ends before `end`: the earliest one after which no wait, among the rare
 * rows at the start, is longer than all that follows it. */
static size_t mission_start(Times all, size_t end)
{
    size_t first = all.count / RARE;
    while (first > 0 && all.at[first] - all.at[first - 1] <= all.at[end - 1] - all.at[first])
        first--;
    return first;
}

/* The earliest wild time at the late end. Going inwards, each gap closes a group of the rows not yet wild. */
static double late_fence(Times all, double *steps)
{
    size_t most = all.count / RARE, wild = all.count;
    for (size_t end = all.count - 1; most > 0 && end >= all.count - most; end--) {
        double gap = all.at[end] - all.at[end - 1];
        if (gap <= fmax(LEAST_ERROR, all.at[end - 1] - all.at[most]))
            continue;
        size_t first = mission_start(all, end);
        if (is_wild((Times){all.at + end, wild - end}, (Times){all.at + first, end - first}, steps))
            wild = end;
    }
    return wild < all.count ? all.at[wild] : INFINITY;
}

static void negate(double *times, size_t count)
{
    for (size_t n = 0; 2 * n < count; n++) {
        double early = times[n], late = times[count - 1 - n];
        times[n] = -late;
        times[count - 1 - n] = -early;
    }
}

Status find_wild_times(Context *ctx, const Sample *samples, size_t count, double fences[2])
{
    double *times = NEW(ctx, double, 2 * count);
    if (!times)
        return NO_MEMORY;
    double *steps = times + count;
    size_t known = 0;
    for (size_t n = 0; n < count; n++)
        if (isfinite(samples[n].time))
            times[known++] = samples[n].time;
    sort_ascending(times, known);
    fences[1] = late_fence((Times){times, known}, steps);
    negate(times, known);
    fences[0] = -late_fence((Times){times, known}, steps);
    free(times);
    return OK;
}
