/* The learner's gradient against finite differences, and a covariance too large to keep whole. */
#include "testing.h"

#include <stdlib.h>

#include "infer/belief/learn.h"
#include "infer/prior/forecast.h"
#include "infer/prior/survey.h"

static Context context;

static Field *wavy_frames(Grid *grid, size_t frames)
{
    Field *field = field_new(&context, grid, frames);
    assert_int_equal(OK, field_add_times(&context, field));
    for (size_t frame = 0; frame < frames; frame++) {
        field->times[frame] = 3600.0 * (double)frame;
        for (size_t cell = 0; cell < grid->cells; cell++)
            field_frame(field, frame)[cell] = 30 + sin(0.05 * (double)(cell * (2 + frame)));
    }
    return field;
}

/* It has every term, a mean that moves and a covariate. */
static Prior *whole_prior(const int cells[AXES])
{
    Grid *grid = grid_regular(&context, cells, (double[]){0, 0, 0}, (double[]){cells[X], cells[Y], cells[Z]});
    Field *frames = wavy_frames(grid, 4), *covariate = wavy_frames(grid, 1);
    Family family;
    assert_int_equal(OK, family_init(&context, &family, grid, SI, "conservative", NULL, NULL));
    Model *model = model_new(&context, &family, (double[]){-1, 0, 2}, 3);
    PriorParts parts = {frames, 1,   (const Field *[]){covariate}, 0.01,
                        frames, 0.4, .memory_source = MEMORY_FOUND};
    Prior *prior = prior_of_forecast(&context, model, &parts);
    assert_non_null(prior);
    model_release(model);
    field_free(frames);
    field_free(covariate);
    grid_release(grid);
    return prior;
}

/* Its grid has a wall of land, which ways must go around. */
static Prior *survey_prior(void)
{
    Grid *open = grid_regular(&context, (int[]){6, 5, 4}, (double[]){0, 0, 0}, (double[]){6, 5, 4});
    Grid *grid = grid_copy(&context, open, open);
    for (size_t cell = 0; cell < grid->cells; cell++)
        grid->wet[cell] = cell / 4 % 6 != 2 || cell / 24 == 4;
    assert_int_equal(OK, grid_finish(&context, grid));
    Prior *prior =
        prior_of_survey(&context, grid, (Survey){2, (LevelMoments[]){{0, 30, 1}, {1, 31, 0.5}}, 3, 4000});
    assert_non_null(prior);
    grid_release(open);
    grid_release(grid);
    return prior;
}

static void check_gradient(Prior *prior, size_t fixed)
{
    enum { COUNT = 330, MOST_PARAMETERS = 20 }; /* which makes several subsets */
    Arena arena = {0};
    Random random = random_stream(1, RANDOM_NOISE, 0);
    Observations observed = {COUNT, TAKE(&context, &arena, Observation, COUNT)};
    for (size_t n = 0; n < COUNT; n++)
        observed.at[n] = (Observation){
            point_of_cell(prior->lattice, prior->lattice->cell[random_below(&random, prior->lattice->nodes)],
                          40.0 * (double)n),
            31 + random_normal(&random), 0.2 + random_uniform(&random), .noise_is_given = n % 3 == 0};
    Points points = observations_points(&context, observed, &arena);
    Kernel kernel;
    assert_int_equal(OK, kernel_init(&context, prior, &arena, &kernel));
    assert_int_equal(OK, prior_prepare(&context, prior, points, &points));
    kernel_centre_on(&kernel, points);
    for (size_t p = 0; p < prior->parameters; p++)
        kernel.value[p] *= exp(0.3 * prior->parameter[p].sd * random_normal(&random));

    double value[2], gradient[MOST_PARAMETERS], unused[MOST_PARAMETERS], step = 1e-5;
    size_t learnt = 0;
    assert_int_equal(OK, learning_objective(&context, &kernel, observed, value, gradient));
    for (size_t p = 0; p < prior->parameters; p++) {
        double middle = kernel.value[p];
        if (prior->parameter[p].sd == 0)
            continue;
        for (int side = 0; side < 2; side++) {
            kernel.value[p] = middle * exp(side ? step : -step);
            assert_int_equal(OK, learning_objective(&context, &kernel, observed, &value[side], unused));
        }
        kernel.value[p] = middle;
        assert_close((value[1] - value[0]) / (2 * step), gradient[p], 1e-6);
        learnt += gradient[p] != 0;
    }
    assert_int_equal(prior->parameters - fixed, learnt);
    arena_free(&arena);
    prior_release(prior);
}

