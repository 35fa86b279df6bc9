#include "infer/optimise/composite.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "infer/optimise/maximise.h"

enum { MOST_PREDICTIONS = 200 }; /* for one step; most take under 20 */

/* As shares of the tolerance: the gain that is worth an evaluation, and how exactly the best step is sought.
 */
#define WORTHWHILE_GAIN 0.25
#define INNER_TOLERANCE 0.1

#define LEAST_CURVING 0.2    /* of what was expected along a step: Powell's value */
#define MOST_CUBIC_RATIO 2.0 /* of the curvature at a step's end to its mean: beyond it, no cubic holds */
#define DAMPING_FALL 5       /* after a good step, so that three take the damping from 100 to 1 */

/* A step rescales the terms' curvature if they make up this share of its own, and by at most this factor.
 * Otherwise what is seen of them is mostly their coupling with x. */
#define TELLING_SHARE 0.1
#define MOST_RESCALING 2.5

/* A point in z = (step, c), and F's gradient in z there. */
typedef struct {
    double *z, *gradient;
} Extended;

/* The quadratic in z about the best point. */
typedef struct {
    const Quadratic *model;
    CheapTerms terms;
    int steps, size; /* the lengths of a step and of z */
    Extended centre, trial;
    double damping;                   /* added to the curvature in the step */
    double *curvature;                /* size x size */
    double *x, *jacobian;             /* at the step last taken to z */
    double *change, *slope;           /* like z */
    double *product, *scratch, *unit; /* size x steps, variables x variables, and all 1 */
} Composite;

static void extend(Composite *c, const double *step, double *z)
{
    quadratic_point(c->model, step, c->x);
    memmove(z, step, c->steps * sizeof *z);
    c->terms.evaluate(c->terms.self, c->x, z + c->steps, c->jacobian);
}

/* by_step += sign Jᵀ by_term */
static void add_chain(const Composite *c, double sign, const double *by_term, double *by_step)
{
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)c->terms.count, c->steps, sign, c->jacobian,
                (int)c->model->variables, by_term, 1, 1, by_step, 1);
}

/* Completes a point whose step is set, from the objective's gradient there. */
static void measure(Composite *c, const Iterate *iterate, bool at_best, Extended *point)
{
    extend(c, point->z, point->z);
    quadratic_gradient(c->model, iterate->x, iterate->gradient, point->gradient);
    c->terms.gradient(c->terms.self, at_best, point->gradient + c->steps);
    add_chain(c, -1, point->gradient + c->steps, point->gradient);
}

static Status predict_gain(Context *ctx, void *self, const double *step, Evaluation *result, double *gradient)
{
    Composite *c = self;
    extend(c, step, c->change);
    cblas_daxpy(c->size, -1, c->centre.z, 1, c->change, 1);
    memcpy(c->slope, c->centre.gradient, c->size * sizeof *c->slope);
    cblas_dsymv(CblasRowMajor, CblasLower, c->size, -1, c->curvature, c->size, c->change, 1, 1, c->slope, 1);
    cblas_daxpy(c->steps, -c->damping, c->change, 1, c->slope, 1);
    result->value = result->unpenalised = (cblas_ddot(c->size, c->change, 1, c->centre.gradient, 1) +
                                           cblas_ddot(c->size, c->change, 1, c->slope, 1)) /
                                          2;
    add_chain(c, 1, c->slope + c->steps, memcpy(gradient, c->slope, c->steps * sizeof *gradient));
    return check_interrupt(ctx);
}

