/* The graph of formulas: building, differentiating and evaluating it. */
#include "formula_nodes.h"
#include <complex.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { HASH_BITS = 12 };           /* the longest formulas then share a hash among some dozen nodes */
enum { LARGEST_WHOLE_POWER = 64 }; /* that becomes products, which are faster than pow */

struct EymFormulas {
  int        count, capacity, variables;
  Node      *nodes;
  EymFormula first_with_hash[1 << HASH_BITS];
};

/* The limit on a formula's length keeps all sizes here to some megabytes. */
static void *Allocated(void *memory)
{
  if (!memory) abort();
  return memory;
}

static EymFormula Append(EymFormulas *set, Node node)
{
  if (set->count == set->capacity)
    set->nodes = Allocated(realloc(set->nodes, (set->capacity = 2 * set->capacity + 256) * sizeof node));
  set->nodes[set->count] = node;
  return set->count++;
}

EymFormulas *EymFormulasCreate(int variables)
{
  EymFormulas *set = Allocated(calloc(1, sizeof *set));

  set->variables = variables;
  (void)Append(set, (Node){OP_NUMBER, .number = 0});
  (void)Append(set, (Node){OP_NUMBER, .number = 1});
  for (int k = 0; k < variables; k++) (void)Append(set, (Node){.operation = OP_VARIABLE});
  return set;
}

void EymFormulasDestroy(EymFormulas *set)
{
  free(set->nodes);
  free(set);
}

static EymFormula Share(EymFormulas *set, Node node)
{
  static const uint64_t golden = 0x9e3779b97f4a7c15; /* 2^64 over the golden ratio, which scatters the bits */
  uint64_t              bits;

  memcpy(&bits, &node.number, sizeof bits);
  const uint64_t hash = (((bits + node.operation) * golden + node.a) * golden + node.b) * golden;
  EymFormula    *first = &set->first_with_hash[hash >> (64 - HASH_BITS)];

  for (EymFormula k = *first; k != EYM_ZERO; k = set->nodes[k].next) {
    const Node *other = &set->nodes[k];

    if (other->operation == node.operation && other->a == node.a && other->b == node.b && other->number == node.number)
      return k;
  }
  node.next = *first;
  return *first = Append(set, node);
}

EymFormula EymNumberNode(EymFormulas *set, double number)
{
  return number == 0 ? EYM_ZERO : number == 1 ? EYM_ONE : Share(set, (Node){OP_NUMBER, .number = number});
}

static inline void Operate(Operation operation, int points, const double *a, const double *b, double *restrict out)
{
#define EACH(value)                                  \
  for (int n = 0; n < points; n++) out[n] = (value); \
  break

  switch (operation) {
  case OP_ADD: EACH(a[n] + b[n]);
  case OP_SUBTRACT: EACH(a[n] - b[n]);
  case OP_MULTIPLY: EACH(a[n] * b[n]);
  case OP_DIVIDE: EACH(a[n] / b[n]);
  case OP_POWER: EACH(pow(a[n], b[n]));
  case OP_EXP: EACH(exp(a[n]));
  case OP_LOG: EACH(log(a[n]));
  case OP_SQRT: EACH(sqrt(a[n]));
  case OP_SIN: EACH(sin(a[n]));
  case OP_COS: EACH(cos(a[n]));
  case OP_TAN: EACH(tan(a[n]));
  case OP_ATAN: EACH(atan(a[n]));
  case OP_SINH: EACH(sinh(a[n]));
  case OP_COSH: EACH(cosh(a[n]));
  case OP_TANH: EACH(tanh(a[n]));
  case OP_ABS: EACH(fabs(a[n]));
  case OP_MIN: EACH(fmin(a[n], b[n]));
  case OP_MAX: EACH(fmax(a[n], b[n]));
  default: break;
  }
}

static EymFormula Product(EymFormulas *set, EymFormula a, EymFormula b)
{
  if (a == EYM_ZERO || b == EYM_ZERO) return EYM_ZERO;
  if (a == EYM_ONE || b == EYM_ONE) return a == EYM_ONE ? b : a;
  return Share(set, (Node){OP_MULTIPLY, a < b ? a : b, .b = a < b ? b : a});
}

/* By repeated squaring. */
static EymFormula WholePower(EymFormulas *set, EymFormula base, int exponent)
{
  EymFormula power = EYM_ONE;

  for (int rest = abs(exponent); rest; rest /= 2, base = Product(set, base, base))
    if (rest % 2) power = Product(set, power, base);
  return exponent < 0 ? Share(set, (Node){OP_DIVIDE, EYM_ONE, .b = power}) : power;
}

