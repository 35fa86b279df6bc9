#include "sparse/dissection.h"

#include <math.h>

enum { LEAF_CELLS = 24, TOO_MANY_TO_WALK = 30000000 };

/* How far a cut moves from the middle, as a share of the box. On slabs and cubes this comes within 2% of the
 * operations of the best cuts, which dynamic programming finds, and saves up to a tenth. */
#define CUT_SHIFT 0.16

typedef struct {
    int low[AXES], high[AXES]; /* high is one past the end */
} Box;

typedef struct {
    Coupling coupling;
    int32_t *below; /* summed-volume table: the matrix's cells with smaller i, j and k */
    FactorCost cost;
    int32_t *next;
} Dissection;

static int32_t *table_entry(const Dissection *d, int i, int j, int k)
{
    const int *n = d->coupling.grid->n;
    return d->below + ((size_t)j * (n[X] + 1) + i) * (n[Z] + 1) + k;
}

static bool takes_part(const Dissection *d, size_t cell)
{
    return d->coupling.with_land || d->coupling.grid->wet[cell];
}

static void fill_table(const Dissection *d)
{
    const int *n = d->coupling.grid->n;
    size_t cell = 0;
    for (int j = 1; j <= n[Y]; j++) {
        for (int i = 1; i <= n[X]; i++) {
            int32_t column = 0;
            for (int k = 1; k <= n[Z]; k++) {
                column += takes_part(d, cell++);
                int32_t row = *table_entry(d, i - 1, j, k) - *table_entry(d, i - 1, j - 1, k);
                *table_entry(d, i, j, k) = column + row + *table_entry(d, i, j - 1, k);
            }
        }
    }
}

static double count(const Dissection *d, Box box)
{
    double sum = 0;
    for (int corner = 0; corner < 8; corner++) {
        int x = corner & 1, y = corner >> 1 & 1, z = corner >> 2;
        int32_t below = *table_entry(d, (x ? box.low : box.high)[X], (y ? box.low : box.high)[Y],
                                     (z ? box.low : box.high)[Z]);
        sum += (x + y + z) % 2 ? -below : below;
    }
    return sum;
}

static Box part(Box box, int axis, int low, int high)
{
    box.low[axis] = low;
    box.high[axis] = high;
    return box;
}

/* Orders the cells of `block` next. They form a dense supernode, coupled to the shell around `region`. */
static void eliminate(Dissection *d, Box block, Box region)
{
    const Grid *grid = d->coupling.grid;
    Box shell;
    for (int axis = 0; axis < AXES; axis++) {
        shell.low[axis] = (int)fmax(0, region.low[axis] - d->coupling.radius);
        shell.high[axis] = (int)fmin(grid->n[axis], region.high[axis] + d->coupling.radius);
    }
    double own = count(d, block), around = count(d, shell) - count(d, region);
    d->cost.entries += own * (own + around);
    d->cost.operations += own * (own * own / 3 + own * around + around * around);
    d->cost.front = fmax(d->cost.front, around * (own + around));

    int at[AXES];
    for (at[Y] = block.low[Y]; d->next && at[Y] < block.high[Y]; at[Y]++)
        for (at[X] = block.low[X]; at[X] < block.high[X]; at[X]++)
            for (at[Z] = block.low[Z]; at[Z] < block.high[Z]; at[Z]++)
                if (takes_part(d, grid_cell(grid, at)))
                    *d->next++ = (int32_t)grid_cell(grid, at);
}

/* The share of a box's cells that should lie before a cut. Every front of a part carries the separators that
 * border it, so the part that already has one at its end is best made the smaller. */
static double best_share(const Dissection *d, Box box, int axis, double cells)
{
    int low = box.low[axis], high = box.high[axis];
    double at_low = low > 0 ? count(d, part(box, axis, low - 1, low)) : 0;
    double at_high = high < d->coupling.grid->n[axis] ? count(d, part(box, axis, high, high + 1)) : 0;
    return 0.5 + CUT_SHIFT * (at_high - at_low) / fmax(fmax(at_low, at_high), cells / (high - low));
}

/* The plane with the fewest cells for the size of the parts that it leaves, which is greatest at the best
 * share. In open water it lies across the longest side; along a coast it finds the straits. False if the box
 * is too thin to cut. */
static bool choose_cut(const Dissection *d, Box box, double cells, int *best_axis, int *best_at)
{
    int radius = d->coupling.radius;
    double least = INFINITY;
    for (int axis = 0; axis < AXES; axis++) {
        double share = best_share(d, box, axis, cells);
        for (int at = box.low[axis] + 1; at + radius < box.high[axis]; at++) {
            double before = count(d, part(box, axis, box.low[axis], at));
            double plane = count(d, part(box, axis, at, at + radius)), after = cells - before - plane;
            double size = pow(before / share, 2 * share) * pow(after / (1 - share), 2 * (1 - share));
            double merit = size > 0 ? (plane + 1) / size : INFINITY;
            if (merit < least) {
                least = merit;
                *best_axis = axis;
                *best_at = at;
            }
        }
    }
    return least < INFINITY;
}

static void split(Dissection *d, Box box)
{
    double cells = count(d, box);
    int axis = X, at = 0, radius = d->coupling.radius;
    if (cells <= LEAF_CELLS || !choose_cut(d, box, cells, &axis, &at)) {
        eliminate(d, box, box);
        return;
    }
    split(d, part(box, axis, box.low[axis], at));
    split(d, part(box, axis, at + radius, box.high[axis]));
    eliminate(d, part(box, axis, at, at + radius), box);
}

// NOLINTNEXTLINE(readability-non-const-parameter): `order` is written through d.next
Status dissect(Context *ctx, Coupling coupling, FactorCost *cost, int32_t *order)
{
    const int *n = coupling.grid->n;
    double cells = (double)(coupling.with_land ? coupling.grid->cells : coupling.grid->wet_cells);
    if (!order && cells > TOO_MANY_TO_WALK) {
        /* The top separator spans the two shortest sides, and the whole is a multiple of its cost. */
        double separator = coupling.radius * cells / fmax(n[X], fmax(n[Y], n[Z]));
        *cost = (FactorCost){fmax(30 * separator * separator, 40 * cells), 10 * pow(separator, 3),
                             separator * separator};
        return OK;
    }
    Arena scratch = {0};
    Dissection d = {.coupling = coupling, .next = order};
    d.below = TAKE(ctx, &scratch, int32_t, ((size_t)n[X] + 1) * (n[Y] + 1) * (n[Z] + 1));
    TRY(scratch.status);
    fill_table(&d);
    split(&d, (Box){{0, 0, 0}, {n[X], n[Y], n[Z]}});
    *cost = d.cost;
    arena_free(&scratch);
    return OK;
}
