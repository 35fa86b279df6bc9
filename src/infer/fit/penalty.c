#include "infer/fit/penalty.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"

#define WEAKEST 1e-2
#define STRONGEST 1e5

Penalty penalty_make(const Family *family, double strength, const double typical[COEFFICIENTS])
{
    Penalty penalty = {.family = *family};
    for (int f = 0; f < MAX_FUNCTIONS; f++) {
        penalty.strength[f] = strength;
        penalty.unit[f] = 1;
    }
    if (family->form->units)
        family->form->units(typical, penalty.unit);
    return penalty;
}

double penalty_unit(const Penalty *penalty, size_t i)
{
    const Family *family = &penalty->family;
    return i < family_noise_index(family) ? penalty->unit[i / family_basis_size(family)] : 1;
}

double penalty_value(const Penalty *penalty, const double *theta, double *gradient)
{
    const Family *family = &penalty->family;
    size_t p = family_basis_size(family);
    double value = 0;
    for (int f = 0; f < family->form->functions; f++) {
        double weight = penalty->strength[f] / (penalty->unit[f] * penalty->unit[f]);
        for (Neighbours pair = {0}; basis_next_neighbours(family->basis, &pair);) {
            double difference = theta[f * p + pair.a] - theta[f * p + pair.b];
            value += weight * difference * difference / 2;
            if (gradient) {
                gradient[f * p + pair.a] -= weight * difference;
                gradient[f * p + pair.b] += weight * difference;
            }
        }
    }
    return value;
}

void penalty_curvature(const Penalty *penalty, const double *information, size_t size, double *curvature)
{
    const Family *family = &penalty->family;
    size_t parameters = family_parameters(family), p = family_basis_size(family);
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++)
            curvature[i * size + j] =
                information[i * parameters + j] * penalty_unit(penalty, i) * penalty_unit(penalty, j);
    for (int f = 0; f < family->form->functions; f++)
        basis_add_roughness(family->basis, penalty->strength[f], curvature + f * p * (size + 1), size);
}

/* The Cholesky factor of the curvature over all of θ but log τ. */
static bool factor_curvature(const Penalty *penalty, const double *information, double *matrix)
{
    size_t size = family_noise_index(&penalty->family);
    penalty_curvature(penalty, information, size, matrix);
    for (size_t i = 0; i < size; i++)
        matrix[i * size + i] += 1e-3;
    return dense_cholesky(matrix, size);
}

Status penalty_measure_dispersion(Context *ctx, Penalty *penalty, const double *information,
                                  const double *score_variance)
{
    size_t size = family_noise_index(&penalty->family);
    double *inverse = NEW(ctx, double, (size * size)), observed = 0, expected = 0;
    if (!inverse)
        return NO_MEMORY;
    penalty->dispersion = 1;
    if (factor_curvature(penalty, information, inverse)) {
        dense_cholesky_invert(inverse, size);
        for (size_t i = 0; i < size; i++) {
            for (size_t j = 0; j < size; j++) {
                double weight = inverse[i * size + j] * penalty_unit(penalty, i) * penalty_unit(penalty, j);
                observed += weight * score_variance[i * (size + 1) + j];
                expected += weight * information[i * (size + 1) + j];
            }
        }
        penalty->dispersion = fmax(1, observed / expected);
    }
    free(inverse);
    return OK;
}

/* Fellner and Schall's update (Wood and Fasiolo 2017): λ = φ (rank S - λ tr(H⁻¹ S)) / αᵀ S α, for the
 * function's roughness matrix S, the curvature H, the best α and the dispersion φ. */
static double updated_strength(const Penalty *penalty, int f, const double *alpha, const double *inverse,
                               size_t size)
{
    size_t p = family_basis_size(&penalty->family);
    double roughness = 0, trace = 0;
    for (Neighbours pair = {0}; basis_next_neighbours(penalty->family.basis, &pair);) {
        size_t a = f * p + pair.a, b = f * p + pair.b;
        roughness += (alpha[a] - alpha[b]) * (alpha[a] - alpha[b]);
        trace += inverse[a * size + a] + inverse[b * size + b] - 2 * inverse[a * size + b];
    }
    return penalty->dispersion * fmax(1e-9, (double)(p - 1) - penalty->strength[f] * trace) / roughness;
}

/* The update is repeated on the quadratic model of the likelihood, which costs no evaluation. That model
 * would let a singular form flatten v and keep H, which it cannot do, so there α stays where it is. */
Status penalty_tune(Context *ctx, Penalty *penalty, const double *theta, const double *gradient,
                    const double *information, double most)
{
    size_t size = family_noise_index(&penalty->family);
    Arena scratch = {0};
    double *matrix = TAKE(ctx, &scratch, double, (size * size)), *alpha = TAKE(ctx, &scratch, double, size);
    const Penalty before = *penalty;
    double change = INFINITY;
    for (int round = 0; scratch.status == OK && change > 0.02 && round < 30 && !ctx->interrupt; round++) {
        memcpy(alpha, gradient, size * sizeof *alpha);
        penalty_value(penalty, theta, alpha);
        for (size_t i = 0; i < size; i++)
            alpha[i] *= penalty_unit(penalty, i);
        if (!factor_curvature(penalty, information, matrix))
            break;
        dense_cholesky_solve(matrix, size, alpha);
        dense_cholesky_invert(matrix, size);
        for (size_t i = 0; i < size; i++)
            alpha[i] = theta[i] / penalty_unit(penalty, i) + (penalty->family.form->stiffness ? 0 : alpha[i]);
        change = 0;
        for (int f = 0; f < penalty->family.form->functions; f++) {
            double strength = updated_strength(penalty, f, alpha, matrix, size);
            strength = fmin(fmax(strength, fmax(WEAKEST, before.strength[f] / most)),
                            fmin(STRONGEST, before.strength[f] * most));
            change = fmax(change, fabs(log(strength / penalty->strength[f])));
            penalty->strength[f] = strength;
        }
    }
    Status status = scratch.status;
    arena_free(&scratch);
    return status;
}
