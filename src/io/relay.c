#include "io/relay.h"

/* So many letters tell one kind of warning from another; the figures after them differ from file to file. */
enum { WARNING_START = 47 };

/* FNV-1a. */
static uint64_t hash(const char *text, size_t most)
{
    uint64_t sum = 0xcbf29ce484222325;
    for (size_t n = 0; n < most && text[n]; n++)
        sum = (sum ^ (unsigned char)text[n]) * 0x100000001b3;
    return sum;
}

static void pass_on_warning(void *listener, const char *message)
{
    Relay *relay = listener;
    uint64_t key = hash(message, relay->path ? WARNING_START : SIZE_MAX);
    for (size_t n = 0; n < relay->count; n++)
        if (relay->said[n] == key)
            return;
    if (relay->count < WARNINGS_REMEMBERED)
        relay->said[relay->count++] = key;
    warning(&relay->outer, "%s%s%s", relay->path ? relay->path : "", relay->path ? ": " : "", message);
}

static void pass_on_progress(void *listener, const Progress *progress)
{
    report(&((Relay *)listener)->outer, *progress);
}

void relay_start(Context *ctx, Relay *relay)
{
    *relay = (Relay){.outer = *ctx};
    ctx->listener = relay;
    ctx->on_warning = pass_on_warning;
    ctx->on_progress = pass_on_progress;
}

void relay_end(Context *ctx, const Relay *relay)
{
    ctx->listener = relay->outer.listener;
    ctx->on_warning = relay->outer.on_warning;
    ctx->on_progress = relay->outer.on_progress;
}
