/* U Uᵀ, which is never formed. */
#include <cblas.h>
#include <stdlib.h>

#include "core/dense.h"
#include "infer/prior/base.h"

typedef struct {
    Base base;
    const double *u;
    size_t nodes, rank;
} LowRank;

static Status between(Context *ctx, const Base *base, const double *own, Points rows, Points columns,
                      double *matrix)
{
    (void)own;
    const LowRank *self = (const LowRank *)base;
    int rank = (int)self->rank;
    double *left = NEW_UNSET(ctx, double, ((rows.count + columns.count) * rank));
    if (!left)
        return NO_MEMORY;
    double *right = left + rows.count * rank;
    points_gather(rows, self->u, rank, left);
    points_gather(columns, self->u, rank, right);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)rows.count, (int)columns.count, rank, 1, left,
                rank, right, rank, 0, matrix, (int)columns.count);
    free(left);
    return OK;
}

/* result = U(points) coefficients, by way of a block over all nodes. */
static Status combine(Context *ctx, const LowRank *self, const double *coefficients, size_t k, double *block,
                      Points points, double *result)
{
    TRY(dense_multiply(ctx, self->u, self->nodes, self->rank, coefficients, k, block));
    points_gather(points, block, k, result);
    return OK;
}

static Status product(Context *ctx, const Base *base, const double *own, Points targets, Points sources,
                      const double *values, size_t k, double *result)
{
    (void)own;
    const LowRank *self = (const LowRank *)base;
    double *block = NEW_UNSET(ctx, double, ((self->nodes + self->rank) * k));
    if (!block)
        return NO_MEMORY;
    double *coefficients = block + self->nodes * k;
    points_scatter(sources, values, k, self->nodes, block);
    Status status = dense_inner(ctx, self->u, self->rank, block, k, self->nodes, coefficients);
    if (status == OK)
        status = combine(ctx, self, coefficients, k, block, targets, result);
    free(block);
    return status;
}

static Status sample(Context *ctx, const Base *base, const double *own, Points points, Draws draws,
                     size_t copies, double *result)
{
    (void)own;
    const LowRank *self = (const LowRank *)base;
    size_t k = draws.count * copies;
    double *block = NEW_UNSET(ctx, double, ((self->nodes + self->rank) * k));
    if (!block)
        return NO_MEMORY;
    double *coefficients = block + self->nodes * k;
    for (size_t entry = 0; entry < self->rank * k; entry++)
        coefficients[entry] = random_normal(&draws.streams[entry % k / copies]);
    Status status = combine(ctx, self, coefficients, k, block, points, result);
    free(block);
    return status;
}

Base *base_low_rank(Context *ctx, const double *u, size_t nodes, size_t rank)
{
    static const BaseKind kind = {.between = between, .product = product, .sample = sample};
    LowRank *self = base_new(ctx, &kind, sizeof *self);
    double *diagonal = self ? TAKE(ctx, &self->base.arena, double, nodes) : NULL;
    if (!diagonal) {
        base_free((Base *)self);
        return NULL;
    }
    for (size_t node = 0; node < nodes; node++)
        diagonal[node] = cblas_ddot((int)rank, u + node * rank, 1, u + node * rank, 1);
    self->base.diagonal = diagonal;
    self->u = u;
    self->nodes = nodes;
    self->rank = rank;
    return &self->base;
}
