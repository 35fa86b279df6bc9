/* A sum with the weights w has the variance wᵀ (C + T Tᵀ) w, times the scale. */
#include "infer/belief/interpolated.h"

#include <cblas.h>

#include "infer/belief/state.h"

enum { BATCH_CELLS = 256 }; /* enough for level-3 BLAS, while little of their covariance goes unused */

typedef struct {
    size_t count;
    Point *points;
    double *rows, *covariance, *mean, *trend;
} Batch;

/* The count, for a cell that is not in it. */
static size_t place_in(const Batch *batch, size_t cell)
{
    size_t n = 0;
    while (n < batch->count && batch->points[n].cell != cell)
        n++;
    return n;
}

/* Lists the cells of as many stencils as there is room for, and gives the number of those. */
static size_t fill_batch(const Belief *belief, const Stencil *stencils, size_t count, Batch *batch)
{
    size_t taken = 0;
    for (batch->count = 0; taken < count && batch->count + STENCIL_CELLS <= BATCH_CELLS; taken++) {
        for (int n = 0; n < stencils[taken].count; n++) {
            size_t cell = stencils[taken].cell[n];
            if (place_in(batch, cell) == batch->count)
                batch->points[batch->count++] =
                    point_of_cell(belief_prior(belief)->lattice, cell, belief->time);
        }
    }
    return taken;
}

/* Sets the lower triangle of C + T Tᵀ. */
static Status find_covariance(Context *ctx, const Solution *solution, const Batch *batch)
{
    int m = (int)batch->count, p = (int)solution->beta.count;
    if (m == 0)
        return OK;
    TRY(solution->solver->joint(ctx, solution, (Points){batch->count, batch->points}, batch->rows,
                                batch->covariance));
    coefficients_apply(&solution->beta, batch->rows, batch->count, 1, batch->mean, batch->trend);
    if (p > 0)
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, m, p, 1, batch->trend, p, 1, batch->covariance,
                    m);
    return OK;
}

static double variance_of(const Batch *batch, const Stencil *stencil)
{
    size_t at[STENCIL_CELLS];
    double sum = 0;
    for (int a = 0; a < stencil->count; a++) {
        at[a] = place_in(batch, stencil->cell[a]);
        for (int b = 0; b <= a; b++) {
            size_t entry = at[a] > at[b] ? at[a] * batch->count + at[b] : at[b] * batch->count + at[a];
            sum += (a == b ? 1 : 2) * stencil->weight[a] * stencil->weight[b] * batch->covariance[entry];
        }
    }
    return stencil->count > 0 ? fmax(sum, 0) : NAN;
}

Status belief_stencil_sd(Context *ctx, const Belief *belief, const Stencil *stencils, size_t count,
                         double *sd)
{
    const Solution *solution = belief->solution;
    size_t most = BATCH_CELLS, p = solution->beta.count;
    Arena scratch = {0};
    Batch batch = {.points = TAKE(ctx, &scratch, Point, most),
                   .rows = TAKE(ctx, &scratch, double, (most * (1 + p))),
                   .covariance = TAKE(ctx, &scratch, double, (most * most)),
                   .mean = TAKE(ctx, &scratch, double, most),
                   .trend = TAKE(ctx, &scratch, double, (most * p))};
    Status status = scratch.status;
    for (size_t done = 0; status == OK && done < count;) {
        size_t end = done + fill_batch(belief, stencils + done, count - done, &batch);
        if ((status = find_covariance(ctx, solution, &batch)) != OK)
            break;
        for (; done < end; done++)
            sd[done] = sqrt(solution->widening.scale * variance_of(&batch, &stencils[done]));
        status = report(ctx, (Progress){.task = "section", .done = (double)done, .total = (double)count});
    }
    arena_free(&scratch);
    return status;
}
