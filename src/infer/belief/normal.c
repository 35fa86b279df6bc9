#include "infer/belief/normal.h"

#include <math.h>

#include "core/context.h"

/* The central interval of this half-width holds 95%. */
#define Z_95 1.959963984540054

double normal_cdf(double z)
{
    return erfc(-z * M_SQRT1_2) / 2;
}

/* Newton's method on log Φ in the lower tail. That is concave, so from a start below the root it climbs to
 * it. */
double normal_quantile(double probability)
{
    enum { STEPS = 8 }; /* five reach the last digit */
    double tail = fmax(fmin(probability, 1 - probability), 1e-300), z = -sqrt(-2 * log(2 * tail));
    for (int step = 0; step < STEPS; step++)
        z -= log(normal_cdf(z) / tail) * normal_cdf(z) * sqrt(2 * M_PI) * exp(z * z / 2);
    return probability < 0.5 ? z : -z;
}

/* T = 1/(2π) ∫ exp(-h² (1 + x²)/2) / (1 + x²) dx from 0 to a. The integrand is even, so the positive half of
 * the 20-point Gauss-Legendre rule has the accuracy of the whole. */
double owens_t(double h, double a)
{
    static const struct {
        double node, weight;
    } rule[] = {
        {0.0765265211334973, 0.1527533871307260}, {0.2277858511416451, 0.1491729864726038},
        {0.3737060887154195, 0.1420961093183822}, {0.5108670019508271, 0.1316886384491765},
        {0.6360536807265150, 0.1181945319615183}, {0.7463319064601508, 0.1019301198172405},
        {0.8391169718222189, 0.0832767415767047}, {0.9122344282513259, 0.0626720483341090},
        {0.9639719272779138, 0.0406014298003870}, {0.9931285991850949, 0.0176140071391523},
    };
    double sum = 0;
    for (size_t n = 0; n < COUNT_OF(rule); n++) {
        double x = a * rule[n].node;
        sum += rule[n].weight * exp(-h * h * (1 + x * x) / 2) / (1 + x * x);
    }
    return a * sum / (2 * M_PI);
}

double threshold_z(Threshold threshold, double mean, double variance)
{
    double margin = threshold.above ? mean - threshold.value : threshold.value - mean;
    if (variance > 0)
        return margin / sqrt(variance);
    return margin > 0 ? INFINITY : -INFINITY;
}

/* CRPS = s (z (2Φ(z) - 1) + 2φ(z) - 1/√π) with z = e/s, which tends to |e| as s goes to 0. A certain
 * prediction covers a value that it misses by rounding alone. */
void tally_add(Tally *tally, double weight, double error, double variance)
{
    double crps = fabs(error);
    bool covered = fabs(error) < 1e-7;
    if (variance > 0) {
        double sd = sqrt(variance), z = error / sd;
        crps = error * erf(z * M_SQRT1_2) + sd * M_2_SQRTPI * (M_SQRT1_2 * exp(-z * z / 2) - 0.5);
        covered = fabs(z) < Z_95;
    }
    tally->weight += weight;
    tally->sum[RMSE] += weight * error * error;
    tally->sum[CRPS] += weight * crps;
    tally->sum[COVERAGE] += weight * covered;
}

double tally_score(const Tally *tally, int score)
{
    double mean = tally->sum[score] / tally->weight;
    return score == RMSE ? sqrt(mean) : mean;
}
