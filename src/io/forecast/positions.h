/* The longitudes and latitudes of a file's columns on WGS 84, from its variables or through its grid mapping.
 */
#ifndef PLUME_IO_FORECAST_POSITIONS_H
#define PLUME_IO_FORECAST_POSITIONS_H

#include "io/forecast/projection.h"
#include "io/forecast/source.h"

typedef struct {
    bool known;
    bool separable;    /* the x and y axes are themselves longitude and latitude */
    bool along_axes;   /* or else they are what the projection takes */
    bool nominal;      /* MOM6's axes give the sizes of cells, roughly, but no positions */
    bool trusted;      /* they have no holes */
    bool zero_is_hole; /* Delft3D puts the cells that it does not compute at 0, 0 or -999, -999 */
    Source source[2];
    Projection *projection; /* to be applied to the sources, or NULL */
    Projection *shift;      /* from the degrees of the sources to WGS 84's, or NULL where they are the same */
} Positions;

/* Longitudes and latitudes of columns, x varying fastest. */
typedef struct {
    double *lon, *lat;
} Degrees;

/* Close it even if this fails. A file without positions is no failure. */
Status positions_open(Context *ctx, const Layout *layout, Positions *positions);
void positions_close(Positions *positions);

/* Reads the columns where two axes cross, into the arena. Those that the file has no position for are NaN. */
Status positions_read(Context *ctx, Positions *positions, Axis x, Axis y, Arena *arena, Degrees *degrees);

/* The same, with holes filled in from the columns around them. */
Status positions_read_filled(Context *ctx, Positions *positions, Axis x, Axis y, Arena *arena,
                             Degrees *degrees);

/* Metres on WGS 84 between two of the columns, and the azimuth at the first in radians, unless NULL. */
double degrees_distance(Degrees degrees, size_t from, size_t to, double *azimuth);

#endif
