/* SplitMix64 (Steele, Lea and Flood 2014): a counter passed through a bijective mixer. */
#include "core/random.h"

#include <math.h>

uint64_t random_bits(Random *random)
{
    uint64_t bits = random->state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

Random random_stream(uint64_t seed, RandomUse use, uint64_t index)
{
    Random random = {.state = seed};
    random.state = random_bits(&random) ^ (uint64_t)use;
    random.state = random_bits(&random) ^ index;
    random.state = random_bits(&random);
    return random;
}

double random_uniform(Random *random)
{
    return (double)(random_bits(random) >> 11) * 0x1p-53;
}

size_t random_below(Random *random, size_t limit)
{
    return (size_t)(random_uniform(random) * (double)limit);
}

/* Marsaglia's polar method. */
double random_normal(Random *random)
{
    if (random->has_spare) {
        random->has_spare = false;
        return random->spare;
    }
    double a, b, radius2;
    do {
        a = 2 * random_uniform(random) - 1;
        b = 2 * random_uniform(random) - 1;
        radius2 = a * a + b * b;
    } while (radius2 >= 1 || radius2 == 0);
    double scale = sqrt(-2 * log(radius2) / radius2);
    random->spare = b * scale;
    random->has_spare = true;
    return a * scale;
}
