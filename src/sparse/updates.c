#include "sparse/updates.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "sparse/tree.h"

static size_t strip_count(const Supernode *node)
{
    return (node->below + STRIP_ROWS - 1) / STRIP_ROWS;
}

static Span strip_of(const Supernode *node, size_t index)
{
    return even_span(node->below, strip_count(node), index);
}

/* How many of the ascending rows are less than `row`. */
static int count_below(const int32_t *rows, int count, int32_t row)
{
    int low = 0;
    for (int high = count; low < high;) {
        int middle = (low + high) / 2;
        if (rows[middle] < row)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Rows from ... from + length - 1 of a list, which are rows to ... of an ancestor's block. Dissection makes
 * these runs long. */
typedef struct {
    int from, to, length;
} Run;

/* Finds rows first ... end - 1 of an ascending list in the block of an ancestor, which has them all. Returns
 * the end of the runs. */
static Run *find_runs(const Supernode *ancestor, const int32_t *rows, int first, int end, Run *runs)
{
    const int32_t *all = ancestor->rows - ancestor->width;
    for (int to = count_below(all, ancestor->height, rows[first]); first < end; runs++) {
        while (all[to] != rows[first])
            to++;
        *runs = (Run){first, to, 0};
        for (; first < end && all[to] == rows[first]; first++, to++)
            runs->length++;
    }
    return runs;
}

/* The part of a run from a row on. Its length may be negative. */
static Run from_row(Run run, int row)
{
    int skipped = row > run.from ? row - run.from : 0;
    return (Run){run.from + skipped, run.to + skipped, run.length - skipped};
}

typedef struct {
    const Analysis *analysis;
    const Supernode *node;
    double *x;
    const double *y;
} Updates;

/* Rows first ... first + count - 1 of a descendant's product, in the columns of the update. If those are the
 * same, only the lower triangle is formed. */
static void form_update(const Updates *job, Update update, int first, int count, double *product)
{
    const Supernode *from = &job->analysis->nodes[update.descendant];
    const double *x = job->x + from->offset + from->width;
    const double *y = job->y ? job->y + from->offset + from->width : x;
    int columns = update.end - update.first, w = from->width, h = from->height;
    if (first == update.first && job->y) {
        cblas_dsyr2k(CblasColMajor, CblasLower, CblasNoTrans, count, w, 1, x + first, h, y + first, h, 0,
                     product, count);
    } else if (first == update.first) {
        cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, count, w, 1, x + first, h, 0, product, count);
    } else {
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, count, columns, w, 1, x + first, h,
                    y + update.first, h, 0, product, count);
        if (job->y)
            cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, count, columns, w, 1, y + first, h,
                        x + update.first, h, 1, product, count);
    }
}

static void subtract(double *restrict target, const double *restrict values, int count)
{
    for (int n = 0; n < count; n++)
        target[n] -= values[n];
}

/* Subtracts the part of an update that falls in the rows of L from `low` to `high`. */
static void apply_update(const Updates *job, Update update, int32_t low, int32_t high, double *product)
{
    const Supernode *node = job->node, *from = &job->analysis->nodes[update.descendant];
    int first = count_below(from->rows, from->below, low);
    int count = count_below(from->rows, from->below, high + 1) - first;
    if (count == 0)
        return;
    Run runs[STRIP_ROWS];
    const Run *end = find_runs(node, from->rows + first, 0, count, runs);
    form_update(job, update, first, count, product);
    for (int column = update.first; column < update.end; column++, product += count) {
        double *target = job->x + node->offset + (size_t)(from->rows[column] - node->first) * node->height;
        for (const Run *whole = runs; whole < end; whole++) {
            Run run = from_row(*whole, column - first);
            subtract(target + run.to, product + run.from, run.length);
        }
    }
}

