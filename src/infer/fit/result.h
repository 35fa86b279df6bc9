/* What a fit is asked for, and what it gives. */
#ifndef PLUME_INFER_FIT_RESULT_H
#define PLUME_INFER_FIT_RESULT_H

#include "infer/fit/diagnostics.h"
#include "infer/fit/held_out.h"
#include "spde/model.h"

/* A fit has converged when the test of optimise/maximise.h is below this. */
#define FIT_TOLERANCE 1e-3

/* The strength that keeps coefficients from running off where no data hold them, and does little else. */
#define MILD_PENALTY 1

typedef struct {
    double noise;        /* its standard deviation, or NaN to estimate it */
    double penalty;      /* its strength, or NaN to choose it by held-out data */
    bool only_if_needed; /* choose it only where the data could be overfitted, and else take MILD_PENALTY */
    const Model *start;  /* or NULL */
    const Field *field;  /* that the data were made from, for the diagnostics; NULL for a track */
    size_t max_evaluations;
    double max_seconds;
} FitOptions;

/* Why the model is not that of the last stage. */
typedef enum {
    NO_FALLBACK,
    EARLIER_STAGE, /* the last one could not start, or ended lower */
    TENSOR_FORM,   /* the vector form could not follow the tensors */
} Fallback;

typedef struct {
    Model *model;
    double loglik, objective; /* NaN if it was interrupted before its first evaluation */
    Penalty penalty;
    double *errors; /* like θ; NaN where the fit stopped too early to have them */
    size_t covariates, values, replicates;
    double *beta;
    bool fixed_noise, noise_at_zero; /* which is the rounding, or else next to 0 */
    Diagnostics diagnostics;
    HeldOut held_out; /* if the penalty was chosen */
    Fallback fallback;

    /* For NA, and NaN where they are not known: the best stationary model's log-likelihood, and
     * stage_optimism. */
    double stationary_loglik, optimism;

    Stop stop;
    History history;
    double seconds;
    Arena arena;
} Fit;

#endif
