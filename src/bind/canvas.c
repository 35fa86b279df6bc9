#include "bind/canvas.h"

#include <math.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "core/text.h"
#include "draw/cells.h"
#include "draw/paper.h"
#include "draw/raster.h"

static const char who[] = "plot";

/* Canvas.cells(columns, rows, colours) */
static int new_cells(lua_State *L)
{
    int columns = (int)bind_integer(L, 1, who, "the width", 1, 10000);
    int rows = (int)bind_integer(L, 2, who, "the height", 1, 100000);
    Colours colours = bind_choice(L, 3, who, "the colours", NAMES("none", "256", "true"));
    void **slot = bind_new(L, &canvas_type);
    *slot = cells_new(bind_context(L), columns, rows, colours);
    return bind_made(L, who);
}

/* Canvas.paper(format, width, height, font_size, dpi) */
static int new_paper(lua_State *L)
{
    Sheet sheet = {bind_choice(L, 1, who, "the format", NAMES("png", "svg", "pdf")), luaL_checknumber(L, 2),
                   luaL_checknumber(L, 3), luaL_checknumber(L, 4), luaL_checknumber(L, 5)};
    void **slot = bind_new(L, &canvas_type);
    *slot = paper_new(bind_context(L), sheet);
    return bind_made(L, who);
}

/* Canvas.window(): the columns and rows of standard output, 0 where not known; nothing if it is no terminal.
 */
static int window(lua_State *L)
{
    struct winsize size = {0};
    if (!isatty(STDOUT_FILENO))
        return 0;
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
    lua_pushinteger(L, size.ws_col);
    lua_pushinteger(L, size.ws_row);
    return 2;
}

static Vertex check_point(lua_State *L, int index)
{
    return (Vertex){luaL_checknumber(L, index), luaL_checknumber(L, index + 1)};
}

static Ink check_ink(lua_State *L, int index)
{
    return (Ink)luaL_checkinteger(L, index);
}

/* Pushes a printable copy. Cairo refuses Unicode's noncharacters too, and so does XML. */
static const char *check_text(lua_State *L, int index)
{
    size_t length;
    const char *given = luaL_checklstring(L, index, &length);
    char *text = memcpy(bind_scratch(L, length + 1, 1), given, length);
    text_make_printable(text);
    for (unsigned char *c = (unsigned char *)text; *c; c++) {
        size_t size = c[0] >= 0xF0 ? 4 : 3;
        bool last_of_plane =
            c[0] >= 0xEF && (c[size - 3] & 0x0F) == 0x0F && c[size - 2] == 0xBF && c[size - 1] >= 0xBE;
        if (last_of_plane || (c[0] == 0xEF && c[1] == 0xB7 && c[2] >= 0x90 && c[2] <= 0xAF))
            memset(c, '?', size);
    }
    return text;
}

/* canvas:clip(left, top, right, bottom) */
static int clip(lua_State *L)
{
    Canvas *canvas = bind_self(L, &canvas_type);
    canvas->clip = (Rectangle){check_point(L, 2), check_point(L, 4)};
    return 0;
}

static const Ink *check_inks(lua_State *L, int index, size_t count)
{
    luaL_checktype(L, index, LUA_TTABLE);
    Ink *inks = bind_scratch(L, count, sizeof *inks);
    for (size_t n = 0; n < count; n++) {
        lua_rawgeti(L, index, (lua_Integer)n + 1);
        inks[n] = check_ink(L, -1);
        lua_pop(L, 1);
    }
    return inks;
}

/* From {x1, y1, x2, y2, ...}. */
static Vertex *check_points(lua_State *L, int index, size_t *count)
{
    const double *numbers = bind_list(L, index, who, "the points", count);
    *count /= 2;
    Vertex *points = bind_scratch(L, *count, sizeof *points);
    for (size_t n = 0; n < *count; n++)
        points[n] = (Vertex){numbers[2 * n], numbers[2 * n + 1]};
    return points;
}

/* canvas:mesh(x_edges, y_edges, inks) */
static int mesh(lua_State *L)
{
    Canvas *canvas = bind_self(L, &canvas_type);
    size_t nx, ny;
    const double *x = bind_list(L, 2, who, "x", &nx), *y = bind_list(L, 3, who, "y", &ny);
    luaL_argcheck(L, nx > 1 && ny > 1, 2, "too few edges");
    canvas_mesh(canvas, &(Mesh){nx - 1, ny - 1, x, y, check_inks(L, 4, (nx - 1) * (ny - 1))});
    return 0;
}

