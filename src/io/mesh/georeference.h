/* The way between a mesh's metres and its degrees. Where it has both but no crs, that is a cubic polynomial,
 * fitted between its metres and a local projection of its degrees; unlike the triangles, that reaches over
 * land. */
#ifndef PLUME_IO_MESH_GEOREFERENCE_H
#define PLUME_IO_MESH_GEOREFERENCE_H

#include "io/mesh/mesh.h"

enum { CUBIC_TERMS = 10 };

typedef struct {
    double origin[2], coefficients[2][CUBIC_TERMS];
} Cubic;

/* Whoever makes one releases its crs. */
typedef struct {
    Crs *crs; /* NULL where the metres have no place on Earth */
    bool fitted;
    Cubic to_crs, from_crs;
} Georeference;

/* Fits the nodes in and near the ranges. Leaves the georeference without a crs if no cubic comes close to
 * them. */
Status georeference_fit(Context *ctx, const MeshGeometry *mesh, const Crop *crop, Georeference *georef);

/* In place, with the longitude first. They give NaN for a place that the georeference does not reach. */
void georeference_to_degrees(const Georeference *georef, double point[2]);
void georeference_to_metres(const Georeference *georef, double point[2]);

#endif
