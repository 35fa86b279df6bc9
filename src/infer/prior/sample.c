/* A term is an autoregression down the layers and another in time, each driven by samples of its base. */
#include "infer/prior/sample.h"

#include <stdlib.h>
#include <string.h>

/* A time between two of the sampled ones. Where there is none before or after it, the lag is infinite. */
typedef struct {
    size_t next;         /* the index of the later one */
    double since, until; /* in memories */
} Interval;

static Interval interval_of(const Kernel *kernel, Times times, double time)
{
    size_t next = 0;
    while (next < times.count && times.at[next] < time)
        next++;
    return (Interval){next, next > 0 ? kernel_lag(kernel, times.at[next - 1], time) : INFINITY,
                      next < times.count ? kernel_lag(kernel, time, times.at[next]) : INFINITY};
}

/* The share of the variance that is new after a lag. */
static double renewed(double lag)
{
    return -expm1(-2 * lag);
}

/* The weight of a sampled time in the mean of an Ornstein-Uhlenbeck bridge. */
static double bridge_weight(Interval in, size_t frame)
{
    if (frame != in.next && frame + 1 != in.next)
        return 0;
    double near = frame == in.next ? in.until : in.since, far = frame == in.next ? in.since : in.until;
    return exp(-near) * renewed(far) / renewed(near + far);
}

typedef struct {
    const Kernel *kernel;
    Draws draws;
    Times times;
    Point *nodes; /* which come first in */
    Points all;   /* the nodes, and then the other points */
    double *water, *others;
    double *state; /* a term without its amplitude: all x draws */
} Sampling;

/* state = kept state + √(1 - kept²) (a new sample of the base, times the correlation between layers) */
static Status renew(Context *ctx, const Sampling *job, const Term *term, uint64_t seed, double lag)
{
    const double *values = term_values(job->kernel, term);
    size_t copies = isfinite(values[TERM_LAYERS]) ? (size_t)job->kernel->prior->grid->n[Z] : 1;
    size_t k = job->draws.count, most = (block_columns(job->all.count) + copies - 1) / copies;
    double kept = exp(-lag), innovation_sd = sqrt(renewed(lag));
    double kept_down = exp(-1 / values[TERM_LAYERS]),
           innovation_sd_down = sqrt(renewed(1 / values[TERM_LAYERS]));
    double *block = NEW_UNSET(ctx, double, (job->all.count * copies * (most < k ? most : k)));
    Status status = block ? OK : NO_MEMORY;
    for (size_t first = 0; status == OK && first < k; first += most) {
        Draws some = {seed, job->draws.first + first, k - first < most ? k - first : most,
                      job->draws.streams + first};
        status = term->base->kind->sample(ctx, term->base, values + TERM_OWN, job->all, some, copies, block);
        for (size_t n = 0; status == OK && n < job->all.count; n++) {
            for (size_t c = 0; c < some.count; c++) {
                const double *copy = block + (n * some.count + c) * copies;
                double value = copy[0], *state = &job->state[n * k + first + c];
                for (int layer = 1; copies > 1 && layer <= job->all.at[n].layer; layer++)
                    value = kept_down * value + innovation_sd_down * copy[layer];
                *state = kept * *state + innovation_sd * value;
            }
        }
    }
    free(block);
    return status;
}

/* A base that moves is drawn at each time from the same random numbers. */
static Status add_term(Context *ctx, const Sampling *job, const Term *term, Random *first_streams)
{
    const Kernel *kernel = job->kernel;
    size_t nodes = kernel->prior->lattice->nodes, k = job->draws.count;
    bool forgets = term->forgets && isfinite(kernel_memory(kernel)), moves = term->base->kind->moves;
    memcpy(first_streams, job->draws.streams, k * sizeof *first_streams);
    for (size_t frame = 0; frame < job->times.count; frame++) {
        const double *time = &job->times.at[frame];
        for (size_t n = 0; n < nodes; n++)
            job->nodes[n].time = *time;
        if (moves)
            memcpy(job->draws.streams, first_streams, k * sizeof *first_streams);
        if (frame == 0 || forgets || moves)
            TRY(renew(ctx, job, term, job->draws.seed + frame,
                      frame > 0 && forgets ? kernel_lag(kernel, time[-1], *time) : INFINITY));
        for (size_t n = 0; n < job->all.count; n++) {
            Point point = job->all.at[n];
            double weight = 1,
                   *sum = n < nodes ? job->water + (frame * nodes + n) * k : job->others + (n - nodes) * k;
            if (n >= nodes)
                weight =
                    forgets ? bridge_weight(interval_of(kernel, job->times, point.time), frame) : frame == 0;
            weight *= term_amplitude(kernel, term, &point);
            for (size_t c = 0; c < k; c++)
                sum[c] += weight * job->state[n * k + c];
        }
    }
    return OK;
}

Status kernel_sample(Context *ctx, const Kernel *kernel, Draws draws, Times times, Points points,
                     double *water, double *others)
{
    Prior *prior = kernel->prior;
    TRY(prior_prepare(ctx, prior, (Points){0}, &(Points){0}));
    memset(water, 0, times.count * prior->lattice->nodes * draws.count * sizeof *water);
    memset(others, 0, points.count * draws.count * sizeof *others);
    Arena scratch = {0};
    Random *streams = TAKE(ctx, &scratch, Random, draws.count);
    Points all = points_of_nodes(ctx, prior->lattice, times.at[0], points, &scratch);
    Sampling job = {kernel, draws, times,  (Point *)all.at,
                    all,    water, others, TAKE(ctx, &scratch, double, (all.count * draws.count))};
    Status status = scratch.status;
    for (const Term *term = prior->term; status == OK && term < prior->term + prior->terms; term++)
        status = term_is_used(kernel, term) ? add_term(ctx, &job, term, streams) : OK;
    arena_free(&scratch);
    return status;
}

/* Bridges over different intervals are independent. Within one, the covariance of two times is multiplied by
 * what is new at the earlier since the start, and at the end since the later, over what is new in all. */
static Status scale_to_bridges(Context *ctx, Kernel *forgetting, Times times, Points points, Interval *in,
                               double *matrix)
{
    const Prior *prior = forgetting->prior;
    for (const Term *term = prior->term; term < prior->term + prior->terms; term++)
        if (!term->forgets || isinf(kernel_memory(forgetting)))
            forgetting->value[term->first + TERM_WEIGHT] = 0;
    TRY(kernel_among(ctx, forgetting, points, matrix));
    for (size_t i = 0; isfinite(kernel_memory(forgetting)) && i < points.count; i++) {
        in[i] = interval_of(forgetting, times, points.at[i].time);
        double whole = renewed(in[i].since + in[i].until);
        for (size_t j = 0; j <= i; j++)
            matrix[i * points.count + j] *= in[i].next != in[j].next
                                                ? 0
                                                : renewed(fmin(in[i].since, in[j].since)) *
                                                      renewed(fmin(in[i].until, in[j].until)) / whole;
    }
    return OK;
}

Status kernel_unsampled(Context *ctx, const Kernel *kernel, Times times, Points points, double *matrix)
{
    Arena scratch = {0};
    Kernel forgetting;
    Interval *in = TAKE(ctx, &scratch, Interval, points.count);
    Status status = kernel_copy(ctx, kernel, &scratch, &forgetting);
    if (status == OK)
        status = scale_to_bridges(ctx, &forgetting, times, points, in, matrix);
    arena_free(&scratch);
    return status;
}
