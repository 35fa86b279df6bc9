#include "io/forecast/source.h"

#include <math.h>
#include <stdlib.h>

#include "io/forecast/roles.h"

#define LARGEST_CHUNK_CACHE 256e6

Box box_of_columns(Axis x, Axis y)
{
    static const size_t top = 0;
    return (Box){.axis = {x, y, {.count = 1, .index = (size_t *)&top}}};
}

/* Faces between the cells are one fewer than they, and with the outer ones one more. Where a cut has left
 * them as many, ROMS's names tell. NaN if the two are not of one grid. */
static double shift_between(const NetcdfDimension *ours, const NetcdfDimension *theirs)
{
    const char *faces = "xi_u xi_psi eta_v eta_psi";
    if (theirs->length == ours->length)
        return 0.5 * (matches(ours->name, faces) - matches(theirs->name, faces));
    return theirs->length == ours->length + 1 ? 0.5 : theirs->length + 1 == ours->length ? -0.5 : NAN;
}

static bool place_dimension(Source *source, const Layout *layout, int d)
{
    const NetcdfDimension *dimension = &source->variable->dimensions[d];
    int shared = netcdf_dimension_index(layout->variable, dimension->id);
    int role = layout_role(layout, dimension->id);
    if (shared < 0 && dimension->length != 1) {
        role = role_by_name(dimension->name);
        if ((role != X && role != Y) || layout->dimension[role] < 0)
            return false;
        source->staggered = true;
        source->shift[role] =
            shift_between(&layout->variable->dimensions[layout->dimension[role]], dimension);
        if (isnan(source->shift[role]) || dimension->length == 0)
            return false;
    }
    source->role[d] = role;
    source->fixed[d] = shared < 0 ? 0 : layout->fixed[shared];
    if (role == NO_ROLE)
        return true;
    bool first = source->length[role] == 0;
    source->length[role] = dimension->length;
    return first;
}

bool source_open(Source *source, const Layout *layout, const NetcdfVariable *variable, NetcdfUse use)
{
    *source = (Source){0};
    if (!variable || !netcdf_is_numeric(variable))
        return false;
    *source = (Source){.variable = variable, .decoder = netcdf_decoder(variable, use)};
    for (int d = 0; d < variable->rank; d++) {
        if (!place_dimension(source, layout, d)) {
            *source = (Source){0};
            return false;
        }
    }
    return true;
}

void source_multiply(Source *source, double factor)
{
    source->decoder.scale *= factor;
    source->decoder.offset *= factor;
}

bool source_is_plane(const Source *source, const Layout *layout)
{
    return (source->length[X] || layout_length(layout, X) == 1) &&
           (source->length[Y] || layout_length(layout, Y) == 1) && !source->length[Z];
}

/* Cells that are neighbours in the file too, forwards or backwards. */
typedef struct {
    size_t first, count;
} Run;

static Run run_from(const Source *source, const Box *box, int role, size_t first)
{
    const Axis *axis = &box->axis[role];
    if (!source->length[role] || first >= axis->count)
        return (Run){first, axis->count - first};
    const size_t *index = axis->index + first;
    size_t count = 1, left = axis->count - first;
    bool forwards = left > 1 && index[1] > index[0];
    while (count < left && index[count] == (forwards ? index[0] + count : index[0] - count))
        count++;
    return (Run){first, count};
}

static Status read_runs(Context *ctx, Source *source, const Box *box, const Run runs[AXES], double *slab,
                        double *values)
{
    size_t start[NETCDF_MAX_RANK], count[NETCDF_MAX_RANK];
    ptrdiff_t step[AXES] = {0}, stride = 1, origin = 0;
    for (int d = source->variable->rank - 1; d >= 0; d--) {
        int role = source->role[d];
        start[d] = role == TIME ? box->frame : source->fixed[d];
        count[d] = 1;
        if (role == NO_ROLE || role == TIME)
            continue;
        const size_t *index = box->axis[role].index + runs[role].first;
        count[d] = runs[role].count;
        bool backwards = index[count[d] - 1] < index[0];
        start[d] = backwards ? index[count[d] - 1] : index[0];
        step[role] = backwards ? -stride : stride;
        origin += backwards ? stride * (ptrdiff_t)(count[d] - 1) : 0;
        stride *= (ptrdiff_t)count[d];
    }
    TRY(netcdf_read_slab(ctx, source->variable, &source->decoder, start, count, slab));
    size_t nx = box->axis[X].count, nz = box->axis[Z].count;
    for (size_t j = 0; j < runs[Y].count; j++) {
        for (size_t i = 0; i < runs[X].count; i++) {
            const double *from = slab + origin + (ptrdiff_t)j * step[Y] + (ptrdiff_t)i * step[X];
            double *to = values + ((runs[Y].first + j) * nx + runs[X].first + i) * nz + runs[Z].first;
            for (size_t k = 0; k < runs[Z].count; k++)
                to[k] = from[(ptrdiff_t)k * step[Z]];
        }
    }
    return OK;
}

