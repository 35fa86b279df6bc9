/* The optimiser alone, on textbook functions whose maxima are known. */
#include <stdlib.h>
#include <string.h>

#include "testing.h"

#include "infer/optimise/composite.h"
#include "infer/optimise/maximise.h"

static const double ones[] = {1, 1};

/* Minus Rosenbrock's function, with Gauss and Newton's curvature. Its maximum is 0, at (1, 1). */
static Status rosenbrock(Context *ctx, void *self, const double *x, Evaluation *result, double *gradient)
{
    const double *least_y = self;
    if (least_y && x[1] < *least_y)
        return fail(ctx, NOT_DEFINITE, "out of bounds");
    double valley = x[1] - x[0] * x[0];
    result->value = -100 * valley * valley - (1 - x[0]) * (1 - x[0]);
    gradient[0] = 400 * valley * x[0] + 2 * (1 - x[0]);
    gradient[1] = -200 * valley;
    return OK;
}

static Status rosenbrock_curvature(Context *ctx, void *self, const double *x, bool precise, double *curvature,
                                   VarianceScale *scale)
{
    (void)ctx, (void)self, (void)precise, (void)scale;
    curvature[0] = 800 * x[0] * x[0] + 2;
    curvature[1] = curvature[2] = -400 * x[0];
    curvature[3] = 200;
    return OK;
}

static Status wrong_gradient(Context *ctx, void *self, const double *x, Evaluation *result, double *gradient)
{
    TRY(rosenbrock(ctx, self, x, result, gradient));
    gradient[0] = -gradient[0];
    gradient[1] = -gradient[1];
    return OK;
}

/* A sample from N(x[0], 1 + σ²), with x[1] = -log σ². The best σ² is the sample's variance less 1, or else 0.
 */
typedef struct {
    double count, mean, variance;
} Sample;

static Status normal(Context *ctx, void *self, const double *x, Evaluation *result, double *gradient)
{
    (void)ctx;
    const Sample *sample = self;
    double total = 1 + exp(-x[1]), squares = sample->variance + pow(sample->mean - x[0], 2);
    result->value = -sample->count / 2 * (log(total) + squares / total);
    gradient[0] = sample->count * (sample->mean - x[0]) / total;
    gradient[1] = sample->count / 2 * (1 - squares / total) * exp(-x[1]) / total;
    return OK;
}

static Status normal_information(Context *ctx, void *self, const double *x, bool precise, double *curvature,
                                 VarianceScale *scale)
{
    (void)ctx, (void)precise;
    const Sample *sample = self;
    double total = 1 + exp(-x[1]);
    curvature[0] = sample->count / total;
    curvature[1] = curvature[2] = 0;
    curvature[3] = sample->count / 2 * pow(exp(-x[1]) / total, 2);
    *scale = (VarianceScale){.offset = 0.1, .floor = 1e-8};
    return OK;
}

typedef struct {
    double x[2];
    Stop stop;
    bool at_floor;
    size_t evaluations, undefined;
} Outcome;

static Outcome solve(Objective objective, double x, double y, size_t max_evaluations)
{
    Context ctx = context_default();
    History history = {max_evaluations, INFINITY, .started = wall_clock()};
    Optimiser optimiser;
    Convergence convergence = {"test", 1e-12, .precise = true};
    assert_int_equal(optimiser_begin(&ctx, &optimiser, objective, convergence, &history), OK);
    assert_int_equal(optimiser_try(&ctx, &optimiser, (double[]){x, y}, true), OK);
    assert_int_equal(maximise(&ctx, &optimiser), OK);
    Outcome outcome = {{optimiser.best.x[0], optimiser.best.x[1]},
                       optimiser.stop,
                       optimiser.at_floor,
                       history.evaluations,
                       0};
    for (size_t n = 0; n < history.evaluations; n++) {
        assert_false(objective.least_variance == 0 && history.entries[n].value > optimiser.best.value + 1e-5);
        outcome.undefined += isnan(history.entries[n].value) != 0;
    }
    optimiser_end(&optimiser);
    free(history.entries);
    return outcome;
}

static const Objective valley = {2, ones, .evaluate = rosenbrock, .curvature = rosenbrock_curvature};

