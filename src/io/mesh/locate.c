/* The grid's columns are sorted into bins, and each face in turn tries those in the bins that it touches. So
 * the index is the size of the grid, however large the mesh is. */
#include "io/mesh/locate.h"

#include <math.h>

#include "core/geo/polygon.h"
#include "core/position.h"

/* A barycentric coordinate this small is rounding: the centre is on the edge. */
#define ON_EDGE 1e-9

/* A triangle whose height is this fraction of its length has its corners in line, but for rounding. */
#define FLAT 1e-9

/* A column of which the mesh leaves out a smaller share is wholly in it, but for rounding. */
#define NEGLIGIBLE_GAP 1e-5

/* Degrees of latitude beyond which an edge is far from straight in longitude and latitude. */
#define POLAR 85.0

typedef struct {
    double *const *nodes;
    double *points[2];  /* of the columns, in the same plane */
    double *corners[2]; /* likewise */
    double low[2], high[2];
    double seam;   /* a face that is wider along x goes round the back of the Earth */
    size_t bins;   /* along each axis */
    size_t *first; /* each bin's first column plus 1, or 0; `next` goes on from there */
    size_t *next;
} Finder;

static size_t corners_of(const Grid *grid)
{
    return ((size_t)grid->n[X] + 1) * ((size_t)grid->n[Y] + 1);
}

/* Longitudes are taken within half a turn of the meridian. Around a pole the plane is azimuthal. */
static void flatten(double *const degrees[2], size_t count, double meridian, double pole)
{
    for (size_t n = 0; n < count; n++) {
        double lon = remainder(degrees[X][n] - meridian, 360), lat = degrees[Y][n];
        degrees[X][n] = pole ? fabs(pole - lat) * sin(lon * M_PI / 180) : lon;
        degrees[Y][n] = pole ? fabs(pole - lat) * cos(lon * M_PI / 180) : lat;
    }
}

/* The columns' corners, of which there is one more than columns along each axis. */
static void place_corners(const MeshGeometry *mesh, const Grid *grid, bool by_degrees, Finder *finder)
{
    size_t across = (size_t)grid->n[X] + 1;
    for (size_t n = 0; n < corners_of(grid); n++) {
        double *x = &finder->corners[X][n], *y = &finder->corners[Y][n];
        *x = grid->edges[X][n % across];
        *y = grid->edges[Y][n / across];
        if (by_degrees && !(position_to_degrees(grid, *x, *y, y, x) &&
                            (mesh->degrees[X] || crs_to_metres(mesh->crs, *y, *x, x, y))))
            *x = *y = NAN;
    }
}

static void place_columns(MeshGeometry *mesh, const Grid *grid, bool by_degrees, Finder *finder)
{
    size_t columns = grid->cells / grid->n[Z];
    double pole = 0, *x = finder->points[X], *y = finder->points[Y];
    for (size_t n = 0; n < columns; n++) {
        x[n] = by_degrees ? grid->lon[n] : grid_centre(grid, X, (int)(n % grid->n[X]));
        y[n] = by_degrees ? grid->lat[n] : grid_centre(grid, Y, (int)(n / grid->n[X]));
        pole = by_degrees && fabs(y[n]) > POLAR ? copysign(90, y[n]) : pole;
        if (by_degrees && !mesh->degrees[X] && !crs_to_metres(mesh->crs, y[n], x[n], &x[n], &y[n]))
            x[n] = y[n] = NAN;
    }
    place_corners(mesh, grid, by_degrees, finder);
    finder->nodes = by_degrees && mesh->degrees[X] ? mesh->degrees : mesh->metres;
    finder->seam = finder->nodes == mesh->degrees && !pole ? 180 : INFINITY;
    if (finder->nodes != mesh->degrees)
        return;
    double meridian = x[(size_t)(grid->n[Y] / 2) * grid->n[X] + grid->n[X] / 2];
    flatten(finder->points, columns, meridian, pole);
    flatten(finder->corners, corners_of(grid), meridian, pole);
    flatten(mesh->degrees, mesh->count[AT_NODES], meridian, pole);
}

static size_t bin_of(const Finder *finder, int axis, double coordinate)
{
    double place = (coordinate - finder->low[axis]) / (finder->high[axis] - finder->low[axis]);
    return (size_t)fmin(fmax(place * (double)finder->bins, 0), (double)finder->bins - 1);
}

