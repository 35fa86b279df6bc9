#include "infer/belief/background.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"
#include "core/frames.h"
#include "core/parallel.h"

enum { ROWS_PER_SPAN = 1024 };

Background *background_retain(Background *background)
{
    background->references++;
    return background;
}

void background_release(Background *background)
{
    if (!background || --background->references > 0)
        return;
    covariance_release(background->covariance);
    grid_release(background->grid);
    arena_free(&background->arena);
    free(background);
}

/* Where the parts have values. */

static size_t frames_with_value(const Field *field, size_t cell)
{
    size_t count = 0;
    for (size_t frame = 0; frame < field->frames; frame++)
        count += isfinite(field_frame(field, frame)[cell]) != 0;
    return count;
}

static bool has_frames(const PriorParts *parts, size_t cell)
{
    return frames_with_value(parts->mean, cell) > 0 &&
           (!parts->ensemble || frames_with_value(parts->ensemble, cell) > 0);
}

static bool has_covariates(const PriorParts *parts, size_t cell)
{
    for (size_t c = 0; c < parts->covariates; c++)
        if (!isfinite(parts->covariate[c]->values[cell]))
            return false;
    return true;
}

/* The model's grid itself if it will do. Else a copy with less water, or with the mean's positions. */
static Grid *known_grid(Context *ctx, Grid *grid, const PriorParts *parts)
{
    size_t known = 0, gaps = 0;
    for (size_t cell = 0; cell < grid->cells; cell++)
        if (grid->wet[cell] && has_frames(parts, cell))
            ++*(has_covariates(parts, cell) ? &known : &gaps);
    const Grid *placed = grid->lat || !parts->mean->grid->lat ? grid : parts->mean->grid;
    if (known == grid->wet_cells && placed == grid)
        return grid_retain(grid);
    if (known == 0) {
        context_record(ctx, BAD_INPUT, "no wet cell of the model has a mean%s%s",
                       parts->ensemble ? " and a value in the ensemble" : "",
                       parts->covariates ? " and every covariate" : "");
        return NULL;
    }
    if (gaps > 0)
        warning(
            ctx,
            "a covariate has no value in %zu of %zu wet cells, so nothing is predicted there, and samples "
            "there are left out like those on land; fill its gaps",
            gaps, known + gaps);
    Grid *copy = grid_copy(ctx, grid, placed);
    for (size_t cell = 0; copy && cell < grid->cells; cell++)
        copy->wet[cell] = grid->wet[cell] && has_frames(parts, cell) && has_covariates(parts, cell);
    if (copy && grid_finish(ctx, copy) == OK)
        return copy;
    grid_release(copy);
    return NULL;
}

/* Copying the parts. */

/* A cell's values over the frames. A gap is bridged linearly in time, and one at an end holds its neighbour.
 */
static void copy_series(const Field *field, size_t cell, double *series)
{
    size_t filled = 0;
    for (size_t frame = 0; frame < field->frames; frame++) {
        series[frame] = field_frame(field, frame)[cell];
        if (!isfinite(series[frame]))
            continue;
        for (size_t gap = filled; gap < frame; gap++) {
            size_t last = filled ? filled - 1 : frame;
            const double *t = field->times;
            double share = filled ? (t[gap] - t[last]) / (t[frame] - t[last]) : 0;
            series[gap] = series[last] + share * (series[frame] - series[last]);
        }
        filled = frame + 1;
    }
    for (; filled < field->frames; filled++)
        series[filled] = series[filled - 1];
}

/* A cell's row of U. A missing value has no anomaly, and the others keep the variance that they have. */
static void copy_anomalies(const Field *ensemble, size_t cell, double *row)
{
    double count = (double)frames_with_value(ensemble, cell), mean = 0;
    for (size_t frame = 0; frame < ensemble->frames; frame++) {
        row[frame] = field_frame(ensemble, frame)[cell];
        mean += isfinite(row[frame]) ? row[frame] / count : 0;
    }
    for (size_t frame = 0; frame < ensemble->frames; frame++)
        row[frame] = isfinite(row[frame]) && count > 1 ? (row[frame] - mean) / sqrt(count - 1) : 0;
}

