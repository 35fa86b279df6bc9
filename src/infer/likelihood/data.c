#include "infer/likelihood/data.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/parallel.h"

enum { ROWS_PER_JOB = 2048 };

static Data *data_new(Context *ctx, Grid *grid, size_t most_groups, const char *name, const char *units)
{
    Data *data = NEW(ctx, Data, 1);
    if (!data)
        return NULL;
    data->grid = grid_retain(grid);
    memcpy(data->name, name, LABEL_SIZE);
    memcpy(data->units, units, LABEL_SIZE);
    data->group = TAKE(ctx, &data->arena, Group, most_groups);
    if (data->group)
        return data;
    data_free(data);
    return NULL;
}

void data_free(Data *data)
{
    if (!data)
        return;
    grid_release(data->grid);
    arena_free(&data->arena);
    free(data);
}

static Status make_room(Context *ctx, Data *data, Group *group)
{
    group->cell = TAKE(ctx, &data->arena, size_t, group->count);
    group->frame = TAKE(ctx, &data->arena, size_t, group->replicates);
    group->values = TAKE(ctx, &data->arena, double, (group->count * group->replicates));
    data->replicates += group->replicates;
    data->values += group->count * group->replicates;
    return data->arena.status;
}

static bool observed(const Grid *grid, const double *frame, size_t cell)
{
    return grid->wet[cell] && !isnan(frame[cell]);
}

/* Which wet cells a frame lacks, in brief. */
typedef struct {
    uint64_t hash;
    size_t count;
    bool grouped;
} Gaps;

static bool same_gaps(const Grid *grid, const Field *field, const Gaps *gaps, size_t a, size_t b)
{
    if (gaps[a].hash != gaps[b].hash || gaps[a].count != gaps[b].count)
        return false;
    for (size_t cell = 0; gaps[a].count > 0 && cell < grid->cells; cell++)
        if (observed(grid, field_frame(field, a), cell) != observed(grid, field_frame(field, b), cell))
            return false;
    return true;
}

typedef struct {
    const Field *field;
    Group *group;
} Transposition;

static Status transpose_rows(Context *ctx, void *shared, Span rows)
{
    (void)ctx;
    const Transposition *job = shared;
    const Group *group = job->group;
    for (size_t n = rows.first; n < rows.first + rows.count; n++)
        for (size_t replicate = 0; replicate < group->replicates; replicate++)
            group->values[n * group->replicates + replicate] =
                field_frame(job->field, group->frame[replicate])[group->cell[n]];
    return OK;
}

/* Makes the group of frame `first` and the later frames like it. `members` is scratch space. */
static Status add_group(Context *ctx, Data *data, const Field *field, Gaps *gaps, size_t first,
                        size_t *members)
{
    Group *group = &data->group[data->groups++];
    group->count = data->grid->wet_cells - gaps[first].count;
    for (size_t frame = first; frame < field->frames; frame++) {
        if (!gaps[frame].grouped && same_gaps(data->grid, field, gaps, first, frame)) {
            gaps[frame].grouped = true;
            members[group->replicates++] = frame;
        }
    }
    TRY(make_room(ctx, data, group));
    memcpy(group->frame, members, group->replicates * sizeof *members);
    for (size_t cell = 0, n = 0; cell < data->grid->cells; cell++)
        if (observed(data->grid, field_frame(field, first), cell))
            group->cell[n++] = cell;
    return parallel_spans(ctx, group->count, ROWS_PER_JOB, transpose_rows, &(Transposition){field, group});
}

static Status group_frames(Context *ctx, Data *data, const Field *field, Gaps *gaps, size_t *members)
{
    size_t on_land = 0;
    data->rounding = field->rounding.sd;
    for (size_t frame = 0; frame < field->frames; frame++) {
        const double *values = field_frame(field, frame);
        for (size_t cell = 0; cell < data->grid->cells; cell++) {
            if (!data->grid->wet[cell]) {
                on_land += !isnan(values[cell]);
            } else if (isnan(values[cell])) {
                gaps[frame].hash = (gaps[frame].hash ^ (cell + 1)) * 0x100000001b3U;
                gaps[frame].count++;
            }
        }
    }
    for (size_t frame = 0; frame < field->frames; frame++)
        if (!gaps[frame].grouped && gaps[frame].count < data->grid->wet_cells)
            TRY(add_group(ctx, data, field, gaps, frame, members));
    if (data->values == 0)
        return fail(ctx, BAD_INPUT, "the data have no values: every cell is missing");
    if (on_land)
        warning(ctx, "%zu values lie on the model's land, and are left out", on_land);
    return OK;
}

Data *data_from_field(Context *ctx, Grid *grid, const Field *field)
{
    if (grid_require_same(ctx, field->grid, grid, "the data and the model") != OK)
        return NULL;
    Arena scratch = {0};
    Gaps *gaps = TAKE(ctx, &scratch, Gaps, field->frames);
    size_t *members = TAKE(ctx, &scratch, size_t, field->frames);
    Data *data = scratch.status == OK ? data_new(ctx, grid, field->frames, field->name, field->units) : NULL;
    if (data && group_frames(ctx, data, field, gaps, members) != OK) {
        data_free(data);
        data = NULL;
    }
    arena_free(&scratch);
    return data;
}

