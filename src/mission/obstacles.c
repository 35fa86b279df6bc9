#include "mission/obstacles.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/field.h"
#include "core/geo/scale.h"
#include "core/position.h"

enum {
    MEMO_BITS = 10,       /* a search asks about a few dozen lines again and again */
    POINTS_PER_SIDE = 32, /* of the grid's outline in degrees */
    MOST_PIECES = 4096,   /* of an edge that spans the grid */
};

/* An edge that is straight in degrees is cut into pieces of at most so many, which bend by about a
 * centimetre. */
#define LONGEST_PIECE 0.005

typedef struct {
    double line[4];
    bool known, clear;
} Memo;

struct Obstacles {
    GEOSContextHandle_t geos;
    double clearance,
        scale; /* the first is on the ground, where a metre of the grid covers at least the second */
    size_t count;
    GEOSGeometry **shape;
    char (*name)[LABEL_SIZE];
    GEOSGeometry *all;
    const GEOSPreparedGeometry *prepared; /* of `all`; NULL if that is empty */
    Memo memo[1 << MEMO_BITS];
    Arena arena;
};

/* Replaces a shape by the result of a call on it. A failure gives NULL, which later steps pass on. */
#define STEP(geos, shape, call) ((shape) = (shape) ? replace(geos, shape, call) : NULL)

static GEOSGeometry *replace(GEOSContextHandle_t geos, GEOSGeometry *old, GEOSGeometry *new)
{
    GEOSGeom_destroy_r(geos, old);
    return new;
}

static Status out_of_memory(Context *ctx)
{
    return fail(ctx, NO_MEMORY, "out of memory for the shapes of the land and the closed areas");
}

static bool all_made(GEOSContextHandle_t geos, GEOSGeometry **parts, size_t count)
{
    bool made = true;
    for (size_t n = 0; n < count; n++)
        made = made && parts[n];
    for (size_t n = 0; n < count && !made; n++)
        GEOSGeom_destroy_r(geos, parts[n]);
    return made;
}

/* Takes over the parts. */
static GEOSGeometry *unite(GEOSContextHandle_t geos, GEOSGeometry **parts, size_t count)
{
    GEOSGeometry *shape = all_made(geos, parts, count)
                              ? GEOSGeom_createCollection_r(geos, GEOS_GEOMETRYCOLLECTION, parts, count)
                              : NULL;
    return STEP(geos, shape, GEOSUnaryUnion_r(geos, shape));
}

static GEOSGeometry *new_line(GEOSContextHandle_t geos, const double *points, size_t count)
{
    GEOSCoordSequence *sequence = GEOSCoordSeq_copyFromBuffer_r(geos, points, count, false, false);
    return sequence ? GEOSGeom_createLineString_r(geos, sequence) : NULL;
}

static GEOSGeometry *new_leg(GEOSContextHandle_t geos, const double from[2], const double to[2])
{
    if (from[X] == to[X] && from[Y] == to[Y])
        return GEOSGeom_createPointFromXY_r(geos, from[X], from[Y]);
    return new_line(geos, (double[]){from[X], from[Y], to[X], to[Y]}, 2);
}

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
    GEOSGeometry *shore = unite(geos, columns, count);
    free(columns);
    return shore;
}

static GEOSGeometry *new_polygon(Context *ctx, GEOSContextHandle_t geos, const Area *area)
{
    GEOSGeometry **rings = NEW(ctx, GEOSGeometry *, area->rings), *polygon = NULL;
    for (size_t n = 0; rings && n < area->rings; n++) {
        Ring ring = area->ring[n];
        GEOSCoordSequence *points =
            GEOSCoordSeq_copyFromBuffer_r(geos, *ring.point, ring.count, false, false);
        rings[n] = points ? GEOSGeom_createLinearRing_r(geos, points) : NULL;
    }
    if (rings && all_made(geos, rings, area->rings))
        polygon = GEOSGeom_createPolygon_r(geos, rings[0], rings + 1, area->rings - 1);
    free(rings);
    return polygon;
}

/* An outline that touches itself to leave a hole, as shapefiles have it, has a clear inside and is let
 * through. */
