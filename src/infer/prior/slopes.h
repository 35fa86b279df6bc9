/* The derivatives K_i of the covariance K of n observations, in the logarithm of each parameter i. They are
 * never formed, since a gradient and an average information need only K_i α and tr(P K_i). */
#ifndef PLUME_INFER_PRIOR_SLOPES_H
#define PLUME_INFER_PRIOR_SLOPES_H

#include "infer/prior/kernel.h"

typedef struct {
    const Kernel *kernel;
    Points points;                   /* sorted by layer */
    const double *alpha, *precision; /* α, and all of the symmetric P */
    double *pushed, *trace;          /* K_i α as parameters x n, and tr(P K_i); both start from zero */
} Slopes;

/* Adds those of a term, given all of its covariance among the points. */
Status slopes_add_term(Context *ctx, const Slopes *slopes, const Term *term, const double *matrix);

/* Adds those of the noise, given its variance where that is learnt, and 0 elsewhere. */
Status slopes_add_noise(Context *ctx, const Slopes *slopes, const double *variance);

#endif
