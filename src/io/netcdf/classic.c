/* The header is the magic, the count of records, and lists of dimensions, attributes and variables, all
 * big-endian and padded to four bytes. Sizes are kept as doubles, which cannot overflow. */
#include "io/netcdf/classic.h"

#include <math.h>
#include <netcdf.h>
#include <stdlib.h>

#include "core/memory.h"

typedef struct {
    FILE *stream;
    double size;
    int count_bytes, offset_bytes;
    bool broken; /* from then on every number reads as 0 */
    size_t dimensions;
    double *lengths;
} Header;

static double padded(double bytes)
{
    return 4 * ceil(bytes / 4);
}

static double number(Header *header, int bytes)
{
    double value = 0;
    for (int n = 0; n < bytes && !header->broken; n++) {
        int byte = getc(header->stream);
        header->broken = byte == EOF;
        value = 256 * value + byte;
    }
    return header->broken ? 0 : value;
}

static size_t number_up_to(Header *header, int bytes, double most)
{
    double value = number(header, bytes);
    header->broken |= value > most;
    return header->broken ? 0 : (size_t)value;
}

static void skip(Header *header, double bytes)
{
    header->broken |= bytes > header->size || fseek(header->stream, (long)padded(bytes), SEEK_CUR) != 0;
}

static void skip_name(Header *header)
{
    skip(header, (double)number_up_to(header, header->count_bytes, NC_MAX_NAME));
}

static size_t list_length(Header *header)
{
    number(header, 4); /* the list's tag */
    return number_up_to(header, header->count_bytes, header->size / 8);
}

static double type_bytes(Header *header)
{
    static const int bytes[] = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    size_t type = number_up_to(header, 4, NC_UINT64);
    header->broken |= type == NC_NAT;
    return bytes[type];
}

static void skip_attributes(Header *header)
{
    for (size_t left = list_length(header); left > 0 && !header->broken; left--) {
        skip_name(header);
        double bytes = type_bytes(header);
        skip(header, bytes * number(header, header->count_bytes));
    }
}

typedef struct {
    double begin, bytes; /* of one record, for a variable that has them */
    bool has_records;
} Extent;

static Extent read_variable(Header *header)
{
    Extent extent = {.bytes = 1};
    skip_name(header);
    size_t rank = number_up_to(header, header->count_bytes, NC_MAX_VAR_DIMS);
    for (size_t d = 0; d < rank; d++) {
        size_t id = number_up_to(header, header->count_bytes, (double)header->dimensions - 1);
        if (header->broken)
            break;
        if (header->lengths[id] == 0)
            extent.has_records = true;
        else
            extent.bytes *= header->lengths[id];
    }
    skip_attributes(header);
    extent.bytes *= type_bytes(header);
    number(header, header->count_bytes); /* its size, which is clipped for large variables */
    extent.begin = number(header, header->offset_bytes);
    return extent;
}

/* Where the last value ends. Records interleave their variables, which are padded unless there is one. */
static double end_of_data(Header *header, double records)
{
    double end = 0, first_record_end = 0, record_bytes = 0, unpadded = 0;
    int record_variables = 0;
    for (size_t left = list_length(header); left > 0 && !header->broken; left--) {
        Extent extent = read_variable(header);
        if (extent.has_records) {
            first_record_end = fmax(first_record_end, extent.begin + extent.bytes);
            record_bytes += padded(extent.bytes);
            unpadded = extent.bytes;
            record_variables++;
        } else {
            end = fmax(end, extent.begin + extent.bytes);
        }
    }
    if (records == 0)
        return end;
    return fmax(end, first_record_end + (records - 1) * (record_variables == 1 ? unpadded : record_bytes));
}

Status netcdf_classic_check(Context *ctx, FILE *stream, double size)
{
    Header header = {.stream = stream, .size = size, .broken = fseek(stream, 3, SEEK_SET) != 0};
    double version = number(&header, 1);
    header.count_bytes = version == 5 ? 8 : 4;
    header.offset_bytes = version == 1 ? 4 : 8;
    double records = number(&header, header.count_bytes);
    header.dimensions = list_length(&header);
    header.lengths = NEW(ctx, double, header.dimensions);
    if (!header.lengths)
        return NO_MEMORY;
    for (size_t id = 0; id < header.dimensions && !header.broken; id++) {
        skip_name(&header);
        header.lengths[id] = (double)number_up_to(&header, header.count_bytes, 0x1p53);
    }
    skip_attributes(&header);
    double promised = end_of_data(&header, records);
    free(header.lengths);
    if (header.broken)
        return fail(ctx, BAD_FILE, "the file is truncated or damaged: its header cannot be read");
    if (promised > size)
        return fail(ctx, BAD_FILE, "the file is truncated: it has %.0f of its %.0f bytes; copy it again",
                    size, promised);
    return OK;
}
