#include "io/mesh/gather.h"

#include <math.h>
#include <string.h>

/* Points whose numbers are closer than LONGEST_GAP are read in one call, since a call costs about as much as
 * that many values. One call reads at most LARGEST_SPAN values. */
enum { LONGEST_GAP = 256, LARGEST_SPAN = 1 << 19 };

/* Bytes of chunks that netCDF may keep from one frame to the next, for one variable. */
#define KEPT_CHUNKS 64e6

bool gather_open(Source *source, const MeshVariable *main, const NetcdfVariable *variable, Location location,
                 NetcdfUse use)
{
    const Layout *layout = &main->layout;
    *source = (Source){0};
    if (!variable || !netcdf_is_numeric(variable))
        return false;
    Source opened = {.variable = variable, .decoder = netcdf_decoder(variable, use)};
    for (int d = 0; d < variable->rank; d++) {
        const NetcdfDimension *dimension = &variable->dimensions[d],
                              *points = main->topology.dimension[location];
        int shared = netcdf_dimension_named(layout->variable, dimension->name);
        int role = shared < 0 ? NO_ROLE : layout_role(layout, layout->variable->dimensions[shared].id);
        size_t length = shared < 0 ? 1 : layout->variable->dimensions[shared].length;
        if (strcmp(dimension->name, points->name) == 0) {
            role = X;
            length = points->length;
        } else if (role == X) {
            return false;
        }
        if ((role == TIME ? dimension->length < length : dimension->length != length) ||
            (role != NO_ROLE && opened.length[role]))
            return false;
        opened.role[d] = role;
        opened.fixed[d] = shared < 0 ? 0 : layout->fixed[shared];
        if (role != NO_ROLE)
            opened.length[role] = length;
    }
    *source = opened;
    return true;
}

/* A compressed chunk is unpacked whole, and SCHISM's is a whole frame, so it must stay in the cache from one
 * span to the next. Gives the bytes of the chunks that the spans are in at one time, or 0; if these hold
 * several frames, those that the next frame needs are counted too, as far as there is room. */
static double chunk_bytes(const Source *source, const size_t *index, size_t count, bool *for_later)
{
    const NetcdfVariable *variable = source->variable;
    size_t chunk[NETCDF_MAX_RANK], touched = 1;
    double bytes = netcdf_chunk_shape(variable, chunk);
    *for_later = false;
    for (int d = 0; d < variable->rank && bytes > 0; d++) {
        bytes *= source->role[d] == Z ? ceil((double)source->length[Z] / (double)chunk[d]) : 1;
        *for_later |= source->role[d] == TIME && chunk[d] > 1;
        for (size_t n = 1; n < count && source->role[d] == X; n++)
            touched += index[n] / chunk[d] != index[n - 1] / chunk[d];
    }
    *for_later &= bytes * (double)touched <= KEPT_CHUNKS;
    return bytes * (double)(*for_later || touched == 1 ? touched : 2);
}

/* The valid range is applied to the values that are kept, so that only they are counted. */
static Status read_spans(Context *ctx, Arena *arena, Source *source, const size_t *index, size_t count,
                         size_t layers, size_t frame, double *values)
{
    size_t longest = LARGEST_SPAN / layers + 1, extent = index[count - 1] - index[0] + 1;
    longest = extent < longest ? extent : longest;
    size_t *points = TAKE(ctx, arena, size_t, longest);
    double *span = TAKE(ctx, arena, double, (longest * layers));
    Box box = box_of_columns((Axis){.index = points}, (Axis){.count = 1, .index = &(size_t){0}});
    TRY(axis_of_indices(ctx, arena, layers, &box.axis[Z]));
    box.frame = frame;
    Source unlimited = *source;
    unlimited.decoder.low = -INFINITY;
    unlimited.decoder.high = INFINITY;
    for (size_t first = 0, end; first < count; first = end) {
        end = first + 1;
        while (end < count && index[end] - index[end - 1] <= LONGEST_GAP &&
               index[end] - index[first] < longest)
            end++;
        box.axis[X].count = index[end - 1] - index[first] + 1;
        for (size_t n = 0; n < box.axis[X].count; n++)
            points[n] = index[first] + n;
        TRY(source_read(ctx, &unlimited, &box, span));
        for (size_t n = first; n < end; n++)
            memcpy(values + n * layers, span + (index[n] - index[first]) * layers, layers * sizeof *values);
        TRY(check_interrupt(ctx));
    }
    for (size_t n = 0; n < count * layers; n++) {
        bool outside = values[n] < source->decoder.low || values[n] > source->decoder.high;
        source->decoder.out_of_range += outside;
        values[n] = outside ? NAN : values[n];
    }
    return OK;
}

Status gather(Context *ctx, Source *source, const Patch *patch, Location location, size_t layers,
              size_t frame, double *values)
{
    Arena arena = {0};
    bool for_later;
    double bytes = chunk_bytes(source, patch->index[location], patch->count[location], &for_later);
    if (bytes > 0)
        netcdf_set_cache(source->variable, bytes);
    Status status = read_spans(ctx, &arena, source, patch->index[location], patch->count[location], layers,
                               frame, values);
    if (bytes > KEPT_CHUNKS && !for_later)
        netcdf_set_cache(source->variable, 1);
    arena_free(&arena);
    return status;
}
