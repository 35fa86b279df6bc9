/* Layers whose depths differ from column to column. */
#ifndef PLUME_IO_FORECAST_DEPTHS_TERRAIN_H
#define PLUME_IO_FORECAST_DEPTHS_TERRAIN_H

#include "io/forecast/depths/formula.h"
#include "io/forecast/depths/thickness.h"

typedef struct {
    enum { LEVEL_LAYERS, BY_FORMULA, BY_THICKNESS, DEPTH_ARRAY } form;
    Axis layers;
    bool ordered; /* they run from the top down, and not just as the file has them */
    Formula formula;
    Thickness thickness;

    /* Each has no variable where the file lacks it. They give metres, positive away from the water. */
    Source bed, surface, depths;
} Terrain;

/* For the columns of a box. The form is LEVEL_LAYERS if the layers do not follow the terrain. */
Status terrain_find(Context *ctx, Arena *arena, const Layout *layout, const Request *request, const Box *box,
                    Terrain *terrain);

/* For a box with the terrain's layers: the depth of each cell, and of the bed in each column, below the free
 * surface. NaN where it is not known, and for cells under the bed. The box's `values` may be NULL. */
Status terrain_depths(Context *ctx, Terrain *terrain, const Box *box, const double *values, double *depths,
                      double *beds);

#endif
