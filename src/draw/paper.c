#include "draw/paper.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"

#define FONT "DejaVu Sans"
#define BASELINE 0.36     /* below the middle of a line of text, in font sizes */
#define MOST_PIXELS 32000 /* along a side: Cairo's limit */

typedef struct {
    Canvas canvas;
    Sheet sheet;
    cairo_t *cairo;
    cairo_status_t trouble; /* the first failure that `cairo` does not remember itself */
    FILE *out;              /* into canvas.bytes */

    /* Cairo's SVG has outlines in place of text, so the text elements are gathered here and added last. */
    FILE *elements;
    char *element_bytes;
    size_t element_size;
} Paper;

static uint32_t colour_of(Ink ink)
{
    return ink & INK_TEXT ? 0x1A1A1A : ink & 0xFFFFFF;
}

static void set_ink(cairo_t *cairo, Ink ink)
{
    uint32_t colour = colour_of(ink);
    cairo_set_source_rgb(cairo, (colour >> 16) / 255.0, (colour >> 8 & 0xFF) / 255.0,
                         (colour & 0xFF) / 255.0);
}

/* The first pixel and the number of them that a mesh's edges span, within the sheet. */
static int pixel_span(const double *edges, size_t count, double limit, double scale, double *first)
{
    *first = round(scale * fmax(0, fmin(edges[0], edges[count])));
    return (int)fmax(0, round(scale * fmin(limit, fmax(edges[0], edges[count]))) - *first);
}

static void fill_image(cairo_surface_t *image, const Mesh *mesh, Vertex corner, double scale)
{
    unsigned char *data = cairo_image_surface_get_data(image);
    int width = cairo_image_surface_get_width(image), stride = cairo_image_surface_get_stride(image);
    size_t i, j, previous = SIZE_MAX;
    for (int y = 0; y < cairo_image_surface_get_height(image); y++, data += stride) {
        if (!mesh_interval(mesh->y, mesh->ny, (corner.y + y + 0.5) / scale, &j))
            continue;
        if (j == previous) {
            memcpy(data, data - stride, (size_t)stride);
            continue;
        }
        previous = j;
        for (int x = 0; x < width; x++) {
            if (!mesh_interval(mesh->x, mesh->nx, (corner.x + x + 0.5) / scale, &i))
                continue;
            Ink ink = mesh->inks[j * mesh->nx + i];
            uint32_t pixel = ink == INK_NONE ? 0 : 0xFF000000U | colour_of(ink);
            memcpy(data + sizeof pixel * x, &pixel, sizeof pixel);
        }
    }
    cairo_surface_mark_dirty(image);
}

static void draw_mesh(Canvas *canvas, const Mesh *mesh)
{
    Paper *self = (Paper *)canvas;
    double scale = self->sheet.dpi / 72;
    Vertex corner;
    int width = pixel_span(mesh->x, mesh->nx, self->sheet.width, scale, &corner.x);
    int height = pixel_span(mesh->y, mesh->ny, self->sheet.height, scale, &corner.y);
    if (width == 0 || height == 0)
        return;
    cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, width, height);
    if (cairo_surface_status(image) == CAIRO_STATUS_SUCCESS) {
        fill_image(image, mesh, corner, scale);
        cairo_save(self->cairo);
        cairo_scale(self->cairo, 1 / scale, 1 / scale);
        cairo_set_source_surface(self->cairo, image, corner.x, corner.y);
        cairo_pattern_set_filter(cairo_get_source(self->cairo), CAIRO_FILTER_NEAREST);
        cairo_paint(self->cairo);
        cairo_restore(self->cairo);
    } else {
        self->trouble = cairo_surface_status(image);
    }
    cairo_surface_destroy(image);
}

static void trace(Canvas *canvas, Vertex from, Vertex to, Pen pen)
{
    (void)pen;
    cairo_t *cairo = ((Paper *)canvas)->cairo;
    Vertex current;
    cairo_get_current_point(cairo, &current.x, &current.y);
    if (!cairo_has_current_point(cairo) || hypot(current.x - from.x, current.y - from.y) > 0.01)
        cairo_move_to(cairo, from.x, from.y);
    cairo_line_to(cairo, to.x, to.y);
}

static void stroke(Canvas *canvas, Pen pen)
{
    cairo_t *cairo = ((Paper *)canvas)->cairo;
    set_ink(cairo, pen.ink);
    cairo_set_line_width(cairo, pen.width);
    cairo_set_dash(cairo, (const double[]){3, 2.5}, pen.dashed ? 2 : 0, 0);
    cairo_stroke(cairo);
}

