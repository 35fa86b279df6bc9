/* From the θ of one family to that of another on the same cells, whose κ² and H come nearest. */
#ifndef PLUME_SPDE_CONVERT_CONVERT_H
#define PLUME_SPDE_CONVERT_CONVERT_H

#include "spde/family.h"

/* `roughness`, which may be NULL, weighs each function's sum of squared differences between neighbouring
 * coefficients against the mean squared relative error in H. */
Status family_convert(Context *ctx, const Family *from, const double *from_theta, const Family *to,
                      const double *roughness, double *theta);

/* H does not show ω's sign. Where a match gives it opposite signs in two regions, the splines make it vanish
 * between them, and no fit undoes that. If the θ from family_convert is such a match, this replaces it by one
 * that starts from a single sign. Otherwise none is `found`, and θ is of no further use. */
Status family_convert_aligned(Context *ctx, const Family *from, const double *from_theta, const Family *to,
                              const double *roughness, double *theta, bool *found);

#endif
