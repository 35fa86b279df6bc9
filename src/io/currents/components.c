#include "io/currents/components.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "io/forecast/roles.h"
#include "io/forecast/variables.h"
#include "io/mesh/topology.h"

/* The first pair that the files have is taken. A standard name counts where one variable alone has it. */
static const char *const usual_pairs[][2] = {
    {"horizontalVelX", "horizontalVelY"}, /* SCHISM's, which may be in files beside those that were named */
    {"hvel", "hvel"},                     /* its single file has both in one variable */
    {"u", "v"},
    {"uo", "vo"},
    {"u_eastward", "v_northward"},
    {"water_u", "water_v"},
    {"vozocrtx", "vomecrty"},
    {"uoce", "voce"},
    {"U", "V"},
    {"UVEL", "VVEL"},
    {"UZ", "VZ"},
    {"u_east", "v_north"},
    {"u_velocity", "v_velocity"},
    {"uu", "vv"},
    {"vxo", "vyo"},
    {"velocity_x", "velocity_y"},
    {"u-vel", "v-vel"},
    {"mesh2d_ucx", "mesh2d_ucy"},
    {"eastward_sea_water_velocity", "northward_sea_water_velocity"},
    {"sea_water_x_velocity", "sea_water_y_velocity"},
    {"x_sea_water_velocity", "y_sea_water_velocity"},
    {"surface_eastward_sea_water_velocity", "surface_northward_sea_water_velocity"},
};

typedef struct {
    const char *const (*pairs)[2];
    size_t pair_count;
    uint32_t has[2];                  /* a bit for each pair, for each component */
    bool schism;                      /* the file is one of several, and the components may be in others */
    char components[NC_MAX_NAME + 1]; /* the dimension along which one variable holds both */
    char scalar[NC_MAX_NAME + 1];
} Inventory;

_Static_assert(COUNT_OF(usual_pairs) <= 32, "each pair has a bit");

static Status take_inventory(Context *ctx, const NetcdfFile *file, void *result)
{
    Inventory *inventory = result;
    for (size_t pair = 0; pair < inventory->pair_count; pair++) {
        for (int role = X; role <= Y; role++) {
            const char *name = inventory->pairs[pair][role];
            const NetcdfVariable *variable = netcdf_find(file, name);
            if (variable && variable->rank > 1 && strcmp(name, inventory->pairs[pair][!role]) == 0)
                snprintf(inventory->components, sizeof inventory->components, "%s",
                         variable->dimensions[variable->rank - 1].name);
            if ((variable && holds_data(variable)) || variable_by_description(file, name))
                inventory->has[role] |= 1U << pair;
        }
    }
    inventory->schism = topology_is_schism(file) && !*inventory->components;
    for (size_t n = 0; n < file->count; n++) {
        const NetcdfVariable *variable = &file->variables[n];
        if (variable->rank > 1 && is_seldom_zero(variable) &&
            (!*inventory->scalar || is_salinity(variable)) &&
            strlen(variable->path) < sizeof inventory->scalar)
            memcpy(inventory->scalar, variable->path, strlen(variable->path) + 1);
    }
    return check_interrupt(ctx);
}

/* Where the T, U or V of NEMO's "grid_T" or "gridT" is in the last part of a path, or 0. */
static size_t point_letter(const char *path)
{
    size_t found = 0;
    for (const char *at = path; (at = strstr(at, "grid")); at++) {
        const char *letter = at + strlen("grid") + (at[strlen("grid")] == '_');
        if (*letter && strchr("TUV", *letter) && !strchr(letter, '/'))
            found = (size_t)(letter - path);
    }
    return found;
}

static bool is_listed(const StoredVariable *stored, const char *path)
{
    for (size_t n = 0; n < stored->files; n++)
        if (strcmp(stored->paths[n], path) == 0)
            return true;
    return false;
}

