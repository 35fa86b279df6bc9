#include "spde/convert/convert.h"

#include <complex.h>
#include <float.h>
#include <math.h>
#include <string.h>

#include "core/parallel.h"
#include "spde/convert/sampling.h"

static void visit_cells(const Family *from, const double *theta, const int size[AXES], bool land,
                        Sampling *sampling)
{
    const Grid *grid = from->grid;
    for (int number = 0; number < size[X] * size[Y] * size[Z]; number++) {
        int step[AXES] = {number / size[Z] % size[X], number / size[Z] / size[X], number % size[Z]},
            index[AXES];
        for (int axis = 0; axis < AXES; axis++)
            index[axis] = (int)((step[axis] + 0.5) * grid->n[axis] / size[axis]);
        if (!land && !grid->wet[grid_cell(grid, index)])
            continue;
        size_t n = sampling->count++;
        memcpy(sampling->step[n], step, sizeof step);
        grid_cell_centre(grid, grid_cell(grid, index), sampling->point[n]);
        family_coefficients(from, theta, sampling->point[n], sampling->coefficients[n]);
    }
}

static Status take_sampling(Context *ctx, const Family *from, const double *theta, const Family *to,
                            Arena *arena, Sampling *sampling)
{
    int size[AXES];
    for (int axis = 0; axis < AXES; axis++)
        size[axis] = (int)fmin(from->grid->n[axis], 2 * fmax(from->basis[axis], to->basis[axis]) + 3);
    size_t most = (size_t)size[X] * size[Y] * size[Z];
    sampling->point = arena_take(ctx, arena, most, sizeof *sampling->point);
    sampling->step = arena_take(ctx, arena, most, sizeof *sampling->step);
    sampling->coefficients = arena_take(ctx, arena, most, sizeof *sampling->coefficients);
    TRY(arena->status);
    visit_cells(from, theta, size, false, sampling);
    if (8 * sampling->count < most) { /* too little water to hold the splines */
        sampling->count = 0;
        visit_cells(from, theta, size, true, sampling);
    }

    Family tensor = *from;
    tensor.form = &tensor_form;
    double values[MAX_FUNCTIONS], mean[MAX_FUNCTIONS] = {0};
    for (size_t n = 0; n < sampling->count; n++) {
        family_invert(&tensor, sampling->coefficients[n], values);
        for (int f = 0; f < tensor_form.functions; f++)
            mean[f] += values[f] / (double)sampling->count;
    }
    family_evaluate(&tensor, mean, sampling->typical, NULL);
    return OK;
}

static Status project_pointwise(Context *ctx, const Sampling *sampling, const Family *from,
                                const double *from_theta, const Family *to, Arena *arena, double *theta)
{
    double *values = TAKE(ctx, arena, double, (MAX_FUNCTIONS * sampling->count)), here[MAX_FUNCTIONS];
    TRY(arena->status);
    for (size_t n = 0; n < sampling->count; n++) {
        if (from->form == to->form)
            family_values(from, from_theta, sampling->point[n], here);
        else
            family_invert(to, sampling->coefficients[n], here);
        for (int f = 0; f < to->form->functions; f++)
            values[f * sampling->count + n] = here[f];
    }
    return family_project(ctx, to, sampling->count, sampling->point[0], values, theta);
}

/* The vector form has many local minima, so each way of labelling the vectors is tried. */
enum { LABELLINGS = 2 * FOLLOWINGS };

typedef struct {
    const Sampling *sampling;
    const Family *family;
    const double *roughness;
    double *values, *thetas; /* for each labelling */
    double misfit[LABELLINGS];
} Attempts;

/* ω turns with the horizontal part of v, so a short v can steer a long ω at next to no penalty. A fit that
 * starts so shrinks v without end. This charges v's roughness again, steeply as ω grows past twice
 * its length. */
static double cost_of_steering(const Attempts *attempts, const double *theta)
{
    const Family *family = attempts->family;
    size_t p = family_basis_size(family);
    double horizontal2 = DBL_MIN, omega2 = 0, roughness = 0, values[MAX_FUNCTIONS];
    for (size_t n = 0; n < attempts->sampling->count; n++) {
        family_values(family, theta, attempts->sampling->point[n], values);
        horizontal2 += values[VX] * values[VX] + values[VY] * values[VY];
        omega2 += values[RHO1] * values[RHO1] + values[RHO2] * values[RHO2];
    }
    for (int f = VX; attempts->roughness && f <= VY; f++)
        for (Neighbours pair = {0}; basis_next_neighbours(family->basis, &pair);)
            roughness += attempts->roughness[f] * pow(theta[f * p + pair.a] - theta[f * p + pair.b], 2) / 2;
    return roughness * pow(omega2 / horizontal2, 2) / 5;
}

