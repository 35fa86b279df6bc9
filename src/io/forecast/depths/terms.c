#include "io/forecast/depths/terms.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "io/forecast/roles.h"
#include "io/units.h"

/* Copies the name that follows "term:". CF's terms ignore case. */
static bool listed_name(const NetcdfVariable *coordinate, const char *term, char name[static WORD_SIZE])
{
    const char *terms = netcdf_text(coordinate, "formula_terms");
    size_t length = strlen(term);
    for (const char *at = terms; length > 0 && (at = strcasestr(at, term)); at++) {
        const char *rest = at + length + strspn(at + length, " ");
        if (*rest++ == ':' && (at == terms || strchr(" ,", at[-1])))
            return next_word(&rest, name);
    }
    return false;
}

bool term_is_listed(const NetcdfVariable *coordinate, const char *term)
{
    char name[WORD_SIZE];
    return listed_name(coordinate, term, name);
}

bool term_is_omitted(const Search *search, const char *term)
{
    return *netcdf_text(search->coordinate, "formula_terms") && !term_is_listed(search->coordinate, term);
}

const NetcdfVariable *term_find(const Search *search, const char *term, const char *usual)
{
    const NetcdfFile *file = search->layout->variable->file;
    const NetcdfVariable *found = NULL;
    char name[WORD_SIZE];
    if (listed_name(search->coordinate, term, name)) {
        found = find_named(search->coordinate, name);
        for (size_t n = 0; !found && n < file->count; n++)
            if (strcasecmp(file->variables[n].name, name) == 0)
                found = find_named(search->coordinate, file->variables[n].name);
    }
    return found ? found : find_named(search->layout->variable, usual);
}

Status term_read(const Search *search, const char *term, const char *usual, size_t count, double **values)
{
    const NetcdfVariable *variable = term_find(search, term, usual);
    *values = NULL;
    if (variable && netcdf_size(variable) == count) {
        *values = netcdf_read_all(search->ctx, variable, AS_COORDINATE, search->arena);
        return *values ? OK : BAD_FILE;
    }
    for (char name[WORD_SIZE]; !*values && next_word(&usual, name);) {
        const NetcdfAttribute *attribute = netcdf_attribute(&search->layout->variable->file->global, name);
        if (!attribute || attribute->count != count)
            continue;
        *values = TAKE(search->ctx, search->arena, double, count);
        TRY(search->arena->status);
        memcpy(*values, attribute->numbers, count * sizeof **values);
    }
    return OK;
}

Status term_read_scalar(const Search *search, const char *term, const char *usual, double *value)
{
    double *values;
    TRY(term_read(search, term, usual, 1, &values));
    *value = values ? *values : NAN;
    return OK;
}

double term_unit(const NetcdfVariable *variable)
{
    double unit = units_in_metres(netcdf_text(variable, "units"));
    return isnan(unit) ? 1 : unit;
}

void term_open_plane(const Search *search, const char *term, const char *usual, const char *standard_names,
                     Source *source)
{
    const Layout *layout = search->layout;
    const NetcdfFile *file = layout->variable->file;
    const NetcdfVariable *variable = term_find(search, term, "");
    bool found = source_open(source, layout, variable, AS_COORDINATE) && !source->length[Z];
    for (char name[WORD_SIZE]; !found && next_word(&usual, name);)
        found = source_open(source, layout, find_named(layout->variable, name), AS_COORDINATE) &&
                source_is_plane(source, layout);
    for (size_t n = 0; !found && n < file->count; n++)
        found = matches(netcdf_text(&file->variables[n], "standard_name"), standard_names) &&
                source_open(source, layout, &file->variables[n], AS_COORDINATE) &&
                source_is_plane(source, layout);
    if (found)
        source_multiply(source, term_unit(source->variable));
    else
        *source = (Source){0};
}
