/* Reads a field from netCDF files. docs/files.md says what is read and how.
 *
 * variables and layout find the axes from the header; horizontal, vertical and timeline choose the cells and
 * frames and give them metres and seconds; sampler reads values, and mask finds the land among them; part
 * does so for each file. For a mesh, io/mesh/part.h takes the place of all but timeline. */
#ifndef PLUME_IO_FORECAST_READ_H
#define PLUME_IO_FORECAST_READ_H

#include "io/forecast/request.h"

/* Joins the files, of which there is at least one, in time. The caller frees the field. */
Field *forecast_read(Context *ctx, const char *const *paths, size_t files, const Request *request);

#endif
