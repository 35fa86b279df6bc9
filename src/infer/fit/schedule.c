#include "infer/fit/schedule.h"

#include <math.h>
#include <string.h>

#include "infer/fit/run_stage.h"
#include "spde/convert/convert.h"

#define LONG_DECAY 10  /* a decay length of more cells than this moves them all as one */
#define LARGE_LOSS 0.1 /* per observation: a third of what NA gains over SA on a real forecast */
#define AMPLE_DATA 100 /* values for each parameter, so that the optimism is 0.01 for each value */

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
    return longest > LONG_DECAY;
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
static bool is_far_below_tensors(const Fitting *f)
{
    double margin = LARGE_LOSS * (double)f->data->values + (double)family_parameters(&f->target);
    return !isnan(f->tensors_loglik) && !(f->fit->loglik > f->tensors_loglik - margin);
}

/* A stage that only prepares the next stops when a step would gain a thousandth per observation. The tensors
 * go three times as close, since vectors that are matched to unfinished ones can start twisted. The two forms
 * hold the same stationary models, so for SA the last stage only takes the last step of the one before. */
static const StagePlan stages[] = {
    {fitting_has_no_start, 1, 2e-3, STATIONARY},
    {may_be_false_maximum, 1, 2e-3, WITHOUT_NOISE},
    {is_stationary_in_vectors, 3 * FIT_TOLERANCE, 0, STATIONARY},
    {needs_strength, 0, 0, HELD_OUT},
    {needs_tensors, 2, 7e-4, VARYING_TENSORS},
    {NULL, FIT_TOLERANCE, 0, TARGET},
    {is_far_below_tensors, FIT_TOLERANCE, 0, BACK_TO_TENSORS},
};

/* Sets the strength, and leaves θ at the mean of the folds' estimates. Without a fold the strength stays
 * mild, and a start that varies stays unless the choice is the stationary model. */
static Status cross_validate_strength(Context *ctx, Fitting *f)
{
    const Family stationary = family_in_tensor_form(&f->target, SA),
                 varying = family_in_tensor_form(&f->target, NA);
    const HeldOut *held_out = &f->fit->held_out;
    Penalty penalty = fitting_penalty(f, &varying);
    TRY(family_convert(ctx, &f->penalty.family, f->theta, &stationary, NULL, f->converted));
    TRY(family_convert(ctx, &stationary, f->converted, &varying, NULL, f->tensors));
    TRY(choose_strength(ctx, &penalty, f->data, f->options->noise, &f->fit->history, f->tensors,
                        &f->fit->held_out));
    if (held_out->folds == 0)
        return OK;
    f->strength = f->fit->penalty.strength = held_out->strength;
    if (held_out->stationary || !starts_varying(f)) {
        f->penalty = fitting_penalty(f, &varying);
        memcpy(f->theta, f->tensors, family_parameters(&varying) * sizeof(double));
    }
    return OK;
}

/* Makes the tensor form the target, and forgets what the other reached. */
static void go_back_to_tensors(Fitting *f)
{
    f->target = family_in_tensor_form(&f->target, NA);
    f->fit->penalty = f->penalty = fitting_penalty(f, &f->target);
    f->fit->objective = NAN;
    f->fit->fallback = TENSOR_FORM;
    memcpy(f->theta, f->tensors, family_parameters(&f->target) * sizeof(double));
}

Status run_stages(Context *ctx, Fitting *f)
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
        TRY(clear_interrupt(ctx, fit, status));
    }
    if (fit->stop > STOP_STALLED || f->is_final)
        return OK;
    if (isnan(fit->objective))
        return fail(ctx, NOT_DEFINITE, "the likelihood cannot be computed at the start (%s)", ctx->message);
    fit->fallback = EARLIER_STAGE;
    fit->stop = STOP_STALLED;
    return OK;
}
