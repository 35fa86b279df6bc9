#include "io/stored/prior.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/frames.h"
#include "infer/prior/forecast.h"
#include "infer/prior/survey.h"
#include "io/quantity.h"
#include "io/stored/grid.h"
#include "io/stored/model.h"

#define SECONDS "seconds since 1970-01-01 00:00:00"
#define IMPOSSIBLE BELIEF_DAMAGED "one of its attributes is missing or impossible"

static const char *const memory_names[] = {
    [MEMORY_GIVEN] = "given", [MEMORY_FOUND] = "found", [MEMORY_ASSUMED] = "assumed"};

/* Writing. */

/* Values by node, nodes x count, that are stored as so many frames of cells. */
typedef struct {
    const char *name, *dimension, *units;
    size_t count;
    const double *values;
    double factor;
} Frames;

static Status write_frames(Context *ctx, NetcdfOutput *output, const Prior *prior, const int axes[AXES],
                           Frames frames, const double *times)
{
    if (frames.count == 0)
        return OK;
    const Grid *grid = prior->grid;
    int dimensions[] = {netcdf_add_dimension(output, frames.dimension, frames.count), axes[Z], axes[Y],
                        axes[X]};
    if (times) {
        int time = netcdf_add_variable(output, frames.dimension, NC_DOUBLE, 1, dimensions);
        netcdf_set_text(output, time, "units", SECONDS);
        netcdf_put(output, time, times);
    }
    int variable = netcdf_add_variable(output, frames.name, NC_DOUBLE, COUNT_OF(dimensions), dimensions);
    netcdf_set_number(output, variable, "_FillValue", NC_DOUBLE, NAN);
    netcdf_set_text(output, variable, "units", frames.units);
    double *values = NEW(ctx, double, grid->cells);
    Status status = values ? OK : NO_MEMORY;
    for (size_t frame = 0; status == OK && frame < frames.count; frame++) {
        for (size_t cell = 0; cell < grid->cells; cell++)
            values[cell] =
                grid->wet[cell]
                    ? frames.factor * frames.values[prior->lattice->node[cell] * frames.count + frame]
                    : NAN;
        status = grid_file_put_cells(ctx, output, variable, grid, (ptrdiff_t)frame, values);
    }
    free(values);
    return status;
}

static Status write_forecast(Context *ctx, NetcdfOutput *output, const Prior *prior)
{
    int axes[AXES];
    netcdf_set_number(output, NC_GLOBAL, "beta_variance", NC_DOUBLE, prior->beta_variance);
    netcdf_set_number(output, NC_GLOBAL, "share", NC_DOUBLE, prior->share);
    /* The model's land, with the positions that the mean may have brought. */
    Grid *grid = grid_copy(ctx, prior->model->family.grid, prior->grid);
    Status status = grid ? model_file_write(ctx, output, prior->model, grid, axes) : NO_MEMORY;
    grid_release(grid);
    TRY(status);
    TRY(write_frames(ctx, output, prior, axes,
                     (Frames){"covariates", "covariate", "", prior->covariates, prior->x, 1}, NULL));
    TRY(write_frames(
        ctx, output, prior, axes,
        (Frames){"prior_mean", prior->times ? "time" : "frame", prior->units, prior->frames, prior->mean, 1},
        prior->times));
    double factor = sqrt(fmax(0, (double)prior->members - 1));
    return write_frames(ctx, output, prior, axes,
                        (Frames){"anomalies", "member", prior->units, prior->members, prior->u, factor},
                        NULL);
}

static Status write_survey(Context *ctx, NetcdfOutput *output, const Prior *prior)
{
    int axes[AXES];
    netcdf_set_number(output, NC_GLOBAL, "survey_range", NC_DOUBLE, survey_of_prior(prior).range);
    netcdf_set_number(output, NC_GLOBAL, "never_negative", NC_INT, prior->never_negative);
    TRY(grid_file_write(ctx, output, prior->grid, axes));
    int dimensions[] = {netcdf_add_dimension(output, "survey_level", prior->levels),
                        netcdf_add_dimension(output, "level_mean_sd", sizeof(LevelMoments) / sizeof(double))};
    netcdf_put(output, netcdf_add_variable(output, "survey_levels", NC_DOUBLE, 2, dimensions),
               &prior->level->level);
    return OK;
}

