#include "io/forecast/contents.h"

#include <math.h>
#include <string.h>

#include "io/forecast/variables.h"
#include "io/mesh/variable.h"
#include "io/netcdf/values.h"

/* The range of a larger array of positions is not worth the wait. */
#define LARGEST_SCANNED 20000000

static bool is_listed(const Contents *contents, const char *name)
{
    for (size_t n = 0; n < contents->axis_count; n++)
        if (strcmp(contents->axes[n].name, name) == 0)
            return true;
    return false;
}

/* A coordinate that cannot be read is listed without its range; Field.read says what is wrong with it. */
static void find_range(const NetcdfVariable *coordinate, ListedAxis *axis)
{
    Context quiet = {0};
    Arena arena = {0};
    CfTimes values = {.count = netcdf_size(coordinate)};
    if (axis->role != TIME)
        values.seconds = netcdf_read_all(&quiet, coordinate, AS_COORDINATE, &arena);
    else if (cf_time_read(&quiet, coordinate, &arena, &values) != OK)
        values.seconds = NULL;
    for (size_t n = 0; values.seconds && n < values.count; n++) {
        axis->least = fmin(axis->least, values.seconds[n]);
        axis->most = fmax(axis->most, values.seconds[n]);
    }
    arena_free(&arena);
}

static void list_axis(Contents *contents, const char *name, int role, size_t length,
                      const NetcdfVariable *coordinate)
{
    if (is_listed(contents, name))
        return;
    ListedAxis *axis = &contents->axes[contents->axis_count++];
    *axis = (ListedAxis){name, netcdf_text(coordinate, "units"), role, length, NAN, NAN};
    if (coordinate && netcdf_size(coordinate) <= LARGEST_SCANNED)
        find_range(coordinate, axis);
}

static void list_axes(Contents *contents, const Layout *layout)
{
    for (int role = 0; role < FORECAST_AXES; role++) {
        const NetcdfVariable *coordinate = layout->coordinate[role];
        if (layout->dimension[role] >= 0)
            list_axis(contents, layout_name(layout, role), role, layout_length(layout, role), coordinate);
        else if (coordinate)
            list_axis(contents, coordinate->path, role, 1, coordinate);
    }
    for (int role = X; role <= Y; role++) {
        const NetcdfVariable *degrees = layout->degrees[role];
        if (degrees && degrees->rank > 1)
            list_axis(contents, degrees->path, NO_ROLE, netcdf_size(degrees), degrees);
    }
}

/* A mesh's x and y are those of its nodes. Its times are listed if the file has them in full. */
static void list_mesh(Contents *contents, const MeshVariable *on_mesh, Layout *layout)
{
    const Topology *topology = &on_mesh->topology;
    for (int n = 0; n < 4; n++) {
        const NetcdfVariable *nodes = (n < 2 ? topology->degrees : topology->xy)[n % 2];
        if (nodes)
            list_axis(contents, nodes->path, n % 2, netcdf_size(nodes), nodes);
    }
    *layout = on_mesh->layout;
    layout->dimension[X] = -1;
    const NetcdfVariable *time = layout->coordinate[TIME];
    if (time == &on_mesh->time || (time && strcmp(time->name, "Itime") == 0))
        layout->coordinate[TIME] = NULL;
}

Status contents_list(Context *ctx, Arena *arena, const NetcdfFile *file, Contents *contents)
{
    *contents = (Contents){.variables = TAKE(ctx, arena, ListedVariable, file->count),
                           .axes = TAKE(ctx, arena, ListedAxis, (file->count * (FORECAST_AXES + 4)))};
    TRY(arena->status);
    Context quiet = {0};
    const NetcdfVariable *time = NULL;
    int highest_rank = 0;
    for (size_t n = 0; n < file->count; n++) {
        const NetcdfVariable *variable = &file->variables[n];
        if (!holds_data(variable))
            continue;
        Layout layout;
        ListedVariable *listed = &contents->variables[contents->variable_count++];
        listed->variable = variable;
        listed->is_field = variable->rank > 1 && layout_of(&quiet, variable, &(Request){0}, &layout) == OK;
        MeshVariable on_mesh;
        if (!listed->is_field && mesh_variable_open(&quiet, variable, &(Request){0}, &on_mesh) == OK)
            list_mesh(contents, &on_mesh, &layout);
        else if (!listed->is_field)
            continue;
        for (int role = 0; role < FORECAST_AXES; role++)
            listed->lengths[role] = layout_length(&layout, role);
        list_axes(contents, &layout);
        if (layout.coordinate[TIME] && variable->rank > highest_rank) {
            highest_rank = variable->rank;
            time = layout.coordinate[TIME];
        }
        TRY(check_interrupt(ctx));
    }
    if (time && cf_time_read(&quiet, time, arena, &contents->times) != OK)
        contents->times.count = 0;
    return OK;
}
