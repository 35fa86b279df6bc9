/* The selected inverse Z = M⁻¹ by Takahashi's recurrences on supernodes, and its derivative.
 *
 * With D = L_JJ L_JJᵀ and Y = L_RJ L_JJ⁻¹, from the root down:
 *
 *     Z_RJ = -Z_RR Y        Z_JJ = D⁻¹ - Yᵀ Z_RJ
 *
 * Z_RR is already known, as it lies within the pattern of the ancestors. */
#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

#include "sparse/factor.h"
#include "sparse/tree.h"
#include "sparse/updates.h"

typedef struct {
    const Analysis *analysis;
    double *l, *dl;   /* L's values, and others laid out like them */
    double **z, **dz; /* blocks like L's, by supernode; dz is the derivative of z */
    double *values;   /* of z on the pattern */
} Inverse;

static void copy(int m, int n, const double *from, int ldf, double *to, int ldt)
{
    for (int column = 0; column < n; column++)
        memcpy(to + (size_t)column * ldt, from + (size_t)column * ldf, m * sizeof *to);
}

/* By halves, which is several times as fast as OpenBLAS's dtrtri at these sizes. */
static void invert_triangle(int n, double *l, int ld)
{
    enum { SMALL = 24 };
    if (n <= SMALL) {
        LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'L', 'N', n, l, ld);
        return;
    }
    int top = n / 2, rest = n - top;
    double *between = l + top, *last = between + (size_t)top * ld;
    invert_triangle(top, l, ld);
    invert_triangle(rest, last, ld);
    cblas_dtrmm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, rest, top, -1, l, ld,
                between, ld);
    cblas_dtrmm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, rest, top, 1, last, ld,
                between, ld);
}

/* A supernode's block, and a matrix y of the size of its lower part. */
typedef struct {
    const Supernode *node;
    double *block, *y;
    int ldy;
    const double *z; /* another block */
} Operands;

static Status multiply_strip(Context *ctx, void *shared, Span strip)
{
    (void)ctx;
    const Operands *o = shared;
    cblas_dtrmm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, (int)strip.count,
                o->node->width, 1, o->block, o->node->height, o->y + strip.first, o->ldy);
    return OK;
}

/* Turns L_JJ, on top of the block, into D⁻¹, and L_RJ, in y, into Y. */
static Status invert_block(Context *ctx, Operands o)
{
    invert_triangle(o.node->width, o.block, o.node->height);
    TRY(parallel_spans(ctx, o.node->below, STRIP_ROWS, multiply_strip, &o));
    LAPACKE_dlauum_work(LAPACK_COL_MAJOR, 'L', o.node->width, o.block, o.node->height);
    return OK;
}

static Status subtract_columns(Context *ctx, void *shared, Span columns)
{
    (void)ctx;
    const Operands *o = shared;
    size_t at = columns.first, w = o->node->width, h = o->node->height;
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, (int)(w - at), (int)columns.count, o->node->below,
                -1, o->y + at * o->ldy, o->ldy, o->z + at * h + w, (int)h, 1, o->block + at * (h + 1),
                (int)h);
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
static Status recur(Context *ctx, const Inverse *inverse, const Supernode *node, double *y)
{
    double *z = inverse->z[node->index];
    TRY(subtract_ancestors(ctx, inverse->analysis, node, inverse->z, y, 0, z));
    return subtract_product(ctx, (Operands){node, z, y, node->below, z});
}

