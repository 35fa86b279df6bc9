#include "io/track/netcdf_flags.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/netcdf/values.h"
#include "io/track/flags.h"

enum { MOST_MEANINGS = 64 };

/* A flag f has this meaning if (f & mask) == value. */
typedef struct {
    long long mask, value;
    bool bad;
} Meaning;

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
        meanings[count] = (Meaning){is_whole(mask) ? (long long)mask : -1,
                                    (long long)(is_whole(value) ? value : mask), flag_words_are_bad(word)};
    }
    return count;
}

static const FlagScheme *find_scheme(const NetcdfVariable *flag)
{
    static const char *const places[] = {"conventions",
                                         "Conventions",
                                         "quality_control_convention",
                                         "quality_control_conventions",
                                         "flag_scheme",
                                         "long_name",
                                         "comment"};
    const FlagScheme *scheme = flag_scheme_named(flag->name);
    for (size_t n = 0; n < COUNT_OF(places) && !scheme; n++)
        scheme = flag_scheme_named(netcdf_text(flag, places[n]));
    return scheme;
}

typedef struct {
    const TableRequest *request;
    const NetcdfVariable *variable;
    Flags flags;
    Meaning meanings[MOST_MEANINGS];
    size_t meaning_count;
    double *numbers;
    char *letters, **strings;
    size_t width; /* of a flag, in letters */
} Judge;

/* SeaDataNet stores the character '4' as the byte 52, and lists either among the flag_values. */
static bool rejects_number(Judge *judge, double number)
{
    bool character = number >= '0' && number <= 'Z' && !netcdf_attribute(judge->variable, "flag_masks");
    bool digit = character && number <= '9', bytes = judge->variable->type == NC_BYTE ||
                                                     judge->variable->type == NC_UBYTE ||
                                                     judge->variable->type == NC_CHAR;
    for (size_t n = 0; n < judge->request->flag_count; n++)
        if (number == judge->request->flags[n])
            return false;
    if (judge->meaning_count == 0 && character && bytes)
        return flags_reject_text(&judge->flags, judge->request, (char[]){(char)number, '\0'});
    if (judge->meaning_count == 0)
        return flags_reject_number(&judge->flags, judge->request, number);
    for (const Meaning *m = judge->meanings; m < judge->meanings + judge->meaning_count && is_whole(number);
         m++)
        if (m->bad && (((long long)number & m->mask) == m->value ||
                       (digit && bytes && number - '0' == (double)m->value)))
            return true;
    return false;
}

static bool rejects(Judge *judge, size_t index)
{
    if (judge->numbers)
        return rejects_number(judge, judge->numbers[index]);
    char padded[LABEL_SIZE];
    if (judge->strings)
        snprintf(padded, sizeof padded, "%s", judge->strings[index] ? judge->strings[index] : "");
    else
        snprintf(padded, sizeof padded, "%.*s", (int)judge->width, judge->letters + index * judge->width);
    char *text = padded + strspn(padded, " ");
    for (size_t length = strlen(text); length > 0 && text[length - 1] == ' ';)
        text[--length] = '\0';
    Number number;
    if (judge->meaning_count > 0 && number_from_text(text, &number))
        return rejects_number(judge, number.value) || (!text[1] && rejects_number(judge, *text));
    return flags_reject_text(&judge->flags, judge->request, text);
}

static Status read_flags(Context *ctx, Judge *judge, Arena *arena)
{
    const NetcdfVariable *flag = judge->variable;
    size_t count = netcdf_size(flag);
    if (flag->type == NC_CHAR) {
        judge->letters = TAKE(ctx, arena, char, count);
        TRY(arena->status);
        return netcdf_check(ctx, nc_get_var_text(flag->group, flag->id, judge->letters), flag->name);
    }
    if (flag->type == NC_STRING) {
        judge->strings = TAKE(ctx, arena, char *, count);
        TRY(arena->status);
        return netcdf_check(ctx, nc_get_var_string(flag->group, flag->id, judge->strings), flag->name);
    }
    judge->numbers = netcdf_read_all(ctx, flag, AS_COORDINATE, arena);
    return judge->numbers ? OK : ctx->status;
}

/* Makes `shape` the variable with one flag for each of its places; the last dimension of a variable of
 * characters may run along a word. False if those do not go with the samples. */
static bool find_shape(const NetcdfLayout *layout, const NetcdfVariable *flag, NetcdfVariable *shape,
                       size_t *width)
{
    *shape = *flag;
    *width = 1;
    if (flag->type == NC_CHAR && flag->rank > 0 && !netcdf_layout_covers(layout, flag))
        *width = shape->dimensions[--shape->rank].length;
    return (netcdf_is_numeric(flag) || flag->type == NC_CHAR || flag->type == NC_STRING) &&
           *width < LABEL_SIZE && (shape->rank > 0 || flag->rank == 0) && netcdf_layout_covers(layout, shape);
}

static Status apply(Context *ctx, const NetcdfLayout *layout, Flags *flags, const bool *chosen, bool *flagged)
{
    const Log *log = layout->log;
    const NetcdfVariable *flag = &layout->file->variables[layout->listed[flags->column]];
    Judge judge = {.request = log->request, .variable = flag, .flags = *flags};
    NetcdfVariable shape;
    if (!find_shape(layout, flag, &shape, &judge.width))
        return OK;
    judge.flags.scheme = find_scheme(flag);
    /* The World Ocean Database's meanings only name the test that failed. */
    if (!log->request->flags && judge.flags.scheme != flag_scheme_named("wod"))
        judge.meaning_count = read_meanings(flag, judge.meanings);
    Arena arena = {0};
    Status status = read_flags(ctx, &judge, &arena);
    for (size_t sample = 0; status == OK && sample < layout->count; sample++) {
        size_t index = netcdf_layout_index(layout, &shape, sample);
        if (chosen[sample] && index != SIZE_MAX && flags_apply(flags, &log->samples[sample]))
            flagged[sample] |= rejects(&judge, index);
    }
    if (judge.strings)
        nc_free_string(netcdf_size(flag), judge.strings);
    arena_free(&arena);
    *flags = judge.flags;
    return status;
}

Status netcdf_flags_apply(Context *ctx, const NetcdfLayout *layout, const bool *chosen, bool *flagged)
{
    FlagColumns found;
    flags_find(&layout->header, layout->log->request, PLAIN_TABLE, &found);
    for (int n = 0; n < found.count; n++)
        TRY(apply(ctx, layout, &found.each[n], chosen, flagged));
    return flags_check(ctx, &found, layout->log->request);
}
