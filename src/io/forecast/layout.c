#include "io/forecast/layout.h"

#include <math.h>
#include <string.h>

#include "core/text.h"
#include "io/forecast/roles.h"
#include "io/netcdf/cf_time.h"
#include "io/stored/field.h"
#include "io/units.h"

static const char *const role_names[FORECAST_AXES] = {"x", "y", "z", "time"};

size_t layout_length(const Layout *layout, int role)
{
    return layout->dimension[role] < 0 ? 1 : layout->variable->dimensions[layout->dimension[role]].length;
}

const char *layout_name(const Layout *layout, int role)
{
    int dimension = layout->dimension[role];
    return dimension < 0 ? role_names[role] : layout->variable->dimensions[dimension].name;
}

int layout_role(const Layout *layout, int dimension_id)
{
    for (int role = 0; role < FORECAST_AXES; role++)
        if (layout->dimension[role] >= 0 &&
            layout->variable->dimensions[layout->dimension[role]].id == dimension_id)
            return role;
    return NO_ROLE;
}

bool layout_can_place(const Layout *layout, const NetcdfVariable *other)
{
    for (int d = 0; d < other->rank; d++) {
        const NetcdfDimension *dimension = &other->dimensions[d];
        int role = layout_role(layout, dimension->id);
        bool selected = role == NO_ROLE && netcdf_dimension_index(layout->variable, dimension->id) >= 0;
        if (dimension->length != 1 && role != TIME && !selected)
            return false;
    }
    return netcdf_is_numeric(other);
}

size_t layout_place(const Layout *layout, const NetcdfVariable *other, size_t frame)
{
    size_t place = 0;
    for (int d = 0; d < other->rank; d++) {
        int shared = netcdf_dimension_index(layout->variable, other->dimensions[d].id);
        size_t index = shared < 0 ? 0 : shared == layout->dimension[TIME] ? frame : layout->fixed[shared];
        place = place * other->dimensions[d].length + index;
    }
    return place;
}

/* How well `other` would serve as the coordinate with this role; 0 for not at all. */
static int coordinate_score(const NetcdfVariable *variable, const NetcdfVariable *other, int role)
{
    /* The time_step of ROMS's family is a record of counters. */
    if (other == variable || role_of(other) != role || matches(other->name, "time_step"))
        return 0;
    if (!netcdf_is_numeric(other))
        return role == TIME && cf_time_is_text(other);
    bool listed = lists_coordinate(variable, other);
    bool same_name = other->rank > 0 && strcmp(other->name, other->dimensions[0].name) == 0;
    if (role == TIME && !cf_time_has_dates(other) && !cf_time_has_rows(other))
        return *netcdf_text(other, "units") && (same_name || listed || is_lead_time(other) ||
                                                matches(other->name, "time ocean_time scrum_time"));
    /* Thicknesses and the like also run along an axis, so any other needs both a name and attributes. */
    if (!listed && !same_name && role != TIME && geographic_role(other) != role &&
        (role_by_name(other->name) != role || matches(other->name, "*edge* *bnd* *bound* *thick*")))
        return 0;
    return 2 + 16 * !is_issue_time(other) + 8 * (same_name && *netcdf_text(other, "units")) + 4 * listed +
           2 * (bool)*netcdf_text(other, "units") + (role_by_attributes(other) == role);
}

/* Times may be rows of numbers or letters, or have the runs of a forecast as a further dimension. */
static bool runs_along(const NetcdfVariable *variable, const NetcdfVariable *other,
                       const NetcdfDimension *dimension, int role)
{
    int index = netcdf_dimension_index(other, dimension->id);
    if (index < 0 || role != TIME)
        return index == 0 && other->rank == 1;
    if (cf_time_has_rows(other) || other->type == NC_CHAR)
        return index == 0 && other->rank == 2;
    bool of_runs = other->rank == 2 && cf_time_has_dates(other) &&
                   netcdf_dimension_index(variable, other->dimensions[!index].id) >= 0;
    return of_runs || netcdf_size(other) == dimension->length;
}

