/* Values on a grid, in one or more frames. NaN means land or missing. */
#ifndef PLUME_CORE_FIELD_H
#define PLUME_CORE_FIELD_H

#include "core/grid.h"
#include "core/rounding.h"

enum { LABEL_SIZE = 128 };

typedef struct {
    Grid *grid;
    size_t frames;
    double *values; /* frame after frame, each in cell order; always NaN on land */
    double *times;  /* seconds since 1970 UTC for each frame, or NULL */
    Rounding rounding;
    char name[LABEL_SIZE], units[LABEL_SIZE];
} Field;

/* A field of NaN with no times. It takes a reference to the grid. */
Field *field_new(Context *ctx, Grid *grid, size_t frames);
Status field_add_times(Context *ctx, Field *field);
void field_free(Field *field);

/* A field of NaN on `grid` with the source's name, units and rounding, and the times of its frames from
 * `first`. */
Field *field_like(Context *ctx, const Field *source, Grid *grid, size_t first, size_t frames);

/* Puts a new field, whose grid is a finished copy of `original` with at least its land, on the original
 * itself if the land is the same. They then share what has been worked out for it. */
void field_share_grid(Field *field, Grid *original);

/* Sets the name and the units, cut to fit. NULL leaves one as it is. */
void field_label(Field *field, const char *name, const char *units);

/* Labels the field as the variance of a quantity, whose name and units may be empty. */
void field_label_variance(Field *field, const char *name, const char *units);

static inline double *field_frame(const Field *field, size_t frame)
{
    return field->values + frame * field->grid->cells;
}

#endif
