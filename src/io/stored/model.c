#include "io/stored/model.h"

#include <math.h>
#include <string.h>

#include "io/stored/grid.h"

#define FORMAT_ATTRIBUTE "plume_model_format"
enum { FORMAT = 1 };

static const char *const basis_attributes[AXES] = {"basis_x", "basis_y", "basis_z"};

Status model_file_write(Context *ctx, NetcdfOutput *output, const Model *model, const Grid *grid,
                        int axes[AXES])
{
    const Family *family = &model->family;
    netcdf_set_number(output, NC_GLOBAL, FORMAT_ATTRIBUTE, NC_INT, FORMAT);
    int dimension = netcdf_add_dimension(output, "parameter", family_parameters(family));
    int theta = netcdf_add_variable(output, "theta", NC_DOUBLE, 1, &dimension);
    netcdf_set_text(output, theta, "kind", kind_names[family->kind]);
    netcdf_set_text(output, theta, "scheme", family->scheme->name);
    netcdf_set_text(output, theta, "form", family->form->name);
    for (int axis = 0; axis < AXES; axis++)
        netcdf_set_number(output, theta, basis_attributes[axis], NC_INT, family->basis[axis]);
    netcdf_set_text(output, theta, "quantity", model->name);
    netcdf_set_text(output, theta, "quantity_units", model->units);
    TRY(grid_file_write(ctx, output, grid, axes));
    netcdf_put(output, theta, model->theta);
    return OK;
}

static Status write_model(Context *ctx, NetcdfOutput *output, const void *content)
{
    const Model *model = content;
    int axes[AXES];
    netcdf_set_text(output, NC_GLOBAL, "title", "Gaussian random field model, written by Plume");
    return model_file_write(ctx, output, model, model->family.grid, axes);
}

Status model_save(Context *ctx, const Model *model, const char *path)
{
    return netcdf_write_file(ctx, path, false, write_model, model);
}

static Status read_family(Context *ctx, const NetcdfVariable *theta, Grid *grid, Family *family)
{
    int kind = 0, basis[AXES];
    while (kind_names[kind] && strcmp(kind_names[kind], netcdf_text(theta, "kind")) != 0)
        kind++;
    if (!kind_names[kind])
        return fail(ctx, BAD_FILE, "the model is of an unknown kind, \"%.40s\"", netcdf_text(theta, "kind"));
    for (int axis = 0; axis < AXES; axis++) {
        double size = netcdf_number(theta, basis_attributes[axis], 0);
        basis[axis] = size >= 1 && size <= MAX_BASIS ? (int)size : 0;
    }
    return family_init(ctx, family, grid, (Kind)kind, netcdf_text(theta, "scheme"),
                       netcdf_text(theta, "form"), basis);
}

Status model_file_read(Context *ctx, const NetcdfFile *file, void *result)
{
    double format = netcdf_number(&file->global, FORMAT_ATTRIBUTE, NAN);
    const NetcdfVariable *theta = netcdf_find(file, "theta");
    if (!(format >= 1))
        return fail(ctx, BAD_FILE,
                    "not a model that Model:save wrote; Field.read opens forecasts and fields");
    if (format > FORMAT)
        return fail(ctx, BAD_FILE, "the model has format %g, and this Plume reads up to %d; use a newer one",
                    format, FORMAT);
    if (!theta || theta->rank != 1 || theta->type != NC_DOUBLE ||
        netcdf_size(theta) > MAX_FUNCTIONS * MAX_BASIS + 1)
        return fail(ctx, BAD_FILE, "the model is damaged: it has no list of parameters");

    Model **model = result;
    Family family;
    Arena scratch = {0};
    Grid *grid = grid_file_read(ctx, file);
    double *values = grid ? TAKE(ctx, &scratch, double, netcdf_size(theta)) : NULL;
    /* Read as stored: an infinite log τ is no missing value. */
    if (values && read_family(ctx, theta, grid, &family) == OK &&
        netcdf_check(ctx, nc_get_var_double(theta->group, theta->id, values), "theta") == OK)
        *model = model_new(ctx, &family, values, netcdf_size(theta));
    if (*model)
        model_label(*model, netcdf_text(theta, "quantity"), netcdf_text(theta, "quantity_units"));
    arena_free(&scratch);
    grid_release(grid);
    return *model ? OK : ctx->status;
}

Model *model_load(Context *ctx, const char *path)
{
    Model *model = NULL;
    if (netcdf_read_file(ctx, path, model_file_read, &model) == OK)
        return model;
    model_release(model);
    return NULL;
}
