/* Triangular solves on level-3 BLAS, in panels of columns that run side by side.
 *
 * A panel is stored by rows, which BLAS sees as its transpose, so L acts from the right. The rows that
 * a supernode touches are then contiguous runs. */
#include <cblas.h>
#include <string.h>

#include "core/parallel.h"
#include "sparse/factor.h"
#include "sparse/supernodal.h"

enum { WIDEST_PANEL = 96, NARROWEST_PANEL = 8, PANEL_ENTRIES = 24000000 };

typedef struct {
    const Factor *factor;
    Sweeps sweeps;
    double *block;
    size_t columns;
} Solve;

static bool all_zero(const double *values, size_t count)
{
    for (size_t n = 0; n < count; n++)
        if (values[n] != 0)
            return false;
    return true;
}

/* x_J = L_JJ⁻¹ x_J, then x_R -= L_RJ x_J. Unit vectors leave most supernodes at zero. */
static void forward(Supernode node, const double *l, double *x, int k, double *update)
{
    double *own = x + (size_t)node.first * k;
    if (all_zero(own, (size_t)node.width * k))
        return;
    if (k == 1) {
        cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, node.width, l, node.height, own,
                    1);
        cblas_dgemv(CblasColMajor, CblasNoTrans, node.below, node.width, 1, l + node.width, node.height, own,
                    1, 0, update, 1);
    } else {
        cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, k, node.width, 1, l,
                    node.height, own, k);
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, k, node.below, node.width, 1, own, k,
                    l + node.width, node.height, 0, update, k);
    }
    for (int row = 0; row < node.below; row++) {
        double *restrict target = x + node.rows[row] * k;
        for (int c = 0; c < k; c++)
            target[c] -= update[(size_t)row * k + c];
    }
}

/* x_J = L_JJ⁻ᵀ (x_J - L_RJᵀ x_R) */
static void backward(Supernode node, const double *l, double *x, int k, double *gathered)
{
    double *own = x + (size_t)node.first * k;
    if (k == 1) {
        for (int row = 0; row < node.below; row++)
            gathered[row] = x[node.rows[row]];
        cblas_dgemv(CblasColMajor, CblasTrans, node.below, node.width, -1, l + node.width, node.height,
                    gathered, 1, 1, own, 1);
        cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, node.width, l, node.height, own, 1);
        return;
    }
    for (int row = 0; row < node.below; row++)
        memcpy(gathered + (size_t)row * k, x + node.rows[row] * k, k * sizeof *x);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, k, node.width, node.below, -1, gathered, k,
                l + node.width, node.height, 1, own, k);
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, k, node.width, 1, l,
                node.height, own, k);
}

static Status solve_panel(Context *ctx, void *shared, Span panel)
{
    const Solve *solve = shared;
    const Analysis *analysis = solve->factor->analysis;
    const cholmod_factor *l = analysis->symbolic;
    const Index *order = l->Perm;
    size_t k = panel.count;
    Arena scratch = {0};
    double *x = TAKE(ctx, &scratch, double, (l->n + l->maxesize) * k), *block = solve->block + panel.first;
    TRY(scratch.status);

    for (size_t row = 0; row < l->n; row++)
        memcpy(x + row * k, block + order[row] * solve->columns, k * sizeof *x);
    for (size_t index = 0; solve->sweeps & FORWARD && index < l->nsuper; index++) {
        Supernode node = supernode(analysis, index);
        forward(node, solve->factor->values + node.offset, x, (int)k, x + l->n * k);
    }
    for (size_t index = l->nsuper; solve->sweeps & BACKWARD && index-- > 0;) {
        Supernode node = supernode(analysis, index);
        backward(node, solve->factor->values + node.offset, x, (int)k, x + l->n * k);
    }
    for (size_t row = 0; row < l->n; row++)
        memcpy(block + order[row] * solve->columns, x + row * k, k * sizeof *x);
    arena_free(&scratch);
    return OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write to `block`
Status factor_solve(Context *ctx, const Factor *factor, Sweeps sweeps, double *block, size_t columns)
{
    size_t width = PANEL_ENTRIES / factor->analysis->symbolic->n;
    width = width < WIDEST_PANEL ? width : WIDEST_PANEL;
    width = width < (columns + 1) / 2 ? width : (columns + 1) / 2;
    width = width > NARROWEST_PANEL ? width : NARROWEST_PANEL;
    return parallel_spans(ctx, columns, width, solve_panel, &(Solve){factor, sweeps, block, columns});
}
