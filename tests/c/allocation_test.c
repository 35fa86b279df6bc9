/* Fails each of the library's allocations in turn, from a grid through fits, beliefs and scores to a plan.
 * Every failure must come back as NO_MEMORY; the sanitized build shows that nothing leaks. The linker routes
 * calloc through here. */
#include "testing.h"

#include <stdlib.h>

#include "infer/belief/findings.h"
#include "infer/belief/krige.h"
#include "infer/fit/fit.h"
#include "infer/prior/forecast.h"
#include "infer/score/scores.h"
#include "mission/assess.h"
#include "mission/plan.h"

static long allowed = -1; /* allocations before the one that fails; none fails if it is negative */

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
void *__real_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size)
{
    return allowed-- == 0 ? NULL : __real_calloc(count, size);
}

void *__real_realloc(void *old, size_t size);
void *__wrap_realloc(void *old, size_t size)
{
    return allowed-- == 0 ? NULL : __real_realloc(old, size);
}

void *__real_malloc(size_t size);
void *__wrap_malloc(size_t size)
{
    return allowed-- == 0 ? NULL : __real_malloc(size);
}
// NOLINTEND(bugprone-reserved-identifier)

static bool run_fit(Context *ctx, const char *scheme, size_t observed, double seconds)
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
    FitOptions options = {.noise = NAN, .penalty = NAN, .max_evaluations = 8, .max_seconds = seconds};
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

static bool fit_every_cell(Context *ctx)
{
    return run_fit(ctx, "conservative", 36, INFINITY);
}

static bool start_on_a_graded_grid(Context *ctx)
{
    return run_fit(ctx, "conservative", 3, 0);
}

static bool fit_few_cells_in_the_published_scheme(Context *ctx)
{
    return run_fit(ctx, "published", 4, INFINITY);
}

/* What the jobs below start from. It is made once, with no failure. */

enum { NX = 6, NY = 5, NZ = 3, CELLS = NX * NY * NZ, SEGMENTS = 3, SAMPLES = 8 * SEGMENTS };
static const double NOISE = 0.1;

static Model *prior_model;
static bool moving; /* whether the priors have an ensemble and a memory */
static Field *mean, *covariate, *ensemble;
static Track *track;

static int make_setting(void **state)
{
    (void)state;
    Context ctx = {.threads = 1};
    Family family;
    Grid *grid = grid_regular(&ctx, (int[]){NX, NY, NZ}, (double[]){0, 0, 0}, (double[]){NX, NY, NZ});
    assert_int_equal(OK, family_init(&ctx, &family, grid, SI, "conservative", NULL, NULL));
    prior_model = model_new(&ctx, &family, (double[]){0, 0, 5}, 3);
    mean = model_sample(&ctx, prior_model, 1, 1, false);
    ensemble = model_sample(&ctx, prior_model, 3, 2, false);
    covariate = model_correlation(&ctx, prior_model, 5);
    mean->values[CELLS - 1] = NAN; /* so that a belief needs a grid of its own */
    track = track_new(&ctx, SAMPLES);
    for (int n = 0, row = 0; n < SAMPLES; n++, row = n / NX)
        track->samples[n] = (Sample){.point = {n % NX + 0.5, row + 0.5, 0.5},
                                     .lat = NAN,
                                     .lon = NAN,
                                     .value = sin(n),
                                     .sd = NOISE,
                                     .time = 60 * n,
                                     .segment = n * SEGMENTS / SAMPLES};
    grid_release(grid);
    return track_finish(&ctx, track);
}

static int free_setting(void **state)
{
    (void)state;
    track_free(track);
    field_free(ensemble);
    field_free(covariate);
    field_free(mean);
    model_release(prior_model);
    return 0;
}

/* On a new model, since a model keeps its factor and its variances. */
static Belief *new_prior(Context *ctx)
{
    PriorParts parts = {mean,
                        1,
                        (const Field *[]){covariate},
                        1,
                        moving ? ensemble : NULL,
                        0.5,
                        .memory_source = MEMORY_FOUND,
                        .memory = moving ? 600 : INFINITY};
    Model *model = model_new(ctx, &prior_model->family, prior_model->theta, 3);
    Prior *prior = model ? prior_of_forecast(ctx, model, &parts) : NULL;
    Belief *belief = prior ? belief_new(ctx, prior, moving ? CALIBRATE_ALL : UNCALIBRATED) : NULL;
    prior_release(prior);
    model_release(model);
    return belief;
}

static bool made(Field *field)
{
    bool there = field != NULL;
    field_free(field);
    return there;
}

static bool make_maps(Context *ctx, Belief *belief)
{
    if (!belief)
        return false;
    Threshold threshold = {0, true};
    MapScores scores;
    double predicted[2];
    Point point = point_of_cell(belief_prior(belief)->lattice, 7, 100);
    return made(belief_mean(ctx, belief)) && made(belief_excursion(ctx, belief, threshold)) &&
           made(belief_sample(ctx, belief, (Times){2, (double[]){0, 100}}, 2, 1)) &&
           belief_predict(ctx, belief, (Points){1, &point}, predicted, predicted + 1) == OK &&
           belief_score(ctx, belief, covariate->values, threshold, &scores) == OK &&
           belief_term_sizes(ctx, belief, &(TermSizes){0}) == OK;
}

/* A track makes a new sparse factor, one more observation a low-rank update, and calibration a dense factor.
 */
