#include "spde/products.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/parallel.h"

enum { ROWS_PER_JOB = 1024 };

typedef struct {
    const Operator *op;
    bool transposed;
    double scale;
    const double *left, *right;
    size_t k;
    double *result;
} Product;

static Status by_rows(Context *ctx, SpanJob job, Product product)
{
    return parallel_spans(ctx, product.op->lattice->nodes, ROWS_PER_JOB, job, &product);
}

static void multiply_row(const Product *product, size_t row, double *result)
{
    const Lattice *lattice = product->op->lattice;
    const double *a = product->op->a;
    size_t k = product->k;
    double per_volume = 1 / lattice->volume[row];
    memset(result, 0, k * sizeof *result);
    for (int slot = 0; slot < SLOTS; slot++) {
        int32_t other = lattice->neighbour[row * SLOTS + slot];
        if (other < 0)
            continue;
        double entry = product->transposed ? a[(size_t)other * SLOTS + SLOTS - 1 - slot]
                                           : a[row * SLOTS + slot] * per_volume;
        cblas_daxpy((int)k, entry, product->right + other * k, 1, result, 1);
    }
}

static Status multiply_rows(Context *ctx, void *shared, Span rows)
{
    (void)ctx;
    const Product *product = shared;
    for (size_t row = rows.first; row < rows.first + rows.count; row++)
        multiply_row(product, row, product->result + row * product->k);
    return OK;
}

Status multiply(Context *ctx, const Operator *op, const double *u, size_t k, double *result)
{
    return by_rows(ctx, multiply_rows, (Product){.op = op, .right = u, .k = k, .result = result});
}

Status multiply_transposed(Context *ctx, const Operator *op, const double *w, size_t k, double *result)
{
    return by_rows(ctx, multiply_rows,
                   (Product){.op = op, .transposed = true, .right = w, .k = k, .result = result});
}

void scale_by_volume(const Operator *op, double power, double *block, size_t k)
{
    double volume = 1, scale = 1;
    for (size_t row = 0; row < op->lattice->nodes; row++) {
        if (op->lattice->volume[row] != volume) {
            volume = op->lattice->volume[row];
            scale = pow(volume, power);
        }
        for (size_t column = 0; column < k; column++)
            block[row * k + column] *= scale;
    }
}

void form_precision(const Operator *op, double *q)
{
    const Lattice *lattice = op->lattice;
    memset(q, 0, lattice->nodes * Q_SLOTS * sizeof *q);
    for (size_t row = 0; row < lattice->nodes; row++) {
        const double *a = op->a + row * SLOTS;
        for (int first = 0; first < SLOTS; first++) {
            int32_t node = lattice->neighbour[row * SLOTS + first];
            double weight = a[first] / lattice->volume[row];
            for (int second = first; node >= 0 && second < SLOTS; second++)
                q[(size_t)node * Q_SLOTS + lattice->q_slot[first][second]] += weight * a[second];
        }
    }
}

double mean_precision(const Operator *op)
{
    double sum = 0;
    for (size_t entry = 0; entry < op->lattice->nodes * SLOTS; entry++)
        sum += op->a[entry] * op->a[entry] / op->lattice->volume[entry / SLOTS];
    return sum / (double)op->lattice->nodes;
}

double column_product(const Operator *op, size_t node, const double *b)
{
    double sum = 0;
    for (int slot = 0; slot < SLOTS; slot++) {
        int32_t row = op->lattice->neighbour[node * SLOTS + slot];
        size_t entry = (size_t)row * SLOTS + SLOTS - 1 - slot;
        sum += row >= 0 ? op->a[entry] * b[entry] : 0;
    }
    return sum;
}

static void add_outer_row(const Product *product, size_t row, const double *left)
{
    size_t k = product->k;
    for (size_t entry = row * SLOTS; entry < (row + 1) * SLOTS; entry++) {
        int32_t other = product->op->lattice->neighbour[entry];
        if (other >= 0)
            product->result[entry] +=
                product->scale * cblas_ddot((int)k, left, 1, product->right + other * k, 1);
    }
}

static Status outer_rows(Context *ctx, void *shared, Span rows)
{
    (void)ctx;
    const Product *product = shared;
    for (size_t row = rows.first; row < rows.first + rows.count; row++)
        add_outer_row(product, row, product->left + row * product->k);
    return OK;
}

Status add_outer_product(Context *ctx, const Operator *op, double scale, const double *left,
                         const double *right, size_t k, double *adjoint)
{
    return by_rows(ctx, outer_rows, (Product){op, false, scale, left, right, k, adjoint});
}

typedef struct {
    Product product;
    double *energy; /* by row, to be summed in a fixed order */
} Energy;

/* Each row of V⁻¹ A u is used while it is in the cache, and never stored. */
static Status energy_rows(Context *ctx, void *shared, Span rows)
{
    const Energy *job = shared;
    const Product *product = &job->product;
    double *image = NEW(ctx, double, product->k);
    if (!image)
        return NO_MEMORY;
    for (size_t row = rows.first; row < rows.first + rows.count; row++) {
        multiply_row(product, row, image);
        job->energy[row] =
            product->op->lattice->volume[row] * cblas_ddot((int)product->k, image, 1, image, 1);
        if (product->result)
            add_outer_row(product, row, image);
    }
    free(image);
    return OK;
}

Status subtract_energy(Context *ctx, const Operator *op, const double *u, size_t k, long double *value,
                       double *adjoint)
{
    size_t nodes = op->lattice->nodes;
    Energy job = {{.op = op, .scale = -1, .right = u, .k = k}, NEW(ctx, double, nodes)};
    job.product.result = adjoint;
    Status status = job.energy ? parallel_spans(ctx, nodes, ROWS_PER_JOB, energy_rows, &job) : NO_MEMORY;
    for (size_t row = 0; status == OK && row < nodes; row++)
        *value -= job.energy[row] / 2;
    free(job.energy);
    return status;
}

static Status pattern_rows(Context *ctx, void *shared, Span rows)
{
    (void)ctx;
    const Product *product = shared;
    const Lattice *lattice = product->op->lattice;
    for (size_t row = rows.first; row < rows.first + rows.count; row++) {
        const int32_t *neighbour = lattice->neighbour + row * SLOTS;
        const double *a = product->op->a + row * SLOTS;
        double sum[SLOTS] = {0};
        for (int first = 0; first < SLOTS; first++) {
            if (neighbour[first] < 0)
                continue;
            const double *z = product->right + (size_t)neighbour[first] * Q_SLOTS;
            double own = a[first] * z[0];
            for (int second = first + 1; second < SLOTS; second++) {
                sum[second] += a[first] * z[lattice->q_slot[first][second]];
                own += a[second] * z[lattice->q_slot[first][second]];
            }
            sum[first] += own;
        }
        for (int slot = 0; slot < SLOTS; slot++)
            product->result[row * SLOTS + slot] += product->scale * sum[slot] / lattice->volume[row];
    }
    return OK;
}

Status add_product_on_pattern(Context *ctx, const Operator *op, double scale, const double *z,
                              double *adjoint)
{
    return by_rows(ctx, pattern_rows, (Product){.op = op, .scale = scale, .right = z, .result = adjoint});
}
