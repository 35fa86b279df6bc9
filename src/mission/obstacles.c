#include "mission/obstacles.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/field.h"
#include "core/geo/scale.h"
#include "mission/shapes.h"

enum { MEMO_BITS = 10 }; /* a search asks about a few dozen lines again and again */

typedef struct {
    double line[4];
    bool known, clear;
} Memo;

struct Obstacles {
    GEOSContextHandle_t geos;
    double clearance,
        scale;   /* the first is on the ground, where a metre of the grid covers at least the second */
    bool inside; /* a line is clear inside the shapes, and not outside them */
    size_t count;
    GEOSGeometry **shape;
    char (*name)[LABEL_SIZE];
    GEOSGeometry *all;
    const GEOSPreparedGeometry *prepared; /* of `all`; NULL if that is empty */
    Memo memo[1 << MEMO_BITS];
    Arena arena;
};

static bool has_water(const Grid *grid, int i, int j)
{
    return i >= 0 && j >= 0 && i < grid->n[X] && j < grid->n[Y] &&
           !depths_are_empty(safe_range(grid, (size_t)j * grid->n[X] + i));
}

static bool is_shore(const Grid *grid, int i, int j)
{
    return !has_water(grid, i, j) && (has_water(grid, i - 1, j) || has_water(grid, i + 1, j) ||
                                      has_water(grid, i, j - 1) || has_water(grid, i, j + 1));
}

/* The columns of land that border on water. Seen from the water, no other land is nearer. */
static GEOSGeometry *new_shore(Context *ctx, GEOSContextHandle_t geos, const Grid *grid)
{
    GEOSGeometry **columns = NEW(ctx, GEOSGeometry *, grid->cells / grid->n[Z]);
    if (!columns)
        return NULL;
    size_t count = 0;
    const double *x = grid->edges[X], *y = grid->edges[Y];
    for (int j = 0; j < grid->n[Y]; j++)
        for (int i = 0; i < grid->n[X]; i++)
            if (is_shore(grid, i, j))
                columns[count++] = GEOSGeom_createRectangle_r(geos, x[i], y[j], x[i + 1], y[j + 1]);
    GEOSGeometry *shore = shape_union(geos, columns, count);
    free(columns);
    return shore;
}

static Status prepare(Context *ctx, Obstacles *obstacles)
{
    if (obstacles->all && GEOSisEmpty_r(obstacles->geos, obstacles->all) == 1)
        return OK;
    obstacles->prepared = obstacles->all ? GEOSPrepare_r(obstacles->geos, obstacles->all) : NULL;
    return obstacles->prepared ? OK : shapes_failure(ctx);
}

static Status add_all(Context *ctx, Obstacles *obstacles, const Grid *grid, const Area *areas, size_t count)
{
    GEOSContextHandle_t geos = obstacles->geos;
    GEOSGeometry **copies = TAKE(ctx, &obstacles->arena, GEOSGeometry *, count + 1);
    obstacles->shape = TAKE(ctx, &obstacles->arena, GEOSGeometry *, count + 1);
    obstacles->name = arena_take(ctx, &obstacles->arena, count + 1, sizeof *obstacles->name);
    TRY(obstacles->arena.status);
    snprintf(obstacles->name[0], LABEL_SIZE, "land");
    obstacles->shape[obstacles->count++] =
        obstacles->clearance > 0 ? new_shore(ctx, geos, grid) : GEOSGeom_createEmptyPolygon_r(geos);
    if (!obstacles->shape[0])
        return shapes_failure(ctx);
    for (size_t n = 0; n < count; n++) {
        TRY(check_interrupt(ctx));
        snprintf(obstacles->name[n + 1], LABEL_SIZE, "%s", areas[n].name);
        TRY(shape_of_area(ctx, geos, &areas[n], grid, obstacles->clearance / obstacles->scale,
                          &obstacles->shape[obstacles->count++]));
    }
    for (size_t n = 0; n <= count; n++)
        copies[n] = GEOSGeom_clone_r(geos, obstacles->shape[n]);
    obstacles->all = shape_union(geos, copies, count + 1);
    return prepare(ctx, obstacles);
}

static Obstacles *new_empty(Context *ctx, double clearance, double scale)
{
    Obstacles *obstacles = NEW(ctx, Obstacles, 1);
    if (obstacles) {
        obstacles->geos = GEOS_init_r();
        obstacles->clearance = clearance;
        obstacles->scale = scale;
    }
    return obstacles;
}