static void sort_columns(Finder *finder, size_t columns)
{
    for (int axis = X; axis <= Y; axis++) {
        finder->low[axis] = finder->high[axis] = NAN;
        for (size_t n = 0; n < columns; n++) {
            finder->low[axis] = fmin(finder->low[axis], finder->points[axis][n]);
            finder->high[axis] = fmax(finder->high[axis], finder->points[axis][n]);
        }
    }
    for (size_t n = 0; n < columns; n++) {
        size_t bin =
            bin_of(finder, Y, finder->points[Y][n]) * finder->bins + bin_of(finder, X, finder->points[X][n]);
        finder->next[n] = finder->first[bin];
        finder->first[bin] = n + 1;
    }
}

typedef struct {
    int32_t face, node[3];
    double x[3], y[3];
    double twice_area; /* with a sign, or 0 if it is flat */
    double low[2], high[2];
} Triangle;

static Triangle triangle_of(const Finder *finder, int32_t face, const int32_t *corners, int last)
{
    Triangle t = {.face = face,
                  .node = {corners[0], corners[last - 1], corners[last]},
                  .low = {INFINITY, INFINITY},
                  .high = {-INFINITY, -INFINITY}};
    for (int n = 0; n < 3; n++) {
        double point[] = {t.x[n] = finder->nodes[X][t.node[n]], t.y[n] = finder->nodes[Y][t.node[n]]};
        for (int axis = X; axis <= Y; axis++) {
            t.low[axis] = point[axis] < t.low[axis] ? point[axis] : t.low[axis];
            t.high[axis] = point[axis] > t.high[axis] ? point[axis] : t.high[axis];
        }
    }
    double area = (t.x[1] - t.x[0]) * (t.y[2] - t.y[0]) - (t.x[2] - t.x[0]) * (t.y[1] - t.y[0]);
    double size = t.high[X] - t.low[X] + t.high[Y] - t.low[Y];
    t.twice_area = fabs(area) > FLAT * size * size ? area : 0;
    return t;
}

/* Whether its box comes within so many bins of the columns'. */
static bool is_near(const Finder *finder, const Triangle *t, double bins)
{
    for (int axis = X; axis <= Y; axis++) {
        double margin = bins * (finder->high[axis] - finder->low[axis]) / (double)finder->bins;
        if (!(t->high[axis] >= finder->low[axis] - margin && t->low[axis] <= finder->high[axis] + margin))
            return false;
    }
    return t->high[X] - t->low[X] < finder->seam;
}

static double barycentric(const Triangle *t, int n, double x, double y)
{
    int a = (n + 1) % 3, b = (n + 2) % 3;
    return ((t->x[a] - x) * (t->y[b] - y) - (t->x[b] - x) * (t->y[a] - y)) / t->twice_area;
}

static void try_column(const Triangle *t, double x, double y, MeshStencil *stencil)
{
    MeshStencil found = {.face = t->face};
    for (int n = 0; n < 3; n++) {
        double weight = barycentric(t, n, x, y);
        if (!(weight >= -ON_EDGE))
            return;
        found.node[n] = t->node[n];
        found.weight[n] = weight > ON_EDGE ? weight : 0;
    }
    *stencil = found;
}

static void try_triangle(const Finder *finder, const Triangle *t, MeshStencil *stencils)
{
    for (size_t j = bin_of(finder, Y, t->low[Y]); j <= bin_of(finder, Y, t->high[Y]); j++)
        for (size_t i = bin_of(finder, X, t->low[X]); i <= bin_of(finder, X, t->high[X]); i++)
            for (size_t link = finder->first[j * finder->bins + i]; link; link = finder->next[link - 1])
                if (stencils[link - 1].face == NO_FACE)
                    try_column(t, finder->points[X][link - 1], finder->points[Y][link - 1],
                               &stencils[link - 1]);
}

static Status try_faces(Context *ctx, const MeshGeometry *mesh, const Finder *finder, MeshStencil *stencils)
{
    size_t first_flat = 0;
    for (size_t face = 0; face < mesh->count[AT_FACES]; face++) {
        const int32_t *corners = mesh->corners + face * mesh->width;
        bool flat = true, near = false;
        for (int last = 2; last < corner_count(corners, mesh->width); last++) {
            Triangle triangle = triangle_of(finder, (int32_t)face, corners, last);
            flat &= triangle.twice_area == 0 && triangle.high[X] - triangle.low[X] < finder->seam;
            near |= is_near(finder, &triangle, 2);
            if (triangle.twice_area != 0 && is_near(finder, &triangle, ON_EDGE))
                try_triangle(finder, &triangle, stencils);
        }
        if (flat && near)
            return fail(
                ctx, BAD_FILE,
                "face %zu is flat: its nodes %d, %d and %d, counted from 1, lie on one line. Mend the "
                "mesh, or read a region away from it",
                face + 1, corners[0] + 1, corners[1] + 1, corners[2] + 1);
        first_flat = flat && !first_flat ? face + 1 : first_flat;
        TRY(check_interrupt(ctx));
    }
    if (first_flat)
        warning(ctx, "face %zu is flat, but lies outside the grid", first_flat);
    return OK;
}

