#include "spde/operator.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/parallel.h"

enum { NODES_PER_JOB = 2048 };

static bool stationary(const Operator *op)
{
    return family_basis_size(&op->family) == 1;
}

static void tabulate_splines(Operator *op, int axis)
{
    const Grid *grid = op->family.grid;
    const double *edges = grid->edges[axis];
    int n = grid->n[axis], functions = op->family.basis[axis];
    for (int half = 0; half <= 2 * n; half++) {
        double x = half % 2 ? grid_centre(grid, axis, half / 2) : edges[half / 2];
        for (SplineSpan span = OVER_BOX; span <= OVER_CENTRES; span++)
            op->splines[span][axis][half] = splines_at(grid, axis, functions, span, x);
    }
}

Operator *operator_new(Context *ctx, const Family *family, bool derivatives)
{
    Lattice *lattice = lattice_of(ctx, family->grid, family->scheme->with_land);
    Operator *op = lattice ? NEW(ctx, Operator, 1) : NULL;
    if (!op)
        return NULL;
    *op = (Operator){.family = *family, .lattice = lattice};
    size_t sites = stationary(op) ? 1 : lattice->nodes * family->scheme->sites;
    op->a = TAKE(ctx, &op->arena, double, (lattice->nodes * SLOTS));
    op->coefficients = arena_take(ctx, &op->arena, sites, sizeof *op->coefficients);
    op->jacobians = derivatives ? TAKE(ctx, &op->arena, Jacobian, sites) : NULL;
    for (int table = 0; table < 2 * AXES; table++)
        op->splines[table % 2][table / 2] =
            TAKE(ctx, &op->arena, Splines, 2 * (size_t)family->grid->n[table / 2] + 1);
    if (op->arena.status != OK) {
        operator_free(op);
        return NULL;
    }
    for (int axis = 0; axis < AXES; axis++)
        tabulate_splines(op, axis);
    return op;
}

void operator_free(Operator *op)
{
    if (op)
        arena_free(&op->arena);
    free(op);
}

/* One site of one node. */
typedef struct {
    int32_t node;
    int site, index[AXES];
    size_t stored; /* where its coefficients and its jacobian are */
} Place;

static Place place_at(const Operator *op, size_t number)
{
    int sites = op->family.scheme->sites;
    Place place = {.node = (int32_t)(number / sites),
                   .site = (int)(number % sites),
                   .stored = stationary(op) ? 0 : number};
    grid_index(op->family.grid, op->lattice->cell[place.node], place.index);
    return place;
}

size_t operator_sites(const Operator *op)
{
    return op->lattice->nodes * op->family.scheme->sites;
}

static void basis_of(const Operator *op, const Place *place, Basis *basis)
{
    const Site *site = &op->family.scheme->site[place->site];
    const Splines *along[AXES];
    for (int axis = 0; axis < AXES; axis++)
        along[axis] = &op->splines[site->span][axis][2 * place->index[axis] + 1 + site->half_step[axis]];
    basis_product(op->family.basis, along[X], along[Y], along[Z], basis);
}

void operator_site_values(const Operator *op, size_t site, const double *theta, Basis *basis,
                          double values[MAX_FUNCTIONS])
{
    Place place = place_at(op, site);
    basis_of(op, &place, basis);
    for (int f = 0; f < op->family.form->functions; f++)
        values[f] = basis_sum(basis, theta + f * family_basis_size(&op->family));
}

static int terms_of(const Operator *op, const Place *place, Contribution terms[MAX_TERMS])
{
    return op->family.scheme->terms(op->lattice, place->node, place->index, place->site, terms);
}

typedef struct {
    Operator *op;
    const double *theta;
} Evaluation;

static Status evaluate_places(Context *ctx, void *shared, Span places)
{
    (void)ctx;
    const Evaluation *evaluation = shared;
    Operator *op = evaluation->op;
    for (size_t number = places.first; number < places.first + places.count; number++) {
        Basis basis;
        double values[MAX_FUNCTIONS] = {0};
        operator_site_values(op, number, evaluation->theta, &basis, values);
        family_evaluate(&op->family, values, op->coefficients[number],
                        op->jacobians ? op->jacobians[number] : NULL);
    }
    return OK;
}

Status operator_set(Context *ctx, Operator *op, const double *theta)
{
    size_t entries = op->lattice->nodes * SLOTS;
    TRY(parallel_spans(ctx, stationary(op) ? 1 : operator_sites(op), NODES_PER_JOB, evaluate_places,
                       &(Evaluation){op, theta}));
    memset(op->a, 0, entries * sizeof *op->a);
    for (size_t number = 0; number < operator_sites(op); number++) {
        Place place = place_at(op, number);
        Contribution terms[MAX_TERMS];
        const double *coefficients = op->coefficients[place.stored];
        for (const Contribution *term = terms, *end = terms + terms_of(op, &place, terms); term < end; term++)
            op->a[(size_t)term->row * SLOTS + term->slot] += term->weight * coefficients[term->coefficient];
    }
    for (size_t entry = 0; entry < entries; entry++)
        if (!(fabs(op->a[entry]) < 1e150))
            return fail(ctx, NOT_DEFINITE, "the parameters are too extreme: the model's matrix overflows");
    return OK;
}

static double dot_coefficients(const double *a, const double *b)
{
    double sum = 0;
    for (int c = 0; c < COEFFICIENTS; c++)
        sum += a[c] * b[c];
    return sum;
}

