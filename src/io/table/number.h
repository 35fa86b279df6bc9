/* Numbers as people and spreadsheets write them: 1234.5, 1234,5, 1,234.5, 1.234,5 and 1 234,5. */
#ifndef PLUME_IO_TABLE_NUMBER_H
#define PLUME_IO_TABLE_NUMBER_H

#include <stdbool.h>

/* Bits, so that a column can gather the marks that it has seen. */
typedef enum { NO_MARK = 0, POINT = 1, COMMA = 2 } Mark;

typedef struct {
    double value;
    Mark decimal, thousands; /* what the spelling proves each to be */
    Mark doubtful;           /* the mark in 1,234 or 1.234, which `value` takes to be decimal */
} Number;

/* False unless the whole text is one finite number. */
bool number_from_text(const char *text, Number *number);

/* Degrees with minutes, seconds or a side: 63°27'01.4"N, 63 27.024 N, 10.39W, S33:52:04. `sides` is the
 * positive letter and then the negative one, as in "NS". */
bool degrees_from_text(const char *text, const char *sides, double *degrees);

/* Whether this is a way to write that there is no number: nothing, NA, NaN, null, #N/A, a dash. */
bool text_means_missing(const char *text);

#endif
