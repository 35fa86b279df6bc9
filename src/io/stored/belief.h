/* Beliefs as netCDF files: a model's file, with the prior's parts, the observations and what
 * calibration has learnt. Loading conditions the prior on them again. */
#ifndef PLUME_IO_STORED_BELIEF_H
#define PLUME_IO_STORED_BELIEF_H

#include "infer/belief/belief.h"

Status belief_save(Context *ctx, const Belief *belief, const char *path);
Belief *belief_load(Context *ctx, const char *path);

#endif
