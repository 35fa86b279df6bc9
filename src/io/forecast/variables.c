#include "io/forecast/variables.h"

#include <string.h>

#include "core/text.h"
#include "io/forecast/roles.h"
#include "io/stored/field.h"

static bool is_own(const NetcdfFile *file)
{
    return netcdf_attribute(&file->global, FIELD_FORMAT_KEY) != NULL;
}

bool holds_data(const NetcdfVariable *variable)
{
    if (variable->rank == 0 || !netcdf_is_numeric(variable))
        return false;
    if (is_own(variable->file))
        return variable->rank >= 3 && strcmp(variable->name, "wet") != 0;
    for (size_t n = 0; n < variable->file->count; n++)
        if (strcmp(netcdf_text(&variable->file->variables[n], "bounds"), variable->name) == 0)
            return false;
    if (variable->rank == 1)
        return coordinate_variable(variable, 0) != variable;
    return geographic_role(variable) == NO_ROLE && role_of(variable) != TIME;
}

typedef struct {
    size_t count;
    const NetcdfVariable *last;
    char names[600];
} Candidates;

/* The fields with layers, or those without. */
static Candidates list_fields(const NetcdfFile *file, bool layered)
{
    Candidates found = {0};
    for (size_t n = 0; n < file->count; n++) {
        const NetcdfVariable *variable = &file->variables[n];
        Layout layout;
        if (variable->rank < 2 || !holds_data(variable) ||
            (!is_own(file) && matches(variable->name, "*mask*")))
            continue;
        bool known = layout_of(&(Context){0}, variable, &(Request){0}, &layout) == OK;
        if (layered != (known ? layout.dimension[Z] >= 0 : variable->rank > 3))
            continue;
        if (strlen(found.names) + strlen(variable->path) < sizeof found.names - 16)
            text_append(found.names, sizeof found.names, "%s%s", found.count ? ", " : "", variable->path);
        else if (!strstr(found.names, "..."))
            text_append(found.names, sizeof found.names, ", ...");
        found.last = variable;
        found.count++;
    }
    return found;
}

/* Our own files keep in long_name a name that netCDF does not allow. */
const NetcdfVariable *variable_by_description(const NetcdfFile *file, const char *name)
{
    const char *attribute = is_own(file) ? "long_name" : "standard_name";
    const NetcdfVariable *found = NULL;
    for (size_t n = 0; n < file->count; n++) {
        const NetcdfVariable *variable = &file->variables[n];
        if (strcmp(netcdf_text(variable, attribute), name) != 0 || !holds_data(variable))
            continue;
        if (found)
            return NULL;
        found = variable;
    }
    return found;
}

static Status find_variable(Context *ctx, const NetcdfFile *file, const char *name,
                            const NetcdfVariable **found)
{
    *found = *name ? netcdf_find(file, name) : NULL;
    if (*name && (!*found || !holds_data(*found)) && variable_by_description(file, name))
        *found = variable_by_description(file, name);
    if (*found)
        return OK;
    Candidates fields = list_fields(file, true);
    const char *kind = fields.count ? "x, y and depth" : "x and y";
    if (!fields.count)
        fields = list_fields(file, false);
    if (!*name && fields.count == 1) {
        *found = fields.last;
        return OK;
    }
    char cause[320] = "";
    text_append(cause, sizeof cause, *name ? "no variable \"%.256s\"" : "name the variable to read%s", name);
    if (!fields.count)
        return fail(ctx, BAD_INPUT, "%s. None is on a grid; Field.info lists what the file has", cause);
    return fail(ctx, BAD_INPUT, "%s. Variables with %s: %s", cause, kind, fields.names);
}

Status variable_choose(Context *ctx, const NetcdfFile *file, const Request *request, Layout *layout)
{
    double format = netcdf_number(&file->global, FIELD_FORMAT_KEY, FIELD_FORMAT);
    if (!(format <= FIELD_FORMAT))
        return fail(ctx, BAD_FILE, "it has field format %g, and this Plume reads up to %d; use a newer Plume",
                    format, FIELD_FORMAT);
    const NetcdfVariable *variable;
    TRY(find_variable(ctx, file, request->variable, &variable));
    return layout_of(ctx, variable, request, layout);
}
