#include "draw/cells.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#include "core/memory.h"

/* From the back to the front: two patches of colour, Braille dots, a character. */
typedef struct {
    Ink half[2];
    uint8_t dots;
    char glyph[12]; /* UTF-8, with any combining marks */
    bool covered;   /* by the wide character on its left */
    bool bold;
    Ink ink; /* of the dots or the character */
} Cell;

typedef struct {
    Canvas canvas;
    int columns, rows;
    Colours colours;
    Cell *cells;
    locale_t utf8; /* for the widths of characters, whatever the process's locale; may be 0 */
} Cells;

static Cell *cell_at(Cells *self, double x, double y)
{
    if (!(x >= 0 && x < self->columns && y >= 0 && y < 2 * self->rows))
        return NULL;
    return &self->cells[(size_t)(y / 2) * self->columns + (size_t)x];
}

static char symbol_of(Ink ink, char otherwise)
{
    char symbol = (char)(ink >> 24 & 0x7F);
    return (char)(ink != INK_NONE && symbol >= ' ' && symbol <= '~' ? symbol : otherwise);
}

static void set_glyph(Cell *cell, const char *glyph, size_t length, Ink ink)
{
    snprintf(cell->glyph, sizeof cell->glyph, "%.*s", (int)length, glyph);
    cell->ink = ink;
    cell->bold = cell->covered = false;
}

static void draw_mesh(Canvas *canvas, const Mesh *mesh)
{
    Cells *self = (Cells *)canvas;
    size_t i, j;
    for (int y = 0; y < 2 * self->rows; y++)
        if (mesh_interval(mesh->y, mesh->ny, y + 0.5, &j))
            for (int x = 0; x < self->columns; x++)
                if (mesh_interval(mesh->x, mesh->nx, x + 0.5, &i))
                    cell_at(self, x, y)->half[y % 2] = mesh->inks[j * mesh->nx + i];
}

