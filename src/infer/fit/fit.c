#include "infer/fit/fit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "infer/fit/refine_guess.h"
#include "infer/fit/schedule.h"

/* The start is better than the guess where a graded grid gives it. The guess still sets the units, so that
 * the objective does not depend on how the search begins. */
static Status set_start(Context *ctx, Fitting *f, const Family *stationary)
{
    const Model *start = f->options->start;
    Family family = start ? start->family : family_in_tensor_form(&f->target, SA);
    family.grid = f->target.grid;
    Guess guess = f->guess;
    double seconds = f->options->max_seconds - (wall_clock() - f->fit->history.started);
    if (!start)
        TRY(clear_interrupt(
            ctx, f->fit, guess_on_graded_grid(ctx, stationary, f->data, f->options->noise, seconds, &guess)));
    size_t noise = family_noise_index(&family), most = family_parameters(&f->target);
    most = most > noise + MAX_FUNCTIONS ? most : noise + MAX_FUNCTIONS;
    f->penalty = fitting_penalty(f, &family);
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

static Status run(Context *ctx, Fitting *f)
{
    Fit *fit = f->fit;
    size_t parameters = family_parameters(&f->target);
    const Family stationary = family_in_tensor_form(&f->target, f->target.kind == SI ? SI : SA);
    if (f->options->start)
        TRY(grid_require_same(ctx, f->options->start->family.grid, f->target.grid, "the start and the data"));
    /* The last stage needs the most memory, and its refusal should not come after the others' work. */
    TRY(likelihood_check_memory(ctx, &f->target, f->data, FOR_INFORMATION, f->options->noise != 0));
    TRY(guess_from_data(ctx, f->data, &f->guess));
    TRY(clear_interrupt(ctx, fit,
                        guess_refine(ctx, &stationary, f->data, f->options->max_seconds, &f->guess)));
    f->strength = isnan(f->options->penalty) ? MILD_PENALTY : f->options->penalty;
    fit->penalty = fitting_penalty(f, &f->target);
    fit->errors = TAKE(ctx, &fit->arena, double, parameters);
    fit->beta = TAKE(ctx, &fit->arena, double, fit->covariates);
    TRY(set_start(ctx, f, &stationary));
    for (size_t i = 0; i < parameters; i++)
        fit->errors[i] = NAN;

    TRY(run_stages(ctx, f));
    if (isnan(fit->objective))
        TRY(fitting_convert(ctx, f, &fit->penalty, f->estimate));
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
