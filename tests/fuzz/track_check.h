/* What every track that has been read must be. */
#ifndef PLUME_TESTS_TRACK_CHECK_H
#define PLUME_TESTS_TRACK_CHECK_H

#include <math.h>

#include "fuzz.h"
#include "io/track/read.h"

static inline void check_track(const Track *track)
{
    REQUIRE(track->count > 0);
    bool timed = samples_timed(track->samples, track->count);
    for (const Sample *sample = track->samples; sample < track->samples + track->count; sample++) {
        REQUIRE(isfinite(sample->value) && isfinite(sample->point[Z]) && !isinf(sample->time));
        REQUIRE(isfinite(sample->point[X] + sample->point[Y]) || isfinite(sample->lat + sample->lon));
        REQUIRE(sample->segment >= 1 && sample->segment <= track->segments);
        REQUIRE(!timed || sample == track->samples || sample[-1].time <= sample->time);
    }
}

#endif
