/* The samples of a netCDF file of CF's discrete sampling geometries: one trajectory, as OceanGliders files
 * are, or several trajectories or profiles, in rectangular or ragged arrays. */
#include <limits.h>
#include <math.h>
#include <string.h>

#include "io/cf_time.h"
#include "io/netcdf_values.h"
#include "io/track/flags.h"
#include "io/track/names.h"
#include "io/track/units.h"

typedef struct {
    Log *log;
    const NetcdfFile *file;
    const NetcdfVariable *variables[ROLES];
    const NetcdfVariable *shape; /* the value, or else a position: a sample for each of its numbers */
    size_t count;

    /* Of a ragged array, the variable that ties samples to instances, their dimension, and each sample's. */
    const NetcdfVariable *tie;
    const char *instance_dimension;
    double *instances;

    Conversion conversions[ROLES];
    bool *flagged;
    Arena arena;
} Reader;

static const struct {
    const char *standard_names, *axis, *units;
} cf_signs[ROLES] = {
    [ROLE_DEPTH] = {"depth height altitude", "Z", ""},
    [ROLE_PRESSURE] = {"sea_water_pressure sea_water_pressure_due_to_sea_water", "", ""},
    [ROLE_X] = {"projection_x_coordinate", "", ""},
    [ROLE_Y] = {"projection_y_coordinate", "", ""},
    [ROLE_LAT] = {"latitude", "", "degrees_north degree_north degrees_N degree_N"},
    [ROLE_LON] = {"longitude", "", "degrees_east degree_east degrees_E degree_E"},
    [ROLE_TIME] = {"time", "T", ""},
};

static bool is_by_instance(const Reader *reader, const NetcdfVariable *variable)
{
    return reader->tie && variable->rank == 1 &&
           strcmp(variable->dimensions[0].name, reader->instance_dimension) == 0;
}

/* Where a dimension comes among the samples', or -1. OceanSITES files give positions dimensions of their
 * own, as long as the time's. */
static int place_of(const Reader *reader, const NetcdfDimension *dimension)
{
    int place = netcdf_dimension_index(reader->shape, dimension->id);
    bool twin = reader->shape->rank > 0 && dimension->length == reader->shape->dimensions[0].length &&
                name_is_listed("LATITUDE LONGITUDE POSITION", dimension->name);
    return place < 0 && twin ? 0 : place;
}

/* Whether the variable has a number for each sample. */
static bool covers_samples(const Reader *reader, const NetcdfVariable *variable)
{
    for (int d = 0; d < variable->rank; d++)
        if (variable->dimensions[d].length != 1 && place_of(reader, &variable->dimensions[d]) < 0)
            return is_by_instance(reader, variable) && netcdf_size(variable) <= TRACK_ROW_LIMIT;
    return netcdf_size(variable) <= reader->count;
}

/* Which of a covering variable's numbers goes with a sample; SIZE_MAX for none. */
static size_t index_for(const Reader *reader, const NetcdfVariable *variable, size_t sample)
{
    if (is_by_instance(reader, variable)) {
        double instance = reader->instances[sample];
        return instance >= 0 && instance < (double)variable->dimensions[0].length ? (size_t)instance
                                                                                  : SIZE_MAX;
    }
    size_t at[NETCDF_MAX_RANK] = {0}, index = 0;
    for (int d = reader->shape->rank - 1; d >= 0; d--) {
        at[d] = sample % reader->shape->dimensions[d].length;
        sample /= reader->shape->dimensions[d].length;
    }
    for (int d = 0; d < variable->rank; d++)
        if (variable->dimensions[d].length != 1)
            index = index * variable->dimensions[d].length + at[place_of(reader, &variable->dimensions[d])];
    return index;
}

static int rank_by_attributes(const Reader *reader, const NetcdfVariable *variable, Role role)
{
    if (!cf_signs[role].axis ||
        !(name_is_listed(cf_signs[role].standard_names, netcdf_text(variable, "standard_name")) ||
          name_is_listed(cf_signs[role].axis, netcdf_text(variable, "axis")) ||
          name_is_listed(cf_signs[role].units, netcdf_text(variable, "units"))))
        return NO_MATCH;
    if (reader->shape && name_is_listed(netcdf_text(reader->shape, "coordinates"), variable->name))
        return 100;
    /* A vehicle's altitude is above the sea bed, unless the file makes it the vertical axis. */
    bool altitude = role == ROLE_DEPTH && strcmp(netcdf_text(variable, "standard_name"), "depth") != 0;
    return altitude && !*netcdf_text(variable, "axis") ? NO_MATCH : 200;
}

