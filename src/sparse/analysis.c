/* The symbolic phase: CHOLMOD finds the supernodes, and we record where each entry of the matrix goes. */
#include <stdlib.h>
#include <string.h>

#include "sparse/factor.h"
#include "sparse/supernodal.h"

void start_cholmod(cholmod_common *common)
{
    cholmod_l_start(common);
    common->print = 0;
    common->supernodal = CHOLMOD_SUPERNODAL;
    common->nmethods = 1;
    common->method[0].ordering = CHOLMOD_GIVEN;
    common->quick_return_if_not_posdef = true;
}

/* Lays out the lower triangle of the matrix whose row i has moved to rank[i]. Rows stay unsorted. */
static void compress(Analysis *analysis, Pattern pattern, const Index *rank)
{
    Index *starts = analysis->starts; /* counted two places up, so that filling shifts them into place */
    memset(starts, 0, (pattern.rows + 2) * sizeof *starts);
    for (int filling = 0; filling < 2; filling++) {
        for (size_t row = 0; row < pattern.rows; row++) {
            for (size_t at = row * pattern.stride; at < row * pattern.stride + pattern.width; at++) {
                if (pattern.column[at] < 0)
                    continue;
                Index a = rank[row], b = rank[pattern.column[at]], column = a < b ? a : b;
                if (filling) {
                    Index entry = starts[column + 1]++;
                    analysis->rows[entry] = a + b - column;
                    analysis->source[entry] = at;
                } else {
                    starts[column + 2]++;
                }
            }
        }
        for (size_t column = 0; !filling && column < pattern.rows; column++)
            starts[column + 2] += starts[column + 1];
    }
}

static void locate_entries(Analysis *analysis, Index *place)
{
    for (size_t index = 0; index < analysis->symbolic->nsuper; index++) {
        Supernode node = supernode(analysis, index);
        for (int row = 0; row < node.height; row++)
            place[node.rows[row - node.width]] = row;
        for (int local = 0; local < node.width; local++) {
            int column = node.first + local;
            analysis->owner[column] = (int32_t)index;
            for (Index entry = analysis->starts[column]; entry < analysis->starts[column + 1]; entry++)
                analysis->position[entry] = (size_t)local * node.height + place[analysis->rows[entry]];
        }
    }
}

static Status analyse(Context *ctx, Analysis *analysis, Pattern pattern, const int32_t *order, Index *work)
{
    size_t n = pattern.rows;
    for (size_t row = 0; row < n; row++)
        work[row] = (Index)row;
    compress(analysis, pattern, work);
    for (size_t row = 0; row < n; row++)
        work[row] = order[row];

    cholmod_common common;
    start_cholmod(&common);
    cholmod_sparse matrix = permuted_matrix(analysis, n, NULL);
    analysis->symbolic = cholmod_l_analyze_p(&matrix, work, NULL, 0, &common);
    cholmod_l_finish(&common);
    if (!analysis->symbolic)
        return fail(ctx, NO_MEMORY, "out of memory in the analysis of a matrix of %zu rows", n);

    const Index *final_order = analysis->symbolic->Perm; /* ours, then postordered */
    for (size_t row = 0; row < n; row++)
        work[final_order[row]] = (Index)row;
    compress(analysis, pattern, work);
    locate_entries(analysis, work);
    return OK;
}

Analysis *analysis_new(Context *ctx, Pattern pattern, const int32_t *order)
{
    Analysis *analysis = NEW(ctx, Analysis, 1);
    if (!analysis)
        return NULL;
    for (size_t row = 0; row < pattern.rows; row++)
        for (int slot = 0; slot < pattern.width; slot++)
            analysis->entries += pattern.column[row * pattern.stride + slot] >= 0;
    Arena *arena = &analysis->arena;
    analysis->owner = TAKE(ctx, arena, int32_t, pattern.rows);
    analysis->starts = TAKE(ctx, arena, Index, pattern.rows + 2);
    analysis->rows = TAKE(ctx, arena, Index, analysis->entries);
    analysis->source = TAKE(ctx, arena, size_t, analysis->entries);
    analysis->position = TAKE(ctx, arena, size_t, analysis->entries);
    Index *work = TAKE(ctx, arena, Index, pattern.rows);
    if (arena->status == OK && analyse(ctx, analysis, pattern, order, work) == OK)
        return analysis;
    analysis_free(analysis);
    return NULL;
}

void analysis_free(Analysis *analysis)
{
    if (!analysis)
        return;
    cholmod_common common;
    start_cholmod(&common);
    cholmod_l_free_factor(&analysis->symbolic, &common);
    cholmod_l_finish(&common);
    arena_free(&analysis->arena);
    free(analysis);
}

// NOLINTNEXTLINE(readability-non-const-parameter): CHOLMOD's field is not const
cholmod_sparse permuted_matrix(const Analysis *analysis, size_t rows, double *values)
{
    return (cholmod_sparse){.nrow = rows,
                            .ncol = rows,
                            .nzmax = analysis->entries,
                            .p = analysis->starts,
                            .i = analysis->rows,
                            .x = values,
                            .stype = -1,
                            .itype = CHOLMOD_LONG,
                            .xtype = values ? CHOLMOD_REAL : CHOLMOD_PATTERN,
                            .dtype = CHOLMOD_DOUBLE,
                            .packed = true};
}
