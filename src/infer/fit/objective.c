#include "infer/fit/objective.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "infer/fit/standard_errors.h"

/* Noise variances, as shares of a cell's variance given its neighbours, which is 1 / Q's diagonal. */
#define SLIGHT_NOISE 0.1      /* below this the likelihood is nearly linear in the variance */
#define NEGLIGIBLE_NOISE 1e-8 /* as good as none, while Qc can still be factored accurately */

/* The curvature that a step across the whole distance to a singular point meets: enough to outweigh what one
 * cell can gain there. */
#define SINGULAR_CURVATURE 10

static Status evaluate(Context *ctx, void *shared, const double *theta, Evaluation *result, double *gradient)
{
    PenalisedLikelihood *self = shared;
    TRY(likelihood_evaluate(ctx, self->likelihood, theta, &result->unpenalised, gradient));
    result->value = result->unpenalised - penalty_value(&self->penalty, theta, gradient);
    return OK;
}

static Status observe(Context *ctx, void *shared, bool best)
{
    PenalisedLikelihood *self = shared;
    if (best)
        memcpy(self->beta, likelihood_beta(self->likelihood), self->data->covariates * sizeof(double));
    size_t count = self->history->evaluations;
    double loglik = NAN;
    for (size_t n = 0; n < count; n++)
        loglik = fmax(loglik, self->history->entries[n].unpenalised);
    char detail[128];
    snprintf(detail, sizeof detail, "stage %s, %zu evaluation%s, log-likelihood %.2f",
             self->history->entries[count - 1].stage, count, count == 1 ? "" : "s", loglik);
    return report(ctx, (Progress){.task = "Fit", .detail = detail, .done = (double)count});
}

/* In a cell next to a singular point of the form, the objective may rise right up to that point and drop
 * beyond it. This adds curvature that keeps a step within the distance. */
static void add_singular_curvature(const Penalty *penalty, const double *theta, double *curvature)
{
    const Family *family = &penalty->family;
    size_t p = family_basis_size(family), size = family_parameters(family);
    for (size_t cell = 0; family->form->stiffness && p > 1 && cell < family->grid->cells; cell++) {
        double point[AXES], values[MAX_FUNCTIONS], stiffness[MAX_FUNCTIONS] = {0};
        grid_cell_centre(family->grid, cell, point);
        family_values(family, theta, point, values);
        if (!family->grid->wet[cell] || !family->form->stiffness(values, stiffness))
            continue;
        Basis basis;
        basis_at(family->grid, family->basis, OVER_BOX, point, &basis);
        for (int f = 0; f < family->form->functions; f++) {
            double *block = curvature + f * p * (size + 1);
            double weight = SINGULAR_CURVATURE * stiffness[f] * penalty->unit[f] * penalty->unit[f];
            for (int a = 0; weight > 0 && a < basis.count; a++)
                for (int b = 0; b < basis.count; b++)
                    block[basis.index[a] * size + basis.index[b]] +=
                        weight * basis.weight[a] * basis.weight[b];
        }
    }
}

static Status find_curvature(Context *ctx, void *shared, const double *theta, bool precise, double *curvature,
                             VarianceScale *scale)
{
    PenalisedLikelihood *self = shared;
    const Family *family = &self->penalty.family;
    size_t mixes = (precise ? mixes_for_errors : mixes_to_steer)(family, self->data);
    self->informed = false;
    TRY(likelihood_information(ctx, self->likelihood, theta, mixes, self->information));
    self->informed = true;
    penalty_curvature(&self->penalty, self->information, family_parameters(family), curvature);
    add_singular_curvature(&self->penalty, theta, curvature);
    double precision = likelihood_mean_precision(self->likelihood);
    *scale = (VarianceScale){SLIGHT_NOISE / precision, NEGLIGIBLE_NOISE / precision};
    return OK;
}

Status objective_begin(Context *ctx, PenalisedLikelihood *self, const Penalty *penalty, const Data *data,
                       double noise, const History *history, Objective *objective)
{
    const Family *family = &penalty->family;
    size_t size = family_parameters(family);
    *self = (PenalisedLikelihood){*penalty, data, .history = history};
    self->unit = TAKE(ctx, &self->arena, double, size);
    self->beta = TAKE(ctx, &self->arena, double, data->covariates);
    self->information = TAKE(ctx, &self->arena, double, (size * size));
    TRY(self->arena.status);
    for (size_t i = 0; i < size; i++)
        self->unit[i] = penalty_unit(penalty, i);
    /* Without noise, data in every cell need no Qc. */
    bool complete = !data->repeats && data->values == data->replicates * family_nodes(family);
    *objective = (Objective){size,           self->unit, isnan(noise) ? FREE_VARIANCE : FIXED_VARIANCE,
                             complete,       self,       evaluate,
                             find_curvature, observe};
    self->likelihood = likelihood_new(ctx, family, data, FOR_INFORMATION, noise != 0);
    return self->likelihood ? OK : NO_MEMORY;
}

void objective_end(PenalisedLikelihood *self)
{
    likelihood_free(self->likelihood);
    arena_free(&self->arena);
}
