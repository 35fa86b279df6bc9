/* In unbounded space the field has the semivariance  noise² + variance (1 - exp(-√(hᵀ exp(-S) h))),  h being
 * an offset in cells. That is fitted to the mean squared differences at small offsets. */
#include "infer/fit/guess.h"

#include <math.h>
#include <nlopt.h>
#include <string.h>

#include "core/dense.h"

enum { MOST_ORIGINS = 3000, MOST_REPLICATES = 24, WIDEST = 14, SHARE = SYMMETRIC_ENTRIES, UNKNOWNS };

typedef struct {
    int offset[AXES];
    double pairs, squares;
} Lag;

typedef struct {
    size_t count;
    Lag *lag;
    double mean_square;
} Variogram;

/* β by ordinary least squares. */
static Status regress(Context *ctx, const Data *data, Arena *arena, double *beta)
{
    size_t q = data->covariates;
    double *normal = TAKE(ctx, arena, double, (q * q));
    TRY(arena->status);
    for (const Group *group = data->group; group < data->group + data->groups; group++) {
        for (size_t n = 0; n < group->count; n++) {
            const double *x = data->x + group->cell[n] * q;
            for (size_t a = 0; a < q; a++) {
                for (size_t replicate = 0; replicate < group->replicates; replicate++)
                    beta[a] += x[a] * group->values[n * group->replicates + replicate];
                for (size_t b = 0; b <= a; b++)
                    normal[a * q + b] += (double)group->replicates * x[a] * x[b];
            }
        }
    }
    for (size_t a = 0; a < q; a++) /* in case they are collinear */
        normal[a * q + a] = normal[a * q + a] > 0 ? normal[a * q + a] * (1 + 1e-13) : 1;
    if (dense_cholesky(normal, q))
        dense_cholesky_solve(normal, q, beta);
    else
        memset(beta, 0, q * sizeof *beta);
    return OK;
}

static Status check_variation(Context *ctx, const Data *data, const double *beta, double *mean_square)
{
    double spread = 0, size = 0;
    *mean_square = 0;
    for (const Group *group = data->group; group < data->group + data->groups; group++) {
        double first_trend = data_trend(data, group->cell[0], beta);
        for (size_t n = 0; n < group->count; n++) {
            double trend = data_trend(data, group->cell[n], beta);
            for (size_t replicate = 0; replicate < group->replicates; replicate++) {
                double value = group->values[n * group->replicates + replicate];
                spread = fmax(spread, fabs(value - trend - (group->values[replicate] - first_trend)));
                size = fmax(size, fabs(value));
                *mean_square += (value - trend) * (value - trend) / (double)data->values;
            }
        }
    }
    if (data->values == data->replicates)
        return fail(ctx, BAD_INPUT, "the data have one value a frame, which says nothing of a spatial model");
    if (size == 0)
        return fail(ctx, BAD_INPUT,
                    "the data are constant at 0, so there is nothing to fit. The innovations of ar1 need "
                    "three frames or more, which must differ");
    if (!(spread > 1e-11 * size))
        return fail(ctx, BAD_INPUT, "the data are constant in space%s, so there is nothing to fit",
                    data->covariates ? " once the covariates are taken out" : "");
    if (*mean_square < data->rounding * data->rounding)
        return fail(ctx, BAD_INPUT,
                    "the data vary by %.2g, less than their rounding error of %.2g, so there is nothing to "
                    "fit. If they "
                    "are not rounded, say so with :label{resolution = 0}",
                    sqrt(*mean_square), data->rounding);
    if (!(*mean_square > 1e-100 && *mean_square < 1e100))
        return fail(ctx, BAD_INPUT, "the data are of the order of %.0e; rescale them", size);
    return OK;
}

/* Half of the offsets in a window that is wide enough to hold some pairs. */
static Status list_lags(Context *ctx, const Data *data, Arena *arena, Variogram *variogram)
{
    double sparseness = (double)data->grid->wet_cells * (double)data->replicates / (double)data->values;
    int half_width[AXES], width[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        half_width[axis] = (int)fmin(data->grid->n[axis] - 1, fmin(WIDEST, 1 + 2 * cbrt(sparseness)));
        width[axis] = 2 * half_width[axis] + 1;
    }
    int window = width[X] * width[Y] * width[Z];
    variogram->count = (size_t)window / 2;
    variogram->lag = TAKE(ctx, arena, Lag, variogram->count);
    TRY(arena->status);
    for (int n = 0; n < window / 2; n++)
        variogram->lag[n] =
            (Lag){.offset = {n % width[X] - half_width[X], n / width[X] % width[Y] - half_width[Y],
                             n / width[X] / width[Y] - half_width[Z]}};
    return OK;
}

