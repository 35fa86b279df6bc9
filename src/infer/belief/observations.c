#include "infer/belief/observations.h"

#include <string.h>

#include "core/sort.h"

/* Values without noise that agree to this share of their size are the same value. */
#define AGREEMENT 1e-7

/* A smaller noise is none, so that the inverses of variances can be summed. */
#define NEGLIGIBLE_NOISE 1e-100

Points observations_points(Context *ctx, Observations list, Arena *arena)
{
    Point *points = TAKE(ctx, arena, Point, list.count);
    for (size_t n = 0; points && n < list.count; n++)
        points[n] = list.at[n].at;
    return (Points){list.count, points};
}

Status observations_join(Context *ctx, Observations first, Observations second, Arena *arena,
                         Observations *both)
{
    size_t count = first.count + second.count;
    Observation *list = TAKE(ctx, arena, Observation, count);
    for (size_t n = 0; list && n < count; n++)
        list[n] = n < first.count ? first.at[n] : second.at[n - first.count];
    *both = (Observations){count, list};
    return arena->status;
}

static int compare_keys(const double *first, const double *second, size_t count)
{
    int order = 0;
    for (size_t n = 0; order == 0 && n < count; n++)
        order = compare_doubles(&first[n], &second[n]);
    return order;
}

static double sorting_time(const Observation *observation)
{
    return isnan(observation->at.time) ? -INFINITY : observation->at.time;
}

static int by_time(const void *first, const void *second)
{
    double key[2][4];
    for (int n = 0; n < 2; n++) {
        const Observation *one = n ? second : first;
        memcpy(key[n], (double[]){sorting_time(one), (double)one->at.cell, one->value, one->noise},
               sizeof *key);
    }
    return compare_keys(key[0], key[1], COUNT_OF(*key));
}

void observations_sort(Observations list)
{
    qsort(list.at, list.count, sizeof *list.at, by_time);
}

static int by_identity(const void *first, const void *second)
{
    double key[2][5];
    for (int n = 0; n < 2; n++) {
        const Observation *one = *(Observation *const *)(n ? second : first);
        memcpy(key[n], (double[]){sorting_time(one), one->value, one->place[X], one->place[Y], one->place[Z]},
               sizeof *key);
    }
    return compare_keys(key[0], key[1], COUNT_OF(*key));
}

Status observations_drop_known(Context *ctx, Observations known, Observations *added)
{
    Observation **sorted = NEW(ctx, Observation *, known.count);
    if (!sorted)
        return NO_MEMORY;
    for (size_t n = 0; n < known.count; n++)
        sorted[n] = &known.at[n];
    qsort(sorted, known.count, sizeof(Observation *), by_identity);
    size_t kept = 0;
    for (Observation *one = added->at; one < added->at + added->count; one++)
        if (!bsearch(&one, sorted, known.count, sizeof(Observation *), by_identity))
            added->at[kept++] = *one;
    added->count = kept;
    free(sorted);
    return OK;
}

/* Observations without noise. */

static int by_cell(const void *first, const void *second)
{
    double key[2][3];
    for (int n = 0; n < 2; n++) {
        const Observation *one = *(Observation *const *)(n ? second : first);
        memcpy(key[n], (double[]){(double)one->at.cell, sorting_time(one), (double)(uintptr_t)one},
               sizeof *key);
    }
    return compare_keys(key[0], key[1], COUNT_OF(*key));
}

static Status require_agreement(Context *ctx, const Prior *prior, const Observation *known,
                                const Observation *again)
{
    double expected = known->value + (prior_mean(prior, &again->at) - prior_mean(prior, &known->at));
    if (fabs(again->value - expected) <= AGREEMENT * (1e-3 + fabs(expected)))
        return OK;
    int index[AXES];
    grid_index(prior->grid, known->at.cell, index);
    return fail(
        ctx, BAD_INPUT,
        "cell i = %d, j = %d, k = %d is observed as both %.8g and %.8g, which cannot be without noise; "
        "give a noise above 0",
        index[X] + 1, index[Y] + 1, index[Z] + 1, expected, again->value);
}

