#include "io/stored/belief.h"

#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "io/stored/prior.h"

#define FORMAT_ATTRIBUTE "plume_belief_format"
enum { FORMAT = 2 };

static const char *const calibration_names[] = {
    [UNCALIBRATED] = "none", [CALIBRATE_SCALE] = "scale", [CALIBRATE_ALL] = "all"};

/* The columns of the observations, of which format 1 has the first four. Without the last four, each lies at
 * its cell's centre. Cells and rows are counted from 0.
 */
enum {
    CELL,
    TIME,
    VALUE,
    NOISE,
    ROW,
    NOISE_IS_GIVEN,
    VERDICT,
    VERDICT_IS_FINAL,
    TIME_IS_SOUND,
    X_AT,
    Y_AT,
    Z_AT,
    CAST,
    COLUMNS
};
static const char *const column_names[COLUMNS] = {"observed_cell",
                                                  "observed_time",
                                                  "observed_value",
                                                  "observed_noise",
                                                  "observed_row",
                                                  "observed_noise_is_given",
                                                  "observed_verdict",
                                                  "observed_verdict_is_final",
                                                  "observed_time_is_sound",
                                                  "observed_x",
                                                  "observed_y",
                                                  "observed_z",
                                                  "observed_cast"};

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
                               one->verdict,         one->verdict_is_final, one->time_is_sound,
                               one->place[X],        one->place[Y],         one->place[Z],
                               (double)one->cast};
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
    netcdf_set_text(output, NC_GLOBAL, "calibration", calibration_names[facts.calibration]);
    netcdf_set_text(output, NC_GLOBAL, "terms", terms);
    netcdf_set_number(output, NC_GLOBAL, "scale", NC_DOUBLE, facts.scale);
    netcdf_set_number(output, NC_GLOBAL, "belief_time", NC_DOUBLE, facts.time);
    netcdf_set_number(output, NC_GLOBAL, "noise", NC_DOUBLE, facts.noise);
    netcdf_set_number(output, NC_GLOBAL, "noise_is_given", NC_INT, facts.noise_is_given);
}

static Status write_belief(Context *ctx, NetcdfOutput *output, const void *content)
{
    const Prior *prior = belief_prior(content);
    BeliefFacts facts = belief_facts(content);
    write_attributes(output, prior, facts);
    int dimension = netcdf_add_dimension(output, "term_parameter", prior->parameters);
    netcdf_put(output, netcdf_add_variable(output, "term_parameters", NC_DOUBLE, 1, &dimension),
               facts.kernel->value);
    TRY(write_history(ctx, output, facts.history));
    return prior_file_write(ctx, output, prior);
}

Status belief_save(Context *ctx, const Belief *belief, const char *path)
{
    return netcdf_write_file(ctx, path, false, write_belief, belief);
}

/* Reading. */

typedef struct {
    int format;
    Prior *prior;
    BeliefFacts facts;
    Arena arena;
} Stored;

static Status read_history(Context *ctx, const NetcdfFile *file, Stored *stored)
{
    const NetcdfVariable *any = NULL;
    for (int n = 0; !any && n < COLUMNS; n++)
        any = netcdf_find(file, column_names[n]);
    size_t count = any ? netcdf_size(any) : 0, present = stored->format == 1                     ? NOISE + 1
                                                         : netcdf_find(file, column_names[X_AT]) ? COLUMNS
                                                                                                 : X_AT;
    const double *columns[COLUMNS];
    for (size_t n = 0; count > 0 && n < present; n++)
        if (!(columns[n] = belief_file_doubles(ctx, file, column_names[n], count, &stored->arena)))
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
              row[ROW] < (double)PTRDIFF_MAX && row[VERDICT] >= SOUND && row[VERDICT] <= WILD_TIME &&
              isfinite(row[X_AT] + row[Y_AT] + row[Z_AT]) && row[CAST] >= 0 &&
              row[CAST] < (double)PTRDIFF_MAX))
            return fail(ctx, BAD_FILE, BELIEF_DAMAGED "observation %zu is impossible", n + 1);
        if (!grid->wet[(size_t)row[CELL]])
            return fail(ctx, BAD_FILE, BELIEF_DAMAGED "observation %zu is on land", n + 1);
        if (present <= X_AT)
            grid_cell_centre(grid, (size_t)row[CELL], &row[X_AT]);
        Sample sample = {{row[X_AT], row[Y_AT], row[Z_AT]}, NAN, NAN, .time = row[TIME]};
        stored->facts.history.at[n] = (Observation){prior_point(stored->prior, (size_t)row[CELL], &sample),
                                                    row[VALUE],
                                                    row[NOISE],
                                                    row[NOISE_IS_GIVEN] != 0,
                                                    (Verdict)row[VERDICT],
                                                    row[VERDICT_IS_FINAL] != 0,
                                                    row[TIME_IS_SOUND] != 0,
                                                    (size_t)row[CAST],
                                                    {row[X_AT], row[Y_AT], row[Z_AT]},
                                                    (size_t)row[ROW]};
    }
    return OK;
}

static Status read_attributes(Context *ctx, const NetcdfFile *file, Stored *stored)
{
    const NetcdfVariable *global = &file->global;
    BeliefFacts *facts = &stored->facts;
    size_t calibration =
        belief_file_choice(file, "calibration", calibration_names, COUNT_OF(calibration_names));
    *facts = (BeliefFacts){.calibration = (Calibration)calibration,
                           .time = netcdf_number(global, "belief_time", NAN),
                           .noise = netcdf_number(global, "noise", NAN),
                           .noise_is_given = netcdf_number(global, "noise_is_given", 1) != 0,
                           .scale = netcdf_number(global, "scale", stored->format == 1 ? 1 : NAN)};
    if (calibration < COUNT_OF(calibration_names) && !isinf(facts->time) && facts->noise >= 0 &&
        facts->scale >= 1 && isfinite(facts->scale))
        return OK;
    return fail(ctx, BAD_FILE, BELIEF_DAMAGED "one of its attributes is missing or impossible");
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
    TRY(read_attributes(ctx, file, stored));
    if (!(stored->prior = prior_file_read(ctx, file, stored->format)))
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
            return fail(ctx, BAD_FILE, BELIEF_DAMAGED "its terms are not those of its parts");
        if (!(learnt.values = belief_file_doubles(ctx, file, "term_parameters", stored->prior->parameters,
                                                  &stored->arena)))
            return ctx->status;
        for (size_t p = 0; stored->facts.calibration == CALIBRATE_ALL && p < stored->prior->parameters; p++)
            if (!(learnt.values[p] > 0))
                return fail(ctx, BAD_FILE, BELIEF_DAMAGED "parameter %zu of its terms is impossible", p + 1);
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
