#include "infer/fit/fit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "infer/fit/ascent.h"
#include "infer/fit/guess.h"
#include "infer/fit/standard_errors.h"
#include "spde/convert/convert.h"

/* A θ of some family, on the way to the one that was asked for. */
typedef struct {
    Penalty penalty; /* and so the family */
    double *theta;
    double objective; /* of the stage that led here */
} Foothold;

typedef struct {
    Fit *fit;
    Family target;
    const Data *data;
    const FitOptions *options;
    Guess guess;
    Foothold foothold;
    double *theta; /* of the target family: the best so far, if fit->objective is a number */
    double *scratch;
} Expedition;

static Family variant(const Family *target, Kind kind)
{
    Family family = *target;
    family.kind = kind;
    family.form = kind == SI ? &isotropic_form : &tensor_form;
    for (int axis = 0; kind != NA && axis < AXES; axis++)
        family.basis[axis] = 1;
    return family;
}

static Penalty penalty_for(const Expedition *e, const Family *family)
{
    return penalty_make(family, isnan(e->options->penalty) ? 1 : e->options->penalty, e->guess.coefficients);
}

/* Carries the foothold over to a family. One value tells about a fifth of a unit on the relative error in H,
 * which sets the weight of the penalty against the match. */
static Status carry(Context *ctx, const Expedition *e, const Penalty *penalty, double *theta)
{
    double roughness[MAX_FUNCTIONS];
    for (int f = 0; f < MAX_FUNCTIONS; f++)
        roughness[f] =
            penalty->strength[f] / (penalty->unit[f] * penalty->unit[f] * 0.2 * (double)e->data->values);
    return family_convert(ctx, &e->foothold.penalty.family, e->foothold.theta, &penalty->family, roughness,
                          theta);
}

static Status set_out(Context *ctx, Expedition *e)
{
    const Model *start = e->options->start;
    Family family = start ? start->family : variant(&e->target, SA);
    family.grid = e->target.grid;
    size_t last = family_parameters(&family) - 1, most = family_parameters(&e->target);
    most = most > last + MAX_FUNCTIONS ? most : last + MAX_FUNCTIONS;
    e->foothold = (Foothold){penalty_for(e, &family), TAKE(ctx, &e->fit->arena, double, most), NAN};
    e->theta = TAKE(ctx, &e->fit->arena, double, most);
    e->scratch = TAKE(ctx, &e->fit->arena, double, most);
    TRY(e->fit->arena.status);
    if (start)
        memcpy(e->foothold.theta, start->theta, (last + 1) * sizeof(double));
    else
        family_invert(&family, e->guess.coefficients, e->foothold.theta);
    if (e->fit->fixed_noise)
        e->foothold.theta[last] = -2 * log(e->options->noise);
    else if (!start || (isinf(start->theta[last]) && e->data->repeats))
        e->foothold.theta[last] = -log(e->guess.noise_variance);
    return OK;
}

/* Makes the stage's best point the fit's, if it is better and the target family holds it exactly. */
static Status keep(Context *ctx, Expedition *e, const Ascent *ascent)
{
    Fit *fit = e->fit;
    const Family *family = &ascent->penalty.family;
    bool own = family->form == e->target.form && family->kind == e->target.kind;
    bool passable = ascent->best.objective >= fit->objective - (own ? 1e-2 : 0) || isnan(fit->objective);
    if (isnan(ascent->best.objective) || !passable || !(own || family->kind != NA))
        return OK;
    TRY(family_convert(ctx, family, ascent->best.theta, &e->target, NULL, e->theta));
    memcpy(fit->beta, ascent->best.beta, fit->covariates * sizeof *fit->beta);
    fit->loglik = ascent->best.loglik;
    fit->objective = ascent->best.objective;
    fit->noise_at_zero = ascent->noise_at_zero;
    if (!own)
        return OK;
    fit->penalty = ascent->penalty;
    size_t last = family_parameters(family) - 1;
    fit->errors[last] = fit->fixed_noise ? 0 : fit->noise_at_zero ? INFINITY : NAN;
    bool free_noise = !fit->fixed_noise && !fit->noise_at_zero;
    return ascent->informed
               ? standard_errors(ctx, &ascent->penalty, ascent->information, last + free_noise, fit->errors)
               : OK;
}

