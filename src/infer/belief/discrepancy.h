/* The ways in which a forecast m goes wrong on a large scale: it is too high or too low, and its features
 * lie elsewhere. To first order that error is b(s) + δ(s)·∇m(s), for smooth fields b and δ.
 *
 * Each of b, δx, δy and δz is a sum of the box's cosines with at most three half-waves in all, which makes
 * the error Z γ for γ ~ N(0, I). The offset, the horizontal move and the vertical one have equal mean
 * squares over the water, so Z has no unit and needs no length to be given. */
#ifndef PLUME_INFER_BELIEF_DISCREPANCY_H
#define PLUME_INFER_BELIEF_DISCREPANCY_H

#include "core/grid.h"
#include "spde/lattice.h"

enum { DISCREPANCY_WAVES = 20, DISCREPANCY_TERMS = (1 + AXES) * DISCREPANCY_WAVES };

/* Fills in the DISCREPANCY_TERMS numbers of Z for each node that is wet in the grid, at z + node * z_stride.
 * The forecast there is mean[node * mean_stride]. */
void discrepancy_columns(const Grid *grid, const Lattice *lattice, const double *mean, size_t mean_stride,
                         double *z, size_t z_stride);

#endif
