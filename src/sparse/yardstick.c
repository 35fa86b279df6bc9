#include "sparse/yardstick.h"

#include <cholmod.h>
#include <math.h>
#include <omp.h>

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
