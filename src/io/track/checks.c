#include "io/track/checks.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "core/position.h"
#include "core/text.h"
#include "io/extremes.h"

/* Whether a heading could be that of the role. A depth may say that it is of something else than the sample.
 */
static bool could_be(const Heading *heading, Role role)
{
    const char *others =
        "*@(bottom|seabed|water|floor|sound|echo|bathy|total|station|target|goal|setpoint|desired|"
        "command|secchi|mixed|error|nominal|limit|scaled)*";
    if (units_mention(heading->text,
                      "bot bed max min maximum minimum cmd ref reference rate site sd std qc qf qv "
                      "flag quality mean log units unit"))
        return false;
    /* z is often in a frame of the vehicle's own */
    return role == ROLE_DEPTH ? strstr(heading->key, "depth") && !text_matches(heading->whole_key, others)
                              : role_fits(heading, role, NULL);
}

/* By more than two sensors on one vehicle would: 1 m and 5%, or about a kilometre. */
static bool differ(Role role, double a, double b)
{
    if (role == ROLE_DEPTH || role == ROLE_PRESSURE)
        return fabs(fabs(a) - fabs(b)) > 1 + 0.05 * fabs(a);
    return fabs(a) > 360 ? fabs(a - b) > 1 /* ddmm */ : fabs(remainder(a - b, 360)) > 0.01;
}

/* Whether another column contradicts the role's in most rows. A pressure does so by being far less than the
 * depth. */
static bool contradicts(const Cells *cells, Role role, int other)
{
    const Header *header = &cells->block->header;
    size_t compared = 0, different = 0;
    for (size_t row = 0; row < cells->block->count; row++) {
        Number a, b;
        if (!number_from_text(header->columns[header->of[role]].cells[row], &a) ||
            !number_from_text(header->columns[other].cells[row], &b) ||
            number_is_missing(cells->request, a.value) || number_is_missing(cells->request, b.value) ||
            (role >= ROLE_LAT && b.value == 0))
            continue;
        compared++;
        different += other == header->of[ROLE_PRESSURE]
                         ? conversion_apply(&cells->conversions[role], a.value) > 1.2 * b.value + 5
                         : differ(role, a.value, b.value);
    }
    return 2 * different > compared;
}

static Status check_rivals(Context *ctx, const Cells *cells, const FlagColumns *flags, Role role)
{
    const Header *header = &cells->block->header;
    const Heading *chosen = header_heading(header, role);
    if (header->of[role] == NO_COLUMN || !role_is_sought(cells->request, role) ||
        name_is_listed(
            "sampledepth samplingdepth measurementdepth observationdepth seapressure gaugepressure",
            chosen->key))
        return OK;
    for (int column = 0; column < header->count; column++) {
        const Heading *heading = &header->columns[column].heading;
        if (role == ROLE_DEPTH && column == header->of[ROLE_PRESSURE] &&
            (!*heading->units || units_mention(heading->units, "dbar db decibar")) &&
            contradicts(cells, role, column))
            return fail(ctx, BAD_FILE,
                        "its depths are well below its pressures, and may be the sea bed's; if so, give "
                        "columns = {depth = false}, and if not, name the depth in columns");
        const Unit *length = units_find(heading->units, MEASURE_LENGTH);
        bool same_units = !*heading->units || strcasecmp(heading->units, chosen->units) == 0 ||
                          (length ? length->scale == fabs(cells->conversions[role].scale) : !*chosen->units);
        bool taken = header_is_taken(header, column);
        for (int n = 0; n < flags->count; n++)
            taken |= flags->each[n].column == column;
        if (!taken && same_units && could_be(heading, role) && contradicts(cells, role, column))
            return fail(ctx, BAD_FILE,
                        "\"%s\" and \"%s\" could both be the %s, and they disagree; choose with "
                        "columns = {%s = %d} or {%s = %d}",
                        chosen->text, heading->text, role_names[role], role_names[role], header->of[role] + 1,
                        role_names[role], column + 1);
    }
    return OK;
}

/* Metres in several zones are no one system. Degrees beside them then place the rows alone. */
static Status check_zones(Context *ctx, Cells *cells, const Log *log)
{
    Header *header = &cells->block->header;
    const double least_easting = 1e5; /* a zone beside smaller metres is a part of the survey */
    long first = 0;
    for (cells->row = 0; header->of[ROLE_UTM_ZONE] != NO_COLUMN && cells->row < cells->block->count;
         cells->row++) {
        const char *text = cells_text(cells, ROLE_UTM_ZONE);
        long zone = strtol(text + strcspn(text, "0123456789"), NULL, 10);
        first = first ? first : zone;
        if (!zone || zone == first || !(fabs(cells_number(cells, ROLE_X)) > least_easting))
            continue;
        if (!log->has[ROLE_LAT] || !log->has[ROLE_LON])
            return fail(ctx, BAD_FILE,
                        "x and y are in the zones %ld and %ld (line %zu); bring them to one zone or to "
                        "degrees, or give columns = {utm_zone = false} if that column means something else",
                        first, zone, cells->block->lines[cells->row]);
        header->of[ROLE_X] = header->of[ROLE_Y] = NO_COLUMN;
    }
    return OK;
}

