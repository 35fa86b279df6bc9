/* The selected inverse Z = M⁻¹ by Takahashi's recurrences on supernodes, and its derivative.
 *
 * With D = L_JJ L_JJᵀ and Y = L_RJ L_JJ⁻¹, from the root down:
 *
 *     Z_RJ = -Z_RR Y        Z_JJ = D⁻¹ - Yᵀ Z_RJ
 *
 * Z_RR is already known, as it lies within the pattern of the ancestors.
 *
 * This is the body of inverse.c and of inverse_single.c, which first define Real, BLAS and LAPACK. */
#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

#include "sparse/factor.h"
#include "sparse/rows.h"
#include "sparse/tree.h"

typedef struct {
    const Analysis *analysis;
    const double *l; /* L's values */
    void **z;        /* blocks of Real like L's, by supernode */
    double *values;  /* of z on the pattern */
} Inverse;

typedef struct {
    const Analysis *analysis;
    const Supernode *node;
    void *const *z;
    const Real *y;
    Real beta, *block;
} Ancestors;

/* Copies what Z_RR's lower triangle has in these rows and columns to a dense matrix of that size. */
static void gather(const Ancestors *job, Span rows, Span columns, Real *dense)
{
    const int32_t *r = job->node->rows;
    int top = (int)rows.first, count = (int)rows.count, end = (int)(columns.first + columns.count);
    for (int column = (int)columns.first; column < end;) {
        const Supernode *ancestor = &job->analysis->nodes[job->analysis->owner[r[column]]];
        Run runs[STRIP_ROWS];
        const Run *last = find_runs(ancestor, r + top, column > top ? column - top : 0, count, runs);
        for (; column < end && r[column] < ancestor->first + ancestor->width; column++, dense += count) {
            const Real *source =
                (Real *)job->z[ancestor->index] + (size_t)(r[column] - ancestor->first) * ancestor->height;
            for (const Run *whole = runs; whole < last; whole++) {
                Run run = from_row(*whole, column - top);
                if (run.length > 0)
                    memcpy(dense + run.from, source + run.to, run.length * sizeof *dense);
            }
        }
    }
}

static void add_tile(const Ancestors *job, Span strip, Span other, Real *dense)
{
    int r = job->node->below, w = job->node->width, h = job->node->height;
    int m = (int)strip.count, k = (int)other.count;
    const Real *y = job->y + other.first;
    Real *result = job->block + w + strip.first;
    bool above = other.first > strip.first; /* the diagonal, so that the tile is stored as its transpose */
    gather(job, above ? other : strip, above ? strip : other, dense);
    if (other.first == strip.first)
        BLAS(symm, CblasColMajor, CblasLeft, CblasLower, m, w, -1, dense, m, y, r, job->beta, result, h);
    else
        BLAS(gemm, CblasColMajor, above ? CblasTrans : CblasNoTrans, CblasNoTrans, m, w, k, -1, dense,
             above ? k : m, y, r, 1, result, h);
}

/* A strip of Z_RR is taken a square tile at a time, so that each is still in the cache when BLAS reads it.
 * The one on the diagonal comes first, and applies beta. */
static Status subtract_strip(Context *ctx, void *shared, size_t strip)
{
    const Ancestors *job = shared;
    size_t strips = strip_count(job->node), side = job->node->below / strips + 1;
    Real *dense = NEW_UNSET(ctx, Real, (side * side));
    if (!dense)
        return NO_MEMORY;
    for (size_t n = 0; n < strips; n++)
        add_tile(job, strip_of(job->node, strip), strip_of(job->node, (strip + n) % strips), dense);
    free(dense);
    return OK;
}

/* The lower part of the block becomes beta times itself, minus Z_RR y, for a y that is below x width. */
// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write to the block
static Status subtract_ancestors(Context *ctx, const Analysis *analysis, const Supernode *node,
                                 void *const *z, const Real *y, Real beta, Real *block)
{
    return parallel_for(ctx, strip_count(node), subtract_strip,
                        &(Ancestors){analysis, node, z, y, beta, block});
}

static void copy(int m, int n, const double *restrict from, size_t ldf, Real *restrict to, size_t ldt)
{
    for (int column = 0; column < n; column++)
        for (int row = 0; row < m; row++)
            to[column * ldt + row] = (Real)from[column * ldf + row];
}

