/* The climb to the maximum of log-likelihood minus penalty within one family.
 *
 * It goes in rounds. Each computes the average information, and runs NLopt's L-BFGS in coordinates that
 * this whitens, so that the first step is a scoring step. A round ends when it has gone too far for its
 * information to hold. Far from the top that is at once; near it, L-BFGS corrects what the information has
 * wrong.
 *
 * The test for the top is  gᵀ (I + P + FLATNESS)⁻¹ g < tolerance,  in unit-free coordinates, for the
 * objective's gradient g, the information I and the penalty's curvature P. It is twice what a Newton step
 * would gain. A noise at 0 is left out if the gradient pushes it down. */
#ifndef PLUME_INFER_FIT_ASCENT_H
#define PLUME_INFER_FIT_ASCENT_H

#include "infer/fit/journal.h"
#include "infer/fit/penalty.h"
#include "infer/likelihood/likelihood.h"

#define FLATNESS 0.05

typedef struct {
    const char *name;
    double tolerance;
    bool last;        /* the test must hold with the information for standard errors, at the very point */
    bool fixed_noise; /* at the start's */
    bool tune;        /* the penalty's strengths */
    size_t reserved;  /* evaluations to leave for later stages */
} Stage;

typedef struct {
    double *theta, *gradient; /* the gradient is the log-likelihood's */
    double *beta;
    double loglik, objective; /* NaN until there is a point */
} Point;

typedef struct {
    Stage stage;
    const Data *data;
    Journal *journal;
    Likelihood *likelihood;
    Penalty penalty;

    Point best;
    Stop stop;
    bool noise_at_zero;
    bool informed;       /* whether there is one yet of */
    double *information; /* at or near the best point */
    double *next;        /* the θ to which a scoring step would lead from there */

    Point trial;
    double radius; /* how far a step is trusted, in any unit-free coordinate */
    Arena arena;
} Ascent;

/* Borrows the data and the journal. `noisy` is as for likelihood_new. */
Ascent *ascent_new(Context *ctx, Stage stage, const Penalty *penalty, const Data *data, bool noisy,
                   Journal *journal);
void ascent_free(Ascent *ascent);

/* Evaluates at θ, as the trial point, and copies that to the best if it is better. A θ that is too extreme
 * gives NaN and is no failure. This neither looks at the budget nor needs the gradient. */
Status ascent_try(Context *ctx, Ascent *ascent, const double *theta, bool gradient);

/* Climbs from the best point until `stop` is set. After a failure the best point still holds. */
Status ascent_run(Context *ctx, Ascent *ascent);

#endif
