/* Scores of predictions along a track. Its segments are put in some order, and at each cut the
 * observations before it predict all the others. */
#ifndef PLUME_INFER_SCORE_SCORES_H
#define PLUME_INFER_SCORE_SCORES_H

#include "infer/belief/normal.h"
#include "infer/score/splits.h"

/* The result is cuts x SCORES. `label` is shown with the progress. */
Status splits_score(Context *ctx, const Splits *splits, const Track *track, const Belief *belief,
                    Calibration calibration, const char *label, ScoreMoments *result);

#endif