static Status add_track(Context *ctx, Data *data, const Track *track, Arena *scratch)
{
    Placement placement;
    TRY(track_place(ctx, track, data->grid, scratch, &placement));
    if (placement.count == 0)
        return fail(ctx, BAD_INPUT, "the track has no samples");
    Group *group = &data->group[data->groups++];
    *group = (Group){.count = placement.count, .replicates = 1};
    group->row = TAKE(ctx, &data->arena, size_t, group->count);
    group->segment = TAKE(ctx, &data->arena, int, group->count);
    bool *seen = TAKE(ctx, scratch, bool, data->grid->cells);
    TRY(scratch->status);
    TRY(make_room(ctx, data, group));
    for (size_t n = 0; n < group->count; n++) {
        group->cell[n] = placement.cell[n];
        group->row[n] = placement.row[n];
        group->segment[n] = track->samples[placement.row[n]].segment;
        group->values[n] = track->samples[placement.row[n]].value;
        data->repeats = data->repeats || seen[group->cell[n]];
        seen[group->cell[n]] = true;
    }
    return OK;
}

Data *data_from_track(Context *ctx, Grid *grid, const Track *track)
{
    Arena scratch = {0};
    Data *data = data_new(ctx, grid, 1, track->name, track->units);
    if (data && add_track(ctx, data, track, &scratch) != OK) {
        data_free(data);
        data = NULL;
    }
    arena_free(&scratch);
    return data;
}

Status data_set_row_noise(Context *ctx, Data *data, const Track *track)
{
    Group *group = data->group;
    double *sd = group->relative = TAKE(ctx, &data->arena, double, group->count), mean_square = 0;
    TRY(data->arena.status);
    TRY(track_row_noise(ctx, track, data->grid, (Placement){group->count, group->row, group->cell}, sd));
    for (size_t n = 0; n < group->count; n++)
        mean_square += sd[n] * sd[n] / (double)group->count;
    for (size_t n = 0; n < group->count; n++)
        group->relative[n] = mean_square > 0 ? sd[n] * sd[n] / mean_square : 1;
    data->row_noise = sqrt(mean_square);
    return OK;
}

static Status require_covariate(Context *ctx, const Data *data, const Field *covariate, size_t number)
{
    size_t gaps = 0;
    int first[AXES] = {0};
    for (const Group *group = data->group; group < data->group + data->groups; group++) {
        for (size_t n = 0; n < group->count; n++) {
            if (isfinite(covariate->values[group->cell[n]]))
                continue;
            if (gaps == 0)
                grid_index(data->grid, group->cell[n], first);
            gaps += group->replicates;
        }
    }
    if (gaps == 0)
        return OK;
    return fail(ctx, BAD_INPUT,
                "covariate %zu has no value in a cell that is observed: it has gaps at %zu of the %zu "
                "observations, the first in cell i = %d, j = %d, k = %d. Fill its gaps, or leave those "
                "observations out",
                number, gaps, data->values, first[X] + 1, first[Y] + 1, first[Z] + 1);
}

Status data_set_covariates(Context *ctx, Data *data, const Field *const *covariates, size_t count,
                           double beta_variance)
{
    data->x = TAKE(ctx, &data->arena, double, (data->grid->cells * count));
    TRY(data->arena.status);
    data->covariates = count;
    data->beta_variance = beta_variance;
    for (size_t c = 0; c < count; c++) {
        for (size_t cell = 0; cell < data->grid->cells; cell++)
            data->x[cell * count + c] = covariates[c]->values[cell];
        TRY(require_covariate(ctx, data, covariates[c], c + 1));
    }
    return OK;
}

Field *data_to_field(Context *ctx, const Data *data, const Field *source, const double *values)
{
    Field *field = field_like(ctx, source, source->grid, 0, source->frames);
    if (!field)
        return NULL;
    field->rounding = (Rounding){0};
    for (const Group *group = data->group; group < data->group + data->groups; group++)
        for (size_t n = 0; n < group->count; n++)
            for (size_t replicate = 0; replicate < group->replicates; replicate++)
                field_frame(field, group->frame[replicate])[group->cell[n]] = *values++;
    return field;
}

Track *data_to_track(Context *ctx, const Data *data, const Track *source, const double *values)
{
    Track *track = track_new(ctx, source->count);
    if (!track)
        return NULL;
    track->segments = source->segments;
    for (size_t row = 0; row < track->count; row++) {
        track->samples[row] = source->samples[row];
        track->samples[row].value = track->samples[row].sd = NAN;
    }
    for (size_t n = 0; n < data->group->count; n++)
        track->samples[data->group->row[n]].value = values[n];
    return track;
}
