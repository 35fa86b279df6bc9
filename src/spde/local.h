/* What κ² and H at a point mean, were they the same everywhere and the boundaries far away.
 *
 * The field varies along the grid's axes that have more than one cell, and H acts along those alone. With d
 * such axes the correlation is Matérn's, of smoothness 2 - d/2, in κ √(hᵀ H⁻¹ h) for a lag h: in space it is
 * exponential, and on a single layer it is smoother. The range is where it has fallen to 0.05. */
#ifndef PLUME_SPDE_LOCAL_H
#define PLUME_SPDE_LOCAL_H

#include "spde/form.h"

/* The range along an axis of one cell has no effect. It comes last among the principal ones. */
typedef struct {
    double variance;
    double range[AXES];
    double principal[3];  /* the ranges along the eigenvectors of H, from the longest down */
    double axes[3][AXES]; /* those eigenvectors */
    double azimuth[3];    /* theirs, in degrees clockwise from y, in [0, 180) */
    double dip[3];        /* the degrees by which they point down when followed along that azimuth */
} Local;

Local local_summary(const Grid *grid, const double coefficients[COEFFICIENTS]);

/* The gradients, in the coefficients, of the logarithms of the ranges and of the sd. */
typedef struct {
    double range[AXES][COEFFICIENTS], sd[COEFFICIENTS];
} LocalGradients;

LocalGradients local_log_gradients(const Grid *grid, const double coefficients[COEFFICIENTS]);

/* The κ² and the diagonal H that have this variance and these ranges. */
void local_coefficients(const Grid *grid, double variance, const double range[AXES],
                        double coefficients[COEFFICIENTS]);

#endif
