#include "infer/score/splits.h"

#include <stdio.h>

enum { MOST_SEGMENTS = 30 };

/* Floating-point operations: what is worth a warning, and what is refused for all orders. */
#define LONG_WORK 2e13
#define TOO_LONG_SUM 5e12

static bool in_water_for_all(const Sample *sample, Belief *const *beliefs, size_t count)
{
    size_t cell;
    for (size_t n = 1; n < count; n++)
        if (beliefs[n]->grid != beliefs[0]->grid && !sample_cell(sample, beliefs[n]->grid, &cell))
            return false;
    return true;
}

/* A counting sort, which keeps each segment in its own order. */
static Status group_by_segment(Context *ctx, Splits *splits, const Track *track, const size_t *rows,
                               Arena *arena)
{
    splits->row = TAKE(ctx, arena, size_t, splits->count);
    splits->start = TAKE(ctx, arena, size_t, (size_t)splits->segments + 2);
    TRY(arena->status);
    for (size_t n = 0; n < splits->count; n++)
        splits->start[track->samples[rows[n]].segment + 1]++;
    for (int segment = 1; segment <= splits->segments; segment++)
        splits->start[segment + 1] += splits->start[segment];
    for (size_t n = 0; n < splits->count; n++)
        splits->row[splits->start[track->samples[rows[n]].segment]++] = rows[n];
    return OK;
}

Status splits_init(Context *ctx, Splits *splits, const Track *track, Belief *const *beliefs, size_t count,
                   double noise, const double *fractions, size_t cuts, Arena *arena)
{
    Placement placed;
    *splits = (Splits){.segments = track->segments, .cuts = cuts, .cut = TAKE(ctx, arena, size_t, cuts)};
    TRY(track_place(ctx, track, beliefs[0]->grid, arena, &placed));
    for (size_t n = 0; n < placed.count; n++)
        if (in_water_for_all(&track->samples[placed.row[n]], beliefs, count))
            placed.row[splits->count++] = placed.row[n];
    if (splits->count == 0)
        return fail(ctx, BAD_INPUT, "the track has no samples%s",
                    track->count ? " in water for every model" : "");
    if (splits->count < placed.count)
        warning(ctx, "%zu of %zu samples are not in water for every model, and are left out for all",
                placed.count - splits->count, placed.count);
    /* The 1e-9 keeps a half from rounding down, and one observation at least is left to predict. */
    double n = (double)splits->count;
    for (size_t cut = 0; cut < cuts; cut++)
        splits->cut[cut] = (size_t)fmin(floor(fractions[cut] * n + 0.5 + 1e-9), n - 1);
    TRY(group_by_segment(ctx, splits, track, placed.row, arena));
    placed = (Placement){splits->count, splits->row, placed.cell};
    for (size_t i = 0; i < placed.count; i++)
        sample_cell(&track->samples[placed.row[i]], beliefs[0]->grid, &placed.cell[i]);
    splits->noise = TAKE(ctx, arena, double, splits->count);
    TRY(arena->status);
    return placed_noise(ctx, track, beliefs[0]->grid, placed, noise, splits->noise);
}

void splits_shuffle(Splits *splits, uint64_t seed)
{
    for (size_t index = 0; index < splits->orders; index++) {
        Random random = random_stream(seed, RANDOM_ORDERS, index);
        int *order = splits->order + index * splits->segments;
        for (int segment = 0; segment < splits->segments; segment++) {
            size_t other = random_below(&random, (size_t)segment + 1);
            order[segment] = order[other];
            order[other] = segment;
        }
    }
}

Status splits_check_size(Context *ctx, const Splits *splits)
{
    double n = (double)splits->count, cube = n * n * n;
    double each_set = cube / (2 * splits->segments) + cube / 48 + 400 * n * (double)splits->cuts + 1e5;
    if (!splits->orders && (splits->segments > MOST_SEGMENTS ||
                            (splits->segments > 9 && ldexp(each_set, splits->segments) > TOO_LONG_SUM)))
        return fail(ctx, BAD_INPUT,
                    "all orders of %d segments are too long a sum; give a count, as in orders = 500, or make "
                    "fewer segments with track:split{count = 9}",
                    splits->segments);
    char subject[64];
    snprintf(subject, sizeof subject, "%zu observations", splits->count);
    double copies = splits->orders ? fmin(ctx->threads, (double)splits->orders) : 4.0 * ctx->threads;
    TRY(memory_require(ctx, (1 + copies) * n * n * sizeof(double), subject,
                       "track:bin(grid) leaves one for each visit to a cell"));
    if ((splits->orders ? (double)splits->orders * cube / 3 : ldexp(each_set, splits->segments)) > LONG_WORK)
        warning(ctx, "%s in so many orders will take long; track:bin(grid) or fewer orders would be quicker",
                subject);
    return OK;
}

Status splits_observations(Context *ctx, const Splits *splits, const Track *track, const Belief *belief,
                           Arena *arena, Observations *observed)
{
    bool *pinned = TAKE(ctx, arena, bool, belief->grid->cells);
    TRY(observations_init(ctx, splits->count, arena, observed));
    for (size_t n = 0; n < splits->count; n++) {
        const Sample *sample = &track->samples[splits->row[n]];
        size_t *cell = &observed->cell[n];
        sample_cell(sample, belief->grid, cell);
        observed->value[n] = sample->value;
        observed->noise[n] = splits->noise[n];
        if (splits->noise[n] > 0 || isfinite(belief_memory(belief)))
            continue;
        if (pinned[*cell])
            return fail(ctx, BAD_INPUT, "the track visits a cell twice, so it needs a noise above 0");
        pinned[*cell] = true;
    }
    return belief_row_times(ctx, belief, track, splits->row, splits->count, observed->time);
}

void spread_merge(Spread *spread, Spread part)
{
    if (part.weight == 0)
        return;
    double step = part.mean - spread->mean, share = part.weight / (spread->weight + part.weight);
    spread->squares += part.squares + step * step * share * spread->weight;
    spread->mean += step * share;
    spread->weight += part.weight;
}

double spread_sd(Spread spread)
{
    return sqrt(spread.squares / spread.weight);
}
