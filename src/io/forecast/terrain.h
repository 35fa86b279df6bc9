/* Layers whose depths differ from column to column: sigma and s-coordinates, or an array of depths. */
#ifndef PLUME_IO_FORECAST_TERRAIN_H
#define PLUME_IO_FORECAST_TERRAIN_H

#include "io/forecast/source.h"

/* Those of appendix D of the CF conventions. SIGMA_OVER_Z is its "ocean sigma over z". */
typedef enum { LEVEL_LAYERS, SIGMA, S_G1, S_G2, SIGMA_OVER_Z, DEPTH_ARRAY } TerrainForm;

typedef struct {
    TerrainForm form;
    Axis layers;            /* from the top down */
    double *s, *stretching; /* s and C, or sigma and the fixed depth, by the file's index */
    double critical;        /* hc or depth_c */

    /* Each has no variable where the file lacks it. They give metres, positive away from the water. */
    Source bed, surface, depths;
    Source local_critical; /* hc where it differs from column to column, as in MARS3D */
} Terrain;

/* The form is LEVEL_LAYERS if the layers do not follow the terrain. */
Status terrain_find(Context *ctx, Arena *arena, const Layout *layout, const Request *request,
                    Terrain *terrain);

/* For a box with the terrain's layers: the depth of each cell, and of the bed in each column, below the free
 * surface. NaN where it is not known. */
Status terrain_depths(Context *ctx, Terrain *terrain, const Box *box, double *depths, double *beds);

#endif
