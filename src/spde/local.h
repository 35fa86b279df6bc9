/* What κ² and H at a point mean, were they the same everywhere in unbounded space. The correlation at
 * distance h is then exp(-κ √(hᵀ H⁻¹ h)), and the range is where it has fallen to 0.05. */
#ifndef PLUME_SPDE_LOCAL_H
#define PLUME_SPDE_LOCAL_H

#include "spde/form.h"

typedef struct {
    double variance;
    double range[AXES];
    double principal[3];  /* the ranges along the eigenvectors of H, from the longest down */
    double axes[3][AXES]; /* those eigenvectors */
} Local;

Local local_summary(const double coefficients[COEFFICIENTS]);

/* The κ² and the diagonal H that have this variance and these ranges. */
void local_coefficients(double variance, const double range[AXES], double coefficients[COEFFICIENTS]);

#endif
