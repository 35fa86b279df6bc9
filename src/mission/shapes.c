#include "mission/shapes.h"

#include <math.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/position.h"

enum {
    POINTS_PER_SIDE = 32, /* of the grid's outline in degrees */
    MOST_PIECES = 4096,   /* of an edge that spans the grid */
};

/* An edge that is straight in degrees is cut into pieces of at most so many, which bend by about a
 * centimetre. */
#define LONGEST_PIECE 0.005

/* GEOS has one callback for the whole process, and gives it no argument. */
static _Thread_local Context *watched;

static void pass_on_interrupt(void)
{
    if (watched && watched->interrupt)
        GEOS_interruptRequest();
}

void shapes_watch(Context *ctx)
{
    watched = ctx;
    GEOS_interruptRegisterCallback(pass_on_interrupt);
}

GEOSGeometry *shape_replace(GEOSContextHandle_t geos, GEOSGeometry *old, GEOSGeometry *new)
{
    GEOSGeom_destroy_r(geos, old);
    return new;
}

Status shapes_failure(Context *ctx)
{
    TRY(check_interrupt(ctx));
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

GEOSGeometry *shape_union(GEOSContextHandle_t geos, GEOSGeometry **parts, size_t count)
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

GEOSGeometry *shape_of_line(GEOSContextHandle_t geos, const double from[2], const double to[2])
{
    if (from[X] == to[X] && from[Y] == to[Y])
        return GEOSGeom_createPointFromXY_r(geos, from[X], from[Y]);
    return new_line(geos, (double[]){from[X], from[Y], to[X], to[Y]}, 2);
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
        return valid == 1 ? OK : shapes_failure(ctx);
    double x = NAN, y = NAN;
    GEOSGeomGetX_r(geos, where, &x);
    GEOSGeomGetY_r(geos, where, &y);
    context_record(ctx, BAD_INPUT, "%s is a broken polygon: %s at %s %.9g, %s %.9g; redraw it there",
                   area->name, reason, area->degrees ? "lon" : "x", x, area->degrees ? "lat" : "y", y);
    GEOSFree_r(geos, reason);
    GEOSGeom_destroy_r(geos, where);
    return BAD_INPUT;
}

/* A copy without the lines and points that a cut can leave. */
static GEOSGeometry *polygons_of(GEOSContextHandle_t geos, const GEOSGeometry *shape)
{
    int type = GEOSGeomTypeId_r(geos, shape);
    return type == GEOS_POLYGON || type == GEOS_MULTIPOLYGON ? GEOSGeom_clone_r(geos, shape)
                                                             : GEOSBuffer_r(geos, shape, 0, 1);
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
        return shape_replace(geos, shape, NULL);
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
    shape = shape_replace(geos, shape, shape_union(geos, parts, COUNT_OF(parts)));
    double half_column = (north - south) / (2.0 * (window->grid->n[X] + window->grid->n[Y]));
    double piece = fmax(fmin(half_column, LONGEST_PIECE), (north - south) / MOST_PIECES);
    STEP(geos, shape, polygons_of(geos, shape));
    STEP(geos, shape, GEOSDensify_r(geos, shape, piece));
    STEP(geos, shape, GEOSGeom_transformXY_r(geos, shape, to_metres, window));
    return STEP(geos, shape, GEOSMakeValid_r(geos, shape));
}

Status shape_of_area(Context *ctx, GEOSContextHandle_t geos, const Area *area, const Grid *grid,
                     double margin, GEOSGeometry **shape)
{
    Window window = window_around(grid, margin);
    if (!(*shape = new_polygon(ctx, geos, area)))
        return shapes_failure(ctx);
    TRY(require_valid(ctx, geos, *shape, area));
    STEP(geos, *shape, GEOSMakeValid_r(geos, *shape));
    TRY(check_interrupt(ctx));
    if (*shape && area->degrees && !(*shape = place_degrees(geos, *shape, &window))) {
        TRY(check_interrupt(ctx));
        return fail(ctx, BAD_INPUT, "the grid's positions cannot place %s; give it in the grid's metres",
                    area->name);
    }
    GEOSGeometry *box =
        GEOSGeom_createRectangle_r(geos, window.low[X], window.low[Y], window.high[X], window.high[Y]);
    STEP(geos, *shape, polygons_of(geos, *shape));
    STEP(geos, *shape, box ? GEOSIntersection_r(geos, *shape, box) : NULL);
    STEP(geos, *shape, polygons_of(geos, *shape));
    GEOSGeom_destroy_r(geos, box);
    return *shape ? OK : shapes_failure(ctx);
}
