#include "infer/prior/survey.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/sort.h"

/* A layer's variance counts this share of the pooled one as one more sample, so that few samples cannot make
 * it 0. */
#define POOLED_SHARE 0.1

/* The first guess of the memory lies midway, in its logarithm, between the whole span and so many gaps
 * between casts. */
#define GAPS_REMEMBERED 10

/* Where samples are plenty, each layer is cut into slices, so that the mean can follow a thermocline. */
#define SAMPLES_PER_SLICE 400.0
#define MOST_SLICES 4.0

/* What the samples show. */

/* The slice of its layer that holds a point, counted through all layers. */
static size_t slice_of(const Point *point, size_t slices)
{
    return point->layer * slices +
           (size_t)fmin((double)slices - 1, fmax(0, (point->level - point->layer + 0.5) * (double)slices));
}

static Status find_levels(Context *ctx, const Grid *grid, Points points, const double *values, Arena *arena,
                          Survey *survey)
{
    size_t slices = (size_t)fmin(MOST_SLICES, ceil((double)points.count / (SAMPLES_PER_SLICE * grid->n[Z])));
    size_t all = slices * grid->n[Z], *index = TAKE(ctx, arena, size_t, all);
    LevelMoments *level = survey->level = TAKE(ctx, arena, LevelMoments, all);
    double *count = TAKE(ctx, arena, double, all), mean = 0, spread = 0, pooled = 0;
    TRY(arena->status);
    for (size_t n = 0; n < points.count; n++) {
        size_t s = slice_of(&points.at[n], slices);
        level[s].level += (points.at[n].level - level[s].level) / ++count[s];
        level[s].mean += (values[n] - level[s].mean) / count[s];
        mean += (values[n] - mean) / (double)(n + 1);
    }
    for (size_t s = 0; s < all; s++) {
        if (count[s] > 0) {
            index[s] = survey->levels++;
            level[index[s]] = level[s];
            count[index[s]] = count[s];
        }
    }
    for (size_t n = 0; n < points.count; n++) {
        double square = pow(values[n] - levels_at(level, survey->levels, points.at[n].level).mean, 2);
        level[index[slice_of(&points.at[n], slices)]].sd += square;
        pooled += square / (double)points.count;
        spread += pow(values[n] - mean, 2) / (double)points.count;
    }
    if (!(spread > 0))
        return fail(ctx, BAD_INPUT, "every sample has the value %g, so they do not show how the water varies",
                    mean);
    /* With one sample a layer, as in a single cast, only the change with depth shows how much the water
     * varies. */
    bool lone = pooled < 1e-12 * spread;
    for (size_t l = 0; l < survey->levels; l++)
        level[l].sd = sqrt((level[l].sd + (lone ? spread : POOLED_SHARE * pooled)) / count[l]);
    return OK;
}

static Status find_memory(Context *ctx, Points points, const int *cast, Survey *survey)
{
    double *gaps = NEW(ctx, double, points.count), first = INFINITY, last = -INFINITY;
    if (!gaps)
        return NO_MEMORY;
    size_t count = 0, begun = 0;
    bool one_cast = true;
    for (size_t n = 0; n < points.count; n++)
        one_cast = one_cast && cast[n] == cast[0];
    for (size_t n = 0; n < points.count; n++) {
        first = fmin(first, points.at[n].time);
        last = isnan(points.at[n].time) ? INFINITY : fmax(last, points.at[n].time);
        if (!one_cast && cast[n] == cast[begun])
            continue;
        gaps[count] = fabs(points.at[n].time - points.at[begun].time);
        count += gaps[count] > 0;
        begun = n;
    }
    sort_ascending(gaps, count);
    survey->memory =
        count > 0 && isfinite(last) ? sqrt((last - first) * GAPS_REMEMBERED * gaps[count / 2]) : INFINITY;
    free(gaps);
    return OK;
}

