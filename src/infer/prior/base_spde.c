/* A column of Σ costs a sparse solve and depends on no parameter, so those of the observed cells are kept.
 * Where whole columns would take too much memory, only the rows that are asked for are. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/machine.h"
#include "infer/prior/base.h"

/* The entries that may be kept: 4,000 whole columns of a mission's grid. A grid that is so much larger may
 * keep this many columns, if half of the free memory holds them. */
#define USUAL_ENTRIES 84e6
#define COLUMNS_OF_LARGE_GRID 1000

typedef struct {
    Base base;
    Model *model;
    size_t nodes;
    double **column; /* of each node, or NULL */
    int32_t *row;    /* of each node in those columns, or -1 */
    size_t columns, rows, most_entries;
    Arena kept;
} Spde;

static bool holds(const Spde *spde, Points columns, Points rows)
{
    for (size_t n = 0; n < columns.count; n++)
        if (!spde->column[columns.at[n].node])
            return false;
    for (size_t n = 0; spde->rows < spde->nodes && n < rows.count; n++)
        if (spde->row[rows.at[n].node] < 0)
            return false;
    return true;
}

/* Forgets all columns. The next will have the rows of these points, or for NULL all rows. */
static void start_anew(Spde *spde, const Points *points)
{
    spde->base.arena.bytes -= spde->kept.bytes;
    arena_free(&spde->kept);
    spde->kept = (Arena){0};
    spde->columns = 0;
    spde->rows = points ? 0 : spde->nodes;
    for (size_t node = 0; node < spde->nodes; node++) {
        spde->column[node] = NULL;
        spde->row[node] = points ? -1 : (int32_t)node;
    }
    for (size_t n = 0; points && n < points->count; n++)
        if (spde->row[points->at[n].node] < 0)
            spde->row[points->at[n].node] = (int32_t)spde->rows++;
}

/* Lists the distinct nodes of the points, with or without those that have a column. Gives their count. */
static size_t list_nodes(const Spde *spde, Points points, bool with_kept, bool *seen, int32_t *list)
{
    size_t count = 0;
    memset(seen, 0, spde->nodes * sizeof *seen);
    for (size_t n = 0; n < points.count; n++) {
        int32_t node = points.at[n].node;
        if (!seen[node] && (with_kept || !spde->column[node]))
            list[count++] = node;
        seen[node] = true;
    }
    return count;
}

static Status keep_columns(Context *ctx, Spde *spde, const int32_t *nodes, size_t k, double *block)
{
    memset(block, 0, spde->nodes * k * sizeof *block);
    for (size_t c = 0; c < k; c++)
        block[nodes[c] * k + c] = 1;
    TRY(model_factor_solve(ctx, spde->model->factor, block, k));
    size_t before = spde->kept.bytes;
    double *columns = TAKE(ctx, &spde->kept, double, (k * spde->rows));
    TRY(spde->kept.status);
    spde->base.arena.bytes += spde->kept.bytes - before;
    for (size_t node = 0; node < spde->nodes; node++)
        for (size_t c = 0; spde->row[node] >= 0 && c < k; c++)
            columns[c * spde->rows + spde->row[node]] = block[node * k + c];
    for (size_t c = 0; c < k; c++)
        spde->column[nodes[c]] = columns + c * spde->rows;
    spde->columns += k;
    return OK;
}

static Status solve_for(Context *ctx, Spde *spde, const int32_t *nodes, size_t count, Arena *scratch)
{
    size_t most = block_columns(spde->nodes) < count ? block_columns(spde->nodes) : count;
    TRY(memory_require(ctx, (double)(count * spde->rows + most * spde->nodes) * sizeof(double),
                       "the covariances of the observed cells",
                       "try a coarser grid, or a part of the track"));
    double *block = TAKE(ctx, scratch, double, (spde->nodes * most));
    TRY(scratch->status);
    for (size_t first = 0; first < count; first += most) {
        size_t k = count - first < most ? count - first : most;
        TRY(keep_columns(ctx, spde, nodes + first, k, block));
        TRY(report(ctx,
                   (Progress){.task = "covariance", .done = (double)(first + k), .total = (double)count}));
    }
    return OK;
}

static size_t suitable_entries(size_t nodes)
{
    double large = (double)nodes * COLUMNS_OF_LARGE_GRID;
    if (large <= USUAL_ENTRIES)
        return (size_t)USUAL_ENTRIES;
    return (size_t)fmax(USUAL_ENTRIES, fmin(large, machine_free_memory() / 2 / sizeof(double)));
}

