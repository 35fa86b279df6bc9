/* The supernodal factor, solves and inverses against LAPACK, on random patterns in random orders. */
#include "testing.h"

#include <cblas.h>
#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "core/blas.h"
#include "core/dense.h"
#include "core/memory.h"
#include "core/random.h"
#include "sparse/factor.h"

enum { ROWS = 260, WIDTH = 4, COLUMNS = 19, SEEDS = 12 };

typedef struct {
    Context ctx;
    int32_t column[ROWS * WIDTH];
    double values[ROWS * WIDTH], inverse[ROWS * ROWS], log_det;
    Analysis *analysis;
    Factor *factor;
} Problem;

/* Each row couples with a few later ones, near or far as the seed has it. Some seeds give a forest. */
static void fill(Problem *p, Random *random, size_t reach, double density)
{
    double *dense = p->inverse;
    for (size_t row = 0; row < ROWS; row++) {
        p->column[row * WIDTH] = (int32_t)row;
        dense[row * (ROWS + 1)] += 0.1;
        for (size_t at = row * WIDTH + 1; at < (row + 1) * WIDTH; at++) {
            size_t other = row + 1 + random_below(random, reach);
            bool coupled = other < ROWS && dense[row * ROWS + other] == 0 && random_uniform(random) < density;
            p->column[at] = coupled ? (int32_t)other : -1;
            if (!coupled)
                continue;
            p->values[at] = dense[row * ROWS + other] = dense[other * ROWS + row] = random_normal(random);
            dense[row * (ROWS + 1)] += fabs(p->values[at]);
            dense[other * (ROWS + 1)] += fabs(p->values[at]);
        }
        p->values[row * WIDTH] = dense[row * (ROWS + 1)];
    }
}

static Problem *problem_new(uint64_t seed)
{
    Context ctx = context_default();
    Problem *p = NEW(&ctx, Problem, 1);
    Random random = random_stream(seed, RANDOM_FIELD, 0);
    int32_t order[ROWS] = {0};
    p->ctx = ctx;
    fill(p, &random, seed % 2 ? 12 : 120, seed % 3 ? 1 : 0.3);
    for (size_t row = 0; row < ROWS; row++) {
        size_t other = random_below(&random, row + 1);
        order[row] = order[other];
        order[other] = (int32_t)row;
    }
    assert_true(dense_cholesky(p->inverse, ROWS));
    for (size_t row = 0; row < ROWS; row++)
        p->log_det += 2 * log(p->inverse[row * (ROWS + 1)]);
    dense_cholesky_invert(p->inverse, ROWS);
    p->analysis = analysis_new(&p->ctx, (Pattern){ROWS, WIDTH, WIDTH, p->column}, order);
    p->factor = factor_new(&p->ctx, p->analysis);
    assert_int_equal(OK, factor_compute(&p->ctx, p->factor, p->values));
    return p;
}

static void problem_free(Problem *p)
{
    factor_free(p->factor);
    analysis_free(p->analysis);
    free(p);
}

static void solves_as_the_inverse_does(void **state)
{
    (void)state;
    static double block[ROWS * COLUMNS], expected[ROWS * COLUMNS];
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Problem *p = problem_new(seed);
        int k = seed < SEEDS / 2 ? 1 : COLUMNS;
        for (int n = 0; n < ROWS * k; n++)
            block[n] = n % 5 ? 0 : sin(n);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, ROWS, k, ROWS, 1, p->inverse, ROWS, block, k,
                    0, expected, k);
        assert_int_equal(OK, factor_solve(&p->ctx, p->factor, BOTH_SWEEPS, block, k));
        for (int n = 0; n < ROWS * k; n++)
            assert_close(expected[n], block[n], 1e-11);
        assert_close(p->log_det, factor_log_det(p->factor), 1e-10);
        problem_free(p);
    }
}

static void selects_entries_of_the_inverse(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Problem *p = problem_new(seed);
        assert_int_equal(OK, selected_inverse(&p->ctx, p->factor, p->values));
        for (int at = 0; at < ROWS * WIDTH; at++)
            if (p->column[at] >= 0)
                assert_close(p->inverse[at / WIDTH * ROWS + p->column[at]], p->values[at], 1e-11);
        problem_free(p);
    }
}

static void leaves_subnormal_numbers_on_after_single_precision(void **state)
{
    (void)state;
    Problem *p = problem_new(1);
    assert_int_equal(OK, selected_inverse_single(&p->ctx, p->factor, p->values));
    volatile double least = DBL_MIN;
    assert_true(least / 2 > 0);
    problem_free(p);
}

