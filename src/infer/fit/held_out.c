#include "infer/fit/held_out.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "core/folds.h"

enum {
    FOLDS = 4,         /* each costs about one fit */
    RUNS_PER_FOLD = 4, /* of one replicate's observations, so that no fold takes a whole region away */
};

/* The first stands for the stationary model. Real forecasts have their best between 10 and 1000. */
static const double strengths[] = {INFINITY, 1e6, 1e5, 1e4, 1000, 300, 100, 30, 10, 3, 1};
enum { STRENGTHS = COUNT_OF(strengths) };

/* Per observation. */
#define STATIONARY 1e4 /* leaves a ten-thousandth of the variation that the data ask for */
#define STRONGEST 0.1  /* a stronger penalty outweighs the data, and leaves the model nearly stationary */
#define TOLERANCE 1e-3 /* of each fit: well below the differences in score that matter */
#define HOPELESS 0.5   /* other folds will not make up for a fold that is this far below its best */

/* The strongest penalty within a standard error of the best gain is chosen, if it keeps this share of it.
 * Later frames differ more from the data than one fold does from the others, and too weak a penalty then
 * loses far more than too strong a one. */
#define ENOUGH_GAIN 0.9

/* How many replicates come before this frame. */
static size_t rank_of_frame(const Data *data, size_t frame)
{
    size_t earlier = 0;
    for (const Group *group = data->group; group < data->group + data->groups; group++)
        for (size_t replicate = 0; replicate < group->replicates; replicate++)
            earlier += group->frame[replicate] < frame;
    return earlier;
}

/* The items are the replicates in the order of their frames, or the observations of a single replicate. */
static Status cut_into_folds(Context *ctx, const Data *data, Arena *arena, Folds *folds, const char **by)
{
    const int *segment = data->group->segment;
    bool by_frame = data->replicates > 1, by_segment = false;
    size_t items = by_frame ? data->replicates : data->values;
    size_t runs = !by_frame ? (size_t)RUNS_PER_FOLD * FOLDS : items < FOLDS ? items : FOLDS;
    int *label = TAKE(ctx, arena, int, items);
    TRY(arena->status);
    for (size_t n = 0; segment && n < items; n++)
        by_segment = by_segment || segment[n] >= FOLDS;
    for (size_t n = 0; n < items; n++)
        label[n] = 1 + (by_segment ? segment[n] : (int)(n * runs / items)) % FOLDS;
    *by = by_frame ? "frames" : by_segment ? "segments" : "observations";
    return folds_init(ctx, folds, label, items, 0, arena);
}

static Status group_without(Context *ctx, const Data *data, const Folds *folds, size_t fold,
                            const Group *group, Arena *arena, Group *rest)
{
    size_t *kept = TAKE(ctx, arena, size_t, group->replicates);
    *rest = (Group){
        .cell = TAKE(ctx, arena, size_t, group->count),
        .frame = TAKE(ctx, arena, size_t, group->replicates),
        .values = TAKE(ctx, arena, double, (group->count * group->replicates)),
        .relative = group->relative ? TAKE(ctx, arena, double, group->count) : NULL,
    };
    TRY(arena->status);
    for (size_t replicate = 0; replicate < group->replicates; replicate++) {
        if (data->replicates > 1 && fold_has(folds, fold, rank_of_frame(data, group->frame[replicate])))
            continue;
        rest->frame[rest->replicates] = group->frame[replicate];
        kept[rest->replicates++] = replicate;
    }
    for (size_t n = 0; n < group->count; n++) {
        if (data->replicates == 1 && fold_has(folds, fold, n))
            continue;
        for (size_t replicate = 0; replicate < rest->replicates; replicate++)
            rest->values[rest->count * rest->replicates + replicate] =
                group->values[n * group->replicates + kept[replicate]];
        if (group->relative)
            rest->relative[rest->count] = group->relative[n];
        rest->cell[rest->count++] = group->cell[n];
    }
    return OK;
}

/* The rest borrows the data's grid and covariates, and its groups belong to the arena. */
static Status data_without(Context *ctx, const Data *data, const Folds *folds, size_t fold, Arena *arena,
                           Data *rest)
{
    *rest = *data;
    rest->groups = rest->replicates = rest->values = 0;
    rest->group = TAKE(ctx, arena, Group, data->groups);
    TRY(arena->status);
    for (size_t g = 0; g < data->groups; g++) {
        Group *group = &rest->group[rest->groups];
        TRY(group_without(ctx, data, folds, fold, &data->group[g], arena, group));
        rest->groups += group->count * group->replicates > 0;
        rest->replicates += group->replicates;
        rest->values += group->count * group->replicates;
    }
    return OK;
}

/* What the folds have shown so far. */
typedef struct {
    Likelihood *whole; /* of all the data */
    size_t tried;      /* strengths; the weaker ones have been given up */
    size_t folds;
    double held_out[FOLDS], score[FOLDS][STRENGTHS]; /* each fold's observations, and their log-likelihood */
    double *theta;                                   /* strengths x parameters, summed over the folds */
} Search;

static double strength_at(size_t n, const Data *data)
{
    return n == 0 ? STATIONARY * (double)data->values : strengths[n];
}

static bool is_worth_trying(size_t n, const Data *data)
{
    return n == 0 || n + 1 == STRENGTHS || strengths[n] <= STRONGEST * (double)data->values;
}

/* Fits at each strength in turn, and scores log p(fold | rest) = log p(all) - log p(rest). The fold does not
 * count if the budget runs out. */
