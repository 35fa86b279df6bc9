/* What every Lua type shares: objects, errors and lists. This layer alone raises Lua errors.
 *
 * An error is a longjmp, so nothing that needs freeing may be held across a call that can raise one.
 * Make the object's userdata first and then acquire, and take scratch space from bind_scratch.
 *
 * `who` is the name that starts a message: "Fit", "Field:crop". */
#ifndef PLUME_BIND_BIND_H
#define PLUME_BIND_BIND_H

#include <lauxlib.h>
#include <lua.h>

#include "core/context.h"

/* A C object as Lua sees it. Its metatable holds the tables `methods` and `properties`, to which the Lua
 * library adds. Any list may be NULL. */
typedef struct {
    const char *name;
    void (*release)(void *object);
    size_t (*bytes)(const void *object);
    lua_CFunction construct;     /* Name(...) */
    const luaL_Reg *functions;   /* Name.function(...) */
    const luaL_Reg *properties;  /* object.property; gets the object */
    const luaL_Reg *methods;     /* object:method(...) */
    const luaL_Reg *metamethods; /* with "item" for object[number] */
} BindType;

/* Sets module[type->name], the module being on top of the stack. */
void bind_define(lua_State *L, const BindType *type);

/* Gives the type of that name, once defined, the functions, methods and metamethods of `more`. So the file
 * of a type need not know the files that build on it. */
void bind_extend(lua_State *L, const BindType *more);

/* Pushes an empty object and returns the place for its pointer. Fill that, then call bind_made. */
void **bind_new(lua_State *L, const BindType *type);

/* Raises the context's error if the object on top is still empty; else tells the collector of its size.
 * Returns 1, the number of results. */
int bind_made(lua_State *L, const char *who);

/* Tells the collector of C memory that an existing object has acquired. */
void bind_acquired(lua_State *L, double bytes);

/* The object at `index`. bind_test gives NULL for any other value, where the others raise an error;
 * bind_self is for a method's first argument. */
void *bind_test(lua_State *L, int index, const BindType *type);
void *bind_check(lua_State *L, int index, const BindType *type, const char *who, const char *what);
void *bind_self(lua_State *L, const BindType *type);

/* The interpreter's context. */
Context *bind_context(lua_State *L);

/* Raises "file:line: message", at the nearest line of the user's own code. The format is printf's. */
_Noreturn void bind_error(lua_State *L, const char *format, ...) PRINTF_LIKE(2, 3);

/* Raises "who: what must be <expected>, not <the value at index>". */
_Noreturn void bind_type_error(lua_State *L, int index, const char *who, const char *what,
                               const char *expected);

/* Raises "who: <the context's message>" unless the status is OK. With a NULL `who`, only the message. */
void bind_try(lua_State *L, const char *who, Status status);

/* Arguments. A number may be infinite but not NaN, and a string is never taken for one. */
double bind_number(lua_State *L, int index, const char *who, const char *what);
lua_Integer bind_integer(lua_State *L, int index, const char *who, const char *what, lua_Integer least,
                         lua_Integer most);
const char *bind_string(lua_State *L, int index, const char *who, const char *what);

/* The position of the string at `index` in a NULL-terminated list. */
int bind_choice(lua_State *L, int index, const char *who, const char *what, const char *const *choices);

/* Reads a list of exactly `count` numbers, NaN included. */
void bind_numbers(lua_State *L, int index, const char *who, const char *what, double *values, size_t count);

/* Reads a list of numbers of any length into scratch space, which it pushes. */
double *bind_list(lua_State *L, int index, const char *who, const char *what, size_t *count);

/* Pushes zeroed space that the collector frees. */
void *bind_scratch(lua_State *L, size_t count, size_t size);

/* A string in which a leading "~/" or "~user/" is replaced, on the stack too, by the home folder. */
const char *bind_path(lua_State *L, int index, const char *who, const char *what);

/* Such a path or a list of them. One with wildcards that is no file's name gives its matches, sorted. What it
 * gives lives on the stack. */
const char **bind_paths(lua_State *L, int index, const char *who, size_t *count);

void bind_push_numbers(lua_State *L, const double *values, size_t count);

/* Set a key of the table on top of the stack. */
void bind_set_number(lua_State *L, const char *key, double value);
void bind_set_integer(lua_State *L, const char *key, lua_Integer value);
void bind_set_numbers(lua_State *L, const char *key, const double *values, size_t count);

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

#endif
