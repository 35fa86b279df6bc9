#include "infer/variogram/scatter.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/geo/track_metres.h"
#include "core/random.h"

/* 160 MB. */
#define MOST_BORROWED_VALUES 2e7

/* A column of unit length that is this near to the span of the others adds only rounding. */
#define COLLINEAR 1e-12

Status scatter_take(Context *ctx, Arena *arena, size_t most, size_t frames, Scatter *points)
{
    *points = (Scatter){.frames = frames,
                        .at = arena_take(ctx, arena, most, sizeof *points->at),
                        .values = TAKE(ctx, arena, double, (most * frames)),
                        .source = TAKE(ctx, arena, size_t, most)};
    return arena->status;
}

Status scatter_of_track(Context *ctx, const Track *track, Arena *arena, Scatter *points)
{
    TRY(scatter_take(ctx, arena, track->count, 1, points));
    points->track = track;
    TRY(track_in_metres(ctx, track, points->at));
    for (size_t row = 0; row < track->count; row++) {
        if (isnan(track->samples[row].value))
            continue;
        memmove(points->at[points->count], points->at[row], sizeof *points->at);
        points->values[points->count] = track->samples[row].value;
        points->source[points->count++] = row;
    }
    return OK;
}

/* Copies a cell's frames to the next point, and says whether any has a value. */
static bool copy_cell(const Field *field, size_t cell, Scatter *points)
{
    bool any = false;
    for (size_t frame = 0; frame < field->frames; frame++) {
        double value = points->values[points->count * field->frames + frame] =
            field_frame(field, frame)[cell];
        any = any || !isnan(value);
    }
    return any;
}

Status scatter_of_field(Context *ctx, const Field *field, Arena *arena, Scatter *points)
{
    TRY(scatter_take(ctx, arena, field->grid->wet_cells, field->frames, points));
    points->field = field;
    for (size_t cell = 0; cell < field->grid->cells; cell++) {
        if (!field->grid->wet[cell] || !copy_cell(field, cell, points))
            continue;
        grid_cell_centre(field->grid, cell, points->at[points->count]);
        points->source[points->count++] = cell;
    }
    return OK;
}

double scatter_time(const Scatter *points, size_t n)
{
    return points->track ? points->track->samples[points->source[n]].time : NAN;
}

bool scatter_cell(const Scatter *points, size_t n, const Grid *grid, size_t *cell)
{
    if (points->track)
        return sample_cell(&points->track->samples[points->source[n]], grid, cell);
    const Grid *own = points->field->grid;
    Sample centre = sample_unknown();
    memcpy(centre.point, points->at[n], sizeof centre.point);
    if (own != grid && own->lat) {
        centre.lat = own->lat[points->source[n] / own->n[Z]];
        centre.lon = own->lon[points->source[n] / own->n[Z]];
    }
    return sample_cell(&centre, grid, cell);
}

Status scatter_in_field(Context *ctx, const Scatter *points, const Field *field, Arena *arena,
                        Scatter *result)
{
    size_t wanted = (size_t)fmin((double)points->count, ceil(MOST_BORROWED_VALUES / (double)field->frames));
    TRY(scatter_take(ctx, arena, wanted, field->frames, result));
    result->track = points->track;
    result->field = points->field;
    Random random = random_stream(0, RANDOM_THINNING, 0);
    for (size_t n = 0, cell; n < points->count; n++) {
        if (random_below(&random, points->count - n) >= wanted) /* selection sampling */
            continue;
        wanted--;
        if (!scatter_cell(points, n, field->grid, &cell) || !copy_cell(field, cell, result))
            continue;
        memcpy(result->at[result->count], points->at[n], sizeof *points->at);
        result->source[result->count++] = points->source[n];
    }
    return OK;
}

/* Least squares for `sets` sets of coefficients, each of which serves `frames` frames. Matrices are by
 * columns. */
typedef struct {
    size_t columns, sets, frames, stride;
    double *matrix, *sides; /* count x columns; stride x sets, which the coefficients replace */
} Regression;

/* A point with k values in a set counts as their mean with the weight √k. */
static void weigh(const Scatter *points, const double *design, const Regression *problem)
{
    for (size_t n = 0; n < points->count; n++) {
        const double *values = points->values + n * points->frames;
        double present = 0;
        for (size_t frame = 0; frame < problem->frames; frame++)
            present += !isnan(values[frame]);
        for (size_t frame = 0; frame < points->frames; frame++)
            if (!isnan(values[frame]))
                problem->sides[frame / problem->frames * problem->stride + n] +=
                    values[frame] / sqrt(present);
        for (size_t c = 0; c < problem->columns; c++)
            problem->matrix[c * points->count + n] = design[n * problem->columns + c] * sqrt(present);
    }
}

/* Scales a column to unit length, so that its units do not decide whether it is collinear. Gives the factor.
 */
static double normalise(double *column, size_t count)
{
    double length = LAPACKE_dlange(LAPACK_COL_MAJOR, 'F', (int)count, 1, column, (int)count);
    for (size_t n = 0; length > 0 && n < count; n++)
        column[n] /= length;
    return length > 0 ? 1 / length : 0;
}

static Status regress(Context *ctx, Scatter *points, const double *design, Regression problem, Arena *arena)
{
    size_t rows = points->count, columns = problem.columns;
    problem.matrix = TAKE(ctx, arena, double, (rows * columns));
    problem.sides = TAKE(ctx, arena, double, (problem.stride * problem.sets));
    double *scale = TAKE(ctx, arena, double, columns);
    int *pivots = TAKE(ctx, arena, int, columns), rank;
    TRY(arena->status);
    weigh(points, design, &problem);
    for (size_t c = 0; c < columns; c++)
        scale[c] = normalise(problem.matrix + c * rows, rows);
    if (LAPACKE_dgelsy(LAPACK_COL_MAJOR, (int)rows, (int)columns, (int)problem.sets, problem.matrix,
                       (int)rows, problem.sides, (int)problem.stride, pivots, COLLINEAR, &rank) != 0)
        return fail(ctx, NO_MEMORY, "out of memory for the regression on the covariates");
    for (size_t n = 0; n < rows; n++) {
        for (size_t frame = 0; frame < points->frames; frame++) {
            const double *beta = problem.sides + frame / problem.frames * problem.stride;
            for (size_t c = 0; c < columns; c++)
                points->values[n * points->frames + frame] -= design[n * columns + c] * scale[c] * beta[c];
        }
    }
    return OK;
}

Status scatter_remove_trend(Context *ctx, Scatter *points, const double *design, size_t columns,
                            bool by_frame)
{
    Regression problem = {.columns = columns,
                          .sets = by_frame ? points->frames : 1,
                          .frames = by_frame ? 1 : points->frames,
                          .stride = points->count > columns ? points->count : columns};
    Arena arena = {0};
    Status status = points->count ? regress(ctx, points, design, problem, &arena) : OK;
    arena_free(&arena);
    return status;
}
