/* Shows the library's warnings, and the progress of work that has taken over a second.
 *
 * Tasks are told apart by name, and one that reports while another is open lies inside it. A task ends
 * when it is done, when one around it reports, or, if it runs in C, when that call returns. */
#ifndef PLUME_REPL_PROGRESS_H
#define PLUME_REPL_PROGRESS_H

#include <lua.h>

#include "core/context.h"

/* Becomes the context's listener. */
void progress_listen(Context *ctx);

/* From now on only warnings are shown. */
void progress_silence(void);

/* Ends every task and erases the line. */
void progress_reset(void);

/* host.hold_warnings() keeps warnings from being shown, until host.take_warnings() gives them as a list. */
int progress_hold_warnings(lua_State *L);
int progress_take_warnings(lua_State *L);

#endif
