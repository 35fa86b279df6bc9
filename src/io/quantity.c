#include "io/quantity.h"

#include <math.h>
#include <string.h>

#include "io/table/heading.h"

typedef struct {
    const char *title;
    const char *words; /* any word of a name */
    const char *keys;  /* a whole name */
    const char *units; /* keys of units that no other quantity has */
    bool not_negative;
} Quantity;

enum { SALINITY, TEMPERATURE };

static const Quantity quantities[] = {
    [SALINITY] = {"salinity", "salinity salin sal salt psal sss vosaline ctdsal salnty",
                  "s so sos practicalsalinity absolutesalinity", "psu pss pss78 ppt gkg gkg1", true},
    [TEMPERATURE] = {"temperature", "temperature temp sst thetao votemper ctdtmp",
                     "t tos theta t090c t190c t068c watertemperature", "", false},
    {"conductivity", "conductivity cndc cond", "", "mscm", true},
    {"oxygen", "oxygen doxy ctdoxy", "o2 do", "", true},
    {"chlorophyll", "chlorophyll chl chla cphl", "", "", true},
    {"turbidity", "turbidity turb", "", "ntu ftu fnu", true},
    {"nitrate", "nitrate", "no3", "", true},
    {"phosphate", "phosphate", "po4", "", true},
    {"silicate", "silicate", "", "", true},
    {"density", "density dens", "rho", "", false},
    {"velocity", "velocity", "u v uo vo wateru waterv", "", false},
};

/* Sea water lies between these, in kelvin. */
#define COLDEST_SEA (ZERO_CELSIUS - 5)
#define WARMEST_SEA (ZERO_CELSIUS + 45)

static bool has_key(const char *keys, const char *text)
{
    char key[LABEL_SIZE];
    name_key(text, key);
    return name_is_listed(keys, key);
}

static const Unit *scale_of(const char *units)
{
    char key[LABEL_SIZE];
    name_key(units, key);
    return units_called(key, MEASURE_TEMPERATURE);
}

/* Units of temperature go before the name, and other units after it. NULL if neither tells. */
static const Quantity *quantity_of(const char *name, const char *units)
{
    if (scale_of(units))
        return &quantities[TEMPERATURE];
    for (size_t n = 0; n < COUNT_OF(quantities); n++)
        if (units_mention(name, quantities[n].words) || has_key(quantities[n].keys, name))
            return &quantities[n];
    for (size_t n = 0; n < COUNT_OF(quantities); n++)
        if (has_key(quantities[n].units, units))
            return &quantities[n];
    return NULL;
}

/* Whether the name is of something derived, which has either sign and no fixed zero. */
static bool is_relative(const char *name)
{
    return units_mention(name, "anomaly anomalies anom difference diff change increment innovation "
                               "innovations residual residuals error bias tendency gradient flux log ln");
}

static bool is_concentration(const char *name, const char *units)
{
    return units_mention(name, "concentration conc") ||
           has_key("mgl mgl1 ugl ugl1 µgl μgl gl gl1 mgm3 gm3 mll mll1 molm3 mmolm3 mmoll umoll umoll1 µmoll "
                   "μmoll molkg molkg1 umolkg umolkg1 µmolkg μmolkg ppm ppb",
                   units);
}

bool quantity_is_not_negative(const char *name, const char *units)
{
    const Quantity *quantity = quantity_of(name, units);
    return !is_relative(name) && ((quantity && quantity->not_negative) || scale_of(units) == scale_of("K") ||
                                  is_concentration(name, units));
}

static bool is_unitless(const char *units)
{
    return !*units || strcmp(units, "1") == 0;
}

/* The scale in which most of the values are those of sea water, or NULL. */
static const Unit *scale_by_values(const Track *track)
{
    const Unit *scales[] = {scale_of("K"), scale_of("C")};
    for (size_t scale = 0; scale < COUNT_OF(scales); scale++) {
        size_t likely = 0;
        for (size_t row = 0; row < track->count; row++) {
            double kelvin = track->samples[row].value + scales[scale]->offset;
            likely += kelvin > COLDEST_SEA && kelvin < WARMEST_SEA;
        }
        if (2 * likely > track->count)
            return scales[scale];
    }
    return NULL;
}

static Linear between_scales(Context *ctx, const Track *track, const char *name, const Unit *to)
{
    bool relative = is_relative(name) || is_relative(track->name);
    const Unit *from = scale_of(track->units);
    if (!from && !relative && to != scale_of("F")) {
        from = scale_by_values(track);
        if (from && from != to)
            warning(ctx,
                    "the track does not say its scale of temperature; by its values it is in %s, and is "
                    "converted to %s",
                    from == scale_of("K") ? "K" : "°C", to == scale_of("K") ? "K" : "°C");
    }
    if (!from)
        return (Linear){1, 0};
    return (Linear){from->scale / to->scale, relative ? 0 : (from->offset - to->offset) / to->scale};
}

static Status refuse_units(Context *ctx, const Track *track, const char *units)
{
    return fail(ctx, BAD_INPUT,
                "the track is in %s, which cannot be converted to the field's %s; read another column, as in "
                "Track.read(path, {value = \"...\"}), or convert the values",
                track->units, units);
}

Status quantity_conversion(Context *ctx, const Track *track, const char *name, const char *units,
                           Linear *conversion)
{
    *conversion = (Linear){1, 0};
    const Quantity *measured = quantity_of(track->name, track->units), *wanted = quantity_of(name, units);
    if (measured && wanted && measured != wanted)
        return fail(ctx, BAD_INPUT,
                    "the track is of %s, and the field of %s; read the column that matches, as in "
                    "Track.read(path, {value = \"%s\"})",
                    measured->title, wanted->title, wanted->title);
    if (measured == &quantities[SALINITY] || wanted == &quantities[SALINITY] || is_unitless(units) ||
        strcmp(track->units, units) == 0)
        return OK;
    const Unit *scale = scale_of(units);
    if (scale && (measured || is_unitless(track->units))) {
        *conversion = between_scales(ctx, track, name, scale);
        return OK;
    }
    if (is_unitless(track->units))
        return OK;
    UnitsRelation relation = units_relate(track->units, units, conversion);
    if (relation == UNITS_UNKNOWN)
        warning(ctx,
                "no conversion is known from the track's %s to the field's %s, so they count as the same",
                track->units, units);
    return relation == UNITS_INCOMPATIBLE ? refuse_units(ctx, track, units) : OK;
}
