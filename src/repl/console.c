#include "repl/console.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "bind/bind.h"
#include "core/text.h"

enum { WIDEST = 400 };

static atomic_bool status_shown;

bool console_is_live(void)
{
    const char *terminal = getenv("TERM");
    return isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
}

static bool wants_colour(void)
{
    const char *refusal = getenv("NO_COLOR");
    return console_is_live() && !(refusal && *refusal);
}

int console_width(void)
{
    struct winsize window;
    int columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0 ? window.ws_col : 80;
    /* The last column stays empty, because some terminals wrap on reaching it. */
    return columns > WIDEST ? WIDEST : columns - 1;
}

void console_status(const char *text)
{
    char line[WIDEST + 1];
    bool live = console_is_live();
    int width = live ? console_width() : WIDEST;
    snprintf(line, sizeof line, "%.*s", width, text);
    text_make_printable(line);
    /* The cursor is left at the start, where an echoed ^C cannot wrap the line. */
    if (live)
        fprintf(stderr, "\r%-*s\r", width, line);
    else
        fprintf(stderr, "%s\n", line);
    status_shown = live;
}

void console_erase_status(void)
{
    if (status_shown)
        console_status("");
    status_shown = false;
}

void console_message(Colour colour, const char *label, const char *text)
{
    console_erase_status();
    fflush(stdout);
    if (wants_colour())
        fprintf(stderr, "\033[1;%dm%s:\033[0m ", (int)colour, label);
    else
        fprintf(stderr, "%s: ", label);
    char *copy = strdup(text), *rest = copy;
    while (rest) {
        char *line = strsep(&rest, "\n");
        for (char *tab = strchr(line, '\t'); tab; tab = strchr(tab, '\t'))
            *tab = ' ';
        text_make_printable(line);
        fprintf(stderr, "%s\n", line);
    }
    free(copy);
}

/* The original runs in this same frame, so that its errors keep their names and lines. */
static int erase_then_call(lua_State *L)
{
    console_erase_status();
    return lua_tocfunction(L, lua_upvalueindex(1))(L);
}

/* Wraps functions of the table on top of the stack, and pops it. */
static void erase_before(lua_State *L, const char *const *names)
{
    for (; *names; names++) {
        lua_getfield(L, -1, *names);
        lua_pushcclosure(L, erase_then_call, 1);
        lua_setfield(L, -2, *names);
    }
    lua_pop(L, 1);
}

void console_prepare(lua_State *L)
{
    if (!console_is_live())
        return;
    lua_pushglobaltable(L);
    erase_before(L, NAMES("print"));
    lua_getglobal(L, "io");
    erase_before(L, NAMES("read", "write"));
    lua_getglobal(L, "os");
    erase_before(L, NAMES("execute", "exit"));
    luaL_getmetatable(L, LUA_FILEHANDLE);
    lua_getfield(L, -1, "__index");
    erase_before(L, NAMES("write"));
    lua_pop(L, 1);
}
