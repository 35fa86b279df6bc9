/* The parts of some data that are held out, or taken in, together. */
#ifndef PLUME_CORE_FOLDS_H
#define PLUME_CORE_FOLDS_H

#include "core/memory.h"

/* Items and folds count from 0. A fold may be empty. */
typedef struct {
    size_t count;
    const int *label; /* of each item: its fold + 1, or 0 if it is in none */
    size_t *member;   /* the items, fold after fold, and ascending within each */
    size_t *start;    /* of each fold among the members, and then their number */
} Folds;

/* Makes as many folds as the highest label, and no fewer than `least`. The labels are borrowed, and the other
 * arrays belong to the arena. */
Status folds_init(Context *ctx, Folds *folds, const int *label, size_t items, size_t least, Arena *arena);

/* How many are not empty. */
size_t folds_occupied(const Folds *folds);

static inline size_t fold_size(const Folds *folds, size_t fold)
{
    return folds->start[fold + 1] - folds->start[fold];
}

static inline const size_t *fold_members(const Folds *folds, size_t fold)
{
    return folds->member + folds->start[fold];
}

static inline bool fold_has(const Folds *folds, size_t fold, size_t item)
{
    return (size_t)folds->label[item] == fold + 1;
}

#endif
