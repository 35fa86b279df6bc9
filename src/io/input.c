#include "io/input.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "io/protect.h"

static Status inspect(Context *ctx, const char *path, struct stat *about)
{
    if (stat(path, about) != 0) {
        if (strstr(path, "://"))
            return fail(ctx, BAD_FILE, "URLs are not opened; download the file first");
        return fail(ctx, BAD_FILE, "%s", errno == ENOENT ? "no such file" : strerror(errno));
    }
    if (!S_ISREG(about->st_mode))
        return fail(ctx, BAD_FILE, "it is %s, not a regular file",
                    S_ISDIR(about->st_mode) ? "a folder" : "a pipe or a device");
    return about->st_size > 0 ? OK : fail(ctx, BAD_FILE, "the file is empty");
}

FILE *input_open(Context *ctx, const char *path, double *size)
{
    struct stat about;
    if (inspect(ctx, path, &about) != OK || protect_input(ctx, path) != OK)
        return NULL;
    if (size)
        *size = (double)about.st_size;
    FILE *stream = fopen(path, "rb");
    if (!stream)
        context_record(ctx, BAD_FILE, "%s", strerror(errno));
    return stream;
}
