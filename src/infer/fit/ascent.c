#include "infer/fit/ascent.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "infer/fit/round.h"
#include "infer/fit/standard_errors.h"

enum { MOST_IDLE_ROUNDS = 6, MOST_TUNINGS = 12, MOST_SINGULAR_TUNINGS = 4 };

static size_t parameters_of(const Ascent *ascent)
{
    return family_parameters(&ascent->penalty.family);
}

static Point point_new(Context *ctx, Ascent *ascent)
{
    Point point = {.loglik = NAN, .objective = NAN};
    point.theta = TAKE(ctx, &ascent->arena, double, parameters_of(ascent));
    point.gradient = TAKE(ctx, &ascent->arena, double, parameters_of(ascent));
    point.beta = TAKE(ctx, &ascent->arena, double, ascent->data->covariates);
    return point;
}

Ascent *ascent_new(Context *ctx, Stage stage, const Penalty *penalty, const Data *data, bool noisy,
                   Journal *journal)
{
    Ascent *ascent = NEW(ctx, Ascent, 1);
    if (!ascent)
        return NULL;
    *ascent = (Ascent){.stage = stage, .data = data, .journal = journal, .penalty = *penalty, .radius = 2};
    size_t parameters = parameters_of(ascent);
    ascent->best = point_new(ctx, ascent);
    ascent->trial = point_new(ctx, ascent);
    ascent->next = TAKE(ctx, &ascent->arena, double, parameters);
    ascent->information = TAKE(ctx, &ascent->arena, double, (parameters * parameters));
    if (ascent->arena.status == OK)
        ascent->likelihood = likelihood_new(ctx, &penalty->family, data, FOR_INFORMATION, noisy);
    if (ascent->likelihood)
        return ascent;
    ascent_free(ascent);
    return NULL;
}

void ascent_free(Ascent *ascent)
{
    if (!ascent)
        return;
    likelihood_free(ascent->likelihood);
    arena_free(&ascent->arena);
    free(ascent);
}

static void accept_trial(Ascent *ascent)
{
    Point *best = &ascent->best, *trial = &ascent->trial;
    memcpy(best->theta, trial->theta, parameters_of(ascent) * sizeof(double));
    memcpy(best->gradient, trial->gradient, parameters_of(ascent) * sizeof(double));
    memcpy(best->beta, likelihood_beta(ascent->likelihood), ascent->data->covariates * sizeof(double));
    memcpy(ascent->next, trial->theta, parameters_of(ascent) * sizeof(double));
    best->loglik = trial->loglik;
    best->objective = trial->objective;
}

Status ascent_try(Context *ctx, Ascent *ascent, const double *theta, bool gradient)
{
    Point *trial = &ascent->trial;
    memmove(trial->theta, theta, parameters_of(ascent) * sizeof *theta);
    Status status = likelihood_evaluate(ctx, ascent->likelihood, trial->theta, &trial->loglik,
                                        gradient ? trial->gradient : NULL);
    if (status != OK && status != NOT_DEFINITE)
        return status;
    for (size_t i = 0; gradient && i < parameters_of(ascent); i++)
        status = isfinite(trial->gradient[i]) ? status : NOT_DEFINITE;
    if (status != OK)
        trial->loglik = NAN;
    trial->objective = trial->loglik - penalty_value(&ascent->penalty, trial->theta, NULL);
    if (status == OK && !(trial->objective <= ascent->best.objective))
        accept_trial(ascent);
    return journal_record(ctx, ascent->journal, ascent->stage.name, trial->loglik, trial->objective);
}

/* Gives the best point another noise, whether or not that is better. */
static Status move_noise(Context *ctx, Ascent *ascent, double variance)
{
    if ((ascent->stop = journal_limit(ascent->journal, ascent->stage.reserved)) != GOING_ON)
        return OK;
    memcpy(ascent->trial.theta, ascent->best.theta, parameters_of(ascent) * sizeof(double));
    ascent->trial.theta[parameters_of(ascent) - 1] = -log(variance);
    TRY(ascent_try(ctx, ascent, ascent->trial.theta, true));
    if (isnan(ascent->trial.objective))
        ascent->stop = STOP_STALLED;
    else
        accept_trial(ascent);
    return OK;
}

/* What an ascent carries from round to round. */
typedef struct {
    bool near;         /* the test is expected to hold, so the information should be the precise one */
    bool may_shortcut; /* to no noise at all, which needs no Qc when every cell is observed */
    int tunings, idle_rounds;
    bool unsettled; /* the last round began far from the top, or with new strengths */
} Course;

/* Far from the top the gradient varies for other reasons, so the penalty is left as it is until then. */
static bool awaits_dispersion(const Ascent *ascent)
{
    return ascent->stage.tune && ascent->penalty.dispersion == 0;
}

static Status measure_dispersion(Context *ctx, Ascent *ascent)
{
    double *score_variance = NEW(ctx, double, (parameters_of(ascent) * parameters_of(ascent)));
    Status status = score_variance ? likelihood_score_variance(ctx, ascent->likelihood, ascent->best.theta,
                                                               score_variance)
                                   : NO_MEMORY;
    if (status == OK)
        status = penalty_measure_dispersion(ctx, &ascent->penalty, ascent->information, score_variance);
    free(score_variance);
    return status;
}

