#include "io/currents/read.h"

#include <math.h>

#include "core/geo/regrid.h"
#include "io/currents/cells.h"
#include "io/currents/turn.h"
#include "io/forecast/merge.h"
#include "io/forecast/read.h"
#include "io/mesh/mesh.h"
#include "io/relay.h"
#include "io/units.h"

/* Radians. Taking a grid's axes for east and north is out by less than 2% of the speed up to this. */
#define NEGLIGIBLE_TURN 0.02

/* Seconds. */
#define SAME_TIME 1e-3

typedef struct {
    Arena arena;
    Request request;
    const CurrentRequest *asked;
    Components components;
    Field **current;
    Relay relay;
} Job;

static const char *first_path(const Job *job)
{
    return *job->components.velocity[X].paths;
}

static void multiply(Field *field, double factor)
{
    for (size_t n = 0; n < field->frames * field->grid->cells; n++)
        field->values[n] *= factor;
}

static Status convert_units(Context *ctx, const Job *job, int role)
{
    Field *field = job->current[role];
    const char *units = job->asked->units ? job->asked->units : field->units;
    double factor = *units ? units_in_metres_per_second(units) : 1;
    if (isnan(factor))
        return fail(ctx, BAD_INPUT,
                    "%s: %s is in \"%s\", which is no speed; give units = \"m/s\" or the like",
                    first_path(job), field->name, units);
    if (!*units && role == X)
        warning(ctx, "%s has no units and is taken as m/s; if it is not, give units = \"cm/s\" or the like",
                field->name);
    multiply(field, factor);
    field_label(field, role == X ? "u" : "v", "m/s");
    field->rounding = (Rounding){0};
    return OK;
}

static bool same_frames(const Field *u, const Field *v)
{
    for (size_t frame = 0; u->frames == v->frames && u->times && v->times && frame < u->frames; frame++)
        if (fabs(u->times[frame] - v->times[frame]) > SAME_TIME)
            return false;
    return u->frames == v->frames && !u->times == !v->times;
}

/* Puts both on one grid. Between two closed faces, a cell has only the component along them. */
static Status pair_up(Context *ctx, const Job *job, bool on_faces)
{
    Field *u = job->current[X], *v = job->current[Y];
    if (!same_frames(u, v))
        return fail(
            ctx, BAD_FILE,
            "%s: the two components of the current have different times; choose those that they share with "
            "time = {first, last}",
            first_path(job));
    if (!grid_same_cells(u->grid, v->grid))
        return fail(
            ctx, BAD_FILE,
            "%s: the two components of the current have different layers; choose some with depths = {...}",
            first_path(job));
    Grid *grid = grid_copy(ctx, u->grid, u->grid);
    if (!grid)
        return NO_MEMORY;
    for (size_t cell = 0; cell < grid->cells; cell++)
        grid->wet[cell] =
            on_faces ? u->grid->wet[cell] | v->grid->wet[cell] : u->grid->wet[cell] & v->grid->wet[cell];
    for (size_t n = 0; n < u->frames * grid->cells; n++) {
        if (isnan(u->values[n]) == isnan(v->values[n]))
            continue;
        u->values[n] = !on_faces ? NAN : isnan(u->values[n]) ? 0 : u->values[n];
        v->values[n] = !on_faces ? NAN : isnan(v->values[n]) ? 0 : v->values[n];
    }
    for (int role = X; role <= Y; role++) {
        grid_release(job->current[role]->grid);
        job->current[role]->grid = grid_retain(grid);
    }
    grid_release(grid);
    return grid_finish(ctx, grid);
}

static Request request_for(const Job *job, int role)
{
    Request request = job->request;
    request.variable = job->components.velocity[role].variable;
    int n = 0;
    while (n + 1 < NETCDF_MAX_RANK && request.select[n].dimension)
        n++;
    if (job->components.dimension)
        request.select[n] = (Selection){job->components.dimension, (size_t)role};
    return request;
}

/* `centres` are those of each component, or NULL on a mesh. */
static Status read_components(Context *ctx, Job *job, const Centres *centres)
{
    bool on_faces = false;
    for (int role = X; role <= Y; role++) {
        const StoredVariable *stored = &job->components.velocity[role];
        Request request = request_for(job, role);
        request.centres = centres ? &centres[role] : NULL;
        request.own_columns = true;
        job->relay.path = NULL;
        job->current[role] = forecast_read(ctx, stored->paths, stored->files, &request);
        job->relay.path = first_path(job);
        if (!job->current[role])
            return ctx->status;
        TRY(convert_units(ctx, job, role));
        on_faces |= centres && centres[X].shift[role] != centres[Y].shift[role];
    }
    return pair_up(ctx, job, on_faces);
}

static Status move_to_grid(Context *ctx, Job *job)
{
    for (int role = X; role <= Y; role++) {
        Field *moved = field_regrid(ctx, job->current[role], job->request.grid);
        if (!moved)
            return fail(ctx, ctx->status, "%s: %s", first_path(job), ctx->message);
        field_free(job->current[role]);
        job->current[role] = moved;
    }
    return OK;
}

