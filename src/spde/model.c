#include "spde/model.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/parallel.h"
#include "core/random.h"
#include "core/sort.h"

static Status check_theta(Context *ctx, const Family *family, const double *theta, size_t count)
{
    size_t expected = family_parameters(family);
    const int *basis = family->basis;
    if (count != expected && family->kind == NA)
        return fail(ctx, BAD_INPUT, "theta must have %zu numbers for NA with a %d x %d x %d basis, not %zu",
                    expected, basis[X], basis[Y], basis[Z], count);
    if (count != expected)
        return fail(ctx, BAD_INPUT, "theta must have %zu numbers for %s, not %zu", expected,
                    kind_names[family->kind], count);
    for (size_t i = 0; i < count; i++)
        if (!isfinite(theta[i]) && !(i == family_noise_index(family) && theta[i] > 0))
            return fail(ctx, BAD_INPUT, "theta[%zu] (%s) is %s; parameters must be finite", i + 1,
                        family_label(family, i), isnan(theta[i]) ? "NaN" : "infinite");
    return OK;
}

Model *model_new(Context *ctx, const Family *family, const double *theta, size_t count)
{
    Model *model = check_theta(ctx, family, theta, count) == OK ? NEW(ctx, Model, 1) : NULL;
    if (!model)
        return NULL;
    *model = (Model){.family = *family, .theta = NEW(ctx, double, count), .references = 1};
    grid_retain(family->grid);
    if (!model->theta) {
        model_release(model);
        return NULL;
    }
    memcpy(model->theta, theta, count * sizeof *theta);
    return model;
}

Model *model_retain(Model *model)
{
    model->references++;
    return model;
}

void model_release(Model *model)
{
    if (!model || --model->references > 0)
        return;
    model_factor_free(model->factor);
    grid_release(model->family.grid);
    free(model->theta);
    free(model->variance);
    free(model);
}

size_t model_bytes(const Model *model)
{
    return sizeof *model + family_parameters(&model->family) * sizeof(double) +
           model_factor_bytes(model->factor);
}

double model_noise(const Model *model)
{
    return exp(-model->theta[family_noise_index(&model->family)] / 2);
}

static Status require_factors(Context *ctx, const Model *model, double count)
{
    Footprint footprint = {0};
    footprint.factors[family_matrix(&model->family)] = count;
    return family_require_memory(ctx, &model->family, footprint);
}

ModelFactor *model_factor_of(Context *ctx, Model *model)
{
    if (model->factor || require_factors(ctx, model, 1) != OK)
        return model->factor;
    ModelFactor *factor = model_factor_new(ctx, &model->family, false);
    if (factor && model_factor_set(ctx, factor, model->theta) == OK)
        return model->factor = factor;
    model_factor_free(factor);
    return NULL;
}

const double *model_node_variance(Context *ctx, Model *model)
{
    if (model->variance || require_factors(ctx, model, model->factor ? 1 : 2) != OK ||
        !model_factor_of(ctx, model))
        return model->variance;
    double *variance = NEW(ctx, double, model->factor->op->lattice->nodes);
    if (variance && model_factor_variance(ctx, model->factor, variance) == OK)
        return model->variance = variance;
    free(variance);
    return NULL;
}

void nodes_to_frame(const Lattice *lattice, const double *block, size_t k, size_t column, double *frame)
{
    for (size_t node = 0; node < lattice->nodes; node++)
        if (lattice->grid->wet[lattice->cell[node]])
            frame[lattice->cell[node]] = block[node * k + column];
}

Field *model_variance(Context *ctx, Model *model)
{
    const double *variance = model_node_variance(ctx, model);
    Field *field = variance ? field_new(ctx, model->family.grid, 1) : NULL;
    if (!field)
        return NULL;
    nodes_to_frame(model->factor->op->lattice, variance, 1, 0, field->values);
    field_label_variance(field, model->name, model->units);
    return field;
}

Status model_sd_spread(Context *ctx, Model *model, SdSpread *spread)
{
    Field *field = model_variance(ctx, model);
    if (!field)
        return ctx->status;
    double *sd = field->values;
    size_t count = 0;
    for (size_t cell = 0; cell < field->grid->cells; cell++)
        if (field->grid->wet[cell])
            sd[count++] = sqrt(field->values[cell]);
    sort_ascending(sd, count);
    *spread = (SdSpread){sd[0], (sd[(count - 1) / 2] + sd[count / 2]) / 2, sd[count - 1]};
    field_free(field);
    return OK;
}

