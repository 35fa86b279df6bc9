#include "core/geo/track_metres.h"

#include <math.h>
#include <string.h>

#define RADIANS (M_PI / 180)

/* Earth radii from its meridian, at which a transverse Mercator projection makes lengths 5% too long. */
#define MOST_OFF_MERIDIAN 0.3

/* To a thousandth of a degree, which keeps the system's text short. */
static double rounded_degrees(double radians)
{
    return round(radians / RADIANS * 1000) / 1000;
}

Crs *track_local_crs(Context *ctx, const Track *track)
{
    const Sample *end = track->samples + track->count;
    double sum[3] = {0}, off_meridian = 0; /* of unit vectors, which know no date line */
    for (const Sample *sample = track->samples; sample < end; sample++) {
        sum[0] += cos(sample->lat * RADIANS) * cos(sample->lon * RADIANS);
        sum[1] += cos(sample->lat * RADIANS) * sin(sample->lon * RADIANS);
        sum[2] += sin(sample->lat * RADIANS);
    }
    if (isnan(sum[0])) {
        context_record(
            ctx, BAD_INPUT,
            "some samples have only metres and others only degrees; bin the track on a grid first");
        return NULL;
    }
    double lat = rounded_degrees(atan2(sum[2], hypot(sum[0], sum[1]))),
           lon = rounded_degrees(atan2(sum[1], sum[0]));
    for (const Sample *sample = track->samples; sample < end; sample++)
        off_meridian =
            fmax(off_meridian, fabs(cos(sample->lat * RADIANS) * sin((sample->lon - lon) * RADIANS)));
    if (off_meridian > MOST_OFF_MERIDIAN)
        warning(
            ctx,
            "the samples span too much of the Earth for a flat map: the outer distances are %.0f%% too long",
            100 / sqrt(1 - off_meridian * off_meridian) - 100);
    return crs_local(ctx, lat, lon, (double[]){0, 0});
}

Status track_project(Context *ctx, const Track *track, const Crs *crs, double (*at)[AXES])
{
    for (size_t row = 0; row < track->count; row++) {
        const Sample *sample = &track->samples[row];
        if (row > 0 && sample->lat == sample[-1].lat && sample->lon == sample[-1].lon)
            memcpy(at[row], at[row - 1], sizeof *at);
        else if (!crs_to_metres(crs, sample->lat, sample->lon, &at[row][X], &at[row][Y]))
            return fail(ctx, BAD_INPUT, "row %zu, at lat %g, lon %g, has no place in the crs %.80s", row + 1,
                        sample->lat, sample->lon, crs_text(crs));
        at[row][Z] = sample->point[Z];
        TRY(check_interrupt(ctx));
    }
    return OK;
}

Status track_in_metres(Context *ctx, const Track *track, double (*at)[AXES])
{
    size_t row = 0;
    for (; row < track->count && !isnan(track->samples[row].point[X]); row++)
        memcpy(at[row], track->samples[row].point, sizeof *at);
    if (row == track->count)
        return OK;
    Crs *crs = track_local_crs(ctx, track);
    Status status = crs ? track_project(ctx, track, crs, at) : ctx->status;
    crs_release(crs);
    return status;
}