static int rank_of(const Reader *reader, const NetcdfVariable *variable, Role role)
{
    const char *wanted = reader->log->request->columns[role];
    if (!netcdf_is_numeric(variable) && !(role == ROLE_FLAG && variable->type == NC_CHAR))
        return NO_MATCH;
    if (reader->shape && !covers_samples(reader, variable))
        return NO_MATCH;
    Heading heading, value;
    heading_parse(variable->name, &heading);
    if (wanted) {
        int rank = strcmp(variable->path, wanted) == 0 ? -1 : heading_rank_named(&heading, wanted);
        heading_parse(netcdf_text(variable, "standard_name"), &heading);
        return rank != NO_MATCH ? rank : heading_rank_named(&heading, wanted) != NO_MATCH ? 100 : NO_MATCH;
    }
    heading_parse(reader->shape ? reader->shape->name : "", &value);
    if (role == ROLE_SD && heading_rank_companion(&heading, role, &value) != NO_MATCH)
        return -1;
    int rank = heading_rank_usual(&heading, role);
    rank = rank != NO_MATCH ? rank : rank_by_attributes(reader, variable, role);
    bool coarse = reader->shape && netcdf_size(variable) < reader->count; /* such as one time a profile */
    return rank != NO_MATCH && coarse ? rank + 300 : rank;
}

static Status assign(Context *ctx, Reader *reader, Role role)
{
    const NetcdfVariable *best = NULL, *rival = NULL;
    int best_rank = NO_MATCH;
    for (size_t n = 0; n < reader->file->count; n++) {
        const NetcdfVariable *variable = &reader->file->variables[n];
        int rank = rank_of(reader, variable, role);
        if (rank < best_rank) {
            best = variable;
            best_rank = rank;
            rival = NULL;
        } else if (rank == best_rank && rank != NO_MATCH) {
            rival = variable;
        }
    }
    if (rival && !(role == ROLE_PRESSURE && reader->variables[ROLE_DEPTH]))
        return fail(ctx, BAD_FILE,
                    "\"%s\" and \"%s\" could both be the %s; choose with columns = {%s = \"%s\"}", best->path,
                    rival->path, role_names[role], role_names[role], best->path);
    reader->variables[role] = rival ? NULL : best;
    reader->log->has[role] = reader->variables[role];
    return OK;
}

static void find_ragged_array(Reader *reader)
{
    for (size_t n = 0; reader->shape->rank == 1 && n < reader->file->count; n++) {
        const NetcdfVariable *variable = &reader->file->variables[n];
        const NetcdfDimension *samples = reader->shape->dimensions;
        if (variable->rank != 1 || !netcdf_is_numeric(variable) || netcdf_size(variable) > TRACK_ROW_LIMIT)
            continue;
        bool along_samples = variable->dimensions[0].id == samples->id;
        const char *named = netcdf_text(variable, along_samples ? "instance_dimension" : "sample_dimension");
        if (*named && along_samples != (strcmp(named, samples->name) == 0)) {
            reader->tie = variable;
            reader->instance_dimension = along_samples ? named : variable->dimensions[0].name;
        }
    }
}

/* The tie holds each sample's instance, or else how many samples each instance has. */
static Status read_instances(Context *ctx, Reader *reader)
{
    double *numbers = reader->instances = netcdf_read_all(ctx, reader->tie, AS_COORDINATE, &reader->arena);
    if (!numbers)
        return ctx->status;
    if (reader->tie->dimensions[0].id == reader->shape->dimensions[0].id)
        return OK;
    reader->instances = TAKE(ctx, &reader->arena, double, reader->count);
    TRY(reader->arena.status);
    size_t sample = 0;
    for (size_t instance = 0; instance < netcdf_size(reader->tie); instance++) {
        if (numbers[instance] > (double)(reader->count - sample))
            return fail(ctx, BAD_FILE, "\"%s\" counts more samples than there are", reader->tie->name);
        for (size_t end = sample + (size_t)fmax(numbers[instance], 0); sample < end; sample++)
            reader->instances[sample] = (double)instance;
    }
    for (; sample < reader->count; sample++)
        reader->instances[sample] = NAN;
    return OK;
}

static bool varies_along(const Reader *reader, const NetcdfVariable *variable, int place)
{
    for (int d = 0; variable && d < variable->rank; d++)
        if (variable->dimensions[d].length > 1 && place_of(reader, &variable->dimensions[d]) == place)
            return true;
    return false;
}

