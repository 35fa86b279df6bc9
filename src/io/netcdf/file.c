#include "io/netcdf/file.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/text.h"
#include "io/input.h"
#include "io/netcdf/classic.h"
#include "io/units.h"

enum { DEEPEST_GROUP = 16 };

Status netcdf_check(Context *ctx, int result, const char *what)
{
    if (result == NC_NOERR)
        return OK;
    return fail(ctx, result == NC_ENOMEM ? NO_MEMORY : BAD_FILE, "%s: %s", what, nc_strerror(result));
}

static Status check_header(Context *ctx, int result)
{
    return netcdf_check(ctx, result, "the file is truncated or damaged");
}

static bool is_number_type(nc_type type)
{
    return type >= NC_BYTE && type <= NC_UINT64 && type != NC_CHAR;
}

/* A printable, trimmed copy of `prefix` and `text`; "" if the arena is full. */
static const char *keep_text(Context *ctx, Arena *arena, const char *prefix, const char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    size_t length = strlen(prefix) + strlen(text);
    char *copy = TAKE(ctx, arena, char, length + 1);
    if (!copy)
        return "";
    snprintf(copy, length + 1, "%s%s", prefix, text);
    for (char *letter = copy; *letter; letter++)
        if (isspace((unsigned char)*letter))
            *letter = ' ';
    while (length > 0 && copy[length - 1] == ' ')
        copy[--length] = '\0';
    text_make_printable(copy);
    return copy;
}

/* Several strings are joined by spaces. */
static Status load_strings(Context *ctx, Arena *arena, const NetcdfVariable *owner, const char *name,
                           size_t count, char **text)
{
    char **strings = TAKE(ctx, arena, char *, count);
    TRY(arena->status);
    TRY(check_header(ctx, nc_get_att_string(owner->group, owner->id, name, strings)));
    size_t size = 1;
    for (size_t n = 0; n < count; n++)
        size += strings[n] ? strlen(strings[n]) + 1 : 0;
    char *end = *text = TAKE(ctx, arena, char, size);
    for (size_t n = 0; end && n < count; n++)
        if (strings[n])
            end = stpcpy(stpcpy(end, strings[n]), " ");
    nc_free_string(count, strings);
    return arena->status;
}

static Status load_attribute(Context *ctx, Arena *arena, const NetcdfVariable *owner, int index,
                             NetcdfAttribute *attribute)
{
    char name[NC_MAX_NAME + 1], *text = NULL, *end;
    size_t count;
    TRY(check_header(ctx, nc_inq_attname(owner->group, owner->id, index, name)));
    TRY(check_header(ctx, nc_inq_att(owner->group, owner->id, name, &attribute->type, &count)));
    bool numeric = is_number_type(attribute->type);
    double *numbers = TAKE(ctx, arena, double, numeric ? count : 1);
    attribute->name = keep_text(ctx, arena, "", name);
    attribute->text = "";
    attribute->numbers = numbers;
    TRY(arena->status);
    if (numeric) {
        attribute->count = count;
        return check_header(ctx, nc_get_att_double(owner->group, owner->id, name, numbers));
    }
    if (attribute->type == NC_STRING) {
        TRY(load_strings(ctx, arena, owner, name, count, &text));
    } else if (attribute->type == NC_CHAR) {
        text = TAKE(ctx, arena, char, count + 1);
        TRY(arena->status);
        TRY(check_header(ctx, nc_get_att_text(owner->group, owner->id, name, text)));
    }
    attribute->text = keep_text(ctx, arena, "", text ? text : "");
    *numbers = strtod(attribute->text, &end);
    attribute->count = end != attribute->text && (!*end || strcmp(end, "f") == 0);
    return arena->status;
}

