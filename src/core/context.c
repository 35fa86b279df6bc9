#include "core/context.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "core/machine.h"

Context context_default(void)
{
    const char *text = getenv("OMP_NUM_THREADS"); /* a list, whose first number is the outermost level's */
    long asked = text ? strtol(text, NULL, 10) : 0;
    return (Context){.threads = asked >= 1 && asked <= MOST_THREADS ? (int)asked : machine_cores()};
}

void context_record(Context *ctx, Status status, const char *format, ...)
{
    char message[sizeof ctx->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    ctx->status = status;
    memcpy(ctx->message, message, sizeof message);
    pthread_mutex_unlock(&lock);
}

void warning(Context *ctx, const char *format, ...)
{
    char message[sizeof ctx->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (ctx->on_warning)
        ctx->on_warning(ctx->listener, message);
}

Status check_interrupt(Context *ctx)
{
    return ctx->interrupt ? fail(ctx, INTERRUPTED, "interrupted") : OK;
}

Status report(Context *ctx, Progress progress)
{
    if (ctx->on_progress && !ctx->in_parallel)
        ctx->on_progress(ctx->listener, &progress);
    return check_interrupt(ctx);
}

double wall_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
