/* The terms of a vertical coordinate's formula. `term` is its key in formula_terms, and `usual` the names,
 * separated by spaces, that it has in files without them. */
#ifndef PLUME_IO_FORECAST_DEPTHS_TERMS_H
#define PLUME_IO_FORECAST_DEPTHS_TERMS_H

#include "io/forecast/source.h"

/* What the search for a formula's terms needs. */
typedef struct {
    Context *ctx;
    Arena *arena;
    const Layout *layout;
    const NetcdfVariable *coordinate; /* may be NULL */
    size_t count;                     /* of layers */
    bool at_faces;                    /* ROMS's w-points */
    bool has_bed;
} Search;

/* Whether the coordinate's formula_terms have the term. The coordinate may be NULL. */
bool term_is_listed(const NetcdfVariable *coordinate, const char *term);

/* Whether there are formula_terms that leave it out, which by CF makes it 0. */
bool term_is_omitted(const Search *search, const char *term);

/* The variable that formula_terms gives for a term, in any letter case, else the first with one of the usual
 * names. */
const NetcdfVariable *term_find(const Search *search, const char *term, const char *usual);

/* `count` numbers from a variable or, as in CROCO, a global attribute; NULL if there are none. */
Status term_read(const Search *search, const char *term, const char *usual, size_t count, double **values);

/* NaN if the file lacks it. */
Status term_read_scalar(const Search *search, const char *term, const char *usual, double *value);

/* The metres in its unit; 1 if that is no length. */
double term_unit(const NetcdfVariable *variable);

/* Tries the term's variable, the usual names and the standard names, in that order. */
void term_open_plane(const Search *search, const char *term, const char *usual, const char *standard_names,
                     Source *source);

#endif
