/* The one way to read a table of options. */
#ifndef PLUME_BIND_OPTIONS_H
#define PLUME_BIND_OPTIONS_H

#include <stdint.h>

#include "bind/bind.h"

typedef struct {
    lua_State *L;
    int index; /* 0 where no table was given */
    const char *who;
} Options;

/* Takes a table or nothing at `index`. A key that is not among NAMES("a", "b") is an error that names
 * the nearest one; the name "#" allows a list part. Open the options before pushing anything. */
Options options_open(lua_State *L, int index, const char *who, const char *const *names);

bool option_given(const Options *options, const char *name);

/* Pushes the value and gives true, or pushes nothing. */
bool option_push(const Options *options, const char *name);

double option_number(const Options *options, const char *name, double otherwise);
double option_positive(const Options *options, const char *name, double otherwise);     /* and finite */
double option_not_negative(const Options *options, const char *name, double otherwise); /* and finite */
lua_Integer option_integer(const Options *options, const char *name, lua_Integer least, lua_Integer most,
                           lua_Integer otherwise);
bool option_boolean(const Options *options, const char *name, bool otherwise);
const char *option_string(const Options *options, const char *name, const char *otherwise);
int option_choice(const Options *options, const char *name, const char *const *choices, int otherwise);

/* Reads exactly `count` numbers and gives true, or leaves `values` alone. */
bool option_numbers(const Options *options, const char *name, double *values, size_t count);

/* The option `seed`; without it, a draw from math.random, so that math.randomseed governs a script. */
uint64_t option_seed(const Options *options);

#endif
