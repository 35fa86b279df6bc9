#include "io/mesh/columns.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/position.h"
#include "core/range.h"
#include "core/sort.h"
#include "io/mesh/georeference.h"

/* A spacing that we choose gives at most this many columns, whose fit takes minutes, and at least so many
 * along the longer side. It comes from a sample of the faces. */
enum { MOST_COLUMNS = 40000, FEWEST_ALONG = 10, SAMPLED_FACES = 50000 };

/* Points along each side of a box that is transformed from degrees to metres or back. */
enum { OUTLINE_POINTS = 32 };

/* Metres from its meridian at which a transverse Mercator projection stretches by 5%, and by a third. */
#define DISTORTED_HALF_WIDTH 2e6
#define LARGEST_HALF_WIDTH 5e6

/* A range for each of x and y, or of longitude and latitude. */
typedef struct {
    double along[2][2];
} Bounds;

static const Bounds EMPTY = {{{INFINITY, -INFINITY}, {INFINITY, -INFINITY}}};

/* Longitudes are taken within half a turn of the meridian, which is NaN for metres. */
static void include(Bounds *bounds, double x, double y, double meridian)
{
    double point[] = {isnan(meridian) ? x : meridian + remainder(x - meridian, 360), y};
    for (int axis = X; axis <= Y; axis++) {
        double *range = bounds->along[axis];
        range[0] = point[axis] < range[0] ? point[axis] : range[0];
        range[1] = point[axis] > range[1] ? point[axis] : range[1];
    }
}

/* False if nothing is left. */
static bool narrow(Bounds *bounds, const double x[2], const double y[2])
{
    for (int axis = X; axis <= Y; axis++) {
        double *range = bounds->along[axis];
        range[0] = fmax(range[0], (axis == X ? x : y)[0]);
        range[1] = fmin(range[1], (axis == X ? x : y)[1]);
    }
    return bounds->along[X][0] <= bounds->along[X][1] && bounds->along[Y][0] <= bounds->along[Y][1];
}

static double length_along(const Bounds *bounds, int axis)
{
    return bounds->along[axis][1] - bounds->along[axis][0];
}

static Bounds bounds_of_nodes(const MeshGeometry *mesh, double *const pair[2], double meridian)
{
    Bounds bounds = EMPTY;
    for (size_t n = 0; pair[X] && n < mesh->count[AT_FACES] * mesh->width; n++)
        if (mesh->corners[n] != NO_NODE)
            include(&bounds, pair[X][mesh->corners[n]], pair[Y][mesh->corners[n]], meridian);
    return bounds;
}

/* The bounds of a box's image in degrees about a meridian, or, if that is NaN, in metres. */
static Bounds transform_bounds(const Georeference *georef, const Bounds *bounds, double meridian)
{
    Bounds image = EMPTY;
    for (int j = 0; j <= OUTLINE_POINTS; j++) {
        for (int i = 0; i <= OUTLINE_POINTS; i++) {
            double point[] = {bounds->along[X][0] + length_along(bounds, X) * i / OUTLINE_POINTS,
                              bounds->along[Y][0] + length_along(bounds, Y) * j / OUTLINE_POINTS};
            (isnan(meridian) ? georeference_to_metres : georeference_to_degrees)(georef, point);
            include(&image, point[X], point[Y], meridian);
        }
    }
    return image;
}

static double some_longitude(const MeshGeometry *mesh)
{
    return remainder(mesh->degrees[X][*mesh->corners], 360);
}

const char *mesh_extent(const MeshGeometry *mesh, bool in_degrees, char text[static 128])
{
    Bounds b = in_degrees ? bounds_of_nodes(mesh, mesh->degrees, some_longitude(mesh))
                          : bounds_of_nodes(mesh, mesh->metres, NAN);
    if (in_degrees)
        snprintf(text, 128, "lat %.4f to %.4f, lon %.4f to %.4f", b.along[Y][0], b.along[Y][1], b.along[X][0],
                 b.along[X][1]);
    else
        snprintf(text, 128, "x %.8g to %.8g, y %.8g to %.8g", b.along[X][0], b.along[X][1], b.along[Y][0],
                 b.along[Y][1]);
    return text;
}

static Status fail_outside(Context *ctx, const MeshGeometry *mesh, bool in_degrees)
{
    char text[128];
    return fail(ctx, BAD_INPUT, "the ranges miss the mesh, which spans %s",
                mesh_extent(mesh, mesh->degrees[X] && (in_degrees || !mesh->metres[X]), text));
}

