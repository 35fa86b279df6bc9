/* Where the points of one variable lie among those of another, on a staggered grid. */
#ifndef PLUME_IO_CURRENTS_STAGGERING_H
#define PLUME_IO_CURRENTS_STAGGERING_H

#include "io/forecast/positions.h"

/* What tells where a variable's points are. It outlives the file. */
typedef struct {
    size_t length[2];
    double lon[3], lat[3]; /* of the middle point, and of the next along x and along y; or NaN */
    double metres[2][2];   /* the coordinate of the middle point and of the next, along each axis; or NaN */
    double by_name[2];     /* how far point i is beyond the centre of cell i, by the model's convention */
} Staggering;

Status points_of(Context *ctx, const Layout *layout, Positions *positions, Staggering *points);

/* Point i of `ours` is at i + shift among `theirs`, a multiple of a half. Positions decide where the files
 * have them, then the numbers of points, then the names. False if the two are not of one grid. */
bool points_shift(const Staggering *ours, const Staggering *theirs, double shift[2]);

#endif
