/* Small jobs on text that several layers need. */
#ifndef PLUME_CORE_TEXT_H
#define PLUME_CORE_TEXT_H

#include "core/context.h"

/* The name in a NULL-terminated list that is fewest edits from `word`; NULL for an empty list. */
const char *text_nearest(const char *word, const char *const *names);

/* Whether the whole text fits a pattern of the shell, in any letter case. "@(a|b)" is one of a and b, and
 * "*(a|b)" any number of them. */
bool text_matches(const char *text, const char *pattern);

/* Appends to the string in a buffer of `size` bytes, cutting what does not fit. */
void text_append(char *buffer, size_t size, const char *format, ...) PRINTF_LIKE(3, 4);

/* Replaces each byte of a control character (C0, DEL or C1) or of broken UTF-8 by '?', so that text from
 * a file cannot steer a terminal. */
void text_make_printable(char *text);

#endif
