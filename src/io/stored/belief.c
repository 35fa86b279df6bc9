#include "io/stored/belief.h"

#include <stdlib.h>
#include <string.h>

#include "core/frames.h"
#include "io/stored/grid.h"
#include "io/stored/model.h"

#define FORMAT_ATTRIBUTE "plume_belief_format"
enum { FORMAT = 1 };

#define SECONDS "seconds since 1970-01-01 00:00:00"
#define DAMAGED "the belief is damaged: "

static const char *const calibration_names[] = {
    [UNCALIBRATED] = "none", [CALIBRATE_SCALE] = "scale", [CALIBRATE_ALL] = "all"};

/* The columns of the observations. The cell is counted from 0, in cell order. */
enum { CELL, TIME, VALUE, NOISE, COLUMNS };
static const char *const column_names[COLUMNS] = {"observed_cell", "observed_time", "observed_value",
                                                  "observed_noise"};

/* Writing. */

/* Values by node, nodes x count, that are stored as so many frames of cells. */
typedef struct {
    const char *name, *dimension, *units;
    size_t count;
    const double *values;
    double factor;
} Frames;

static Status write_frames(Context *ctx, NetcdfOutput *output, const Belief *belief, const int axes[AXES],
                           Frames frames, const double *times)
{
    if (frames.count == 0)
        return OK;
    const Grid *grid = belief->grid;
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
                    ? frames.factor * frames.values[belief->lattice->node[cell] * frames.count + frame]
                    : NAN;
        status = grid_file_put_cells(ctx, output, variable, grid, (ptrdiff_t)frame, values);
    }
    free(values);
    return status;
}

static Status write_history(Context *ctx, NetcdfOutput *output, Observations history)
{
    if (history.count == 0)
        return OK;
    double *cells = NEW(ctx, double, history.count);
    if (!cells)
        return NO_MEMORY;
    for (size_t n = 0; n < history.count; n++)
        cells[n] = (double)history.cell[n];
    const double *columns[COLUMNS] = {cells, history.time, history.value, history.noise};
    int dimension = netcdf_add_dimension(output, "observation", history.count);
    for (int n = 0; n < COLUMNS; n++)
        netcdf_put(output, netcdf_add_variable(output, column_names[n], NC_DOUBLE, 1, &dimension),
                   columns[n]);
    free(cells);
    return OK;
}

static void write_attributes(NetcdfOutput *output, const Belief *belief)
{
    const Background *background = belief->background;
    netcdf_set_text(output, NC_GLOBAL, "title", "Belief about a field, written by Plume");
    netcdf_set_number(output, NC_GLOBAL, FORMAT_ATTRIBUTE, NC_INT, FORMAT);
    netcdf_set_text(output, NC_GLOBAL, "quantity", belief->name);
    netcdf_set_text(output, NC_GLOBAL, "quantity_units", belief->units);
    netcdf_set_text(output, NC_GLOBAL, "calibration", calibration_names[belief->calibration]);
    netcdf_set_number(output, NC_GLOBAL, "belief_time", NC_DOUBLE, belief->time);
    netcdf_set_number(output, NC_GLOBAL, "noise", NC_DOUBLE, belief->noise);
    netcdf_set_number(output, NC_GLOBAL, "beta_variance", NC_DOUBLE, background->beta_variance);
    netcdf_set_number(output, NC_GLOBAL, "share", NC_DOUBLE, background->share);
    netcdf_set_number(output, NC_GLOBAL, "memory", NC_DOUBLE, background->memory);
    netcdf_set_number(output, NC_GLOBAL, "learns_memory", NC_INT, background->learns_memory);
}