static Status require_valid(Context *ctx, GEOSContextHandle_t geos, const GEOSGeometry *polygon,
                            const Area *area)
{
    char *reason = NULL;
    GEOSGeometry *where = NULL;
    char valid =
        GEOSisValidDetail_r(geos, polygon, GEOSVALID_ALLOW_SELFTOUCHING_RING_FORMING_HOLE, &reason, &where);
    if (valid != 0)
        return valid == 1 ? OK : out_of_memory(ctx);
    double x = NAN, y = NAN;
    GEOSGeomGetX_r(geos, where, &x);
    GEOSGeomGetY_r(geos, where, &y);
    context_record(ctx, BAD_INPUT, "%s is a broken polygon: %s at %s %.9g, %s %.9g; redraw it there",
                   area->name, reason, area->degrees ? "lon" : "x", x, area->degrees ? "lat" : "y", y);
    GEOSFree_r(geos, reason);
    GEOSGeom_destroy_r(geos, where);
    return BAD_INPUT;
}

/* The part of the map in which an area can matter: the grid, with the clearance and a column around it. */
typedef struct {
    const Grid *grid;
    double low[2], high[2];
} Window;

static Window window_around(const Grid *grid, double clearance)
{
    Window window = {.grid = grid};
    for (int axis = X; axis <= Y; axis++) {
        double margin = clearance + grid_mean_width(grid, axis);
        window.low[axis] = grid->edges[axis][0] - margin;
        window.high[axis] = grid->edges[axis][grid->n[axis]] + margin;
    }
    return window;
}

/* The window's outline as longitudes, which do not jump at the date line, and latitudes. False if it goes
 * round a pole. */
static bool outline_in_degrees(const Window *window, double points[4 * POINTS_PER_SIDE + 1][2])
{
    const double *corner[] = {window->low, (double[]){window->high[X], window->low[Y]}, window->high,
                              (double[]){window->low[X], window->high[Y]}};
    for (int n = 0; n <= 4 * POINTS_PER_SIDE; n++) {
        const double *from = corner[n / POINTS_PER_SIDE % 4], *to = corner[(n / POINTS_PER_SIDE + 1) % 4];
        double share = (double)(n % POINTS_PER_SIDE) / POINTS_PER_SIDE, *lon = &points[n][0];
        if (!position_to_degrees(window->grid, from[X] + share * (to[X] - from[X]),
                                 from[Y] + share * (to[Y] - from[Y]), &points[n][1], lon))
            return false;
        if (n > 0)
            *lon = points[n - 1][0] + remainder(*lon - points[n - 1][0], 360);
    }
    return fabs(points[4 * POINTS_PER_SIDE][0] - points[0][0]) < 180;
}

static int to_metres(double *x, double *y, void *window)
{
    return position_to_metres(((const Window *)window)->grid, *y, *x, x, y);
}

/* Takes over a polygon in degrees. The grid's positions say nothing of places far from it, so the polygon is
 * cut to the window first: as it is, and a turn of the globe to either side. */
static GEOSGeometry *place_degrees(GEOSContextHandle_t geos, GEOSGeometry *shape, Window *window)
{
    double points[4 * POINTS_PER_SIDE + 1][2], south = 90, north = -90;
    if (!outline_in_degrees(window, points))
        return replace(geos, shape, NULL);
    GEOSGeometry *parts[4];
    for (size_t turn = 0; turn < COUNT_OF(parts); turn++) {
        for (size_t n = 0; n < COUNT_OF(points); n++) {
            points[n][0] += turn == 0 ? -360 : 360;
            south = fmin(south, points[n][1]);
            north = fmax(north, points[n][1]);
        }
        parts[turn] = new_line(geos, *points, COUNT_OF(points));
        STEP(geos, parts[turn], GEOSConvexHull_r(geos, parts[turn]));
        STEP(geos, parts[turn], GEOSIntersection_r(geos, shape, parts[turn]));
    }
    shape = replace(geos, shape, unite(geos, parts, COUNT_OF(parts)));
    double half_column = (north - south) / (2.0 * (window->grid->n[X] + window->grid->n[Y]));
    double piece = fmax(fmin(half_column, LONGEST_PIECE), (north - south) / MOST_PIECES);
    STEP(geos, shape, GEOSBuffer_r(geos, shape, 0, 1));
    STEP(geos, shape, GEOSDensify_r(geos, shape, piece));
    STEP(geos, shape, GEOSGeom_transformXY_r(geos, shape, to_metres, window));
    return STEP(geos, shape, GEOSMakeValid_r(geos, shape));
}

