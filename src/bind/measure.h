/* What the benchmark needs to know of the machine and of the factors. */
#ifndef PLUME_BIND_MEASURE_H
#define PLUME_BIND_MEASURE_H

#include <lua.h>

/* Adds these to the module on top of the stack:
 *   yardstick(grid)    F for a grid of that many cells, in seconds
 *   dgemm_rate()       the operations a second that the threads reach together
 *   operations()       those that the kernels have counted so far
 *   factor_cost(grid)  the operations and the entries of Q's factor, then those of A's
 *   blas()             OpenBLAS's name for the kernel in use
 *   peak_memory()      the most bytes that were resident since the last call, or NaN */
void bind_measure_functions(lua_State *L);

#endif
