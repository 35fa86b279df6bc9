/* The numbers of a netCDF file as samples. */
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/netcdf/cf_time.h"
#include "io/netcdf/values.h"
#include "io/table/cells.h"
#include "io/track/netcdf_flags.h"
#include "io/units.h"

typedef struct {
    Log *log;
    NetcdfLayout layout;

    bool *flagged, *chosen; /* by sample; only the chosen are read */
    Arena arena;
} Reader;

static double *read_times(Context *ctx, const NetcdfVariable *variable, Arena *arena)
{
    CfTimes times;
    if (cf_time_read(ctx, variable, arena, &times) != OK) {
        if (ctx->status == BAD_FILE)
            context_record(ctx, BAD_FILE,
                           "%s; give units = {time = \"seconds since 2022-05-11\"} or the like",
                           ctx->message);
        return NULL;
    }
    if (times.count == netcdf_size(variable))
        return times.seconds;
    context_record(ctx, BAD_FILE, "\"%s\" does not hold one time for each sample", variable->name);
    return NULL;
}

static bool points_up(const NetcdfVariable *variable)
{
    const char *positive = netcdf_text(variable, "positive");
    return *positive ? units_mention(positive, "up")
                     : name_is_listed("height altitude", netcdf_text(variable, "standard_name"));
}

static bool is_above_bed(const NetcdfVariable *variable)
{
    const char *name = netcdf_text(variable, "long_name");
    return strstr(netcdf_text(variable, "standard_name"), "above_sea_floor") ||
           (units_mention(name, "above") && units_mention(name, "bed seabed floor seafloor bottom"));
}

/* All of a role's numbers in our units. The array is the arena's; NULL on failure. */
static double *read_numbers(Context *ctx, Reader *reader, Role role, Arena *arena)
{
    const NetcdfVariable *variable = netcdf_layout_variable(&reader->layout, role);
    const char *units = reader->log->request->units[role];
    const char *own = netcdf_text(variable, "units");
    bool named_origin = units_mention(own, "epoch unix posix timestamp excel matlab datenum");
    if (role == ROLE_TIME && !units && (cf_time_has_dates(variable) || !named_origin))
        return read_times(ctx, variable, arena);
    if (role == ROLE_DEPTH && !units && is_above_bed(variable)) {
        context_record(
            ctx, BAD_FILE,
            "\"%s\" is a height above the sea bed; name a depth with columns = {depth = \"...\"}, or "
            "give columns = {depth = false}",
            variable->name);
        return NULL;
    }
    Conversion *conversion = &reader->log->conversions[role];
    if (conversion_for_role(ctx, role, units ? units : own, conversion) != OK)
        return NULL;
    if (role == ROLE_DEPTH && !units && conversion->measure != MEASURE_PRESSURE && points_up(variable))
        conversion->scale = -fabs(conversion->scale);
    double *numbers = netcdf_read_all(ctx, variable, role == ROLE_VALUE ? AS_DATA : AS_COORDINATE, arena);
    for (size_t n = 0, count = netcdf_size(variable); numbers && n < count; n++)
        numbers[n] = number_is_missing(reader->log->request, numbers[n])
                         ? NAN
                         : conversion_apply(conversion, numbers[n]);
    return numbers;
}

/* Stands for a segment that is missing. */
enum { NO_SEGMENT = INT_MIN };

static void store(const Reader *reader, Role role, double number, Sample *sample)
{
    double *places[ROLES] = {
        [ROLE_VALUE] = &sample->value,    [ROLE_X] = &sample->point[X], [ROLE_Y] = &sample->point[Y],
        [ROLE_DEPTH] = &sample->point[Z], [ROLE_LAT] = &sample->lat,    [ROLE_LON] = &sample->lon,
        [ROLE_TIME] = &sample->time,
    };
    if (places[role])
        *places[role] = number;
    else if (role == ROLE_SD && number >= 0)
        sample->sd = number;
    else if (role == ROLE_SEGMENT)
        sample->segment = fabs(number) < INT_MAX ? (int)number : NO_SEGMENT;
    else if (role == ROLE_PRESSURE && !netcdf_layout_variable(&reader->layout, ROLE_DEPTH))
        sample->point[Z] = number;
    else if (role == ROLE_PRESSURE && isnan(sample->point[Z]) &&
             reader->log->conversions[ROLE_DEPTH].measure != MEASURE_PRESSURE)
        sample->point[Z] = depth_from_pressure(number, sample->lat);
}