static Status follow_strengths(Context *ctx, Stage *stage, const Data *data, Search *search, double *thetas)
{
    Optimiser *optimiser = &stage->optimiser;
    size_t size = optimiser->objective.size, n = 0;
    double held_out = (double)(data->values - stage->data->values), *score = search->score[search->folds],
           best = -INFINITY;
    for (; n < search->tried; n++) {
        if (!is_worth_trying(n, data))
            continue;
        stage_set_strength(stage, strength_at(n, data));
        TRY(maximise(ctx, optimiser));
        if (optimiser->stop > STOP_STALLED)
            return OK;
        TRY(optimiser_restore_variance(ctx, optimiser));
        Status status = likelihood_evaluate(ctx, search->whole, optimiser->best.x, &score[n], NULL, NULL);
        if (status == NOT_DEFINITE || isnan(optimiser->best.value))
            break;
        TRY(status);
        score[n] -= optimiser->best.unpenalised;
        if (score[n] < best - HOPELESS * held_out)
            break;
        best = fmax(best, score[n]);
        memcpy(thetas + n * size, optimiser->best.x, size * sizeof *thetas);
    }
    if (n > 0) {
        search->tried = n;
        search->held_out[search->folds++] = held_out;
        cblas_daxpy((int)(n * size), 1, thetas, 1, search->theta, 1);
    }
    return OK;
}

typedef struct {
    const Data *data;
    const Penalty *penalty;
    double noise;
    const double *start;
    History *history;
    size_t reserved;
} Setting;

static Status score_fold(Context *ctx, const Folds *folds, size_t fold, const Setting *setting,
                         Search *search)
{
    Arena scratch = {0};
    Data rest;
    Stage stage = {0};
    double *thetas = TAKE(ctx, &scratch, double, (STRENGTHS * family_parameters(&setting->penalty->family)));
    Status status = data_without(ctx, setting->data, folds, fold, &scratch, &rest);
    if (status != OK || rest.values == 0 || rest.values == setting->data->values)
        goto done;
    Convergence convergence = {"NA held out", 1 + TOLERANCE * (double)rest.values, .rough = true,
                               .confirm_zero = true, .reserved = setting->reserved};
    status = stage_begin(ctx, &stage, setting->penalty, &rest, setting->noise, convergence, setting->history);
    if (status == OK)
        status = optimiser_try(ctx, &stage.optimiser, setting->start, true);
    if (status == OK && !isnan(stage.optimiser.best.value))
        status = follow_strengths(ctx, &stage, setting->data, search, thetas);
done:
    stage_end(&stage);
    arena_free(&scratch);
    return status;
}

static double mean_score(const Search *search, size_t n)
{
    double sum = 0, held_out = 0;
    for (size_t fold = 0; fold < search->folds; fold++) {
        sum += search->score[fold][n];
        held_out += search->held_out[fold];
    }
    return sum / held_out;
}

/* The standard error, over the folds, of a strength's gain on the stationary model. */
static double gain_error(const Search *search, size_t n)
{
    double gain = mean_score(search, n) - mean_score(search, 0), squares = 0, folds = (double)search->folds;
    for (size_t fold = 0; fold < search->folds; fold++)
        squares += pow((search->score[fold][n] - search->score[fold][0]) / search->held_out[fold] - gain, 2);
    return folds > 1 ? sqrt(squares / (folds * (folds - 1))) : 0;
}

/* Interpolates in log λ to where the gain is just enough, so that a small change in a score cannot move λ by
 * a whole step. */
static void choose(const Search *search, const Data *data, size_t size, double *theta, HeldOut *result)
{
    double gain[STRENGTHS] = {0}, enough = 0;
    for (size_t n = 1; n < search->tried; n++) {
        double found = mean_score(search, n) - mean_score(search, 0), error = gain_error(search, n);
        /* Weak penalties lose far more in a bad fold than they gain in a good one, so a gain that the folds
         * disagree on is not to be trusted. */
        if (!is_worth_trying(n, data) || !(found > error))
            continue;
        gain[n] = found;
        enough = fmax(enough, fmax(ENOUGH_GAIN * found, found - error));
    }
    size_t best = 0;
    while (gain[best] < enough)
        best++;
    result->folds = search->folds;
    result->strength = strength_at(best, data);
    result->stationary = best == 0;
    result->stationary_score = mean_score(search, 0);
    result->score = mean_score(search, best);
    if (best > 0 && gain[best - 1] > 0) {
        double share = (gain[best] - enough) / (gain[best] - gain[best - 1]);
        result->strength = round(strengths[best] * pow(strengths[best - 1] / strengths[best], share));
        result->score = result->stationary_score + enough;
    }
    for (size_t i = 0; best > 0 && i < size; i++)
        theta[i] = search->theta[best * size + i] / (double)search->folds;
}

Status choose_strength(Context *ctx, const Penalty *penalty, const Data *data, double noise, History *history,
                       double *theta, HeldOut *result)
{
    const Setting setting = {data,  penalty, noise,
                             theta, history, (history->max_evaluations - history->evaluations) / 2};
    size_t size = family_parameters(&penalty->family);
    Arena scratch = {0};
    Folds folds;
    Search search = {.tried = STRENGTHS, .theta = TAKE(ctx, &scratch, double, (STRENGTHS * size))};
    *result = (HeldOut){0};
    Status status = cut_into_folds(ctx, data, &scratch, &folds, &result->by);
    if (status == OK && !(search.whole = likelihood_new(ctx, &penalty->family, data, FOR_VALUE, noise != 0)))
        status = NO_MEMORY;
    for (size_t fold = 0;
         status == OK && fold < folds.count && history_limit(history, setting.reserved) == GOING_ON; fold++)
        status = score_fold(ctx, &folds, fold, &setting, &search);
    if (status == OK && search.folds > 0)
        choose(&search, data, size, theta, result);
    likelihood_free(search.whole);
    arena_free(&scratch);
    return status;
}
