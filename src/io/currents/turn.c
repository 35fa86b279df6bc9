#include "io/currents/turn.h"

#include <math.h>

#include "core/position.h"

/* Between the columns on either side; NaN along an axis of one cell. */
static double azimuth_along(const Grid *grid, size_t column, int axis)
{
    size_t stride = axis == X ? 1 : (size_t)grid->n[X], index = column / stride % grid->n[axis];
    size_t from = index > 0 ? column - stride : column;
    size_t to = index + 1 < (size_t)grid->n[axis] ? column + stride : column;
    return from == to ? NAN
                      : position_geodesic(grid->lat[from], grid->lon[from], grid->lat[to], grid->lon[to])
                            .mean_azimuth;
}

static double azimuth_in_georeference(const Georeference *georef, double lat, double lon, int axis)
{
    double from[] = {lon, lat};
    georeference_to_metres(georef, from);
    double to[] = {from[X] + (axis == X), from[Y] + (axis == Y)};
    georeference_to_degrees(georef, from);
    georeference_to_degrees(georef, to);
    return isnan(from[X] + to[X]) ? NAN : position_geodesic(from[Y], from[X], to[Y], to[X]).azimuth;
}

/* An axis whose direction cannot be told is at a right angle to the other. */
static void find_azimuths(const Grid *grid, const Georeference *georef, size_t column, double azimuths[2])
{
    for (int axis = X; axis <= Y; axis++)
        azimuths[axis] = georef ? azimuth_in_georeference(georef, grid->lat[column], grid->lon[column], axis)
                                : azimuth_along(grid, column, axis);
    if (isnan(azimuths[X]))
        azimuths[X] = (isnan(azimuths[Y]) ? 0 : azimuths[Y]) + M_PI / 2;
    if (isnan(azimuths[Y]))
        azimuths[Y] = azimuths[X] - M_PI / 2;
}

/* With the azimuths a of x and b of y, east = u sin a + v sin b and north = u cos a + v cos b. */
static void turn(Field *current[2], const Georeference *georef, bool to_east)
{
    const Grid *grid = current[X]->grid;
    size_t layers = (size_t)grid->n[Z];
    for (size_t column = 0; grid->lat && column < grid->cells / layers; column++) {
        double azimuths[2];
        find_azimuths(grid, georef, column, azimuths);
        double a = sin(azimuths[X]), b = sin(azimuths[Y]), c = cos(azimuths[X]), d = cos(azimuths[Y]);
        double determinant = a * d - b * c;
        for (size_t frame = 0; frame < current[X]->frames; frame++) {
            double *u = field_frame(current[X], frame) + column * layers;
            double *v = field_frame(current[Y], frame) + column * layers;
            for (size_t k = 0; k < layers; k++) {
                double first = u[k], second = v[k];
                u[k] = to_east ? a * first + b * second : (d * first - b * second) / determinant;
                v[k] = to_east ? c * first + d * second : (a * second - c * first) / determinant;
            }
        }
    }
}

void turn_to_east(Field *current[2], const Georeference *georef)
{
    turn(current, georef, true);
}

void turn_to_axes(Field *current[2])
{
    turn(current, NULL, false);
}

double largest_turn(const Grid *grid)
{
    double largest = 0;
    for (size_t column = 0; grid->lat && column < grid->cells / grid->n[Z]; column++) {
        double azimuths[2];
        find_azimuths(grid, NULL, column, azimuths);
        largest = fmax(largest, fabs(remainder(azimuths[X] - M_PI / 2, 2 * M_PI)));
        largest = fmax(largest, fabs(remainder(azimuths[Y], 2 * M_PI)));
    }
    return largest;
}
