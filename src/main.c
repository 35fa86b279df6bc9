/* The program: its options, then code, a script or the prompt. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "bind/bind.h"
#include "core/blas.h"
#include "core/memory.h"
#include "repl/channel.h"
#include "repl/console.h"
#include "repl/host.h"
#include "repl/progress.h"
#include "repl/run.h"

/* The loader runs this section of a program before the constructor of any library. */
__attribute__((section(".preinit_array"),
               used)) static void (*const before_libraries)(void) = blas_before_loading;

/* An -e or an -l. */
typedef struct {
    int option;
    const char *text;
} Step;

typedef struct {
    int count;
    char **words;
    int script; /* its place among the words, or `count` */
    Step *steps;
    int step_count;
    int threads; /* 0 for the default */
    bool has_code, interactive, json, quiet, help, version;
} Command;

static bool has_work(const Command *command)
{
    return command->has_code || command->script < command->count;
}

static Outcome wrong_usage(lua_State *L, const char *format, const char *word)
{
    lua_pushfstring(L, format, word);
    console_message(CONSOLE_RED, "plume", lua_pushfstring(L, "%s; see plume --help", lua_tostring(L, -1)));
    return RUN_WRONG_USAGE;
}

static bool read_threads(const char *text, int *threads)
{
    char *end;
    long count = strtol(text, &end, 10);
    *threads = (int)count;
    return !*end && count >= 1 && count <= MOST_THREADS;
}

static Outcome read_options(lua_State *L, Command *command)
{
    static const struct option long_options[] = {
        {"help", no_argument, NULL, 'h'},
        {"quiet", no_argument, NULL, 'q'},
        {"threads", required_argument, NULL, 'n'},
        {"traceback", no_argument, NULL, 't'},
        {"version", no_argument, NULL, 'v'},
        {"json", no_argument, NULL, 'j'},
        {NULL, 0, NULL, 0},
    };
    command->steps = bind_scratch(L, (size_t)command->count, sizeof(Step));
    for (;;) {
        const char *word = command->words[optind];
        int option = getopt_long(command->count, command->words, "+:e:l:ihqv", long_options, NULL);
        switch (option) {
        case -1:
            command->script = optind;
            return RUN_OK;
        case 'e':
        case 'l':
            command->steps[command->step_count++] = (Step){option, optarg};
            command->has_code |= option == 'e';
            break;
        case 'i':
            command->interactive = true;
            break;
        case 'j':
            command->json = true;
            break;
        case 'h':
            command->help = true;
            break;
        case 'q':
            command->quiet = true;
            progress_silence();
            break;
        case 'v':
            command->version = true;
            break;
        case 't':
            run_with_tracebacks();
            break;
        case 'n':
            if (!read_threads(optarg, &command->threads))
                return wrong_usage(L, "--threads takes a whole number from 1 to 1024, not \"%s\"", optarg);
            break;
        case ':':
            return wrong_usage(L, "%s needs a value", word);
        default:
            return wrong_usage(L, "unknown option %s", word);
        }
    }
}

/* As in lua: the script at 0, its arguments after it and everything else before. */
static void set_arg(lua_State *L, const Command *command)
{
    int zero = command->script < command->count ? command->script : 0;
    lua_newtable(L);
    for (int n = 0; n < command->count; n++) {
        lua_pushstring(L, command->words[n]);
        lua_rawseti(L, -2, n - zero);
    }
    lua_setglobal(L, "arg");
}

