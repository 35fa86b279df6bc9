/* What every picture is drawn on. x runs right and y down from the top left corner, in units of equal length:
 * points on paper (draw/paper.h), or columns and half rows of characters (draw/cells.h).
 *
 * Drawing does not fail; what went wrong comes out of canvas_finish. Text is UTF-8 without control codes. */
#ifndef PLUME_DRAW_CANVAS_H
#define PLUME_DRAW_CANVAS_H

#include <stdint.h>

#include "core/context.h"

/* 0xRRGGBB in the low three bytes. The next seven bits hold the ASCII character that stands for the colour
 * where there is none, or 0. */
typedef uint32_t Ink;

#define INK_TEXT 0x80000000U /* whatever shows against the background */
#define INK_NONE 0xFFFFFFFFU /* leaves a cell of a mesh empty */

typedef struct {
    double x, y;
} Vertex;

typedef struct {
    Vertex low, high;
} Rectangle;

typedef struct {
    Ink ink;
    double width;
    bool dashed;
} Pen;

/* A dot is a patch of colour, and the others are symbols. */
typedef enum { DOT, CIRCLE, SQUARE, TRIANGLE, DIAMOND, CROSS } Shape;

typedef struct {
    Ink ink;
    double align; /* the share of its width that lies before the point: 0, 0.5 or 1 */
    bool bold;
    bool upward; /* turned to read from below, where the canvas can */
} Lettering;

/* Coloured cells between edges that increase or decrease; inks run along x first. */
typedef struct {
    size_t nx, ny;
    const double *x, *y;
    const Ink *inks;
} Mesh;

typedef struct Canvas Canvas;

/* What a kind of canvas supplies. Lines and marks reach it already clipped. */
typedef struct {
    void (*mesh)(Canvas *canvas, const Mesh *mesh);
    void (*trace)(Canvas *canvas, Vertex from, Vertex to, Pen pen);
    void (*stroke)(Canvas *canvas, Pen pen); /* ends a run of traces; may be NULL */
    void (*mark)(Canvas *canvas, Vertex at, Shape shape, double radius, Ink ink);
    void (*text)(Canvas *canvas, Vertex at, const char *text, Lettering lettering);
    double (*measure)(Canvas *canvas, const char *text, bool bold);
    Status (*finish)(Context *ctx, Canvas *canvas);
    void (*release)(Canvas *canvas);
} CanvasKind;

struct Canvas {
    const CanvasKind *kind;
    Rectangle clip;   /* for lines and marks */
    size_t footprint; /* the memory that it holds, in bytes */
    char *bytes;      /* the finished picture */
    size_t size;
};

void canvas_mesh(Canvas *canvas, const Mesh *mesh);

/* A line through the points, broken wherever one is not finite. */
void canvas_line(Canvas *canvas, const Vertex *points, size_t count, Pen pen);
void canvas_mark(Canvas *canvas, Vertex at, Shape shape, double radius, Ink ink);

/* `at` is halfway up the line of text. */
void canvas_text(Canvas *canvas, Vertex at, const char *text, Lettering lettering);
double canvas_measure(Canvas *canvas, const char *text, bool bold);

/* Fills `bytes` and `size`, which the canvas owns. Call it once, and draw no more after it. */
Status canvas_finish(Context *ctx, Canvas *canvas);
void canvas_free(Canvas *canvas);

/* For the kinds of canvas: the interval between `count` + 1 edges that holds a coordinate; false outside. */
bool mesh_interval(const double *edges, size_t count, double coordinate, size_t *index);

#endif
