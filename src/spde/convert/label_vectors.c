/* The labels spread from point to point, as in Prim's algorithm, always across the link where the choice
 * is clearest. Ambiguous places, such as the eye of a vortex, are thus reached last and mislead no others. */
#include <math.h>
#include <stdlib.h>

#include "spde/convert/sampling.h"

enum { LABELS = 8, SWAP = 4 }; /* bit 0 turns v round, bit 1 turns ω, and bit 2 exchanges them */

typedef struct {
    double values[LABELS][MAX_FUNCTIONS];
    int label;
    double ambiguity; /* how near the second best label came to this one, from 0 to 1 */
    bool settled;
} Point;

static void list_labels(const double coefficients[COEFFICIENTS], Point *point)
{
    Eigen eigen = symmetric_eigen(coefficients + TENSOR);
    for (int label = 0; label < LABELS; label++) {
        double vectors[2][AXES];
        for (int n = 0; n < 2; n++) {
            int which = label & SWAP ? 1 - n : n;
            double length = (label >> n & 1 ? -1 : 1) * sqrt(eigen.value[which] - eigen.value[2]);
            for (int d = 0; d < AXES; d++)
                vectors[n][d] = length * eigen.vector[which][d];
        }
        vector_form_values(coefficients[KAPPA2], eigen.value[2], vectors[0], vectors[1],
                           point->values[label]);
    }
    point->ambiguity = INFINITY;
}

/* Gives `to` the label nearest to `values`, if that choice is clearer than the one it has. */
static void propose(const double *values, const double *units, int first, int end, double extra_ambiguity,
                    Point *to)
{
    double least = INFINITY, second = INFINITY;
    int nearest = first;
    for (int label = first; label < end; label++) {
        double distance = 0;
        for (int f = 2; f < MAX_FUNCTIONS; f++)
            distance += pow((to->values[label][f] - values[f]) / units[f], 2);
        second = fmin(second, fmax(least, distance));
        nearest = distance < least ? label : nearest;
        least = fmin(least, distance);
    }
    double ambiguity = extra_ambiguity + (second > 0 ? least / second : 1);
    if (ambiguity < to->ambiguity) {
        to->ambiguity = ambiguity;
        to->label = nearest;
    }
}

Status label_vectors(Context *ctx, const Sampling *sampling, bool swapped, Following following,
                     double *values)
{
    size_t count = sampling->count;
    Point *points = NEW(ctx, Point, count), typical;
    if (!points)
        return NO_MEMORY;
    double units[MAX_FUNCTIONS];
    int first = swapped ? SWAP : 0;
    bool crossing = following == CROSSING;
    vector_form.units(sampling->typical, units);
    list_labels(sampling->typical, &typical);

    /* Every point starts from the typical vectors, which counts only until a neighbour has settled. */
    for (size_t n = 0; n < count; n++) {
        list_labels(sampling->coefficients[n], &points[n]);
        propose(typical.values[first], units, first, first + SWAP, 2, &points[n]);
    }
    for (size_t round = 0; round < count; round++) {
        size_t next = count;
        for (size_t n = 0; n < count; n++)
            if (!points[n].settled && (next == count || points[n].ambiguity < points[next].ambiguity))
                next = n;
        points[next].settled = true;
        const double *chosen = points[next].values[points[next].label];
        for (int f = 0; f < MAX_FUNCTIONS; f++)
            values[f * count + next] =
                following == STEADY && f != LOG_KAPPA2 ? typical.values[first][f] : chosen[f];
        for (size_t n = 0; n < count; n++) {
            const int *a = sampling->step[n], *b = sampling->step[next];
            if (!points[n].settled && abs(a[X] - b[X]) + abs(a[Y] - b[Y]) + abs(a[Z] - b[Z]) == 1)
                propose(chosen, units, crossing ? 0 : first, crossing ? LABELS : first + SWAP, 0, &points[n]);
        }
    }
    free(points);
    return OK;
}
