/* Sea-Bird .cnv files. The input follows a first line that makes it one, and its length picks the options. */
#include "track_check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *paths[] = {"cast.cnv", "cast.cnv"};
    FILE *file = fopen(paths[0], "wb");
    REQUIRE(file && fputs(size % 11 ? "* Sea-Bird SBE 9" : "* Sea-Bird SBE 21", file) >= 0);
    REQUIRE(fwrite(data, 1, size, file) == size && fclose(file) == 0);

    TableRequest request = {.columns[ROLE_VALUE] = size % 7 ? "salinity" : "2",
                            .degrees = size % 3 ? NULL : (double[]){63.45, 10.4},
                            .time = size % 5 ? NULL : &(double){1.6e9}};
    size_t dropped[DROP_REASONS];
    Context ctx = quiet_context();
    Track *track = track_read(&ctx, paths, 1 + size % 2, &request, dropped);
    if (track)
        check_track(track);
    else
        REQUIRE(strstr(ctx.message, ".cnv"));
    track_free(track);
    return 0;
}