/* A cell has two dots across and four down, but one colour, so lines that run together take turns. */
static void set_dot(Cells *self, double x, double y, Ink ink)
{
    static const uint8_t bits[4][2] = {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
    Cell *cell = cell_at(self, x, y);
    if (!cell || cell->glyph[0])
        return;
    if (!cell->dots || ((int)x + (int)(y / 2)) % 2 == 0)
        cell->ink = ink;
    cell->dots |= bits[(int)(2 * y) % 4][(int)(2 * x) % 2];
}

static void trace(Canvas *canvas, Vertex from, Vertex to, Pen pen)
{
    int steps = (int)ceil(2 * fmax(fabs(to.x - from.x), fabs(to.y - from.y))) + 1;
    for (int step = 0; step <= steps; step++) {
        double x = from.x + (to.x - from.x) * step / steps, y = from.y + (to.y - from.y) * step / steps;
        if (!pen.dashed || (int)(floor(x) + floor(y / 2)) % 2 == 0)
            set_dot((Cells *)canvas, x, y, pen.ink);
    }
}

static void draw_mark(Canvas *canvas, Vertex at, Shape shape, double radius, Ink ink)
{
    static const char *const glyphs[][2] = {
        [CIRCLE] = {"o", "●"},  [SQUARE] = {"H", "■"}, [TRIANGLE] = {"A", "▲"},
        [DIAMOND] = {"V", "◆"}, [CROSS] = {"x", "×"},
    };
    (void)radius;
    Cells *self = (Cells *)canvas;
    Cell *cell = cell_at(self, at.x, at.y);
    if (!cell)
        return;
    if (shape == DOT) {
        cell->half[(int)at.y % 2] = ink;
        cell->dots = 0;
    } else {
        const char *glyph = glyphs[shape][self->colours != COLOURS_NONE];
        set_glyph(cell, glyph, strlen(glyph), ink);
    }
}

/* The columns that the first character takes, and its length in bytes. */
static int first_character(const Cells *self, const char *text, size_t *length)
{
    for (*length = 1; (text[*length] & 0xC0) == 0x80;)
        ++*length;
    if (*length == 1 || !self->utf8)
        return 1;
    wchar_t character = L'?';
    locale_t before = uselocale(self->utf8);
    mbrtowc(&character, text, *length, &(mbstate_t){0});
    int width = wcwidth(character);
    uselocale(before);
    return width < 0 ? 1 : width;
}

static double measure(Canvas *canvas, const char *text, bool bold)
{
    (void)bold;
    double width = 0;
    for (size_t length; *text; text += length)
        width += first_character((Cells *)canvas, text, &length);
    return width;
}

static void draw_text(Canvas *canvas, Vertex at, const char *text, Lettering lettering)
{
    Cells *self = (Cells *)canvas;
    double x = round(at.x - lettering.align * measure(canvas, text, false));
    Cell *last = NULL;
    for (size_t length; *text; text += length) {
        int width = first_character(self, text, &length);
        if (width == 0) {
            if (last && strlen(last->glyph) + length < sizeof last->glyph)
                strncat(last->glyph, text, length);
            continue;
        }
        last = cell_at(self, x + width - 1, at.y) ? cell_at(self, x, at.y) : NULL;
        if (last) {
            set_glyph(last, text, length, lettering.ink);
            last->bold = lettering.bold;
            last[width - 1].covered = width > 1;
        }
        x += width;
    }
}

static int channel(Ink ink, int index)
{
    return (int)(ink >> (16 - 8 * index) & 0xFF);
}

/* The nearest of xterm's 6 x 6 x 6 cube and its 24 greys. The cube is so coarse that a grey is often
 * nearest to a dark colour, but grey means land, so only a colour without a hue may take one. */
static int nearest_of_256(Ink ink)
{
    int hue = abs(channel(ink, 0) - channel(ink, 1)) + abs(channel(ink, 1) - channel(ink, 2));
    int best = 16, least = 1 << 30;
    for (int code = 16; code < (hue < 16 ? 256 : 232); code++) {
        int steps[3] = {(code - 16) / 36, (code - 16) / 6 % 6, (code - 16) % 6}, distance = 0;
        for (int index = 0; index < 3; index++) {
            int level = code >= 232 ? 8 + 10 * (code - 232) : steps[index] ? 55 + 40 * steps[index] : 0;
            distance += (level - channel(ink, index)) * (level - channel(ink, index));
        }
        if (distance < least) {
            least = distance;
            best = code;
        }
    }
    return best;
}

/* What a cell looks like. INK_NONE stands for the terminal's own colours. */
typedef struct {
    Ink front, back;
    bool bold;
} Look;

static void put_colour(FILE *out, Colours colours, int code, Ink ink)
{
    if (ink == INK_NONE)
        return;
    if (colours == COLOURS_TRUE)
        fprintf(out, ";%d;2;%d;%d;%d", code, channel(ink, 0), channel(ink, 1), channel(ink, 2));
    else
        fprintf(out, ";%d;5;%d", code, nearest_of_256(ink));
}

static void change_look(FILE *out, Colours colours, Look *current, Look look)
{
    if (look.front == current->front && look.back == current->back && look.bold == current->bold)
        return;
    fputs(look.bold ? "\033[0;1" : "\033[0", out);
    put_colour(out, colours, 38, look.front);
    put_colour(out, colours, 48, look.back);
    fputc('m', out);
    *current = look;
}

/* A character has one background, so the two halves behind it are mixed. */
static Look look_in_front(const Cell *cell)
{
    Ink top = cell->half[0], bottom = cell->half[1];
    Look look = {cell->ink, top == INK_NONE ? bottom : top, cell->bold};
    if (top != INK_NONE && bottom != INK_NONE)
        look.back = ((top & 0xFEFEFE) + (bottom & 0xFEFEFE)) / 2;
    if (cell->ink & INK_TEXT) {
        int luma = 30 * channel(look.back, 0) + 59 * channel(look.back, 1) + 11 * channel(look.back, 2);
        look.front = look.back == INK_NONE ? INK_NONE : luma > 14000 ? 0x000000 : 0xFFFFFF;
    }
    return look;
}

static void put_coloured(FILE *out, Colours colours, Look *current, const Cell *cell)
{
    Ink top = cell->half[0], bottom = cell->half[1];
    if (cell->glyph[0] || cell->dots) {
        const char braille[] = {'\xE2', (char)(0xA0 | cell->dots >> 6), (char)(0x80 | (cell->dots & 0x3F)),
                                0};
        change_look(out, colours, current, look_in_front(cell));
        fputs(cell->glyph[0] ? cell->glyph : braille, out);
    } else if (top != INK_NONE) {
        change_look(out, colours, current, (Look){top, bottom, false});
        fputs("▀", out);
    } else {
        change_look(out, colours, current, (Look){bottom, INK_NONE, false});
        fputs(bottom == INK_NONE ? " " : "▄", out);
    }
}

/* The ASCII character most like a pattern of dots. */
static char plain_dots(uint8_t dots)
{
    bool high = dots & 0x09, middle = dots & 0x36, low = dots & 0xC0;
    return (char)(high && low ? '|' : middle ? '-' : high ? '\'' : '.');
}

static void put_plain(FILE *out, const Cell *cell)
{
    if (cell->glyph[0])
        fputs(cell->glyph, out);
    else if (cell->dots)
        fputc(symbol_of(cell->ink, plain_dots(cell->dots)), out);
    else
        fputc(symbol_of(cell->half[0], symbol_of(cell->half[1], ' ')), out);
}

static bool is_blank(const Cell *cell)
{
    return !cell->glyph[0] && !cell->dots && cell->half[0] == INK_NONE && cell->half[1] == INK_NONE;
}

static void put_row(FILE *out, const Cells *self, const Cell *row)
{
    const Look ordinary = {INK_NONE, INK_NONE, false};
    Look current = ordinary;
    int end = self->columns;
    while (end > 0 && is_blank(&row[end - 1]))
        end--;
    for (const Cell *cell = row; cell < row + end; cell++) {
        if (cell->covered)
            continue;
        if (self->colours == COLOURS_NONE)
            put_plain(out, cell);
        else
            put_coloured(out, self->colours, &current, cell);
    }
    change_look(out, self->colours, &current, ordinary);
    fputc('\n', out);
}

static Status finish(Context *ctx, Canvas *canvas)
{
    const Cells *self = (Cells *)canvas;
    FILE *out = open_memstream(&canvas->bytes, &canvas->size);
    for (int row = 0; out && row < self->rows; row++)
        put_row(out, self, self->cells + (size_t)row * self->columns);
    return out && fclose(out) == 0 ? OK : fail(ctx, NO_MEMORY, "no memory is left for the picture");
}

static void release(Canvas *canvas)
{
    Cells *self = (Cells *)canvas;
    free(self->cells);
    if (self->utf8)
        freelocale(self->utf8);
}

static const CanvasKind kind = {.mesh = draw_mesh,
                                .trace = trace,
                                .mark = draw_mark,
                                .text = draw_text,
                                .measure = measure,
                                .finish = finish,
                                .release = release};

Canvas *cells_new(Context *ctx, int columns, int rows, Colours colours)
{
    size_t count = (size_t)columns * (size_t)rows;
    Cells *self = NEW(ctx, Cells, 1);
    Cell *cells = self ? NEW(ctx, Cell, count) : NULL;
    if (!cells) {
        free(self);
        return NULL;
    }
    for (size_t n = 0; n < count; n++)
        cells[n].half[0] = cells[n].half[1] = INK_NONE;
    *self = (Cells){
        .canvas = {&kind, .clip = {.high = {columns, 2.0 * rows}}, .footprint = count * sizeof *cells},
        .columns = columns,
        .rows = rows,
        .colours = colours,
        .cells = cells,
        .utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0)};
    return &self->canvas;
}
