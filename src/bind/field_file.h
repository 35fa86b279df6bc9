/* Fields in netCDF files, for the tables in bind/field.c. lua/plume/types/field_file.lua completes them. */
#ifndef PLUME_BIND_FIELD_FILE_H
#define PLUME_BIND_FIELD_FILE_H

#include "bind/bind.h"

/* Field.read and Field.info. */
extern const luaL_Reg field_file_functions[];

int field_method_write(lua_State *L);

#endif
