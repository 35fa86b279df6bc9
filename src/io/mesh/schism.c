#include "io/mesh/schism.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "io/mesh/topology.h"
#include "io/netcdf/values.h"

#define MESH_FILE "out2d"
#define HEIGHTS_FILE "zCoordinates"

/* Puts `word` in place of the part of the path in which the files differ, and gives whether that file is
 * there. The part is "out2d" or the variable's name; in a file that has been renamed, all before the last
 * "_". */
static bool find_sibling(const NetcdfFile *file, const char *path, const char *word,
                         char found[static PATH_MAX])
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *part = MESH_FILE, *start = strstr(name, part);
    for (size_t n = 0; n < file->count && !file->variables[n].merged && !start; n++) {
        part = file->variables[n].name;
        start = file->variables[n].rank >= 3 ? strstr(name, part) : NULL;
    }
    const char *end = start                ? start + strlen(part)
                      : strrchr(name, '_') ? strrchr(name, '_')
                                           : strrchr(name, '.');
    snprintf(found, PATH_MAX, "%.*s%s%s", (int)((start ? start : name) - path), path, word, end ? end : "");
    return *word && !strchr(word, '/') && access(found, F_OK) == 0;
}

static bool needs_heights(const NetcdfFile *file, const Request *request)
{
    const NetcdfVariable *named = netcdf_find(file, request->variable);
    if (netcdf_find(file, HEIGHTS_FILE) || netcdf_find(file, "zcor") || request->levels.values)
        return false;
    for (size_t n = 0; n < file->count; n++) {
        const NetcdfVariable *variable = &file->variables[n];
        if ((!named || variable == named) && variable->rank >= 3 &&
            netcdf_dimension_named(variable, "nSCHISM_vgrid_layers") >= 0)
            return true;
    }
    return false;
}

Status schism_find_file(Context *ctx, const NetcdfFile *file, const char *path, const Request *request,
                        FileKind kind, char found[static PATH_MAX])
{
    bool is_schism = topology_is_schism(file), exists = false;
    if (is_schism && kind == SCHISM_VARIABLE && !netcdf_find(file, request->variable)) {
        exists = find_sibling(file, path, request->variable, found);
    } else if (is_schism && kind == SCHISM_MESH && !netcdf_find(file, "dryFlagNode") &&
               !netcdf_find(file, "zcor")) {
        exists = find_sibling(file, path, MESH_FILE, found);
        if (!exists && !topology_find(file, NULL, &(Topology){0}))
            return fail(ctx, BAD_FILE,
                        "SCHISM keeps the mesh in %s, which is missing; put it there, or name it with "
                        "grid_file = \"...\"",
                        found);
    } else if (is_schism && kind == SCHISM_HEIGHTS && needs_heights(file, request)) {
        exists = find_sibling(file, path, HEIGHTS_FILE, found);
        if (!exists)
            return fail(ctx, BAD_FILE,
                        "SCHISM keeps the heights of its levels in a variable zcor or in %s, and both are "
                        "missing; put that file there, or have the model write them",
                        found);
    }
    if (!exists)
        *found = '\0';
    return OK;
}

Status schism_check_times(Context *ctx, Arena *arena, const NetcdfFile *file, const NetcdfFile *sibling,
                          const char *path)
{
    const NetcdfVariable *ours = netcdf_find(file, "time"), *theirs = netcdf_find(sibling, "time");
    if (!ours || !theirs)
        return OK;
    const double *a = netcdf_read_all(ctx, ours, AS_COORDINATE, arena);
    const double *b = a ? netcdf_read_all(ctx, theirs, AS_COORDINATE, arena) : NULL;
    if (!b)
        return ctx->status;
    for (size_t n = 0; n < netcdf_size(ours); n++)
        if (n == netcdf_size(theirs) || a[n] < b[n] || a[n] > b[n])
            return fail(ctx, BAD_FILE,
                        "its times differ from those of %s, from frame %zu; both must be of one run", path,
                        n + 1);
    return OK;
}
