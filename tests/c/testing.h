/* cmocka, after the headers that it needs. */
#ifndef PLUME_TESTS_TESTING_H
#define PLUME_TESTS_TESTING_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#undef fail /* core/context.h has its own */

#define assert_close(expected, actual, tolerance) assert_true(fabs((actual) - (expected)) <= (tolerance))

#endif