/* The sizes make the shapes look equally heavy. */
static void draw_mark(Canvas *canvas, Vertex at, Shape shape, double radius, Ink ink)
{
    static const struct {
        int corners;
        double turn, size;
    } polygons[] = {[SQUARE] = {4, 0.5, 1.25},
                    [TRIANGLE] = {3, 0, 1.4},
                    [DIAMOND] = {4, 0, 1.3},
                    [CROSS] = {4, 0.5, 1.2}};
    cairo_t *cairo = ((Paper *)canvas)->cairo;
    if (shape == DOT || shape == CIRCLE)
        cairo_arc(cairo, at.x, at.y, radius, 0, 2 * M_PI);
    for (int corner = 0; corner < polygons[shape].corners; corner++) {
        double angle = 2 * M_PI * (corner + polygons[shape].turn) / polygons[shape].corners;
        double reach = radius * polygons[shape].size;
        if (shape == CROSS)
            cairo_move_to(cairo, at.x, at.y);
        cairo_line_to(cairo, at.x + reach * sin(angle), at.y - reach * cos(angle));
    }
    if (shape == CROSS) {
        stroke(canvas, (Pen){ink, fmax(0.5, radius - 1.5), false});
    } else {
        set_ink(cairo, ink);
        cairo_fill(cairo);
    }
}

static double measure(Canvas *canvas, const char *text, bool bold)
{
    cairo_t *cairo = ((Paper *)canvas)->cairo;
    cairo_text_extents_t extents;
    cairo_select_font_face(cairo, FONT, CAIRO_FONT_SLANT_NORMAL,
                           bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
    cairo_text_extents(cairo, text, &extents);
    return extents.x_advance;
}

static void add_text_element(Paper *self, Vertex at, const char *text, Lettering lettering)
{
    const char *anchor = lettering.align < 0.25 ? "start" : lettering.align < 0.75 ? "middle" : "end";
    fprintf(self->elements,
            "<text transform=\"translate(%.2f %.2f)%s\" y=\"%.2f\" text-anchor=\"%s\" fill=\"#%06x\"%s>",
            at.x, at.y, lettering.upward ? " rotate(-90)" : "", BASELINE * self->sheet.font_size, anchor,
            colour_of(lettering.ink), lettering.bold ? " font-weight=\"bold\"" : "");
    for (; *text; text++) {
        const char *entity = *text == '<' ? "&lt;" : *text == '>' ? "&gt;" : *text == '&' ? "&amp;" : NULL;
        if (entity)
            fputs(entity, self->elements);
        else
            fputc(*text, self->elements);
    }
    fputs("</text>\n", self->elements);
}

static void draw_text(Canvas *canvas, Vertex at, const char *text, Lettering lettering)
{
    Paper *self = (Paper *)canvas;
    double width = measure(canvas, text, lettering.bold);
    if (self->sheet.format == FORMAT_SVG) {
        add_text_element(self, at, text, lettering);
        return;
    }
    cairo_save(self->cairo);
    cairo_translate(self->cairo, at.x, at.y);
    cairo_rotate(self->cairo, lettering.upward ? -M_PI / 2 : 0);
    cairo_move_to(self->cairo, -lettering.align * width, BASELINE * self->sheet.font_size);
    set_ink(self->cairo, lettering.ink);
    cairo_show_text(self->cairo, text);
    cairo_new_path(self->cairo);
    cairo_restore(self->cairo);
}

static cairo_status_t put_bytes(void *paper, const unsigned char *bytes, unsigned length)
{
    return fwrite(bytes, 1, length, ((Paper *)paper)->out) == length ? CAIRO_STATUS_SUCCESS
                                                                     : CAIRO_STATUS_NO_MEMORY;
}

/* Writes over the closing tag that Cairo has just written. */
static bool append_text_elements(Paper *self)
{
    const char closing[] = "</svg>";
    if (fflush(self->out) != 0 || fflush(self->elements) != 0)
        return false;
    const char *end = memmem(self->canvas.bytes, self->canvas.size, closing, strlen(closing));
    return end && fseek(self->out, end - self->canvas.bytes, SEEK_SET) == 0 &&
           fprintf(self->out,
                   "<g font-family=\"" FONT ", Verdana, sans-serif\" font-size=\"%g\">\n%s</g>\n%s\n",
                   self->sheet.font_size, self->element_bytes, closing) > 0;
}

static Status finish(Context *ctx, Canvas *canvas)
{
    Paper *self = (Paper *)canvas;
    cairo_surface_t *surface = cairo_get_target(self->cairo);
    cairo_status_t status = self->trouble ? self->trouble : cairo_status(self->cairo);
    if (!status && self->sheet.format == FORMAT_PNG)
        status = cairo_surface_write_to_png_stream(surface, put_bytes, self);
    cairo_surface_finish(surface);
    status = status ? status : cairo_surface_status(surface);
    if (status)
        return fail(ctx, BAD_INPUT, "cannot draw the picture: %s", cairo_status_to_string(status));
    if ((self->sheet.format == FORMAT_SVG && !append_text_elements(self)) || fflush(self->out) != 0)
        return fail(ctx, NO_MEMORY, "no memory is left for the picture");
    return OK;
}

static void release(Canvas *canvas)
{
    Paper *self = (Paper *)canvas;
    cairo_destroy(self->cairo); /* first, since it may still write */
    if (self->out)
        fclose(self->out);
    if (self->elements)
        fclose(self->elements);
    free(self->element_bytes);
}

static const CanvasKind kind = {.mesh = draw_mesh,
                                .trace = trace,
                                .stroke = stroke,
                                .mark = draw_mark,
                                .text = draw_text,
                                .measure = measure,
                                .finish = finish,
                                .release = release};

static cairo_surface_t *new_surface(Paper *self)
{
    Sheet sheet = self->sheet;
    if (sheet.format == FORMAT_PDF)
        return cairo_pdf_surface_create_for_stream(put_bytes, self, sheet.width, sheet.height);
    if (sheet.format == FORMAT_SVG) {
        cairo_surface_t *surface =
            cairo_svg_surface_create_for_stream(put_bytes, self, sheet.width, sheet.height);
        cairo_svg_surface_set_document_unit(surface, CAIRO_SVG_UNIT_PT);
        return surface;
    }
    double scale = sheet.dpi / 72;
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)round(scale * sheet.width),
                                                          (int)round(scale * sheet.height));
    cairo_surface_set_device_scale(surface, scale, scale);
    return surface;
}

