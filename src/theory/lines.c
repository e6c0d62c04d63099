/* From a theory's options to the theory: its names, its formulas, and their derivatives. */
#include "programs.h"
#include <ctype.h>
#include <strings.h>

#define FIELD_PREFIX "-eym_field_"
#define PARAMETER_PREFIX "-eym_parameter_"
#define START_SUFFIX "_start"

enum { LONGEST_OPTION = 64 }; /* in bytes, with a name in it */

/* The variables from r on. */
static const char *const OWN_NAMES[] = {[EYM_IN_R] = "r", [IN_RH] = "rh", [IN_HAIR] = "hair", [IN_NODES] = "nodes"};

/* A field with one of these names would clash with a column or a key in eym's files. */
static const char *const COLUMNS[] = {"x",      "A",     "m",    "delta", "sigma", "rho",         "Pi",    "from", "to",
                                      "origin", "power", "ends", "error", "time",  "compactness", "field", NULL};

/* What a kind of formula may have besides the parameters. */
typedef struct {
  unsigned    variables; /* a bit for each before IN_PARAMETERS */
  const char *words;
  bool        allows_kinks;
} Kind;

static const Kind TERM = {(2U << EYM_IN_R) - 1, "r, the fields and the parameters", false};
static const Kind CENTRE = {0, "the parameters", false};
static const Kind LIMIT = {1U << IN_HAIR, "the parameters and hair", false};
static const Kind GUESS = {1U << EYM_IN_R | 1U << IN_RH | 1U << IN_HAIR | 1U << IN_NODES,
                           "r, the parameters, rh, hair and nodes", true};
static const Kind START = {1U << IN_RH | 1U << IN_NODES, "the parameters, rh and nodes", true};

typedef struct {
  MPI_Comm     comm;
  Formulated  *own;
  EymFormulas *set;
  const char  *names[VARIABLES]; /* NULL if the theory lacks that one */
  const Kind  *kind;             /* of the formula in hand */
} Reader;

/* The theories that have been made, the latest first. */
static Formulated *theories;

/* A text that lasts as long as the theory. */
#define WORD(reader, ...) Keep(reader, json_sprintf(__VA_ARGS__))

static const char *Keep(const Reader *reader, json_t *text)
{
  json_array_append_new(reader->own->words, text);
  return json_string_value(text);
}

static int VariableNamed(const Reader *reader, const char *name)
{
  for (int k = 0; k < VARIABLES; k++)
    if (reader->names[k] && !strcasecmp(reader->names[k], name)) return k;
  return -1;
}

