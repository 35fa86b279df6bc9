#include "io/track/flags.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/text.h"
#include "io/units.h"

/* What Sea-Bird's programs write in the flag of a bad scan. */
#define SEABIRD_BAD (-9.99e-29)

/* The first is the usual one. */
static const FlagScheme schemes[] = {
    {"argo oceansites qartod igoss flag_i gtspp iode", "0125678", "349"},
    {"seadatanet sdn", "0125678BQ", "349A"},
    {"woce wocectd wocebottle wocesample flag_w", "012678", "3459"},
    {"wod wodflag", "0", "123456789"},
    {"eseas", "01256", "34789"},
    {"bodc", "<>ABCDEHIPRSTUW", "KLMNOQX"},
    {"pangaea", "*", "?/<>"},
    {"odv", "01", "48"},
};

const FlagScheme *flag_scheme_named(const char *text)
{
    for (size_t n = 0; n < COUNT_OF(schemes); n++)
        if (units_mention(text, schemes[n].names))
            return &schemes[n];
    return NULL;
}

/* A flag's name has one of the first words. Apart from what it judges, it is made of those and the second. */
#define FLAG_WORDS "qc|qf|qv|flag|flags|flagw|flagi|quality|qartod|qartodresults|qartodresult"
#define OTHER_WORDS                                                                                          \
    "qa|data|control|code|indicator|status|agg|aggregate|primary|rollup|overall|sample|test|spike|"          \
    "grossrange|"                                                                                            \
    "flatline|rateofchange|climatology|climatological|argo|oceansites|igoss|gtspp|iode|seadatanet|sdn|woce|" \
    "wocectd|wocebottle|wod|eseas|bodc|pangaea|odv"
#define ANY_WORDS "*(" FLAG_WORDS "|" OTHER_WORDS ")"

static bool says_flag(const char *key)
{
    return strstr(key, "qc") || strstr(key, "qf") || strstr(key, "qv") || strstr(key, "flag") ||
           strstr(key, "quality") || strstr(key, "qartod");
}

/* Programs number the bare headings that repeat: flag, flag.1. */
static bool key_is_flag_of(const char *key, const char *subject)
{
    char pattern[2 * sizeof ANY_WORDS + LABEL_SIZE];
    snprintf(pattern, sizeof pattern, ANY_WORDS "%s%s", subject, *subject ? ANY_WORDS : "*([0-9])");
    return strcmp(key, subject) != 0 && strstr(key, subject) && text_matches(key, pattern);
}

/* For the key "", whether it is a flag's and names nothing else, as "flag" and "QV:ODV" do. */
static bool flag_is_named_for(const Heading *flag, const char *key)
{
    return (says_flag(flag->key) && key_is_flag_of(flag->key, key)) ||
           (says_flag(flag->whole_key) && key_is_flag_of(flag->whole_key, key));
}

/* Words that make a flag only where they stand apart, as in "Q_SALT" and "salinity_valid". */
static bool has_flag_affix(const Heading *flag, const Heading *subject)
{
    char before[LABEL_SIZE * 3], after[LABEL_SIZE * 3];
    snprintf(before, sizeof before, "[qf]@(%s|%s)", subject->key, subject->whole_key);
    snprintf(after, sizeof after, "@(%s|%s)@(q|qual|valid)", subject->key, subject->whole_key);
    return (text_matches(flag->text, "[qf][_ ]*") && text_matches(flag->whole_key, before)) ||
           (text_matches(flag->text, "*[_ ]@(q|qual|valid)") && text_matches(flag->whole_key, after));
}

/* Under any of the role's usual names that is not another column's. */
static bool flag_belongs_to(const Header *header, const Heading *flag, Role role)
{
    const Heading *subject = header_heading(header, role);
    if (*subject->key && has_flag_affix(flag, subject))
        return true;
    if (!says_flag(flag->whole_key) || !*subject->key)
        return false;
    if (flag_is_named_for(flag, subject->key) || flag_is_named_for(flag, subject->whole_key))
        return true;
    /* "gps_quality" is left out on purpose: it is the kind of fix, and 4 is the best. */
    const char *lists[] = {role_synonyms(subject, role),
                           role == ROLE_LAT || role == ROLE_X ? "position pos location latlon" : ""};
    for (size_t n = 0; n < COUNT_OF(lists); n++)
        for (const char *word = lists[n]; *word;) {
            char key[LABEL_SIZE];
            size_t size = strcspn(word, " ");
            snprintf(key, sizeof key, "%.*s", (int)size, word);
            if (size > 1 && flag_is_named_for(flag, key) && header_find(header, key) == NO_COLUMN)
                return true;
            word += size + (word[size] == ' ');
        }
    return false;
}

static bool words_are_good(const char *words)
{
    return units_mention(words, "good probablygood ok okay pass passed valid accepted acceptable correct");
}