/* Marks each repeat with a NaN noise. A NaN value is one that is still to be measured, and agrees with all.
 */
static Status mark_repeats(Context *ctx, const Kernel *kernel, Observations list, Observation **exact)
{
    size_t count = 0;
    for (size_t n = 0; n < list.count; n++)
        if (list.at[n].noise == 0)
            exact[count++] = &list.at[n];
    qsort(exact, count, sizeof(Observation *), by_cell);
    for (size_t n = 1; n < count; n++) {
        Observation *known = exact[n - 1], *again = exact[n];
        if (known->at.cell != again->at.cell || kernel_lag(kernel, known->at.time, again->at.time) > 0)
            continue;
        if (!isnan(known->value + again->value))
            TRY(require_agreement(ctx, kernel->prior, known, again));
        exact[n] = known < again ? known : again;
        (known < again ? again : known)->noise = NAN;
    }
    return OK;
}

Status observations_usable(Context *ctx, const Kernel *kernel, Observations all, Arena *arena,
                           Observations *usable)
{
    Observations sound = {0, TAKE(ctx, arena, Observation, all.count)};
    Observation **exact = sound.at ? NEW(ctx, Observation *, all.count) : NULL;
    if (!exact)
        return NO_MEMORY;
    for (const Observation *one = all.at; one < all.at + all.count; one++) {
        if (one->verdict == SOUND) {
            sound.at[sound.count] = *one;
            sound.at[sound.count++].noise = one->noise < NEGLIGIBLE_NOISE ? 0 : one->noise;
        }
    }
    Status status = mark_repeats(ctx, kernel, sound, exact);
    free(exact);
    *usable = (Observations){0, sound.at};
    for (size_t n = 0; n < sound.count; n++)
        if (!isnan(sound.at[n].noise))
            usable->at[usable->count++] = sound.at[n];
    return status;
}

/* Gross errors. */

Sample observation_sample(const Observation *observation)
{
    Sample sample = sample_unknown();
    memcpy(sample.point, observation->place, sizeof sample.point);
    sample.time = observation->at.time;
    sample.value = observation->value;
    return sample;
}

static Status judge_together(Context *ctx, const Kernel *kernel, Observations list)
{
    Arena scratch = {0};
    size_t count = 0;
    Sample *samples = TAKE(ctx, &scratch, Sample, list.count);
    Verdict *verdicts = TAKE(ctx, &scratch, Verdict, list.count);
    Status status = scratch.status;
    for (size_t n = 0; status == OK && n < list.count; n++)
        if (!list.at[n].verdict_is_final)
            samples[count++] = observation_sample(&list.at[n]);
    if (status == OK)
        status = samples_screen(ctx, samples, count, verdicts);
    for (Observation *one = list.at; status == OK && one < list.at + list.count; one++) {
        if (one->verdict_is_final)
            continue;
        one->verdict = *verdicts++;
        if (one->verdict == WILD_TIME && (one->time_is_sound || !kernel_moves(kernel)))
            one->verdict = SOUND;
    }
    arena_free(&scratch);
    return status;
}

Status observations_judge(Context *ctx, const Kernel *kernel, Observations all, size_t first_new,
                          bool screened)
{
    for (size_t n = 0; n < all.count; n++)
        all.at[n].verdict = all.at[n].verdict_is_final ? all.at[n].verdict : SOUND;
    if (!screened)
        return OK;
    TRY(judge_together(ctx, kernel, (Observations){all.count - first_new, all.at + first_new}));
    for (size_t n = first_new; n < all.count; n++)
        all.at[n].time_is_sound = all.at[n].verdict != WILD_TIME;
    return first_new > 0 ? judge_together(ctx, kernel, all) : OK;
}
