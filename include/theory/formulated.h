/* Theories that are given as formulas. */
#pragma once
#include "base/error.h"
#include "theory/formula.h"
#include "theory/theory.h"

/* `lines` are the theory's options, with an empty value for each parameter. `name` is that of the shipped theory that
   they began as, or NULL. A theory is made once, and lasts until PETSc ends. */
PetscErrorCode     EymTheoryOfLines(MPI_Comm comm, const char *name, bool has_gauge_field, const EymSettings *lines,
                                    const EymTheory **theory);
const EymSettings *EymLinesOf(const EymTheory *theory);

/* Whether any formula has `hair` or `nodes`, and whether a field has a guess. */
bool EymUsesNodes(const EymTheory *theory);
bool EymUsesHair(const EymTheory *theory);
bool EymHasGuess(const EymTheory *theory, int field);

/* The guesses at r, where the pure theory's W is `hair`. A field that has none keeps its value in `phi`. */
void EymGuessFields(const EymSolution *solution, double r, double hair, double *phi);

/* The solution with each parameter where the guess is good. */
EymSolution EymStartOf(const EymSolution *solution);

/* Whether the theory, with these parameters, can have a solution of this kind with a finite mass. */
bool EymIsSound(const EymSolution *solution, EymMessage *why);

/* U and the weights with their first derivatives, for so many points at once and with this solution's parameters. The
   variables are the fields and EYM_IN_R. The caller destroys it. */
EymProgram EymFirstOrderProgram(const EymSolution *solution, ptrdiff_t block);

/* The numbers of that program's formulas. The term is a field for its weight, and the variable may be EYM_VALUE. */
enum { EYM_POTENTIAL = EYM_MOST_FIELDS, EYM_VALUE = -1 };
static inline int EymFirstOrderFormula(int term, int variable)
{
  return term * (EYM_IN_R + 2) + variable + 1;
}

/* A field without a mass and with a constant weight carries its waves to infinity undiminished, so an evolution can
   take it to another vacuum there. This gives such fields the limits of the vacuum that is nearest to these values. */
void EymChooseLimits(const double *far_values, EymSolution *solution);

/* U and the weights as in EymMatterTerms, at a complex radius and with complex fields. */
typedef struct {
  double _Complex value, first[EYM_IN_R + 1], second[EYM_IN_R + 1][EYM_MOST_FIELDS];
} EymComplexTerm;

typedef struct {
  EymComplexTerm U, k[EYM_MOST_FIELDS];
} EymComplexTerms;

void EymComplexTermsAt(const EymSolution *solution, double _Complex r, const double _Complex *phi,
                       EymComplexTerms *terms);
