#include "io/protect.h"

#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* A file as it was when it was last read or written. */
typedef struct Record {
    struct Record *next;
    struct stat about;
    char path[]; /* absolute, and without links */
} Record;

static Record *inputs, *outputs;
static pthread_mutex_t records_lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_bool overwrite;

static bool identify(const char *path, char resolved[static PATH_MAX], struct stat *about)
{
    return realpath(path, resolved) && stat(resolved, about) == 0 && S_ISREG(about->st_mode);
}

static bool same_inode(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool unchanged(const struct stat *a, const struct stat *b)
{
    return same_inode(a, b) && a->st_size == b->st_size && a->st_mtim.tv_sec == b->st_mtim.tv_sec &&
           a->st_mtim.tv_nsec == b->st_mtim.tv_nsec;
}

/* Gives false if there is no memory. */
static bool note(Record **list, const char *path)
{
    char resolved[PATH_MAX];
    struct stat about;
    if (!identify(path, resolved, &about))
        return true;
    pthread_mutex_lock(&records_lock);
    Record *record = *list;
    while (record && strcmp(record->path, resolved) != 0)
        record = record->next;
    size_t size = strlen(resolved) + 1;
    if (!record && (record = malloc(sizeof *record + size))) {
        memcpy(record->path, resolved, size);
        record->next = *list;
        *list = record;
    }
    if (record)
        record->about = about;
    pthread_mutex_unlock(&records_lock);
    return record != NULL;
}

Status protect_input(Context *ctx, const char *path)
{
    return note(&inputs, path) ? OK : fail(ctx, NO_MEMORY, "out of memory");
}

void protect_note_output(const char *path)
{
    (void)note(&outputs, path); /* without its record a file is only protected more */
}

/* The same name, a hard link, or the file under a new name. The inode alone does not tell, since that of a
 * deleted file is used again. */
static bool is_same_file(const Record *record, const char *resolved, const struct stat *about)
{
    struct stat now;
    return strcmp(record->path, resolved) == 0 || unchanged(&record->about, about) ||
           (stat(record->path, &now) == 0 && same_inode(&now, about));
}

Status protect_check(Context *ctx, const char *path, FileContents old, FileContents replacement)
{
    char resolved[PATH_MAX];
    struct stat about;
    if (overwrite || !identify(path, resolved, &about))
        return OK;
    bool read = false, written = false;
    pthread_mutex_lock(&records_lock);
    for (const Record *record = inputs; record && !read; record = record->next)
        read = is_same_file(record, resolved, &about);
    for (const Record *record = outputs; record && !written; record = record->next)
        written = unchanged(&record->about, &about);
    pthread_mutex_unlock(&records_lock);

    bool update = old == replacement && (old == STORED_MODEL || old == STORED_BELIEF);
    if (written || update || (!read && old != FOREIGN_NETCDF))
        return OK;
    return fail(ctx, BAD_FILE,
                "it is %s; choose another name, or give overwrite = true (--overwrite to a bundled script)",
                read ? "an input" : "another program's netCDF file");
}

bool protect_allow_overwrite(bool allow)
{
    return atomic_exchange(&overwrite, allow);
}
