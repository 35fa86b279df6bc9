#include "bind/field_operations.h"

#include <limits.h>
#include <math.h>

#include "bind/field.h"
#include "bind/options.h"
#include "bind/surplus.h"
#include "bind/time.h"
#include "core/ar1.h"
#include "core/arithmetic.h"
#include "core/frames.h"
#include "core/reshape.h"

static int method_slice(lua_State *L)
{
    const char *who = "Field:slice";
    refuse_surplus(L, who, 2);
    const Field *field = bind_self(L, &field_type);
    lua_Integer last = (lua_Integer)field->frames,
                first = bind_integer(L, 2, who, "the first frame", 1, last);
    if (!lua_isnoneornil(L, 3))
        last = bind_integer(L, 3, who, "the last frame", first, last);
    void **slot = bind_new(L, &field_type);
    *slot = field_slice(bind_context(L), field, (size_t)first - 1, (size_t)(last - first) + 1);
    return bind_made(L, who);
}

static int method_at(lua_State *L)
{
    const char *who = "Field:at";
    refuse_surplus(L, who, 1);
    const Field *field = bind_self(L, &field_type);
    double time = check_finite_time(L, 2, who, "the time");
    void **slot = bind_new(L, &field_type);
    *slot = field_at(bind_context(L), field, time);
    bind_made(L, who);
    double beyond =
        field->frames > 1 ? fmax(field->times[0] - time, time - field->times[field->frames - 1]) : 0;
    if (beyond > 0)
        warning(bind_context(L),
                "%s: the time lies %.3g hours outside the frames, so the nearest one is held", who,
                beyond / 3600);
    return 1;
}

static int push_statistic(lua_State *L, const char *who, Field *(*statistic)(Context *, const Field *))
{
    refuse_surplus(L, who, 0);
    const Field *field = bind_self(L, &field_type);
    void **slot = bind_new(L, &field_type);
    *slot = statistic(bind_context(L), field);
    return bind_made(L, who);
}

static int method_mean(lua_State *L)
{
    return push_statistic(L, "Field:mean", field_mean);
}

static int method_sd(lua_State *L)
{
    return push_statistic(L, "Field:sd", field_sd);
}

static int method_summary(lua_State *L)
{
    refuse_surplus(L, "Field:summary", 0);
    Summary summary = field_summary(bind_self(L, &field_type));
    lua_newtable(L);
    bind_set_integer(L, "count", (lua_Integer)summary.count);
    bind_set_number(L, "min", summary.min);
    bind_set_number(L, "mean", summary.mean);
    bind_set_number(L, "max", summary.max);
    bind_set_number(L, "sd", summary.sd);
    return 1;
}

static int method_map(lua_State *L)
{
    const char *who = "Field:map";
    refuse_surplus(L, who, 1);
    const Field *field = bind_self(L, &field_type);
    if (!lua_isfunction(L, 2))
        bind_type_error(L, 2, who, "the argument", "a function(value)");
    void **slot = bind_new(L, &field_type);
    Field *result = *slot = field_like(bind_context(L), field, field->grid, 0, field->frames);
    bind_made(L, who);
    field_label(result, NULL, "");
    for (size_t n = 0; n < field->frames * field->grid->cells; n++) {
        if (isnan(field->values[n]))
            continue;
        lua_pushvalue(L, 2);
        lua_pushnumber(L, field->values[n]);
        lua_call(L, 1, 1);
        if (lua_type(L, -1) != LUA_TNUMBER)
            bind_type_error(L, -1, who, "the function's result", "a number");
        result->values[n] = lua_tonumber(L, -1);
        lua_pop(L, 1);
        bind_try(L, who, check_interrupt(bind_context(L)));
    }
    field_drop_infinite(bind_context(L), result);
    result->rounding =
        rounding_of_map(field->rounding, field->values, result->values, field->frames * field->grid->cells);
    return 1;
}

typedef double (*ReadEnd)(lua_State *L, int index, const char *who, const char *what);

