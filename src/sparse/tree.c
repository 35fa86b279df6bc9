#include "sparse/tree.h"

#include <stdlib.h>
#include <string.h>

#include "core/parallel.h"

/* A subtree with less than this share of the work is walked by one thread. */
#define SMALL_SHARE (1.0 / 48)

/* The level of those subtrees, which come last. */
#define SUBTREE INT32_MAX

/* Supernodes first ... last, the last being the root: a whole subtree, or a single one above them. */
typedef struct {
    size_t first, last;
    int level;
    double work;
} Piece;

typedef struct {
    const Analysis *analysis;
    size_t copies;
    Visit visit;
    const void *shared;
    double **blocks;
    const Piece *pieces;
    bool upward;
} Walk;

/* Gives the piece's supernodes blocks of their own. */
static Status make_room(Context *ctx, const Analysis *analysis, Piece piece, Arena *arena, double **blocks)
{
    const Index *offset = analysis->symbolic->px;
    double *room = TAKE(ctx, arena, double, offset[piece.last + 1] - offset[piece.first]);
    for (size_t at = piece.first; room && at <= piece.last; at++)
        blocks[at] = room + (offset[at] - offset[piece.first]);
    return arena->status;
}

static Status walk_piece(Context *ctx, void *shared, size_t index)
{
    const Walk *walk = shared;
    Piece piece = walk->pieces[index];
    size_t room = 0;
    for (size_t at = piece.first; at <= piece.last; at++) {
        Supernode node = supernode(walk->analysis, at);
        if (room < (size_t)node.height * node.height)
            room = (size_t)node.height * node.height;
    }
    Arena scratch = {0};
    double *work = TAKE(ctx, &scratch, double, (room * walk->copies));
    Status status = walk->blocks && piece.level == SUBTREE
                        ? make_room(ctx, walk->analysis, piece, &scratch, walk->blocks)
                        : scratch.status;
    for (size_t step = 0; status == OK && step <= piece.last - piece.first; step++) {
        size_t at = walk->upward ? piece.first + step : piece.last - step;
        walk->visit(walk->shared, supernode(walk->analysis, at), work);
        status = check_interrupt(ctx);
    }
    arena_free(&scratch);
    return status;
}

Status tree_ascend(Context *ctx, const Analysis *analysis, size_t copies, Visit visit, const void *shared)
{
    Piece all = {.last = analysis->symbolic->nsuper - 1};
    return walk_piece(ctx, &(Walk){analysis, copies, visit, shared, NULL, &all, true}, 0);
}

static int by_level_then_size(const void *first, const void *second)
{
    const Piece *a = first, *b = second;
    return a->level != b->level ? a->level - b->level : (a->work < b->work) - (a->work > b->work);
}

/* The operations that a visit costs, up to a constant. */
static double work_of(Supernode node)
{
    return (double)node.height * node.height * (node.width + 16);
}

static double work_of_pieces(const Analysis *analysis, const Piece *pieces, size_t count)
{
    double work = 0;
    for (size_t n = 0; n < count; n++)
        for (size_t at = pieces[n].first; at <= pieces[n].last; at++)
            work += work_of(supernode(analysis, at));
    return work;
}

/* Cuts the tree into pieces, sorted so that those of one level depend on earlier levels only. The
 * supernodes are in postorder, so each subtree is a run of them. Returns the number of pieces. */
