/* A quadratic model of the objective about a point, and its damped Newton step.
 *
 * Its coordinates are x_i / unit_i. For a last variable that is -log of a variance σ², the coordinate is
 * log(σ² + offset): like a logarithm while σ² matters, but linear near 0, which is thus reached in a few
 * steps. */
#ifndef PLUME_INFER_OPTIMISE_QUADRATIC_H
#define PLUME_INFER_OPTIMISE_QUADRATIC_H

#include "core/memory.h"

/* Added to the curvature, so that a direction in which the objective is flat takes a finite step. It is the
 * curvature of a normal prior with an sd of 4.5 units. */
#define RIDGE 0.05

/* Of a step's gain to the model's gain: the usual thresholds of a trust region. */
#define POOR_RATIO 0.25
#define GOOD_RATIO 0.7

typedef struct {
    double offset; /* a σ² much below this hardly matters */
    double floor;  /* the least σ² */
} VarianceScale;

typedef struct {
    size_t variables;
    const double *unit;
    size_t size; /* of the coordinates: the variables, or one fewer while the variance is held */
    bool with_variance;
    VarianceScale variance;

    double *x, *origin, *gradient; /* the point; its coordinates; the objective's gradient in those */
    double decrement;              /* gᵀ (curvature + RIDGE)⁻¹ g */
    double damping, *factor;       /* L Lᵀ = curvature + damping */
    double *step;                  /* (L Lᵀ)⁻¹ g */
} Quadratic;

/* Takes the arrays for a model in so many variables. The units are borrowed. */
Quadratic quadratic_new(Context *ctx, Arena *arena, size_t variables, const double *unit);

/* Makes the model about x, once `size`, `with_variance` and `variance` are set. The curvature is variables x
 * variables, for x_i / unit_i, and is overwritten. The damping grows until no coordinate of the step exceeds
 * the radius; false if none achieves that. */
bool quadratic_expand(Quadratic *model, const double *x, const double *gradient, double *curvature,
                      double radius);

/* The x at origin + step, the step to an x, and a gradient at some x in the model's coordinates. */
void quadratic_point(const Quadratic *model, const double *step, double *x);
void quadratic_step(const Quadratic *model, const double *x, double *step);
void quadratic_gradient(const Quadratic *model, const double *x, const double *gradient, double *result);

/* Takes a curvature at the model's x to the model's coordinates. */
void quadratic_curvature(const Quadratic *model, double *curvature);

/* The largest coordinate of a step, in absolute value. */
double quadratic_length(const Quadratic *model, const double *step);

#endif
