/* Formulas in numbered variables, with their exact derivatives. Plain C without PETSc or MPI.

   All formulas of a set are nodes of one graph, in which a part that occurs twice is one node. A node comes after those
   that it is made of, so one pass over the nodes evaluates or differentiates them. */
#pragma once
#include "base/message.h"
#include <stddef.h>

enum { EYM_LONGEST_FORMULA = 2000 }; /* in characters */
enum { EYM_DEEPEST_FORMULA = 50 };   /* in brackets, signs and powers within each other */
enum { EYM_LONGEST_NAME = 24 };      /* of a variable */
enum { EYM_BLOCK = 16 };             /* so many points are usually evaluated at once */

typedef struct EymFormulas EymFormulas;
typedef int                EymFormula;

/* The first nodes of every set. Its variables follow. */
enum { EYM_ZERO, EYM_ONE, EYM_FIRST_VARIABLE };

EymFormulas *EymFormulasCreate(int variables);
void         EymFormulasDestroy(EymFormulas *set);

typedef struct {
  /* The number of the variable with this name. Otherwise -1, and `why` says what is wrong with the name. */
  int (*variable)(void *context, const char *name, EymMessage *why);
  void *context;
  bool  allows_kinks; /* abs, min and max, which have no derivative */
} EymVocabulary;

/* `why` begins with the place of the mistake. */
bool EymParseFormula(EymFormulas *set, const char *text, EymVocabulary vocabulary, EymFormula *formula,
                     EymMessage *why);

/* Whether it names a function or pi. */
bool EymIsFormulaWord(const char *name);

EymFormula EymDifferentiate(EymFormulas *set, EymFormula formula, int variable);

/* The steps that some formulas need, with a row of values for each. It does not refer to their set. */
typedef struct {
  int                    count, first_step;
  ptrdiff_t              block; /* the length of a row */
  struct EymFormulaNode *steps;
  int                   *results; /* the row of each formula */
  double                *rows;
} EymProgram;

EymProgram EymCompile(const EymFormulas *set, int count, const EymFormula *formulas);
void       EymProgramDestroy(EymProgram *program);

/* A shorter program with longer rows, for some of another's formulas, or for 0 where a choice is negative. The
   variables from `first_constant` on have these values for good. */
EymProgram EymSpecialise(const EymProgram *program, int count, const int *choices, int first_constant,
                         const double *constants, ptrdiff_t block);

static inline bool EymIsZero(const EymProgram *program, int formula)
{
  return program->results[formula] == EYM_ZERO;
}

/* Fill in the variables at so many points, evaluate, and read the results. */
static inline double *EymVariableRow(const EymProgram *program, int variable)
{
  return program->rows + (EYM_FIRST_VARIABLE + variable) * program->block;
}

void EymEvaluate(const EymProgram *program, int points);

static inline const double *EymResultRow(const EymProgram *program, int formula)
{
  return program->rows + program->results[formula] * program->block;
}

/* One point with complex variables. `values` has an entry for each of the program's rows. */
void EymEvaluateComplex(const EymProgram *program, double _Complex *values);