/* `row_of` gives 1 + the observation in each cell, or 0. */
static void add_pairs(const Data *data, const Group *group, const double *beta, const size_t *row_of,
                      size_t origin, Variogram *variogram)
{
    const Grid *grid = data->grid;
    size_t r = group->replicates;
    /* Every replicate is read, since one storm can hold most of a sum, but only so many count as evidence. */
    double weight = fmin(1, MOST_REPLICATES / (double)r);
    int index[AXES], other[AXES];
    grid_index(grid, group->cell[origin], index);
    for (Lag *lag = variogram->lag; lag < variogram->lag + variogram->count; lag++) {
        bool inside = true;
        for (int axis = 0; axis < AXES; axis++) {
            other[axis] = index[axis] + lag->offset[axis];
            inside = inside && other[axis] >= 0 && other[axis] < grid->n[axis];
        }
        size_t row = inside ? row_of[grid_cell(grid, other)] : 0;
        if (row-- == 0)
            continue;
        double trend = data_trend(data, group->cell[origin], beta) - data_trend(data, group->cell[row], beta);
        double squares = 0;
        for (size_t n = 0; n < r; n++) {
            double difference = group->values[origin * r + n] - group->values[row * r + n] - trend;
            squares += difference * difference;
        }
        lag->squares += weight * squares;
        lag->pairs += weight * (double)r;
    }
}

static Status measure(Context *ctx, const Data *data, Arena *arena, Variogram *variogram)
{
    double *beta = TAKE(ctx, arena, double, data->covariates);
    size_t *row_of = TAKE(ctx, arena, size_t, data->grid->cells);
    TRY(arena->status);
    if (data->covariates)
        TRY(regress(ctx, data, arena, beta));
    TRY(check_variation(ctx, data, beta, &variogram->mean_square));
    TRY(list_lags(ctx, data, arena, variogram));
    for (const Group *group = data->group; group < data->group + data->groups; group++) {
        size_t origins = (size_t)fmin((double)group->count, fmax(200, MOST_ORIGINS / (double)data->groups));
        for (size_t n = 0; n < group->count; n++)
            row_of[group->cell[n]] = n + 1;
        for (size_t n = 0; n < origins; n++) { /* the golden ratio spreads them with no stride to alias */
            size_t spread = (size_t)(fmod((double)n * 0.6180339887498949, 1) * (double)group->count);
            add_pairs(data, group, beta, row_of, origins == group->count ? n : spread, variogram);
        }
        for (size_t n = 0; n < group->count; n++)
            row_of[group->cell[n]] = 0;
    }
    return OK;
}

static double exp_of_negative(double x)
{
    return exp(-x);
}

/* The Gaussian deviance of the differences, near ones counting most, and a vague prior for what they leave
 * open: decay lengths of some two cells, and a tenth of the variance in noise. */
// NOLINTNEXTLINE(readability-non-const-parameter): the signature is NLopt's
static double deviance(unsigned count, const double *x, double *gradient, void *shared)
{
    (void)count, (void)gradient;
    const Variogram *variogram = shared;
    double metric[SYMMETRIC_ENTRIES], share = 1 / (1 + exp(-x[SHARE])), sum = pow((x[SHARE] + 2) / 1.5, 2);
    Eigen eigen = symmetric_eigen(x);
    symmetric_function(&eigen, exp_of_negative, metric);
    for (int entry = 0; entry < SYMMETRIC_ENTRIES; entry++)
        sum += entry < AXES ? pow((x[entry] - 1.5) / 2, 2) : pow(x[entry] / 0.7, 2);
    for (const Lag *lag = variogram->lag; lag < variogram->lag + variogram->count; lag++) {
        if (lag->pairs == 0)
            continue;
        double distance2 = 0, cells2 = 0;
        for (int entry = 0; entry < SYMMETRIC_ENTRIES; entry++) {
            double product = lag->offset[entry_row(entry)] * lag->offset[entry_column(entry)];
            distance2 += (entry < AXES ? 1 : 2) * metric[entry] * product;
            cells2 += entry < AXES ? product : 0;
        }
        /* Single precision makes the search the same whatever the data's units. */
        double observed = (float)(lag->squares / (2 * lag->pairs * variogram->mean_square));
        double expected = share - (1 - share) * expm1(-sqrt(fmax(distance2, 0)));
        sum += lag->pairs / cells2 * (log(expected) + observed / expected);
    }
    return sum;
}