static bool is_denial(const char *words)
{
    return text_matches(words, "@(no|not)[ _-]*");
}

bool flag_words_are_bad(const char *words)
{
    if (is_denial(words))
        return words_are_good(words);
    return !units_mention(words, "pass passed") &&
           units_mention(words,
                         "bad probablybad fail failed failure suspect suspicious questionable doubtful "
                         "dubious uncertain improbable poor missing invalid erroneous error reject "
                         "rejected nonfunctional outside out outlier spike wrong");
}

bool flags_apply(const Flags *flags, const Sample *sample)
{
    switch (flags->subject) {
    case ROLE_VALUE:
        return !isnan(sample->value);
    case ROLE_DEPTH:
    case ROLE_PRESSURE:
        return !isnan(sample->point[Z]);
    case ROLE_X:
    case ROLE_Y:
    case ROLE_LAT:
    case ROLE_LON:
        return !isnan(sample->point[X]) || !isnan(sample->lat);
    default:
        return true;
    }
}

static bool note_unknown(Flags *flags, const char *text)
{
    if (!*flags->unknown) {
        snprintf(flags->unknown, sizeof flags->unknown, "%s", text);
        text_make_printable(flags->unknown);
    }
    return true;
}

static bool rejects_character(Flags *flags, char flag)
{
    const FlagScheme *scheme = flags->scheme ? flags->scheme : schemes;
    return strchr(scheme->bad, flag) ||
           (!strchr(scheme->good, flag) && note_unknown(flags, (char[]){flag, 0}));
}

bool flags_reject_number(Flags *flags, const TableRequest *request, double number)
{
    for (size_t n = 0; n < request->flag_count; n++)
        if (number == request->flags[n])
            return false;
    if (isnan(number))
        return false;
    if ((request->flags && !flags->secondary) || number == SEABIRD_BAD)
        return true;
    if (number >= 0 && number <= 9 && number == floor(number)) {
        flags->digits_seen |= 1U << (int)number;
        return rejects_character(flags, (char)('0' + (int)number));
    }
    if (number <= -99) /* a fill value */
        return false;
    char text[32];
    snprintf(text, sizeof text, "%g", number);
    return note_unknown(flags, text);
}

bool flags_reject_text(Flags *flags, const TableRequest *request, const char *text)
{
    char digit[2] = "";
    if (strlen(text) == 4 && strncmp(text, "b'", 2) == 0) { /* a byte, as Python prints it */
        digit[0] = text[2] == ' ' ? '\0' : text[2];
        text = digit;
    }
    Number number;
    if (number_from_text(text, &number)) {
        bool code = number.value >= '0' && number.value <= '9' && !request->flags &&
                    flags->scheme == flag_scheme_named("sdn");
        return flags_reject_number(flags, request, code ? number.value - '0' : number.value);
    }
    if (*text == '<' && text_matches(text, "<?(-)+([0-9])>*")) { /* NERRS: negative is bad, and 1 suspect */
        double code = strtod(text + 1, NULL);
        return request->flags && !flags->secondary ? flags_reject_number(flags, request, code)
                                                   : code < 0 || code == 1;
    }
    for (const char *const *word = request->flag_words; word && *word; word++)
        if (strcasecmp(text, *word) == 0)
            return false;
    if (flag_words_are_bad(text))
        return true;
    if (text_means_missing(text) && *text != '?')
        return false;
    if (request->flag_words && *request->flag_words && !flags->secondary)
        return true;
    if (units_mention(flags->name, "valid") && units_mention(text, "false true no yes"))
        return units_mention(text, "false no");
    if (!text[1])
        return rejects_character(flags, *text);
    bool harmless =
        words_are_good(text) || is_denial(text) ||
        units_mention(text, "unknown unchecked untested unevaluated interpolated changed nominal");
    return !harmless && note_unknown(flags, text);
}

Status flags_check(Context *ctx, const FlagColumns *found, const TableRequest *request)
{
    enum { ZERO = 1, ONE = 1 << 1, FOUR = 1 << 4, EIGHT = 1 << 8 };
    for (const Flags *flags = found->each; flags < found->each + found->count; flags++) {
        unsigned seen = flags->scheme || request->flags ? 0 : flags->digits_seen;
        if (*flags->unknown && !request->flags)
            return fail(ctx, BAD_FILE,
                        "the flag \"%s\" in %s is not known; flags = {...} lists the flags to accept, and "
                        "columns = {flag = false} ignores them",
                        flags->unknown, flags->name);
        if (seen == (ZERO | ONE))
            return fail(ctx, BAD_FILE,
                        "%s has the flags 0 and 1, of which either may mean bad; give flags = {0} or {1}, "
                        "or {0, 1} to keep both",
                        flags->name);
        if ((seen & ~(ONE | FOUR)) == (ZERO | EIGHT))
            return fail(ctx, BAD_FILE,
                        "the flag 8 in %s may mean interpolated, or bad as in ODV; give flags = {0, 1}, or "
                        "{0, 1, 8} to keep it",
                        flags->name);
    }
    return OK;
}

