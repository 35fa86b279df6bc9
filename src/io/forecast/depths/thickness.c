#include "io/forecast/depths/thickness.h"

#include <math.h>

#include "io/forecast/roles.h"
#include "io/units.h"

/* Metres. Layers that hold no water keep a thickness of up to a millimetre, and values that mean nothing. */
#define VANISHED 2e-3

/* HYCOM gives thicknesses as pressures, with so many pascals to the metre. */
#define PASCALS_PER_METRE 9806.0

/* The share by which a step between z-levels may differ from the nominal one: NEMO's levels are not quite at
 * the centres of their cells, and the tide stretches them a little. */
#define LEVEL_TOLERANCE 0.1

/* Frames in which that is checked, so that one at slack water does not decide it. */
enum { FRAMES_CHECKED = 4 };

/* NaN if the units are those of no thickness. */
static double metres_in_unit(const NetcdfVariable *variable)
{
    const char *units = netcdf_text(variable, "units");
    return !*units ? 1 : matches(units, "pa pascal*") ? 1 / PASCALS_PER_METRE : units_in_metres(units);
}

/* NEMO's grid file has the thicknesses of every kind of point on the same dimensions. */
static bool is_thickness(const Layout *layout, const NetcdfVariable *variable)
{
    const char *z = layout_name(layout, Z), *name = variable->name;
    if (matches(name, "e3[tuvwf]*"))
        return matches(name, matches(z, "depthu")   ? "e3u e3u_[0n]"
                             : matches(z, "depthv") ? "e3v e3v_[0n]"
                                                    : "e3t e3t_[0n]");
    return matches(name, "thkcello thknss layer_thickness h hn hnt hmean dzt dht") ||
           matches(netcdf_text(variable, "standard_name"), "cell_thickness *layer_thickness") ||
           matches(netcdf_text(variable, "long_name"), "layer?thickness cell?thickness");
}

static bool open_thickness(const Layout *layout, const NetcdfVariable *variable, Source *source)
{
    if (!source_open(source, layout, variable, AS_COORDINATE) || !source->length[Z] ||
        source->shift[X] != 0 || source->shift[Y] != 0 || !(source->length[X] || source->length[Y]) ||
        isnan(metres_in_unit(variable)))
        return false;
    source_multiply(source, metres_in_unit(variable));
    return true;
}

/* One that changes in time comes before a grid file's. */
static Status find_source(const Search *search, const Request *request, Source *found)
{
    const Layout *layout = search->layout;
    const NetcdfFile *file = layout->variable->file;
    if (request->thickness && *request->thickness &&
        !open_thickness(layout, netcdf_find(file, request->thickness), found))
        return fail(search->ctx, BAD_INPUT,
                    "thickness: no variable \"%s\" has lengths on the dimensions of %s", request->thickness,
                    layout->variable->path);
    bool at_faces = search->at_faces || matches(layout_name(layout, Z), "depthw");
    for (size_t n = 0; n < file->count && !request->thickness && !at_faces; n++) {
        Source source;
        if (is_thickness(layout, &file->variables[n]) &&
            open_thickness(layout, &file->variables[n], &source) &&
            (!found->variable || (source.length[TIME] && !found->length[TIME])))
            *found = source;
    }
    return OK;
}

static Status order_by_nominal_depth(const Search *search, const Request *request, Thickness *thickness)
{
    const double *values = netcdf_read_all(search->ctx, search->coordinate, AS_COORDINATE, search->arena);
    if (!values)
        return search->ctx->status;
    int downward = request->downward ? request->downward : values[0] + values[search->count - 1] < 0 ? -1 : 1;
    TRY(axis_of_coordinate(search->ctx, search->arena, search->coordinate,
                           downward * term_unit(search->coordinate), &thickness->layers));
    const double *centres = thickness->layers.centres;
    if (centres[0] > 1.001 * (centres[1] - centres[0]))
        return fail(search->ctx, BAD_FILE,
                    "the file lacks the upper layers, so %s cannot give depths; thickness = false takes the "
                    "nominal ones of %s",
                    thickness->source.variable->path, search->coordinate->path);
    return OK;
}

/* Numbered layers run from the top down, except that GETM's run from the bed up. Densities rise downward,
 * though MOM6 calls them positive up. */
