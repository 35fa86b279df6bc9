#include "infer/fit/graded_grid.h"

#include <string.h>

static void mark_observed(const Data *data, bool *observed[AXES])
{
    for (const Group *group = data->group; group < data->group + data->groups; group++) {
        for (size_t n = 0; n < group->count; n++) {
            int index[AXES];
            grid_index(data->grid, group->cell[n], index);
            for (int axis = 0; axis < AXES; axis++)
                observed[axis][index[axis]] = true;
        }
    }
}

/* Edges stay at 0, 2, 6, 14 … cells from the nearest observed one, unless they would leave a sliver at the
 * end.
 */
static bool keeps_edge(const bool *observed, int cells, int edge)
{
    int distance = 0;
    while (!(edge + distance < cells && observed[edge + distance]) &&
           !(distance < edge && observed[edge - distance - 1]))
        distance++;
    int room = edge < cells - edge ? edge : cells - edge;
    return ((distance + 2) & (distance + 1)) == 0 && room > distance / 2;
}

/* Sets `joined` to the new index of each old one. */
static Grid *graded_grid(Context *ctx, const Grid *grid, bool *observed[AXES], int *joined[AXES])
{
    int n[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        for (int i = 1; i < grid->n[axis]; i++)
            joined[axis][i] = joined[axis][i - 1] + keeps_edge(observed[axis], grid->n[axis], i);
        n[axis] = joined[axis][grid->n[axis] - 1] + 1;
    }
    Grid *graded = grid_new(ctx, n);
    for (int axis = 0; graded && axis < AXES; axis++) {
        graded->edges[axis][0] = grid->edges[axis][0];
        for (int i = 0; i < grid->n[axis]; i++)
            graded->edges[axis][joined[axis][i] + 1] = grid->edges[axis][i + 1];
    }
    return graded;
}

static size_t joined_cell(const Grid *grid, size_t cell, const Grid *graded, int *joined[AXES])
{
    int index[AXES];
    grid_index(grid, cell, index);
    for (int axis = 0; axis < AXES; axis++)
        index[axis] = joined[axis][index[axis]];
    return grid_cell(graded, index);
}

static Status move_observations(Context *ctx, const Data *data, int *joined[AXES], Data *result)
{
    size_t q = data->covariates;
    result->group = TAKE(ctx, &result->arena, Group, data->groups);
    result->x = TAKE(ctx, &result->arena, double, (result->grid->cells * q));
    TRY(result->arena.status);
    for (size_t g = 0; g < data->groups; g++) {
        const Group *group = &data->group[g];
        result->group[g] = *group;
        size_t *cell = result->group[g].cell = TAKE(ctx, &result->arena, size_t, group->count);
        TRY(result->arena.status);
        for (size_t n = 0; n < group->count; n++) {
            cell[n] = joined_cell(data->grid, group->cell[n], result->grid, joined);
            for (size_t c = 0; c < q; c++)
                result->x[cell[n] * q + c] = data->x[group->cell[n] * q + c];
        }
    }
    return OK;
}

static Status grade(Context *ctx, const Data *data, Arena *scratch, Data *result)
{
    const Grid *grid = data->grid;
    bool *observed[AXES];
    int *joined[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        observed[axis] = TAKE(ctx, scratch, bool, grid->n[axis]);
        joined[axis] = TAKE(ctx, scratch, int, grid->n[axis]);
    }
    TRY(scratch->status);
    mark_observed(data, observed);
    Grid *graded = result->grid = graded_grid(ctx, grid, observed, joined);
    if (!graded)
        return NO_MEMORY;
    memset(graded->wet, 0, graded->cells);
    for (size_t cell = 0; cell < grid->cells; cell++)
        graded->wet[joined_cell(grid, cell, graded, joined)] |= grid->wet[cell];
    TRY(grid_finish(ctx, graded));
    return move_observations(ctx, data, joined, result);
}

Data *data_on_graded_grid(Context *ctx, const Data *data)
{
    Data *result = NEW(ctx, Data, 1);
    if (!result)
        return NULL;
    *result = *data;
    result->grid = NULL;
    result->arena = (Arena){0};
    Arena scratch = {0};
    Status status = grade(ctx, data, &scratch, result);
    arena_free(&scratch);
    if (status == OK)
        return result;
    data_free(result);
    return NULL;
}
