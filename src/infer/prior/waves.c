/* exp(-|d|) = E cos(z·d / w), for a standard normal vector z and number w. So waves with the frequencies z /
 * w and normal amplitudes add up to that covariance. Observations leave mostly the short waves, and so w is
 * stratified as LARGEST_W s³, for s from 0 to 1. */
#include "infer/prior/waves.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_W 6.0 /* beyond which lies 2e-9 of the variance */
#define LEAST_W 1e-9  /* shorter waves are noise just the same, and their phases would lose all digits */

typedef struct {
    ScaledPoints points;
    size_t waves;
    Draws draws;
    size_t copies;
    double *block;
} Waves;

/* A number less the nearest whole one, for sizes up to 2^51: adding 1.5 x 2^52 rounds the fraction away. */
static inline double fraction_of(double x)
{
    return x - ((x + 0x1.8p52) - 0x1.8p52);
}

/* The sine and the cosine of each angle in turn, to 1e-8, from Taylor's series at half the angle. A sample is
 * nearly all such work, and unlike sincos this loop is vectorised. */
static void sines_and_cosines(const double *restrict turns, size_t count, double *restrict result)
{
    for (size_t n = 0; n < count; n++) {
        double half = M_PI * fraction_of(fraction_of(turns[n])), square = half * half, sine = 1, cosine = 1;
#pragma GCC unroll 7
        for (int power = 14; power > 0; power -= 2) {
            sine = 1 - square * (1.0 / (power * (power + 1))) * sine;
            cosine = 1 - square * (1.0 / (power * (power - 1))) * cosine;
        }
        sine *= half;
        result[2 * n] = 2 * sine * cosine;
        result[2 * n + 1] = 1 - 2 * sine * sine;
    }
}

static Status add_up_waves(Context *ctx, void *shared, size_t draw)
{
    const Waves *job = shared;
    size_t waves = job->waves, dimensions = job->points.dimensions, copies = job->copies;
    double *frequency = NEW(ctx, double, (waves * (dimensions + 3 + 2 * copies)));
    if (!frequency)
        return NO_MEMORY;
    double *turns = frequency + waves * dimensions, *phase = turns + waves, *amplitude = phase + 2 * waves;
    Random *random = &job->draws.streams[draw];
    for (size_t wave = 0; wave < waves; wave++) {
        double s = ((double)wave + 1 - random_uniform(random)) / (double)waves, w = LARGEST_W * s * s * s;
        double share = sqrt(M_2_PI) * exp(-w * w / 2) * 3 * w / s / (double)waves;
        for (size_t d = 0; d < dimensions; d++)
            frequency[d * waves + wave] = random_normal(random) / (2 * M_PI * fmax(w, LEAST_W));
        for (size_t n = 0; n < 2 * copies; n++)
            amplitude[2 * wave * copies + n] = sqrt(share) * random_normal(random);
    }
    for (size_t n = 0; n < job->points.count; n++) {
        memset(turns, 0, waves * sizeof *turns);
        for (size_t d = 0; d < dimensions; d++)
            cblas_daxpy((int)waves, job->points.coordinates[n * dimensions + d], frequency + d * waves, 1,
                        turns, 1);
        sines_and_cosines(turns, waves, phase);
        cblas_dgemv(CblasRowMajor, CblasTrans, 2 * (int)waves, (int)copies, 1, amplitude, (int)copies, phase,
                    1, 0, job->block + (n * job->draws.count + draw) * copies, 1);
    }
    free(frequency);
    return OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write to `block`
Status sample_waves(Context *ctx, ScaledPoints points, size_t waves, Draws draws, size_t copies,
                    double *block)
{
    return parallel_for(ctx, draws.count, add_up_waves, &(Waves){points, waves, draws, copies, block});
}
