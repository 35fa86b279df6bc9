#include "io/mesh/variable.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "io/forecast/roles.h"
#include "io/forecast/variables.h"
#include "io/netcdf/cf_time.h"

#define LAYER_DIMENSIONS "*lay* *lev* *interface* *sigma* nvrt nz* num_v_nodes"

static int dimension_role(const MeshVariable *opened, const Request *request, int d)
{
    const NetcdfVariable *variable = opened->layout.variable;
    const char *name = variable->dimensions[d].name;
    if (strcmp(name, opened->topology.dimension[opened->location]->name) == 0)
        return X;
    for (int role = Z; role <= TIME; role++)
        if (request->axes[role] && strcmp(request->axes[role], name) == 0)
            return role;
    int role = role_by_attributes(coordinate_variable(variable, d));
    if (role == NO_ROLE)
        role = matches(name, LAYER_DIMENSIONS) ? Z : role_by_name(name);
    return role >= Z && !request->axes[role] ? role : NO_ROLE;
}

static Status follow_selection(Context *ctx, const Request *request, Layout *layout, bool *selected)
{
    const NetcdfVariable *variable = layout->variable;
    for (int n = 0; n < NETCDF_MAX_RANK && request->select[n].dimension; n++) {
        const Selection *selection = &request->select[n];
        int d = netcdf_dimension_named(variable, selection->dimension);
        if (d < 0)
            return fail(ctx, BAD_INPUT, "%s has no dimension \"%s\"", variable->path, selection->dimension);
        if (selection->index >= variable->dimensions[d].length)
            return fail(ctx, BAD_INPUT, "select: %s runs from 1 to %zu", selection->dimension,
                        variable->dimensions[d].length);
        layout->fixed[d] = selection->index;
        selected[d] = true;
    }
    return OK;
}

static Status find_dimensions(Context *ctx, const Request *request, MeshVariable *opened)
{
    Layout *layout = &opened->layout;
    const NetcdfVariable *variable = layout->variable;
    bool selected[NETCDF_MAX_RANK] = {false};
    TRY(follow_selection(ctx, request, layout, selected));
    for (int d = 0; d < variable->rank; d++) {
        const NetcdfDimension *dimension = &variable->dimensions[d];
        int role = dimension_role(opened, request, d);
        if (dimension->length == 0)
            return fail(ctx, BAD_FILE, "%s has no values: its dimension %s is empty", variable->path,
                        dimension->name);
        if (selected[d] && role != NO_ROLE)
            return fail(ctx, BAD_INPUT, "select: %s is an axis; give a range, or depths = {...}",
                        dimension->name);
        if (role != NO_ROLE && layout->dimension[role] < 0)
            layout->dimension[role] = d;
        else if (!selected[d] && dimension->length > 1)
            return fail(ctx, BAD_FILE,
                        "%s has %zu values along %s; pick one with select = {%s = 1}, or say what it is with "
                        "axes = {z = \"%s\"} or {time = \"%s\"}",
                        variable->path, dimension->length, dimension->name, dimension->name, dimension->name,
                        dimension->name);
    }
    const NetcdfDimension *mesh = opened->topology.dimension[opened->location];
    if (layout_length(layout, X) != mesh->length)
        return fail(ctx, BAD_FILE,
                    "%s has %zu points along %s, and the mesh has %zu; both must be of one run",
                    variable->path, layout_length(layout, X), mesh->name, mesh->length);
    return OK;
}

/* FVCOM's days in single precision are minutes apart, so its dates as text come first, if they are UTC. */
static const NetcdfVariable *find_time(const Layout *layout)
{
    const NetcdfFile *file = layout->variable->file;
    const NetcdfVariable *text = netcdf_find(file, "Times"), *found = NULL;
    const char *dimension = layout_name(layout, TIME);
    for (size_t n = 0; n < file->count; n++) {
        const NetcdfVariable *other = &file->variables[n];
        if (other->rank == 1 && netcdf_dimension_named(other, dimension) == 0 && netcdf_is_numeric(other) &&
            role_of(other) == TIME && strcmp(other->name, "Itime2") != 0 &&
            (!found || strcmp(other->name, dimension) == 0))
            found = other;
    }
    bool has_text =
        !*layout->epoch && text && cf_time_is_text(text) && netcdf_dimension_named(text, dimension) == 0 &&
        (!netcdf_attribute(text, "time_zone") || matches(netcdf_text(text, "time_zone"), "UTC GMT"));
    return has_text && (!found || found->type == NC_FLOAT || strcmp(found->name, "Itime") == 0) ? text
                                                                                                : found;
}

/* SCHISM's base_date is the year, month, day and hour of the start, and the hours that its clock is behind
 * UTC. Gives those hours, or NaN, and the start as text. */
static double read_base_date(const NetcdfVariable *time, char start[static 48])
{
    const char *text = netcdf_text(time, "base_date");
    double date[5];
    *start = '\0';
    for (size_t n = 0; n < COUNT_OF(date); n++) {
        char *end;
        date[n] = strtod(text, &end);
        if (end == text || !(fabs(date[n]) < 1e4))
            return NAN;
        text = end;
    }
    int minutes = (int)round(60 * date[3]), behind = (int)round(60 * date[4]);
    text_append(start, 48, "%04d-%02d-%02dT%02d:%02d%c%02d:%02d", (int)date[0], (int)date[1], (int)date[2],
                minutes / 60, minutes % 60, behind > 0 ? '-' : '+', abs(behind) / 60, abs(behind) % 60);
    return date[4];
}

/* SCHISM counts seconds, though older versions do not say so. Newer ones copy the hours behind UTC into the
 * units, where they mean hours ahead. */