static Status write_belief(Context *ctx, NetcdfOutput *output, const void *content)
{
    const Belief *belief = content;
    const Background *from = belief->background;
    int axes[AXES];
    write_attributes(output, belief);
    /* The model's land, with the positions that the mean may have brought. */
    Grid *grid = grid_copy(ctx, belief->model->family.grid, belief->grid);
    Status status = grid ? model_file_write(ctx, output, belief->model, grid, axes) : NO_MEMORY;
    grid_release(grid);
    TRY(status);
    TRY(write_history(ctx, output, belief->history));
    TRY(write_frames(ctx, output, belief, axes,
                     (Frames){"covariates", "covariate", "", from->covariates, from->x, 1}, NULL));
    TRY(write_frames(
        ctx, output, belief, axes,
        (Frames){"prior_mean", from->times ? "time" : "frame", belief->units, from->frames, from->mean, 1},
        from->times));
    double factor = sqrt(fmax(0, (double)from->members - 1));
    return write_frames(ctx, output, belief, axes,
                        (Frames){"anomalies", "member", belief->units, from->members, from->u, factor}, NULL);
}

Status belief_save(Context *ctx, const Belief *belief, const char *path)
{
    return netcdf_write_file(ctx, path, false, write_belief, belief);
}

/* Reading. */

typedef struct {
    Model *model;
    Field *mean, *ensemble, *covariates;
    Field **covariate; /* the frames of the last, one by one */
    PriorParts parts;
    Measurements history;
    Calibration calibration;
    double time, noise;
    Arena arena;
} Stored;

/* As stored, since NaN and infinity have meanings of their own. */
static double *read_doubles(Context *ctx, const NetcdfFile *file, const char *name, size_t size, Arena *arena)
{
    const NetcdfVariable *variable = netcdf_find(file, name);
    if (!variable || variable->type != NC_DOUBLE || netcdf_size(variable) != size) {
        context_record(ctx, BAD_FILE, DAMAGED "%s is missing or has the wrong size", name);
        return NULL;
    }
    double *values = TAKE(ctx, arena, double, size);
    bool read =
        values && netcdf_check(ctx, nc_get_var_double(variable->group, variable->id, values), name) == OK;
    return read ? values : NULL;
}

