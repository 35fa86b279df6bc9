#include "io/track/netcdf_layout.h"

#include <math.h>
#include <string.h>

#include "io/netcdf/values.h"
#include "io/track/names.h"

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

static bool is_by_instance(const NetcdfLayout *layout, const NetcdfVariable *variable)
{
    return layout->tie && variable->rank == 1 &&
           strcmp(variable->dimensions[0].name, layout->instance_dimension) == 0;
}

/* Where a dimension comes among the samples', or -1. OceanSITES files give positions dimensions of their
 * own, as long as the time's. */
static int place_of(const NetcdfLayout *layout, const NetcdfDimension *dimension)
{
    int place = netcdf_dimension_index(layout->shape, dimension->id);
    bool twin = layout->shape->rank > 0 && dimension->length == layout->shape->dimensions[0].length &&
                name_is_listed("LATITUDE LONGITUDE POSITION", dimension->name);
    return place < 0 && twin ? 0 : place;
}

bool netcdf_layout_covers(const NetcdfLayout *layout, const NetcdfVariable *variable)
{
    for (int d = 0; d < variable->rank; d++)
        if (variable->dimensions[d].length != 1 && place_of(layout, &variable->dimensions[d]) < 0)
            return is_by_instance(layout, variable) && netcdf_size(variable) <= TRACK_ROW_LIMIT;
    return netcdf_size(variable) <= layout->count;
}

size_t netcdf_layout_index(const NetcdfLayout *layout, const NetcdfVariable *variable, size_t sample)
{
    if (is_by_instance(layout, variable)) {
        double instance = layout->instances[sample];
        return instance >= 0 && instance < (double)variable->dimensions[0].length ? (size_t)instance
                                                                                  : SIZE_MAX;
    }
    size_t at[NETCDF_MAX_RANK] = {0}, index = 0;
    for (int d = layout->shape->rank - 1; d >= 0; d--) {
        at[d] = sample % layout->shape->dimensions[d].length;
        sample /= layout->shape->dimensions[d].length;
    }
    for (int d = 0; d < variable->rank; d++)
        if (variable->dimensions[d].length != 1)
            index = index * variable->dimensions[d].length + at[place_of(layout, &variable->dimensions[d])];
    return index;
}

static int rank_by_attributes(const NetcdfLayout *layout, const NetcdfVariable *variable, Role role)
{
    if (!cf_signs[role].axis ||
        !(name_is_listed(cf_signs[role].standard_names, netcdf_text(variable, "standard_name")) ||
          name_is_listed(cf_signs[role].axis, netcdf_text(variable, "axis")) ||
          name_is_listed(cf_signs[role].units, netcdf_text(variable, "units"))))
        return NO_MATCH;
    if (role == ROLE_DEPTH && role_is_sought(layout->log->request, ROLE_PRESSURE) &&
        name_is_listed(cf_signs[ROLE_PRESSURE].standard_names, netcdf_text(variable, "standard_name")))
        return NO_MATCH; /* Argo's pressures are its Z axis */
    if (layout->shape && name_is_listed(netcdf_text(layout->shape, "coordinates"), variable->name))
        return 100;
    /* A vehicle's altitude is above the sea bed, unless the file makes it the vertical axis. */
    bool altitude = role == ROLE_DEPTH && strcmp(netcdf_text(variable, "standard_name"), "depth") != 0;
    return altitude && !*netcdf_text(variable, "axis") ? NO_MATCH : 200;
}

static int rank_of(const NetcdfLayout *layout, const NetcdfVariable *variable, Role role)
{
    const char *wanted = layout->log->request->columns[role];
    if (!netcdf_is_numeric(variable) && !(role == ROLE_FLAG && variable->type == NC_CHAR))
        return NO_MATCH;
    if (layout->shape && !netcdf_layout_covers(layout, variable))
        return NO_MATCH;
    Heading heading, value;
    heading_parse(variable->name, &heading);
    if (wanted) {
        int rank = strcmp(variable->path, wanted) == 0 ? -1 : heading_rank_named(&heading, wanted);
        heading_parse(netcdf_text(variable, "standard_name"), &heading);
        return rank != NO_MATCH ? rank : heading_rank_named(&heading, wanted) != NO_MATCH ? 100 : NO_MATCH;
    }
    heading_parse(layout->shape ? layout->shape->name : "", &value);
    if (role == ROLE_SD && heading_rank_companion(&heading, role, &value) != NO_MATCH)
        return -1;
    int rank = heading_rank_usual(&heading, role);
    rank = rank != NO_MATCH ? rank : rank_by_attributes(layout, variable, role);
    bool coarse = layout->shape && netcdf_size(variable) < layout->count; /* such as one time a profile */
    return rank != NO_MATCH && coarse ? rank + 300 : rank;
}

