#include "core/track/screen.h"

#include "core/text.h"
#include "core/track/wild_times.h"
#include "core/track/wild_values.h"

/* As many runs of rows as can be read at a glance. */
enum { NAMED_RUNS = 10 };

static bool outside(const double fences[2], double number)
{
    return number <= fences[0] || number >= fences[1];
}

Status samples_screen(Context *ctx, const Sample *samples, size_t count, Verdict *verdicts)
{
    double values[2], times[2];
    TRY(find_wild_values(ctx, samples, count, values));
    TRY(find_wild_times(ctx, samples, count, times));
    for (size_t row = 0; row < count; row++)
        verdicts[row] = outside(values, samples[row].value) ? WILD_VALUE
                        : outside(times, samples[row].time) ? WILD_TIME
                                                            : SOUND;
    return OK;
}

/* The end of the run of consecutive rows with one verdict that begins at `first`. */
static size_t run_end(const Rejected *rejected, size_t count, size_t first)
{
    size_t end = first + 1;
    while (end < count && rejected[end].row == rejected[end - 1].row + 1 &&
           rejected[end].verdict == rejected[first].verdict)
        end++;
    return end;
}

/* Appends "<fault> in rows 4, 17 to 26 and 3 more", if any row has the verdict. */
static void name_rows(char *text, size_t size, const Rejected *rejected, size_t count, Verdict verdict,
                      const char *fault)
{
    size_t unnamed = 0;
    for (size_t n = 0; n < count; n++)
        unnamed += rejected[n].verdict == verdict;
    if (unnamed == 0)
        return;
    text_append(text, size, "%s%s in row%s", *text ? ", and " : "", fault, unnamed > 1 ? "s" : "");
    for (size_t first = 0, end, runs = 0; first < count && runs < NAMED_RUNS; first = end) {
        end = run_end(rejected, count, first);
        if (rejected[first].verdict != verdict)
            continue;
        text_append(text, size, "%s %zu", runs++ ? "," : "", rejected[first].row + 1);
        if (end > first + 1)
            text_append(text, size, " to %zu", rejected[end - 1].row + 1);
        unnamed -= end - first;
    }
    if (unnamed > 0)
        text_append(text, size, " and %zu more", unnamed);
}

void rejected_warn(Context *ctx, const Rejected *rejected, size_t count, size_t total, const char *advice)
{
    if (count == 0)
        return;
    char rows[640] = "";
    name_rows(rows, sizeof rows, rejected, count, WILD_VALUE, "a value far from all others");
    name_rows(rows, sizeof rows, rejected, count, WILD_TIME, "a time far from all others");
    warning(ctx, "%zu of %zu rows %s: %s%s%s", count, total,
            count > 1 ? "are set aside as gross errors" : "is set aside as a gross error", rows,
            advice ? "; " : "", advice ? advice : "");
}