/* A singular form has no quadratic model to tune on. Its strengths come from the start, which the smooth
 * form has tuned, and are then corrected a few times near the top. */
static bool may_tune(const Ascent *ascent, const Course *course)
{
    if (!ascent->stage.tune || awaits_dispersion(ascent))
        return false;
    return ascent->penalty.family.form->stiffness
               ? !course->unsettled && course->tunings < MOST_SINGULAR_TUNINGS
               : course->tunings < MOST_TUNINGS;
}

/* Gives whether the strengths moved enough to matter. */
static Status tune(Context *ctx, Ascent *ascent, Course *course, bool *moved)
{
    const Penalty before = ascent->penalty;
    Point *best = &ascent->best;
    double most = before.family.form->stiffness && course->tunings == 0 ? 1e3 : 30;
    TRY(penalty_tune(ctx, &ascent->penalty, best->theta, best->gradient, ascent->information, most));
    for (int f = 0; f < MAX_FUNCTIONS; f++)
        *moved = *moved || fabs(log(ascent->penalty.strength[f] / before.strength[f])) > 0.25;
    if (*moved)
        course->tunings++;
    else
        ascent->penalty = before;
    best->objective = best->loglik - penalty_value(&ascent->penalty, best->theta, NULL);
    return OK;
}

static Status decide(Context *ctx, Ascent *ascent, Course *course, Round *round, double mean_precision,
                     bool tuned)
{
    const Stage *stage = &ascent->stage;
    bool without_noise = isinf(ascent->best.theta[parameters_of(ascent) - 1]) && !stage->fixed_noise;
    bool at_top = round->decrement < stage->tolerance && !tuned;
    if (awaits_dispersion(ascent) && round->decrement < fmax(stage->tolerance, (double)parameters_of(ascent)))
        return measure_dispersion(ctx, ascent);
    if (at_top && without_noise && (stage->last || ascent->penalty.family.kind == NA)) {
        /* Only an evaluation with some noise can tell whether 0 is still the best. */
        course->may_shortcut = false;
        course->near = true;
        return move_noise(ctx, ascent, noise_floor(mean_precision));
    }
    if (at_top) {
        ascent->stop = course->near || !stage->last ? STOP_GRADIENT : GOING_ON;
        course->near = true;
        round_theta(round, round->step, ascent->next);
        return OK;
    }
    if (ascent->noise_at_zero && !without_noise && course->may_shortcut && round->decrement > 1)
        return move_noise(ctx, ascent, 0);

    TRY(round_climb(ctx, round));
    course->near = round->arrived;
    bool idle = ascent->best.objective - round->origin_objective < 1e-3 * stage->tolerance;
    course->idle_rounds = idle ? course->idle_rounds + 1 : 0;
    if (course->idle_rounds >= MOST_IDLE_ROUNDS && ascent->stop == GOING_ON)
        ascent->stop = STOP_STALLED;
    if (ascent->stop == GOING_ON && round->arrived && !stage->last && !stage->tune && !without_noise)
        ascent->stop = STOP_GRADIENT;
    return OK;
}

static Status take_round(Context *ctx, Ascent *ascent, Course *course)
{
    const Family *family = &ascent->penalty.family;
    const Point *best = &ascent->best;
    size_t last = parameters_of(ascent) - 1;
    size_t mixes =
        (course->near && ascent->stage.last ? mixes_for_errors : mixes_to_steer)(family, ascent->data);
    ascent->informed = false;
    TRY(likelihood_information(ctx, ascent->likelihood, best->theta, mixes, ascent->information));
    ascent->informed = true;

    /* The floor moves a little with θ, hence the margin. */
    double mean_precision = likelihood_mean_precision(ascent->likelihood);
    bool low = exp(-best->theta[last]) < 100 * noise_floor(mean_precision), tuned = false;
    ascent->noise_at_zero = !ascent->stage.fixed_noise && low && best->gradient[last] >= 0;
    if (may_tune(ascent, course))
        TRY(tune(ctx, ascent, course, &tuned));

    Round round;
    Status status = round_begin(ctx, ascent, mean_precision,
                                !ascent->stage.fixed_noise && !ascent->noise_at_zero, &round);
    if (status == OK && ascent->stop == GOING_ON)
        status = decide(ctx, ascent, course, &round, mean_precision, tuned);
    course->unsettled = tuned || (!round.arrived && round.decrement > 10);
    round_end(&round);
    return status;
}

Status ascent_run(Context *ctx, Ascent *ascent)
{
    const Data *data = ascent->data;
    Course course = {.may_shortcut =
                         !data->repeats &&
                         data->values == data->replicates * family_nodes(&ascent->penalty.family)};
    while (ascent->stop == GOING_ON) {
        if (journal_limit(ascent->journal, 0) == STOP_MAX_SECONDS)
            ascent->stop = STOP_MAX_SECONDS;
        else
            TRY(take_round(ctx, ascent, &course));
    }
    return OK;
}