/* Along a track both coordinates of a position change together, and time with them. */
static Status refuse_grid(Context *ctx, const Reader *reader)
{
    const NetcdfVariable *const *variables = reader->variables, *time = variables[ROLE_TIME];
    bool degrees = variables[ROLE_LAT] && variables[ROLE_LON], gridded = false;
    const NetcdfVariable *east = variables[degrees ? ROLE_LON : ROLE_X],
                         *north = variables[degrees ? ROLE_LAT : ROLE_Y];
    int timeless = 0;
    for (int place = 0; east && north && place < reader->shape->rank; place++) {
        gridded |= varies_along(reader, east, place) != varies_along(reader, north, place);
        timeless += varies_along(reader, east, place) && !varies_along(reader, time, place);
    }
    if (gridded || timeless > 1)
        return fail(ctx, BAD_FILE, "\"%s\" is on a grid, not along a track; read it with Field.read",
                    reader->shape->name);
    return OK;
}

static Status find_variables(Context *ctx, Reader *reader)
{
    Log *log = reader->log;
    for (size_t n = 0; n < reader->file->count; n++) {
        const NetcdfVariable *variable = &reader->file->variables[n];
        if (variable->rank > 0 && netcdf_is_numeric(variable) && !strcasestr(variable->name, "qc"))
            log_offer(log, variable->path);
    }
    static const Role shapes[] = {ROLE_VALUE, ROLE_LAT, ROLE_X, ROLE_DEPTH, ROLE_PRESSURE};
    for (size_t n = 0; n < (log->alone ? 1 : COUNT_OF(shapes)) && !reader->shape; n++) {
        TRY(assign(ctx, reader, shapes[n]));
        reader->shape = reader->variables[shapes[n]];
    }
    if (!reader->shape)
        return log_check_roles(ctx, log);
    reader->count = netcdf_size(reader->shape);
    find_ragged_array(reader);
    for (Role role = ROLE_DEPTH; role <= ROLE_TIME; role++) {
        const char *wanted = log->request->columns[role];
        if (wanted ? *wanted : role != ROLE_FLAG && role_is_sought(log->request, role))
            TRY(assign(ctx, reader, role));
    }
    TRY(refuse_grid(ctx, reader));
    return log_check_roles(ctx, log);
}

/* All of a role's numbers in our units. The array is the arena's; NULL on failure. */
static double *read_numbers(Context *ctx, Reader *reader, Role role, Arena *arena)
{
    const NetcdfVariable *variable = reader->variables[role];
    const char *units = reader->log->request->units[role];
    if (role == ROLE_TIME && !units && cf_time_has_dates(variable)) {
        CfTimes times;
        bool whole = cf_time_read(ctx, variable, arena, &times) == OK;
        if (whole && times.count != netcdf_size(variable))
            context_record(ctx, BAD_FILE, "\"%s\" does not hold one time for each sample", variable->name);
        return whole && times.count == netcdf_size(variable) ? times.seconds : NULL;
    }
    Conversion *conversion = &reader->conversions[role];
    if (conversion_for_role(ctx, reader->log->path, role, units ? units : netcdf_text(variable, "units"),
                            conversion) != OK)
        return NULL;
    const char *positive = netcdf_text(variable, "positive");
    if (role == ROLE_DEPTH && !units && conversion->measure != MEASURE_PRESSURE &&
        (*positive ? units_mention(positive, "up")
                   : name_is_listed("height altitude", netcdf_text(variable, "standard_name"))))
        conversion->scale = -fabs(conversion->scale);
    double *numbers = netcdf_read_all(ctx, variable, role == ROLE_VALUE ? AS_DATA : AS_COORDINATE, arena);
    for (size_t n = 0, count = netcdf_size(variable); numbers && n < count; n++)
        numbers[n] = log_is_missing(reader->log, numbers[n]) ? NAN : conversion_apply(conversion, numbers[n]);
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
    else if (role == ROLE_PRESSURE && !reader->variables[ROLE_DEPTH])
        sample->point[Z] = number;
    else if (role == ROLE_PRESSURE && isnan(sample->point[Z]) &&
             reader->conversions[ROLE_DEPTH].measure != MEASURE_PRESSURE)
        sample->point[Z] = depth_from_pressure(number, sample->lat);
}

