/* The C side of checking a fit, which lua/plume/types/fit/checks.lua and fit_intervals.lua complete. */
#ifndef PLUME_BIND_FIT_CHECKS_H
#define PLUME_BIND_FIT_CHECKS_H

#include <lua.h>

/* Adds these to the module on top of the stack:
 *   fit_inputs(fit)      what the fit was given, as bind/data.h lists it
 *   fit_collinear(fit)   the numbers of the covariates that are collinear with those before them
 *   fit_aic(fit)         the AIC, and the effective number of parameters
 *   fit_intervals(fit, place, level)   the members of FitIntervals by name, for a place in water
 *   normal_quantile(p)   Φ⁻¹(p)
 *   leave_out(fit, by)   the scores by name, `count`, `outliers` and `outlier_count`; and `predicted`, `sd`
 * and `residuals` in the shape of the data */
void bind_fit_checks(lua_State *L);

#endif
