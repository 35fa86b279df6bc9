/* The covariance B that a term is built on. Each kind is one file, base_*.c.
 *
 * `own` is the values of the base's own parameters, if it has any. Matrices and blocks are stored by rows. */
#ifndef PLUME_INFER_PRIOR_BASE_H
#define PLUME_INFER_PRIOR_BASE_H

#include "core/random.h"
#include "infer/prior/detours.h"
#include "infer/prior/points.h"
#include "spde/model.h"

/* Samples first ... first + count - 1 of those that a seed gives, with a stream of random numbers for each.
 */
typedef struct {
    uint64_t seed;
    size_t first, count;
    Random *streams;
} Draws;

typedef struct Base Base;

typedef struct {
    /* Does the work that `between` needs done for these points or any among them, and which must not run in
     * parallel. To save memory it may shorten the columns, but to no fewer than the rows. May be NULL. */
    Status (*prepare)(Context *ctx, Base *base, Points rows, Points *columns);

    /* matrix = B(rows, columns) */
    Status (*between)(Context *ctx, const Base *base, const double *own, Points rows, Points columns,
                      double *matrix);

    /* result = B(targets, sources) values, for k columns of values. */
    Status (*product)(Context *ctx, const Base *base, const double *own, Points targets, Points sources,
                      const double *values, size_t k, double *result);

    /* Each draw is so many uncorrelated `copies`, in adjacent columns of the block. */
    Status (*sample)(Context *ctx, const Base *base, const double *own, Points points, Draws draws,
                     size_t copies, double *block);

    /* d log B / d log own between one point and others, as parameters x others. NULL if it has no parameters.
     */
    void (*derivatives)(const Base *base, const double *own, const Point *point, Points others,
                        double *derivatives);

    /* Frees what is not in its arena. May be NULL. */
    void (*release)(Base *base);

    bool moves; /* it depends on the points' times */
} BaseKind;

/* The first member of each kind's own structure. */
struct Base {
    const BaseKind *kind;
    const double *diagonal; /* by node, once it has been prepared; NULL if it is 1 everywhere */
    Arena arena;
};

/* Each new base belongs to the caller, and borrows what it is given. */

/* The model's Σ = Q⁻¹, of which it keeps at most so many entries, or for 0 as many as suit the grid. */
Base *base_spde(Context *ctx, Model *model, size_t most_entries);

/* U Uᵀ, for U of nodes x rank. */
Base *base_low_rank(Context *ctx, const double *u, size_t nodes, size_t rank);

/* 1 */
Base *base_constant(Context *ctx);

/* exp(-horizontal distance / own[0]) */
Base *base_distance(Context *ctx);

/* exp(-distance), in an ellipsoid that spans space and time, and that does not cross land. A range is the
 * distance to a correlation of 1/e. */
enum { ELLIPSOID_RANGE, ELLIPSOID_STRETCH, ELLIPSOID_SHEAR, ELLIPSOID_LEVELS, ELLIPSOID_MEMORY };
Base *base_ellipsoid(Context *ctx, const Grid *grid, Detours detours);

/* Its horizontal ranges, and the radians from x towards y of the longer. */
typedef struct {
    double longer, shorter, angle;
} EllipseAxes;
EllipseAxes ellipsoid_axes(const double *own);

/* The metres at which a covariance is tapered to 0. Infinity leaves it whole. */
typedef struct {
    double horizontal, vertical;
} Taper;

/* A base that needs no preparation, which this takes over, times Gaspari and Cohn's taper. It is the baseline
 * of ensemble interpolation, and cannot be sampled. */
Base *base_tapered(Context *ctx, Base *whole, Taper taper);

void base_free(Base *base);

/* For the kinds: a zeroed structure of `size` bytes, and a product that needs only `between`. */
void *base_new(Context *ctx, const BaseKind *kind, size_t size);
Status base_product_by_entries(Context *ctx, const Base *base, const double *own, Points targets,
                               Points sources, const double *values, size_t k, double *result);

/* Columns of a covariance that are formed together: enough for BLAS to be quick, and few enough to stay in
 * the processor's cache. */
enum { TILE_COLUMNS = 256 };

#endif
