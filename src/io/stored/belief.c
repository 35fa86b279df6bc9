#include "io/stored/belief.h"

#include <stdlib.h>
#include <string.h>

#include "core/frames.h"
#include "core/text.h"
#include "infer/prior/forecast.h"
#include "io/quantity.h"
#include "io/stored/grid.h"
#include "io/stored/model.h"

#define FORMAT_ATTRIBUTE "plume_belief_format"
enum { FORMAT = 2 };

#define SECONDS "seconds since 1970-01-01 00:00:00"
#define DAMAGED "the belief is damaged: "

static const char *const calibration_names[] = {
    [UNCALIBRATED] = "none", [CALIBRATE_SCALE] = "scale", [CALIBRATE_ALL] = "all"};

static const char *const memory_names[] = {
    [MEMORY_GIVEN] = "given", [MEMORY_FOUND] = "found", [MEMORY_ASSUMED] = "assumed"};

/* The columns of the observations, of which format 1 has the first four. Cells and rows are counted from 0.
 */
enum { CELL, TIME, VALUE, NOISE, ROW, NOISE_IS_GIVEN, VERDICT, VERDICT_IS_FINAL, TIME_IS_SOUND, COLUMNS };
static const char *const column_names[COLUMNS] = {
    "observed_cell",         "observed_time",           "observed_value",   "observed_noise",
    "observed_row",          "observed_noise_is_given", "observed_verdict", "observed_verdict_is_final",
    "observed_time_is_sound"};

enum { LIST_SIZE = 512 };

/* As in "model(weight, layers) profile(weight, layers)", which is the order of their values. */
static void list_terms(const Prior *prior, char list[LIST_SIZE])
{
    *list = 0;
    for (const Term *term = prior->term; term < prior->term + prior->terms; term++) {
        text_append(list, LIST_SIZE, "%s%s", *list ? " " : "", term->name);
        for (size_t p = 0; p < term->parameters; p++)
            text_append(list, LIST_SIZE, "%s%s", p ? ", " : "(", term->parameter[p].name);
        text_append(list, LIST_SIZE, ")");
    }
}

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

static Status write_history(Context *ctx, NetcdfOutput *output, Observations history)
{
    if (history.count == 0)
        return OK;
    size_t count = history.count;
    double *table = NEW(ctx, double, (COLUMNS * count));
    if (!table)
        return NO_MEMORY;
    for (size_t n = 0; n < count; n++) {
        const Observation *one = &history.at[n];
        double row[COLUMNS] = {(double)one->at.cell, one->at.time,          one->value,
                               one->noise,           (double)one->row,      one->noise_is_given,
                               one->verdict,         one->verdict_is_final, one->time_is_sound};
        for (size_t column = 0; column < COLUMNS; column++)
            table[column * count + n] = row[column];
    }
    int dimension = netcdf_add_dimension(output, "observation", count);
    for (size_t column = 0; column < COLUMNS; column++)
        netcdf_put(output, netcdf_add_variable(output, column_names[column], NC_DOUBLE, 1, &dimension),
                   table + column * count);
    free(table);
    return OK;
}

static void write_attributes(NetcdfOutput *output, const Prior *prior, BeliefFacts facts)
{
    char terms[LIST_SIZE];
    list_terms(prior, terms);
    netcdf_set_text(output, NC_GLOBAL, "title", "Belief about a field, written by Plume");
    netcdf_set_number(output, NC_GLOBAL, FORMAT_ATTRIBUTE, NC_INT, FORMAT);
    netcdf_set_text(output, NC_GLOBAL, "quantity", prior->name);
    netcdf_set_text(output, NC_GLOBAL, "quantity_units", prior->units);
    netcdf_set_text(output, NC_GLOBAL, "calibration", calibration_names[facts.calibration]);
    netcdf_set_text(output, NC_GLOBAL, "terms", terms);
    netcdf_set_number(output, NC_GLOBAL, "scale", NC_DOUBLE, facts.scale);
    netcdf_set_number(output, NC_GLOBAL, "belief_time", NC_DOUBLE, facts.time);
    netcdf_set_number(output, NC_GLOBAL, "noise", NC_DOUBLE, facts.noise);
    netcdf_set_number(output, NC_GLOBAL, "noise_is_given", NC_INT, facts.noise_is_given);
    netcdf_set_number(output, NC_GLOBAL, "beta_variance", NC_DOUBLE, prior->beta_variance);
    netcdf_set_number(output, NC_GLOBAL, "share", NC_DOUBLE, prior->share);
    netcdf_set_number(output, NC_GLOBAL, "memory", NC_DOUBLE, prior->parameter[PRIOR_MEMORY].centre);
    netcdf_set_text(output, NC_GLOBAL, "memory_source", memory_names[prior->memory_source]);
    netcdf_set_number(output, NC_GLOBAL, "lower_bound", NC_DOUBLE, prior->bounds[0]);
    netcdf_set_number(output, NC_GLOBAL, "upper_bound", NC_DOUBLE, prior->bounds[1]);
}

