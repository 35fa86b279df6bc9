/* The maximum of the penalised likelihood, reached in stages: a stationary model, then for NA the tensor
 * form, whose likelihood has the fewest local maxima, and last the family that was asked for. */
#ifndef PLUME_INFER_FIT_FIT_H
#define PLUME_INFER_FIT_FIT_H

#include "infer/fit/diagnostics.h"
#include "infer/fit/penalty.h"
#include "infer/likelihood/data.h"
#include "infer/optimise/history.h"
#include "spde/model.h"

/* A fit has converged when the test of optimise/maximise.h is below this. */
#define FIT_TOLERANCE 1e-3

typedef struct {
    double noise;       /* its standard deviation, or NaN to estimate it */
    double penalty;     /* its strength, or NaN to choose one for each function */
    const Model *start; /* or NULL */
    size_t max_evaluations;
    double max_seconds;
} FitOptions;

typedef struct {
    Model *model;
    double loglik, objective; /* NaN if it was interrupted before its first evaluation */
    Penalty penalty;
    double *errors; /* like θ; NaN where the fit stopped too early to have them */
    size_t covariates, values, replicates;
    double *beta;
    bool fixed_noise, noise_at_zero;
    Diagnostics diagnostics; /* for whoever has the field to fill in */
    Stop stop;
    History history;
    double seconds;
    Arena arena;
} Fit;

/* An interrupt is no failure: it is cleared, and the best model so far is returned. */
Fit *fit_new(Context *ctx, const Family *family, const Data *data, const FitOptions *options);
void fit_free(Fit *fit);

#endif
