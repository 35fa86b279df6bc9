#include "spde/specification.h"

#include <math.h>
#include <string.h>

#include "spde/convert/convert.h"
#include "spde/local.h"

static void find_values(const Family *family, Specification specification, const double *inputs,
                        double *values)
{
    double coefficients[COEFFICIENTS];
    if (specification == FROM_RANGES) {
        local_coefficients(family->grid, inputs[0] * inputs[0], inputs + 1, coefficients);
        family_invert(family, coefficients, values);
        return;
    }
    memcpy(values, inputs, MAX_FUNCTIONS * sizeof *values);
    values[0] = log(inputs[0]);
    values[1] = log(inputs[1]);
    if (family->form == &tensor_form) {
        Family vectors = *family;
        vectors.form = &vector_form;
        family_evaluate(&vectors, values, coefficients, NULL);
        family_invert(family, coefficients, values);
    }
}

static Status project(Context *ctx, const Family *family, Specification specification, size_t count,
                      const double *points, const double *inputs, Arena *arena, double *theta)
{
    /* Ranges do not say which vector is which, so they go by way of the tensor form. */
    Family direct = *family;
    direct.form = specification == FROM_RANGES ? &tensor_form : family->form;
    double *values = TAKE(ctx, arena, double, (MAX_FUNCTIONS * count)), here[MAX_FUNCTIONS];
    double *direct_theta = TAKE(ctx, arena, double, family_parameters(&direct));
    TRY(arena->status);
    for (size_t n = 0; n < count; n++) {
        find_values(&direct, specification, inputs + n * MAX_FUNCTIONS, here);
        for (int f = 0; f < MAX_FUNCTIONS; f++)
            values[f * count + n] = here[f];
    }
    TRY(family_project(ctx, &direct, count, points, values, direct_theta));
    return family_convert(ctx, &direct, direct_theta, family, NULL, theta);
}

Status specified_theta(Context *ctx, const Family *family, Specification specification, size_t count,
                       const double *points, const double *inputs, double *theta)
{
    if (count == 1) {
        double values[MAX_FUNCTIONS];
        find_values(family, specification, inputs, values);
        family_set_constant(family, values, theta);
        return OK;
    }
    Arena arena = {0};
    Status status = project(ctx, family, specification, count, points, inputs, &arena, theta);
    arena_free(&arena);
    return status;
}
