#include "io/netcdf/values.h"

#include <float.h>
#include <math.h>
#include <netcdf_filter.h>

/* Models fill land with 1e20, 1e35 and the like, and converters lose the attribute that says so. */
#define UNDECLARED_FILL 9e19

#define FILTER_ADVICE                                                                                        \
    "set HDF5_PLUGIN_PATH to a folder with its plugin, or copy the file with nccopy -F none where it is "    \
    "installed"

enum { MOST_FILTERS = 32 }; /* HDF5's limit for one variable */

static bool is_real(nc_type type)
{
    return type == NC_FLOAT || type == NC_DOUBLE;
}

/* NaN for bytes, any of which may be data. */
static double default_fill(nc_type type)
{
    switch (type) {
    case NC_SHORT:
        return NC_FILL_SHORT;
    case NC_USHORT:
        return NC_FILL_USHORT;
    case NC_INT:
        return NC_FILL_INT;
    case NC_UINT:
        return NC_FILL_UINT;
    case NC_INT64:
        return (double)NC_FILL_INT64;
    case NC_UINT64:
        return (double)NC_FILL_UINT64;
    default:
        return is_real(type) ? NC_FILL_DOUBLE : NAN;
    }
}

/* How many numbers a signed integer type has; 0 for the other types. */
static double signed_span(nc_type type)
{
    return type == NC_BYTE ? 0x1p8 : type == NC_SHORT ? 0x1p16 : type == NC_INT ? 0x1p32 : 0;
}

/* An attribute's number as the variable would store it. */
static double as_stored(const NetcdfVariable *variable, const NetcdfDecoder *decoder, double number)
{
    if (variable->type == NC_FLOAT && fabs(number) <= FLT_MAX)
        return (float)number;
    return number < 0 && number >= -decoder->wrap / 2 ? number + decoder->wrap : number;
}

static void add_mark(NetcdfDecoder *decoder, double mark)
{
    if (decoder->mark_count < NETCDF_MAX_MARKS && !isnan(mark))
        decoder->marks[decoder->mark_count++] = mark;
}

/* Gives whether `owner` declares any. */
static bool add_marks(const NetcdfVariable *variable, const NetcdfVariable *owner, NetcdfDecoder *decoder)
{
    static const char *const names[] = {"_FillValue", "missing_value", "fill_value", "FillValue"};
    bool declared = false;
    for (size_t n = 0; n < COUNT_OF(names); n++) {
        const NetcdfAttribute *attribute = netcdf_attribute(owner, names[n]);
        for (size_t item = 0; attribute && item < attribute->count; item++) {
            double mark = attribute->numbers[item];
            declared = true;
            add_mark(decoder, as_stored(variable, decoder, mark));
            /* A real mark on packed integers may be meant as a value. */
            if (is_real(attribute->type) && !is_real(variable->type))
                add_mark(decoder, round((mark - decoder->offset) / decoder->scale));
            /* A float such as -999.9f marks doubles that were written as -999.9. */
            if (attribute->type == NC_FLOAT && variable->type == NC_DOUBLE)
                add_mark(decoder, round(mark * 1e3) / 1e3);
        }
    }
    return declared;
}

/* CF gives the range of packed integers as they are stored, but real limits are nearly always values. */
static void set_valid_range(const NetcdfVariable *variable, NetcdfDecoder *decoder)
{
    const NetcdfAttribute *range = netcdf_attribute(variable, "valid_range");
    double low = netcdf_number(variable, "valid_min", -INFINITY);
    double high = netcdf_number(variable, "valid_max", INFINITY);
    if (range && range->count == 2) {
        low = range->numbers[0];
        high = range->numbers[1];
    } else {
        range = netcdf_attribute(variable, isfinite(low) ? "valid_min" : "valid_max");
    }
    if (!range)
        return;
    double slack = is_real(variable->type) ? 0 : fabs(decoder->scale) / 2;
    double span = signed_span(variable->type) * fabs(decoder->scale);
    bool beyond_packing = span > 0 && (low > decoder->offset + span || high < decoder->offset - span);
    if (is_real(variable->type) || !is_real(range->type) || beyond_packing) {
        low = as_stored(variable, decoder, low);
        high = as_stored(variable, decoder, high);
        if (low > high)
            return;
        double ends[2] = {low * decoder->scale + decoder->offset, high * decoder->scale + decoder->offset};
        low = fmin(ends[0], ends[1]);
        high = fmax(ends[0], ends[1]);
    }
    if (low <= high) {
        decoder->low = low - slack;
        decoder->high = high + slack;
    }
}

NetcdfDecoder netcdf_decoder(const NetcdfVariable *variable, NetcdfUse use)
{
    NetcdfDecoder decoder = {.scale = netcdf_number(variable, "scale_factor", 1),
                             .offset = netcdf_number(variable, "add_offset", 0),
                             .huge = UNDECLARED_FILL,
                             .low = -INFINITY,
                             .high = INFINITY};
    char sign = *netcdf_text(variable, "_Unsigned");
    if (sign == 't' || sign == 'T')
        decoder.wrap = signed_span(variable->type);
    if (!add_marks(variable, variable, &decoder) && use == AS_DATA)
        add_marks(variable, &variable->file->global, &decoder);
    if (!netcdf_attribute(variable, "_FillValue"))
        add_mark(&decoder, as_stored(variable, &decoder, default_fill(variable->type)));
    if (use == AS_DATA)
        set_valid_range(variable, &decoder);
    return decoder;
}