static void state_cost(Context *ctx, const Expedition *e, const Ascent *ascent)
{
    double seconds = likelihood_operations(ascent->likelihood) / (2.5e10 * fmin(2, ctx->threads));
    double whole = seconds * (e->target.kind == NA ? 60 : 20);
    if (e->data->groups >= 8 || (e->data->groups > 1 && whole > 10))
        warning(ctx,
                "the frames have %zu different patterns of gaps, and each costs a factorisation of its own: "
                "expect "
                "about %.2g s an evaluation and %.3g %s for the fit. Frames with the same gaps share one",
                e->data->groups, seconds, whole < 120 ? whole : whole / 60, whole < 120 ? "s" : "minutes");
}

/* Runs a stage from the foothold, which it then moves. If `brief`, it only evaluates there. */
static Status climb(Context *ctx, Expedition *e, const Family *family, Stage stage, bool brief)
{
    Fit *fit = e->fit;
    Penalty penalty = penalty_for(e, family);
    penalty.dispersion = e->foothold.penalty.dispersion;
    stage.fixed_noise = fit->fixed_noise;
    stage.tune = isnan(e->options->penalty) && family_basis_size(family) > 1;
    Ascent *ascent = ascent_new(ctx, stage, &penalty, e->data, e->options->noise != 0, &fit->journal);
    if (!ascent)
        return NO_MEMORY;
    if (fit->journal.evaluations == 0)
        state_cost(ctx, e, ascent);
    Status status = carry(ctx, e, &penalty, e->scratch);
    if (status == OK)
        status = ascent_try(ctx, ascent, e->scratch, !brief);
    /* A match in the vector form can be hopeless, and the stationary model is then the better start. */
    bool hopeless =
        !isnan(fit->objective) && !(ascent->best.objective > fit->objective - (double)e->data->values);
    if (status == OK && stage.last && hopeless && journal_limit(&fit->journal, 0) == GOING_ON)
        status = ascent_try(ctx, ascent, e->theta, true);
    if (status == OK && isnan(ascent->best.objective))
        status = fail(ctx, NOT_DEFINITE, "the likelihood cannot be computed at the start (%s)", ctx->message);
    if (status == OK && !brief) {
        status = ascent_run(ctx, ascent);
        fit->stop = ascent->stop;
    }
    if (status == INTERRUPTED) {
        ctx->interrupt = 0;
        fit->stop = STOP_INTERRUPTED;
        status = OK;
    }
    if (status == OK && !isnan(ascent->best.objective)) {
        e->foothold.penalty = ascent->penalty;
        e->foothold.objective = ascent->best.objective;
        memcpy(e->foothold.theta, ascent->next, family_parameters(family) * sizeof(double));
        status = keep(ctx, e, ascent);
    }
    ascent_free(ascent);
    return status;
}

/* Whether another stage may start. One that stalled may still have found a good foothold. */
static bool may_go_on(Fit *fit, size_t reserved)
{
    if (fit->stop <= STOP_STALLED)
        fit->stop = journal_limit(&fit->journal, reserved);
    return fit->stop == GOING_ON;
}

/* Whether a stationary foothold has noise, and a decay length of over ten cells along some axis. */
static bool is_rigid_and_noisy(const Expedition *e)
{
    const Family *family = &e->foothold.penalty.family;
    double coefficients[COEFFICIENTS], longest2 = 0; /* the decay length, in cells */
    family_evaluate(family, e->foothold.theta, coefficients, NULL);
    for (int axis = 0; axis < AXES; axis++)
        longest2 = fmax(longest2, coefficients[TENSOR + axis] / coefficients[KAPPA2] /
                                      pow(grid_mean_width(family->grid, axis), 2));
    return longest2 > 100 && !e->fit->noise_at_zero;
}

/* The first stage, which only has to find the right hill. In a mixed sea there is a false one, where the
 * layers move as one and all that differs between them counts as noise. Where the climb may have gone there,
 * another one without noise sets out too, and the higher goes on. */
static Status scout(Context *ctx, Expedition *e, Kind kind)
{
    const Family family = variant(&e->target, kind);
    const Stage stage = {kind_names[kind], .tolerance = 1 + 2e-3 * (double)e->data->values};
    TRY(climb(ctx, e, &family, stage, false));
    if (e->fit->fixed_noise || e->data->repeats || !may_go_on(e->fit, 0) || !is_rigid_and_noisy(e))
        return OK;

    size_t parameters = family_parameters(&family);
    double noisy[MAX_FUNCTIONS + 1], noisy_objective = e->foothold.objective;
    memcpy(noisy, e->foothold.theta, parameters * sizeof *noisy);
    family_invert(&family, e->guess.coefficients, e->foothold.theta);
    e->foothold.theta[parameters - 1] = INFINITY;
    Status status = climb(ctx, e, &family, stage, false);
    if (!(e->foothold.objective > noisy_objective))
        memcpy(e->foothold.theta, noisy, parameters * sizeof *noisy);
    return status == NOT_DEFINITE ? OK : status;
}

