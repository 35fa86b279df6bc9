#include "io/forecast/depths/stretching.h"

#include <math.h>

/* Song and Haidvogel (1994). */
static double song_haidvogel(double s, double a, double b)
{
    if (a == 0)
        return s;
    return (1 - b) * sinh(a * s) / sinh(a) + b * (tanh(a * (s + 0.5)) / (2 * tanh(a / 2)) - 0.5);
}

static double near_surface(double s, double a)
{
    return a > 0 ? (1 - cosh(a * s)) / (cosh(a) - 1) : -s * s;
}

/* Shchepetkin (2005): a blend of a surface and a bottom curve. */
static double blended(double s, double a, double b)
{
    if (a <= 0)
        return s;
    if (b <= 0)
        return near_surface(s, a);
    double weight = (s + 1) * (1 - s);
    return weight * near_surface(s, a) + (1 - weight) * (sinh(b * (s + 1)) / sinh(b) - 1);
}

/* Geyer's, for bottom boundary layers. */
static double geyer(double s, double a, double b)
{
    double surface = -log(cosh(3 * pow(fabs(s), a))) / log(cosh(3));
    double bottom = log(cosh(3 * pow(s + 1, b))) / log(cosh(3)) - 1;
    double weight = (1 - tanh(3 * (s + 0.5))) / 2;
    return weight * bottom + (1 - weight) * surface;
}

/* Shchepetkin (2010): the surface curve, stretched again at the bottom. */
static double composed(double s, double a, double b)
{
    return b > 0 ? expm1(b * near_surface(s, a)) / -expm1(-b) : near_surface(s, a);
}

double stretching_at(double s, double kind, double theta_s, double theta_b)
{
    if (isnan(theta_s + theta_b))
        return NAN;
    if (kind == 1)
        return song_haidvogel(s, theta_s, theta_b);
    if (kind == 2)
        return blended(s, theta_s, theta_b);
    if (kind == 3)
        return geyer(s, theta_s, theta_b);
    return kind == 4 || kind == 5 ? composed(s, theta_s, theta_b) : NAN;
}