static Status write_belief(Context *ctx, NetcdfOutput *output, const void *content)
{
    const Prior *prior = belief_prior(content);
    BeliefFacts facts = belief_facts(content);
    int axes[AXES];
    write_attributes(output, prior, facts);
    /* The model's land, with the positions that the mean may have brought. */
    Grid *grid = grid_copy(ctx, prior->model->family.grid, prior->grid);
    Status status = grid ? model_file_write(ctx, output, prior->model, grid, axes) : NO_MEMORY;
    grid_release(grid);
    TRY(status);
    int dimension = netcdf_add_dimension(output, "term_parameter", prior->parameters);
    netcdf_put(output, netcdf_add_variable(output, "term_parameters", NC_DOUBLE, 1, &dimension),
               facts.kernel->value);
    TRY(write_history(ctx, output, facts.history));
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
    double bounds[2];
    Prior *prior;
    BeliefFacts facts;
    int format;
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
    size_t count = any ? netcdf_size(any) : 0, present = stored->format == 1 ? NOISE + 1 : COLUMNS;
    const double *columns[COLUMNS];
    for (size_t n = 0; count > 0 && n < present; n++)
        if (!(columns[n] = read_doubles(ctx, file, column_names[n], count, &stored->arena)))
            return ctx->status;
    stored->facts.history = (Observations){count, TAKE(ctx, &stored->arena, Observation, count)};
    TRY(stored->arena.status);
    const Grid *grid = stored->prior->grid;
    for (size_t n = 0; n < count; n++) {
        /* Format 1 obeyed every noise, and set nothing aside. */
        double row[COLUMNS] = {
            [ROW] = (double)n, [NOISE_IS_GIVEN] = 1, [VERDICT] = SOUND, [VERDICT_IS_FINAL] = 1};
        for (size_t column = 0; column < present; column++)
            row[column] = columns[column][n];
        if (!(row[CELL] >= 0 && row[CELL] < (double)grid->cells && !isinf(row[TIME]) &&
              isfinite(row[VALUE]) && isfinite(row[NOISE]) && row[NOISE] >= 0 && row[ROW] >= 0 &&
              row[ROW] < (double)PTRDIFF_MAX && row[VERDICT] >= SOUND && row[VERDICT] <= WILD_TIME))
            return fail(ctx, BAD_FILE, DAMAGED "observation %zu is impossible", n + 1);
        if (!grid->wet[(size_t)row[CELL]])
            return fail(ctx, BAD_FILE, DAMAGED "observation %zu is on land", n + 1);
        stored->facts.history.at[n] =
            (Observation){point_of_cell(stored->prior->lattice, (size_t)row[CELL], row[TIME]),
                          row[VALUE],
                          row[NOISE],
                          row[NOISE_IS_GIVEN] != 0,
                          (Verdict)row[VERDICT],
                          row[VERDICT_IS_FINAL] != 0,
                          row[TIME_IS_SOUND] != 0,
                          (size_t)row[ROW]};
    }
    return OK;
}

/* Its position among the names, or their count. */
static size_t choice(const char *text, const char *const *names, size_t count)
{
    size_t n = 0;
    while (n < count && strcmp(names[n], text) != 0)
        n++;
    return n;
}

