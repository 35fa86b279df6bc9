#include "bind/vehicle.h"

#include <math.h>

#include "bind/field.h"
#include "bind/grid.h"
#include "bind/time.h"
#include "io/time_text.h"
#include "io/units.h"

/* Metres a second, at which light AUVs cruise. */
#define DEFAULT_SPEED 1.5

/* As option_push, but false too means none. */
static bool push_unless_false(const Options *options, const char *name)
{
    if (!option_push(options, name))
        return false;
    if (lua_toboolean(options->L, -1))
        return true;
    lua_pop(options->L, 1);
    return false;
}

/* Raises an error unless the frames of a field have times, in order, and a vehicle leaves within them.
 * `otherwise` is another way out. */
static void check_start(lua_State *L, const Field *field, double depart, const char *who, const char *what,
                        const char *otherwise)
{
    if (!field->times)
        bind_error(L, "%s: the %s's frames have no times to depart at; %s", who, what, otherwise);
    for (size_t n = 1; n < field->frames; n++) {
        if (field->times[n] <= field->times[n - 1])
            bind_error(L, "%s: the %s's times do not increase", who, what);
    }
    double first = field->times[0], last = field->times[field->frames - 1];
    char text[3][TIME_TEXT_SIZE];
    if (depart < first || depart > last)
        bind_error(L, "%s: depart, %s, is outside the %s's times, %s to %s; choose one of those, or %s", who,
                   time_to_iso(depart, text[0]), what, time_to_iso(first, text[1]),
                   time_to_iso(last, text[2]), otherwise);
}

static void check_current_field(lua_State *L, const Field *field, const Grid *grid, const char *who)
{
    double size = units_in_metres_per_second(field->units);
    if (!isnan(size) && size != 1)
        bind_error(L, "%s: the current must be in m/s, not \"%s\"; scale it, or read it with Field.currents",
                   who, field->units);
    if (field->frames > 1 && !field->times)
        bind_error(L,
                   "%s: the current's frames have no times; give them with :label{times =}, or take one with "
                   ":slice",
                   who);
    if (grid_require_same(bind_context(L), field->grid, grid, "the current and the water") != OK)
        bind_error(L, "%s: %s; read it with Field.currents(path, {grid = grid})", who,
                   bind_context(L)->message);
}

static bool times_differ(const Field *a, const Field *b)
{
    if (!a || !b || a->frames == 1 || b->frames == 1)
        return false;
    bool differ = a->frames != b->frames;
    for (size_t n = 0; !differ && n < a->frames; n++)
        differ = a->times[n] != b->times[n];
    return differ;
}

static Current option_current(const Options *options, const Grid *grid)
{
    lua_State *L = options->L;
    const char *who = options->who;
    Current current = {0};
    if (!push_unless_false(options, "current"))
        return current;
    if (!lua_istable(L, -1) || lua_rawlen(L, -1) != 2)
        bind_type_error(L, -1, who, "current", "{u, v}: two numbers or fields, in m/s along x and y");
    for (int axis = X; axis <= Y; axis++) {
        bool is_number = lua_rawgeti(L, -1, axis + 1) == LUA_TNUMBER;
        current.field[axis] = bind_test(L, -1, &field_type);
        current.uniform[axis] = lua_tonumber(L, -1);
        if (current.field[axis])
            check_current_field(L, current.field[axis], grid ? grid : current_grid(&current), who);
        else if (!is_number || !isfinite(current.uniform[axis]))
            bind_type_error(L, -1, who, axis == X ? "current[1]" : "current[2]",
                            "a finite number or a Field");
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
    if (times_differ(current.field[X], current.field[Y]))
        bind_error(L,
                   "%s: the two fields of the current have different times; read them together with "
                   "Field.currents",
                   who);
    return current;
}

Vehicle option_vehicle(const Options *options, const Grid *grid)
{
    Vehicle vehicle = {.speed = option_positive(options, "speed", DEFAULT_SPEED),
                       .current = option_current(options, grid),
                       .depart = NAN,
                       .noise = option_not_negative(options, "noise", 0)};
    if (push_unless_false(options, "depart")) {
        vehicle.depart = check_finite_time(options->L, lua_gettop(options->L), options->who, "depart");
        lua_pop(options->L, 1);
    }
    const Field *series = current_series(&vehicle.current);
    if (series)
        check_start(options->L, series, vehicle.depart, options->who, "current", "give it one frame");
    return vehicle;
}

double option_pitch(const Options *options, double otherwise)
{
    double pitch = option_positive(options, "pitch", otherwise);
    if (pitch > 90 && option_push(options, "pitch"))
        bind_type_error(options->L, -1, options->who, "pitch", "at most 90 degrees");
    return pitch;
}

/* Gives the table on top of the stack its own list of the current's two parts, and the grid of a field there.
 */
static void copy_current(const Options *options)
{
    lua_State *L = options->L;
    int copy = lua_gettop(L);
    if (!push_unless_false(options, "current"))
        return;
    lua_createtable(L, 2, 0);
    for (int part = 2; part >= 1; part--) {
        if (lua_rawgeti(L, copy + 1, part) == LUA_TUSERDATA) {
            lua_getfield(L, -1, "grid");
            lua_setfield(L, copy, "grid");
        }
        lua_rawseti(L, -2, part);
    }
    lua_setfield(L, copy, "current");
    lua_pop(L, 1);
}

Vehicle push_vehicle(const Options *options)
{
    lua_State *L = options->L;
    Vehicle vehicle = option_vehicle(options, NULL);
    lua_newtable(L);
    bind_set_number(L, "speed", vehicle.speed);
    if (!isnan(vehicle.depart))
        bind_set_number(L, "depart", vehicle.depart);
    copy_current(options);
    if (option_push(options, "grid")) {
        bind_check(L, -1, &grid_type, options->who, "grid");
        lua_setfield(L, -2, "grid");
    }
    for (const char *const *name = NAMES("speed", "noise"); *name; name++) {
        if (option_push(options, *name))
            lua_setfield(L, -2, *name);
    }
    return vehicle;
}

/* core.vehicle(options, who) */
static int core_vehicle(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TTABLE);
    push_vehicle(&(Options){L, 1, luaL_checkstring(L, 2)});
    return 1;
}

/* core.pitch(options, who, otherwise) */
static int core_pitch(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_pushnumber(L, option_pitch(&(Options){L, 1, luaL_checkstring(L, 2)}, luaL_checknumber(L, 3)));
    return 1;
}

/* core.check_start(field, depart, who, what, otherwise) */
static int core_check_start(lua_State *L)
{
    const char *who = luaL_checkstring(L, 3), *what = luaL_checkstring(L, 4);
    check_start(L, bind_check(L, 1, &field_type, who, what),
                lua_toboolean(L, 2) ? luaL_checknumber(L, 2) : NAN, who, what, luaL_checkstring(L, 5));
    return 0;
}

void bind_vehicle_functions(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"check_start", core_check_start}, {"pitch", core_pitch}, {"vehicle", core_vehicle}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    bind_set_number(L, "default_speed", DEFAULT_SPEED);
}
