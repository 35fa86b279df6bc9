/* A field over its frames. Missing values are left out of every statistic. The caller frees the results. */
#ifndef PLUME_CORE_FRAMES_H
#define PLUME_CORE_FRAMES_H

#include "core/field.h"

/* A copy of `count` frames from `first`, counted from 0. */
Field *field_slice(Context *ctx, const Field *field, size_t first, size_t count);

/* One frame with no time. The standard deviation divides by n - 1, and needs two frames. */
Field *field_mean(Context *ctx, const Field *field);
Field *field_sd(Context *ctx, const Field *field);

/* Over the present values of all frames; NaN where there are too few. */
typedef struct {
    size_t count;
    double min, mean, max, sd;
} Summary;

Summary field_summary(const Field *field);

#endif