static void follows_a_curved_valley(void **state)
{
    (void)state;
    Outcome outcome = solve(valley, -1.2, 1, 100);
    assert_int_equal(outcome.stop, STOP_GRADIENT);
    assert_close(1, outcome.x[0], 1e-5);
    assert_close(1, outcome.x[1], 1e-5);
}

static void steps_back_from_where_it_cannot_compute(void **state)
{
    (void)state;
    Objective fenced = valley;
    fenced.self = &(double){-0.1};
    Outcome outcome = solve(fenced, -1.2, 1, 200);
    assert_true(outcome.undefined > 0);
    assert_int_equal(outcome.stop, STOP_GRADIENT);
    assert_close(1, outcome.x[0], 1e-5);
}

static void names_its_reason_to_stop(void **state)
{
    (void)state;
    Outcome outcome = solve(valley, -1.2, 1, 4);
    assert_int_equal(outcome.stop, STOP_MAX_EVALUATIONS);
    assert_int_equal(outcome.evaluations, 4);
    Objective misled = valley;
    misled.evaluate = wrong_gradient;
    assert_int_equal(solve(misled, -1.2, 1, 1000).stop, STOP_STALLED);
}

/* Rosenbrock's gradient with a bias, which is enough to move the maximum, and the error that it admits to. */
typedef struct {
    double least_y, bias, error;
    size_t calls;
} Biased;

static Status biased(Context *ctx, void *self, const double *x, Evaluation *result, double *gradient,
                     double *error)
{
    Biased *how = self;
    TRY(rosenbrock(ctx, &how->least_y, x, result, gradient));
    gradient[0] += how->bias;
    *error = how->error;
    how->calls++;
    return OK;
}

static void steps_by_an_approximate_gradient_but_ends_by_the_exact_one(void **state)
{
    (void)state;
    Biased cases[] = {{-9, 1e-3, 1e-6, 0}, {-9, 1e-3, 1e-20, 0}, {-9, NAN, INFINITY, 0}};
    for (Biased *how = cases; how < cases + COUNT_OF(cases); how++) {
        Objective objective = valley;
        objective.self = how;
        objective.approximate = biased;
        Outcome outcome = solve(objective, -1.2, 1, 200);
        assert_int_equal(outcome.stop, STOP_GRADIENT);
        assert_close(1, outcome.x[0], 1e-5);
        assert_true(isnan(how->bias) ? how->calls <= 3 : how->calls > 10);
    }
}

static Outcome fit_normal(VarianceRole role, double variance, double least)
{
    Sample sample = {1000, 7, variance};
    return solve((Objective){2, ones, role, least, true, &sample, normal, .curvature = normal_information}, 0,
                 -1, 100);
}

static void estimates_a_variance(void **state)
{
    (void)state;
    Outcome outcome = fit_normal(FREE_VARIANCE, 1.25, 0);
    assert_true(outcome.stop == STOP_GRADIENT && !outcome.at_floor);
    assert_close(7, outcome.x[0], 1e-6);
    assert_close(0.25, exp(-outcome.x[1]), 1e-6);

    outcome = fit_normal(FREE_VARIANCE, 0.8, 0);
    assert_true(outcome.stop == STOP_GRADIENT && outcome.at_floor);
    assert_close(7, outcome.x[0], 1e-6);
    assert_close(0, exp(-outcome.x[1]), 1e-6);

    outcome = fit_normal(FIXED_VARIANCE, 1.25, 0);
    assert_close(7, outcome.x[0], 1e-6);
    assert_true(outcome.x[1] == -1);
}

static void keeps_a_variance_above_its_bound(void **state)
{
    (void)state;
    const double cases[][3] = {{1.25, 0.5, 0.5}, {1.25, 0.1, 0.25}, {0.8, 0.1, 0.1}, {0.8, 1e-5, 1e-5}};
    for (size_t n = 0; n < COUNT_OF(cases); n++) {
        double least = cases[n][1], best = cases[n][2];
        Outcome outcome = fit_normal(FREE_VARIANCE, cases[n][0], least);
        assert_true(outcome.stop == STOP_GRADIENT && outcome.at_floor == (best == least));
        assert_close(1, exp(-outcome.x[1]) / best, 1e-5);
    }
}