static Status read_attributes(Context *ctx, const NetcdfVariable *global, Stored *stored)
{
    PriorParts *parts = &stored->parts;
    BeliefFacts *facts = &stored->facts;
    size_t calibration =
        choice(netcdf_text(global, "calibration"), calibration_names, COUNT_OF(calibration_names));
    size_t source = stored->format > 1
                        ? choice(netcdf_text(global, "memory_source"), memory_names, COUNT_OF(memory_names))
                    : netcdf_number(global, "learns_memory", 0) == 1 ? MEMORY_FOUND
                                                                     : MEMORY_GIVEN;
    stored->bounds[0] = netcdf_number(global, "lower_bound", NAN);
    stored->bounds[1] = netcdf_number(global, "upper_bound", NAN);
    *parts = (PriorParts){.beta_variance = netcdf_number(global, "beta_variance", NAN),
                          .share = netcdf_number(global, "share", NAN),
                          .memory_source = (MemorySource)source,
                          .memory = netcdf_number(global, "memory", NAN),
                          .bounds = stored->bounds,
                          .never_negative = quantity_is_not_negative};
    *facts = (BeliefFacts){.calibration = (Calibration)calibration,
                           .time = netcdf_number(global, "belief_time", NAN),
                           .noise = netcdf_number(global, "noise", NAN),
                           .noise_is_given = netcdf_number(global, "noise_is_given", 1) != 0,
                           .scale = netcdf_number(global, "scale", stored->format == 1 ? 1 : NAN)};
    if (calibration < COUNT_OF(calibration_names) && source < COUNT_OF(memory_names) &&
        parts->beta_variance > 0 && parts->share >= 0 && parts->share <= 1 && parts->memory > 0 &&
        !isinf(facts->time) && facts->noise >= 0 && facts->scale >= 1 && isfinite(facts->scale) &&
        (isnan(stored->bounds[0]) || stored->bounds[0] < stored->bounds[1]))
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
    stored->format = (int)format;
    TRY(read_attributes(ctx, &file->global, stored));
    TRY(model_file_read(ctx, file, &stored->model));
    TRY(read_mean(ctx, file, stored));
    TRY(read_covariates(ctx, file, stored));
    TRY(read_frames(ctx, file, "anomalies", stored->model->family.grid, &stored->ensemble));
    if (!stored->ensemble && stored->parts.share > 0)
        return fail(ctx, BAD_FILE, DAMAGED "it has no anomalies");
    stored->parts.mean = stored->mean;
    stored->parts.ensemble = stored->ensemble;
    if (!(stored->prior = prior_of_forecast(ctx, stored->model, &stored->parts)))
        return ctx->status;
    return read_history(ctx, file, stored);
}

/* Format 1 has no terms, so its observations calibrate the prior anew. */
static Status rebuild(Context *ctx, const NetcdfFile *file, Stored *stored, Belief **belief)
{
    Learnt learnt = {.scale = stored->facts.scale};
    if (stored->format > 1) {
        char terms[LIST_SIZE];
        list_terms(stored->prior, terms);
        if (strcmp(terms, netcdf_text(&file->global, "terms")) != 0)
            return fail(ctx, BAD_FILE, DAMAGED "its terms are not those of its parts");
        if (!(learnt.values =
                  read_doubles(ctx, file, "term_parameters", stored->prior->parameters, &stored->arena)))
            return ctx->status;
        for (size_t p = 0; stored->facts.calibration == CALIBRATE_ALL && p < stored->prior->parameters; p++)
            if (!(learnt.values[p] > 0))
                return fail(ctx, BAD_FILE, DAMAGED "parameter %zu of its terms is impossible", p + 1);
    }
    *belief = belief_restore(ctx, stored->prior, stored->facts, learnt.values ? &learnt : NULL);
    return *belief ? OK : ctx->status;
}

static Status read_belief(Context *ctx, const NetcdfFile *file, void *result)
{
    Stored stored = {0};
    Belief **belief = result;
    if (read_parts(ctx, file, &stored) == OK)
        rebuild(ctx, file, &stored, belief);
    prior_release(stored.prior);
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
