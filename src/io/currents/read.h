/* Reads a forecast's current. docs/files.md says what is read and how.
 *
 * components finds the two variables, cells and staggering find where they lie among the model's cells, the
 * reader of forecasts averages each to the centres, and turn gives them the directions of the result's axes.
 */
#ifndef PLUME_IO_CURRENTS_READ_H
#define PLUME_IO_CURRENTS_READ_H

#include "core/field.h"
#include "io/currents/components.h"

/* The answers to what the files leave open about the current. */
typedef struct {
    const char *names[2]; /* both or neither */
    Directions directions;
    const char *units; /* or NULL */
} CurrentRequest;

/* Gives two fields in m/s on one grid, along its x and its y, which the caller frees. The request's variable
 * is not used. On failure both are NULL. */
Status currents_read(Context *ctx, const char *const *paths, size_t files, const Request *request,
                     const CurrentRequest *asked, Field *current[2]);

#endif
