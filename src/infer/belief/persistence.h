/* How long a field's patterns last. */
#ifndef PLUME_INFER_BELIEF_PERSISTENCE_H
#define PLUME_INFER_BELIEF_PERSISTENCE_H

#include "core/field.h"

/* The memory for which Σ d[t]·d[t-1] = Σ exp(-Δt / memory) |d[t-1]|², d being the anomalies of frames that
 * are Δt apart. For even steps that is -Δt / ln ρ, with ρ the lag-one correlation. It is kept between a third
 * of the shortest step and a thousand mean steps. Fails unless there are three frames, with times. */
Status field_memory(Context *ctx, const Field *field, double *memory);

#endif