/* -½ STIFF |x - (NEAR, 0)|² - ½ |c - target|², where c = 3 x/|x| spins as x passes the origin. For x at the
 * angle φ the best length is NEAR cos φ, and this target makes the best angle ANGLE. */
#define STIFF 1e4
#define NEAR 0.01
#define ANGLE 1.5

static void spin(void *self, const double *x, double *terms, double *jacobian)
{
    (void)self;
    double length = hypot(x[0], x[1]);
    for (int i = 0; i < 2; i++) {
        terms[i] = 3 * x[i] / length;
        for (int j = 0; j < 2; j++)
            jacobian[2 * i + j] = 3 * ((i == j) - x[i] * x[j] / (length * length)) / length;
    }
}

static void pull(const double *x, double by_term[2], double jacobian[4])
{
    double across = STIFF * NEAR * NEAR * sin(ANGLE) * cos(ANGLE) / 3;
    spin(NULL, x, by_term, jacobian);
    by_term[0] = cos(ANGLE) - across * sin(ANGLE) - by_term[0];
    by_term[1] = sin(ANGLE) + across * cos(ANGLE) - by_term[1];
}

static Status spinning(Context *ctx, void *self, const double *x, Evaluation *result, double *gradient)
{
    (void)ctx, (void)self;
    double by_term[2], jacobian[4], away[] = {x[0] - NEAR, x[1]};
    pull(x, by_term, jacobian);
    result->value = 0;
    for (int j = 0; j < 2; j++) {
        result->value -= (STIFF * away[j] * away[j] + by_term[j] * by_term[j]) / 2;
        gradient[j] = -STIFF * away[j] + by_term[0] * jacobian[j] + by_term[1] * jacobian[2 + j];
    }
    return OK;
}

static Status spinning_curvature(Context *ctx, void *self, const double *x, bool precise, double *curvature,
                                 VarianceScale *scale)
{
    (void)ctx, (void)self, (void)precise, (void)scale;
    double terms[2], jacobian[4];
    spin(NULL, x, terms, jacobian);
    for (int n = 0; n < 4; n++)
        curvature[n] = STIFF * (n % 3 == 0) + jacobian[n / 2] * jacobian[n % 2] +
                       jacobian[2 + n / 2] * jacobian[2 + n % 2];
    return OK;
}

static void spin_gradient(void *optimiser, bool at_best, double *by_term)
{
    double jacobian[4];
    pull(at_best ? ((Optimiser *)optimiser)->best.x : ((Optimiser *)optimiser)->trial.x, by_term, jacobian);
}

static void spin_stiffness(void *self, const double *x, double *curvature)
{
    (void)self;
    for (int i = 0; i < 2; i++)
        curvature[3 * i] += 1 / (x[0] * x[0] + x[1] * x[1]);
}

static Status spinning_steps(Context *ctx, void *self, Restart *restart)
{
    (void)self;
    return composite_steps(ctx, restart,
                           (CheapTerms){2, restart->optimiser, spin, spin_gradient, spin_stiffness},
                           (double[]){STIFF, 0, 0, STIFF});
}

static void goes_round_a_singular_point_with_few_evaluations(void **state)
{
    (void)state;
    Objective objective = {2, ones, .evaluate = spinning, .curvature = spinning_curvature};
    Outcome plain = solve(objective, 0.01, -0.005, 500);
    objective.take_steps = spinning_steps;
    Outcome outcome = solve(objective, 0.01, -0.005, 500);
    assert_int_equal(outcome.stop, STOP_GRADIENT);
    assert_close(ANGLE, atan2(outcome.x[1], outcome.x[0]), 1e-5);
    assert_close(1, hypot(outcome.x[0], outcome.x[1]) / (NEAR * cos(ANGLE)), 1e-4);
    assert_true(3 * outcome.evaluations < plain.evaluations);
}

