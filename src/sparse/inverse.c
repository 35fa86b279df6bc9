/* The selected inverse in double precision, and its derivative. */
typedef double Real;
#define BLAS(name, ...) cblas_d##name(__VA_ARGS__)
#define LAPACK(name, ...) LAPACKE_d##name##_work(__VA_ARGS__)

#include "sparse/takahashi.inc"
#include "sparse/updates.h"

Status selected_inverse(Context *ctx, const Factor *factor, double *values)
{
    count_operations(ctx, 2 * tree_work(factor->analysis));
    return invert_on_pattern(ctx, factor, "inverse", values);
}

/* M⁻¹ D M⁻¹ = -d/dt (M + tD)⁻¹ at t = 0, so the rest differentiates the elimination and Takahashi's
 * recurrences. A prime is d/dt. The blocks of z are L's own, and those of its derivative dz are in dl. */
typedef struct {
    const Analysis *analysis;
    double *l, *dl;
    void **z, **dz;
} Derivative;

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
    const Derivative *inverse = shared;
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
static Status recur_derivative(Context *ctx, const Derivative *inverse, const Supernode *node, double *work)
{
    int r = node->below, w = node->width;
    double *z = inverse->z[node->index], *dz = inverse->dz[node->index], *dy = work,
           *y = work + (size_t)r * w;
    differentiate_block(node, z, dz, dy, y + (size_t)r * w);
    copy(r, w, z + w, node->height, y, r);
    TRY(recur(ctx, inverse->analysis, node, inverse->z, y));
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

static double *diagonal_entry(const Analysis *analysis, void *const *blocks, size_t column)
{
    const Supernode *node = &analysis->nodes[analysis->owner[column]];
    return (double *)blocks[node->index] + (column - node->first) * (node->height + 1);
}

Status sandwich_diagonal(Context *ctx, Factor *factor, const double *d, double *diagonal)
{
    const Analysis *analysis = factor->analysis;
    Arena scratch = {0};
    Derivative inverse = {analysis, factor->values, .dl = TAKE(ctx, &scratch, double, analysis->stored)};
    inverse.z = TAKE(ctx, &scratch, void *, analysis->supernodes);
    inverse.dz = TAKE(ctx, &scratch, void *, analysis->supernodes);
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