static const NetcdfVariable *best_along(const NetcdfVariable *variable, int dimension, int role)
{
    const NetcdfVariable *best = NULL;
    int most = 0;
    for (size_t n = 0; n < variable->file->count; n++) {
        const NetcdfVariable *other = &variable->file->variables[n];
        int score = runs_along(variable, other, &variable->dimensions[dimension], role)
                        ? coordinate_score(variable, other, role)
                        : 0;
        if (score > most) {
            most = score;
            best = other;
        }
    }
    return best;
}

/* For a variable without such a dimension. An unlisted scalar must be plainly the time or the depth. */
static const NetcdfVariable *best_scalar(const Layout *layout, int role)
{
    const NetcdfVariable *variable = layout->variable, *best = NULL;
    int most = 0;
    for (size_t n = 0; n < variable->file->count; n++) {
        const NetcdfVariable *other = &variable->file->variables[n];
        if (netcdf_size(other) != 1 && !(role == TIME && layout_can_place(layout, other)))
            continue;
        bool timelike =
            role_by_name(other->name) == TIME || (netcdf_size(other) > 1 && cf_time_has_dates(other));
        bool plain = role == TIME ? timelike && !is_issue_time(other)
                                  : other->rank == 0 && matches(other->name, "depth lat* lon*");
        int score = plain || lists_coordinate(variable, other) ? coordinate_score(variable, other, role) : 0;
        if (score > most && netcdf_find_near(variable, other->name) == other) {
            most = score;
            best = other;
        }
    }
    return best;
}

/* The evidence for a dimension's role, the strongest first. */
typedef enum { BY_ATTRIBUTES, BY_COORDINATES, BY_NAME, EVIDENCE_KINDS } Evidence;

static int suggested_role(const NetcdfVariable *variable, int dimension, Evidence evidence)
{
    if (evidence == BY_ATTRIBUTES)
        return role_by_attributes(coordinate_variable(variable, dimension));
    if (evidence == BY_NAME)
        return role_by_name(variable->dimensions[dimension].name);
    for (int role = 0; role < FORECAST_AXES; role++) {
        const NetcdfVariable *other = best_along(variable, dimension, role);
        if (other && (role_by_attributes(other) == role || lists_coordinate(variable, other)))
            return role;
    }
    return NO_ROLE;
}

/* "salt(time, depth, lat, lon)" */
static const char *signature(const NetcdfVariable *variable, char text[static 256])
{
    *text = '\0';
    text_append(text, 256, "%s(", variable->path);
    for (int d = 0; d < variable->rank; d++)
        text_append(text, 256, "%s%s", d ? ", " : "", variable->dimensions[d].name);
    text_append(text, 256, ")");
    return text;
}

static Status assign_dimension(Context *ctx, const NetcdfVariable *variable, const char *name, bool *settled,
                               int *found)
{
    char text[256];
    *found = netcdf_dimension_named(variable, name);
    if (*found < 0)
        return fail(ctx, BAD_INPUT, "%s has no dimension \"%s\"", signature(variable, text), name);
    if (settled[*found])
        return fail(ctx, BAD_INPUT, "axes and select name the dimension %s twice", name);
    settled[*found] = true;
    return OK;
}

