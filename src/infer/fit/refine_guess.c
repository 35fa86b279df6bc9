#include "infer/fit/refine_guess.h"

#include <math.h>
#include <stdlib.h>

#include "infer/fit/graded_grid.h"
#include "infer/fit/precision_penalty.h"
#include "infer/fit/stage.h"

enum { MOST_EVALUATIONS = 40 }; /* real forecasts take 4 to 25, and layers that are all alike never end */

#define NOISE_FREE_TOLERANCE 2e-3 /* per observation */
#define GRADED_TOLERANCE 0.3      /* closer, it follows flat ridges that the real grid does not have */
#define WORTH_GRADING 0.6         /* with a larger share of the cells, it costs what it saves */

/* The guess is not `moved` if the likelihood cannot be computed there. */
static Status fit_quickly(Context *ctx, const Family *family, const Data *data, double noise,
                          double tolerance, double max_seconds, Guess *guess, bool *moved)
{
    History history = {MOST_EVALUATIONS, max_seconds, .started = wall_clock()};
    Penalty penalty = penalty_make(family, 0, guess->coefficients);
    double theta[MAX_FUNCTIONS + 1];
    family_invert(family, guess->coefficients, theta);
    theta[family_noise_index(family)] = -log(isnan(noise) ? guess->noise_variance : noise * noise);

    Stage stage;
    const Optimiser *optimiser = &stage.optimiser;
    Status status = stage_begin(ctx, &stage, &penalty, data, noise,
                                (Convergence){"first guess", .tolerance = tolerance}, &history);
    if (status == OK)
        status = optimiser_try(ctx, &stage.optimiser, theta, true);
    if (status == OK && !isnan(optimiser->best.value) && (status = stage_rescale(ctx, &stage)) == OK)
        status = maximise(ctx, &stage.optimiser);
    *moved = status == OK && !isnan(optimiser->best.value);
    if (*moved) {
        family_evaluate(family, optimiser->next, guess->coefficients, NULL);
        guess->noise_variance = exp(-optimiser->next[family_noise_index(family)]);
    }
    stage_end(&stage);
    free(history.entries);
    return status;
}

Status guess_refine(Context *ctx, const Family *stationary, const Data *data, double max_seconds,
                    Guess *guess)
{
    if (data->rounding == 0 || data->values != data->replicates * family_nodes(stationary))
        return OK;
    bool moved;
    TRY(fit_quickly(ctx, stationary, data, 0, 1 + NOISE_FREE_TOLERANCE * (double)data->values, max_seconds,
                    guess, &moved));
    if (moved) {
        limit_precision(stationary->grid, data->rounding, guess->coefficients);
        guess->noise_variance = data->rounding * data->rounding;
    }
    return OK;
}

Status guess_on_graded_grid(Context *ctx, const Family *stationary, const Data *data, double noise,
                            double max_seconds, Guess *guess)
{
    if (stationary->scheme->regular_only)
        return OK;
    Data *graded = data_on_graded_grid(ctx, data);
    if (!graded)
        return NO_MEMORY;
    Family family = *stationary;
    family.grid = graded->grid;
    Status status = OK;
    if ((double)family_nodes(&family) < WORTH_GRADING * (double)family_nodes(stationary))
        status = fit_quickly(ctx, &family, graded, noise, GRADED_TOLERANCE, max_seconds, guess, &(bool){0});
    data_free(graded);
    return status;
}
