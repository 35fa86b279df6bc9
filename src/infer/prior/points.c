#include "infer/prior/points.h"

#include <string.h>

Point point_of_cell(const Lattice *lattice, size_t cell, double time)
{
    const Grid *grid = lattice->grid;
    int index[AXES];
    grid_index(grid, cell, index);
    return (Point){.cell = cell,
                   .node = lattice->node[cell],
                   .layer = index[Z],
                   .x = grid_centre(grid, X, index[X]),
                   .y = grid_centre(grid, Y, index[Y]),
                   .z = grid_centre(grid, Z, index[Z]),
                   .level = index[Z],
                   .time = time};
}

Point point_of_sample(const Lattice *lattice, size_t cell, const Sample *sample)
{
    Point point = point_of_cell(lattice, cell, sample->time);
    double own[AXES];
    sample_point(sample, lattice->grid, own);
    point.level += (own[Z] - point.z) / grid_width(lattice->grid, Z, point.layer);
    point.x = own[X];
    point.y = own[Y];
    point.z = own[Z];
    return point;
}

Points points_of_nodes(Context *ctx, const Lattice *lattice, double time, Points more, Arena *arena)
{
    size_t nodes = lattice->nodes, count = nodes + more.count;
    Point *list = TAKE(ctx, arena, Point, count);
    for (size_t n = 0; list && n < count; n++)
        list[n] = n < nodes ? point_of_cell(lattice, lattice->cell[n], time) : more.at[n - nodes];
    return (Points){count, list};
}

void points_scatter(Points points, const double *values, size_t k, size_t nodes, double *block)
{
    memset(block, 0, nodes * k * sizeof *block);
    for (size_t n = 0; n < points.count; n++)
        for (size_t c = 0; c < k; c++)
            block[points.at[n].node * k + c] += values[n * k + c];
}

void points_gather(Points points, const double *block, size_t k, double *values)
{
    for (size_t n = 0; n < points.count; n++)
        memcpy(values + n * k, block + points.at[n].node * k, k * sizeof *values);
}