static void finds_the_diagonal_of_a_sandwich(void **state)
{
    (void)state;
    double d[ROWS], diagonal[ROWS];
    for (int row = 0; row < ROWS; row++)
        d[row] = 1.5 + cos(row);
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Problem *p = problem_new(seed);
        assert_int_equal(OK, sandwich_diagonal(&p->ctx, p->factor, d, diagonal));
        for (int row = 0; row < ROWS; row++) {
            double sum = 0;
            for (int n = 0; n < ROWS; n++)
                sum += p->inverse[row * ROWS + n] * d[n] * p->inverse[row * ROWS + n];
            assert_close(sum, diagonal[row], 1e-11 * sum);
        }
        problem_free(p);
    }
}

static void refuses_a_matrix_that_is_not_definite_and_goes_on(void **state)
{
    (void)state;
    Problem *p = problem_new(1);
    double *diagonal = &p->values[100 * WIDTH], kept = *diagonal;
    *diagonal = -1;
    assert_int_equal(NOT_DEFINITE, factor_compute(&p->ctx, p->factor, p->values));
    *diagonal = NAN;
    assert_int_equal(NOT_DEFINITE, factor_compute(&p->ctx, p->factor, p->values));
    *diagonal = kept;
    assert_int_equal(OK, factor_compute(&p->ctx, p->factor, p->values));
    assert_close(p->log_det, factor_log_det(p->factor), 1e-10);
    problem_free(p);
}

/* A band this wide ends in a chain of supernodes, and gives others several strips. Two bands that meet only
 * in their last rows make two subtrees. */
enum { LARGE = 1100, BAND = 700, BRANCH = 200 };

static void fill_bands(int32_t *column, double *values, double *dense)
{
    Random random = random_stream(1, RANDOM_FIELD, 0);
    for (size_t row = 0; row < LARGE; row++) {
        for (size_t slot = 0; slot < BAND; slot++) {
            size_t at = row * BAND + slot,
                   other = slot == 0 || row >= BRANCH ? row + slot : row + BRANCH + slot;
            bool crosses = row < BRANCH && slot > 0 && other < (size_t)2 * BRANCH;
            bool coupled = slot == 0 || (other < LARGE && !crosses && other % 37 != row / 50);
            column[at] = coupled ? (int32_t)other : -1;
            values[at] = slot == 0 ? 90 : random_normal(&random);
            if (coupled)
                dense[row * LARGE + other] = dense[other * LARGE + row] = values[at];
        }
    }
}

static void does_the_same_in_strips_on_any_number_of_threads(void **state)
{
    (void)state;
    static int32_t column[LARGE * BAND], order[LARGE];
    static double values[LARGE * BAND], inverse[LARGE * LARGE], ones[LARGE];
    static struct {
        double selected[LARGE * BAND], single[LARGE * BAND], solution[LARGE], sandwich[LARGE];
    } results[2];
    fill_bands(column, values, inverse);
    assert_true(dense_cholesky(inverse, LARGE));
    dense_cholesky_invert(inverse, LARGE);
    for (int row = 0; row < LARGE; row++) {
        order[row] = row;
        ones[row] = results[0].solution[row] = results[1].solution[row] = 1;
    }
    for (int run = 0; run < 2; run++) {
        Context ctx = {.threads = run ? 3 : 1};
        Analysis *analysis = analysis_new(&ctx, (Pattern){LARGE, BAND, BAND, column}, order);
        Factor *factor = factor_new(&ctx, analysis);
        assert_int_equal(OK, factor_compute(&ctx, factor, values));
        assert_int_equal(OK, selected_inverse(&ctx, factor, results[run].selected));
        assert_int_equal(OK, selected_inverse_single(&ctx, factor, results[run].single));
        assert_int_equal(OK, factor_solve(&ctx, factor, BOTH_SWEEPS, results[run].solution, 1));
        assert_int_equal(OK, sandwich_diagonal(&ctx, factor, ones, results[run].sandwich));
        factor_free(factor);
        analysis_free(analysis);
    }
    assert_memory_equal(&results[0], &results[1], sizeof results[0]);
    for (int row = 0; row < LARGE; row++) {
        const double *expected = inverse + row * LARGE;
        for (int at = row * BAND; at < (row + 1) * BAND; at++) {
            if (column[at] < 0)
                continue;
            assert_close(expected[column[at]], results[0].selected[at], 1e-14);
            assert_close(expected[column[at]], results[0].single[at], 1e-7);
        }
        assert_close(cblas_ddot(LARGE, expected, 1, ones, 1), results[0].solution[row], 1e-13);
        assert_close(cblas_ddot(LARGE, expected, 1, expected, 1), results[0].sandwich[row], 1e-15);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(solves_as_the_inverse_does),
        cmocka_unit_test(selects_entries_of_the_inverse),
        cmocka_unit_test(leaves_subnormal_numbers_on_after_single_precision),
        cmocka_unit_test(finds_the_diagonal_of_a_sandwich),
        cmocka_unit_test(refuses_a_matrix_that_is_not_definite_and_goes_on),
        cmocka_unit_test(does_the_same_in_strips_on_any_number_of_threads),
    };
    blas_after_loading();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
