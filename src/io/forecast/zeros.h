/* Zeros that stand for no value: on land, under the bed, on dry ground, and in records that were never
 * written. They are looked for in the file's own layers, since interpolation would blend them into the water.
 */
#ifndef PLUME_IO_FORECAST_ZEROS_H
#define PLUME_IO_FORECAST_ZEROS_H

#include "core/field.h"
#include "io/forecast/source.h"

/* Start from {0}. Its arrays belong to an arena. */
typedef struct {
    size_t cells, layers;
    uint8_t *seen;    /* what each cell of the box has held */
    uint8_t *content; /* and each frame of the field */
    bool ordered;     /* the layers run from the top down */
    bool salinity, seldom_zero;
    double slack;     /* what a packed 0 may come back as */
    bool are_missing; /* the reader is to take every 0 for missing */
} Zeros;

/* Before each file's frames. What earlier files held is kept if their boxes were alike. */
Status zeros_prepare(Context *ctx, Arena *arena, Zeros *zeros, const Layout *layout, const Box *box,
                     bool ordered, size_t frames);

/* Takes note of the box's values, which are to become this frame of the field. */
void zeros_add(Zeros *zeros, size_t frame, const double *values);
void zeros_forget(Zeros *zeros);

/* Fresh water does not lie under salt, and no salinity or temperature is 0 with nothing near it. If it seems
 * so, this warns, sets `are_missing`, and gives true, once. */
bool zeros_mark_no_water(Context *ctx, Zeros *zeros);

/* Removes the frames of a salinity or a temperature that are all 0 where others are not, with a warning. */
void zeros_drop_frames(Context *ctx, const Zeros *zeros, Field *field);

/* Fails where the zeros that remain may be water or not, and warns of a field whose values are all one
 * number. A current is rightly 0 at the bed. */
Status zeros_check(Context *ctx, const Zeros *zeros, const Field *field, const char *path, bool is_current);

#endif
