/* The few file-system calls that scripts need and that Lua lacks. */
#ifndef PLUME_BIND_FOLDER_H
#define PLUME_BIND_FOLDER_H

#include <lua.h>

/* Adds these to the module on top of the stack:
 *   expand_path(path)  with the home folder for a leading ~, which Lua's own functions do not know
 *   file_kind(path)    "file", "folder", "other", or nil where nothing is there
 *   list_folder(path)  the names in it, in byte order; or nil and a message
 *   make_folder(path)  with its parents; raises an error unless it can then be written to
 *   real_path(path)    absolute, with links resolved; or nil and a message
 *   program()          the path of the running executable */
void bind_folder_functions(lua_State *L);

#endif
