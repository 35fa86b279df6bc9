#include "infer/fit/standard_errors.h"

#include <math.h>
#include <stdlib.h>

#include "core/dense.h"
#include "infer/likelihood/likelihood.h"

/* The error of one mix grows with the parameters for each observation in it. */
static size_t mixes_for(const Family *family, const Data *data, double observations_per_parameter,
                        double least, double most)
{
    double observations = (double)data->values / (double)data->replicates;
    return (size_t)fmin(most, fmax(least, ceil(observations_per_parameter *
                                               (double)family_parameters(family) / observations)));
}

size_t mixes_for_search(const Family *family, const Data *data)
{
    return family->kind == NA ? mixes_for(family, data, 15, 1, 8) : mixes_for(family, data, 100, 2, 8);
}

size_t mixes_for_errors(const Family *family, const Data *data)
{
    return family->kind == NA ? mixes_for(family, data, 100, 4, 24) : mixes_for(family, data, 1000, 12, 32);
}

Status parameter_covariance(Context *ctx, const Penalty *penalty, const double *information, size_t size,
                            double *covariance)
{
    size_t parameters = family_parameters(&penalty->family);
    double *matrix = NEW(ctx, double, (size * size));
    if (!matrix)
        return NO_MEMORY;
    bool definite = false;
    for (int digits = 12; !definite && digits >= 6; digits -= 2) { /* a singular matrix needs a ridge */
        penalty_curvature(penalty, information, size, matrix);
        for (size_t i = 0; i < size; i++)
            matrix[i * size + i] += pow(10, -digits) * (1 + fabs(matrix[i * size + i]));
        definite = dense_cholesky(matrix, size);
    }
    if (definite)
        dense_cholesky_invert(matrix, size);
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++)
            covariance[i * parameters + j] =
                definite ? matrix[i * size + j] * penalty_unit(penalty, i) * penalty_unit(penalty, j)
                         : INFINITY;
    free(matrix);
    return OK;
}

Status standard_errors(Context *ctx, const Penalty *penalty, const double *information, size_t size,
                       double *errors)
{
    size_t parameters = family_parameters(&penalty->family);
    double *covariance = NEW(ctx, double, (parameters * parameters));
    Status status =
        covariance ? parameter_covariance(ctx, penalty, information, size, covariance) : NO_MEMORY;
    for (size_t i = 0; status == OK && i < size; i++)
        errors[i] = sqrt(covariance[i * parameters + i]);
    free(covariance);
    return status;
}

Status model_standard_errors(Context *ctx, const Model *model, const Data *data, double *errors)
{
    const Family *family = &model->family;
    size_t parameters = family_parameters(family);
    bool noisy = model_noise(model) > 0;
    double point[AXES], typical[COEFFICIENTS];
    grid_cell_centre(family->grid, data->group->cell[data->group->count / 2], point);
    family_coefficients(family, model->theta, point, typical);
    Penalty none = penalty_make(family, 0, typical);

    Likelihood *likelihood = likelihood_new(ctx, family, data, FOR_INFORMATION, noisy);
    double *information = likelihood ? NEW(ctx, double, (parameters * parameters)) : NULL;
    Status status = information ? likelihood_information(ctx, likelihood, model->theta,
                                                         mixes_for_errors(family, data), 0, information)
                                : NO_MEMORY;
    errors[family_noise_index(family)] = 0;
    if (status == OK)
        status = standard_errors(ctx, &none, information, family_noise_index(family) + noisy, errors);
    likelihood_free(likelihood);
    free(information);
    return status;
}