Status prior_file_write(Context *ctx, NetcdfOutput *output, const Prior *prior)
{
    netcdf_set_text(output, NC_GLOBAL, "quantity", prior->name);
    netcdf_set_text(output, NC_GLOBAL, "quantity_units", prior->units);
    netcdf_set_number(output, NC_GLOBAL, "memory", NC_DOUBLE, prior->parameter[prior->memory].centre);
    netcdf_set_text(output, NC_GLOBAL, "memory_source", memory_names[prior->memory_source]);
    netcdf_set_number(output, NC_GLOBAL, "lower_bound", NC_DOUBLE, prior->bounds[0]);
    netcdf_set_number(output, NC_GLOBAL, "upper_bound", NC_DOUBLE, prior->bounds[1]);
    return (prior_is_of_survey(prior) ? write_survey : write_forecast)(ctx, output, prior);
}

/* Reading. */

typedef struct {
    Model *model;
    Field *mean, *ensemble, *covariates;
    Field **covariate; /* the frames of the last, one by one */
    PriorParts parts;
    Arena arena;
} Stored;

double *belief_file_doubles(Context *ctx, const NetcdfFile *file, const char *name, size_t size, Arena *arena)
{
    const NetcdfVariable *variable = netcdf_find(file, name);
    if (!variable || variable->type != NC_DOUBLE || netcdf_size(variable) != size) {
        context_record(ctx, BAD_FILE, BELIEF_DAMAGED "%s is missing or has the wrong size", name);
        return NULL;
    }
    double *values = TAKE(ctx, arena, double, size);
    bool read =
        values && netcdf_check(ctx, nc_get_var_double(variable->group, variable->id, values), name) == OK;
    return read ? values : NULL;
}

size_t belief_file_choice(const NetcdfFile *file, const char *attribute, const char *const *names,
                          size_t count)
{
    size_t n = 0;
    while (n < count && strcmp(names[n], netcdf_text(&file->global, attribute)) != 0)
        n++;
    return n;
}

/* Leaves the field NULL if the file has no such variable. */
static Status read_frames(Context *ctx, const NetcdfFile *file, const char *name, Grid *grid, Field **field)
{
    const NetcdfVariable *variable = netcdf_find(file, name);
    if (!variable)
        return OK;
    size_t frames = netcdf_size(variable) / grid->cells, layers = grid->n[Z], columns = grid->cells / layers;
    if (frames == 0)
        return fail(ctx, BAD_FILE, BELIEF_DAMAGED "%s is empty", name);
    Arena scratch = {0};
    const double *stored = belief_file_doubles(ctx, file, name, frames * grid->cells, &scratch);
    *field = stored ? field_new(ctx, grid, frames) : NULL;
    for (size_t frame = 0; *field && frame < frames; frame++)
        for (size_t cell = 0; cell < grid->cells; cell++)
            if (grid->wet[cell])
                field_frame(*field, frame)[cell] =
                    stored[(frame * layers + cell % layers) * columns + cell / layers];
    arena_free(&scratch);
    return *field ? OK : ctx->status;
}

static Status read_mean(Context *ctx, const NetcdfFile *file, Stored *stored)
{
    TRY(read_frames(ctx, file, "prior_mean", stored->model->family.grid, &stored->mean));
    Field *mean = stored->mean;
    if (!mean)
        return fail(ctx, BAD_FILE, BELIEF_DAMAGED "it has no prior_mean");
    field_label(mean, netcdf_text(&file->global, "quantity"), netcdf_text(&file->global, "quantity_units"));
    if (mean->frames == 1)
        return OK;
    const double *times = belief_file_doubles(ctx, file, "time", mean->frames, &stored->arena);
    TRY(times ? field_add_times(ctx, mean) : ctx->status);
    for (size_t frame = 0; frame < mean->frames; frame++) {
        mean->times[frame] = times[frame];
        if (!isfinite(times[frame]) || (frame > 0 && times[frame] <= times[frame - 1]))
            return fail(ctx, BAD_FILE, BELIEF_DAMAGED "the times of its mean do not increase");
    }
    return OK;
}

static Status read_covariates(Context *ctx, const NetcdfFile *file, Stored *stored)
{
    TRY(read_frames(ctx, file, "covariates", stored->model->family.grid, &stored->covariates));
    size_t count = stored->covariates ? stored->covariates->frames : 0;
    stored->covariate = TAKE(ctx, &stored->arena, Field *, count);
    TRY(stored->arena.status);
    stored->parts.covariate = (const Field *const *)stored->covariate;
    for (size_t *n = &stored->parts.covariates; *n < count; ++*n)
        if (!(stored->covariate[*n] = field_slice(ctx, stored->covariates, *n, 1)))
            return NO_MEMORY;
    return OK;
}