/* The chain rule at one site: from derivatives by coefficient to those by θ, which are added to `result`. */
static void spread(const Operator *op, Jacobian jacobian, const Basis *basis,
                   const double by_coefficient[COEFFICIENTS], double *restrict result)
{
    size_t p = family_basis_size(&op->family);
    bool dense = (size_t)basis->count == p; /* as the default basis is; that loop can be vectorised */
    for (int f = 0; f < op->family.form->functions; f++, result += p) {
        double by_function = dot_coefficients(jacobian[f], by_coefficient);
        if (dense)
            for (size_t b = 0; b < p; b++)
                result[b] += basis->weight[b] * by_function;
        else
            for (int b = 0; b < basis->count; b++)
                result[basis->index[b]] += basis->weight[b] * by_function;
    }
}

void operator_site_gradient(const Operator *op, size_t site, const double *adjoint,
                            double by_coefficient[COEFFICIENTS])
{
    Place place = place_at(op, site);
    Contribution terms[MAX_TERMS];
    memset(by_coefficient, 0, COEFFICIENTS * sizeof *by_coefficient);
    for (const Contribution *term = terms, *end = terms + terms_of(op, &place, terms); term < end; term++)
        by_coefficient[term->coefficient] += term->weight * adjoint[(size_t)term->row * SLOTS + term->slot];
}

enum { PARTS = 8 };

typedef struct {
    const Operator *op;
    const double *adjoint;
    double *parts; /* a gradient for each of PARTS runs of places, summed afterwards in a fixed order */
} PullBack;

static Status pull_back_part(Context *ctx, void *shared, size_t part)
{
    (void)ctx;
    const PullBack *pull = shared;
    const Operator *op = pull->op;
    size_t places = operator_sites(op);
    double *gradient = pull->parts + part * family_noise_index(&op->family);
    for (size_t number = places * part / PARTS; number < places * (part + 1) / PARTS; number++) {
        Place place = place_at(op, number);
        Basis basis;
        double by_coefficient[COEFFICIENTS];
        operator_site_gradient(op, number, pull->adjoint, by_coefficient);
        basis_of(op, &place, &basis);
        spread(op, op->jacobians[place.stored], &basis, by_coefficient, gradient);
    }
    return OK;
}

Status operator_pull_back(Context *ctx, const Operator *op, const double *adjoint, double *gradient)
{
    size_t parameters = family_noise_index(&op->family);
    PullBack pull = {op, adjoint, NEW(ctx, double, (PARTS * parameters))};
    Status status = pull.parts ? parallel_for(ctx, PARTS, pull_back_part, &pull) : NO_MEMORY;
    for (size_t i = 0; status == OK && i < parameters; i++) {
        gradient[i] = 0;
        for (size_t part = 0; part < PARTS; part++)
            gradient[i] += pull.parts[part * parameters + i];
    }
    free(pull.parts);
    return status;
}

/* What a site adds to the rows that it touches, by coefficient: Σ weight u[column]. */
typedef struct {
    int count;
    int32_t row[SLOTS];
    double sum[SLOTS][COEFFICIENTS];
} Rows;

typedef struct {
    const Operator *op;
    bool transposed;
    const double *u;
    size_t k;
    double *result;
    size_t parity;
} Derivatives;

static void collect_rows(const Derivatives *job, const Contribution *terms, int count, size_t column,
                         Rows *rows)
{
    rows->count = 0;
    for (const Contribution *term = terms; term < terms + count; term++) {
        int32_t other = job->op->lattice->neighbour[(size_t)term->row * SLOTS + term->slot];
        int32_t row = job->transposed ? other : term->row, from = job->transposed ? term->row : other;
        int at = 0;
        while (at < rows->count && rows->row[at] != row)
            at++;
        if (at == rows->count) {
            rows->row[rows->count++] = row;
            memset(rows->sum[at], 0, sizeof rows->sum[at]);
        }
        rows->sum[at][term->coefficient] += term->weight * job->u[from * job->k + column];
    }
}

static void add_place(const Derivatives *job, size_t number)
{
    const Operator *op = job->op;
    size_t width = family_noise_index(&op->family);
    Place place = place_at(op, number);
    Contribution terms[MAX_TERMS];
    Basis basis;
    Rows rows;
    int count = terms_of(op, &place, terms);
    basis_of(op, &place, &basis);
    for (size_t column = 0; column < job->k; column++) {
        collect_rows(job, terms, count, column, &rows);
        for (int at = 0; at < rows.count; at++)
            spread(op, op->jacobians[place.stored], &basis, rows.sum[at],
                   job->result + (rows.row[at] * job->k + column) * width);
    }
}

/* A site writes to its neighbours' rows. So the nodes are cut into bands that are wider than twice a
 * neighbour's distance in the numbering, and the even bands run before the odd ones. */
static size_t band_nodes(const Operator *op)
{
    const int *n = op->family.grid->n;
    return 2 * ((size_t)n[X] + 2) * n[Z];
}

static Status add_band(Context *ctx, void *shared, size_t index)
{
    (void)ctx;
    const Derivatives *job = shared;
    size_t size = band_nodes(job->op) * job->op->family.scheme->sites,
           first = (2 * index + job->parity) * size;
    for (size_t number = first; number < first + size && number < operator_sites(job->op); number++)
        if (!job->op->left_out || !job->op->left_out[number])
            add_place(job, number);
    return OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write to `result`
Status operator_add_derivatives(Context *ctx, const Operator *op, bool transposed, const double *u, size_t k,
                                double *result)
{
    size_t pairs = op->lattice->nodes / (2 * band_nodes(op)) + 1;
    for (size_t parity = 0; parity < 2; parity++)
        TRY(parallel_for(ctx, pairs, add_band, &(Derivatives){op, transposed, u, k, result, parity}));
    return OK;
}