Status check_columns(Context *ctx, Cells *cells, const FlagColumns *flags, const Log *log)
{
    TRY(check_rivals(ctx, cells, flags, log_vertical(log)));
    TRY(check_rivals(ctx, cells, flags, ROLE_LAT));
    TRY(check_rivals(ctx, cells, flags, ROLE_LON));
    return check_zones(ctx, cells, log);
}

/* Excel counts days from 1900 and MATLAB from year 0, but such numbers may also be seconds of a day or of a
 * mission. */
Status check_day_numbers(Context *ctx, const Cells *cells, const Log *log)
{
    double first = INFINITY, last = -INFINITY;
    bool fractions = false;
    for (const Sample *sample = log->samples; sample < log->samples + log->count; sample++) {
        first = fmin(first, sample->time);
        last = fmax(last, sample->time);
        fractions |= sample->time > floor(sample->time);
    }
    bool excel = first > 29000 && last<73000, matlab = first> 723000 && last < 767000;
    if (!fractions || !(excel || matlab) || last - first > 1000 || !isnan(cells->last_clock) ||
        cells->conversions[ROLE_TIME].measure || log->request->waypoints)
        return OK;
    return fail(ctx, BAD_FILE,
                "times such as %.5f may be day numbers; give units = {time = \"%s\"}, or \"s\" for seconds",
                first, excel ? "excel" : "matlab");
}

/* No sample is taken in the air, so depths that are all negative are heights. A depth may be a little
 * negative at the surface, but a z that is never positive is a height too. */
static Status check_vertical(Context *ctx, Log *log)
{
    const double surface = 1, air = 9; /* metres or decibars */
    const double deep = 1000;          /* below which the air is under 1% of the pressure */
    const Conversion *vertical = &log->conversions[log_vertical(log)];
    size_t above = 0, below = 0, negative = 0;
    double least = INFINITY, most = -INFINITY;
    for (const Sample *sample = log->samples; sample < log->samples + log->count; sample++) {
        above += sample->point[Z] <= -surface;
        below += sample->point[Z] >= surface;
        negative += sample->point[Z] < 0;
        least = fmin(least, sample->point[Z]);
        most = fmax(most, sample->point[Z]);
    }
    if (vertical->may_be_absolute && least > air && least < deep)
        return fail(ctx, BAD_FILE,
                    "no pressure is below %.1f dbar, so it may include the air's; if it does, say so, as in "
                    "units = {pressure = \"hPa absolute\"}, and if not, \"hPa gauge\"",
                    least);
    bool heights = (above > below && 2 * negative > log->count) || (log->called_z && most <= 0 && least < 0);
    if (!heights || log->request->units[log_vertical(log)] || log->request->depth)
        return OK;
    if (below > 0 || vertical->measure == MEASURE_PRESSURE || vertical->scale < 0 ||
        (log->request->waypoints && !log->called_z))
        return fail(ctx, BAD_FILE,
                    "its depths are mostly negative, which is above the sea; if they are heights, give "
                    "units = {depth = \"m up\"}, and if not, \"m\"");
    warning(ctx, "%s: its depths are negative, so they are read as heights", log->path);
    for (Sample *sample = log->samples; sample < log->samples + log->count; sample++)
        sample->point[Z] = 0 - sample->point[Z];
    return OK;
}

/* Degrees that never change beside metres that do are the origin of those, not the vehicle's position. */
static void forget_origin(Context *ctx, Log *log)
{
    bool moves = false;
    for (size_t row = 1; row < log->count; row++) {
        const Sample *sample = &log->samples[row], *first = log->samples;
        if (sample->lat != first->lat || sample->lon != first->lon || isnan(sample->point[X]))
            return;
        moves |= hypot(sample->point[X] - first->point[X], sample->point[Y] - first->point[Y]) > 10;
    }
    if (!moves || log->request->columns[ROLE_LAT])
        return;
    warning(ctx, "%s: lat and lon never change while x and y do, so only x and y are used", log->path);
    for (size_t row = 0; row < log->count; row++)
        log->samples[row].lat = log->samples[row].lon = NAN;
}

/* A receiver without a fix writes 0 for both. They are a position only if the track goes near it. */
static void forget_null_fixes(Log *log)
{
    bool elsewhere = false;
    for (const Sample *sample = log->samples; sample < log->samples + log->count; sample++) {
        double degrees = hypot(sample->lat, sample->lon);
        if (degrees > 0 && degrees < 2)
            return;
        elsewhere |= degrees > 0;
    }
    for (Sample *sample = log->samples; elsewhere && sample < log->samples + log->count; sample++)
        if (sample->lat == 0 && sample->lon == 0)
            sample->lat = sample->lon = NAN;
}

/* With missing = {} the user vouches for every number. */
static bool values_are_trusted(const TableRequest *request)
{
    return request->missing && request->missing_count == 0;
}

