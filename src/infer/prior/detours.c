/* Landmark multidimensional scaling (de Silva and Tenenbaum 2004) of the squared distance through water, less
 * the square of the same distance were there no land. */
#include "infer/prior/detours.h"

#include <lapacke.h>
#include <math.h>

enum { FEWEST_LANDMARKS = 32, MOST_LANDMARKS = 200 };
#define WORK 1e6 /* landmarks times columns */

/* Waters that do not meet lie so many of the grid's widths apart. */
#define APART 10

typedef struct {
    const Grid *grid;
    size_t columns;
    bool *water;
    double *through, *across; /* from the last landmark */
    size_t landmarks, *landmark;
    double *excess; /* landmarks x columns */
} Scaling;

/* Shortens the way to a column by a step from another. A knight's move needs both columns that it passes, and
 * a diagonal one either. */
static bool relax(const Grid *grid, const bool *water, int i, int j, int di, int dj, double *distance)
{
    int nx = grid->n[X], from = (j + dj) * nx + i + di, to = j * nx + i;
    if (i + di < 0 || i + di >= nx || j + dj < 0 || j + dj >= grid->n[Y] || distance[from] >= distance[to])
        return false;
    bool diagonal = di * di + dj * dj == 2;
    if (water && !(diagonal ? water[to + di] || water[to + dj * nx]
                            : water[to + dj / 2 * nx + di / 2] && water[from - dj / 2 * nx - di / 2]))
        return false;
    double dx = grid_centre(grid, X, i + di) - grid_centre(grid, X, i);
    double dy = grid_centre(grid, Y, j + dj) - grid_centre(grid, Y, j);
    double way = distance[from] + sqrt(dx * dx + dy * dy);
    if (way >= distance[to] * (1 - 1e-12))
        return false;
    distance[to] = way;
    return true;
}

/* The chamfer distance from a column, by sweeps to and fro until nothing changes. NULL water is all water. */
static void find_distances(const Grid *grid, const bool *water, size_t source, double *distance)
{
    static const int steps[][2] = {{-1, 0}, {0, -1}, {-1, -1}, {1, -1}, {-2, -1}, {2, -1}, {-1, -2}, {1, -2}};
    int columns = grid->n[X] * grid->n[Y];
    for (int column = 0; column < columns; column++)
        distance[column] = (size_t)column == source ? 0 : INFINITY;
    for (int sense = 1, idle = 0; idle < 2; sense = -sense) {
        bool changed = false;
        for (int n = 0; n < columns; n++) {
            int column = sense > 0 ? n : columns - 1 - n;
            for (size_t s = 0; (!water || water[column]) && s < COUNT_OF(steps); s++)
                changed |= relax(grid, water, column % grid->n[X], column / grid->n[X], sense * steps[s][0],
                                 sense * steps[s][1], distance);
        }
        idle = changed ? 0 : idle + 1;
    }
}

/* Each landmark is the water that is furthest from the earlier ones. */
static Status measure(Context *ctx, Scaling *job, double *nearest)
{
    double apart = APART * fmax(grid_extent(job->grid, X), grid_extent(job->grid, Y));
    for (size_t column = 0; column < job->columns; column++)
        nearest[column] = job->water[column] ? INFINITY : -1;
    for (size_t l = 0; l < job->landmarks; l++) {
        for (size_t column = 0; column < job->columns; column++)
            job->landmark[l] = nearest[column] > nearest[job->landmark[l]] ? column : job->landmark[l];
        find_distances(job->grid, job->water, job->landmark[l], job->through);
        find_distances(job->grid, NULL, job->landmark[l], job->across);
        for (size_t column = 0; column < job->columns; column++) {
            double through = job->through[column], across = job->across[column];
            job->excess[l * job->columns + column] =
                isinf(through) ? apart * apart : through * through - across * across;
            nearest[column] = fmin(nearest[column], through);
        }
        TRY(check_interrupt(ctx));
    }
    return OK;
}

/* With the eigenvectors e of the landmarks' doubly centred -½ excess, a column's coordinate is -½ eᵀ (its
 * excess less the landmarks' mean) / √λ. An axis that moves the landmarks by less than a cell is left out. */
static Status scale(Context *ctx, const Scaling *job, Arena *scratch, Arena *arena, Detours *detours)
{
    size_t n = job->landmarks;
    double *gram = TAKE(ctx, scratch, double, (n * n)), *mean = TAKE(ctx, scratch, double, n), overall = 0;
    double *value = TAKE(ctx, scratch, double, n), *work = TAKE(ctx, scratch, double, 3 * n);
    TRY(scratch->status);
    for (size_t entry = 0; entry < n * n; entry++) {
        gram[entry] = job->excess[entry / n * job->columns + job->landmark[entry % n]];
        mean[entry / n] += gram[entry] / (double)n;
        overall += gram[entry] / (double)(n * n);
    }
    for (size_t entry = 0; entry < n * n; entry++)
        gram[entry] = (mean[entry / n] + mean[entry % n] - gram[entry] - overall) / 2;
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', (int)n, gram, (int)n, value, work, 3 * (int)n) != 0)
        return fail(ctx, NOT_DEFINITE, "the ways around the grid's land cannot be measured");
    double cell = grid_mean_width(job->grid, X) * grid_mean_width(job->grid, Y);
    while (detours->axes < MOST_DETOUR_AXES && detours->axes < n && value[n - 1 - detours->axes] > cell)
        detours->axes++;
    detours->metres = TAKE(ctx, arena, double, (job->columns * detours->axes));
    TRY(arena->status);
    for (size_t axis = 0; axis < detours->axes; axis++) {
        for (size_t l = 0; l < n; l++) {
            double weight = -gram[(n - 1 - axis) * n + l] / (2 * sqrt(value[n - 1 - axis]));
            for (size_t column = 0; column < job->columns; column++)
                detours->metres[column * detours->axes + axis] +=
                    weight * (job->excess[l * job->columns + column] - mean[l]);
        }
    }
    return OK;
}

static Status find(Context *ctx, const Grid *grid, Arena *scratch, Arena *arena, Detours *detours)
{
    size_t columns = grid->cells / grid->n[Z], wet = 0;
    Scaling job = {grid, columns, .water = TAKE(ctx, scratch, bool, columns)};
    TRY(scratch->status);
    for (size_t cell = 0; cell < grid->cells; cell++) {
        wet += grid->wet[cell] && !job.water[cell / grid->n[Z]];
        job.water[cell / grid->n[Z]] |= grid->wet[cell];
    }
    if (wet == columns)
        return OK;
    job.landmarks =
        (size_t)fmin((double)wet, fmax(FEWEST_LANDMARKS, fmin(MOST_LANDMARKS, WORK / (double)columns)));
    job.landmark = TAKE(ctx, scratch, size_t, job.landmarks);
    job.through = TAKE(ctx, scratch, double, columns);
    job.across = TAKE(ctx, scratch, double, columns);
    job.excess = TAKE(ctx, scratch, double, (job.landmarks * columns));
    double *nearest = TAKE(ctx, scratch, double, columns);
    TRY(scratch->status);
    TRY(measure(ctx, &job, nearest));
    return scale(ctx, &job, scratch, arena, detours);
}

Status detours_find(Context *ctx, const Grid *grid, Arena *arena, Detours *detours)
{
    Arena scratch = {0};
    *detours = (Detours){0};
    Status status = find(ctx, grid, &scratch, arena, detours);
    arena_free(&scratch);
    return status;
}
