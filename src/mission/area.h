/* Polygons on the map, as they are given. */
#ifndef PLUME_MISSION_AREA_H
#define PLUME_MISSION_AREA_H

#include <stdbool.h>
#include <stddef.h>

/* A closed line, whose last point is its first. */
typedef struct {
    size_t count;
    double (*point)[2];
} Ring;

/* A polygon: its outline and then its holes, in any winding. */
typedef struct {
    const char *name;
    bool degrees; /* the points are longitude and latitude, and the edges straight in those; else x and y */
    size_t rings;
    Ring *ring;
} Area;

#endif
