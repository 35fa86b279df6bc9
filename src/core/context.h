/* The one way to fail, to warn, to report progress and to be cancelled.
 *
 * A function that can fail takes a Context first and returns a Status, or NULL in place of a new
 * object. The cause is then in the context. */
#ifndef PLUME_CORE_CONTEXT_H
#define PLUME_CORE_CONTEXT_H

#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

typedef enum {
    OK = 0,
    BAD_INPUT,
    BAD_FILE,
    NOT_FOUND,   /* a table lacks a column that was asked for by name */
    UNREACHABLE, /* no route gets to the finish within the limits */
    NO_MEMORY,
    NOT_DEFINITE, /* a matrix that should be positive definite is not, in floating point */
    INTERRUPTED,
} Status;

typedef struct {
    const char *task;   /* "Fit", "sample" */
    const char *detail; /* free text, or NULL */
    double done, total; /* total is 0 where it is not known */
    bool from_lua;      /* a script's task, which stays open until it reports done = total */
} Progress;

typedef struct Context {
    Status status;
    char message[1024];
    int threads;
    bool in_parallel;                /* whether parallel_for is sharing out jobs */
    atomic_ullong operations;        /* see count_operations */
    volatile sig_atomic_t interrupt; /* set by a signal handler, cleared by whoever deals with it */

    /* Either may be NULL. They are called on the thread that uses the context, never on a worker, and
     * must return. */
    void (*on_warning)(void *listener, const char *message);
    void (*on_progress)(void *listener, const Progress *progress);
    void *listener;
} Context;

enum { MOST_THREADS = 1024 };

#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Returns from the calling function unless `call` gives OK. For functions with nothing to clean up. */
#define TRY(call)                                                                                            \
    do {                                                                                                     \
        Status tried_ = (call);                                                                              \
        if (tried_ != OK)                                                                                    \
            return tried_;                                                                                   \
    } while (0)

/* A silent context with as many threads as OMP_NUM_THREADS says, or else one for each core that the process
 * may use. */
Context context_default(void);

/* Records the cause and gives `status`. Safe on any thread; the arguments may include ctx->message. */
#define fail(ctx, status, ...) (context_record(ctx, status, __VA_ARGS__), (Status)(status))
void context_record(Context *ctx, Status status, const char *format, ...) PRINTF_LIKE(3, 4);

void warning(Context *ctx, const char *format, ...) PRINTF_LIKE(2, 3);

/* Gives INTERRUPTED once the user has asked to stop. Cheap, and safe on any thread. */
Status check_interrupt(Context *ctx);

/* Tells the listener, which decides whether to show it, then acts as check_interrupt. */
Status report(Context *ctx, Progress progress);

/* Adds to the floating-point operations that the benchmark sets against the time taken. The sparse factors'
 * kernels and the large dense products count theirs. Safe on any thread. */
static inline void count_operations(Context *ctx, double operations)
{
    atomic_fetch_add_explicit(&ctx->operations, (unsigned long long)operations, memory_order_relaxed);
}

/* Seconds on a clock that never steps back. */
double wall_clock(void);

#endif
