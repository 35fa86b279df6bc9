#include "io/currents/cells.h"

#include <math.h>
#include <stdio.h>

#include "io/currents/staggering.h"
#include "io/forecast/grid_source.h"
#include "io/forecast/horizontal.h"
#include "io/forecast/roles.h"
#include "io/forecast/variables.h"

/* Variables that the models with staggered grids have at the centres. */
#define CENTRAL_PLANES "h mask_rho lon_rho zeta Depth XC hFacC HFacC H0 deptho geolon"

/* A look at one variable's points and, with `cells`, at the columns that the request asks for. */
typedef struct {
    Request request;
    Arena *arena;
    CurrentCells *cells;
    bool at_plane; /* not at the request's variable, but at one of CENTRAL_PLANES beside it */

    bool found;
    Directions directions;
    Staggering points;
} Look;

static Status find_columns(Context *ctx, Look *look, const Layout *layout, Positions *positions)
{
    Centres *centres = look->cells->centres;
    Axis *axes = centres->axes;
    TRY(horizontal_find(ctx, look->arena, layout, &look->request, positions, axes));
    for (int role = X; role <= Y; role++) {
        snprintf(centres->dimensions[role].name, sizeof centres->dimensions[role].name, "%s",
                 layout_name(layout, role));
        centres->dimensions[role].length = layout_length(layout, role);
        /* A velocity points up its coordinate, or up the index where there is none. */
        bool by_index = !positions->along_axes && isnan(look->points.metres[role][0]);
        look->cells->reversed[role] =
            by_index && axes[role].count > 1 && axes[role].index[1] + 1 == axes[role].index[0];
    }
    return positions->known && !positions->nominal
               ? positions_read_filled(ctx, positions, axes[X], axes[Y], look->arena, &centres->degrees)
               : OK;
}

static bool choose_plane(Layout *layout)
{
    const NetcdfVariable *velocity = layout->variable;
    const char *names = CENTRAL_PLANES;
    for (char name[WORD_SIZE]; next_word(&names, name);) {
        const NetcdfVariable *plane = find_named(velocity, name);
        if (plane && plane->rank > 1 && layout_of(&(Context){0}, plane, &(Request){0}, layout) == OK)
            return true;
    }
    return false;
}

static Status look_in_file(Context *ctx, const NetcdfFile *file, void *state)
{
    Look *look = state;
    Layout layout;
    Positions positions;
    TRY(variable_choose(ctx, file, &look->request, &layout));
    look->found = !look->at_plane || choose_plane(&layout);
    if (!look->found)
        return OK;
    look->directions = directions_of(layout.variable);
    Status status = positions_open(ctx, &layout, &positions);
    if (status == OK)
        status = points_of(ctx, &layout, &positions, &look->points);
    if (status == OK && look->cells)
        status = find_columns(ctx, look, &layout, &positions);
    positions_close(&positions);
    return status;
}

static Status look_at(Context *ctx, const StoredVariable *stored, size_t file, Look *look)
{
    look->request.variable = stored->variable;
    return read_with_grid_file(ctx, stored->paths[file], &look->request, look_in_file, look);
}

static Status fail_apart(Context *ctx, const StoredVariable *one, size_t file, const StoredVariable *other)
{
    return fail(ctx, BAD_FILE, "%s in %s and %s in %s are not of one grid; cut both to the same cells",
                one->variable, one->paths[file], other->variable, *other->paths);
}

/* Each of a component's files must have the points of its first. */
static Status look_at_component(Context *ctx, const StoredVariable *stored, Look *look)
{
    TRY(look_at(ctx, stored, 0, look));
    for (size_t file = 1; file < stored->files; file++) {
        Look other = {.request = look->request};
        double shift[2];
        TRY(look_at(ctx, stored, file, &other));
        if (!points_shift(&look->points, &other.points, shift) || shift[X] != 0 || shift[Y] != 0)
            return fail_apart(ctx, stored, file, stored);
    }
    return OK;
}

Status cells_find(Context *ctx, Arena *arena, const Components *components, const Request *request,
                  CurrentCells *cells)
{
    const StoredVariable *velocity = components->velocity;
    const StoredVariable *owner = components->scalar.files ? &components->scalar : &velocity[X];
    Look looks[2] = {{.request = *request}, {.request = *request}};
    Look centre = {.request = *request, .at_plane = !components->scalar.files};
    double shift[2];
    *cells = (CurrentCells){0};
    for (int role = X; role <= Y; role++)
        TRY(look_at_component(ctx, &velocity[role], &looks[role]));
    if (!points_shift(&looks[X].points, &looks[Y].points, shift))
        return fail_apart(ctx, &velocity[Y], 0, &velocity[X]);
    bool on_faces = shift[X] != 0 || shift[Y] != 0;

    /* Components that share their points need other cells only if those points are the cells' corners. */
    Status status = look_at(on_faces ? ctx : &(Context){0}, owner, 0, &centre);
    if (on_faces)
        TRY(status);
    bool on_corners = !on_faces && status == OK && centre.found &&
                      points_shift(&centre.points, &looks[X].points, shift) && fabs(shift[X]) == 0.5 &&
                      fabs(shift[Y]) == 0.5;
    if (!(on_faces || on_corners) || !centre.found) {
        owner = &velocity[X];
        centre.at_plane = false;
    }
    centre.arena = arena;
    centre.cells = cells;
    TRY(look_at(ctx, owner, 0, &centre));
    cells->centres[Y] = cells->centres[X];
    for (int role = X; role <= Y; role++)
        if (!points_shift(&centre.points, &looks[role].points, cells->centres[role].shift))
            return fail_apart(ctx, &velocity[role], 0, owner);

    /* The flow through a face is along the axis, though MITgcm and old ROMS call it eastward. */
    cells->directions = looks[X].directions;
    if (on_faces || (on_corners && cells->directions == UNKNOWN_DIRECTIONS))
        cells->directions = ALONG_AXES;
    return OK;
}
