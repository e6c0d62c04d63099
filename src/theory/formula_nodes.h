/* The nodes of a set of formulas. */
#pragma once
#include "theory/formula.h"

/* clang-format off */
typedef enum {
  OP_NUMBER, OP_VARIABLE, OP_ADD, OP_SUBTRACT, OP_MULTIPLY, OP_DIVIDE, OP_POWER,
  OP_EXP, OP_LOG, OP_SQRT, OP_SIN, OP_COS, OP_TAN, OP_ATAN, OP_SINH, OP_COSH, OP_TANH, OP_ABS, OP_MIN, OP_MAX, OPERATIONS
} Operation;
/* clang-format on */

typedef struct EymFormulaNode {
  Operation  operation;
  EymFormula a, b;   /* its operands. One that it lacks is EYM_ZERO */
  EymFormula next;   /* with the same hash, or EYM_ZERO */
  double     number; /* of OP_NUMBER */
} Node;

/* Both give the node that the set has already, if it has one. The second also simplifies. */
EymFormula EymNumberNode(EymFormulas *set, double number);
EymFormula EymApply(EymFormulas *set, Operation operation, EymFormula a, EymFormula b);
