#include "spde/symmetric3.h"

#include <math.h>
#include <stdbool.h>

/* One Jacobi rotation, which zeroes entry (p, q). False if that is negligible already. */
static bool rotate(double a[SYMMETRIC_ENTRIES], double vectors[3][3], int p, int q)
{
    double off = a[entry_of(p, q)];
    if (!(off * off > 1e-34 * fabs(a[p] * a[q])))
        return false;
    double cotangent = (a[q] - a[p]) / (2 * off);
    double t = copysign(1, cotangent) / (fabs(cotangent) + sqrt(cotangent * cotangent + 1));
    double c = 1 / sqrt(t * t + 1), s = t * c;
    int r = 3 - p - q;
    double rp = a[entry_of(r, p)], rq = a[entry_of(r, q)];
    a[p] -= t * off;
    a[q] += t * off;
    a[entry_of(p, q)] = 0;
    a[entry_of(r, p)] = c * rp - s * rq;
    a[entry_of(r, q)] = s * rp + c * rq;
    for (int d = 0; d < 3; d++) {
        double vp = vectors[p][d], vq = vectors[q][d];
        vectors[p][d] = c * vp - s * vq;
        vectors[q][d] = s * vp + c * vq;
    }
    return true;
}

Eigen symmetric_eigen(const double matrix[SYMMETRIC_ENTRIES])
{
    double a[SYMMETRIC_ENTRIES], vectors[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int entry = 0; entry < SYMMETRIC_ENTRIES; entry++)
        a[entry] = matrix[entry];
    for (int sweep = 0, turns = 1; turns > 0 && sweep < 20; sweep++) {
        turns = rotate(a, vectors, 0, 1);
        turns += rotate(a, vectors, 0, 2);
        turns += rotate(a, vectors, 1, 2);
    }

    int order[3] = {0, 1, 2};
    for (int step = 0; step < 3; step++) {
        int *pair = order + step % 2, first = pair[0];
        if (a[first] < a[pair[1]]) {
            pair[0] = pair[1];
            pair[1] = first;
        }
    }
    Eigen eigen;
    for (int n = 0; n < 3; n++) {
        const double *vector = vectors[order[n]];
        double largest = 0;
        for (int d = 0; d < 3; d++)
            largest = fabs(vector[d]) > fabs(largest) ? vector[d] : largest;
        eigen.value[n] = a[order[n]];
        for (int d = 0; d < 3; d++)
            eigen.vector[n][d] = largest < 0 ? -vector[d] : vector[d];
    }
    return eigen;
}

void symmetric_function(const Eigen *eigen, double (*function)(double), double matrix[SYMMETRIC_ENTRIES])
{
    double mapped[3] = {function(eigen->value[0]), function(eigen->value[1]), function(eigen->value[2])};
    for (int entry = 0; entry < SYMMETRIC_ENTRIES; entry++) {
        matrix[entry] = 0;
        for (int n = 0; n < 3; n++)
            matrix[entry] +=
                mapped[n] * eigen->vector[n][entry_row(entry)] * eigen->vector[n][entry_column(entry)];
    }
}