Obstacles *obstacles_new(Context *ctx, const Grid *grid, const Area *areas, size_t count, double clearance)
{
    Obstacles *obstacles = new_empty(ctx, clearance, scale_least(grid));
    shapes_watch(ctx);
    bool made = obstacles && add_all(ctx, obstacles, grid, areas, count) == OK;
    shapes_watch(NULL);
    if (made)
        return obstacles;
    obstacles_free(obstacles);
    return NULL;
}

Obstacles *obstacles_around(Context *ctx, const Grid *grid, const Area *areas, size_t count)
{
    Obstacles *obstacles = obstacles_new(ctx, grid, areas, count, 0);
    if (obstacles)
        obstacles->inside = true;
    return obstacles;
}

Obstacles *obstacles_copy(Context *ctx, const Obstacles *obstacles)
{
    Obstacles *copy = new_empty(ctx, obstacles->clearance, obstacles->scale);
    if (copy) {
        copy->all = GEOSGeom_clone_r(copy->geos, obstacles->all);
        copy->inside = obstacles->inside;
    }
    if (copy && prepare(ctx, copy) == OK)
        return copy;
    obstacles_free(copy);
    return NULL;
}

void obstacles_free(Obstacles *obstacles)
{
    if (!obstacles)
        return;
    GEOSPreparedGeom_destroy_r(obstacles->geos, obstacles->prepared);
    GEOSGeom_destroy_r(obstacles->geos, obstacles->all);
    for (size_t n = 0; n < obstacles->count; n++)
        GEOSGeom_destroy_r(obstacles->geos, obstacles->shape[n]);
    GEOS_finish_r(obstacles->geos);
    arena_free(&obstacles->arena);
    free(obstacles);
}

size_t obstacles_count(const Obstacles *obstacles)
{
    return obstacles ? obstacles->count : 0;
}

double obstacles_clearance(const Obstacles *obstacles)
{
    return obstacles ? obstacles->clearance : 0;
}

const char *obstacles_name(const Obstacles *obstacles, size_t n)
{
    return obstacles->name[n];
}

/* Fibonacci hashing of the line's bits. */
static Memo *memo_of(Obstacles *obstacles, const double line[4])
{
    uint64_t bits[4], hash = 0;
    memcpy(bits, line, sizeof bits);
    for (size_t n = 0; n < COUNT_OF(bits); n++)
        hash = (hash ^ (hash >> 32) ^ bits[n]) * 0x9E3779B97F4A7C15;
    return &obstacles->memo[hash >> (64 - MEMO_BITS)];
}

/* Takes over the shape. One at just the clearance is clear, and one that GEOS fails on is not.
 * GEOSPreparedDistanceWithin is avoided, since in GEOS 3.12.0 it can miss a shape that is within the
 * distance. */
static bool query(const Obstacles *obstacles, GEOSGeometry *shape)
{
    GEOSContextHandle_t geos = obstacles->geos;
    double too_near = obstacles->clearance / obstacles->scale * (1 - 1e-12), distance = 0;
    bool clear =
        shape &&
        (obstacles->inside ? GEOSPreparedCovers_r(geos, obstacles->prepared, shape) == 1
                           : GEOSPreparedIntersects_r(geos, obstacles->prepared, shape) == 0) &&
        (too_near == 0 ||
         (GEOSPreparedDistance_r(geos, obstacles->prepared, shape, &distance) == 1 && distance > too_near));
    GEOSGeom_destroy_r(geos, shape);
    return clear;
}

bool obstacles_clear(Obstacles *obstacles, const double from[2], const double to[2])
{
    if (!obstacles || !obstacles->prepared)
        return !(obstacles && obstacles->inside);
    const double line[] = {from[X], from[Y], to[X], to[Y]};
    Memo *memo = memo_of(obstacles, line);
    bool known = memo->known;
    for (size_t n = 0; n < COUNT_OF(line); n++)
        known = known && memo->line[n] == line[n];
    if (!known)
        *memo = (Memo){{line[0], line[1], line[2], line[3]},
                       true,
                       query(obstacles, shape_of_line(obstacles->geos, from, to))};
    return memo->clear;
}

bool obstacles_clear_box(const Obstacles *obstacles, const double low[2], const double high[2])
{
    return !obstacles->prepared ||
           query(obstacles, GEOSGeom_createRectangle_r(obstacles->geos, low[X], low[Y], high[X], high[Y]));
}

