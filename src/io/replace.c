#include "io/replace.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/netcdf/file.h"
#include "io/protect.h"

static Status system_failure(Context *ctx)
{
    return fail(ctx, BAD_FILE, "%s", strerror(errno));
}

/* Follows a link to the file that it names. A relative path gets "./", so that no library takes it for
 * a URL. */
static Status resolve(Context *ctx, const char *path, char target[static PATH_MAX])
{
    if (realpath(path, target) ||
        snprintf(target, PATH_MAX, "%s%s", *path == '/' ? "" : "./", path) < PATH_MAX)
        return OK;
    return fail(ctx, BAD_FILE, "the name is too long");
}

static Status check_target(Context *ctx, const char *target, FileContents replacement)
{
    struct stat old;
    if (stat(target, &old) != 0)
        return OK;
    if (!S_ISREG(old.st_mode))
        return fail(ctx, BAD_FILE, "it is %s", S_ISDIR(old.st_mode) ? "a folder" : "not a regular file");
    if (access(target, W_OK) != 0)
        return system_failure(ctx);
    return protect_check(ctx, target, netcdf_contents(target), replacement);
}

static Status folder_failure(Context *ctx)
{
    return errno == ENOENT ? fail(ctx, BAD_FILE, "its folder does not exist") : system_failure(ctx);
}

static Status check(Context *ctx, const char *path)
{
    char target[PATH_MAX];
    TRY(resolve(ctx, path, target));
    TRY(check_target(ctx, target, NOT_NETCDF));
    strrchr(target, '/')[1] = '\0';
    return access(target, W_OK | X_OK) == 0 ? OK : folder_failure(ctx);
}

Status replace_check(Context *ctx, const char *path)
{
    Status status = check(ctx, path);
    return status == OK ? OK : fail(ctx, status, "cannot write %s: %s", path, ctx->message);
}

static Status replace(Context *ctx, const char *path, Writer write, const void *content)
{
    char target[PATH_MAX], temporary[PATH_MAX + 48];
    TRY(resolve(ctx, path, target));
    /* Only the finished file shows whether it is of the old one's kind, so the target is checked twice. */
    TRY(check_target(ctx, target, netcdf_contents(target)));
    struct stat old;
    bool exists = stat(target, &old) == 0;

    int file = -1, folder_length = (int)(strrchr(target, '/') - target);
    for (int attempt = 0; file < 0; attempt++) {
        snprintf(temporary, sizeof temporary, "%.*s/.plume-%ld-%d.tmp", folder_length, target, (long)getpid(),
                 attempt);
        file = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (file < 0 && errno != EEXIST)
            return folder_failure(ctx);
    }
    Status status = write(ctx, temporary, content);
    if (status == OK && exists)
        status = check_target(ctx, target, netcdf_contents(temporary));
    if (status == OK && exists)
        (void)chmod(temporary, old.st_mode & 0777); /* some file systems have no modes */
    if (status == OK && (fsync(file) != 0 || rename(temporary, target) != 0))
        status = system_failure(ctx);
    close(file);
    if (status == OK)
        protect_note_output(target);
    else
        unlink(temporary);
    return status;
}

Status replace_file(Context *ctx, const char *path, Writer write, const void *content)
{
    Status status = replace(ctx, path, write, content);
    return status == OK ? OK : fail(ctx, status, "cannot write %s: %s", path, ctx->message);
}

typedef struct {
    const char *bytes;
    size_t size;
} Bytes;

static Status write_bytes(Context *ctx, const char *temporary, const void *content)
{
    const Bytes *text = content;
    FILE *file = fopen(temporary, "wb");
    if (!file)
        return system_failure(ctx);
    bool whole = fwrite(text->bytes, 1, text->size, file) == text->size;
    return fclose(file) == 0 && whole ? OK : system_failure(ctx);
}

Status replace_file_with_bytes(Context *ctx, const char *path, const char *bytes, size_t size)
{
    return replace_file(ctx, path, write_bytes, &(Bytes){bytes, size});
}
