#include "infer/prior/forecast.h"

#include <math.h>
#include <string.h>

#include "infer/prior/persistence.h"

/* Without frames to show the memory, it is the time that a usual current, in m/s, takes across the grid. */
#define USUAL_CURRENT 0.1

/* Of the memory's logarithm. A track seldom returns to a place, and so says little about it. */
#define MEMORY_SD 0.5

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

/* The model's grid itself if it will do. Else a copy with less water, with the safe ranges of the parts, or
 * with the mean's positions. */
static Grid *known_grid(Context *ctx, Grid *grid, const PriorParts *parts)
{
    size_t known = 0, gaps = 0;
    for (size_t cell = 0; cell < grid->cells; cell++)
        if (grid->wet[cell] && has_frames(parts, cell))
            ++*(has_covariates(parts, cell) ? &known : &gaps);
    const Grid *placed = grid->lat || !parts->mean->grid->lat ? grid : parts->mean->grid;
    const Grid *of_mean = parts->mean->grid, *of_ensemble = parts->ensemble ? parts->ensemble->grid : of_mean;
    if (known == grid->wet_cells && placed == grid && safe_range_is_within(grid, of_mean) &&
        safe_range_is_within(grid, of_ensemble))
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
    if (copy && safe_range_inherit(ctx, copy, of_mean) == OK &&
        safe_range_inherit(ctx, copy, of_ensemble) == OK && grid_finish(ctx, copy) == OK)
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

static Status copy_parts(Context *ctx, const PriorParts *parts, Prior *to)
{
    size_t nodes = to->lattice->nodes;
    to->x = TAKE(ctx, &to->arena, double, (nodes * to->covariates));
    to->u = TAKE(ctx, &to->arena, double, (nodes * to->members));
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
        if (parts->ensemble)
            copy_anomalies(parts->ensemble, cell, to->u + node * to->members);
    }
    return OK;
}

static bool is_positive(const Prior *prior)
{
    double least = 0, greatest = 0;
    for (size_t n = 0; n < prior->lattice->nodes * prior->frames; n++) {
        least = fmin(least, prior->mean[n]);
        greatest = fmax(greatest, prior->mean[n]);
    }
    return least == 0 && greatest > 0;
}

/* The terms. */

static double of_model(const Prior *prior, const Point *point)
{
    (void)point;
    return sqrt(1 - prior->share);
}

static double of_ensemble(const Prior *prior, const Point *point)
{
    (void)point;
    return sqrt(prior->share);
}

static double of_profile(const Prior *prior, const Point *point)
{
    return prior->layer_sd[point->layer];
}

/* What varies within a cell is largest where the model varies most. */
static double of_noise(const Prior *prior, const Point *point)
{
    return sqrt(prior->model->variance[point->node]);
}

/* A layer's mean may be off by as much as its water varies: in time, as the first terms say, and from place
 * to place. Half of that variance is the layer's own, and half is the average of all layers. */
static Status set_layer_sd(Context *ctx, Prior *prior)
{
    const Grid *grid = prior->grid;
    const double *sigma = model_node_variance(ctx, prior->model);
    if (!sigma)
        return ctx->status;
    double total = 0, wet_layers = 0;
    for (int layer = 0; layer < grid->n[Z]; layer++) {
        double sum = 0, count = 0;
        for (size_t cell = layer; cell < grid->cells; cell += grid->n[Z]) {
            if (!grid->wet[cell])
                continue;
            size_t node = prior->lattice->node[cell];
            sum += (1 - prior->share) * sigma[node];
            for (size_t n = 0; n < prior->members; n++)
                sum += prior->share * pow(prior->u[node * prior->members + n], 2);
            for (size_t n = 0; n < prior->frames; n++)
                sum +=
                    pow(prior->mean[node * prior->frames + n] - prior->layer_mean[layer * prior->frames + n],
                        2) /
                    (double)prior->frames;
            count++;
        }
        total += prior->layer_sd[layer] = count > 0 ? sum / count : 0;
        wet_layers += count > 0;
    }
    for (int layer = 0; layer < grid->n[Z]; layer++)
        prior->layer_sd[layer] = sqrt((prior->layer_sd[layer] + total / wet_layers) / 2);
    return OK;
}

