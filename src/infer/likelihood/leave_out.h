/* Cross-validation at a fixed θ, without refitting. Each observation is predicted from all those outside its
 * fold, and β is estimated from them too. The results are exact. */
#ifndef PLUME_INFER_LIKELIHOOD_LEAVE_OUT_H
#define PLUME_INFER_LIKELIHOOD_LEAVE_OUT_H

#include "core/folds.h"
#include "infer/likelihood/data.h"
#include "spde/model.h"

/* Each has a number for each of the data's values, group after group. They are NaN where the fold alone
 * determines a covariate's coefficient. */
typedef struct {
    double *error;    /* the value less its prediction */
    double *variance; /* of that error, so with the noise */
} Errors;

Status leave_out_observations(Context *ctx, Model *model, const Data *data, Errors errors);

/* For a field. Frames are independent, so the others tell of β alone. */
Status leave_out_frames(Context *ctx, Model *model, const Data *data, Errors errors);

/* For a track. The results of an observation that is in no fold are not touched. */
Status leave_out_folds(Context *ctx, Model *model, const Data *data, const Folds *folds, Errors errors);

#endif
