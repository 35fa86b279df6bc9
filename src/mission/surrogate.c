#include "mission/surrogate.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { ROWS_PER_UPDATE = 128, COLUMNS_PER_SOLVE = 32 };

/* The precision with which some visits to a node measure its Φ ξ. A node that is known tells nothing. */
static double precision(const Modes *modes, size_t node, int visits)
{
    return visits > 0 && modes->rest[node] > 0 ? 1 / (modes->rest[node] + modes->noise_variance / visits) : 0;
}

static double gain_of_rest(const Modes *modes, size_t node, int visits)
{
    return modes->g[node] * modes->rest[node] * modes->rest[node] * precision(modes, node, visits);
}

double modes_single_gain(const Modes *modes, size_t node)
{
    const double *phi = modes->phi + node * modes->rank;
    double weight = precision(modes, node, 1), gain = 0, variance = 0;
    for (size_t a = 0; a < modes->rank; a++) {
        gain += modes->lambda[a] * phi[a] * phi[a];
        variance += phi[a] * phi[a];
    }
    return (weight * gain + gain_of_rest(modes, node, 1)) / (1 + weight * variance);
}

Status surrogate_init(Context *ctx, Surrogate *surrogate, const Modes *modes, Arena *arena)
{
    size_t rank = modes->rank;
    *surrogate = (Surrogate){.modes = modes,
                             .rows = TAKE(ctx, arena, double, (ROWS_PER_UPDATE * rank)),
                             .factor = TAKE(ctx, arena, double, (rank * rank))};
    Visited *both[] = {&surrogate->kept, &surrogate->tried};
    for (size_t n = 0; n < COUNT_OF(both); n++)
        *both[n] = (Visited){.node = TAKE(ctx, arena, int32_t, modes->nodes),
                             .visits = TAKE(ctx, arena, int, modes->nodes),
                             .h = TAKE(ctx, arena, double, (rank * rank))};
    TRY(arena->status);
    for (size_t a = 0; a < rank; a++)
        surrogate->kept.h[a * rank + a] = 1;
    return OK;
}

void surrogate_begin(Surrogate *surrogate)
{
    Visited *tried = &surrogate->tried;
    while (tried->count > 0)
        tried->visits[tried->node[--tried->count]] = 0;
}

void surrogate_visit(Surrogate *surrogate, int32_t node)
{
    Visited *tried = &surrogate->tried;
    if (tried->visits[node]++ == 0)
        tried->node[tried->count++] = node;
}

/* Adds to the trial's H, with a sign, the precision that `more` has beyond `fewer`. */
static void add_excess(Surrogate *surrogate, const Visited *more, const Visited *fewer, double sign)
{
    const Modes *modes = surrogate->modes;
    int rank = (int)modes->rank, rows = 0;
    for (size_t n = 0; n < more->count; n++) {
        size_t node = more->node[n];
        if (more->visits[node] > fewer->visits[node]) {
            double root = sqrt(precision(modes, node, more->visits[node]) -
                               precision(modes, node, fewer->visits[node]));
            for (int a = 0; a < rank; a++)
                surrogate->rows[rows * rank + a] = root * modes->phi[node * rank + a];
            rows++;
        }
        if (rows == ROWS_PER_UPDATE || (rows > 0 && n + 1 == more->count)) {
            cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, rank, rows, sign, surrogate->rows, rank, 1,
                        surrogate->tried.h, rank);
            rows = 0;
        }
    }
}

/* Σ λ_a (1 - (H⁻¹)_aa), where (H⁻¹)_aa is the square of column a of L⁻¹. Solving for a few columns at a time
 * skips the zeros above them, as dtrtri would, but on level-3 BLAS. */
static double gain_of_modes(Surrogate *surrogate)
{
    int rank = (int)surrogate->modes->rank;
    double gain = 0, *x = surrogate->rows;
    for (int first = 0; first < rank; first += COLUMNS_PER_SOLVE) {
        int height = rank - first, width = height < COLUMNS_PER_SOLVE ? height : COLUMNS_PER_SOLVE;
        LAPACKE_dlaset_work(LAPACK_COL_MAJOR, 'A', height, width, 0, 1, x, height);
        cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, height, width, 1,
                    surrogate->factor + first * rank + first, rank, x, height);
        for (int a = 0; a < width; a++)
            gain += surrogate->modes->lambda[first + a] *
                    (1 - cblas_ddot(height, x + a * height, 1, x + a * height, 1));
    }
    return gain;
}

double surrogate_gain(Surrogate *surrogate)
{
    const Modes *modes = surrogate->modes;
    const Visited *tried = &surrogate->tried;
    int rank = (int)modes->rank;
    double gain = 0, *l = surrogate->factor;
    for (size_t n = 0; n < tried->count; n++)
        gain += gain_of_rest(modes, tried->node[n], tried->visits[tried->node[n]]);
    if (rank == 0)
        return gain;

    memcpy(tried->h, surrogate->kept.h, modes->rank * rank * sizeof *l);
    add_excess(surrogate, tried, &surrogate->kept, 1);
    add_excess(surrogate, &surrogate->kept, tried, -1);
    memcpy(l, tried->h, modes->rank * rank * sizeof *l);
    return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', rank, l, rank) == 0 ? gain + gain_of_modes(surrogate)
                                                                          : 0;
}

void surrogate_keep(Surrogate *surrogate)
{
    Visited kept = surrogate->tried;
    surrogate->tried = surrogate->kept;
    surrogate->kept = kept;
}
