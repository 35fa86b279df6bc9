/* Small convex polygons in a plane, for finding what lies under a column. */
#ifndef PLUME_CORE_GEO_POLYGON_H
#define PLUME_CORE_GEO_POLYGON_H

/* Two quadrilaterals overlap in at most 8 corners, and rounding may repeat them. */
enum { POLYGON_MOST_CORNERS = 16 };

/* An overlap of less than this share of a column's area comes of rounding. */
#define NEGLIGIBLE_OVERLAP 1e-7

typedef struct {
    int count;
    double corner[POLYGON_MOST_CORNERS][2]; /* in either winding */
} Polygon;

Polygon polygon_rectangle(double left, double bottom, double right, double top);
double polygon_area(const Polygon *polygon);
void polygon_bounds(const Polygon *polygon, double low[2], double high[2]);

/* The part of a polygon that lies in a window. */
Polygon polygon_clip(Polygon polygon, const Polygon *window);

#endif