/* Calls a loader of plume.program with the words, and runs the chunk that it gives on all but the first. */
static Outcome load_and_run(lua_State *L, const char *loader, const char *const *words, int count)
{
    int top = lua_gettop(L);
    bool pressed;
    host_push(L, loader);
    lua_pushstring(L, words[0]);
    Outcome outcome = run_function(L, 1, &pressed);
    if (outcome == RUN_OK && !pressed) {
        luaL_checkstack(L, count + LUA_MINSTACK, "too many arguments");
        for (int n = 1; n < count; n++)
            lua_pushstring(L, words[n]);
        outcome = run_function(L, count - 1, &pressed);
    }
    if (outcome != RUN_OK || pressed)
        console_message(CONSOLE_RED, "plume", outcome == RUN_FAILED ? lua_tostring(L, -1) : "interrupted");
    lua_settop(L, top);
    /* Code that a stopped fit leaves without a result fails with an error of its own. */
    return pressed ? RUN_INTERRUPTED : outcome;
}

static void keep_for_prompt(lua_State *L, const Command *command, Outcome outcome)
{
    if (outcome == RUN_OK && (command->interactive || !has_work(command))) {
        host_push(L, "keep");
        lua_call(L, 0, 0);
    }
}

static Outcome run_code(lua_State *L, const Command *command)
{
    Outcome outcome = RUN_OK;
    for (int n = 0; n < command->step_count && outcome == RUN_OK; n++) {
        const Step *step = &command->steps[n];
        outcome = load_and_run(L, step->option == 'e' ? "load_code" : "load_module", &step->text, 1);
        keep_for_prompt(L, command, outcome);
    }
    if (outcome == RUN_OK && command->script < command->count) {
        outcome = load_and_run(L, "load_script", (const char *const *)command->words + command->script,
                               command->count - command->script);
        keep_for_prompt(L, command, outcome);
    }
    return outcome;
}

static Outcome obey(lua_State *L, Command *command)
{
    if (read_options(L, command) != RUN_OK)
        return RUN_WRONG_USAGE;
    if (command->json && (command->interactive || command->version))
        return wrong_usage(L, "--json does not go with %s", command->version ? "--version" : "-i");
    if (command->version)
        puts("plume " PLUME_VERSION);
    if (command->version && !has_work(command) && !command->interactive)
        return RUN_OK;

    host_open(L);
    if (command->threads)
        bind_context(L)->threads = command->threads;
    if (command->help) {
        host_push(L, "print_usage");
        lua_call(L, 0, 0);
        return RUN_OK;
    }
    set_arg(L, command);
    if (command->json)
        channel_open(L);
    Outcome outcome = run_code(L, command);
    if (command->json && outcome == RUN_OK) {
        host_push(L, "serve");
        lua_call(L, 0, 0);
        return RUN_OK;
    }
    /* With -i the prompt opens even after a failure, so that what the script made can be looked at. */
    if (command->interactive || (outcome == RUN_OK && !has_work(command) && isatty(STDIN_FILENO))) {
        host_push(L, "prompt");
        lua_pushboolean(L, command->quiet);
        lua_call(L, 1, 0);
        return outcome;
    }
    return outcome == RUN_OK && !has_work(command) ? load_and_run(L, "load_script", NAMES("-"), 1) : outcome;
}

static int protected_main(lua_State *L)
{
    lua_pushinteger(L, obey(L, lua_touserdata(L, 1)));
    return 1;
}

int main(int argc, char **argv)
{
    blas_after_loading();
    memory_keep_freed();
    lua_State *L = luaL_newstate();
    if (!L) {
        console_message(CONSOLE_RED, "plume", "not enough memory to start");
        return RUN_FAILED;
    }
    Command command = {.count = argc, .words = argv};
    lua_pushcfunction(L, protected_main);
    lua_pushlightuserdata(L, &command);
    Outcome outcome = RUN_FAILED;
    if (lua_pcall(L, 1, 1, 0) == LUA_OK)
        outcome = (Outcome)lua_tointeger(L, -1);
    else
        console_message(CONSOLE_RED, "plume", lua_isstring(L, -1) ? lua_tostring(L, -1) : "failed");
    lua_close(L);
    if (outcome == RUN_OK && (fflush(stdout) != 0 || ferror(stdout))) {
        console_message(CONSOLE_RED, "plume", "the results could not be written to standard output");
        return RUN_FAILED;
    }
    return (int)outcome;
}