/* The part of the mesh's box of degrees that is within the ranges of latitude and longitude. */
static Status narrow_degrees(Context *ctx, const MeshGeometry *mesh, const Georeference *georef,
                             const Crop *crop, Bounds *degrees)
{
    double span = crop->lon[1] - crop->lon[0], lon[] = {-INFINITY, INFINITY};
    if (span < 360) {
        lon[0] = crop->lon[0];
        lon[1] = lon[0] + span - 360 * floor(span / 360);
    }
    double meridian = (lon[0] + lon[1]) / 2; /* NaN for all longitudes */
    if (mesh->degrees[X]) {
        *degrees = bounds_of_nodes(mesh, mesh->degrees, isnan(meridian) ? some_longitude(mesh) : meridian);
    } else {
        Bounds metres = bounds_of_nodes(mesh, mesh->metres, NAN);
        double corner[] = {metres.along[X][0], metres.along[Y][0]};
        georeference_to_degrees(georef, corner);
        *degrees = transform_bounds(georef, &metres, isnan(meridian) ? corner[X] : meridian);
    }
    return narrow(degrees, lon, crop->lat) ? OK : fail_outside(ctx, mesh, true);
}

static Status project_locally(Context *ctx, const Bounds *degrees, Georeference *georef)
{
    double lon = round(5e3 * (degrees->along[X][0] + degrees->along[X][1])) / 1e4;
    double lat = round(5e3 * (degrees->along[Y][0] + degrees->along[Y][1])) / 1e4;
    double widest = fmin(fmax(0, degrees->along[Y][0]), degrees->along[Y][1]);
    double half_width = DEGREE_METRES * cos(widest * M_PI / 180) * fmin(length_along(degrees, X) / 2, 90);
    if (half_width > LARGEST_HALF_WIDTH)
        return fail(ctx, BAD_INPUT,
                    "the mesh is too wide for one flat map; read a part, with lat and lon = {low, high}");
    if (half_width > DISTORTED_HALF_WIDTH)
        warning(ctx,
                "the map distorts distances by over 5%%; read a smaller region with lat = {low, high} and "
                "lon = {low, high}");
    Georeference centred = {.crs = crs_local(ctx, lat, lon, (double[]){0, 0})};
    if (!centred.crs)
        return ctx->status;
    Bounds metres = transform_bounds(&centred, degrees, NAN);
    crs_release(centred.crs);
    georef->crs =
        crs_local(ctx, lat, lon, (double[]){round(-metres.along[X][0]), round(-metres.along[Y][0])});
    return georef->crs ? OK : ctx->status;
}

static Status choose_georeference(Context *ctx, MeshGeometry *mesh, const Request *request,
                                  Georeference *georef)
{
    if (!mesh->metres[X] || !mesh->degrees[X]) {
        georef->crs = crs_retain(mesh->metres[X] ? mesh->crs : request->crs);
        return OK;
    }
    TRY(georeference_fit(ctx, mesh, &request->crop, georef));
    if (!georef->crs) {
        warning(
            ctx,
            "x and y are not a map of the latitudes and longitudes, from which the metres are taken instead");
        mesh->metres[X] = mesh->metres[Y] = NULL;
    }
    return OK;
}

/* The region in the georeference's metres, which is made here if it is a local one. */
static Status find_region(Context *ctx, const MeshGeometry *mesh, const Crop *crop, Georeference *georef,
                          Bounds *region)
{
    bool limited = range_is_limited(crop->lat) || range_is_limited(crop->lon);
    Bounds degrees, image;
    *region = (Bounds){{{-INFINITY, INFINITY}, {-INFINITY, INFINITY}}};
    if (mesh->metres[X])
        *region = bounds_of_nodes(mesh, mesh->metres, NAN);
    if (limited && mesh->metres[X] && !georef->crs)
        return fail(
            ctx, BAD_INPUT,
            "the mesh has no latitudes and longitudes; give x and y in metres, or their projection, as "
            "in crs = \"EPSG:32632\"");
    if (limited || !mesh->metres[X]) {
        TRY(narrow_degrees(ctx, mesh, georef, crop, &degrees));
        bool local = !georef->crs;
        if (local)
            TRY(project_locally(ctx, &degrees, georef));
        image = transform_bounds(georef, &degrees, NAN);
        if (local)
            image.along[X][0] = image.along[Y][0] = 0;
        if (!narrow(region, image.along[X], image.along[Y]))
            return fail_outside(ctx, mesh, true);
    }
    image = *region;
    if (narrow(region, crop->metres[X], crop->metres[Y]))
        return OK;
    return fail(ctx, BAD_INPUT, "the ranges miss the mesh, which spans x %.8g to %.8g, y %.8g to %.8g",
                image.along[X][0], image.along[X][1], image.along[Y][0], image.along[Y][1]);
}

/* The least of these steps, times a power of ten, that is at least the length. */
static double round_length(double length)
{
    static const double steps[] = {1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10};
    double power = pow(10, floor(log10(length)));
    size_t n = 0;
    while (n + 1 < COUNT_OF(steps) && steps[n] * power < length * (1 - 1e-9))
        n++;
    return steps[n] * power;
}

