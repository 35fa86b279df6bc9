/* What observations say of a belief's linear terms, and of how large its errors are.
 *
 * They are y = m + X β + Z γ + u + noise, Z being the discrepancy terms of discrepancy.h. With Σ the
 * covariance of the last two, the errors d = y - m have the covariance s (Σ + beta_variance X Xᵀ + a Z Zᵀ). A
 * belief as it stands has s = 1 and a = 0. Calibration learns s, or both. */
#ifndef PLUME_INFER_BELIEF_CALIBRATION_H
#define PLUME_INFER_BELIEF_CALIBRATION_H

#include "core/memory.h"

typedef enum { UNCALIBRATED, CALIBRATE_SCALE, CALIBRATE_ALL } Calibration;

/* Sums over the observations so far, in which their order plays no part. */
typedef struct {
    size_t covariates, discrepancies; /* the columns of X, and of Z where it is carried */
    double beta_variance; /* infinite for the flat prior, which is vague until a coefficient is determined */

    size_t count;
    double *gram;  /* [d X Z]ᵀ Σ⁻¹ [d X Z] */
    double *plain; /* [d X]ᵀ [d X] */
    double reach;  /* the sum of the squares of Z */
} Evidence;

static inline size_t evidence_columns(const Evidence *evidence)
{
    return 1 + evidence->covariates + evidence->discrepancies;
}

/* The copy's arrays belong to the arena. They are zero if the original has none. */
Status evidence_copy(Context *ctx, const Evidence *from, Arena *arena, Evidence *to);

/* Adds an observation to all but the gram. `given` is [m X |z|²] at its node. */
void evidence_count(Evidence *evidence, double value, const double *given);

typedef struct {
    double scale;  /* s: the mean of the squared whitened errors, begun with four of size 1 */
    double weight; /* a */
} Sizes;

/* The posterior of [β γ], which is D times numbers of prior variance 1. */
typedef struct {
    Sizes sizes;
    size_t count; /* γ is left out where a = 0 */
    double *mean;
    double *sd;     /* D */
    double *factor; /* L, with L Lᵀ = I + D [X Z]ᵀ Σ⁻¹ [X Z] D, less the 1s of flat priors */
    double squares, half_log_det; /* the squared whitened errors, and log det L */
    double log_value;             /* of the evidence, with s integrated out, but for a constant */
} Terms;

/* Room for the terms of any evidence with these columns. */
Status terms_init(Context *ctx, const Evidence *evidence, Arena *arena, Terms *terms);

/* For a given a, with the scale that the errors then call for. */
Status terms_for_weight(Context *ctx, const Evidence *evidence, double weight, Terms *terms);

/* With a = 0, unless all is calibrated. The scale is always the one for a = 0, used or not. */
Status terms_learn(Context *ctx, const Evidence *evidence, Calibration calibration, Terms *terms);

/* Takes rows of [· R], R being what kriging leaves of [X Z]. Adds `sign` R times the terms' mean to `sum`,
 * and makes `trend` (rows x count) T = R D L⁻ᵀ, so that the terms add T Tᵀ to the covariance. */
void terms_apply(const Terms *terms, const double *rows, size_t count, size_t columns, double sign,
                 double *sum, double *trend);

#endif
