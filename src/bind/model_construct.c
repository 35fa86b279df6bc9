/* Model(grid, kind, options): from θ, from the SPDE's parameters, or from a standard deviation and ranges. */
#include <math.h>
#include <string.h>

#include "bind/grid.h"
#include "bind/model.h"
#include "spde/specification.h"

Family check_family(lua_State *L, int index, Grid *grid, const Options *options, const Family *like)
{
    Kind kind = (Kind)bind_choice(L, index, options->who, "the kind", kind_names);
    double sizes[AXES];
    int given[AXES];
    const int *basis = like && like->kind == NA ? like->basis : NULL;
    if (option_numbers(options, "basis", sizes, AXES)) {
        for (int axis = 0; axis < AXES; axis++) {
            if (!(sizes[axis] >= 1) || sizes[axis] != floor(sizes[axis]))
                bind_error(L, "%s: basis must be whole numbers of at least 1, not %g", options->who,
                           sizes[axis]);
            given[axis] = (int)fmin(sizes[axis], MAX_BASIS + 1);
        }
        basis = given;
    }
    Family family;
    const char *scheme = option_string(options, "scheme", like ? like->scheme->name : NULL);
    const char *form = option_string(options, "form", like && like->kind != SI ? like->form->name : NULL);
    bind_try(L, options->who, family_init(bind_context(L), &family, grid, kind, scheme, form, basis));
    return family;
}

/* An option that gives `count` inputs of a specification, from `first` on. */
typedef struct {
    const char *name;
    int first, count;
    bool positive; /* and then needed; the others are 0 by default */
} Input;

static const Input vector_inputs[] = {
    {"kappa2", 0, 1, true}, {"gamma", 1, 1, true}, {"v", 2, 3, false}, {"rho", 5, 2, false}, {0},
};
static const Input range_inputs[] = {{"sd", 0, 1, true}, {"range", 1, 3, true}, {0}};

static const char *first_given(const Options *options, const Input *input)
{
    while (input->name && !option_given(options, input->name))
        input++;
    return input->name;
}

/* Replaces a function on top of the stack by its result at the point, or by a list of its results. */
static void apply(lua_State *L, const double point[AXES], bool *varies)
{
    if (!lua_isfunction(L, -1))
        return;
    *varies = true;
    int base = lua_gettop(L) - 1;
    for (int axis = 0; axis < AXES; axis++)
        lua_pushnumber(L, point[axis]);
    lua_call(L, AXES, LUA_MULTRET);
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    int results = lua_gettop(L) - base;
    if (results <= 1) {
        lua_settop(L, base + 1);
        return;
    }
    lua_createtable(L, results, 0);
    lua_insert(L, base + 1);
    for (int n = results; n > 0; n--)
        lua_rawseti(L, base + 1, n);
}

/* Each part may be a number or a function, and a function may give them all. One range serves for three. */
static void read_input(const Options *options, const Input *input, const double point[AXES], double *values,
                       bool *varies)
{
    lua_State *L = options->L;
    if (!option_push(options, input->name)) {
        if (input->positive)
            bind_error(L, "Model: %s is missing", input->name);
        return;
    }
    apply(L, point, varies);
    bool listed = input->count > 1 && lua_istable(L, -1);
    if (listed ? lua_rawlen(L, -1) != (size_t)input->count : input->count > 1 && !input->positive)
        bind_error(L, "Model: %s must be a list of %d numbers", input->name, input->count);
    for (int part = 0; part < input->count; part++) {
        if (listed)
            lua_rawgeti(L, -1, part + 1);
        else
            lua_pushvalue(L, -1);
        apply(L, point, varies);
        double value = values[input->first + part] = bind_number(L, -1, "Model", input->name);
        if (!isfinite(value) || (input->positive && value <= 0))
            bind_type_error(L, -1, "Model", input->name, input->positive ? "a positive number" : "finite");
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
}

static void follow_specification(const Options *options, const Family *family, Specification specification,
                                 double *theta)
{
    lua_State *L = options->L;
    const Grid *grid = family->grid;
    bool varies = false;
    double first_point[AXES], first_values[MAX_FUNCTIONS] = {0}, *points = first_point,
                              *values = first_values;
    size_t count = 0;
    for (size_t cell = 0; cell < grid->cells && (count == 0 || varies); cell++) {
        if (!grid->wet[cell])
            continue;
        grid_cell_centre(grid, cell, points + count * AXES);
        for (const Input *i = specification == FROM_RANGES ? range_inputs : vector_inputs; i->name; i++)
            read_input(options, i, points + count * AXES, values + count * MAX_FUNCTIONS, &varies);
        if (varies && family->kind != NA)
            bind_error(L, "Model: %s is the same everywhere, so it takes numbers; functions are for NA",
                       kind_names[family->kind]);
        if (count++ == 0 && varies) {
            points =
                memcpy(bind_scratch(L, grid->wet_cells, sizeof first_point), first_point, sizeof first_point);
            values = memcpy(bind_scratch(L, grid->wet_cells, sizeof first_values), first_values,
                            sizeof first_values);
        }
    }
    if (family->kind == SI && specification == FROM_RANGES &&
        (values[1] != values[2] || values[1] != values[3]))
        bind_error(L, "Model: SI has one range for all directions; SA takes three");
    if (family->kind == SI && (option_given(options, "v") || option_given(options, "rho")))
        bind_error(L, "Model: SI has no v or rho; SA has");
    bind_try(L, "Model",
             specified_theta(bind_context(L), family, specification, count, points, values, theta));
}

int construct_model(lua_State *L)
{
    Grid *grid = bind_check(L, 1, &grid_type, "Model", "the first argument");
    Options options = options_open(L, 3, "Model",
                                   NAMES("theta", "kappa2", "gamma", "v", "rho", "sd", "range", "noise",
                                         "scheme", "form", "basis", "name", "units"));
    Family family = check_family(L, 2, grid, &options, NULL);
    const char *vectors = first_given(&options, vector_inputs), *ranges = first_given(&options, range_inputs);
    if (option_given(&options, "theta") + (vectors != NULL) + (ranges != NULL) != 1)
        bind_error(L, "Model: give one of these: theta; kappa2 and gamma (with v and rho); sd and range");

    size_t count = family_parameters(&family);
    double *theta = option_push(&options, "theta") ? bind_list(L, -1, "Model", "theta", &count)
                                                   : bind_scratch(L, count, sizeof *theta);
    if (vectors || ranges)
        follow_specification(&options, &family, ranges ? FROM_RANGES : FROM_VECTORS, theta);
    if (count == family_parameters(&family) && (vectors || ranges || option_given(&options, "noise")))
        theta[family_noise_index(&family)] = -2 * log(option_not_negative(&options, "noise", 0));

    void **slot = bind_new(L, &model_type);
    *slot = model_new(bind_context(L), &family, theta, count);
    bind_made(L, "Model");
    model_label(*slot, option_string(&options, "name", ""), option_string(&options, "units", ""));
    return 1;
}
