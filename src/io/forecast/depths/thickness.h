/* Layers whose depths follow from their thicknesses, as in NEMO, MOM6, HYCOM and GETM. */
#ifndef PLUME_IO_FORECAST_DEPTHS_THICKNESS_H
#define PLUME_IO_FORECAST_DEPTHS_THICKNESS_H

#include "io/forecast/depths/terms.h"

typedef struct {
    Source source; /* in metres; without a variable where there is none to use */
    Axis layers;   /* from the top down */
    bool nominal;  /* their centres and edges are the depths that the file's coordinate gives */
} Thickness;

/* Finds the thicknesses for the columns of a box. They are not used where the layers lie at their nominal
 * depths, as z-levels do, unless the request asks for other depths anyway. */
Status thickness_find(const Search *search, const Request *request, const Box *box, Thickness *thickness);

/* Turns one column's thicknesses into the depths of its centres, and gives the depth of the bed. A layer with
 * no water gets NaN. `values`, unless NULL, are the column's, and the bed lies under the last that is
 * present. */
double thickness_to_depths(const Thickness *thickness, const double *values, double *column);

#endif
