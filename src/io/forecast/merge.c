#include "io/forecast/merge.h"

#include <string.h>

#include "io/forecast/roles.h"
#include "io/forecast/source.h"
#include "io/forecast/variables.h"
#include "io/mesh/schism.h"

/* Added to the grid file's own ids, for dimensions that the forecast does not have. */
enum { UNMATCHED_ID = 1 << 24 };

typedef struct {
    const char *path;
    const Request *request;
    bool on_mesh;
    NetcdfReader read;
    void *result;

    NetcdfFile all;         /* what has been opened so far */
    FileKind kind;          /* of the latest */
    char sibling[PATH_MAX]; /* its path, if it is one of SCHISM's */
    Arena arena;
    Status status; /* kept apart, so that its message does not name every file that is open */
} Merge;

/* The forecast's dimension of that name; or, for the plain names in NEMO's and MITgcm's grid files, the one
 * with that role. NULL if there is none. */
static const NetcdfDimension *matching_dimension(const Layout *layout, const NetcdfDimension *dimension)
{
    const NetcdfVariable *variable = layout->variable;
    int named = netcdf_dimension_named(variable, dimension->name);
    if (named >= 0)
        return &variable->dimensions[named];
    int role = matches(dimension->name, "x y z nav_lev") ? role_by_name(dimension->name) : NO_ROLE;
    if (role == NO_ROLE || layout->dimension[role] < 0 || layout_length(layout, role) != dimension->length)
        return NULL;
    return &variable->dimensions[layout->dimension[role]];
}

/* Puts a variable of the grid file on the forecast's dimensions. What changes in time is of no use. */
static Status match_dimensions(Context *ctx, const Layout *layout, NetcdfVariable *variable, bool *useful)
{
    *useful = role_of(variable) != TIME;
    for (int d = 0; d < variable->rank && *useful; d++) {
        NetcdfDimension *dimension = &variable->dimensions[d];
        bool timed = role_by_name(dimension->name) == TIME;
        const NetcdfDimension *own = timed ? NULL : matching_dimension(layout, dimension);
        if (own && own->length != dimension->length)
            return fail(ctx, BAD_FILE, "%s has %zu points here and %zu in the grid file; cut both alike",
                        own->name, own->length, dimension->length);
        dimension->id = own ? own->id : UNMATCHED_ID + dimension->id;
        *useful = !timed || dimension->length == 1;
    }
    return OK;
}

/* Keeps those of the variables from a grid file that are of use to a gridded forecast. */
static Status select_for_grid(Context *ctx, const Merge *merge, NetcdfVariable *added, size_t *count)
{
    Layout layout;
    TRY(variable_choose(ctx, &merge->all, merge->request, &layout));
    bool fits[2] = {false, false};
    size_t kept = 0;
    for (size_t n = 0; n < *count; n++) {
        Source source;
        bool useful;
        TRY(match_dimensions(ctx, &layout, &added[n], &useful));
        bool on_grid = useful && source_open(&source, &layout, &added[n], AS_COORDINATE);
        for (int role = X; role <= Y && on_grid; role++)
            fits[role] |= source.length[role] > 0 || layout_length(&layout, role) == 1;
        if (useful)
            added[kept++] = added[n];
    }
    *count = kept;
    if (!fits[X] || !fits[Y])
        return fail(ctx, BAD_FILE, "the grid file %s adds nothing on the dimensions of %s",
                    merge->request->grid_file, layout.variable->path);
    return OK;
}

static bool varies_in_time(const NetcdfVariable *variable)
{
    for (int d = 0; d < variable->rank; d++)
        if (role_by_name(variable->dimensions[d].name) == TIME)
            return true;
    return false;
}

static Status add_variables(Context *ctx, Merge *merge, const NetcdfFile *file)
{
    NetcdfFile *all = &merge->all;
    NetcdfVariable *variables = TAKE(ctx, &merge->arena, NetcdfVariable, (all->count + file->count));
    TRY(merge->arena.status);
    if (all->count > 0)
        memcpy(variables, all->variables, all->count * sizeof *variables);
    NetcdfVariable *added = variables + all->count;
    size_t count = 0;
    bool static_only = merge->on_mesh && merge->kind == GRID_FILE;
    for (const NetcdfVariable *other = file->variables; other < file->variables + file->count; other++)
        if (!netcdf_find(all, other->name) && !(static_only && varies_in_time(other)))
            added[count++] = *other;
    if (!merge->on_mesh)
        TRY(select_for_grid(ctx, merge, added, &count));
    for (size_t n = 0; n < all->count + count; n++) {
        variables[n].file = all;
        variables[n].merged |= n >= all->count;
    }
    all->variables = variables;
    all->count += count;
    return OK;
}

static Status open_next(Context *ctx, Merge *merge);

static Status add_file(Context *ctx, Merge *merge, const NetcdfFile *file)
{
    if (merge->kind != GRID_FILE)
        TRY(schism_check_times(ctx, &merge->arena, &merge->all, file, merge->sibling));
    TRY(add_variables(ctx, merge, file));
    return open_next(ctx, merge);
}

static Status with_next_open(Context *ctx, const NetcdfFile *file, void *state)
{
    Merge *merge = state;
    merge->status = add_file(ctx, merge, file);
    return OK;
}

/* Each file stays open while the next is, and the last calls the reader. */
static Status open_next(Context *ctx, Merge *merge)
{
    while (++merge->kind < FILE_KINDS) {
        const char *path = merge->kind == GRID_FILE ? merge->request->grid_file : NULL;
        if (merge->on_mesh && merge->kind != GRID_FILE) {
            TRY(schism_find_file(ctx, &merge->all, merge->path, merge->request, merge->kind, merge->sibling));
            path = *merge->sibling ? merge->sibling : NULL;
        }
        if (path) {
            TRY(netcdf_read_file(ctx, path, with_next_open, merge));
            return merge->status;
        }
    }
    return merge->read(ctx, &merge->all, merge->result);
}

static Status with_first_open(Context *ctx, const NetcdfFile *file, void *state)
{
    Merge *merge = state;
    merge->all = *file;
    return open_next(ctx, merge);
}

Status read_merged(Context *ctx, const char *path, const Request *request, bool on_mesh, NetcdfReader read,
                   void *result)
{
    Merge merge = {.path = path, .request = request, .on_mesh = on_mesh, .read = read, .result = result};
    Status status = netcdf_read_file(ctx, path, with_first_open, &merge);
    arena_free(&merge.arena);
    return status;
}