static void gradient_equals_finite_differences(void **state)
{
    (void)state;
    check_gradient(whole_prior((int[]){6, 5, 4}), 1);
    check_gradient(survey_prior(), 4);
}

// NOLINTNEXTLINE(readability-non-const-parameter): it is a TileJob
static Status keep_first_row(Context *ctx, void *row, Span span, double *tile)
{
    (void)ctx;
    for (size_t n = 0; n < span.count; n++)
        ((double *)row)[span.first + n] = tile[n];
    return OK;
}

/* Entries come from the columns that are kept, and a product from solves. */
static void entries_equal_products_however_few_are_kept(void **state)
{
    (void)state;
    Prior *prior = whole_prior((int[]){9, 8, 3});
    Arena arena = {0};
    Kernel kernel;
    Points nodes = points_of_nodes(&context, prior->lattice, 5000, (Points){0}, &arena);
    double *expected = TAKE(&context, &arena, double, nodes.count),
           *found = TAKE(&context, &arena, double, nodes.count);
    assert_int_equal(OK, kernel_init(&context, prior, &arena, &kernel));
    Points first = points_span(nodes, (Span){100, 1}), some = points_span(nodes, (Span){100, 30});
    assert_int_equal(OK, kernel_product(&context, &kernel, nodes, first, 5000, (double[]){1}, 1, expected));
    for (size_t most = 100; most < 20000; most *= 4) {
        base_free(prior->term[0].base);
        prior->term[0].base = base_spde(&context, prior->model, most);
        assert_int_equal(OK, kernel_tiles(&context, &kernel, some, nodes, keep_first_row, found));
        for (size_t node = 0; node < nodes.count; node++)
            assert_close(expected[node], found[node], 1e-12);
    }
    arena_free(&arena);
    prior_release(prior);
}

static void products_through_knots_fall_a_little_short(void **state)
{
    (void)state;
    Prior *prior = whole_prior((int[]){3, 2, 37});
    Arena arena = {0};
    Kernel kernel;
    Points nodes = points_of_nodes(&context, prior->lattice, 0, (Points){0}, &arena);
    size_t n = nodes.count;
    double *identity = TAKE(&context, &arena, double, (n * n)),
           *whole = TAKE(&context, &arena, double, (n * n));
    double *coarse = TAKE(&context, &arena, double, (n * n));
    for (size_t i = 0; i < n; i++)
        identity[i * n + i] = 1;
    assert_int_equal(OK, kernel_init(&context, prior, &arena, &kernel));
    assert_int_equal(OK, kernel_product(&context, &kernel, nodes, nodes, 0, identity, n, whole));
    kernel.most_knots = 10;
    assert_int_equal(OK, kernel_product(&context, &kernel, nodes, nodes, 0, identity, n, coarse));
    for (size_t i = 0; i < n; i++) {
        assert_true(coarse[i * n + i] > 0.88 * whole[i * n + i] &&
                    coarse[i * n + i] < (1 + 1e-12) * whole[i * n + i]);
        for (size_t j = 0; j < i; j++)
            assert_close(coarse[i * n + j], coarse[j * n + i], 1e-12 * whole[i * n + i]);
    }
    arena_free(&arena);
    prior_release(prior);
}

int main(void)
{
    context = context_default();
    const struct CMUnitTest tests[] = {cmocka_unit_test(gradient_equals_finite_differences),
                                       cmocka_unit_test(products_through_knots_fall_a_little_short),
                                       cmocka_unit_test(entries_equal_products_however_few_are_kept)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
