/* A canvas of character cells, which finishes as lines of text for a terminal. In colour, a cell is two half
 * blocks, and lines are Braille dots over them. Without colour it is ASCII, apart from the caller's text. */
#ifndef PLUME_DRAW_CELLS_H
#define PLUME_DRAW_CELLS_H

#include "draw/canvas.h"

typedef enum { COLOURS_NONE, COLOURS_256, COLOURS_TRUE } Colours;

/* It is `columns` units wide and 2 `rows` units high. */
Canvas *cells_new(Context *ctx, int columns, int rows, Colours colours);

#endif
