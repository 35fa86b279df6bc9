#include "infer/fit/round.h"

#include <cblas.h>
#include <math.h>
#include <nlopt.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"

enum { EVALUATIONS_A_ROUND = 20 };

/* The information is renewed once a coordinate has moved this far. */
#define STALE 0.5

/* Bounds on the radius. Below the first, shortening a step is left to the line search. */
#define SMALLEST_RADIUS 0.3
#define LARGEST_RADIUS 4

/* The curvature that a step across the whole distance to a singular point meets. */
#define WALL 10

double noise_floor(double mean_precision)
{
    return 1e-8 / mean_precision;
}

static size_t parameters_of(const Round *round)
{
    return family_parameters(&round->ascent->penalty.family);
}

static bool moves_noise(const Round *round)
{
    return round->size == parameters_of(round);
}

/* d log τ / d log(σ² + offset) */
static double noise_slope(const Round *round, const double *theta)
{
    return -1 - round->offset * exp(theta[round->size - 1]);
}

static void objective_gradient(const Round *round, const Point *point, double *gradient)
{
    const Penalty *penalty = &round->ascent->penalty;
    memcpy(gradient, point->gradient, round->size * sizeof *gradient);
    penalty_value(penalty, point->theta, gradient);
    for (size_t i = 0; i < round->size; i++)
        gradient[i] *= penalty_unit(penalty, i);
    if (moves_noise(round))
        gradient[round->size - 1] *= noise_slope(round, point->theta);
}

static double largest(const double *values, size_t count)
{
    return fabs(values[cblas_idamax((int)count, values, 1)]);
}

/* Factors with this damping, and finds the step. False if rounding has left the matrix indefinite. */
static bool damp(Round *round, double damping)
{
    size_t size = round->size;
    round->damping = damping;
    memcpy(round->factor, round->curvature, size * size * sizeof *round->factor);
    for (size_t i = 0; i < size; i++)
        round->factor[i * size + i] += damping + 1e-12 * round->curvature[i * size + i];
    if (!dense_cholesky(round->factor, size))
        return false;
    memcpy(round->step, round->gradient, size * sizeof *round->step);
    dense_cholesky_solve(round->factor, size, round->step);
    return true;
}

/* A cell next to a singular point of the form is like one next to a wall: the objective may rise right up
 * to it and drop beyond. This adds curvature that keeps a step within the distance to the wall. */
static void stiffen(Round *round)
{
    const Penalty *penalty = &round->ascent->penalty;
    const Family *family = &penalty->family;
    size_t p = family_basis_size(family);
    for (size_t cell = 0; family->form->stiffness && p > 1 && cell < family->grid->cells; cell++) {
        double point[AXES], values[MAX_FUNCTIONS], stiffness[MAX_FUNCTIONS] = {0};
        grid_cell_centre(family->grid, cell, point);
        family_values(family, round->origin_theta, point, values);
        if (!family->grid->wet[cell] || !family->form->stiffness(values, stiffness))
            continue;
        Basis basis;
        basis_at(family->grid, family->basis, OVER_BOX, point, &basis);
        for (int f = 0; f < family->form->functions; f++) {
            double *block = round->curvature + f * p * (round->size + 1);
            double weight = WALL * stiffness[f] * penalty->unit[f] * penalty->unit[f];
            for (int a = 0; weight > 0 && a < basis.count; a++)
                for (int b = 0; b < basis.count; b++)
                    block[basis.index[a] * round->size + basis.index[b]] +=
                        weight * basis.weight[a] * basis.weight[b];
        }
    }
}

Status round_begin(Context *ctx, Ascent *ascent, double mean_precision, bool free_noise, Round *round)
{
    size_t parameters = family_parameters(&ascent->penalty.family), size = parameters - !free_noise;
    *round =
        (Round){ascent, size, .offset = 0.1 / mean_precision, .origin_objective = ascent->best.objective};
    round->origin = TAKE(ctx, &round->arena, double, size);
    round->origin_theta = TAKE(ctx, &round->arena, double, parameters);
    round->gradient = TAKE(ctx, &round->arena, double, size);
    round->step = TAKE(ctx, &round->arena, double, size);
    round->curvature = TAKE(ctx, &round->arena, double, (size * size));
    round->factor = TAKE(ctx, &round->arena, double, (size * size));
    TRY(round->arena.status);

    const double *theta = memcpy(round->origin_theta, ascent->best.theta, parameters * sizeof *theta);
    for (size_t i = 0; i < size; i++)
        round->origin[i] = theta[i] / penalty_unit(&ascent->penalty, i);
    objective_gradient(round, &ascent->best, round->gradient);
    penalty_curvature(&ascent->penalty, ascent->information, size, round->curvature);
    stiffen(round);
    if (free_noise) {
        round->floor = fmin(noise_floor(mean_precision), exp(-theta[size - 1]));
        round->origin[size - 1] = log(exp(-theta[size - 1]) + round->offset);
        cblas_dscal((int)size, noise_slope(round, theta), round->curvature + (size - 1) * size, 1);
        cblas_dscal((int)size, noise_slope(round, theta), round->curvature + size - 1, (int)size);
    }

    bool definite = damp(round, FLATNESS);
    round->decrement = definite ? cblas_ddot((int)size, round->gradient, 1, round->step, 1) : INFINITY;
    while (!(definite && largest(round->step, size) <= ascent->radius) && round->damping < 1e30)
        definite = damp(round, 3 * round->damping);
    if (!definite || !isfinite(largest(round->step, size)))
        ascent->stop = STOP_STALLED;
    return OK;
}

