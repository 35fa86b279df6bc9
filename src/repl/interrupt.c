#include "repl/interrupt.h"

#include <signal.h>
#include <unistd.h>

#include "bind/bind.h"

enum { GRACE_SECONDS = 1, COROUTINE_STEPS = 1000 };
enum { IDLE, RUNNING, ASKED, GRACE, STOPPING };

static volatile sig_atomic_t state = IDLE;
static lua_State *interpreter;
static Context *context;
static void (*after_call)(void);

static void hook(lua_State *L, lua_Debug *frame);

/* lua_sethook is the one Lua call that is safe in a signal handler. */
static void set_hook(lua_State *L)
{
    lua_sethook(L, hook, LUA_MASKCOUNT, 1);
}

static void hook(lua_State *L, lua_Debug *frame)
{
    (void)frame;
    /* The hook goes before the state is read: a signal in between then sets it again. */
    if (L == interpreter)
        lua_sethook(L, NULL, 0, 0);
    if (after_call) {
        after_call();
        after_call = NULL;
    }
    if (state == ASKED && !context->interrupt) {
        state = GRACE;
        alarm(GRACE_SECONDS);
    } else if (state == ASKED || state == STOPPING) {
        state = STOPPING;
        context->interrupt = 1;
        set_hook(L);
        lua_pushliteral(L, "interrupted");
        lua_error(L);
    }
}

static void ask_to_stop(int next)
{
    state = next;
    context->interrupt = 1;
    set_hook(interpreter);
}

void interrupt_end_grace(void)
{
    if (state == GRACE)
        ask_to_stop(STOPPING);
}

static void on_signal(int number)
{
    if (number == SIGINT && state == RUNNING)
        ask_to_stop(ASKED);
    else
        interrupt_end_grace();
}

/* The signal handler cannot know which coroutine runs, so each has a standing hook, which it inherits
 * from its maker. */
static int make_coroutine(lua_State *L)
{
    if (!lua_gethook(L))
        lua_sethook(L, hook, LUA_MASKCOUNT, COROUTINE_STEPS);
    return lua_tocfunction(L, lua_upvalueindex(1))(L);
}

void interrupt_prepare(lua_State *L)
{
    interpreter = L;
    context = bind_context(L);
    lua_getglobal(L, "coroutine");
    for (const char *const *name = NAMES("create", "wrap"); *name; name++) {
        lua_getfield(L, -1, *name);
        lua_pushcclosure(L, make_coroutine, 1);
        lua_setfield(L, -2, *name);
    }
    lua_pop(L, 1);

    /* Without SA_RESTART, so that code that waits in io.read is stopped too. */
    struct sigaction action = {.sa_handler = on_signal};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGALRM, &action, NULL);
}

void interrupt_begin(void)
{
    state = RUNNING;
}

bool interrupt_end(void)
{
    bool asked = state != RUNNING;
    state = IDLE;
    alarm(0);
    context->interrupt = 0;
    return asked;
}

bool interrupt_is_stopping(void)
{
    return state == STOPPING || (state == ASKED && context->interrupt);
}

void interrupt_after_call(void (*action)(void))
{
    after_call = action;
    if (!lua_gethook(interpreter))
        set_hook(interpreter);
}
