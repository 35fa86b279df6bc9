/* Parts of a fit that its result hardly shows: approximate gradients, the graded grid, the curvature next to
 * a singular point, the sign of ω at the start, and the gradients behind its intervals. */
#include "testing.h"

#include <stdlib.h>

#include "core/dense.h"
#include "infer/fit/graded_grid.h"
#include "infer/fit/singular_sites.h"
#include "spde/convert/convert.h"
#include "spde/local.h"
#include "spde/model.h"

enum { PARAMETERS = 8, REPLICATES = 20 };

static Grid *unit_cells(Context *ctx, int nx, int ny, int nz)
{
    return grid_regular(ctx, (int[]){nx, ny, nz}, (double[]){0, 0, 0}, (double[]){nx, ny, nz});
}

/* Replicates in one cell of every `stride`. */
static Data *simulate(Context *ctx, const Family *family, const double *theta, size_t stride)
{
    Model *model = model_new(ctx, family, theta, family_parameters(family));
    Field *samples = model_sample(ctx, model, REPLICATES, 1, true);
    for (size_t n = 0; n < REPLICATES * family->grid->cells; n++)
        samples->values[n] = n % family->grid->cells % stride ? NAN : samples->values[n];
    Data *data = data_from_field(ctx, family->grid, samples);
    field_free(samples);
    model_release(model);
    return data;
}

/* Gives the estimate of the error, once it has held that against the exact gradient. */
static double approximate(const char *scheme, const double theta[PARAMETERS], size_t stride)
{
    Context ctx = {.threads = 2};
    Grid *grid = unit_cells(&ctx, 12, 11, 5);
    Family family;
    assert_int_equal(OK, family_init(&ctx, &family, grid, SA, scheme, "tensor", NULL));
    Data *data = simulate(&ctx, &family, theta, stride);
    Likelihood *likelihood = likelihood_new(&ctx, &family, data, FOR_INFORMATION, true);
    double value[2], gradient[2][PARAMETERS], information[PARAMETERS * PARAMETERS], error, actual = 0;
    assert_int_equal(OK, likelihood_evaluate(&ctx, likelihood, theta, &value[0], gradient[0], &error));
    assert_int_equal(OK, likelihood_evaluate(&ctx, likelihood, theta, &value[1], gradient[1], NULL));
    assert_true(value[0] == value[1]);
    if (error < 1e-6) /* the search divides this one by the noise's variance, however slight that is */
        assert_true(fabs(gradient[0][PARAMETERS - 1] - gradient[1][PARAMETERS - 1]) <=
                    1e-3 * fabs(gradient[1][PARAMETERS - 1]));
    assert_int_equal(OK, likelihood_information(&ctx, likelihood, theta, REPLICATES, 0, information));
    for (int i = 0; i < PARAMETERS; i++) {
        gradient[0][i] = gradient[1][i] -= gradient[0][i];
        information[i * (PARAMETERS + 1)] += RIDGE;
    }
    assert_true(dense_cholesky(information, PARAMETERS));
    dense_cholesky_solve(information, PARAMETERS, gradient[0]);
    for (int i = 0; i < PARAMETERS; i++)
        actual += gradient[0][i] * gradient[1][i];
    assert_true(isinf(error) || (actual > 0 && actual < 10 * error));
    likelihood_free(likelihood);
    data_free(data);
    grid_release(grid);
    return error;
}

static void estimates_the_error_of_single_precision(void **state)
{
    (void)state;
    const char *const schemes[] = {"conservative", "published"};
    const double log_taus[] = {4, 20, INFINITY};
    for (size_t stride = 1; stride <= 2; stride++) {
        for (size_t n = 0; n < COUNT_OF(schemes); n++) {
            for (const double *at = log_taus; at < log_taus + COUNT_OF(log_taus); at++)
                assert_true(approximate(schemes[n], (double[]){-1, 1, 0, 0, 0.3, 0, 0.2, *at}, stride) <
                            1e-6);
            assert_true(approximate(schemes[n], (double[]){-3, 4, 4, -2, 0, 0, 0, 1}, stride) < INFINITY);
        }
    }
    assert_true(isinf(approximate("conservative", (double[]){-61, -60, -60, -60, 0, 0, 0, -116}, 1)));
    assert_true(isinf(approximate("conservative", (double[]){59, 60, 60, 60, 0, 0, 0, 124}, 1)));
}

