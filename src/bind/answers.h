#ifndef PLUME_BIND_ANSWERS_H
#define PLUME_BIND_ANSWERS_H

#include "bind/bind.h"

/* Adds what lua/plume/answers/ builds on to the module on top of the stack. */
void bind_answer_functions(lua_State *L);

#endif
