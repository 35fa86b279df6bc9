#include "repl/line.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <readline/history.h>
#include <readline/readline.h>

#include "bind/bind.h"

/* A signal that comes just before poll does not wake it, so it wakes by itself this often. */
enum { WAKE_MILLISECONDS = 250 };
enum { HISTORY_LINES = 10000 };

/* line_read's stack. */
enum { PROMPT = 1, COMPLETER, CANDIDATES };

static const int signals[] = {SIGINT, SIGWINCH, SIGTSTP, SIGTERM, SIGHUP, SIGQUIT};

/* readline's callbacks take no argument of ours. */
static struct {
    lua_State *L;
    char *line;
    bool finished;
    char word_break[2];
} editor;
static volatile sig_atomic_t caught;

/* Asks Lua for the candidates, and makes readline's word start where Lua's does. */
static char *find_word(void)
{
    lua_State *L = editor.L;
    lua_pushvalue(L, COMPLETER);
    lua_pushlstring(L, rl_line_buffer, (size_t)rl_point);
    int start = 0;
    if (lua_pcall(L, 1, 2, 0) == LUA_OK)
        start = rl_point - (int)lua_rawlen(L, -2);
    lua_replace(L, CANDIDATES);
    lua_settop(L, CANDIDATES);
    editor.word_break[0] = (char)(start > 0 ? rl_line_buffer[start - 1] : '\0');
    return editor.word_break;
}

/* rl_completion_matches counts its calls in `count`. */
static char *next_candidate(const char *word, int count)
{
    (void)word;
    lua_State *L = editor.L;
    if (!lua_istable(L, CANDIDATES))
        return NULL;
    lua_rawgeti(L, CANDIDATES, count + 1);
    char *candidate = lua_isstring(L, -1) ? strdup(lua_tostring(L, -1)) : NULL;
    lua_pop(L, 1);
    return candidate;
}

static char **complete(const char *word, int start, int end)
{
    (void)start, (void)end;
    rl_attempted_completion_over = 1;
    rl_completion_suppress_append = 1;
    return rl_completion_matches(word, next_candidate);
}

/* At the start of a line Tab indents, which also keeps pasted code whole on a terminal that does not
 * mark pastes. */
static int on_tab(int count, int key)
{
    if (strspn(rl_line_buffer, " \t") < (size_t)rl_point)
        return rl_complete(count, key);
    rl_insert_text("  ");
    return 0;
}

static void prepare_readline(void)
{
    rl_readline_name = "plume";
    rl_catch_signals = rl_catch_sigwinch = 0;
    /* LINES and COLUMNS in the environment would go stale, and pictures are sized by the window. */
    rl_change_environment = 0;
    rl_outstream = isatty(STDOUT_FILENO) ? stdout : stderr;
    rl_basic_quote_characters = ""; /* or it closes the string after a folder's name too */
    rl_completion_word_break_hook = find_word;
    rl_attempted_completion_function = complete;
    rl_bind_key('\t', on_tab);
    rl_variable_bind("show-all-if-ambiguous", "on");
}

static void on_line(char *line)
{
    editor.line = line;
    editor.finished = true;
    rl_callback_handler_remove();
}

static void on_signal(int number)
{
    if (number != SIGWINCH || !caught)
        caught = number;
}

static void abandon_line(void)
{
    rl_callback_sigcleanup();
    rl_free_line_state();
    rl_point = rl_end;
    rl_redisplay();
    fputs("^C\n", rl_outstream);
    rl_callback_handler_remove();
}

/* Restores the terminal and lets the signal end or suspend the process; takes up the line on a return. */
static void yield_to(int number)
{
    struct sigaction ours, standard = {.sa_handler = SIG_DFL};
    rl_cleanup_after_signal();
    sigaction(number, &standard, &ours);
    raise(number);
    sigaction(number, &ours, NULL);
    rl_reset_after_signal();
    rl_forced_update_display();
}

/* Feeds readline until it has a line. Gives false after Ctrl-C. */
static bool edit(void)
{
    while (!editor.finished) {
        struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
        bool ready = !caught && poll(&input, 1, WAKE_MILLISECONDS) > 0;
        int number = caught;
        if (!number) {
            if (ready)
                rl_callback_read_char();
            continue;
        }
        caught = 0;
        if (number == SIGINT) {
            abandon_line();
            return false;
        }
        if (number == SIGWINCH)
            rl_resize_terminal();
        else
            yield_to(number);
    }
    return true;
}

int line_read(lua_State *L)
{
    const char *prompt = luaL_checkstring(L, PROMPT);
    lua_settop(L, CANDIDATES);
    if (editor.L)
        rl_reset_screen_size();
    else
        prepare_readline();
    editor.L = L;
    editor.finished = false;
#if RL_READLINE_VERSION >= 0x0802
    rl_eof_found = 0; /* left set by a Ctrl-D, it adds an empty line to every later one */
#endif
    fflush(stdout);

    struct sigaction former[COUNT_OF(signals)], ours = {.sa_handler = on_signal};
    for (size_t n = 0; n < COUNT_OF(signals); n++)
        if (sigaction(signals[n], NULL, &former[n]) == 0 && former[n].sa_handler != SIG_IGN)
            sigaction(signals[n], &ours, NULL);
    rl_callback_handler_install(prompt, on_line);
    bool entered = edit();
    for (size_t n = 0; n < COUNT_OF(signals); n++)
        sigaction(signals[n], &former[n], NULL);

    if (!entered) {
        lua_pushboolean(L, false);
        return 1;
    }
    lua_pushstring(L, editor.line);
    free(editor.line);
    return 1;
}

int line_open_history(lua_State *L)
{
    const char *path = luaL_checkstring(L, 1);
    /* Time stamps part the entries in the file, so that one of several lines comes back whole. */
    history_comment_char = '#';
    history_write_timestamps = 1;
    using_history();
    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0)
        return luaL_fileresult(L, 0, path);
    close(file);
    read_history(path);
    if (history_length > 2 * HISTORY_LINES)
        history_truncate_file(path, HISTORY_LINES);
    lua_pushboolean(L, true);
    return 1;
}

int line_remember(lua_State *L)
{
    const char *text = luaL_checkstring(L, 1), *path = luaL_optstring(L, 2, NULL);
    const HIST_ENTRY *last = history_get(history_base + history_length - 1);
    if (last && strcmp(last->line, text) == 0)
        return 0;
    add_history(text);
    if (path)
        append_history(1, path);
    return 0;
}
