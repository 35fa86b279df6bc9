#ifndef PLUME_BIND_MODEL_H
#define PLUME_BIND_MODEL_H

#include "bind/options.h"
#include "spde/model.h"

extern const BindType model_type;

/* Pushes the model, taking a reference. */
void push_model(lua_State *L, Model *model);

/* Model(grid, kind, options) */
int construct_model(lua_State *L);

/* The family of the kind at `index`, with the options `scheme`, `form` and `basis`. Those not given are
 * as in `like`, or the defaults if that is NULL. */
Family check_family(lua_State *L, int index, Grid *grid, const Options *options, const Family *like);

/* The count in object:sample(count, options), which is 1 where it is left out. */
size_t check_sample_count(lua_State *L, const char *who);

#endif
