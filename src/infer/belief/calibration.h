/* How much observations may change a prior. */
#ifndef PLUME_INFER_BELIEF_CALIBRATION_H
#define PLUME_INFER_BELIEF_CALIBRATION_H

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

#endif
