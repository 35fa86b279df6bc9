/* Where nothing is learnt, one factor serves every cut. With the observations' covariance in their order as L
 * Lᵀ, and w = L⁻¹ d, the first c leave observation i the error d_i - Σ_{j<c} L_ij w_j and the variance C_ii -
 * Σ_{j<c} L_ij². The covariates go through the same steps as d. */
#include "infer/belief/sequence.h"

#include <cblas.h>
#include <string.h>

#include "infer/belief/kriging.h"
#include "infer/belief/state.h"
#include "infer/belief/superobservations.h"

static Status find_joint(Context *ctx, Sequence *sequence)
{
    const Solution *solution = sequence->belief->solution;
    size_t n = sequence->observed.count, k = 1 + solution->beta.count;
    Points points = observations_points(ctx, sequence->observed, &sequence->arena);
    sequence->rows = TAKE(ctx, &sequence->arena, double, (n * k));
    sequence->covariance = TAKE(ctx, &sequence->arena, double, (n * n));
    TRY(sequence->arena.status);
    TRY(solution->solver->joint(ctx, solution, points, sequence->rows, sequence->covariance));
    for (size_t i = 0; i < n; i++) {
        sequence->rows[i * k] = sequence->observed.at[i].value - sequence->rows[i * k];
        sequence->covariance[i * n + i] += belief_noise_of(sequence->belief, &sequence->observed.at[i]);
    }
    return OK;
}

Status sequence_begin(Context *ctx, const Belief *belief, Observations observed, Calibration calibration,
                      Sequence *sequence)
{
    *sequence = (Sequence){.observed = observed, .in_parallel = true};
    if (!(sequence->belief = belief_observe(ctx, belief, (Observations){0}, calibration)))
        return ctx->status;
    if (sequence->belief->solution->calibration == UNCALIBRATED)
        return find_joint(ctx, sequence);
    Observations all;
    TRY(observations_join(ctx, sequence->belief->solution->history, observed, &sequence->arena, &all));
    Points points = observations_points(ctx, all, &sequence->arena);
    TRY(sequence->arena.status);
    sequence->in_parallel = all.count <= MOST_OBSERVATIONS;
    return sequence->in_parallel ? prior_prepare(ctx, sequence->belief->solution->prior, points, &points)
                                 : OK;
}

void sequence_end(Sequence *sequence)
{
    belief_free(sequence->belief);
    arena_free(&sequence->arena);
}

/* One order, and where its results go. */
typedef struct {
    const size_t *order, *cut;
    size_t cuts;
    double *mean, *variance;
} Cuts;

static Status condition_at_each(Context *ctx, const Sequence *sequence, Cuts job, Arena *scratch)
{
    size_t n = sequence->observed.count;
    Observations ordered = {n, TAKE(ctx, scratch, Observation, n)};
    for (size_t i = 0; ordered.at && i < n; i++)
        ordered.at[i] = sequence->observed.at[job.order[i]];
    Points points = observations_points(ctx, ordered, scratch);
    Status status = scratch->status;
    for (size_t c = 0; status == OK && c < job.cuts; c++, job.mean += n, job.variance += n) {
        size_t cut = job.cut[c];
        Belief *after = belief_observe(ctx, sequence->belief, (Observations){cut, ordered.at},
                                       sequence->belief->solution->calibration);
        status = after ? belief_predict(ctx, after, points_span(points, (Span){cut, n - cut}), job.mean + cut,
                                        job.variance + cut)
                       : ctx->status;
        for (size_t i = cut; status == OK && i < n; i++)
            job.variance[i] += belief_noise_of(after, &ordered.at[i]);
        belief_free(after);
    }
    return status;
}

static Status eliminate(Context *ctx, const Sequence *sequence, Cuts job, Arena *scratch)
{
    const Solution *solution = sequence->belief->solution;
    size_t n = sequence->observed.count, lead = job.cut[job.cuts - 1], p = solution->beta.count, k = 1 + p;
    double *l = TAKE(ctx, scratch, double, (n * lead)), *left = TAKE(ctx, scratch, double, n);
    double *rows = TAKE(ctx, scratch, double, (n * k)), *trend = TAKE(ctx, scratch, double, (n * p));
    Coefficients beta;
    TRY(coefficients_init(ctx, solution->prior, solution->beta.gram, scratch, &beta));
    for (size_t i = 0; i < n; i++) {
        size_t a = job.order[i];
        for (size_t j = 0; j < lead && j <= i; j++)
            l[i * lead + j] =
                sequence->covariance[a > job.order[j] ? a * n + job.order[j] : job.order[j] * n + a];
        left[i] = sequence->covariance[a * n + a];
        memcpy(rows + i * k, sequence->rows + a * k, k * sizeof *rows);
    }
    TRY(factor_observations(ctx, l, (int)n, (int)lead));
    for (size_t c = 0, used = 0; c < job.cuts; used = job.cut[c++], job.mean += n, job.variance += n) {
        size_t cut = job.cut[c];
        int more = (int)(cut - used), stride = (int)lead, width = (int)k;
        double *w = rows + used * k;
        if (more > 0) {
            cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, more, width, 1,
                        l + used * lead + used, stride, w, width);
            cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, width, width, more, 1, w, width, w, width, 1,
                        beta.gram, width);
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)(n - cut), width, more, -1,
                        l + cut * lead + used, stride, w, width, 1, rows + cut * k, width);
        }
        TRY(coefficients_solve(ctx, &beta));
        coefficients_apply(&beta, rows + cut * k, n - cut, -1, job.mean + cut, trend + cut * p);
        for (size_t i = cut; i < n; i++) {
            left[i] -= cblas_ddot(more, l + i * lead + used, 1, l + i * lead + used, 1);
            job.mean[i] =
                belief_clamp(sequence->belief, sequence->observed.at[job.order[i]].value - job.mean[i]);
            job.variance[i] = left[i] + cblas_ddot((int)p, trend + i * p, 1, trend + i * p, 1);
        }
    }
    return OK;
}

// NOLINTBEGIN(readability-non-const-parameter): the job writes to them
Status sequence_predict(Context *ctx, const Sequence *sequence, const size_t *order, const size_t *cut,
                        size_t cuts, double *mean, double *variance)
{
    Arena scratch = {0};
    Status status = (sequence->covariance ? eliminate : condition_at_each)(
        ctx, sequence, (Cuts){order, cut, cuts, mean, variance}, &scratch);
    arena_free(&scratch);
    return status;
}
// NOLINTEND(readability-non-const-parameter)