static void grades_a_grid_away_from_the_observations(void **state)
{
    (void)state;
    Context ctx = {.threads = 1};
    Grid *grid = unit_cells(&ctx, 40, 2, 1);
    const size_t cells[] = {4, 5, 16};
    for (size_t cell = 27; cell < 40; cell++)
        grid->wet[cell] = grid->wet[40 + cell] = cell == 30;
    Group group = {COUNT_OF(cells), 1, .cell = (size_t *)cells};
    double x[80] = {[4] = 1, [5] = 2, [16] = 3};
    Data *graded = data_on_graded_grid(&ctx, &(Data){grid, 1, &group, .covariates = 1, .x = x});
    const double edges[] = {0, 2, 4, 5, 6, 8, 14, 16, 17, 19, 23, 31, 40};
    assert_int_equal(COUNT_OF(edges) - 1, graded->grid->n[X]);
    assert_memory_equal(edges, graded->grid->edges[X], sizeof edges);
    assert_int_equal(2 * (COUNT_OF(edges) - 2), graded->grid->wet_cells);
    for (size_t n = 0; n < COUNT_OF(cells); n++) {
        size_t cell = graded->group->cell[n];
        assert_true(grid_centre(graded->grid, X, (int)cell) == grid_centre(grid, X, (int)cells[n]));
        assert_true(graded->x[cell] == x[cells[n]]);
    }
    data_free(graded);
    grid_release(grid);
}

/* Summed over the coefficients of vx, where v is nearly vertical everywhere. */
static double singular_curvature(const char *scheme, size_t land)
{
    enum { BASIS = 2, SIZE = 7 * BASIS + 1 };
    Context ctx = {.threads = 1};
    Grid *grid = unit_cells(&ctx, 4, 3, 3);
    for (size_t cell = 0; cell < land; cell++)
        grid->wet[cell] = 0;
    Family family;
    assert_int_equal(OK, grid_finish(&ctx, grid));
    assert_int_equal(OK, family_init(&ctx, &family, grid, NA, scheme, "vectors", (int[]){BASIS, 1, 1}));
    double theta[SIZE] = {0, 0, 0, 0, 0.01, 0.01, 0, 0, 1, 1, 1, 1, 0, 0, 4}, unit[SIZE], sum = 0;
    double curvature[SIZE * SIZE] = {0};
    for (int i = 0; i < SIZE; i++)
        unit[i] = 1;
    Data *data = simulate(&ctx, &family, theta, 1);
    Likelihood *likelihood = likelihood_new(&ctx, &family, data, FOR_GRADIENT, true);
    Arena arena = {0};
    SingularSites sites;
    assert_int_equal(OK, singular_sites_init(&ctx, &arena, likelihood, data, unit, false, &sites));
    singular_sites_find(&sites, theta);
    singular_sites_add_curvature(&sites, theta, false, curvature);
    for (int n = 0; n < BASIS * BASIS; n++)
        sum += curvature[(VX * BASIS + n / BASIS) * SIZE + VX * BASIS + n % BASIS];
    arena_free(&arena);
    likelihood_free(likelihood);
    data_free(data);
    grid_release(grid);
    return sum;
}

static void adds_the_same_curvature_for_each_wet_cell_in_either_scheme(void **state)
{
    (void)state;
    double each = singular_curvature("conservative", 0) / 36;
    assert_true(each > 0);
    assert_close(36, singular_curvature("published", 0) / each, 1e-9);
    assert_close(30, singular_curvature("published", 6) / each, 1e-9);
}