static Status copy_parts(Context *ctx, const PriorParts *parts, Background *to)
{
    size_t nodes = to->lattice->nodes;
    to->times = to->frames > 1 ? TAKE(ctx, &to->arena, double, to->frames) : NULL;
    to->mean = TAKE(ctx, &to->arena, double, (nodes * to->frames));
    to->x = TAKE(ctx, &to->arena, double, (nodes * to->covariates));
    to->u = TAKE(ctx, &to->arena, double, (nodes * to->members));
    to->spread = TAKE(ctx, &to->arena, double, nodes);
    TRY(to->arena.status);
    if (to->times)
        memcpy(to->times, parts->mean->times, to->frames * sizeof *to->times);
    for (size_t node = 0; node < nodes; node++) {
        size_t cell = to->lattice->cell[node];
        if (!to->grid->wet[cell])
            continue;
        copy_series(parts->mean, cell, to->mean + node * to->frames);
        for (size_t c = 0; c < to->covariates; c++)
            to->x[node * to->covariates + c] = parts->covariate[c]->values[cell];
        double *row = to->u + node * to->members;
        if (parts->ensemble)
            copy_anomalies(parts->ensemble, cell, row);
        to->spread[node] = cblas_ddot((int)to->members, row, 1, row, 1);
    }
    return OK;
}

static Status check_parts(Context *ctx, const PriorParts *parts)
{
    if (parts->mean->frames > 1 && !parts->mean->times)
        return fail(ctx, BAD_INPUT,
                    "the mean must have one frame, or a time for each of its %zu; try its :mean(), or "
                    ":label{times = ...}",
                    parts->mean->frames);
    if (parts->ensemble && parts->ensemble->frames < 2)
        return fail(ctx, BAD_INPUT, "the ensemble has one frame, and needs two or more; or leave it out");
    return OK;
}

Background *background_new(Context *ctx, Model *model, const PriorParts *parts)
{
    Background *background = check_parts(ctx, parts) == OK ? NEW(ctx, Background, 1) : NULL;
    if (!background)
        return NULL;
    const Field *mean = parts->mean;
    *background = (Background){.model = model,
                               .frames = mean->frames,
                               .covariates = parts->covariates,
                               .beta_variance = parts->beta_variance,
                               .members = parts->ensemble ? parts->ensemble->frames : 0,
                               .share = parts->ensemble ? parts->share : 0,
                               .memory = parts->memory > 0 ? parts->memory : INFINITY,
                               .learns_memory = parts->learns_memory,
                               .references = 1};
    memcpy(background->name, *mean->name ? mean->name : model->name, LABEL_SIZE);
    memcpy(background->units, *mean->units ? mean->units : model->units, LABEL_SIZE);
    if ((background->grid = known_grid(ctx, model->family.grid, parts)) &&
        (background->covariance = covariance_new(ctx, model))) {
        background->lattice = model->factor->op->lattice;
        if (copy_parts(ctx, parts, background) == OK)
            return background;
    }
    background_release(background);
    return NULL;
}

void background_row(const Background *background, size_t node, double time, double *row)
{
    const double *series = background->mean + node * background->frames;
    if (background->times && !isnan(time)) {
        Bracket at = frames_bracket(background->times, background->frames, time);
        row[0] = series[at.before] + at.share * (series[at.after] - series[at.before]);
    } else {
        row[0] = 0;
        for (size_t frame = 0; frame < background->frames; frame++)
            row[0] += series[frame] / (double)background->frames;
    }
    memcpy(row + 1, background->x + node * background->covariates, background->covariates * sizeof *row);
}

/* The covariance. */

static double *gather_anomalies(Context *ctx, const Background *background, Observations list, Arena *arena)
{
    size_t members = background->members;
    double *rows = TAKE(ctx, arena, double, (list.count * members));
    for (size_t n = 0; rows && n < list.count; n++)
        memcpy(rows + n * members, background->u + background->lattice->node[list.cell[n]] * members,
               members * sizeof *rows);
    return rows;
}

Status background_combine(Context *ctx, const Background *background, Weights weights, Observations rows,
                          Observations columns, double *matrix)
{
    int members = (int)background->members, width = (int)columns.count;
    double of_model = weights.model * (1 - background->share);
    if (rows.count == 0 || width == 0)
        return OK;
    Arena scratch = {0};
    const double *left = gather_anomalies(ctx, background, rows, &scratch);
    const double *right = gather_anomalies(ctx, background, columns, &scratch);
    Status status = scratch.status;
    if (status == OK && members > 0)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)rows.count, width, members,
                    weights.ensemble * background->share, left, members, right, members, of_model, matrix,
                    width);
    arena_free(&scratch);
    for (size_t i = 0; i < rows.count; i++)
        for (size_t j = 0; j < columns.count; j++)
            matrix[i * width + j] *=
                (members ? 1 : of_model) * weights_decay(weights, rows.time[i], columns.time[j]);
    return status;
}

