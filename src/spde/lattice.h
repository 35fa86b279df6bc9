/* The unknowns of a grid ("nodes", in cell order) and the patterns of A and Q over them. The grid keeps
 * its lattices, so each pattern is analysed once. */
#ifndef PLUME_SPDE_LATTICE_H
#define PLUME_SPDE_LATTICE_H

#include "core/grid.h"
#include "sparse/dissection.h"
#include "sparse/factor.h"

/* A row of A has a slot for each of the 19 steps along at most two axes, in cell order: the diagonal is
 * in the middle and slot s is opposite to SLOTS - 1 - s. A row of Q keeps the 47 from the diagonal on. */
enum { SLOTS = 19, DIAGONAL = 9, Q_SLOTS = 47 };

typedef enum { MATRIX_A, MATRIX_Q } Matrix;

typedef struct {
    const Grid *grid;
    bool with_land;
    size_t nodes;
    int32_t *cell;      /* of each node */
    int32_t *node;      /* of each cell, or -1 */
    int32_t *neighbour; /* nodes x SLOTS, or -1 */
    double *volume;

    /* For slots a <= b, the slot of Q that leads from neighbour a to neighbour b. */
    uint8_t q_slot[SLOTS][SLOTS];
    int q_step[Q_SLOTS][AXES];

    Analysis *analysis[2]; /* by matrix */
    Arena arena;
} Lattice;

/* The slot of a step along at most two axes. */
static inline int slot_of(int di, int dj, int dk)
{
    static const int8_t slots[27] = {-1, 0,  -1, 1,  2,  3,  -1, 4,  -1, 5,  6,  7,  8, 9,
                                     10, 11, 12, 13, -1, 14, -1, 15, 16, 17, -1, 18, -1};
    return slots[13 + 9 * dj + 3 * di + dk];
}

/* All three belong to the grid and are made on first use, which must not be in parallel work. */
Lattice *lattice_of(Context *ctx, Grid *grid, bool with_land);
const Analysis *lattice_analysis(Context *ctx, Lattice *lattice, Matrix matrix);
const FactorCost *lattice_cost(Context *ctx, Grid *grid, bool with_land, Matrix matrix);

/* The node a step away from the cell at `index`, or -1. */
int32_t lattice_step(const Lattice *lattice, const int index[AXES], const int step[AXES]);

#endif