EymFormula EymApply(EymFormulas *set, Operation operation, EymFormula a, EymFormula b)
{
  const Node first = set->nodes[a], second = set->nodes[b];
  double     number = 0;

  if (first.operation == OP_NUMBER && second.operation == OP_NUMBER) {
    Operate(operation, 1, &first.number, &second.number, &number);
    return EymNumberNode(set, number);
  }
  if (operation == OP_MULTIPLY) return Product(set, a, b);
  if (operation == OP_ADD && a == EYM_ZERO) return b;
  if ((operation == OP_ADD || operation == OP_SUBTRACT) && b == EYM_ZERO) return a;
  if (operation == OP_DIVIDE && (a == EYM_ZERO || b == EYM_ONE)) return a;
  if (operation == OP_POWER && second.operation == OP_NUMBER && second.number == round(second.number) &&
      fabs(second.number) <= LARGEST_WHOLE_POWER)
    return WholePower(set, a, (int)second.number);
  return Share(set, (Node){operation, a, .b = b});
}

/* For each node, whether one of the formulas is made of it. */
static bool *PartsOf(const EymFormulas *set, int count, const EymFormula *formulas)
{
  bool *is_part = Allocated(calloc(set->count, sizeof *is_part));

  for (int k = 0; k < count; k++) is_part[formulas[k]] = true;
  for (int k = set->count - 1; k >= 0; k--)
    if (is_part[k]) is_part[set->nodes[k].a] = is_part[set->nodes[k].b] = true;
  return is_part;
}

#define PLUS(a, b) EymApply(set, OP_ADD, a, b)
#define MINUS(a, b) EymApply(set, OP_SUBTRACT, a, b)
#define TIMES(a, b) EymApply(set, OP_MULTIPLY, a, b)
#define OVER(a, b) EymApply(set, OP_DIVIDE, a, b)
#define OF(function, a) EymApply(set, function, a, EYM_ZERO)

/* The derivative of the node f, from those of its operands. */
static EymFormula ChainRule(EymFormulas *set, EymFormula f, EymFormula da, EymFormula db)
{
  const EymFormula a = set->nodes[f].a, b = set->nodes[f].b;

  switch (set->nodes[f].operation) {
  case OP_ADD: return PLUS(da, db);
  case OP_SUBTRACT: return MINUS(da, db);
  case OP_MULTIPLY: return PLUS(TIMES(da, b), TIMES(a, db));
  case OP_DIVIDE: return OVER(MINUS(da, TIMES(f, db)), b);
  case OP_POWER:
    return PLUS(TIMES(TIMES(b, EymApply(set, OP_POWER, a, MINUS(b, EYM_ONE))), da), TIMES(TIMES(f, OF(OP_LOG, a)), db));
  case OP_EXP: return TIMES(f, da);
  case OP_LOG: return OVER(da, a);
  case OP_SQRT: return OVER(da, PLUS(f, f));
  case OP_SIN: return TIMES(OF(OP_COS, a), da);
  case OP_COS: return MINUS(EYM_ZERO, TIMES(OF(OP_SIN, a), da));
  case OP_TAN: return TIMES(PLUS(EYM_ONE, TIMES(f, f)), da);
  case OP_ATAN: return OVER(da, PLUS(EYM_ONE, TIMES(a, a)));
  case OP_SINH: return TIMES(OF(OP_COSH, a), da);
  case OP_COSH: return TIMES(OF(OP_SINH, a), da);
  case OP_TANH: return TIMES(MINUS(EYM_ONE, TIMES(f, f)), da);
  default: return EymNumberNode(set, NAN);
  }
}

EymFormula EymDifferentiate(EymFormulas *set, EymFormula formula, int variable)
{
  bool       *is_part = PartsOf(set, 1, &formula);
  EymFormula *derivatives = Allocated(calloc(set->count, sizeof *derivatives));

  derivatives[EYM_FIRST_VARIABLE + variable] = EYM_ONE;
  for (EymFormula k = EYM_FIRST_VARIABLE + set->variables; k <= formula; k++) {
    const EymFormula da = derivatives[set->nodes[k].a], db = derivatives[set->nodes[k].b];

    if (is_part[k] && (da != EYM_ZERO || db != EYM_ZERO)) derivatives[k] = ChainRule(set, k, da, db);
  }

  const EymFormula derivative = derivatives[formula];
  free(derivatives);
  free(is_part);
  return derivative;
}

