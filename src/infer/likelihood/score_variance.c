/* How much the gradient varies between runs of frames. Under the model that variance is the information;
 * in real data, with stormy hours and calm ones, it is several times larger. */
#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "infer/likelihood/likelihood.h"
#include "infer/likelihood/method.h"

enum { RUNS = 4 };

/* Adds the terms of those of the group's replicates whose frames lie in a run, and counts their values. */
static Status add_run(Context *ctx, Likelihood *likelihood, const Group *group, size_t first_frame,
                      size_t end_frame, double *values)
{
    size_t first = 0, end = 0;
    for (size_t replicate = 0; replicate < group->replicates; replicate++) {
        first += group->frame[replicate] < first_frame;
        end += group->frame[replicate] < end_frame;
    }
    if (first == end)
        return OK;
    TRY(likelihood_turn_to(ctx, likelihood, group));
    Group part = {group->count, end - first, group->cell, group->frame + first, .relative = group->relative};
    if (!(part.values = NEW(ctx, double, (part.count * part.replicates))))
        return NO_MEMORY;
    for (size_t n = 0; n < part.count; n++) {
        double trend = data_trend(likelihood->data, group->cell[n], likelihood->beta);
        for (size_t replicate = first; replicate < end; replicate++)
            part.values[n * part.replicates + replicate - first] =
                group->values[n * group->replicates + replicate] - trend;
    }
    likelihood->group = &part; /* which has the group's factor */
    Status status = likelihood->method->add(ctx, likelihood, part.values, part.replicates);
    likelihood->group = status == OK ? group : NULL;
    *values += (double)(part.count * part.replicates);
    free(part.values);
    return status;
}

static Status score_run(Context *ctx, Likelihood *likelihood, size_t run, double *score, double *share)
{
    const Data *data = likelihood->data;
    size_t frames = 0;
    for (const Group *group = data->group; group < data->group + data->groups; group++)
        if (frames <= group->frame[group->replicates - 1])
            frames = group->frame[group->replicates - 1] + 1;
    likelihood_clear_sums(likelihood, true);
    for (const Group *group = data->group; group < data->group + data->groups; group++)
        TRY(add_run(ctx, likelihood, group, frames * run / RUNS, frames * (run + 1) / RUNS, share));
    *share /= (double)data->values;
    return likelihood_gradient(ctx, likelihood, score);
}

/* Run k has the share w of the values and the gradient g_k. With g = Σ g_k, the variance of g is estimated
 * without bias by Σ (g_k - w g)(g_k - w g)ᵀ / (1 - Σ w²). */
Status likelihood_score_variance(Context *ctx, Likelihood *likelihood, const double *theta,
                                 double *score_variance)
{
    int size = (int)family_parameters(&likelihood->family);
    double shares[RUNS] = {0}, *scores = NEW(ctx, double, (RUNS + 1) * (size_t)size);
    if (!scores)
        return NO_MEMORY;
    double *total = scores + (size_t)RUNS * size;
    Status status = likelihood_move_to(ctx, likelihood, theta);
    for (size_t run = 0; status == OK && run < RUNS; run++) {
        status = score_run(ctx, likelihood, run, scores + run * size, &shares[run]);
        cblas_daxpy(size, 1, scores + run * size, 1, total, 1);
    }
    double freedom = 1 - cblas_ddot(RUNS, shares, 1, shares, 1);
    cblas_dger(CblasRowMajor, RUNS, size, -1, shares, 1, total, 1, scores, size);
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, size, size, RUNS, freedom > 0 ? 1 / freedom : 0,
                scores, size, scores, size, 0, score_variance, size);
    free(scores);
    return status;
}
