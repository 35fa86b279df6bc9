#include "infer/fit/run_stage.h"

#include <math.h>
#include <string.h>

#include "infer/fit/stage.h"
#include "infer/fit/standard_errors.h"
#include "spde/convert/convert.h"

#define SAME_OBJECTIVE 1e-2   /* a later stage may end this far below an earlier one that it confirms */
#define FLOPS_PER_CORE 2.5e10 /* for a rough forecast of the wait */

static bool is_target(const Fitting *f, const Family *family)
{
    return family->form == f->target.form && family->kind == f->target.kind;
}

/* The tensors are too rough to tell whether ω should change sign, so the likelihood chooses. */
static Status try_aligned(Context *ctx, const Fitting *f, Stage *stage)
{
    double roughness[MAX_FUNCTIONS];
    bool found;
    fitting_roughness(f, &stage->penalty, roughness);
    TRY(family_convert_aligned(ctx, &f->penalty.family, f->theta, &stage->penalty.family, roughness,
                               f->converted, &found));
    return found ? optimiser_try(ctx, &stage->optimiser, f->converted, true) : OK;
}

/* The standard errors, and for NA the optimism of the log-likelihood. */
static Status estimate_errors(Context *ctx, Fitting *f, Stage *stage)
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
static Status keep_if_better(Context *ctx, Fitting *f, Stage *stage)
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
    return estimate_errors(ctx, f, stage);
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
    bool from_guess = plan->job == WITHOUT_NOISE || fitting_has_no_start(f);
    if (plan->job == WITHOUT_NOISE) {
        family_invert(family, f->guess.coefficients, f->converted);
        f->converted[family_noise_index(family)] = INFINITY;
    } else {
        TRY(fitting_convert(ctx, f, &stage->penalty, f->converted));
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

Status run_stage(Context *ctx, Fitting *f, const StagePlan *plan)
{
    Fit *fit = f->fit;
    Kind kind = plan->job <= STATIONARY && f->target.kind == NA ? SA : f->target.kind;
    Family family = plan->job >= TARGET ? f->target : family_in_tensor_form(&f->target, kind);
    Penalty penalty = fitting_penalty(f, &family);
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
    if ((status = clear_interrupt(ctx, fit, status)) != OK ||
        (status = clear_interrupt(ctx, fit, optimiser_restore_variance(ctx, optimiser))) != OK)
        goto done;
    if (isnan(optimiser->best.value) || (plan->job == WITHOUT_NOISE && optimiser->best.value <= f->objective))
        goto done;
    f->penalty = penalty;
    f->objective = optimiser->best.value;
    memcpy(f->theta, optimiser->next, family_parameters(&family) * sizeof(double));
    status = keep_if_better(ctx, f, &stage);
done:
    stage_end(&stage);
    return status;
}
