/* Between a grid's metres and degrees: through its crs where it follows one, else by interpolating the
 * positions of its columns. That holds for rotated and curvilinear grids, at the poles and across the date
 * line. On a grid with a crs, use none of this in parallel work. */
#ifndef PLUME_CORE_POSITION_H
#define PLUME_CORE_POSITION_H

#include "core/grid.h"

/* Metres in a degree of latitude, to within 1%. */
#define DEGREE_METRES 111200.0

/* Both give false if the grid has no positions, and extrapolate a little beyond it. */
bool position_to_degrees(const Grid *grid, double x, double y, double *lat, double *lon);

/* Also false for a point so far away that it has no x and y. */
bool position_to_metres(const Grid *grid, double lat, double lon, double *x, double *y);

/* For a grid that is being made, whose edges are set. The first gives it the system and positions from that.
 * The second gives the system to one that has positions, and says so, unless it would misplace them. */
Status position_from_crs(Context *ctx, Grid *grid, Crs *crs);
bool position_adopt_crs(Grid *grid, Crs *crs);

/* The shortest way on WGS 84. Azimuths are in radians: at the start, and halfway between the two ends'. */
typedef struct {
    double metres, azimuth, mean_azimuth;
} Geodesic;
Geodesic position_geodesic(double lat, double lon, double to_lat, double to_lon);

/* Moves a place by so many metres, along the geodesic that starts in that direction. */
void position_move(double *lat, double *lon, double north, double east);

#endif
