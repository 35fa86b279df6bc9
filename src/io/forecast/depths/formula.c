#include "io/forecast/depths/formula.h"

#include <math.h>

#include "io/forecast/depths/stretching.h"
#include "io/forecast/roles.h"

/* By the standard name or, where that is none of CF's, by the terms. */
static FormulaKind stated_kind(const NetcdfVariable *coordinate)
{
    static const char *const names[] = {[SIGMA] = "ocean_sigma_coordinate ocean_sigma_coordinate_at_*",
                                        [S_COORDINATE] = "ocean_s_coordinate ocean_s_coordinate_at_*",
                                        [S_G1] = "ocean_s_coordinate_g1*",
                                        [S_G2] = "ocean_s_coordinate_g2*",
                                        [SIGMA_OVER_Z] = "ocean_sigma_z_coordinate",
                                        [DOUBLE_SIGMA] = "ocean_double_sigma_coordinate"};
    for (FormulaKind kind = SIGMA; kind <= DOUBLE_SIGMA; kind++)
        if (matches(netcdf_text(coordinate, "standard_name"), names[kind]))
            return kind;
    if (!term_is_listed(coordinate, "depth"))
        return NO_FORMULA;
    if (term_is_listed(coordinate, "s"))
        return term_is_listed(coordinate, "a") ? S_COORDINATE : NO_FORMULA;
    return term_is_listed(coordinate, "zlev")    ? SIGMA_OVER_Z
           : term_is_listed(coordinate, "href")  ? DOUBLE_SIGMA
           : term_is_listed(coordinate, "sigma") ? SIGMA
                                                 : NO_FORMULA;
}

bool formula_is_stated(const NetcdfVariable *coordinate)
{
    return stated_kind(coordinate) != NO_FORMULA;
}

/* CROCO names its newer transform. UCLA's ROMS has no other, and is known by where it keeps its terms. */
static bool implies_second_transform(const NetcdfVariable *variable)
{
    const NetcdfVariable *global = &variable->file->global;
    return matches(netcdf_text(global, "VertCoordType"), "new sm09") || find_named(variable, "sigma_r") ||
           (netcdf_attribute(global, "Cs_r") && !netcdf_attribute(global, "sc_r") &&
            !netcdf_attribute(global, "VertCoordType") && find_named(variable, "ocean_time"));
}

/* The model's own word counts before a standard name, which other programs may have added. */
static Status choose_transform(const Search *search, const Request *request, bool roms, FormulaKind *kind)
{
    double transform, stretching;
    TRY(term_read_scalar(search, "", "Vtransform", &transform));
    TRY(term_read_scalar(search, "", "Vstretching", &stretching));
    bool generic = *kind == S_G1 || *kind == S_G2;
    if (request->vtransform)
        transform = request->vtransform;
    else if (isnan(transform) && !generic && implies_second_transform(search->layout->variable))
        transform = 2;
    if (transform == 1 || transform == 2) {
        if (generic && !request->vtransform && (*kind == S_G1) != (transform == 1))
            warning(search->ctx,
                    "Vtransform is %g and is followed, though the standard name of %s says otherwise; "
                    "vtransform = %g follows the name",
                    transform, layout_name(search->layout, Z), 3 - transform);
        *kind = transform == 1 ? S_G1 : S_G2;
        return OK;
    }
    if (generic || (*kind == S_COORDINATE && !roms))
        return OK;
    if (!isnan(transform) || !isnan(stretching))
        return fail(
            search->ctx, BAD_FILE,
            "the file does not say which of ROMS's two transforms its layers follow; give vtransform = "
            "1 or 2");
    /* Before it had a second transform, ROMS called its first ocean_s_coordinate. */
    if (*kind == NO_FORMULA)
        warning(search->ctx,
                "the file has no Vtransform, so it is taken to be 1, as in old versions of ROMS; "
                "if it was cut from a newer file, give vtransform = 2");
    *kind = S_G1;
    return OK;
}

