#include "io/forecast/zeros.h"

#include <math.h>
#include <string.h>

#include "io/forecast/roles.h"

enum { ZERO = 1, OTHER = 2, FAR_FROM_ZERO = 4, NEAR_ZERO = 8 };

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
    return isnan(value)           ? 0
           : size <= zeros->slack ? ZERO
           : size < FAR           ? OTHER | NEAR_ZERO
                                  : OTHER | FAR_FROM_ZERO;
}

void zeros_add(Zeros *zeros, size_t frame, const double *values)
{
    uint8_t content = 0;
    for (size_t cell = 0; cell < zeros->cells; cell++)
        content |= kind_of(zeros, values[cell]);
    if (content || !zeros->are_missing) /* a frame of zeros is still one when it is read again without them */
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
    size_t near;       /* those that have been near 0, but not at it */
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
            counts.near += (*seen & NEAR_ZERO) != 0;
            counts.always += *seen == ZERO;
            counts.at_times += (*seen & ZERO) && (*seen & FAR_FROM_ZERO) && !(*seen & NEAR_ZERO);
            counts.over_water += *seen & OTHER ? run : 0;
            run = *seen & OTHER ? 0 : run + (*seen == ZERO);
            above = *seen & OTHER ? *seen : above;
        }
        counts.beds += zeros->ordered && run > 0 && above;
        counts.sharp_beds += zeros->ordered && run > 0 && (above & FAR_FROM_ZERO);
    }
    return counts;
}

bool zeros_mark_no_water(Context *ctx, Zeros *zeros)
{
    if (!zeros->seldom_zero || zeros->are_missing)
        return false;
    Counts counts = count_zeros(zeros);
    bool under_salt = zeros->salinity && counts.sharp_beds > 0;
    bool apart = counts.always + counts.at_times > 0 && counts.near == 0 && counts.over_water == 0;
    if (under_salt || apart)
        warning(ctx,
                "%s, so 0 is taken as missing, as with missing = 0; if it is not, give valid = {low, high}",
                under_salt ? "the salinity is exactly 0 under salt water"
                           : "some cells are exactly 0, and no others come near it");
    return zeros->are_missing = under_salt || apart;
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

static bool has_values(const Zeros *zeros, size_t frames)
{
    for (size_t frame = 0; frame < frames; frame++)
        if (zeros->content[frame] & OTHER)
            return true;
    return false;
}

Status zeros_check(Context *ctx, const Zeros *zeros, const Field *field, const char *path, bool is_current)
{
    Counts counts = count_zeros(zeros);
    double value = NAN;
    if (is_constant(field, &value)) {
        warning(ctx,
                "every value of %s is %g. If that is a fill value, the land mask may be wrong, and mask = "
                "false reads without it; missing = %g leaves the number out",
                field->name, value, value);
        return OK;
    }
    if (!zeros->seldom_zero && field->frames > 1 && zeros->content[field->frames - 1] == ZERO &&
        has_values(zeros, field->frames))
        return fail(
            ctx, BAD_FILE,
            "%s: the last frame of %s is 0 everywhere, as a stopped run leaves it; time = {first, last} "
            "reads the others, and valid = {low, high} keeps it",
            path, field->name);
    size_t doubtful = zeros->seldom_zero ? counts.always - counts.over_water + counts.at_times
                      : !is_current && counts.sharp_beds > 0 && counts.over_water == 0 ? counts.always
                                                                                       : 0;
    if ((double)doubtful <= DRYING_SHARE * (double)counts.present)
        return OK;
    return fail(
        ctx, BAD_FILE,
        "%s: %zu of the %zu cells of %s are exactly 0, and are not marked as land; give missing = 0 if they "
        "are land, dry or under the bed, or valid = {low, high} if they are water",
        path, doubtful, zeros->cells, field->name);
}
