#include "io/forecast/zeros.h"

#include <math.h>
#include <string.h>

#include "io/forecast/roles.h"

enum { ZERO = 1, OTHER = 2, FAR_FROM_ZERO = 4 };

/* Salinity or degrees. From so far away, water does not come to exactly 0 within one layer or one forecast.
 */
#define FAR 2.0

/* The share of the cells that must do so, since among many packed values a few are 0 by chance. */
#define DRYING_SHARE 0.01

Status zeros_prepare(Context *ctx, Arena *arena, Zeros *zeros, const Layout *layout, const Box *box,
                     bool ordered, size_t frames)
{
    const NetcdfVariable *variable = layout->variable;
    if (!zeros->content)
        zeros->content = TAKE(ctx, arena, uint8_t, frames);
    if (zeros->cells != box_cells(box))
        zeros->seen = TAKE(ctx, arena, uint8_t, box_cells(box));
    zeros->cells = box_cells(box);
    zeros->layers = box->axis[Z].count;
    zeros->ordered = ordered;
    zeros->salinity = is_salinity(variable);
    zeros->seldom_zero = is_seldom_zero(variable);
    bool packed = variable->type != NC_FLOAT && variable->type != NC_DOUBLE;
    zeros->slack = packed && zeros->salinity ? fabs(netcdf_number(variable, "scale_factor", 0)) / 2 : 0;
    return arena->status;
}

static uint8_t kind_of(const Zeros *zeros, double value)
{
    double size = fabs(value);
    return isnan(value) ? 0 : size <= zeros->slack ? ZERO : size < FAR ? OTHER : OTHER | FAR_FROM_ZERO;
}

void zeros_add(Zeros *zeros, size_t frame, const double *values)
{
    uint8_t content = 0;
    for (size_t cell = 0; cell < zeros->cells; cell++)
        content |= kind_of(zeros, values[cell]);
    zeros->content[frame] = content;
    for (size_t cell = 0; content != ZERO && cell < zeros->cells; cell++)
        zeros->seen[cell] |= kind_of(zeros, values[cell]);
}

void zeros_forget(Zeros *zeros)
{
    memset(zeros->seen, 0, zeros->cells);
}

typedef struct {
    size_t present;    /* cells that have had a value */
    size_t always;     /* those that were 0 in every frame */
    size_t at_times;   /* those that were 0 in some frames, and far from it in others */
    size_t over_water; /* of `always`, those above other values */
    size_t beds;       /* columns that end in them, below other values */
    size_t sharp_beds; /* those where the last of these values is far from 0 */
} Counts;

static Counts count_zeros(const Zeros *zeros)
{
    Counts counts = {0};
    for (size_t first = 0; first < zeros->cells; first += zeros->layers) {
        size_t run = 0;
        uint8_t above = 0;
        for (const uint8_t *seen = zeros->seen + first; seen < zeros->seen + first + zeros->layers; seen++) {
            counts.present += *seen != 0;
            counts.always += *seen == ZERO;
            counts.at_times += (*seen & ZERO) && (*seen & FAR_FROM_ZERO);
            counts.over_water += *seen & OTHER ? run : 0;
            run = *seen & OTHER ? 0 : run + (*seen == ZERO);
            above = *seen & OTHER ? *seen : above;
        }
        counts.beds += zeros->ordered && run > 0 && above;
        counts.sharp_beds += zeros->ordered && run > 0 && (above & FAR_FROM_ZERO);
    }
    return counts;
}

bool zeros_mark_the_bed(Context *ctx, Zeros *zeros)
{
    if (!zeros->salinity || zeros->are_missing || count_zeros(zeros).sharp_beds == 0)
        return false;
    warning(
        ctx,
        "the salinity is exactly 0 under salt water, so 0 is taken as missing, as with missing = 0; if it is "
        "not, give valid = {low, high}");
    return zeros->are_missing = true;
}

void zeros_drop_frames(Context *ctx, const Zeros *zeros, Field *field)
{
    size_t blank = 0, empty = 0, frames = field->frames;
    for (size_t frame = 0; frame < frames; frame++) {
        blank += zeros->content[frame] == ZERO;
        empty += zeros->content[frame] == 0;
    }
    if (blank + empty == frames)
        return;
    if (empty)
        warning(ctx, "%zu of the %zu frames have no values; time = {first, last} reads the others", empty,
                frames);
    if (!zeros->seldom_zero && zeros->content[frames - 1] == ZERO)
        warning(ctx,
                "the last frame is 0 everywhere, as a stopped run leaves it; time = {first, last} reads the "
                "others");
    if (!zeros->seldom_zero || blank == 0)
        return;
    warning(ctx, "frames that are 0 everywhere were never written, and their times are left out: %zu of %zu",
            blank, frames);
    field->frames = 0;
    for (size_t frame = 0; frame < frames; frame++) {
        if (zeros->content[frame] == ZERO)
            continue;
        memmove(field_frame(field, field->frames), field_frame(field, frame),
                field->grid->cells * sizeof(double));
        if (field->times)
            field->times[field->frames] = field->times[frame];
        field->frames++;
    }
}

static bool is_constant(const Field *field, double *value)
{
    size_t count = 0;
    for (size_t n = 0; n < field->frames * field->grid->cells; n++) {
        if (isnan(field->values[n]))
            continue;
        if (count++ > 0 && field->values[n] != *value)
            return false;
        *value = field->values[n];
    }
    return count > 1;
}

void zeros_warn(Context *ctx, const Zeros *zeros, const Field *field)
{
    Counts counts = count_zeros(zeros);
    double value = NAN;
    if (is_constant(field, &value))
        warning(ctx,
                "every value of %s is %g. If that is a fill value, the land mask may be wrong, and mask = "
                "false reads "
                "without it; missing = %g leaves the number out",
                field->name, value, value);
    else if (counts.always > 0 && (zeros->seldom_zero || (counts.beds > 0 && counts.over_water == 0)))
        warning(ctx,
                "%zu of the %zu cells are exactly 0 throughout, and are not marked as land; if they are land "
                "or lie "
                "under the bed, give missing = 0",
                counts.always, zeros->cells);
    else if (zeros->seldom_zero && (double)counts.at_times > DRYING_SHARE * (double)counts.present)
        warning(ctx,
                "%zu of the %zu cells are exactly 0 at times; if they are then dry or were not written, give "
                "missing = 0",
                counts.at_times, zeros->cells);
}