void track_warn_if_constant(Context *ctx, const Track *track, const char *path, const TableRequest *request)
{
    enum { FEWEST = 3 }; /* two samples are often equal by chance */
    for (size_t row = 1; row < track->count; row++)
        if (track->samples[row].value != track->samples->value)
            return;
    if (track->count >= FEWEST && !values_are_trusted(request))
        warning(ctx,
                "%s: all %zu values are %g, as if from the wrong column or a dead sensor; name another with "
                "value = \"...\", or give missing = {} if they are right",
                path, track->count, track->samples->value);
}

/* GIS programs head longitude and latitude X and Y. As metres, such a track would be a few steps long, and
 * yet several times as far from its origin. */
static Status check_degrees_as_metres(Context *ctx, const Log *log)
{
    const double few_steps = 5, times_as_far = 3;
    double extent = 0, distance = INFINITY;
    const Sample *first = NULL;
    bool fractions = false;
    for (const Sample *sample = log->samples; sample < log->samples + log->count; sample++) {
        double x = sample->point[X], y = sample->point[Y];
        if (!isnan(sample->lat) || fabs(x) > 360 || fabs(y) > 90)
            return OK;
        if (isnan(x))
            continue;
        first = first ? first : sample;
        extent = fmax(extent, hypot(x - first->point[X], y - first->point[Y]));
        distance = fmin(distance, hypot(x, y));
        fractions |= 2 * x != floor(2 * x) || 2 * y != floor(2 * y); /* cell centres are often halves */
    }
    if (fractions && extent > 0 && extent < few_steps && distance > times_as_far * extent &&
        log->conversions[ROLE_X].measure != MEASURE_LENGTH)
        return fail(ctx, BAD_FILE,
                    "x and y have no units, and look like degrees; if they are, give units = {x = "
                    "\"degrees\", y = \"degrees\"}, and if not, {x = \"m\"}");
    return OK;
}

/* sdmTMB and its like keep UTM in kilometres, under X and Y. */
static void convert_kilometres(Context *ctx, Log *log)
{
    const Sample *first = NULL, *far = NULL;
    double most = 0;
    for (const Sample *sample = log->samples; sample < log->samples + log->count; sample++) {
        if (isnan(sample->point[X] + sample->point[Y] + sample->lat + sample->lon))
            continue;
        first = first ? first : sample;
        double apart = fabs(sample->point[X] - first->point[X]) + fabs(sample->point[Y] - first->point[Y]);
        far = apart > most ? sample : far;
        most = fmax(most, apart);
    }
    if (!far || log->conversions[ROLE_X].measure)
        return;
    double ground = position_geodesic(first->lat, first->lon, far->lat, far->lon).metres;
    double ratio = ground / hypot(far->point[X] - first->point[X], far->point[Y] - first->point[Y]);
    if (!(ratio > 800 && ratio < 1250))
        return;
    warning(ctx, "%s: by lat and lon, x and y are kilometres, and are read as such", log->path);
    for (Sample *sample = log->samples; sample < log->samples + log->count; sample++)
        for (int axis = X; axis <= Y; axis++)
            sample->point[axis] *= 1000;
}

/* Under the heading "Longitude (W)", -70 may be 70 west or 70 east. */
static Status check_sign(Context *ctx, const Log *log, Role role)
{
    bool lat = role == ROLE_LAT, negative = false, positive = false;
    for (const Sample *sample = log->samples; sample < log->samples + log->count; sample++) {
        negative |= (lat ? sample->lat : sample->lon) < 0;
        positive |= (lat ? sample->lat : sample->lon) > 0;
    }
    if (log->conversions[role].scale >= 0 || log->request->units[role] || negative || !positive)
        return OK;
    const char *side = lat ? "south" : "west";
    return fail(ctx, BAD_FILE,
                "its heading counts the %s to the %s, and its numbers are negative; if they lie %s, give "
                "units = {%s = \"degrees\"}, and if not, \"degrees %s\"",
                role_names[role], side, side, role_names[role], side);
}

/* A customary mark, such as 9999, that lies far from all the other values. */
static void forget_marks(Context *ctx, Log *log)
{
    Extremes extremes = {0};
    for (size_t row = 0; row < log->count; row++)
        extremes_add(&extremes, log->samples[row].value);
    double mark = extremes_mark(&extremes, 1, 1, 0);
    if (isnan(mark) || log->request->missing || log->request->waypoints)
        return;
    warning(ctx,
            "%s: the value %g is far from all others, and is taken to mean missing; missing = {} keeps it",
            log->path, mark);
    for (Sample *sample = log->samples; sample < log->samples + log->count; sample++)
        sample->value = sample->value == mark ? NAN : sample->value;
}

Status log_check(Context *ctx, Log *log)
{
    TRY(check_vertical(ctx, log));
    forget_marks(ctx, log);
    forget_null_fixes(log);
    forget_origin(ctx, log);
    TRY(check_degrees_as_metres(ctx, log));
    convert_kilometres(ctx, log);
    TRY(check_sign(ctx, log, ROLE_LAT));
    TRY(check_sign(ctx, log, ROLE_LON));
    if (log->request->alone && log->request->time && log->has[ROLE_TIME] && !log->took_start)
        warning(ctx, "%s: its own times are used, not the option time; columns = {time = false} ignores them",
                log->path);
    return OK;
}