static Status assign(Context *ctx, NetcdfLayout *layout, Role role)
{
    const NetcdfVariable *best = NULL, *rival = NULL;
    int best_rank = NO_MATCH;
    for (size_t n = 0; n < layout->file->count; n++) {
        const NetcdfVariable *variable = &layout->file->variables[n];
        int rank = rank_of(layout, variable, role);
        if (rank < best_rank) {
            best = variable;
            best_rank = rank;
            rival = NULL;
        } else if (rank == best_rank && rank != NO_MATCH) {
            rival = variable;
        }
    }
    if (rival && !(role == ROLE_PRESSURE && layout->variables[ROLE_DEPTH]))
        return fail(ctx, BAD_FILE,
                    "\"%s\" and \"%s\" could both be the %s; choose with columns = {%s = \"%s\"}", best->path,
                    rival->path, role_names[role], role_names[role], best->path);
    layout->variables[role] = rival ? NULL : best;
    layout->log->has[role] = layout->variables[role];
    return OK;
}

static void find_ragged_array(NetcdfLayout *layout)
{
    for (size_t n = 0; layout->shape->rank == 1 && n < layout->file->count; n++) {
        const NetcdfVariable *variable = &layout->file->variables[n];
        const NetcdfDimension *samples = layout->shape->dimensions;
        if (variable->rank != 1 || !netcdf_is_numeric(variable) || netcdf_size(variable) > TRACK_ROW_LIMIT)
            continue;
        bool along_samples = variable->dimensions[0].id == samples->id;
        const char *named = netcdf_text(variable, along_samples ? "instance_dimension" : "sample_dimension");
        if (*named && along_samples != (strcmp(named, samples->name) == 0)) {
            layout->tie = variable;
            layout->instance_dimension = along_samples ? named : variable->dimensions[0].name;
        }
    }
}

/* The tie holds each sample's instance, or else how many samples each instance has. */
Status netcdf_layout_read_instances(Context *ctx, NetcdfLayout *layout, Arena *arena)
{
    double *numbers = layout->instances = netcdf_read_all(ctx, layout->tie, AS_COORDINATE, arena);
    if (!numbers)
        return ctx->status;
    if (layout->tie->dimensions[0].id == layout->shape->dimensions[0].id)
        return OK;
    layout->instances = TAKE(ctx, arena, double, layout->count);
    TRY(arena->status);
    size_t sample = 0;
    for (size_t instance = 0; instance < netcdf_size(layout->tie); instance++) {
        if (numbers[instance] > (double)(layout->count - sample))
            return fail(ctx, BAD_FILE, "\"%s\" counts more samples than there are", layout->tie->name);
        for (size_t end = sample + (size_t)fmax(numbers[instance], 0); sample < end; sample++)
            layout->instances[sample] = (double)instance;
    }
    for (; sample < layout->count; sample++)
        layout->instances[sample] = NAN;
    return OK;
}

static bool varies_along(const NetcdfLayout *layout, const NetcdfVariable *variable, int place)
{
    for (int d = 0; variable && d < variable->rank; d++)
        if (variable->dimensions[d].length > 1 && place_of(layout, &variable->dimensions[d]) == place)
            return true;
    return false;
}

/* Along a track both coordinates of a position change together, and time with them. */
static Status refuse_grid(Context *ctx, const NetcdfLayout *layout)
{
    const NetcdfVariable *const *variables = layout->variables, *time = variables[ROLE_TIME];
    bool degrees = variables[ROLE_LAT] && variables[ROLE_LON], gridded = false;
    const NetcdfVariable *east = variables[degrees ? ROLE_LON : ROLE_X],
                         *north = variables[degrees ? ROLE_LAT : ROLE_Y];
    int timeless = 0;
    for (int place = 0; east && north && place < layout->shape->rank; place++) {
        gridded |= varies_along(layout, east, place) != varies_along(layout, north, place);
        timeless += varies_along(layout, east, place) && !varies_along(layout, time, place);
    }
    if (gridded || timeless > 1)
        return fail(ctx, BAD_FILE, "\"%s\" is on a grid, not along a track; read it with Field.read",
                    layout->shape->name);
    return OK;
}

Status netcdf_layout_find(Context *ctx, NetcdfLayout *layout)
{
    Log *log = layout->log;
    for (size_t n = 0; n < layout->file->count; n++) {
        const NetcdfVariable *variable = &layout->file->variables[n];
        if (variable->rank > 0 && netcdf_is_numeric(variable) && !strcasestr(variable->name, "qc"))
            log_offer(log, variable->path);
    }
    static const Role shapes[] = {ROLE_VALUE, ROLE_LAT, ROLE_X, ROLE_DEPTH, ROLE_PRESSURE};
    for (size_t n = 0; n < (log->alone ? 1 : COUNT_OF(shapes)) && !layout->shape; n++) {
        TRY(assign(ctx, layout, shapes[n]));
        layout->shape = layout->variables[shapes[n]];
    }
    if (!layout->shape)
        return log_check_roles(ctx, log);
    layout->count = netcdf_size(layout->shape);
    find_ragged_array(layout);
    for (Role role = ROLE_DEPTH; role <= ROLE_TIME; role++) {
        const char *wanted = log->request->columns[role];
        if (wanted ? *wanted : role != ROLE_FLAG && role_is_sought(log->request, role))
            TRY(assign(ctx, layout, role));
    }
    TRY(refuse_grid(ctx, layout));
    return log_check_roles(ctx, log);
}
