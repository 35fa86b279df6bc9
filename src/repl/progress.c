#include "repl/progress.h"

#include <lauxlib.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "core/text.h"
#include "repl/console.h"
#include "repl/interrupt.h"

enum { DEEPEST = 8, BAR = 20, NAME = 64, LINE = 512, TICK_NANOSECONDS = 200000000 };

/* Seconds before anything is shown, between redrawings, and between the plain lines of a log. */
static const double PATIENCE = 1, REDRAW = 0.1, LOG_INTERVAL = 10;

typedef struct {
    char name[NAME], detail[192];
    double done, total;
    double started, done_at_start; /* a task that resumes does not start from 0 */
    double advanced;               /* when `done` last changed */
    bool from_lua;
} Task;

static struct {
    Task tasks[DEEPEST];
    int open;
    double shown; /* when */
    bool silent;
} board = {.shown = -INFINITY};

/* Guards the board, and the status line while a C task is open. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t c_task_open = PTHREAD_COND_INITIALIZER;

static void append_duration(char *line, double seconds)
{
    if (seconds < 100)
        text_append(line, LINE, "%.0f s", seconds);
    else if (seconds < 6000)
        text_append(line, LINE, "%.0f min", seconds / 60);
    else
        text_append(line, LINE, "%.1f h", seconds / 3600);
}

static void append_share(char *line, const Task *task, double now, bool brief)
{
    double share = fmin(fmax(task->done / task->total, 0), 1);
    if (!brief) {
        int filled = (int)(share * BAR);
        text_append(line, LINE, "[%.*s%*s] ", filled, "====================", BAR - filled, "");
    }
    text_append(line, LINE, "%.0f%%", floor(100 * share));
    if (task->done > task->done_at_start) {
        double pace = (task->advanced - task->started) / (task->done - task->done_at_start);
        text_append(line, LINE, ", ");
        append_duration(line, fmax(pace * (task->total - task->done) - (now - task->advanced), 1));
        text_append(line, LINE, " left");
    }
}

/* "sample: [=====     ] 50%, 3 s left, detail", or without a total "Fit: detail, 12 s". */
static void append_task(char *line, const Task *task, double now, bool brief)
{
    text_append(line, LINE, "%s: ", task->name);
    if (task->total > 0) {
        append_share(line, task, now, brief);
        if (*task->detail && !brief)
            text_append(line, LINE, ", %s", task->detail);
    } else {
        if (*task->detail)
            text_append(line, LINE, "%s, ", task->detail);
        append_duration(line, now - task->started);
    }
}

/* The outermost task, and beside it the next one in once that is slow too. */
static void describe(char *line, double now, bool brief)
{
    *line = '\0';
    append_task(line, &board.tasks[0], now, brief);
    if (board.open > 1 && now - board.tasks[1].started >= PATIENCE) {
        text_append(line, LINE, " | ");
        append_task(line, &board.tasks[1], now, brief || board.tasks[0].total > 0);
    }
}

static void show(double now)
{
    if (now - board.tasks[0].started < PATIENCE || now - board.shown < REDRAW)
        return;
    bool live = console_is_live();
    if (!live && now - board.shown < LOG_INTERVAL)
        return;
    char line[LINE];
    describe(line, now, false);
    if (live && strlen(line) > (size_t)console_width())
        describe(line, now, true);
    console_status(line);
    board.shown = now;
}

static void close_from(int depth)
{
    board.open = depth;
    if (depth == 0)
        console_erase_status();
}

static void close_c_tasks(void)
{
    pthread_mutex_lock(&lock);
    int depth = 0;
    while (depth < board.open && board.tasks[depth].from_lua)
        depth++;
    close_from(depth);
    pthread_mutex_unlock(&lock);
}

/* Keeps the line going while C work cannot report, as inside a factorisation. */
static void *tick(void *unused)
{
    for (;;) {
        nanosleep(&(struct timespec){.tv_nsec = TICK_NANOSECONDS}, NULL);
        pthread_mutex_lock(&lock);
        while (board.open == 0 || board.tasks[board.open - 1].from_lua)
            pthread_cond_wait(&c_task_open, &lock);
        show(wall_clock());
        pthread_mutex_unlock(&lock);
    }
    return unused;
}

static void start_ticker(void)
{
    /* It inherits a mask that leaves every signal to the threads that act on them. */
    sigset_t all, former;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &former);
    pthread_t ticker;
    if (pthread_create(&ticker, NULL, tick, NULL) == 0)
        pthread_detach(ticker);
    pthread_sigmask(SIG_SETMASK, &former, NULL);
}

static void record(int depth, const Progress *progress, double now)
{
    Task *task = &board.tasks[depth];
    if (depth == board.open || (progress->total > 0 && progress->done < task->done)) {
        *task = (Task){.started = now, .done_at_start = progress->done, .from_lua = progress->from_lua};
        snprintf(task->name, sizeof task->name, "%s", progress->task);
    }
    if (progress->done != task->done)
        task->advanced = now;
    task->done = progress->done;
    task->total = progress->total;
    snprintf(task->detail, sizeof task->detail, "%s", progress->detail ? progress->detail : "");
    board.open = depth + 1;
}

static void update(const Progress *progress)
{
    int depth = 0;
    while (depth < board.open && strncmp(board.tasks[depth].name, progress->task, NAME - 1) != 0)
        depth++;
    if (progress->total > 0 && progress->done >= progress->total) {
        close_from(depth);
    } else if (depth < DEEPEST) {
        double now = wall_clock();
        record(depth, progress, now);
        show(now);
    }
}

static void on_progress(void *listener, const Progress *progress)
{
    (void)listener;
    if (progress->from_lua || strcmp(progress->task, "Fit") == 0)
        interrupt_end_grace();
    if (board.silent)
        return;
    pthread_mutex_lock(&lock);
    update(progress);
    pthread_mutex_unlock(&lock);
    if (!progress->from_lua) {
        static pthread_once_t once = PTHREAD_ONCE_INIT;
        pthread_once(&once, start_ticker);
        pthread_cond_signal(&c_task_open);
        interrupt_after_call(close_c_tasks);
    }
}

/* The warnings that are being kept, each with its closing zero. */
static struct {
    FILE *stream;
    char *text;
    size_t size;
} held;

static void on_warning(void *listener, const char *message)
{
    (void)listener;
    pthread_mutex_lock(&lock);
    if (held.stream)
        fwrite(message, 1, strlen(message) + 1, held.stream);
    else
        console_message(CONSOLE_YELLOW, "warning", message);
    pthread_mutex_unlock(&lock);
}

int progress_hold_warnings(lua_State *L)
{
    if (!held.stream)
        held.stream = open_memstream(&held.text, &held.size);
    return held.stream ? 0 : luaL_error(L, "not enough memory");
}

int progress_take_warnings(lua_State *L)
{
    lua_newtable(L);
    if (!held.stream)
        return 1;
    fclose(held.stream);
    held.stream = NULL;
    for (size_t at = 0; held.text && at < held.size; at += strlen(held.text + at) + 1) {
        lua_pushstring(L, held.text + at);
        lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
    }
    free(held.text);
    return 1;
}

void progress_listen(Context *ctx)
{
    ctx->on_progress = on_progress;
    ctx->on_warning = on_warning;
}

void progress_silence(void)
{
    board.silent = true;
}

void progress_reset(void)
{
    pthread_mutex_lock(&lock);
    close_from(0);
    board.shown = -INFINITY;
    pthread_mutex_unlock(&lock);
}
