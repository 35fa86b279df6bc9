/* Fields combined cell by cell. */
#ifndef PLUME_CORE_ARITHMETIC_H
#define PLUME_CORE_ARITHMETIC_H

#include "core/field.h"

typedef enum { ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER } Operation;

/* A field, or where that is NULL a number. */
typedef struct {
    const Field *field;
    double number;
} Operand;

/* At least one operand is a field. Two fields need the same cells, and the same number of frames unless
 * one has a single frame, which is then repeated. Land in either is land. The result, which the caller
 * frees, keeps a name that the operands agree on, and through sums and differences their units too. */
Field *field_combine(Context *ctx, Operand left, Operation operation, Operand right);

/* Turns infinite values into missing ones, with a warning that counts them. */
void field_drop_infinite(Context *ctx, Field *field);

#endif
