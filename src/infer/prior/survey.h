/* The prior of a survey, where there are samples and no forecast. Its mean and the amplitude A of its terms
 * are the mean and the sd of each layer's samples, interpolated in depth. The terms are
 *
 *     water       an ellipsoid of correlation in space and time
 *     profile     the error of the layers' means
 *     unsampled   their further error at depths that have no samples
 */
#ifndef PLUME_INFER_PRIOR_SURVEY_H
#define PLUME_INFER_PRIOR_SURVEY_H

#include "infer/prior/prior.h"

/* All that the prior takes from the samples. */
typedef struct {
    size_t levels;
    LevelMoments *level;
    double range;  /* a first guess, in metres, as is */
    double memory; /* in seconds; infinite if the samples have one time, or none */
} Survey;

/* Of so many points and their values. Those of a cast are adjacent, and share a number. The levels belong to
 * the arena. Fails if the values do not vary. */
Status survey_of(Context *ctx, const Grid *grid, Points points, const double *values, const int *cast,
                 Arena *arena, Survey *survey);

/* That which a prior was made from, whose levels it borrows. */
Survey survey_of_prior(const Prior *prior);

/* It copies the survey, takes a reference to the grid, and belongs to the caller. Its labels and bounds are
 * still to be set. */
Prior *prior_of_survey(Context *ctx, Grid *grid, Survey survey);

#endif
