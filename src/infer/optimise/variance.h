/* The lower bound on a last variable that is a variance.
 *
 * The bound is the larger of `least_variance` and the floor that comes with the curvature. A variance that
 * the gradient holds there is left out of the model and of the test, as in an active-set method. If the
 * objective is cheaper without it, it is also *dropped* to 0, and goes back to the bound before the search
 * ends there. */
#ifndef PLUME_INFER_OPTIMISE_VARIANCE_H
#define PLUME_INFER_OPTIMISE_VARIANCE_H

#include "infer/optimise/optimiser.h"

/* If `maximise` was cut short while it left out a variance that has a bound, this evaluates the best point at
 * that bound. The budget has room for it. Should that fail, there is no best point. */
Status optimiser_restore_variance(Context *ctx, Optimiser *optimiser);

/* The rest is for the parts of the maximiser. */

/* Whether the best point's variance is so far below the floor that its gradient is all rounding error. */
bool variance_is_below_floor(const Optimiser *optimiser);

/* Gives the model its bound, and leaves the variance out of it if that is fixed or held at the bound. */
void variance_set_bound(Optimiser *optimiser);

/* Whether the last step has taken it from above the bound to the bound. */
bool variance_met_bound(const Optimiser *optimiser);

bool variance_is_dropped(const Optimiser *optimiser);
bool variance_should_drop(const Optimiser *optimiser);

/* Whether a dropped one must go back to its bound, at a point that has `passed` the test or has not. */
bool variance_should_return(const Optimiser *optimiser, bool passed);

/* Evaluates the best point with another variance, and keeps that even if it is worse. */
Status variance_move(Context *ctx, Optimiser *optimiser, double variance);

/* Sets `stop` unless there is room for one more evaluation, and then for one that restores a `dropped`
 * variance. */
bool within_budget(Optimiser *optimiser, bool dropped);

#endif
