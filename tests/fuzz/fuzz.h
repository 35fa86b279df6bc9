/* What the libFuzzer targets share. */
#ifndef PLUME_TESTS_FUZZ_H
#define PLUME_TESTS_FUZZ_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/context.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "failed: %s\n", #condition), abort()))

/* tests/fuzz/run starts each target in an empty folder. */
static inline void write_input(const char *path, const uint8_t *data, size_t size)
{
    FILE *file = fopen(path, "wb");
    REQUIRE(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
}

/* netCDF-4 is parsed by HDF5, which is not ours to fuzz. The classic formats pass through our own check. */
static inline bool is_hdf5(const uint8_t *data, size_t size)
{
    return memmem(data, size, "\x89HDF", 4) != NULL;
}

static inline Context quiet_context(void)
{
    return (Context){.threads = 1};
}

#endif