static Status read_forecast(Context *ctx, const NetcdfFile *file, Stored *stored, Prior **prior)
{
    PriorParts *parts = &stored->parts;
    parts->beta_variance = netcdf_number(&file->global, "beta_variance", NAN);
    parts->share = netcdf_number(&file->global, "share", NAN);
    if (!(parts->beta_variance > 0 && parts->share >= 0 && parts->share <= 1))
        return fail(ctx, BAD_FILE, IMPOSSIBLE);
    TRY(model_file_read(ctx, file, &stored->model));
    TRY(read_mean(ctx, file, stored));
    TRY(read_covariates(ctx, file, stored));
    TRY(read_frames(ctx, file, "anomalies", stored->model->family.grid, &stored->ensemble));
    if (!stored->ensemble && parts->share > 0)
        return fail(ctx, BAD_FILE, BELIEF_DAMAGED "it has no anomalies");
    parts->mean = stored->mean;
    parts->ensemble = stored->ensemble;
    return (*prior = prior_of_forecast(ctx, stored->model, parts)) ? OK : ctx->status;
}

static Status read_survey(Context *ctx, const NetcdfFile *file, Stored *stored, Prior **prior)
{
    size_t width = sizeof(LevelMoments) / sizeof(double),
           levels = netcdf_size(netcdf_find(file, "survey_levels")) / width;
    Survey survey = {
        levels,
        (LevelMoments *)belief_file_doubles(ctx, file, "survey_levels", levels * width, &stored->arena),
        netcdf_number(&file->global, "survey_range", NAN), stored->parts.memory};
    if (!survey.level)
        return ctx->status;
    bool possible = levels > 0 && survey.range > 0 && isfinite(survey.range);
    for (const LevelMoments *level = survey.level; level < survey.level + levels; level++)
        possible = possible && isfinite(level->level + level->mean + level->sd) && level->sd > 0 &&
                   (level == survey.level || level->level >= level[-1].level);
    if (!possible)
        return fail(ctx, BAD_FILE, BELIEF_DAMAGED "its survey is impossible");
    Grid *grid = grid_file_read(ctx, file);
    *prior = grid ? prior_of_survey(ctx, grid, survey) : NULL;
    grid_release(grid);
    if (!*prior)
        return ctx->status;
    snprintf((*prior)->name, LABEL_SIZE, "%s", netcdf_text(&file->global, "quantity"));
    snprintf((*prior)->units, LABEL_SIZE, "%s", netcdf_text(&file->global, "quantity_units"));
    memcpy((*prior)->bounds, stored->parts.bounds, sizeof(*prior)->bounds);
    (*prior)->never_negative = netcdf_number(&file->global, "never_negative", 0) != 0;
    if (stored->parts.memory_source == MEMORY_GIVEN)
        prior_give_memory(*prior, survey.memory);
    return OK;
}

Prior *prior_file_read(Context *ctx, const NetcdfFile *file, int format)
{
    const NetcdfVariable *global = &file->global;
    size_t source = format > 1
                        ? belief_file_choice(file, "memory_source", memory_names, COUNT_OF(memory_names))
                    : netcdf_number(global, "learns_memory", 0) == 1 ? MEMORY_FOUND
                                                                     : MEMORY_GIVEN;
    double bounds[] = {netcdf_number(global, "lower_bound", NAN), netcdf_number(global, "upper_bound", NAN)};
    Stored stored = {.parts = {.memory_source = (MemorySource)source,
                               .memory = netcdf_number(global, "memory", NAN),
                               .bounds = bounds,
                               .never_negative = quantity_is_not_negative}};
    Prior *prior = NULL;
    if (source < COUNT_OF(memory_names) && stored.parts.memory > 0 &&
        (isnan(bounds[0]) || bounds[0] < bounds[1]))
        (netcdf_find(file, "survey_levels") ? read_survey : read_forecast)(ctx, file, &stored, &prior);
    else
        context_record(ctx, BAD_FILE, IMPOSSIBLE);
    for (size_t n = 0; n < stored.parts.covariates; n++)
        field_free(stored.covariate[n]);
    field_free(stored.covariates);
    field_free(stored.ensemble);
    field_free(stored.mean);
    model_release(stored.model);
    arena_free(&stored.arena);
    return prior;
}
