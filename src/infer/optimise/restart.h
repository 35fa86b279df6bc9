/* The steps that one curvature serves, within a trust region.
 *
 * They are NLopt's L-BFGS in the coordinates that the model whitens, unless the objective takes its own. Far
 * from the maximum the model fails after one step, and near it L-BFGS corrects the curvature. */
#ifndef PLUME_INFER_OPTIMISE_RESTART_H
#define PLUME_INFER_OPTIMISE_RESTART_H

#include "infer/optimise/optimiser.h"

struct Restart {
    Context *ctx;
    Optimiser *optimiser;
    double origin_value;
    double damping; /* of the model that it ended with */
    int evaluations;
    bool converging; /* where the test is expected to hold */
    Status status;
};

/* Evaluates at this step from the origin of the optimiser's model, which makes that its `trial`. False if
 * there is no value to be had, and the restart must end. */
bool restart_try(Restart *restart, const double *step);

/* Whether the curvature still serves after that step, which `gained` or did not. */
bool restart_may_go_on(const Restart *restart, const double *step, bool gained);

/* Takes the steps from the origin of the optimiser's model, and says in `restart` how they went. */
Status restart_run(Context *ctx, Optimiser *optimiser, Restart *restart);

#endif
