/* Quick stationary fits that improve the variogram's guess. They are not counted in a fit's history. */
#ifndef PLUME_INFER_FIT_REFINE_GUESS_H
#define PLUME_INFER_FIT_REFINE_GUESS_H

#include "infer/fit/guess.h"
#include "spde/family.h"

/* The variogram misjudges a forecast whose layers are nearly alike, by factors of a thousand in H. The guess
 * sets the units of the vector form's penalty and steps, so that would leave the one too weak and the others
 * too long.
 *
 * Rounded values in every cell are most likely a model's output. For those, this moves the guess near to the
 * best model of the stationary family without noise, which is cheap to find, and takes the rounding for the
 * noise. */
Status guess_refine(Context *ctx, const Family *stationary, const Data *data, double max_seconds,
                    Guess *guess);

/* Moves the guess near to the best model on the data's graded grid, if that has far fewer cells. `noise` is
 * the given sd, or NaN. */
Status guess_on_graded_grid(Context *ctx, const Family *stationary, const Data *data, double noise,
                            double max_seconds, Guess *guess);

#endif
