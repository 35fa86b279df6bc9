/* A map against measurements. lua/plume/answers/comparison.lua completes it. */
#ifndef PLUME_BIND_COMPARE_H
#define PLUME_BIND_COMPARE_H

#include "bind/bind.h"

/* core.compare(field or belief, track, options, who): the scores, with those of each layer that has samples
 * in `layers`, the samples that were compared in `rows`, and for a belief `seen`. */
int core_compare(lua_State *L);

#endif
