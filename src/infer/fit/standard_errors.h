/* Standard errors from the average information. That of a parameter which the data leave open is huge. */
#ifndef PLUME_INFER_FIT_STANDARD_ERRORS_H
#define PLUME_INFER_FIT_STANDARD_ERRORS_H

#include "infer/fit/penalty.h"
#include "infer/likelihood/data.h"
#include "spde/model.h"

/* How many mixes of the replicates the information needs: during the search, and for standard errors. */
size_t mixes_for_search(const Family *family, const Data *data);
size_t mixes_for_errors(const Family *family, const Data *data);

/* (information + the penalty's curvature)⁻¹ over the first `size` parameters; the others are held fixed, and
 * their entries are not touched. Both matrices are parameters x parameters. */
Status parameter_covariance(Context *ctx, const Penalty *penalty, const double *information, size_t size,
                            double *covariance);

/* The square roots of its diagonal. */
Status standard_errors(Context *ctx, const Penalty *penalty, const double *information, size_t size,
                       double *errors);

/* Those that such data would give an unpenalised estimate of the model's θ. 0 for log τ without noise. */
Status model_standard_errors(Context *ctx, const Model *model, const Data *data, double *errors);

#endif