/* Leaves the field NULL if the file has no such variable. */
static Status read_frames(Context *ctx, const NetcdfFile *file, const char *name, Grid *grid, Field **field)
{
    const NetcdfVariable *variable = netcdf_find(file, name);
    if (!variable)
        return OK;
    size_t frames = netcdf_size(variable) / grid->cells, layers = grid->n[Z], columns = grid->cells / layers;
    if (frames == 0)
        return fail(ctx, BAD_FILE, DAMAGED "%s is empty", name);
    Arena scratch = {0};
    const double *stored = read_doubles(ctx, file, name, frames * grid->cells, &scratch);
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
        return fail(ctx, BAD_FILE, DAMAGED "it has no prior_mean");
    field_label(mean, netcdf_text(&file->global, "quantity"), netcdf_text(&file->global, "quantity_units"));
    if (mean->frames == 1)
        return OK;
    const double *times = read_doubles(ctx, file, "time", mean->frames, &stored->arena);
    TRY(times ? field_add_times(ctx, mean) : ctx->status);
    for (size_t frame = 0; frame < mean->frames; frame++) {
        mean->times[frame] = times[frame];
        if (!isfinite(times[frame]) || (frame > 0 && times[frame] <= times[frame - 1]))
            return fail(ctx, BAD_FILE, DAMAGED "the times of its mean do not increase");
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

static Status read_history(Context *ctx, const NetcdfFile *file, Stored *stored)
{
    const NetcdfVariable *any = NULL;
    for (int n = 0; !any && n < COLUMNS; n++)
        any = netcdf_find(file, column_names[n]);
    if (!any)
        return OK;
    size_t count = netcdf_size(any), *cells = TAKE(ctx, &stored->arena, size_t, count);
    const double *columns[COLUMNS];
    for (int n = 0; n < COLUMNS; n++)
        if (!(columns[n] = read_doubles(ctx, file, column_names[n], count, &stored->arena)))
            return ctx->status;
    for (size_t n = 0; n < count; n++) {
        if (!(columns[CELL][n] >= 0 && columns[CELL][n] < (double)stored->mean->grid->cells &&
              !isinf(columns[TIME][n]) && isfinite(columns[VALUE][n]) && isfinite(columns[NOISE][n]) &&
              columns[NOISE][n] >= 0))
            return fail(ctx, BAD_FILE, DAMAGED "observation %zu is impossible", n + 1);
        cells[n] = (size_t)columns[CELL][n];
    }
    stored->history = (Measurements){count, cells, columns[VALUE], .noises = columns[NOISE], columns[TIME]};
    return OK;
}

static Status read_attributes(Context *ctx, const NetcdfVariable *global, Stored *stored)
{
    PriorParts *parts = &stored->parts;
    parts->beta_variance = netcdf_number(global, "beta_variance", NAN);
    parts->share = netcdf_number(global, "share", NAN);
    parts->memory = netcdf_number(global, "memory", NAN);
    parts->learns_memory = netcdf_number(global, "learns_memory", 0) == 1;
    stored->time = netcdf_number(global, "belief_time", NAN);
    stored->noise = netcdf_number(global, "noise", NAN);
    size_t kind = 0;
    while (kind < COUNT_OF(calibration_names) &&
           strcmp(calibration_names[kind], netcdf_text(global, "calibration")) != 0)
        kind++;
    stored->calibration = (Calibration)kind;
    if (kind < COUNT_OF(calibration_names) && parts->beta_variance > 0 && parts->share >= 0 &&
        parts->share <= 1 && parts->memory > 0 && !isinf(stored->time) && stored->noise >= 0)
        return OK;
    return fail(ctx, BAD_FILE, DAMAGED "one of its attributes is missing or impossible");
}

static Status read_parts(Context *ctx, const NetcdfFile *file, Stored *stored)
{
    double format = netcdf_number(&file->global, FORMAT_ATTRIBUTE, NAN);
    if (!(format >= 1))
        return fail(ctx, BAD_FILE,
                    "not a belief that Belief:save wrote; Model.load opens models, and Field.read forecasts");
    if (format > FORMAT)
        return fail(ctx, BAD_FILE, "the belief has format %g, and this Plume reads up to %d; use a newer one",
                    format, FORMAT);
    TRY(read_attributes(ctx, &file->global, stored));
    TRY(model_file_read(ctx, file, &stored->model));
    TRY(read_mean(ctx, file, stored));
    TRY(read_covariates(ctx, file, stored));
    TRY(read_frames(ctx, file, "anomalies", stored->model->family.grid, &stored->ensemble));
    if (!stored->ensemble && stored->parts.share > 0)
        return fail(ctx, BAD_FILE, DAMAGED "it has no anomalies");
    stored->parts.mean = stored->mean;
    stored->parts.ensemble = stored->ensemble;
    return read_history(ctx, file, stored);
}

static Belief *rebuild(Context *ctx, const Stored *stored)
{
    Belief *prior = belief_new(ctx, stored->model, &stored->parts, stored->calibration);
    for (size_t n = 0; prior && n < stored->history.count; n++) {
        if (!prior->grid->wet[stored->history.cell[n]]) {
            context_record(ctx, BAD_FILE, DAMAGED "observation %zu is on land", n + 1);
            belief_free(prior);
            return NULL;
        }
    }
    bool observed = prior && stored->history.count > 0;
    Belief *after = observed ? belief_observe(ctx, prior, stored->history, stored->calibration) : prior;
    Belief *belief = after ? belief_at(ctx, after, stored->time) : NULL;
    if (belief)
        belief->noise = stored->noise;
    if (observed)
        belief_free(after);
    belief_free(prior);
    return belief;
}

static Status read_belief(Context *ctx, const NetcdfFile *file, void *result)
{
    Stored stored = {0};
    Belief **belief = result;
    if (read_parts(ctx, file, &stored) == OK)
        *belief = rebuild(ctx, &stored);
    for (size_t n = 0; n < stored.parts.covariates; n++)
        field_free(stored.covariate[n]);
    field_free(stored.covariates);
    field_free(stored.ensemble);
    field_free(stored.mean);
    model_release(stored.model);
    arena_free(&stored.arena);
    return *belief ? OK : ctx->status;
}

Belief *belief_load(Context *ctx, const char *path)
{
    Belief *belief = NULL;
    if (netcdf_read_file(ctx, path, read_belief, &belief) == OK)
        return belief;
    belief_free(belief);
    return NULL;
}