static void read_range(const Options *options, const char *name, ReadEnd read_end, double range[2])
{
    lua_State *L = options->L;
    range[0] = -INFINITY;
    range[1] = INFINITY;
    if (!option_push(options, name))
        return;
    if (!lua_istable(L, -1) || lua_rawlen(L, -1) != 2)
        bind_error(L, "%s: %s must be a range, {low, high}", options->who, name);
    for (int end = 0; end < 2; end++) {
        lua_rawgeti(L, -1, end + 1);
        range[end] = read_end(L, -1, options->who, name);
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
}

static void read_ordered_range(const Options *options, const char *name, ReadEnd read_end, double range[2])
{
    read_range(options, name, read_end, range);
    if (range[0] > range[1])
        bind_error(options->L, "%s: %s must be {low, high}, with the low end first", options->who, name);
}

Crop option_ranges(const Options *options)
{
    Crop crop;
    for (int axis = 0; axis < AXES; axis++)
        read_ordered_range(options, NAMES("x", "y", "z")[axis], bind_number, crop.metres[axis]);
    read_ordered_range(options, "lat", bind_number, crop.lat);
    read_range(options, "lon", bind_number, crop.lon);
    read_ordered_range(options, "time", check_time, crop.time);
    return crop;
}

static int method_crop(lua_State *L)
{
    refuse_surplus(L, "Field:crop", 1);
    const Field *field = bind_self(L, &field_type);
    Options options = options_open(L, 2, "Field:crop", NAMES("x", "y", "z", "lat", "lon", "time"));
    Crop crop = option_ranges(&options);
    void **slot = bind_new(L, &field_type);
    *slot = field_crop(bind_context(L), field, &crop);
    return bind_made(L, options.who);
}

/* A method that takes a count of cells, at least `least`, for each axis. */
static int push_reshaped(lua_State *L, const char *who, int least,
                         Field *(*reshape)(Context *, const Field *, const int[AXES]))
{
    refuse_surplus(L, who, 1);
    const Field *field = bind_self(L, &field_type);
    int counts[AXES];
    if (!lua_istable(L, 2) || lua_rawlen(L, 2) != AXES)
        bind_error(L, "%s: give a count of cells for each of x, y and z, as in {2, 2, %d}", who, least);
    for (lua_pushnil(L); lua_next(L, 2); lua_pop(L, 1))
        if (lua_type(L, -2) == LUA_TSTRING)
            bind_error(L, "%s: unknown option \"%s\"; it takes only the three counts", who,
                       lua_tostring(L, -2));
    for (int axis = 0; axis < AXES; axis++) {
        lua_rawgeti(L, 2, axis + 1);
        counts[axis] = (int)bind_integer(L, -1, who, "each count", least, INT_MAX);
        lua_pop(L, 1);
    }
    void **slot = bind_new(L, &field_type);
    *slot = reshape(bind_context(L), field, counts);
    return bind_made(L, who);
}

static int method_coarsen(lua_State *L)
{
    return push_reshaped(L, "Field:coarsen", 1, field_coarsen);
}

static int method_pad(lua_State *L)
{
    return push_reshaped(L, "Field:pad", 0, field_pad);
}

static int method_thin(lua_State *L)
{
    refuse_surplus(L, "Field:thin", 2);
    const Field *field = bind_self(L, &field_type);
    Options options = options_open(L, 3, "Field:thin", NAMES("seed"));
    size_t count = (size_t)bind_integer(L, 2, options.who, "the count of cells", 1, LUA_MAXINTEGER);
    uint64_t seed = option_seed(&options);
    void **slot = bind_new(L, &field_type);
    *slot = field_thin(bind_context(L), field, count, seed);
    return bind_made(L, options.who);
}

static int method_ar1(lua_State *L)
{
    refuse_surplus(L, "Field:ar1", 1);
    const Field *field = bind_self(L, &field_type);
    Options options = options_open(L, 2, "Field:ar1", NAMES("centre"));
    bool centre = option_boolean(&options, "centre", true);
    lua_newtable(L);
    int table = lua_gettop(L);
    void **mean = bind_new(L, &field_type);
    void **phi = bind_new(L, &field_type);
    void **innovations = bind_new(L, &field_type);
    Ar1 result;
    bind_try(L, options.who, field_ar1(bind_context(L), field, centre, &result));
    *mean = result.mean;
    *phi = result.phi;
    *innovations = result.innovations;
    for (const char *const *key = NAMES("innovations", "phi", "mean"); *key; key++) {
        bind_made(L, options.who);
        lua_setfield(L, table, *key);
    }
    bind_set_number(L, "understated", result.understated);
    luaL_setmetatable(L, "AR1");
    return 1;
}

static Operand check_operand(lua_State *L, int index, const char *who)
{
    const Field *field = bind_test(L, index, &field_type);
    if (!field && (lua_type(L, index) != LUA_TNUMBER || !isfinite(lua_tonumber(L, index))))
        bind_type_error(L, index, who, "the other operand", "a Field or a finite number");
    return (Operand){field, lua_tonumber(L, index)};
}

static int push_combined(lua_State *L, const char *who, Operation operation)
{
    Operand left = check_operand(L, 1, who), right = check_operand(L, 2, who);
    void **slot = bind_new(L, &field_type);
    *slot = field_combine(bind_context(L), left, operation, right);
    return bind_made(L, who);
}

static int add(lua_State *L)
{
    return push_combined(L, "Field +", ADD);
}

static int subtract(lua_State *L)
{
    return push_combined(L, "Field -", SUBTRACT);
}

static int multiply(lua_State *L)
{
    return push_combined(L, "Field *", MULTIPLY);
}

static int divide(lua_State *L)
{
    return push_combined(L, "Field /", DIVIDE);
}

static int power(lua_State *L)
{
    return push_combined(L, "Field ^", POWER);
}

/* Lua passes the operand twice. */
static int negate(lua_State *L)
{
    lua_pushnumber(L, 0);
    lua_insert(L, 1);
    return subtract(L);
}

static const luaL_Reg methods[] = {
    {"ar1", method_ar1},     {"at", method_at},           {"coarsen", method_coarsen}, {"crop", method_crop},
    {"map", method_map},     {"mean", method_mean},       {"pad", method_pad},         {"sd", method_sd},
    {"slice", method_slice}, {"summary", method_summary}, {"thin", method_thin},       {NULL, NULL},
};

static const luaL_Reg operators[] = {
    {"__add", add},      {"__div", divide}, {"__mul", multiply}, {"__pow", power},
    {"__sub", subtract}, {"__unm", negate}, {NULL, NULL},
};

const BindType field_operations_extension = {.name = "Field", .methods = methods, .metamethods = operators};