static Status choose_kind(const Search *search, const Request *request, FormulaKind *kind)
{
    const NetcdfVariable *coordinate = search->coordinate;
    const char *dimension = layout_name(search->layout, Z), *name = coordinate ? coordinate->name : dimension;
    const char *standard_name = netcdf_text(coordinate, "standard_name");
    bool roms = matches(name, "s_rho s_w sc_[rw]") || matches(dimension, "s_rho s_w");
    *kind = stated_kind(coordinate);
    bool stretched = *kind == S_COORDINATE || *kind == S_G1 || *kind == S_G2;
    /* A file that has ROMS's stretching is not plain sigma, whatever it is called. */
    if (*kind == SIGMA && roms && find_named(coordinate, "Vtransform") && find_named(coordinate, "Cs_r"))
        return choose_transform(search, request, roms, kind);
    if (stretched || (*kind == NO_FORMULA && (roms || matches(standard_name, "ocean_s_coordinate*"))))
        return choose_transform(search, request, roms, kind);
    if (*kind != NO_FORMULA)
        return OK;
    if (matches(standard_name, "*_coordinate"))
        return fail(search->ctx, BAD_FILE,
                    "%s is an %s, which is not read; interpolate the file to depths first", name,
                    standard_name);
    if (coordinate && (matches(name, "sigma* siglay siglev sig_lyr sig_intf") ||
                       matches(netcdf_text(coordinate, "units"), "sigma*")))
        *kind = SIGMA;
    return OK;
}

static Status read_parameter(const Search *search, const char *term, const char *usual, double **s)
{
    TRY(term_read(search, term, usual, search->count, s));
    if (!*s)
        *s = search->coordinate
                 ? netcdf_read_all(search->ctx, search->coordinate, AS_COORDINATE, search->arena)
                 : TAKE(search->ctx, search->arena, double, search->count);
    return *s ? OK : search->ctx->status;
}

/* SHYFEM gives each layer the sigma of its lower face. GETM gives that of the upper one, and starts with a
 * layer under the bed. */
static void centre_layers(const Search *search, double *s)
{
    const NetcdfVariable *variable = search->layout->variable;
    size_t last = search->count - 1;
    bool getm = matches(netcdf_text(search->coordinate, "long_name"), "sigma?layers") &&
                find_named(variable, "bathymetry") &&
                !matches(variable->name, "w ww nu[hm] tke diss NN SS") && last > 0 && s[0] == -1 &&
                s[last] == 0;
    if (!getm && !holds_layer_bottoms(search->coordinate))
        return;
    for (size_t k = last; k > 0; k--)
        s[k] = (s[k] + s[k - 1]) / 2;
    s[0] = getm ? -2 - s[1] : s[0] / 2;
}

/* s runs from 0 at the surface to -1 at the bed. Files also count from 0 to 1, either way, or number the
 * layers; ROMS's are then evenly spaced from the bed up. */
static Status read_s(const Search *search, Formula *formula)
{
    bool stretched = formula->kind != SIGMA && formula->kind != SIGMA_OVER_Z;
    size_t count = search->count;
    TRY(read_parameter(search, stretched ? "s" : "sigma",
                       !stretched         ? ""
                       : search->at_faces ? "sc_w"
                                          : "sc_r",
                       &formula->s));
    double *s = formula->s, least = INFINITY, most = -INFINITY;
    for (size_t k = 0; k < count; k++) {
        least = fmin(least, s[k]);
        most = fmax(most, s[k]);
    }
    bool numbered = stretched && least >= 0 && (most > 1 || most == 0) && count > 1;
    if (!numbered && !(least > -1.5 && most < 1.5) && formula->kind != SIGMA_OVER_Z)
        return fail(search->ctx, BAD_FILE,
                    "%s runs from %g to %g, which is no fraction of the depth; give the depths of the file's "
                    "layers with levels = {...}",
                    layout_name(search->layout, Z), least, most);
    bool from_bed = matches(netcdf_text(search->coordinate, "positive"), "up");
    for (size_t k = 0; k < count; k++) {
        if (numbered)
            s[k] = search->at_faces ? (double)k / (double)(count - 1) - 1
                                    : ((double)k + 0.5) / (double)count - 1;
        else if (least >= 0 && most > 0)
            s[k] = from_bed ? s[k] - 1 : -s[k];
    }
    centre_layers(search, s);
    return OK;
}