static Status add_siblings(Context *ctx, Arena *arena, const char *const *paths, size_t files,
                           StoredVariable *all)
{
    *all = (StoredVariable){.paths = TAKE(ctx, arena, const char *, (4 * files)), .files = files};
    TRY(arena->status);
    memcpy(all->paths, paths, files * sizeof *paths);
    for (size_t n = 0; n < files; n++) {
        size_t at = point_letter(paths[n]), size = strlen(paths[n]) + 1;
        for (const char *letter = "TUV"; at && *letter; letter++) {
            char *sibling = TAKE(ctx, arena, char, size);
            TRY(arena->status);
            memcpy(sibling, paths[n], size);
            sibling[at] = *letter;
            if (!is_listed(all, sibling) && netcdf_recognise(sibling))
                all->paths[all->files++] = sibling;
        }
    }
    return OK;
}

static Status find_files(Context *ctx, Arena *arena, const StoredVariable *all, const Inventory *inventories,
                         size_t pair, int role, StoredVariable *stored)
{
    *stored = (StoredVariable){inventories->pairs[pair][role], TAKE(ctx, arena, const char *, all->files), 0};
    TRY(arena->status);
    for (size_t n = 0; n < all->files; n++)
        if (inventories[n].has[role] >> pair & 1)
            stored->paths[stored->files++] = all->paths[n];
    if (stored->files == 0) /* SCHISM's reader finds them */
        *stored = (StoredVariable){stored->variable, all->paths, all->files};
    return OK;
}

Status components_find(Context *ctx, Arena *arena, const char *const *paths, size_t files,
                       const char *const names[2], Components *components)
{
    StoredVariable all;
    *components = (Components){0};
    TRY(add_siblings(ctx, arena, paths, files, &all));
    Inventory *inventories = TAKE(ctx, arena, Inventory, all.files);
    TRY(arena->status);
    const char *const given[1][2] = {{names[X], names[Y]}};
    uint32_t has[2] = {0, 0};
    for (size_t n = 0; n < all.files; n++) {
        Inventory *inventory = &inventories[n];
        inventory->pairs = names[X] ? given : usual_pairs;
        inventory->pair_count = names[X] ? 1 : COUNT_OF(usual_pairs);
        TRY(netcdf_read_file(ctx, all.paths[n], take_inventory, inventory));
        for (int role = X; role <= Y; role++)
            has[role] |= inventory->has[role] | inventory->schism;
        if (*inventory->scalar && !components->scalar.files)
            components->scalar = (StoredVariable){inventory->scalar, &all.paths[n], 1};
    }
    size_t pair = 0;
    while (pair < inventories->pair_count && !((has[X] & has[Y]) >> pair & 1))
        pair++;
    if (pair == inventories->pair_count && names[X])
        return fail(ctx, BAD_INPUT, "%s: no variable \"%s\"; Field.info lists what the file has", *paths,
                    names[has[X] ? Y : X]);
    if (pair == inventories->pair_count)
        return fail(ctx, BAD_INPUT,
                    "%s: %s; list the files that have them, or name them with u = \"...\" and v = \"...\"",
                    *paths,
                    has[X] || has[Y] ? "it has only one of the two components of the current"
                                     : "no variables are known as the two components of the current");
    if (strcmp(inventories->pairs[pair][X], inventories->pairs[pair][Y]) == 0)
        components->dimension = inventories->components;
    TRY(find_files(ctx, arena, &all, inventories, pair, X, &components->velocity[X]));
    return find_files(ctx, arena, &all, inventories, pair, Y, &components->velocity[Y]);
}

Directions directions_of(const NetcdfVariable *u)
{
    const char *standard_name = netcdf_text(u, "standard_name"), *long_name = netcdf_text(u, "long_name");
    /* FVCOM calls its u eastward in every run. */
    const char *system = netcdf_text(&u->file->global, "CoordinateSystem");
    if (matches(u->name, "u ua") && matches(system, "cartesian* spherical* georeferenced*"))
        return matches(system, "cartesian*") ? ALONG_AXES : EAST_AND_NORTH;
    if (matches(standard_name, "*eastward*") || matches(u->name, "*east*"))
        return EAST_AND_NORTH;
    if (matches(standard_name, "x_* *_x_*") ||
        matches(long_name, "x[-?]* *[_-]x[_-]* *grid?x* *x?dir* *x?comp* *x?vel* i-* *i?axis* u-momentum*"))
        return ALONG_AXES;
    return matches(long_name, "*east* *zonal*") ? EAST_AND_NORTH : UNKNOWN_DIRECTIONS;
}
