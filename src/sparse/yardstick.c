#include "sparse/yardstick.h"

#include <cblas.h>
#include <cholmod.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/parallel.h"

/* A diagonally dominant matrix with the pattern of the 19-point stencil. */
static cholmod_sparse *stencil(int nx, int ny, int nz, cholmod_common *common)
{
    int n = nx * ny * nz;
    cholmod_triplet *entries = cholmod_allocate_triplet(n, n, 19 * (size_t)n, 0, CHOLMOD_REAL, common);
    for (int cell = 0; entries && cell < n; cell++) {
        for (int step = 0; step < 27; step++) {
            int di = step / 9 - 1, dj = step / 3 % 3 - 1, dk = step % 3 - 1;
            int i = cell / nz % nx + di, j = cell / nz / nx + dj, k = cell % nz + dk;
            if (di * dj * dk != 0 || i < 0 || j < 0 || k < 0 || i >= nx || j >= ny || k >= nz)
                continue;
            ((int *)entries->i)[entries->nnz] = cell;
            ((int *)entries->j)[entries->nnz] = (j * nx + i) * nz + k;
            ((double *)entries->x)[entries->nnz++] = step == 13 ? 19 : -1;
        }
    }
    cholmod_sparse *matrix = cholmod_triplet_to_sparse(entries, 0, common);
    cholmod_free_triplet(&entries, common);
    return matrix;
}

Status yardstick(Context *ctx, const int cells[AXES], double *seconds)
{
    cholmod_common common;
    cholmod_start(&common);
    common.print = 0;
    common.supernodal = CHOLMOD_SUPERNODAL;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_METIS;
    /* CHOLMOD would start four threads for its copying loops, whatever the machine has. */
    int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0);

    cholmod_sparse *root = stencil(cells[X], cells[Y], cells[Z], &common);
    cholmod_sparse *precision = cholmod_aat(root, NULL, 0, 1, &common);
    if (precision)
        precision->stype = -1;
    cholmod_factor *factor = cholmod_analyze(precision, &common);
    *seconds = INFINITY;
    for (int run = 0; factor && common.status == CHOLMOD_OK && !ctx->interrupt && run < 5; run++) {
        double start = wall_clock();
        cholmod_factorize(precision, factor, &common);
        *seconds = fmin(*seconds, wall_clock() - start);
    }
    bool measured = factor && common.status == CHOLMOD_OK;

    omp_set_max_active_levels(levels);
    cholmod_free_factor(&factor, &common);
    cholmod_free_sparse(&precision, &common);
    cholmod_free_sparse(&root, &common);
    cholmod_finish(&common);
    return measured ? check_interrupt(ctx) : fail(ctx, NO_MEMORY, "out of memory");
}

/* Large enough for dgemm's full speed, and for the waking of a thread not to count. */
enum { SIDE = 960, SQUARE = SIDE * SIDE };

/* The first square is the operand, and each job has one of the others for its product. */
static Status square(Context *ctx, void *shared, size_t index)
{
    (void)ctx;
    double *squares = shared;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, SIDE, SIDE, SIDE, 1, squares, SIDE, squares, SIDE, 1,
                squares + (index + 1) * SQUARE, SIDE);
    return OK;
}

Status dgemm_rate(Context *ctx, double *rate)
{
    size_t jobs = (size_t)ctx->threads;
    double *squares = NEW(ctx, double, (jobs + 1) * SQUARE);
    Status status = squares ? OK : NO_MEMORY;
    for (size_t entry = 0; squares && entry < SQUARE; entry++)
        squares[entry] = sin((double)entry);
    *rate = 0;
    for (int run = 0; status == OK && run < 10; run++) {
        double start = wall_clock();
        status = parallel_for(ctx, jobs, square, squares);
        *rate = fmax(*rate, 2.0 * SIDE * SQUARE * jobs / (wall_clock() - start));
    }
    free(squares);
    return status;
}
