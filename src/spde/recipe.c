#include "spde/recipe.h"

#include <math.h>
#include <string.h>

#include "spde/convert.h"
#include "spde/local.h"

static void find_values(const Family *family, Recipe recipe, const double *ingredients, double *values)
{
    double coefficients[COEFFICIENTS];
    if (recipe == FROM_RANGES) {
        local_coefficients(ingredients[0] * ingredients[0], ingredients + 1, coefficients);
        family_invert(family, coefficients, values);
        return;
    }
    memcpy(values, ingredients, MAX_FUNCTIONS * sizeof *values);
    values[0] = log(ingredients[0]);
    values[1] = log(ingredients[1]);
    if (family->form == &tensor_form) {
        Family vectors = *family;
        vectors.form = &vector_form;
        family_evaluate(&vectors, values, coefficients, NULL);
        family_invert(family, coefficients, values);
    }
}

static Status project(Context *ctx, const Family *family, Recipe recipe, size_t count, const double *points,
                      const double *ingredients, Arena *arena, double *theta)
{
    /* Ranges do not say which vector is which, so they go by way of the tensor form. */
    Family direct = *family;
    direct.form = recipe == FROM_RANGES ? &tensor_form : family->form;
    double *values = TAKE(ctx, arena, double, (MAX_FUNCTIONS * count)), here[MAX_FUNCTIONS];
    double *direct_theta = TAKE(ctx, arena, double, family_parameters(&direct));
    TRY(arena->status);
    for (size_t n = 0; n < count; n++) {
        find_values(&direct, recipe, ingredients + n * MAX_FUNCTIONS, here);
        for (int f = 0; f < MAX_FUNCTIONS; f++)
            values[f * count + n] = here[f];
    }
    TRY(family_project(ctx, &direct, count, points, values, direct_theta));
    return family_convert(ctx, &direct, direct_theta, family, NULL, theta);
}

Status recipe_theta(Context *ctx, const Family *family, Recipe recipe, size_t count, const double *points,
                    const double *ingredients, double *theta)
{
    if (count == 1) {
        double values[MAX_FUNCTIONS];
        find_values(family, recipe, ingredients, values);
        family_set_constant(family, values, theta);
        return OK;
    }
    Arena arena = {0};
    Status status = project(ctx, family, recipe, count, points, ingredients, &arena, theta);
    arena_free(&arena);
    return status;
}
