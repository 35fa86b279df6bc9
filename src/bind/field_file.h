/* Fields in netCDF files. lua/plume/types/field_file.lua completes them. */
#ifndef PLUME_BIND_FIELD_FILE_H
#define PLUME_BIND_FIELD_FILE_H

#include "bind/bind.h"

/* Field.read, Field.info, field:regrid and field:write. */
extern const BindType field_file_extension;

/* core.write_fields(path, title, field, ...), as fields_write. */
int core_write_fields(lua_State *L);

#endif
