/* A supernode's rows in strips, and their places in an ancestor's block, for the files of sparse/ alone. */
#ifndef PLUME_SPARSE_ROWS_H
#define PLUME_SPARSE_ROWS_H

#include "sparse/supernodal.h"

static inline size_t strip_count(const Supernode *node)
{
    return (node->below + STRIP_ROWS - 1) / STRIP_ROWS;
}

static inline Span strip_of(const Supernode *node, size_t index)
{
    return even_span(node->below, strip_count(node), index);
}

/* How many of the ascending rows are less than `row`. */
static inline int count_below(const int32_t *rows, int count, int32_t row)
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
static inline Run *find_runs(const Supernode *ancestor, const int32_t *rows, int first, int end, Run *runs)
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
static inline Run from_row(Run run, int row)
{
    int skipped = row > run.from ? row - run.from : 0;
    return (Run){run.from + skipped, run.to + skipped, run.length - skipped};
}

#endif