/* A constant of the formula, in metres if it is a length. It is 0 if omitted, and NaN if the file lacks it.
 */
static Status read_constant(const Search *search, const char *term, const char *usual, double *value)
{
    TRY(term_read_scalar(search, term, usual, value));
    *value = isnan(*value) && term_is_omitted(search, term)
                 ? 0
                 : *value * term_unit(term_find(search, term, usual));
    return OK;
}

static Status read_stretching(const Search *search, Formula *formula)
{
    double kind, theta_s, theta_b;
    TRY(term_read(search, "C", search->at_faces ? "Cs_w Csu_sig_w" : "Cs_r Cs_rho Csu_sig", search->count,
                  &formula->stretching));
    if (formula->stretching)
        return OK;
    formula->stretching = TAKE(search->ctx, search->arena, double, search->count);
    TRY(search->arena->status);
    TRY(term_read_scalar(search, "", "Vstretching", &kind));
    TRY(term_read_scalar(search, "a", "theta_s", &theta_s));
    TRY(term_read_scalar(search, "b", "theta_b", &theta_b));
    if (stated_kind(search->coordinate) == S_COORDINATE) {
        TRY(read_constant(search, "a", "theta_s", &theta_s));
        TRY(read_constant(search, "b", "theta_b", &theta_b));
    } else if (isnan(theta_s) && term_is_omitted(search, "C")) {
        return OK;
    }
    if (isnan(kind) && formula->kind != S_G2)
        kind = 1;
    for (size_t k = 0; k < search->count; k++) {
        formula->stretching[k] = stretching_at(formula->s[k], kind, theta_s, theta_b);
        if (isnan(formula->stretching[k]))
            return fail(
                search->ctx, BAD_FILE,
                "the depths of its layers need Cs_r, or Vstretching, theta_s and theta_b, and the file "
                "lacks them; copy them in from the model's output");
    }
    return OK;
}

/* A layer has sigma or zlev. Before CF 1.9 it could have both, and sigma then holds in the nsigma layers that
 * are nearest to the surface. zlev is a height, though some files give depths. */
static Status read_fixed_depths(const Search *search, Formula *formula)
{
    double following, sign = 1;
    size_t count = search->count;
    TRY(term_read_scalar(search, "nsigma", "", &following));
    TRY(term_read(search, "zlev", "", count, &formula->fixed));
    double *fixed = formula->fixed, unit = term_unit(term_find(search, "zlev", ""));
    if (!fixed)
        return fail(search->ctx, BAD_FILE, "the file lacks the zlev of %s's formula_terms",
                    layout_name(search->layout, Z));
    for (size_t k = 0; k < count; k++)
        sign = fixed[k] < 0 ? -1 : sign;
    bool from_bed = fmax(0, sign * fixed[0]) > fmax(0, sign * fixed[count - 1]);
    for (size_t k = 0; k < count; k++) {
        fixed[k] *= sign * unit;
        bool deep = isnan(following) ? fixed[k] > 0 : (double)(from_bed ? count - 1 - k : k) >= following;
        if (deep && !isnan(fixed[k]))
            formula->s[k] = NAN;
    }
    return OK;
}

/* Sigma runs from 0 at the surface through 1 at the depth f to 2 at the bed. CF calls the result a height,
 * but its formula gives `depth` itself at the bed, so it is a depth. */
