/* A quick estimate of what observations gain, for a search to steer by.
 *
 * The goal is taken as Σ g_j Δ_j, Δ_j being the fall of node j's variance. The field is cut to the modes that
 * matter most for that sum, u = Φ ξ + the rest, with ξ ~ N(0, I) and Φᵀ diag(g) Φ = diag(λ). The rest counts
 * as noise in each cell. Observations then give ξ a small dense precision H, and gain
 * Σ λ_a (1 - (H⁻¹)_aa), plus what each tells of the rest in its own cell.
 *
 * Water that forgets makes ξ an autoregression in time. The mission is then cut into a few epochs, within
 * which ξ stands still, and a Kalman filter carries H from one to the next. */
#ifndef PLUME_MISSION_SURROGATE_H
#define PLUME_MISSION_SURROGATE_H

#include "infer/belief/maps.h"

typedef struct {
    const Lattice *lattice;
    size_t nodes, rank;
    double *phi, *lambda; /* nodes x rank, and rank */
    double *g, *rest;     /* of each node: its weight in the goal, and the variance that the modes leave */
    Arena arena;
} Modes;

/* The goal is the EIBV, or without a threshold the mean variance, in the columns that are counted. Free the
 * arena whatever the status. */
Status modes_find(Context *ctx, Belief *belief, Threshold threshold, const bool *counted, size_t most,
                  Modes *modes);

/* The gain of one observation of a node, were it the only one. */
double modes_single_gain(const Modes *modes, size_t node, double noise);

enum { MOST_EPOCHS = 4 };

/* An age is the seconds from an observation to the time of the goal. Epoch 0 is the youngest. */
typedef struct {
    int count;
    double memory;
    double oldest[MOST_EPOCHS];  /* the age at which each ends */
    double typical[MOST_EPOCHS]; /* the age that stands for it */
} Epochs;

/* The epochs of a mission that lasts so many seconds. An infinite memory gives one. */
Epochs epochs_over(double duration, double memory);

typedef struct {
    int32_t node;
    double information[MOST_EPOCHS]; /* Σ 1/noise² over its visits in each epoch, and in all younger ones */
    double age;                      /* of the latest */
} VisitedNode;

/* The distinct nodes of a list of visits, and the H that those of each epoch give. */
typedef struct {
    size_t count;
    VisitedNode *list;
    int32_t *place; /* of each node of the lattice in that list, counted from 1; else 0 */
    double *h;
} Visited;

/* The gain of a list of visits that changes a little at a time. */
typedef struct {
    const Modes *modes;
    Epochs epochs;
    Visited fixed;         /* the visits that every trial has; its `h` is not used */
    double fixed_gain;     /* what those tell of the rest in their own cells */
    Visited kept, tried;   /* their nodes have the information of the fixed visits too */
    double *rows, *factor; /* scratch space */
} Surrogate;

/* Starts with no visits. The arrays belong to the arena. */
Status surrogate_init(Context *ctx, Surrogate *surrogate, const Modes *modes, Epochs epochs, Arena *arena);

/* Forgets all visits. */
void surrogate_clear(Surrogate *surrogate);

/* A trial is begun, given its visits, and valued at a cost that grows with how it differs from the last one
 * that was kept. */
void surrogate_begin(Surrogate *surrogate);
void surrogate_visit(Surrogate *surrogate, size_t cell, double noise, double age);
double surrogate_gain(Surrogate *surrogate);
void surrogate_keep(Surrogate *surrogate);

/* In place of valuing the first trial since it was cleared: makes its visits part of every later one, at no
 * cost to those. */
void surrogate_fix(Surrogate *surrogate);

#endif