static size_t cut(const Analysis *analysis, Piece *subtrees, Piece *pieces)
{
    size_t supernodes = analysis->symbolic->nsuper, count = 0;
    double total = 0;
    for (size_t at = 0; at < supernodes; at++)
        subtrees[at] = (Piece){.first = at, .last = at};
    for (size_t at = 0; at < supernodes; at++) {
        Supernode node = supernode(analysis, at);
        double work = work_of(node);
        total += work;
        subtrees[at].work += work;
        if (node.below > 0) {
            Piece *parent = &subtrees[analysis->owner[node.rows[0]]];
            parent->work += subtrees[at].work;
            parent->first = subtrees[at].first < parent->first ? subtrees[at].first : parent->first;
        }
    }
    for (size_t at = supernodes; at-- > 0; count++) {
        Supernode node = supernode(analysis, at);
        subtrees[at].level = node.below > 0 ? subtrees[analysis->owner[node.rows[0]]].level + 1 : 0;
        pieces[count] = subtrees[at];
        if (subtrees[at].work > SMALL_SHARE * total) {
            pieces[count].first = at;
        } else {
            pieces[count].level = SUBTREE;
            at = subtrees[at].first;
        }
    }
    qsort(pieces, count, sizeof *pieces, by_level_then_size);
    return count;
}

Status tree_descend(Context *ctx, const Analysis *analysis, size_t copies, Visit visit, const void *shared,
                    double **blocks)
{
    size_t supernodes = analysis->symbolic->nsuper;
    Arena scratch = {0};
    Piece *pieces = TAKE(ctx, &scratch, Piece, 2 * supernodes);
    TRY(scratch.status);
    size_t count = cut(analysis, pieces + supernodes, pieces);
    Progress progress = {.task = "inverse", .total = work_of_pieces(analysis, pieces, count)};
    Status status = OK;
    for (size_t n = 0; blocks && n < count && pieces[n].level != SUBTREE; n++)
        status = make_room(ctx, analysis, pieces[n], &scratch, blocks);
    for (size_t first = 0, end = 0; status == OK && first < count; first = end) {
        while (end < count && pieces[end].level == pieces[first].level)
            end++;
        Walk walk = {analysis, copies, visit, shared, blocks, pieces + first, false};
        status = parallel_for(ctx, end - first, walk_piece, &walk);
        progress.done += work_of_pieces(analysis, pieces + first, end - first);
        if (status == OK)
            status = report(ctx, progress);
    }
    arena_free(&scratch);
    return status;
}

/* Rows from ... from + length - 1 of R, which are rows to ... of an ancestor's block. Dissection makes
 * these runs long. */
typedef struct {
    int from, to, length;
} Run;

/* The run that starts at row `from` of R, searching the ancestor's rows from `to` on. */
static Run next_run(Supernode node, Supernode ancestor, int from, int to)
{
    const Index *rows = ancestor.rows - ancestor.width;
    while (rows[to] != node.rows[from])
        to++;
    Run run = {from, to, 1};
    while (from + run.length < node.below && rows[to + run.length] == node.rows[from + run.length])
        run.length++;
    return run;
}

static void transfer(const Analysis *analysis, Supernode node, double *const *blocks, double *dense,
                     bool gather)
{
    for (int first = 0, end = 0; first < node.below; first = end) {
        Supernode ancestor = supernode(analysis, analysis->owner[node.rows[first]]);
        while (end < node.below && node.rows[end] < ancestor.first + ancestor.width)
            end++;
        for (Run run = {first, 0, 0}; run.from + run.length < node.below;) {
            run = next_run(node, ancestor, run.from + run.length, run.to + run.length);
            for (int column = first; column < end && column < run.from + run.length; column++) {
                int skipped = column > run.from ? column - run.from : 0;
                double *restrict there =
                    blocks[ancestor.index] + (node.rows[column] - ancestor.first) * ancestor.height + run.to;
                double *restrict here = dense + (size_t)column * node.below + run.from;
                if (gather)
                    memcpy(here + skipped, there + skipped, (run.length - skipped) * sizeof *here);
                for (int row = skipped; !gather && row < run.length; row++)
                    there[row] += here[row];
            }
        }
    }
}

void tree_gather(const Analysis *analysis, Supernode node, double *const *blocks, double *dense)
{
    transfer(analysis, node, blocks, dense, true);
}

void tree_scatter_add(const Analysis *analysis, Supernode node, double *const *blocks, const double *dense)
{
    transfer(analysis, node, blocks, (double *)dense, false);
}
