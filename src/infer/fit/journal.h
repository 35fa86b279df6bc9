/* A fit's budget, its history, and why it stopped. */
#ifndef PLUME_INFER_FIT_JOURNAL_H
#define PLUME_INFER_FIT_JOURNAL_H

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
    double loglik, objective; /* NaN where θ was too extreme to compute */
    double seconds;
} Evaluation;

typedef struct {
    size_t max_evaluations;
    double max_seconds, started;
    Evaluation *history; /* to be released with free() */
    size_t evaluations, capacity;
    double best_loglik;
} Journal;

/* GOING_ON if there is time for another evaluation, with `reserved` still left after it. */
Stop journal_limit(const Journal *journal, size_t reserved);

/* Adds to the history, and reports the progress. */
Status journal_record(Context *ctx, Journal *journal, const char *stage, double loglik, double objective);

#endif
