/* A route as a search sees it: a few stations, with a straight line on the map between them, along which the
 * vehicle goes up and down through a band of layers. */
#ifndef PLUME_MISSION_ITINERARY_H
#define PLUME_MISSION_ITINERARY_H

#include "core/path.h"

enum { MOST_STATIONS = 256 };

typedef struct {
    double point[AXES];
    int top, bottom; /* the band on the way here; one of a single layer means a straight leg */
} Station;

typedef struct {
    int count;
    Station station[MOST_STATIONS];
} Itinerary;

/* Where a vehicle can go. */
typedef struct {
    const Grid *grid;
    double slope; /* the tangent of its steepest pitch */
    double swing; /* the shortest run, on average, from one turn of a yo-yo to the next */
} Waters;

/* The mean width of a column of cells. */
static inline double waters_width(Waters waters)
{
    return (grid_mean_width(waters.grid, X) + grid_mean_width(waters.grid, Y)) / 2;
}

/* The straight legs between two stations. They turn at the centres of the band's outer layers, as often as
 * the pitch and the shortest swing allow. */
typedef struct {
    const double *from, *to;
    int turns;
    double depth[2]; /* of the odd turns and of the even ones */
    double climb;    /* all the way up and down */
    double length;
} Transect;

/* False if even a straight leg is too steep. */
bool transect_between(Waters waters, const Station *from, const Station *to, Transect *transect);

/* Waypoint n of the transect, from 0 to turns + 1. */
void transect_point(const Transect *transect, int n, double point[AXES]);

/* A short way through water from the start to the finish, both of which are wet. Fails if it finds none. */
Status itinerary_between(Context *ctx, Waters waters, const double start[AXES], const double finish[AXES],
                         Itinerary *itinerary);

#endif
