/* The one way to open and read a netCDF file. Its header is loaded whole, so looking at variables and
 * attributes cannot fail. The library is not thread-safe: call none of this from parallel work. */
#ifndef PLUME_IO_NETCDF_FILE_H
#define PLUME_IO_NETCDF_FILE_H

#include <netcdf.h>

#include "core/memory.h"
#include "io/protect.h"

enum { NETCDF_MAX_RANK = 8 };

typedef struct {
    const char *name;
    nc_type type;
    const char *text; /* printable and trimmed; "" for numbers */
    size_t count;     /* of numbers; text that spells one number has it here too */
    const double *numbers;
} NetcdfAttribute;

typedef struct {
    int id; /* the same for every variable that has this dimension */
    const char *name;
    size_t length;
} NetcdfDimension;

typedef struct NetcdfVariable {
    const struct NetcdfFile *file;
    const char *name, *path; /* "salt", and "ocean/salt" if it is in a group */
    int group, id;
    bool merged; /* from another open file; it is then near to every variable */
    nc_type type;
    int rank;
    NetcdfDimension dimensions[NETCDF_MAX_RANK];
    size_t attribute_count;
    const NetcdfAttribute *attributes;
} NetcdfVariable;

/* It owns all its variables, attributes and names. */
typedef struct NetcdfFile {
    int id;
    NetcdfVariable global; /* holds the file's own attributes */
    size_t count;
    NetcdfVariable *variables; /* of every group */
    Arena arena;
} NetcdfFile;

/* Its messages need not name the file. */
typedef Status (*NetcdfReader)(Context *ctx, const NetcdfFile *file, void *result);

/* Opens the file, calls `read` and closes it; a failure's message then starts with the path. Whatever is
 * not a whole netCDF file on a disk is refused: URLs, folders, pipes, other formats, truncated files. */
Status netcdf_read_file(Context *ctx, const char *path, NetcdfReader read, void *result);

/* Whether `path` is a regular file that starts as netCDF files do. It never blocks on a pipe. */
bool netcdf_recognise(const char *path);

/* Tells the files that Plume wrote from others. It does not count as reading the file. */
FileContents netcdf_contents(const char *path);

/* Turns a result of the library into a Status, with the message "<what>: <the library's words>". */
Status netcdf_check(Context *ctx, int result, const char *what);

/* The variable with this path, else the only one with this name in any group, else NULL. */
const NetcdfVariable *netcdf_find(const NetcdfFile *file, const char *name);

/* The variable that `from` means by `name`: in its own group or the nearest one above. May be NULL. */
const NetcdfVariable *netcdf_find_near(const NetcdfVariable *from, const char *name);

/* Attributes. A missing one, or a NULL variable, gives NULL, "" and `otherwise`. */
const NetcdfAttribute *netcdf_attribute(const NetcdfVariable *variable, const char *name);
const char *netcdf_text(const NetcdfVariable *variable, const char *name);
double netcdf_number(const NetcdfVariable *variable, const char *name, double otherwise);

bool netcdf_is_numeric(const NetcdfVariable *variable);

/* The count of its values; SIZE_MAX if that overflows. */
size_t netcdf_size(const NetcdfVariable *variable);

/* Where the dimension comes among the variable's own, or -1. */
int netcdf_dimension_index(const NetcdfVariable *variable, int dimension_id);

/* The same by its name, which unlike its id holds from file to file. */
int netcdf_dimension_named(const NetcdfVariable *variable, const char *name);

#endif
