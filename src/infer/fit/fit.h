/* The maximum of the penalised likelihood, reached in stages: a stationary model, then for NA the tensor
 * form, whose likelihood has the fewest local maxima, and last the family that was asked for. */
#ifndef PLUME_INFER_FIT_FIT_H
#define PLUME_INFER_FIT_FIT_H

#include "infer/fit/result.h"

/* An interrupt is no failure: it is cleared, and the best model so far is returned. */
Fit *fit_new(Context *ctx, const Family *family, const Data *data, const FitOptions *options);
void fit_free(Fit *fit);

#endif
