#include "io/forecast/geodesic.h"

#include <math.h>

/* Distances are taken along LINES rows or columns, and compared over STRETCH cells, since positions in single
 * precision are too coarse for one small cell. */
enum { LINES = 33, STRETCH = 8 };

/* The distance from each cell of `along` to the next, on lines across the other axis. */
typedef struct {
    size_t lines, count;
    double *metres; /* line after line */
} Steps;

static Status measure_steps(Context *ctx, Arena *arena, Positions *positions, int role, Axis along,
                            Axis across, Steps *steps)
{
    Axis lines;
    Degrees degrees;
    TRY(axis_sample(ctx, arena, across, along.count > 10000 ? 3 : LINES, &lines));
    TRY(positions_read_filled(ctx, positions, role == X ? along : lines, role == X ? lines : along, arena,
                              &degrees));
    *steps = (Steps){lines.count, along.count - 1, TAKE(ctx, arena, double, (lines.count * along.count))};
    TRY(arena->status);
    size_t stride = role == X ? 1 : lines.count, line_stride = role == X ? along.count : 1;
    for (size_t line = 0; line < steps->lines; line++) {
        for (size_t n = 0; n < steps->count; n++) {
            size_t from = line * line_stride + n * stride;
            steps->metres[line * steps->count + n] = degrees_distance(degrees, from, from + stride, NULL);
        }
    }
    return OK;
}

static double mean_step(const Steps *steps, size_t n)
{
    double sum = 0;
    for (size_t line = 0; line < steps->lines; line++)
        sum += steps->metres[line * steps->count + n];
    return sum / (double)steps->lines;
}

/* The azimuths of x and y in the middle of the grid; NaN if they cannot be told. */
static Status find_azimuths(Context *ctx, Arena *arena, Positions *positions, const Axis axes[2],
                            double azimuths[2])
{
    Axis corners[2];
    Degrees degrees;
    azimuths[X] = azimuths[Y] = NAN;
    if (axes[X].count < 2 || axes[Y].count < 2)
        return OK;
    for (int role = X; role <= Y; role++) {
        size_t count = axes[role].count > 8 * STRETCH ? STRETCH : 2;
        TRY(axis_sample(ctx, arena, axis_part(axes[role], (axes[role].count - count) / 2, count), 2,
                        &corners[role]));
    }
    TRY(positions_read(ctx, positions, corners[X], corners[Y], arena, &degrees));
    degrees_distance(degrees, 0, 1, &azimuths[X]);
    degrees_distance(degrees, 0, 2, &azimuths[Y]);
    return OK;
}

Status geodesic_orient(Context *ctx, Arena *arena, Positions *positions, Axis axes[2])
{
    double azimuths[2];
    TRY(find_azimuths(ctx, arena, positions, axes, azimuths));
    if (!(sin(azimuths[X] - azimuths[Y]) < 0))
        return OK;
    /* Of x's part eastward and y's northward, reverse the lesser. */
    Axis *axis = &axes[sin(azimuths[X]) < cos(azimuths[Y]) ? X : Y];
    for (size_t n = 0, mirror = axis->count - 1; n < mirror; n++, mirror--) {
        size_t index = axis->index[n];
        axis->index[n] = axis->index[mirror];
        axis->index[mirror] = index;
    }
    return OK;
}

/* Each edge keeps its place between the two centres nearest to it. */
static Status lay_out(Context *ctx, const Axis *old, const Steps *steps, Axis *axis)
{
    for (size_t n = 0; n < steps->count; n++) {
        axis->centres[n + 1] = axis->centres[n] + mean_step(steps, n);
        if (!(axis->centres[n + 1] > axis->centres[n]))
            return fail(ctx, BAD_FILE,
                        "neighbouring columns have the same latitude and longitude; give the size of a cell "
                        "in metres with spacing = {dx, dy}");
    }
    for (size_t n = 0; n <= old->count; n++) {
        size_t a = n == 0 ? 0 : n == old->count ? n - 2 : n - 1;
        double weight = (old->edges[n] - old->centres[a]) / (old->centres[a + 1] - old->centres[a]);
        axis->edges[n] = axis->centres[a] + weight * (axis->centres[a + 1] - axis->centres[a]);
    }
    double origin = axis->edges[0];
    for (size_t n = 0; n <= old->count; n++)
        axis->edges[n] -= origin;
    for (size_t n = 0; n < old->count; n++)
        axis->centres[n] -= origin;
    axis_make_even(axis, axis->edges[old->count] / (double)old->count / 100);
    return OK;
}

static Status measure_axis(Context *ctx, Arena *arena, Positions *positions, size_t length, int role,
                           const Axis axes[2], Axis *axis)
{
    Axis along = axes[role];
    Steps steps;
    TRY(axis_of_indices(ctx, arena, along.count, axis));
    axis->index = along.index;
    if (length == 1)
        return OK;
    size_t pair[] = {along.index[0], along.index[0] ? along.index[0] - 1 : 1};
    if (along.count == 1) /* it is as wide as the step to its neighbour in the file */
        along = (Axis){.count = 2, .index = pair, .centres = (double[]){0, 1}};
    TRY(measure_steps(ctx, arena, positions, role, along, axes[!role], &steps));
    if (axes[role].count > 1)
        return lay_out(ctx, &axes[role], &steps, axis);
    axis->edges[0] = 0;
    axis->edges[1] = mean_step(&steps, 0);
    axis->centres[0] = axis->edges[1] / 2;
    axis->unknown_width = false;
    return OK;
}

Status geodesic_measure(Context *ctx, Arena *arena, Positions *positions, const Layout *layout, Axis axes[2])
{
    Axis measured[2];
    for (int role = X; role <= Y; role++)
        TRY(measure_axis(ctx, arena, positions, layout_length(layout, role), role, axes, &measured[role]));
    axes[X] = measured[X];
    axes[Y] = measured[Y];
    return OK;
}

static void include(double ratios[2], double ratio)
{
    ratios[0] = fmin(ratios[0], ratio);
    ratios[1] = fmax(ratios[1], ratio);
}

Status geodesic_compare(Context *ctx, Arena *arena, Positions *positions, const Axis axes[2],
                        double ratios[2])
{
    ratios[0] = ratios[1] = NAN;
    for (int role = X; role <= Y; role++) {
        const double *centres = axes[role].centres;
        Steps steps;
        TRY(measure_steps(ctx, arena, positions, role, axes[role], axes[!role], &steps));
        size_t stretch = steps.count < STRETCH ? steps.count : STRETCH;
        for (size_t line = 0; line < steps.lines && stretch > 0; line++) {
            for (size_t first = 0; first + stretch <= steps.count; first++) {
                double metres = 0;
                for (size_t n = first; n < first + stretch; n++)
                    metres += steps.metres[line * steps.count + n];
                include(ratios, metres / (centres[first + stretch] - centres[first]));
            }
        }
    }
    /* Axes at an angle a stretch the two diagonals by the square roots of 1 + cos a and 1 - cos a. */
    double azimuths[2], least = ratios[0], most = ratios[1];
    TRY(find_azimuths(ctx, arena, positions, axes, azimuths));
    double skew = fabs(cos(azimuths[X] - azimuths[Y]));
    include(ratios, sqrt(least * most * (1 + skew)));
    include(ratios, sqrt(least * most * (1 - skew)));
    return OK;
}
