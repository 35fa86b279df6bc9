#include "infer/prior/prior.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/frames.h"

/* The sd of log S(k) from the first layer to the second. The q-th step has 1/√q of it, since the water
 * changes fastest near the surface. */
#define FIRST_STEP_SD 0.5

Prior *prior_new(Context *ctx, Grid *grid, const Lattice *lattice, size_t frames, Parameter memory)
{
    Prior *prior = NEW(ctx, Prior, 1);
    if (!prior) {
        grid_release(grid);
        return NULL;
    }
    size_t layers = grid->n[Z];
    *prior = (Prior){.grid = grid,
                     .lattice = lattice,
                     .bounds = {NAN, NAN},
                     .frames = frames,
                     .parameters = PRIOR_STEPS + layers - 1,
                     .references = 1};
    prior->times = frames > 1 ? TAKE(ctx, &prior->arena, double, frames) : NULL;
    prior->mean = TAKE(ctx, &prior->arena, double, (lattice->nodes * frames));
    prior->layer_mean = TAKE(ctx, &prior->arena, double, (layers * frames));
    prior->layer_sd = TAKE(ctx, &prior->arena, double, layers);
    prior->parameter =
        TAKE(ctx, &prior->arena, Parameter, prior->parameters + (size_t)MOST_TERMS * MOST_TERM_PARAMETERS);
    if (prior->arena.status != OK) {
        prior_release(prior);
        return NULL;
    }
    prior->parameter[PRIOR_MEMORY] = memory;
    prior->parameter[PRIOR_NOISE] = (Parameter){"noise", 1, 1};
    for (size_t q = 1; q < layers; q++)
        prior->parameter[PRIOR_STEPS + q - 1] = (Parameter){"step", 1, FIRST_STEP_SD / sqrt((double)q)};
    return prior;
}

Status prior_add_term(Context *ctx, Prior *prior, Term term)
{
    if (!term.base)
        return ctx->status;
    term.first = prior->parameters;
    for (term.parameters = 0; term.parameters < MOST_TERM_PARAMETERS && term.parameter[term.parameters].name;)
        prior->parameter[prior->parameters++] = term.parameter[term.parameters++];
    prior->term[prior->terms++] = term;
    return OK;
}

void prior_give_memory(Prior *prior, double seconds)
{
    prior->parameter[prior->memory] = (Parameter){"memory", seconds, 0};
    prior->memory_source = MEMORY_GIVEN;
}

Prior *prior_retain(Prior *prior)
{
    prior->references++;
    return prior;
}

void prior_release(Prior *prior)
{
    if (!prior || --prior->references > 0)
        return;
    for (size_t t = 0; t < prior->terms; t++)
        base_free(prior->term[t].base);
    model_release(prior->model);
    grid_release(prior->grid);
    arena_free(&prior->arena);
    free(prior);
}

size_t prior_bytes(const Prior *prior)
{
    size_t bytes = sizeof *prior + prior->arena.bytes;
    for (size_t t = 0; t < prior->terms; t++)
        bytes += prior->term[t].base->arena.bytes;
    return bytes;
}

Status prior_prepare(Context *ctx, Prior *prior, Points rows, Points *columns)
{
    for (size_t t = 0; t < prior->terms; t++) {
        Base *base = prior->term[t].base;
        if (base->kind->prepare)
            TRY(base->kind->prepare(ctx, base, rows, columns));
    }
    if (prior->complete) {
        TRY(prior->complete(ctx, prior));
        prior->complete = NULL;
    }
    return OK;
}

Point prior_point(const Prior *prior, size_t cell, const Sample *sample)
{
    return prior_is_of_survey(prior) ? point_of_sample(prior->lattice, cell, sample)
                                     : point_of_cell(prior->lattice, cell, sample->time);
}

LevelMoments levels_at(const LevelMoments *levels, size_t count, double level)
{
    const LevelMoments *below = levels;
    while (below < levels + count - 1 && below->level < level)
        below++;
    if (below == levels || below->level <= level)
        return *below;
    const LevelMoments *above = below - 1;
    double share = (level - above->level) / (below->level - above->level);
    return (LevelMoments){level, above->mean + share * (below->mean - above->mean),
                          above->sd + share * (below->sd - above->sd)};
}

double prior_series_at(const Prior *prior, const double *series, double time)
{
    if (prior->times && !isnan(time)) {
        Bracket at = frames_bracket(prior->times, prior->frames, time);
        return series[at.before] + at.share * (series[at.after] - series[at.before]);
    }
    double average = 0;
    for (size_t frame = 0; frame < prior->frames; frame++)
        average += series[frame] / (double)prior->frames;
    return average;
}

double prior_pattern(const Prior *prior, const Point *point)
{
    if (!prior->grid->wet[point->cell])
        return 0;
    return prior_mean(prior, point) -
           prior_series_at(prior, prior->layer_mean + point->layer * prior->frames, point->time);
}

void prior_rows(const Prior *prior, Points points, double *rows)
{
    size_t p = prior->covariates;
    for (size_t n = 0; n < points.count; n++, rows += 1 + p) {
        rows[0] = prior_mean(prior, &points.at[n]);
        for (size_t c = 0; c < p; c++)
            rows[1 + c] = prior->x[points.at[n].node * p + c];
    }
}
