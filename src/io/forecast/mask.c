#include "io/forecast/mask.h"

#include <math.h>

#include "io/forecast/roles.h"

/* Models' own masks, in all of which 0 is land. The first that fits is taken. */
#define MODEL_MASKS "wetdry_mask_* mask_rho mask_[uv] mask_psi tmask hfac[cws] mask[cws] fsm wet wet_[uvc]"
#define WATER_MASKS "sea_mask seamask ocean_mask oceanmask water_mask wet_mask"
#define LAND_MASKS "land land_mask landmask lsm land_sea_mask land_binary_mask"

static bool follow_flags(const NetcdfVariable *variable, Mask *mask)
{
    const char *meanings = netcdf_text(variable, "flag_meanings");
    const NetcdfAttribute *values = netcdf_attribute(variable, "flag_values");
    const NetcdfAttribute *flags = values ? values : netcdf_attribute(variable, "flag_masks");
    char word[WORD_SIZE];
    for (size_t n = 0; next_word(&meanings, word); n++) {
        if (matches(word, "land dry") && (!flags || n < flags->count)) {
            mask->rule = flags && !values ? BIT_IS_LAND : FLAG_IS_LAND;
            mask->flag = flags ? flags->numbers[n] : (double)n;
            return true;
        }
    }
    return false;
}

/* "1 = sea, 0 = land", "0 on land", "land: 1" and the like. */
static bool follow_words(const char *text, Mask *mask)
{
    bool zero = matches(
        text, "*0?land* *0?[=:]?land* *0[=:]?land* *0?for?land* *0?on?land* *0?if?land* *0?over?land*");
    bool one = matches(
        text, "*1?land* *1?[=:]?land* *1[=:]?land* *1?for?land* *1?on?land* *1?if?land* *1?over?land*");
    if (matches(text, "*land[=:]* *land?=*")) {
        zero = matches(text, "*land[=:]0* *land[=:]?0* *land?=?0*");
        one = matches(text, "*land[=:]1* *land[=:]?1* *land?=?1*");
    }
    mask->rule = one ? ZERO_IS_WATER : ZERO_IS_LAND;
    return zero != one;
}

/* How sure it is that the variable is a land mask, from 0; it sets the rule too. */
static int recognise(const NetcdfVariable *variable, Mask *mask)
{
    const char *standard_name = netcdf_text(variable, "standard_name"), *name = variable->name;
    bool named = matches(name, "mask " MODEL_MASKS " " WATER_MASKS " " LAND_MASKS);
    int rank = matches(name, "wetdry_*") ? 4 : 3;
    mask->guessed = false;
    if (matches(standard_name, "sea_binary_mask land_binary_mask")) {
        mask->rule = matches(standard_name, "sea_*") ? ZERO_IS_LAND : ZERO_IS_WATER;
        return rank;
    }
    if (follow_flags(variable, mask))
        return named || matches(name, "*mask*") ? rank : 0;
    if (matches(netcdf_text(variable, "option_0"), "land") ||
        matches(netcdf_text(variable, "option_1"), "land")) {
        mask->rule = matches(netcdf_text(variable, "option_0"), "land") ? ZERO_IS_LAND : ZERO_IS_WATER;
        return rank;
    }
    const char *attributes = "long_name description comment";
    for (char attribute[WORD_SIZE]; next_word(&attributes, attribute);)
        if (follow_words(netcdf_text(variable, attribute), mask))
            return named || matches(name, "*mask*") ? rank : 0;
    mask->rule = matches(name, LAND_MASKS) ? ZERO_IS_WATER : ZERO_IS_LAND;
    mask->guessed = !matches(name, MODEL_MASKS " " WATER_MASKS);
    return !named ? 0 : mask->guessed ? 1 : rank;
}

static void look_for_mask(const Layout *layout, Mask *best)
{
    const NetcdfFile *file = layout->variable->file;
    int most = 0;
    for (size_t n = 0; n < file->count; n++) {
        const NetcdfVariable *other = &file->variables[n];
        Mask mask = {0};
        int certainty = recognise(other, &mask);
        if (other == layout->variable && certainty > 0) {
            *best = (Mask){0};
            return;
        }
        if (certainty == 0 || !source_open(&mask.source, layout, other, AS_COORDINATE) ||
            !(mask.source.length[X] || mask.source.length[Y]) ||
            (mask.source.staggered && !matches(other->name, "*mask_rho")))
            continue;
        int score = 4 * certainty + 2 * (mask.source.length[Z] > 0) - 5 * mask.source.staggered;
        if (score > most) {
            most = score;
            *best = mask;
        }
    }
}

Status mask_find(Context *ctx, Arena *arena, const Layout *layout, const Request *request, const Box *box,
                 Mask *mask)
{
    *mask = (Mask){0};
    if (!request->mask && layout->own) {
        source_open(&mask->source, layout, netcdf_find_near(layout->variable, "wet"), AS_COORDINATE);
    } else if (!request->mask) {
        look_for_mask(layout, mask);
    } else if (*request->mask) {
        const NetcdfVariable *variable = netcdf_find(layout->variable->file, request->mask);
        if (!source_open(&mask->source, layout, variable, AS_COORDINATE))
            return fail(ctx, BAD_INPUT, "mask: no variable \"%s\" has the dimensions of %s", request->mask,
                        layout->variable->path);
        recognise(variable, mask);
        mask->guessed = false;
    }
    if (mask->source.variable)
        mask->values = TAKE(ctx, arena, double, box_cells(box));
    return arena->status;
}

/* A packed mask is not quite 0 or 1, and a face is land if a cell on either side is. */
bool mask_is_land(const Mask *mask, size_t cell)
{
    double value = mask->values[cell];
    switch (mask->rule) {
    case ZERO_IS_WATER:
        return value >= 0.5;
    case FLAG_IS_LAND:
        return fabs((isnan(value) ? 0 : value) - mask->flag) < (mask->source.staggered ? 0.9 : 0.5);
    case BIT_IS_LAND:
        return isnan(value) || fmod(floor(value / mask->flag), 2) == 1;
    default:
        return !(fabs(value) > (mask->source.staggered ? 0.9 : 1e-3));
    }
}

/* The side that has no values, or only zeros, is land. If both have values, the guess stands. */
static void check_guess(Context *ctx, Mask *mask, const double *values, size_t cells)
{
    bool has_values[2] = {false, false};
    size_t land = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        land += mask_is_land(mask, cell);
        has_values[mask_is_land(mask, cell)] |= !isnan(values[cell]) && values[cell] != 0;
    }
    if (has_values[1] && !has_values[0] && land < cells)
        mask->rule = mask->rule == ZERO_IS_LAND ? ZERO_IS_WATER : ZERO_IS_LAND;
    else if (has_values[1])
        warning(ctx, "%s is taken as a land mask in which %s is land; mask = false reads every value",
                mask->source.variable->path, mask->rule == ZERO_IS_LAND ? "0" : "1");
}

Status mask_apply(Context *ctx, Mask *mask, const Box *box, double *values)
{
    size_t cells = box_cells(box);
    if (!mask->source.variable)
        return OK;
    if (!mask->loaded || mask->source.length[TIME])
        TRY(source_read(ctx, &mask->source, box, mask->values));
    if (!mask->loaded && mask->guessed)
        check_guess(ctx, mask, values, cells);
    mask->loaded = true;
    for (size_t cell = 0; cell < cells; cell++)
        if (mask_is_land(mask, cell))
            values[cell] = NAN;
    return OK;
}
