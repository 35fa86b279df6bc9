/* The cells of a gridded forecast at whose centres its current is wanted, and where its components lie among
 * them. */
#ifndef PLUME_IO_CURRENTS_CELLS_H
#define PLUME_IO_CURRENTS_CELLS_H

#include "io/currents/components.h"
#include "io/forecast/sampler.h"

typedef struct {
    Centres centres[2]; /* for each component; they differ only in their shifts */
    Directions directions;
    bool reversed[2]; /* the result's axis runs against the model's */
} CurrentCells;

/* They are the cells of the scalar, or else of the model's bed or mask, or else u's own points. Their arrays
 * belong to the arena. */
Status cells_find(Context *ctx, Arena *arena, const Components *components, const Request *request,
                  CurrentCells *cells);

#endif
