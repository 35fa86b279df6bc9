/* exp(-|d|) = E cos(z·d / w), for a standard normal vector z and number w. So waves with the frequencies z /
 * w and normal amplitudes add up to that covariance. Observations leave mostly the short waves, and so w is
 * stratified as LARGEST_W s³, for s from 0 to 1. */
#include "infer/prior/waves.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

#define LARGEST_W 6.0 /* beyond which lies 2e-9 of the variance */

typedef struct {
    Cloud cloud;
    size_t waves;
    Draws draws;
    size_t copies;
    double *block;
} Waves;

static Status add_up_waves(Context *ctx, void *shared, size_t draw)
{
    const Waves *job = shared;
    size_t waves = job->waves, dimensions = job->cloud.dimensions, copies = job->copies;
    double *frequency = NEW(ctx, double, (waves * (dimensions + 2 + 2 * copies)));
    if (!frequency)
        return NO_MEMORY;
    double *phase = frequency + waves * dimensions, *amplitude = phase + 2 * waves;
    Random *random = &job->draws.streams[draw];
    for (size_t wave = 0; wave < waves; wave++) {
        double s = ((double)wave + 1 - random_uniform(random)) / (double)waves, w = LARGEST_W * s * s * s;
        double share = sqrt(M_2_PI) * exp(-w * w / 2) * 3 * w / s / (double)waves;
        for (size_t d = 0; d < dimensions; d++)
            frequency[wave * dimensions + d] = random_normal(random) / w;
        for (size_t n = 0; n < 2 * copies; n++)
            amplitude[2 * wave * copies + n] = sqrt(share) * random_normal(random);
    }
    for (size_t n = 0; n < job->cloud.count; n++) {
        for (size_t wave = 0; wave < waves; wave++) {
            double angle = 0;
            for (size_t d = 0; d < dimensions; d++)
                angle += frequency[wave * dimensions + d] * job->cloud.coordinates[n * dimensions + d];
            sincos(angle, &phase[2 * wave], &phase[2 * wave + 1]);
        }
        cblas_dgemv(CblasRowMajor, CblasTrans, 2 * (int)waves, (int)copies, 1, amplitude, (int)copies, phase,
                    1, 0, job->block + (n * job->draws.count + draw) * copies, 1);
    }
    free(frequency);
    return OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write to `block`
Status sample_waves(Context *ctx, Cloud cloud, size_t waves, Draws draws, size_t copies, double *block)
{
    return parallel_for(ctx, draws.count, add_up_waves, &(Waves){cloud, waves, draws, copies, block});
}
