/* The state of a fit under way, which fit.c, schedule.c and run_stage.c share. */
#ifndef PLUME_INFER_FIT_FITTING_H
#define PLUME_INFER_FIT_FITTING_H

#include "infer/fit/guess.h"
#include "infer/fit/result.h"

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

/* The family of this kind on the target's grid, in the tensor form unless it is SI. */
Family family_in_tensor_form(const Family *target, Kind kind);

/* Whether neither the options nor an earlier stage have given a θ, so that it is still the guess. */
bool fitting_has_no_start(const Fitting *f);

/* The fit's penalty, at its present strength, for this family. */
Penalty fitting_penalty(const Fitting *f, const Family *family);

/* The weight of each function's roughness beside its misfit, when one form is matched to another. */
void fitting_roughness(const Fitting *f, const Penalty *penalty, double roughness[MAX_FUNCTIONS]);

/* The last stage's θ in the penalty's family. */
Status fitting_convert(Context *ctx, const Fitting *f, const Penalty *penalty, double *theta);

/* An interrupt ends the fit, and is no failure. Any other status is passed on. */
Status clear_interrupt(Context *ctx, Fit *fit, Status status);

#endif
