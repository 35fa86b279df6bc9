/* A stationary first guess from the data's variogram, for a fit to start from and to take its units from.
 * It scales with the data and with the grid, so the fit does too. */
#ifndef PLUME_INFER_FIT_GUESS_H
#define PLUME_INFER_FIT_GUESS_H

#include "infer/likelihood/data.h"
#include "spde/form.h"

typedef struct {
    double coefficients[COEFFICIENTS];
    double noise_variance;
} Guess;

/* Fails for data that do not vary. */
Status guess_from_data(Context *ctx, const Data *data, Guess *guess);

#endif
