/* A route as a search sees it: a few stations, with a straight line on the map between them, along which the
 * vehicle goes up and down through a band of layers. Each such line is one leg, or more where the vehicle has
 * to surface on it. */
#ifndef PLUME_MISSION_ITINERARY_H
#define PLUME_MISSION_ITINERARY_H

#include "core/route/leg.h"
#include "mission/check.h"
#include "mission/surrogate.h"

enum { MOST_STATIONS = 256 };

typedef struct {
    double point[AXES];
    int top, bottom; /* the band on the way here; one of a single layer means a straight leg */
} Station;

typedef struct {
    int count;
    Station station[MOST_STATIONS];
} Itinerary;

/* Where a vehicle can go, and for how long. */
typedef struct {
    Limits limits;
    const Vehicle *vehicle;
    double slope, sine; /* the tangent and the sine of its steepest pitch */
    double swing;       /* the shortest run, on average, from one turn of a yo-yo to the next */
    double deadline;    /* the seconds after which an itinerary is cut off; infinite for one with a finish */
    int most_legs;
} Constraints;

/* The mean width of a column of cells. */
static inline double column_width(const Grid *grid)
{
    return (grid_mean_width(grid, X) + grid_mean_width(grid, Y)) / 2;
}

/* What following an itinerary does. */
typedef struct {
    Clock clock;
    int stations; /* how many are reached or headed for */
    size_t cell;  /* the latest */
    int legs;
    size_t passed;   /* how many of the places of `via` */
    double surfaced; /* the seconds at which it was last at the surface */

    Leg *leg;             /* unless NULL, takes the legs; it has room for most_legs */
    Surrogate *surrogate; /* unless NULL, is given the visits */
    double horizon;       /* for their ages: the seconds from the departure to the time of the goal */
} Trace;

/* Flies an itinerary: from its start for a trace of no stations, else on from where the trace has come. False
 * if it breaks a limit, or meets a current that is as fast as the vehicle or has no value. The caller sees to
 * it that the trace passes all of `via`. */
bool itinerary_follow(const Constraints *constraints, const Itinerary *itinerary, Trace *trace);

/* When a straight leg that is begun after so many seconds ends; infinite if it breaks a limit, or would end
 * after `latest`. */
double leg_arrival(const Constraints *constraints, const double from[AXES], const double to[AXES],
                   double seconds, double latest);

#endif
