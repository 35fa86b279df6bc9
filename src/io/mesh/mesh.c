#include "io/mesh/mesh.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "io/forecast/depths/terms.h"
#include "io/forecast/projection.h"
#include "io/forecast/roles.h"
#include "io/netcdf/values.h"

/* Faces are read so many at a time, which keeps their numbers as doubles within a few megabytes. */
enum { FACES_AT_ONCE = 1 << 17, MOST_CORNERS = 64 };

/* Stands for a fill value, or a number that no node could have, until the numbers are checked. */
#define UNUSABLE INT32_MIN

static Status read_corners(Context *ctx, const Topology *topology, MeshGeometry *mesh)
{
    size_t faces = mesh->count[AT_FACES], width = (size_t)mesh->width;
    int axis = topology->face_axis;
    NetcdfDecoder decoder = netcdf_decoder(topology->corners, AS_COORDINATE);
    double *numbers = NEW(ctx, double, (faces < FACES_AT_ONCE ? faces : FACES_AT_ONCE) * width);
    Status status = numbers ? OK : NO_MEMORY;
    for (size_t first = 0; first < faces && status == OK; first += FACES_AT_ONCE) {
        size_t start[2] = {0, 0}, count[2] = {width, width};
        start[axis] = first;
        count[axis] = faces - first < FACES_AT_ONCE ? faces - first : FACES_AT_ONCE;
        status = netcdf_read_slab(ctx, topology->corners, &decoder, start, count, numbers);
        for (size_t n = 0; n < count[axis] * width && status == OK; n++) {
            double number = numbers[axis == 0 ? n : n % width * count[axis] + n / width];
            bool usable = fabs(number) < INT32_MAX && number == floor(number);
            mesh->corners[first * width + n] = usable          ? (int32_t)number
                                               : isnan(number) ? UNUSABLE
                                                               : INT32_MAX;
        }
    }
    free(numbers);
    return status;
}

/* Where the file does not say, numbers that reach from 1 to the count of nodes do, and so do those from 0. */
static int32_t first_node(const Topology *topology, const MeshGeometry *mesh)
{
    double stated = netcdf_number(topology->corners, "start_index", NAN);
    if (stated == 0 || stated == 1)
        return (int32_t)stated;
    int32_t least = INT32_MAX, most = 0;
    for (size_t n = 0; n < mesh->count[AT_FACES] * mesh->width; n++) {
        least = n % mesh->width < 3 && mesh->corners[n] < least ? mesh->corners[n] : least;
        most = mesh->corners[n] > most ? mesh->corners[n] : most;
    }
    return (least == 0 || least == 1) && (size_t)(most - least) + 1 == mesh->count[AT_NODES]
               ? least
               : topology->first_node;
}

static bool has_place(const MeshGeometry *mesh, int32_t node)
{
    double *const *pair = mesh->degrees[X] ? mesh->degrees : mesh->metres;
    return isfinite(pair[X][node] + pair[Y][node]) &&
           (!mesh->metres[X] || isfinite(mesh->metres[X][node] + mesh->metres[Y][node]));
}

/* After its third corner a face is padded with a fill value, or with any number below the first node's. */
static Status check_corners(Context *ctx, const Topology *topology, MeshGeometry *mesh)
{
    int32_t first = first_node(topology, mesh);
    for (size_t n = 0; n < mesh->count[AT_FACES] * mesh->width; n++) {
        int32_t number = mesh->corners[n];
        size_t face = n / mesh->width + 1, corner = n % mesh->width + 1;
        if (corner > 3 && number < first) {
            mesh->corners[n] = NO_NODE;
            continue;
        }
        if (number == UNUSABLE)
            return fail(ctx, BAD_FILE, "%s has no node at corner %zu of face %zu; the mesh is damaged",
                        topology->corners->path, corner, face);
        if (number < first || (size_t)(number - first) >= mesh->count[AT_NODES])
            return fail(
                ctx, BAD_FILE,
                "%s gives face %zu the node %d, but the nodes run from %d to %zu; if the mesh was cut, "
                "its nodes must be numbered anew",
                topology->corners->path, face, number, first, mesh->count[AT_NODES] - 1 + first);
        mesh->corners[n] = number - first;
        if (!has_place(mesh, mesh->corners[n]))
            return fail(ctx, BAD_FILE, "node %d, of face %zu, has no position; the mesh is damaged", number,
                        face);
    }
    return OK;
}

/* Leaves the pair NULL if all nodes are in one place: FVCOM writes zeros for the kind that it did not use. */
static Status read_pair(Context *ctx, const NetcdfVariable *const variables[2], bool in_degrees,
                        MeshGeometry *mesh, double *pair[2])
{
    bool varies = false;
    for (int axis = X; axis <= Y && variables[X]; axis++) {
        double unit = in_degrees ? degrees_in_unit(variables[axis]) : term_unit(variables[axis]);
        pair[axis] = netcdf_read_all(ctx, variables[axis], AS_COORDINATE, &mesh->arena);
        if (!pair[axis])
            return ctx->status;
        for (size_t node = 0; node < mesh->count[AT_NODES]; node++) {
            pair[axis][node] *= unit;
            varies |= node > 0 && fabs(pair[axis][node] - pair[axis][node - 1]) > 0;
        }
    }
    if (!varies)
        pair[X] = pair[Y] = NULL;
    return OK;
}

