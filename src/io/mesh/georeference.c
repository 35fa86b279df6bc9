#include "io/mesh/georeference.h"

#include <math.h>

#include "core/dense.h"
#include "core/position.h"
#include "core/range.h"

#define EARTH_RADIUS 6371e3

/* The polynomial's unit of length. Two projections differ over it by terms of order k and of about
 * UNIT^k / EARTH_RADIUS^(k - 1) metres, which is the fit's prior. It holds the cubic where the mesh is small.
 */
#define UNIT 1e5

/* Metres. Degrees in single precision are good to about one, so a fit that misses by more has failed. */
#define LARGEST_MISFIT 10.0

/* The nodes that are fitted, at most; far more than the ten terms need. */
enum { MOST_NODES = 20000 };

typedef struct {
    double metres[2], projected[2], weight;
} Pair;

static void cubic_terms(const Cubic *cubic, const double point[2], double terms[CUBIC_TERMS])
{
    double u = (point[X] - cubic->origin[X]) / UNIT, v = (point[Y] - cubic->origin[Y]) / UNIT;
    const double all[CUBIC_TERMS] = {1,     u,         v,         u * u,     u * v,
                                     v * v, u * u * u, u * u * v, u * v * v, v * v * v};
    for (int n = 0; n < CUBIC_TERMS; n++)
        terms[n] = all[n];
}

static void cubic_apply(const Cubic *cubic, double point[2])
{
    double terms[CUBIC_TERMS];
    cubic_terms(cubic, point, terms);
    for (int axis = X; axis <= Y; axis++) {
        point[axis] = 0;
        for (int n = 0; n < CUBIC_TERMS; n++)
            point[axis] += cubic->coefficients[axis][n] * terms[n];
    }
}

/* Weighted least squares, from the metres or back to them. The cubic's origin is set. */
static bool cubic_fit(Cubic *cubic, const Pair *pairs, size_t count, bool back)
{
    double normal[CUBIC_TERMS][CUBIC_TERMS] = {{0}}, terms[CUBIC_TERMS];
    for (int n = 3; n < CUBIC_TERMS; n++)
        normal[n][n] = pow(UNIT * pow(UNIT / EARTH_RADIUS, n < 6 ? 1 : 2), -2);
    for (const Pair *pair = pairs; pair < pairs + count; pair++) {
        cubic_terms(cubic, back ? pair->projected : pair->metres, terms);
        for (int a = 0; a < CUBIC_TERMS; a++) {
            for (int b = 0; b < CUBIC_TERMS; b++)
                normal[a][b] += pair->weight * terms[a] * terms[b];
            for (int axis = X; axis <= Y; axis++)
                cubic->coefficients[axis][a] +=
                    pair->weight * terms[a] * (back ? pair->metres : pair->projected)[axis];
        }
    }
    if (!dense_cholesky(normal[0], CUBIC_TERMS))
        return false;
    for (int axis = X; axis <= Y; axis++)
        dense_cholesky_solve(normal[0], CUBIC_TERMS, cubic->coefficients[axis]);
    return true;
}

static double beyond(const double range[2], double value)
{
    return fmax(0, fmax(range[0] - value, value - range[1]));
}

/* One over the square of the error, which is a metre and what a cubic leaves out so far from the ranges. */
static double weight_of(const MeshGeometry *mesh, const Crop *crop, size_t node)
{
    double lon = mesh->degrees[X][node], lat = mesh->degrees[Y][node];
    double east = range_holds_longitude(crop->lon, lon, 0) ? 0
                                                           : fmin(fabs(remainder(lon - crop->lon[0], 360)),
                                                                  fabs(remainder(lon - crop->lon[1], 360)));
    double distance = fmax(DEGREE_METRES * hypot(east * cos(lat * M_PI / 180), beyond(crop->lat, lat)),
                           hypot(beyond(crop->metres[X], mesh->metres[X][node]),
                                 beyond(crop->metres[Y], mesh->metres[Y][node])));
    return pow(1 + distance * pow(distance / EARTH_RADIUS, 3), -2);
}

static double misfit(const Georeference *georef, const Pair *pairs, size_t count)
{
    double squares = 0, weights = 0;
    for (const Pair *pair = pairs; pair < pairs + count; pair++) {
        double point[] = {pair->metres[X], pair->metres[Y]};
        cubic_apply(&georef->to_crs, point);
        squares +=
            pair->weight * (pow(point[X] - pair->projected[X], 2) + pow(point[Y] - pair->projected[Y], 2));
        weights += pair->weight;
    }
    return sqrt(squares / weights);
}

/* Nodes are taken from faces, since one that no face has may have no position. */
static size_t sampled_node(const MeshGeometry *mesh, size_t n)
{
    size_t faces = mesh->count[AT_FACES];
    return (size_t)
        mesh->corners[(faces * 3 > MOST_NODES ? n * faces / MOST_NODES : n / 3) * mesh->width + n % 3];
}

Status georeference_fit(Context *ctx, const MeshGeometry *mesh, const Crop *crop, Georeference *georef)
{
    size_t count = 3 * mesh->count[AT_FACES] > MOST_NODES ? MOST_NODES : 3 * mesh->count[AT_FACES];
    size_t centre = sampled_node(mesh, 0), kept = 0;
    double most = 0;
    for (size_t n = 0; n < count; n++) {
        double weight = weight_of(mesh, crop, sampled_node(mesh, n));
        centre = weight > most ? sampled_node(mesh, n) : centre;
        most = fmax(most, weight);
    }
    *georef = (Georeference){
        .crs = crs_local(ctx, mesh->degrees[Y][centre], mesh->degrees[X][centre], (double[]){0, 0}),
        .fitted = true,
        .to_crs.origin = {mesh->metres[X][centre], mesh->metres[Y][centre]}};
    Arena arena = {0};
    Pair *pairs = georef->crs ? TAKE(ctx, &arena, Pair, count) : NULL;
    if (!pairs)
        return ctx->status;
    for (size_t n = 0; n < count; n++) {
        size_t node = sampled_node(mesh, n);
        Pair *pair = &pairs[kept];
        *pair = (Pair){{mesh->metres[X][node], mesh->metres[Y][node]},
                       .weight = weight_of(mesh, crop, node) / most};
        kept += crs_to_metres(georef->crs, mesh->degrees[Y][node], mesh->degrees[X][node],
                              &pair->projected[X], &pair->projected[Y]);
    }
    if (!cubic_fit(&georef->to_crs, pairs, kept, false) || !cubic_fit(&georef->from_crs, pairs, kept, true) ||
        !(misfit(georef, pairs, kept) < LARGEST_MISFIT)) {
        crs_release(georef->crs);
        *georef = (Georeference){0};
    }
    arena_free(&arena);
    return OK;
}

void georeference_to_degrees(const Georeference *georef, double point[2])
{
    if (georef->fitted)
        cubic_apply(&georef->to_crs, point);
    if (!crs_to_degrees(georef->crs, point[X], point[Y], &point[Y], &point[X]))
        point[X] = point[Y] = NAN;
}

void georeference_to_metres(const Georeference *georef, double point[2])
{
    if (!crs_to_metres(georef->crs, point[Y], point[X], &point[X], &point[Y]))
        point[X] = point[Y] = NAN;
    if (georef->fitted)
        cubic_apply(&georef->from_crs, point);
}
