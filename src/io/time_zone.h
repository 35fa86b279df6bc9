/* Time zones by their names. Offsets are seconds ahead of UTC. */
#ifndef PLUME_IO_TIME_ZONE_H
#define PLUME_IO_TIME_ZONE_H

#include <stdbool.h>
#include <stddef.h>

/* The offset of the zone that the first `length` bytes name, as "CEST" and "Europe/Oslo" do, when its clocks
 * show `wall_time`, in seconds since 1970. NaN for an unknown name, for one with several meanings, such as
 * "CST", and for a wall time that is NaN where it matters, or that a change of the clocks skips or repeats.
 */
double time_zone_offset(const char *name, size_t length, double wall_time);

/* Whether free text names a zone without its offset: "local", "CST", "Europe/Oslo". */
bool time_zone_is_mentioned(const char *text);

#endif
