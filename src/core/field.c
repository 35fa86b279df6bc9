#include "core/field.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

Field *field_new(Context *ctx, Grid *grid, size_t frames)
{
    char subject[96];
    snprintf(subject, sizeof subject, "%zu frames of %d x %d x %d cells", frames, grid->n[X], grid->n[Y],
             grid->n[Z]);
    double bytes = (double)frames * (double)grid->cells * sizeof(double);
    if (memory_require(ctx, bytes, subject, "try fewer frames or a smaller region") != OK)
        return NULL;
    Field *field = NEW(ctx, Field, 1);
    if (!field)
        return NULL;
    *field = (Field){.grid = grid_retain(grid), .frames = frames};
    field->values = NEW(ctx, double, (frames * grid->cells));
    if (!field->values) {
        field_free(field);
        return NULL;
    }
    for (size_t n = 0; n < frames * grid->cells; n++)
        field->values[n] = NAN;
    return field;
}

Status field_add_times(Context *ctx, Field *field)
{
    field->times = NEW(ctx, double, field->frames);
    return field->times ? OK : NO_MEMORY;
}

void field_free(Field *field)
{
    if (!field)
        return;
    grid_release(field->grid);
    free(field->values);
    free(field->times);
    free(field);
}

void field_share_grid(Field *field, Grid *original)
{
    if (field->grid->wet_cells != original->wet_cells || field->grid->crs != original->crs)
        return;
    grid_release(field->grid);
    field->grid = grid_retain(original);
}

void field_label(Field *field, const char *name, const char *units)
{
    if (name)
        snprintf(field->name, sizeof field->name, "%s", name);
    if (units)
        snprintf(field->units, sizeof field->units, "%s", units);
}

Field *field_like(Context *ctx, const Field *source, Grid *grid, size_t first, size_t frames)
{
    Field *field = field_new(ctx, grid, frames);
    if (!field)
        return NULL;
    field_label(field, source->name, source->units);
    field->rounding = source->rounding;
    if (!source->times)
        return field;
    if (field_add_times(ctx, field) != OK) {
        field_free(field);
        return NULL;
    }
    memcpy(field->times, source->times + first, frames * sizeof(double));
    return field;
}

void field_label_variance(Field *field, const char *name, const char *units)
{
    snprintf(field->name, sizeof field->name, "%.100s%svariance", name, *name ? " " : "");
    bool compound = strpbrk(units, " /^-.0123456789") != NULL;
    snprintf(field->units, sizeof field->units, !*units ? "%s" : compound ? "(%.100s)^2" : "%.100s^2", units);
}
