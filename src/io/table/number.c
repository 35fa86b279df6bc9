#include "io/table/number.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/context.h"

enum { LONGEST = 80, MOST_RUNS = 8 };

#define DIGITS "0123456789"

/* A number's runs of digits. Run n > 0 follows marks[n]: a point, a comma, or NO_MARK for a space. */
typedef struct {
    int count;
    const char *digits[MOST_RUNS];
    size_t lengths[MOST_RUNS];
    Mark marks[MOST_RUNS];
} Runs;

/* The length of whichever of the strings starts the text, or 0. */
static size_t starts_with(const char *text, const char *const *strings)
{
    for (; *strings; strings++)
        if (*text == **strings && strncmp(text, *strings, strlen(*strings)) == 0)
            return strlen(*strings);
    return 0;
}

static bool take_minus(const char **text)
{
    static const char *const signs[] = {"-", "\u2212", NULL};
    size_t length = starts_with(*text, signs);
    *text += length ? length : **text == '+';
    return length > 0;
}

/* Gives the text after the runs. */
static const char *split_runs(const char *text, Runs *runs)
{
    static const char *const spaces[] = {" ", "'", "\u00a0", "\u202f", "\u2009", "\u2019", NULL};
    Mark mark = NO_MARK;
    for (runs->count = 0;;) {
        int n = runs->count++;
        runs->marks[n] = mark;
        runs->digits[n] = text;
        while (*text >= '0' && *text <= '9')
            text++;
        runs->lengths[n] = (size_t)(text - runs->digits[n]);
        mark = *text == '.' ? POINT : *text == ',' ? COMMA : NO_MARK;
        size_t length = mark ? 1 : *text ? starts_with(text, spaces) : 0;
        if (length == 0 || runs->count == MOST_RUNS)
            return text;
        text += length;
    }
}

/* Whether the first `count` runs are thousands, as in 12,345,678. */
static bool are_thousands(const Runs *runs, int count)
{
    for (int n = 1; n < count; n++)
        if (runs->lengths[n] != 3 || runs->marks[n] != runs->marks[1])
            return false;
    return runs->lengths[0] >= 1 && runs->lengths[0] <= 3 && *runs->digits[0] != '0';
}

static bool is_exponent(const char *text)
{
    if (!strchr("eEdD", *text++))
        return false;
    text += *text == '+' || *text == '-';
    return *text && !text[strspn(text, DIGITS)];
}

/* The digits as a whole number, times a power of ten. With at most 15 digits and no exponent both are exact,
 * so one division rounds correctly. strtod is given no decimal mark, which would depend on the locale. */
static double magnitude(const Runs *runs, size_t decimals, const char *exponent)
{
    static const double powers[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    char digits[LONGEST + 32];
    size_t count = 0;
    uint64_t whole = 0;
    for (int run = 0; run < runs->count; run++)
        for (size_t n = 0; n < runs->lengths[run]; n++) {
            digits[count++] = runs->digits[run][n];
            whole = 10 * whole + (uint64_t)(runs->digits[run][n] - '0');
        }
    if (!*exponent && count < COUNT_OF(powers))
        return (double)whole / powers[decimals];
    double power = *exponent ? fmax(-1e6, fmin(strtod(exponent + 1, NULL), 1e6)) : 0;
    snprintf(digits + count, sizeof digits - count, "e%d", (int)power - (int)decimals);
    return strtod(digits, NULL);
}

bool number_from_text(const char *text, Number *number)
{
    double sign = take_minus(&text) ? -1 : 1;
    Runs runs;
    const char *exponent = split_runs(text, &runs);
    if ((*exponent && !is_exponent(exponent)) || exponent - text > LONGEST)
        return false;
    int last = runs.count - 1;
    bool fraction = last > 0 && runs.marks[last] && runs.marks[last] != runs.marks[last - 1];
    int whole_runs = runs.count - fraction;
    if (whole_runs > 1 ? !are_thousands(&runs, whole_runs) : runs.lengths[0] + runs.lengths[last] == 0)
        return false;

    *number = (Number){.value = sign * magnitude(&runs, fraction ? runs.lengths[last] : 0, exponent),
                       .thousands = whole_runs > 1 ? runs.marks[1] : NO_MARK};
    if (fraction && runs.count == 2 && !*exponent && are_thousands(&runs, 2))
        number->doubtful = runs.marks[last];
    else if (fraction)
        number->decimal = runs.marks[last];
    return isfinite(number->value);
}

/* Gives 1 or -1 for the letter of a side, and else 0. */
static int take_side(const char **text, const char *sides)
{
    const char *side = **text ? strchr(sides, toupper((unsigned char)**text)) : NULL;
    if (!side)
        return 0;
    *text += 1 + strspn(*text + 1, " ");
    return side == sides ? 1 : -1;
}

/* Degrees, minutes or seconds, and the signs after them. */
static bool take_part(const char **text, double *value)
{
    static const char *const signs[] = {" ", ":", "'", "\"", "°", "º", "′", "″", "’", "”", NULL};
    char digits[LONGEST];
    size_t length = strspn(*text, DIGITS ".,");
    snprintf(digits, sizeof digits, "%.*s", (int)length, *text);
    Number number;
    if (!number_from_text(digits, &number) || number.thousands)
        return false;
    *value = number.value;
    for (*text += length; (length = starts_with(*text, signs));)
        *text += length;
    return true;
}

bool degrees_from_text(const char *text, const char *sides, double *degrees)
{
    int before = take_side(&text, sides), parts = 0;
    bool minus = take_minus(&text), whole = true;
    *degrees = 0;
    for (double part; whole && parts < 3 && take_part(&text, &part); parts++) {
        if (parts > 0 && part >= 60)
            return false;
        *degrees += part / pow(60, parts);
        whole = part == floor(part);
        if (parts == 0 && !before) /* REMUS writes 63N27.3 */
            before = take_side(&text, sides);
    }
    int after = take_side(&text, sides);
    if (minus || before + after < 0)
        *degrees = -*degrees;
    return parts > 0 && !*text && minus + abs(before) + abs(after) <= 1;
}

bool text_means_missing(const char *text)
{
    static const char *const words[] = {"",     "na",  "n/a", "nan", "-nan", "nat", "#n/a", "null",
                                        "none", "nil", "-",   "--",  "–",    "?",   ".",    "missing"};
    for (size_t n = 0; n < COUNT_OF(words); n++)
        if (strcasecmp(text, words[n]) == 0)
            return true;
    return false;
}
