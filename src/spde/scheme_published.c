/* The matrix that Berild and Fuglstad computed with: (A u)_c = V κ² u_c - Σ flux over the six faces, with
 * H at each face and indices clamped to the grid. Through the face on side σ of axis d,
 *
 *     flux = V/h_d² H_dd (u[c + σe_d] - u[c])
 *          + Σ_{e≠d} σV/(4 h_d h_e) (H_ed (u[c + σe_d + e_e] - u[c + σe_d - e_e]) + G (u[c + e_e] - u[c -
 * e_e]))
 *
 * G should be H_ed. For e = x they have H_xf, f being the third axis, and their fitted parameters mean
 * what they meant only with it. */
#include "spde/scheme.h"

static int clamped_slot(const Grid *grid, const int index[AXES], int d, int along_d, int e, int along_e)
{
    int step[AXES] = {0};
    step[d] += along_d;
    step[e] += along_e;
    for (int axis = 0; axis < AXES; axis++)
        if (index[axis] + step[axis] < 0 || index[axis] + step[axis] >= grid->n[axis])
            step[axis] = 0;
    return slot_of(step[X], step[Y], step[Z]);
}

static int terms(const Lattice *lattice, int32_t node, const int index[AXES], int site,
                 Contribution list[MAX_TERMS])
{
    const Grid *grid = lattice->grid;
    double volume = lattice->volume[node];
    if (site == 0) {
        list[0] = (Contribution){node, DIAGONAL, KAPPA2, volume};
        return 1;
    }
    int d = (site - 1) / 2, side = site % 2 ? -1 : 1;
    double h = grid_mean_width(grid, d);
    Contribution *term = list;
    int16_t across = (int16_t)clamped_slot(grid, index, d, side, d, 0);
    if (across != DIAGONAL) {
        *term++ = (Contribution){node, DIAGONAL, (int16_t)(TENSOR + d), volume / (h * h)};
        *term++ = (Contribution){node, across, (int16_t)(TENSOR + d), -volume / (h * h)};
    }
    for (int e = 0; e < AXES; e++) {
        int16_t h_ed = (int16_t)(TENSOR + entry_of(e, d));
        int16_t g = (int16_t)(e == X ? TENSOR + entry_of(X, Y + Z - d) : h_ed);
        for (int step = -1; e != d && step <= 1; step += 2) {
            double weight = -step * side * volume / (4 * h * grid_mean_width(grid, e));
            *term++ =
                (Contribution){node, (int16_t)clamped_slot(grid, index, d, side, e, step), h_ed, weight};
            *term++ = (Contribution){node, (int16_t)clamped_slot(grid, index, d, 0, e, step), g, weight};
        }
    }
    return (int)(term - list);
}

const Scheme published_scheme = {
    .name = "published",
    .with_land = true,
    .regular_only = true,
    .sites = 7,
    .site = {{.span = OVER_CENTRES},
             {.half_step = {-1, 0, 0}},
             {.half_step = {1, 0, 0}},
             {.half_step = {0, -1, 0}},
             {.half_step = {0, 1, 0}},
             {.half_step = {0, 0, -1}},
             {.half_step = {0, 0, 1}}},
    .terms = terms,
};
