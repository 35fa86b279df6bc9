/* The misfit is ½ the mean over the points of |W (H - target) W|², plus ½ the weighted roughness. W whitens
 * the target, so errors are relative, as they are to the likelihood. */
#include <math.h>
#include <string.h>

#include "core/dense.h"
#include "spde/convert/sampling.h"
#include "spde/metric.h"

enum { ENTRIES = SYMMETRIC_ENTRIES, MOST_STEPS = 40 };

typedef struct {
    const Family *family;
    const Sampling *sampling;
    size_t p, size; /* coefficients of one function, and of all but the first */
    Metric *metric;
    double *roughness; /* size x size */
} Problem;

static double dot_entries(const double *a, const double *b)
{
    return dot3(a, b) + dot3(a + 3, b + 3);
}

/* Adds to the lower triangle of Gauss and Newton's matrix, and to the gradient. */
static void add_point(const Problem *problem, const Basis *basis, double slope[][ENTRIES],
                      const double *residual, double *normal, double *gradient)
{
    for (int f = 0; f + 1 < problem->family->form->functions; f++) {
        for (int a = 0; a < basis->count; a++)
            gradient[f * problem->p + basis->index[a]] += basis->weight[a] * dot_entries(slope[f], residual);
        for (int g = 0; g <= f; g++) {
            double product = dot_entries(slope[f], slope[g]);
            for (int a = 0; a < basis->count; a++) {
                double *row = normal + (f * problem->p + basis->index[a]) * problem->size + g * problem->p;
                for (int b = 0; b < basis->count; b++)
                    row[basis->index[b]] += product * basis->weight[a] * basis->weight[b];
            }
        }
    }
}

/* `alpha` is θ without its first function. `normal` may be NULL. */
static double find_misfit(const Problem *problem, const double *alpha, double *normal, double *gradient)
{
    const Family *family = problem->family;
    double misfit = 0;
    for (size_t i = 0; i < problem->size; i++) {
        double smoothing = 0;
        for (size_t j = 0; j < problem->size; j++)
            smoothing += problem->roughness[i * problem->size + j] * alpha[j];
        misfit += alpha[i] * smoothing / 2;
        if (normal)
            gradient[i] = smoothing;
    }
    if (normal)
        memcpy(normal, problem->roughness, problem->size * problem->size * sizeof *normal);

    for (size_t n = 0; n < problem->sampling->count; n++) {
        Basis basis;
        Jacobian jacobian;
        double values[MAX_FUNCTIONS] = {0}, error[COEFFICIENTS], residual[ENTRIES],
               slope[MAX_FUNCTIONS][ENTRIES];
        basis_at(family->grid, family->basis, OVER_BOX, problem->sampling->point[n], &basis);
        for (int f = 1; f < family->form->functions; f++)
            values[f] = basis_sum(&basis, alpha + (f - 1) * problem->p);
        family_evaluate(family, values, error, normal ? jacobian : NULL);
        for (int c = TENSOR; c < COEFFICIENTS; c++)
            error[c] -= problem->sampling->coefficients[n][c];
        for (int r = 0; r < ENTRIES; r++) {
            residual[r] = dot_entries(problem->metric[n][r], error + TENSOR);
            for (int f = 1; normal && f < family->form->functions; f++)
                slope[f - 1][r] = dot_entries(problem->metric[n][r], jacobian[f] + TENSOR);
        }
        misfit += dot_entries(residual, residual) / 2;
        if (normal)
            add_point(problem, &basis, slope, residual, normal, gradient);
    }
    return misfit;
}

static Status minimise(Context *ctx, const Problem *problem, Arena *arena, double *alpha, double *misfit)
{
    size_t size = problem->size;
    double *normal = TAKE(ctx, arena, double, (size * size)),
           *factor = TAKE(ctx, arena, double, (size * size));
    double *gradient = TAKE(ctx, arena, double, size), *trial = TAKE(ctx, arena, double, size);
    TRY(arena->status);
    double units[MAX_FUNCTIONS], damping = 1e-2 / (double)problem->p;
    problem->family->form->units(problem->sampling->typical, units);
    *misfit = find_misfit(problem, alpha, normal, gradient);
    for (int step = 0; step < MOST_STEPS; step++) {
        TRY(check_interrupt(ctx));
        memcpy(factor, normal, size * size * sizeof *normal);
        for (int f = 1; f < problem->family->form->functions; f++)
            for (size_t i = (f - 1) * problem->p; i < f * problem->p; i++)
                factor[i * size + i] += damping / (units[f] * units[f]);
        memcpy(trial, gradient, size * sizeof *trial);
        if (!dense_cholesky(factor, size))
            break;
        dense_cholesky_solve(factor, size, trial);
        for (size_t i = 0; i < size; i++)
            trial[i] = alpha[i] - trial[i];
        double before = *misfit;
        if (!(find_misfit(problem, trial, NULL, NULL) < before)) {
            damping *= 5;
            continue;
        }
        damping /= 3;
        memcpy(alpha, trial, size * sizeof *trial);
        *misfit = find_misfit(problem, alpha, normal, gradient);
        if (before - *misfit < 1e-3 * before + 1e-9)
            break;
    }
    return OK;
}

Status match_tensors(Context *ctx, const Family *family, const Sampling *sampling, const double *roughness,
                     double *theta, double *misfit)
{
    size_t p = family_basis_size(family), size = family_noise_index(family) - p;
    Arena arena = {0};
    Problem problem = {family, sampling, p, size, TAKE(ctx, &arena, Metric, sampling->count), NULL};
    problem.roughness = TAKE(ctx, &arena, double, (size * size));
    Status status = arena.status;
    if (status == OK) {
        for (size_t n = 0; n < sampling->count; n++)
            relative_metric(family->grid, sampling->coefficients[n] + TENSOR, 1 / (double)sampling->count,
                            problem.metric[n]);
        for (int f = 1; roughness && f < family->form->functions; f++)
            basis_add_roughness(family->basis, roughness[f], problem.roughness + (f - 1) * p * (size + 1),
                                size);
        status = minimise(ctx, &problem, &arena, theta + p, misfit);
    }
    arena_free(&arena);
    return status;
}
