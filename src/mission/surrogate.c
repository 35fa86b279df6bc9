#include "mission/surrogate.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { ROWS_PER_UPDATE = 128, COLUMNS_PER_SOLVE = 32 };

/* An epoch spans at most about this much of the correlation with the goal's time, until there are
 * MOST_EPOCHS. */
#define CORRELATION_PER_EPOCH 0.12

Epochs epochs_over(double duration, double memory)
{
    double lost = -expm1(-duration / memory);
    Epochs epochs = {.count = (int)fmin(1 + lost / CORRELATION_PER_EPOCH, MOST_EPOCHS), .memory = memory};
    for (int n = 0; n < epochs.count && lost > 0; n++) {
        epochs.oldest[n] = -memory * log1p(-lost * (n + 1) / epochs.count);
        epochs.typical[n] = -memory * log1p(-lost * (n + 0.5) / epochs.count);
    }
    return epochs;
}

/* The share of the variance that carries over so many seconds. */
static double carried(const Epochs *epochs, double seconds)
{
    return isinf(epochs->memory) ? 1 : exp(-2 * seconds / epochs->memory);
}

/* The precision with which visits to a node measure its Φ ξ. A node that is known tells nothing. */
static double precision(const Modes *modes, size_t node, double information)
{
    return information > 0 && modes->rest[node] > 0 ? 1 / (modes->rest[node] + 1 / information) : 0;
}

static const VisitedNode *find_node(const Visited *visited, size_t node)
{
    return visited->place[node] ? &visited->list[visited->place[node] - 1] : NULL;
}

/* What an epoch's visits add to that of the younger ones, since all of them meet much the same rest. */
static double precision_in(const Surrogate *surrogate, const Visited *visited, size_t node, int epoch)
{
    const VisitedNode *found = find_node(visited->place[node] ? visited : &surrogate->fixed, node);
    if (!found)
        return 0;
    return precision(surrogate->modes, node, found->information[epoch]) -
           (epoch ? precision(surrogate->modes, node, found->information[epoch - 1]) : 0);
}

static double gain_of_rest(const Modes *modes, size_t node, double information)
{
    return modes->g[node] * modes->rest[node] * modes->rest[node] * precision(modes, node, information);
}

double modes_single_gain(const Modes *modes, size_t node, double noise)
{
    const double *phi = modes->phi + node * modes->rank;
    double information = 1 / (noise * noise), weight = precision(modes, node, information), gain = 0,
           variance = 0;
    for (size_t a = 0; a < modes->rank; a++) {
        gain += modes->lambda[a] * phi[a] * phi[a];
        variance += phi[a] * phi[a];
    }
    return (weight * gain + gain_of_rest(modes, node, information)) / (1 + weight * variance);
}

Status surrogate_init(Context *ctx, Surrogate *surrogate, const Modes *modes, Epochs epochs, Arena *arena)
{
    size_t rank = modes->rank;
    *surrogate = (Surrogate){.modes = modes,
                             .epochs = epochs,
                             .rows = TAKE(ctx, arena, double, (ROWS_PER_UPDATE * rank)),
                             .factor = TAKE(ctx, arena, double, (rank * rank))};
    Visited *all[] = {&surrogate->fixed, &surrogate->kept, &surrogate->tried};
    for (size_t n = 0; n < COUNT_OF(all); n++)
        *all[n] = (Visited){.list = TAKE(ctx, arena, VisitedNode, modes->nodes),
                            .place = TAKE(ctx, arena, int32_t, modes->nodes),
                            .h = TAKE(ctx, arena, double, (epochs.count * rank * rank))};
    TRY(arena->status);
    surrogate_clear(surrogate);
    return OK;
}

static void empty(Visited *visited)
{
    while (visited->count > 0)
        visited->place[visited->list[--visited->count].node] = 0;
}

void surrogate_clear(Surrogate *surrogate)
{
    size_t rank = surrogate->modes->rank, rows = surrogate->epochs.count * rank;
    empty(&surrogate->fixed);
    empty(&surrogate->kept);
    surrogate->fixed_gain = 0;
    memset(surrogate->kept.h, 0, rows * rank * sizeof(double));
    for (size_t row = 0; row < rows; row++)
        surrogate->kept.h[row * rank + row % rank] = 1;
}

void surrogate_begin(Surrogate *surrogate)
{
    empty(&surrogate->tried);
}

void surrogate_visit(Surrogate *surrogate, size_t cell, double noise, double age)
{
    Visited *tried = &surrogate->tried;
    int32_t node = surrogate->modes->lattice->node[cell];
    if (!tried->place[node]) {
        const VisitedNode *fixed = find_node(&surrogate->fixed, node);
        tried->list[tried->count++] = fixed ? *fixed : (VisitedNode){.node = node, .age = age};
        tried->place[node] = (int32_t)tried->count;
    }
    VisitedNode *visited = &tried->list[tried->place[node] - 1];
    visited->age = fmin(visited->age, age);
    int epoch = surrogate->epochs.count - 1;
    do
        visited->information[epoch] += 1 / (noise * noise);
    while (--epoch >= 0 && age <= surrogate->epochs.oldest[epoch]);
}