void round_end(Round *round)
{
    arena_free(&round->arena);
}

void round_theta(const Round *round, const double *step, double *theta)
{
    size_t last = parameters_of(round) - 1;
    for (size_t i = 0; i < last; i++)
        theta[i] = (round->origin[i] + step[i]) * penalty_unit(&round->ascent->penalty, i);
    theta[last] = round->origin_theta[last];
    if (moves_noise(round))
        theta[last] = -log(fmax(round->floor, exp(round->origin[last] + step[last]) - round->offset));
}

typedef struct {
    Context *ctx;
    Round *round;
    nlopt_opt optimiser;
    double *step, *theta;
    int evaluations;
    Status status;
    bool over;
} Search;

/* Turns a gradient in x into that of the negative objective in z. */
static void whiten(const Round *round, double *gradient)
{
    int size = (int)round->size;
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, size, round->factor, size, gradient,
                1);
    cblas_dscal(size, -1, gradient, 1);
}

/* A trust region's rule, applied to the first step of each round. */
static void adjust_radius(const Search *search, double gain)
{
    const Round *round = search->round;
    double length = largest(search->step, round->size), *radius = &round->ascent->radius;
    double foreseen = cblas_ddot((int)round->size, round->gradient, 1, search->step, 1) / 2;
    if (!(gain > 0.25 * foreseen))
        *radius = fmax(length / 3, isnan(gain) ? 0 : SMALLEST_RADIUS);
    else if (gain > 0.7 * foreseen)
        *radius = fmin(LARGEST_RADIUS, fmax(*radius, 2 * length));
}

static bool at_floor(const Round *round, const double *theta)
{
    return moves_noise(round) && exp(-theta[round->size - 1]) < 2 * round->floor;
}

/* Evaluates at the search's step, and gives whether the round should go on. */
static bool visit(Search *search, double *value, double *gradient)
{
    Round *round = search->round;
    Ascent *ascent = round->ascent;
    double before = ascent->best.objective, length = largest(search->step, round->size);
    if (!(length <= 2 * ascent->radius + STALE) && search->evaluations > 0)
        return false;
    if ((ascent->stop = journal_limit(ascent->journal, ascent->stage.reserved)) != GOING_ON)
        return false;
    round_theta(round, search->step, search->theta);
    if ((search->status = ascent_try(search->ctx, ascent, search->theta, true)) != OK)
        return false;
    if (search->evaluations++ == 0)
        adjust_radius(search, ascent->trial.objective - before);
    if (isnan(ascent->trial.objective))
        return false;

    *value = round->origin_objective - ascent->trial.objective;
    objective_gradient(round, &ascent->trial, gradient);
    whiten(round, gradient);
    double decrement = cblas_ddot((int)round->size, gradient, 1, gradient, 1);
    if (ascent->trial.objective <= before)
        return search->evaluations < EVALUATIONS_A_ROUND;
    bool reached_floor = at_floor(round, search->theta) && !at_floor(round, round->origin_theta);
    round->arrived = decrement < ascent->stage.tolerance / 2 && round->damping < 10 * FLATNESS;
    return length < STALE && decrement > ascent->stage.tolerance / 2 && !reached_floor &&
           search->evaluations < EVALUATIONS_A_ROUND;
}

/* NLopt stops only between its iterations, so once the round is over it is fed a flat function. */
static double negative_objective(unsigned size, const double *z, double *gradient, void *shared)
{
    Search *search = shared;
    const Round *round = search->round;
    double value = 0;
    if (!search->over && largest(z, size) == 0) {
        memcpy(gradient, round->gradient, size * sizeof *gradient);
        whiten(round, gradient);
        return 0;
    }
    memcpy(search->step, z, size * sizeof *z);
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, (int)size, round->factor, (int)size,
                search->step, 1);
    if (!search->over && visit(search, &value, gradient))
        return value;
    search->over = true;
    nlopt_force_stop(search->optimiser);
    memset(gradient, 0, size * sizeof *gradient);
    return 0;
}

Status round_climb(Context *ctx, Round *round)
{
    size_t size = round->size;
    Search search = {.ctx = ctx, .round = round, .step = TAKE(ctx, &round->arena, double, size)};
    search.theta = TAKE(ctx, &round->arena, double, parameters_of(round));
    double *z = TAKE(ctx, &round->arena, double, size), *low = TAKE(ctx, &round->arena, double, size), least;
    TRY(round->arena.status);
    if (!(search.optimiser = nlopt_create(NLOPT_LD_LBFGS, (unsigned)size)))
        return fail(ctx, NO_MEMORY, "out of memory for the optimiser");

    /* The whitening is triangular and the noise comes last, so its floor is a bound on the last z alone. */
    for (size_t i = 0; i < size; i++)
        low[i] = -HUGE_VAL;
    if (moves_noise(round))
        low[size - 1] = fmin(0, log(round->floor + round->offset) - round->origin[size - 1]) *
                        round->factor[size * size - 1];
    nlopt_set_lower_bounds(search.optimiser, low);
    nlopt_set_min_objective(search.optimiser, negative_objective, &search);
    nlopt_set_vector_storage(search.optimiser, EVALUATIONS_A_ROUND);
    nlopt_set_maxeval(search.optimiser, 4 * EVALUATIONS_A_ROUND);
    nlopt_optimize(search.optimiser, z, &least); /* its verdict is unreliable; the ascent has its own test */
    nlopt_destroy(search.optimiser);
    return search.status;
}