static Status load_attributes(Context *ctx, Arena *arena, NetcdfVariable *owner)
{
    int count;
    TRY(check_header(ctx, nc_inq_varnatts(owner->group, owner->id, &count)));
    NetcdfAttribute *attributes = TAKE(ctx, arena, NetcdfAttribute, count);
    TRY(arena->status);
    for (int index = 0; index < count; index++)
        TRY(load_attribute(ctx, arena, owner, index, &attributes[index]));
    owner->attributes = attributes;
    owner->attribute_count = count;
    return OK;
}

static Status load_variable(Context *ctx, Arena *arena, const char *prefix, NetcdfVariable *variable)
{
    char name[NC_MAX_NAME + 1];
    int ids[NETCDF_MAX_RANK];
    TRY(check_header(ctx, nc_inq_var(variable->group, variable->id, name, &variable->type, NULL, ids, NULL)));
    variable->name = keep_text(ctx, arena, "", name);
    variable->path = keep_text(ctx, arena, prefix, name);
    for (int d = 0; d < variable->rank; d++) {
        NetcdfDimension *dimension = &variable->dimensions[d];
        TRY(check_header(ctx, nc_inq_dim(variable->group, ids[d], name, &dimension->length)));
        dimension->id = ids[d];
        dimension->name = keep_text(ctx, arena, "", name);
    }
    return load_attributes(ctx, arena, variable);
}

/* Variables with more than NETCDF_MAX_RANK dimensions are left out. */
static Status load_group(Context *ctx, NetcdfFile *file, size_t *capacity, int group, const char *prefix,
                         int depth)
{
    int count;
    TRY(check_header(ctx, nc_inq_nvars(group, &count)));
    for (int id = 0; id < count; id++) {
        NetcdfVariable variable = {.file = file, .group = group, .id = id};
        TRY(check_header(ctx, nc_inq_varndims(group, id, &variable.rank)));
        if (variable.rank > NETCDF_MAX_RANK)
            continue;
        TRY(load_variable(ctx, &file->arena, prefix, &variable));
        NetcdfVariable *variables = grow(ctx, file->variables, capacity, file->count + 1, sizeof variable);
        if (!variables)
            return NO_MEMORY;
        file->variables = variables;
        variables[file->count++] = variable;
    }
    TRY(check_header(ctx, nc_inq_grps(group, &count, NULL)));
    int *groups = TAKE(ctx, &file->arena, int, count);
    TRY(file->arena.status);
    TRY(check_header(ctx, nc_inq_grps(group, NULL, groups)));
    for (int n = 0; n < count && depth < DEEPEST_GROUP; n++) {
        char name[NC_MAX_NAME + 2];
        TRY(check_header(ctx, nc_inq_grpname(groups[n], name)));
        text_append(name, sizeof name, "/");
        TRY(load_group(ctx, file, capacity, groups[n], keep_text(ctx, &file->arena, prefix, name),
                       depth + 1));
    }
    return file->arena.status;
}

typedef enum { OTHER_FORMAT, CLASSIC_FORMAT, HDF5_FORMAT } Format;

/* HDF5's signature is at byte 0, 512, 1024, 2048 and so on. */
static Format format_of(FILE *stream)
{
    char magic[8] = {0};
    if (fread(magic, 1, sizeof magic, stream) >= 4 && memcmp(magic, "CDF", 3) == 0 &&
        (magic[3] == 1 || magic[3] == 2 || magic[3] == 5))
        return CLASSIC_FORMAT;
    for (long offset = 512; memcmp(magic, "\211HDF\r\n\032\n", sizeof magic) != 0; offset *= 2)
        if (fseek(stream, offset, SEEK_SET) != 0 || fread(magic, sizeof magic, 1, stream) != 1)
            return OTHER_FORMAT;
    return HDF5_FORMAT;
}

/* A stream for a look at a file's header, or NULL. */
static FILE *open_regular(const char *path, struct stat *about)
{
    return stat(path, about) == 0 && S_ISREG(about->st_mode) ? fopen(path, "rb") : NULL;
}

bool netcdf_recognise(const char *path)
{
    FILE *stream = open_regular(path, &(struct stat){0});
    if (!stream)
        return false;
    Format format = format_of(stream);
    fclose(stream);
    return format != OTHER_FORMAT;
}

