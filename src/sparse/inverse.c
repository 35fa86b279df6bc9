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

typedef struct {
    const Analysis *analysis;
    const double *l;
    double **z, **dz; /* blocks like L's, by supernode; dz is the derivative of z */
    double *values;   /* of z on the pattern */
} Inverse;

/* c = alpha s b + beta c, with the lower triangle of a symmetric s. */
static void symmetric_left(int m, int n, double alpha, const double *s, int lds, const double *b, int ldb,
                           double beta, double *c, int ldc)
{
    cblas_dsymm(CblasColMajor, CblasLeft, CblasLower, m, n, alpha, s, lds, b, ldb, beta, c, ldc);
}

/* c = alpha b s + beta c */
static void symmetric_right(int m, int n, double alpha, const double *b, int ldb, const double *s, int lds,
                            double beta, double *c, int ldc)
{
    cblas_dsymm(CblasColMajor, CblasRight, CblasLower, m, n, alpha, s, lds, b, ldb, beta, c, ldc);
}

static void copy(int m, int n, const double *from, int ldf, double *to, int ldt)
{
    for (int column = 0; column < n; column++)
        memcpy(to + (size_t)column * ldt, from + (size_t)column * ldf, m * sizeof *to);
}

/* Turns a block of L into D⁻¹ on top of Y. */
static void invert_block(Supernode node, double *block)
{
    LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'L', 'N', node.width, block, node.height);
    cblas_dtrmm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, node.below, node.width, 1,
                block, node.height, block + node.width, node.height);
    LAPACKE_dlauum_work(LAPACK_COL_MAJOR, 'L', node.width, block, node.height);
}

/* The lower triangle of block_JJ -= yᵀ below, in strips so that little of the upper one is computed. */
static void subtract_product(Supernode node, const double *y, const double *below, double *block)
{
    enum { STRIP = 96 };
    for (int at = 0; at < node.width; at += STRIP) {
        int rest = node.width - at;
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, rest, rest < STRIP ? rest : STRIP, node.below,
                    -1, y + (size_t)at * node.below, node.below, below + (size_t)at * node.height,
                    node.height, 1, block + (size_t)at * (node.height + 1), node.height);
    }
}

/* Applies the recurrences to a block that holds D⁻¹ and Y. Leaves Z_RR and then Y in `work`. */
static void recur(const Inverse *inverse, Supernode node, double *work)
{
    int r = node.below;
    double *z = inverse->z[node.index], *z_rr = work, *y = work + (size_t)r * r;
    tree_gather(inverse->analysis, node, inverse->z, z_rr);
    copy(r, node.width, z + node.width, node.height, y, r);
    symmetric_left(r, node.width, -1, z_rr, r, y, r, 0, z + node.width, node.height);
    subtract_product(node, y, z + node.width, z);
}

static void visit_inverse(const void *shared, Supernode node, double *work)
{
    const Inverse *inverse = shared;
    memcpy(inverse->z[node.index], inverse->l + node.offset, (size_t)node.height * node.width * sizeof *work);
    invert_block(node, inverse->z[node.index]);
    if (node.below > 0)
        recur(inverse, node, work);
    const Analysis *analysis = inverse->analysis;
    for (Index entry = analysis->starts[node.first]; entry < analysis->starts[node.first + node.width];
         entry++)
        inverse->values[analysis->source[entry]] = inverse->z[node.index][analysis->position[entry]];
}

// NOLINTNEXTLINE(readability-non-const-parameter): the visits write to `values`
Status selected_inverse(Context *ctx, const Factor *factor, double *values)
{
    const Analysis *analysis = factor->analysis;
    Inverse inverse = {analysis, factor->values, NEW(ctx, double *, analysis->symbolic->nsuper), NULL,
                       values};
    Status status =
        inverse.z ? tree_descend(ctx, analysis, 1, visit_inverse, &inverse, inverse.z) : NO_MEMORY;
    free(inverse.z);
    return status;
}

/* M⁻¹ D M⁻¹ = -d/dt (M + tD)⁻¹ at t = 0, so the rest differentiates the elimination and the recurrences
 * above. A prime is d/dt. */

static void visit_block(const void *shared, Supernode node,
                        double *work) // NOLINT(readability-non-const-parameter)
{
    (void)work;
    invert_block(node, ((const Inverse *)shared)->z[node.index]);
}

