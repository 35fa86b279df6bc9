#include "core/answers/reduction.h"

#include "core/reshape.h"

Grid *reduction_grid(Context *ctx, Grid *grid, Reduction reduction)
{
    if (reduction.whole)
        return grid_regular(ctx, (int[]){1, 1, 1}, (double[]){0, 0, 0}, (double[]){1, 1, 1});
    Field *empty = field_new(ctx, grid, 1);
    Field *flat = empty ? field_coarsen(ctx, empty, (int[]){1, 1, grid->n[Z]}) : NULL;
    Grid *result = flat ? grid_retain(flat->grid) : NULL;
    field_free(flat);
    field_free(empty);
    return result;
}

static double depth_of(const Grid *grid, const double *column, double value)
{
    for (int k = 0; k < grid->n[Z]; k++) {
        double z = grid_centre(grid, Z, k), here = column[k], next = k + 1 < grid->n[Z] ? column[k + 1] : NAN;
        if (here == value)
            return z;
        if ((here < value && value < next) || (next < value && value < here))
            return z + (value - here) / (next - here) * (grid_centre(grid, Z, k + 1) - z);
    }
    return NAN;
}

typedef struct {
    double sum, size;
} Integral;

static void add_column(const Grid *grid, const double *column, Reduction reduction, double area, Integral *to)
{
    for (int k = 0; k < grid->n[Z]; k++) {
        if (isnan(column[k]))
            continue;
        double size = area * grid_width(grid, Z, k);
        to->size += size;
        to->sum += size * (reduction.kind == REDUCE_BELOW   ? column[k] < reduction.value
                           : reduction.kind == REDUCE_ABOVE ? column[k] > reduction.value
                                                            : column[k]);
    }
}

static double result_of(Integral integral, Reduction reduction)
{
    if (integral.size == 0)
        return NAN;
    return reduction.kind == REDUCE_MEAN ? integral.sum / integral.size : integral.sum;
}

void reduce_frame(const Grid *grid, const double *values, Reduction reduction, double *result)
{
    Integral whole = {0};
    for (int j = 0; j < grid->n[Y]; j++) {
        for (int i = 0; i < grid->n[X]; i++, values += grid->n[Z]) {
            if (reduction.whole) {
                add_column(grid, values, reduction, grid_width(grid, X, i) * grid_width(grid, Y, j), &whole);
            } else if (reduction.kind == REDUCE_DEPTH_OF) {
                *result++ = depth_of(grid, values, reduction.value);
            } else {
                Integral own = {0};
                add_column(grid, values, reduction, 1, &own);
                *result++ = result_of(own, reduction);
            }
        }
    }
    if (reduction.whole)
        *result = result_of(whole, reduction);
}

Field *field_reduce(Context *ctx, const Field *field, Reduction reduction)
{
    Grid *grid = reduction_grid(ctx, field->grid, reduction);
    Field *result = grid ? field_like(ctx, field, grid, 0, field->frames) : NULL;
    grid_release(grid);
    if (!result)
        return NULL;
    result->rounding = (Rounding){0};
    for (size_t frame = 0; frame < field->frames; frame++)
        reduce_frame(field->grid, field_frame(field, frame), reduction, field_frame(result, frame));
    return result;
}
