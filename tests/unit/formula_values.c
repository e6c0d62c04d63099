/* Prints each formula of its input, in x and y, with its first and second derivatives at a block of points. */
#include "theory/formula.h"
#include <stdio.h>
#include <string.h>

enum { RESULTS = 6 }; /* f, f_x, f_y, f_xx, f_xy and f_yy */

static int VariableNamed(void *context, const char *name, EymMessage *why)
{
  EymSay(why, "unknown");
  return !strcmp(name, "x") ? 0 : !strcmp(name, "y") ? 1 : -1;
}

static void PrintValues(EymFormulas *set, EymFormula f)
{
  const EymFormula f_x = EymDifferentiate(set, f, 0), f_y = EymDifferentiate(set, f, 1);
  const EymFormula all[RESULTS] = {
      f, f_x, f_y, EymDifferentiate(set, f_x, 0), EymDifferentiate(set, f_x, 1), EymDifferentiate(set, f_y, 1)};
  EymProgram program = EymCompile(set, RESULTS, all);

  for (int n = 0; n < EYM_BLOCK; n++) {
    EymVariableRow(&program, 0)[n] = 0.25 + n / 16.;
    EymVariableRow(&program, 1)[n] = 1.5 - n / 32.;
  }
  EymEvaluate(&program, EYM_BLOCK);
  for (int k = 0; k < RESULTS * EYM_BLOCK; k++) printf(" %.17g", EymResultRow(&program, k / EYM_BLOCK)[k % EYM_BLOCK]);
  printf("\n");
  EymProgramDestroy(&program);
}

int main(void)
{
  char line[EYM_LONGEST_FORMULA + 2];

  while (fgets(line, sizeof line, stdin)) {
    EymFormulas *set = EymFormulasCreate(2);
    EymFormula   formula;
    EymMessage   why;

    if (EymParseFormula(set, line, (EymVocabulary){VariableNamed, NULL, true}, &formula, &why))
      PrintValues(set, formula);
    else printf("%s\n", why.text);
    EymFormulasDestroy(set);
  }
  return 0;
}
