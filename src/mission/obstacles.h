/* What a vehicle keeps its distance from on the map: land, and closed areas. With shapes.c, the only user of
 * GEOS. */
#ifndef PLUME_MISSION_OBSTACLES_H
#define PLUME_MISSION_OBSTACLES_H

#include "core/grid.h"
#include "mission/area.h"

/* Obstacle 0 is the land, which is the columns that have no safe water. Obstacle n is area n - 1. */
typedef struct Obstacles Obstacles;

/* Keeps the parts of the areas that lie near the grid, in its metres. Fails, naming the area, if a polygon is
 * broken. */
Obstacles *obstacles_new(Context *ctx, const Grid *grid, const Area *areas, size_t count, double clearance);

/* All that lies outside the areas, as one obstacle. Their edges count as inside. */
Obstacles *obstacles_around(Context *ctx, const Grid *grid, const Area *areas, size_t count);

void obstacles_free(Obstacles *obstacles);

/* A query changes the indices within, so each thread needs a copy. A copy serves obstacles_clear only. */
Obstacles *obstacles_copy(Context *ctx, const Obstacles *obstacles);

size_t obstacles_count(const Obstacles *obstacles);
double obstacles_clearance(const Obstacles *obstacles);
const char *obstacles_name(const Obstacles *obstacles, size_t n);

/* Whether a straight line on the map touches no area, and keeps the clearance from them and from land. It may
 * still be on land, well in from the shore. Asking again is cheap. NULL obstacles block nothing. */
bool obstacles_clear(Obstacles *obstacles, const double from[2], const double to[2]);

/* The same for the rectangle between two corners. */
bool obstacles_clear_box(const Obstacles *obstacles, const double low[2], const double high[2]);

/* The least distance from such a line to obstacle n, and the line's first point where that is. It is infinite
 * for an obstacle that is far from the grid. */
Status obstacles_distance(Context *ctx, const Obstacles *obstacles, size_t n, const double from[2],
                          const double to[2], double *distance, double at[2]);

/* For obstacles_around: how far such a line is outside the areas, at the worst of the ends and the middles of
 * its pieces there, and where that is. */
Status obstacles_outside(Context *ctx, const Obstacles *obstacles, const double from[2], const double to[2],
                         double *distance, double at[2]);

/* Calls `visit` with every ring of obstacle n, a point at a time; `first` starts a ring. */
typedef void OutlineVisitor(void *listener, bool first, double x, double y);
void obstacles_outline(const Obstacles *obstacles, size_t n, OutlineVisitor *visit, void *listener);

#endif
