#include "draw/canvas.h"

#include <math.h>
#include <stdlib.h>

/* Liang and Barsky: narrows `part`, a range of the step from `start`, to what lies within low ... high. */
static bool clip_axis(double start, double step, double low, double high, double part[2])
{
    if (step == 0)
        return start >= low && start <= high;
    double a = (low - start) / step, b = (high - start) / step;
    part[0] = fmax(part[0], fmin(a, b));
    part[1] = fmin(part[1], fmax(a, b));
    return part[0] <= part[1];
}

static bool is_inside(const Rectangle *box, Vertex point)
{
    return point.x >= box->low.x && point.x <= box->high.x && point.y >= box->low.y && point.y <= box->high.y;
}

/* Rounding can leave the clipped end of a very long segment outside. */
static Vertex nearest_inside(const Rectangle *box, double x, double y)
{
    return (Vertex){fmin(fmax(x, box->low.x), box->high.x), fmin(fmax(y, box->low.y), box->high.y)};
}

static bool clip_segment(const Rectangle *box, Vertex *from, Vertex *to)
{
    Vertex start = *from, step = {to->x - from->x, to->y - from->y};
    double part[2] = {0, 1};
    if (!isfinite(step.x + step.y) || !clip_axis(start.x, step.x, box->low.x, box->high.x, part) ||
        !clip_axis(start.y, step.y, box->low.y, box->high.y, part))
        return false;
    *from = nearest_inside(box, start.x + part[0] * step.x, start.y + part[0] * step.y);
    *to = nearest_inside(box, start.x + part[1] * step.x, start.y + part[1] * step.y);
    return true;
}

void canvas_mesh(Canvas *canvas, const Mesh *mesh)
{
    canvas->kind->mesh(canvas, mesh);
}

void canvas_line(Canvas *canvas, const Vertex *points, size_t count, Pen pen)
{
    for (size_t n = 1; n < count; n++) {
        Vertex from = points[n - 1], to = points[n];
        if (clip_segment(&canvas->clip, &from, &to))
            canvas->kind->trace(canvas, from, to, pen);
    }
    if (canvas->kind->stroke)
        canvas->kind->stroke(canvas, pen);
}

void canvas_mark(Canvas *canvas, Vertex at, Shape shape, double radius, Ink ink)
{
    if (is_inside(&canvas->clip, at))
        canvas->kind->mark(canvas, at, shape, radius, ink);
}

void canvas_text(Canvas *canvas, Vertex at, const char *text, Lettering lettering)
{
    if (fabs(at.x) + fabs(at.y) < 1e6)
        canvas->kind->text(canvas, at, text, lettering);
}

double canvas_measure(Canvas *canvas, const char *text, bool bold)
{
    return canvas->kind->measure(canvas, text, bold);
}

Status canvas_finish(Context *ctx, Canvas *canvas)
{
    return canvas->kind->finish(ctx, canvas);
}

void canvas_free(Canvas *canvas)
{
    if (!canvas)
        return;
    canvas->kind->release(canvas);
    free(canvas->bytes);
    free(canvas);
}

bool mesh_interval(const double *edges, size_t count, double coordinate, size_t *index)
{
    double sign = edges[count] < edges[0] ? -1 : 1;
    if (!(sign * coordinate >= sign * edges[0] && sign * coordinate <= sign * edges[count]))
        return false;
    size_t low = 0, high = count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(sign * coordinate < sign * edges[middle] ? &high : &low) = middle;
    }
    *index = low;
    return true;
}