/* A is linear in κ² and H, so making both larger by a factor makes the field smaller by it. */
Model *model_scaled(Context *ctx, Model *model, double sd)
{
    const Family *family = &model->family;
    size_t size = family_basis_size(family), count = family_parameters(family);
    SdSpread spread = {0};
    double *theta = model_sd_spread(ctx, model, &spread) == OK ? NEW(ctx, double, count) : NULL;
    if (!theta)
        return NULL;
    memcpy(theta, model->theta, count * sizeof *theta);
    for (size_t spline = 0; spline < size; spline++) {
        double values[MAX_FUNCTIONS];
        for (int f = 0; f < family->form->functions; f++)
            values[f] = theta[f * size + spline];
        family->form->scale(spread.median / sd, values);
        for (int f = 0; f < family->form->functions; f++)
            theta[f * size + spline] = values[f];
    }
    Model *scaled = model_new(ctx, family, theta, count);
    if (scaled)
        model_label(scaled, model->name, model->units);
    free(theta);
    return scaled;
}

Field *model_correlation(Context *ctx, Model *model, size_t cell)
{
    if (!model->family.grid->wet[cell]) {
        context_record(ctx, BAD_INPUT, "the place is on land");
        return NULL;
    }
    const double *variance = model_node_variance(ctx, model);
    if (!variance)
        return NULL;
    const Lattice *lattice = model->factor->op->lattice;
    Field *field = NULL;
    double *column = NEW(ctx, double, lattice->nodes);
    if (!column)
        goto done;
    int32_t from = lattice->node[cell];
    column[from] = 1;
    if (model_factor_solve(ctx, model->factor, column, 1) != OK ||
        !(field = field_new(ctx, model->family.grid, 1)))
        goto done;
    for (size_t node = 0; node < lattice->nodes; node++)
        column[node] = fmin(1, column[node] / sqrt(variance[node]) / sqrt(variance[from]));
    column[from] = 1;
    nodes_to_frame(lattice, column, 1, 0, field->values);
    field_label(field, "correlation", NULL);
done:
    free(column);
    return field;
}

size_t block_columns(size_t nodes)
{
    return (size_t)fmax(8, fmin(192, 32e6 / (double)nodes));
}

typedef struct {
    uint64_t seed;
    size_t first, k, nodes;
    double *block;
} NoiseBlock;

static Status draw_columns(Context *ctx, void *shared, Span columns)
{
    (void)ctx;
    const NoiseBlock *draws = shared;
    for (size_t column = columns.first; column < columns.first + columns.count; column++) {
        Random random = random_stream(draws->seed, RANDOM_FIELD, draws->first + column);
        for (size_t node = 0; node < draws->nodes; node++)
            draws->block[node * draws->k + column] = random_normal(&random);
    }
    return OK;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write to `block`
Status white_noise_block(Context *ctx, size_t nodes, uint64_t seed, size_t first, size_t k, double *block)
{
    return parallel_spans(ctx, k, 32, draw_columns, &(NoiseBlock){seed, first, k, nodes, block});
}

Status model_sample_block(Context *ctx, Model *model, uint64_t seed, size_t first, size_t k, double *block)
{
    ModelFactor *factor = model_factor_of(ctx, model);
    if (!factor)
        return ctx->status;
    TRY(white_noise_block(ctx, factor->op->lattice->nodes, seed, first, k, block));
    return model_factor_colour(ctx, factor, block, k);
}

static void add_noise(Field *field, size_t frame, double noise, uint64_t seed)
{
    Random random = random_stream(seed, RANDOM_NOISE, frame);
    for (size_t cell = 0; cell < field->grid->cells; cell++)
        field_frame(field, frame)[cell] += noise * random_normal(&random);
}

Field *model_sample(Context *ctx, Model *model, size_t frames, uint64_t seed, bool with_noise)
{
    Field *field = model_factor_of(ctx, model) ? field_new(ctx, model->family.grid, frames) : NULL;
    if (!field)
        return NULL;
    field_label(field, *model->name ? model->name : "sample", model->units);
    const Lattice *lattice = model->factor->op->lattice;
    size_t most = block_columns(lattice->nodes) < frames ? block_columns(lattice->nodes) : frames;
    double *block = NEW(ctx, double, (lattice->nodes * most));
    Status status = block ? OK : NO_MEMORY;
    for (size_t first = 0; status == OK && first < frames; first += most) {
        size_t k = frames - first < most ? frames - first : most;
        status = model_sample_block(ctx, model, seed, first, k, block);
        for (size_t column = 0; status == OK && column < k; column++) {
            nodes_to_frame(lattice, block, k, column, field_frame(field, first + column));
            if (with_noise)
                add_noise(field, first + column, model_noise(model), seed);
        }
        if (status == OK)
            status = report(
                ctx, (Progress){.task = "sample", .done = (double)(first + k), .total = (double)frames});
    }
    free(block);
    if (status == OK)
        return field;
    field_free(field);
    return NULL;
}

void model_label(Model *model, const char *name, const char *units)
{
    snprintf(model->name, sizeof model->name, "%s", name);
    snprintf(model->units, sizeof model->units, "%s", units);
}
