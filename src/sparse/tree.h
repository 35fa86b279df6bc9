/* The tree of supernodes, and walks over it, for the files of sparse/ alone. */
#ifndef PLUME_SPARSE_TREE_H
#define PLUME_SPARSE_TREE_H

#include "sparse/supernodal.h"

/* Finds the children, updates and work of an analysis's supernodes. */
Status tree_link(Context *ctx, Analysis *analysis);

/* The operations of one factorisation. */
static inline double tree_work(const Analysis *analysis)
{
    return analysis->nodes[analysis->supernodes].work;
}

static inline const Supernode *child_of(const Analysis *analysis, const Supernode *node, size_t n)
{
    return &analysis->nodes[analysis->children[node->children.first + n]];
}

/* As parallel_for, but on one thread where the supernode's subtree is too small to be worth waking another.
 */
Status share_if_large(Context *ctx, const Supernode *node, size_t count, Job job, void *shared);

typedef Status (*Visit)(Context *ctx, const void *shared, const Supernode *node);

/* Visits every supernode after its descendants, independent subtrees side by side. */
Status tree_ascend(Context *ctx, const Analysis *analysis, Visit visit, const void *shared);

/* The same, but after its ancestors. It reports its progress as the task, unless that is NULL.
 *
 * Unless `blocks` is NULL, each visit allocates the supernode's entry there, and the traversal frees it once
 * the descendants have been visited. A block each then takes a small part of the memory of L. */
Status tree_descend(Context *ctx, const Analysis *analysis, const char *task, Visit visit, const void *shared,
                    void **blocks);

#endif
