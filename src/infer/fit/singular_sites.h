/* The sites next to a singular point of the form, such as those on the axis of a vortex, where a tiny change
 * of θ turns H right round. The likelihood is smooth in H itself, so the entries of H there are the terms of
 * a composite objective. */
#ifndef PLUME_INFER_FIT_SINGULAR_SITES_H
#define PLUME_INFER_FIT_SINGULAR_SITES_H

#include "infer/likelihood/likelihood.h"
#include "infer/optimise/composite.h"
#include "spde/metric.h"

typedef struct {
    Operator *op;
    const double *unit;    /* of θ */
    const double *adjoint; /* ∂ℓ/∂A at the last evaluation, */
    double *best_adjoint;  /* and at the best */
    double information;    /* of all the data, on the relative error in one site's H */
    size_t most_terms;

    size_t count, *site;
    bool *is_listed; /* by site; NULL for a family that has no singular sites */
    size_t terms;    /* 0 if there are too many for the composite steps to pay */
    Metric *metric;  /* from each site's H to its terms */
    double *jacobian, *scratch;
} SingularSites;

/* Borrows the likelihood and the units. Unless `with_terms`, the sites are only kept from long steps. */
Status singular_sites_init(Context *ctx, Arena *arena, const Likelihood *likelihood, const Data *data,
                           const double *unit, bool with_terms, SingularSites *sites);

/* To be called when the last evaluation has become the best. */
void singular_sites_keep_gradient(SingularSites *sites);

/* Lists those that are singular at θ. */
void singular_sites_find(SingularSites *sites, const double *theta);

/* The objective may rise right up to a singular point and drop beyond it. This adds the curvature that keeps
 * a step within that distance, and `with_information` also the sites' share of the information. */
void singular_sites_add_curvature(SingularSites *sites, const double *theta, bool with_information,
                                  double *curvature);

CheapTerms singular_sites_terms(SingularSites *sites);

#endif
