#include "infer/fit/fit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "infer/fit/refine_guess.h"
#include "infer/fit/standard_errors.h"
#include "spde/convert/convert.h"
#include "spde/metric.h"

#define SAME_OBJECTIVE 1e-2   /* a later stage may end this far below an earlier one that it confirms */
#define RIGID_CELLS 10        /* a decay length of more cells than this moves them all as one */
#define FAR_SHORT 0.1         /* per observation: a third of what NA gains over SA on a real forecast */
#define AMPLE_DATA 100        /* values for each parameter, which chance then flatters by 0.01 each */
#define FLOPS_PER_CORE 2.5e10 /* for a rough forecast of the wait */

/* A fit under way. */
typedef struct {
    Fit *fit;
    Family target;
    const Data *data;
    const FitOptions *options;
    Guess guess;
    double strength;                 /* of the penalty */
    Penalty penalty;                 /* of the last stage, and so its family */
    double *theta;                   /* of that family: where the next stage starts */
    double objective;                /* that the last stage reached */
    double *tensors, tensors_loglik; /* what the tensor form reached on the way to another */
    double *estimate;  /* of the target family: the best so far, if fit->objective is a number */
    bool is_final;     /* whether that comes from a stage in the target family */
    double *converted; /* scratch */
} Fitting;

static Family in_tensor_form(const Family *target, Kind kind)
{
    Family family = *target;
    family.kind = kind;
    family.form = kind == SI ? &isotropic_form : &tensor_form;
    for (int axis = 0; kind != NA && axis < AXES; axis++)
        family.basis[axis] = 1;
    return family;
}

static bool has_no_start(const Fitting *f)
{
    return !f->options->start && isnan(f->objective);
}

/* In a mixed sea there is a false maximum, where the layers move as one and all that differs between them
 * counts as noise. */
static bool may_be_false_maximum(const Fitting *f)
{
    if (f->options->start || f->fit->fixed_noise || f->fit->noise_at_zero || f->data->repeats)
        return false;
    double coefficients[COEFFICIENTS], longest = 0;
    family_evaluate(&f->penalty.family, f->theta, coefficients, NULL);
    for (int axis = 0; axis < AXES; axis++)
        longest = fmax(longest, sqrt(coefficients[TENSOR + axis] / coefficients[KAPPA2]) /
                                    grid_mean_width(f->target.grid, axis));
    return longest > RIGID_CELLS;
}

static bool is_stationary_in_vectors(const Fitting *f)
{
    return f->target.kind == SA && f->target.form == &vector_form;
}

/* Ample data cannot be overfitted if their frames are what the likelihood takes them for: Gaussian and
 * independent. Those of a real forecast seldom are, and then no number of them is safe. */
static bool could_be_overfitted(const Fitting *f)
{
    if (f->data->values < AMPLE_DATA * family_parameters(&f->target))
        return true;
    Diagnostics frames = diagnostics_of(f->options->field, f->data, f->fit->beta);
    return frames.count == 0 || frames.heavy_tailed || frames.correlated;
}

static bool needs_strength(const Fitting *f)
{
    return isnan(f->options->penalty) && family_basis_size(&f->target) > 1 &&
           (!f->options->only_if_needed || could_be_overfitted(f));
}

static bool starts_varying(const Fitting *f)
{
    const Model *start = f->options->start;
    return start && family_is_varying(&start->family, start->theta);
}

static bool needs_tensors(const Fitting *f)
{
    /* They take an evaluation to start, one to gain, and one to carry the gain over. */
    return f->target.kind == NA && f->target.form != &tensor_form && !starts_varying(f) &&
           !f->fit->held_out.stationary && history_limit(&f->fit->history, 2) == GOING_ON;
}

/* Chance alone can put one form ahead by about the number of parameters. */
static bool fell_short_of_tensors(const Fitting *f)
{
    double margin = FAR_SHORT * (double)f->data->values + (double)family_parameters(&f->target);
    return !isnan(f->tensors_loglik) && !(f->fit->loglik > f->tensors_loglik - margin);
}