/* Reads a role into the samples, or, given a flag variable, marks those that it rules out. */
static Status spread(Context *ctx, Reader *reader, Role role, const NetcdfVariable *flag)
{
    Arena scratch = {0};
    const NetcdfVariable *variable = flag ? flag : reader->variables[role];
    const double *numbers =
        flag ? flags_read(ctx, flag, reader->log, &scratch) : read_numbers(ctx, reader, role, &scratch);
    for (size_t sample = 0; numbers && sample < reader->count; sample++) {
        size_t index = index_for(reader, variable, sample);
        double number = index == SIZE_MAX ? NAN : numbers[index];
        if (flag)
            reader->flagged[sample] |= number == 1;
        else
            store(reader, role, number, &reader->log->samples[sample]);
    }
    Status status = numbers ? check_interrupt(ctx) : ctx->status;
    arena_free(&scratch);
    return status;
}

static Status apply_flags(Context *ctx, Reader *reader)
{
    if (reader->log->request->columns[ROLE_FLAG])
        return reader->variables[ROLE_FLAG] ? spread(ctx, reader, ROLE_FLAG, reader->variables[ROLE_FLAG])
                                            : OK;
    Role vertical = reader->variables[ROLE_DEPTH] ? ROLE_DEPTH : ROLE_PRESSURE;
    const Role judged[] = {ROLE_VALUE, vertical, ROLE_LAT, ROLE_LON, ROLE_TIME};
    for (size_t n = 0; n < reader->file->count; n++) {
        const NetcdfVariable *flag = &reader->file->variables[n];
        bool applies = false;
        for (size_t r = 0; r < COUNT_OF(judged); r++)
            applies |= reader->variables[judged[r]] && flags_belong_to(flag, reader->variables[judged[r]]);
        if (applies && covers_samples(reader, flag))
            TRY(spread(ctx, reader, ROLE_FLAG, flag));
    }
    return OK;
}

/* Each of several trajectories is a segment. */
static void segment_by_trajectory(Reader *reader)
{
    for (size_t n = 0; n < reader->file->count; n++) {
        NetcdfVariable identifier = reader->file->variables[n];
        if (identifier.rank == 0 || strcmp(netcdf_text(&identifier, "cf_role"), "trajectory_id") != 0)
            continue;
        identifier.rank = 1; /* without the characters of a name */
        if (!covers_samples(reader, &identifier) ||
            (netcdf_size(&identifier) == reader->count && !reader->tie))
            continue;
        for (size_t sample = 0; sample < reader->count; sample++)
            store(reader, ROLE_SEGMENT, (double)index_for(reader, &identifier, sample),
                  &reader->log->samples[sample]);
    }
}

static Status read_samples(Context *ctx, Reader *reader)
{
    /* The pressure comes after the depth and the latitude, to fill in where the depth is missing. */
    static const Role order[] = {ROLE_VALUE, ROLE_DEPTH,    ROLE_X,  ROLE_Y,       ROLE_LAT,
                                 ROLE_LON,   ROLE_PRESSURE, ROLE_SD, ROLE_SEGMENT, ROLE_TIME};
    Log *log = reader->log;
    TRY(find_variables(ctx, reader));
    TRY(log_reserve(ctx, log, reader->count));
    if (reader->count == 0)
        return OK;
    reader->flagged = TAKE(ctx, &reader->arena, bool, reader->count);
    TRY(reader->arena.status);
    if (reader->tie)
        TRY(read_instances(ctx, reader));
    for (size_t sample = 0; sample < reader->count; sample++)
        log->samples[sample] = sample_unknown();
    segment_by_trajectory(reader);
    for (size_t n = 0; n < COUNT_OF(order); n++)
        if (reader->variables[order[n]])
            TRY(spread(ctx, reader, order[n], NULL));
    TRY(apply_flags(ctx, reader));
    log_note_units(log, reader->conversions);

    for (size_t row = 0; row < reader->count; row++) {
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
    return OK;
}

static Status read_file(Context *ctx, const NetcdfFile *file, void *result)
{
    Log *log = result;
    Reader reader = {.log = log, .file = file};
    Status status = read_samples(ctx, &reader);
    const NetcdfVariable *value = reader.variables[ROLE_VALUE];
    const char *units = log->request->units[ROLE_VALUE];
    snprintf(log->name, LABEL_SIZE, "%s", value ? value->name : "");
    snprintf(log->units, LABEL_SIZE, "%s", units ? units : netcdf_text(value, "units"));
    arena_free(&reader.arena);
    return status;
}

Status log_read_netcdf(Context *ctx, Log *log)
{
    return netcdf_read_file(ctx, log->path, read_file, log);
}
