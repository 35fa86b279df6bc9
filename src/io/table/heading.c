#include "io/table/heading.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "core/text.h"

/* Words that are units when they end a name. */
static const char *const unit_keys =
    "m cm mm km ft feet metres meters dbar db decibar bar mbar hpa kpa pa psi deg degree degrees dd rad n e "
    "w north east south west degw degn dege s sec secs seconds ms us ns min utc gmt iso iso8601 unix epoch "
    "psu ppt pss78 c degc";

/* The same, but a column in such units often stands beside one in the usual ones. */
static const char *const rare_unit_keys =
    "metre meter foot fathom fathoms nmi psia psig ° °n °e °w °s °c h hr kn kt kts knot knots kmh kph mph "
    "mps "
    "cms yyyy yy hh ss hhmm hhmmss mmddyyyy ddmmyyyy yyyymmdd ddmm dddmm";

int name_position(const char *list, const char *key)
{
    size_t length = strlen(key);
    for (int position = 0; *list; position++) {
        size_t word = strcspn(list, " ");
        if (word == length && memcmp(list, key, length) == 0)
            return position;
        list += word + (list[word] == ' ');
    }
    return NO_MATCH;
}

bool name_is_listed(const char *list, const char *name)
{
    return *name && name_position(list, name) != NO_MATCH;
}

void name_key(const char *name, char key[static LABEL_SIZE])
{
    size_t length = 0;
    for (; *name && length + 1 < LABEL_SIZE; name++) {
        bool letter = (*name | 0x20) >= 'a' && (*name | 0x20) <= 'z';
        if (letter || (*name >= '0' && *name <= '9') || (*name & 0x80))
            key[length++] = letter ? *name | 0x20 : *name;
    }
    key[length] = '\0';
}

static void copy_trimmed(char label[static LABEL_SIZE], const char *start, const char *end)
{
    while (start < end && *start == ' ')
        start++;
    while (start < end && strchr(" _,/", end[-1]))
        end--;
    snprintf(label, LABEL_SIZE, "%.*s", (int)(end - start), start);
}

/* The start of the words at the end of the text that are units, or its end. */
static const char *find_unit_words(const char *text)
{
    const char *end = text + strlen(text), *units = end;
    for (const char *start = end; start > text; start--) {
        bool after_word = start > text + 1 && isalpha((unsigned char)start[-2]); /* pH is one word */
        bool hump = after_word && islower((unsigned char)start[-1]) && isupper((unsigned char)*start);
        if (!hump && !strchr(" _,/", start[-1]) && strncmp(start, "°", strlen("°")) != 0)
            continue;
        char word[LABEL_SIZE], key[LABEL_SIZE];
        copy_trimmed(word, start, units);
        name_key(word, key);
        if (*units && strcmp(key, "in") == 0) /* "Depth in feet" */
            return start;
        if (*key && !name_is_listed(unit_keys, key) && !name_is_listed(rare_unit_keys, key))
            break;
        units = start;
    }
    return units;
}

const char *name_find_zone(const char *text)
{
    for (; *text; text++) {
        if (strncasecmp(text, "utc", 3) != 0 && strncasecmp(text, "gmt", 3) != 0)
            continue;
        const char *sign = text + 3 + strspn(text + 3, " ");
        size_t length = strncmp(sign, "\u2212", 3) == 0 ? 3 : *sign == '+' || *sign == '-';
        if (length && isdigit((unsigned char)sign[length + strspn(sign + length, " ")]))
            return text;
    }
    return NULL;
}

/* What follows square brackets is a comment, and so are brackets after units: "Temp, °C (S/N 42)". */
static void parse_brackets(const char *open, Heading *heading)
{
    const char *text = heading->text, *end = text + strlen(text), *close = strchr(open, ']');
    if (*open != '[' || !close)
        close = end - (end > open + 1 && strchr(")]}", end[-1]));
    copy_trimmed(heading->name, text, open);
    copy_trimmed(heading->units, open + 1, close);
    const char *comma = strchr(heading->name, ',');
    if (comma && find_unit_words(heading->name) == comma + 1) {
        copy_trimmed(heading->units, comma + 1, comma + strlen(comma));
        heading->name[comma - heading->name] = '\0';
    }
}

/* R's read.csv turns "Depth (m)" into "Depth..m.". */
static void parse_dots(Heading *heading)
{
    char text[sizeof heading->text];
    memcpy(text, heading->text, sizeof text);
    for (char *dot = text; (dot = strchr(dot, '.'));)
        *dot = ' ';
    const char *units = find_unit_words(text);
    if (!units[strspn(units, " _,/")])
        return;
    copy_trimmed(heading->name, text, units);
    copy_trimmed(heading->units, units, units + strlen(units));
}

void heading_parse(const char *text, Heading *heading)
{
    snprintf(heading->text, sizeof heading->text, "%s", text);
    for (char *space = heading->text; (space = strstr(space, "\u00a0"));)
        *(char *)memmove(space, space + 1, strlen(space)) = ' ';
    text_make_printable(heading->text);
    text = heading->text;
    const char *end = text + strlen(text), *open = strpbrk(text, "([{");
    if (open && open > text) {
        parse_brackets(open, heading);
    } else {
        const char *zone = name_find_zone(text), *units = zone && zone > text ? zone : find_unit_words(text);
        copy_trimmed(heading->name, text, units);
        copy_trimmed(heading->units, units, end);
        if (units == end)
            parse_dots(heading);
    }
    name_key(heading->name, heading->key);
    name_key(text, heading->whole_key);
}

bool heading_has_rare_units(const Heading *heading)
{
    char units[LABEL_SIZE];
    name_key(heading->units, units);
    bool loose = *units && (strchr(heading->text, '.') || strncasecmp(heading->units, "in ", 3) == 0);
    return (loose || name_is_listed(rare_unit_keys, units)) && !strpbrk(heading->text, "([{");
}