static Status make_ready(Context *ctx, Spde *spde, Points rows, Points *columns, Arena *scratch)
{
    bool *seen = TAKE(ctx, scratch, bool, spde->nodes);
    int32_t *list = TAKE(ctx, scratch, int32_t, spde->nodes);
    TRY(scratch->status);
    size_t most = spde->most_entries, distinct = list_nodes(spde, rows, true, seen, list);
    if (distinct * spde->nodes <= most) {
        size_t missing = list_nodes(spde, rows, false, seen, list);
        if (spde->rows < spde->nodes || (spde->columns + missing) * spde->nodes > most || spde->kept.status)
            start_anew(spde, NULL);
    } else {
        size_t fitting = most / distinct > rows.count ? most / distinct : rows.count;
        columns->count = columns->count < fitting ? columns->count : fitting;
        bool fewer = columns->count < distinct; /* Σ is symmetric, so solve for the shorter list */
        start_anew(spde, fewer ? &rows : columns);
        rows = fewer ? *columns : rows;
    }
    return solve_for(ctx, spde, list, list_nodes(spde, rows, false, seen, list), scratch);
}

static Status prepare(Context *ctx, Base *base, Points rows, Points *columns)
{
    Spde *spde = (Spde *)base;
    if (!base->diagonal && !(base->diagonal = model_node_variance(ctx, spde->model)))
        return ctx->status;
    if (holds(spde, rows, *columns) || holds(spde, *columns, rows))
        return OK;
    Arena scratch = {0};
    Status status = make_ready(ctx, spde, rows, columns, &scratch);
    arena_free(&scratch);
    return status;
}

static Status between(Context *ctx, const Base *base, const double *own, Points rows, Points columns,
                      double *matrix)
{
    (void)ctx, (void)own;
    const Spde *spde = (const Spde *)base;
    bool by_rows = holds(spde, rows, columns);
    Points solved = by_rows ? rows : columns, others = by_rows ? columns : rows;
    size_t solved_step = by_rows ? columns.count : 1, other_step = by_rows ? 1 : columns.count;
    bool adjacent = other_step == 1; /* as the points of a map are */
    for (size_t j = 1; adjacent && j < others.count; j++)
        adjacent = spde->row[others.at[j].node] == spde->row[others.at[j - 1].node] + 1;
    for (size_t i = 0; i < solved.count; i++) {
        const double *column = spde->column[solved.at[i].node];
        if (adjacent)
            memcpy(matrix + i * solved_step, column + spde->row[others.at->node],
                   others.count * sizeof *matrix);
        for (size_t j = 0; !adjacent && j < others.count; j++)
            matrix[i * solved_step + j * other_step] = column[spde->row[others.at[j].node]];
    }
    return OK;
}

static Status product(Context *ctx, const Base *base, const double *own, Points targets, Points sources,
                      const double *values, size_t k, double *result)
{
    const Spde *spde = (const Spde *)base;
    if (holds(spde, sources, targets))
        return base_product_by_entries(ctx, base, own, targets, sources, values, k, result);
    double *block = NEW_UNSET(ctx, double, (spde->nodes * k));
    if (!block)
        return NO_MEMORY;
    points_scatter(sources, values, k, spde->nodes, block);
    Status status = model_factor_solve(ctx, spde->model->factor, block, k);
    points_gather(targets, block, k, result);
    free(block);
    return status;
}

static Status sample(Context *ctx, const Base *base, const double *own, Points points, Draws draws,
                     size_t copies, double *result)
{
    (void)own;
    const Spde *spde = (const Spde *)base;
    size_t k = draws.count * copies;
    double *block = NEW(ctx, double, (spde->nodes * k));
    if (!block)
        return NO_MEMORY;
    Status status = model_sample_block(ctx, spde->model, draws.seed, draws.first * copies, k, block);
    points_gather(points, block, k, result);
    free(block);
    return status;
}

static void release(Base *base)
{
    arena_free(&((Spde *)base)->kept);
}

Base *base_spde(Context *ctx, Model *model, size_t most_entries)
{
    static const BaseKind kind = {prepare, between, product, sample, .release = release};
    const ModelFactor *factor = model_factor_of(ctx, model);
    Spde *spde = factor ? base_new(ctx, &kind, sizeof *spde) : NULL;
    if (!spde)
        return NULL;
    spde->model = model;
    spde->nodes = factor->op->lattice->nodes;
    spde->most_entries = most_entries ? most_entries : suitable_entries(spde->nodes);
    spde->column = TAKE(ctx, &spde->base.arena, double *, spde->nodes);
    spde->row = TAKE(ctx, &spde->base.arena, int32_t, spde->nodes);
    if (spde->base.arena.status != OK) {
        base_free(&spde->base);
        return NULL;
    }
    start_anew(spde, NULL);
    return &spde->base;
}
