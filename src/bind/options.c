#include "bind/options.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "core/text.h"

static bool is_among(const char *name, const char *const *names)
{
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names != NULL;
}

/* A shorter name lies within a longer one by chance, and two wrong letters make it another word. */
#define SHORTEST_WORD 4

/* Whether two names differ only in case or by a slip in one place, or one is a part of the other. */
static bool is_near(const char *a, const char *b)
{
    size_t m = strlen(a), n = strlen(b), shorter = m < n ? m : n, longer = m + n - shorter, head = 0,
           tail = 0;
    while (head < shorter && tolower((unsigned char)a[head]) == tolower((unsigned char)b[head]))
        head++;
    while (head + tail < shorter && a[m - 1 - tail] == b[n - 1 - tail])
        tail++;
    size_t same = head + tail, different = longer - same;
    bool swapped = m == n && different == 2 && a[head] == b[head + 1] && a[head + 1] == b[head];
    bool slip = different <= 2 && same >= 2 * different;
    return slip || (swapped && same > 0) || (same == shorter && shorter >= SHORTEST_WORD);
}

static void refuse_unknown(lua_State *L, const char *who, const char *key, const char *const *names)
{
    char known[1024] = "";
    const char *nearest = NULL;
    for (; *names; names++) {
        if (strcmp(*names, "#") == 0 || is_among(*names, names + 1))
            continue;
        text_append(known, sizeof known, "%s%s", known[0] ? ", " : "", *names);
        if (is_near(key, *names))
            nearest = nearest ? text_nearest(key, NAMES(nearest, *names)) : *names;
    }
    if (nearest)
        bind_error(L, "%s: unknown option \"%.80s\"; did you mean \"%s\"? The options are %s", who, key,
                   nearest, known);
    bind_error(L, "%s: unknown option \"%.80s\". The options are %s", who, key, known[0] ? known : "none");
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
        refuse_unknown(L, who, key, names);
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
