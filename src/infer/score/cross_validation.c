#include "infer/score/cross_validation.h"

#include <math.h>

#include "infer/likelihood/leave_out.h"

/* The chance that data which follow the model have any outlier. */
#define FALSE_ALARMS 0.01

static bool has_several_segments(const Group *group)
{
    for (size_t n = 1; group->segment && n < group->count; n++)
        if (group->segment[n] != group->segment[0])
            return true;
    return false;
}

FoldUnit default_fold_unit(const Data *data)
{
    return has_several_segments(data->group) ? BY_SEGMENT : BY_OBSERVATION;
}

static Status leave_out_labelled(Context *ctx, Model *model, const Data *data, const int *label,
                                 Errors errors)
{
    Arena scratch = {0};
    Folds folds;
    Status status = folds_init(ctx, &folds, label, data->values, 0, &scratch);
    if (status == OK)
        status = leave_out_folds(ctx, model, data, &folds, errors);
    arena_free(&scratch);
    return status;
}

static Status leave_out_segments(Context *ctx, Model *model, const Data *data, Errors errors)
{
    const Group *group = data->group;
    if (!group->segment)
        return fail(ctx, BAD_INPUT, "a field has no segments; try by = \"frame\" or \"observation\"");
    if (!has_several_segments(group))
        return fail(
            ctx, BAD_INPUT,
            "the track has one segment, so nothing is left without it; fit track:split{count = 5}, or "
            "try by = \"observation\"");
    return leave_out_labelled(ctx, model, data, group->segment, errors);
}

static Status leave_out(Context *ctx, Model *model, const Data *data, FoldUnit by, Errors errors)
{
    if (by == BY_OBSERVATION)
        return leave_out_observations(ctx, model, data, errors);
    if (by == BY_SEGMENT)
        return leave_out_segments(ctx, model, data, errors);
    if (data->group->row)
        return fail(ctx, BAD_INPUT, "a track has no frames; try by = \"segment\" or \"observation\"");
    if (data->replicates == 1)
        return fail(ctx, BAD_INPUT,
                    "the field has one frame, so nothing is left without it; try by = \"observation\"");
    return leave_out_frames(ctx, model, data, errors);
}

/* Bonferroni's bound. */
static bool is_outlying(const Data *data, double residual)
{
    return fabs(residual) > 2 && 2 * normal_cdf(-fabs(residual)) * (double)data->values < FALSE_ALARMS;
}

static void add_outlier(CrossValidation *result, Outlier outlier)
{
    double size = fabs(result->residual[outlier.index]);
    size_t place = result->listed;
    result->outliers++;
    result->listed += result->listed < MOST_OUTLIERS;
    for (; place > 0 && fabs(result->residual[result->outlier[place - 1].index]) < size; place--)
        if (place < MOST_OUTLIERS)
            result->outlier[place] = result->outlier[place - 1];
    if (place < MOST_OUTLIERS)
        result->outlier[place] = outlier;
}

/* A wild value spoils its neighbours' predictions, and they then look wild too. So the suspects of a track
 * are left out together, and those that the rest predict well are cleared, but for the largest. */
static Status clear_neighbours(Context *ctx, Model *model, const Data *data, CrossValidation *result)
{
    Arena scratch = {0};
    int *fold = TAKE(ctx, &scratch, int, data->values);
    Errors errors = {TAKE(ctx, &scratch, double, data->values), TAKE(ctx, &scratch, double, data->values)};
    Status status = scratch.status;
    for (size_t n = 0; status == OK && n < result->listed; n++)
        fold[result->outlier[n].index] = 1;
    if (status == OK && (status = leave_out_labelled(ctx, model, data, fold, errors)) == OK) {
        size_t kept = 1;
        for (size_t n = 1; n < result->listed; n++) {
            size_t index = result->outlier[n].index;
            double residual = errors.error[index] / sqrt(errors.variance[index]);
            if (isnan(residual) || is_outlying(data, residual))
                result->outlier[kept++] = result->outlier[n];
        }
        result->outliers -= result->listed - kept;
        result->listed = kept;
    }
    arena_free(&scratch);
    return status;
}

/* Turns the errors and their variances, which stand in `residual` and `sd`, into the results. */
static void summarise(const Data *data, FoldUnit by, CrossValidation *result)
{
    size_t index = 0;
    for (const Group *group = data->group; group < data->group + data->groups; group++) {
        for (size_t entry = 0; entry < group->count * group->replicates; entry++, index++) {
            double error = result->residual[index], variance = result->sd[index];
            result->predicted[index] = group->values[entry] - error;
            result->sd[index] = sqrt(variance);
            result->residual[index] = error == 0 ? 0 : error / result->sd[index];
            if (!isnan(error))
                tally_add(&result->tally, 1, error, variance);
            if (by != BY_OBSERVATION || !is_outlying(data, result->residual[index]))
                continue;
            size_t n = entry / group->replicates;
            size_t source = group->row ? group->row[n] : group->frame[entry % group->replicates];
            add_outlier(result, (Outlier){index, group->cell[n], source, group->values[entry]});
        }
    }
}

Status cross_validate(Context *ctx, Model *model, const Data *data, FoldUnit by, CrossValidation *result)
{
    *result = (CrossValidation){result->predicted, result->sd, result->residual, .outliers = 0};
    TRY(leave_out(ctx, model, data, by, (Errors){result->residual, result->sd}));
    summarise(data, by, result);
    size_t scored = (size_t)result->tally.weight;
    if (scored < data->values)
        warning(
            ctx,
            "%zu of %zu values are not scored: without them the data do not determine the coefficient of a "
            "covariate",
            data->values - scored, data->values);
    return data->group->row && result->listed > 1 ? clear_neighbours(ctx, model, data, result) : OK;
}
