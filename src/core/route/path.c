#include "core/route/path.h"

#include <math.h>
#include <stdio.h>

#include "core/geo/scale.h"

/* A piece of a leg that is shorter than this, in cell widths, comes of rounding. */
#define GRAZE 1e-6

double leg_length(const double from[AXES], const double to[AXES])
{
    double dx = to[X] - from[X], dy = to[Y] - from[Y], dz = to[Z] - from[Z];
    return sqrt(dx * dx + dy * dy + dz * dz);
}

void leg_point(const double from[AXES], const double to[AXES], double share, double point[AXES])
{
    for (int axis = 0; axis < AXES; axis++)
        point[axis] = from[axis] + share * (to[axis] - from[axis]);
}

bool walk_begin(Walk *walk, const Grid *grid, const double from[AXES], const double to[AXES])
{
    double widths = 0;
    for (int axis = 0; axis < AXES; axis++)
        widths += fabs(to[axis] - from[axis]) / grid_mean_width(grid, axis);
    *walk = (Walk){.grid = grid, .from = from, .to = to, .graze = fmin(GRAZE / widths, 0.25)};
    return grid_locate(grid, to, walk->index) && grid_locate(grid, from, walk->index);
}

/* The share of the leg at which it passes into the next cell along an axis. */
static double crossing(const Walk *walk, int axis)
{
    double change = walk->to[axis] - walk->from[axis];
    int edge = walk->index[axis] + (change > 0);
    if (change == 0 || edge == 0 || edge == walk->grid->n[axis])
        return INFINITY;
    return (walk->grid->edges[axis][edge] - walk->from[axis]) / change;
}

bool walk_step(Walk *walk)
{
    while (walk->leave < 1) {
        int nearest = X;
        double at[AXES];
        for (int axis = 0; axis < AXES; axis++) {
            at[axis] = crossing(walk, axis);
            nearest = at[axis] < at[nearest] ? axis : nearest;
        }
        walk->cell = grid_cell(walk->grid, walk->index);
        walk->enter = walk->leave;
        walk->leave = fmin(at[nearest], 1);
        if (walk->leave < 1)
            walk->index[nearest] += walk->to[nearest] > walk->from[nearest] ? 1 : -1;
        if (walk->leave - walk->enter >= walk->graze)
            return true;
    }
    return false;
}

double water_depth(const Grid *grid, size_t cell)
{
    size_t layers = grid->n[Z], layer = cell % layers;
    const uint8_t *column = grid->wet + cell - layer;
    while (layer < layers && column[layer])
        layer++;
    while (layer > 0 && !column[layer - 1])
        layer--;
    DepthRange safe = source_range(grid, cell / layers);
    return layer > 0 && !depths_are_empty(safe) ? fmin(grid->edges[Z][layer], safe.bottom) : NAN;
}

DepthRange walk_depths(const Walk *walk)
{
    double descent = walk->to[Z] - walk->from[Z];
    double first = walk->from[Z] + descent * walk->enter, last = walk->from[Z] + descent * walk->leave;
    return descent > 0 ? (DepthRange){first, last} : (DepthRange){last, first};
}

Status path_require_true_scale(Context *ctx, Path path, const Grid *grid)
{
    double low[] = {INFINITY, INFINITY}, high[] = {-INFINITY, -INFINITY};
    for (size_t n = 0; n < path.count; n++) {
        for (int axis = X; axis <= Y; axis++) {
            low[axis] = fmin(low[axis], path.point[n][axis]);
            high[axis] = fmax(high[axis], path.point[n][axis]);
        }
    }
    return scale_require_true(ctx, grid, low, high);
}

static Status refuse_leg(Context *ctx, Path path, size_t leg, const char *fault)
{
    const double *from = path.point[leg - 1], *to = path.point[leg];
    return fail(ctx, BAD_INPUT, "leg %zu, from {%g, %g, %g} to {%g, %g, %g}, %s", leg, from[X], from[Y],
                from[Z], to[X], to[Y], to[Z], fault);
}

static Status refuse_outside(Context *ctx, Path path, size_t leg, const Grid *grid)
{
    char fault[200];
    snprintf(fault, sizeof fault, "goes outside the grid, which spans x %g to %g, y %g to %g, z %g to %g",
             grid->edges[X][0], grid->edges[X][grid->n[X]], grid->edges[Y][0], grid->edges[Y][grid->n[Y]],
             grid->edges[Z][0], grid->edges[Z][grid->n[Z]]);
    return refuse_leg(ctx, path, leg, fault);
}

static Status refuse_dry(Context *ctx, Path path, size_t leg, const Walk *walk)
{
    char fault[200];
    double at[AXES];
    leg_point(walk->from, walk->to, walk->enter, at);
    double bed = water_depth(walk->grid, walk->cell);
    if (!isnan(bed))
        snprintf(fault, sizeof fault, "goes through the bed at x = %g, y = %g, where the water is %g m deep",
                 at[X], at[Y], bed);
    else
        snprintf(fault, sizeof fault, "goes over land at x = %g, y = %g", at[X], at[Y]);
    return refuse_leg(ctx, path, leg, fault);
}

/* Counts the visits, and fills them in if they have room. */
static Status list_visits(Context *ctx, Path path, const Grid *grid, Visits *visits)
{
    size_t last = SIZE_MAX;
    visits->count = 0;
    for (size_t leg = 1; leg < path.count; leg++) {
        Walk walk;
        if (!walk_begin(&walk, grid, path.point[leg - 1], path.point[leg]))
            return refuse_outside(ctx, path, leg, grid);
        double length = leg_length(walk.from, walk.to);
        /* A waypoint given twice is no leg, unless it is all that there is. */
        while ((length > 0 || (visits->count == 0 && leg + 1 == path.count)) && walk_step(&walk)) {
            if (!grid->wet[walk.cell])
                return refuse_dry(ctx, path, leg, &walk);
            if (walk.cell != last && visits->cell) {
                double middle = (walk.enter + walk.leave) / 2;
                visits->cell[visits->count] = walk.cell;
                visits->leg[visits->count] = leg;
                leg_point(walk.from, walk.to, middle, visits->point[visits->count]);
            }
            visits->count += walk.cell != last;
            last = walk.cell;
        }
    }
    return OK;
}

Status path_visits(Context *ctx, Path path, const Grid *grid, Arena *arena, Visits *visits)
{
    *visits = (Visits){0};
    TRY(list_visits(ctx, path, grid, visits));
    TRY(path_require_true_scale(ctx, path, grid));
    visits->cell = TAKE(ctx, arena, size_t, visits->count);
    visits->point = arena_take(ctx, arena, visits->count, sizeof *visits->point);
    visits->leg = TAKE(ctx, arena, size_t, visits->count);
    TRY(arena->status);
    return list_visits(ctx, path, grid, visits);
}
