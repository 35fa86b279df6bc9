/* A track often covers a small part of its grid. Far from the observations, large cells serve nearly as well
 * as small ones, and make the likelihood much cheaper. */
#ifndef PLUME_INFER_FIT_GRADED_GRID_H
#define PLUME_INFER_FIT_GRADED_GRID_H

#include "infer/likelihood/data.h"

/* The same observations, in the same cells, on a grid whose other cells double in width with each step away
 * from them. A joined cell is water if any of its parts is. The result borrows the data's values; release it
 * with data_free. */
Data *data_on_graded_grid(Context *ctx, const Data *data);

#endif
