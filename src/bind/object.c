/* C objects as Lua userdata: their metatables, their lifetime and their checked access. */
#include <stdio.h>

#include "bind/bind.h"
#include "bind/module.h"

typedef struct {
    void *pointer;
    const BindType *type;
} Box;

/* The collector does not see C memory. After this much has been acquired it makes a full pass. */
#define BYTES_BETWEEN_COLLECTIONS 64e6

static Box *test_box(lua_State *L, int index)
{
    if (lua_type(L, index) != LUA_TUSERDATA || luaL_getmetafield(L, index, "properties") == LUA_TNIL)
        return NULL;
    lua_pop(L, 1);
    return lua_rawlen(L, index) == sizeof(Box) ? lua_touserdata(L, index) : NULL;
}

static int collect(lua_State *L)
{
    Box *box = test_box(L, 1);
    if (box && box->pointer) {
        box->type->release(box->pointer);
        box->pointer = NULL;
    }
    return 0;
}

static int look_up(lua_State *L)
{
    if (lua_type(L, 2) == LUA_TNUMBER && luaL_getmetafield(L, 1, "item") != LUA_TNIL) {
        lua_insert(L, 1);
        lua_call(L, 2, 1);
        return 1;
    }
    lua_pushvalue(L, 2);
    if (lua_rawget(L, lua_upvalueindex(1)) != LUA_TNIL)
        return 1;
    lua_pushvalue(L, 2);
    if (lua_rawget(L, lua_upvalueindex(2)) != LUA_TNIL) {
        lua_pushvalue(L, 1);
        lua_call(L, 1, 1);
    }
    return 1;
}

static int refuse_change(lua_State *L)
{
    luaL_getmetafield(L, 1, "__name");
    const char *name = lua_tostring(L, -1);
    bind_error(L, "cannot set %s: a %s does not change, its methods return new ones",
               luaL_tolstring(L, 2, NULL), name);
}

static void push_functions(lua_State *L, const luaL_Reg *functions)
{
    lua_newtable(L);
    if (functions)
        luaL_setfuncs(L, functions, 0);
}

/* Name(...) passes the class first. */
static int construct(lua_State *L)
{
    lua_remove(L, 1);
    return lua_tocfunction(L, lua_upvalueindex(1))(L);
}

static void push_metatable(lua_State *L, const BindType *type)
{
    luaL_newmetatable(L, type->name);
    push_functions(L, type->methods);
    lua_pushvalue(L, -1);
    lua_setfield(L, -3, "methods");
    push_functions(L, type->properties);
    lua_pushvalue(L, -1);
    lua_setfield(L, -4, "properties");
    lua_pushcclosure(L, look_up, 2);
    lua_setfield(L, -2, "__index");
    lua_pushcfunction(L, refuse_change);
    lua_setfield(L, -2, "__newindex");
    if (type->release) {
        lua_pushcfunction(L, collect);
        lua_setfield(L, -2, "__gc");
    }
    if (type->metamethods)
        luaL_setfuncs(L, type->metamethods, 0);
}

void bind_define(lua_State *L, const BindType *type)
{
    lua_getfield(L, -1, "metatables");
    push_metatable(L, type);
    lua_setfield(L, -2, type->name);
    lua_pop(L, 1);

    push_functions(L, type->functions);
    if (type->construct) {
        lua_newtable(L);
        lua_pushcfunction(L, type->construct);
        lua_pushcclosure(L, construct, 1);
        lua_setfield(L, -2, "__call");
        lua_setmetatable(L, -2);
    }
    lua_setfield(L, -2, type->name);
}

static void add_functions(lua_State *L, const luaL_Reg *functions)
{
    if (functions)
        luaL_setfuncs(L, functions, 0);
    lua_pop(L, 1);
}

void bind_extend(lua_State *L, const BindType *more)
{
    lua_getfield(L, -1, more->name);
    add_functions(L, more->functions);
    luaL_getmetatable(L, more->name);
    lua_getfield(L, -1, "methods");
    add_functions(L, more->methods);
    add_functions(L, more->metamethods);
}

void **bind_new(lua_State *L, const BindType *type)
{
    Box *box = lua_newuserdatauv(L, sizeof *box, 1);
    *box = (Box){NULL, type};
    luaL_setmetatable(L, type->name);
    return &box->pointer;
}

void bind_acquired(lua_State *L, double bytes)
{
    lua_getfield(L, LUA_REGISTRYINDEX, "plume.acquired");
    bytes += lua_tonumber(L, -1);
    bool due = bytes > BYTES_BETWEEN_COLLECTIONS + 1024.0 * lua_gc(L, LUA_GCCOUNT);
    lua_pushnumber(L, due ? 0 : bytes);
    lua_setfield(L, LUA_REGISTRYINDEX, "plume.acquired");
    lua_pop(L, 1);
    if (due)
        lua_gc(L, LUA_GCCOLLECT);
}

int bind_made(lua_State *L, const char *who)
{
    const Box *box = lua_touserdata(L, -1);
    if (!box->pointer)
        bind_try(L, who, BAD_INPUT);
    bind_acquired(L, (double)box->type->bytes(box->pointer));
    return 1;
}

void *bind_test(lua_State *L, int index, const BindType *type)
{
    const Box *box = luaL_testudata(L, index, type->name);
    return box ? box->pointer : NULL;
}

void *bind_check(lua_State *L, int index, const BindType *type, const char *who, const char *what)
{
    void *object = bind_test(L, index, type);
    if (object)
        return object;
    char expected[32];
    snprintf(expected, sizeof expected, "a %s", type->name);
    bind_type_error(L, index, who, what, expected);
}

void *bind_self(lua_State *L, const BindType *type)
{
    void *object = bind_test(L, 1, type);
    if (object)
        return object;
    lua_Debug frame;
    const char *name =
        lua_getstack(L, 0, &frame) && lua_getinfo(L, "n", &frame) && frame.name ? frame.name : "method";
    bind_error(L, "%s is a method of a %s: call it with a colon, as in x:%s(), not x.%s()", name, type->name,
               name, name);
}

int object_bytes(lua_State *L)
{
    const Box *box = test_box(L, 1);
    lua_pushinteger(L, box && box->pointer ? (lua_Integer)box->type->bytes(box->pointer) : 0);
    return 1;
}

int object_metatable(lua_State *L)
{
    push_metatable(L, &(BindType){.name = luaL_checkstring(L, 1)});
    return 1;
}