static bool has_global(int id, const char *name)
{
    return nc_inq_attid(id, NC_GLOBAL, name, &(int){0}) == NC_NOERR;
}

FileContents netcdf_contents(const char *path)
{
    struct stat about;
    FILE *stream = open_regular(path, &about);
    if (!stream)
        return NOT_NETCDF;
    Context quiet = {0};
    Format format = format_of(stream);
    bool whole =
        format != CLASSIC_FORMAT || netcdf_classic_check(&quiet, stream, (double)about.st_size) == OK;
    fclose(stream);
    if (format == OTHER_FORMAT)
        return NOT_NETCDF;
    char resolved[PATH_MAX];
    int id;
    if (!whole || !realpath(path, resolved) || nc_open(resolved, NC_NOWRITE, &id) != NC_NOERR)
        return FOREIGN_NETCDF;
    /* Tools such as NCO and CDO keep our attributes, and add a history, which we never write. */
    FileContents contents = has_global(id, "history")               ? FOREIGN_NETCDF
                            : has_global(id, "plume_belief_format") ? STORED_BELIEF
                            : has_global(id, "plume_model_format")  ? STORED_MODEL
                            : has_global(id, "plume_field_format")  ? STORED_FIELD
                                                                    : FOREIGN_NETCDF;
    nc_close(id);
    return contents;
}

/* The library would fetch a URL, wait on a pipe, and read zeros beyond the end of a classic file. */
static Status inspect(Context *ctx, const char *path, char resolved[static PATH_MAX])
{
    double size;
    FILE *stream = input_open(ctx, path, &size);
    if (!stream)
        return BAD_FILE;
    Format format = format_of(stream);
    Status status = format == OTHER_FORMAT ? fail(ctx, BAD_FILE, "not a netCDF file") : OK;
    if (format == CLASSIC_FORMAT)
        status = netcdf_classic_check(ctx, stream, size);
    fclose(stream);
    if (status == OK && !realpath(path, resolved))
        return fail(ctx, BAD_FILE, "%s", strerror(errno));
    return status;
}

/* HDF5 takes a shared lock to read a file, and has one result for that failing and for damage. */
static Status check_open(Context *ctx, const char *path, int result)
{
    int descriptor = result == NC_EHDFERR ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return check_header(ctx, result);
    int cause = flock(descriptor, LOCK_SH | LOCK_NB) == 0 ? 0 : errno;
    close(descriptor);
    if (cause == EWOULDBLOCK)
        return fail(ctx, BAD_FILE,
                    "the file is locked by a program that has it open for writing; wait until that "
                    "has closed it, or read a copy");
    if (cause != 0)
        return fail(ctx, BAD_FILE,
                    "the file cannot be locked for reading (%s); set HDF5_USE_FILE_LOCKING=FALSE, "
                    "or copy it to another disk",
                    strerror(cause));
    return check_header(ctx, result);
}

/* Without the database, unusual units pass for no length or time at all, so the outcome needs a word on it.
 */
static Status explain_units(Context *ctx, const NetcdfFile *file, Status outcome)
{
    char advice[UNITS_ADVICE_SIZE];
    if ((outcome != OK && outcome != BAD_FILE) || !units_missing_database(advice))
        return outcome;
    char unknown[200] = "";
    for (const NetcdfVariable *each = file->variables; each < file->variables + file->count; each++)
        if (units_need_database(netcdf_text(each, "units")))
            text_append(unknown, sizeof unknown, "%s%s in \"%s\"", *unknown ? ", " : "", each->path,
                        netcdf_text(each, "units"));
    if (*unknown && outcome != OK)
        return fail(ctx, outcome, "%s. Some units (%s) are not understood, since %s", ctx->message, unknown,
                    advice);
    if (*unknown)
        warning(ctx, "some units (%s) may be misread, since %s", unknown, advice);
    return outcome;
}