/* Gauss and Newton's [I Jᵀ] curvature [I; J], with the terms' stiffness. */
static Status predict_curvature(Context *ctx, void *self, const double *step, bool precise, double *curvature,
                                VarianceScale *scale)
{
    (void)precise;
    Composite *c = self;
    int k = c->steps, m = (int)c->terms.count, variables = (int)c->model->variables;
    extend(c, step, c->change);
    for (size_t i = 0; i < (size_t)c->size; i++)
        memcpy(c->product + i * k, c->curvature + i * c->size, k * sizeof *c->product);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, c->size, k, m, 1, c->curvature + k, c->size,
                c->jacobian, variables, 1, c->product, k);
    memset(c->scratch, 0, (size_t)variables * variables * sizeof *c->scratch);
    c->terms.add_stiffness(c->terms.self, c->x, c->scratch);
    for (size_t i = 0; i < (size_t)k; i++)
        for (size_t j = 0; j < (size_t)k; j++)
            curvature[i * k + j] =
                c->product[i * k + j] + c->scratch[i * variables + j] + (i == j ? c->damping : 0);
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, k, k, m, 1, c->jacobian, variables,
                c->product + (size_t)k * k, k, 1, curvature, k);
    *scale = (VarianceScale){1, 0};
    return check_interrupt(ctx);
}

/* Sets the trial's step to the maximum, and gives the gain that is predicted there. */
static Status propose(Context *ctx, Composite *c, double tolerance, double *gain)
{
    Objective objective = {c->steps, c->unit, .self = c, .evaluate = predict_gain,
                           .curvature = predict_curvature};
    History history = {.max_evaluations = MOST_PREDICTIONS, INFINITY};
    Optimiser inner;
    Status status = optimiser_begin(ctx, &inner, objective, (Convergence){.tolerance = tolerance}, &history);
    if (status == OK && (status = optimiser_try(ctx, &inner, c->centre.z, true)) == OK &&
        (status = maximise(ctx, &inner)) == OK) {
        memcpy(c->trial.z, inner.best.x, c->steps * sizeof(double));
        *gain = inner.best.value;
    }
    optimiser_end(&inner);
    free(history.entries);
    return status;
}

/* Their curvature starts as a guess that is wrong for all alike, which BFGS would mend in one direction at a
 * time. */
static void rescale_terms(Composite *c, const double *s, const double *y, const double *expected)
{
    int k = c->steps, m = c->size - k;
    double modelled = cblas_ddot(m, s + k, 1, expected + k, 1), seen = cblas_ddot(m, s + k, 1, y + k, 1);
    if (!(modelled > TELLING_SHARE * cblas_ddot(c->size, s, 1, expected, 1)))
        return;
    double factor = sqrt(fmin(MOST_RESCALING, fmax(1 / MOST_RESCALING, seen / modelled)));
    for (size_t i = k; i < (size_t)c->size; i++) {
        cblas_dscal(c->size, factor, c->curvature + i * c->size, 1);
        cblas_dscal(c->size, factor, c->curvature + i, c->size);
    }
}

/* BFGS for the change s in z and the fall y in the gradient. Where F has curved much less than expected, y is
 * mixed with what was expected, which keeps the curvature definite (Powell 1978). */
static void update(Composite *c)
{
    int n = c->size;
    double *s = c->change, *y = c->slope, *expected = c->product;
    for (int i = 0; i < n; i++) {
        s[i] = c->trial.z[i] - c->centre.z[i];
        y[i] = c->centre.gradient[i] - c->trial.gradient[i];
    }
    cblas_dsymv(CblasRowMajor, CblasLower, n, 1, c->curvature, n, s, 1, 0, expected, 1);
    rescale_terms(c, s, y, expected);
    cblas_dsymv(CblasRowMajor, CblasLower, n, 1, c->curvature, n, s, 1, 0, expected, 1);
    double modelled = cblas_ddot(n, s, 1, expected, 1), seen = cblas_ddot(n, s, 1, y, 1);
    double share = seen >= LEAST_CURVING * modelled ? 1 : (1 - LEAST_CURVING) * modelled / (modelled - seen);
    for (int i = 0; i < n; i++)
        y[i] = share * y[i] + (1 - share) * expected[i];
    cblas_dger(CblasRowMajor, n, n, -1 / modelled, expected, 1, expected, 1, c->curvature, n);
    cblas_dger(CblasRowMajor, n, n, 1 / cblas_ddot(n, s, 1, y, 1), y, 1, y, 1, c->curvature, n);
}

