#include "infer/score/splits.h"

#include <stdio.h>

enum { MOST_SEGMENTS = 30 };

/* Floating-point operations: what is worth a warning, and what is refused for all orders. */
#define LONG_WORK 2e13
#define TOO_LONG_SUM 1e14

static bool in_water_for_all(const Sample *sample, Belief *const *beliefs, size_t count)
{
    size_t cell;
    for (size_t n = 1; n < count; n++)
        if (belief_prior(beliefs[n])->grid != belief_prior(beliefs[0])->grid &&
            !sample_cell(sample, belief_prior(beliefs[n])->grid, &cell))
            return false;
    return true;
}

/* Takes the gross errors out of a list of rows. */
static Status drop_gross_errors(Context *ctx, const Track *track, size_t *rows, size_t *count, Arena *arena)
{
    Sample *samples = TAKE(ctx, arena, Sample, *count);
    Verdict *verdicts = TAKE(ctx, arena, Verdict, *count);
    Rejected *rejected = TAKE(ctx, arena, Rejected, *count);
    TRY(arena->status);
    for (size_t n = 0; n < *count; n++)
        samples[n] = track->samples[rows[n]];
    TRY(samples_screen(ctx, samples, *count, verdicts));
    size_t kept = 0, wild = 0;
    for (size_t n = 0; n < *count; n++) {
        if (verdicts[n] == SOUND)
            rows[kept++] = rows[n];
        else
            rejected[wild++] = (Rejected){rows[n], samples[n], verdicts[n]};
    }
    rejected_warn(ctx, rejected, wild, track->count, "they are not scored");
    *count = kept;
    return OK;
}

Status splits_init(Context *ctx, Splits *splits, const Track *track, Belief *const *beliefs, size_t count,
                   bool screened, const double *fractions, size_t cuts, Arena *arena)
{
    Placement placed;
    *splits = (Splits){.cuts = cuts, .cut = TAKE(ctx, arena, size_t, cuts)};
    TRY(track_place(ctx, track, belief_prior(beliefs[0])->grid, arena, &placed));
    for (size_t n = 0; n < placed.count; n++)
        if (in_water_for_all(&track->samples[placed.row[n]], beliefs, count))
            placed.row[splits->count++] = placed.row[n];
    if (splits->count == 0)
        return fail(ctx, BAD_INPUT, "the track has no samples%s",
                    track->count ? " in water for every model" : "");
    if (splits->count < placed.count)
        warning(ctx, "%zu of %zu samples are not in water for every model, and are left out for all",
                placed.count - splits->count, placed.count);
    if (screened)
        TRY(drop_gross_errors(ctx, track, placed.row, &splits->count, arena));
    /* The 1e-9 keeps a half from rounding down, and one observation at least is left to predict. */
    double n = (double)splits->count;
    for (size_t cut = 0; cut < cuts; cut++)
        splits->cut[cut] = (size_t)fmin(floor(fractions[cut] * n + 0.5 + 1e-9), n - 1);
    int *segment = TAKE(ctx, arena, int, track->count);
    TRY(arena->status);
    for (const size_t *row = placed.row; row < placed.row + splits->count; row++)
        segment[*row] = track->samples[*row].segment;
    return folds_init(ctx, &splits->segments, segment, track->count, (size_t)track->segments, arena);
}

void splits_shuffle(Splits *splits, uint64_t seed)
{
    int segments = (int)splits->segments.count;
    for (size_t index = 0; index < splits->orders; index++) {
        Random random = random_stream(seed, RANDOM_ORDERS, index);
        int *order = splits->order + index * segments;
        for (int segment = 0; segment < segments; segment++) {
            size_t other = random_below(&random, (size_t)segment + 1);
            order[segment] = order[other];
            order[other] = segment;
        }
    }
}

Status splits_check_size(Context *ctx, const Splits *splits)
{
    int segments = (int)splits->segments.count;
    double n = (double)splits->count, cube = n * n * n;
    double each_set = fmin(segments, (double)splits->cuts) * (cube / 10 + 1e6);
    if (!splits->orders &&
        (segments > MOST_SEGMENTS || (segments > 9 && ldexp(each_set, segments) > TOO_LONG_SUM)))
        return fail(ctx, BAD_INPUT,
                    "all orders of %d segments are too long a sum; give a count, as in orders = 500, or make "
                    "fewer segments with track:split{count = 9}",
                    segments);
    char subject[64];
    snprintf(subject, sizeof subject, "%zu observations", splits->count);
    double copies = splits->orders ? fmin(ctx->threads, (double)splits->orders) : ctx->threads;
    TRY(memory_require(ctx, (1 + copies) * n * n * sizeof(double), subject,
                       "track:bin(grid) leaves one for each visit to a cell"));
    if ((splits->orders ? (double)splits->orders * cube / 3 : ldexp(each_set, segments)) > LONG_WORK)
        warning(ctx, "%s in so many orders will take long; track:bin(grid) or fewer orders would be quicker",
                subject);
    return OK;
}

Status splits_observations(Context *ctx, const Splits *splits, const Track *track, const Belief *belief,
                           Arena *arena, Observations *observed)
{
    const Grid *grid = belief_prior(belief)->grid;
    bool *pinned = TAKE(ctx, arena, bool, grid->cells);
    Placement placed = {splits->count, splits->segments.member, TAKE(ctx, arena, size_t, splits->count)};
    TRY(arena->status);
    for (size_t n = 0; n < placed.count; n++)
        sample_cell(&track->samples[placed.row[n]], grid, &placed.cell[n]);
    TRY(track_observations(ctx, belief, track, placed, splits->noise, arena, observed));
    for (size_t n = 0; n < placed.count; n++) {
        if (observed->at[n].noise > 0 || (isfinite(belief_memory(belief)) && !isnan(observed->at[n].at.time)))
            continue;
        if (pinned[placed.cell[n]])
            return fail(ctx, BAD_INPUT, "the track visits a cell twice, so it needs a noise above 0");
        pinned[placed.cell[n]] = true;
    }
    return OK;
}

void score_moments_merge(ScoreMoments *moments, ScoreMoments part)
{
    if (part.weight == 0)
        return;
    double step = part.mean - moments->mean, share = part.weight / (moments->weight + part.weight);
    moments->squares += part.squares + step * step * share * moments->weight;
    moments->mean += step * share;
    moments->weight += part.weight;
}

double score_moments_sd(ScoreMoments moments)
{
    return sqrt(moments.squares / moments.weight);
}
