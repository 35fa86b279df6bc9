#include "infer/fit/uncertainty.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "infer/fit/standard_errors.h"
#include "infer/likelihood/likelihood.h"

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

static Status measure(Context *ctx, const Fit *fit, const Data *data, Likelihood *likelihood, Arena *scratch,
                      Uncertainty *uncertainty)
{
    const Family *family = &fit->model->family;
    size_t parameters = family_parameters(family), noise = family_noise_index(family);
    double *information = TAKE(ctx, scratch, double, (parameters * parameters));
    double *gradient = TAKE(ctx, scratch, double, parameters);
    TRY(scratch->status);
    TRY(likelihood_evaluate(ctx, likelihood, fit->model->theta, &uncertainty->loglik, NULL));
    TRY(likelihood_information(ctx, likelihood, fit->model->theta, mixes_for_errors(family, data),
                               information));
    TRY(parameter_covariance(ctx, &fit->penalty, information,
                             noise + !(fit->fixed_noise || fit->noise_at_zero), uncertainty->theta));
    BetaSummary beta = likelihood_beta_summary(likelihood, uncertainty->beta);
    uncertainty->loglik += beta.cost;
    uncertainty->parameters = (double)(noise + !fit->fixed_noise) + beta.parameters -
                              penalised_parameters(&fit->penalty, uncertainty->theta, gradient);
    return OK;
}

Status fit_uncertainty(Context *ctx, const Fit *fit, const Data *data, Uncertainty *uncertainty)
{
    Likelihood *likelihood =
        likelihood_new(ctx, &fit->model->family, data, FOR_INFORMATION, model_noise(fit->model) > 0);
    if (!likelihood)
        return ctx->status;
    Arena scratch = {0};
    Status status = measure(ctx, fit, data, likelihood, &scratch, uncertainty);
    arena_free(&scratch);
    likelihood_free(likelihood);
    return status;
}