static Status read_gridded(Context *ctx, Job *job)
{
    CurrentCells cells;
    Field **current = job->current;
    const Grid *target = job->request.grid;
    TRY(cells_find(ctx, &job->arena, &job->components, &job->request, &cells));
    TRY(read_components(ctx, job, cells.centres));
    Directions directions = job->asked->directions ? job->asked->directions : cells.directions;
    if (directions == UNKNOWN_DIRECTIONS && largest_turn(current[X]->grid) > NEGLIGIBLE_TURN)
        return fail(
            ctx, BAD_FILE,
            "%s: the file does not say which way %s points, and its grid is turned; give along = \"axes\" "
            "if it follows the grid, or along = \"east\"",
            first_path(job), job->components.velocity[X].variable);
    for (int role = X; role <= Y && directions == ALONG_AXES; role++) {
        if (!cells.reversed[role])
            continue;
        multiply(current[role], -1);
        warning(ctx,
                "the file's cells mirror the map, and the current is taken to point toward rising indices; "
                "if the file was flipped after the run, negate the %s that this gives",
                current[role]->name);
    }
    /* A grid that is placed by metres has the forecast's axes. */
    bool by_degrees = target && target->lat && current[X]->grid->lat;
    if (by_degrees && directions == ALONG_AXES)
        turn_to_east(current, NULL);
    else if (!by_degrees && directions != ALONG_AXES)
        turn_to_axes(current);
    if (target)
        TRY(move_to_grid(ctx, job));
    if (by_degrees)
        turn_to_axes(current);
    return OK;
}

/* What a mesh's file says of its axes. Release the georeference's crs. */
typedef struct {
    const Request *request;
    Directions directions;
    bool has_metres, has_degrees;
    bool other_cells; /* the field is not laid along the mesh's own x and y */
    Georeference georef;
} MeshAxes;

static Status find_mesh_axes(Context *ctx, const NetcdfFile *file, void *result)
{
    MeshAxes *axes = result;
    MeshVariable u;
    MeshGeometry mesh;
    TRY(mesh_variable_choose(ctx, file, axes->request, &u));
    const Request *request = axes->request;
    Status status = mesh_load(ctx, &u, request->crs, &mesh);
    axes->other_cells = request->grid || (request->crs && !mesh.metres[X]);
    if (status == OK && request->crs && !mesh.metres[X]) { /* that crs has hidden any metres */
        mesh_free(&mesh);
        status = mesh_load(ctx, &u, NULL, &mesh);
    }
    axes->directions = directions_of(u.layout.variable);
    axes->has_metres = mesh.metres[X];
    axes->has_degrees = mesh.degrees[X];
    if (status == OK && axes->other_cells && axes->has_metres && axes->has_degrees)
        status = georeference_fit(ctx, &mesh, &request->crop, &axes->georef);
    if (!axes->georef.crs)
        axes->georef.crs = crs_retain(mesh.crs);
    mesh_free(&mesh);
    return status;
}

static Status read_mesh(Context *ctx, Job *job)
{
    Request request = request_for(job, X);
    MeshAxes axes = {.request = &request};
    Status status = read_merged(ctx, first_path(job), &request, true, find_mesh_axes, &axes);
    if (status == OK)
        status = read_components(ctx, job, NULL);
    Directions directions = job->asked->directions ? job->asked->directions : axes.directions;
    bool along_axes = axes.has_metres && directions != EAST_AND_NORTH;
    if (status == OK && (axes.has_degrees || axes.georef.crs) && (!along_axes || axes.other_cells)) {
        if (along_axes && axes.georef.crs)
            turn_to_east(job->current, &axes.georef);
        turn_to_axes(job->current);
    }
    crs_release(axes.georef.crs);
    return status;
}

static Status read_current(Context *ctx, Job *job, const char *const *paths, size_t files)
{
    bool on_mesh;
    TRY(components_find(ctx, &job->arena, paths, files, job->asked->names, &job->components));
    job->relay.path = first_path(job);
    job->request.variable = job->components.velocity[X].variable;
    TRY(mesh_recognise(ctx, first_path(job), &job->request, &on_mesh));
    return on_mesh ? read_mesh(ctx, job) : read_gridded(ctx, job);
}

Status currents_read(Context *ctx, const char *const *paths, size_t files, const Request *request,
                     const CurrentRequest *asked, Field *current[2])
{
    Job job = {.request = *request, .asked = asked, .current = current};
    current[X] = current[Y] = NULL;
    relay_start(ctx, &job.relay);
    Status status = read_current(ctx, &job, paths, files);
    relay_end(ctx, &job.relay);
    arena_free(&job.arena);
    for (int role = X; role <= Y && status != OK; role++) {
        field_free(current[role]);
        current[role] = NULL;
    }
    return status;
}
