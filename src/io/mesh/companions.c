#include "io/mesh/companions.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "io/forecast/roles.h"
#include "io/forecast/variables.h"
#include "io/mesh/topology.h"
#include "io/netcdf/values.h"

#define MESH_FILE "out2d"
#define HEIGHTS_FILE "zCoordinates"

typedef struct {
    const Request *request;
    bool gridded, has_mesh;
} Recognition;

static Status look_for_mesh(Context *ctx, const NetcdfFile *file, void *state)
{
    (void)ctx;
    ((Recognition *)state)->has_mesh = topology_is_schism(file) || topology_find(file, NULL, &(Topology){0});
    return OK;
}

static Status look_for_grid(Context *ctx, const NetcdfFile *file, void *state)
{
    Recognition *found = state;
    found->gridded = variable_choose(&(Context){0}, file, found->request, &(Layout){0}) == OK;
    return look_for_mesh(ctx, file, state);
}

Status mesh_recognise(Context *ctx, const char *path, const Request *request, bool *on_mesh)
{
    Recognition found = {.request = request};
    TRY(netcdf_read_file(ctx, path, look_for_grid, &found));
    if (!found.gridded && !found.has_mesh && request->grid_file)
        TRY(netcdf_read_file(ctx, request->grid_file, look_for_mesh, &found));
    *on_mesh = !found.gridded && found.has_mesh;
    return OK;
}

/* In the order in which they are opened. */
typedef enum { VARIABLES_FILE, GRID_FILE, SCHISM_MESH, SCHISM_HEIGHTS, COMPANIONS } Companion;

typedef struct {
    const char *path;
    const Request *request;
    NetcdfReader read;
    void *result;
    NetcdfFile all;              /* what has been opened so far */
    size_t word_start, word_end; /* of the part of the path in which SCHISM's files differ */
    Companion companion;
    char companion_path[PATH_MAX];
    Arena arena;
    Status status; /* kept apart, so that a fault is not laid to the companions that are open */
} Gathering;

/* That part is "out2d" or the variable's name; in a file that has been renamed, all before the last "_". */
static void find_word(Gathering *gathering)
{
    const char *path = gathering->path, *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *word = MESH_FILE, *start = strstr(name, word);
    for (size_t n = 0; n < gathering->all.count && !start; n++) {
        word = gathering->all.variables[n].name;
        start = gathering->all.variables[n].rank >= 3 ? strstr(name, word) : NULL;
    }
    const char *end = start                ? start + strlen(word)
                      : strrchr(name, '_') ? strrchr(name, '_')
                                           : strrchr(name, '.');
    gathering->word_start = (size_t)((start ? start : name) - path);
    gathering->word_end = end ? (size_t)(end - path) : strlen(path);
}

/* Makes that sibling the companion's path, and gives whether it is there. */
static bool has_sibling(Gathering *gathering, const char *word)
{
    snprintf(gathering->companion_path, PATH_MAX, "%.*s%s%s", (int)gathering->word_start, gathering->path,
             word, gathering->path + gathering->word_end);
    return *word && !strchr(word, '/') && access(gathering->companion_path, F_OK) == 0;
}

static bool needs_heights(const Gathering *gathering)
{
    const NetcdfFile *file = &gathering->all;
    const NetcdfVariable *named = netcdf_find(file, gathering->request->variable);
    if (netcdf_find(file, HEIGHTS_FILE) || netcdf_find(file, "zcor") || gathering->request->levels.values)
        return false;
    for (size_t n = 0; n < file->count; n++) {
        const NetcdfVariable *variable = &file->variables[n];
        if ((!named || variable == named) && variable->rank >= 3 &&
            dimension_called(variable, "nSCHISM_vgrid_layers") >= 0)
            return true;
    }
    return false;
}

