/* The one way to allocate: zeroed, with a checked size, and refused early if it cannot fit. */
#ifndef PLUME_CORE_MEMORY_H
#define PLUME_CORE_MEMORY_H

#include "core/context.h"

/* `count` zeroed items to be released with free(), or NULL. A count of 0 is allowed. */
void *allocate(Context *ctx, size_t count, size_t size);
#define NEW(ctx, type, count) ((type *)allocate(ctx, count, sizeof(type)))

/* The same without the zeros, for a large array in an inner loop that is written before it is read. */
void *allocate_unset(Context *ctx, size_t count, size_t size);
#define NEW_UNSET(ctx, type, count) ((type *)allocate_unset(ctx, count, sizeof(type)))

/* Makes room for `count` items in a growing array of `*capacity` items. Returns the array, which may
 * have moved, or NULL, and the old one then stays valid. New items are not zeroed. */
void *grow(Context *ctx, void *items, size_t *capacity, size_t count, size_t size);

/* Blocks that are released together: an object's arrays, or a function's scratch space. Start from
 * {0}, take what is needed, then look at `status` once. */
typedef struct {
    struct ArenaBlock *blocks;
    size_t bytes;
    Status status;
} Arena;

void *arena_take(Context *ctx, Arena *arena, size_t count, size_t size);
#define TAKE(ctx, arena, type, count) ((type *)arena_take(ctx, arena, count, sizeof(type)))
void arena_free(Arena *arena);

/* Has the C library keep some freed memory, since scratch space that is mapped anew for each step can cost a
 * tenth of an evaluation. It acts on the whole process, so it is for a program to call, not a module. */
void memory_keep_freed(void);

/* Fails unless `bytes` more can be had, with "<subject> need about 190 GB and 23 GB are free; <advice>".
 * The subject is plural; the advice may be NULL. */
Status memory_require(Context *ctx, double bytes, const char *subject, const char *advice);

#endif
