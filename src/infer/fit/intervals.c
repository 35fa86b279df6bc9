/* An interval is symmetric in log(v + offset), for the power v of the quantity in which the likelihood stays
 * regular down to 0. So it is logarithmic where the data say much, and still has a useful end where the
 * estimate is at a limit. */
#include "infer/fit/intervals.h"

#include <cblas.h>
#include <string.h>

#include "infer/likelihood/likelihood.h"
#include "spde/local.h"

/* The offset of a squared range, in squared cell widths. The correlation then falls by e in half a cell, and
 * shorter ranges look much alike on the grid. */
#define RANGE_OFFSET 2.25

/* A range of so many times the grid's extent is as good as infinite. */
#define LONGEST_RANGE 1000

/* The offset of the other quantities, in standard errors. It keeps the coverage at the limit near its level.
 */
#define ERRORS_OFFSET 3

/* With fewer degrees of freedom neither Satterthwaite's approximation nor the series for t holds. */
#define LEAST_FREEDOM 3

typedef struct {
    const Model *model;
    const Uncertainty *uncertainty;
    double z;         /* the normal quantile of the level */
    double *gradient; /* scratch space like θ */
    Arena arena;
} Work;

/* That of a function of θ with this gradient. */
static double standard_error(const Work *work, const double *gradient)
{
    int p = (int)family_parameters(&work->model->family);
    double variance = 0;
    for (int i = 0; i < p; i++)
        variance += gradient[i] * cblas_ddot(p, work->uncertainty->theta + (size_t)i * p, 1, gradient, 1);
    return variance >= 0 ? sqrt(variance) : INFINITY;
}

/* For v = estimate^power, which has the standard error `se`. */
static ConfidenceInterval interval(double estimate, double power, double se, double offset, double z)
{
    if (se == 0)
        return (ConfidenceInterval){estimate, estimate, estimate};
    if (isinf(se))
        return (ConfidenceInterval){estimate, 0, INFINITY};
    double shifted = pow(estimate, power) + offset;
    double first = pow(fmax(0, shifted * exp(-z * se / shifted) - offset), 1 / power);
    double second = pow(fmax(0, shifted * exp(z * se / shifted) - offset), 1 / power);
    return (ConfidenceInterval){estimate, fmin(first, second), fmax(first, second)};
}

/* This and the next take the gradient of the logarithm from work->gradient. */
static ConfidenceInterval range_interval(const Work *work, int axis, double range)
{
    const Grid *grid = work->model->family.grid;
    double se = grid->n[axis] > 1 ? 2 * range * range * standard_error(work, work->gradient) : INFINITY;
    ConfidenceInterval found =
        interval(range, 2, se, RANGE_OFFSET * pow(grid_mean_width(grid, axis), 2), work->z);
    if (found.high > LONGEST_RANGE * grid_extent(grid, axis))
        found.high = INFINITY;
    return found;
}

/* In open water sd⁻⁴ is κ² det H, but for a factor. */
static ConfidenceInterval sd_interval(const Work *work, double sd)
{
    double se = 4 * pow(sd, -4) * standard_error(work, work->gradient);
    return interval(sd, -4, se, ERRORS_OFFSET * se, work->z);
}

static void local_intervals(const Work *work, const double point[AXES], FitIntervals *intervals)
{
    const Family *family = &work->model->family;
    double coefficients[COEFFICIENTS];
    family_coefficients(family, work->model->theta, point, coefficients);
    Local local = local_summary(family->grid, coefficients);
    LocalGradients gradients = local_log_gradients(family->grid, coefficients);
    for (int axis = 0; axis < AXES; axis++) {
        family_gradient(family, work->model->theta, point, gradients.range[axis], work->gradient);
        intervals->range[axis] = range_interval(work, axis, local.range[axis]);
    }
    family_gradient(family, work->model->theta, point, gradients.sd, work->gradient);
    intervals->sd = sd_interval(work, sqrt(local.variance));
}

