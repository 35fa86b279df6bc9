#include "infer/prior/base.h"

#include <cblas.h>
#include <stdlib.h>

void *base_new(Context *ctx, const BaseKind *kind, size_t size)
{
    Base *base = allocate(ctx, 1, size);
    if (base)
        base->kind = kind;
    return base;
}

void base_free(Base *base)
{
    if (!base)
        return;
    if (base->kind->release)
        base->kind->release(base);
    arena_free(&base->arena);
    free(base);
}

typedef struct {
    const Base *base;
    const double *own;
    Points targets, sources;
    const double *values;
    size_t k;
    double *result;
} TiledProduct;

static Status multiply_tile(Context *ctx, void *shared, Span span)
{
    const TiledProduct *job = shared;
    int m = (int)span.count, k = (int)job->k;
    double *tile = NEW_UNSET(ctx, double, (job->sources.count * m));
    if (!tile)
        return NO_MEMORY;
    Status status = job->base->kind->between(ctx, job->base, job->own, job->sources,
                                             points_span(job->targets, span), tile);
    if (status == OK)
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, m, k, (int)job->sources.count, 1, tile, m,
                    job->values, k, 0, job->result + span.first * k, k);
    free(tile);
    return status;
}

// NOLINTBEGIN(readability-non-const-parameter): the jobs write to `result`
Status base_product_by_entries(Context *ctx, const Base *base, const double *own, Points targets,
                               Points sources, const double *values, size_t k, double *result)
{
    TiledProduct job = {base, own, targets, sources, values, k, result};
    return parallel_spans(ctx, targets.count, TILE_COLUMNS, multiply_tile, &job);
}
// NOLINTEND(readability-non-const-parameter)
