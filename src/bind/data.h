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

/* The Field or Track at `index`, with those options and `noise`. By default a track has a constant mean, and
 * its rows their own sd. Pushes one value, which owns the result. */
Data *push_data(int index, Grid *grid, const Options *options);

/* Whether the option `noise` is "sd". Raises an error if it is any other text. */
bool option_row_noise(const Options *options);

/* Pushes a table of what a fit goes on using: `data`, the value at `index`; `observations`, the value at
 * `made` that push_data made of it; `covariates`, as fields; `functions`, those that were given as such; the
 * option `beta_variance`; and `row_noise`, whether each row has its own. */
void push_inputs(int index, int made, const Options *options);

/* Frees the data of that value, at `index`, without waiting for the collector. */
void close_data(lua_State *L, int index);

extern const BindType data_type;

#endif
