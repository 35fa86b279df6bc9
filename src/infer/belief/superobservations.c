#include "infer/belief/superobservations.h"

#include "core/sort.h"

/* The first boxes are one cell wide, and last so much of the memory that the water keeps 99% of its variance.
 */
#define FIRST_SPAN 0.005

/* Boxes grow by this factor in width, and by its square in time, until there are few enough. */
#define GROWTH 1.1

/* The spread within a box that is not noise is that of the water. About this share of its variance lies
 * between the box's mean and its most central member, where the mean is put. */
#define MISPLACED_SHARE 0.25

typedef struct {
    double box[4];
    size_t index;
} Member;

static int compare_boxes(const Member *a, const Member *b)
{
    int order = 0;
    for (size_t n = 0; order == 0 && n < COUNT_OF(a->box); n++)
        order = compare_doubles(&a->box[n], &b->box[n]);
    return order;
}

static int compare_members(const void *first, const void *second)
{
    const Member *a = first, *b = second;
    int order = compare_boxes(a, b);
    return order ? order : (a->index > b->index) - (a->index < b->index);
}

/* Sorts the members into boxes so many cells wide, and counts the boxes. */
static size_t fill_boxes(const Kernel *kernel, Observations list, double width, Member *members)
{
    const Grid *grid = kernel->prior->grid;
    bool one_column = width > fmax(grid->n[X], grid->n[Y]);
    for (size_t n = 0; n < list.count; n++) {
        int index[AXES];
        grid_index(grid, list.at[n].at.cell, index);
        double lag = kernel_lag(kernel, list.at[n].at.time, list.at[list.count - 1].at.time);
        members[n] = (Member){{floor(index[X] / width), floor(index[Y] / width),
                               one_column ? floor(index[Z] / width) : index[Z],
                               floor(lag / (FIRST_SPAN * width * width))},
                              n};
    }
    qsort(members, list.count, sizeof *members, compare_members);
    size_t boxes = 1;
    for (size_t n = 1; n < list.count; n++)
        boxes += compare_boxes(&members[n - 1], &members[n]) != 0;
    return boxes;
}

static const Observation *most_central(Observations list, const Member *members, size_t count)
{
    double x = 0, y = 0, least = INFINITY;
    for (size_t n = 0; n < count; n++) {
        x += list.at[members[n].index].at.x / (double)count;
        y += list.at[members[n].index].at.y / (double)count;
    }
    const Observation *central = &list.at[members->index];
    for (size_t n = 0; n < count; n++) {
        const Observation *one =
            &list.at[members[(n + count / 2) % count].index]; /* of equals, one amid in time */
        double distance = hypot(one->at.x - x, one->at.y - y);
        central = distance < least ? one : central;
        least = fmin(least, distance);
    }
    return central;
}

/* The differences from the prior's mean are averaged, each weighted by its precision. */
static Observation average(const Prior *prior, Observations list, const Member *members, size_t count)
{
    Observation result = *most_central(list, members, count);
    if (prior_is_of_survey(prior)) /* whose samples keep their places, where an average would be too smooth */
        return result;
    double least_noise = INFINITY, weights = 0, mean = 0, squares = 0;
    bool one_cell = true;
    for (size_t n = 0; n < count; n++)
        least_noise = fmin(least_noise, list.at[members[n].index].noise);
    for (size_t n = 0; n < count; n++) {
        const Observation *one = &list.at[members[n].index];
        double weight = one->noise > least_noise ? pow(least_noise / one->noise, 2) : 1;
        double step = one->value - prior_mean(prior, &one->at) - mean;
        weights += weight;
        mean += weight > 0 ? step * weight / weights : 0;
        squares += weight > 0 ? weight * step * step * (1 - weight / weights) : 0;
        one_cell = one_cell && one->at.cell == result.at.cell;
    }
    double noise = least_noise * least_noise / weights,
           spread = squares / weights - ((double)count - 1) * noise;
    result.value = prior_mean(prior, &result.at) + mean;
    result.noise = sqrt(noise + (!one_cell && spread > 0 ? MISPLACED_SHARE * spread : 0));
    return result;
}

Status superobservations(Context *ctx, const Kernel *kernel, Observations list, Arena *arena,
                         Observations *result)
{
    observations_sort(list);
    *result = list;
    if (list.count <= MOST_OBSERVATIONS)
        return OK;
    Observations merged = {0, TAKE(ctx, arena, Observation, MOST_OBSERVATIONS)};
    Member *members = merged.at ? NEW(ctx, Member, list.count) : NULL;
    Status status = members ? OK : NO_MEMORY;
    for (double width = 1; status == OK && fill_boxes(kernel, list, width, members) > MOST_OBSERVATIONS;) {
        width *= GROWTH;
        status = check_interrupt(ctx);
    }
    for (size_t first = 0, end = 1; status == OK && first < list.count; first = end++) {
        while (end < list.count && compare_boxes(&members[first], &members[end]) == 0)
            end++;
        merged.at[merged.count++] = average(kernel->prior, list, members + first, end - first);
    }
    free(members);
    if (status == OK)
        observations_sort(*result = merged);
    return status;
}
