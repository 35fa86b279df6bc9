#include "draw/raster.h"

#include <math.h>

/* The first of `count` pixels whose centre is at or beyond a coordinate. */
static size_t first_pixel(double coordinate, size_t count)
{
    return (size_t)fmin(fmax(ceil(coordinate - 0.5), 0), (double)count);
}

/* Each side is followed downward, so that the two cells that share it round alike and leave no gap. */
static void paint_cell(Pixels *raster, const Vertex corners[4], Ink ink)
{
    double top = INFINITY, bottom = -INFINITY;
    for (int n = 0; n < 4; n++) {
        if (!isfinite(corners[n].x + corners[n].y))
            return;
        top = fmin(top, corners[n].y);
        bottom = fmax(bottom, corners[n].y);
    }
    for (size_t j = first_pixel(top, raster->ny); j < first_pixel(bottom, raster->ny); j++) {
        double y = (double)j + 0.5, left = INFINITY, right = -INFINITY;
        for (int n = 0; n < 4; n++) {
            Vertex a = corners[n], b = corners[(n + 1) % 4];
            Vertex from = a.y < b.y ? a : b, to = a.y < b.y ? b : a;
            if (y < from.y || y >= to.y)
                continue;
            double x = from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y);
            left = fmin(left, x);
            right = fmax(right, x);
        }
        for (size_t i = first_pixel(left, raster->nx), end = first_pixel(right, raster->nx); i < end; i++)
            raster->inks[j * raster->nx + i] = ink;
    }
}

void raster_paint(Pixels *raster, size_t nx, size_t ny, const Vertex *corners, const Ink *inks)
{
    for (size_t n = 0; n < raster->nx * raster->ny; n++)
        raster->inks[n] = INK_NONE;
    for (size_t j = 0; j < ny; j++)
        for (size_t i = 0; i < nx; i++) {
            const Vertex *low = corners + j * (nx + 1) + i, *high = low + nx + 1;
            paint_cell(raster, (Vertex[]){low[0], low[1], high[1], high[0]}, inks[j * nx + i]);
        }
}
