/* A canvas drawn by Cairo, which finishes as the bytes of a PNG, SVG or PDF file. In the last two, lines are
 * vectors and text is text; meshes are images, which keeps the files small and free of seams. */
#ifndef PLUME_DRAW_PAPER_H
#define PLUME_DRAW_PAPER_H

#include "draw/canvas.h"

typedef enum { FORMAT_PNG, FORMAT_SVG, FORMAT_PDF } Format;

typedef struct {
    Format format;
    double width, height, font_size; /* points */
    double dpi;                      /* of a PNG, and of the meshes in the others */
} Sheet;

Canvas *paper_new(Context *ctx, Sheet sheet);

#endif
