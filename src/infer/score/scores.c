/* With the observations' covariance in their order as L Lᵀ, and w = L⁻¹ d, the first c of them leave
 * observation i the error d_i - Σ_{j<c} L_ij w_j and the variance Σ_ii - Σ_{j<c} L_ij². So one factor serves
 * every cut. The columns of the belief's linear terms go through the same steps as d.
 *
 * At a cut an order matters only through the set of finished segments and the one under way. All orders are
 * therefore a sum over the sets, each reached from a smaller one by a Schur complement. */
#include "infer/score/scores.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/parallel.h"
#include "infer/belief/method.h"
#include "infer/score/recalibration.h"

enum {
    JOBS_PER_THREAD = 8,  /* between two reports of progress */
    SEGMENTS_PER_JOB = 4, /* a job of all orders takes every subset of the last few */
};

/* The observations that are still to come, given those that have been made. */
typedef struct {
    size_t count;
    double *covariance; /* count x count, by rows; the lower triangle is used */
    double *residual;   /* count x columns: the errors, and what is left of the linear terms */
    size_t *index;      /* of each among all the observations */
    Evidence evidence;
    uint32_t finished; /* the segments that are gone, as bits; the others keep their order */
} Remainder;

/* The leading columns of L for a remainder in some order. */
typedef struct {
    const Remainder *from;
    size_t *row; /* in the remainder, of each position */
    size_t lead;
    double *l; /* count x lead, by rows */
    double *w; /* lead x columns */
} Elimination;

typedef struct {
    const Splits *splits;
    const Belief *belief;
    size_t columns;
    Observations observed;
    double *given; /* [m X |z|²] of each */
    Sites sites;   /* of the belief's own observations and then these, if it learns its weights */
    Remainder whole;
    size_t first_job;
    Spread *spreads; /* cuts x SCORES for each job that is under way */
} Scoring;

static double entry(const Remainder *remainder, size_t a, size_t b)
{
    return remainder->covariance[a > b ? a * remainder->count + b : b * remainder->count + a];
}

/* Fills in l and w, once the rows and the lead are set. */
static Status eliminate(Context *ctx, Elimination *step, Arena *arena)
{
    size_t count = step->from->count, lead = step->lead, k = evidence_columns(&step->from->evidence);
    step->l = TAKE(ctx, arena, double, (count * lead));
    step->w = TAKE(ctx, arena, double, (lead * k));
    TRY(arena->status);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < lead && j <= i; j++)
            step->l[i * lead + j] = entry(step->from, step->row[i], step->row[j]);
    TRY(factor_observations(ctx, step->l, (int)count, (int)lead));
    for (size_t j = 0; j < lead; j++)
        memcpy(step->w + j * k, step->from->residual + step->row[j] * k, k * sizeof(double));
    if (lead > 0)
        cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, (int)lead, (int)k, 1,
                    step->l, (int)lead, step->w, (int)k);
    return OK;
}

/* Where a step stands after its first `used` positions. Arrays are by position. */
typedef struct {
    size_t used;
    double *residual, *variance;
    Evidence evidence;
} Standing;

static Status begin_standing(Context *ctx, const Elimination *step, Arena *arena, Standing *standing)
{
    size_t count = step->from->count, k = evidence_columns(&step->from->evidence);
    *standing = (Standing){.residual = TAKE(ctx, arena, double, (count * k)),
                           .variance = TAKE(ctx, arena, double, count)};
    TRY(evidence_copy(ctx, &step->from->evidence, arena, &standing->evidence));
    for (size_t i = 0; i < count; i++) {
        memcpy(standing->residual + i * k, step->from->residual + step->row[i] * k, k * sizeof(double));
        standing->variance[i] = entry(step->from, step->row[i], step->row[i]);
    }
    return OK;
}

