/* Maximises a function from its value, its gradient and an approximation of its curvature.
 *
 * Each restart makes a quadratic model at the best point, and runs L-BFGS in the coordinates that this
 * whitens until it has gone too far for the model to hold. Far from the maximum that is after one step,
 * within a trust region; near it, L-BFGS corrects the curvature.
 *
 * It has converged when  gᵀ (C + FLATNESS)⁻¹ g < tolerance,  in unit-free coordinates, for the gradient g and
 * the curvature C. That is twice what a Newton step would gain. A variance at its floor is left out if the
 * gradient pushes it down. */
#ifndef PLUME_INFER_OPTIMISE_MAXIMISE_H
#define PLUME_INFER_OPTIMISE_MAXIMISE_H

#include "infer/optimise/history.h"
#include "infer/optimise/quadratic.h"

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
    Arena arena;
} Optimiser;

/* The steps that one curvature serves. */
struct Restart {
    Context *ctx;
    Optimiser *optimiser;
    double origin_value;
    double damping; /* of the model that it ended with */
    int evaluations;
    bool arrived; /* where the test is expected to hold */
    Status status;
};

/* Evaluates at this step from the origin of the optimiser's model, which makes that its `trial`. False if
 * there is no value to be had, and the restart must end. */
bool restart_try(Restart *restart, const double *step);

/* Whether the curvature still serves after that step, which `gained` or did not. */
bool restart_may_go_on(const Restart *restart, const double *step, bool gained);

/* Borrows the history, and what the objective points to. Call optimiser_end even if it fails. */
Status optimiser_begin(Context *ctx, Optimiser *optimiser, Objective objective, Convergence convergence,
                       History *history);
void optimiser_end(Optimiser *optimiser);

/* Evaluates at x, and makes it the best point if it is better. An x that is too extreme is no failure. This
 * does not look at the budget. */
Status optimiser_try(Context *ctx, Optimiser *optimiser, const double *x, bool with_gradient);

/* Goes on from the best point, which needs its gradient, until `stop` is set; without one it has stalled.
 * After a failure, an interrupt included, the best point still holds. */
Status maximise(Context *ctx, Optimiser *optimiser);

/* If `maximise` was cut short while it left out a variance that has a bound, this evaluates the best point at
 * that bound. The budget has room for it. Should that fail, there is no best point. */
Status optimiser_restore_variance(Context *ctx, Optimiser *optimiser);

#endif
