#include "core/geo/polygon.h"

#include <math.h>

Polygon polygon_rectangle(double left, double bottom, double right, double top)
{
    return (Polygon){4, {{left, bottom}, {right, bottom}, {right, top}, {left, top}}};
}

/* Twice the area of the triangle, positive if it runs anticlockwise. */
static double cross(const double a[2], const double b[2], const double c[2])
{
    return (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
}

static double signed_area(const Polygon *polygon)
{
    double sum = 0;
    for (int n = 2; n < polygon->count; n++)
        sum += cross(polygon->corner[0], polygon->corner[n - 1], polygon->corner[n]);
    return sum / 2;
}

double polygon_area(const Polygon *polygon)
{
    return fabs(signed_area(polygon));
}

void polygon_bounds(const Polygon *polygon, double low[2], double high[2])
{
    for (int axis = 0; axis < 2; axis++) {
        low[axis] = high[axis] = NAN;
        for (int n = 0; n < polygon->count; n++) {
            low[axis] = fmin(low[axis], polygon->corner[n][axis]);
            high[axis] = fmax(high[axis], polygon->corner[n][axis]);
        }
    }
}

static void append_between(Polygon *polygon, const double from[2], const double to[2], double share)
{
    if (polygon->count == POLYGON_MOST_CORNERS)
        return;
    for (int axis = 0; axis < 2; axis++)
        polygon->corner[polygon->count][axis] = from[axis] + share * (to[axis] - from[axis]);
    polygon->count++;
}

/* Sutherland and Hodgman's method: each side of the window in turn cuts off what lies beyond it. */
Polygon polygon_clip(Polygon polygon, const Polygon *window)
{
    double inward = copysign(1, signed_area(window));
    for (int side = 0; side < window->count; side++) {
        const double *a = window->corner[side], *b = window->corner[(side + 1) % window->count];
        Polygon kept = {0};
        for (int n = 0; n < polygon.count; n++) {
            const double *from = polygon.corner[n], *to = polygon.corner[(n + 1) % polygon.count];
            double here = inward * cross(a, b, from), next = inward * cross(a, b, to);
            if (here >= 0)
                append_between(&kept, from, to, 0);
            if (here * next < 0)
                append_between(&kept, from, to, here / (here - next));
        }
        polygon = kept;
    }
    return polygon;
}