static void advance(const Scoring *scoring, const Elimination *step, size_t known, Standing *standing)
{
    size_t count = step->from->count, used = standing->used;
    int k = (int)scoring->columns, more = (int)(known - used);
    const double *w = step->w + used * k;
    if (more == 0)
        return;
    for (size_t j = used; j < known; j++) {
        size_t n = step->from->index[step->row[j]];
        evidence_count(&standing->evidence, scoring->observed.value[n],
                       scoring->given + n * (2 + standing->evidence.covariates));
    }
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, k, k, more, 1, w, k, w, k, 1,
                standing->evidence.gram, k);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)(count - known), k, more, -1,
                step->l + known * step->lead + used, (int)step->lead, w, k, 1, standing->residual + known * k,
                k);
    for (size_t i = known; i < count; i++) {
        const double *l = step->l + i * step->lead + used;
        standing->variance[i] -= cblas_ddot(more, l, 1, l, 1);
    }
    standing->used = known;
}

/* Scores the predictions of all the positions that are not used. */
static Status tally_rest(Context *ctx, const Scoring *scoring, const Standing *standing, size_t count,
                         Tally *tally)
{
    size_t k = scoring->columns, rest = count - standing->used;
    const double *residual = standing->residual + standing->used * k;
    Arena arena = {0};
    Terms terms;
    double *error = TAKE(ctx, &arena, double, rest), *trend = TAKE(ctx, &arena, double, (rest * k));
    Status status = terms_init(ctx, &standing->evidence, &arena, &terms);
    if (status == OK &&
        (status = terms_learn(ctx, &standing->evidence, scoring->belief->calibration, &terms)) == OK) {
        double scale = scoring->belief->calibration == UNCALIBRATED ? 1 : terms.sizes.scale;
        cblas_dcopy((int)rest, residual, (int)k, error, 1);
        terms_apply(&terms, residual, rest, k, -1, error, trend);
        for (size_t i = 0; i < rest; i++) {
            const double *t = trend + i * terms.count;
            double variance =
                standing->variance[standing->used + i] + cblas_ddot((int)terms.count, t, 1, t, 1);
            tally_add(tally, 1, error[i], scale * variance);
        }
    }
    arena_free(&arena);
    return status;
}

/* The same where the weights change with the observations, so that the factor of the step does not serve. */
static Status tally_rest_anew(Context *ctx, const Scoring *scoring, const Elimination *step, size_t used,
                              Tally *tally)
{
    size_t rest = step->from->count - used, *unseen = NEW(ctx, size_t, rest);
    if (!unseen)
        return NO_MEMORY;
    for (size_t i = 0; i < rest; i++)
        unseen[i] = scoring->belief->history.count + step->from->index[step->row[used + i]];
    Status status =
        tally_recalibrated(ctx, scoring->belief->background, &scoring->sites, unseen, rest, tally);
    free(unseen);
    return status;
}

/* Adds the scores of the cuts that fall among the first `reach` positions of the step. */
static Status score_cuts(Context *ctx, const Scoring *scoring, const Elimination *step, size_t reach,
                         double weight, Spread *spreads)
{
    const Splits *splits = scoring->splits;
    size_t count = step->from->count, made = splits->count - count;
    Arena arena = {0};
    Standing standing;
    Status status = begin_standing(ctx, step, &arena, &standing);
    for (size_t cut = 0; status == OK && cut < splits->cuts && splits->cut[cut] < made + reach; cut++) {
        if (splits->cut[cut] < made)
            continue;
        Tally tally = {0};
        advance(scoring, step, splits->cut[cut] - made, &standing);
        status = scoring->sites.sigma ? tally_rest_anew(ctx, scoring, step, standing.used, &tally)
                                      : tally_rest(ctx, scoring, &standing, count, &tally);
        for (int score = 0; status == OK && score < SCORES; score++)
            spread_merge(&spreads[cut * SCORES + score], (Spread){weight, tally_score(&tally, score), 0});
    }
    arena_free(&arena);
    return status;
}

