#include "bind/measure.h"

#include <cblas.h>

#include "bind/grid.h"
#include "core/machine.h"
#include "sparse/yardstick.h"
#include "spde/lattice.h"

static int measure_yardstick(lua_State *L)
{
    const Grid *grid = bind_check(L, 1, &grid_type, "yardstick", "the argument");
    double seconds = 0;
    bind_try(L, "yardstick", yardstick(bind_context(L), grid->n, &seconds));
    lua_pushnumber(L, seconds);
    return 1;
}

static int measure_dgemm_rate(lua_State *L)
{
    double rate = 0;
    bind_try(L, "dgemm_rate", dgemm_rate(bind_context(L), &rate));
    lua_pushnumber(L, rate);
    return 1;
}

static int operations(lua_State *L)
{
    lua_pushnumber(L, (double)atomic_load(&bind_context(L)->operations));
    return 1;
}

static void push_cost(lua_State *L, Grid *grid, Matrix matrix)
{
    const FactorCost *cost = lattice_cost(bind_context(L), grid, false, matrix);
    if (!cost)
        bind_error(L, "factor_cost: %s", bind_context(L)->message);
    lua_pushnumber(L, cost->operations);
    lua_pushnumber(L, cost->entries);
}

static int factor_cost(lua_State *L)
{
    Grid *grid = bind_check(L, 1, &grid_type, "factor_cost", "the argument");
    push_cost(L, grid, MATRIX_Q);
    push_cost(L, grid, MATRIX_A);
    return 4;
}

static int blas(lua_State *L)
{
    lua_pushstring(L, openblas_get_corename());
    return 1;
}

static int peak_memory(lua_State *L)
{
    lua_pushnumber(L, machine_peak_memory());
    return 1;
}

static const luaL_Reg functions[] = {
    {"blas", blas},
    {"dgemm_rate", measure_dgemm_rate},
    {"factor_cost", factor_cost},
    {"operations", operations},
    {"peak_memory", peak_memory},
    {"yardstick", measure_yardstick},
    {NULL, NULL},
};

void bind_measure_functions(lua_State *L)
{
    luaL_setfuncs(L, functions, 0);
}
