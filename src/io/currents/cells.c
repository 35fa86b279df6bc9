#include "io/currents/cells.h"

#include <math.h>
#include <stdio.h>

#include "io/currents/staggering.h"
#include "io/forecast/horizontal.h"
#include "io/forecast/merge.h"
#include "io/forecast/roles.h"
#include "io/forecast/variables.h"

/* Variables that the models with staggered grids have at the centres. */
#define CENTRAL_PLANES "h mask_rho lon_rho zeta Depth XC hFacC HFacC H0 deptho geolon"

/* A query for one variable's points and, with `cells`, for the columns that the request asks for. */
typedef struct {
    Request request;
    Arena *arena;
    CurrentCells *cells;
    bool at_plane; /* not of the request's variable, but of one of CENTRAL_PLANES beside it */

    bool found;
    Directions directions;
    Staggering points;
} Query;

static Status find_columns(Context *ctx, Query *query, const Layout *layout, Positions *positions)
{
    Centres *centres = query->cells->centres;
    Axis *axes = centres->axes;
    TRY(horizontal_find(ctx, query->arena, layout, &query->request, positions, axes));
    for (int role = X; role <= Y; role++) {
        snprintf(centres->dimensions[role].name, sizeof centres->dimensions[role].name, "%s",
                 layout_name(layout, role));
        centres->dimensions[role].length = layout_length(layout, role);
        /* A velocity points up its coordinate, or up the index where there is none. */
        bool by_index = !positions->along_axes && isnan(query->points.metres[role][0]);
        query->cells->reversed[role] =
            by_index && axes[role].count > 1 && axes[role].index[1] + 1 == axes[role].index[0];
    }
    return positions->known && !positions->nominal
               ? positions_read_filled(ctx, positions, axes[X], axes[Y], query->arena, &centres->degrees)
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

static Status query_file(Context *ctx, const NetcdfFile *file, void *state)
{
    Query *query = state;
    Layout layout;
    Positions positions;
    TRY(variable_choose(ctx, file, &query->request, &layout));
    query->found = !query->at_plane || choose_plane(&layout);
    if (!query->found)
        return OK;
    query->directions = directions_of(layout.variable);
    Status status = positions_open(ctx, &layout, &positions);
    if (status == OK)
        status = points_of(ctx, &layout, &positions, &query->points);
    if (status == OK && query->cells)
        status = find_columns(ctx, query, &layout, &positions);
    positions_close(&positions);
    return status;
}

static Status query_variable(Context *ctx, const StoredVariable *stored, size_t file, Query *query)
{
    query->request.variable = stored->variable;
    return read_merged(ctx, stored->paths[file], &query->request, false, query_file, query);
}

static Status fail_apart(Context *ctx, const StoredVariable *one, size_t file, const StoredVariable *other)
{
    return fail(ctx, BAD_FILE, "%s in %s and %s in %s are not of one grid; cut both to the same cells",
                one->variable, one->paths[file], other->variable, *other->paths);
}

/* Each of a component's files must have the points of its first. */
static Status query_component(Context *ctx, const StoredVariable *stored, Query *query)
{
    TRY(query_variable(ctx, stored, 0, query));
    for (size_t file = 1; file < stored->files; file++) {
        Query other = {.request = query->request};
        double shift[2];
        TRY(query_variable(ctx, stored, file, &other));
        if (!points_shift(&query->points, &other.points, shift) || shift[X] != 0 || shift[Y] != 0)
            return fail_apart(ctx, stored, file, stored);
    }
    return OK;
}

Status cells_find(Context *ctx, Arena *arena, const Components *components, const Request *request,
                  CurrentCells *cells)
{
    const StoredVariable *velocity = components->velocity;
    const StoredVariable *central = components->scalar.files ? &components->scalar : &velocity[X];
    Query queries[2] = {{.request = *request}, {.request = *request}};
    Query centre = {.request = *request, .at_plane = !components->scalar.files};
    double shift[2];
    *cells = (CurrentCells){0};
    for (int role = X; role <= Y; role++)
        TRY(query_component(ctx, &velocity[role], &queries[role]));
    if (!points_shift(&queries[X].points, &queries[Y].points, shift))
        return fail_apart(ctx, &velocity[Y], 0, &velocity[X]);
    bool on_faces = shift[X] != 0 || shift[Y] != 0;

    /* Components that share their points need other cells only if those points are the cells' corners. */
    Status status = query_variable(on_faces ? ctx : &(Context){0}, central, 0, &centre);
    if (on_faces)
        TRY(status);
    bool on_corners = !on_faces && status == OK && centre.found &&
                      points_shift(&centre.points, &queries[X].points, shift) && fabs(shift[X]) == 0.5 &&
                      fabs(shift[Y]) == 0.5;
    if (!(on_faces || on_corners) || !centre.found) {
        central = &velocity[X];
        centre.at_plane = false;
    }
    centre.arena = arena;
    centre.cells = cells;
    TRY(query_variable(ctx, central, 0, &centre));
    cells->centres[Y] = cells->centres[X];
    for (int role = X; role <= Y; role++)
        if (!points_shift(&centre.points, &queries[role].points, cells->centres[role].shift))
            return fail_apart(ctx, &velocity[role], 0, central);

    /* The flow through a face is along the axis, though MITgcm and old ROMS call it eastward. */
    cells->directions = queries[X].directions;
    if (on_faces || (on_corners && cells->directions == UNKNOWN_DIRECTIONS))
        cells->directions = ALONG_AXES;
    return OK;
}
