#include "bind/options.h"

#include <math.h>
#include <string.h>

#include "core/text.h"

static bool is_among(const char *name, const char *const *names)
{
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names != NULL;
}

Options options_open(lua_State *L, int index, const char *who, const char *const *names)
{
    if (lua_isnoneornil(L, index))
        return (Options){L, 0, who};
    index = lua_absindex(L, index);
    if (!lua_istable(L, index))
        bind_type_error(L, index, who, "the options", "a table");
    for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
        bool named = lua_type(L, -2) == LUA_TSTRING;
        const char *key = named ? lua_tostring(L, -2) : "#";
        if (is_among(key, names))
            continue;
        if (!names[0])
            bind_error(L, "%s takes no options", who);
        if (!named)
            bind_error(L, "%s: options have names, as in {%s = ...}", who, names[0]);
        bind_error(L, "%s: unknown option \"%s\"; did you mean \"%s\"?", who, key, text_nearest(key, names));
    }
    return (Options){L, index, who};
}

bool option_push(const Options *options, const char *name)
{
    if (!options->index)
        return false;
    luaL_checkstack(options->L, LUA_MINSTACK, NULL);
    lua_pushstring(options->L, name);
    if (lua_rawget(options->L, options->index) != LUA_TNIL)
        return true;
    lua_pop(options->L, 1);
    return false;
}

bool option_given(const Options *options, const char *name)
{
    if (!option_push(options, name))
        return false;
    lua_pop(options->L, 1);
    return true;
}

double option_number(const Options *options, const char *name, double otherwise)
{
    if (!option_push(options, name))
        return otherwise;
    double value = bind_number(options->L, -1, options->who, name);
    lua_pop(options->L, 1);
    return value;
}

static double option_size(const Options *options, const char *name, double otherwise, bool zero_allowed)
{
    double value = option_number(options, name, otherwise);
    bool valid = isfinite(value) && (value > 0 || (zero_allowed && value == 0));
    if (!valid && option_push(options, name))
        bind_type_error(options->L, -1, options->who, name,
                        zero_allowed ? "0 or a positive number" : "a positive number");
    return value;
}

double option_positive(const Options *options, const char *name, double otherwise)
{
    return option_size(options, name, otherwise, false);
}

double option_not_negative(const Options *options, const char *name, double otherwise)
{
    return option_size(options, name, otherwise, true);
}

lua_Integer option_integer(const Options *options, const char *name, lua_Integer least, lua_Integer most,
                           lua_Integer otherwise)
{
    if (!option_push(options, name))
        return otherwise;
    lua_Integer value = bind_integer(options->L, -1, options->who, name, least, most);
    lua_pop(options->L, 1);
    return value;
}

bool option_boolean(const Options *options, const char *name, bool otherwise)
{
    if (!option_push(options, name))
        return otherwise;
    if (!lua_isboolean(options->L, -1))
        bind_type_error(options->L, -1, options->who, name, "true or false");
    bool value = lua_toboolean(options->L, -1);
    lua_pop(options->L, 1);
    return value;
}

const char *option_string(const Options *options, const char *name, const char *otherwise)
{
    if (!option_push(options, name))
        return otherwise;
    const char *value = bind_string(options->L, -1, options->who, name);
    lua_pop(options->L, 1); /* the table keeps the string alive */
    return value;
}

int option_choice(const Options *options, const char *name, const char *const *choices, int otherwise)
{
    if (!option_push(options, name))
        return otherwise;
    int value = bind_choice(options->L, -1, options->who, name, choices);
    lua_pop(options->L, 1);
    return value;
}

bool option_numbers(const Options *options, const char *name, double *values, size_t count)
{
    if (!option_push(options, name))
        return false;
    bind_numbers(options->L, -1, options->who, name, values, count);
    lua_pop(options->L, 1);
    return true;
}

uint64_t option_seed(const Options *options)
{
    if (option_given(options, "seed"))
        return (uint64_t)option_integer(options, "seed", LUA_MININTEGER, LUA_MAXINTEGER, 0);
    lua_State *L = options->L;
    lua_getfield(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    lua_getfield(L, -1, "math");
    lua_getfield(L, -1, "random");
    lua_pushinteger(L, 0);
    lua_call(L, 1, 1);
    uint64_t seed = (uint64_t)lua_tointeger(L, -1);
    lua_pop(L, 3);
    return seed;
}