static double decode(NetcdfDecoder *decoder, double stored)
{
    if (stored < 0)
        stored += decoder->wrap;
    for (int n = 0; n < decoder->mark_count; n++)
        if (stored == decoder->marks[n])
            return NAN;
    if (fabs(stored) > decoder->huge)
        return NAN;
    double value = stored * decoder->scale + decoder->offset;
    if (value < decoder->low || value > decoder->high) {
        decoder->out_of_range++;
        return NAN;
    }
    return value;
}

/* The filters that are usual in netCDF files, by their numbers in the HDF Group's register. */
static const char *filter_name(unsigned id)
{
    static const struct {
        unsigned id;
        const char *name;
    } known[] = {{4, "szip"},    {307, "bzip2"},        {32000, "LZF"}, {32001, "Blosc"},
                 {32004, "LZ4"}, {32008, "Bitshuffle"}, {32013, "ZFP"}, {32015, "Zstandard"}};
    for (size_t n = 0; n < COUNT_OF(known); n++)
        if (known[n].id == id)
            return known[n].name;
    return "a filter";
}

static Status explain_failure(Context *ctx, const NetcdfVariable *variable, int result)
{
    unsigned ids[MOST_FILTERS];
    size_t count = 0;
    if (nc_inq_var_filter_ids(variable->group, variable->id, &count, NULL) != NC_NOERR ||
        count > MOST_FILTERS || nc_inq_var_filter_ids(variable->group, variable->id, &count, ids) != NC_NOERR)
        count = 0;
    for (size_t n = 0; n < count; n++)
        if (nc_inq_filter_avail(variable->group, ids[n]) != NC_NOERR)
            return fail(ctx, BAD_FILE,
                        "%s is compressed with %s (HDF5 filter %u), which is not installed; " FILTER_ADVICE,
                        variable->path, filter_name(ids[n]), ids[n]);
    if (result == NC_ENOFILTER)
        return fail(ctx, BAD_FILE, "%s is compressed with a filter that is not installed; " FILTER_ADVICE,
                    variable->path);
    return fail(ctx, BAD_FILE, "the values of %s cannot be read, so the file may be damaged: %s",
                variable->path, nc_strerror(result));
}

Status netcdf_read_slab(Context *ctx, const NetcdfVariable *variable, NetcdfDecoder *decoder,
                        const size_t *start, const size_t *count, double *values)
{
    if (!netcdf_is_numeric(variable))
        return fail(ctx, BAD_FILE, "%s does not hold numbers", variable->path);
    size_t size = 1;
    for (int d = 0; d < variable->rank; d++)
        size *= count[d];
    int result = size ? nc_get_vara_double(variable->group, variable->id, start, count, values) : NC_NOERR;
    if (result != NC_NOERR && result != NC_ERANGE) /* which is what an infinity gives */
        return explain_failure(ctx, variable, result);
    for (size_t n = 0; n < size; n++)
        values[n] = decode(decoder, values[n]);
    return OK;
}

double *netcdf_read_all(Context *ctx, const NetcdfVariable *variable, NetcdfUse use, Arena *arena)
{
    size_t start[NETCDF_MAX_RANK] = {0}, count[NETCDF_MAX_RANK] = {0};
    for (int d = 0; d < variable->rank; d++)
        count[d] = variable->dimensions[d].length;
    NetcdfDecoder decoder = netcdf_decoder(variable, use);
    double *values = TAKE(ctx, arena, double, netcdf_size(variable));
    return values && netcdf_read_slab(ctx, variable, &decoder, start, count, values) == OK ? values : NULL;
}

double netcdf_chunk_shape(const NetcdfVariable *variable, size_t chunk[static NETCDF_MAX_RANK])
{
    size_t item = 0;
    int storage;
    if (nc_inq_var_chunking(variable->group, variable->id, &storage, chunk) != NC_NOERR ||
        storage != NC_CHUNKED || nc_inq_type(variable->group, variable->type, NULL, &item) != NC_NOERR)
        return 0;
    double bytes = (double)item;
    for (int d = 0; d < variable->rank; d++)
        bytes *= (double)chunk[d];
    return bytes;
}

/* A failure costs only time. */
void netcdf_set_cache(const NetcdfVariable *variable, double bytes)
{
    enum { HASH_SLOTS = 10007 }; /* a prime, as HDF5 advises */
    size_t size = 0;
    nc_get_var_chunk_cache(variable->group, variable->id, &size, NULL, NULL);
    if (size != (size_t)bytes)
        nc_set_var_chunk_cache(variable->group, variable->id, (size_t)bytes, HASH_SLOTS, 0);
}
