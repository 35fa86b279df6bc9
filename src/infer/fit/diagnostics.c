#include "infer/fit/diagnostics.h"

#include <math.h>

enum { FEWEST_FRAMES = 4, MOST_PAIRS = 20000 };

/* Each limit is raised by about five standard errors of its estimate. */
#define CORRELATED 0.15 /* makes the standard errors about 2% too small */
#define HEAVY_TAILED 3.6

/* Of the rounding's sd. Rounding alone brings about one difference in twenty this near to 0. */
#define TIED 0.1

/* Between neighbours along the axis that has the most. */
static double share_of_ties(const Data *data, const Field *field)
{
    const Grid *grid = field->grid;
    double most = 0;
    for (int axis = 0; axis < AXES; axis++) {
        double ties = 0, pairs = 0;
        for (size_t cell = 0; cell < grid->cells; cell += 1 + 2 * (grid->cells / MOST_PAIRS)) {
            int index[AXES];
            grid_index(grid, cell, index);
            if (++index[axis] == grid->n[axis])
                continue;
            for (size_t frame = 0, next = grid_cell(grid, index); frame < field->frames; frame++) {
                double difference = fabs(field_frame(field, frame)[cell] - field_frame(field, frame)[next]);
                pairs += !isnan(difference);
                ties += difference <= TIED * data->rounding;
            }
        }
        most = fmax(most, ties / pairs);
    }
    return most;
}

static void add_pair(const Field *field, size_t a, size_t b, double trend, Diagnostics *sums)
{
    double count = 0, steps = 0, squares = 0, fourths = 0, products = 0, previous = NAN;
    for (size_t frame = 0; frame < field->frames; frame++) {
        double difference = field_frame(field, frame)[a] - field_frame(field, frame)[b] - trend;
        if (!isnan(difference)) {
            count++;
            squares += difference * difference;
            fourths += difference * difference * difference * difference;
        }
        if (!isnan(difference * previous)) {
            steps++;
            products += difference * previous;
        }
        previous = difference;
    }
    if (count < FEWEST_FRAMES || steps == 0 || !(squares > 0))
        return;
    /* For n Gaussian numbers Σx⁴/(Σx²)² has the mean 3/(n + 2). */
    sums->kurtosis += count * (count + 2) * fourths / (squares * squares);
    sums->autocorrelation += count * (products / steps) / (squares / count);
    sums->count += count;
}

/* The mean of (value - trend - centre)^power. */
static double moment(const Data *data, const double *beta, double centre, int power)
{
    double sum = 0;
    for (const Group *group = data->group; group < data->group + data->groups; group++) {
        for (size_t n = 0; n < group->count; n++) {
            double expected = data_trend(data, group->cell[n], beta) + centre;
            for (size_t replicate = 0; replicate < group->replicates; replicate++) {
                double residual = group->values[n * group->replicates + replicate] - expected;
                sum += power == 1 ? residual : residual * residual;
            }
        }
    }
    return sum / (double)data->values;
}

Diagnostics diagnostics_of(const Field *field, const Data *data, const double *beta)
{
    Diagnostics sums = {0};
    const Group *group = data->group;
    for (size_t n = 1; field && n < group->count; n += 1 + group->count / MOST_PAIRS) {
        size_t a = group->cell[n - 1], b = group->cell[n];
        add_pair(field, a, b, data_trend(data, a, beta) - data_trend(data, b, beta), &sums);
    }
    double mean = moment(data, beta, 0, 1);
    Diagnostics result = {sums.autocorrelation / sums.count,
                          sums.kurtosis / sums.count,
                          sums.count,
                          mean,
                          sqrt(moment(data, beta, mean, 2)),
                          data->rounding,
                          .ties = field ? share_of_ties(data, field) : 0};
    result.correlated = fabs(result.autocorrelation) > CORRELATED + 4 / sqrt(sums.count);
    result.heavy_tailed = result.kurtosis > HEAVY_TAILED + 25 / sqrt(sums.count);
    return result;
}
