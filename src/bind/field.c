#include "bind/field.h"

#include <math.h>
#include <stdio.h>

#include "bind/grid.h"
#include "bind/options.h"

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
        if (lua_type(L, -1) != LUA_TNUMBER)
            bind_type_error(L, -1, who, "the function's result", "a number");
        field->values[cell] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
    return field;
}

static int construct(lua_State *L)
{
    Grid *grid = bind_check(L, 1, &grid_type, "Field", "the first argument");
    if (!lua_istable(L, 2)) {
        push_as_field(L, 2, grid, "Field", "the source");
        return 1;
    }
    Field *field = push_field(L, grid, lua_rawlen(L, 2), "Field");
    if (field->frames == 0)
        bind_error(L, "Field: the list has no frames");
    for (size_t frame = 0; frame < field->frames; frame++) {
        double *values = field_frame(field, frame);
        lua_rawgeti(L, 2, (lua_Integer)frame + 1);
        bind_numbers(L, -1, "Field", "each frame", values, grid->cells);
        lua_pop(L, 1);
        for (size_t cell = 0; cell < grid->cells; cell++)
            values[cell] = grid->wet[cell] ? values[cell] : NAN;
    }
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
    {"frames", get_frames},
    {"grid", get_grid},
    {NULL, NULL},
};

static const luaL_Reg methods[] = {
    {"values", values},
    {NULL, NULL},
};

const BindType field_type = {.name = "Field",
                             .release = release,
                             .bytes = bytes,
                             .construct = construct,
                             .properties = properties,
                             .methods = methods};
