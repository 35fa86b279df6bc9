/* Which of a file's variables are fields, and which of them is meant. */
#ifndef PLUME_IO_FORECAST_VARIABLES_H
#define PLUME_IO_FORECAST_VARIABLES_H

#include "io/forecast/layout.h"

/* Whether a variable has dimensions and holds data, not coordinates, bounds or text. */
bool holds_data(const NetcdfVariable *variable);

/* The one variable with this standard name, or NULL. */
const NetcdfVariable *variable_by_description(const NetcdfFile *file, const char *name);

/* The layout of the variable that has the request's name or, failing that, its standard name. */
Status variable_choose(Context *ctx, const NetcdfFile *file, const Request *request, Layout *layout);

#endif
