/* A quick estimate of what observations gain, for a search to steer by.
 *
 * The goal is taken as Σ g_j Δ_j, Δ_j being the fall of node j's variance. The field is cut to the modes that
 * matter most for that sum, u = Φ ξ + the rest, with ξ ~ N(0, I) and Φᵀ diag(g) Φ = diag(λ). The rest counts
 * as noise in each cell. Observations then give ξ a small dense precision H, and gain
 * Σ λ_a (1 - (H⁻¹)_aa), plus what each tells of the rest in its own cell. */
#ifndef PLUME_MISSION_SURROGATE_H
#define PLUME_MISSION_SURROGATE_H

#include "infer/belief/maps.h"

typedef struct {
    size_t nodes, rank;
    double *phi, *lambda; /* nodes x rank, and rank */
    double *g, *rest;     /* of each node: its weight in the goal, and the variance that the modes leave */
    double noise_variance;
    Arena arena;
} Modes;

/* The goal is the EIBV, or without a threshold the mean variance. Free the arena whatever the status. */
Status modes_find(Context *ctx, const Belief *belief, Threshold threshold, double noise, size_t most,
                  Modes *modes);

/* The gain of one observation of a node, were it the only one. */
double modes_single_gain(const Modes *modes, size_t node);

/* The distinct nodes of a list of visits, and the H that they give. */
typedef struct {
    size_t count;
    int32_t *node;
    int *visits; /* of each node of the lattice */
    double *h;
} Visited;

/* The gain of a list of visits that changes a little at a time. */
typedef struct {
    const Modes *modes;
    Visited kept, tried;
    double *rows, *factor; /* scratch space */
} Surrogate;

/* Starts with no visits. The arrays belong to the arena. */
Status surrogate_init(Context *ctx, Surrogate *surrogate, const Modes *modes, Arena *arena);

/* A trial is begun, given its visits, and valued at a cost that grows with how it differs from the last one
 * that was kept. */
void surrogate_begin(Surrogate *surrogate);
void surrogate_visit(Surrogate *surrogate, int32_t node);
double surrogate_gain(Surrogate *surrogate);
void surrogate_keep(Surrogate *surrogate);

#endif
