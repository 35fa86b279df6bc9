/* A prior conditioned on all of its observations, which answers for any time. It depends on them alone, and
 * not on the steps in which they came. It does not change, and is shared by counting references. */
#ifndef PLUME_INFER_BELIEF_SOLUTION_H
#define PLUME_INFER_BELIEF_SOLUTION_H

#include "infer/belief/calibration.h"
#include "infer/belief/coefficients.h"
#include "infer/belief/observations.h"
#include "infer/prior/sample.h"

typedef struct Solver Solver;

typedef struct {
    Prior *prior;
    Calibration calibration;
    double bounds[2];

    Observations history;  /* every one so far, with its verdict */
    size_t usable;         /* how many of those count */
    Observations observed; /* what the solver is given: those, or their superobservations */

    Kernel kernel;
    Widening widening;

    const Solver *solver;
    void *own; /* what it keeps, besides */
    Coefficients beta;

    atomic_int references;
    Arena arena;
} Solution;

/* Adds observations to those of `before`, which may be NULL, and calibrates anew unless it is told what has
 * been `learnt`. */
Solution *solution_new(Context *ctx, Prior *prior, const Solution *before, Observations added,
                       Calibration calibration, const Learnt *learnt);

/* Adds observations whose values are NaN, and keeps the calibration. Only its covariance has a meaning. */
Solution *solution_expecting(Context *ctx, const Solution *before, Observations added);

void solution_release(Solution *solution);

/* The algebra, which gives the same answers either way. state.h says what a, R and C are. */
struct Solver {
    /* Sets `own` and `beta`. It may build on `before`, which may be NULL. */
    Status (*solve)(Context *ctx, const Solution *before, Solution *after);

    /* [a R] of points that are all at one time. */
    Status (*krige)(Context *ctx, const Solution *solution, Points points, double *rows);

    /* [a R] and diag(C) of points at any times. */
    Status (*predict)(Context *ctx, const Solution *solution, Points points, double *rows, double *variance);

    /* [a R] and the lower triangle of C. */
    Status (*joint)(Context *ctx, const Solution *solution, Points points, double *rows, double *covariance);

    /* block = C block, over all nodes at one time. */
    Status (*apply)(Context *ctx, const Solution *solution, double time, double *block, size_t k);

    /* A block of nodes x draws for each time, with mean 0 and covariance C. */
    Status (*sample)(Context *ctx, const Solution *solution, Draws draws, Times times, double *blocks);

    /* Of what is not in the solution's arena. May be NULL. */
    void (*release)(void *own);
    size_t (*bytes)(const void *own);
};

/* Through the observations' dense covariance, for any kernel. Its `own` is a Kriging. */
extern const Solver dense_solver;

/* Through sparse factors, for any number of observations, where the kernel is the model's Σ alone and the
 * mean has one frame. */
extern const Solver sparse_solver;

#endif
