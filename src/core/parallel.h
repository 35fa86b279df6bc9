/* The one way to use several cores. Work is cut into pieces that do not depend on the number of
 * threads, and BLAS runs on one thread inside each, so results do not depend on it either. */
#ifndef PLUME_CORE_PARALLEL_H
#define PLUME_CORE_PARALLEL_H

#include "core/context.h"

typedef Status (*Job)(Context *ctx, void *shared, size_t index);

/* Runs job(ctx, shared, 0 ... count - 1) and returns a failure if any did; after one, or after an
 * interrupt, the rest are skipped. Jobs start in order, so put the longest first. A job may itself call
 * parallel_for, and shares the same threads. All run in the caller's floating-point modes. */
Status parallel_for(Context *ctx, size_t count, Job job, void *shared);

/* A run of items, such as rows or columns. */
typedef struct {
    size_t first, count;
} Span;

/* One of the even pieces of `total` items. */
static inline Span even_span(size_t total, size_t pieces, size_t index)
{
    size_t first = total * index / pieces;
    return (Span){first, total * (index + 1) / pieces - first};
}

typedef Status (*SpanJob)(Context *ctx, void *shared, Span span);

/* The same over `total` items, cut into even spans of at most `most`. */
Status parallel_spans(Context *ctx, size_t total, size_t most, SpanJob job, void *shared);

#endif
