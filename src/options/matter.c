/* Which theory the options name, and its parameters. A shipped theory's lines come first, then a checkpoint's, and then
   the user's. */
#include "options.h"
#include "options/arguments.h"
#include "theory/formulated.h"
#include <strings.h>

/* The files in options/ that have -eym_fields. The makefile writes them as C. */
static const struct {
  const char *name, *text;
} SHIPPED[] = {
#include "shipped_theories.h"
};

/* The monopole's parameters also have options of their own. */
#define MONOPOLE "monopole"
static const struct {
  EymOptionName own;
  const char   *general;
} ALIASES[] = {{EYM_OPT_HIGGS_VEV, "-eym_parameter_alpha"}, {EYM_OPT_HIGGS_MASS, "-eym_parameter_beta"}};

/* The theory's name as it is in SHIPPED, or NULL if there is none. Its lines are added to `lines`. */
static PetscErrorCode AddShipped(const char *wanted, const char **name, EymSettings *lines)
{
  EymArguments arguments = {0};
  EymMessage   why = {""};
  char        *text = NULL;

  PetscFunctionBeginUser;
  *name = NULL;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(SHIPPED) && !*name; k++)
    if (!strcasecmp(SHIPPED[k].name, wanted)) {
      *name = SHIPPED[k].name;
      PetscCall(PetscStrallocpy(SHIPPED[k].text, &text));
    }
  PetscCheck(!text || EymParseOptionsText(*name, text, 0, &arguments, &why), PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s",
             why.text);
  for (const char *option = NULL, *value; EymNextArgument(&arguments, &option, &value);)
    PetscCall(EymSettingsSet(lines, option, value));
  free(arguments.bytes);
  PetscCall(PetscFree(text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseName(const EymCase *input)
{
  char all[256] = "";

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(SHIPPED); k++)
    (void)snprintf(all + strlen(all), sizeof all - strlen(all), "%s%s", k ? ", " : "", SHIPPED[k].name);
  SETERRQ(input->comm, EYM_ERR_INPUT, "-eym_theory %.80s: choose from %s; a theory of your own goes into -options_file",
          input->theory_name, all);
}

static bool IsLine(const char *name, EymOptionName kind)
{
  return EymOptionFind(name) == &EYM_OPTIONS[kind];
}

static bool IsAnyLine(const char *name)
{
  const Option *option = EymOptionFind(name);

  return option && option->role == OF_THEORY;
}

static bool Agree(const char *name, const char *text, const char *other)
{
  if (!other) return false;
  return IsLine(name, EYM_OPT_PARAMETER) ? strtod(text, NULL) == strtod(other, NULL) : !strcmp(text, other);
}

/* Of a shipped file's ordinary options, those that the user has not set count. An earlier solution needs no start. */
static PetscErrorCode Gather(EymCase *input, const EymSettings *shipped, EymSettings *lines)
{
  PetscFunctionBeginUser;
  EymForEachSetting (line, shipped) {
    const Option *option = EymOptionFind(line->name);

    if (option->role != OF_THEORY && !EymCaseIsSet(input, option - EYM_OPTIONS)) {
      PetscCall(EymOptionParse(option, line->value, input));
      input->inherited[option - EYM_OPTIONS] = true;
    } else if (option->role == OF_THEORY &&
               !(IsLine(line->name, EYM_OPT_PARAMETER_START) && input->start >= EYM_TABLE_START))
      PetscCall(EymSettingsSet(lines, line->name, line->value));
  }
  EymForEachSetting (line, input->stored ? input->stored : input->settings)
    if (IsAnyLine(line->name)) PetscCall(EymSettingsSet(lines, line->name, line->value));
  EymForEachSetting (line, input->settings) {
    REQUIRE(!IsAnyLine(line->name) || *line->value, "%s needs a value", line->name);
    REQUIRE(!IsAnyLine(line->name) || Agree(line->name, line->value, EymSettingsGet(lines, line->name)),
            "%s %.80s conflicts with the checkpoint's theory", line->name, line->value);
  }
  if (IsAnyLine(input->varied_name)) PetscCall(EymSettingsSet(lines, input->varied_name, input->varied_value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool DefinesEquations(const char *name)
{
  return IsAnyLine(name) && !IsLine(name, EYM_OPT_PARAMETER) && !IsLine(name, EYM_OPT_PARAMETER_START) &&
         !IsLine(name, EYM_OPT_FIELD_GUESS);
}

static bool HasEquationsOf(const EymSettings *these, const EymSettings *those)
{
  EymForEachSetting (line, those)
    if (DefinesEquations(line->name) && !Agree(line->name, line->value, EymSettingsGet(these, line->name)))
      return false;
  return true;
}

/* However they were given. */
static PetscErrorCode AreMonopoles(const EymSettings *lines, bool *is_monopole)
{
  EymSettings monopole = {0};
  const char *name;

  PetscFunctionBeginUser;
  PetscCall(AddShipped(MONOPOLE, &name, &monopole));
  *is_monopole = HasEquationsOf(lines, &monopole) && HasEquationsOf(&monopole, lines);
  PetscCall(EymSettingsDestroy(&monopole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool UsesAlias(const EymCase *input, size_t alias)
{
  return EymCaseIsSet(input, ALIASES[alias].own);
}

static bool IsGiven(const EymCase *input, const char *option)
{
  return EymSettingsGet(input->settings, option) || !strcmp(input->varied_name, option);
}

static PetscErrorCode ApplyAliases(const EymCase *input, const char *name, EymSettings *lines)
{
  const double values[] = {input->higgs_vev, input->higgs_mass};
  char         text[32];

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(ALIASES); k++) {
    if (!UsesAlias(input, k)) continue;
    REQUIRE(name && !strcmp(name, MONOPOLE),
            "%s belongs to -eym_theory monopole; another theory's parameters are -eym_parameter_NAME",
            EymNameOf(ALIASES[k].own));
    REQUIRE(!IsGiven(input, ALIASES[k].general), "%s and %s are the same parameter; give one of them",
            EymNameOf(ALIASES[k].own), ALIASES[k].general);
    EymFormatNumber(values[k], text);
    PetscCall(EymSettingsSet(lines, ALIASES[k].general, text));
  }
  REQUIRE(!UsesAlias(input, 0) || input->higgs_vev >= LEAST_HIGGS_VEV,
          "-eym_higgs_vev %g is too small; give 0 without a theory, or at least %g", input->higgs_vev, LEAST_HIGGS_VEV);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeTheory(EymCase *input, const char *name, const EymSettings *lines,
                                 EymSettings *without_values)
{
  EymSolution *solution = &input->solution;
  bool         is_monopole = false;

  PetscFunctionBeginUser;
  EymForEachSetting (line, lines)
    PetscCall(EymSettingsSet(without_values, line->name, IsLine(line->name, EYM_OPT_PARAMETER) ? "" : line->value));
  PetscCall(AreMonopoles(lines, &is_monopole));
  PetscCall(EymTheoryOfLines(input->comm, name, is_monopole, without_values, &solution->theory));
  for (int k = 0; k < solution->theory->parameter_count; k++) {
    const EymTheoryParameter *parameter = &solution->theory->parameters[k];
    const char               *text = EymSettingsGet(lines, parameter->option);
    Option                    option = EYM_OPTIONS[EYM_OPT_PARAMETER];

    option.name = parameter->option;
    PetscCall(EymOptionNumber(input->comm, &option, text, text, &solution->parameters[k]));
    REQUIRE(parameter->is_used || !IsGiven(input, parameter->option), "%s is unused: no formula of the theory has %s",
            parameter->option, parameter->name);
  }
  solution->is_bald = input->bald || solution->w_horizon.known;
  PetscFunctionReturn(PETSC_SUCCESS);
}

enum { SHIPPED_LINES, ALL_LINES, WITHOUT_VALUES, LISTS };

static PetscErrorCode Choose(EymCase *input, EymSettings lists[LISTS])
{
  const bool  is_named = input->theory_name[0];
  const char *name = NULL;

  PetscFunctionBeginUser;
  input->solution.theory = NULL;
  input->solution.is_bald = false;
  memset(input->solution.limits, 0, sizeof input->solution.limits);
  if (is_named || (input->higgs_vev > 0 && !IsGiven(input, EymNameOf(EYM_OPT_FIELDS))))
    PetscCall(AddShipped(is_named ? input->theory_name : MONOPOLE, &name, &lists[SHIPPED_LINES]));
  if (is_named && !name) PetscCall(RefuseName(input));
  PetscCall(Gather(input, &lists[SHIPPED_LINES], &lists[ALL_LINES]));
  if (!lists[ALL_LINES].count) PetscFunctionReturn(PETSC_SUCCESS);
  REQUIRE(EymSettingsGet(&lists[ALL_LINES], EymNameOf(EYM_OPT_FIELDS)),
          "%s has no meaning in this run; it needs -eym_fields or -eym_theory", lists[ALL_LINES].items->name);
  PetscCall(ApplyAliases(input, name, &lists[ALL_LINES]));
  PetscCall(MakeTheory(input, name, &lists[ALL_LINES], &lists[WITHOUT_VALUES]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymChooseTheory(EymCase *input)
{
  EymSettings lists[LISTS] = {{0}};
  EymError    error;

  PetscFunctionBeginUser;
  EymCatch(&error, Choose(input, lists));
  for (int k = 0; k < LISTS; k++) PetscCall(EymSettingsDestroy(&lists[k]));
  PetscCall(EymRethrow(input->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int EymParameterNamed(const EymCase *input, const char *option)
{
  const EymTheory *theory = EymTheoryOf(&input->solution);

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(ALIASES) && theory->has_gauge_field; k++)
    if (!strcmp(option, EymNameOf(ALIASES[k].own))) option = ALIASES[k].general;
  for (int k = 0; k < theory->parameter_count; k++)
    if (theory->parameters[k].is_used && !strcmp(option, theory->parameters[k].option)) return k;
  return -1;
}

/* A run with -eym_higgs_vev has the monopole's parameters under their own options. */
void EymAddTheoryToJSON(const EymCase *input, json_t *options)
{
  const EymTheory *theory = input->solution.theory;

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(ALIASES); k++)
    if (input->higgs_vev == 0 || IsGiven(input, ALIASES[k].general))
      json_object_del(options, EymNameOf(ALIASES[k].own));
  if (!theory) return;
  if (theory->name) json_object_set_new(options, EymNameOf(EYM_OPT_THEORY), json_string(theory->name));
  EymForEachSetting (line, EymLinesOf(theory)) {
    const int parameter = EymParameterNamed(input, line->name);

    if (*line->value) json_object_set_new(options, line->name, json_string(line->value));
    else if (parameter >= 0) json_object_set_new(options, line->name, json_real(input->solution.parameters[parameter]));
  }
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(ALIASES); k++)
    if (json_object_get(options, EymNameOf(ALIASES[k].own))) json_object_del(options, ALIASES[k].general);
}
