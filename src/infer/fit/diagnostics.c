#include "infer/fit/diagnostics.h"

#include <math.h>

enum { FEWEST_FRAMES = 4, MOST_PAIRS = 20000 };

/* Each limit is raised by about five standard errors of its estimate. */
#define CORRELATED 0.15 /* makes the frames worth about 4% fewer independent ones */
#define HEAVY_TAILED 3.6

/* Standard errors of a correlation, which is about 3 once neighbouring differences' dependence is counted. */
#define BEYOND_CHANCE 4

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

/* Sums over a value x and the value x' of the frame before, pooled over many series. */
typedef struct {
    double products, squared_products, squares; /* of x x', (x x')² and (x² + x'²)/2 */
} Lagged;

static void add_step(Lagged *sums, double now, double before)
{
    double product = now * before;
    if (isnan(product))
        return;
    sums->products += product;
    sums->squared_products += product * product;
    sums->squares += (now * now + before * before) / 2;
}

/* The correlation of consecutive frames, or 0 if chance explains it. Differences between cells are the
 * sharper test, but broad patterns often last longer than they do, so the larger correlation counts. */
static double frame_correlation(const Field *field, const Data *data, const double *beta)
{
    Lagged values = {0}, differences = {0};
    const Group *group = data->group;
    for (const Group *other = group; other < data->group + data->groups; other++)
        group = other->count > group->count ? other : group;
    for (size_t n = 1; n < group->count; n += 1 + group->count / MOST_PAIRS) {
        size_t a = group->cell[n - 1], b = group->cell[n];
        double trend_a = data_trend(data, a, beta), trend_b = data_trend(data, b, beta);
        for (size_t frame = 1; frame < field->frames; frame++) {
            const double *now = field_frame(field, frame), *before = field_frame(field, frame - 1);
            add_step(&values, now[a] - trend_a, before[a] - trend_a);
            add_step(&differences, now[a] - trend_a - (now[b] - trend_b),
                     before[a] - trend_a - (before[b] - trend_b));
        }
    }
    if (!(fabs(differences.products) > BEYOND_CHANCE * sqrt(differences.squared_products)))
        return 0;
    double fine = differences.products / differences.squares, broad = values.products / values.squares;
    return fabs(broad) > fabs(fine) ? broad : fine;
}

/* The variance of the mean of n terms with the correlations ρ^lag, over that of independent ones. */
static double inflation(double rho, size_t n)
{
    double sum = 1;
    for (size_t lag = 1; lag < n; lag++)
        sum += 2 * (1 - (double)lag / (double)n) * pow(rho, (double)lag);
    return sum;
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
    /* β's score is linear in a frame, and θ's is quadratic, so that its correlation is the square. */
    double rho = field ? frame_correlation(field, data, beta) : 0;
    result.theta_inflation = inflation(rho * rho, data->replicates);
    result.beta_inflation = inflation(fmax(0, rho), data->replicates);
    return result;
}
