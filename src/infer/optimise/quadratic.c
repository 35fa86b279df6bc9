#include "infer/optimise/quadratic.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "core/dense.h"

#define DAMPING_GROWTH 3     /* shortens the step by at most this factor a try */
#define LARGEST_DAMPING 1e30 /* reached only if the curvature or the gradient is not finite */
#define ROUNDING 1e-12       /* this share of the diagonal outweighs the rounding in a singular curvature */

Quadratic quadratic_new(Context *ctx, Arena *arena, size_t variables, const double *unit)
{
    Quadratic model = {.variables = variables, .unit = unit};
    model.x = TAKE(ctx, arena, double, variables);
    model.origin = TAKE(ctx, arena, double, variables);
    model.gradient = TAKE(ctx, arena, double, variables);
    model.step = TAKE(ctx, arena, double, variables);
    model.factor = TAKE(ctx, arena, double, (variables * variables));
    return model;
}

/* d(-log σ²) / d log(σ² + offset) */
static double variance_slope(const Quadratic *model, const double *x)
{
    return -1 - model->variance.offset * exp(x[model->size - 1]);
}

void quadratic_gradient(const Quadratic *model, const double *x, const double *gradient, double *result)
{
    for (size_t i = 0; i < model->size; i++)
        result[i] = gradient[i] * model->unit[i];
    if (model->with_variance)
        result[model->size - 1] *= variance_slope(model, x);
}

void quadratic_curvature(const Quadratic *model, double *curvature)
{
    size_t size = model->size, last = size - 1;
    if (!model->with_variance)
        return;
    cblas_dscal((int)size, variance_slope(model, model->x), curvature + last * size, 1);
    cblas_dscal((int)size, variance_slope(model, model->x), curvature + last, (int)size);
}

void quadratic_point(const Quadratic *model, const double *step, double *x)
{
    size_t last = model->size - 1;
    for (size_t i = 0; i < model->variables; i++)
        x[i] = i < model->size ? (model->origin[i] + step[i]) * model->unit[i] : model->x[i];
    if (model->with_variance)
        x[last] = -log(fmax(model->variance.floor, exp(x[last]) - model->variance.offset));
}

static double coordinate(const Quadratic *model, const double *x, size_t i)
{
    bool is_variance = model->with_variance && i == model->size - 1;
    return is_variance ? log(exp(-x[i]) + model->variance.offset) : x[i] / model->unit[i];
}

void quadratic_step(const Quadratic *model, const double *x, double *step)
{
    for (size_t i = 0; i < model->size; i++)
        step[i] = coordinate(model, x, i) - model->origin[i];
}

double quadratic_length(const Quadratic *model, const double *step)
{
    return fabs(step[cblas_idamax((int)model->size, step, 1)]);
}

/* Factors with this damping, and finds the step. False if rounding has left the matrix indefinite. */
static bool damp(Quadratic *model, const double *curvature, double damping)
{
    size_t size = model->size;
    model->damping = damping;
    for (size_t i = 0; i < size; i++) {
        double *row = memcpy(model->factor + i * size, curvature + i * model->variables, size * sizeof *row);
        row[i] += damping + ROUNDING * row[i];
    }
    if (!dense_cholesky(model->factor, size))
        return false;
    memcpy(model->step, model->gradient, size * sizeof *model->step);
    dense_cholesky_solve(model->factor, size, model->step);
    return true;
}

bool quadratic_expand(Quadratic *model, const double *x, const double *gradient, double *curvature,
                      double radius)
{
    size_t size = model->size, last = size - 1;
    memcpy(model->x, x, model->variables * sizeof *x);
    for (size_t i = 0; i < size; i++)
        model->origin[i] = coordinate(model, x, i);
    quadratic_gradient(model, x, gradient, model->gradient);
    if (model->with_variance)
        model->variance.floor = fmin(model->variance.floor, exp(-x[last]));
    quadratic_curvature(model, curvature);

    bool definite = damp(model, curvature, RIDGE);
    model->decrement = definite ? cblas_ddot((int)size, model->gradient, 1, model->step, 1) : INFINITY;
    while (!(definite && quadratic_length(model, model->step) <= radius) && model->damping < LARGEST_DAMPING)
        definite = damp(model, curvature, DAMPING_GROWTH * model->damping);
    return definite && isfinite(quadratic_length(model, model->step));
}
