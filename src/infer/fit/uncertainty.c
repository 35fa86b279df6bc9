#include "infer/fit/uncertainty.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "infer/fit/standard_errors.h"
#include "infer/likelihood/likelihood.h"

/* The information on log τ vanishes with the noise. So it is taken where the noise has at least this share of
 * a cell's variance given its neighbours: enough to outweigh rounding, and too little to change the rest. */
#define LEAST_NOISE 1e-3

/* With the covariance C and the penalty's curvature S, the penalty takes away tr(C S) parameters. Row i of C
 * S is the penalty's gradient at row i of C. */
static double penalised_parameters(const Penalty *penalty, const double *covariance, double *gradient)
{
    size_t parameters = family_parameters(&penalty->family);
    double trace = 0;
    for (size_t i = 0; i < parameters; i++) {
        gradient[i] = 0;
        penalty_value(penalty, covariance + i * parameters, gradient);
        trace -= gradient[i];
    }
    return trace;
}

static void allow_for_correlated_frames(const Fit *fit, Uncertainty *uncertainty)
{
    int p = (int)family_parameters(&fit->model->family), q = (int)fit->covariates;
    cblas_dscal(p * p, fit->diagnostics.theta_inflation, uncertainty->theta, 1);
    cblas_dscal(q * q, fit->diagnostics.beta_inflation, uncertainty->beta, 1);
    cblas_dscal(q * p, fit->diagnostics.beta_inflation, uncertainty->beta_gradients, 1);
    uncertainty->noise_se *= sqrt(fit->diagnostics.theta_inflation);
}

static Status measure(Context *ctx, const Fit *fit, const Data *data, Likelihood *likelihood, Arena *scratch,
                      Uncertainty *uncertainty)
{
    const Family *family = &fit->model->family;
    size_t parameters = family_parameters(family), noise = family_noise_index(family);
    size_t estimated = noise + !fit->fixed_noise;
    double *information = TAKE(ctx, scratch, double, (parameters * parameters));
    double *theta = TAKE(ctx, scratch, double, parameters),
           *gradient = TAKE(ctx, scratch, double, parameters);
    TRY(scratch->status);
    memcpy(theta, fit->model->theta, parameters * sizeof *theta);
    TRY(likelihood_evaluate(ctx, likelihood, theta, &uncertainty->loglik, NULL, NULL));
    BetaSummary beta = likelihood_beta_summary(likelihood, uncertainty->beta);
    uncertainty->loglik += beta.cost;

    if (!fit->fixed_noise)
        theta[noise] = fmin(theta[noise], log(likelihood_mean_precision(likelihood) / LEAST_NOISE));
    TRY(likelihood_information(ctx, likelihood, theta, mixes_for_errors(family, data), 0, information));
    TRY(parameter_covariance(ctx, &fit->penalty, information, estimated, uncertainty->theta));
    uncertainty->noise_se = exp(-theta[noise]) * sqrt(uncertainty->theta[noise * (parameters + 1)]);
    uncertainty->parameters = (double)estimated + beta.parameters -
                              penalised_parameters(&fit->penalty, uncertainty->theta, gradient);
    for (size_t c = 0; c < data->covariates; c++)
        TRY(likelihood_beta_variance_gradient(ctx, likelihood, uncertainty->beta, c,
                                              uncertainty->beta_gradients + c * parameters));
    allow_for_correlated_frames(fit, uncertainty);
    return OK;
}

Status fit_uncertainty(Context *ctx, const Fit *fit, const Data *data, Uncertainty *uncertainty)
{
    Likelihood *likelihood = likelihood_new(ctx, &fit->model->family, data, FOR_INFORMATION,
                                            !fit->fixed_noise || model_noise(fit->model) > 0);
    if (!likelihood)
        return ctx->status;
    Arena scratch = {0};
    Status status = measure(ctx, fit, data, likelihood, &scratch, uncertainty);
    arena_free(&scratch);
    likelihood_free(likelihood);
    return status;
}
