/* What a theory's formulas give: its terms, the fields' values at the ends, the guess and the start. */
#include "programs.h"

/* `hair` is set to its limit. */
static void SetConstants(const EymProgram *program, const EymSolution *solution, int points)
{
  for (int n = 0; n < points; n++) {
    EymVariableRow(program, IN_RH)[n] = EymHorizonRadius(solution);
    EymVariableRow(program, IN_HAIR)[n] = solution->nodes % 2 ? 1 : -1;
    EymVariableRow(program, IN_NODES)[n] = solution->nodes;
    for (int k = 0; k < solution->theory->parameter_count; k++)
      EymVariableRow(program, IN_PARAMETERS + k)[n] = solution->parameters[k];
  }
}

void EymFormulaTerms(const EymSolution *solution, int count, const EymPoint *points, EymMatterTerms *terms)
{
  const Formulated *own = FormulatedOf(solution->theory);
  const EymProgram *program = &own->terms;

  SetConstants(program, solution, PetscMin(count, EYM_BLOCK));
  for (int first = 0; first < count; first += EYM_BLOCK) {
    const int block = PetscMin(count - first, EYM_BLOCK);

    for (int n = 0; n < block; n++) {
      EymVariableRow(program, EYM_IN_R)[n] = points[first + n].r;
      for (int i = 0; i < own->common.field_count; i++) EymVariableRow(program, i)[n] = points[first + n].phi[i];
    }
    EymEvaluate(program, block);
    for (int k = 0; k < own->term_count; k++)
      for (int n = 0; n < block; n++)
        *(double *)((char *)&terms[first + n] + own->term_offsets[k]) = EymResultRow(program, k)[n];
  }
}

void EymComplexTermsAt(const EymSolution *solution, double _Complex r, const double _Complex *phi,
                       EymComplexTerms *terms)
{
  const Formulated *own = FormulatedOf(solution->theory);
  double _Complex  *values = own->complex_rows, *variables = values + EYM_FIRST_VARIABLE;

  *terms = (EymComplexTerms){0};
  memcpy(variables, phi, own->common.field_count * sizeof *phi);
  variables[EYM_IN_R] = r;
  for (int k = 0; k < own->common.parameter_count; k++) variables[IN_PARAMETERS + k] = solution->parameters[k];
  EymEvaluateComplex(&own->terms, values);
  for (int k = 0; k < own->term_count; k++)
    ((double _Complex *)terms)[own->term_offsets[k] / sizeof(double)] = values[own->terms.results[k]];
}

EymProgram EymFirstOrderProgram(const EymSolution *solution, ptrdiff_t block)
{
  enum { COUNT = (EYM_POTENTIAL + 1) * (EYM_IN_R + 2) };
  const Formulated *own = FormulatedOf(solution->theory);
  int               choices[COUNT];
  double            constants[VARIABLES] = {0};

  memcpy(constants + IN_PARAMETERS, solution->parameters, sizeof solution->parameters);
  for (int term = 0; term <= EYM_POTENTIAL; term++)
    for (int variable = EYM_VALUE; variable <= EYM_IN_R; variable++) {
      const size_t offset =
          (term == EYM_POTENTIAL ? offsetof(EymMatterTerms, U) : offsetof(EymMatterTerms, k) + term * sizeof(EymTerm)) +
          (variable == EYM_VALUE ? offsetof(EymTerm, value) : offsetof(EymTerm, first) + variable * sizeof(double));
      int choice = own->term_count - 1;

      while (choice >= 0 && own->term_offsets[choice] != offset) choice--;
      choices[EymFirstOrderFormula(term, variable)] = choice;
    }
  return EymSpecialise(&own->terms, COUNT, choices, IN_RH, constants + IN_RH, block);
}

/* A field's unit is its step from the centre to infinity, or else its limit, or else 1. */
EymScales EymEndValues(const EymSolution *solution)
{
  const Formulated *own = FormulatedOf(solution->theory);
  EymScales         scales = {0};

  SetConstants(&own->ends, solution, 1);
  EymEvaluate(&own->ends, 1);
  for (int i = 0; i < own->common.field_count; i++) {
    const double limit = EymValueOr(solution->limits[i], *EymResultRow(&own->ends, EYM_MOST_FIELDS + i));
    const double centre = own->has_centre[i] ? *EymResultRow(&own->ends, i) : limit;

    scales.fields[i].centre = (EymOptional){own->has_centre[i], centre};
    scales.fields[i].limit = EymKnown(limit);
    scales.fields[i].unit = centre != limit ? fabs(centre - limit) : limit != 0 ? fabs(limit) : 1;
  }
  return scales;
}

void EymGuessFields(const EymSolution *solution, double r, double hair, double *phi)
{
  const Formulated *own = FormulatedOf(solution->theory);

  SetConstants(&own->guesses, solution, 1);
  *EymVariableRow(&own->guesses, EYM_IN_R) = r;
  *EymVariableRow(&own->guesses, IN_HAIR) = hair;
  EymEvaluate(&own->guesses, 1);
  for (int i = 0; i < own->common.field_count; i++)
    if (own->has_guess[i]) phi[i] = *EymResultRow(&own->guesses, i);
}

EymSolution EymStartOf(const EymSolution *solution)
{
  const EymProgram *program = &FormulatedOf(solution->theory)->starts;
  EymSolution       start = *solution;

  SetConstants(program, solution, 1);
  EymEvaluate(program, 1);
  for (int k = 0; k < solution->theory->parameter_count; k++) start.parameters[k] = *EymResultRow(program, k);
  return start;
}

const EymSettings *EymLinesOf(const EymTheory *theory)
{
  return &FormulatedOf(theory)->lines;
}

bool EymUsesHair(const EymTheory *theory)
{
  return FormulatedOf(theory)->uses[IN_HAIR];
}

bool EymUsesNodes(const EymTheory *theory)
{
  return EymUsesHair(theory) || FormulatedOf(theory)->uses[IN_NODES];
}

bool EymHasGuess(const EymTheory *theory, int field)
{
  return FormulatedOf(theory)->has_guess[field];
}
