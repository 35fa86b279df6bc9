/* The legs that give some waypoints: the inverse of legs_waypoints. */
#ifndef PLUME_CORE_ROUTE_LEG_FIND_H
#define PLUME_CORE_ROUTE_LEG_FIND_H

#include "core/route/leg.h"

/* Fills in the legs of a path, for which path.count - 1 is room enough, and gives their count. Waypoints that
 * swing along one line, at one pitch and between two depths, make one yo-yo. Each leg has the pitch that it
 * is flown at, and a straight one has the depths of its ends as its top and bottom. */
size_t legs_find(Path path, Leg *legs);

#endif
