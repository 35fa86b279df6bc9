#ifndef PLUME_BIND_FIT_H
#define PLUME_BIND_FIT_H

#include "bind/bind.h"

extern const BindType fit_type;

#endif