static Status add_area(Context *ctx, Obstacles *obstacles, const Area *area, Window *window)
{
    GEOSContextHandle_t geos = obstacles->geos;
    snprintf(obstacles->name[obstacles->count], LABEL_SIZE, "%s", area->name);
    GEOSGeometry **shape = &obstacles->shape[obstacles->count++];
    if (!(*shape = new_polygon(ctx, geos, area)))
        return out_of_memory(ctx);
    TRY(require_valid(ctx, geos, *shape, area));
    STEP(geos, *shape, GEOSMakeValid_r(geos, *shape));
    if (*shape && area->degrees && !(*shape = place_degrees(geos, *shape, window)))
        return fail(ctx, BAD_INPUT, "the grid's positions cannot place %s; give it in the grid's metres",
                    area->name);
    GEOSGeometry *box =
        GEOSGeom_createRectangle_r(geos, window->low[X], window->low[Y], window->high[X], window->high[Y]);
    STEP(geos, *shape,
         GEOSBuffer_r(geos, *shape, 0, 1)); /* drops the lines and points that a cut can leave */
    STEP(geos, *shape, box ? GEOSIntersection_r(geos, *shape, box) : NULL);
    STEP(geos, *shape, GEOSBuffer_r(geos, *shape, 0, 1));
    GEOSGeom_destroy_r(geos, box);
    return *shape ? OK : out_of_memory(ctx);
}

static Status prepare(Context *ctx, Obstacles *obstacles)
{
    if (obstacles->all && GEOSisEmpty_r(obstacles->geos, obstacles->all) == 1)
        return OK;
    obstacles->prepared = obstacles->all ? GEOSPrepare_r(obstacles->geos, obstacles->all) : NULL;
    return obstacles->prepared ? OK : out_of_memory(ctx);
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
        return out_of_memory(ctx);
    Window window = window_around(grid, obstacles->clearance / obstacles->scale);
    for (size_t n = 0; n < count; n++) {
        TRY(check_interrupt(ctx));
        TRY(add_area(ctx, obstacles, &areas[n], &window));
    }
    for (size_t n = 0; n <= count; n++)
        copies[n] = GEOSGeom_clone_r(geos, obstacles->shape[n]);
    obstacles->all = unite(geos, copies, count + 1);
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
    if (obstacles && add_all(ctx, obstacles, grid, areas, count) == OK)
        return obstacles;
    obstacles_free(obstacles);
    return NULL;
}

Obstacles *obstacles_copy(Context *ctx, const Obstacles *obstacles)
{
    Obstacles *copy = new_empty(ctx, obstacles->clearance, obstacles->scale);
    if (copy)
        copy->all = GEOSGeom_clone_r(copy->geos, obstacles->all);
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
        shape && GEOSPreparedIntersects_r(geos, obstacles->prepared, shape) == 0 &&
        (too_near == 0 ||
         (GEOSPreparedDistance_r(geos, obstacles->prepared, shape, &distance) == 1 && distance > too_near));
    GEOSGeom_destroy_r(geos, shape);
    return clear;
}

bool obstacles_clear(Obstacles *obstacles, const double from[2], const double to[2])
{
    if (!obstacles || !obstacles->prepared)
        return true;
    const double line[] = {from[X], from[Y], to[X], to[Y]};
    Memo *memo = memo_of(obstacles, line);
    bool known = memo->known;
    for (size_t n = 0; n < COUNT_OF(line); n++)
        known = known && memo->line[n] == line[n];
    if (!known)
        *memo = (Memo){
            {line[0], line[1], line[2], line[3]}, true, query(obstacles, new_leg(obstacles->geos, from, to))};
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
    GEOSGeometry *leg = new_leg(geos, from, to), *start = new_leg(geos, from, from);
    bool found = leg && GEOSDistance_r(geos, leg, shape, distance);
    bool enters =
        found && *distance == 0 && nearest_point(geos, GEOSIntersection_r(geos, leg, shape), start, at);
    found = found && (enters || nearest_point(geos, GEOSGeom_clone_r(geos, leg), shape, at));
    *distance *= obstacles->scale;
    GEOSGeom_destroy_r(geos, start);
    GEOSGeom_destroy_r(geos, leg);
    return found ? OK : out_of_memory(ctx);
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