static Status score_order(Context *ctx, const Scoring *scoring, size_t index, Spread *spreads)
{
    const Splits *splits = scoring->splits;
    const int *order = splits->order + index * splits->segments;
    Arena arena = {0};
    Elimination step = {.from = &scoring->whole,
                        .row = TAKE(ctx, &arena, size_t, splits->count),
                        .lead = splits->cut[splits->cuts - 1]};
    Status status = arena.status;
    for (size_t n = 0, position = 0; status == OK && n < (size_t)splits->segments; n++)
        for (size_t row = splits->start[order[n]]; row < splits->start[order[n] + 1]; row++)
            step.row[position++] = row;
    if (status == OK && (status = eliminate(ctx, &step, &arena)) == OK)
        status = score_cuts(ctx, scoring, &step, splits->count, 1, spreads);
    arena_free(&arena);
    return status;
}

/* All orders. */

/* Eliminates a set of segments from a remainder. */
static Status take_segments(Context *ctx, const Splits *splits, const Remainder *from, uint32_t set,
                            Arena *arena, Elimination *step)
{
    *step = (Elimination){.from = from, .row = TAKE(ctx, arena, size_t, from->count)};
    TRY(arena->status);
    for (int segment = 0; segment < splits->segments; segment++)
        step->lead += set >> segment & 1 ? splits->start[segment + 1] - splits->start[segment] : 0;
    size_t row = 0, taken = 0, left = step->lead;
    for (int segment = 0; segment < splits->segments; segment++)
        for (size_t n = splits->start[segment];
             !(from->finished >> segment & 1) && n < splits->start[segment + 1]; n++)
            step->row[set >> segment & 1 ? taken++ : left++] = row++;
    return eliminate(ctx, step, arena);
}

static Status remainder_after(Context *ctx, const Scoring *scoring, const Elimination *step, uint32_t set,
                              Arena *arena, Remainder *rest)
{
    size_t lead = step->lead, count = step->from->count - lead;
    const size_t *row = step->row + lead;
    const double *l = step->l + lead * lead;
    Standing standing;
    TRY(begin_standing(ctx, step, arena, &standing));
    advance(scoring, step, lead, &standing);
    *rest = (Remainder){count,
                        TAKE(ctx, arena, double, (count * count)),
                        standing.residual + lead * scoring->columns,
                        TAKE(ctx, arena, size_t, count),
                        standing.evidence,
                        step->from->finished | set};
    TRY(arena->status);
    for (size_t i = 0; i < count; i++) {
        rest->index[i] = step->from->index[row[i]];
        for (size_t j = 0; j <= i; j++)
            rest->covariance[i * count + j] = entry(step->from, row[i], row[j]);
    }
    if (count > 0 && lead > 0)
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, (int)count, (int)lead, -1, l, (int)lead, 1,
                    rest->covariance, (int)count);
    return OK;
}

/* The share of all orders that begin with a given set, in any order, and then a given segment. */
static double share_of_orders(int segments, uint32_t set)
{
    int size = __builtin_popcount(set);
    double share = 1.0 / segments;
    for (int n = 1; n <= size; n++)
        share *= (double)n / (segments - n);
    return share;
}

static Status score_sets(Context *ctx, const Scoring *scoring, const Remainder *from, int first_free,
                         Spread *spreads);

/* Goes on from the remainder that a step leaves. */
static Status descend(Context *ctx, const Scoring *scoring, const Elimination *step, uint32_t set,
                      int first_free, Arena *arena, Spread *spreads)
{
    Remainder rest;
    TRY(remainder_after(ctx, scoring, step, set, arena, &rest));
    return score_sets(ctx, scoring, &rest, first_free, spreads);
}

/* Scores each segment as the next one, for this set of finished segments and for every set that adds some
 * from `first_free` on. */
static Status score_sets(Context *ctx, const Scoring *scoring, const Remainder *from, int first_free,
                         Spread *spreads)
{
    const Splits *splits = scoring->splits;
    Status status = OK;
    for (int segment = 0; status == OK && segment < splits->segments; segment++) {
        uint32_t next = 1U << segment;
        if (from->finished & next)
            continue;
        Arena arena = {0};
        Elimination step;
        if ((status = take_segments(ctx, splits, from, next, &arena, &step)) == OK)
            status = score_cuts(ctx, scoring, &step, step.lead,
                                share_of_orders(splits->segments, from->finished), spreads);
        if (status == OK && segment >= first_free)
            status = descend(ctx, scoring, &step, next, segment + 1, &arena, spreads);
        arena_free(&arena);
    }
    return status;
}

