/* Gross errors among samples: fill values, a sensor that drops out, a wrong date. */
#ifndef PLUME_CORE_TRACK_SCREEN_H
#define PLUME_CORE_TRACK_SCREEN_H

#include "core/track/track.h"

typedef enum { SOUND, WILD_VALUE, WILD_TIME } Verdict;

typedef struct Rejected {
    size_t row; /* from 0 */
    Sample sample;
    Verdict verdict;
} Rejected;

/* A verdict for each sample, in O(n log n). It depends neither on their order nor on the unit and origin of
 * the values. What could be real water is sound, and so is everything among fewer than ten samples. */
Status samples_screen(Context *ctx, const Sample *samples, size_t count, Verdict *verdicts);

/* One warning that names the rows, counted from 1, or none for an empty list. The rows ascend, `total` is how
 * many were screened, and `advice`, which may be NULL, ends the message. */
void rejected_warn(Context *ctx, const Rejected *rejected, size_t count, size_t total, const char *advice);

#endif