/* By halves, which is several times as fast as OpenBLAS's dtrtri at these sizes. */
static void invert_triangle(int n, Real *l, int ld)
{
    enum { SMALL = 24 };
    if (n <= SMALL) {
        LAPACK(trtri, LAPACK_COL_MAJOR, 'L', 'N', n, l, ld);
        return;
    }
    int top = n / 2, rest = n - top;
    Real *between = l + top, *last = between + (size_t)top * ld;
    invert_triangle(top, l, ld);
    invert_triangle(rest, last, ld);
    BLAS(trmm, CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, rest, top, -1, l, ld,
         between, ld);
    BLAS(trmm, CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, rest, top, 1, last, ld,
         between, ld);
}

/* A supernode's block, and a matrix y of the size of its lower part. */
typedef struct {
    const Supernode *node;
    Real *block, *y;
    int ldy;
    const Real *z; /* another block */
} Operands;

static Status multiply_strip(Context *ctx, void *shared, Span strip)
{
    (void)ctx;
    const Operands *o = shared;
    BLAS(trmm, CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, (int)strip.count,
         o->node->width, 1, o->block, o->node->height, o->y + strip.first, o->ldy);
    return OK;
}

/* Turns L_JJ, on top of the block, into D⁻¹, and L_RJ, in y, into Y. */
static Status invert_block(Context *ctx, Operands o)
{
    invert_triangle(o.node->width, o.block, o.node->height);
    TRY(parallel_spans(ctx, o.node->below, STRIP_ROWS, multiply_strip, &o));
    LAPACK(lauum, LAPACK_COL_MAJOR, 'L', o.node->width, o.block, o.node->height);
    return OK;
}

static Status subtract_columns(Context *ctx, void *shared, Span columns)
{
    (void)ctx;
    const Operands *o = shared;
    size_t at = columns.first, w = o->node->width, h = o->node->height;
    BLAS(gemm, CblasColMajor, CblasTrans, CblasNoTrans, (int)(w - at), (int)columns.count, o->node->below, -1,
         o->y + at * o->ldy, o->ldy, o->z + at * h + w, (int)h, 1, o->block + at * (h + 1), (int)h);
    return OK;
}

/* The lower triangle of block_JJ -= yᵀ z_RJ, a few columns at a time so that little of the upper one is
 * computed. */
static Status subtract_product(Context *ctx, Operands o)
{
    enum { COLUMNS = 64 };
    return o.node->below > 0 ? parallel_spans(ctx, o.node->width, COLUMNS, subtract_columns, &o) : OK;
}

/* Applies the recurrences to the block of z, which has D⁻¹ on top. */
static Status recur(Context *ctx, const Analysis *analysis, const Supernode *node, void *const *blocks,
                    Real *y)
{
    Real *z = blocks[node->index];
    TRY(subtract_ancestors(ctx, analysis, node, blocks, y, 0, z));
    return subtract_product(ctx, (Operands){node, z, y, node->below, z});
}

static Status visit_inverse(Context *ctx, const void *shared, const Supernode *node)
{
    const Inverse *inverse = shared;
    const Analysis *analysis = inverse->analysis;
    int r = node->below, w = node->width, h = node->height;
    Real *z = inverse->z[node->index] = NEW_UNSET(ctx, Real, block_size(node));
    Real *y = z ? NEW_UNSET(ctx, Real, ((size_t)r * w)) : NULL;
    if (!y)
        return NO_MEMORY;
    copy(w, w, inverse->l + node->offset, h, z, h);
    copy(r, w, inverse->l + node->offset + w, h, y, r);
    Status status = invert_block(ctx, (Operands){node, z, y, r, NULL});
    if (status == OK)
        status = recur(ctx, analysis, node, inverse->z, y);
    free(y);
    TRY(status);
    for (size_t at = analysis->starts[node->first]; at < analysis->starts[node->first + w]; at++)
        inverse->values[analysis->source[at]] = z[analysis->position[at]];
    return OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the visits write to `values`
static Status invert_on_pattern(Context *ctx, const Factor *factor, const char *task, double *values)
{
    const Analysis *analysis = factor->analysis;
    Inverse inverse = {analysis, factor->values, NEW(ctx, void *, analysis->supernodes), values};
    Status status =
        inverse.z ? tree_descend(ctx, analysis, task, visit_inverse, &inverse, inverse.z) : NO_MEMORY;
    free(inverse.z);
    return status;
}