static void gives_omega_one_sign_where_a_match_has_two(void **state)
{
    (void)state;
    enum { BASIS = 4, SIZE = 7 * BASIS + 1 };
    Context ctx = {.threads = 1};
    Grid *grid = unit_cells(&ctx, 12, 2, 2);
    Family vectors, tensors;
    assert_int_equal(OK, family_init(&ctx, &vectors, grid, NA, NULL, "vectors", (int[]){BASIS, 1, 1}));
    assert_int_equal(OK, family_init(&ctx, &tensors, grid, NA, NULL, "tensor", (int[]){BASIS, 1, 1}));
    double truth[SIZE] = {0}, tensor[SIZE], theta[SIZE];
    for (int b = 0; b < BASIS; b++) {
        truth[VX * BASIS + b] = 3;
        truth[RHO2 * BASIS + b] = 1 + 0.1 * b;
    }
    assert_int_equal(OK, family_convert(&ctx, &vectors, truth, &tensors, NULL, tensor));
    const double starts[][BASIS] = {{1.5, 1, 1, 1.5}, {-1.5, -1, 1, 1.5}};
    for (int turned = 0; turned < 2; turned++) {
        bool found;
        for (int i = 0; i < SIZE; i++)
            theta[i] = i / BASIS == RHO2 ? starts[turned][i % BASIS] : truth[i];
        assert_int_equal(OK, family_convert_aligned(&ctx, &tensors, tensor, &vectors, NULL, theta, &found));
        assert_int_equal(turned, found);
        for (int i = RHO2 * BASIS; found && i < SIZE - 1; i++)
            assert_close(truth[i], theta[i] * copysign(1, theta[SIZE - 2]), 0.02);
    }
    grid_release(grid);
}

/* The logarithm of the range along an axis, or for AXES of the sd. */
static double log_summary(const Family *family, const double *theta, const double point[AXES], int which)
{
    double coefficients[COEFFICIENTS];
    family_coefficients(family, theta, point, coefficients);
    Local local = local_summary(family->grid, coefficients);
    return log(which < AXES ? local.range[which] : sqrt(local.variance));
}

static void check_local_gradients(int ny, int nz, const char *form)
{
    enum { SIZE = 2 * MAX_FUNCTIONS + 1 };
    const double point[AXES] = {1.7, 0.5, 0.5}, step = 1e-5;
    Context ctx = {.threads = 1};
    Grid *grid = unit_cells(&ctx, 6, ny, nz);
    Family family;
    assert_int_equal(OK, family_init(&ctx, &family, grid, NA, NULL, form, (int[]){2, 1, 1}));
    double theta[SIZE], gradient[SIZE], coefficients[COEFFICIENTS];
    for (int i = 0; i < SIZE; i++)
        theta[i] = 0.3 + 0.5 * sin(i);
    family_coefficients(&family, theta, point, coefficients);
    LocalGradients local = local_log_gradients(grid, coefficients);
    for (int which = 0; which <= AXES; which++) {
        family_gradient(&family, theta, point, which < AXES ? local.range[which] : local.sd, gradient);
        for (int i = 0; i < SIZE; i++) {
            theta[i] += step;
            double above = log_summary(&family, theta, point, which);
            theta[i] -= 2 * step;
            double below = log_summary(&family, theta, point, which);
            theta[i] += step;
            assert_close((above - below) / (2 * step), gradient[i], 1e-8);
        }
    }
    grid_release(grid);
}

static void differentiates_the_ranges_and_the_sd_in_each_dimension(void **state)
{
    (void)state;
    for (int flat = 0; flat < 4; flat++) {
        check_local_gradients(flat & 1 ? 1 : 5, flat & 2 ? 1 : 4, "tensor");
        check_local_gradients(flat & 1 ? 1 : 5, flat & 2 ? 1 : 4, NULL);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(estimates_the_error_of_single_precision),
        cmocka_unit_test(grades_a_grid_away_from_the_observations),
        cmocka_unit_test(adds_the_same_curvature_for_each_wet_cell_in_either_scheme),
        cmocka_unit_test(gives_omega_one_sign_where_a_match_has_two),
        cmocka_unit_test(differentiates_the_ranges_and_the_sd_in_each_dimension),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
