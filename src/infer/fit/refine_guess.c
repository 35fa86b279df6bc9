#include "infer/fit/refine_guess.h"

#include <math.h>
#include <stdlib.h>

#include "infer/fit/precision_penalty.h"
#include "infer/fit/stage.h"

enum { MOST_EVALUATIONS = 40 }; /* real forecasts take 4 to 25, and layers that are all alike never end */

#define TOLERANCE 2e-3 /* per observation */

Status guess_refine(Context *ctx, const Family *stationary, const Data *data, double max_seconds,
                    Guess *guess)
{
    if (data->rounding == 0 || data->values != data->replicates * family_nodes(stationary))
        return OK;
    History history = {MOST_EVALUATIONS, max_seconds, .started = wall_clock()};
    Penalty penalty = penalty_make(stationary, 0, guess->coefficients);
    double theta[MAX_FUNCTIONS + 1];
    family_invert(stationary, guess->coefficients, theta);
    theta[family_noise_index(stationary)] = INFINITY;

    Stage stage;
    Convergence convergence = {"first guess", .tolerance = 1 + TOLERANCE * (double)data->values};
    Status status = stage_begin(ctx, &stage, &penalty, data, 0, convergence, &history);
    if (status == OK)
        status = optimiser_try(ctx, &stage.optimiser, theta, true);
    if (status == OK && !isnan(stage.optimiser.best.value) && (status = stage_rescale(ctx, &stage)) == OK)
        status = maximise(ctx, &stage.optimiser);
    if (status == OK && !isnan(stage.optimiser.best.value)) {
        family_evaluate(stationary, stage.optimiser.next, guess->coefficients, NULL);
        limit_precision(stationary->grid, data->rounding, guess->coefficients);
        guess->noise_variance = data->rounding * data->rounding;
    }
    stage_end(&stage);
    free(history.entries);
    return status;
}
