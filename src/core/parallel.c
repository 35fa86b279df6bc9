/* A pool of threads that sleep when there is no work. OpenMP's would not do: only the environment can stop
 * them from spinning, and it ends the process when the system refuses a thread. */
#include "core/parallel.h"

#include <fenv.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>

/* How long a thread looks for a change before it sleeps. Sleeping and waking cost about as much. */
#define PATIENCE_SECONDS 40e-6

/* The jobs of one parallel_for, on the stack of the thread that called it: its owner. */
typedef struct Queue {
    Context *ctx;
    Job job;
    void *shared;
    size_t count;
    atomic_size_t next;
    atomic_int status;

    fenv_t arithmetic;          /* the owner's floating-point modes */
    const struct Queue *parent; /* the queue of the job that made this one */
    struct Queue *newer;        /* in the pool's list */
    int helpers;                /* the threads at work on it, besides the owner */
} Queue;

/* The lock guards the pool, and each queue's `newer` and `helpers`. */
static struct {
    pthread_mutex_t lock;
    pthread_cond_t for_workers, for_owners;
    atomic_uint changes; /* counts the changes that a thread may be waiting for */
    Queue *oldest;
    int workers, busy;
} pool = {.lock = PTHREAD_MUTEX_INITIALIZER,
          .for_workers = PTHREAD_COND_INITIALIZER,
          .for_owners = PTHREAD_COND_INITIALIZER};

static _Thread_local const Queue *current;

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

/* The functions from here to `share` are called with the lock held, and return with it held. */

static void work_on(Queue *queue)
{
    const Queue *outer = current;
    current = queue;
    pthread_mutex_unlock(&pool.lock);
    drain(queue);
    pthread_mutex_lock(&pool.lock);
    current = outer;
}

static void help(Queue *queue)
{
    fenv_t own;
    fegetenv(&own);
    fesetenv(&queue->arithmetic);
    queue->helpers++;
    work_on(queue);
    fesetenv(&own);
    if (--queue->helpers == 0) {
        pool.changes++;
        pthread_cond_broadcast(&pool.for_owners);
    }
}

static void await_news(pthread_cond_t *condition)
{
    unsigned seen = pool.changes;
    pthread_mutex_unlock(&pool.lock);
    for (double end = wall_clock() + PATIENCE_SECONDS; pool.changes == seen && wall_clock() < end;)
        continue;
    pthread_mutex_lock(&pool.lock);
    if (pool.changes == seen)
        pthread_cond_wait(condition, &pool.lock);
}

static bool descends_from(const Queue *queue, const Queue *ancestor)
{
    while (queue && queue != ancestor)
        queue = queue->parent;
    return queue == ancestor;
}

/* The oldest queue with jobs left, which has the largest ones, below an ancestor or below NULL. */
static Queue *find_work(const Queue *ancestor)
{
    Queue *queue = pool.oldest;
    while (queue && (queue->status != OK || queue->next >= queue->count || !descends_from(queue, ancestor)))
        queue = queue->newer;
    return queue;
}

static void *run_worker(void *unused)
{
    pthread_mutex_lock(&pool.lock);
    for (;;) {
        Queue *queue = find_work(NULL);
        if (queue && pool.busy + 1 < queue->ctx->threads) {
            pool.busy++;
            help(queue);
            pool.busy--;
        } else {
            await_news(&pool.for_workers);
        }
    }
    return unused;
}

/* If the system refuses a thread, the others do its work. The workers leave signals to the main thread. */
static void start_worker(void)
{
    sigset_t all, former;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &former);
    pthread_t worker;
    if (pthread_create(&worker, NULL, run_worker, NULL) == 0) {
        pthread_detach(worker);
        pool.workers++;
    }
    pthread_sigmask(SIG_SETMASK, &former, NULL);
}

static Queue **link_to(const Queue *queue)
{
    Queue **link = &pool.oldest;
    while (*link != queue)
        link = &(*link)->newer;
    return link;
}

static void offer(Queue *queue)
{
    *link_to(NULL) = queue;
    pool.changes++;
    pthread_cond_broadcast(&pool.for_owners);
    for (int wanted = pool.busy + 1; wanted < queue->ctx->threads; wanted++) {
        if ((size_t)(wanted - pool.busy) >= queue->count)
            break;
        if (pool.workers < wanted)
            start_worker();
        pthread_cond_signal(&pool.for_workers);
    }
}

/* While the helpers finish, the owner joins only work that they have spawned. Any other could keep it from
 * going on, and would hold more jobs' memory at once than there are threads. */
static void share(Queue *queue)
{
    fegetenv(&queue->arithmetic);
    pthread_mutex_lock(&pool.lock);
    offer(queue);
    work_on(queue);
    *link_to(queue) = queue->newer;
    while (queue->helpers > 0) {
        Queue *inner = find_work(queue);
        if (inner)
            help(inner);
        else
            await_news(&pool.for_owners);
    }
    pthread_mutex_unlock(&pool.lock);
}

Status parallel_for(Context *ctx, size_t count, Job job, void *shared)
{
    Queue queue = {.ctx = ctx, .job = job, .shared = shared, .count = count, .parent = current};
    if (count < 2 || ctx->threads < 2) {
        drain(&queue);
    } else if (ctx->in_parallel) {
        share(&queue);
    } else {
        ctx->in_parallel = true;
        share(&queue);
        ctx->in_parallel = false;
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
    return spans->job(ctx, spans->shared, even_span(spans->total, spans->pieces, index));
}

Status parallel_spans(Context *ctx, size_t total, size_t most, SpanJob job, void *shared)
{
    Spans spans = {job, shared, total, (total + most - 1) / most};
    return parallel_for(ctx, spans.pieces, run_span, &spans);
}
