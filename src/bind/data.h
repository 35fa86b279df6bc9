/* Data and covariates as arguments. */
#ifndef PLUME_BIND_DATA_H
#define PLUME_BIND_DATA_H

#include "bind/options.h"
#include "infer/likelihood/data.h"

typedef struct {
    size_t count;
    const Field **fields; /* one frame each */
    double beta_variance;
} Covariates;

/* The options `covariates` and `beta_variance`. Pushes one value, which keeps the fields alive. */
Covariates push_covariates(const Options *options, Grid *grid);

/* Raises an error unless the value is a field or a track. */
void check_is_data(lua_State *L, int index, const char *who);

/* The Field or Track at `index`, with those options. Pushes one value, which owns the result. */
const Data *push_data(int index, Grid *grid, const Options *options);

/* Frees the data of that value, at `index`, without waiting for the collector. */
void close_data(lua_State *L, int index);

extern const BindType data_type;

#endif
