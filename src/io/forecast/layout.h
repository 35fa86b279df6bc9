/* Which of a variable's dimensions are x, y, depth and time, and which variables say where they lie. It is
 * found from the header alone. */
#ifndef PLUME_IO_FORECAST_LAYOUT_H
#define PLUME_IO_FORECAST_LAYOUT_H

#include "io/forecast/request.h"

#define LONGEST_AXIS 10000000

typedef struct {
    const NetcdfVariable *variable;
    int dimension[FORECAST_AXES];  /* among the variable's, or -1 */
    size_t fixed[NETCDF_MAX_RANK]; /* the index that is read along each of the others */

    /* Any of these may be NULL. */
    const NetcdfVariable
        *coordinate[FORECAST_AXES];     /* along that dimension, or a scalar where there is none */
    const NetcdfVariable *degrees[2];   /* longitude and latitude, both or neither, of rank 0 to 3 */
    const NetcdfVariable *projected[2]; /* x and y as two-dimensional arrays */
    const NetcdfVariable *mapping;      /* CF's grid mapping */

    Crs *crs;          /* the request's, or NULL */
    const char *epoch; /* the request's, or "" */
    bool own;          /* Plume wrote the file */
} Layout;

Status layout_of(Context *ctx, const NetcdfVariable *variable, const Request *request, Layout *layout);

/* The variable's grid mapping, or else the file's only one, or NULL. */
const NetcdfVariable *layout_mapping(const NetcdfVariable *variable);

/* 1 where it has no such dimension. */
size_t layout_length(const Layout *layout, int role);

/* The name of that dimension, or "x", "y", "z" or "time" where there is none. */
const char *layout_name(const Layout *layout, int role);

/* The role that a dimension of any variable has in the layout. */
int layout_role(const Layout *layout, int dimension_id);

/* Whether `other` has one number for each frame: its dimensions are time, those that were selected from, and
 * those of length 1. layout_place then gives the index of that number among all of its own. */
bool layout_can_place(const Layout *layout, const NetcdfVariable *other);
size_t layout_place(const Layout *layout, const NetcdfVariable *other, size_t frame);

#endif
