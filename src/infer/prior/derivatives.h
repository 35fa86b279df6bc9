/* The derivatives K_i of the covariance K of n observations, in the logarithm of each parameter i. They are
 * never formed, since a gradient and an average information need only K_i α and tr(P K_i). */
#ifndef PLUME_INFER_PRIOR_DERIVATIVES_H
#define PLUME_INFER_PRIOR_DERIVATIVES_H

#include "infer/prior/kernel.h"

typedef struct {
    const Kernel *kernel;
    Points points;                   /* sorted by layer */
    const double *alpha, *precision; /* α, and all of the symmetric P */
    double *times_alpha, *trace;     /* K_i α as parameters x n, and tr(P K_i); both start from zero */
} KernelDerivatives;

/* Adds those of a term, given all of its covariance among the points. */
Status derivatives_add_term(Context *ctx, const KernelDerivatives *derivatives, const Term *term,
                            const double *matrix);

/* Adds those of the noise, given its variance where that is learnt, and 0 elsewhere. */
Status derivatives_add_noise(Context *ctx, const KernelDerivatives *derivatives, const double *variance);

#endif
