/* From raw samples to one observation for each visit to a cell. */
#ifndef PLUME_CORE_TRACK_BIN_H
#define PLUME_CORE_TRACK_BIN_H

#include "core/track/track.h"

/* A visit is a run of consecutive samples in one wet cell and one segment. It becomes their mean value at
 * their mean time, at the cell's centre. Its sd^2 is the variance of the values plus the mean of the samples'
 * own sd^2; a lone sample that has an sd takes the mean variance of the other visits. noise^2 is the mean
 * sd^2, but a track with no visit of two samples keeps its noise.
 *
 * With `screen`, gross errors are first set aside, with a warning, and listed in `rejected`. A track that
 * this function made for the same cells comes back unchanged. The result is the caller's, or NULL on failure.
 */
Track *track_bin(Context *ctx, const Track *track, const Grid *grid, bool screen);

#endif