static Status follow_request(Context *ctx, const Request *request, Layout *layout, bool *settled)
{
    const NetcdfVariable *variable = layout->variable;
    for (int role = 0; role < FORECAST_AXES; role++)
        if (request->axes[role])
            TRY(assign_dimension(ctx, variable, request->axes[role], settled, &layout->dimension[role]));
    for (int n = 0, d; n < NETCDF_MAX_RANK && request->select[n].dimension; n++) {
        const Selection *selection = &request->select[n];
        TRY(assign_dimension(ctx, variable, selection->dimension, settled, &d));
        if (selection->index >= variable->dimensions[d].length)
            return fail(ctx, BAD_INPUT, "select: %s runs from 1 to %zu", selection->dimension,
                        variable->dimensions[d].length);
        for (Evidence evidence = 0; evidence < EVIDENCE_KINDS; evidence++) {
            int role = suggested_role(variable, d, evidence);
            if (role != NO_ROLE && role != TIME)
                return fail(ctx, BAD_INPUT, "select: %s is an axis; give a range, as in %s = {low, high}",
                            selection->dimension, role_names[role]);
        }
        layout->fixed[d] = selection->index;
    }
    return OK;
}

/* Where two dimensions suggest one role, as a forecast's run and its lead time do, the longer has it. */
static void infer_roles(Layout *layout, bool *settled)
{
    const NetcdfVariable *variable = layout->variable;
    int suggested[NETCDF_MAX_RANK];
    Evidence strength[NETCDF_MAX_RANK];
    for (int d = 0; d < variable->rank; d++) {
        suggested[d] = NO_ROLE;
        for (Evidence evidence = 0; evidence < EVIDENCE_KINDS && !settled[d] && suggested[d] == NO_ROLE;
             evidence++) {
            suggested[d] = suggested_role(variable, d, evidence);
            strength[d] = evidence;
        }
    }
    for (int role = 0; role < FORECAST_AXES; role++) {
        int most = 0, *chosen = &layout->dimension[role];
        if (*chosen >= 0)
            continue;
        for (int d = 0; d < variable->rank; d++) {
            if (suggested[d] != role)
                continue;
            int score = 8 * (variable->dimensions[d].length > 1) +
                        4 * !is_issue_time(coordinate_variable(variable, d)) +
                        (int)(EVIDENCE_KINDS - strength[d]);
            if (score > most) {
                most = score;
                *chosen = d;
            }
        }
        if (*chosen >= 0)
            settled[*chosen] = true;
    }
}

/* Whether `other` varies along just two of the variable's dimensions, apart from time. */
static bool is_plane(const Layout *layout, const NetcdfVariable *other)
{
    int shared = 0;
    for (int d = 0; d < other->rank; d++) {
        const NetcdfDimension *dimension = &other->dimensions[d];
        int role = layout_role(layout, dimension->id);
        if (netcdf_dimension_index(layout->variable, dimension->id) < 0 ? dimension->length > 1 : role == Z)
            return false;
        shared += netcdf_dimension_index(layout->variable, dimension->id) >= 0 && role != TIME;
    }
    return shared == 2;
}

static const NetcdfVariable *best_plane(const Layout *layout, int role)
{
    const NetcdfVariable *variable = layout->variable, *best = NULL;
    int most = 0;
    for (size_t n = 0; n < variable->file->count; n++) {
        const NetcdfVariable *other = &variable->file->variables[n];
        if (geographic_role(other) != role || !is_plane(layout, other))
            continue;
        int score = 1 + 4 * lists_coordinate(variable, other) + (role_by_name(other->name) == role) +
                    matches(other->name, "lat lon latitude longitude *_rho *_[te] t* g???t [xy]c");
        if (score > most) {
            most = score;
            best = other;
        }
    }
    return best;
}

static const NetcdfVariable *projected_plane(const Layout *layout, int role)
{
    const NetcdfVariable *variable = layout->variable, *found = NULL;
    const char *standard_name = role == X ? "projection_x_coordinate" : "projection_y_coordinate";
    for (size_t n = 0; n < variable->file->count; n++) {
        const NetcdfVariable *other = &variable->file->variables[n];
        if (matches(netcdf_text(other, "standard_name"), standard_name) && is_plane(layout, other) &&
            (!found || lists_coordinate(variable, other)))
            found = other;
    }
    return found;
}

