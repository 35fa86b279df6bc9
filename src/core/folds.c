#include "core/folds.h"

/* A counting sort. start[f + 1] is first where fold f begins, and moves to its end as the fold fills. */
Status folds_init(Context *ctx, Folds *folds, const int *label, size_t items, size_t least, Arena *arena)
{
    size_t count = least;
    for (size_t n = 0; n < items; n++)
        count = (size_t)label[n] > count ? (size_t)label[n] : count;
    *folds = (Folds){count, label, TAKE(ctx, arena, size_t, items), TAKE(ctx, arena, size_t, count + 2)};
    TRY(arena->status);
    for (size_t n = 0; n < items; n++)
        folds->start[label[n] + 1] += label[n] > 0;
    for (size_t fold = 1; fold <= count; fold++)
        folds->start[fold + 1] += folds->start[fold];
    for (size_t n = 0; n < items; n++)
        if (label[n] > 0)
            folds->member[folds->start[label[n]]++] = n;
    return OK;
}

size_t folds_occupied(const Folds *folds)
{
    size_t count = 0;
    for (size_t fold = 0; fold < folds->count; fold++)
        count += fold_size(folds, fold) > 0;
    return count;
}
