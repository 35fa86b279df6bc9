#include "bind/field.h"

#include <math.h>
#include <stdio.h>

#include "bind/grid.h"
#include "bind/options.h"
#include "bind/time.h"
#include "core/frames.h"
#include "core/text.h"

Field *push_field(lua_State *L, Grid *grid, size_t frames, const char *who)
{
    void **slot = bind_new(L, &field_type);
    *slot = field_new(bind_context(L), grid, frames);
    bind_made(L, who);
    return *slot;
}

const Field *push_as_field(lua_State *L, int index, Grid *grid, const char *who, const char *what)
{
    index = lua_absindex(L, index);
    const Field *given = bind_test(L, index, &field_type);
    if (given) {
        char both[96];
        snprintf(both, sizeof both, "%s and the model", what);
        bind_try(L, who, grid_require_same(bind_context(L), given->grid, grid, both));
        if (given->frames != 1)
            bind_error(L, "%s: %s must have one frame, not %zu; try its :mean()", who, what, given->frames);
        lua_pushvalue(L, index);
        return given;
    }
    bool varies = lua_isfunction(L, index);
    if (!varies && lua_type(L, index) != LUA_TNUMBER)
        bind_type_error(L, index, who, what, "a number, a function(x, y, z) or a Field");
    Field *field = push_field(L, grid, 1, who);
    for (size_t cell = 0; cell < grid->cells; cell++) {
        if (!grid->wet[cell])
            continue;
        if (varies)
            call_at_cell(L, index, grid, cell);
        else
            lua_pushvalue(L, index);
        if (lua_type(L, -1) != LUA_TNUMBER || isinf(lua_tonumber(L, -1)))
            bind_type_error(L, -1, who, varies ? "the function's result" : what, "a finite number");
        field->values[cell] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
    return field;
}

static void push_listed_frames(lua_State *L, int index, Grid *grid)
{
    if (lua_rawlen(L, index) == 0)
        bind_error(L, "Field: the list has no frames");
    if (lua_rawgeti(L, index, 1) == LUA_TNUMBER)
        bind_error(L,
                   "Field: the list must hold frames, each a list over cells; for one frame give {values}");
    lua_pop(L, 1);
    Field *field = push_field(L, grid, lua_rawlen(L, index), "Field");
    for (size_t frame = 0; frame < field->frames; frame++) {
        char what[32];
        snprintf(what, sizeof what, "frame %zu", frame + 1);
        double *values = field_frame(field, frame);
        lua_rawgeti(L, index, (lua_Integer)frame + 1);
        bind_numbers(L, -1, "Field", what, values, grid->cells);
        lua_pop(L, 1);
        for (size_t cell = 0; cell < grid->cells; cell++) {
            values[cell] = grid->wet[cell] ? values[cell] : NAN;
            if (isinf(values[cell]))
                bind_error(L, "Field: %s[%zu] is infinite; a missing value is NaN (0/0)", what, cell + 1);
        }
    }
}

static void set_times(lua_State *L, int index, Field *field, const char *who)
{
    if (!lua_istable(L, index))
        bind_type_error(L, index, who, "times", "a list with a time for each frame");
    if (lua_rawlen(L, index) != field->frames)
        bind_error(L, "%s: times must have one time for each of the %zu frames, not %zu", who, field->frames,
                   (size_t)lua_rawlen(L, index));
    if (!field->times)
        bind_try(L, who, field_add_times(bind_context(L), field));
    for (size_t frame = 0; frame < field->frames; frame++) {
        lua_rawgeti(L, index, (lua_Integer)frame + 1);
        field->times[frame] = check_time(L, -1, who, "each of the times");
        lua_pop(L, 1);
        if (!isfinite(field->times[frame]) || (frame > 0 && field->times[frame] <= field->times[frame - 1]))
            bind_error(L, "%s: times must be finite and increase, and times[%zu] does not", who, frame + 1);
    }
}

/* Labels the new field on top of the stack, and returns it. */
static int apply_labels(const Options *options)
{
    lua_State *L = options->L;
    int result = lua_gettop(L);
    Field *field = bind_test(L, result, &field_type);
    field_label(field, option_string(options, "name", NULL), option_string(options, "units", NULL));
    text_make_printable(field->name);
    text_make_printable(field->units);
    double step = option_not_negative(options, "resolution", NAN);
    if (!isnan(step))
        field->rounding = rounding_to(step);
    if (option_push(options, "times"))
        set_times(L, result + 1, field, options->who);
    lua_settop(L, result);
    return 1;
}

static int construct(lua_State *L)
{
    Grid *grid = bind_check(L, 1, &grid_type, "Field", "the first argument");
    Options options = options_open(L, 3, "Field", NAMES("name", "units", "times", "resolution"));
    if (lua_istable(L, 2))
        push_listed_frames(L, 2, grid);
    else if (lua_isfunction(L, 2) || lua_type(L, 2) == LUA_TNUMBER)
        push_as_field(L, 2, grid, "Field", "the source");
    else
        bind_type_error(L, 2, "Field", "the source", "a number, a function(x, y, z) or a list of frames");
    Field *field = bind_test(L, -1, &field_type);
    field->rounding = rounding_detect(field->values, field->frames * grid->cells);
    return apply_labels(&options);
}

static int label(lua_State *L)
{
    const Field *field = bind_self(L, &field_type);
    Options options = options_open(L, 2, "Field:label", NAMES("name", "units", "times", "resolution"));
    void **slot = bind_new(L, &field_type);
    *slot = field_slice(bind_context(L), field, 0, field->frames);
    bind_made(L, options.who);
    return apply_labels(&options);
}

static int get_name(lua_State *L)
{
    const Field *field = bind_self(L, &field_type);
    lua_pushstring(L, field->name);
    return 1;
}

static int get_units(lua_State *L)
{
    const Field *field = bind_self(L, &field_type);
    lua_pushstring(L, field->units);
    return 1;
}

static int get_resolution(lua_State *L)
{
    const Field *field = bind_self(L, &field_type);
    if (field->rounding.step > 0)
        lua_pushnumber(L, field->rounding.step);
    else
        lua_pushnil(L);
    return 1;
}

static int get_times(lua_State *L)
{
    const Field *field = bind_self(L, &field_type);
    if (field->times)
        bind_push_numbers(L, field->times, field->frames);
    else
        lua_pushnil(L);
    return 1;
}

static int get_grid(lua_State *L)
{
    const Field *field = bind_self(L, &field_type);
    push_grid(L, field->grid);
    return 1;
}

static int get_frames(lua_State *L)
{
    const Field *field = bind_self(L, &field_type);
    lua_pushinteger(L, (lua_Integer)field->frames);
    return 1;
}

static size_t check_frame(lua_State *L, int index, const Field *field, const char *who)
{
    if (lua_isnoneornil(L, index))
        return 0;
    return (size_t)bind_integer(L, index, who, "the frame", 1, (lua_Integer)field->frames) - 1;
}

static int values(lua_State *L)
{
    const Field *field = bind_self(L, &field_type);
    bind_push_numbers(L, field_frame(field, check_frame(L, 2, field, "Field:values")), field->grid->cells);
    return 1;
}

static int get(lua_State *L)
{
    const Field *field = bind_self(L, &field_type);
    size_t frame = check_frame(L, 3, field, "Field:get");
    lua_pushnumber(L, field_frame(field, frame)[check_cell(L, 2, field->grid, "Field:get")]);
    return 1;
}

static void release(void *field)
{
    field_free(field);
}

static size_t bytes(const void *object)
{
    const Field *field = object;
    return field->frames * field->grid->cells * sizeof(double);
}

static const luaL_Reg properties[] = {
    {"frames", get_frames}, {"grid", get_grid},   {"name", get_name}, {"resolution", get_resolution},
    {"times", get_times},   {"units", get_units}, {NULL, NULL},
};

static const luaL_Reg methods[] = {
    {"get", get},
    {"label", label},
    {"values", values},
    {NULL, NULL},
};

const BindType field_type = {.name = "Field",
                             .release = release,
                             .bytes = bytes,
                             .construct = construct,
                             .properties = properties,
                             .methods = methods};
