/* The article's H = γI + vvᵀ + ωωᵀ with ω = ρ1 e1 + ρ2 e2, from log κ², log γ, vx, vy, vz, ρ1 and ρ2.
 * e1 is the horizontal unit vector across v, and e2 = v/|v| × e1. */
#include <math.h>

#include "spde/form.h"

typedef struct {
    double along[AXES], e1[AXES], e2[AXES];
    double per_length, per_horizontal; /* 1/|v| and 1/|(vx, vy)|, or 0 where a convention stands in */
} Frame;

static void cross(const double a[AXES], const double b[AXES], double result[AXES])
{
    for (int d = 0; d < AXES; d++)
        result[d] = a[(d + 1) % AXES] * b[(d + 2) % AXES] - a[(d + 2) % AXES] * b[(d + 1) % AXES];
}

static Frame frame_of(const double v[AXES])
{
    Frame frame = {.along = {1, 0, 0}, .e1 = {0, 1, 0}};
    double horizontal = hypot(v[X], v[Y]), length = hypot(horizontal, v[Z]);
    if (horizontal > 1e-300) {
        /* Within rounding of the vertical, the spin of e1 would drown every other derivative. */
        frame.per_horizontal = horizontal > 1e-9 * length ? 1 / horizontal : 0;
        frame.e1[X] = -v[Y] / horizontal;
        frame.e1[Y] = v[X] / horizontal;
    }
    if (length > 1e-300) {
        frame.per_length = 1 / length;
        for (int d = 0; d < AXES; d++)
            frame.along[d] = v[d] / length;
    }
    cross(frame.along, frame.e1, frame.e2);
    return frame;
}

/* tensor += weight (a bᵀ + b aᵀ) */
static void add_outer(double weight, const double a[AXES], const double b[AXES], double *tensor)
{
    for (int entry = 0; entry < SYMMETRIC_ENTRIES; entry++)
        tensor[entry] += weight * (a[entry_row(entry)] * b[entry_column(entry)] +
                                   b[entry_row(entry)] * a[entry_column(entry)]);
}

/* A unit vector n = w/|w| changes by (dw - n (n·dw))/|w|. */
static void differentiate_v(const Frame *frame, const double *values, const double omega[AXES], int axis,
                            double *tensor)
{
    double dv[AXES] = {0}, d_along[AXES], d_e1[AXES], first[AXES], second[AXES];
    dv[axis] = 1;
    const double d_across[AXES] = {-dv[Y], dv[X], 0};
    for (int d = 0; d < AXES; d++) {
        d_along[d] = (dv[d] - frame->along[d] * frame->along[axis]) * frame->per_length;
        d_e1[d] = (d_across[d] - frame->e1[d] * dot3(frame->e1, d_across)) * frame->per_horizontal;
    }
    cross(d_along, frame->e1, first);
    cross(frame->along, d_e1, second);
    add_outer(1, dv, values + VX, tensor);
    add_outer(values[RHO1], d_e1, omega, tensor);
    add_outer(values[RHO2], first, omega, tensor);
    add_outer(values[RHO2], second, omega, tensor);
}

static void evaluate(const double *values, const double width[AXES], double *coefficients, Jacobian jacobian)
{
    (void)width;
    Frame frame = frame_of(values + VX);
    double gamma = exp(values[LOG_GAMMA]), omega[AXES];
    for (int d = 0; d < AXES; d++)
        omega[d] = values[RHO1] * frame.e1[d] + values[RHO2] * frame.e2[d];
    coefficients[KAPPA2] = exp(values[LOG_KAPPA2]);
    for (int entry = 0; entry < SYMMETRIC_ENTRIES; entry++)
        coefficients[TENSOR + entry] = entry < AXES ? gamma : 0;
    add_outer(0.5, values + VX, values + VX, coefficients + TENSOR);
    add_outer(0.5, omega, omega, coefficients + TENSOR);
    if (!jacobian)
        return;

    jacobian[LOG_KAPPA2][KAPPA2] = coefficients[KAPPA2];
    for (int axis = 0; axis < AXES; axis++) {
        jacobian[LOG_GAMMA][TENSOR + axis] = gamma;
        differentiate_v(&frame, values, omega, axis, jacobian[VX + axis] + TENSOR);
    }
    add_outer(1, frame.e1, omega, jacobian[RHO1] + TENSOR);
    add_outer(1, frame.e2, omega, jacobian[RHO2] + TENSOR);
}

void vector_form_values(double kappa2, double gamma, const double v[AXES], const double omega[AXES],
                        double *values)
{
    Frame frame = frame_of(v);
    values[LOG_KAPPA2] = log(kappa2);
    values[LOG_GAMMA] = log(gamma);
    for (int d = 0; d < AXES; d++)
        values[VX + d] = v[d];
    values[RHO1] = dot3(omega, frame.e1);
    values[RHO2] = dot3(omega, frame.e2);
}

/* γ is the least eigenvalue. Of the eight choices that remain, v is the longer vector, its largest
 * component is positive, and so is the larger of ρ1 and ρ2. */
static void invert(const double *coefficients, const double width[AXES], double *values)
{
    (void)width;
    Eigen eigen = symmetric_eigen(coefficients + TENSOR);
    for (int n = 0; n < 2; n++)
        for (int d = 0; d < AXES; d++)
            eigen.vector[n][d] *= sqrt(eigen.value[n] - eigen.value[2]);
    vector_form_values(coefficients[KAPPA2], eigen.value[2], eigen.vector[0], eigen.vector[1], values);
    if (values[RHO1] + values[RHO2] < 0) {
        values[RHO1] = -values[RHO1];
        values[RHO2] = -values[RHO2];
    }
}

static void rescale(double factor, double *values)
{
    values[LOG_KAPPA2] += log(factor);
    values[LOG_GAMMA] += log(factor);
    for (int f = VX; f <= RHO2; f++)
        values[f] *= sqrt(factor);
}

/* Each component of v is measured against √H along its axis. For a nearly horizontal v, which thin cells
 * bring about, ρ1 acts horizontally and ρ2 vertically. */
static void units(const double *coefficients, double *result)
{
    result[LOG_KAPPA2] = result[LOG_GAMMA] = 1;
    for (int axis = 0; axis < AXES; axis++)
        result[VX + axis] = sqrt(coefficients[TENSOR + axis]);
    result[RHO1] = sqrt(result[VX] * result[VY]);
    result[RHO2] = result[VZ];
}

/* Near vx = vy = 0 a tiny change of v spins e1, and ω with it, right round. That matters as far as ω
 * stands out from γ. */
static bool stiffness(const double *values, double *result)
{
    double gamma = exp(values[LOG_GAMMA]), omega2 = values[RHO1] * values[RHO1] + values[RHO2] * values[RHO2];
    double close2 = 1e-3 * (gamma + omega2 + values[VZ] * values[VZ]);
    double horizontal2 = fmax(values[VX] * values[VX] + values[VY] * values[VY], 1e-16 * close2);
    result[VX] = result[VY] = pow(omega2 / (gamma + omega2), 2) * (1 / horizontal2 - 1 / close2);
    return horizontal2 < close2;
}

const Form vector_form = {"vectors", 7,        {"log_kappa2", "log_gamma", "vx", "vy", "vz", "rho1", "rho2"},
                          evaluate,  invert,   rescale,
                          units,     stiffness};
