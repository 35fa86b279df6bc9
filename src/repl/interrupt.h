/* Ctrl-C, while the user's code runs.
 *
 * The signal sets the context's flag, which long C work looks at, and a Lua hook, which raises an error.
 * The hook goes on raising until interrupt_end, so that pcall cannot swallow the request.
 *
 * A fit answers the flag by clearing it and returning its best model. The code around it then has a
 * second of grace in which to keep or print that model, and is stopped when the second is over, another
 * fit starts or Ctrl-C comes again. */
#ifndef PLUME_REPL_INTERRUPT_H
#define PLUME_REPL_INTERRUPT_H

#include <lua.h>
#include <stdbool.h>

/* Call once, after the standard libraries are open. */
void interrupt_prepare(lua_State *L);

/* Ctrl-C stops Lua code between these two. The second tells whether it was pressed. */
void interrupt_begin(void);
bool interrupt_end(void);

/* Whether the code is being stopped, so that an error now is the interrupt's own. */
bool interrupt_is_stopping(void);

/* Ends the grace, if there is one. */
void interrupt_end_grace(void);

/* Calls `action` once, when the running C function has returned to Lua. It is here because a Lua thread
 * has only one hook. */
void interrupt_after_call(void (*action)(void));

#endif
