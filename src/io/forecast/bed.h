/* Gives a gridded forecast's grid the safe ranges that its file states. */
#ifndef PLUME_IO_FORECAST_BED_H
#define PLUME_IO_FORECAST_BED_H

#include "io/forecast/depths/vertical.h"

/* Notes one frame of a box whose values have just been interpolated to other depths. Over a terrain the bed
 * narrows the grid's ranges. Level layers instead deepen each column's entry of `level_beds` to where their
 * values end, since a cell is water if any frame has it. */
Status bed_note_frame(Context *ctx, const Vertical *vertical, const double *values, double *level_beds,
                      Grid *grid);

/* Notes what holds for a whole file: the surface, a bed under level layers, and our own files' ranges. */
Status bed_note_file(Context *ctx, Arena *arena, const Layout *layout, Vertical *vertical, const Box *box,
                     Grid *grid);

#endif
