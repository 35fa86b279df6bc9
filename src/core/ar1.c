#include "core/ar1.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "core/frames.h"
#include "core/sort.h"

/* A step is the usual one within this factor: months differ a little, a lost frame doubles it. */
#define STEP_TOLERANCE 1.4

/* An sd that is understated by this share lowers the coverage of 95% intervals by over a point. */
#define NOTABLY_UNDERSTATED 0.05

typedef struct {
    const Field *field;
    const double *offset; /* by cell, or NULL */
    size_t pairs, *later; /* the later frame of each pair */
} Series;

/* The time from the frame before. Frames without times are taken to be evenly spaced. */
static double step_to(const Field *field, size_t frame)
{
    return field->times ? field->times[frame] - field->times[frame - 1] : 1;
}

/* The lower median of the time steps; `steps` is scratch space. */
static double usual_step(const Field *field, double *steps)
{
    size_t count = field->frames - 1;
    for (size_t n = 0; n < count; n++)
        steps[n] = step_to(field, n + 1);
    sort_ascending(steps, count);
    return steps[(count - 1) / 2];
}

static void find_pairs(Context *ctx, Series *series, double *scratch)
{
    const Field *field = series->field;
    double usual = usual_step(field, scratch);
    size_t first_gap = 0;
    for (size_t frame = 1; frame < field->frames; frame++) {
        double step = step_to(field, frame);
        if (step == usual || (step < usual * STEP_TOLERANCE && step > usual / STEP_TOLERANCE))
            series->later[series->pairs++] = frame;
        else if (!first_gap)
            first_gap = frame;
    }
    size_t gaps = field->frames - 1 - series->pairs;
    if (gaps)
        warning(
            ctx,
            "Field:ar1: frames are not paired across %zu gap%s in time: frames %zu and %zu are %g s apart, "
            "and the usual step is %g s",
            gaps, gaps == 1 ? "" : "s", first_gap, first_gap + 1, step_to(field, first_gap), usual);
    if (series->pairs == 1)
        warning(ctx, "Field:ar1: one pair of frames is fitted exactly, which leaves innovations of 0");
}

static double value_at(const Series *series, size_t frame, size_t cell)
{
    return field_frame(series->field, frame)[cell] - (series->offset ? series->offset[cell] : 0);
}

/* NaN without a whole pair; 0 where the earlier values are all 0, and so say nothing. */
static double coefficient(const Series *series, size_t cell)
{
    double products = 0, squares = 0;
    bool any = false;
    for (size_t pair = 0; pair < series->pairs; pair++) {
        double now = value_at(series, series->later[pair], cell);
        double before = value_at(series, series->later[pair] - 1, cell);
        if (isnan(now) || isnan(before))
            continue;
        products += now * before;
        squares += before * before;
        any = true;
    }
    return !any ? NAN : squares > 0 ? products / squares : 0;
}

/* What is left of an exact fit is the arithmetic's own error, and would pass for data. */
static double innovation(const Series *series, size_t frame, size_t cell, double phi)
{
    double left = value_at(series, frame, cell) - phi * value_at(series, frame - 1, cell);
    double size =
        fabs(field_frame(series->field, frame)[cell]) + fabs(field_frame(series->field, frame - 1)[cell]);
    return fabs(left) <= 4 * DBL_EPSILON * size ? 0 : left;
}

/* An innovation holds the rounding of two frames, the earlier one times φ. */
static Rounding rounding_of_innovations(Rounding rounding, const Field *phi)
{
    Summary summary = field_summary(phi);
    rounding.sd *= summary.count ? hypot(1, fmin(1, fabs(summary.mean))) : 1;
    return rounding;
}

static void regress(const Series *series, Ar1 *result)
{
    size_t cells = series->field->grid->cells;
    double *phi = result->phi->values;
    for (size_t cell = 0; cell < cells; cell++)
        phi[cell] = coefficient(series, cell);
    for (size_t pair = 0; pair < series->pairs; pair++) {
        size_t frame = series->later[pair];
        double *innovations = field_frame(result->innovations, pair);
        for (size_t cell = 0; cell < cells; cell++)
            innovations[cell] = innovation(series, frame, cell, phi[cell]);
        if (series->field->times)
            result->innovations->times[pair] = series->field->times[frame];
    }
}

/* Each cell's φ takes up one degree of freedom of its k innovations, and its mean (k - 1)/(k + 1) more. */
static double understatement(const Field *innovations, bool centre)
{
    double all = 0, lost = 0;
    for (size_t cell = 0; cell < innovations->grid->cells; cell++) {
        double k = 0;
        for (size_t pair = 0; pair < innovations->frames; pair++)
            k += !isnan(field_frame(innovations, pair)[cell]);
        all += k;
        lost += centre ? 2 * k / (k + 1) : k > 0;
    }
    return all > 0 ? 1 - sqrt(1 - lost / all) : 0;
}

Status field_ar1(Context *ctx, const Field *field, bool centre, Ar1 *result)
{
    *result = (Ar1){0};
    if (field->frames < 2)
        return fail(ctx, BAD_INPUT, "the field has one frame, and a step in time needs at least two frames");
    Arena arena = {0};
    Series series = {.field = field, .later = TAKE(ctx, &arena, size_t, field->frames)};
    double *scratch = TAKE(ctx, &arena, double, field->frames);
    Status status = arena.status;
    if (status != OK)
        goto done;
    find_pairs(ctx, &series, scratch);

    result->mean = field_mean(ctx, field);
    result->phi = field_new(ctx, field->grid, 1);
    result->innovations = field_like(ctx, field, field->grid, 0, series.pairs);
    if (!result->mean || !result->phi || !result->innovations) {
        field_free(result->mean);
        field_free(result->phi);
        field_free(result->innovations);
        *result = (Ar1){0};
        status = NO_MEMORY;
        goto done;
    }
    field_label(result->phi, "phi", NULL);
    series.offset = centre ? result->mean->values : NULL;
    regress(&series, result);
    result->innovations->rounding = rounding_of_innovations(field->rounding, result->phi);
    result->understated = understatement(result->innovations, centre);
    if (result->understated >= NOTABLY_UNDERSTATED && result->understated < 1)
        warning(
            ctx,
            "Field:ar1: with only %zu pairs of frames, phi takes up part of the innovations, and their sd is "
            "about %.0f%% too small. Use more frames, or multiply the innovations by %.3g",
            series.pairs, 100 * result->understated, 1 / (1 - result->understated));
done:
    arena_free(&arena);
    return status;
}
