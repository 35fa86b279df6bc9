/* Seeded random numbers. Each piece of parallel work takes a stream of its own, so a seed gives the
 * same result on any number of threads. */
#ifndef PLUME_CORE_RANDOM_H
#define PLUME_CORE_RANDOM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t state;
    double spare; /* normals come in pairs */
    bool has_spare;
} Random;

/* What the numbers are for. Giving one seed to two methods must not correlate their results. */
typedef enum {
    RANDOM_FIELD,
    RANDOM_NOISE,
    RANDOM_THINNING,
    RANDOM_ORDERS,
    RANDOM_MIXES,
    RANDOM_COEFFICIENTS,
    RANDOM_FLIGHT,
    RANDOM_SEARCH,
} RandomUse;

Random random_stream(uint64_t seed, RandomUse use, uint64_t index);
uint64_t random_bits(Random *random);
double random_uniform(Random *random);             /* in [0, 1) */
size_t random_below(Random *random, size_t limit); /* in 0 ... limit - 1 */
double random_normal(Random *random);

#endif
