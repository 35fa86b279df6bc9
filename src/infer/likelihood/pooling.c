#include "infer/likelihood/pooling.h"

#include <math.h>
#include <stdlib.h>

/* Rows' sd are too small to use if they are under half the scatter within cells. The margin on that χ² keeps
 * false alarms below one in a million, however few the rows. */
#define EXCESS_VARIANCE 4
#define EXCESS_BY_CHANCE 20

/* Lists the distinct cells in the order of their first observations. */
static Status list_cells(Context *ctx, const Grid *grid, const Group *all, Group *distinct, size_t *index)
{
    size_t *position = NEW(ctx, size_t, grid->cells); /* from 1 */
    if (!position)
        return NO_MEMORY;
    for (size_t n = 0; n < all->count; n++) {
        if (position[all->cell[n]] == 0) {
            distinct->cell[distinct->count++] = all->cell[n];
            position[all->cell[n]] = distinct->count;
        }
        index[n] = position[all->cell[n]] - 1;
    }
    free(position);
    return OK;
}

/* Each observation updates its cell's mean as in a Kalman filter, whose innovations are independent. */
static WithinCells take_means(const Group *all, const size_t *index, Group *distinct)
{
    WithinCells within = {0};
    for (size_t n = 0, seen = 0; n < all->count; n++) {
        double *mean = &distinct->values[index[n]], *variance = &distinct->relative[index[n]];
        double own = group_relative(all, n), total = *variance + own, innovation = all->values[n] - *mean;
        if (index[n] == seen) {
            seen++;
            *mean = all->values[n];
            *variance = own;
        } else if (total > 0) {
            *mean += innovation * *variance / total;
            *variance *= own / total;
            within.squares += innovation * innovation / total;
            within.freedom++;
            within.log_det += log(total);
        }
    }
    return within;
}

Status pool_repeats(Context *ctx, const Data *data, Arena *arena, Pooled *pooled)
{
    *pooled = (Pooled){.data = data};
    if (!data->repeats)
        return OK;
    const Group *all = data->group; /* only a track has repeats, and it is one replicate */
    size_t most = all->count < data->grid->wet_cells ? all->count : data->grid->wet_cells;
    Data *copy = TAKE(ctx, arena, Data, 1);
    Group *distinct = TAKE(ctx, arena, Group, 1);
    pooled->index = TAKE(ctx, arena, size_t, all->count);
    TRY(arena->status);
    *distinct = (Group){.replicates = 1,
                        .frame = all->frame,
                        .cell = TAKE(ctx, arena, size_t, most),
                        .values = TAKE(ctx, arena, double, most),
                        .relative = TAKE(ctx, arena, double, most)};
    TRY(arena->status);
    TRY(list_cells(ctx, data->grid, all, distinct, pooled->index));
    pooled->within = take_means(all, pooled->index, distinct);
    *copy = *data;
    copy->group = distinct;
    copy->values = distinct->count;
    copy->repeats = false;
    copy->arena = (Arena){0};
    pooled->data = copy;
    return OK;
}

/* A sensor's sd leaves out what varies within a cell, which is noise to the model. */
Status drop_contradicted_row_noise(Context *ctx, Data *data)
{
    Arena scratch = {0};
    Pooled pooled;
    Status status = pool_repeats(ctx, data, &scratch, &pooled);
    double freedom = pooled.within.freedom, squares = pooled.within.squares / pow(data->row_noise, 2);
    if (status == OK && squares > EXCESS_VARIANCE * freedom + EXCESS_BY_CHANCE) {
        warning(ctx,
                "rows in one cell differ by %.3g times what their sd allow, so all rows get one noise; "
                "noise = \"sd\" holds a fit to their own",
                sqrt(squares / freedom));
        data->group->relative = NULL;
    }
    arena_free(&scratch);
    return status;
}