/* The cutting of the columns into pieces, each of which lies in one triangle. */
typedef struct {
    const Finder *finder;
    const Grid *grid;
    const MeshStencil *centres;
    double margin[2]; /* the furthest that a column's corner is from its centre */
    double *covered;  /* the share of each column that is in the mesh */
    Patch *cover;     /* its points are only counted until it has stencils */
} Cutting;

static Polygon outline_of(const Cutting *cutting, size_t column)
{
    size_t across = (size_t)cutting->grid->n[X] + 1, first = column + column / cutting->grid->n[X];
    const size_t corners[] = {first, first + 1, first + across + 1, first + across};
    Polygon outline = {.count = 4};
    for (int n = 0; n < outline.count; n++)
        for (int axis = X; axis <= Y; axis++)
            outline.corner[n][axis] = cutting->finder->corners[axis][corners[n]];
    return outline;
}

static void cut_column(Cutting *cutting, const Triangle *t, size_t column)
{
    Patch *cover = cutting->cover;
    if (cutting->centres[column].face == NO_FACE ||
        (cover->stencils && cutting->covered[column] < 1 - NEGLIGIBLE_GAP))
        return;
    Polygon outline = outline_of(cutting, column);
    Polygon piece =
        polygon_clip((Polygon){3, {{t->x[0], t->y[0]}, {t->x[1], t->y[1]}, {t->x[2], t->y[2]}}}, &outline);
    double share = polygon_area(&piece) / polygon_area(&outline);
    if (!(share > NEGLIGIBLE_OVERLAP))
        return;
    if (!cover->stencils) {
        cutting->covered[column] += share;
        cover->points += piece.count;
        return;
    }
    for (int corner = 0; corner < piece.count; corner++) {
        MeshStencil *stencil = &cover->stencils[cover->points];
        cover->column[cover->points++] = column;
        stencil->face = t->face;
        for (int n = 0; n < 3; n++) {
            double weight = barycentric(t, n, piece.corner[corner][X], piece.corner[corner][Y]);
            stencil->node[n] = t->node[n];
            stencil->weight[n] = weight > ON_EDGE ? weight : 0;
        }
    }
}

static void cut_by_triangle(Cutting *cutting, Triangle t)
{
    const Finder *finder = cutting->finder;
    if (t.twice_area == 0 || t.high[X] - t.low[X] >= finder->seam)
        return;
    for (int axis = X; axis <= Y; axis++) {
        t.low[axis] -= cutting->margin[axis];
        t.high[axis] += cutting->margin[axis];
        if (!(t.high[axis] >= finder->low[axis] && t.low[axis] <= finder->high[axis]))
            return;
    }
    for (size_t j = bin_of(finder, Y, t.low[Y]); j <= bin_of(finder, Y, t.high[Y]); j++)
        for (size_t i = bin_of(finder, X, t.low[X]); i <= bin_of(finder, X, t.high[X]); i++)
            for (size_t link = finder->first[j * finder->bins + i]; link; link = finder->next[link - 1])
                cut_column(cutting, &t, link - 1);
}

static Status cut_by_faces(Context *ctx, const MeshGeometry *mesh, Cutting *cutting)
{
    cutting->cover->points = 0;
    for (size_t face = 0; face < mesh->count[AT_FACES]; face++) {
        const int32_t *corners = mesh->corners + face * mesh->width;
        for (int last = 2; last < corner_count(corners, mesh->width); last++)
            cut_by_triangle(cutting, triangle_of(cutting->finder, (int32_t)face, corners, last));
        TRY(check_interrupt(ctx));
    }
    return OK;
}

