/* Fields in netCDF files. lua/plume/types/field_file.lua completes them. */
#ifndef PLUME_BIND_FIELD_FILE_H
#define PLUME_BIND_FIELD_FILE_H

#include "bind/bind.h"

/* Field.read, Field.info, field:regrid and field:write. */
extern const BindType field_file_extension;

#endif
