/* The first-order autoregression z[t] = phi z[t - 1] + innovation[t], fitted cell by cell. */
#ifndef PLUME_CORE_AR1_H
#define PLUME_CORE_AR1_H

#include "core/field.h"

typedef struct {
    Field *mean, *phi, *innovations;
    double understated; /* the share by which the innovations' sd is expected to fall short of the true one */
} Ar1;

/* phi = sum z[t] z[t - 1] / sum z[t - 1]^2 over the pairs that have both values, z being the field, or with
 * `centre` the field less its mean. Frames that are not the usual time step apart make no pair, and a
 * warning counts them. There is a frame of innovations for each pair, at its later time.
 * The caller frees the three fields; after a failure they are NULL. */
Status field_ar1(Context *ctx, const Field *field, bool centre, Ar1 *result);

#endif
