#include "infer/score/baseline.h"

#include <cblas.h>
#include <string.h>

#include "core/parallel.h"
#include "infer/belief/kriging.h"

enum { CELLS_PER_SPAN = 256 };

/* Gaspari and Cohn's correlation function, which is positive definite, and 0 from `reach` on. */
static double gaspari_cohn(double distance, double reach)
{
    double r = 2 * distance / reach;
    if (r <= 1)
        return 1 + r * r * (-5.0 / 3 + r * (5.0 / 8 + r * (0.5 - r / 4)));
    return r < 2 ? 4 - 2 / (3 * r) + r * (-5 + r * (5.0 / 3 + r * (5.0 / 8 + r * (r / 12 - 0.5)))) : 0;
}

/* Some cells, with their centres and their rows of U. */
typedef struct {
    size_t count;
    double *centre, *u;
} Cells;

static Status gather_cells(Context *ctx, const Background *background, const size_t *cell, size_t count,
                           Arena *arena, Cells *cells)
{
    size_t members = background->members;
    *cells =
        (Cells){count, TAKE(ctx, arena, double, (count * AXES)), TAKE(ctx, arena, double, (count * members))};
    TRY(arena->status);
    for (size_t n = 0; n < count; n++) {
        grid_cell_centre(background->grid, cell[n], cells->centre + n * AXES);
        memcpy(cells->u + n * members, background->u + background->lattice->node[cell[n]] * members,
               members * sizeof(double));
    }
    return OK;
}

typedef struct {
    const Background *background;
    Taper taper;
    Cells observed;
    double *factor, *whitened; /* L, and L⁻¹(y - m) */
    size_t *wanted;
    double *mean, *variance;
} Interpolation;

/* The tapered covariance between some cells and the observed ones. */
static void cross_covariance(const Interpolation *job, Cells rows, double *matrix)
{
    int n = (int)job->observed.count, members = (int)job->background->members;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)rows.count, n, members, 1, rows.u, members,
                job->observed.u, members, 0, matrix, n);
    for (size_t i = 0; i < rows.count; i++) {
        for (size_t j = 0; j < job->observed.count; j++) {
            const double *a = rows.centre + i * AXES, *b = job->observed.centre + j * AXES;
            double dx = a[X] - b[X], dy = a[Y] - b[Y];
            matrix[i * n + j] *= gaspari_cohn(sqrt(dx * dx + dy * dy), job->taper.horizontal) *
                                 gaspari_cohn(fabs(a[Z] - b[Z]), job->taper.vertical);
        }
    }
}

static double prior_mean(const Background *background, size_t cell)
{
    return background->mean[background->lattice->node[cell] * background->frames];
}

static Status take_track(Context *ctx, const Track *track, Arena *arena, Interpolation *job)
{
    Placement placed;
    TRY(track_place(ctx, track, job->background->grid, arena, &placed));
    size_t n = placed.count;
    TRY(memory_require(ctx, (double)n * (double)n * sizeof(double), "the observations", "take fewer"));
    job->factor = TAKE(ctx, arena, double, (n * n));
    job->whitened = TAKE(ctx, arena, double, n);
    TRY(gather_cells(ctx, job->background, placed.cell, n, arena, &job->observed));
    cross_covariance(job, job->observed, job->factor);
    for (size_t i = 0; i < n; i++) {
        job->factor[i * n + i] += track->noise * track->noise;
        job->whitened[i] = track->samples[placed.row[i]].value - prior_mean(job->background, placed.cell[i]);
    }
    TRY(factor_observations(ctx, job->factor, (int)n, (int)n));
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)n, job->factor, (int)n,
                job->whitened, 1);
    return OK;
}

static Status interpolate_span(Context *ctx, void *shared, Span span)
{
    const Interpolation *job = shared;
    const Background *background = job->background;
    const size_t *cell = job->wanted + span.first;
    int n = (int)job->observed.count;
    Arena scratch = {0};
    Cells rows;
    double *cross = TAKE(ctx, &scratch, double, (span.count * n));
    Status status = gather_cells(ctx, background, cell, span.count, &scratch, &rows);
    if (status == OK) {
        cross_covariance(job, rows, cross);
        cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, (int)span.count, n, 1,
                    job->factor, n, cross, n);
        for (size_t i = 0; i < span.count; i++) {
            const double *v = cross + i * n;
            double before = background->spread[background->lattice->node[cell[i]]];
            job->mean[cell[i]] = prior_mean(background, cell[i]) + cblas_ddot(n, v, 1, job->whitened, 1);
            job->variance[cell[i]] = fmax(0, before - cblas_ddot(n, v, 1, v, 1));
        }
    }
    arena_free(&scratch);
    return status;
}

Status interpolate_ensemble(Context *ctx, const Background *background, Taper taper, const Track *track,
                            const double *wanted, double *mean, double *variance)
{
    if (background->members == 0 || background->frames > 1 || track->count == 0 || !(track->noise > 0))
        return fail(ctx, BAD_INPUT, "it takes an ensemble, a mean of one frame, and a track with a noise");
    const Grid *grid = background->grid;
    Arena arena = {0};
    Interpolation job = {.background = background, .taper = taper};
    job.wanted = TAKE(ctx, &arena, size_t, grid->cells);
    job.mean = mean;
    job.variance = variance;
    Status status = job.wanted ? take_track(ctx, track, &arena, &job) : NO_MEMORY;
    size_t count = 0;
    for (size_t cell = 0; status == OK && cell < grid->cells; cell++)
        if (grid->wet[cell] && !isnan(wanted[cell]))
            job.wanted[count++] = cell;
    if (status == OK)
        status = parallel_spans(ctx, count, CELLS_PER_SPAN, interpolate_span, &job);
    arena_free(&arena);
    return status;
}

Tally tally_cells(size_t cells, const double *truth, const double *mean, const double *variance)
{
    Tally tally = {0};
    for (size_t cell = 0; cell < cells; cell++)
        if (!isnan(truth[cell] - mean[cell] + variance[cell]))
            tally_add(&tally, 1, truth[cell] - mean[cell], variance[cell]);
    return tally;
}
