/* A function to maximise, the best point so far, and the evaluations that improve it.
 *
 * Every value is exact. A gradient may be approximate while its error is small beside the gain that remains.
 */
#ifndef PLUME_INFER_OPTIMISE_OPTIMISER_H
#define PLUME_INFER_OPTIMISE_OPTIMISER_H

#include "infer/optimise/history.h"
#include "infer/optimise/quadratic.h"

#define FIRST_RADIUS 2 /* a factor of 7 in a variable that is a logarithm */

/* The last variable may be -log of a variance, and then +infinity for none. */
typedef enum { NO_VARIANCE, FIXED_VARIANCE, FREE_VARIANCE } VarianceRole;

typedef struct Restart Restart;

typedef struct {
    size_t size;
    const double *unit; /* a change of each variable that counts as 1 */
    VarianceRole variance;
    double least_variance;       /* a bound on a free one, which may be 0 */
    bool cheap_without_variance; /* so that it pays to leave out a variance that has reached its floor */
    void *self;

    /* The gradient may be NULL. Fails with NOT_DEFINITE where x is too extreme to compute. */
    Status (*evaluate)(Context *ctx, void *self, const double *x, Evaluation *result, double *gradient);

    /* Minus the Hessian in x_i / unit_i, or a positive semidefinite matrix near it; and the variance's scale
     * at x. A rough one will do unless `precise`. */
    Status (*curvature)(Context *ctx, void *self, const double *x, bool precise, double *curvature,
                        VarianceScale *scale);

    /* Told of each evaluation once it is in the history, and whether it is now the best. May be NULL. */
    Status (*observe)(Context *ctx, void *self, bool best);

    /* Takes a restart's steps by a better model than the quadratic, if it has one. Where it takes none,
     * L-BFGS does. May be NULL. */
    Status (*take_steps)(Context *ctx, void *self, Restart *restart);

    /* As `evaluate`, with a cheaper gradient whose error e has about eᵀ C⁻¹ e = `error`. It is used while
     * that is small beside gᵀ C⁻¹ g, and never for a precise test. May be NULL. */
    Status (*approximate)(Context *ctx, void *self, const double *x, Evaluation *result, double *gradient,
                          double *error);

    bool short_steps; /* the trust region does not grow past its first radius */
} Objective;

typedef struct {
    const char *stage; /* for the history */
    double tolerance;
    bool rough;        /* it is enough that the steps which are trusted gain little */
    bool precise;      /* the test must hold with the precise curvature and the exact gradient */
    bool distant;      /* the start is far from passing it, so its gradient may be approximate */
    bool confirm_zero; /* that a variance left out is still best at its floor; `precise` implies it */
    size_t reserved;   /* evaluations of the budget to leave unused */
} Convergence;

typedef struct {
    double *x, *gradient;
    double value, unpenalised; /* NaN until there is a point */
    double error;              /* of an approximate gradient, or 0 */
} Iterate;

typedef struct {
    Iterate best;
    Stop stop;
    bool at_floor; /* the variance is, and the gradient holds it there */
    double *next;  /* the x to which the next step would lead, where that is known, or else the best */

    Objective objective;
    Convergence convergence;
    History *history;
    Iterate trial;
    Iterate previous; /* the other end of the last step that was tried */
    Quadratic model;
    double *curvature;
    double radius;                    /* how far a step is trusted, in any coordinate */
    double decrement, expected_error; /* the latest estimates at the best point */
    bool may_drop_variance;           /* at most once in a maximisation */
    Arena arena;
} Optimiser;

/* Borrows the history, and what the objective points to. Call optimiser_end even if it fails. */
Status optimiser_begin(Context *ctx, Optimiser *optimiser, Objective objective, Convergence convergence,
                       History *history);
void optimiser_end(Optimiser *optimiser);

/* Evaluates at x, and makes it the best point if it is better. An x that is too extreme is no failure. This
 * does not look at the budget. */
Status optimiser_try(Context *ctx, Optimiser *optimiser, const double *x, bool with_gradient);

/* The rest is for the parts of the maximiser. */

/* Evaluates at `trial.x`. It becomes the best point if it is better, or if `forced` and it can be computed.
 */
Status optimiser_evaluate(Context *ctx, Optimiser *optimiser, bool with_gradient, bool forced);

/* Whether the best point's gradient is too far from exact to step by, or to pass the test with. */
bool optimiser_gradient_is_poor(const Optimiser *optimiser);

/* Gives the best point its exact gradient. That finishes an evaluation which has been counted. */
Status optimiser_make_gradient_exact(Context *ctx, Optimiser *optimiser);

#endif