static void follow_schism(MeshVariable *opened)
{
    Layout *layout = &opened->layout;
    const NetcdfVariable *time = layout->coordinate[TIME];
    const char *units = netcdf_text(time, "units"), *clock = strchr(units, ':');
    char start[48], zone[16] = "";
    double behind = read_base_date(time, start);
    if (fabs(behind) >= 1)
        text_append(zone, sizeof zone, "%+03d", (int)behind);
    bool wrong_sign = *zone && clock && strstr(clock, zone);
    if (!time || !topology_is_schism(time->file) || (*units && !wrong_sign))
        return;
    snprintf(opened->time_text, sizeof opened->time_text, "seconds%s%s", *start ? " since " : "", start);
    opened->time_units = (NetcdfAttribute){.name = "units", .type = NC_CHAR, .text = opened->time_text};
    opened->time = *time;
    opened->time.attributes = &opened->time_units;
    opened->time.attribute_count = 1;
    layout->coordinate[TIME] = &opened->time;
}

/* FVCOM counts "days since 0.0" in a run without dates. */
static bool has_dates(const Layout *layout)
{
    const NetcdfVariable *time = layout->coordinate[TIME];
    return time && (cf_time_is_text(time) || *layout->epoch ||
                    (cf_time_has_dates(time) && !matches(netcdf_text(time, "units"), "*since?0.0")));
}

Status mesh_variable_open(Context *ctx, const NetcdfVariable *variable, const Request *request,
                          MeshVariable *opened)
{
    *opened = (MeshVariable){.layout = {.variable = variable,
                                        .dimension = {-1, -1, -1, -1},
                                        .epoch = request->epoch ? request->epoch : ""}};
    Layout *layout = &opened->layout;
    if (!topology_find(variable->file, variable, &opened->topology))
        return fail(ctx, BAD_FILE, "%s has no mesh with it; name the file that has, with grid_file = \"...\"",
                    variable->path);
    opened->location = topology_location(&opened->topology, variable);
    if (opened->location == LOCATIONS || !netcdf_is_numeric(variable))
        return fail(
            ctx, BAD_FILE,
            "%s does not hold numbers on the mesh's nodes (%s) or faces (%s); values on edges are not read",
            variable->path, opened->topology.dimension[AT_NODES]->name,
            opened->topology.dimension[AT_FACES]->name);
    TRY(find_dimensions(ctx, request, opened));
    layout->mapping = layout_mapping(variable);
    layout->coordinate[TIME] = layout->dimension[TIME] < 0 ? NULL : find_time(layout);
    follow_schism(opened);
    if (!has_dates(layout))
        layout->coordinate[TIME] = NULL;
    return OK;
}

/* 2 for one with layers and times, 1 for one with times, 0 for the others and -1 for what is not a field. */
static int field_priority(const NetcdfVariable *variable, const Topology *topology)
{
    bool timed = false;
    for (int d = 0; d < variable->rank; d++)
        timed |= role_by_name(variable->dimensions[d].name) == TIME;
    if (topology_location(topology, variable) == LOCATIONS || !netcdf_is_numeric(variable) ||
        geographic_role(variable) != NO_ROLE || variable == topology->corners ||
        matches(variable->name, "x y *_x *_y zcor zCoordinates *_zcc *_zw dryFlag* wetdry_* wet_*"))
        return -1;
    return timed ? 1 + (variable->rank > 2) : 0;
}

static Status choose_unnamed(Context *ctx, const NetcdfFile *file, const char *name,
                             const NetcdfVariable **found)
{
    Topology topology;
    char names[600] = "";
    size_t count = 0;
    bool has_mesh = topology_find(file, NULL, &topology);
    for (int level = 2; has_mesh && level >= 0 && (count == 0 || (*name && level > 0)); level--) {
        for (size_t n = 0; n < file->count; n++) {
            if (field_priority(&file->variables[n], &topology) != level)
                continue;
            *found = &file->variables[n];
            text_append(names, sizeof names, "%s%s", count++ ? ", " : "", (*found)->path);
        }
    }
    if (!*name && count == 1)
        return OK;
    return *name ? fail(ctx, BAD_INPUT, "no variable \"%.256s\". Variables on the mesh: %s", name, names)
                 : fail(ctx, BAD_INPUT, "name the variable to read. Variables on the mesh: %s", names);
}

Status mesh_variable_choose(Context *ctx, const NetcdfFile *file, const Request *request,
                            MeshVariable *chosen)
{
    const char *name = request->variable;
    const NetcdfVariable *variable = netcdf_find(file, name);
    if (!variable && *name)
        variable = variable_by_description(file, name);
    if (!variable)
        TRY(choose_unnamed(ctx, file, name, &variable));
    return mesh_variable_open(ctx, variable, request, chosen);
}

typedef struct {
    const Request *request;
    bool gridded, has_mesh;
} Recognition;

static Status look_for_mesh(Context *ctx, const NetcdfFile *file, void *state)
{
    (void)ctx;
    ((Recognition *)state)->has_mesh = topology_is_schism(file) || topology_find(file, NULL, &(Topology){0});
    return OK;
}

static Status look_for_grid(Context *ctx, const NetcdfFile *file, void *state)
{
    Recognition *found = state;
    found->gridded = variable_choose(&(Context){0}, file, found->request, &(Layout){0}) == OK;
    return look_for_mesh(ctx, file, state);
}

Status mesh_recognise(Context *ctx, const char *path, const Request *request, bool *on_mesh)
{
    Recognition found = {.request = request};
    TRY(netcdf_read_file(ctx, path, look_for_grid, &found));
    if (!found.gridded && !found.has_mesh && request->grid_file)
        TRY(netcdf_read_file(ctx, request->grid_file, look_for_mesh, &found));
    *on_mesh = !found.gridded && found.has_mesh;
    return OK;
}
