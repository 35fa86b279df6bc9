/* Triangular solves on level-3 BLAS, in panels of columns that run side by side.
 *
 * Each supernode copies the rows that it needs from the caller's block to a buffer that stays in the cache.
 * That is stored by rows, which BLAS sees as its transpose, so L acts from the right. */
#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "sparse/factor.h"
#include "sparse/supernodal.h"

/* Each panel reads all of L, so a narrow one is bound by memory; a wide one leaves the cache. */
enum { WIDEST_PANEL = 96, NARROWEST_PANEL = 8 };

typedef struct {
    const Factor *factor;
    Sweeps sweeps;
    double *block;
    size_t columns;
} Solve;

/* k columns of the caller's block, and room for those of a supernode's rows: x_J, and x_R after it. */
typedef struct {
    const int32_t *order;
    double *columns, *x;
    size_t stride;
    int k;
} Panel;

static double *row_of(const Panel *panel, int32_t row)
{
    return panel->columns + panel->order[row] * panel->stride;
}

/* The first `count` rows of the supernode's block. */
static void load(const Panel *panel, const Supernode *node, int count)
{
    const int32_t *rows = node->rows - node->width;
    for (int n = 0; panel->k == 1 && n < count; n++)
        panel->x[n] = *row_of(panel, rows[n]);
    for (int n = 0; panel->k > 1 && n < count; n++)
        memcpy(panel->x + (size_t)n * panel->k, row_of(panel, rows[n]), panel->k * sizeof *panel->x);
}

static void store(const Panel *panel, const Supernode *node)
{
    for (int n = 0; n < node->width; n++)
        memcpy(row_of(panel, node->first + n), panel->x + (size_t)n * panel->k, panel->k * sizeof *panel->x);
}

static bool all_zero(const double *values, size_t count)
{
    for (size_t n = 0; n < count; n++)
        if (values[n] != 0)
            return false;
    return true;
}

/* x_J = L_JJ⁻¹ x_J, then x_R -= L_RJ x_J. Unit vectors leave most supernodes at zero. */
static void forward(const Panel *panel, const Supernode *node, const double *l)
{
    int k = panel->k, r = node->below, w = node->width, h = node->height;
    double *own = panel->x, *update = own + (size_t)w * k;
    load(panel, node, w);
    if (all_zero(own, (size_t)w * k))
        return;
    if (k == 1) {
        cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, w, l, h, own, 1);
        memset(update, 0, r * sizeof *update); /* dgemv would scale a NaN that was there, not clear it */
        cblas_dgemv(CblasColMajor, CblasNoTrans, r, w, 1, l + w, h, own, 1, 1, update, 1);
    } else {
        cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, k, w, 1, l, h, own, k);
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, k, r, w, 1, own, k, l + w, h, 0, update, k);
    }
    store(panel, node);
    for (int n = 0; n < r; n++) {
        double *restrict target = row_of(panel, node->rows[n]);
        for (int c = 0; c < k; c++)
            target[c] -= update[(size_t)n * k + c];
    }
}

/* x_J = L_JJ⁻ᵀ (x_J - L_RJᵀ x_R) */
static void backward(const Panel *panel, const Supernode *node, const double *l)
{
    int k = panel->k, r = node->below, w = node->width, h = node->height;
    double *own = panel->x, *below = own + (size_t)w * k;
    load(panel, node, h);
    if (k == 1) {
        cblas_dgemv(CblasColMajor, CblasTrans, r, w, -1, l + w, h, below, 1, 1, own, 1);
        cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, w, l, h, own, 1);
    } else {
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, k, w, r, -1, below, k, l + w, h, 1, own, k);
        cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, k, w, 1, l, h, own, k);
    }
    store(panel, node);
}

static Status solve_panel(Context *ctx, void *shared, Span columns)
{
    const Solve *solve = shared;
    const Analysis *analysis = solve->factor->analysis;
    const Supernode *nodes = analysis->nodes;
    Panel panel = {analysis->order, solve->block + columns.first,
                   NEW_UNSET(ctx, double, (analysis->tallest * columns.count)), solve->columns,
                   (int)columns.count};
    if (!panel.x)
        return NO_MEMORY;
    for (size_t n = 0; solve->sweeps & FORWARD && n < analysis->supernodes; n++)
        forward(&panel, &nodes[n], solve->factor->values + nodes[n].offset);
    for (size_t n = analysis->supernodes; solve->sweeps & BACKWARD && n-- > 0;)
        backward(&panel, &nodes[n], solve->factor->values + nodes[n].offset);
    free(panel.x);
    return OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write to `block`
Status factor_solve(Context *ctx, const Factor *factor, Sweeps sweeps, double *block, size_t columns)
{
    size_t width = (columns + 1) / 2 < WIDEST_PANEL ? (columns + 1) / 2 : WIDEST_PANEL;
    width = width > NARROWEST_PANEL ? width : NARROWEST_PANEL;
    return parallel_spans(ctx, columns, width, solve_panel, &(Solve){factor, sweeps, block, columns});
}
