/* What the data leave open of a fit's parameters, by the quadratic approximation at the estimate. */
#ifndef PLUME_INFER_FIT_UNCERTAINTY_H
#define PLUME_INFER_FIT_UNCERTAINTY_H

#include "infer/fit/fit.h"

typedef struct {
    double *theta,
        *beta;         /* the caller's, zeroed, for the covariances; a noise that is not estimated has none */
    double parameters; /* their effective number, β and an estimated noise included */
    double loglik;     /* at β's estimate, where the fit's own has β integrated out */
} Uncertainty;

/* `data` are those that were fitted. */
Status fit_uncertainty(Context *ctx, const Fit *fit, const Data *data, Uncertainty *uncertainty);

#endif
