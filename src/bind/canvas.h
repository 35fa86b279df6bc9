/* The canvas that lua/plume/plot draws on. It is no part of the public interface. */
#ifndef PLUME_BIND_CANVAS_H
#define PLUME_BIND_CANVAS_H

#include "bind/bind.h"

extern const BindType canvas_type;

#endif
