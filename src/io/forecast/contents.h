/* What a file holds, for Field.info. Its texts belong to the file, and its arrays to the arena. */
#ifndef PLUME_IO_FORECAST_CONTENTS_H
#define PLUME_IO_FORECAST_CONTENTS_H

#include "io/forecast/layout.h"
#include "io/netcdf/cf_time.h"

typedef struct {
    const NetcdfVariable *variable;
    bool is_field; /* Field.read can tell its axes */
    size_t lengths[FORECAST_AXES];
} ListedVariable;

/* A dimension of a field, or a coordinate that is not along one. */
typedef struct {
    const char *name, *units;
    int role;
    size_t length;
    double least, most; /* NaN if they are not known; seconds since 1970 for times */
} ListedAxis;

typedef struct {
    size_t variable_count, axis_count;
    ListedVariable *variables;
    ListedAxis *axes;
    CfTimes times; /* of the field with the most dimensions */
} Contents;

Status contents_list(Context *ctx, Arena *arena, const NetcdfFile *file, Contents *contents);

#endif
