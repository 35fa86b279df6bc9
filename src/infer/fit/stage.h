/* One maximisation of the log-likelihood less the penalty, within one family. It gives the optimiser its
 * objective, whose curvature is the average information plus the penalty's.
 *
 * The information is estimated from *mixes*, sums of the replicates with random signs. The search uses as few
 * as one, which is noisy, so it draws new signs each time and averages the result with the earlier ones.
 * Those count for less the further it has moved. The test of convergence and the standard errors take 4 to 32
 * mixes, and no average.
 *
 * A model that varies takes the BFGS steps of optimise/composite.h, with its singular sites as the terms. A
 * stationary one, or one whose basis is very large beside its grid, takes those of L-BFGS. */
#ifndef PLUME_INFER_FIT_STAGE_H
#define PLUME_INFER_FIT_STAGE_H

#include "infer/fit/penalty.h"
#include "infer/fit/singular_sites.h"
#include "infer/likelihood/likelihood.h"
#include "infer/optimise/maximise.h"

typedef struct {
    Optimiser optimiser;
    Penalty penalty; /* and so the family */
    const Data *data;
    Likelihood *likelihood;
    double *beta;           /* at the best point */
    double *information;    /* at or near it, if `mixes` is not 0 */
    size_t mixes;           /* that it was made with, */
    double weight;          /* as many as it is worth together with the earlier ones, */
    double *information_at; /* and the θ */
    double precision;       /* the mean of Q's diagonal there */
    double *unit, *scratch; /* like θ */
    SingularSites singular; /* there */
    bool without_singular;  /* whether the information leaves them out */
    Arena arena;
} Stage;

/* Borrows the data and the history. `noise` is the given sd, or NaN to estimate it; an estimate does not go
 * below the data's rounding. Call stage_end even if it fails. */
Status stage_begin(Context *ctx, Stage *stage, const Penalty *penalty, const Data *data, double noise,
                   Convergence convergence, History *history);
void stage_end(Stage *stage);

/* Changes the penalty's strength, and the best point's value and gradient with it. */
void stage_set_strength(Stage *stage, double strength);

/* Tries the best point with the field and the noise scaled to the data, if they are far too small for them.
 * Newton's steps would each gain only a factor of e there. */
Status stage_rescale(Context *ctx, Stage *stage);

/* By how much the log-likelihood at the best point is expected to exceed that of as much new data: tr(C⁻¹ J),
 * for the curvature C and the gradient's variance J (Takeuchi 1976). J is `measured` from runs of frames, or
 * else taken to be the information. NaN if there is no information yet. */
Status stage_optimism(Context *ctx, Stage *stage, bool measured, double *optimism);

#endif
