#include "spde/model_factor.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "spde/products.h"

static bool symmetric(const ModelFactor *self)
{
    return self->op->family.scheme->symmetric;
}

ModelFactor *model_factor_new(Context *ctx, const Family *family, bool derivatives)
{
    ModelFactor *self = NEW(ctx, ModelFactor, 1);
    if (!self || !(self->op = operator_new(ctx, family, derivatives)))
        goto failed;
    const Analysis *analysis = lattice_analysis(ctx, self->op->lattice, family_matrix(family));
    if (!analysis || !(self->factor = factor_new(ctx, analysis)))
        goto failed;
    if (symmetric(self) || (self->q = NEW(ctx, double, (self->op->lattice->nodes * Q_SLOTS))))
        return self;
failed:
    model_factor_free(self);
    return NULL;
}

void model_factor_free(ModelFactor *self)
{
    if (!self)
        return;
    factor_free(self->factor);
    operator_free(self->op);
    free(self->q);
    free(self);
}

size_t model_factor_bytes(const ModelFactor *self)
{
    return self ? self->op->arena.bytes + factor_bytes(self->factor) : 0;
}

Status model_factor_set(Context *ctx, ModelFactor *self, const double *theta)
{
    self->factored = false;
    return operator_set(ctx, self->op, theta);
}

Status model_factor_compute(Context *ctx, ModelFactor *self)
{
    if (self->factored)
        return OK;
    if (!symmetric(self))
        form_precision(self->op, self->q);
    TRY(factor_compute(ctx, self->factor, symmetric(self) ? self->op->a + DIAGONAL : self->q));
    self->factored = true;
    return OK;
}

/* C is A⁻¹ V^½, or the inverse transpose of Q's factor. */
Status model_factor_colour(Context *ctx, ModelFactor *self, double *block, size_t k)
{
    TRY(model_factor_compute(ctx, self));
    if (symmetric(self))
        scale_by_volume(self->op, 0.5, block, k);
    return factor_solve(ctx, self->factor, symmetric(self) ? BOTH_SWEEPS : BACKWARD, block, k);
}

Status model_factor_project(Context *ctx, ModelFactor *self, double *block, size_t k)
{
    TRY(model_factor_compute(ctx, self));
    TRY(factor_solve(ctx, self->factor, symmetric(self) ? BOTH_SWEEPS : FORWARD, block, k));
    if (symmetric(self))
        scale_by_volume(self->op, 0.5, block, k);
    return OK;
}

Status model_factor_solve(Context *ctx, ModelFactor *self, double *block, size_t k)
{
    TRY(model_factor_project(ctx, self, block, k));
    return model_factor_colour(ctx, self, block, k);
}

Status model_factor_variance(Context *ctx, ModelFactor *self, double *variance)
{
    const Lattice *lattice = self->op->lattice;
    TRY(model_factor_compute(ctx, self));
    if (symmetric(self)) {
        self->factored = false;
        return sandwich_diagonal(ctx, self->factor, lattice->volume, variance);
    }
    TRY(selected_inverse(ctx, self->factor, self->q));
    for (size_t node = 0; node < lattice->nodes; node++)
        variance[node] = self->q[node * Q_SLOTS];
    return OK;
}

Status model_factor_half_log_det(Context *ctx, ModelFactor *self, bool single, double *value, double *adjoint)
{
    const Lattice *lattice = self->op->lattice;
    TRY(model_factor_compute(ctx, self));
    long double sum = factor_log_det(self->factor) / (symmetric(self) ? 1 : 2);
    for (size_t node = 0; symmetric(self) && node < lattice->nodes; node++)
        sum -= log(lattice->volume[node]) / 2;
    *value = (double)sum;
    if (!adjoint)
        return OK;

    memset(adjoint, 0, lattice->nodes * SLOTS * sizeof *adjoint);
    double *inverse = symmetric(self) ? adjoint + DIAGONAL : self->q;
    TRY((single ? selected_inverse_single : selected_inverse)(ctx, self->factor, inverse));
    if (!symmetric(self)) /* A⁻ᵀ = V⁻¹ A Q⁻¹ */
        return add_product_on_pattern(ctx, self->op, 1, inverse, adjoint);
    for (size_t node = 0; node < lattice->nodes; node++) {
        for (int slot = 0; slot < DIAGONAL; slot++) {
            int32_t other = lattice->neighbour[node * SLOTS + slot];
            if (other >= 0)
                adjoint[node * SLOTS + slot] = adjoint[(size_t)other * SLOTS + SLOTS - 1 - slot];
        }
    }
    return OK;
}
