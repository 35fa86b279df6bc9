/* The methods and operators that work on a field's values. */
#ifndef PLUME_BIND_FIELD_OPERATIONS_H
#define PLUME_BIND_FIELD_OPERATIONS_H

#include "bind/options.h"
#include "core/reshape.h"

/* The options x, y, z, lat, lon and time. */
Crop option_ranges(const Options *options);

extern const BindType field_operations_extension;

#endif
