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

/* The tie along whose instances a variable lies, or -1. */
static int level_of(const NetcdfLayout *layout, const NetcdfVariable *variable)
{
    for (int level = 0; level < layout->tie_count && variable->rank == 1; level++)
        if (variable->dimensions[0].id == layout->ties[level].instances.id)
            return level;
    return -1;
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
            return level_of(layout, variable) >= 0 && netcdf_size(variable) <= TRACK_ROW_LIMIT;
    return netcdf_size(variable) <= layout->count;
}

static size_t follow_ties(const NetcdfLayout *layout, int level, size_t index)
{
    for (const Tie *tie = layout->ties; tie <= layout->ties + level; tie++) {
        double instance = tie->instance_of[index];
        if (!(instance >= 0 && instance < (double)tie->instances.length))
            return SIZE_MAX;
        index = (size_t)instance;
    }
    return index;
}

size_t netcdf_layout_index(const NetcdfLayout *layout, const NetcdfVariable *variable, size_t sample)
{
    size_t at[NETCDF_MAX_RANK] = {0}, index = 0;
    for (int d = layout->shape->rank - 1; d >= 0; d--) {
        at[d] = sample % layout->shape->dimensions[d].length;
        sample /= layout->shape->dimensions[d].length;
    }
    int level = level_of(layout, variable);
    if (level >= 0)
        return follow_ties(layout, level,
                           at[netcdf_dimension_index(layout->shape, layout->ties->elements.id)]);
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
    if (!netcdf_is_numeric(variable) &&
        !(role == ROLE_FLAG && (variable->type == NC_CHAR || variable->type == NC_STRING)))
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
    if (role == ROLE_SD && heading_is_sd_of(&heading, &value))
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

static const NetcdfDimension *find_dimension(const NetcdfVariable *near, const char *name)
{
    for (const NetcdfVariable *each = near->file->variables; each < near->file->variables + near->file->count;
         each++)
        for (int d = 0; d < each->rank && each->group == near->group; d++)
            if (strcmp(each->dimensions[d].name, name) == 0)
                return &each->dimensions[d];
    return NULL;
}

/* Adds the tie that the elements of a dimension have, if they have one. */
static bool add_tie(NetcdfLayout *layout, const NetcdfDimension *elements)
{
    for (size_t n = 0; n < layout->file->count; n++) {
        const NetcdfVariable *variable = &layout->file->variables[n];
        if (variable->rank != 1 || !netcdf_is_numeric(variable) || netcdf_size(variable) > TRACK_ROW_LIMIT)
            continue;
        const NetcdfDimension *instances = NULL;
        if (variable->dimensions[0].id == elements->id)
            instances = find_dimension(variable, netcdf_text(variable, "instance_dimension"));
        else if (strcmp(netcdf_text(variable, "sample_dimension"), elements->name) == 0)
            instances = variable->dimensions;
        if (instances && instances->id != elements->id &&
            netcdf_dimension_index(layout->shape, instances->id) < 0) {
            layout->ties[layout->tie_count++] = (Tie){variable, *elements, *instances, NULL};
            return true;
        }
    }
    return false;
}

static void find_ties(NetcdfLayout *layout)
{
    for (int d = 0; d < layout->shape->rank && layout->tie_count == 0; d++)
        if (add_tie(layout, &layout->shape->dimensions[d]))
            add_tie(layout, &layout->ties[0].instances);
}

static Status read_tie(Context *ctx, Tie *tie, Arena *arena)
{
    double *numbers = tie->instance_of = netcdf_read_all(ctx, tie->variable, AS_COORDINATE, arena);
    if (!numbers)
        return ctx->status;
    if (tie->variable->dimensions[0].id == tie->elements.id)
        return OK;
    size_t element = 0, count = tie->elements.length;
    if (count > TRACK_ROW_LIMIT)
        return fail(ctx, BAD_FILE, "\"%s\" is longer than the limit of %d", tie->elements.name,
                    TRACK_ROW_LIMIT);
    tie->instance_of = TAKE(ctx, arena, double, count);
    TRY(arena->status);
    for (size_t instance = 0; instance < tie->instances.length; instance++) {
        if (numbers[instance] > (double)(count - element))
            return fail(ctx, BAD_FILE, "\"%s\" counts more samples than there are", tie->variable->name);
        for (size_t end = element + (size_t)fmax(numbers[instance], 0); element < end; element++)
            tie->instance_of[element] = (double)instance;
    }
    for (; element < count; element++)
        tie->instance_of[element] = NAN;
    return OK;
}

Status netcdf_layout_read_ties(Context *ctx, NetcdfLayout *layout, Arena *arena)
{
    for (int level = 0; level < layout->tie_count; level++)
        TRY(read_tie(ctx, &layout->ties[level], arena));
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
    for (size_t n = 0; n < (log->alone && !log->request->waypoints ? 1 : COUNT_OF(shapes)) && !layout->shape;
         n++) {
        TRY(assign(ctx, layout, shapes[n]));
        layout->shape = layout->variables[shapes[n]];
    }
    if (!layout->shape)
        return log_check_roles(ctx, log);
    layout->count = netcdf_size(layout->shape);
    find_ties(layout);
    for (Role role = ROLE_DEPTH; role <= ROLE_TIME; role++) {
        const char *wanted = log->request->columns[role];
        if (wanted ? *wanted : role != ROLE_FLAG && role_is_sought(log->request, role))
            TRY(assign(ctx, layout, role));
    }
    TRY(refuse_grid(ctx, layout));
    return log_check_roles(ctx, log);
}
