/* How much observations may change a prior. */
#ifndef PLUME_INFER_BELIEF_CALIBRATION_H
#define PLUME_INFER_BELIEF_CALIBRATION_H

#include <stddef.h>

#include "infer/belief/normal.h"

typedef enum {
    UNCALIBRATED,    /* the article's prior */
    CALIBRATE_SCALE, /* the same without gross errors, and widened */
    CALIBRATE_ALL,   /* every term, with its parameters learnt */
} Calibration;

/* What calibration has found: the value of each of the prior's parameters, and the scale. */
typedef struct {
    const double *values;
    double scale;
} Learnt;

/* How well each fold of the observations is predicted from the others. */
typedef struct {
    size_t folds;
    bool by_cast;   /* or else by runs in time */
    double scale;   /* that multiplies every variance */
    Tally held_out; /* with that scale */
} Widening;

#endif
