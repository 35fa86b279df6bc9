#include "infer/optimise/restart.h"

#include <cblas.h>
#include <math.h>

#include "infer/optimise/lbfgs.h"
#include "infer/optimise/variance.h"

enum { EVALUATIONS_PER_RESTART = 20 }; /* by then a new curvature is worth more than L-BFGS's memory */

#define SMALLEST_RADIUS 0.3 /* below this, shortening a step is left to the line search */
#define LARGEST_RADIUS 4    /* no quadratic model of an exponential holds further */
#define RENEWAL_LENGTH 0.5  /* the curvature is renewed once a coordinate has moved this far */

static void adjust_radius(Optimiser *optimiser, const double *step, double gain)
{
    const Quadratic *model = &optimiser->model;
    double length = quadratic_length(model, step);
    double expected = cblas_ddot((int)model->size, model->gradient, 1, step, 1) / 2;
    double largest = optimiser->objective.short_steps ? FIRST_RADIUS : LARGEST_RADIUS;
    if (!(gain > POOR_RATIO * expected))
        optimiser->radius = fmax(length / 3, isnan(gain) ? 0 : SMALLEST_RADIUS);
    else if (gain > GOOD_RATIO * expected)
        optimiser->radius = fmin(largest, fmax(optimiser->radius, 2 * length));
}

bool restart_try(Restart *restart, const double *step)
{
    Optimiser *optimiser = restart->optimiser;
    double before = optimiser->best.value, length = quadratic_length(&optimiser->model, step);
    bool too_far = !(length <= 2 * optimiser->radius + RENEWAL_LENGTH) && restart->evaluations > 0;
    if (too_far || !within_budget(optimiser, variance_is_dropped(optimiser)))
        return false;
    quadratic_point(&optimiser->model, step, optimiser->trial.x);
    if ((restart->status = optimiser_evaluate(restart->ctx, optimiser, true, false)) != OK)
        return false;
    if (restart->evaluations++ == 0)
        adjust_radius(optimiser, step, optimiser->trial.value - before);
    return !isnan(optimiser->trial.value);
}

bool restart_may_go_on(const Restart *restart, const double *step, bool gained)
{
    const Optimiser *optimiser = restart->optimiser;
    bool outdated =
        variance_met_bound(optimiser) || quadratic_length(&optimiser->model, step) >= RENEWAL_LENGTH;
    return restart->evaluations < EVALUATIONS_PER_RESTART && !(gained && outdated);
}

static bool visit(void *self, const double *step, double *gain, double *gradient)
{
    Restart *restart = self;
    Optimiser *optimiser = restart->optimiser;
    const Quadratic *model = &optimiser->model;
    const Iterate *trial = &optimiser->trial;
    double before = optimiser->best.value;
    if (restart->converging && quadratic_length(model, step) < optimiser->radius)
        quadratic_point(model, step, optimiser->next);
    if (restart->converging || !restart_try(restart, step))
        return false;

    *gain = trial->value - restart->origin_value;
    quadratic_gradient(model, trial->x, trial->gradient, gradient);
    lbfgs_whiten(model, gradient);
    bool gained = trial->value > before;
    if (gained)
        optimiser->decrement = cblas_ddot((int)model->size, gradient, 1, gradient, 1);
    /* Half the tolerance leaves room for the next curvature to differ. */
    restart->converging = gained && optimiser->decrement < optimiser->convergence.tolerance / 2;
    return restart->converging || restart_may_go_on(restart, step, gained);
}

Status restart_run(Context *ctx, Optimiser *optimiser, Restart *restart)
{
    const Objective *objective = &optimiser->objective;
    *restart = (Restart){ctx, optimiser, optimiser->best.value, optimiser->model.damping, .status = OK};
    if (objective->take_steps)
        TRY(objective->take_steps(ctx, objective->self, restart));
    if (restart->evaluations == 0 && restart->status == OK)
        TRY(lbfgs_run(ctx, &optimiser->model, EVALUATIONS_PER_RESTART, visit, restart));
    return restart->status;
}
