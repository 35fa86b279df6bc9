/* Which stages a fit needs, and in what order. Each starts where the last one ended.
 *
 * 1. A stationary model, and a second one without noise if the first may be a false maximum.
 * 2. For NA, the choice of the penalty's strength, and the tensor form.
 * 3. The family that was asked for. The vector form starts from the best of six ways to match v and ω to the
 *    tensors. If that gives ω opposite signs in two regions, a match with one sign is tried too.
 * 4. The tensor form again, if the vector form has ended far below it. */
#ifndef PLUME_INFER_FIT_SCHEDULE_H
#define PLUME_INFER_FIT_SCHEDULE_H

#include "infer/fit/fitting.h"

/* Runs them from f->theta, and sets the reason for stopping. It fails if no stage can start. */
Status run_stages(Context *ctx, Fitting *f);

#endif