static Status open_and_read(Context *ctx, const char *path, NetcdfReader read, void *result)
{
    char resolved[PATH_MAX];
    NetcdfFile file = {0};
    size_t capacity = 0;
    TRY(inspect(ctx, path, resolved));
    TRY(check_open(ctx, resolved, nc_open(resolved, NC_NOWRITE, &file.id)));
    file.global = (NetcdfVariable){.file = &file, .name = "", .path = "", .group = file.id, .id = NC_GLOBAL};
    Status status = load_attributes(ctx, &file.arena, &file.global);
    if (status == OK)
        status = load_group(ctx, &file, &capacity, file.id, "", 0);
    if (status == OK)
        status = explain_units(ctx, &file, read(ctx, &file, result));
    nc_close(file.id);
    free(file.variables);
    arena_free(&file.arena);
    return status;
}

Status netcdf_read_file(Context *ctx, const char *path, NetcdfReader read, void *result)
{
    Status status = open_and_read(ctx, path, read, result);
    return status == OK || status == INTERRUPTED ? status : fail(ctx, status, "%s: %s", path, ctx->message);
}

const NetcdfVariable *netcdf_find(const NetcdfFile *file, const char *name)
{
    const NetcdfVariable *named = NULL;
    int count = 0;
    for (size_t n = 0; n < file->count; n++) {
        const NetcdfVariable *variable = &file->variables[n];
        if (strcmp(variable->path, name + (*name == '/')) == 0)
            return variable;
        if (strcmp(variable->name, name) == 0) {
            named = variable;
            count++;
        }
    }
    return count == 1 ? named : NULL;
}

const NetcdfVariable *netcdf_find_near(const NetcdfVariable *from, const char *name)
{
    const NetcdfFile *file = from->file;
    int group = from->group;
    while (strncmp(name, "../", 3) == 0 && nc_inq_grp_parent(group, &group) == NC_NOERR)
        name += 3;
    if (strchr(name, '/'))
        return netcdf_find(file, name);
    do {
        for (size_t n = 0; n < file->count; n++)
            if (file->variables[n].group == group && strcmp(file->variables[n].name, name) == 0)
                return &file->variables[n];
    } while (nc_inq_grp_parent(group, &group) == NC_NOERR);
    const NetcdfVariable *found = netcdf_find(file, name);
    return found && (found->merged || from->merged) ? found : NULL;
}

const NetcdfAttribute *netcdf_attribute(const NetcdfVariable *variable, const char *name)
{
    for (size_t n = 0; variable && n < variable->attribute_count; n++)
        if (strcmp(variable->attributes[n].name, name) == 0)
            return &variable->attributes[n];
    return NULL;
}

const char *netcdf_text(const NetcdfVariable *variable, const char *name)
{
    const NetcdfAttribute *attribute = netcdf_attribute(variable, name);
    return attribute ? attribute->text : "";
}

double netcdf_number(const NetcdfVariable *variable, const char *name, double otherwise)
{
    const NetcdfAttribute *attribute = netcdf_attribute(variable, name);
    return attribute && attribute->count > 0 ? attribute->numbers[0] : otherwise;
}

bool netcdf_is_numeric(const NetcdfVariable *variable)
{
    return is_number_type(variable->type);
}

size_t netcdf_size(const NetcdfVariable *variable)
{
    size_t size = 1;
    for (int d = 0; d < variable->rank; d++)
        if (__builtin_mul_overflow(size, variable->dimensions[d].length, &size))
            return SIZE_MAX;
    return size;
}

int netcdf_dimension_index(const NetcdfVariable *variable, int dimension_id)
{
    for (int d = 0; d < variable->rank; d++)
        if (variable->dimensions[d].id == dimension_id)
            return d;
    return -1;
}

int netcdf_dimension_named(const NetcdfVariable *variable, const char *name)
{
    for (int d = 0; d < variable->rank; d++)
        if (strcmp(variable->dimensions[d].name, name) == 0)
            return d;
    return -1;
}
