#include "infer/fit/fit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "infer/fit/guess.h"
#include "infer/fit/objective.h"
#include "infer/fit/standard_errors.h"
#include "spde/convert/convert.h"

#define INFORMATION_PER_VALUE 0.2 /* on the relative error in H */
#define SAME_OBJECTIVE 1e-2       /* a later stage may end this far below an earlier one that it confirms */
#define RIGID_CELLS 10            /* a decay length of more cells than this moves them all as one */
#define FLOPS_PER_CORE 2.5e10     /* for a rough forecast of the wait */

/* A fit under way. */
typedef struct {
    Fit *fit;
    Family target;
    const Data *data;
    const FitOptions *options;
    Guess guess;
    Penalty penalty;   /* of the last stage, and so its family */
    double *theta;     /* of that family: where the next stage starts */
    double objective;  /* that the last stage reached */
    double *estimate;  /* of the target family: the best so far, if fit->objective is a number */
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
    return !f->options->start;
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

static bool needs_tensors(const Fitting *f)
{
    const Model *start = f->options->start;
    bool varies = start && family_is_varying(&start->family, start->theta);
    return f->target.kind == NA && f->target.form != &tensor_form && !varies;
}

typedef struct {
    bool (*applies)(const Fitting *f); /* NULL for always */
    double tolerance, per_value;       /* the tolerance grows by the second for each observation */
    enum { STATIONARY, VARYING_TENSORS, TARGET } family;
    bool afresh; /* from the guess without noise; the better of this and the last stage goes on */
} FitStage;

/* A stage that only prepares the next stops when a step would gain a thousandth per observation. The two
 * forms hold the same stationary models, so for SA the last stage only confirms the one before. */
static const FitStage stages[] = {
    {has_no_start, 1, 2e-3, STATIONARY, false},
    {may_be_false_maximum, 1, 2e-3, STATIONARY, true},
    {is_stationary_in_vectors, FIT_TOLERANCE / 2, 0, STATIONARY, false},
    {needs_tensors, 2, 2e-3, VARYING_TENSORS, false},
    {NULL, FIT_TOLERANCE, 0, TARGET, false},
};

static Penalty penalty_for(const Fitting *f, const Family *family)
{
    return penalty_make(family, isnan(f->options->penalty) ? 1 : f->options->penalty, f->guess.coefficients);
}

static bool is_target(const Fitting *f, const Family *family)
{
    return family->form == f->target.form && family->kind == f->target.kind;
}

/* The last stage's θ in the penalty's family. */
static Status convert(Context *ctx, const Fitting *f, const Penalty *penalty, double *theta)
{
    double roughness[MAX_FUNCTIONS];
    for (int n = 0; n < MAX_FUNCTIONS; n++)
        roughness[n] = penalty->strength[n] / (penalty->unit[n] * penalty->unit[n] * INFORMATION_PER_VALUE *
                                               (double)f->data->values);
    return family_convert(ctx, &f->penalty.family, f->theta, &penalty->family, roughness, theta);
}

static Status set_start(Context *ctx, Fitting *f)
{
    const Model *start = f->options->start;
    Family family = start ? start->family : in_tensor_form(&f->target, SA);
    family.grid = f->target.grid;
    size_t noise = family_noise_index(&family), most = family_parameters(&f->target);
    most = most > noise + MAX_FUNCTIONS ? most : noise + MAX_FUNCTIONS;
    f->penalty = penalty_for(f, &family);
    f->theta = TAKE(ctx, &f->fit->arena, double, most);
    f->estimate = TAKE(ctx, &f->fit->arena, double, most);
    f->converted = TAKE(ctx, &f->fit->arena, double, most);
    TRY(f->fit->arena.status);
    if (start)
        memcpy(f->theta, start->theta, family_parameters(&family) * sizeof(double));
    else
        family_invert(&family, f->guess.coefficients, f->theta);
    if (f->fit->fixed_noise)
        f->theta[noise] = -2 * log(f->options->noise);
    else if (!start || (isinf(start->theta[noise]) && f->data->repeats))
        f->theta[noise] = -log(f->guess.noise_variance);
    return OK;
}

/* Makes the stage's best point the fit's, if it is better and the target family holds it exactly. */
static Status keep(Context *ctx, Fitting *f, const PenalisedLikelihood *likelihood,
                   const Optimiser *optimiser)
{
    Fit *fit = f->fit;
    const Family *family = &likelihood->penalty.family;
    bool own = is_target(f, family);
    if (optimiser->best.value < fit->objective - (own ? SAME_OBJECTIVE : 0) || (!own && family->kind == NA))
        return OK;
    TRY(family_convert(ctx, family, optimiser->best.x, &f->target, NULL, f->estimate));
    memcpy(fit->beta, likelihood->beta, fit->covariates * sizeof *fit->beta);
    fit->loglik = optimiser->best.unpenalised;
    fit->objective = optimiser->best.value;
    fit->noise_at_zero = optimiser->at_floor;
    if (!own)
        return OK;
    fit->penalty = likelihood->penalty;
    size_t noise = family_noise_index(family), estimated = noise + !(fit->fixed_noise || fit->noise_at_zero);
    fit->errors[noise] = fit->fixed_noise ? 0 : fit->noise_at_zero ? INFINITY : NAN;
    return likelihood->informed
               ? standard_errors(ctx, &fit->penalty, likelihood->information, estimated, fit->errors)
               : OK;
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
static Status start_stage(Context *ctx, Fitting *f, const FitStage *stage, const Penalty *penalty,
                          Optimiser *optimiser)
{
    const Fit *fit = f->fit;
    if (stage->afresh) {
        family_invert(&penalty->family, f->guess.coefficients, f->converted);
        f->converted[family_noise_index(&penalty->family)] = INFINITY;
    } else {
        TRY(convert(ctx, f, penalty, f->converted));
    }
    TRY(optimiser_try(ctx, optimiser, f->converted, fit->stop == GOING_ON));
    /* A match in the vector form can lose over 1 per observation, and the stationary model is then the better
     * start. */
    bool poor = !isnan(fit->objective) && !(optimiser->best.value > fit->objective - (double)f->data->values);
    if (stage->family == TARGET && poor && fit->stop == GOING_ON &&
        history_limit(&fit->history, 0) == GOING_ON)
        TRY(optimiser_try(ctx, optimiser, f->estimate, true));
    if (isnan(optimiser->best.value) && !stage->afresh)
        return fail(ctx, NOT_DEFINITE, "the likelihood cannot be computed at the start (%s)", ctx->message);
    return OK;
}

/* Moves the strengths to the best for the marginal likelihood, and maximises again, until they stay. */
static Status tune_penalty(Context *ctx, Fitting *f, PenalisedLikelihood *likelihood, Optimiser *optimiser)
{
    Penalty *penalty = &likelihood->penalty;
    Iterate *best = &optimiser->best;
    size_t size = optimiser->objective.size;
    if ((penalty->dispersion = f->penalty.dispersion) == 0) {
        double *variance = TAKE(ctx, &likelihood->arena, double, (size * size));
        TRY(variance ? likelihood_score_variance(ctx, likelihood->likelihood, best->x, variance) : NO_MEMORY);
        TRY(penalty_measure_dispersion(ctx, penalty, likelihood->information, variance));
    }
    for (int n = 0; n < 4 && optimiser->stop == STOP_GRADIENT; n++) {
        Penalty before = *penalty;
        double *gradient = memset(f->converted, 0, size * sizeof(double));
        penalty_value(penalty, best->x, gradient);
        for (size_t i = 0; i < size; i++)
            gradient[i] = best->gradient[i] - gradient[i];
        TRY(penalty_tune(ctx, penalty, best->x, gradient, likelihood->information, n ? 30 : 1e3));
        bool moved = false;
        for (int k = 0; k < MAX_FUNCTIONS; k++)
            moved = moved || fabs(log(penalty->strength[k] / before.strength[k])) > 0.25;
        if (!moved) {
            *penalty = before;
            break;
        }
        best->value = best->unpenalised - penalty_value(penalty, best->x, gradient);
        memcpy(best->gradient, gradient, size * sizeof *gradient);
        TRY(maximise(ctx, optimiser));
    }
    return OK;
}

/* Maximises from the last stage's point, or only evaluates there if the fit has stopped. */
static Status run_stage(Context *ctx, Fitting *f, const FitStage *stage)
{
    Fit *fit = f->fit;
    Kind kind = stage->family == STATIONARY && f->target.kind == NA ? SA : f->target.kind;
    Family family = stage->family == TARGET ? f->target : in_tensor_form(&f->target, kind);
    Penalty penalty = penalty_for(f, &family);
    Convergence convergence = {
        .stage = stage->family == VARYING_TENSORS ? "NA tensor" : kind_names[kind],
        .tolerance = stage->tolerance + stage->per_value * (double)f->data->values,
        .precise = stage->family == TARGET,
        .confirm_zero = kind == NA,
        .reserved = stage->family == VARYING_TENSORS, /* to carry its gains over to the target */
    };
    PenalisedLikelihood likelihood;
    Objective objective;
    Optimiser optimiser = {.best.value = NAN};
    Status status =
        objective_begin(ctx, &likelihood, &penalty, f->data, f->options->noise, &fit->history, &objective);
    if (status == OK && fit->history.evaluations == 0)
        warn_of_cost(ctx, f, likelihood.likelihood);
    if (status == OK)
        status = optimiser_begin(ctx, &optimiser, objective, convergence, &fit->history);
    if (status == OK)
        status = start_stage(ctx, f, stage, &penalty, &optimiser);
    if (status == OK && fit->stop == GOING_ON && !isnan(optimiser.best.value)) {
        status = maximise(ctx, &optimiser);
        if (status == OK && isnan(f->options->penalty) && family_basis_size(&family) > 1)
            status = tune_penalty(ctx, f, &likelihood, &optimiser);
        fit->stop = optimiser.stop;
    }
    if (status == INTERRUPTED) {
        ctx->interrupt = 0;
        fit->stop = STOP_INTERRUPTED;
        status = OK;
    }
    if (status == OK && optimiser.next && !isnan(optimiser.best.value) &&
        !(stage->afresh && optimiser.best.value <= f->objective)) {
        f->penalty = likelihood.penalty;
        f->objective = optimiser.best.value;
        memcpy(f->theta, optimiser.next, objective.size * sizeof(double));
        status = keep(ctx, f, &likelihood, &optimiser);
    }
    optimiser_end(&optimiser);
    objective_end(&likelihood);
    return status;
}

static Status run_stages(Context *ctx, Fitting *f)
{
    Fit *fit = f->fit;
    bool in_tensors = false;
    for (const FitStage *stage = stages; stage < stages + COUNT_OF(stages); stage++) {
        if (fit->stop <= STOP_STALLED) /* a stage that stalled may still have found a good start */
            fit->stop = history_limit(&fit->history, 0);
        /* The tensors need an evaluation to start, one to gain, and one to carry the gain over. */
        bool affordable = stage->family != VARYING_TENSORS || history_limit(&fit->history, 2) == GOING_ON;
        if ((fit->stop != GOING_ON && !in_tensors) || !affordable || (stage->applies && !stage->applies(f)))
            continue;
        TRY(run_stage(ctx, f, stage));
        in_tensors = stage->family == VARYING_TENSORS;
    }
    return OK;
}

static Status run(Context *ctx, Fitting *f)
{
    Fit *fit = f->fit;
    size_t parameters = family_parameters(&f->target);
    if (f->options->start)
        TRY(grid_require_same(ctx, f->options->start->family.grid, f->target.grid, "the start and the data"));
    /* The last stage needs the most memory, and its refusal should not come after the others' work. */
    TRY(likelihood_check_memory(ctx, &f->target, f->data, FOR_INFORMATION, f->options->noise != 0));
    TRY(guess_from_data(ctx, f->data, &f->guess));
    fit->penalty = penalty_for(f, &f->target);
    fit->errors = TAKE(ctx, &fit->arena, double, parameters);
    fit->beta = TAKE(ctx, &fit->arena, double, fit->covariates);
    TRY(set_start(ctx, f));
    for (size_t i = 0; i < parameters; i++)
        fit->errors[i] = NAN;

    TRY(run_stages(ctx, f));
    if (isnan(fit->objective))
        TRY(convert(ctx, f, &fit->penalty, f->estimate));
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
