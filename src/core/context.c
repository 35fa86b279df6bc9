#include "core/context.h"

#include <omp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/machine.h"

Context context_default(void)
{
    return (Context){.threads = machine_cores()};
}

void context_record(Context *ctx, Status status, const char *format, ...)
{
    char message[sizeof ctx->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
#pragma omp critical(plume_failure)
    {
        ctx->status = status;
        memcpy(ctx->message, message, sizeof message);
    }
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
    if (ctx->on_progress && omp_get_level() == 0)
        ctx->on_progress(ctx->listener, &progress);
    return check_interrupt(ctx);
}

double wall_clock(void)
{
    return omp_get_wtime();
}
