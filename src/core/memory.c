#include "core/memory.h"

#include <malloc.h>
#include <stdalign.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "core/machine.h"

/* Asking the system what is free costs tens of microseconds, so small requests just try. */
#define WORTH_ASKING 64e6

struct ArenaBlock {
    struct ArenaBlock *next;
    alignas(max_align_t) char items[];
};

static const char *in_units(double bytes, char text[static 32])
{
    static const char *const units[] = {"MB", "GB", "TB", "PB"};
    size_t unit = 0;
    double amount = bytes / 1e6;
    for (; amount >= 1000 && unit + 1 < COUNT_OF(units); unit++)
        amount /= 1000;
    snprintf(text, 32, amount < 10 ? "%.1f %s" : amount < 1e6 ? "%.0f %s" : "%.2g %s", amount, units[unit]);
    return text;
}

Status memory_require(Context *ctx, double bytes, const char *subject, const char *advice)
{
    if (bytes < WORTH_ASKING)
        return OK;
    double available = machine_free_memory();
    if (bytes <= available && bytes < (double)PTRDIFF_MAX)
        return OK;
    char needed[32], left[32];
    return fail(ctx, NO_MEMORY, "%s need about %s of memory and %s are free%s%s", subject,
                in_units(bytes, needed), in_units(available, left), advice ? "; " : "", advice ? advice : "");
}

/* These are the limits to which glibc would raise the two by itself, after freeing a block of that size. */
void memory_keep_freed(void)
{
    enum { LARGEST_FROM_HEAP = 32 << 20 };
    mallopt(M_MMAP_THRESHOLD, LARGEST_FROM_HEAP);
    mallopt(M_TRIM_THRESHOLD, 2 * LARGEST_FROM_HEAP);
}

/* Touching a fresh array page by page can cost as much as the arithmetic on it. */
static void prefer_huge_pages(char *block, size_t bytes)
{
    enum { PAGE = 1 << 16 }; /* a multiple of every usual page size */
    size_t skipped = -(uintptr_t)block % PAGE;
    if (bytes >= (size_t)4 << 20)
        (void)madvise(block + skipped, (bytes - skipped) / PAGE * PAGE, MADV_HUGEPAGE);
}

/* As realloc for `extra` bytes and `count` items. Only a new block can be zeroed. */
static void *acquire(Context *ctx, void *old, bool zeroed, size_t extra, size_t count, size_t size)
{
    double wanted = (double)count * (double)size;
    if (memory_require(ctx, wanted, "the arrays", "try a smaller region or fewer frames") != OK)
        return NULL;
    size_t bytes = extra + (count ? count * size : 1);
    void *block = zeroed ? calloc(1, bytes) : realloc(old, bytes);
    char text[32];
    if (!block)
        context_record(ctx, NO_MEMORY, "out of memory for %s more", in_units(wanted, text));
    else if (!old)
        prefer_huge_pages(block, bytes);
    return block;
}

void *allocate(Context *ctx, size_t count, size_t size)
{
    return acquire(ctx, NULL, true, 0, count, size);
}

void *allocate_unset(Context *ctx, size_t count, size_t size)
{
    return acquire(ctx, NULL, false, 0, count, size);
}

void *grow(Context *ctx, void *items, size_t *capacity, size_t count, size_t size)
{
    if (items && count <= *capacity)
        return items;
    size_t larger = *capacity + *capacity / 2 + 16;
    if (larger < count)
        larger = count;
    void *moved = acquire(ctx, items, !items, 0, larger, size);
    if (moved)
        *capacity = larger;
    return moved;
}

void *arena_take(Context *ctx, Arena *arena, size_t count, size_t size)
{
    struct ArenaBlock *block =
        arena->status == OK ? acquire(ctx, NULL, true, sizeof *block, count, size) : NULL;
    if (!block) {
        arena->status = NO_MEMORY;
        return NULL;
    }
    block->next = arena->blocks;
    arena->blocks = block;
    arena->bytes += count * size;
    return block->items;
}

void arena_free(Arena *arena)
{
    for (struct ArenaBlock *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        free(block);
    }
    *arena = (Arena){0};
}
