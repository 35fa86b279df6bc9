#include "sparse/tree.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

/* A subtree with fewer operations takes about as long as waking a thread, so one thread walks it. */
#define WORTH_SHARING 2e6

static double own_work(const Supernode *node)
{
    double w = node->width, r = node->below;
    return w * (w * w / 3 + w * r + r * r);
}

static Supernode *parent_of(const Analysis *analysis, const Supernode *node)
{
    return &analysis->nodes[node->below > 0 ? (size_t)analysis->owner[node->rows[0]] : analysis->supernodes];
}

/* Counts each supernode's children and updates, and once the lists have room, enters them too. */
static void enter_links(Analysis *analysis)
{
    for (const Supernode *node = analysis->nodes; node < analysis->nodes + analysis->supernodes; node++) {
        Span *children = &parent_of(analysis, node)->children;
        if (analysis->children)
            analysis->children[children->first + children->count] = (int32_t)node->index;
        children->count++;
        for (int first = 0, end = 0; first < node->below; first = end) {
            Supernode *ancestor = &analysis->nodes[analysis->owner[node->rows[first]]];
            while (end < node->below && node->rows[end] < ancestor->first + ancestor->width)
                end++;
            if (analysis->updates)
                analysis->updates[ancestor->updates.first + ancestor->updates.count] =
                    (Update){(int32_t)node->index, first, end};
            ancestor->updates.count++;
        }
    }
}

static int by_most_work(const void *first, const void *second, void *nodes)
{
    double a = ((const Supernode *)nodes)[*(const int32_t *)first].work;
    double b = ((const Supernode *)nodes)[*(const int32_t *)second].work;
    return (a < b) - (a > b);
}

Status tree_link(Context *ctx, Analysis *analysis)
{
    Supernode *nodes = analysis->nodes, *top = nodes + analysis->supernodes;
    size_t children = 0, updates = 0;
    enter_links(analysis);
    for (Supernode *node = nodes; node <= top; node++) {
        size_t own_children = node->children.count, own_updates = node->updates.count;
        node->children = (Span){children, 0};
        node->updates = (Span){updates, 0};
        children += own_children;
        updates += own_updates;
    }
    analysis->children = TAKE(ctx, &analysis->arena, int32_t, children);
    analysis->updates = TAKE(ctx, &analysis->arena, Update, updates);
    TRY(analysis->arena.status);
    enter_links(analysis);
    for (Supernode *node = nodes; node <= top; node++) {
        node->work += own_work(node);
        if (node < top)
            parent_of(analysis, node)->work += node->work;
        qsort_r(analysis->children + node->children.first, node->children.count, sizeof(int32_t),
                by_most_work, nodes);
    }
    return OK;
}

typedef struct {
    const Analysis *analysis;
    Visit visit;
    const void *shared;
    void **blocks;

    /* The listener may be called only on the thread that began the traversal, and only if that was alone. */
    const char *task;
    pthread_t first_thread;
    atomic_ullong done;
} Traversal;

/* What the job of a child is given. */
typedef struct {
    Traversal *traversal;
    const Supernode *parent;
} Siblings;

static const Supernode *sibling(const Siblings *siblings, size_t n)
{
    return child_of(siblings->traversal->analysis, siblings->parent, n);
}

Status share_if_large(Context *ctx, const Supernode *node, size_t count, Job job, void *shared)
{
    if (node->work >= WORTH_SHARING)
        return parallel_for(ctx, count, job, shared);
    for (size_t n = 0; n < count; n++)
        TRY(job(ctx, shared, n));
    return OK;
}

static Status for_children(Context *ctx, Traversal *traversal, const Supernode *parent, Job job)
{
    return share_if_large(ctx, parent, parent->children.count, job, &(Siblings){traversal, parent});
}

static Status ascend(Context *ctx, void *siblings, size_t n)
{
    Traversal *traversal = ((Siblings *)siblings)->traversal;
    const Supernode *node = sibling(siblings, n);
    TRY(for_children(ctx, traversal, node, ascend));
    return traversal->visit(ctx, traversal->shared, node);
}

Status tree_ascend(Context *ctx, const Analysis *analysis, Visit visit, const void *shared)
{
    Traversal traversal = {.analysis = analysis, .visit = visit, .shared = shared};
    return for_children(ctx, &traversal, &analysis->nodes[analysis->supernodes], ascend);
}

static void report_share(Context *ctx, const Traversal *traversal, double share)
{
    if (traversal->task && pthread_equal(pthread_self(), traversal->first_thread))
        ctx->on_progress(ctx->listener, &(Progress){.task = traversal->task, .done = share, .total = 1});
}

static Status descend(Context *ctx, void *siblings, size_t n)
{
    Traversal *traversal = ((Siblings *)siblings)->traversal;
    const Supernode *node = sibling(siblings, n);
    Status status = traversal->visit(ctx, traversal->shared, node);
    double done = (double)atomic_fetch_add(&traversal->done, (unsigned long long)own_work(node));
    if (node->work >= WORTH_SHARING)
        report_share(ctx, traversal, done / tree_work(traversal->analysis));
    if (status == OK)
        status = for_children(ctx, traversal, node, descend);
    if (traversal->blocks)
        free(traversal->blocks[node->index]);
    return status;
}

Status tree_descend(Context *ctx, const Analysis *analysis, const char *task, Visit visit, const void *shared,
                    void **blocks)
{
    Traversal traversal = {
        analysis,       visit, shared, blocks, ctx->on_progress && !ctx->in_parallel ? task : NULL,
        pthread_self(), 0};
    TRY(for_children(ctx, &traversal, &analysis->nodes[analysis->supernodes], descend));
    report_share(ctx, &traversal, 1);
    return OK;
}
