#include "io/track/quality.h"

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

/* A flag's name has one of the first words, and may have any of the second. */
static const char *const flag_words =
    "qc qf qv flag flags flagw flagi quality qartod qartodresults qartodresult";
static const char *const other_words =
    "qa data control code indicator status agg aggregate primary rollup overall sample test spike grossrange "
    "flatline rateofchange climatology climatological argo oceansites igoss gtspp iode seadatanet sdn woce "
    "wocectd wocebottle wocesample wod eseas bodc pangaea odv";

static bool says_flag(const char *key)
{
    return strstr(key, "qc") || strstr(key, "qf") || strstr(key, "qv") || strstr(key, "flag") ||
           strstr(key, "quality") || strstr(key, "qartod");
}

/* Whether the start of a key is such words, end to end. */
static bool is_made_of_words(const char *key, size_t length)
{
    bool ends_word[LABEL_SIZE] = {true};
    for (size_t start = 0; start < length; start++)
        for (int list = 0; list < 2 && ends_word[start]; list++)
            for (const char *word = list ? other_words : flag_words; *word;) {
                size_t size = strcspn(word, " ");
                if (start + size <= length && memcmp(key + start, word, size) == 0)
                    ends_word[start + size] = true;
                word += size + (word[size] == ' ');
            }
    return ends_word[length];
}

static bool key_is_flag_of(const char *key, const char *subject)
{
    size_t length = strlen(key);
    if (!says_flag(key))
        return false;
    if (!*subject) { /* programs number the headings that repeat: flag, flag.1 */
        while (strchr("0123456789", key[length - 1]))
            length--;
        return is_made_of_words(key, length);
    }
    for (const char *at = key; (at = strstr(at, subject)); at++) {
        char before[LABEL_SIZE];
        const char *after = at + strlen(subject);
        snprintf(before, sizeof before, "%.*s", (int)(at - key), key);
        if ((says_flag(before) || says_flag(after)) && is_made_of_words(before, strlen(before)) &&
            is_made_of_words(after, strlen(after)))
            return true;
    }
    return false;
}

bool flag_is_named_for(const Heading *flag, const char *key)
{
    return key_is_flag_of(flag->key, key) || key_is_flag_of(flag->whole_key, key);
}

/* Words that make a flag only where they stand apart, as in "Q_SALT" and "salinity_valid". */
static bool has_flag_affix(const Heading *flag, const Heading *subject)
{
    const char *text = flag->text, *last = text + strlen(text);
    size_t first = strcspn(text, "_ ");
    char word[LABEL_SIZE], key[LABEL_SIZE];
    name_key(text + first, key);
    if (first == 1 && strchr("QqFf", *text) &&
        (strcmp(key, subject->key) == 0 || strcmp(key, subject->whole_key) == 0))
        return true;
    while (last > text && !strchr("_ ", last[-1]))
        last--;
    snprintf(word, sizeof word, "%.*s", (int)(last - text), text);
    name_key(word, key);
    name_key(last, word);
    return name_is_listed("q qual valid", word) &&
           (strcmp(key, subject->key) == 0 || strcmp(key, subject->whole_key) == 0);
}

bool flag_belongs_to(const Heading *flag, const Heading *subject, Role role,
                     bool (*is_other)(const void *table, const char *key), const void *table)
{
    if (*subject->key && has_flag_affix(flag, subject))
        return true;
    if (!says_flag(flag->whole_key) || !*subject->key)
        return false;
    if (flag_is_named_for(flag, subject->key) || flag_is_named_for(flag, subject->whole_key))
        return true;
    /* "gps_quality" is left out on purpose: it is the kind of fix, and 4 is the best. */
    const char *lists[] = {heading_synonyms(subject, role),
                           role == ROLE_LAT || role == ROLE_X ? "position pos location latlon" : ""};
    for (size_t n = 0; n < COUNT_OF(lists); n++)
        for (const char *word = lists[n]; *word;) {
            char key[LABEL_SIZE];
            size_t size = strcspn(word, " ");
            snprintf(key, sizeof key, "%.*s", (int)size, word);
            if (size > 1 && flag_is_named_for(flag, key) && !is_other(table, key))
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
    return (strncasecmp(words, "no", 2) == 0 && words[2] && strchr(" _-", words[2])) ||
           (strncasecmp(words, "not", 3) == 0 && words[3] && strchr(" _-", words[3]));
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
    return false;
}

static bool rejects_character(Flags *flags, char flag)
{
    const FlagScheme *scheme = flags->scheme ? flags->scheme : schemes;
    return strchr(scheme->bad, flag) ||
           (!strchr(scheme->good, flag) && note_unknown(flags, (char[]){flag, 0}));
}

bool flags_reject_number(Flags *flags, const TrackRequest *request, double number)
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

/* "<-3> [SSM]" */
static bool read_bracketed(const char *text, long *number)
{
    if (*text != '<')
        return false;
    char *end;
    *number = strtol(text + 1, &end, 10);
    return end > text + 1 && *end == '>';
}

bool flags_reject_text(Flags *flags, const TrackRequest *request, const char *text)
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
    long nerrs; /* negative is rejected or missing, and 1 is suspect */
    if (read_bracketed(text, &nerrs))
        return request->flags && !flags->secondary ? flags_reject_number(flags, request, (double)nerrs)
                                                   : nerrs < 0 || nerrs == 1;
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

void flags_warn(Context *ctx, const Flags *flags, const TrackRequest *request, const char *path)
{
    enum { ZERO = 1, ONE = 1 << 1, FOUR = 1 << 4, EIGHT = 1 << 8 };
    unsigned seen = flags->scheme || request->flags ? 0 : flags->digits_seen;
    if (*flags->unknown)
        warning(
            ctx,
            "%s: the flag \"%s\" in %s is not known, and its rows are kept; flags = {...} lists the flags to "
            "accept, and columns = {flag = false} ignores them",
            path, flags->unknown, flags->name);
    else if (seen == (ZERO | ONE))
        warning(ctx,
                "%s: %s has the flags 0 and 1, and both are kept; if one means bad, give flags = {0} or {1}",
                path, flags->name);
    else if ((seen & ~(ONE | FOUR)) == (ZERO | EIGHT))
        warning(
            ctx,
            "%s: the flag 8 in %s is taken to mean interpolated, and is kept; if it means bad, as in ODV, "
            "give flags = {0, 1}",
            path, flags->name);
}