static void add(const Header *header, int column, Role subject, TableFormat format, FlagColumns *found)
{
    for (int n = 0; n < found->count; n++)
        if (found->each[n].column == column)
            return;
    if (found->count == MOST_FLAG_COLUMNS)
        return;
    const char *text = header->columns[column].heading.text;
    Flags *flags = &found->each[found->count++];
    *flags = (Flags){.column = column, .subject = subject, .scheme = flag_scheme_named(text)};
    if (!flags->scheme && format == ODV && units_mention(text, "qf qv"))
        flags->scheme = flag_scheme_named("odv");
    snprintf(flags->name, sizeof flags->name, "%.100s", text);
}

static bool is_bare(const Header *header, int column)
{
    return column < header->count && !header_is_taken(header, column) &&
           flag_is_named_for(&header->columns[column].heading, "");
}

/* ODV's QV:ODV:SAMPLE is about the whole row. */
static bool is_of_sample(const Heading *heading)
{
    return strstr(heading->key, "sample") && !strstr(heading->key, "wocesample");
}

static void find_for_role(const Header *header, Role role, TableFormat format, FlagColumns *found)
{
    const char *ancillary = header->columns[header->of[role]].ancillary;
    int before = found->count, next = header->of[role] + 1;
    for (int n = 0; n < header->count; n++) {
        const Column *column = &header->columns[n];
        bool listed = ancillary && name_is_listed(ancillary, basename(column->heading.text)) &&
                      (column->is_flag || is_bare(header, n));
        if ((listed || flag_belongs_to(header, &column->heading, role)) && !header_is_taken(header, n))
            add(header, n, role, format, found);
    }
    next +=
        next < header->count && name_is_listed("standarddev sd std stdev", header->columns[next].heading.key);
    if (found->count == before && !ancillary && is_bare(header, next) &&
        !is_of_sample(&header->columns[next].heading))
        add(header, next, role, format, found);
}

/* The only bare flag that no variable claims, or the only one with a name that is usual for a row's. */
static int find_flag_of_row(const Header *header)
{
    int found[2] = {NO_COLUMN, NO_COLUMN}, count[2] = {0};
    for (int column = 0; column < header->count; column++) {
        const Heading *heading = &header->columns[column].heading;
        bool free = is_bare(header, column) && !is_of_sample(heading);
        for (int n = 0; free && n < header->count && header->columns[n].ancillary; n++)
            free = !name_is_listed(header->columns[n].ancillary, heading->text);
        if (!free)
            continue;
        bool usual = role_fits(heading, ROLE_FLAG, NULL);
        bool commented = strcmp(heading->key, heading->whole_key) != 0; /* as "Flag (temperature)" is */
        found[usual] = usual || !commented ? column : NO_COLUMN;
        count[usual]++;
    }
    bool usual = count[true] > 0;
    return count[usual] == 1 ? found[usual] : NO_COLUMN;
}

void flags_find(const Header *header, const TableRequest *request, TableFormat format, FlagColumns *found)
{
    const int *of = header->of;
    const Role subjects[] = {ROLE_VALUE, of[ROLE_DEPTH] != NO_COLUMN ? ROLE_DEPTH : ROLE_PRESSURE,
                             ROLE_X,     ROLE_Y,
                             ROLE_LAT,   ROLE_LON,
                             ROLE_TIME,  ROLE_DATE};
    Role of_row = of[ROLE_VALUE] != NO_COLUMN ? ROLE_VALUE : ROLE_FLAG;
    found->count = 0;
    if (of[ROLE_FLAG] != NO_COLUMN)
        add(header, of[ROLE_FLAG], of_row, format, found);
    if (!role_is_sought(request, ROLE_FLAG))
        return;
    for (size_t n = 0; n < COUNT_OF(subjects); n++)
        if (of[subjects[n]] != NO_COLUMN)
            find_for_role(header, subjects[n], format, found);
    int own = 0, lone = find_flag_of_row(header);
    while (own < found->count && found->each[own].subject == ROLE_VALUE)
        own++;
    int others = found->count;
    if (own == 0 && lone != NO_COLUMN && of_row == ROLE_VALUE && format != ODV)
        add(header, lone, ROLE_VALUE, format, found);
    bool value_has_flags = own > 0 || found->count > others;
    for (int column = 0; column < header->count; column++)
        if (is_of_sample(&header->columns[column].heading) && is_bare(header, column))
            add(header, column, of_row, format, found);
    for (int n = own; n < found->count; n++)
        found->each[n].secondary = value_has_flags && (own > 0 || n != others);
}
