/* Points with values. */
#ifndef PLUME_INFER_BELIEF_OBSERVATIONS_H
#define PLUME_INFER_BELIEF_OBSERVATIONS_H

#include "core/track/screen.h"
#include "infer/prior/kernel.h"

typedef struct {
    Point at; /* in water */
    double value;
    double noise;        /* standard deviation */
    bool noise_is_given; /* so that calibration obeys it, where it would start from it */
    Verdict verdict;
    bool verdict_is_final; /* so that it is not screened */
    bool time_is_sound;    /* among the rows of its own track, so that no earlier track speaks against it */
    size_t cast;           /* its segment, numbered apart from those of other tracks */
    double place[AXES];    /* where it was made, which may be anywhere in its point's cell */
    size_t row;            /* in its track, from 0 */
} Observation;

typedef struct {
    size_t count;
    Observation *at;
} Observations;

/* The variance of its noise. */
static inline double observation_noise(const Kernel *kernel, const Observation *observation)
{
    double sd = observation->noise *
                (observation->noise_is_given ? 1 : kernel_noise_factor(kernel, &observation->at));
    return sd * sd;
}

/* All that follow take their lists from the arena. */

Points observations_points(Context *ctx, Observations list, Arena *arena);

/* The first list, and then the second. */
Status observations_join(Context *ctx, Observations first, Observations second, Arena *arena,
                         Observations *both);

/* Takes out of `added` those that have the place, the time and the value of one that is known. */
Status observations_drop_known(Context *ctx, Observations known, Observations *added);

/* Those that are sound, in their order. One without noise that repeats an earlier one, of the same cell while
 * the water stood still, is left out. Fails if those two disagree. */
Status observations_usable(Context *ctx, const Kernel *kernel, Observations all, Arena *arena,
                           Observations *usable);

/* Gives a new verdict to each whose own is not final; those from `first_new` on came as one track. Unless
 * they are `screened`, it is SOUND. No time is wild where time plays no part. */
Status observations_judge(Context *ctx, const Kernel *kernel, Observations all, size_t first_new,
                          bool screened);

/* An observation as a sample. */
Sample observation_sample(const Observation *observation);

/* By time, in an order that does not depend on the one before. */
void observations_sort(Observations list);

#endif
