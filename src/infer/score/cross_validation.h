/* How well a model predicts its data when each part of them is left out in turn, and which values are
 * outliers. */
#ifndef PLUME_INFER_SCORE_CROSS_VALIDATION_H
#define PLUME_INFER_SCORE_CROSS_VALIDATION_H

#include "infer/belief/normal.h"
#include "infer/likelihood/data.h"
#include "spde/model.h"

typedef enum { BY_OBSERVATION, BY_SEGMENT, BY_FRAME } FoldUnit;

enum { MOST_OUTLIERS = 100 };

typedef struct {
    size_t index;        /* among the data's values */
    size_t cell, source; /* the track's row, or the field's frame */
    double value;
} Outlier;

typedef struct {
    /* The caller's arrays, with a number for each of the data's values, group after group. The sd includes
     * the noise, and the residual is (value - predicted)/sd. */
    double *predicted, *sd, *residual;
    Tally tally;

    /* Residuals that a Gaussian would give in fewer than one set of data in a hundred. They are looked for by
     * observation only, and the largest are listed, from the very largest down. */
    size_t outliers, listed;
    Outlier outlier[MOST_OUTLIERS];
} CrossValidation;

/* By segment where the data have several, since neighbours along a track flatter a map. */
FoldUnit default_fold_unit(const Data *data);

/* Fails unless the data have at least two such parts. Warns of values that the rest cannot predict, which get
 * NaN and no score. */
Status cross_validate(Context *ctx, Model *model, const Data *data, FoldUnit by, CrossValidation *result);

#endif