static PetscErrorCode AddName(Reader *reader, const char *option, const char *name, int variable)
{
  const bool is_field = variable < EYM_MOST_FIELDS;
  const int  other = VariableNamed(reader, name);
  bool       is_reserved = EymIsFormulaWord(name) || (other >= EYM_IN_R && other < IN_PARAMETERS);
  size_t     length = 0;

  PetscFunctionBeginUser;
  while (isalnum((unsigned char)name[length]) || (!is_field && name[length] == '_')) length++;
  EymRequire(reader->comm, isalpha((unsigned char)*name) && !name[length] && length <= EYM_LONGEST_NAME,
             "%s: '%.40s' is no name; one begins with a letter, and has up to %d letters%s", option, name,
             EYM_LONGEST_NAME, is_field ? " and digits" : ", digits and underscores");
  for (int k = 0; is_field && COLUMNS[k]; k++) is_reserved |= !strcmp(name, COLUMNS[k]);
  EymRequire(reader->comm, !is_reserved,
             "%s: the name %s is reserved, for a word of formulas or a column of eym's files; choose another", option,
             name);
  EymRequire(reader->comm, other < 0, "%s: the names %s and %s %s", option, name, reader->names[other],
             strcmp(name, reader->names[other]) != 0 ? "differ only in case, which options ignore" : "are the same");
  reader->names[variable] = WORD(reader, "%s", name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* W's factor of r^2 is b, as in the pure theory. The monopole's modes have the names of Greek letters. */
static EymTheoryField WordsOfField(const Reader *reader, int field)
{
  const char *name = reader->names[field];
  char        key[EYM_LONGEST_NAME + 1];

  (void)PetscStrncpy(key, name, sizeof key);
  (void)PetscStrtolower(key);
  return (EymTheoryField){name,
                          reader->own->common.has_gauge_field ? (field ? "chi" : "psi") : name,
                          WORD(reader, "%s_t", name),
                          WORD(reader, "Pi_%s", name),
                          WORD(reader, "%s_news", key),
                          {WORD(reader, "%s_horizon", key), WORD(reader, "%s at horizon", name)},
                          {{WORD(reader, "%s_centre", key), WORD(reader, "%s at centre", name)},
                           {WORD(reader, "%s_slope", key), WORD(reader, "slope of %s", name)},
                           strcmp(name, "W") != 0
                               ? (EymNumberWords){WORD(reader, "%s_b", key), WORD(reader, "b of %s", name)}
                               : (EymNumberWords){"b", "b"}}};
}

static PetscErrorCode ReadFields(Reader *reader)
{
  EymTheory *theory = &reader->own->common;
  char       list[PETSC_MAX_PATH_LEN], *rest = list;

  PetscFunctionBeginUser;
  PetscCall(PetscStrncpy(list, EymSettingsGet(&reader->own->lines, "-eym_fields"), sizeof list));
  for (char *name; (name = strsep(&rest, ",")); theory->field_count++) {
    EymRequire(reader->comm, theory->field_count < EYM_MOST_FIELDS, "-eym_fields: the limit is %d fields",
               EYM_MOST_FIELDS);
    PetscCall(AddName(reader, "-eym_fields", name + strspn(name, " "), theory->field_count));
    theory->fields[theory->field_count] = WordsOfField(reader, theory->field_count);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsStart(const char *option)
{
  return !strcmp(strrchr(option, '_'), START_SUFFIX) && strlen(option) > strlen(PARAMETER_PREFIX START_SUFFIX);
}

/* Each line of a field, and each start, must belong to one that the theory has. */
static PetscErrorCode ReadParameters(Reader *reader)
{
  EymTheory *theory = &reader->own->common;
  char       name[2 * LONGEST_OPTION];

  PetscFunctionBeginUser;
  EymForEachSetting (line, &reader->own->lines) {
    const bool is_of_field = EymStartsWith(line->name, FIELD_PREFIX);

    if (!is_of_field && !EymStartsWith(line->name, PARAMETER_PREFIX)) continue;
    PetscCall(PetscStrncpy(name, line->name + strlen(is_of_field ? FIELD_PREFIX : PARAMETER_PREFIX), sizeof name));
    if (is_of_field || IsStart(line->name)) {
      if (strrchr(name, '_')) *strrchr(name, '_') = '\0';
      const int variable = VariableNamed(reader, name);

      EymRequire(reader->comm, is_of_field ? variable >= 0 && variable < EYM_MOST_FIELDS : variable >= IN_PARAMETERS,
                 "%s: the theory has no %s %s", line->name, is_of_field ? "field" : "parameter", name);
      continue;
    }
    EymRequire(reader->comm, theory->parameter_count < EYM_MOST_PARAMETERS, "%s: the limit is %d parameters",
               line->name, EYM_MOST_PARAMETERS);
    PetscCall(AddName(reader, line->name, name, IN_PARAMETERS + theory->parameter_count));
    theory->parameters[theory->parameter_count++].option = line->name;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Options have lost their case, so the first formula that has a parameter decides how that is written. */
static int UseVariable(void *context, const char *name, EymMessage *why)
{
  Reader   *reader = context;
  const int variable = VariableNamed(reader, name);

  if (variable >= IN_PARAMETERS && !reader->own->uses[variable]) reader->names[variable] = WORD(reader, "%s", name);
  if (!strcasecmp(name, "pi")) EymSay(why, "pi has small letters");
  else if (variable < 0)
    EymSay(why, "the name %s is unknown; this formula may have %s, and -eym_parameter_%s would make it a parameter",
           name, reader->kind->words, name);
  else if (strcmp(name, reader->names[variable]) != 0)
    EymSay(why, "the names %s and %s differ only in case, which options ignore", name, reader->names[variable]);
  else if (variable < IN_PARAMETERS && !(reader->kind->variables >> variable & 1))
    EymSay(why, "%s has no meaning here; this formula may have %s", name, reader->kind->words);
  else return reader->own->uses[variable] = true, variable;
  return -1;
}

/* If the option is missing, the formula stays as it is. `is_given` may be NULL. */
static PetscErrorCode Read(Reader *reader, const char *option, const Kind *kind, EymFormula *formula, bool *is_given)
{
  char       lower[LONGEST_OPTION];
  EymMessage why;

  PetscFunctionBeginUser;
  PetscCall(PetscStrncpy(lower, option, sizeof lower));
  PetscCall(PetscStrtolower(lower));
  const char *text = EymSettingsGet(&reader->own->lines, lower);
  if (is_given) *is_given = text;
  reader->kind = kind;
  EymRequire(reader->comm,
             !text || EymParseFormula(reader->set, text, (EymVocabulary){UseVariable, reader, kind->allows_kinks},
                                      formula, &why),
             "%s, %s", option, why.text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddTerm(Formulated *own, EymFormula formula, size_t offset, EymFormula *terms)
{
  if (formula == EYM_ZERO) return;
  terms[own->term_count] = formula;
  own->term_offsets[own->term_count++] = offset;
}

/* `offset` is that of the formula's EymTerm. */
static void AddDerivatives(const Reader *reader, EymFormula formula, size_t offset, EymFormula *terms)
{
  EymFormula first[EYM_IN_R + 1];

  AddTerm(reader->own, formula, offset + offsetof(EymTerm, value), terms);
  for (int i = 0; i <= EYM_IN_R; i++) {
    first[i] = EymDifferentiate(reader->set, formula, i);
    AddTerm(reader->own, first[i], offset + offsetof(EymTerm, first) + i * sizeof(double), terms);
    for (int j = 0; j < reader->own->common.field_count; j++)
      AddTerm(reader->own, EymDifferentiate(reader->set, first[PetscMin(i, j)], PetscMax(i, j)),
              offset + offsetof(EymTerm, second) + (i * EYM_MOST_FIELDS + j) * sizeof(double), terms);
  }
}

static PetscErrorCode ReadFormulas(Reader *reader)
{
  Formulated *own = reader->own;
  EymFormula  U = EYM_ZERO, terms[MOST_TERMS], ends[2 * EYM_MOST_FIELDS] = {EYM_ZERO},
             guesses[EYM_MOST_FIELDS] = {EYM_ZERO}, starts[EYM_MOST_PARAMETERS];

  PetscFunctionBeginUser;
  PetscCall(Read(reader, "-eym_potential", &TERM, &U, NULL));
  AddDerivatives(reader, U, offsetof(EymMatterTerms, U), terms);
  for (int i = 0; i < own->common.field_count; i++) {
    const char *name = reader->names[i];
    EymFormula  k = EYM_ZERO;
    bool        has_weight = false;

    PetscCall(Read(reader, WORD(reader, FIELD_PREFIX "%s_weight", name), &TERM, &k, &has_weight));
    EymRequire(reader->comm, has_weight, "the field %s needs -eym_field_%s_weight; that of a scalar field is r^2/2",
               name, name);
    AddDerivatives(reader, k, offsetof(EymMatterTerms, k) + i * sizeof(EymTerm), terms);
    PetscCall(Read(reader, WORD(reader, FIELD_PREFIX "%s_centre", name), &CENTRE, &ends[i], &own->has_centre[i]));
    PetscCall(Read(reader, WORD(reader, FIELD_PREFIX "%s_infinity", name), &LIMIT, &ends[EYM_MOST_FIELDS + i], NULL));
    PetscCall(Read(reader, WORD(reader, FIELD_PREFIX "%s_guess", name), &GUESS, &guesses[i], &own->has_guess[i]));
  }
  for (int k = 0; k < own->common.parameter_count; k++) {
    starts[k] = EYM_FIRST_VARIABLE + IN_PARAMETERS + k;
    PetscCall(
        Read(reader, WORD(reader, "%s" START_SUFFIX, own->common.parameters[k].option), &START, &starts[k], NULL));
  }
  for (int k = 0; k < own->common.parameter_count; k++) {
    own->common.parameters[k].name = reader->names[IN_PARAMETERS + k];
    own->common.parameters[k].is_used = own->uses[IN_PARAMETERS + k];
  }
  own->terms = EymCompile(reader->set, own->term_count, terms);
  PetscCall(PetscCalloc1(own->terms.count, &own->complex_rows));
  own->ends = EymCompile(reader->set, 2 * EYM_MOST_FIELDS, ends);
  own->guesses = EymCompile(reader->set, EYM_MOST_FIELDS, guesses);
  own->starts = EymCompile(reader->set, own->common.parameter_count, starts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAll(Reader *reader)
{
  PetscFunctionBeginUser;
  for (int k = EYM_IN_R; k < IN_PARAMETERS; k++) reader->names[k] = OWN_NAMES[k];
  PetscCall(ReadFields(reader));
  PetscCall(ReadParameters(reader));
  PetscCall(ReadFormulas(reader));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyLatest(void)
{
  Formulated *own = theories;

  PetscFunctionBeginUser;
  theories = own->older;
  EymProgramDestroy(&own->terms);
  EymProgramDestroy(&own->ends);
  EymProgramDestroy(&own->guesses);
  EymProgramDestroy(&own->starts);
  PetscCall(PetscFree(own->complex_rows));
  json_decref(own->words);
  PetscCall(EymSettingsDestroy(&own->lines));
  PetscCall(PetscFree(own));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyAll(void)
{
  PetscFunctionBeginUser;
  while (theories) PetscCall(DestroyLatest());
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsMadeOf(const Formulated *own, const char *name, const EymSettings *lines)
{
  if (own->common.name != name || own->lines.count != lines->count) return false;
  EymForEachSetting (line, lines) {
    const char *other = EymSettingsGet(&own->lines, line->name);

    if (!other || strcmp(other, line->value) != 0) return false;
  }
  return true;
}

static int CompareLines(const void *a, const void *b)
{
  return strcmp(((const EymSetting *)a)->name, ((const EymSetting *)b)->name);
}

/* The lines are sorted, so the parameters go by their names, and each comes before its start. */
PetscErrorCode EymTheoryOfLines(MPI_Comm comm, const char *name, bool has_gauge_field, const EymSettings *lines,
                                const EymTheory **theory)
{
  Formulated *own = theories;
  EymError    error;

  PetscFunctionBeginUser;
  while (own && !IsMadeOf(own, name, lines)) own = own->older;
  *theory = (const EymTheory *)own;
  if (own) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(PetscRegisterFinalize(DestroyAll));
  PetscCall(PetscNew(&own));
  *own = (Formulated){{name, .has_gauge_field = has_gauge_field, .terms = EymFormulaTerms, .scales = EymFormulaScales},
                      .words = json_array(),
                      .older = theories};
  theories = own;
  PetscCall(EymSettingsMerge(&own->lines, lines));
  qsort(own->lines.items, own->lines.count, sizeof *own->lines.items, CompareLines);

  Reader reader = {comm, own, .set = EymFormulasCreate(VARIABLES)};
  PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF)); /* a formula's constants may not be finite, which is refused later */
  EymCatch(&error, ReadAll(&reader));
  PetscCall(PetscFPTrapPop());
  EymFormulasDestroy(reader.set);
  if (error.code) PetscCall(DestroyLatest());
  PetscCall(EymRethrow(comm, &error));
  *theory = &own->common;
  PetscFunctionReturn(PETSC_SUCCESS);
}
