/* The numeric phase: CHOLMOD's supernodal factorisation, into memory that is ours. */
#include <math.h>
#include <omp.h>
#include <stdlib.h>

#include "sparse/factor.h"
#include "sparse/supernodal.h"

Factor *factor_new(Context *ctx, const Analysis *analysis)
{
    Factor *factor = NEW(ctx, Factor, 1);
    if (!factor)
        return NULL;
    factor->analysis = analysis;
    factor->matrix = TAKE(ctx, &factor->arena, double, analysis->entries);
    factor->values = TAKE(ctx, &factor->arena, double, analysis->symbolic->xsize);
    if (factor->arena.status == OK)
        return factor;
    factor_free(factor);
    return NULL;
}

void factor_free(Factor *factor)
{
    if (factor)
        arena_free(&factor->arena);
    free(factor);
}

size_t factor_bytes(const Factor *factor)
{
    return factor ? factor->arena.bytes : 0;
}

Status factor_compute(Context *ctx, Factor *factor, const double *values)
{
    const Analysis *analysis = factor->analysis;
    for (size_t entry = 0; entry < analysis->entries; entry++)
        factor->matrix[entry] = values[analysis->source[entry]];

    /* The symbolic arrays are only read, so every factor on this analysis shares them. */
    cholmod_factor l = *analysis->symbolic;
    l.xtype = CHOLMOD_REAL;
    l.x = factor->values;
    cholmod_sparse matrix = permuted_matrix(analysis, l.n, factor->matrix);
    cholmod_common common;
    start_cholmod(&common);

    /* CHOLMOD would start four threads for its copying loops, whatever the machine has. */
    int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0);
    cholmod_l_super_numeric(&matrix, NULL, (double[2]){0, 0}, &l, &common);
    omp_set_max_active_levels(levels);

    int outcome = common.status;
    cholmod_l_finish(&common);
    if (outcome < CHOLMOD_OK)
        return fail(ctx, NO_MEMORY, "out of memory in the factorisation of a matrix of %zu rows", l.n);
    if (outcome == CHOLMOD_NOT_POSDEF || l.minor < l.n || !isfinite(factor_log_det(factor)))
        return fail(ctx, NOT_DEFINITE,
                    "the parameters are too extreme: the model's matrix is singular in "
                    "double precision");
    return check_interrupt(ctx);
}

double factor_log_det(const Factor *factor)
{
    long double sum = 0;
    for (size_t index = 0; index < factor->analysis->symbolic->nsuper; index++) {
        Supernode node = supernode(factor->analysis, index);
        for (int column = 0; column < node.width; column++)
            sum += log(factor->values[node.offset + (size_t)column * (node.height + 1)]);
    }
    return (double)(2 * sum);
}
