/* Places in the water, each at a time. */
#ifndef PLUME_INFER_PRIOR_POINTS_H
#define PLUME_INFER_PRIOR_POINTS_H

#include "core/parallel.h"
#include "core/track/track.h"
#include "spde/lattice.h"

typedef struct {
    size_t cell;
    int32_t node;
    int layer;
    double x, y, z;
    double level; /* the depth in layers: k at the centre of layer k, and k ± ½ at its edges */
    double time;  /* seconds since 1970 UTC, or NaN for no time in particular */
} Point;

/* A list that is borrowed. A block over it is count x k, and stored by rows. */
typedef struct {
    size_t count;
    const Point *at;
} Points;

/* The centre of a cell that is a node of the lattice. */
Point point_of_cell(const Lattice *lattice, size_t cell, double time);

/* A sample that lies in that cell, at its own place and time. */
Point point_of_sample(const Lattice *lattice, size_t cell, const Sample *sample);

/* Every node at one time, followed by `more`. The list belongs to the arena, and is NULL after a failure. */
Points points_of_nodes(Context *ctx, const Lattice *lattice, double time, Points more, Arena *arena);

static inline Points points_span(Points all, Span span)
{
    return (Points){span.count, all.at + span.first};
}

/* Makes each row of a block over all nodes the sum of the rows of the points there. */
void points_scatter(Points points, const double *values, size_t k, size_t nodes, double *block);

/* Gives each point the row of its node. */
void points_gather(Points points, const double *block, size_t k, double *values);

#endif