Status survey_of(Context *ctx, const Grid *grid, Points points, const double *values, const int *cast,
                 Arena *arena, Survey *survey)
{
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (const Point *point = points.at; point < points.at + points.count; point++) {
        low[X] = fmin(low[X], point->x), high[X] = fmax(high[X], point->x);
        low[Y] = fmin(low[Y], point->y), high[Y] = fmax(high[Y], point->y);
    }
    double extent = fmax(high[X] - low[X], high[Y] - low[Y]);
    *survey = (Survey){.range = fmax(extent, fmax(grid_mean_width(grid, X), grid_mean_width(grid, Y))) / 2};
    TRY(find_levels(ctx, grid, points, values, arena, survey));
    return find_memory(ctx, points, cast, survey);
}

/* The terms. */

static double of_water(const Prior *prior, const Point *point)
{
    return levels_at(prior->level, prior->levels, point->level).sd;
}

/* The mean may go on changing with depth as it does between the sampled levels, for each layer that lies
 * between the point's and theirs. */
static double of_unsampled(const Prior *prior, const Point *point)
{
    return prior->layer_sd[point->layer];
}

static void set_layer_sd(Prior *prior)
{
    const LevelMoments *level = prior->level;
    double squares = 0;
    for (size_t l = 0; l < prior->levels; l++)
        squares += prior->levels == 1 ? level->sd * level->sd
                   : l > 0            ? pow((level[l].mean - level[l - 1].mean) /
                                                fmax(1 / MOST_SLICES, level[l].level - level[l - 1].level),
                                            2)
                                      : 0;
    for (int k = 0; k < prior->grid->n[Z]; k++) {
        double gap = INFINITY;
        for (size_t l = 0; l < prior->levels; l++)
            gap = fmin(gap, fabs(k - floor(level[l].level + 0.5)));
        prior->layer_sd[k] = gap * sqrt(squares / fmax(1, (double)prior->levels - 1));
    }
}

static Status add_terms(Context *ctx, Prior *prior, Survey survey)
{
    double layers = prior->grid->n[Z];
    Detours detours;
    TRY(detours_find(ctx, prior->grid, &prior->arena, &detours));
    prior->memory = prior->parameters + TERM_OWN + ELLIPSOID_MEMORY;
    TRY(prior_add_term(ctx, prior,
                       (Term){"water", base_ellipsoid(ctx, prior->grid, detours), of_water,
                              .scaled_by_layer = true,
                              .parameter = {{"weight", 0.7, 1},
                                            {"layers", INFINITY, 0},
                                            {"range", survey.range, 1.5},
                                            {"stretch", 1, 1.5},
                                            {"shear", 1, 1.5},
                                            {"levels", layers / 2, 1.5},
                                            {"memory", survey.memory, 2}}}));
    TRY(prior_add_term(ctx, prior,
                       (Term){"profile", base_constant(ctx), of_water, .of_mean = true,
                              .parameter = {{"weight", 0.5, 1}, {"layers", layers / 2, 1}}}));
    return prior_add_term(ctx, prior,
                          (Term){"unsampled", base_constant(ctx), of_unsampled, .of_mean = true,
                                 .parameter = {{"weight", 1, 0}, {"layers", layers / 2, 0}}});
}

Prior *prior_of_survey(Context *ctx, Grid *grid, Survey survey)
{
    const Lattice *lattice = lattice_of(ctx, grid, false);
    Prior *prior =
        lattice ? prior_new(ctx, grid_retain(grid), lattice, 1, (Parameter){"memory", INFINITY, 0}) : NULL;
    if (!prior)
        return NULL;
    prior->levels = survey.levels;
    prior->level = TAKE(ctx, &prior->arena, LevelMoments, survey.levels);
    prior->beta_variance = INFINITY;
    prior->memory_source = MEMORY_ASSUMED;
    prior->noise = of_water;
    if (!prior->level || add_terms(ctx, prior, survey) != OK) {
        prior_release(prior);
        return NULL;
    }
    memcpy(prior->level, survey.level, survey.levels * sizeof *survey.level);
    set_layer_sd(prior);
    return prior;
}

Survey survey_of_prior(const Prior *prior)
{
    const Parameter *own = prior->parameter + prior->term->first + TERM_OWN;
    return (Survey){prior->levels, prior->level, own[ELLIPSOID_RANGE].centre, own[ELLIPSOID_MEMORY].centre};
}
