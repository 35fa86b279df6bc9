#include "infer/fit/fitting.h"

#include <math.h>

#include "spde/convert/convert.h"
#include "spde/metric.h"

Family family_in_tensor_form(const Family *target, Kind kind)
{
    Family family = *target;
    family.kind = kind;
    family.form = kind == SI ? &isotropic_form : &tensor_form;
    for (int axis = 0; kind != NA && axis < AXES; axis++)
        family.basis[axis] = 1;
    return family;
}

bool fitting_has_no_start(const Fitting *f)
{
    return !f->options->start && isnan(f->objective);
}

Penalty fitting_penalty(const Fitting *f, const Family *family)
{
    Penalty penalty = penalty_make(family, f->strength, f->guess.coefficients);
    penalty.observations = (double)f->data->values;
    if (f->strength > 0 && f->options->noise != 0)
        penalty.rounding = f->data->rounding;
    return penalty;
}

void fitting_roughness(const Fitting *f, const Penalty *penalty, double roughness[MAX_FUNCTIONS])
{
    for (int n = 0; n < MAX_FUNCTIONS; n++)
        roughness[n] = penalty->strength / (penalty->unit[n] * penalty->unit[n] * INFORMATION_PER_VALUE *
                                            (double)f->data->values);
}

Status fitting_convert(Context *ctx, const Fitting *f, const Penalty *penalty, double *theta)
{
    double roughness[MAX_FUNCTIONS];
    fitting_roughness(f, penalty, roughness);
    return family_convert(ctx, &f->penalty.family, f->theta, &penalty->family, roughness, theta);
}

Status clear_interrupt(Context *ctx, Fit *fit, Status status)
{
    if (status != INTERRUPTED)
        return status;
    ctx->interrupt = 0;
    fit->stop = STOP_INTERRUPTED;
    return OK;
}
