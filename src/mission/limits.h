/* The limits that a route must keep. */
#ifndef PLUME_MISSION_LIMITS_H
#define PLUME_MISSION_LIMITS_H

#include "mission/obstacles.h"

/* Metres beyond a limit of depth that come of rounding. */
#define DEPTH_ROUNDING 1e-9

/* Places to pass in order. A depth of NaN stands for any. */
typedef struct {
    size_t count;
    double (*point)[AXES];
} Via;

typedef struct {
    const Grid *grid;
    Obstacles *obstacles; /* or NULL */
    Obstacles *within;    /* from obstacles_around, or NULL */
    double altitude;      /* the least above the bed, as water_depth gives that */
    double pitch;         /* the steepest in degrees, over the ground and through the water */
    DepthRange depths;
    double surface_every; /* the most seconds from one time at depth 0 to the next */
    double submerged;     /* how many of those have passed at the start */
    Via via;
} Limits;

/* The grid's water, and no other limit. */
Limits limits_of_water(const Grid *grid);

/* Whether a vehicle may be at those depths in a cell, as far as the water, the altitude and `depths` go. */
bool limits_allow(const Limits *limits, size_t cell, DepthRange depths);

/* Whether a straight line on the map keeps from the obstacles and stays within its areas. */
bool limits_clear(const Limits *limits, const double from[2], const double to[2]);

/* The allowed depth that is nearest to the centre of a layer. */
double limits_layer_depth(const Limits *limits, int layer);

/* Appends a phrase for each limit on where a vehicle may be, each after a comma. */
void limits_describe(const Limits *limits, char *text, size_t size);

/* Whether a point is exactly at place n of `via`; false if there is no such place. */
bool via_is_at(Via via, size_t n, const double point[AXES]);

/* Moves a point that is just above the surface, as a log gives it, to the top of the water. */
void snap_to_surface(const Grid *grid, double point[AXES]);

#endif