/* Without hinting, text has the same width in every format. */
static void prepare(cairo_t *cairo, double font_size)
{
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(cairo, options);
    cairo_font_options_destroy(options);
    cairo_set_font_size(cairo, font_size);
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    set_ink(cairo, 0xFFFFFF);
    cairo_paint(cairo);
}

Canvas *paper_new(Context *ctx, Sheet sheet)
{
    double across = sheet.width * sheet.dpi / 72, down = sheet.height * sheet.dpi / 72;
    if (!(fmax(across, down) <= MOST_PIXELS)) {
        context_record(ctx, BAD_INPUT, "%.0f x %.0f pixels are more than %d a side; try a lower dpi or size",
                       across, down, MOST_PIXELS);
        return NULL;
    }
    if (memory_require(ctx, 8 * across * down, "the picture's pixels", "try a lower dpi or size") != OK)
        return NULL;
    Paper *self = NEW(ctx, Paper, 1);
    if (!self)
        return NULL;
    self->canvas = (Canvas){&kind, .clip = {.high = {sheet.width, sheet.height}},
                            .footprint = (size_t)(4 * across * down)};
    self->sheet = sheet;
    self->out = open_memstream(&self->canvas.bytes, &self->canvas.size);
    self->elements = open_memstream(&self->element_bytes, &self->element_size);
    if (!self->out || !self->elements) {
        canvas_free(&self->canvas);
        context_record(ctx, NO_MEMORY, "no memory is left for the picture");
        return NULL;
    }
    cairo_surface_t *surface = new_surface(self);
    self->cairo = cairo_create(surface);
    cairo_surface_destroy(surface);
    prepare(self->cairo, sheet.font_size);
    return &self->canvas;
}

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

/* Fontconfig reaches its configuration through offsets, not pointers, so LeakSanitizer takes it for lost. */
__attribute__((visibility("default"))) const char *__lsan_default_suppressions(void)
{
    return "leak:libfontconfig.so\n";
}

__attribute__((visibility("default"))) const char *__lsan_default_options(void)
{
    return "print_suppressions=0";
}
#endif
