/* Reading lines at a terminal with readline: editing, history and completion. */
#ifndef PLUME_REPL_LINE_H
#define PLUME_REPL_LINE_H

#include <lua.h>

/* host.read_line(prompt, complete): the text, which has several lines after a paste; false after Ctrl-C;
 * nil at the end of input. complete(text before the cursor) gives the word that ends the text and the
 * list of what may replace it. */
int line_read(lua_State *L);

/* host.open_history(path): reads the file, and shortens it if it has grown long. */
int line_open_history(lua_State *L);

/* host.remember(text, path): adds to the history, and at once to the file if there is one, so that
 * sessions side by side, or one that is killed, lose nothing. */
int line_remember(lua_State *L);

#endif