static Status read_double_sigma(const Search *search, Formula *formula)
{
    double upper;
    TRY(read_parameter(search, "sigma", "", &formula->s));
    TRY(read_constant(search, "z1", "", &formula->z1));
    TRY(read_constant(search, "z2", "", &formula->z2));
    TRY(read_constant(search, "a", "", &formula->a));
    TRY(read_constant(search, "href", "", &formula->href));
    TRY(term_read_scalar(search, "k_c", "", &upper));
    bool sound = formula->z1 >= 0 && formula->z2 >= 0 && !isnan(formula->a + formula->href);
    double above = 0, at_or_above = 0;
    for (size_t k = 0; k < search->count; k++) {
        sound &= formula->s[k] >= 0 && formula->s[k] <= 2;
        above += formula->s[k] < 1;
        at_or_above += formula->s[k] <= 1;
    }
    /* CF does not say whether k counts from 0 or from 1. */
    if (sound && !(upper + 1 < above || upper > at_or_above))
        return OK;
    return fail(
        search->ctx, BAD_FILE,
        "%s is an ocean_double_sigma_coordinate, whose sigma must run from 0 to 1 in the first k_c layers "
        "and on to 2 at the bed, and whose z1 and z2 must be depths; interpolate the file to depths first",
        layout_name(search->layout, Z));
}

static Status read_critical_depth(const Search *search, Formula *formula)
{
    term_open_plane(search, "depth_c", "hc", "", &formula->local_critical);
    if (formula->local_critical.variable && netcdf_size(formula->local_critical.variable) > 1)
        return OK;
    formula->local_critical = (Source){0};
    TRY(read_constant(search, "depth_c", "hc", &formula->critical));
    if (isnan(formula->critical))
        return fail(
            search->ctx, BAD_FILE,
            "the layers (%s) follow the terrain, but the file lacks their critical depth (hc); copy it "
            "in from the model's output",
            layout_name(search->layout, Z));
    return OK;
}

Status formula_find(const Search *search, const Request *request, Formula *formula)
{
    *formula = (Formula){0};
    TRY(choose_kind(search, request, &formula->kind));
    if (formula->kind == NO_FORMULA)
        return OK;
    if (!search->has_bed)
        return fail(search->ctx, BAD_FILE,
                    "the layers (%s) follow the terrain, but the file lacks the depth of the bed (h); name "
                    "the model's grid file with grid_file = \"...\"",
                    layout_name(search->layout, Z));
    if (formula->kind == DOUBLE_SIGMA)
        return read_double_sigma(search, formula);
    TRY(read_s(search, formula));
    if (formula->kind == SIGMA)
        return OK;
    TRY(read_critical_depth(search, formula));
    return formula->kind == SIGMA_OVER_Z ? read_fixed_depths(search, formula)
                                         : read_stretching(search, formula);
}

static double double_sigma_depth(const Formula *formula, double sigma, double h)
{
    double gap = formula->z1 - formula->z2, f = (formula->z1 + formula->z2) / 2;
    if (gap != 0)
        f += gap / 2 * tanh(2 * formula->a / gap * (h - formula->href));
    return sigma <= 1 ? sigma * f : f + (sigma - 1) * (h - f);
}

/* Each is eta less the height z that CF defines. */
double formula_depth(const Formula *formula, size_t k, double h, double eta, double hc)
{
    double s = formula->s[k];
    switch (formula->kind) {
    case S_COORDINATE:
        return -((eta + hc) * s + (h - hc) * formula->stretching[k]);
    case S_G1:
        return -(h + eta) * (hc * s + (h - hc) * formula->stretching[k]) / h;
    case S_G2:
        return -(h + eta) * (hc * s + h * formula->stretching[k]) / (hc + h);
    case SIGMA_OVER_Z:
        return isnan(s) ? eta + formula->fixed[k] : -s * (fmin(hc, h) + eta);
    case DOUBLE_SIGMA:
        return eta + double_sigma_depth(formula, s, h);
    default:
        return -s * (h + eta);
    }
}
