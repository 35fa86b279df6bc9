/* A = diag(Vκ²) + Σ_d ½ Σ_± (D_d^±)ᵀ diag(V H_dd) D_d^± + Σ_{d≠e} M_dᵀ diag(V H_de) M_e
 *
 * D_d^± is the one-sided difference, 0 towards land or the outside, and M_d is the mean of the two. Each
 * cell adds a positive semidefinite form, so A is positive definite for every θ. */
#include <math.h>

#include "spde/scheme.h"

/* M_d at one cell: its weights on the cells at steps -1, 0 and 1 along d. */
typedef struct {
    int count;
    int step[3];
    int32_t node[3];
    double weight[3];
} Difference;

static void extend(Difference *difference, int step, int32_t node, double weight)
{
    difference->step[difference->count] = step;
    difference->node[difference->count] = node;
    difference->weight[difference->count++] = weight;
}

static int slot_between(int from_axis, int from_step, int to_axis, int to_step)
{
    int step[AXES] = {0};
    step[from_axis] -= from_step;
    step[to_axis] += to_step;
    return slot_of(step[X], step[Y], step[Z]);
}

/* Lists the terms of H_dd, and finds M_d. */
static Contribution *along_axis(const Lattice *lattice, int32_t node, const int index[AXES], int axis,
                                Difference *mean, Contribution *term)
{
    int16_t coefficient = (int16_t)(TENSOR + axis);
    double centre = grid_centre(lattice->grid, axis, index[axis]), own = 0, size = 0;
    mean->count = 0;
    for (int step = -1; step <= 1; step += 2) {
        int slot = slot_between(axis, 0, axis, step);
        int32_t other = lattice->neighbour[(size_t)node * SLOTS + slot];
        if (other < 0)
            continue;
        double slope = 1 / (grid_centre(lattice->grid, axis, index[axis] + step) - centre);
        double weight = lattice->volume[node] * slope * slope / 2;
        *term++ = (Contribution){node, DIAGONAL, coefficient, weight};
        *term++ = (Contribution){other, DIAGONAL, coefficient, weight};
        *term++ = (Contribution){node, (int16_t)slot, coefficient, -weight};
        *term++ = (Contribution){other, (int16_t)(SLOTS - 1 - slot), coefficient, -weight};
        extend(mean, step, other, slope / 2);
        own -= slope / 2;
        size += fabs(slope);
    }
    if (fabs(own) > 1e-14 * size) /* between even cells it is only rounding */
        extend(mean, 0, node, own);
    return term;
}

static int terms(const Lattice *lattice, int32_t node, const int index[AXES], int site,
                 Contribution list[MAX_TERMS])
{
    (void)site;
    Difference mean[AXES];
    Contribution *term = list;
    *term++ = (Contribution){node, DIAGONAL, KAPPA2, lattice->volume[node]};
    for (int axis = 0; axis < AXES; axis++)
        term = along_axis(lattice, node, index, axis, &mean[axis], term);
    for (int entry = AXES; entry < SYMMETRIC_ENTRIES; entry++) {
        int d = entry_row(entry), e = entry_column(entry);
        for (int a = 0; a < mean[d].count; a++) {
            for (int b = 0; b < mean[e].count; b++) {
                int slot = slot_between(d, mean[d].step[a], e, mean[e].step[b]);
                double weight = lattice->volume[node] * mean[d].weight[a] * mean[e].weight[b];
                *term++ = (Contribution){mean[d].node[a], (int16_t)slot, (int16_t)(TENSOR + entry), weight};
                *term++ = (Contribution){mean[e].node[b], (int16_t)(SLOTS - 1 - slot),
                                         (int16_t)(TENSOR + entry), weight};
            }
        }
    }
    return (int)(term - list);
}

const Scheme conservative_scheme = {.name = "conservative", .symmetric = true, .sites = 1, .terms = terms};
