#include "spde/family.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/machine.h"
#include "core/text.h"
#include "spde/spline.h"

const char *const kind_names[] = {"SI", "SA", "NA", NULL};

static const Scheme *const schemes[] = {SCHEMES(&)};
static const Form *const forms[] = {FORMS(&)};

static Status choose(Context *ctx, const char *what, const char *name, const char **names, size_t count,
                     size_t *chosen)
{
    char known[256] = "";
    for (*chosen = 0; *chosen < count; ++*chosen) {
        if (!name || strcmp(name, names[*chosen]) == 0)
            return OK;
        text_append(known, sizeof known, "%s\"%s\"", *chosen ? " or " : "", names[*chosen]);
    }
    return fail(ctx, BAD_INPUT, "%s must be %s, not \"%.40s\"", what, known, name);
}

static Status check_regular(Context *ctx, const Family *family)
{
    const Grid *grid = family->grid;
    for (int axis = 0; axis < AXES; axis++)
        for (int index = 0; index < grid->n[axis]; index++)
            if (fabs(grid_width(grid, axis, index) / grid_mean_width(grid, axis) - 1) > 1e-4)
                return fail(
                    ctx, BAD_INPUT,
                    "scheme = \"%s\" needs a regular grid, and this one is uneven along %c; the default "
                    "scheme takes any grid",
                    family->scheme->name, "xyz"[axis]);
    return OK;
}

Status family_init(Context *ctx, Family *family, Grid *grid, Kind kind, const char *scheme, const char *form,
                   const int *basis)
{
    const char *scheme_names[COUNT_OF(schemes)], *form_names[COUNT_OF(forms)];
    size_t which_scheme, which_form;
    for (size_t n = 0; n < COUNT_OF(schemes); n++)
        scheme_names[n] = schemes[n]->name;
    for (size_t n = 0; n < COUNT_OF(forms); n++)
        form_names[n] = forms[n]->name;
    if (kind == SI && form && strcmp(form, isotropic_form.name) == 0)
        form = NULL;
    TRY(choose(ctx, "scheme", scheme, scheme_names, COUNT_OF(schemes), &which_scheme));
    TRY(choose(ctx, "form", form, form_names, COUNT_OF(forms), &which_form));

    *family = (Family){
        grid, kind, schemes[which_scheme], kind == SI ? &isotropic_form : forms[which_form], {1, 1, 1}};
    double size = 1;
    for (int axis = 0; kind == NA && axis < AXES; axis++) {
        family->basis[axis] = basis ? basis[axis] : 3;
        size *= family->basis[axis];
        if (family->basis[axis] < 1 || size > MAX_BASIS)
            return fail(ctx, BAD_INPUT,
                        "basis must have at least one function along each axis, and at most %d in all",
                        MAX_BASIS);
    }
    return family->scheme->regular_only ? check_regular(ctx, family) : OK;
}

static void mean_widths(const Grid *grid, double width[AXES])
{
    for (int axis = 0; axis < AXES; axis++)
        width[axis] = grid_mean_width(grid, axis);
}

void family_evaluate(const Family *family, const double *values, double coefficients[COEFFICIENTS],
                     Jacobian jacobian)
{
    double width[AXES];
    mean_widths(family->grid, width);
    if (jacobian)
        memset(jacobian, 0, sizeof(Jacobian));
    family->form->evaluate(values, width, coefficients, jacobian);
}

void family_invert(const Family *family, const double coefficients[COEFFICIENTS], double *values)
{
    double width[AXES];
    mean_widths(family->grid, width);
    family->form->invert(coefficients, width, values);
}

/* The first function of every form is log κ². */
static SplineSpan span_of(const Family *family, int function)
{
    return function == 0 ? family->scheme->site[0].span : OVER_BOX;
}

void family_values(const Family *family, const double *theta, const double point[AXES], double *values)
{
    Basis basis;
    for (int f = 0; f < family->form->functions; f++) {
        if (f == 0 || span_of(family, f) != span_of(family, f - 1))
            basis_at(family->grid, family->basis, span_of(family, f), point, &basis);
        values[f] = basis_sum(&basis, theta + f * family_basis_size(family));
    }
}

void family_coefficients(const Family *family, const double *theta, const double point[AXES],
                         double coefficients[COEFFICIENTS])
{
    double values[MAX_FUNCTIONS] = {0};
    family_values(family, theta, point, values);
    family_evaluate(family, values, coefficients, NULL);
}

Status family_project(Context *ctx, const Family *family, size_t count, const double *points,
                      const double *values, double *theta)
{
    TRY(basis_project(ctx, family->grid, family->basis, span_of(family, 0), count, points, 1, values, theta));
    return basis_project(ctx, family->grid, family->basis, OVER_BOX, count, points,
                         family->form->functions - 1, values + count, theta + family_basis_size(family));
}

void family_gradient(const Family *family, const double *theta, const double point[AXES],
                     const double by_coefficient[COEFFICIENTS], double *gradient)
{
    double values[MAX_FUNCTIONS], coefficients[COEFFICIENTS];
    Jacobian jacobian;
    family_values(family, theta, point, values);
    family_evaluate(family, values, coefficients, jacobian);
    memset(gradient, 0, family_parameters(family) * sizeof *gradient);
    for (int f = 0; f < family->form->functions; f++) {
        double by_value = 0;
        for (int c = 0; c < COEFFICIENTS; c++)
            by_value += jacobian[f][c] * by_coefficient[c];
        Basis basis;
        basis_at(family->grid, family->basis, span_of(family, f), point, &basis);
        for (int term = 0; term < basis.count; term++)
            gradient[f * family_basis_size(family) + basis.index[term]] += basis.weight[term] * by_value;
    }
}

void family_set_constant(const Family *family, const double *values, double *theta)
{
    for (size_t n = 0; n < family_noise_index(family); n++)
        theta[n] = values[n / family_basis_size(family)];
}

bool family_is_varying(const Family *family, const double *theta)
{
    for (size_t n = 0; n < family_noise_index(family); n++)
        if (theta[n] != theta[n - n % family_basis_size(family)])
            return true;
    return false;
}

Status family_require_memory(Context *ctx, const Family *family, Footprint footprint)
{
    /* Numbers a node for the lattice and the operator, and for the analysis and the matrix of each factor. */
    static const double structure = 40, per_site = 57, pattern[2] = {50, 300};
    const Grid *grid = family->grid;
    double nodes = (double)family_nodes(family);
    double numbers =
        nodes * (structure + (family->kind == NA ? per_site * family->scheme->sites : 0) + footprint.vectors);
    for (Matrix matrix = MATRIX_A; matrix <= MATRIX_Q; matrix++) {
        if (footprint.factors[matrix] == 0)
            continue;
        const FactorCost *cost = lattice_cost(ctx, family->grid, family->scheme->with_land, matrix);
        if (!cost)
            return NO_MEMORY;
        numbers += footprint.factors[matrix] * cost->entries + 2 * cost->front + nodes * pattern[matrix];
    }

    char subject[64], advice[96];
    double bytes = numbers * sizeof(double);
    int coarser =
        bytes < 1e8 ? 2 : (int)fmax(2, fmin(1e4, ceil(sqrt(bytes / (0.8 * machine_free_memory())))));
    snprintf(subject, sizeof subject, "%d x %d x %d cells", grid->n[X], grid->n[Y], grid->n[Z]);
    snprintf(advice, sizeof advice, "try field:coarsen{%d, %d, 1}, or crop to a smaller region", coarser,
             coarser);
    return memory_require(ctx, bytes, subject, advice);
}
