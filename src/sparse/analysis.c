/* The symbolic phase: CHOLMOD finds the supernodes, and we record where each entry of the matrix goes. */
#include <cholmod.h>
#include <stdlib.h>
#include <string.h>

#include "sparse/factor.h"
#include "sparse/tree.h"

typedef SuiteSparse_long Index;

/* A lower triangle by columns, in CHOLMOD's integers. Rows stay unsorted. */
typedef struct {
    Index *starts, *rows;
} Triangle;

/* Lays out the triangle of the matrix whose row i has moved to rank[i], and each entry's source. */
static void compress(Pattern pattern, const Index *rank, Triangle triangle, size_t *source)
{
    Index *starts = triangle.starts; /* counted two places up, so that filling shifts them into place */
    memset(starts, 0, (pattern.rows + 2) * sizeof *starts);
    for (int filling = 0; filling < 2; filling++) {
        for (size_t row = 0; row < pattern.rows; row++) {
            for (size_t at = row * pattern.stride; at < row * pattern.stride + pattern.width; at++) {
                if (pattern.column[at] < 0)
                    continue;
                Index a = rank[row], b = rank[pattern.column[at]], column = a < b ? a : b;
                if (filling) {
                    Index entry = starts[column + 1]++;
                    triangle.rows[entry] = a + b - column;
                    source[entry] = at;
                } else {
                    starts[column + 2]++;
                }
            }
        }
        for (size_t column = 0; !filling && column < pattern.rows; column++)
            starts[column + 2] += starts[column + 1];
    }
}

static int links_in_chain(const cholmod_factor *l, size_t index)
{
    const Index *first = (Index *)l->super + index;
    return (int)((first[1] - first[0] - 1) / WIDEST_SUPERNODE + 1);
}

/* Appends the chain that stands for one of CHOLMOD's supernodes. `rows` is our copy of its rows. */
static void add_chain(Analysis *analysis, const cholmod_factor *l, size_t index, const int32_t *rows)
{
    const Index *first = (Index *)l->super + index, *row = (Index *)l->pi + index;
    int width = (int)(first[1] - first[0]), height = (int)(row[1] - row[0]), links = links_in_chain(l, index);
    for (int link = 0; link < links; link++) {
        int start = width * link / links, end = width * (link + 1) / links;
        Supernode *node = &analysis->nodes[analysis->supernodes];
        *node = (Supernode){.index = analysis->supernodes++,
                            .first = (int)first[0] + start,
                            .width = end - start,
                            .below = height - end,
                            .height = height - start,
                            .rows = rows + row[0] + end,
                            .offset = analysis->stored};
        analysis->stored += block_size(node);
        for (int column = node->first; column < node->first + node->width; column++)
            analysis->owner[column] = (int32_t)node->index;
    }
}

static Status copy_supernodes(Context *ctx, Analysis *analysis, const cholmod_factor *l)
{
    size_t count = 0, listed = (size_t)((Index *)l->pi)[l->nsuper];
    for (size_t index = 0; index < l->nsuper; index++)
        count += links_in_chain(l, index);
    analysis->nodes = TAKE(ctx, &analysis->arena, Supernode, count + 1);
    int32_t *rows = TAKE(ctx, &analysis->arena, int32_t, listed);
    TRY(analysis->arena.status);
    for (size_t n = 0; n < listed; n++)
        rows[n] = (int32_t)((Index *)l->s)[n];
    for (size_t index = 0; index < l->nsuper; index++)
        add_chain(analysis, l, index, rows);
    for (size_t row = 0; row < l->n; row++)
        analysis->order[row] = (int32_t)((Index *)l->Perm)[row]; /* the given one, postordered */
    return tree_link(ctx, analysis);
}

static Status find_supernodes(Context *ctx, Analysis *analysis, Triangle triangle, Index *order)
{
    size_t n = analysis->rows;
    cholmod_sparse matrix = {.nrow = n,
                             .ncol = n,
                             .nzmax = (size_t)triangle.starts[n],
                             .p = triangle.starts,
                             .i = triangle.rows,
                             .stype = -1,
                             .itype = CHOLMOD_LONG,
                             .xtype = CHOLMOD_PATTERN,
                             .dtype = CHOLMOD_DOUBLE,
                             .packed = true};
    cholmod_common common;
    cholmod_l_start(&common);
    common.print = 0;
    common.supernodal = CHOLMOD_SUPERNODAL;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_GIVEN;
    cholmod_factor *l = cholmod_l_analyze_p(&matrix, order, NULL, 0, &common);
    Status status = l ? copy_supernodes(ctx, analysis, l)
                      : fail(ctx, NO_MEMORY, "out of memory in the analysis of a matrix of %zu rows", n);
    cholmod_l_free_factor(&l, &common);
    cholmod_l_finish(&common);
    return status;
}

static void locate_entries(Analysis *analysis, Triangle triangle, Index *place)
{
    for (size_t column = 0; column <= analysis->rows; column++)
        analysis->starts[column] = (size_t)triangle.starts[column];
    for (const Supernode *node = analysis->nodes; node < analysis->nodes + analysis->supernodes; node++) {
        for (int row = 0; row < node->height; row++)
            place[node->rows[row - node->width]] = row;
        for (Index local = 0, *start = triangle.starts + node->first; local < node->width; local++)
            for (Index entry = start[local]; entry < start[local + 1]; entry++)
                analysis->position[entry] = (int32_t)(local * node->height + place[triangle.rows[entry]]);
    }
}

static Status analyse(Context *ctx, Analysis *analysis, Pattern pattern, const int32_t *order, Arena *scratch)
{
    size_t n = pattern.rows, entries = 0;
    for (size_t row = 0; row < n; row++)
        for (int slot = 0; slot < pattern.width; slot++)
            entries += pattern.column[row * pattern.stride + slot] >= 0;
    analysis->rows = n;
    analysis->order = TAKE(ctx, &analysis->arena, int32_t, n);
    analysis->owner = TAKE(ctx, &analysis->arena, int32_t, n);
    analysis->starts = TAKE(ctx, &analysis->arena, size_t, n + 1);
    analysis->source = TAKE(ctx, &analysis->arena, size_t, entries);
    analysis->position = TAKE(ctx, &analysis->arena, int32_t, entries);
    TRY(analysis->arena.status);
    Index *work = TAKE(ctx, scratch, Index, n);
    Triangle triangle = {.starts = TAKE(ctx, scratch, Index, n + 2)};
    triangle.rows = TAKE(ctx, scratch, Index, entries);
    TRY(scratch->status);

    for (size_t row = 0; row < n; row++)
        work[row] = (Index)row;
    compress(pattern, work, triangle, analysis->source);
    for (size_t row = 0; row < n; row++)
        work[row] = order[row];
    TRY(find_supernodes(ctx, analysis, triangle, work));
    for (size_t row = 0; row < n; row++)
        work[analysis->order[row]] = (Index)row;
    compress(pattern, work, triangle, analysis->source);
    locate_entries(analysis, triangle, work);
    return OK;
}

Analysis *analysis_new(Context *ctx, Pattern pattern, const int32_t *order)
{
    Arena scratch = {0};
    Analysis *analysis = NEW(ctx, Analysis, 1);
    Status status = analysis ? analyse(ctx, analysis, pattern, order, &scratch) : NO_MEMORY;
    arena_free(&scratch);
    if (status == OK)
        return analysis;
    analysis_free(analysis);
    return NULL;
}

void analysis_free(Analysis *analysis)
{
    if (analysis)
        arena_free(&analysis->arena);
    free(analysis);
}
