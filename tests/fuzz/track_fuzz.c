/* Track files: CSV, the tables of casts, and classic netCDF. A form feed parts the input into two files to be
 * joined, and its length picks the options. */
#include "core/track/bin.h"
#include "core/track/ops.h"
#include "track_check.h"

static void use(Context *ctx, const Track *track)
{
    Grid *grid = grid_regular(ctx, (int[]){4, 4, 4}, (double[]){0, 0, 0}, (double[]){100, 100, 10});
    Track *results[] = {track_bin(ctx, track, grid, true), track_split_at_gaps(ctx, track, 1)};
    for (size_t n = 0; n < COUNT_OF(results); n++) {
        REQUIRE(!results[n] || results[n]->count <= track->count);
        track_free(results[n]);
    }
    grid_release(grid);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (is_hdf5(data, size))
        return 0;
    const char *paths[] = {"salinity.csv", "second.csv"};
    const uint8_t *parting = size > 0 && *data != 'C' ? memchr(data, '\f', size) : NULL;
    size_t first = parting ? (size_t)(parting - data) : size, dropped[DROP_REASONS];
    write_input(paths[0], data, first);
    if (parting)
        write_input(paths[1], parting + 1, size - first - 1);

    TableRequest request = {.columns[ROLE_VALUE] = size % 7 ? "salinity" : NULL,
                            .decimal = size % 5 ? NO_MARK : COMMA,
                            .max_gap = size % 3 ? 0 : 60};
    Context ctx = quiet_context();
    Track *track = track_read(&ctx, paths, parting ? 2 : 1, &request, dropped);
    if (!track) {
        REQUIRE(strstr(ctx.message, ".csv"));
        return 0;
    }
    check_track(track);
    use(&ctx, track);
    track_free(track);
    return 0;
}