static bool condition_in_steps(Context *ctx)
{
    Belief *prior = new_prior(ctx);
    if (!prior)
        return false;
    Observations one = {
        1, &(Observation){point_of_cell(belief_prior(prior)->lattice, 40, NAN), 1, .noise = NOISE}};
    Belief *tracked = belief_condition(ctx, prior, track, (TrackNoise){.sd = NOISE}, UNCALIBRATED, true);
    Belief *updated = tracked ? belief_observe(ctx, tracked, one, UNCALIBRATED) : NULL;
    Belief *calibrated = make_maps(ctx, updated) ? belief_observe(ctx, updated, one, CALIBRATE_ALL) : NULL;
    bool done = make_maps(ctx, calibrated);
    belief_free(calibrated);
    belief_free(updated);
    belief_free(tracked);
    belief_free(prior);
    return done;
}

static bool krige_samples(Context *ctx)
{
    KrigeOptions options = {.noise.sd = NAN, .memory = NAN, .screened = true};
    Belief *belief = belief_of_samples(ctx, track, mean->grid, options);
    bool done = make_maps(ctx, belief);
    belief_free(belief);
    return done;
}

static bool score_orders(Context *ctx, size_t orders)
{
    Arena arena = {0};
    Splits splits;
    ScoreMoments result[2 * SCORES];
    Belief *prior = new_prior(ctx);
    bool done =
        prior && splits_init(ctx, &splits, track, &prior, 1, true, (double[]){0.2, 0.7}, 2, &arena) == OK;
    splits.noise = (TrackNoise){.sd = NOISE};
    splits.orders = orders;
    splits.order = (int[SEGMENTS]){2, 0, 1};
    done = done &&
           splits_score(ctx, &splits, track, prior, moving ? CALIBRATE_ALL : UNCALIBRATED, "", result) == OK;
    arena_free(&arena);
    belief_free(prior);
    return done;
}

static bool score_one_order(Context *ctx)
{
    return score_orders(ctx, 1);
}

static bool score_all_orders(Context *ctx)
{
    return score_orders(ctx, 0);
}

static bool plan_and_fly(Context *ctx)
{
    Belief *prior = new_prior(ctx);
    Grid *grid = prior ? belief_prior(prior)->grid : NULL;
    Ring ring = {4, (double[][2]){{2, 1}, {3, 1}, {2.5, 2.5}, {2, 1}}};
    Obstacles *obstacles = prior ? obstacles_new(ctx, grid, &(Area){"area", false, 1, &ring}, 1, 0.1) : NULL;
    Sortie sortie = {.vehicle = {.speed = 1, .current = {.uniform = {0.1, 0}}, .depart = NAN, .noise = NOISE},
                     .limits = limits_of_water(grid),
                     .start = (double[]){0.5, 0.5, 0.5},
                     .finish = (double[]){4.5, 3.5, 0.5},
                     .minutes = 0.2};
    sortie.limits.obstacles = obstacles;
    sortie.limits.pitch = 45;
    Sortie both[] = {sortie, sortie};
    Mission mission = {COUNT_OF(both), both, .threshold = {0, true}, .effort = 0.002, .seed = 1};
    double maps[4][CELLS];
    Assessment assessment = {.variance_map = {maps[0], maps[1]}, .eibv_map = {maps[2], maps[3]}};
    PlannedRoute *planned = obstacles ? plan(ctx, prior, &mission) : NULL;
    double points[64][AXES];
    bool fits = planned && legs_waypoints(planned->leg, planned->count, NULL) <= COUNT_OF(points);
    Route route = {{fits ? legs_waypoints(planned->leg, planned->count, points) : 0, points}, sortie.vehicle};
    bool assessed = fits && assess(ctx, prior, &route, 1, mission.threshold, NULL, &assessment) == OK;
    Track *flown = assessed ? route_fly(ctx, &route, mean, (Flight){0}) : NULL;
    bool done = flown != NULL;
    track_free(flown);
    free(planned);
    obstacles_free(obstacles);
    belief_free(prior);
    return done;
}

typedef struct {
    bool (*run)(Context *ctx);
    bool moving;
} Case;

static void fail_each_allocation(void **state)
{
    const Case *job = *state;
    moving = job->moving;
    assert_true(job->run(&(Context){.threads = 1})); /* fills the grid's caches, so that all runs are alike */
    long failing = 0;
    for (;; failing++) {
        Context ctx = {.threads = 1};
        allowed = failing;
        bool done = job->run(&ctx), failed = allowed < 0;
        allowed = -1;
        assert_int_equal(done, !failed);
        if (done)
            break;
        assert_int_equal(NO_MEMORY, ctx.status);
    }
    assert_true(failing > 30);
}

#define FAILING(...)                                                                                         \
    {                                                                                                        \
        .name = #__VA_ARGS__, .test_func = fail_each_allocation, .initial_state = &(Case)                    \
        {                                                                                                    \
            .run = __VA_ARGS__                                                                               \
        }                                                                                                    \
    }

int main(void)
{
    const struct CMUnitTest tests[] = {
        FAILING(fit_every_cell),
        FAILING(fit_few_cells_in_the_published_scheme),
        FAILING(condition_in_steps),
        FAILING(score_one_order),
        FAILING(score_all_orders),
        FAILING(plan_and_fly),
        FAILING(condition_in_steps, true),
        FAILING(score_one_order, true),
        FAILING(plan_and_fly, true),
        FAILING(start_on_a_graded_grid),
        FAILING(krige_samples),
    };
    return cmocka_run_group_tests(tests, make_setting, free_setting);
}
