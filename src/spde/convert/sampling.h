/* κ² and H at a thinned lattice of cells, and the search for the spline coefficients that match them. For
 * convert.c and the two files that it calls. */
#ifndef PLUME_SPDE_CONVERT_SAMPLING_H
#define PLUME_SPDE_CONVERT_SAMPLING_H

#include "spde/family.h"

typedef struct {
    size_t count;
    double (*point)[AXES];
    int (*step)[AXES]; /* its indices in the thinned lattice */
    double (*coefficients)[COEFFICIENTS];
    double typical[COEFFICIENTS]; /* their mean in the tensor form */
} Sampling;

/* How v and ω follow H's eigenvectors from point to point: the longer staying the longer; passing each other
 * in length; or not at all, for an H so round that its eigenvectors swing wildly. */
typedef enum { IN_ORDER, CROSSING, STEADY, FOLLOWINGS } Following;

/* H gives v and ω at each point only up to their signs and to which is which. This chooses them so that
 * the vector form's values (functions x count) vary smoothly. `swapped` makes v the shorter at the start. */
Status label_vectors(Context *ctx, const Sampling *sampling, bool swapped, Following following,
                     double *values);

/* Improves θ by Levenberg and Marquardt's method, and gives the misfit in H that is left, roughness
 * included. κ² is not touched. */
Status match_tensors(Context *ctx, const Family *family, const Sampling *sampling, const double *roughness,
                     double *theta, double *misfit);

#endif