/* The block of dz holds the Schur complement's D' on top of B', where B = Y D. Passes
 *
 *     -(B D⁻¹ Bᵀ)' = -(E Yᵀ + Y Eᵀ),   E = B' - Y D' / 2
 *
 * to the ancestors, and leaves (D⁻¹)' = -D⁻¹ D' D⁻¹ on top of Y' = (B' - Y D') D⁻¹. */
static void visit_elimination(const void *shared, Supernode node, double *work)
{
    const Inverse *inverse = shared;
    int r = node.below, w = node.width, h = node.height;
    double *d_inverse = inverse->z[node.index], *y = d_inverse + w, *dd = inverse->dz[node.index],
           *db = dd + w;
    if (r > 0) {
        double *update = work, *y_dd = work + (size_t)r * r;
        symmetric_right(r, w, 0.5, y, h, dd, h, 0, y_dd, r);
        for (size_t column = 0; column < (size_t)w; column++) {
            for (size_t row = 0; row < (size_t)r; row++) {
                db[column * h + row] -= y_dd[column * r + row];
                y_dd[column * r + row] = db[column * h + row] - y_dd[column * r + row];
            }
        }
        cblas_dsyr2k(CblasColMajor, CblasLower, CblasNoTrans, r, w, -1, db, h, y, h, 0, update, r);
        tree_scatter_add(inverse->analysis, node, inverse->dz, update);
        symmetric_right(r, w, 1, y_dd, r, d_inverse, h, 0, db, h);
    }
    for (size_t column = 0; column < (size_t)w; column++)
        for (size_t row = 0; row < column; row++)
            dd[column * h + row] = dd[row * h + column];
    symmetric_right(w, w, 1, dd, h, d_inverse, h, 0, work, w);
    symmetric_left(w, w, -1, d_inverse, h, work, w, 0, dd, h);
}

/* Z_RJ' = -Z_RR Y' - Z_RR' Y        Z_JJ' = (D⁻¹)' - Y'ᵀ Z_RJ - Yᵀ Z_RJ' */
static void visit_derivative(const void *shared, Supernode node, double *work)
{
    const Inverse *inverse = shared;
    int r = node.below, w = node.width, h = node.height;
    if (r == 0)
        return;
    double *dz = inverse->dz[node.index], *z_rr = work, *y = work + (size_t)r * r, *dy = y + (size_t)r * w;
    recur(inverse, node, work);
    copy(r, w, dz + w, h, dy, r);
    symmetric_left(r, w, -1, z_rr, r, dy, r, 0, dz + w, h);
    tree_gather(inverse->analysis, node, inverse->dz, z_rr);
    symmetric_left(r, w, -1, z_rr, r, y, r, 1, dz + w, h);
    subtract_product(node, dy, inverse->z[node.index] + w, dz);
    subtract_product(node, y, dz + w, dz);
}

static double *diagonal_entry(const Analysis *analysis, double *const *blocks, size_t column)
{
    Supernode node = supernode(analysis, analysis->owner[column]);
    return blocks[node.index] + (column - node.first) * (node.height + 1);
}

Status sandwich_diagonal(Context *ctx, Factor *factor, const double *d, double *diagonal)
{
    const Analysis *analysis = factor->analysis;
    const cholmod_factor *l = analysis->symbolic;
    const Index *order = l->Perm;
    Arena scratch = {0};
    Inverse inverse = {analysis, .z = TAKE(ctx, &scratch, double *, l->nsuper)};
    inverse.dz = TAKE(ctx, &scratch, double *, l->nsuper);
    double *derivative = TAKE(ctx, &scratch, double, l->xsize);
    Status status = scratch.status;
    if (status != OK)
        goto done;
    for (size_t index = 0; index < l->nsuper; index++) {
        inverse.z[index] = factor->values + supernode(analysis, index).offset;
        inverse.dz[index] = derivative + supernode(analysis, index).offset;
    }
    for (size_t column = 0; column < l->n; column++)
        *diagonal_entry(analysis, inverse.dz, column) = d[order[column]];

    status = tree_descend(ctx, analysis, 0, visit_block, &inverse, NULL);
    if (status == OK)
        status = tree_ascend(ctx, analysis, 1, visit_elimination, &inverse);
    if (status == OK)
        status = tree_descend(ctx, analysis, 1, visit_derivative, &inverse, NULL);
    for (size_t column = 0; column < l->n; column++)
        diagonal[order[column]] = -*diagonal_entry(analysis, inverse.dz, column);
done:
    arena_free(&scratch);
    return status;
}