/* Sets the companion's path if it is to be opened. */
static Status is_wanted(Context *ctx, Gathering *gathering, bool *wanted)
{
    const NetcdfFile *file = &gathering->all;
    const Request *request = gathering->request;
    Companion companion = gathering->companion;
    *wanted = false;
    if (companion == GRID_FILE && request->grid_file) {
        *wanted = true;
        snprintf(gathering->companion_path, PATH_MAX, "%s", request->grid_file);
    } else if (!topology_is_schism(file)) {
        return OK;
    } else if (companion == VARIABLES_FILE) {
        *wanted = !netcdf_find(file, request->variable) && has_sibling(gathering, request->variable);
    } else if (companion == SCHISM_MESH && !netcdf_find(file, "dryFlagNode") && !netcdf_find(file, "zcor")) {
        *wanted = has_sibling(gathering, MESH_FILE);
        if (!*wanted && !topology_find(file, NULL, &(Topology){0}))
            return fail(ctx, BAD_FILE,
                        "SCHISM keeps the mesh in %s, which is missing; put it there, or name it with "
                        "grid_file = \"...\"",
                        gathering->companion_path);
    } else if (companion == SCHISM_HEIGHTS && needs_heights(gathering)) {
        *wanted = has_sibling(gathering, HEIGHTS_FILE);
        if (!*wanted)
            return fail(ctx, BAD_FILE,
                        "SCHISM keeps the heights of its levels in a variable zcor or in %s, and both are "
                        "missing; put that file there, or have the model write them",
                        gathering->companion_path);
    }
    return OK;
}

static Status check_times(Context *ctx, Gathering *gathering, const NetcdfFile *companion)
{
    const NetcdfVariable *ours = netcdf_find(&gathering->all, "time"),
                         *theirs = netcdf_find(companion, "time");
    if (!ours || !theirs)
        return OK;
    const double *a = netcdf_read_all(ctx, ours, AS_COORDINATE, &gathering->arena);
    const double *b = a ? netcdf_read_all(ctx, theirs, AS_COORDINATE, &gathering->arena) : NULL;
    if (!b)
        return ctx->status;
    for (size_t n = 0; n < netcdf_size(ours); n++)
        if (n == netcdf_size(theirs) || a[n] < b[n] || a[n] > b[n])
            return fail(ctx, BAD_FILE,
                        "its times differ from those of %s, from frame %zu; both must be of one run",
                        gathering->companion_path, n + 1);
    return OK;
}

static bool varies_in_time(const NetcdfVariable *variable)
{
    for (int d = 0; d < variable->rank; d++)
        if (role_by_name(variable->dimensions[d].name) == TIME)
            return true;
    return false;
}

/* What changes in time in a grid file is of no use. */
static Status borrow(Context *ctx, Gathering *gathering, const NetcdfFile *companion)
{
    NetcdfFile *all = &gathering->all;
    NetcdfVariable *variables = TAKE(ctx, &gathering->arena, NetcdfVariable, (all->count + companion->count));
    TRY(gathering->arena.status);
    if (all->count > 0)
        memcpy(variables, all->variables, all->count * sizeof *variables);
    all->variables = variables;
    for (size_t n = 0; n < companion->count; n++) {
        const NetcdfVariable *variable = &companion->variables[n];
        if (netcdf_find(all, variable->path) ||
            (gathering->companion == GRID_FILE && varies_in_time(variable)))
            continue;
        variables[all->count] = *variable;
        variables[all->count++].borrowed = true;
    }
    for (size_t n = 0; n < all->count; n++)
        variables[n].file = all;
    return OK;
}

static Status open_next(Context *ctx, Gathering *gathering);

static Status take_companion(Context *ctx, Gathering *gathering, const NetcdfFile *companion)
{
    if (gathering->companion != GRID_FILE)
        TRY(check_times(ctx, gathering, companion));
    TRY(borrow(ctx, gathering, companion));
    gathering->companion++;
    return open_next(ctx, gathering);
}

static Status with_companion_open(Context *ctx, const NetcdfFile *companion, void *state)
{
    Gathering *gathering = state;
    gathering->status = take_companion(ctx, gathering, companion);
    return OK;
}

/* Each file stays open while the next is, and the last calls the reader. */
static Status open_next(Context *ctx, Gathering *gathering)
{
    for (; gathering->companion < COMPANIONS; gathering->companion++) {
        bool wanted;
        TRY(is_wanted(ctx, gathering, &wanted));
        if (wanted) {
            TRY(netcdf_read_file(ctx, gathering->companion_path, with_companion_open, gathering));
            return gathering->status;
        }
    }
    return gathering->read(ctx, &gathering->all, gathering->result);
}

static Status with_first_open(Context *ctx, const NetcdfFile *file, void *state)
{
    Gathering *gathering = state;
    gathering->all = *file;
    find_word(gathering);
    return open_next(ctx, gathering);
}

Status read_with_companions(Context *ctx, const char *path, const Request *request, NetcdfReader read,
                            void *result)
{
    Gathering gathering = {.path = path, .request = request, .read = read, .result = result};
    Status status = netcdf_read_file(ctx, path, with_first_open, &gathering);
    arena_free(&gathering.arena);
    return status;
}
