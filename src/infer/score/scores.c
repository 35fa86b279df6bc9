/* At a cut, an order matters only through the set of finished segments and the one under way. So orders that
 * agree in those are scored once, and all orders are a sum over the sets. */
#include "infer/score/scores.h"

#include <string.h>

#include "infer/belief/sequence.h"

enum {
    BATCH = 256,         /* orders that are compared with each other */
    JOBS_PER_THREAD = 4, /* between two reports of progress */
};

/* A batch of orders. */
typedef struct {
    const Splits *splits;
    Sequence sequence;
    size_t count, first_job;
    int *order;     /* count x segments */
    double *weight; /* count x cuts: for how many of all the orders each stands at each cut, which may be 0 */
    double *score;  /* count x cuts x SCORES */
    uint64_t *key;  /* count x cuts */
} Scoring;

static Status score_cuts(Context *ctx, const Scoring *scoring, size_t index, Arena *scratch)
{
    const Splits *splits = scoring->splits;
    const int *order = scoring->order + index * splits->segments.count;
    const double *weight = scoring->weight + index * splits->cuts;
    size_t n = splits->count, wanted = 0;
    size_t *position = TAKE(ctx, scratch, size_t, n), *cut = TAKE(ctx, scratch, size_t, splits->cuts);
    TRY(scratch->status);
    for (size_t c = 0; c < splits->cuts; c++)
        if (weight[c] > 0)
            cut[wanted++] = splits->cut[c];
    double *mean = TAKE(ctx, scratch, double, (wanted * n)),
           *variance = TAKE(ctx, scratch, double, (wanted * n));
    if (wanted == 0 || scratch->status != OK)
        return scratch->status;
    for (size_t s = 0, next = 0; s < splits->segments.count; s++)
        for (size_t i = 0; i < fold_size(&splits->segments, order[s]); i++)
            position[next++] = splits->segments.start[order[s]] + i;
    TRY(sequence_predict(ctx, &scoring->sequence, position, cut, wanted, mean, variance));
    for (size_t c = 0; c < splits->cuts; c++) {
        if (weight[c] == 0)
            continue;
        Tally tally = {0};
        for (size_t i = splits->cut[c]; i < n; i++)
            tally_add(&tally, 1, scoring->sequence.observed.at[position[i]].value - mean[i], variance[i]);
        for (int score = 0; score < SCORES; score++)
            scoring->score[(index * splits->cuts + c) * SCORES + score] = tally_score(&tally, score);
        mean += n;
        variance += n;
    }
    return OK;
}

static Status score_order(Context *ctx, void *shared, size_t job)
{
    const Scoring *scoring = shared;
    Arena scratch = {0};
    Status status = score_cuts(ctx, scoring, scoring->first_job + job, &scratch);
    arena_free(&scratch);
    return status;
}

/* Listed order `which` becomes the batch's `index`. At a cut where an earlier one has seen the same, that one
 * takes its weight. What has been seen is told by a sum of random numbers, one for each segment. */
static void add_listed(Scoring *scoring, size_t which, size_t index)
{
    const Splits *splits = scoring->splits;
    const int *order =
        memcpy(scoring->order + index * splits->segments.count,
               splits->order + which * splits->segments.count, splits->segments.count * sizeof *order);
    uint64_t finished = 0;
    for (size_t s = 0, made = 0, c = 0; c < splits->cuts; made += fold_size(&splits->segments, order[s++])) {
        Random random = random_stream(0, RANDOM_ORDERS, order[s]);
        uint64_t whole = random_bits(&random), begun = random_bits(&random);
        for (; c < splits->cuts && splits->cut[c] < made + fold_size(&splits->segments, order[s]); c++) {
            size_t same = 0;
            scoring->key[index * splits->cuts + c] = finished + begun;
            while (scoring->key[same * splits->cuts + c] != finished + begun)
                same++;
            scoring->weight[same * splits->cuts + c]++;
        }
        finished += whole;
    }
}