static double *h_of(const Surrogate *surrogate, int epoch)
{
    return surrogate->tried.h + epoch * surrogate->modes->rank * surrogate->modes->rank;
}

/* Adds to the trial's H of an epoch the precision that it has beyond the kept visits, or with a sign of -1
 * takes away what it lacks. A fixed node that either list leaves out has its fixed precision there, so both
 * lists are gone through. */
static void add_difference(Surrogate *surrogate, int epoch, double sign)
{
    const Modes *modes = surrogate->modes;
    const Visited *tried = &surrogate->tried, *kept = &surrogate->kept;
    size_t count = tried->count + kept->count;
    int rank = (int)modes->rank, rows = 0;
    for (size_t n = 0; n < count; n++) {
        size_t node = n < tried->count ? tried->list[n].node : kept->list[n - tried->count].node;
        bool seen = n >= tried->count && tried->place[node];
        double excess = seen ? 0
                             : sign * (precision_in(surrogate, tried, node, epoch) -
                                       precision_in(surrogate, kept, node, epoch));
        if (excess > 0) {
            double root = sqrt(excess);
            for (int a = 0; a < rank; a++)
                surrogate->rows[rows * rank + a] = root * modes->phi[node * rank + a];
            rows++;
        }
        if (rows == ROWS_PER_UPDATE || (rows > 0 && n + 1 == count)) {
            cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, rank, rows, sign, surrogate->rows, rank, 1,
                        h_of(surrogate, epoch), rank);
            rows = 0;
        }
    }
}

/* Carries the precision J in `factor` on to a younger epoch, and adds that one's visits. With the share r of
 * the variance carried over and q = 1 - r, J becomes (r J⁻¹ + q I)⁻¹ = I/q - (r/q²) (J + (r/q) I)⁻¹. */
static bool filter_step(Surrogate *surrogate, int epoch)
{
    const Epochs *epochs = &surrogate->epochs;
    int rank = (int)surrogate->modes->rank;
    double r = carried(epochs, epochs->typical[epoch + 1] - epochs->typical[epoch]), q = 1 - r;
    double *j = surrogate->factor, *h = h_of(surrogate, epoch), weight = r / (q * q);
    for (int a = 0; a < rank; a++)
        j[a * rank + a] += r / q;
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', rank, j, rank) != 0 ||
        LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', rank, j, rank) != 0)
        return false;
    for (int a = 0; a < rank; a++) {
        for (int entry = a * rank + a; entry < (a + 1) * rank; entry++)
            j[entry] = h[entry] - weight * j[entry];
        j[a * rank + a] += r / q;
    }
    return true;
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

static double gain_in_cell(const Surrogate *surrogate, const VisitedNode *visited)
{
    const Epochs *epochs = &surrogate->epochs;
    return visited ? carried(epochs, visited->age) * gain_of_rest(surrogate->modes, visited->node,
                                                                  visited->information[epochs->count - 1])
                   : 0;
}

/* Brings the trial's H up to date, and gives what its visits and the fixed ones tell of the rest in their own
 * cells. */
static double add_visits(Surrogate *surrogate)
{
    const Visited *tried = &surrogate->tried;
    size_t rank = surrogate->modes->rank;
    double gain = surrogate->fixed_gain;
    for (const VisitedNode *visited = tried->list; visited < tried->list + tried->count; visited++)
        gain += gain_in_cell(surrogate, visited) -
                gain_in_cell(surrogate, find_node(&surrogate->fixed, visited->node));
    memcpy(tried->h, surrogate->kept.h, surrogate->epochs.count * rank * rank * sizeof(double));
    for (int epoch = 0; epoch < surrogate->epochs.count && rank > 0; epoch++) {
        add_difference(surrogate, epoch, 1);
        add_difference(surrogate, epoch, -1);
    }
    return gain;
}

double surrogate_gain(Surrogate *surrogate)
{
    const Modes *modes = surrogate->modes;
    const Epochs *epochs = &surrogate->epochs;
    int rank = (int)modes->rank, oldest = epochs->count - 1;
    double gain = add_visits(surrogate), *l = surrogate->factor;
    if (rank == 0)
        return gain;
    memcpy(l, h_of(surrogate, oldest), modes->rank * rank * sizeof *l);
    for (int epoch = oldest - 1; epoch >= 0; epoch--)
        if (!filter_step(surrogate, epoch))
            return 0;
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', rank, l, rank) != 0)
        return 0;
    return gain + carried(epochs, epochs->typical[0]) * gain_of_modes(surrogate);
}

void surrogate_keep(Surrogate *surrogate)
{
    Visited kept = surrogate->tried;
    surrogate->tried = surrogate->kept;
    surrogate->kept = kept;
}

void surrogate_fix(Surrogate *surrogate)
{
    surrogate->fixed_gain = add_visits(surrogate);
    Visited fixed = surrogate->tried;
    surrogate->tried = surrogate->fixed;
    surrogate->fixed = fixed;
    surrogate->fixed.h = surrogate->kept.h;
    surrogate->kept.h = fixed.h;
}