/* Dimensions that only the positions reveal: CF has x vary fastest, and Delft3D y. */
static void follow_positions(Layout *layout, bool *settled)
{
    const NetcdfVariable *plane = layout->degrees[Y] ? layout->degrees[Y] : layout->projected[Y];
    int fastest = plane && strcmp(plane->name, "YZ") == 0 ? Y : X;
    for (int d = layout->variable->rank - 1; plane && d >= 0; d--) {
        int role = layout->dimension[fastest] < 0 ? fastest : !fastest;
        if (!settled[d] && layout->dimension[role] < 0 &&
            netcdf_dimension_index(plane, layout->variable->dimensions[d].id) >= 0) {
            layout->dimension[role] = d;
            settled[d] = true;
        }
    }
}

/* Beside x and y, a coordinate in metres can only be vertical. */
static void follow_units(Layout *layout, bool *settled)
{
    for (int d = 0; d < layout->variable->rank; d++) {
        if (settled[d] || layout->dimension[X] < 0 || layout->dimension[Y] < 0 || layout->dimension[Z] >= 0)
            continue;
        if (units_in_metres(netcdf_text(coordinate_variable(layout->variable, d), "units")) >= 0.01) {
            layout->dimension[Z] = d;
            settled[d] = true;
        }
    }
}

/* The axis itself if it is in degrees, else degrees that run beside it. */
static const NetcdfVariable *degrees_along(const Layout *layout, int role)
{
    const NetcdfFile *file = layout->variable->file;
    if (geographic_role(layout->coordinate[role]) == role)
        return layout->coordinate[role];
    for (size_t n = 0; n < file->count; n++) {
        const NetcdfVariable *other = &file->variables[n];
        if (other->rank == 1 && layout_role(layout, other->dimensions[0].id) == role &&
            geographic_role(other) == role)
            return other;
    }
    return NULL;
}

static void find_coordinates(Layout *layout)
{
    const NetcdfVariable *variable = layout->variable;
    for (int role = 0; role < FORECAST_AXES; role++) {
        int d = layout->dimension[role];
        const NetcdfVariable *found = d < 0 ? best_scalar(layout, role) : best_along(variable, d, role);
        layout->coordinate[role] = found || d < 0 || role == TIME ? found : coordinate_variable(variable, d);
    }
    /* Delft3D numbers the layers that it wrote, and names the coordinate of them all. */
    const NetcdfVariable *all = find_named(variable, netcdf_text(layout->coordinate[Z], "compress"));
    if (all && all->rank == 1 && netcdf_size(all) == layout_length(layout, Z))
        layout->coordinate[Z] = all;
    if (!layout->degrees[X] || !layout->degrees[Y])
        for (int role = X; role <= Y; role++)
            layout->degrees[role] = degrees_along(layout, role);
    if (!layout->degrees[X] || !layout->degrees[Y])
        layout->degrees[X] = layout->degrees[Y] = NULL;
}

/* The attribute is a name or, in its long form, "crs: x y". Some files leave it out. */
const NetcdfVariable *layout_mapping(const NetcdfVariable *variable)
{
    const char *text = netcdf_text(variable, "grid_mapping");
    const NetcdfVariable *found = NULL;
    for (char name[WORD_SIZE]; !found && next_word(&text, name);) {
        name[strcspn(name, ":")] = '\0';
        found = netcdf_find_near(variable, name);
    }
    if (found)
        return found;
    for (size_t n = 0; n < variable->file->count; n++) {
        const NetcdfVariable *other = &variable->file->variables[n];
        if (!netcdf_attribute(other, "grid_mapping_name") && !netcdf_attribute(other, "crs_wkt"))
            continue;
        if (found)
            return NULL;
        found = other;
    }
    return found;
}

