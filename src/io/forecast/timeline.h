/* The frames of one or more files, in time order. */
#ifndef PLUME_IO_FORECAST_TIMELINE_H
#define PLUME_IO_FORECAST_TIMELINE_H

#include "io/forecast/layout.h"
#include "io/netcdf/cf_time.h"

typedef struct {
    double time;
    size_t file, index; /* among the paths, and within that file */
    double start;       /* of that file */
    const char *path;
} Frame;

/* Start from {0}, and free `frames`. */
typedef struct {
    Frame *frames;
    size_t count, capacity;
    bool timed;
    Calendar calendar;
} Timeline;

Status timeline_add(Context *ctx, Timeline *timeline, const Layout *layout, size_t file, const char *path);

/* Sorts the frames, makes their times real, and keeps those within the range. Of frames with one time it
 * keeps that of the file that starts last, which is the newest forecast. Frames without times stay in order.
 */
Status timeline_finish(Context *ctx, Timeline *timeline, const double range[2]);

#endif
