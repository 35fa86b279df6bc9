/* The streams of plume --json. Requests and replies move to descriptors that neither the user's code nor its
 * child processes have, so nothing else can read a request or write among the replies. */
#ifndef PLUME_REPL_CHANNEL_H
#define PLUME_REPL_CHANNEL_H

#include <lua.h>

/* Call before any of the user's code. Standard input is then empty, and standard output is standard error. */
void channel_open(lua_State *L);

/* host.receive(): the next line of the requests, or nil at their end. */
int channel_receive(lua_State *L);

/* host.send(line): writes a reply at once. */
int channel_send(lua_State *L);

/* host.hold_output(): keeps what is written to standard output, until the next call. */
int channel_hold_output(lua_State *L);

/* host.take_output(most): the first `most` bytes of what was kept, and how many there were. */
int channel_take_output(lua_State *L);

#endif