/* A value of 0 in the cell, without noise, has the log-likelihood -log(sd √(2π)). */
static Status exact_sd_interval(Context *ctx, Work *work, size_t cell, ConfidenceInterval *found)
{
    const Family *family = &work->model->family;
    double loglik = 0, *theta = TAKE(ctx, &work->arena, double, family_parameters(family));
    TRY(work->arena.status);
    memcpy(theta, work->model->theta, family_noise_index(family) * sizeof *theta);
    theta[family_noise_index(family)] = INFINITY;
    Group group = {.count = 1, .replicates = 1, .cell = &cell, .frame = &(size_t){0}, .values = &(double){0}};
    Data zero = {family->grid,    .groups = 1, .group = &group,
                 .replicates = 1, .values = 1, .beta_variance = INFINITY};
    Likelihood *likelihood = likelihood_new(ctx, family, &zero, FOR_GRADIENT, false);
    Status status =
        likelihood ? likelihood_evaluate(ctx, likelihood, theta, &loglik, work->gradient, NULL) : ctx->status;
    likelihood_free(likelihood);
    *found = sd_interval(work, exp(-loglik) / sqrt(2 * M_PI));
    return status;
}

/* The quantile of Student's t that matches the normal's z, by Fisher's series. */
static double student_quantile(double z, double freedom)
{
    return z + (pow(z, 3) + z) / (4 * freedom) +
           (5 * pow(z, 5) + 16 * pow(z, 3) + 3 * z) / (96 * pow(freedom, 2)) +
           (3 * pow(z, 7) + 19 * pow(z, 5) + 17 * pow(z, 3) - 15 * z) / (384 * pow(freedom, 3));
}

/* A coefficient's variance is itself estimated, so it takes t with Satterthwaite's degrees of freedom. */
static Status beta_intervals(Context *ctx, Work *work, const Data *data, const double *beta,
                             ConfidenceInterval *found)
{
    size_t p = family_parameters(&work->model->family), q = data->covariates;
    bool *undetermined = TAKE(ctx, &work->arena, bool, q);
    TRY(work->arena.status);
    if (isinf(data->beta_variance))
        TRY(design_find_collinear(ctx, data, undetermined));
    for (size_t c = 0; c < q; c++) {
        double variance = work->uncertainty->beta[c * q + c];
        double se = standard_error(work, work->uncertainty->beta_gradients + c * p);
        double t = student_quantile(work->z, fmax(LEAST_FREEDOM, 2 * pow(variance / se, 2)));
        double half = undetermined[c] ? INFINITY : t * sqrt(variance);
        found[c] = (ConfidenceInterval){beta[c], beta[c] - half, beta[c] + half};
    }
    return OK;
}

static Status find_intervals(Context *ctx, Work *work, const Fit *fit, const Data *data,
                             const double point[AXES], FitIntervals *intervals)
{
    int index[AXES];
    double noise_se = work->uncertainty->noise_se;
    work->gradient = TAKE(ctx, &work->arena, double, family_parameters(&fit->model->family));
    TRY(work->arena.status);
    local_intervals(work, point, intervals);
    intervals->noise = interval(model_noise(fit->model), 2, noise_se, ERRORS_OFFSET * noise_se, work->z);
    grid_locate(data->grid, point, index);
    TRY(exact_sd_interval(ctx, work, grid_cell(data->grid, index), &intervals->exact_sd));
    return beta_intervals(ctx, work, data, fit->beta, intervals->beta);
}

Status fit_intervals(Context *ctx, const Fit *fit, const Data *data, const Uncertainty *uncertainty,
                     const double point[AXES], double z, FitIntervals *intervals)
{
    Work work = {fit->model, uncertainty, .z = z};
    Status status = find_intervals(ctx, &work, fit, data, point, intervals);
    arena_free(&work.arena);
    return status;
}