/* The edges of the pixels that cover an interval, and how many pixels those are. */
static const double *pixel_edges(lua_State *L, double low, double high, double resolution, size_t *count)
{
    double first = round(low * resolution);
    *count = (size_t)fmax(1, round(high * resolution) - first);
    double *edges = bind_scratch(L, *count + 1, sizeof *edges);
    for (size_t n = 0; n <= *count; n++)
        edges[n] = (first + (double)n) / resolution;
    return edges;
}

/* canvas:cells_between(corners, nx, inks, resolution): a mesh of nx cells a row that need not be upright,
 * within the clip. The resolution is in pixels a unit. */
static int cells_between(lua_State *L)
{
    Canvas *canvas = bind_self(L, &canvas_type);
    size_t count, nx = (size_t)bind_integer(L, 3, who, "the cells in a row", 1, INT32_MAX);
    double resolution = luaL_checknumber(L, 5);
    Vertex *corners = check_points(L, 2, &count);
    luaL_argcheck(L, count / (nx + 1) > 1, 2, "too few corners");
    size_t ny = count / (nx + 1) - 1;
    Pixels raster;
    const double *x = pixel_edges(L, canvas->clip.low.x, canvas->clip.high.x, resolution, &raster.nx);
    const double *y = pixel_edges(L, canvas->clip.low.y, canvas->clip.high.y, resolution, &raster.ny);
    for (size_t n = 0; n < count; n++)
        corners[n] = (Vertex){(corners[n].x - x[0]) * resolution, (corners[n].y - y[0]) * resolution};
    raster.inks = bind_scratch(L, raster.nx * raster.ny, sizeof *raster.inks);
    raster_paint(&raster, nx, ny, corners, check_inks(L, 4, nx * ny));
    canvas_mesh(canvas, &(Mesh){raster.nx, raster.ny, x, y, raster.inks});
    return 0;
}

/* canvas:line({x1, y1, x2, y2, ...}, ink, width, dashed) */
static int line(lua_State *L)
{
    Canvas *canvas = bind_self(L, &canvas_type);
    Pen pen = {check_ink(L, 3), luaL_checknumber(L, 4), lua_toboolean(L, 5)};
    size_t count;
    const Vertex *points = check_points(L, 2, &count);
    canvas_line(canvas, points, count, pen);
    return 0;
}

/* canvas:mark(x, y, shape, radius, ink) */
static int mark(lua_State *L)
{
    Shape shape =
        bind_choice(L, 4, who, "the shape", NAMES("dot", "circle", "square", "triangle", "diamond", "cross"));
    canvas_mark(bind_self(L, &canvas_type), check_point(L, 2), shape, luaL_checknumber(L, 5),
                check_ink(L, 6));
    return 0;
}

/* canvas:text(x, y, text, ink, align, bold, upward) */
static int text(lua_State *L)
{
    Canvas *canvas = bind_self(L, &canvas_type);
    Lettering lettering = {check_ink(L, 5), luaL_checknumber(L, 6), lua_toboolean(L, 7), lua_toboolean(L, 8)};
    canvas_text(canvas, check_point(L, 2), check_text(L, 4), lettering);
    return 0;
}

/* canvas:measure(text, bold) */
static int measure(lua_State *L)
{
    Canvas *canvas = bind_self(L, &canvas_type);
    bool bold = lua_toboolean(L, 3);
    lua_pushnumber(L, canvas_measure(canvas, check_text(L, 2), bold));
    return 1;
}

/* canvas:finish(): the picture's bytes. */
static int finish(lua_State *L)
{
    Canvas *canvas = bind_self(L, &canvas_type);
    bind_try(L, who, canvas_finish(bind_context(L), canvas));
    lua_pushlstring(L, canvas->bytes, canvas->size);
    return 1;
}

static void release(void *canvas)
{
    canvas_free(canvas);
}

static size_t bytes(const void *canvas)
{
    return ((const Canvas *)canvas)->footprint;
}

static const luaL_Reg functions[] = {
    {"cells", new_cells},
    {"paper", new_paper},
    {"window", window},
    {NULL, NULL},
};

static const luaL_Reg methods[] = {
    {"cells_between", cells_between},
    {"clip", clip},
    {"finish", finish},
    {"line", line},
    {"mark", mark},
    {"measure", measure},
    {"mesh", mesh},
    {"text", text},
    {NULL, NULL},
};

const BindType canvas_type = {
    .name = "Canvas", .release = release, .bytes = bytes, .functions = functions, .methods = methods};