static Status match(Context *ctx, Variogram *variogram, double x[UNKNOWNS])
{
    static const double low[UNKNOWNS] = {-3, -3, -3, -2, -2, -2, -25},
                        high[UNKNOWNS] = {30, 30, 30, 2, 2, 2, 2};
    nlopt_opt search = nlopt_create(NLOPT_LN_BOBYQA, UNKNOWNS);
    if (!search)
        return fail(ctx, NO_MEMORY, "out of memory for the optimiser");
    double least;
    nlopt_set_min_objective(search, deviance, variogram);
    nlopt_set_lower_bounds(search, low);
    nlopt_set_upper_bounds(search, high);
    nlopt_set_initial_step1(search, 1);
    nlopt_set_xtol_abs1(search, 0.01);
    nlopt_set_maxeval(search, 500);
    nlopt_optimize(search, x, &least); /* wherever it stops is good enough to start from */
    nlopt_destroy(search);
    return OK;
}

/* With decay lengths l_d, H = κ² diag(l_d²) and the variance is 1/(8π κ⁴ l_x l_y l_z). The box amends that
 * twice. Along an axis that is short beside the offsets, in decay lengths, the field has a dimension less
 * to spread in. And the box's mean alone has the variance 1/(κ⁴ volume), which bounds κ² but not H. */
static void interpret(const Grid *grid, double mean_square, const double x[UNKNOWNS], Guess *guess)
{
    double share = 1 / (1 + exp(-x[SHARE])), variance = mean_square * (1 - share), offset = 0;
    for (int axis = 0; axis < AXES; axis++)
        if (grid->n[axis] > 1)
            offset = fmin(1, fmax(offset, exp(-x[axis] / 2)));
    offset = offset > 0 ? offset : 1;

    double values[MAX_FUNCTIONS], width[AXES], spread = 8 * M_PI, volume = 1;
    /* No tilt towards an axis of one cell. The gradient in it is then 0 for good, whereas from any other
     * start NA would evade its penalty through that axis, and never converge. */
    for (int entry = AXES; entry < SYMMETRIC_ENTRIES; entry++)
        values[1 + entry] = grid->n[entry_row(entry)] > 1 && grid->n[entry_column(entry)] > 1 ? x[entry] : 0;
    for (int axis = 0; axis < AXES; axis++) {
        double length = grid->n[axis] > 1 ? exp(x[axis] / 2) : 1 / offset;
        values[1 + axis] = 2 * log(length);
        width[axis] = grid_mean_width(grid, axis);
        spread *= width[axis] * length / (1 + offset * length / grid->n[axis]);
        volume *= grid_extent(grid, axis);
    }
    for (int axis = 0; axis < AXES; axis++)
        values[1 + axis] -= log(variance * spread) / 2;
    values[0] = -log(variance * fmin(spread, volume)) / 2;
    tensor_form.evaluate(values, width, guess->coefficients, NULL);
    /* The grid smooths the field, which hides some noise from the variogram. */
    guess->noise_variance = mean_square * (share + 0.03 * offset);
}

Status guess_from_data(Context *ctx, const Data *data, Guess *guess)
{
    Arena arena = {0};
    Variogram variogram = {0};
    double x[UNKNOWNS] = {1.5, 1.5, 1.5, 0, 0, 0, -2};
    Status status = measure(ctx, data, &arena, &variogram);
    if (status == OK)
        status = match(ctx, &variogram, x);
    if (status == OK)
        interpret(data->grid, variogram.mean_square, x, guess);
    arena_free(&arena);
    return status;
}