/* Takes over the first shape, and gives its point that is nearest to the second. */
static bool nearest_point(GEOSContextHandle_t geos, GEOSGeometry *shape, const GEOSGeometry *other,
                          double at[2])
{
    GEOSCoordSequence *pair = shape && other ? GEOSNearestPoints_r(geos, shape, other) : NULL;
    bool found = pair && GEOSCoordSeq_getXY_r(geos, pair, 0, &at[X], &at[Y]);
    GEOSCoordSeq_destroy_r(geos, pair);
    GEOSGeom_destroy_r(geos, shape);
    return found;
}

Status obstacles_distance(Context *ctx, const Obstacles *obstacles, size_t n, const double from[2],
                          const double to[2], double *distance, double at[2])
{
    GEOSContextHandle_t geos = obstacles->geos;
    const GEOSGeometry *shape = obstacles->shape[n];
    *distance = INFINITY;
    if (GEOSisEmpty_r(geos, shape) == 1)
        return OK;
    shapes_watch(ctx);
    GEOSGeometry *leg = shape_of_line(geos, from, to), *start = shape_of_line(geos, from, from);
    bool found = leg && GEOSDistance_r(geos, leg, shape, distance);
    bool enters =
        found && *distance == 0 && nearest_point(geos, GEOSIntersection_r(geos, leg, shape), start, at);
    found = found && (enters || nearest_point(geos, GEOSGeom_clone_r(geos, leg), shape, at));
    shapes_watch(NULL);
    *distance *= obstacles->scale;
    GEOSGeom_destroy_r(geos, start);
    GEOSGeom_destroy_r(geos, leg);
    return found ? OK : shapes_failure(ctx);
}

/* Raises the distance to that of the ends and the middle of a piece that lies outside. */
static bool measure_outside(const Obstacles *obstacles, const GEOSGeometry *piece, double *distance,
                            double at[2])
{
    GEOSContextHandle_t geos = obstacles->geos;
    bool found = true, line = GEOSGeomTypeId_r(geos, piece) == GEOS_LINESTRING;
    for (int half = 0; half <= 2 && found && GEOSisEmpty_r(geos, piece) == 0; half++) {
        GEOSGeometry *point =
            line ? GEOSInterpolateNormalized_r(geos, piece, half / 2.0) : GEOSGeom_clone_r(geos, piece);
        double metres = 0;
        found = point && GEOSPreparedDistance_r(geos, obstacles->prepared, point, &metres) == 1;
        if (found && metres > *distance) {
            *distance = metres;
            found = GEOSGeomGetX_r(geos, point, &at[X]) && GEOSGeomGetY_r(geos, point, &at[Y]);
        }
        GEOSGeom_destroy_r(geos, point);
    }
    return found;
}

Status obstacles_outside(Context *ctx, const Obstacles *obstacles, const double from[2], const double to[2],
                         double *distance, double at[2])
{
    GEOSContextHandle_t geos = obstacles->geos;
    *distance = obstacles->prepared ? 0 : INFINITY;
    memcpy(at, from, 2 * sizeof *at);
    if (!obstacles->prepared)
        return OK;
    shapes_watch(ctx);
    GEOSGeometry *outside = shape_of_line(geos, from, to);
    STEP(geos, outside, GEOSDifference_r(geos, outside, obstacles->all));
    shapes_watch(NULL);
    bool found = outside;
    for (int n = 0; found && n < GEOSGetNumGeometries_r(geos, outside); n++)
        found = measure_outside(obstacles, GEOSGetGeometryN_r(geos, outside, n), distance, at);
    GEOSGeom_destroy_r(geos, outside);
    return found ? OK : shapes_failure(ctx);
}

void obstacles_outline(const Obstacles *obstacles, size_t n, OutlineVisitor *visit, void *listener)
{
    GEOSContextHandle_t geos = obstacles->geos;
    for (int part = 0; part < GEOSGetNumGeometries_r(geos, obstacles->shape[n]); part++) {
        const GEOSGeometry *polygon = GEOSGetGeometryN_r(geos, obstacles->shape[n], part);
        for (int hole = -1; hole < GEOSGetNumInteriorRings_r(geos, polygon); hole++) {
            const GEOSCoordSequence *points =
                GEOSGeom_getCoordSeq_r(geos, hole < 0 ? GEOSGetExteriorRing_r(geos, polygon)
                                                      : GEOSGetInteriorRingN_r(geos, polygon, hole));
            unsigned count = 0;
            double x, y;
            GEOSCoordSeq_getSize_r(geos, points, &count);
            for (unsigned k = 0; k < count && GEOSCoordSeq_getXY_r(geos, points, k, &x, &y); k++)
                visit(listener, k == 0, x, y);
        }
    }
}
