/* A rectilinear grid of cells with land. x, y and z are metres, and z is depth, positive down.
 * Cell (i, j, k), counted from 0, has the number (j nx + i) nz + k. */
#ifndef PLUME_CORE_GRID_H
#define PLUME_CORE_GRID_H

#include <math.h>
#include <stdint.h>

#include "core/geo/crs.h"
#include "core/memory.h"

enum { X, Y, Z, AXES };

#define GRID_MAX_CELLS 2000000000.0

typedef struct {
    double top, bottom;
} DepthRange;

/* Whoever makes a grid fills it in and calls grid_finish. After that it does not change, and is shared
 * by counting references. */
typedef struct Grid {
    int n[AXES];
    size_t cells, wet_cells;
    double *edges[AXES]; /* n + 1 each, increasing; a cell's centre is midway between its edges */
    uint8_t *wet;        /* 1 for water, 0 for land */
    DepthRange *safe;    /* for each column, as below; NULL if the cells say it all */
    double *lat, *lon;   /* degrees at the centre of column j nx + i, or NULL */
    Crs *crs;            /* of x and y, or NULL; a grid that has one has positions too */
    bool follows_crs;    /* the positions are its own, not a file's that only come near them */

    /* What a higher layer has worked out for this grid, kept for as long as the grid is. */
    void *analysis;
    void (*free_analysis)(void *analysis);

    int references;
    Arena arena;
} Grid;

/* A grid of water whose edges are still to be set. */
Grid *grid_new(Context *ctx, const int n[AXES]);
Status grid_add_positions(Context *ctx, Grid *grid);

/* An unfinished grid with the cells and the land, if any, of `grid`, and the positions of `placed`, whose
 * columns are the same. It is safe only where both are. */
Grid *grid_copy(Context *ctx, const Grid *grid, const Grid *placed);

/* An unfinished grid without positions, whose cells are blocks of those of `fine`, parted at the inner edges
 * that it `keeps`. A block is water if any of its cells is. Sets `block` to the block of each fine cell. */
Grid *grid_join(Context *ctx, const Grid *fine, bool (*keeps)(const void *shared, int axis, int edge),
                const void *shared, size_t *block);

/* Checks the edges, counts the water, and fails if there is none. */
Status grid_finish(Context *ctx, Grid *grid);

/* A finished grid of water with even cells between the outer edges `low` and `high`. */
Grid *grid_regular(Context *ctx, const int n[AXES], const double low[AXES], const double high[AXES]);

Grid *grid_retain(Grid *grid);
void grid_release(Grid *grid);

/* Whether the cells are the same, to a millionth of their width. Land may differ. */
bool grid_same_cells(const Grid *a, const Grid *b);

/* Fails with "<what> are on different grids: ..." unless the cells are the same. */
Status grid_require_same(Context *ctx, const Grid *a, const Grid *b, const char *what);

/* The cell that holds the point, land or water; false outside. The outer faces count as inside. */
bool grid_locate(const Grid *grid, const double point[AXES], int index[AXES]);

static inline size_t grid_cell(const Grid *grid, const int index[AXES])
{
    return ((size_t)index[Y] * grid->n[X] + index[X]) * grid->n[Z] + index[Z];
}

static inline void grid_index(const Grid *grid, size_t cell, int index[AXES])
{
    size_t column = cell / grid->n[Z];
    index[X] = (int)(column % grid->n[X]);
    index[Y] = (int)(column / grid->n[X]);
    index[Z] = (int)(cell % grid->n[Z]);
}

static inline double grid_centre(const Grid *grid, int axis, int index)
{
    return (grid->edges[axis][index] + grid->edges[axis][index + 1]) / 2;
}

static inline double grid_width(const Grid *grid, int axis, int index)
{
    return grid->edges[axis][index + 1] - grid->edges[axis][index];
}

static inline double grid_extent(const Grid *grid, int axis)
{
    return grid->edges[axis][grid->n[axis]] - grid->edges[axis][0];
}

static inline double grid_mean_width(const Grid *grid, int axis)
{
    return grid_extent(grid, axis) / grid->n[axis];
}

void grid_cell_centre(const Grid *grid, size_t cell, double point[AXES]);
double grid_cell_volume(const Grid *grid, size_t cell);

/* Safe ranges: the depths at which a vehicle is in water all over a column, by the bed and the coast of the
 * grid's source. A cell is wet if it has a value to model, which it may have though part of it is land, bed
 * or padding. */

#define ALL_DEPTHS ((DepthRange){-INFINITY, INFINITY})
#define NO_DEPTHS ((DepthRange){INFINITY, -INFINITY})

static inline bool depths_are_empty(DepthRange range)
{
    return !(range.top < range.bottom);
}

/* What the source allows in a column, whatever its cells are. */
static inline DepthRange source_range(const Grid *grid, size_t column)
{
    return grid->safe ? grid->safe[column] : ALL_DEPTHS;
}

/* The part of that in the column's uppermost run of wet cells, or NO_DEPTHS. */
DepthRange safe_range(const Grid *grid, size_t column);

/* For a grid that is being made. The first lets it hold ranges, which start as ALL_DEPTHS. The second then
 * narrows one, and takes an end that is NaN as no limit. */
Status safe_range_prepare(Context *ctx, Grid *grid);
void safe_range_narrow(Grid *grid, size_t column, DepthRange range);

/* Narrows the ranges of a grid that is being made to those of another with the same columns. */
Status safe_range_inherit(Context *ctx, Grid *grid, const Grid *other);

/* Whether that would change nothing. */
bool safe_range_is_within(const Grid *grid, const Grid *other);

#endif
