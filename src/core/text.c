#include "core/text.h"

#include <ctype.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unicode/utf8.h>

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

bool text_matches(const char *text, const char *pattern)
{
    return fnmatch(pattern, text, FNM_EXTMATCH | FNM_CASEFOLD) == 0;
}

void text_append(char *buffer, size_t size, const char *format, ...)
{
    size_t used = strlen(buffer);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(buffer + used, size - used, format, arguments);
    va_end(arguments);
}

void text_make_printable(char *text)
{
    for (size_t at = 0, length = strlen(text); at < length;) {
        size_t start = at;
        UChar32 character; /* negative if it is broken */
        U8_NEXT(text, at, length, character);
        if (character < 0x20 || (character >= 0x7f && character < 0xa0))
            memset(text + start, '?', at - start);
    }
}
