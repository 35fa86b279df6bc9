/* Calibration: the values of a prior's parameters, and how far its variances must be widened. */
#ifndef PLUME_INFER_BELIEF_LEARN_H
#define PLUME_INFER_BELIEF_LEARN_H

#include "infer/belief/calibration.h"
#include "infer/belief/kriging.h"

/* The observations are sorted by time, there is at least one, and the prior is prepared for them. */

/* Moves the kernel's finite values to where learning_objective is greatest. */
Status learn_parameters(Context *ctx, Kernel *kernel, Observations observed);

/* The tempered log-likelihood plus the log prior, but for a constant. The gradient is in the logarithm of
 * each parameter, and 0 for those that are not learnt. */
Status learning_objective(Context *ctx, Kernel *kernel, Observations observed, double *value,
                          double *gradient);

/* Cuts the observations into folds, and predicts each from the others. The scale is the mean square of
 * the standardised errors, or 1 if that is more. It allows for parameters that were learnt from the same
 * observations. */
Status learn_scale(Context *ctx, const Kriging *kriging, bool after_learning, Widening *widening);

#endif
