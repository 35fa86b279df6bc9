#ifndef PLUME_BIND_BELIEF_H
#define PLUME_BIND_BELIEF_H

#include "bind/options.h"
#include "infer/belief/condition.h"
#include "infer/belief/maps.h"

extern const BindType belief_type;

/* Model:prior(mean, options) */
extern const BindType model_prior_extension;

/* Belief.load(path) and Belief:predict(places, options) */
int belief_function_load(lua_State *L);
int belief_method_predict(lua_State *L);

/* core.prior(model, mean, options, who, taper): Model:prior, with its errors under the caller's name. The
 * ensemble is tapered if a list of the horizontal and the vertical metres follows. */
int core_prior(lua_State *L);

/* core.krige(track, grid, options), as belief_of_samples. */
int core_krige(lua_State *L);

/* core.sample_through(belief, times, count, seed), as belief_sample. */
int core_sample_through(lua_State *L);

/* The properties, which tell what a belief is made of and what it has learnt. */
extern const luaL_Reg belief_properties[];

/* The option `below` or `above`. Its value is NaN if neither is given. */
Threshold option_threshold(const Options *options);

/* The option `noise`, which may be NOISE_BY_SAMPLE, or else the track's own, which may be NaN. In place of
 * that, the second takes the noise of the belief's last observations, and raises an error if it has none. */
TrackNoise option_noise(const Options *options, const Track *track);
TrackNoise option_noise_for(const Options *options, const Track *track, const Belief *belief);

/* The option `bounds`, put in those two numbers; NULL without it. */
const double *option_bounds(const Options *options, double bounds[2]);

/* The Track at `index` in the belief's units, as check_track_of gives it. */
const Track *check_track_for(lua_State *L, int index, const Belief *belief, const char *who,
                             const char *what);

/* The option `calibrate`. */
Calibration option_calibration(const Options *options, Calibration otherwise);

/* The memory of a belief with that of its model, both of which may grow when it is used. */
double belief_footprint(const Belief *belief);

/* The names of RMSE, CRPS and COVERAGE in results. */
extern const char *const score_names[SCORES];

/* core.evaluate(names, beliefs, track, fractions, options): lists in step, with increasing fractions. */
int core_evaluate(lua_State *L);

/* core.score_cells(truth, mean, variance): the scores over the cells that have all three values, each of
 * which counts once whatever its volume. */
int core_score_cells(lua_State *L);

#endif
