/* A file's land mask. */
#ifndef PLUME_IO_FORECAST_MASK_H
#define PLUME_IO_FORECAST_MASK_H

#include "io/forecast/source.h"

typedef struct {
    Source source; /* without a variable where there is no mask */
    enum { ZERO_IS_LAND, ZERO_IS_WATER, FLAG_IS_LAND, BIT_IS_LAND } rule;
    double flag;
    bool guessed;     /* the file does not say which is land */
    bool trusted;     /* it is not checked against the values */
    bool seldom_zero; /* as those values are */
    double *values;
    bool loaded;
} Mask;

Status mask_find(Context *ctx, Arena *arena, const Layout *layout, const Request *request, const Box *box,
                 Mask *mask);

/* Sets the land in one frame of the box to NaN. */
Status mask_apply(Context *ctx, Mask *mask, const Box *box, double *values);

/* Whether a cell of the last frame that it was applied to is land. */
bool mask_is_land(const Mask *mask, size_t cell);

#endif
