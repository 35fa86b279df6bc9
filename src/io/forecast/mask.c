#include "io/forecast/mask.h"

#include <math.h>

#include "io/forecast/roles.h"

/* Models' own masks, in all of which 0 is land. The first that fits is taken. */
#define MODEL_MASKS                                                                                          \
    "wetdry_mask_* mask_rho mask_[uv] mask_psi tmask hfac[cws] mask[cws] fsm kcs wet wet_[uvc]"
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

/* Whether the variable spells out which of its values is land; it sets the rule too. */
static bool follow_legend(const NetcdfVariable *variable, Mask *mask)
{
    if (follow_flags(variable, mask))
        return true;
    const char *attributes = "long_name Long_name description comment";
    for (char attribute[WORD_SIZE]; next_word(&attributes, attribute);)
        if (follow_words(netcdf_text(variable, attribute), mask))
            return true;
    return false;
}

/* How sure it is that the variable is a land mask, from 0; it sets the rule too. A legend counts first, then
 * a model's own name, and last the standard name, which CROCO gives the wrong way round. */
static int recognise(const NetcdfVariable *variable, Mask *mask)
{
    const char *standard_name = netcdf_text(variable, "standard_name"), *name = variable->name;
    bool standard = matches(standard_name, "sea_binary_mask land_binary_mask");
    bool named = standard || matches(name, "mask " MODEL_MASKS " " WATER_MASKS " " LAND_MASKS);
    int rank = matches(name, "wetdry_*") ? 4 : 3;
    mask->guessed = false;
    if (matches(netcdf_text(variable, "option_0"), "land") ||
        matches(netcdf_text(variable, "option_1"), "land")) {
        mask->rule = matches(netcdf_text(variable, "option_0"), "land") ? ZERO_IS_LAND : ZERO_IS_WATER;
        return rank;
    }
    if (follow_legend(variable, mask))
        return named || matches(name, "*mask*") ? rank : 0;
    if (standard && !matches(name, MODEL_MASKS)) {
        mask->rule = matches(standard_name, "sea_*") ? ZERO_IS_LAND : ZERO_IS_WATER;
        return rank;
    }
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
    mask->trusted = layout->own;
    mask->seldom_zero = is_seldom_zero(layout->variable);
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

/* The values on one side of a mask. */
typedef struct {
    size_t cells, values;
    double least, most;
} Side;

static bool is_blank(Side side)
{
    return side.values == 0 || (side.least == 0 && side.most == 0);
}

/* Turns a mask round if only its land has values. One that says which side is land needs better cause than a
 * guess, since a current or an ice cover may well be 0 in all the water. */
static Status check_sides(Context *ctx, Mask *mask, const double *values, size_t cells)
{
    Side water = {0, 0, NAN, NAN}, land = water;
    for (size_t cell = 0; cell < cells; cell++) {
        Side *side = mask_is_land(mask, cell) ? &land : &water;
        *side = (Side){side->cells + 1, side->values + !isnan(values[cell]), fmin(side->least, values[cell]),
                       fmax(side->most, values[cell])};
    }
    const char *path = mask->source.variable->path;
    bool binary = mask->rule == ZERO_IS_LAND || mask->rule == ZERO_IS_WATER, varied = land.least < land.most;
    bool wrong = water.cells > 0 && is_blank(water) && !is_blank(land);
    if (binary && wrong && (mask->guessed || (varied && (water.values == 0 || mask->seldom_zero)))) {
        mask->rule = mask->rule == ZERO_IS_LAND ? ZERO_IS_WATER : ZERO_IS_LAND;
        if (!mask->guessed)
            warning(ctx,
                    "%s would keep only fill values, and is taken the other way round, with %s as land; "
                    "mask = false reads every value",
                    path, mask->rule == ZERO_IS_LAND ? "0" : "1");
    } else if (mask->guessed && !is_blank(land)) {
        warning(ctx, "%s is taken as a land mask in which %s is land; mask = false reads every value", path,
                mask->rule == ZERO_IS_LAND ? "0" : "1");
    } else if (varied && water.values > 1 && water.least == water.most) {
        return fail(
            ctx, BAD_FILE,
            "%s keeps only what may be fill values, and takes the others for land; mask = false reads "
            "every value, and missing = %g leaves those out",
            path, water.least);
    }
    return OK;
}

Status mask_apply(Context *ctx, Mask *mask, const Box *box, double *values)
{
    size_t cells = box_cells(box);
    if (!mask->source.variable)
        return OK;
    if (!mask->loaded || mask->source.length[TIME])
        TRY(source_read(ctx, &mask->source, box, mask->values));
    if (!mask->loaded && !mask->trusted)
        TRY(check_sides(ctx, mask, values, cells));
    mask->loaded = true;
    for (size_t cell = 0; cell < cells; cell++)
        if (mask_is_land(mask, cell))
            values[cell] = NAN;
    return OK;
}
