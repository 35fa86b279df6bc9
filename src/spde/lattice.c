#include "spde/lattice.h"

#include <stdlib.h>
#include <string.h>

/* What a grid keeps, without and with its land. */
typedef struct {
    Lattice *lattice[2];
    FactorCost cost[2][2];
} LatticeCache;

static void lattice_free(Lattice *lattice)
{
    if (!lattice)
        return;
    for (Matrix matrix = MATRIX_A; matrix <= MATRIX_Q; matrix++)
        analysis_free(lattice->analysis[matrix]);
    arena_free(&lattice->arena);
    free(lattice);
}

static void free_kept(void *analysis)
{
    LatticeCache *cache = analysis;
    lattice_free(cache->lattice[0]);
    lattice_free(cache->lattice[1]);
    free(cache);
}

static LatticeCache *cache_of(Context *ctx, Grid *grid)
{
    if (!grid->analysis) {
        grid->analysis = NEW(ctx, LatticeCache, 1);
        grid->free_analysis = free_kept;
    }
    return grid->analysis;
}

int32_t lattice_step(const Lattice *lattice, const int index[AXES], const int step[AXES])
{
    int to[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        to[axis] = index[axis] + step[axis];
        if (to[axis] < 0 || to[axis] >= lattice->grid->n[axis])
            return -1;
    }
    return lattice->node[grid_cell(lattice->grid, to)];
}

static void list_steps(int steps[SLOTS][AXES])
{
    for (int code = 0; code < 27; code++) {
        int step[AXES] = {code / 3 % 3 - 1, code / 9 - 1, code % 3 - 1},
            slot = slot_of(step[X], step[Y], step[Z]);
        if (slot >= 0)
            memcpy(steps[slot], step, sizeof step);
    }
}

static void number_q_slots(Lattice *lattice, int steps[SLOTS][AXES])
{
    int count = 0;
    for (int a = 0; a < SLOTS; a++) {
        for (int b = a; b < SLOTS; b++) {
            int step[AXES], slot = 0;
            for (int axis = 0; axis < AXES; axis++)
                step[axis] = steps[b][axis] - steps[a][axis];
            while (slot < count && memcmp(lattice->q_step[slot], step, sizeof step) != 0)
                slot++;
            if (slot == count)
                memcpy(lattice->q_step[count++], step, sizeof step);
            lattice->q_slot[a][b] = (uint8_t)slot;
        }
    }
}

static void find_neighbours(const Lattice *lattice, int steps[][AXES], int width, int32_t *neighbour)
{
    for (size_t node = 0; node < lattice->nodes; node++) {
        int index[AXES];
        grid_index(lattice->grid, lattice->cell[node], index);
        for (int slot = 0; slot < width; slot++)
            neighbour[node * width + slot] = lattice_step(lattice, index, steps[slot]);
    }
}

static Lattice *lattice_new(Context *ctx, const Grid *grid, bool with_land)
{
    Lattice *lattice = NEW(ctx, Lattice, 1);
    if (!lattice)
        return NULL;
    size_t nodes = with_land ? grid->cells : grid->wet_cells;
    *lattice = (Lattice){.grid = grid, .with_land = with_land, .nodes = nodes};
    lattice->cell = TAKE(ctx, &lattice->arena, int32_t, nodes);
    lattice->node = TAKE(ctx, &lattice->arena, int32_t, grid->cells);
    lattice->neighbour = TAKE(ctx, &lattice->arena, int32_t, (nodes * SLOTS));
    lattice->volume = TAKE(ctx, &lattice->arena, double, nodes);
    if (lattice->arena.status != OK) {
        lattice_free(lattice);
        return NULL;
    }
    for (size_t cell = 0, node = 0; cell < grid->cells; cell++) {
        lattice->node[cell] = with_land || grid->wet[cell] ? (int32_t)node : -1;
        if (lattice->node[cell] >= 0) {
            lattice->cell[node] = (int32_t)cell;
            lattice->volume[node++] = grid_cell_volume(grid, cell);
        }
    }
    int steps[SLOTS][AXES];
    list_steps(steps);
    number_q_slots(lattice, steps);
    find_neighbours(lattice, steps, SLOTS, lattice->neighbour);
    return lattice;
}

Lattice *lattice_of(Context *ctx, Grid *grid, bool with_land)
{
    LatticeCache *cache = cache_of(ctx, grid);
    with_land = with_land && grid->wet_cells < grid->cells;
    if (cache && !cache->lattice[with_land])
        cache->lattice[with_land] = lattice_new(ctx, grid, with_land);
    return cache ? cache->lattice[with_land] : NULL;
}

static Coupling coupling_of(const Grid *grid, bool with_land, Matrix matrix)
{
    return (Coupling){grid, with_land, matrix == MATRIX_A ? 1 : 2};
}

const FactorCost *lattice_cost(Context *ctx, Grid *grid, bool with_land, Matrix matrix)
{
    LatticeCache *cache = cache_of(ctx, grid);
    FactorCost *cost = cache ? &cache->cost[with_land][matrix] : NULL;
    if (cost && cost->entries == 0 && dissect(ctx, coupling_of(grid, with_land, matrix), cost, NULL) != OK)
        return NULL;
    return cost;
}

const Analysis *lattice_analysis(Context *ctx, Lattice *lattice, Matrix matrix)
{
    Analysis **analysis = &lattice->analysis[matrix];
    if (*analysis)
        return *analysis;
    Arena scratch = {0};
    int32_t *order = TAKE(ctx, &scratch, int32_t, lattice->nodes);
    int32_t *wide = TAKE(ctx, &scratch, int32_t, matrix == MATRIX_Q ? lattice->nodes * Q_SLOTS : 0);
    FactorCost cost;
    if (scratch.status != OK ||
        dissect(ctx, coupling_of(lattice->grid, lattice->with_land, matrix), &cost, order) != OK)
        goto done;
    for (size_t rank = 0; rank < lattice->nodes; rank++)
        order[rank] = lattice->node[order[rank]];

    Pattern pattern = {lattice->nodes, SLOTS - DIAGONAL, SLOTS, lattice->neighbour + DIAGONAL};
    if (matrix == MATRIX_Q) {
        find_neighbours(lattice, lattice->q_step, Q_SLOTS, wide);
        pattern = (Pattern){lattice->nodes, Q_SLOTS, Q_SLOTS, wide};
    }
    *analysis = analysis_new(ctx, pattern, order);
done:
    arena_free(&scratch);
    return *analysis;
}
