/* Fails each of the library's allocations in turn, from a grid to a fit. Every failure must come back as
 * NO_MEMORY; the sanitized build shows that nothing leaks. The linker routes calloc through here. */
#include "testing.h"

#include <stdlib.h>

#include "infer/fit/fit.h"

static long allowed; /* allocations before the one that fails */

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
void *__real_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size)
{
    return allowed-- == 0 ? NULL : __real_calloc(count, size);
}
// NOLINTEND(bugprone-reserved-identifier)

static bool run_pipeline(Context *ctx, const char *scheme, size_t observed)
{
    Grid *grid = grid_regular(ctx, (int[]){4, 3, 3}, (double[]){0, 0, 0}, (double[]){4, 3, 3});
    Family isotropic, varying;
    bool ready = grid && family_init(ctx, &isotropic, grid, SI, scheme, NULL, NULL) == OK &&
                 family_init(ctx, &varying, grid, NA, scheme, NULL, (int[]){2, 1, 1}) == OK;
    Model *model = ready ? model_new(ctx, &isotropic, (double[]){0, 0, 5}, 3) : NULL;
    Field *correlation = model ? model_correlation(ctx, model, 5) : NULL;
    Field *samples = correlation ? model_sample(ctx, model, 4, 1, true) : NULL;
    for (size_t n = 0; samples && n < 4 * grid->cells; n++)
        samples->values[n] = n % grid->cells < observed ? samples->values[n] : NAN;
    Data *data = samples ? data_from_field(ctx, grid, samples) : NULL;
    ready = data && data_set_covariates(ctx, data, (const Field *[]){correlation}, 1, 1) == OK;
    FitOptions options = {.noise = NAN, .penalty = NAN, .max_evaluations = 8, .max_seconds = INFINITY};
    Fit *fit = ready ? fit_new(ctx, &varying, data, &options) : NULL;
    bool done = fit != NULL;
    fit_free(fit);
    data_free(data);
    field_free(samples);
    field_free(correlation);
    model_release(model);
    grid_release(grid);
    return done;
}

static void fail_each_allocation(const char *scheme, size_t observed)
{
    long failing = 0;
    for (;; failing++) {
        Context ctx = {.threads = 1};
        allowed = failing;
        bool done = run_pipeline(&ctx, scheme, observed);
        assert_int_equal(done, allowed >= 0);
        if (done)
            break;
        assert_int_equal(NO_MEMORY, ctx.status);
    }
    assert_true(failing > 100);
}

static void with_every_cell(void **state)
{
    (void)state;
    fail_each_allocation("conservative", 36);
}

static void with_few_cells_in_the_published_scheme(void **state)
{
    (void)state;
    fail_each_allocation("published", 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_every_cell),
        cmocka_unit_test(with_few_cells_in_the_published_scheme),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
