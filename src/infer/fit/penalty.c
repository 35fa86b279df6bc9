#include "infer/fit/penalty.h"

Penalty penalty_make(const Family *family, double strength, const double typical[COEFFICIENTS])
{
    Penalty penalty = {.family = *family, .strength = strength};
    for (int f = 0; f < MAX_FUNCTIONS; f++)
        penalty.unit[f] = 1;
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
        double weight = penalty->strength / (penalty->unit[f] * penalty->unit[f]);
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
        basis_add_roughness(family->basis, penalty->strength, curvature + f * p * (size + 1), size);
}
