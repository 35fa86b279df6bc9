/* The size of a change in H as the likelihood sees it: relative to H itself. */
#ifndef PLUME_SPDE_METRIC_H
#define PLUME_SPDE_METRIC_H

#include "spde/form.h"

/* About what one observation tells of the relative error in H. */
#define INFORMATION_PER_VALUE 0.2

/* From the entries of a change E to residuals, whose squares add up to weight x |W E W|². W whitens the
 * target. */
typedef double Metric[SYMMETRIC_ENTRIES][SYMMETRIC_ENTRIES];

void relative_metric(const Grid *grid, const double *target, double weight, Metric metric);

#endif
