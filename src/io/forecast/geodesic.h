/* Metres for columns that have only degrees, and how far a grid's metres are from those on the ground. */
#ifndef PLUME_IO_FORECAST_GEODESIC_H
#define PLUME_IO_FORECAST_GEODESIC_H

#include "io/forecast/positions.h"

/* Reverses x or y if the grid would otherwise be a mirror image of the map. */
Status geodesic_orient(Context *ctx, Arena *arena, Positions *positions, Axis axes[2]);

/* Gives both axes centres and edges in metres, from 0. The step between two columns is their geodesic
 * distance, averaged across the grid. */
Status geodesic_measure(Context *ctx, Arena *arena, Positions *positions, const Layout *layout, Axis axes[2]);

/* The least and the greatest ratio of a distance on the ground to the same distance in the grid. */
Status geodesic_compare(Context *ctx, Arena *arena, Positions *positions, const Axis axes[2],
                        double ratios[2]);

#endif
