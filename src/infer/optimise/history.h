/* The evaluations of one or more maximisations, their common budget, and the reasons to stop. */
#ifndef PLUME_INFER_OPTIMISE_HISTORY_H
#define PLUME_INFER_OPTIMISE_HISTORY_H

#include "core/context.h"

typedef enum {
    GOING_ON,
    STOP_GRADIENT, /* the only one that counts as converged */
    STOP_STALLED,  /* no step gains, although the gradient says that one should */
    STOP_MAX_EVALUATIONS,
    STOP_MAX_SECONDS,
    STOP_INTERRUPTED,
} Stop;

extern const char *const stop_names[];

typedef struct {
    const char *stage;
    double value, unpenalised; /* NaN where the point was too extreme to compute */
    double seconds;
} Evaluation;

typedef struct {
    size_t max_evaluations;
    double max_seconds, started;
    Evaluation *entries; /* to be released with free() */
    size_t evaluations, capacity;
} History;

/* GOING_ON if there is time for another evaluation, with `reserved` still left after it. */
Stop history_limit(const History *history, size_t reserved);

/* Adds the evaluation, with the time that has passed. */
Status history_record(Context *ctx, History *history, Evaluation evaluation);

#endif