static Status read_role(Context *ctx, Reader *reader, Role role)
{
    Arena scratch = {0};
    const double *numbers = read_numbers(ctx, reader, role, &scratch);
    for (size_t sample = 0; numbers && sample < reader->layout.count; sample++) {
        size_t index =
            netcdf_layout_index(&reader->layout, netcdf_layout_variable(&reader->layout, role), sample);
        if (reader->chosen[sample])
            store(reader, role, index == SIZE_MAX ? NAN : numbers[index], &reader->log->samples[sample]);
    }
    Status status = numbers ? check_interrupt(ctx) : ctx->status;
    arena_free(&scratch);
    return status;
}

static void segment_along(Reader *reader, NetcdfDimension dimension)
{
    const NetcdfLayout *layout = &reader->layout;
    NetcdfVariable instances = {.rank = 1, .dimensions = {dimension}};
    if (!netcdf_layout_covers(layout, &instances) ||
        (dimension.length == layout->count && layout->tie_count == 0))
        return;
    for (size_t sample = 0; sample < layout->count; sample++)
        store(reader, ROLE_SEGMENT, (double)netcdf_layout_index(layout, &instances, sample),
              &reader->log->samples[sample]);
}

/* Each of several trajectories is a segment, and so is each station whose profiles are tied to it. */
static void segment_by_instance(Reader *reader)
{
    const NetcdfLayout *layout = &reader->layout;
    if (layout->tie_count > 0 && layout->tie_count + layout->shape->rank > 2)
        segment_along(reader, layout->ties[layout->tie_count - 1].instances);
    for (size_t n = 0; n < layout->file->count; n++) {
        const NetcdfVariable *identifier = &layout->file->variables[n];
        if (identifier->rank > 0 && strcmp(netcdf_text(identifier, "cf_role"), "trajectory_id") == 0)
            segment_along(reader, identifier->dimensions[0]);
    }
}

/* The log takes its samples back one by one, and closes up over those that it drops. */
static void sift(const Reader *reader)
{
    Log *log = reader->log;
    for (size_t row = 0; row < reader->layout.count; row++) {
        Sample sample = log->samples[row];
        Origin origin = {"sample", row + 1};
        bool has_value = !isnan(sample.value) || !log->has[ROLE_VALUE];
        if (reader->flagged[row] && (has_value || log->request->max_gap > 0))
            log_drop(log, DROP_FLAGGED, origin, NULL);
        else if (sample.segment == NO_SEGMENT && has_value)
            log_drop(log, DROP_NO_SEGMENT, origin, NULL);
        else
            log_add(log, sample, origin);
    }
}

static Status read_chosen(Context *ctx, Reader *reader)
{
    /* The pressure comes after the depth and the latitude, to fill in where the depth is missing. */
    static const Role order[] = {ROLE_VALUE, ROLE_DEPTH,    ROLE_X,  ROLE_Y,       ROLE_LAT,
                                 ROLE_LON,   ROLE_PRESSURE, ROLE_SD, ROLE_SEGMENT, ROLE_TIME};
    for (size_t n = 0; n < COUNT_OF(order); n++)
        if (netcdf_layout_variable(&reader->layout, order[n]))
            TRY(read_role(ctx, reader, order[n]));
    return netcdf_flags_apply(ctx, &reader->layout, reader->chosen, reader->flagged);
}

/* The column whose name is that of the role's and a suffix, or NO_COLUMN. */
static int find_suffixed(const Header *header, Role role, const char *suffix)
{
    char key[2 * LABEL_SIZE];
    snprintf(key, sizeof key, "%s%s", header_heading(header, role)->whole_key, suffix);
    return header->of[role] == NO_COLUMN ? NO_COLUMN : header_find(header, key);
}

/* Argo keeps PSAL_ADJUSTED beside PSAL. The adjusted values, pressures and flags are the data of each profile
 * whose mode is not R, for real time. A variable that the user spells out is read as it is. This chooses the
 * samples that are not adjusted. */