static int fixed_segments(const Splits *splits)
{
    return splits->segments > SEGMENTS_PER_JOB ? splits->segments - SEGMENTS_PER_JOB : 0;
}

/* Every set that has just these among the fixed segments. */
static Status score_family(Context *ctx, const Scoring *scoring, uint32_t set, Spread *spreads)
{
    Arena arena = {0};
    Elimination step;
    Status status = take_segments(ctx, scoring->splits, &scoring->whole, set, &arena, &step);
    if (status == OK)
        status = descend(ctx, scoring, &step, set, fixed_segments(scoring->splits), &arena, spreads);
    arena_free(&arena);
    return status;
}

/* The whole job. */

static Status run_job(Context *ctx, void *shared, size_t index)
{
    const Scoring *scoring = shared;
    size_t size = scoring->splits->cuts * SCORES, job = scoring->first_job + index;
    Spread *spreads = scoring->spreads + index * size;
    memset(spreads, 0, size * sizeof *spreads);
    return scoring->splits->orders ? score_order(ctx, scoring, job, spreads)
                                   : score_family(ctx, scoring, (uint32_t)job, spreads);
}

static Status set_whole(Context *ctx, Scoring *scoring, const Track *track, Arena *arena)
{
    const Belief *belief = scoring->belief;
    size_t count = scoring->splits->count, k = scoring->columns = evidence_columns(&belief->evidence);
    size_t width = 2 + belief->evidence.covariates;
    Observations *observed = &scoring->observed;
    Remainder *whole = &scoring->whole;
    scoring->given = TAKE(ctx, arena, double, (count * width));
    *whole = (Remainder){count,
                         TAKE(ctx, arena, double, (count * count)),
                         TAKE(ctx, arena, double, (count * k)),
                         TAKE(ctx, arena, size_t, count),
                         belief->evidence,
                         0};
    TRY(splits_observations(ctx, scoring->splits, track, belief, arena, observed));
    TRY(belief->method->joint(ctx, belief, *observed, whole->residual, whole->covariance));
    for (size_t n = 0; n < count; n++) {
        whole->index[n] = n;
        whole->residual[n * k] = observed->value[n] - whole->residual[n * k];
        whole->covariance[n * count + n] += observed->noise[n] * observed->noise[n];
        belief_given(belief, belief->lattice->node[observed->cell[n]], observed->time[n],
                     scoring->given + n * width);
    }
    if (!belief_learns_weights(belief))
        return OK;
    return sites_extend(ctx, belief->background, dense_sites(belief), *observed, arena, &scoring->sites);
}

Status splits_score(Context *ctx, const Splits *splits, const Track *track, Belief *given,
                    Calibration calibration, const char *label, Spread *result)
{
    TRY(splits_check_size(ctx, splits));
    Belief *belief = belief_observe(ctx, given, (Measurements){0}, calibration);
    if (!belief)
        return ctx->status;
    size_t jobs = splits->orders ? splits->orders : (size_t)1 << fixed_segments(splits);
    size_t size = splits->cuts * SCORES, most = (size_t)JOBS_PER_THREAD * ctx->threads;
    Arena arena = {0};
    Scoring scoring = {
        .splits = splits, .belief = belief, .spreads = TAKE(ctx, &arena, Spread, (most * size))};
    Progress progress = {.task = "evaluate", .detail = label, .total = (double)jobs};
    Status status = report(ctx, progress);
    if (status == OK)
        status = set_whole(ctx, &scoring, track, &arena);
    memset(result, 0, size * sizeof *result);
    for (; status == OK && scoring.first_job < jobs; scoring.first_job += most) {
        size_t count = jobs - scoring.first_job < most ? jobs - scoring.first_job : most;
        if ((status = parallel_for(ctx, count, run_job, &scoring)) != OK)
            break;
        for (size_t n = 0; n < count * size; n++)
            spread_merge(&result[n % size], scoring.spreads[n]);
        progress.done += (double)count;
        status = report(ctx, progress);
    }
    arena_free(&arena);
    belief_free(belief);
    return status;
}
