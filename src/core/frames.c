#include "core/frames.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/sort.h"

#include "core/text.h"

/* Welford's running mean and sum of squared deviations, which a large offset does not spoil. */
typedef struct {
    size_t count;
    double mean, squares;
} Moments;

static void add_value(Moments *moments, double value)
{
    if (isnan(value))
        return;
    double step = value - moments->mean;
    moments->mean += step / (double)++moments->count;
    moments->squares += step * (value - moments->mean);
}

static double mean_of(const Moments *moments)
{
    return moments->count > 0 ? moments->mean : NAN;
}

static double sd_of(const Moments *moments)
{
    return moments->count > 1 ? sqrt(moments->squares / (double)(moments->count - 1)) : NAN;
}

static Field *over_frames(Context *ctx, const Field *field, double (*statistic)(const Moments *))
{
    size_t cells = field->grid->cells;
    Moments *moments = NEW(ctx, Moments, cells);
    Field *result = moments ? field_new(ctx, field->grid, 1) : NULL;
    if (result) {
        field_label(result, field->name, field->units);
        for (size_t frame = 0; frame < field->frames; frame++)
            for (size_t cell = 0; cell < cells; cell++)
                add_value(&moments[cell], field_frame(field, frame)[cell]);
        for (size_t cell = 0; cell < cells; cell++)
            result->values[cell] = statistic(&moments[cell]);
    }
    free(moments);
    return result;
}

Field *field_slice(Context *ctx, const Field *field, size_t first, size_t count)
{
    Field *result = field_like(ctx, field, field->grid, first, count);
    if (result)
        memcpy(result->values, field_frame(field, first), count * field->grid->cells * sizeof(double));
    return result;
}

Field *field_mean(Context *ctx, const Field *field)
{
    return over_frames(ctx, field, mean_of);
}

Field *field_sd(Context *ctx, const Field *field)
{
    if (field->frames < 2) {
        context_record(ctx, BAD_INPUT,
                       "the field has one frame, and this needs at least two; for the spread over cells "
                       "see field:summary().sd");
        return NULL;
    }
    Field *result = over_frames(ctx, field, sd_of);
    if (result)
        text_append(result->name, sizeof result->name, "%ssd", result->name[0] ? "_" : "");
    return result;
}

Field *field_quantile(Context *ctx, const Field *field, double probability)
{
    double *sorted = NEW(ctx, double, field->frames);
    Field *result = sorted ? field_new(ctx, field->grid, 1) : NULL;
    for (size_t cell = 0; result && cell < field->grid->cells; cell++) {
        size_t count = 0;
        for (size_t frame = 0; frame < field->frames; frame++)
            if (!isnan(field_frame(field, frame)[cell]))
                sorted[count++] = field_frame(field, frame)[cell];
        if (count == 0)
            continue;
        sort_ascending(sorted, count);
        double rank = fmin(fmax(probability * (double)(count + 1), 1), (double)count) - 1;
        double lower = sorted[(size_t)floor(rank)], upper = sorted[(size_t)ceil(rank)];
        result->values[cell] = lower + (rank - floor(rank)) * (upper - lower);
    }
    free(sorted);
    return result;
}

Field *field_share_present(Context *ctx, const Field *field)
{
    Field *result = field_new(ctx, field->grid, 1);
    for (size_t cell = 0; result && cell < field->grid->cells; cell++) {
        size_t count = 0;
        for (size_t frame = 0; frame < field->frames; frame++)
            count += !isnan(field_frame(field, frame)[cell]);
        if (field->grid->wet[cell])
            result->values[cell] = (double)count / (double)field->frames;
    }
    return result;
}

Bracket frames_bracket(const double *times, size_t frames, double time)
{
    size_t before = 0, after = frames - 1;
    while (after - before > 1) {
        size_t middle = (before + after) / 2;
        *(times[middle] <= time ? &before : &after) = middle;
    }
    if (time >= times[after])
        return (Bracket){after, after, 0};
    if (!(time > times[before]))
        return (Bracket){before, before, 0};
    return (Bracket){before, after, (time - times[before]) / (times[after] - times[before])};
}

Field *field_at(Context *ctx, const Field *field, double time)
{
    if (!field->times && field->frames > 1) {
        context_record(ctx, BAD_INPUT,
                       "the field's frames have no times; give them with :label{times = ...}, or use :slice");
        return NULL;
    }
    Bracket at = field->times ? frames_bracket(field->times, field->frames, time) : (Bracket){0};
    Field *result = field_slice(ctx, field, at.before, 1);
    if (!result || (!result->times && field_add_times(ctx, result) != OK)) {
        field_free(result);
        return NULL;
    }
    result->times[0] = time;
    for (size_t cell = 0; at.share > 0 && cell < field->grid->cells; cell++)
        result->values[cell] += at.share * (field_frame(field, at.after)[cell] - result->values[cell]);
    return result;
}

Summary field_summary(const Field *field)
{
    Moments moments = {0};
    double min = NAN, max = NAN;
    for (size_t n = 0; n < field->frames * field->grid->cells; n++) {
        add_value(&moments, field->values[n]);
        min = fmin(min, field->values[n]);
        max = fmax(max, field->values[n]);
    }
    return (Summary){moments.count, min, mean_of(&moments), max, sd_of(&moments)};
}
