/* Triangular solves on level-3 BLAS, by panels of columns, with subtrees side by side.
 *
 * A supernode works on its front: a copy of the rows J and R of the panel, which stays in the cache. That is
 * stored by rows, which BLAS sees as its transpose, so L acts from the right. */
#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "sparse/factor.h"
#include "sparse/tree.h"

/* BLAS packs all of L once for each panel, so they are as wide as leaves a front in the cache. */
enum { WIDEST_PANEL = 192 };

typedef struct {
    const Factor *factor;
    Sweeps sweeps;
    double *block;
    size_t columns;
} Solve;

/* k columns of the caller's block. */
typedef struct {
    const Analysis *analysis;
    const double *l;
    double *columns;
    size_t stride, k;
    double **fronts; /* by supernode, of the forward sweep: those that their parents have yet to take */
} Panel;

static double *row_of(const Panel *panel, int32_t row)
{
    return panel->columns + panel->analysis->order[row] * panel->stride;
}

/* Fills the first `count` rows of the front. */
static void load(const Panel *panel, const Supernode *node, int count, double *front)
{
    const int32_t *rows = node->rows - node->width;
    for (int n = 0; panel->k == 1 && n < count; n++)
        front[n] = *row_of(panel, rows[n]);
    for (int n = 0; panel->k > 1 && n < count; n++)
        memcpy(front + n * panel->k, row_of(panel, rows[n]), panel->k * sizeof *front);
}

static void store(const Panel *panel, const Supernode *node, const double *front)
{
    for (int n = 0; n < node->width; n++)
        memcpy(row_of(panel, node->first + n), front + n * panel->k, panel->k * sizeof *front);
}

/* Unit vectors leave most supernodes at zero, and those need no front. */
static bool stays_zero(const Panel *panel, const Supernode *node)
{
    for (size_t n = 0; n < node->children.count; n++)
        if (panel->fronts[child_of(panel->analysis, node, n)->index])
            return false;
    for (int n = 0; n < node->width; n++)
        for (const double *x = row_of(panel, node->first + n), *end = x + panel->k; x < end; x++)
            if (*x != 0)
                return false;
    return true;
}

/* Adds the rows R of a child's front to those of its parent, and frees it. */
static void take_front(const Panel *panel, const Supernode *child, const Supernode *node, double *front)
{
    const int32_t *rows = node->rows - node->width;
    double *taken = panel->fronts[child->index];
    for (size_t n = 0, at = 0, k = panel->k; taken && n < (size_t)child->below; n++) {
        while (rows[at] != child->rows[n])
            at++;
        double *restrict target = front + at * k;
        for (size_t c = 0; c < k; c++)
            target[c] += taken[(child->width + n) * k + c];
    }
    free(taken);
    panel->fronts[child->index] = NULL;
}

/* x_J = L_JJ⁻¹ x_J, then x_R -= L_RJ x_J. The change to x_R goes up the tree in the front. */
static Status forward(Context *ctx, const void *shared, const Supernode *node)
{
    const Panel *panel = shared;
    if (stays_zero(panel, node))
        return OK;
    int k = (int)panel->k, r = node->below, w = node->width, h = node->height;
    const double *l = panel->l + node->offset;
    double *own = panel->fronts[node->index] = NEW_UNSET(ctx, double, (h * panel->k));
    if (!own)
        return NO_MEMORY;
    double *below = memset(own + w * panel->k, 0, r * panel->k * sizeof *own);
    load(panel, node, w, own);
    for (size_t n = 0; n < node->children.count; n++)
        take_front(panel, child_of(panel->analysis, node, n), node, own);
    if (k == 1) {
        cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, w, l, h, own, 1);
        cblas_dgemv(CblasColMajor, CblasNoTrans, r, w, -1, l + w, h, own, 1, 1, below, 1);
    } else {
        cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, k, w, 1, l, h, own, k);
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, k, r, w, -1, own, k, l + w, h, 1, below, k);
    }
    store(panel, node, own);
    count_operations(ctx, (double)k * w * (h + r));
    return OK;
}

/* x_J = L_JJ⁻ᵀ (x_J - L_RJᵀ x_R) */
static Status backward(Context *ctx, const void *shared, const Supernode *node)
{
    const Panel *panel = shared;
    int k = (int)panel->k, r = node->below, w = node->width, h = node->height;
    const double *l = panel->l + node->offset;
    double *own = NEW_UNSET(ctx, double, (h * panel->k));
    if (!own)
        return NO_MEMORY;
    const double *below = own + w * panel->k;
    load(panel, node, h, own);
    if (k == 1) {
        cblas_dgemv(CblasColMajor, CblasTrans, r, w, -1, l + w, h, below, 1, 1, own, 1);
        cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, w, l, h, own, 1);
    } else {
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, k, w, r, -1, below, k, l + w, h, 1, own, k);
        cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, k, w, 1, l, h, own, k);
    }
    store(panel, node, own);
    free(own);
    count_operations(ctx, (double)k * w * (h + r));
    return OK;
}

static Status sweep_forward(Context *ctx, Panel panel)
{
    if (!(panel.fronts = NEW(ctx, double *, panel.analysis->supernodes)))
        return NO_MEMORY;
    Status status = tree_ascend(ctx, panel.analysis, forward, &panel);
    for (size_t n = 0; n < panel.analysis->supernodes; n++)
        free(panel.fronts[n]);
    free(panel.fronts);
    return status;
}

static Status solve_panel(Context *ctx, void *shared, Span columns)
{
    const Solve *solve = shared;
    const Factor *factor = solve->factor;
    Panel panel = {factor->analysis, factor->values, solve->block + columns.first,
                   solve->columns,   columns.count,  NULL};
    if (solve->sweeps & FORWARD)
        TRY(sweep_forward(ctx, panel));
    return solve->sweeps & BACKWARD ? tree_descend(ctx, panel.analysis, NULL, backward, &panel, NULL) : OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write to `block`
Status factor_solve(Context *ctx, const Factor *factor, Sweeps sweeps, double *block, size_t columns)
{
    return parallel_spans(ctx, columns, WIDEST_PANEL, solve_panel, &(Solve){factor, sweeps, block, columns});
}