static Status visit_inverse(Context *ctx, const void *shared, const Supernode *node)
{
    const Inverse *inverse = shared;
    const Analysis *analysis = inverse->analysis;
    int r = node->below, w = node->width, h = node->height;
    double *z = inverse->z[node->index], *y = NEW_UNSET(ctx, double, ((size_t)r * w));
    if (!y)
        return NO_MEMORY;
    copy(w, w, inverse->l + node->offset, h, z, h);
    copy(r, w, inverse->l + node->offset + w, h, y, r);
    Status status = invert_block(ctx, (Operands){node, z, y, r, NULL});
    if (status == OK)
        status = recur(ctx, inverse, node, y);
    free(y);
    TRY(status);
    for (size_t at = analysis->starts[node->first]; at < analysis->starts[node->first + w]; at++)
        inverse->values[analysis->source[at]] = z[analysis->position[at]];
    return OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the visits write to `values`
Status selected_inverse(Context *ctx, const Factor *factor, double *values)
{
    const Analysis *analysis = factor->analysis;
    Inverse inverse = {analysis, factor->values, .z = NEW(ctx, double *, analysis->supernodes),
                       .values = values};
    count_operations(ctx, 2 * tree_work(analysis));
    Status status =
        inverse.z ? tree_descend(ctx, analysis, "inverse", visit_inverse, &inverse, inverse.z) : NO_MEMORY;
    free(inverse.z);
    return status;
}

/* M⁻¹ D M⁻¹ = -d/dt (M + tD)⁻¹ at t = 0, so the rest differentiates the elimination and the recurrences
 * above. A prime is d/dt. The blocks of z are L's own, and those of dz are in dl. */

/* c = alpha b s + beta c, with the lower triangle of a symmetric s. */
static void times_symmetric(int m, int n, double alpha, const double *b, int ldb, const double *s, int lds,
                            double beta, double *c, int ldc)
{
    if (m > 0)
        cblas_dsymm(CblasColMajor, CblasRight, CblasLower, m, n, alpha, s, lds, b, ldb, beta, c, ldc);
}

/* Leaves D⁻¹ on top of Y in z, and D' on top of E in dz. With B = Y D, the ancestors take from it
 *
 *     (B D⁻¹ Bᵀ)' = E Yᵀ + Y Eᵀ,   E = B' - Y D' / 2 */
static Status visit_elimination(Context *ctx, const void *shared, const Supernode *node)
{
    const Inverse *inverse = shared;
    int w = node->width, h = node->height;
    double *z = inverse->z[node->index], *dz = inverse->dz[node->index];
    TRY(invert_block(ctx, (Operands){node, z, z + w, h, NULL}));
    TRY(subtract_updates(ctx, inverse->analysis, node, inverse->dl, inverse->l));
    times_symmetric(node->below, w, -0.5, z + w, h, dz, h, 1, dz + w, h);
    return OK;
}

/* Finds Y' = (E - Y D' / 2) D⁻¹, and turns D' into (D⁻¹)' = -D⁻¹ D' D⁻¹. `square` is scratch space. */
static void differentiate_block(const Supernode *node, const double *z, double *dz, double *dy,
                                double *square)
{
    int r = node->below, w = node->width, h = node->height;
    times_symmetric(r, w, -0.5, z + w, h, dz, h, 1, dz + w, h);
    times_symmetric(r, w, 1, dz + w, h, z, h, 0, dy, r);
    for (size_t column = 0; column < (size_t)w; column++)
        for (size_t row = 0; row < column; row++)
            dz[column * h + row] = dz[row * h + column];
    times_symmetric(w, w, 1, dz, h, z, h, 0, square, w);
    cblas_dsymm(CblasColMajor, CblasLeft, CblasLower, w, w, -1, z, h, square, w, 0, dz, h);
}

/* Z_RJ' = -Z_RR Y' - Z_RR' Y        Z_JJ' = (D⁻¹)' - Y'ᵀ Z_RJ - Yᵀ Z_RJ' */
static Status recur_derivative(Context *ctx, const Inverse *inverse, const Supernode *node, double *work)
{
    int r = node->below, w = node->width;
    double *z = inverse->z[node->index], *dz = inverse->dz[node->index], *dy = work,
           *y = work + (size_t)r * w;
    differentiate_block(node, z, dz, dy, y + (size_t)r * w);
    copy(r, w, z + w, node->height, y, r);
    TRY(recur(ctx, inverse, node, y));
    TRY(subtract_ancestors(ctx, inverse->analysis, node, inverse->z, dy, 0, dz));
    TRY(subtract_ancestors(ctx, inverse->analysis, node, inverse->dz, y, 1, dz));
    TRY(subtract_product(ctx, (Operands){node, dz, dy, r, z}));
    return subtract_product(ctx, (Operands){node, dz, y, r, dz});
}

static Status visit_derivative(Context *ctx, const void *shared, const Supernode *node)
{
    double *work = NEW_UNSET(ctx, double, ((size_t)(node->height + node->below) * node->width));
    Status status = work ? recur_derivative(ctx, shared, node, work) : NO_MEMORY;
    free(work);
    return status;
}

static double *diagonal_entry(const Analysis *analysis, double *const *blocks, size_t column)
{
    const Supernode *node = &analysis->nodes[analysis->owner[column]];
    return blocks[node->index] + (column - node->first) * (node->height + 1);
}

Status sandwich_diagonal(Context *ctx, Factor *factor, const double *d, double *diagonal)
{
    const Analysis *analysis = factor->analysis;
    Arena scratch = {0};
    Inverse inverse = {analysis, factor->values, .dl = TAKE(ctx, &scratch, double, analysis->stored)};
    inverse.z = TAKE(ctx, &scratch, double *, analysis->supernodes);
    inverse.dz = TAKE(ctx, &scratch, double *, analysis->supernodes);
    Status status = scratch.status;
    if (status != OK)
        goto done;
    for (size_t index = 0; index < analysis->supernodes; index++) {
        inverse.z[index] = inverse.l + analysis->nodes[index].offset;
        inverse.dz[index] = inverse.dl + analysis->nodes[index].offset;
    }
    for (size_t column = 0; column < analysis->rows; column++)
        *diagonal_entry(analysis, inverse.dz, column) = d[analysis->order[column]];

    count_operations(ctx, 8 * tree_work(analysis));
    status = tree_ascend(ctx, analysis, visit_elimination, &inverse);
    if (status == OK)
        status = tree_descend(ctx, analysis, "inverse", visit_derivative, &inverse, NULL);
    for (size_t column = 0; column < analysis->rows; column++)
        diagonal[analysis->order[column]] = -*diagonal_entry(analysis, inverse.dz, column);
done:
    arena_free(&scratch);
    return status;
}
