/* Runs the user's code: open to Ctrl-C, and with its errors put into one clear line. */
#ifndef PLUME_REPL_RUN_H
#define PLUME_REPL_RUN_H

#include <lua.h>
#include <stdbool.h>

/* The program's exit statuses. */
typedef enum { RUN_OK = 0, RUN_FAILED = 1, RUN_WRONG_USAGE = 2, RUN_INTERRUPTED = 130 } Outcome;

/* From now on a message is followed by the calls that led to it. */
void run_with_tracebacks(void);

/* Calls the function below `arguments` values and leaves its results, or else a message. `pressed` tells
 * whether Ctrl-C came, even if the function went on to finish. */
Outcome run_function(lua_State *L, int arguments, bool *pressed);

#endif
