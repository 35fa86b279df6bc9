/* The unit of the speed targets, which makes timings on different machines comparable, and their limit. */
#ifndef PLUME_SPARSE_YARDSTICK_H
#define PLUME_SPARSE_YARDSTICK_H

#include "core/grid.h"

/* The seconds that CHOLMOD takes, on one thread and with METIS's ordering, for one numeric factorisation of
 * a matrix with Q's pattern on a full grid of so many cells: the best of five. None of our own code is timed.
 */
Status yardstick(Context *ctx, const int cells[AXES], double *seconds);

/* The operations a second that dgemm reaches on all the threads together, which no kernel can exceed: the
 * best of ten runs. */
Status dgemm_rate(Context *ctx, double *rate);

#endif
