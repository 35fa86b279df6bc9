#include "core/arithmetic.h"

#include <math.h>
#include <string.h>

static double apply(double left, Operation operation, double right)
{
    switch (operation) {
    case ADD:
        return left + right;
    case SUBTRACT:
        return left - right;
    case MULTIPLY:
        return left * right;
    case DIVIDE:
        return left / right;
    default: /* pow(NaN, 0) and pow(1, NaN) are 1 */
        return isnan(left) || isnan(right) ? NAN : pow(left, right);
    }
}

static double value_of(Operand operand, size_t frame, size_t cell)
{
    if (!operand.field)
        return operand.number;
    return field_frame(operand.field, operand.field->frames == 1 ? 0 : frame)[cell];
}

static double slope_in_left(double left, Operation operation, double right)
{
    return operation == MULTIPLY ? right
           : operation == DIVIDE ? 1 / right
           : operation == POWER  ? right * pow(left, right - 1)
                                 : 1;
}

static double slope_in_right(double left, Operation operation, double right)
{
    return operation == MULTIPLY ? left
           : operation == DIVIDE ? left / (right * right)
           : operation == POWER  ? pow(left, right) * log(left)
                                 : 1;
}

/* To first order, with the mean slopes. A number, or a frame that is repeated, adds no error that changes
 * from frame to frame. An operand that changes and is not rounded leaves no ties, and so no rounding to allow
 * for. */
static Rounding rounding_of_result(Operand left, Operation operation, Operand right, const Field *result)
{
    const Operand operands[] = {left, right};
    Rounding rounding[2] = {0};
    for (int n = 0; n < 2; n++) {
        if (!operands[n].field || operands[n].field->frames < result->frames)
            continue;
        rounding[n] = operands[n].field->rounding;
        if (rounding[n].step == 0)
            return (Rounding){0};
    }
    double slope[2] = {0}, count = 0;
    for (size_t frame = 0; frame < result->frames; frame++) {
        for (size_t cell = 0; cell < result->grid->cells; cell++) {
            double a = value_of(left, frame, cell), b = value_of(right, frame, cell);
            double in_left = rounding[0].step > 0 ? fabs(slope_in_left(a, operation, b)) : 0;
            double in_right = rounding[1].step > 0 ? fabs(slope_in_right(a, operation, b)) : 0;
            if (isnan(field_frame(result, frame)[cell]) || !isfinite(in_left + in_right))
                continue;
            count++;
            slope[0] += (in_left - slope[0]) / count;
            slope[1] += (in_right - slope[1]) / count;
        }
    }
    return rounding_combine(slope[0], rounding[0], slope[1], rounding[1]);
}

static bool has_all_land_of(const Grid *grid, const Grid *other)
{
    for (size_t cell = 0; cell < grid->cells; cell++)
        if (grid->wet[cell] && !other->wet[cell])
            return false;
    return safe_range_is_within(grid, other);
}

/* A reference to a grid with the land of both, and the positions of either. */
static Grid *common_grid(Context *ctx, Grid *a, Grid *b)
{
    const Grid *placed = a->lat ? a : b;
    if (has_all_land_of(a, b) && (a->lat || !b->lat))
        return grid_retain(a);
    if (has_all_land_of(b, a) && (b->lat || !a->lat))
        return grid_retain(b);
    Grid *grid = grid_copy(ctx, a, placed);
    for (size_t cell = 0; grid && cell < grid->cells; cell++)
        grid->wet[cell] &= b->wet[cell];
    if (grid && safe_range_inherit(ctx, grid, b) == OK && grid_finish(ctx, grid) == OK)
        return grid;
    grid_release(grid);
    return NULL;
}

static const char *common_label(const char *a, const char *b)
{
    return !a[0] ? b : !b[0] || strcmp(a, b) == 0 ? a : "";
}

static Status require_matching(Context *ctx, const Field *a, const Field *b)
{
    TRY(grid_require_same(ctx, a->grid, b->grid, "the fields"));
    if (a->frames != b->frames && a->frames != 1 && b->frames != 1)
        return fail(ctx, BAD_INPUT,
                    "the fields have %zu and %zu frames; they need the same number, or one a single frame",
                    a->frames, b->frames);
    return OK;
}

Field *field_combine(Context *ctx, Operand left, Operation operation, Operand right)
{
    const Field *a = left.field ? left.field : right.field, *b = right.field ? right.field : left.field;
    if (!a || !b) {
        context_record(ctx, BAD_INPUT, "one operand must be a field");
        return NULL;
    }
    Grid *grid = require_matching(ctx, a, b) == OK ? common_grid(ctx, a->grid, b->grid) : NULL;
    if (!grid)
        return NULL;
    const Field *timed = b->frames > a->frames || (b->frames == a->frames && !a->times) ? b : a;
    Field *result = field_like(ctx, timed, grid, 0, timed->frames);
    grid_release(grid);
    if (!result)
        return NULL;
    bool keeps_units = operation == ADD || operation == SUBTRACT;
    field_label(result, common_label(a->name, b->name), keeps_units ? common_label(a->units, b->units) : "");
    for (size_t frame = 0; frame < result->frames; frame++)
        for (size_t cell = 0; cell < result->grid->cells; cell++)
            field_frame(result, frame)[cell] =
                apply(value_of(left, frame, cell), operation, value_of(right, frame, cell));
    field_drop_infinite(ctx, result);
    result->rounding = rounding_of_result(left, operation, right, result);
    return result;
}

void field_drop_infinite(Context *ctx, Field *field)
{
    size_t count = 0;
    for (size_t n = 0; n < field->frames * field->grid->cells; n++) {
        if (isinf(field->values[n])) {
            field->values[n] = NAN;
            count++;
        }
    }
    if (count)
        warning(ctx, "%zu of the field's values came out infinite, and now count as missing", count);
}
