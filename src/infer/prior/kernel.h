/* The covariance of a prior's terms, at some values of its parameters. Matrices and blocks are stored by
 * rows.
 */
#ifndef PLUME_INFER_PRIOR_KERNEL_H
#define PLUME_INFER_PRIOR_KERNEL_H

#include <math.h>

#include "infer/prior/prior.h"

typedef struct {
    Prior *prior;  /* borrowed */
    double *value; /* of each parameter */

    /* S(k) and the noise's amplitude are relative to their averages over the observations. */
    double *layer_share; /* of the observations */
    double *layer_scale; /* S(k) */
    double mean_noise;   /* the root mean square of the amplitude, or 0 without observations */

    /* A product costs as much again for each layer. Unless this is 0, it interpolates their correlation
     * between so many, and is then that of a slightly smaller covariance. */
    int most_knots;
} Kernel;

/* With each parameter at its centre, and no observations. The arrays belong to the arena. */
Status kernel_init(Context *ctx, Prior *prior, Arena *arena, Kernel *kernel);
Status kernel_copy(Context *ctx, const Kernel *from, Arena *arena, Kernel *to);

/* Leaves the terms of the article's prior, without v. */
void kernel_make_plain(Kernel *kernel);

/* Takes the averages over these points. The prior must have been prepared. */
void kernel_centre_on(Kernel *kernel, Points observed);

/* Brings S(k) up to date, after the values have changed. */
void kernel_update(Kernel *kernel);

/* In seconds; infinite where the water stands still. */
static inline double kernel_memory(const Kernel *kernel)
{
    return kernel->value[kernel->prior->memory];
}

/* Whether time plays any part, through a memory or a mean with frames. */
static inline bool kernel_moves(const Kernel *kernel)
{
    return kernel->prior->frames > 1 || isfinite(kernel_memory(kernel));
}

/* How many memories lie between two times. Times that are not known count as equal. */
static inline double kernel_lag(const Kernel *kernel, double from, double to)
{
    double lag = fabs(to - from) / kernel_memory(kernel);
    return lag > 0 ? lag : 0;
}

/* What a noise that is learnt is multiplied by at a point. */
double kernel_noise_factor(const Kernel *kernel, const Point *point);

/* One term. All of these need the prior prepared. */

static inline const double *term_values(const Kernel *kernel, const Term *term)
{
    return kernel->value + term->first;
}

static inline bool term_is_used(const Kernel *kernel, const Term *term)
{
    return term_values(kernel, term)[TERM_WEIGHT] > 0;
}

/* w a(p) */
double term_amplitude(const Kernel *kernel, const Term *term, const Point *point);
double term_variance(const Kernel *kernel, const Term *term, const Point *point);

/* Given its base between two lists, adds the term to a matrix whose rows start every `stride` entries. */
Status term_add(Context *ctx, const Kernel *kernel, const Term *term, Points rows, Points columns,
                const double *base, double *matrix, size_t stride);

/* Their sum. These prepare the prior themselves, and can run in parallel once that has nothing left to do. */

Status kernel_diagonal(Context *ctx, const Kernel *kernel, Points points, double *variance);

/* The lower triangle of the covariance among the points. */
Status kernel_among(Context *ctx, const Kernel *kernel, Points points, double *matrix);

/* Hands the covariance between two lists to jobs that run side by side, a span of the columns to each. A job
 * may overwrite its tile, which is rows x span. Neither list is empty. */
typedef Status (*TileJob)(Context *ctx, void *shared, Span span, double *tile);
Status kernel_tiles(Context *ctx, const Kernel *kernel, Points rows, Points columns, TileJob job,
                    void *shared);

/* result = K(targets, sources) values, for k columns. One of the two lists is all at the given time. */
Status kernel_product(Context *ctx, const Kernel *kernel, Points targets, Points sources, double time,
                      const double *values, size_t k, double *result);

#endif