typedef struct {
    bool (*applies)(const Fitting *f); /* NULL for always */
    double tolerance, per_value;       /* the tolerance grows by the second for each observation */
    enum {
        WITHOUT_NOISE, /* stationary, from the guess; the better of this and the last stage goes on */
        STATIONARY,
        HELD_OUT,
        VARYING_TENSORS,
        TARGET,
        BACK_TO_TENSORS,
    } job;
} StagePlan;

/* A stage that only prepares the next stops when a step would gain a thousandth per observation. The tensors
 * go three times as close, since vectors that are matched to unfinished ones can start twisted. The two forms
 * hold the same stationary models, so for SA the last stage only takes the last step of the one before. */
static const StagePlan stages[] = {
    {has_no_start, 1, 2e-3, STATIONARY},
    {may_be_false_maximum, 1, 2e-3, WITHOUT_NOISE},
    {is_stationary_in_vectors, 3 * FIT_TOLERANCE, 0, STATIONARY},
    {needs_strength, 0, 0, HELD_OUT},
    {needs_tensors, 2, 7e-4, VARYING_TENSORS},
    {NULL, FIT_TOLERANCE, 0, TARGET},
    {fell_short_of_tensors, FIT_TOLERANCE, 0, BACK_TO_TENSORS},
};

static Penalty penalty_for(const Fitting *f, const Family *family)
{
    Penalty penalty = penalty_make(family, f->strength, f->guess.coefficients);
    penalty.observations = (double)f->data->values;
    if (f->strength > 0 && f->options->noise != 0)
        penalty.rounding = f->data->rounding;
    return penalty;
}

static bool is_target(const Fitting *f, const Family *family)
{
    return family->form == f->target.form && family->kind == f->target.kind;
}

static void weigh_roughness(const Fitting *f, const Penalty *penalty, double roughness[MAX_FUNCTIONS])
{
    for (int n = 0; n < MAX_FUNCTIONS; n++)
        roughness[n] = penalty->strength / (penalty->unit[n] * penalty->unit[n] * INFORMATION_PER_VALUE *
                                            (double)f->data->values);
}

/* The last stage's θ in the penalty's family. */
static Status convert(Context *ctx, const Fitting *f, const Penalty *penalty, double *theta)
{
    double roughness[MAX_FUNCTIONS];
    weigh_roughness(f, penalty, roughness);
    return family_convert(ctx, &f->penalty.family, f->theta, &penalty->family, roughness, theta);
}

/* The tensors are too rough to tell whether ω should change sign, so the likelihood chooses. */
static Status try_aligned(Context *ctx, const Fitting *f, Stage *stage)
{
    double roughness[MAX_FUNCTIONS];
    bool found;
    weigh_roughness(f, &stage->penalty, roughness);
    TRY(family_convert_aligned(ctx, &f->penalty.family, f->theta, &stage->penalty.family, roughness,
                               f->converted, &found));
    return found ? optimiser_try(ctx, &stage->optimiser, f->converted, true) : OK;
}

/* An interrupt ends the fit, and is no failure. */
static Status absorb_interrupt(Context *ctx, Fit *fit, Status status)
{
    if (status != INTERRUPTED)
        return status;
    ctx->interrupt = 0;
    fit->stop = STOP_INTERRUPTED;
    return OK;
}

/* The start is better than the guess where a graded grid gives it. The guess still sets the units, so that
 * the objective does not depend on how the search begins. */
static Status set_start(Context *ctx, Fitting *f, const Family *stationary)
{
    const Model *start = f->options->start;
    Family family = start ? start->family : in_tensor_form(&f->target, SA);
    family.grid = f->target.grid;
    Guess guess = f->guess;
    double seconds = f->options->max_seconds - (wall_clock() - f->fit->history.started);
    if (!start)
        TRY(absorb_interrupt(
            ctx, f->fit, guess_on_graded_grid(ctx, stationary, f->data, f->options->noise, seconds, &guess)));
    size_t noise = family_noise_index(&family), most = family_parameters(&f->target);
    most = most > noise + MAX_FUNCTIONS ? most : noise + MAX_FUNCTIONS;
    f->penalty = penalty_for(f, &family);
    f->objective = f->tensors_loglik = NAN;
    f->tensors = TAKE(ctx, &f->fit->arena, double, most);
    f->theta = TAKE(ctx, &f->fit->arena, double, most);
    f->estimate = TAKE(ctx, &f->fit->arena, double, most);
    f->converted = TAKE(ctx, &f->fit->arena, double, most);
    TRY(f->fit->arena.status);
    if (start)
        memcpy(f->theta, start->theta, family_parameters(&family) * sizeof(double));
    else
        family_invert(&family, guess.coefficients, f->theta);
    if (f->fit->fixed_noise)
        f->theta[noise] = -2 * log(f->options->noise);
    else if (!start || (isinf(start->theta[noise]) && f->data->repeats))
        f->theta[noise] = -log(guess.noise_variance);
    if (!f->fit->fixed_noise)
        f->theta[noise] = fmin(f->theta[noise], -2 * log(f->data->rounding));
    return OK;
}

