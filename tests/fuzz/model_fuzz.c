/* Model files, in the classic netCDF formats that Model:save writes. */
#include <math.h>

#include "core/position.h"
#include "fuzz.h"
#include "io/stored/model.h"

static void check(const Model *model)
{
    const Grid *grid = model->family.grid;
    REQUIRE(grid->wet_cells > 0 && !isnan(model_noise(model)));
    for (size_t n = 0; n < (size_t)family_parameters(&model->family); n++)
        REQUIRE(!isnan(model->theta[n]));
    for (int axis = 0; axis < AXES; axis++)
        for (int index = 0; index < grid->n[axis]; index++)
            REQUIRE(grid_width(grid, axis, index) > 0);
    double x, y;
    position_to_metres(grid, 63, 10, &x, &y);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (is_hdf5(data, size))
        return 0;
    write_input("model.nc", data, size);
    Context ctx = quiet_context();
    Model *model = model_load(&ctx, "model.nc");
    if (model)
        check(model);
    else
        REQUIRE(strstr(ctx.message, "model.nc"));
    model_release(model);
    return 0;
}
