#include "io/stored/field.h"

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "io/stored/grid.h"
#include "io/stored/mapping.h"

/* value = offset + step * stored, for an integer type. */
typedef struct {
    const Field *field;
    nc_type type;
    double step, offset, fill;
} Packing;

static Status choose_packing(Context *ctx, const Field *field, Storage storage, Packing *packing)
{
    *packing = (Packing){.field = field, .type = NC_DOUBLE, .fill = NAN};
    if (!storage.compact && storage.precision == 0)
        return OK;
    double least = NAN, most = NAN, step = storage.precision;
    for (size_t n = 0; n < field->frames * field->grid->cells; n++) {
        least = fmin(least, field->values[n]);
        most = fmax(most, field->values[n]);
    }
    if (step == 0) {
        packing->type = fmax(-least, most) > FLT_MAX ? NC_DOUBLE : NC_FLOAT;
        return OK;
    }
    double reach = isnan(least) ? 0 : (most - least) / 2 / step + 2;
    packing->step = step;
    packing->offset = isnan(least) ? 0 : step * round((least + most) / 2 / step);
    packing->type = reach < INT16_MAX ? NC_SHORT : NC_INT;
    packing->fill = reach < INT16_MAX ? INT16_MIN : INT32_MIN;
    if (reach < INT32_MAX && isfinite(packing->offset))
        return OK;
    return fail(ctx, BAD_INPUT, "a precision of %g is too fine for values from %g to %g; leave it out", step,
                least, most);
}

/* The field's name, as far as netCDF and the file's other variables allow. */
static void choose_name(const Field *field, char name[static LABEL_SIZE + 16])
{
    bool begins_well = isalpha((unsigned char)*field->name);
    snprintf(name, LABEL_SIZE + 16, "%s%s",
             begins_well    ? ""
             : *field->name ? "value_"
                            : "value",
             field->name);
    for (char *letter = name; *letter; letter++)
        if (!isalnum((unsigned char)*letter))
            *letter = '_';
    if (grid_file_uses(name) || strcmp(name, "time") == 0 || strcmp(name, "frame") == 0)
        text_append(name, LABEL_SIZE + 16, "_value");
}

static int write_frame_axis(NetcdfOutput *output, const Field *field)
{
    int dimension = netcdf_add_dimension(output, field->times ? "time" : "frame", field->frames);
    if (!field->times)
        return dimension;
    int time = netcdf_add_variable(output, "time", NC_DOUBLE, 1, &dimension);
    netcdf_set_text(output, time, "standard_name", "time");
    netcdf_set_text(output, time, "units", "seconds since 1970-01-01 00:00:00");
    netcdf_set_text(output, time, "calendar", "proleptic_gregorian");
    netcdf_set_text(output, time, "axis", "T");
    netcdf_put(output, time, field->times);
    return dimension;
}

static int define_values(NetcdfOutput *output, const Packing *packing, int rank, const int *dimensions)
{
    const Field *field = packing->field;
    char name[LABEL_SIZE + 16];
    choose_name(field, name);
    int variable = netcdf_add_variable(output, name, packing->type, rank, dimensions);
    netcdf_set_number(output, variable, "_FillValue", packing->type, packing->fill);
    netcdf_set_text(output, variable, "long_name", field->name);
    netcdf_set_text(output, variable, "units", field->units);
    /* With the mask among its coordinates, the field is the one raster that GDAL sees, and opens at once. */
    const Grid *grid = field->grid;
    netcdf_set_text(output, variable, "coordinates", grid->crs ? "lat lon wet" : grid->lat ? "lat lon" : "");
    netcdf_set_text(output, variable, "grid_mapping", grid->crs ? MAPPING_VARIABLE : "");
    if (field->rounding.step > 0) {
        netcdf_set_number(output, variable, RESOLUTION_KEY, NC_DOUBLE, field->rounding.step);
        netcdf_set_number(output, variable, ROUNDING_SD_KEY, NC_DOUBLE, field->rounding.sd);
    }
    if (packing->step > 0) {
        netcdf_set_number(output, variable, "scale_factor", NC_DOUBLE, packing->step);
        netcdf_set_number(output, variable, "add_offset", NC_DOUBLE, packing->offset);
    }
    return variable;
}

static Status put_values(Context *ctx, NetcdfOutput *output, const Packing *packing, int variable,
                         bool framed)
{
    const Field *field = packing->field;
    const Grid *grid = field->grid;
    double *stored = NEW(ctx, double, grid->cells);
    Status status = stored ? OK : NO_MEMORY;
    for (size_t frame = 0; frame < field->frames && status == OK && !output->error; frame++) {
        const double *values = field_frame(field, frame);
        for (size_t cell = 0; cell < grid->cells; cell++) {
            double value =
                packing->step > 0 ? round((values[cell] - packing->offset) / packing->step) : values[cell];
            stored[cell] = isfinite(value) ? value : packing->fill;
        }
        status =
            grid_file_put_cells(ctx, output, variable, grid, framed ? (ptrdiff_t)frame : NO_FRAME, stored);
        if (status == OK)
            status = report(
                ctx,
                (Progress){.task = "Field:write", .done = (double)frame + 1, .total = (double)field->frames});
    }
    free(stored);
    return status;
}

typedef struct {
    const char *title;
    size_t count;
    Packing *packings;
} FieldFile;

static void name_ancillaries(NetcdfOutput *output, const FieldFile *file, int variable)
{
    char names[8 * LABEL_SIZE] = "", name[LABEL_SIZE + 16];
    for (size_t n = 1; n < file->count; n++) {
        choose_name(file->packings[n].field, name);
        text_append(names, sizeof names, "%s%s", n > 1 ? " " : "", name);
    }
    netcdf_set_text(output, variable, "ancillary_variables", names);
}

static Status write_fields(Context *ctx, NetcdfOutput *output, const void *content)
{
    const FieldFile *file = content;
    const Field *first = file->packings[0].field;
    int axes[AXES];
    netcdf_set_text(output, NC_GLOBAL, "Conventions", "CF-1.8");
    netcdf_set_text(output, NC_GLOBAL, "title", file->title);
    netcdf_set_text(output, NC_GLOBAL, "source", "Plume " PLUME_VERSION);
    netcdf_set_number(output, NC_GLOBAL, FIELD_FORMAT_KEY, NC_INT, FIELD_FORMAT);
    bool framed = first->times || first->frames > 1;
    int frames = framed ? write_frame_axis(output, first) : -1;
    TRY(grid_file_write(ctx, output, first->grid, axes));
    int dimensions[] = {frames, axes[Z], axes[Y], axes[X]};
    for (size_t n = 0; n < file->count; n++) {
        int variable = define_values(output, &file->packings[n], 3 + framed, dimensions + !framed);
        if (n == 0)
            name_ancillaries(output, file, variable);
        TRY(put_values(ctx, output, &file->packings[n], variable, framed));
    }
    return OK;
}

Status fields_write(Context *ctx, const char *path, const Field *const *fields, size_t count, Storage storage)
{
    FieldFile file = {storage.title ? storage.title : "", count, NEW(ctx, Packing, count)};
    Status status = file.packings ? OK : NO_MEMORY;
    for (size_t n = 0; n < count && status == OK; n++)
        status = choose_packing(ctx, fields[n], storage, &file.packings[n]);
    if (status == OK)
        status = netcdf_write_file(ctx, path, storage.compact || storage.precision > 0, write_fields, &file);
    free(file.packings);
    return status;
}

Status field_write(Context *ctx, const char *path, const Field *field, Storage storage)
{
    return fields_write(ctx, path, &field, 1, storage);
}