/* The standard errors, and for NA how far the log-likelihood flatters it. */
static Status assess(Context *ctx, Fitting *f, Stage *stage)
{
    Fit *fit = f->fit;
    size_t noise = family_noise_index(&f->target),
           estimated = noise + !(fit->fixed_noise || fit->noise_at_zero);
    fit->errors[noise] = fit->fixed_noise ? 0 : fit->noise_at_zero ? INFINITY : NAN;
    if (stage->mixes == 0)
        return OK;
    TRY(standard_errors(ctx, &fit->penalty, stage->information, estimated, fit->errors));
    for (size_t i = 0; i < estimated; i++)
        fit->errors[i] *= sqrt(fit->diagnostics.theta_inflation);
    if (f->target.kind != NA || fit->held_out.folds > 0 || fit->stop > STOP_MAX_EVALUATIONS)
        return OK;
    bool misspecified = fit->diagnostics.heavy_tailed || fit->diagnostics.correlated;
    Status status = stage_optimism(ctx, stage, misspecified, &fit->optimism);
    return status == NOT_DEFINITE ? OK : status;
}

/* Makes the stage's best point the fit's, if it is better and the target family holds it exactly. */
static Status keep(Context *ctx, Fitting *f, Stage *stage)
{
    Fit *fit = f->fit;
    const Iterate *best = &stage->optimiser.best;
    const Family *family = &stage->penalty.family;
    bool own = is_target(f, family);
    if (!own && family->kind == NA) {
        memcpy(f->tensors, best->x, family_parameters(family) * sizeof(double));
        f->tensors_loglik = best->unpenalised;
        return OK;
    }
    if (best->value < fit->objective - (own ? SAME_OBJECTIVE : 0))
        return OK;
    TRY(family_convert(ctx, family, best->x, &f->target, NULL, f->estimate));
    memcpy(fit->beta, stage->beta, fit->covariates * sizeof *fit->beta);
    fit->loglik = best->unpenalised;
    fit->objective = best->value;
    fit->noise_at_zero = stage->optimiser.at_floor;
    f->is_final = own;
    if (!own) {
        fit->stationary_loglik = fit->loglik;
        return OK;
    }
    fit->diagnostics = diagnostics_of(f->options->field, f->data, fit->beta);
    return assess(ctx, f, stage);
}

static void warn_of_cost(Context *ctx, const Fitting *f, const Likelihood *likelihood)
{
    double seconds = likelihood_operations(likelihood) / (FLOPS_PER_CORE * fmin(2, ctx->threads));
    double whole = seconds * (f->target.kind == NA ? 60 : 20);
    if (f->data->groups >= 8 || (f->data->groups > 1 && whole > 10))
        warning(
            ctx,
            "the frames have %zu different patterns of gaps, and each costs a factorisation of its own: "
            "expect about %.2g s an evaluation and %.3g %s for the fit. Frames with the same gaps share one",
            f->data->groups, seconds, whole < 120 ? whole : whole / 60, whole < 120 ? "s" : "minutes");
}

