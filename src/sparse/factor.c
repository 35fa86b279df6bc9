/* The numeric phase: the left-looking supernodal Cholesky factorisation (Ng and Peyton 1993).
 *
 * A supernode takes its columns of M, less the products L_R L_Rᵀ of its descendants, and factors them. It
 * writes to nothing else, so subtrees run side by side, which CHOLMOD's own numeric phase cannot do. */
#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sparse/factor.h"
#include "sparse/tree.h"
#include "sparse/updates.h"

Factor *factor_new(Context *ctx, const Analysis *analysis)
{
    Factor *factor = NEW(ctx, Factor, 1);
    if (!factor)
        return NULL;
    *factor = (Factor){analysis, NEW_UNSET(ctx, double, analysis->stored)};
    if (factor->values)
        return factor;
    free(factor);
    return NULL;
}

void factor_free(Factor *factor)
{
    if (factor)
        free(factor->values);
    free(factor);
}

size_t factor_bytes(const Factor *factor)
{
    return factor ? factor->analysis->stored * sizeof *factor->values : 0;
}

typedef struct {
    const Supernode *node;
    double *block;
} Panel;

/* L_RJ = B L_JJ⁻ᵀ, for the lower part B of the block. */
static Status divide_strip(Context *ctx, void *shared, Span strip)
{
    (void)ctx;
    const Panel *panel = shared;
    int w = panel->node->width, h = panel->node->height;
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, (int)strip.count, w, 1,
                panel->block, h, panel->block + w + strip.first, h);
    return OK;
}

/* LAPACK need not notice a pivot that is NaN or infinite. */
static bool factor_diagonal_block(const Supernode *node, double *block)
{
    bool definite = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', node->width, block, node->height) == 0;
    for (size_t column = 0; definite && column < (size_t)node->width; column++)
        definite = isfinite(block[column * (node->height + 1)]);
    return definite;
}

typedef struct {
    Factor *factor;
    const double *values;
} Factorisation;

static Status eliminate(Context *ctx, const void *shared, const Supernode *node)
{
    const Factorisation *job = shared;
    const Analysis *analysis = job->factor->analysis;
    double *block = job->factor->values + node->offset;
    memset(block, 0, block_size(node) * sizeof *block);
    for (size_t at = analysis->starts[node->first]; at < analysis->starts[node->first + node->width]; at++)
        block[analysis->position[at]] = job->values[analysis->source[at]];
    TRY(subtract_updates(ctx, analysis, node, job->factor->values, NULL));
    if (!factor_diagonal_block(node, block))
        return fail(ctx, NOT_DEFINITE,
                    "the parameters are too extreme: the model's matrix is singular in double precision");
    return parallel_spans(ctx, node->below, STRIP_ROWS, divide_strip, &(Panel){node, block});
}

Status factor_compute(Context *ctx, Factor *factor, const double *values)
{
    count_operations(ctx, tree_work(factor->analysis));
    return tree_ascend(ctx, factor->analysis, eliminate, &(Factorisation){factor, values});
}

double factor_log_det(const Factor *factor)
{
    const Analysis *analysis = factor->analysis;
    long double sum = 0;
    for (const Supernode *node = analysis->nodes; node < analysis->nodes + analysis->supernodes; node++)
        for (size_t column = 0; column < (size_t)node->width; column++)
            sum += log(factor->values[node->offset + column * (node->height + 1)]);
    return (double)(2 * sum);
}