/* The strips of R come first, and then J, which has less work. */
static Status update_strip(Context *ctx, void *shared, size_t index)
{
    const Updates *job = shared;
    const Supernode *node = job->node;
    bool own = index == strip_count(node);
    Span strip = own ? (Span){0, node->width} : strip_of(node, index);
    const int32_t *rows = own ? node->rows - node->width : node->rows + strip.first;
    double *product = NEW_UNSET(ctx, double, (strip.count * node->width));
    if (!product)
        return NO_MEMORY;
    for (size_t n = node->updates.first; n < node->updates.first + node->updates.count; n++)
        apply_update(job, job->analysis->updates[n], rows[0], rows[strip.count - 1], product);
    free(product);
    return OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write to x
Status subtract_updates(Context *ctx, const Analysis *analysis, const Supernode *node, double *x,
                        const double *y)
{
    size_t pieces = node->updates.count > 0 ? strip_count(node) + 1 : 0;
    return share_if_large(ctx, node, pieces, update_strip, &(Updates){analysis, node, x, y});
}

typedef struct {
    const Analysis *analysis;
    const Supernode *node;
    double *const *z;
    const double *y;
    double beta, *block;
} Ancestors;

/* Copies what Z_RR's lower triangle has in these rows and columns to a dense matrix of that size. */
static void gather(const Ancestors *job, Span rows, Span columns, double *dense)
{
    const int32_t *r = job->node->rows;
    int top = (int)rows.first, count = (int)rows.count, end = (int)(columns.first + columns.count);
    for (int column = (int)columns.first; column < end;) {
        const Supernode *ancestor = &job->analysis->nodes[job->analysis->owner[r[column]]];
        Run runs[STRIP_ROWS];
        const Run *last = find_runs(ancestor, r + top, column > top ? column - top : 0, count, runs);
        for (; column < end && r[column] < ancestor->first + ancestor->width; column++, dense += count) {
            const double *source =
                job->z[ancestor->index] + (size_t)(r[column] - ancestor->first) * ancestor->height;
            for (const Run *whole = runs; whole < last; whole++) {
                Run run = from_row(*whole, column - top);
                if (run.length > 0)
                    memcpy(dense + run.from, source + run.to, run.length * sizeof *dense);
            }
        }
    }
}

static void add_tile(const Ancestors *job, Span strip, Span other, double *dense)
{
    int r = job->node->below, w = job->node->width, h = job->node->height;
    int m = (int)strip.count, k = (int)other.count;
    const double *y = job->y + other.first;
    double *result = job->block + w + strip.first;
    bool above = other.first > strip.first; /* the diagonal, so that the tile is stored as its transpose */
    gather(job, above ? other : strip, above ? strip : other, dense);
    if (other.first == strip.first)
        cblas_dsymm(CblasColMajor, CblasLeft, CblasLower, m, w, -1, dense, m, y, r, job->beta, result, h);
    else
        cblas_dgemm(CblasColMajor, above ? CblasTrans : CblasNoTrans, CblasNoTrans, m, w, k, -1, dense,
                    above ? k : m, y, r, 1, result, h);
}

/* A strip of Z_RR is taken a square tile at a time, so that each is still in the cache when BLAS reads it.
 * The one on the diagonal comes first, and applies beta. */
static Status multiply_strip(Context *ctx, void *shared, size_t strip)
{
    const Ancestors *job = shared;
    size_t strips = strip_count(job->node), side = job->node->below / strips + 1;
    double *dense = NEW_UNSET(ctx, double, (side * side));
    if (!dense)
        return NO_MEMORY;
    for (size_t n = 0; n < strips; n++)
        add_tile(job, strip_of(job->node, strip), strip_of(job->node, (strip + n) % strips), dense);
    free(dense);
    return OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write to the block
Status subtract_ancestors(Context *ctx, const Analysis *analysis, const Supernode *node, double *const *z,
                          const double *y, double beta, double *block)
{
    return parallel_for(ctx, strip_count(node), multiply_strip,
                        &(Ancestors){analysis, node, z, y, beta, block});
}
