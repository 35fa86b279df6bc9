/* A variable's values in a box of cells, frame by frame, with NaN for land and for whatever is missing. */
#ifndef PLUME_IO_FORECAST_SAMPLER_H
#define PLUME_IO_FORECAST_SAMPLER_H

#include "io/extremes.h"
#include "io/forecast/mask.h"
#include "io/forecast/positions.h"
#include "io/mesh/part.h"

/* The columns of a model's cells, for reading a velocity that lies on their faces or corners. */
typedef struct Centres {
    Axis axes[2];
    Degrees degrees; /* NULL where they are not known */
    struct {
        char name[NC_MAX_NAME + 1];
        size_t length;
    } dimensions[2];
    double shift[2]; /* the centre of cell i is at the velocity's point i + shift */
} Centres;

enum { MOST_SIDES = 4 };

typedef struct {
    Source source;
    const MeshPart *mesh; /* or NULL */
    Numbers missing;
    double mark;       /* a further value that is missing, or NaN; for the caller to set */
    bool drops_zeros;  /* likewise */
    Extremes extremes; /* of the values read, before the mark is dropped */

    /* The points around the centres: one, or those on two faces, or at four corners. */
    int sides;
    Box boxes[MOST_SIDES];
    Mask masks[MOST_SIDES];
    double *scratch;
} Sampler;

/* Its arrays belong to the arena. On a mesh, the box only counts the values of its part. */
Status sampler_open(Context *ctx, Arena *arena, const Layout *layout, const Request *request, const Box *box,
                    const MeshPart *mesh, Sampler *sampler);

/* Fills the box's cells from the file's frame. A centre gets the mean of the points around it, in which a
 * closed face counts as 0; it is NaN if they all are. */
Status sampler_read(Context *ctx, Sampler *sampler, size_t frame, double *values);

/* The layout that a velocity would have at the centres, where the bed and the surface lie. It refers to
 * `copy`. */
Layout layout_at_centres(const Layout *layout, const Centres *centres, NetcdfVariable *copy);

#endif
