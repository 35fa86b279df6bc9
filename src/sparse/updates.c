#include "sparse/updates.h"

#include <cblas.h>
#include <stdlib.h>

#include "sparse/rows.h"
#include "sparse/tree.h"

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