static bool is_unstructured(const NetcdfVariable *variable)
{
    for (int d = 0; d < variable->rank; d++) {
        const NetcdfDimension *dimension = &variable->dimensions[d];
        if (matches(dimension->name, "node nodes nele nod2 elem ncells *mesh*_n* n*mesh* nschism_hgrid_*") ||
            (dimension->length > 1 && best_along(variable, d, X) && best_along(variable, d, Y)))
            return true;
    }
    const NetcdfVariable *mesh = netcdf_find_near(variable, netcdf_text(variable, "mesh"));
    return matches(netcdf_text(mesh, "cf_role"), "mesh_topology");
}

static Status check_dimensions(Context *ctx, const Layout *layout, const bool *settled)
{
    const NetcdfVariable *variable = layout->variable;
    char text[256];
    bool has_x = layout->dimension[X] >= 0, has_y = layout->dimension[Y] >= 0;
    for (int d = 0; d < variable->rank; d++) {
        const NetcdfDimension *dimension = &variable->dimensions[d];
        if (dimension->length == 0)
            return fail(ctx, BAD_FILE, "%s has no values: its dimension %s is empty", variable->path,
                        dimension->name);
        if (netcdf_dimension_index(variable, dimension->id) != d)
            return fail(ctx, BAD_FILE, "%s has one dimension twice", signature(variable, text));
        if (dimension->length > LONGEST_AXIS)
            return fail(ctx, BAD_FILE, "the dimension %s has %zu points, and the limit is %d",
                        dimension->name, dimension->length, LONGEST_AXIS);
        if (!settled[d] && dimension->length > 1 && is_issue_time(coordinate_variable(variable, d)))
            return fail(ctx, BAD_FILE, "%s holds %zu runs of a forecast; pick one with select = {%s = %zu}",
                        signature(variable, text), dimension->length, dimension->name, dimension->length);
        if (!settled[d] && dimension->length > 1 && has_x && has_y)
            return fail(
                ctx, BAD_FILE,
                "%s: the file does not say what %s is. Pick one of its %zu with select = {%s = 1}, or "
                "say what it is with axes = {z = \"%s\"} or {time = \"%s\"}",
                signature(variable, text), dimension->name, dimension->length, dimension->name,
                dimension->name, dimension->name);
        if (!settled[d] && dimension->length > 1)
            has_x = has_y = false;
    }
    if (!has_x && !has_y)
        return fail(ctx, BAD_FILE,
                    "%s: the file does not say which dimensions are x and y; name them with "
                    "axes = {x = \"...\", y = \"...\"}",
                    signature(variable, text));
    return OK;
}

Status layout_of(Context *ctx, const NetcdfVariable *variable, const Request *request, Layout *layout)
{
    bool settled[NETCDF_MAX_RANK] = {false};
    *layout = (Layout){.variable = variable,
                       .dimension = {-1, -1, -1, -1},
                       .mapping = layout_mapping(variable),
                       .crs = request->crs,
                       .epoch = request->epoch ? request->epoch : "",
                       .own = netcdf_attribute(&variable->file->global, FIELD_FORMAT_KEY) != NULL};
    if (!netcdf_is_numeric(variable))
        return fail(ctx, BAD_FILE, "%s does not hold numbers", variable->path);
    if (!request->axes[X] && is_unstructured(variable))
        return fail(ctx, BAD_FILE,
                    "%s is on an unstructured mesh or at scattered points, and the file does not say how "
                    "they are joined. "
                    "Name a file that has the mesh with grid_file = \"...\", or, for a vehicle's track, use "
                    "Track.read",
                    variable->path);
    TRY(follow_request(ctx, request, layout, settled));
    infer_roles(layout, settled);
    for (int role = X; role <= Y; role++) {
        layout->degrees[role] = best_plane(layout, role);
        layout->projected[role] = projected_plane(layout, role);
    }
    follow_positions(layout, settled);
    follow_units(layout, settled);
    TRY(check_dimensions(ctx, layout, settled));
    find_coordinates(layout);
    return OK;
}
