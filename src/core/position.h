/* Between a grid's metres and degrees, by interpolating the positions of its columns. This holds for
 * rotated and curvilinear grids, at the poles and across the date line. */
#ifndef PLUME_CORE_POSITION_H
#define PLUME_CORE_POSITION_H

#include "core/grid.h"

/* Both give false if the grid has no positions, and extrapolate a little beyond it. */
bool position_to_degrees(const Grid *grid, double x, double y, double *lat, double *lon);

/* Also false for a point so far away that it has no x and y. */
bool position_to_metres(const Grid *grid, double lat, double lon, double *x, double *y);

/* The shortest way on WGS 84. Azimuths are in radians: at the start, and halfway between the two ends'. */
typedef struct {
    double metres, azimuth, mean_azimuth;
} Geodesic;
Geodesic position_geodesic(double lat, double lon, double to_lat, double to_lon);

#endif