static Status attempt(Context *ctx, void *shared, size_t which)
{
    Attempts *attempts = shared;
    const Sampling *sampling = attempts->sampling;
    double *values = attempts->values + which * MAX_FUNCTIONS * sampling->count;
    double *theta = attempts->thetas + which * family_parameters(attempts->family);
    TRY(label_vectors(ctx, sampling, which % 2, (Following)(which / 2), values));
    TRY(family_project(ctx, attempts->family, sampling->count, sampling->point[0], values, theta));
    TRY(match_tensors(ctx, attempts->family, sampling, attempts->roughness, theta, &attempts->misfit[which]));
    attempts->misfit[which] += cost_of_steering(attempts, theta);
    return OK;
}

static Status find_vectors(Context *ctx, const Sampling *sampling, const Family *to, const double *roughness,
                           Arena *arena, double *theta)
{
    size_t parameters = family_parameters(to), best = 0;
    Attempts attempts = {sampling, to, roughness,
                         .thetas = TAKE(ctx, arena, double, (LABELLINGS * parameters))};
    attempts.values = TAKE(ctx, arena, double, (LABELLINGS * MAX_FUNCTIONS * sampling->count));
    TRY(arena->status);
    TRY(parallel_for(ctx, LABELLINGS, attempt, &attempts));
    for (size_t which = 1; which < LABELLINGS; which++)
        if (attempts.misfit[which] <
            0.999 * attempts.misfit[best] - 1e-14) /* ties are not for rounding to break */
            best = which;
    memcpy(theta, attempts.thetas + best * parameters, family_noise_index(to) * sizeof *theta);
    return OK;
}

Status family_convert(Context *ctx, const Family *from, const double *from_theta, const Family *to,
                      const double *roughness, double *theta)
{
    bool varies = family_is_varying(from, from_theta);
    double values[MAX_FUNCTIONS];
    theta[family_noise_index(to)] = from_theta[family_noise_index(from)];
    if (from->form == to->form && memcmp(from->basis, to->basis, sizeof to->basis) == 0) {
        memcpy(theta, from_theta, family_noise_index(to) * sizeof *theta);
        return OK;
    }
    if (from->form == to->form && !varies) {
        for (int f = 0; f < to->form->functions; f++)
            values[f] = from_theta[f * family_basis_size(from)];
        family_set_constant(to, values, theta);
        return OK;
    }

    Arena arena = {0};
    Sampling sampling = {0};
    Status status = take_sampling(ctx, from, from_theta, to, &arena, &sampling);
    if (status == OK && (!varies || family_basis_size(to) == 1)) {
        family_invert(to, varies ? sampling.typical : sampling.coefficients[0], values);
        family_set_constant(to, values, theta);
    } else if (status == OK && to->form == &vector_form && from->form != to->form) {
        status = find_vectors(ctx, &sampling, to, roughness, &arena, theta);
    } else if (status == OK) {
        status = project_pointwise(ctx, &sampling, from, from_theta, to, &arena, theta);
    }
    arena_free(&arena);
    return status;
}

/* Turns ω round at each coefficient where it points against its principal direction. True if coefficients
 * above the root mean square pointed both ways. */
static bool align_omega(const Family *family, const Sampling *sampling, double *theta)
{
    size_t p = family_basis_size(family);
    double units[MAX_FUNCTIONS], *rho1 = theta + RHO1 * p, *rho2 = theta + RHO2 * p;
    double complex squares = 0;
    vector_form.units(sampling->typical, units);
    for (size_t b = 0; b < p; b++) {
        double complex rho = rho1[b] / units[RHO1] + I * rho2[b] / units[RHO2];
        squares += rho * rho;
    }
    double angle = carg(squares) / 2, least = 0, most = 0, mean_square = 0;
    for (size_t b = 0; b < p; b++) {
        double along = cos(angle) * rho1[b] / units[RHO1] + sin(angle) * rho2[b] / units[RHO2];
        least = fmin(least, along);
        most = fmax(most, along);
        mean_square += along * along / (double)p;
        rho1[b] *= copysign(1, along);
        rho2[b] *= copysign(1, along);
    }
    return fmin(-least, most) > sqrt(mean_square);
}

Status family_convert_aligned(Context *ctx, const Family *from, const double *from_theta, const Family *to,
                              const double *roughness, double *theta, bool *found)
{
    *found = false;
    if (to->form != &vector_form || from->form == to->form || !family_is_varying(from, from_theta))
        return OK;
    Arena arena = {0};
    Sampling sampling = {0};
    Status status = take_sampling(ctx, from, from_theta, to, &arena, &sampling);
    if (status == OK && (*found = align_omega(to, &sampling, theta)))
        status = match_tensors(ctx, to, &sampling, roughness, theta, &(double){0});
    arena_free(&arena);
    return status;
}