static Status order_by_number(const Search *search, const Request *request, Thickness *thickness)
{
    const char *positive = netcdf_text(search->coordinate, "positive"), *z = layout_name(search->layout, Z);
    bool getm = matches(thickness->source.variable->name, "h hn hnt hmean") && matches(z, "level z");
    if (matches(netcdf_text(search->coordinate, "units"), "kg*"))
        positive = "down";
    bool stated = request->downward || matches(positive, "up down");
    bool upward = request->downward ? request->downward < 0 : stated ? matches(positive, "up") : getm;
    if (!stated && !getm && !matches(z, "layer zl depth*"))
        warning(search->ctx,
                "%s is taken to count from the surface down; if it counts from the bed, give "
                "positive = \"up\"",
                z);
    if (search->coordinate && netcdf_size(search->coordinate) == search->count)
        return axis_of_coordinate(search->ctx, search->arena, search->coordinate, upward ? -1 : 1,
                                  &thickness->layers);
    TRY(axis_of_indices(search->ctx, search->arena, search->count, &thickness->layers));
    for (size_t k = 0; upward && k < search->count; k++)
        thickness->layers.index[k] = search->count - 1 - k;
    return OK;
}

/* A partial cell at the bed changes the steps to its centre and from it, so a third must differ, or all. */
static bool column_is_level(const Axis *layers, const double *column)
{
    size_t steps = 0, differing = 0;
    for (size_t k = 0; k < layers->count && column[k] > VANISHED; k++, steps++) {
        double step = (column[k] + (k ? column[k - 1] : 0)) / 2;
        double nominal = layers->centres[k] - (k ? layers->centres[k - 1] : 0);
        differing += nominal > 0 && fabs(step - nominal) > LEVEL_TOLERANCE * nominal;
    }
    return differing < 2 || (differing == 2 && steps > 2);
}

static Status check_levels(const Search *search, const Box *columns, Thickness *thickness, bool *level)
{
    Box box = {.axis = {columns->axis[X], columns->axis[Y], thickness->layers}};
    size_t cells = box_cells(&box), frames = thickness->source.length[TIME];
    double *values = TAKE(search->ctx, search->arena, double, cells);
    TRY(search->arena->status);
    *level = true;
    do {
        TRY(source_read(search->ctx, &thickness->source, &box, values));
        for (size_t first = 0; first < cells; first += search->count)
            *level &= column_is_level(&thickness->layers, values + first);
        box.frame += frames / FRAMES_CHECKED + 1;
    } while (*level && box.frame < frames);
    return OK;
}

Status thickness_find(const Search *search, const Request *request, const Box *box, Thickness *thickness)
{
    *thickness = (Thickness){.nominal = !isnan(units_in_metres(netcdf_text(search->coordinate, "units")))};
    if (search->count > 1)
        TRY(find_source(search, request, &thickness->source));
    if (!thickness->source.variable)
        return OK;
    if (!thickness->nominal)
        return order_by_number(search, request, thickness);
    TRY(order_by_nominal_depth(search, request, thickness));
    bool level = false;
    if (thickness->source.variable && !request->depths.values && !request->thickness)
        TRY(check_levels(search, box, thickness, &level));
    if (level)
        thickness->source = (Source){0};
    return OK;
}

double thickness_to_depths(const Thickness *thickness, const double *values, double *column)
{
    const Axis *layers = &thickness->layers;
    size_t end = layers->count, first = 0;
    while (values && end > 0 && isnan(values[end - 1]))
        end--;
    while (first < layers->count && isnan(column[first]))
        first++;
    if (first == layers->count || end == 0) {
        for (size_t k = 0; k < layers->count; k++)
            column[k] = NAN;
        return NAN;
    }
    /* Under an ice shelf the upper layers are missing, and keep their nominal depths. */
    double edge = first > 0 && thickness->nominal ? layers->edges[first] : 0;
    for (size_t k = 0; k < layers->count; k++) {
        double width = k < end && column[k] > 0 ? column[k] : 0;
        column[k] = width > VANISHED                  ? edge + width / 2
                    : k < first && thickness->nominal ? layers->centres[k]
                                                      : NAN;
        edge += width;
    }
    return edge;
}