static EymProgram Compile(const EymFormulas *set, int count, const EymFormula *formulas, ptrdiff_t block)
{
  bool      *is_part = PartsOf(set, count, formulas);
  int       *row_of = Allocated(calloc(set->count, sizeof *row_of));
  EymProgram program = {.first_step = EYM_FIRST_VARIABLE + set->variables,
                        .block = block,
                        .steps = Allocated(calloc(set->count, sizeof(Node))),
                        .results = Allocated(calloc(count + 1, sizeof(int)))};

  for (int k = 0; k < set->count; k++) {
    const Node node = set->nodes[k];

    if (k >= program.first_step && !is_part[k]) continue;
    row_of[k] = program.count;
    program.steps[program.count++] = (Node){node.operation, row_of[node.a], row_of[node.b], .number = node.number};
  }
  program.rows = Allocated(calloc(program.count + 1, block * sizeof *program.rows));
  for (int k = 0; k < program.count; k++)
    for (int n = 0; n < block; n++) program.rows[k * block + n] = program.steps[k].number;
  for (int k = 0; k < count; k++) program.results[k] = row_of[formulas[k]];
  free(row_of);
  free(is_part);
  return program;
}

EymProgram EymCompile(const EymFormulas *set, int count, const EymFormula *formulas)
{
  return Compile(set, count, formulas, EYM_BLOCK);
}

/* The steps are built again as formulas, which simplifies them. */
EymProgram EymSpecialise(const EymProgram *program, int count, const int *choices, int first_constant,
                         const double *constants, ptrdiff_t block)
{
  EymFormulas *set = EymFormulasCreate(first_constant);
  EymFormula  *of_row = Allocated(calloc(program->count + count, sizeof *of_row)), *formulas = of_row + program->count;

  for (int k = 0; k < program->count; k++) {
    const Node step = program->steps[k];
    const int  constant = k - EYM_FIRST_VARIABLE - first_constant;

    if (k < program->first_step) of_row[k] = constant < 0 ? k : EymNumberNode(set, constants[constant]);
    else if (step.operation == OP_NUMBER) of_row[k] = EymNumberNode(set, step.number);
    else of_row[k] = EymApply(set, step.operation, of_row[step.a], of_row[step.b]);
  }
  for (int k = 0; k < count; k++) formulas[k] = choices[k] < 0 ? EYM_ZERO : of_row[program->results[choices[k]]];

  const EymProgram special = Compile(set, count, formulas, block);
  free(of_row);
  EymFormulasDestroy(set);
  return special;
}

void EymProgramDestroy(EymProgram *program)
{
  free(program->steps);
  free(program->results);
  free(program->rows);
}

void EymEvaluate(const EymProgram *program, int points)
{
  const ptrdiff_t block = program->block;
  double *const   rows = program->rows;

  for (int k = program->first_step; k < program->count; k++) {
    const Node *step = &program->steps[k];

    Operate(step->operation, points, rows + step->a * block, rows + step->b * block, rows + k * block);
  }
}

void EymEvaluateComplex(const EymProgram *program, double complex *values)
{
  static double complex (*const functions[OPERATIONS])(double complex) = {
      [OP_EXP] = cexp, [OP_LOG] = clog,   [OP_SQRT] = csqrt, [OP_SIN] = csin,   [OP_COS] = ccos,
      [OP_TAN] = ctan, [OP_ATAN] = catan, [OP_SINH] = csinh, [OP_COSH] = ccosh, [OP_TANH] = ctanh};

  values[EYM_ZERO] = 0;
  values[EYM_ONE] = 1;
  for (int k = program->first_step; k < program->count; k++) {
    const Node          *step = &program->steps[k];
    const double complex a = values[step->a], b = values[step->b];

    switch (step->operation) {
    case OP_NUMBER: values[k] = step->number; break;
    case OP_ADD: values[k] = a + b; break;
    case OP_SUBTRACT: values[k] = a - b; break;
    case OP_MULTIPLY: values[k] = a * b; break;
    case OP_DIVIDE: values[k] = a / b; break;
    case OP_POWER: values[k] = cimag(a) == 0 && cimag(b) == 0 ? pow(creal(a), creal(b)) : cpow(a, b); break;
    default: values[k] = functions[step->operation](a);
    }
  }
}
