/* How long a field's patterns last. */
#ifndef PLUME_INFER_PRIOR_PERSISTENCE_H
#define PLUME_INFER_PRIOR_PERSISTENCE_H

#include "core/field.h"

/* The memory for which Σ w (d[t]·d[t-1] - exp(-x) |d[t-1]|²) = 0, d being the anomalies of frames that are
 * x memories apart. The weights w = x / sinh x are those of weighted least squares, and leave long gaps
 * little say. For even steps Δt the memory is -Δt / ln ρ, with ρ the lag-one correlation. It is kept between
 * a third of the shortest step and a thousand mean steps. Fails unless there are three frames, with times. */
Status field_memory(Context *ctx, const Field *field, double *memory);

#endif
