/* Turns a current between east and north and the axes of a grid, in place. Its two fields are on one grid,
 * whose positions give the direction of each axis in each column. On a grid without positions, x is east. */
#ifndef PLUME_IO_CURRENTS_TURN_H
#define PLUME_IO_CURRENTS_TURN_H

#include "core/field.h"
#include "io/mesh/georeference.h"

/* From the axes of the grid or, unless it is NULL, from those of `georef`. */
void turn_to_east(Field *current[2], const Georeference *georef);
void turn_to_axes(Field *current[2]);

/* The largest angle in radians between x and east, or between y and north. */
double largest_turn(const Grid *grid);

#endif
