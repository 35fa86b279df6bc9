/* A scheme discretises κ² - ∇·H∇. A is linear in the coefficients, so a scheme only lists its terms;
 * assembly, the adjoint and the derivatives of A all follow from that list. To add one, write a file like
 * scheme_conservative.c and list it in SCHEMES. */
#ifndef PLUME_SPDE_SCHEME_H
#define PLUME_SPDE_SCHEME_H

#include "spde/form.h"
#include "spde/lattice.h"
#include "spde/spline.h"

enum { MAX_SITES = 7, MAX_TERMS = 80 };

/* A point of each cell where the coefficients are taken. The first is the centre, where κ² is. */
typedef struct {
    int half_step[AXES]; /* from the centre: 0, or ±1 for a face */
    SplineSpan span;
} Site;

/* A[row, slot] += weight x the coefficient at the site. */
typedef struct {
    int32_t row;
    int16_t slot, coefficient;
    double weight;
} Contribution;

typedef struct {
    const char *name;
    bool symmetric; /* and positive definite, so that A has a Cholesky factor */
    bool with_land; /* land is water that is never observed */
    bool regular_only;
    int sites;
    Site site[MAX_SITES];

    /* Lists the terms of one site of one node, whose cell is at `index`, and returns their number. */
    int (*terms)(const Lattice *lattice, int32_t node, const int index[AXES], int site,
                 Contribution terms[MAX_TERMS]);
} Scheme;

/* The first is the default. The prefix is nothing to declare them, and & for a table. */
#define SCHEMES(prefix) prefix conservative_scheme, prefix published_scheme

extern const Scheme SCHEMES();

#endif
