/* The normal distribution, and how a normal prediction is scored. */
#ifndef PLUME_INFER_BELIEF_NORMAL_H
#define PLUME_INFER_BELIEF_NORMAL_H

#include <stdbool.h>

/* Φ */
double normal_cdf(double z);

/* Φ⁻¹, for a probability between 0 and 1. */
double normal_quantile(double probability);

/* Owen's T(h, a) for 0 <= a <= 1, to an absolute error of about 1e-15. */
double owens_t(double h, double a);

/* The water on one side of a value. A NaN value stands for no threshold. */
typedef struct {
    double value;
    bool above;
} Threshold;

/* The z for which Φ(z) is the chance of being on that side. It is infinite where the variance is 0. */
double threshold_z(Threshold threshold, double mean, double variance);

enum { RMSE, CRPS, COVERAGE, SCORES };

/* Sums over predictions. Start from {0}. */
typedef struct {
    double weight, sum[SCORES];
} Tally;

void tally_add(Tally *tally, double weight, double error, double variance);
double tally_score(const Tally *tally, int score);

#endif