/* A new curvature knows nothing of the step that led here. This gives it that secant, scaled from the mean
 * curvature along the step to the one at this end, by the cubic through both values and slopes. The
 * terms' gradient at the other end is not kept, so it serves only where there are none. */
static void update_by_last_step(Composite *c, const Optimiser *optimiser)
{
    double fall = optimiser->best.value - optimiser->previous.value;
    if (c->terms.count > 0 || !(fall > 0))
        return;
    const double *here = c->centre.gradient, *step = c->trial.z;
    double *there = c->trial.gradient;
    quadratic_step(c->model, optimiser->previous.x, c->trial.z);
    measure(c, &optimiser->previous, false, &c->trial);
    double first = cblas_ddot(c->steps, here, 1, step, 1), last = cblas_ddot(c->steps, there, 1, step, 1);
    if (first == last)
        return;
    double ratio = (6 * fall + 4 * first + 2 * last) / (first - last);
    for (int i = 0; i < c->steps; i++)
        there[i] = here[i] + fmin(MOST_CUBIC_RATIO, fmax(1 / MOST_CUBIC_RATIO, ratio)) * (there[i] - here[i]);
    update(c);
}

static Status run(Context *ctx, Restart *restart, Composite *c)
{
    Optimiser *optimiser = restart->optimiser;
    double tolerance = optimiser->convergence.tolerance;
    measure(c, &optimiser->best, true, &c->centre);
    update_by_last_step(c, optimiser);
    for (bool going_on = true; going_on;) {
        double gain = 0, before = optimiser->best.value;
        TRY(propose(ctx, c, tolerance * INNER_TOLERANCE, &gain));
        optimiser->decrement = 2 * gain;
        if (!(gain > tolerance * WORTHWHILE_GAIN)) {
            restart->converging = restart->evaluations > 0;
            break;
        }
        if (!restart_try(restart, c->trial.z))
            break;
        bool gained = optimiser->trial.value > before;
        going_on = restart_may_go_on(restart, c->trial.z, gained);
        measure(c, &optimiser->trial, false, &c->trial);
        update(c);
        if (optimiser->trial.value - before > GOOD_RATIO * gain)
            c->damping /= DAMPING_FALL;
        if (gained) {
            Extended last = c->centre;
            c->centre = c->trial;
            c->trial = last;
        }
    }
    return OK;
}

Status composite_steps(Context *ctx, Restart *restart, CheapTerms terms, double *curvature)
{
    const Quadratic *model = &restart->optimiser->model;
    size_t steps = model->size, size = steps + terms.count, variables = model->variables;
    Arena arena = {0};
    Composite c = {
        model, terms, (int)steps, (int)size, .damping = model->damping - RIDGE, .scratch = curvature};
    double **vectors[] = {&c.centre.z, &c.centre.gradient, &c.trial.z, &c.trial.gradient,
                          &c.x,        &c.change,          &c.slope,   &c.unit};
    for (size_t n = 0; n < COUNT_OF(vectors); n++)
        *vectors[n] = TAKE(ctx, &arena, double, variables + terms.count);
    c.curvature = TAKE(ctx, &arena, double, (size * size));
    c.product = TAKE(ctx, &arena, double, (size * steps));
    c.jacobian = TAKE(ctx, &arena, double, (terms.count * variables));
    Status status = arena.status;
    if (status == OK) {
        quadratic_curvature(model, curvature);
        for (size_t i = 0; i < size; i++) {
            if (i < steps)
                memcpy(c.curvature + i * size, curvature + i * variables, steps * sizeof *curvature);
            c.curvature[i * size + i] += i < steps ? RIDGE : 1;
            c.unit[i] = 1;
        }
        status = run(ctx, restart, &c);
        if (restart->evaluations > 0)
            restart->damping = c.damping + RIDGE;
    }
    arena_free(&arena);
    return status;
}