/* block = of_block block + of_ensemble U coefficients */
typedef struct {
    const Background *background;
    double of_block, of_ensemble;
    const double *coefficients; /* members x k */
    size_t k;
    double *block;
} Mixture;

static Status mix_rows(Context *ctx, void *shared, Span rows)
{
    (void)ctx;
    const Mixture *job = shared;
    int members = (int)job->background->members, k = (int)job->k;
    double *block = job->block + rows.first * k;
    if (members == 0)
        cblas_dscal((int)rows.count * k, job->of_block, block, 1);
    else
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)rows.count, k, members, job->of_ensemble,
                    job->background->u + rows.first * members, members, job->coefficients, k, job->of_block,
                    block, k);
    return OK;
}

Status background_apply(Context *ctx, const Background *background, Weights weights, double *block, size_t k)
{
    size_t nodes = background->lattice->nodes, members = background->members;
    double *along = NEW(ctx, double, (members * k)), share = background->share;
    Mixture mixture = {background, weights.model * (1 - share), weights.ensemble * share, along, k, block};
    Status status = along ? OK : NO_MEMORY;
    if (status == OK && members > 0)
        status = dense_inner(ctx, background->u, members, block, k, nodes, along);
    if (status == OK && (status = covariance_apply(ctx, background->covariance, block, k)) == OK)
        status = parallel_spans(ctx, nodes, ROWS_PER_SPAN, mix_rows, &mixture);
    free(along);
    return status;
}

Status background_sample(Context *ctx, const Background *background, Weights weights, uint64_t seed,
                         size_t first, size_t k, Random *streams, double *block)
{
    double *z = NEW(ctx, double, (background->members * k)), share = background->share;
    if (!z)
        return NO_MEMORY;
    for (size_t entry = 0; entry < background->members * k; entry++)
        z[entry] = random_normal(&streams[entry % k]);
    Mixture mixture = {background, sqrt(weights.model * (1 - share)), sqrt(weights.ensemble * share), z, k,
                       block};
    Status status = model_sample_block(ctx, background->model, seed, first, k, block);
    if (status == OK)
        status = parallel_spans(ctx, background->lattice->nodes, ROWS_PER_SPAN, mix_rows, &mixture);
    free(z);
    return status;
}

Status covariance_between(Context *ctx, const Covariance *covariance, const Lattice *lattice,
                          Observations rows, Observations columns, double *matrix, size_t stride)
{
    bool by_rows = rows.count <= columns.count;
    Observations solved = by_rows ? rows : columns, other = by_rows ? columns : rows;
    size_t solved_step = by_rows ? stride : 1, other_step = by_rows ? 1 : stride, distinct = 0;
    size_t most = block_columns(lattice->nodes) < solved.count ? block_columns(lattice->nodes) : solved.count;
    Arena scratch = {0};
    int32_t *listed = TAKE(ctx, &scratch, int32_t, solved.count);
    size_t *position = TAKE(ctx, &scratch, size_t, lattice->grid->cells); /* in `listed`, from 1 */
    double *block = TAKE(ctx, &scratch, double, (lattice->nodes * most));
    Status status = scratch.status;
    for (size_t n = 0; status == OK && n < solved.count; n++) {
        if (position[solved.cell[n]] == 0) {
            listed[distinct++] = lattice->node[solved.cell[n]];
            position[solved.cell[n]] = distinct;
        }
    }
    for (size_t first = 0; status == OK && first < distinct; first += most) {
        size_t k = distinct - first < most ? distinct - first : most;
        status = covariance_columns(ctx, covariance, listed + first, k, block);
        for (size_t i = 0; status == OK && i < solved.count; i++) {
            size_t column = position[solved.cell[i]] - 1;
            for (size_t j = 0; column >= first && column < first + k && j < other.count; j++)
                matrix[i * solved_step + j * other_step] =
                    block[lattice->node[other.cell[j]] * k + column - first];
        }
    }
    arena_free(&scratch);
    return status;
}
