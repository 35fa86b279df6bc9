#include "io/currents/staggering.h"

#include <math.h>

#include "core/position.h"
#include "io/forecast/roles.h"
#include "io/units.h"

static size_t middle_of(size_t length)
{
    return (length - 1) / 2;
}

/* ROMS, NEMO, MOM and MARS3D number a face after the cell before it, and MITgcm and POM after the cell behind
 * it. NEMO's files tell only by the name of their layers, which stays when they are interpolated to plain
 * degrees. */
static double offset_by_name(const Layout *layout, const Positions *positions, int role)
{
    static const char *const after[2] = {"xi_u xi_psi xq xu_ocean ni_u x_grid_u",
                                         "eta_v eta_psi yq yu_ocean nj_v y_grid_v"};
    static const char *const before[2] = {"xp1 xg i_g", "yp1 yg j_g"};
    const char *name = layout_name(layout, role);
    bool nemo = matches(layout_name(layout, Z), role == X ? "depthu" : "depthv") && !positions->separable;
    bool pom = matches(netcdf_text(layout->variable, "coordinates"), role == X ? "*east_u*" : "*north_v*");
    return nemo || matches(name, after[role]) ? 0.5 : pom || matches(name, before[role]) ? -0.5 : 0;
}

static Status read_metres(Context *ctx, const Layout *layout, int role, double metres[2])
{
    const NetcdfVariable *coordinate = layout->coordinate[role];
    size_t length = layout_length(layout, role), count = length > 1 ? 2 : 1;
    double unit = units_in_metres(netcdf_text(coordinate, "units"));
    metres[0] = metres[1] = NAN;
    if (isnan(unit) || coordinate->rank != 1)
        return OK;
    NetcdfDecoder decoder = netcdf_decoder(coordinate, AS_COORDINATE);
    TRY(netcdf_read_slab(ctx, coordinate, &decoder, &(size_t){middle_of(length)}, &count, metres));
    metres[0] *= unit;
    metres[1] *= unit;
    return OK;
}

static Status read_degrees(Context *ctx, Arena *arena, Positions *positions, Staggering *points)
{
    for (int n = 0; n < 3; n++) {
        size_t i = middle_of(points->length[X]) + (n == 1), j = middle_of(points->length[Y]) + (n == 2);
        Degrees degrees = {&(double){NAN}, &(double){NAN}};
        if (positions->known && i < points->length[X] && j < points->length[Y])
            TRY(positions_read(ctx, positions, (Axis){.count = 1, .index = &i},
                               (Axis){.count = 1, .index = &j}, arena, &degrees));
        points->lon[n] = *degrees.lon;
        points->lat[n] = *degrees.lat;
    }
    return OK;
}

Status points_of(Context *ctx, const Layout *layout, Positions *positions, Staggering *points)
{
    for (int role = X; role <= Y; role++) {
        points->length[role] = layout_length(layout, role);
        points->by_name[role] = offset_by_name(layout, positions, role);
        TRY(read_metres(ctx, layout, role, points->metres[role]));
    }
    Arena arena = {0};
    Status status = read_degrees(ctx, &arena, positions, points);
    arena_free(&arena);
    return status;
}

/* How many of our steps along an axis their middle point lies beyond ours; NaN if that is not known. */
static double steps_between(const Staggering *ours, const Staggering *theirs, int role)
{
    Geodesic step = position_geodesic(*ours->lat, *ours->lon, ours->lat[1 + role], ours->lon[1 + role]);
    Geodesic way = position_geodesic(*ours->lat, *ours->lon, *theirs->lat, *theirs->lon);
    double steps = way.metres * cos(way.azimuth - step.azimuth) / step.metres;
    const double *metres = ours->metres[role];
    return isfinite(steps) ? steps : (theirs->metres[role][0] - metres[0]) / (metres[1] - metres[0]);
}

bool points_shift(const Staggering *ours, const Staggering *theirs, double shift[2])
{
    for (int role = X; role <= Y; role++) {
        double more = (double)theirs->length[role] - (double)ours->length[role];
        double middles = (double)middle_of(theirs->length[role]) - (double)middle_of(ours->length[role]);
        shift[role] = round(2 * (middles - steps_between(ours, theirs, role))) / 2;
        /* Files often give a velocity the positions of the centres. Faces between the cells are one fewer
         * than they, and with the outer ones one more. */
        if (!isfinite(shift[role]) || shift[role] == 0)
            shift[role] = more != 0 ? more / 2 : ours->by_name[role] - theirs->by_name[role];
        if (fabs(more) > 1 || fabs(shift[role]) > 1.5)
            return false;
    }
    return true;
}