static Status choose_by_mode(Context *ctx, Reader *reader)
{
    const NetcdfLayout *layout = &reader->layout;
    const Header *header = &layout->header;
    const char *wanted = reader->log->request->columns[ROLE_VALUE],
               *name = header_heading(header, ROLE_VALUE)->text;
    bool adjusted = strcasestr(name, "_adjusted");
    bool by_mode =
        find_suffixed(header, ROLE_VALUE, "adjusted") != NO_COLUMN && !(wanted && strcmp(wanted, name) == 0);
    int column = find_suffixed(header, ROLE_VALUE, "datamode");
    column = column == NO_COLUMN ? header_find(header, "datamode") : column;
    const NetcdfVariable *mode =
        column == NO_COLUMN ? NULL : &layout->file->variables[layout->listed[column]];
    memset(reader->chosen, !adjusted, layout->count);
    if (by_mode && !mode && netcdf_find(layout->file, "PARAMETER_DATA_MODE"))
        return fail(ctx, BAD_FILE,
                    "it has raw and adjusted values; choose with value = \"%s\" or \"%s_ADJUSTED\"", name,
                    name);
    if (!by_mode || !mode || mode->type != NC_CHAR || !netcdf_layout_covers(layout, mode))
        return OK;
    char *letters = TAKE(ctx, &reader->arena, char, netcdf_size(mode));
    TRY(reader->arena.status);
    TRY(netcdf_check(ctx, nc_get_var_text(mode->group, mode->id, letters), mode->name));
    for (size_t sample = 0; sample < layout->count; sample++) {
        size_t index = netcdf_layout_index(layout, mode, sample);
        reader->chosen[sample] = index == SIZE_MAX || (letters[index] != 'A' && letters[index] != 'D');
    }
    return OK;
}

static Status read_adjusted(Context *ctx, Reader *reader)
{
    Header *header = &reader->layout.header;
    for (size_t sample = 0; sample < reader->layout.count; sample++)
        reader->chosen[sample] = !reader->chosen[sample];
    for (Role role = ROLE_VALUE; role <= ROLE_PRESSURE; role++) {
        int column = find_suffixed(header, role, "adjusted");
        if (column != NO_COLUMN && (role == ROLE_VALUE || !reader->log->request->columns[role]))
            header->of[role] = column;
    }
    return read_chosen(ctx, reader);
}

static Status read_samples(Context *ctx, Reader *reader)
{
    Log *log = reader->log;
    TRY(netcdf_layout_find(ctx, &reader->layout, &reader->arena));
    const NetcdfVariable *value = netcdf_layout_variable(&reader->layout, ROLE_VALUE);
    const char *units = log->request->units[ROLE_VALUE];
    snprintf(log->name, LABEL_SIZE, "%s", value ? value->name : "");
    snprintf(log->units, LABEL_SIZE, "%s", units ? units : netcdf_text(value, "units"));
    size_t count = reader->layout.count;
    TRY(log_reserve(ctx, log, count));
    if (count == 0)
        return OK;
    reader->flagged = TAKE(ctx, &reader->arena, bool, count);
    reader->chosen = TAKE(ctx, &reader->arena, bool, count);
    TRY(reader->arena.status);
    TRY(netcdf_layout_read_ties(ctx, &reader->layout, &reader->arena));
    for (size_t sample = 0; sample < count; sample++)
        log->samples[sample] = sample_unknown();
    segment_by_instance(reader);
    TRY(choose_by_mode(ctx, reader));
    TRY(read_chosen(ctx, reader));
    if (memchr(reader->chosen, false, count))
        TRY(read_adjusted(ctx, reader));

    sift(reader);
    return OK;
}

static Status read_file(Context *ctx, const NetcdfFile *file, void *log)
{
    Reader reader = {.log = log, .layout = {.log = log, .file = file}};
    Status status = read_samples(ctx, &reader);
    arena_free(&reader.arena);
    return status;
}

Status log_read_netcdf(Context *ctx, Log *log)
{
    return netcdf_read_file(ctx, log->path, read_file, log);
}
