/* Places for samples that have only a time, by linear interpolation along the logs that have places. */
#include <math.h>
#include <stdlib.h>

#include "io/track/log.h"

/* Unless the user says otherwise, a pause is too long if it is longer than both of these. */
#define GAP_SECONDS 10.0
#define GAP_USUAL_STEPS 5.0

typedef enum { DEGREES, METRES, DEPTH, QUANTITIES } Quantity;

/* A depth, or the two numbers of a position. */
typedef struct {
    double time, numbers[2];
} Fix;

/* Where a sample keeps a quantity; for a depth, both are the same. */
static void find_numbers(Sample *sample, Quantity quantity, double *numbers[2])
{
    numbers[0] = quantity == DEGREES ? &sample->lat : &sample->point[quantity == METRES ? X : Z];
    numbers[1] = quantity == DEGREES ? &sample->lon : &sample->point[quantity == METRES ? Y : Z];
}

static size_t gather_fixes(Log *log, Quantity quantity, Fix *fixes)
{
    size_t count = 0;
    for (size_t row = 0; row < log->count; row++) {
        double *numbers[2];
        find_numbers(&log->samples[row], quantity, numbers);
        if (!isnan(*numbers[0]))
            fixes[count++] = (Fix){log->samples[row].time, {*numbers[0], *numbers[1]}};
    }
    return count;
}

static int compare_numbers(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* From the median of the steps in time, of which an even spread is enough. */
static double usual_gap(const Fix *fixes, size_t count)
{
    double steps[1001];
    size_t taken = 0;
    for (size_t n = 1; n < count; n += count / COUNT_OF(steps) + 1)
        steps[taken++] = fixes[n].time - fixes[n - 1].time;
    qsort(steps, taken, sizeof *steps, compare_numbers);
    return fmax(GAP_SECONDS, taken ? GAP_USUAL_STEPS * steps[(taken - 1) / 2] : 0);
}

static void interpolate(const Fix *before, const Fix *after, Quantity quantity, Sample *sample)
{
    double *numbers[2];
    find_numbers(sample, quantity, numbers);
    double weight = before == after ? 0 : (sample->time - before->time) / (after->time - before->time);
    for (int n = 0; n < 2; n++) {
        double change = after->numbers[n] - before->numbers[n];
        if (quantity == DEGREES && n == 1)
            change = remainder(change, 360); /* across the date line */
        *numbers[n] = before->numbers[n] + weight * change;
    }
}

static void fill(Log *log, Quantity quantity, const Fix *fixes, size_t count)
{
    double max_gap = log->request->max_gap > 0 ? log->request->max_gap : usual_gap(fixes, count);
    const Fix *after = fixes, *end = fixes + count;
    for (Sample *sample = log->samples; sample < log->samples + log->count; sample++) {
        while (after < end && after->time < sample->time)
            after++;
        double *numbers[2];
        find_numbers(sample, quantity, numbers);
        if (after == end || !isnan(*numbers[0]))
            continue;
        if (after->time == sample->time)
            interpolate(after, after, quantity, sample);
        else if (after > fixes && after->time - after[-1].time <= max_gap)
            interpolate(after - 1, after, quantity, sample);
    }
}

static Status fill_from(Context *ctx, Log *log, Log *source)
{
    TRY(samples_sort(ctx, log->samples, log->count));
    TRY(samples_sort(ctx, source->samples, source->count));
    Fix *fixes = NEW(ctx, Fix, source->count);
    if (!fixes)
        return NO_MEMORY;
    for (Quantity quantity = 0; quantity < QUANTITIES; quantity++)
        fill(log, quantity, fixes, gather_fixes(source, quantity, fixes));
    free(fixes);
    return OK;
}

static bool gives_places(const Log *log)
{
    return !log_gives_samples(log) && !log_is_idle_cast(log);
}

/* Positions along the way are better than the one in a header, which stays only where they place nothing. */
static bool lift_from_station(Log *log, const Log *logs, size_t count)
{
    bool navigated = false;
    for (size_t n = 0; n < count; n++)
        navigated |= gives_places(&logs[n]) && log_has_positions(&logs[n]);
    if (!navigated || log_has_positions(log) || isnan(log->station.lat + log->station.lon))
        return false;
    for (Sample *sample = log->samples; sample < log->samples + log->count; sample++)
        sample->lat = sample->lon = NAN;
    return true;
}

static void return_to_station(Log *log)
{
    for (const Sample *sample = log->samples; sample < log->samples + log->count; sample++)
        if (!isnan(sample->lat) || !isnan(sample->point[X]))
            return;
    for (Sample *sample = log->samples; sample < log->samples + log->count; sample++)
        log_place_at_station(log, sample);
}

Status log_join(Context *ctx, Log *logs, size_t count, size_t target)
{
    Log *log = &logs[target];
    if (!log->has[ROLE_TIME])
        return OK;
    bool lifted = lift_from_station(log, logs, count);
    if (log->request->max_gap > 0)
        TRY(fill_from(ctx, log, log));
    for (size_t n = 0; n < count; n++)
        if (gives_places(&logs[n]))
            TRY(fill_from(ctx, log, &logs[n]));
    if (lifted)
        return_to_station(log);
    return OK;
}