/* The first pass finds the columns that the mesh covers, and the second lists their points. */
static Status find_cover(Context *ctx, Arena *arena, MeshGeometry *mesh, Cutting cutting)
{
    size_t columns = cutting.grid->cells / cutting.grid->n[Z];
    cutting.covered = TAKE(ctx, &mesh->arena, double, columns);
    TRY(mesh->arena.status);
    for (size_t column = 0; column < columns; column++) {
        Polygon outline = outline_of(&cutting, column);
        for (int n = 0; n < outline.count; n++)
            for (int axis = X; axis <= Y; axis++)
                cutting.margin[axis] = fmax(cutting.margin[axis], fabs(outline.corner[n][axis] -
                                                                       cutting.finder->points[axis][column]));
    }
    TRY(cut_by_faces(ctx, mesh, &cutting));
    cutting.cover->stencils = TAKE(ctx, arena, MeshStencil, cutting.cover->points);
    cutting.cover->column = TAKE(ctx, arena, size_t, cutting.cover->points);
    TRY(arena->status);
    return cut_by_faces(ctx, mesh, &cutting);
}

/* Lists those that are marked, and replaces each mark by its place in the list. */
static Status list_marked(Context *ctx, Arena *arena, int32_t *marks, size_t count, Location location,
                          Patch *patch)
{
    size_t marked = 0;
    for (size_t n = 0; n < count; n++)
        marked += marks[n];
    size_t *index = patch->index[location] = TAKE(ctx, arena, size_t, marked);
    TRY(arena->status);
    for (size_t n = 0; n < count; n++) {
        if (marks[n]) {
            marks[n] = (int32_t)patch->count[location];
            index[patch->count[location]++] = n;
        }
    }
    return OK;
}

static Status renumber(Context *ctx, Arena *arena, MeshGeometry *mesh, Patch *patch)
{
    int32_t *nodes = TAKE(ctx, &mesh->arena, int32_t, mesh->count[AT_NODES]);
    int32_t *faces = TAKE(ctx, &mesh->arena, int32_t, mesh->count[AT_FACES]);
    TRY(mesh->arena.status);
    size_t width = (size_t)mesh->width;
    for (const MeshStencil *stencil = patch->stencils; stencil < patch->stencils + patch->points; stencil++) {
        if (stencil->face == NO_FACE)
            continue;
        const int32_t *corners = mesh->corners + stencil->face * width;
        faces[stencil->face] = 1;
        for (int n = 0; n < corner_count(corners, mesh->width); n++)
            nodes[corners[n]] = 1;
    }
    TRY(list_marked(ctx, arena, nodes, mesh->count[AT_NODES], AT_NODES, patch));
    TRY(list_marked(ctx, arena, faces, mesh->count[AT_FACES], AT_FACES, patch));
    patch->corners = TAKE(ctx, arena, int32_t, (patch->count[AT_FACES] * width));
    TRY(arena->status);
    for (size_t n = 0; n < patch->count[AT_FACES] * width; n++) {
        int32_t node = mesh->corners[patch->index[AT_FACES][n / width] * width + n % width];
        patch->corners[n] = node == NO_NODE ? NO_NODE : nodes[node];
    }
    for (MeshStencil *stencil = patch->stencils; stencil < patch->stencils + patch->points; stencil++) {
        if (stencil->face == NO_FACE)
            continue;
        stencil->face = faces[stencil->face];
        for (int n = 0; n < 3; n++)
            stencil->node[n] = nodes[stencil->node[n]];
    }
    return OK;
}

Status mesh_locate(Context *ctx, Arena *arena, MeshGeometry *mesh, const Grid *grid, bool by_degrees,
                   Patch *patch, Patch *cover)
{
    size_t columns = grid->cells / grid->n[Z], bins = (size_t)ceil(sqrt((double)columns));
    Arena *scratch = &mesh->arena;
    Finder finder = {.points = {TAKE(ctx, scratch, double, columns), TAKE(ctx, scratch, double, columns)},
                     .corners = {TAKE(ctx, scratch, double, corners_of(grid)),
                                 TAKE(ctx, scratch, double, corners_of(grid))},
                     .bins = bins,
                     .first = TAKE(ctx, scratch, size_t, (bins * bins)),
                     .next = TAKE(ctx, scratch, size_t, columns)};
    *patch =
        (Patch){.width = mesh->width, .points = columns, .stencils = TAKE(ctx, arena, MeshStencil, columns)};
    *cover = (Patch){.width = mesh->width};
    TRY(scratch->status);
    TRY(arena->status);
    for (size_t column = 0; column < columns; column++)
        patch->stencils[column].face = NO_FACE;
    place_columns(mesh, grid, by_degrees, &finder);
    sort_columns(&finder, columns);
    TRY(try_faces(ctx, mesh, &finder, patch->stencils));
    TRY(find_cover(ctx, arena, mesh,
                   (Cutting){.finder = &finder, .grid = grid, .centres = patch->stencils, .cover = cover}));
    TRY(renumber(ctx, arena, mesh, cover));
    return renumber(ctx, arena, mesh, patch);
}
