/* libFuzzer's entry point for the text parsers; `make fuzz` runs it. The first byte picks the parser. */
#include "options/arguments.h"
#include "io/table.h"
#include "theory/formula.h"
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static void FuzzTable(char *text)
{
  const EymTableFrame frame = {-1, 1, -1, 1, strlen(text) % 2, strlen(text) % 4 == 3};
  EymTable            table;
  EymMessage          why = {""};

  if (EymParseTable("table", text, frame, &table, &why)) {
    double largest = 2; /* of any W; but a shape may have any height, since the amplitude scales it */

    for (ptrdiff_t i = 0; frame.is_shape && i < table.samples.n; i++) largest = fmax(largest, fabs(table.samples.W[i]));
    for (int k = -10; k <= 10; k++)
      if (!(fabs(EymInterpolate(&table.samples, k / 10.)) <= largest * (1 + 5e-10))) abort();
  } else if (strncmp(why.text, "table:", 6) != 0) abort();
  EymTableFree(&table);
}

static void FuzzOptions(char *text)
{
  EymArguments arguments = {0};
  EymMessage   why = {""};

  /* At this depth no other file is opened. */
  if (EymParseOptionsText("options", text, 100, &arguments, &why)) {
    for (const char *name = NULL, *value = NULL; EymNextArgument(&arguments, &name, &value);)
      if (name[0] != '-' || strlen(value) > EYM_LONGEST_LIST) abort();
  } else if (strncmp(why.text, "options:", 8) != 0) abort();
  free(arguments.bytes);
}

static int VariableNamed(void *context, const char *name, EymMessage *why)
{
  EymSay(why, "unknown");
  return !strcmp(name, "r") ? 0 : !strcmp(name, "W") ? 1 : -1;
}

static void FuzzFormula(char *text)
{
  EymFormulas *set = EymFormulasCreate(2);
  EymFormula   formulas[3];
  EymMessage   why = {""};

  if (EymParseFormula(set, text, (EymVocabulary){VariableNamed, NULL, strlen(text) % 2}, formulas, &why)) {
    for (int k = 0; k < 2; k++) formulas[k + 1] = EymDifferentiate(set, formulas[k], k);
    EymProgram program = EymCompile(set, 3, formulas);

    for (int n = 0; n < EYM_BLOCK; n++) EymVariableRow(&program, n % 2)[n] = n - 3;
    EymEvaluate(&program, EYM_BLOCK);
    EymProgramDestroy(&program);
  } else if (why.text[0] != 'a' || strchr(why.text, '\n')) abort();
  EymFormulasDestroy(set);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  EymMessage why;
  char      *text = size ? EymDecodeText("input", (const char *)data + 1, size - 1, &why) : NULL;

  if (text) (data[0] == 't' ? FuzzTable : data[0] == 'f' ? FuzzFormula : FuzzOptions)(text);
  free(text);
  return 0;
}
