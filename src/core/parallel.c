#include "core/parallel.h"

#include <cblas.h>
#include <omp.h>
#include <stdatomic.h>

typedef struct {
    Context *ctx;
    Job job;
    void *shared;
    size_t count;
    atomic_size_t next;
    atomic_int status;
} Queue;

static void drain(Queue *queue)
{
    for (size_t index; queue->status == OK && (index = queue->next++) < queue->count;) {
        Status status = check_interrupt(queue->ctx);
        if (status == OK)
            status = queue->job(queue->ctx, queue->shared, index);
        if (status != OK)
            queue->status = status;
    }
}

/* Offers the queue to idle threads while this one works on it too. */
static void share(Queue *queue)
{
#pragma omp taskgroup
    {
        for (size_t other = 1; other < queue->count && other < (size_t)queue->ctx->threads; other++) {
#pragma omp task
            drain(queue);
        }
        drain(queue);
    }
}

Status parallel_for(Context *ctx, size_t count, Job job, void *shared)
{
    Queue queue = {.ctx = ctx, .job = job, .shared = shared, .count = count};
    if (count < 2 || ctx->threads < 2) {
        drain(&queue);
    } else if (omp_get_level() > 0) {
        share(&queue);
    } else {
#pragma omp parallel num_threads(ctx->threads)
#pragma omp single nowait
        share(&queue);
    }
    return (Status)queue.status;
}

typedef struct {
    SpanJob job;
    void *shared;
    size_t total, pieces;
} Spans;

static Status run_span(Context *ctx, void *shared, size_t index)
{
    const Spans *spans = shared;
    size_t first = spans->total * index / spans->pieces, end = spans->total * (index + 1) / spans->pieces;
    return spans->job(ctx, spans->shared, (Span){first, end - first});
}

Status parallel_spans(Context *ctx, size_t total, size_t most, SpanJob job, void *shared)
{
    Spans spans = {job, shared, total, (total + most - 1) / most};
    return parallel_for(ctx, spans.pieces, run_span, &spans);
}

void parallel_prepare(void)
{
    openblas_set_num_threads(1);
}
