/* The stretching functions C(s) of ROMS, for files that give only their parameters. */
#ifndef PLUME_IO_FORECAST_DEPTHS_STRETCHING_H
#define PLUME_IO_FORECAST_DEPTHS_STRETCHING_H

/* `kind` is Vstretching, 1 to 5; the first is also that of CF's ocean_s_coordinate. NaN for any other. */
double stretching_at(double s, double kind, double theta_s, double theta_b);

#endif