/* The mean length of a face's edges; NaN if its first corner is outside the region. */
static double edge_length(const MeshGeometry *mesh, const Georeference *georef, const Bounds *region,
                          size_t face)
{
    const int32_t *corners = mesh->corners + face * mesh->width;
    double *const *pair = mesh->metres[X] ? mesh->metres : mesh->degrees;
    int count = corner_count(corners, mesh->width);
    double sum = 0, last[2] = {0, 0};
    for (int n = 0; n <= count; n++) {
        double point[] = {pair[X][corners[n % count]], pair[Y][corners[n % count]]};
        if (!mesh->metres[X])
            georeference_to_metres(georef, point);
        if (n == 0 &&
            !(range_holds(region->along[X], point[X], 0) && range_holds(region->along[Y], point[Y], 0)))
            return NAN;
        sum += n == 0 ? 0 : hypot(point[X] - last[X], point[Y] - last[Y]);
        last[X] = point[X];
        last[Y] = point[Y];
    }
    return sum / count;
}

static Status choose_spacing(Context *ctx, const MeshGeometry *mesh, const Georeference *georef,
                             const Bounds *region, double *spacing)
{
    size_t faces = mesh->count[AT_FACES], sampled = faces < SAMPLED_FACES ? faces : SAMPLED_FACES, count = 0;
    double *lengths = NEW(ctx, double, sampled);
    if (!lengths)
        return NO_MEMORY;
    for (size_t n = 0; n < sampled; n++) {
        lengths[count] = edge_length(mesh, georef, region, n * faces / sampled);
        count += lengths[count] > 0;
    }
    sort_ascending(lengths, count);
    double width = length_along(region, X), height = length_along(region, Y);
    double median = count ? lengths[count / 2] : NAN;
    free(lengths);
    *spacing = round_length(
        fmax(fmin(median, fmax(width, height) / FEWEST_ALONG), sqrt(width * height / MOST_COLUMNS)));
    if (!(*spacing > 0 && isfinite(*spacing)))
        return fail(ctx, BAD_INPUT, "the ranges are a single point; give the size of its cell with spacing");
    char edges[64] = "";
    if (count)
        snprintf(edges, sizeof edges, ", whose median edge there is %.*f m,", median < 10, median);
    warning(ctx, "the mesh%s is laid on square cells of %g m; choose others with spacing = metres", edges,
            *spacing);
    return OK;
}

/* Cells are counted from the low end of the user's range, or else from 0, and have their centres in the
 * region. */
static Grid *lay_cells(Context *ctx, const Bounds *region, const Crop *crop, const double spacing[2])
{
    int n[AXES] = {1, 1, 1};
    double low[AXES] = {0, 0, 0}, high[AXES] = {1, 1, 1};
    for (int axis = X; axis <= Y; axis++) {
        const double *range = region->along[axis];
        double step = spacing[axis], anchor = isfinite(crop->metres[axis][0]) ? crop->metres[axis][0] : 0;
        double first = ceil((range[0] - anchor) / step - 0.5 - 1e-9);
        double count = floor((range[1] - anchor) / step - 0.5 + 1e-9) - first + 1;
        n[axis] = (int)fmin(fmax(count, 1), INT_MAX - 1);
        low[axis] = count >= 1 ? anchor + first * step : (range[0] + range[1] - step) / 2;
        high[axis] = low[axis] + n[axis] * step;
    }
    char subject[96];
    snprintf(subject, sizeof subject, "%d x %d columns", n[X], n[Y]);
    double bytes = (double)n[X] * n[Y] * 128; /* for the positions, the index and the triangles */
    if (memory_require(ctx, bytes, subject, "give a larger spacing, or ranges of lat and lon or x and y") !=
        OK)
        return NULL;
    return grid_regular(ctx, n, low, high);
}

static Status add_positions(Context *ctx, const MeshGeometry *mesh, const Georeference *georef, Grid *grid)
{
    if (!georef->fitted)
        return georef->crs ? position_from_crs(ctx, grid, georef->crs) : OK;
    TRY(grid_add_positions(ctx, grid));
    for (size_t column = 0; column < grid->cells; column++) {
        double point[AXES];
        grid_cell_centre(grid, column, point);
        georeference_to_degrees(georef, point);
        grid->lon[column] = point[X];
        grid->lat[column] = point[Y];
    }
    if (mesh->crs)
        position_adopt_crs(grid, mesh->crs);
    return OK;
}

static Status make_columns(Context *ctx, MeshGeometry *mesh, const Request *request, Georeference *georef,
                           Grid **grid)
{
    Bounds region;
    double spacing[] = {request->spacing[X], request->spacing[Y]};
    TRY(choose_georeference(ctx, mesh, request, georef));
    TRY(find_region(ctx, mesh, &request->crop, georef, &region));
    if (spacing[X] == 0) {
        TRY(choose_spacing(ctx, mesh, georef, &region, &spacing[X]));
        spacing[Y] = spacing[X];
    }
    *grid = lay_cells(ctx, &region, &request->crop, spacing);
    return *grid ? add_positions(ctx, mesh, georef, *grid) : ctx->status;
}

Grid *mesh_columns(Context *ctx, MeshGeometry *mesh, const Request *request)
{
    Georeference georef = {0};
    Grid *grid = NULL;
    if (make_columns(ctx, mesh, request, &georef, &grid) != OK) {
        grid_release(grid);
        grid = NULL;
    }
    crs_release(georef.crs);
    return grid;
}
