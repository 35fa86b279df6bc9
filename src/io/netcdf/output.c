#include "io/netcdf/output.h"

#include <netcdf_mem.h>
#include <stdlib.h>
#include <string.h>

#include "io/replace.h"

enum { DEFLATE_LEVEL = 5 };

/* Enters or leaves define mode, and gives whether all is well so far. */
static bool ready(NetcdfOutput *output, bool defining)
{
    if (!output->error && output->defining != defining)
        output->error = defining ? nc_redef(output->id) : nc_enddef(output->id);
    output->defining = defining;
    return !output->error;
}

int netcdf_add_dimension(NetcdfOutput *output, const char *name, size_t length)
{
    int id = -1;
    if (ready(output, true))
        output->error = nc_def_dim(output->id, name, length, &id);
    return id;
}

int netcdf_add_variable(NetcdfOutput *output, const char *name, nc_type type, int rank, const int *dimensions)
{
    int id = -1;
    if (ready(output, true))
        output->error = nc_def_var(output->id, name, type, rank, dimensions, &id);
    if (!output->error && output->deflated && rank > 1)
        output->error = nc_def_var_deflate(output->id, id, true, true, DEFLATE_LEVEL);
    return id;
}

void netcdf_set_text(NetcdfOutput *output, int variable, const char *name, const char *text)
{
    if (*text && ready(output, true))
        output->error = nc_put_att_text(output->id, variable, name, strlen(text), text);
}

void netcdf_set_number(NetcdfOutput *output, int variable, const char *name, nc_type type, double value)
{
    if (ready(output, true))
        output->error = nc_put_att_double(output->id, variable, name, type, 1, &value);
}

void netcdf_set_numbers(NetcdfOutput *output, int variable, const char *name, const double *values,
                        size_t count)
{
    if (ready(output, true))
        output->error = nc_put_att_double(output->id, variable, name, NC_DOUBLE, count, values);
}

void netcdf_put(NetcdfOutput *output, int variable, const double *values)
{
    if (ready(output, false))
        output->error = nc_put_var_double(output->id, variable, values);
}

void netcdf_put_slab(NetcdfOutput *output, int variable, const size_t *start, const size_t *count,
                     const double *values)
{
    if (ready(output, false))
        output->error = nc_put_vara_double(output->id, variable, start, count, values);
}

typedef struct {
    NetcdfWriter write;
    const void *content;
} Task;

static Status check(Context *ctx, int result)
{
    return result == NC_NOERR ? OK : fail(ctx, BAD_FILE, "%s", nc_strerror(result));
}

static Status run(Context *ctx, const Task *task, NetcdfOutput *output)
{
    TRY(task->write(ctx, output, task->content));
    ready(output, false);
    return check(ctx, output->error);
}

static Status write_classic(Context *ctx, const char *temporary, const void *task)
{
    NetcdfOutput output = {.defining = true};
    TRY(check(ctx, nc_create(temporary, NC_CLOBBER | NC_64BIT_OFFSET, &output.id)));
    output.error = nc_set_fill(output.id, NC_NOFILL, &(int){0});
    Status status = run(ctx, task, &output);
    if (status == OK)
        status = check(ctx, nc_sync(output.id)); /* nc_close does not report a failure of its last write */
    if (status == OK)
        return check(ctx, nc_close(output.id));
    nc_abort(output.id);
    return status;
}

/* HDF5 cannot close a file on a full disk, and then crashes at exit. So this one is made in memory. */
static Status make_deflated(Context *ctx, const Task *task, NC_memio *image)
{
    NetcdfOutput output = {.defining = true, .deflated = true};
    TRY(check(ctx, nc_create_mem("plume", NC_NETCDF4, 0, &output.id)));
    Status status = run(ctx, task, &output);
    int closed = nc_close_memio(output.id, image);
    return status == OK ? check(ctx, closed) : status;
}

/* The image grows in blocks of 64 kB. HDF5's superblock says where the file really ends, in eight
 * little-endian bytes whose place depends on its version. */
static size_t used_size(const NC_memio *image)
{
    const unsigned char *bytes = image->memory;
    if (image->size < 48 || (bytes[8] != 0 && bytes[8] != 2 && bytes[8] != 3))
        return image->size;
    size_t end = 0;
    for (int n = 7; n >= 0; n--)
        end = end << 8 | bytes[(bytes[8] == 0 ? 40 : 28) + n];
    return end < image->size ? end : image->size;
}

Status netcdf_write_file(Context *ctx, const char *path, bool deflated, NetcdfWriter write,
                         const void *content)
{
    Task task = {write, content};
    if (!deflated)
        return replace_file(ctx, path, write_classic, &task);
    NC_memio image = {0};
    Status status = make_deflated(ctx, &task, &image);
    if (status == OK)
        status = replace_file_with_bytes(ctx, path, image.memory, used_size(&image));
    else
        status = fail(ctx, status, "cannot write %s: %s", path, ctx->message);
    free(image.memory);
    return status;
}