/* -½ |x - (6, 0)|², with a curvature that is four times too large. `self` counts the exact gradients. */
static Status bowl(Context *ctx, void *self, const double *x, Evaluation *result, double *gradient)
{
    (void)ctx;
    ++*(int *)self;
    gradient[0] = 6 - x[0];
    gradient[1] = -x[1];
    result->value = -(gradient[0] * gradient[0] + gradient[1] * gradient[1]) / 2;
    return OK;
}

static Status bowl_curvature(Context *ctx, void *self, const double *x, bool precise, double *curvature,
                             VarianceScale *scale)
{
    (void)ctx, (void)self, (void)x, (void)precise, (void)scale;
    memcpy(curvature, (double[]){4, 0, 0, 4}, 4 * sizeof *curvature);
    return OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the signature is that of CheapTerms
static void no_terms(void *self, const double *x, double *terms, double *jacobian)
{
    (void)self, (void)x, (void)terms, (void)jacobian;
}

// NOLINTNEXTLINE(readability-non-const-parameter): likewise
static void no_gradient(void *self, bool at_best, double *by_term)
{
    (void)self, (void)at_best, (void)by_term;
}

static void no_stiffness(void *self, const double *x, double *curvature)
{
    no_terms(self, x, curvature, NULL);
}

static Status bowl_steps(Context *ctx, void *self, Restart *restart)
{
    return composite_steps(ctx, restart, (CheapTerms){0, self, no_terms, no_gradient, no_stiffness},
                           (double[]){4, 0, 0, 4});
}

static void corrects_a_new_curvature_by_the_last_step(void **state)
{
    (void)state;
    Objective objective = {2, ones, .self = &(int){0}, bowl, bowl_curvature, .take_steps = bowl_steps};
    assert_close(6, solve(objective, 0, 0, 3).x[0], 1e-5);
}

static Status rounded_bowl(Context *ctx, void *self, const double *x, Evaluation *result, double *gradient,
                           double *error)
{
    (void)self;
    *error = 1e-20;
    return bowl(ctx, &(int){0}, x, result, gradient);
}

static Status overshoot_once(Context *ctx, void *self, Restart *restart)
{
    (void)ctx, (void)self;
    if (restart->optimiser->history->evaluations == 2)
        assert_true(restart_try(restart, (double[]){20, 0}));
    return OK;
}

static void does_not_blame_the_approximate_gradient_for_one_bad_step(void **state)
{
    (void)state;
    int exact = 0;
    Objective objective = {
        2, ones, .self = &exact, bowl, bowl_curvature, .take_steps = overshoot_once, rounded_bowl};
    Outcome outcome = solve(objective, 0, 0, 100);
    assert_int_equal(outcome.stop, STOP_GRADIENT);
    assert_true(outcome.evaluations > 4);
    assert_int_equal(exact, 2); /* at the start and at the end */
}

static Status reversed_bowl(Context *ctx, void *self, const double *x, Evaluation *result, double *gradient,
                            double *error)
{
    TRY(rounded_bowl(ctx, self, x, result, gradient, error));
    gradient[0] = -gradient[0];
    return OK;
}

static void blames_the_approximate_gradient_after_one_failed_line_search(void **state)
{
    (void)state;
    Objective objective = {2, ones, .self = &(int){0}, bowl, bowl_curvature, .approximate = reversed_bowl};
    Outcome outcome = solve(objective, 0, 0, 100);
    assert_int_equal(outcome.stop, STOP_GRADIENT);
    assert_true(outcome.evaluations < 25); /* each failed search takes 11 */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(follows_a_curved_valley),
        cmocka_unit_test(steps_back_from_where_it_cannot_compute),
        cmocka_unit_test(names_its_reason_to_stop),
        cmocka_unit_test(goes_round_a_singular_point_with_few_evaluations),
        cmocka_unit_test(steps_by_an_approximate_gradient_but_ends_by_the_exact_one),
        cmocka_unit_test(does_not_blame_the_approximate_gradient_for_one_bad_step),
        cmocka_unit_test(blames_the_approximate_gradient_after_one_failed_line_search),
        cmocka_unit_test(corrects_a_new_curvature_by_the_last_step),
        cmocka_unit_test(estimates_a_variance),
        cmocka_unit_test(keeps_a_variance_above_its_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
