/* Another base, with its distant covariances tapered away. */
#include <math.h>

#include "infer/prior/base.h"

typedef struct {
    Base base;
    Base *whole;
    Taper taper;
} Tapered;

/* Gaspari and Cohn's correlation function, which is positive definite, and 0 from `support` on. */
static double gaspari_cohn(double distance, double support)
{
    double r = 2 * distance / support;
    if (r <= 1)
        return 1 + r * r * (-5.0 / 3 + r * (5.0 / 8 + r * (0.5 - r / 4)));
    return r < 2 ? 4 - 2 / (3 * r) + r * (-5 + r * (5.0 / 3 + r * (5.0 / 8 + r * (r / 12 - 0.5)))) : 0;
}

static Status between(Context *ctx, const Base *base, const double *own, Points rows, Points columns,
                      double *matrix)
{
    const Tapered *self = (const Tapered *)base;
    TRY(self->whole->kind->between(ctx, self->whole, own, rows, columns, matrix));
    for (const Point *a = rows.at; a < rows.at + rows.count; a++) {
        for (const Point *b = columns.at; b < columns.at + columns.count; b++) {
            double dx = a->x - b->x, dy = a->y - b->y;
            double dz = a->z - b->z;
            *matrix++ *= gaspari_cohn(sqrt(dx * dx + dy * dy), self->taper.horizontal) *
                         gaspari_cohn(fabs(dz), self->taper.vertical);
        }
    }
    return OK;
}

static void release(Base *base)
{
    base_free(((Tapered *)base)->whole);
}

Base *base_tapered(Context *ctx, Base *whole, Taper taper)
{
    static const BaseKind kind = {.between = between, .product = base_product_by_entries, .release = release};
    Tapered *self = whole ? base_new(ctx, &kind, sizeof *self) : NULL;
    if (!self) {
        base_free(whole);
        return NULL;
    }
    *self = (Tapered){{.kind = &kind, .diagonal = whole->diagonal}, whole, taper};
    return &self->base;
}