/* Evaluates where the stage starts, with the gradient unless the fit has stopped. */
static Status start_stage(Context *ctx, Fitting *f, const StagePlan *plan, Stage *stage)
{
    const Fit *fit = f->fit;
    const Family *family = &stage->penalty.family;
    Optimiser *optimiser = &stage->optimiser;
    bool from_guess = plan->job == WITHOUT_NOISE || has_no_start(f);
    if (plan->job == WITHOUT_NOISE) {
        family_invert(family, f->guess.coefficients, f->converted);
        f->converted[family_noise_index(family)] = INFINITY;
    } else {
        TRY(convert(ctx, f, &stage->penalty, f->converted));
    }
    TRY(optimiser_try(ctx, optimiser, f->converted, fit->stop == GOING_ON));
    if (fit->stop != GOING_ON || history_limit(&fit->history, plan->job == WITHOUT_NOISE) != GOING_ON)
        return OK;
    if (from_guess && !isnan(optimiser->best.value))
        return stage_rescale(ctx, stage);
    TRY(try_aligned(ctx, f, stage));
    /* A match in the vector form can lose over 1 per observation, and the stationary model is then the better
     * start. */
    bool poor = !isnan(fit->objective) && !(optimiser->best.value > fit->objective - (double)f->data->values);
    bool may_try = plan->job == TARGET && history_limit(&fit->history, 0) == GOING_ON;
    return may_try && poor ? optimiser_try(ctx, optimiser, f->estimate, true) : OK;
}

/* Maximises from the last stage's point, or only evaluates there if the fit has stopped. A stage that cannot
 * start changes nothing. */
static Status run_stage(Context *ctx, Fitting *f, const StagePlan *plan)
{
    Fit *fit = f->fit;
    Kind kind = plan->job <= STATIONARY && f->target.kind == NA ? SA : f->target.kind;
    Family family = plan->job >= TARGET ? f->target : in_tensor_form(&f->target, kind);
    Penalty penalty = penalty_for(f, &family);
    Convergence convergence = {
        .stage = plan->job == VARYING_TENSORS ? "NA tensor" : kind_names[kind],
        .tolerance = plan->tolerance + plan->per_value * (double)f->data->values,
        .rough = plan->job == VARYING_TENSORS,
        .precise = plan->job >= TARGET,
        .distant = kind == NA && !is_target(f, &f->penalty.family),
        .confirm_zero = kind == NA,
        .reserved = plan->job == VARYING_TENSORS, /* to carry its gains over to the target */
    };
    Stage stage;
    Optimiser *optimiser = &stage.optimiser;
    Status status =
        stage_begin(ctx, &stage, &penalty, f->data, f->options->noise, convergence, &fit->history);
    if (status != OK)
        goto done;
    if (fit->history.evaluations == 0)
        warn_of_cost(ctx, f, stage.likelihood);
    status = start_stage(ctx, f, plan, &stage);
    if (status == OK && fit->stop == GOING_ON) {
        status = maximise(ctx, optimiser);
        fit->stop = optimiser->stop;
    }
    if ((status = absorb_interrupt(ctx, fit, status)) != OK ||
        (status = absorb_interrupt(ctx, fit, optimiser_restore_variance(ctx, optimiser))) != OK)
        goto done;
    if (isnan(optimiser->best.value) || (plan->job == WITHOUT_NOISE && optimiser->best.value <= f->objective))
        goto done;
    f->penalty = penalty;
    f->objective = optimiser->best.value;
    memcpy(f->theta, optimiser->next, family_parameters(&family) * sizeof(double));
    status = keep(ctx, f, &stage);
done:
    stage_end(&stage);
    return status;
}

/* Sets the strength, and leaves θ at the mean of the folds' estimates. Without a fold the strength stays
 * mild, and a start that varies stays unless the choice is the stationary model. */
static Status cross_validate_strength(Context *ctx, Fitting *f)
{
    const Family stationary = in_tensor_form(&f->target, SA), varying = in_tensor_form(&f->target, NA);
    const HeldOut *held_out = &f->fit->held_out;
    Penalty penalty = penalty_for(f, &varying);
    TRY(family_convert(ctx, &f->penalty.family, f->theta, &stationary, NULL, f->converted));
    TRY(family_convert(ctx, &stationary, f->converted, &varying, NULL, f->tensors));
    TRY(choose_strength(ctx, &penalty, f->data, f->options->noise, &f->fit->history, f->tensors,
                        &f->fit->held_out));
    if (held_out->folds == 0)
        return OK;
    f->strength = f->fit->penalty.strength = held_out->strength;
    if (held_out->stationary || !starts_varying(f)) {
        f->penalty = penalty_for(f, &varying);
        memcpy(f->theta, f->tensors, family_parameters(&varying) * sizeof(double));
    }
    return OK;
}

