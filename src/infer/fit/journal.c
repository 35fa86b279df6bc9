#include "infer/fit/journal.h"

#include <math.h>
#include <stdio.h>

#include "core/memory.h"

const char *const stop_names[] = {
    [GOING_ON] = "going_on",
    [STOP_GRADIENT] = "gradient",
    [STOP_STALLED] = "stalled",
    [STOP_MAX_EVALUATIONS] = "max_evaluations",
    [STOP_MAX_SECONDS] = "max_seconds",
    [STOP_INTERRUPTED] = "interrupted",
};

Stop journal_limit(const Journal *journal, size_t reserved)
{
    if (journal->evaluations + reserved >= journal->max_evaluations)
        return STOP_MAX_EVALUATIONS;
    return journal->evaluations > 0 && wall_clock() - journal->started >= journal->max_seconds
               ? STOP_MAX_SECONDS
               : GOING_ON;
}

Status journal_record(Context *ctx, Journal *journal, const char *stage, double loglik, double objective)
{
    Evaluation *history =
        grow(ctx, journal->history, &journal->capacity, journal->evaluations + 1, sizeof *history);
    if (!history)
        return NO_MEMORY;
    journal->history = history;
    history[journal->evaluations++] = (Evaluation){stage, loglik, objective, wall_clock() - journal->started};
    journal->best_loglik = fmax(journal->best_loglik, loglik);
    char detail[128];
    snprintf(detail, sizeof detail, "stage %s, %zu evaluation%s, log-likelihood %.2f", stage,
             journal->evaluations, journal->evaluations == 1 ? "" : "s", journal->best_loglik);
    return report(ctx, (Progress){.task = "Fit", .detail = detail, .done = (double)journal->evaluations});
}
