#include "io/track/netcdf_layout.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/netcdf/values.h"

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
    bool same_length = layout->shape->rank > 0 && dimension->length == layout->shape->dimensions[0].length &&
                       name_is_listed("LATITUDE LONGITUDE POSITION", dimension->name);
    return place < 0 && same_length ? 0 : place;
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

/* The variables that go with the samples become the header's columns; all do while there is no shape. The
 * last dimension of a variable of characters may run along a word. */
static void list_columns(NetcdfLayout *layout)
{
    Header *header = &layout->header;
    header->count = 0;
    for (size_t n = 0; n < layout->file->count; n++) {
        const NetcdfVariable *variable = &layout->file->variables[n];
        NetcdfVariable words = *variable;
        words.rank -= variable->type == NC_CHAR && variable->rank > 1;
        if (layout->shape && !netcdf_layout_covers(layout, &words))
            continue;
        layout->listed[header->count] = n;
        Column *column = &header->columns[header->count++];
        const char *standard_name = netcdf_text(variable, "standard_name");
        *column = (Column){
            .standard_name = standard_name,
            .axis = netcdf_text(variable, "axis"),
            .ancillary = netcdf_text(variable, "ancillary_variables"),
            .is_coordinate = name_is_listed(netcdf_text(layout->shape, "coordinates"), variable->name),
            .is_coarse = netcdf_size(variable) < layout->count,
            .is_scalar = variable->rank == 0,
            .is_text = !netcdf_is_numeric(variable),
            .is_flag = netcdf_attribute(variable, "flag_meanings") || strstr(standard_name, "quality_flag"),
        };
        heading_parse(variable->name, &column->heading);
        snprintf(column->heading.text, sizeof column->heading.text, "%s", variable->path);
        if (*netcdf_text(variable, "units"))
            snprintf(column->heading.units, LABEL_SIZE, "%s", netcdf_text(variable, "units"));
    }
    for (Role role = 0; role < ROLES; role++)
        header->of[role] = NO_COLUMN;
}

const NetcdfVariable *netcdf_layout_variable(const NetcdfLayout *layout, Role role)
{
    int column = layout->header.of[role];
    return column == NO_COLUMN ? NULL : &layout->file->variables[layout->listed[column]];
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

/* Along a track both coordinates of a position change together, and time with them. A dimension along which
 * neither the place nor the time changes holds several quantities. */
static Status check_dimensions(Context *ctx, const NetcdfLayout *layout)
{
    const bool *has = layout->log->has, degrees = has[ROLE_LAT] && has[ROLE_LON];
    const NetcdfVariable *shape = layout->shape, *time = netcdf_layout_variable(layout, ROLE_TIME),
                         *east = netcdf_layout_variable(layout, degrees ? ROLE_LON : ROLE_X),
                         *north = netcdf_layout_variable(layout, degrees ? ROLE_LAT : ROLE_Y);
    bool gridded = false;
    int timeless = 0;
    for (int place = 0; east && north && place < shape->rank; place++) {
        gridded |= varies_along(layout, east, place) != varies_along(layout, north, place);
        timeless += varies_along(layout, east, place) && !varies_along(layout, time, place);
    }
    if (gridded || timeless > 1)
        return fail(ctx, BAD_FILE, "\"%s\" is on a grid, not along a track; read it with Field.read",
                    shape->name);
    TRY(log_check_roles(ctx, layout->log));
    for (int place = 0; shape->rank > 1 && place < shape->rank; place++) {
        const NetcdfDimension *dimension = &shape->dimensions[place];
        bool placed =
            dimension->length < 2 || (layout->tie_count > 0 && layout->ties->elements.id == dimension->id);
        for (Role role = ROLE_DEPTH; role <= ROLE_TIME; role++)
            placed |= (role <= ROLE_LON || role == ROLE_TIME) &&
                      varies_along(layout, netcdf_layout_variable(layout, role), place);
        if (!placed)
            return fail(ctx, BAD_FILE,
                        "\"%s\" mixes %zu quantities or sensors along \"%s\", where neither place nor time "
                        "changes; save the one that is wanted as a variable of its own",
                        shape->name, dimension->length, dimension->name);
    }
    return OK;
}

Status netcdf_layout_find(Context *ctx, NetcdfLayout *layout, Arena *arena)
{
    static const Role shapes[] = {ROLE_VALUE, ROLE_LAT, ROLE_X, ROLE_DEPTH, ROLE_PRESSURE};
    Log *log = layout->log;
    const TableRequest *request = log->request;
    Header *header = &layout->header;
    header->columns = TAKE(ctx, arena, Column, layout->file->count);
    layout->listed = TAKE(ctx, arena, size_t, layout->file->count);
    TRY(arena->status);
    list_columns(layout);
    for (size_t n = 0; n < (request->alone && !request->waypoints ? 1 : COUNT_OF(shapes)) && !layout->shape;
         n++) {
        TRY(roles_assign_one(ctx, header, shapes[n], request->columns[shapes[n]]));
        layout->shape = netcdf_layout_variable(layout, shapes[n]);
    }
    if (layout->shape) {
        layout->count = netcdf_size(layout->shape);
        find_ties(layout);
        list_columns(layout);
        TRY(roles_assign(ctx, header, request, ""));
    }
    for (Role role = ROLE_DATE; role < ROLES; role++) /* a time is one variable */
        header->of[role] = NO_COLUMN;
    log_describe(log, header);
    return layout->shape ? check_dimensions(ctx, layout) : log_check_roles(ctx, log);
}
