/* What the replicates say against the model's assumptions, that they are independent and Gaussian. Both
 * figures are taken on the differences between neighbouring cells, which unlike the values themselves are
 * nearly independent in space, and each is scaled by its own spread over the frames. */
#ifndef PLUME_INFER_SYMPTOMS_H
#define PLUME_INFER_SYMPTOMS_H

#include "infer/data.h"

typedef struct {
    double autocorrelation; /* from one frame to the next */
    double kurtosis;        /* 3 for a Gaussian */
    double count;           /* of the differences; 0, and the others NaN, with fewer than four frames */
} Symptoms;

/* `data` was made from `field`, and β is for its covariates. */
Symptoms find_symptoms(const Field *field, const Data *data, const double *beta);

#endif
