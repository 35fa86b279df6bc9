#include "core/text.h"

#include <ctype.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST = 64 };

/* Levenshtein's distance between the first LONGEST bytes, ignoring case. A swap of neighbours or a
 * missing ending would rank too far away, so what the two share at the start counts in favour. */
static int distance(const char *a, const char *b)
{
    int row[LONGEST + 1], length = (int)strnlen(b, LONGEST), shared = 0;
    for (int j = 0; j <= length; j++)
        row[j] = j;
    for (int i = 0; i < LONGEST && a[i]; i++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= length; j++) {
            int best = diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]));
            diagonal = row[j];
            best = row[j] + 1 < best ? row[j] + 1 : best;
            row[j] = row[j - 1] + 1 < best ? row[j - 1] + 1 : best;
        }
    }
    while (shared < length && a[shared] == b[shared])
        shared++;
    return row[length] - shared;
}

const char *text_nearest(const char *word, const char *const *names)
{
    const char *nearest = NULL;
    for (int least = INT_MAX; *names; names++) {
        int edits = distance(word, *names);
        if (edits < least && strcmp(*names, "#") != 0) { /* which stands for a table's unnamed entries */
            least = edits;
            nearest = *names;
        }
    }
    return nearest;
}

void text_append(char *buffer, size_t size, const char *format, ...)
{
    size_t used = strlen(buffer);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(buffer + used, size - used, format, arguments);
    va_end(arguments);
}

/* The bytes in the printable character at `text`, or 0. */
static int printable_length(const unsigned char *text)
{
    unsigned char lead = text[0];
    if (lead < 0x80)
        return lead >= 0x20 && lead != 0x7f;
    int length = lead < 0xc2 || lead > 0xf4 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    for (int n = 1; n < length; n++)
        if ((text[n] & 0xc0) != 0x80)
            return 0;
    bool control_or_overlong =
        ((lead == 0xc2 || lead == 0xe0) && text[1] < 0xa0) || (lead == 0xf0 && text[1] < 0x90);
    bool beyond_unicode = (lead == 0xed && text[1] > 0x9f) || (lead == 0xf4 && text[1] > 0x8f);
    return control_or_overlong || beyond_unicode ? 0 : length;
}

void text_make_printable(char *text)
{
    while (*text) {
        int length = printable_length((const unsigned char *)text);
        if (length == 0)
            *text++ = '?';
        text += length;
    }
}
