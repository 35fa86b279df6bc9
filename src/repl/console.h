/* Standard error: one status line that is redrawn in place, and the messages that scroll past it. */
#ifndef PLUME_REPL_CONSOLE_H
#define PLUME_REPL_CONSOLE_H

#include <lua.h>
#include <stdbool.h>

/* Makes Lua's output functions erase the status line before they write. Call once. */
void console_prepare(lua_State *L);

/* Whether standard error is a terminal on which a line can be redrawn. */
bool console_is_live(void);

/* The columns that the status line may fill. */
int console_width(void);

/* Redraws the status line, or off a terminal adds a plain line. */
void console_status(const char *text);
void console_erase_status(void);

/* Writes "label: text", with control characters other than line ends made harmless. */
typedef enum { CONSOLE_RED = 31, CONSOLE_YELLOW = 33 } Colour;
void console_message(Colour colour, const char *label, const char *text);

#endif
