/* NLopt's L-BFGS in the coordinates z = Lᵀ step, which a quadratic model whitens. Its first step is thus the
 * model's own, and the later ones correct what the model has wrong. */
#ifndef PLUME_INFER_OPTIMISE_LBFGS_H
#define PLUME_INFER_OPTIMISE_LBFGS_H

#include "infer/optimise/quadratic.h"

/* Gives the objective's gain over the origin at this step, and its whitened gradient; or false to end the
 * run. */
typedef bool LbfgsVisit(void *self, const double *step, double *gain, double *gradient);

/* Turns a gradient in the model's coordinates into L⁻¹ g, whose square is the decrement. */
void lbfgs_whiten(const Quadratic *model, double *gradient);

/* Runs until `visit` ends it or the line search gives up, remembering so many steps. It is for the caller to
 * keep the best point and to judge it. */
Status lbfgs_run(Context *ctx, const Quadratic *model, int memory, LbfgsVisit *visit, void *self);

#endif
