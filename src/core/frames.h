/* A field over its frames. Missing values are left out of every statistic. The caller frees the results. */
#ifndef PLUME_CORE_FRAMES_H
#define PLUME_CORE_FRAMES_H

#include "core/field.h"

/* A copy of `count` frames from `first`, counted from 0. */
Field *field_slice(Context *ctx, const Field *field, size_t first, size_t count);

/* One frame with no time. The standard deviation divides by n - 1, and needs two frames. */
Field *field_mean(Context *ctx, const Field *field);
Field *field_sd(Context *ctx, const Field *field);

/* Of n values, the one of rank p (n + 1), interpolated and held at the ends. So a further value from their
 * distribution lies below it with the probability p. */
Field *field_quantile(Context *ctx, const Field *field, double probability);

/* The share of the frames in which each wet cell has a value. */
Field *field_share_present(Context *ctx, const Field *field);

/* The frames on either side of a time, which lies `share` of the way between them. Beyond the ends, and at a
 * frame's own time, both are one frame. */
typedef struct {
    size_t before, after;
    double share;
} Bracket;

Bracket frames_bracket(const double *times, size_t frames, double time);

/* One frame at that time, by linear interpolation. The field has times, or a single frame. */
Field *field_at(Context *ctx, const Field *field, double time);

/* Over the present values of all frames; NaN where there are too few. */
typedef struct {
    size_t count;
    double min, mean, max, sd;
} Summary;

Summary field_summary(const Field *field);

#endif