/* Makes the tensor form the target, and forgets what the other reached. */
static void go_back_to_tensors(Fitting *f)
{
    f->target = in_tensor_form(&f->target, NA);
    f->fit->penalty = f->penalty = penalty_for(f, &f->target);
    f->fit->objective = NAN;
    f->fit->fallback = TENSOR_FORM;
    memcpy(f->theta, f->tensors, family_parameters(&f->target) * sizeof(double));
}

static Status run_stages(Context *ctx, Fitting *f)
{
    Fit *fit = f->fit;
    for (const StagePlan *plan = stages; plan < stages + COUNT_OF(stages); plan++) {
        if (plan->applies && !plan->applies(f))
            continue;
        if (fit->stop <= STOP_STALLED) { /* a stage that stalled may still have found a good start */
            Stop limit = history_limit(&fit->history, 0);
            if (limit != GOING_ON && plan->job == BACK_TO_TENSORS)
                break;
            fit->stop = limit;
        }
        /* What the tensors have gained is lost unless the target is evaluated there. */
        if (fit->stop != GOING_ON && (plan->job != TARGET || isnan(f->tensors_loglik)))
            continue;
        if (plan->job == BACK_TO_TENSORS)
            go_back_to_tensors(f);
        Status status = plan->job == HELD_OUT ? cross_validate_strength(ctx, f) : run_stage(ctx, f, plan);
        TRY(absorb_interrupt(ctx, fit, status));
    }
    if (fit->stop > STOP_STALLED || f->is_final)
        return OK;
    if (isnan(fit->objective))
        return fail(ctx, NOT_DEFINITE, "the likelihood cannot be computed at the start (%s)", ctx->message);
    fit->fallback = EARLIER_STAGE;
    fit->stop = STOP_STALLED;
    return OK;
}

static Status run(Context *ctx, Fitting *f)
{
    Fit *fit = f->fit;
    size_t parameters = family_parameters(&f->target);
    const Family stationary = in_tensor_form(&f->target, f->target.kind == SI ? SI : SA);
    if (f->options->start)
        TRY(grid_require_same(ctx, f->options->start->family.grid, f->target.grid, "the start and the data"));
    /* The last stage needs the most memory, and its refusal should not come after the others' work. */
    TRY(likelihood_check_memory(ctx, &f->target, f->data, FOR_INFORMATION, f->options->noise != 0));
    TRY(guess_from_data(ctx, f->data, &f->guess));
    TRY(absorb_interrupt(ctx, fit,
                         guess_refine(ctx, &stationary, f->data, f->options->max_seconds, &f->guess)));
    f->strength = isnan(f->options->penalty) ? MILD_PENALTY : f->options->penalty;
    fit->penalty = penalty_for(f, &f->target);
    fit->errors = TAKE(ctx, &fit->arena, double, parameters);
    fit->beta = TAKE(ctx, &fit->arena, double, fit->covariates);
    TRY(set_start(ctx, f, &stationary));
    for (size_t i = 0; i < parameters; i++)
        fit->errors[i] = NAN;

    TRY(run_stages(ctx, f));
    if (isnan(fit->objective))
        TRY(convert(ctx, f, &fit->penalty, f->estimate));
    if (!f->is_final)
        fit->diagnostics = diagnostics_of(f->options->field, f->data, fit->beta);
    fit->model = model_new(ctx, &f->target, f->estimate, parameters);
    if (!fit->model)
        return ctx->status;
    model_label(fit->model, f->data->name, f->data->units);
    fit->seconds = wall_clock() - fit->history.started;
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
        .stationary_loglik = NAN,
        .optimism = NAN,
        .covariates = data->covariates,
        .values = data->values,
        .replicates = data->replicates,
        .fixed_noise = !isnan(options->noise),
        .history = {options->max_evaluations, options->max_seconds, .started = wall_clock()},
    };
    if (run(ctx, &(Fitting){.fit = fit, .target = *family, .data = data, .options = options}) == OK)
        return fit;
    fit_free(fit);
    return NULL;
}

void fit_free(Fit *fit)
{
    if (!fit)
        return;
    model_release(fit->model);
    free(fit->history.entries);
    arena_free(&fit->arena);
    free(fit);
}
