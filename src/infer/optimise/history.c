#include "infer/optimise/history.h"

#include "core/memory.h"

const char *const stop_names[] = {
    [GOING_ON] = "going_on",
    [STOP_GRADIENT] = "gradient",
    [STOP_STALLED] = "stalled",
    [STOP_MAX_EVALUATIONS] = "max_evaluations",
    [STOP_MAX_SECONDS] = "max_seconds",
    [STOP_INTERRUPTED] = "interrupted",
};

Stop history_limit(const History *history, size_t reserved)
{
    if (history->evaluations + reserved >= history->max_evaluations)
        return STOP_MAX_EVALUATIONS;
    bool late = history->evaluations > 0 && wall_clock() - history->started >= history->max_seconds;
    return late ? STOP_MAX_SECONDS : GOING_ON;
}

Status history_record(Context *ctx, History *history, Evaluation evaluation)
{
    Evaluation *entries =
        grow(ctx, history->entries, &history->capacity, history->evaluations + 1, sizeof *entries);
    if (!entries)
        return NO_MEMORY;
    evaluation.seconds = wall_clock() - history->started;
    entries[history->evaluations++] = evaluation;
    history->entries = entries;
    return OK;
}
