#include "core/position.h"

#include <geodesic.h>
#include <math.h>

#define RADIANS (M_PI / 180)

/* Metres. Positions that are nearer than this to a system's were computed from it. */
#define EXACT_POSITION 0.01

/* Of a cell. A system that puts the columns further from the file's own positions describes some other grid.
 */
#define NEAR_POSITION 0.25

static struct geod_geodesic wgs84(void)
{
    struct geod_geodesic earth;
    geod_init(&earth, 6378137, 1 / 298.257223563);
    return earth;
}

void position_move(double *lat, double *lon, double north, double east)
{
    if (north == 0 && east == 0)
        return;
    struct geod_geodesic earth = wgs84();
    geod_gendirect(&earth, *lat, *lon, atan2(east, north) / RADIANS, GEOD_LONG_UNROLL, hypot(north, east),
                   lat, lon, NULL, NULL, NULL, NULL, NULL, NULL);
}

Geodesic position_geodesic(double lat, double lon, double to_lat, double to_lon)
{
    struct geod_geodesic earth = wgs84();
    double metres, first, last;
    geod_inverse(&earth, lat, lon, to_lat, to_lon, &metres, &first, &last);
    return (Geodesic){metres, first * M_PI / 180, (first + remainder(last - first, 360) / 2) * RADIANS};
}

static void unit_vector(double lat, double lon, double vector[3])
{
    vector[0] = cos(lat * RADIANS) * cos(lon * RADIANS);
    vector[1] = cos(lat * RADIANS) * sin(lon * RADIANS);
    vector[2] = sin(lat * RADIANS);
}

/* The two centres around a coordinate, or the last two before it, and the weight of the second. */
static double bracket(const Grid *grid, int axis, double coordinate, int pair[2])
{
    int low = 0, high = grid->n[axis] - 1;
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        *(coordinate < grid_centre(grid, axis, middle) ? &high : &low) = middle;
    }
    pair[0] = low;
    pair[1] = high;
    double from = grid_centre(grid, axis, low), to = grid_centre(grid, axis, high);
    return high == low ? 0 : (coordinate - from) / (to - from);
}

/* The direction from the Earth's centre, bilinear between columns; not quite of unit length. */
static void direction(const Grid *grid, double x, double y, double vector[3])
{
    int i[2], j[2];
    double s = bracket(grid, X, x, i), t = bracket(grid, Y, y, j);
    vector[0] = vector[1] = vector[2] = 0;
    for (int corner = 0; corner < 4; corner++) {
        size_t column = (size_t)j[corner / 2] * grid->n[X] + i[corner % 2];
        double unit[3], weight = (corner % 2 ? s : 1 - s) * (corner / 2 ? t : 1 - t);
        unit_vector(grid->lat[column], grid->lon[column], unit);
        for (int d = 0; d < 3; d++)
            vector[d] += weight * unit[d];
    }
}

bool position_to_degrees(const Grid *grid, double x, double y, double *lat, double *lon)
{
    if (!grid->lat)
        return false;
    if (grid->follows_crs)
        return crs_to_degrees(grid->crs, x, y, lat, lon);
    double vector[3];
    direction(grid, x, y, vector);
    *lat = atan2(vector[2], hypot(vector[0], vector[1])) / RADIANS;
    *lon = atan2(vector[1], vector[0]) / RADIANS;
    return isfinite(*lat);
}

/* Where (x, y) lies to the east, to the north and straight above the target, in Earth radii. */
static void offset(const Grid *grid, double frame[3][3], double x, double y, double result[3])
{
    double vector[3];
    direction(grid, x, y, vector);
    for (int d = 0; d < 3; d++)
        result[d] = frame[d][0] * vector[0] + frame[d][1] * vector[1] + frame[d][2] * vector[2];
}

/* Newton's method from the middle of the grid, with steps no longer than half of it. */
bool position_to_metres(const Grid *grid, double lat, double lon, double *x, double *y)
{
    if (!grid->lat)
        return false;
    if (grid->follows_crs)
        return crs_to_metres(grid->crs, lat, lon, x, y);
    double frame[3][3];
    unit_vector(0, lon + 90, frame[0]);
    unit_vector(lat + 90, lon, frame[1]);
    unit_vector(lat, lon, frame[2]);
    double hx = grid_mean_width(grid, X) / 64, hy = grid_mean_width(grid, Y) / 64;
    *x = grid->edges[X][0] + grid_extent(grid, X) / 2;
    *y = grid->edges[Y][0] + grid_extent(grid, Y) / 2;
    for (int iteration = 0; iteration < 60; iteration++) {
        double here[3], along_x[3], along_y[3];
        offset(grid, frame, *x, *y, here);
        offset(grid, frame, *x + hx, *y, along_x);
        offset(grid, frame, *x, *y + hy, along_y);
        double a = along_x[0] - here[0], b = along_y[0] - here[0];
        double c = along_x[1] - here[1], d = along_y[1] - here[1];
        double sx = (b * here[1] - d * here[0]) / (a * d - b * c);
        double sy = (c * here[0] - a * here[1]) / (a * d - b * c);
        double step_length =
            2 * fmax(fabs(sx * hx) / grid_extent(grid, X), fabs(sy * hy) / grid_extent(grid, Y));
        if (!isfinite(sx + sy))
            return false;
        *x += sx * hx / fmax(1, step_length);
        *y += sy * hy / fmax(1, step_length);
        if (fabs(sx) + fabs(sy) < 1e-5)
            return here[2] > 0;
    }
    return false;
}

static bool column_by_crs(const Grid *grid, const Crs *crs, size_t column, double *lat, double *lon)
{
    double point[AXES];
    grid_cell_centre(grid, column * grid->n[Z], point);
    return crs_to_degrees(crs, point[X], point[Y], lat, lon);
}

Status position_from_crs(Context *ctx, Grid *grid, Crs *crs)
{
    TRY(grid_add_positions(ctx, grid));
    for (size_t column = 0; column < grid->cells / grid->n[Z]; column++) {
        if (!column_by_crs(grid, crs, column, &grid->lat[column], &grid->lon[column]))
            return fail(ctx, BAD_INPUT, "x %.9g, y %.9g is no place on Earth in the crs %.80s",
                        grid_centre(grid, X, (int)(column % grid->n[X])),
                        grid_centre(grid, Y, (int)(column / grid->n[X])), crs_text(crs));
        TRY(check_interrupt(ctx));
    }
    grid->crs = crs_retain(crs);
    grid->follows_crs = true;
    return OK;
}

/* It looks at the corners, the middles of the sides and the centre. */
bool position_adopt_crs(Grid *grid, Crs *crs)
{
    double furthest = 0;
    for (size_t n = 0; n < 9; n++) {
        size_t column = n / 3 * (grid->n[Y] - 1) / 2 * grid->n[X] + n % 3 * (grid->n[X] - 1) / 2;
        double lat, lon;
        if (!column_by_crs(grid, crs, column, &lat, &lon))
            return false;
        furthest = fmax(furthest, position_geodesic(lat, lon, grid->lat[column], grid->lon[column]).metres);
    }
    if (furthest > NEAR_POSITION * fmax(grid_mean_width(grid, X), grid_mean_width(grid, Y)))
        return false;
    grid->crs = crs_retain(crs);
    grid->follows_crs = furthest < EXACT_POSITION;
    return true;
}
