#include "infer/fit/graded_grid.h"

/* Along each axis, the indices at which there are observations. */
typedef struct {
    const int *cells;
    bool *observed[AXES];
} Coverage;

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
 * end. */
static bool keeps_edge(const void *shared, int axis, int edge)
{
    const Coverage *coverage = shared;
    const bool *observed = coverage->observed[axis];
    int cells = coverage->cells[axis], distance = 0;
    while (!(edge + distance < cells && observed[edge + distance]) &&
           !(distance < edge && observed[edge - distance - 1]))
        distance++;
    int room = edge < cells - edge ? edge : cells - edge;
    return ((distance + 2) & (distance + 1)) == 0 && room > distance / 2;
}

static Status move_observations(Context *ctx, const Data *data, const size_t *block, Data *result)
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
            cell[n] = block[group->cell[n]];
            for (size_t c = 0; c < q; c++)
                result->x[cell[n] * q + c] = data->x[group->cell[n] * q + c];
        }
    }
    return OK;
}

static Status grade(Context *ctx, const Data *data, Arena *scratch, Data *result)
{
    const Grid *grid = data->grid;
    Coverage coverage = {.cells = grid->n};
    for (int axis = 0; axis < AXES; axis++)
        coverage.observed[axis] = TAKE(ctx, scratch, bool, grid->n[axis]);
    size_t *block = TAKE(ctx, scratch, size_t, grid->cells);
    TRY(scratch->status);
    mark_observed(data, coverage.observed);
    if (!(result->grid = grid_join(ctx, grid, keeps_edge, &coverage, block)))
        return NO_MEMORY;
    TRY(grid_finish(ctx, result->grid));
    return move_observations(ctx, data, block, result);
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