static Status read_points(Context *ctx, Source *source, const Box *box, double *values)
{
    double *slab = NEW(ctx, double, box_cells(box));
    Status status = slab ? OK : NO_MEMORY;
    for (Run y = run_from(source, box, Y, 0); y.count; y = run_from(source, box, Y, y.first + y.count))
        for (Run x = run_from(source, box, X, 0); x.count; x = run_from(source, box, X, x.first + x.count))
            for (Run z = run_from(source, box, Z, 0); z.count && status == OK;
                 z = run_from(source, box, Z, z.first + z.count))
                status = read_runs(ctx, source, box, (Run[]){x, y, z}, slab, values);
    free(slab);
    return status;
}

/* Linear interpolation between the source's points on either side, along x or y. */
typedef struct {
    size_t *index[2];
    double *weight; /* of the second */
} Neighbours;

static Status find_neighbours(Context *ctx, Arena *arena, const Source *source, const Axis *axis, int role,
                              Neighbours *found)
{
    *found = (Neighbours){{TAKE(ctx, arena, size_t, axis->count), TAKE(ctx, arena, size_t, axis->count)},
                          TAKE(ctx, arena, double, axis->count)};
    TRY(arena->status);
    for (size_t n = 0; n < axis->count && source->length[role] > 1; n++) {
        double at = (double)axis->index[n] + source->shift[role];
        double before = fmin(fmax(floor(at), 0), (double)source->length[role] - 2);
        found->index[0][n] = (size_t)before;
        found->index[1][n] = (size_t)before + 1;
        found->weight[n] = source->extrapolates ? at - before : fmin(fmax(at - before, 0), 1);
    }
    return OK;
}

static Status read_between_points(Context *ctx, Arena *arena, Source *source, const Box *box, double *values)
{
    Neighbours x, y;
    size_t cells = box_cells(box), nx = box->axis[X].count, nz = box->axis[Z].count;
    double *corner = TAKE(ctx, arena, double, cells), *first = TAKE(ctx, arena, double, cells);
    TRY(find_neighbours(ctx, arena, source, &box->axis[X], X, &x));
    TRY(find_neighbours(ctx, arena, source, &box->axis[Y], Y, &y));
    for (int side = 0; side < 4; side++) {
        Box moved = *box;
        moved.axis[X].index = x.index[side % 2];
        moved.axis[Y].index = y.index[side / 2];
        double *read = side ? corner : first;
        TRY(read_points(ctx, source, &moved, read));
        for (size_t cell = 0; cell < cells; cell++) {
            double s = x.weight[cell / nz % nx], t = y.weight[cell / nz / nx], value = read[cell];
            double weight = (side % 2 ? s : 1 - s) * (side / 2 ? t : 1 - t);
            if (source->is_longitude)
                value = first[cell] + remainder(value - first[cell], 360);
            values[cell] = (side ? values[cell] : 0) + (weight == 0 ? 0 : weight * value);
        }
    }
    return OK;
}

Status source_read(Context *ctx, Source *source, const Box *box, double *values)
{
    if (!source->staggered)
        return read_points(ctx, source, box, values);
    Arena arena = {0};
    Status status = read_between_points(ctx, &arena, source, box, values);
    arena_free(&arena);
    return status;
}

void source_expect_frames(const Source *source, const Box *box)
{
    const NetcdfVariable *variable = source->variable;
    size_t chunk[NETCDF_MAX_RANK], frames = 1;
    double bytes = netcdf_chunk_shape(variable, chunk);
    for (int d = 0; d < variable->rank && bytes > 0; d++) {
        int role = source->role[d];
        size_t touched = role == NO_ROLE || role == TIME ? 1 : box->axis[role].count / chunk[d] + 2;
        bytes *= (double)touched;
        frames = role == TIME ? chunk[d] : frames;
    }
    if (frames > 1)
        netcdf_set_cache(variable, fmin(bytes, LARGEST_CHUNK_CACHE));
}
