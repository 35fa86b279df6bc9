#include "io/extremes.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

void extremes_add(Extremes *extremes, double value)
{
    for (int end = 0; end < 2 && !isnan(value); end++) {
        double low = end ? -value : value;
        if (extremes->count[end] == 0 || low < extremes->outermost[end]) {
            extremes->next[end] = extremes->count[end] ? extremes->outermost[end] : INFINITY;
            extremes->outermost[end] = low;
            extremes->count[end] = 1;
        } else if (low == extremes->outermost[end]) {
            extremes->count[end]++;
        } else if (low < extremes->next[end]) {
            extremes->next[end] = low;
        }
    }
}

/* Nines only, from 99 up; a power of ten from a million up; or an end of the 16-bit integers. */
static bool is_customary(double number)
{
    char digits[32];
    double size = fabs(number);
    snprintf(digits, sizeof digits, "%.6e", size);
    const char *rest = digits + strspn(digits, "9.");
    bool nines = size >= 99 && rest > digits + 2 && rest[strspn(rest, "0")] == 'e';
    bool power = size >= 1e6 && strncmp(digits + 2, "000000", 6) == 0 && *digits == '1';
    return nines || power || fabs(size - INT16_MAX) < 1e-3 || fabs(number - INT16_MIN) < 1e-3;
}

double extremes_mark(const Extremes *extremes, size_t repeats, double scale, double offset)
{
    for (int end = 0; end < 2; end++) {
        double value = end ? -extremes->outermost[end] : extremes->outermost[end];
        double gap = extremes->next[end] - extremes->outermost[end];
        double spread = -extremes->outermost[!end] - extremes->next[end];
        if (extremes->count[end] >= repeats && isfinite(gap) && gap > spread / 4 &&
            is_customary((value - offset) / scale))
            return value;
    }
    return NAN;
}
