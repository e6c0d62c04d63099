/* A theory that is given as formulas, as the programs that evaluate them. */
#pragma once
#include "theory/formula.h"
#include "theory/formulated.h"
#include <jansson.h>

/* The variables of all formulas. The fields come first, and r has the number EYM_IN_R. */
enum { IN_RH = EYM_IN_R + 1, IN_HAIR, IN_NODES, IN_PARAMETERS, VARIABLES = IN_PARAMETERS + EYM_MOST_PARAMETERS };

/* The numbers of U and of all weights. */
enum { MOST_TERMS = (1 + EYM_MOST_FIELDS) * sizeof(EymTerm) / sizeof(double) };

typedef struct Formulated {
  EymTheory        common;
  EymProgram       terms;        /* those of U and k that are not 0 */
  EymProgram       ends;         /* each field's value at the centre, and then each one's at infinity */
  EymProgram       guesses;      /* of each field */
  EymProgram       starts;       /* of each parameter */
  double _Complex *complex_rows; /* for the terms at one point */
  int              term_count;
  size_t           term_offsets[MOST_TERMS]; /* in EymMatterTerms */
  bool             has_centre[EYM_MOST_FIELDS], has_guess[EYM_MOST_FIELDS], uses[VARIABLES];

  EymSettings        lines;
  json_t            *words; /* holds the names, keys and labels */
  struct Formulated *older;
} Formulated;

static inline const Formulated *FormulatedOf(const EymTheory *theory)
{
  return (const Formulated *)theory;
}

void      EymFormulaTerms(const EymSolution *solution, int count, const EymPoint *points, EymMatterTerms *terms);
EymScales EymFormulaScales(const EymSolution *solution);

/* The fields' values at the two ends, and their units. The rest is 0. */
EymScales EymEndValues(const EymSolution *solution);

/* The matter very near to the centre or to infinity, where each field has its value there. With a weight that goes like
   r^2q, a small change of r^q phi obeys chi'' = lambda chi / r^2. */
typedef struct {
  EymPoint       point;
  EymMatterTerms matter;
  double         q[EYM_MOST_FIELDS];
  double         matrix[EYM_MOST_FIELDS][EYM_MOST_FIELDS]; /* r^2 U_ij / 2 sqrt(k_i k_j) */
  double         lambda[EYM_MOST_FIELDS];                  /* its eigenvalues, rising */
  double         vectors[EYM_MOST_FIELDS][EYM_MOST_FIELDS];
  bool           is_finite; /* and the weights are positive. Otherwise only the matter is set */
} Edge;

void EymFindEdge(const EymSolution *solution, const EymScales *values, bool is_far, Edge *edge);

/* Far out lambda is r^2 times the squared mass. One above this belongs to a mass. */
static const double MASSIVE_LAMBDA = 1e10;

/* A power of r is whole if it is this near to being so. */
static const double NEARLY_WHOLE = 1e-5;
