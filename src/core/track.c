#include "core/track.h"

#include <math.h>
#include <stdlib.h>

#include "core/position.h"

Track *track_new(Context *ctx, size_t count)
{
    Track *track = NEW(ctx, Track, 1);
    if (!track)
        return NULL;
    *track = (Track){.count = count, .samples = NEW(ctx, Sample, count), .segments = 1, .noise = NAN};
    if (!track->samples) {
        free(track);
        return NULL;
    }
    for (size_t row = 0; row < count; row++)
        track->samples[row] = (Sample){{NAN, NAN, NAN}, NAN, NAN, NAN, NAN, NAN, 1};
    return track;
}

void track_free(Track *track)
{
    if (track)
        free(track->samples);
    free(track);
}

bool sample_cell(const Sample *sample, const Grid *grid, size_t *cell)
{
    double point[AXES] = {sample->point[X], sample->point[Y], sample->point[Z]};
    int index[AXES];
    if (isnan(point[X]) && !position_to_metres(grid, sample->lat, sample->lon, &point[X], &point[Y]))
        return false;
    if (!grid_locate(grid, point, index))
        return false;
    *cell = grid_cell(grid, index);
    return grid->wet[*cell];
}

Status track_place(Context *ctx, const Track *track, const Grid *grid, Arena *arena, Placement *placement)
{
    *placement = (Placement){.row = TAKE(ctx, arena, size_t, track->count)};
    placement->cell = TAKE(ctx, arena, size_t, track->count);
    TRY(arena->status);
    for (size_t row = 0; row < track->count; row++)
        if (sample_cell(&track->samples[row], grid, &placement->cell[placement->count]))
            placement->row[placement->count++] = row;
    if (placement->count == track->count)
        return OK;
    if (placement->count == 0)
        return fail(ctx, BAD_INPUT, "all %zu samples of the track are outside the grid or on land",
                    track->count);
    warn(ctx, "%zu of %zu samples are outside the grid or on land, and are left out",
         track->count - placement->count, track->count);
    return OK;
}
