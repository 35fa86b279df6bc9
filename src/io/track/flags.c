#include "io/track/flags.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "io/netcdf/values.h"
#include "io/track/names.h"
#include "io/track/units.h"

enum { MOST_MEANINGS = 64 };

/* A flag f has this meaning if (f & mask) == value. */
typedef struct {
    long long mask, value;
    bool bad;
} Meaning;

static bool is_named_after(const char *name, const char *stem)
{
    static const char *const endings[] = {"_qc",           "_flag",   "_qc_flag",     "_quality_control",
                                          "_quality_flag", "_qc_agg", "_primary_flag"};
    name += strncasecmp(name, "qartod_", 7) == 0 ? 7 : 0;
    size_t length = strlen(stem);
    for (size_t n = 0; n < COUNT_OF(endings) && strncasecmp(name, stem, length) == 0; n++)
        if (strcasecmp(name + length, endings[n]) == 0)
            return true;
    return false;
}

bool flags_belong_to(const NetcdfVariable *flag, const NetcdfVariable *variable)
{
    if (flag->group != variable->group || !(netcdf_is_numeric(flag) || flag->type == NC_CHAR))
        return false;
    if (is_named_after(flag->name, variable->name) ||
        (is_named_after(flag->name, "position") && strncasecmp(variable->name, "lat", 3) == 0))
        return true;
    return name_is_listed(netcdf_text(variable, "ancillary_variables"), flag->name) &&
           (netcdf_attribute(flag, "flag_meanings") ||
            strstr(netcdf_text(flag, "standard_name"), "quality_flag"));
}

/* Number n of an attribute, which some files write as text: "1, 2, 3b". */
static double listed_number(const NetcdfAttribute *attribute, size_t n)
{
    if (!attribute || n < attribute->count)
        return attribute ? attribute->numbers[n] : NAN;
    const char *text = attribute->text;
    for (; n > 0; n--) {
        text += strcspn(text, ", ");
        text += strspn(text, ", ");
    }
    return *text ? strtod(text, NULL) : NAN;
}

static bool is_whole(double number)
{
    return fabs(number) < 1e18;
}

static size_t read_meanings(const NetcdfVariable *flag, Meaning meanings[static MOST_MEANINGS])
{
    const char *bad_words =
        "bad fail failed failure suspect questionable doubtful dubious poor missing invalid "
        "erroneous error rejected nonfunctional outside out spike wrong";
    const char *text = netcdf_text(flag, "flag_meanings");
    size_t count = 0;
    for (; *text && count < MOST_MEANINGS; count++) {
        char word[LABEL_SIZE];
        size_t length = strcspn(text, ", ");
        snprintf(word, sizeof word, "%.*s", (int)length, text);
        text += length + strspn(text + length, ", ");
        double mask = listed_number(netcdf_attribute(flag, "flag_masks"), count);
        double value = listed_number(netcdf_attribute(flag, "flag_values"), count);
        if (!is_whole(mask) && !is_whole(value))
            return 0; /* the meanings are prose */
        bool denied = strncasecmp(word, "no_", 3) == 0 || strncasecmp(word, "not_", 4) == 0;
        meanings[count] =
            (Meaning){is_whole(mask) ? (long long)mask : -1, (long long)(is_whole(value) ? value : mask),
                      !denied && units_mention(word, bad_words)};
    }
    return count;
}

/* Argo's flags are the characters '0' to '9'. */
static double *read_characters(Context *ctx, const NetcdfVariable *flag, Arena *arena)
{
    size_t count = netcdf_size(flag);
    char *text = TAKE(ctx, arena, char, count);
    double *flags = TAKE(ctx, arena, double, count);
    if (arena->status != OK ||
        netcdf_check(ctx, nc_get_var_text(flag->group, flag->id, text), flag->name) != OK)
        return NULL;
    for (size_t n = 0; n < count; n++)
        flags[n] = text[n] >= '0' && text[n] <= '9' ? (double)(text[n] - '0') : NAN;
    return flags;
}

double *flags_read(Context *ctx, const NetcdfVariable *flag, const Log *log, Arena *arena)
{
    Meaning meanings[MOST_MEANINGS];
    size_t known = log->request->flags ? 0 : read_meanings(flag, meanings), count = netcdf_size(flag);
    double *flags = flag->type == NC_CHAR ? read_characters(ctx, flag, arena)
                                          : netcdf_read_all(ctx, flag, AS_COORDINATE, arena);
    for (size_t n = 0; flags && n < count; n++) {
        bool bad = known == 0 && log_rejects_flag(log, flags[n]);
        for (size_t m = 0; m < known && is_whole(flags[n]); m++)
            bad |= meanings[m].bad && ((long long)flags[n] & meanings[m].mask) == meanings[m].value;
        flags[n] = bad;
    }
    return flags;
}
