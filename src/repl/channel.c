#include "repl/channel.h"

#include <errno.h>
#include <fcntl.h>
#include <lauxlib.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static FILE *requests, *replies;
static int held = -1;

static void require(lua_State *L, int succeeded, const char *action)
{
    if (!succeeded)
        luaL_error(L, "--json cannot %s: %s", action, strerror(errno));
}

static FILE *private_copy(int descriptor, const char *mode)
{
    int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    return copy < 0 ? NULL : fdopen(copy, mode);
}

/* What the C library still buffers belongs to the old destination. */
static void point_output_at(lua_State *L, int descriptor)
{
    fflush(stdout);
    clearerr(stdout);
    require(L, dup2(descriptor, STDOUT_FILENO) >= 0, "redirect standard output");
}

void channel_open(lua_State *L)
{
    requests = private_copy(STDIN_FILENO, "r");
    replies = private_copy(STDOUT_FILENO, "w");
    require(L, requests && replies && freopen("/dev/null", "r", stdin), "take standard input and output");
    point_output_at(L, STDERR_FILENO);
}

/* Ctrl-C between two requests has nothing to stop, and must not cut a line in two. */
static void mask_interrupt(int how)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    pthread_sigmask(how, &signals, NULL);
}

int channel_receive(lua_State *L)
{
    luaL_argcheck(L, requests, 1, "only for --json");
    luaL_Buffer line;
    luaL_buffinit(L, &line);
    mask_interrupt(SIG_BLOCK);
    int byte = getc(requests);
    for (; byte != EOF && byte != '\n'; byte = getc(requests))
        luaL_addchar(&line, (char)byte);
    mask_interrupt(SIG_UNBLOCK);
    require(L, !ferror(requests), "read a request");
    if (byte == EOF && luaL_bufflen(&line) == 0)
        return 0;
    luaL_pushresult(&line);
    return 1;
}

int channel_send(lua_State *L)
{
    luaL_argcheck(L, replies, 1, "only for --json");
    const char *line = luaL_checkstring(L, 1);
    mask_interrupt(SIG_BLOCK);
    int written = fputs(line, replies) >= 0 && fputc('\n', replies) >= 0 && fflush(replies) == 0;
    mask_interrupt(SIG_UNBLOCK);
    require(L, written, "write a reply");
    return 0;
}

int channel_hold_output(lua_State *L)
{
    held = memfd_create("output", MFD_CLOEXEC);
    require(L, held >= 0 && fcntl(held, F_SETFL, O_APPEND) == 0, "keep a request's output");
    point_output_at(L, held);
    return 0;
}

int channel_take_output(lua_State *L)
{
    off_t most = luaL_checkinteger(L, 1);
    point_output_at(L, STDERR_FILENO);
    off_t size = lseek(held, 0, SEEK_END);
    require(L, size >= 0, "read a request's output");
    size_t wanted = (size_t)(size < most ? size : most);
    luaL_Buffer text;
    ssize_t count = pread(held, luaL_buffinitsize(L, &text, wanted), wanted, 0);
    close(held);
    held = -1;
    require(L, count >= 0, "read a request's output");
    luaL_pushresultsize(&text, (size_t)count);
    lua_pushinteger(L, size);
    return 2;
}