/* Number `which` of the pairs of a set of finished segments and a next one stands for all orders that begin
 * so. */
static void add_pair(Scoring *scoring, size_t which, size_t index)
{
    const Splits *splits = scoring->splits;
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): without segments there are no pairs */
    size_t segments = splits->segments.count, next = which % segments, size = 0;
    int *order = scoring->order + index * segments;
    size_t set = which / segments, made = 0;
    if (set >> next & 1)
        return;
    double share = 1 / (double)segments;
    for (size_t segment = 0, last = segments; segment < segments; segment++) {
        if (set >> segment & 1) {
            order[size++] = (int)segment;
            made += fold_size(&splits->segments, segment);
            share *= (double)size / (double)(segments - size);
        } else if (segment != next) {
            order[--last] = (int)segment;
        }
    }
    order[size] = (int)next;
    for (size_t c = 0; c < splits->cuts; c++)
        if (splits->cut[c] >= made && splits->cut[c] < made + fold_size(&splits->segments, next))
            scoring->weight[index * splits->cuts + c] = share;
}

static Status score_batch(Context *ctx, Scoring *scoring, Progress *progress, ScoreMoments *result)
{
    size_t most = scoring->sequence.in_parallel ? (size_t)JOBS_PER_THREAD * ctx->threads : 1;
    for (scoring->first_job = 0; scoring->first_job < scoring->count; scoring->first_job += most) {
        size_t jobs = scoring->count - scoring->first_job < most ? scoring->count - scoring->first_job : most;
        TRY(report(ctx, *progress));
        TRY(parallel_for(ctx, jobs, score_order, scoring));
        progress->done += (double)jobs;
    }
    size_t cuts = scoring->splits->cuts;
    for (size_t n = 0; n < scoring->count * cuts * SCORES; n++)
        score_moments_merge(&result[n % (cuts * SCORES)],
                            (ScoreMoments){scoring->weight[n / SCORES], scoring->score[n], 0});
    return OK;
}

static Status score_orders(Context *ctx, Scoring *scoring, const char *label, Arena *arena,
                           ScoreMoments *result)
{
    const Splits *splits = scoring->splits;
    size_t total = splits->orders ? splits->orders : splits->segments.count << splits->segments.count;
    scoring->order = TAKE(ctx, arena, int, ((size_t)BATCH * splits->segments.count));
    scoring->weight = TAKE(ctx, arena, double, (BATCH * splits->cuts));
    scoring->score = TAKE(ctx, arena, double, (BATCH * splits->cuts * SCORES));
    scoring->key = TAKE(ctx, arena, uint64_t, (BATCH * splits->cuts));
    TRY(arena->status);
    Progress progress = {.task = "evaluate", .detail = label, .total = (double)total};
    for (size_t first = 0; first < total; first += BATCH) {
        scoring->count = total - first < BATCH ? total - first : BATCH;
        memset(scoring->weight, 0, BATCH * splits->cuts * sizeof(double));
        for (size_t index = 0; index < scoring->count; index++)
            (splits->orders ? add_listed : add_pair)(scoring, first + index, index);
        TRY(score_batch(ctx, scoring, &progress, result));
    }
    return report(ctx, progress);
}

Status splits_score(Context *ctx, const Splits *splits, const Track *track, const Belief *belief,
                    Calibration calibration, const char *label, ScoreMoments *result)
{
    TRY(splits_check_size(ctx, splits));
    memset(result, 0, splits->cuts * SCORES * sizeof *result);
    Arena arena = {0};
    Observations observed;
    Scoring scoring = {.splits = splits};
    Status status = splits_observations(ctx, splits, track, belief, &arena, &observed);
    if (status == OK &&
        (status = sequence_begin(ctx, belief, observed, calibration, &scoring.sequence)) == OK)
        status = score_orders(ctx, &scoring, label, &arena, result);
    sequence_end(&scoring.sequence);
    arena_free(&arena);
    return status;
}