static void set_layer_mean(Prior *prior)
{
    const Grid *grid = prior->grid;
    for (int layer = 0; layer < grid->n[Z]; layer++) {
        double *series = prior->layer_mean + layer * prior->frames, count = 0;
        for (size_t cell = layer; cell < grid->cells; cell += grid->n[Z]) {
            count += grid->wet[cell];
            for (size_t n = 0; grid->wet[cell] && n < prior->frames; n++)
                series[n] +=
                    (prior->mean[prior->lattice->node[cell] * prior->frames + n] - series[n]) / count;
        }
    }
}

static double longer_side(const Grid *grid)
{
    return fmax(grid_extent(grid, X), grid_extent(grid, Y));
}

static Base *ensemble_base(Context *ctx, const Prior *prior, const Taper *taper)
{
    Base *whole = base_low_rank(ctx, prior->u, prior->lattice->nodes, prior->members);
    return taper ? base_tapered(ctx, whole, *taper) : whole;
}

/* The model and the ensemble are expected to be as large as the forecast says, and its own errors half as
 * large as what it shows. Those errors are alike over half of the layers, and over the whole width. */
static Status add_terms(Context *ctx, Prior *prior, const Taper *taper)
{
    double layers = prior->grid->n[Z], width = longer_side(prior->grid);
    if (prior->share < 1)
        TRY(prior_add_term(ctx, prior,
                           (Term){"model", base_spde(ctx, prior->model, 0), of_model, .scaled_by_layer = true,
                                  .forgets = true, .parameter = {{"weight", 1, 1}, {"layers", layers, 1}}}));
    if (prior->members > 0)
        TRY(prior_add_term(ctx, prior,
                           (Term){"ensemble", ensemble_base(ctx, prior, taper), of_ensemble,
                                  .scaled_by_layer = true, .forgets = true,
                                  .parameter = {{"weight", 1, 1}, {"layers", INFINITY, 0}}}));
    TRY(prior_add_term(ctx, prior,
                       (Term){"profile", base_constant(ctx), of_profile, .of_mean = true,
                              .parameter = {{"weight", 0.5, 1.5}, {"layers", layers / 2, 1}}}));
    return prior_add_term(
        ctx, prior,
        (Term){"contrast", base_distance(ctx), prior_pattern, .of_mean = true,
               .parameter = {{"weight", 0.5, 1}, {"layers", layers / 2, 1}, {"range", 2 * width, 0.5}}});
}

/* The whole prior. */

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

static Status find_memory(Context *ctx, const PriorParts *parts, Parameter *memory)
{
    *memory = (Parameter){"memory", parts->memory, parts->memory_source == MEMORY_GIVEN ? 0 : MEMORY_SD};
    if (memory->centre > 0)
        return OK;
    Status status = parts->ensemble ? field_memory(ctx, parts->ensemble, &memory->centre) : BAD_INPUT;
    if (status != BAD_INPUT || parts->memory_source == MEMORY_FOUND)
        return status;
    memory->centre = longer_side(parts->mean->grid) / USUAL_CURRENT;
    return OK;
}

Prior *prior_of_forecast(Context *ctx, Model *model, const PriorParts *parts)
{
    const Field *mean = parts->mean;
    Parameter memory;
    if (check_parts(ctx, parts) != OK || find_memory(ctx, parts, &memory) != OK ||
        !model_factor_of(ctx, model))
        return NULL;
    Grid *grid = known_grid(ctx, model->family.grid, parts);
    Prior *prior = grid ? prior_new(ctx, grid, model->factor->op->lattice, mean->frames, memory) : NULL;
    if (!prior)
        return NULL;
    prior->model = model_retain(model);
    memcpy(prior->name, *mean->name ? mean->name : model->name, LABEL_SIZE);
    memcpy(prior->units, *mean->units ? mean->units : model->units, LABEL_SIZE);
    if (parts->bounds)
        memcpy(prior->bounds, parts->bounds, sizeof prior->bounds);
    prior->covariates = parts->covariates;
    prior->beta_variance = parts->beta_variance;
    prior->members = parts->ensemble ? parts->ensemble->frames : 0;
    prior->share = parts->ensemble ? parts->share : 0;
    prior->memory_source = parts->memory_source;
    prior->noise = of_noise;
    prior->complete = set_layer_sd;
    if (copy_parts(ctx, parts, prior) != OK || add_terms(ctx, prior, parts->taper) != OK) {
        prior_release(prior);
        return NULL;
    }
    set_layer_mean(prior);
    prior->never_negative =
        parts->never_negative && parts->never_negative(prior->name, prior->units) && is_positive(prior);
    return prior;
}
