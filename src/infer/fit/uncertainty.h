/* What the data leave open of a fit's parameters, by the quadratic approximation at the estimate. The
 * variances allow for the frames' correlation in time. */
#ifndef PLUME_INFER_FIT_UNCERTAINTY_H
#define PLUME_INFER_FIT_UNCERTAINTY_H

#include "infer/fit/fit.h"

typedef struct {
    /* The caller's arrays, zeroed: the covariances of θ and of β, and for each coefficient the gradient in θ
     * of its variance. A fixed noise has no variance. */
    double *theta, *beta, *beta_gradients;
    double noise_se;   /* of the noise's variance, which unlike log τ's is finite at 0 */
    double parameters; /* their effective number, β and an estimated noise included */
    double loglik;     /* at β's estimate, where the fit's own has β integrated out */
} Uncertainty;

/* `data` are those that were fitted. */
Status fit_uncertainty(Context *ctx, const Fit *fit, const Data *data, Uncertainty *uncertainty);

#endif
