/* The parametric vertical coordinates of the ocean, from appendix D of the CF conventions. */
#ifndef PLUME_IO_FORECAST_DEPTHS_FORMULA_H
#define PLUME_IO_FORECAST_DEPTHS_FORMULA_H

#include "io/forecast/depths/terms.h"

typedef enum { NO_FORMULA, SIGMA, S_COORDINATE, S_G1, S_G2, SIGMA_OVER_Z, DOUBLE_SIGMA } FormulaKind;

/* Its arrays are by the file's index, and belong to the search's arena. */
typedef struct {
    FormulaKind kind;
    double *s;              /* or sigma; NaN for a layer at a fixed depth */
    double *stretching;     /* C */
    double *fixed;          /* the depths that zlev gives */
    double critical;        /* depth_c, which ROMS calls hc */
    Source local_critical;  /* the same where it differs from column to column, as in MARS3D */
    double z1, z2, a, href; /* of double sigma */
} Formula;

/* Whether the coordinate's attributes say that it has one of these formulas. It may be NULL. */
bool formula_is_stated(const NetcdfVariable *coordinate);

/* Finds the kind, which may be NO_FORMULA, and reads the terms but for the bed and the surface. */
Status formula_find(const Search *search, const Request *request, Formula *formula);

/* The depth of the file's layer k below a surface at the height eta, over a bed at the depth h. */
double formula_depth(const Formula *formula, size_t k, double h, double eta, double hc);

#endif