static Status climb_stationary(Context *ctx, Expedition *e)
{
    const Family *target = &e->target;
    Stage last = {kind_names[target->kind], FIT_TOLERANCE, .last = true};
    if (!e->options->start)
        TRY(scout(ctx, e, target->kind));
    if (!may_go_on(e->fit, 0))
        return OK;
    if (target->form != &vector_form)
        return climb(ctx, e, target, last, false);
    /* The two forms hold the same stationary models, so the last stage only confirms the first. */
    Family tensor = variant(target, SA);
    TRY(climb(ctx, e, &tensor, (Stage){"SA", .tolerance = FIT_TOLERANCE / 2}, false));
    return may_go_on(e->fit, 0) ? climb(ctx, e, target, last, false) : OK;
}

static Status climb_varying(Context *ctx, Expedition *e)
{
    Fit *fit = e->fit;
    const Family *target = &e->target, tensor = variant(target, NA);
    const Model *start = e->options->start;
    double values = (double)e->data->values;
    if (!start)
        TRY(scout(ctx, e, SA));
    bool varies = start && family_is_varying(&start->family, start->theta);
    if (target->form != &tensor_form && !varies && may_go_on(fit, 2)) {
        TRY(climb(ctx, e, &tensor, (Stage){"NA tensor", .tolerance = 2 + 2e-3 * values, .reserved = 1},
                  false));
        if (!may_go_on(fit, 0)) /* the stage's gains are lost unless they are carried over */
            return climb(ctx, e, target, (Stage){.name = "NA"}, true);
    }
    if (fit->stop == STOP_MAX_EVALUATIONS)
        fit->stop = GOING_ON;
    return may_go_on(fit, 0) ? climb(ctx, e, target, (Stage){"NA", FIT_TOLERANCE, .last = true}, false) : OK;
}

static Status run(Context *ctx, Expedition *e)
{
    Fit *fit = e->fit;
    size_t parameters = family_parameters(&e->target);
    if (e->options->start)
        TRY(grid_require_same(ctx, e->options->start->family.grid, e->target.grid, "the start and the data"));
    /* The last stage needs the most memory, and its refusal should not come after the others' work. */
    TRY(likelihood_check_memory(ctx, &e->target, e->data, FOR_INFORMATION, e->options->noise != 0));
    TRY(guess_from_data(ctx, e->data, &e->guess));
    fit->penalty = penalty_for(e, &e->target);
    fit->errors = TAKE(ctx, &fit->arena, double, parameters);
    fit->beta = TAKE(ctx, &fit->arena, double, fit->covariates);
    TRY(set_out(ctx, e));
    for (size_t i = 0; i < parameters; i++)
        fit->errors[i] = NAN;

    TRY(e->target.kind == NA ? climb_varying(ctx, e) : climb_stationary(ctx, e));
    if (isnan(fit->objective))
        TRY(carry(ctx, e, &fit->penalty, e->theta));
    fit->model = model_new(ctx, &e->target, e->theta, parameters);
    if (!fit->model)
        return ctx->status;
    model_label(fit->model, e->data->name, e->data->units);
    fit->seconds = wall_clock() - fit->journal.started;
    return OK;
}

Fit *fit_new(Context *ctx, const Family *family, const Data *data, const FitOptions *options)
{
    Fit *fit = NEW(ctx, Fit, 1);
    if (!fit)
        return NULL;
    *fit = (Fit){
        .loglik = NAN,
        .objective = NAN,
        .covariates = data->covariates,
        .values = data->values,
        .replicates = data->replicates,
        .fixed_noise = !isnan(options->noise),
        .journal = {options->max_evaluations, options->max_seconds, wall_clock(), .best_loglik = NAN},
    };
    if (run(ctx, &(Expedition){.fit = fit, .target = *family, .data = data, .options = options}) == OK)
        return fit;
    fit_free(fit);
    return NULL;
}

void fit_free(Fit *fit)
{
    if (!fit)
        return;
    model_release(fit->model);
    free(fit->journal.history);
    arena_free(&fit->arena);
    free(fit);
}