static bool could_be_degrees(double *const pair[2], size_t count)
{
    for (size_t node = 0; pair[X] && node < count; node++)
        if (fabs(pair[X][node]) > 720 || fabs(pair[Y][node]) > 90.001)
            return false;
    return pair[X] != NULL;
}

static bool repeats_degrees(const MeshGeometry *mesh)
{
    return mesh->degrees[X] && could_be_degrees(mesh->metres, mesh->count[AT_NODES]) &&
           fabs(mesh->metres[Y][0] - mesh->degrees[Y][0]) < 1e-3 &&
           fabs(remainder(mesh->metres[X][0] - mesh->degrees[X][0], 360)) < 1e-3;
}

static Status read_nodes(Context *ctx, const Topology *topology, bool has_crs, MeshGeometry *mesh)
{
    size_t nodes = mesh->count[AT_NODES];
    TRY(read_pair(ctx, topology->xy, false, mesh, mesh->metres));
    TRY(read_pair(ctx, topology->degrees, true, mesh, mesh->degrees));
    if (!could_be_degrees(mesh->degrees, nodes))
        mesh->degrees[X] = mesh->degrees[Y] = NULL;
    const char *units = netcdf_text(topology->xy[X], "units");
    bool unmarked = !mesh->degrees[X] && could_be_degrees(mesh->metres, nodes) &&
                    (matches(units, "deg*") || (!*units && !has_crs));
    if (unmarked && !*units)
        warning(ctx, "%s and %s have no units and are taken as degrees; if they are metres, give their crs",
                topology->xy[X]->path, topology->xy[Y]->path);
    if (unmarked)
        memcpy(mesh->degrees, mesh->metres, sizeof mesh->degrees);
    if (repeats_degrees(mesh) || (has_crs && mesh->degrees[X]))
        mesh->metres[X] = mesh->metres[Y] = NULL;
    if (mesh->metres[X] || mesh->degrees[X])
        return OK;
    return fail(ctx, BAD_FILE, "the mesh's nodes have no positions: %s is all one number, or is not degrees",
                (topology->degrees[Y] ? topology->degrees : topology->xy)[Y]->path);
}

/* FVCOM's is a PROJ string that lacks its first "+", or "none". */
static Crs *find_crs(const MeshVariable *variable)
{
    Context quiet = {0};
    const NetcdfVariable *x = variable->topology.xy[X];
    if (variable->layout.mapping)
        return projection_crs(&quiet, variable->layout.mapping, term_unit(x));
    const char *text = netcdf_text(&x->file->global, "CoordinateProjection"),
               *code = strcasestr(text, "epsg:");
    char definition[400] = "";
    text_append(definition, sizeof definition, "%s%s", code || *text == '+' ? "" : "+", code ? code : text);
    return crs_new(&quiet, definition);
}

static Status shift_to_wgs84(Context *ctx, const NetcdfVariable *mapping, MeshGeometry *mesh)
{
    Projection *shift;
    TRY(projection_of_datum(ctx, mapping, &shift));
    if (shift)
        projection_to_degrees(shift, mesh->count[AT_NODES], mesh->degrees[X], mesh->degrees[Y]);
    projection_free(shift);
    return OK;
}

Status mesh_load(Context *ctx, const MeshVariable *variable, Crs *crs, MeshGeometry *mesh)
{
    const Topology *topology = &variable->topology;
    size_t nodes = topology->dimension[AT_NODES]->length, faces = topology->dimension[AT_FACES]->length;
    size_t width = topology->corners->dimensions[!topology->face_axis].length;
    *mesh = (MeshGeometry){.count = {nodes, faces}};
    if (width < 3 || width > MOST_CORNERS || faces == 0 || nodes < 3 || nodes >= INT32_MAX ||
        faces >= INT32_MAX)
        return fail(ctx, BAD_FILE, "%s is not a mesh: it has %zu faces of %zu corners, on %zu nodes",
                    topology->corners->path, faces, width, nodes);
    TRY(memory_require(ctx, 36.0 * (double)nodes + 4.0 * (double)faces * (double)(width + 1),
                       "the mesh's nodes and faces", NULL));
    mesh->width = (int)width;
    mesh->corners = TAKE(ctx, &mesh->arena, int32_t, (faces * width));
    TRY(mesh->arena.status);
    TRY(read_nodes(ctx, topology, crs != NULL, mesh));
    if (mesh->metres[X])
        mesh->crs = crs ? crs_retain(crs) : find_crs(variable);
    else if (variable->layout.mapping && !topology->xy[X])
        TRY(shift_to_wgs84(ctx, variable->layout.mapping, mesh));
    TRY(read_corners(ctx, topology, mesh));
    return check_corners(ctx, topology, mesh);
}

void mesh_free(MeshGeometry *mesh)
{
    crs_release(mesh->crs);
    arena_free(&mesh->arena);
}
