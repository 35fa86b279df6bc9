#include "core/track/profiles.h"

#include <math.h>

/* A step back by less than this share of all the depths is a ship's heave, not a new cast. */
#define LEAST_RETURN 0.03

/* Stations have this share of their samples in casts; the rest may be single bottles at the surface. */
#define LEAST_IN_CASTS 0.8

/* Metres. A glider has turned once it is this far back, which waves and stalls do not bring it. */
#define LEAST_TURN 8.0

/* Metres a second. Gliders make about 0.3, and vehicles with a propeller 1 or more. */
#define MOST_GLIDER_SPEED 0.7

/* A glider has at least so many samples a profile, where scattered depths turn at every second one. */
#define LEAST_SAMPLES 4

/* Metres on the map for each metre of a profile, at the most. Samples farther apart are separate places.
 */
#define MOST_DRIFT 20.0

#define METRES_PER_DEGREE 111.2e3

typedef struct {
    const Sample *samples;
    size_t count;
    double span; /* of the depths */
    int sense;   /* 1 if most steps go down, else -1 */
} Series;

/* A rule gives the row after the profile that begins at `start`. */
typedef size_t Rule(const Series *series, size_t start);

static double depth(const Series *series, size_t row)
{
    return series->samples[row].point[Z];
}

/* Roughly, in metres on the map. */
static double distance(const Series *series, size_t from, size_t to)
{
    const Sample *a = &series->samples[from], *b = &series->samples[to];
    if (isnan(a->lat + b->lat))
        return hypot(b->point[X] - a->point[X], b->point[Y] - a->point[Y]);
    return METRES_PER_DEGREE *
           hypot(b->lat - a->lat, remainder(b->lon - a->lon, 360) * cos(a->lat * M_PI / 180));
}

/* Where one step undoes more than half of the cast. */
static bool returns(const Series *series, size_t start, size_t row)
{
    double back = series->sense * (depth(series, row - 1) - depth(series, row));
    double gone = series->sense * (depth(series, row - 1) - depth(series, start));
    return gone > 0 && back > fmax(gone / 2, LEAST_RETURN * series->span);
}

static size_t end_of_station(const Series *series, size_t start)
{
    size_t row = start + 1;
    while (row < series->count && distance(series, start, row) == 0 && !returns(series, start, row))
        row++;
    return row;
}

static size_t end_of_cast(const Series *series, size_t start)
{
    size_t row = start + 1;
    while (row < series->count && !returns(series, start, row))
        row++;
    return row;
}

/* The sample at a turn ends its profile, unless it follows a pause. */
static size_t end_at_turn(const Series *series, size_t start)
{
    size_t turn = start;
    int sense = 0;
    for (size_t row = start + 1; row < series->count; row++) {
        double change = depth(series, row) - depth(series, turn);
        if (sense == 0 && fabs(change) > LEAST_TURN)
            sense = change > 0 ? 1 : -1;
        if (sense * change > 0)
            turn = row;
        if (sense * change < -LEAST_TURN) {
            const Sample *at = &series->samples[turn];
            return fabs(at->time - at[-1].time) > 2 * fabs(at[1].time - at->time) ? turn : turn + 1;
        }
    }
    return series->count;
}

/* Sums over the profiles that a rule finds. */
typedef struct {
    double profiles, in_casts; /* the second counts the samples of those that have several depths */
    double spans, returns;     /* metres of depth within profiles, and from each to the next */
    double drift, transit;     /* metres on the map, likewise */
    double seconds;
} Totals;

static Totals add_up(const Series *series, Rule *rule)
{
    Totals sum = {0};
    for (size_t start = 0, end; start < series->count; start = end) {
        end = rule(series, start);
        double top = INFINITY, bottom = -INFINITY;
        for (size_t row = start; row < end; row++) {
            top = fmin(top, depth(series, row));
            bottom = fmax(bottom, depth(series, row));
        }
        sum.profiles++;
        sum.in_casts += bottom > top ? (double)(end - start) : 0;
        sum.spans += bottom - top;
        sum.drift += distance(series, start, end - 1);
        sum.seconds += fabs(series->samples[end - 1].time - series->samples[start].time);
        if (end < series->count) {
            sum.returns += fabs(depth(series, end) - depth(series, end - 1));
            sum.transit += distance(series, end - 1, end);
        }
    }
    return sum;
}

/* A vehicle that repeats its position between fixes has no stations: its depth goes on from where it was, and
 * changes little at each. */
static Rule *choose_rule(const Series *series)
{
    Totals sum = add_up(series, end_of_station);
    if (sum.profiles > 1 && sum.in_casts >= LEAST_IN_CASTS * (double)series->count &&
        (sum.returns > sum.spans / 2 || sum.spans / sum.profiles > series->span / 2))
        return end_of_station;
    sum = add_up(series, end_of_cast);
    if (sum.profiles > 1 && sum.in_casts >= LEAST_IN_CASTS * (double)series->count &&
        sum.returns > sum.spans / 3 && sum.drift < sum.transit / 2 && sum.drift < MOST_DRIFT * sum.spans)
        return end_of_cast;
    sum = add_up(series, end_at_turn); /* two profiles are one cast, down and up */
    bool dives = sum.profiles > 2 && (double)series->count >= LEAST_SAMPLES * sum.profiles;
    return dives && sum.drift < fmin(MOST_DRIFT * sum.spans, MOST_GLIDER_SPEED * sum.seconds) &&
                   sum.seconds > 0
               ? end_at_turn
               : NULL;
}

int profiles_number(Sample *samples, size_t count, int first)
{
    Series series = {.samples = samples, .count = count};
    double top = INFINITY, bottom = -INFINITY, sinking = 0;
    for (size_t row = 0; row < count; row++) {
        double z = depth(&series, row), before = depth(&series, row ? row - 1 : 0);
        top = fmin(top, z);
        bottom = fmax(bottom, z);
        sinking += (z > before) - (z < before);
    }
    series.span = bottom - top;
    series.sense = sinking >= 0 ? 1 : -1;
    Rule *rule = series.span > 0 ? choose_rule(&series) : NULL;
    int profiles = 0;
    for (size_t row = 0; rule && row < count; profiles++)
        for (size_t end = rule(&series, row); row < end; row++)
            samples[row].segment = first + profiles;
    return profiles;
}
