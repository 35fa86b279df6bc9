#include "io/forecast/grid_source.h"

#include <string.h>

#include "io/forecast/roles.h"
#include "io/forecast/source.h"
#include "io/forecast/variables.h"

/* Added to the grid file's own numbers, for dimensions that the forecast does not have. */
enum { FOREIGN_ID = 1 << 24 };

typedef struct {
    const Request *request;
    const NetcdfFile *forecast;
    NetcdfReader read;
    void *result;
    Status status; /* kept apart, so that a fault in the forecast is not laid to the grid file */
} Pairing;

/* The forecast's dimension of that name; or, for the plain names in NEMO's and MITgcm's grid files, the one
 * with that role. NULL if there is none. */
static const NetcdfDimension *counterpart(const Layout *layout, const NetcdfDimension *dimension)
{
    const NetcdfVariable *variable = layout->variable;
    for (int d = 0; d < variable->rank; d++)
        if (strcmp(variable->dimensions[d].name, dimension->name) == 0)
            return &variable->dimensions[d];
    int role = matches(dimension->name, "x y z nav_lev") ? role_by_name(dimension->name) : NO_ROLE;
    if (role == NO_ROLE || layout->dimension[role] < 0 || layout_length(layout, role) != dimension->length)
        return NULL;
    return &variable->dimensions[layout->dimension[role]];
}

/* Puts a variable of the grid file on the forecast's dimensions. What changes in time is of no use. */
static Status adopt(Context *ctx, const Layout *layout, NetcdfVariable *variable, bool *useful)
{
    *useful = !netcdf_find(layout->variable->file, variable->name) && role_of(variable) != TIME;
    for (int d = 0; d < variable->rank && *useful; d++) {
        NetcdfDimension *dimension = &variable->dimensions[d];
        bool timed = role_by_name(dimension->name) == TIME;
        const NetcdfDimension *own = timed ? NULL : counterpart(layout, dimension);
        if (own && own->length != dimension->length)
            return fail(ctx, BAD_FILE, "%s has %zu points here and %zu in the grid file; cut both alike",
                        own->name, own->length, dimension->length);
        dimension->id = own ? own->id : FOREIGN_ID + dimension->id;
        *useful = !timed || dimension->length == 1;
    }
    return OK;
}

static Status merge(Context *ctx, Arena *arena, const Pairing *pairing, const NetcdfFile *grid,
                    NetcdfFile *both)
{
    const NetcdfFile *forecast = pairing->forecast;
    Layout layout;
    TRY(variable_choose(ctx, forecast, pairing->request, &layout));
    *both = *forecast;
    both->variables = TAKE(ctx, arena, NetcdfVariable, (forecast->count + grid->count));
    TRY(arena->status);
    memcpy(both->variables, forecast->variables, forecast->count * sizeof *both->variables);
    bool fits[2] = {false, false};
    for (size_t n = 0; n < grid->count; n++) {
        NetcdfVariable variable = grid->variables[n];
        Source source;
        bool useful;
        TRY(adopt(ctx, &layout, &variable, &useful));
        variable.borrowed = true;
        if (useful)
            both->variables[both->count++] = variable;
        bool on_grid = useful && source_open(&source, &layout, &variable, AS_COORDINATE);
        for (int role = X; role <= Y && on_grid; role++)
            fits[role] |= source.length[role] > 0 || layout_length(&layout, role) == 1;
    }
    for (size_t n = 0; n < both->count; n++)
        both->variables[n].file = both;
    if (!fits[X] || !fits[Y])
        return fail(ctx, BAD_FILE, "the grid file %s adds nothing on the dimensions of %s",
                    pairing->request->grid_file, layout.variable->path);
    return OK;
}

static Status with_both_open(Context *ctx, const NetcdfFile *grid, void *state)
{
    Pairing *pairing = state;
    Arena arena = {0};
    NetcdfFile both;
    pairing->status = merge(ctx, &arena, pairing, grid, &both);
    if (pairing->status == OK)
        pairing->status = pairing->read(ctx, &both, pairing->result);
    arena_free(&arena);
    return OK;
}

static Status with_forecast_open(Context *ctx, const NetcdfFile *forecast, void *state)
{
    Pairing *pairing = state;
    pairing->forecast = forecast;
    TRY(netcdf_read_file(ctx, pairing->request->grid_file, with_both_open, pairing));
    return pairing->status;
}

Status read_with_grid_file(Context *ctx, const char *path, const Request *request, NetcdfReader read,
                           void *result)
{
    if (!request->grid_file)
        return netcdf_read_file(ctx, path, read, result);
    return netcdf_read_file(ctx, path, with_forecast_open,
                            &(Pairing){.request = request, .read = read, .result = result});
}
