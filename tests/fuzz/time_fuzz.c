/* Times, and the other text that one cell of a table may hold. */
#include <math.h>

#include "fuzz.h"
#include "io/table/number.h"
#include "io/time_text.h"

static void try_time(const char *text, DateOrder order)
{
    double seconds, again;
    char written[TIME_TEXT_SIZE];
    if (time_from_text(text, &order, &seconds) != TIME_READ)
        return;
    REQUIRE(isfinite(seconds));
    if (strchr(time_to_iso(seconds, written), 'T'))
        REQUIRE(time_from_iso(written, &again) && fabs(again - seconds) < 6e-4);
}

/* Where the C library reads the whole text as a decimal number, we read the same one. */
static void try_number(const char *text)
{
    Number number;
    bool read = number_from_text(text, &number);
    REQUIRE(!read || isfinite(number.value));
    char *end;
    double expected = strtod(text, &end);
    if (*text && !*end && isfinite(expected) && strspn(text, "0123456789+-.eE") == strlen(text) &&
        strlen(text) < 60)
        REQUIRE(read && number.value == expected);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    double number;
    for (DateOrder order = ORDER_UNKNOWN; order <= YEAR_FIRST; order++)
        try_time(text, order);
    if (time_of_day_from_text(text, &number))
        REQUIRE(fabs(number) < 2 * 86400);
    if (degrees_from_text(text, "NS", &number))
        REQUIRE(isfinite(number));
    try_number(text);
    free(text);
    return 0;
}
