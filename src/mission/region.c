#include "mission/region.h"

Status region_mark(Context *ctx, const Grid *grid, Obstacles *region, bool *counted)
{
    bool any = false;
    for (size_t cell = 0; cell < grid->cells; cell++) {
        TRY(check_interrupt(ctx));
        double centre[AXES];
        grid_cell_centre(grid, cell, centre);
        if (grid->wet[cell] && obstacles_clear(region, centre, centre))
            any = counted[cell / grid->n[Z]] = true;
    }
    return any ? OK
               : fail(ctx, BAD_INPUT,
                      "the region holds the centre of no cell of water; move it, or make it larger");
}
