/* One option's value: from text into its field, and from there into JSON. */
#include "options.h"
#include "io/json.h"
#include "io/text.h"
#include <strings.h>

typedef struct {
  MPI_Comm      comm;
  const Option *option;
  const char   *text; /* the whole value */
} Given;

#define REQUIRE_OF(given, condition, format, ...) \
  EymRequire((given).comm, condition, "%s %.80s: " format, (given).option->name, (given).text, ##__VA_ARGS__)

void EymFormatNumber(double value, char text[32])
{
  for (int digits = 15; digits <= 17; digits++) {
    (void)snprintf(text, 32, "%.*g", digits, value + 0 /* not -0 */);
    if (strtod(text, NULL) == value) return;
  }
}

static PetscErrorCode ParseNumber(Given given, const char *item, double *value)
{
  const Option     *option = given.option;
  const char *const digits = item + (*item == '-' || *item == '+');

  PetscFunctionBeginUser;
  REQUIRE_OF(given, EymParseNumber(item, value) && isfinite(*value), "'%.80s' is not a finite number%s", item,
             strchr(item, ',') ? "; the decimal mark is a point" : "");
  REQUIRE_OF(given, option->kind != KIND_INTEGER || !digits[strspn(digits, "0123456789")],
             "the value must be a whole number, in digits");
  REQUIRE_OF(given, *value <= 0 || strcmp(option->name, EymNameOf(EYM_OPT_LAMBDA)) != 0,
             "a positive Lambda brings a cosmological horizon, for which eym has no boundary condition");
  REQUIRE_OF(given, *value >= option->least && *value <= option->most, "the value must be from %.10g to %.10g",
             option->least, option->most);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymOptionNumber(MPI_Comm comm, const Option *option, const char *text, const char *item, double *value)
{
  return ParseNumber((Given){comm, option, text}, item, value);
}

static PetscErrorCode ParseChoice(Given given, const char *item, unsigned *choice)
{
  const char *const *choices = given.option->choices;
  char               all[256] = "";

  PetscFunctionBeginUser;
  for (*choice = 0; choices[*choice] && strcasecmp(item, choices[*choice]) != 0; ++*choice) {
    if (*choice) PetscCall(PetscStrlcat(all, ", ", sizeof all));
    PetscCall(PetscStrlcat(all, choices[*choice], sizeof all));
  }
  REQUIRE_OF(given, choices[*choice], "choose from %s", all);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With PETSc's spellings. A switch without a value is on. */
static PetscErrorCode ParseSwitch(Given given, unsigned *on)
{
  static const char *const words[] = {"false", "", "no", "yes", "off", "on", "0", "1", "false", "true"};
  size_t                   k = 0;

  PetscFunctionBeginUser;
  while (given.text && k < PETSC_STATIC_ARRAY_LENGTH(words) && strcasecmp(given.text, words[k]) != 0) k++;
  REQUIRE_OF(given, k < PETSC_STATIC_ARRAY_LENGTH(words), "choose from true, false");
  *on = k % 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cuts the next item off a list with commas. NULL at the end. */
static char *NextItem(char **rest)
{
  char *item = strsep(rest, ",");
  return item ? item + strspn(item, " ") : NULL;
}

static PetscErrorCode ParseItems(Given given, void *field)
{
  char   copy[PETSC_MAX_PATH_LEN], *rest = copy;
  double ends[2] = {0};
  int    count = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscStrncpy(copy, given.text, sizeof copy));
  for (char *item; (item = NextItem(&rest)); count++) {
    unsigned choice;
    if (given.option->kind == KIND_LIST) {
      PetscCall(ParseChoice(given, item, &choice));
      *(unsigned *)field |= 1U << choice;
    } else if (count < 2) PetscCall(ParseNumber(given, item, &ends[count]));
  }
  if (given.option->kind == KIND_LIST) PetscFunctionReturn(PETSC_SUCCESS);
  REQUIRE_OF(given, count == 2 || given.option->kind == KIND_RANGE, "give two numbers with a comma between them");
  REQUIRE_OF(given, count == 2 && (ends[0] < ends[1] || given.option->kind == KIND_PAIR),
             "give two numbers a,b with a < b");
  *(EymRange *)field = (EymRange){true, ends[0], ends[1]};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymOptionParse(const Option *option, const char *text, EymCase *input)
{
  const Given given = {input->comm, option, text};
  double      number = -1, unused;
  void       *field = option->role >= OF_SWEEP ? (void *)&unused : (char *)input + option->offset;

  PetscFunctionBeginUser;
  EymRequire(input->comm, !text || *text || option->kind == KIND_SWITCH, "%s needs a value", option->name);
  EymRequire(input->comm, !text || strlen(text) < PETSC_MAX_PATH_LEN, "%s: the value is too long", option->name);
  switch (option->kind) {
  case KIND_CHOICE:
    *(unsigned *)field = 0;
    if (text) PetscCall(ParseChoice(given, text, field));
    break;
  case KIND_SWITCH: PetscCall(ParseSwitch(given, field)); break;
  case KIND_LIST:
  case KIND_PAIR:
  case KIND_RANGE:
    memset(field, 0, option->kind == KIND_LIST ? sizeof(unsigned) : sizeof(EymRange));
    if (text) PetscCall(ParseItems(given, field));
    break;
  case KIND_INTEGER:
  case KIND_REAL:
  case KIND_OPTIONAL:
    if (text) PetscCall(ParseNumber(given, text, &number));
    if (option->kind == KIND_INTEGER) *(int *)field = (int)number;
    else if (option->kind == KIND_REAL) *(double *)field = number;
    else *(EymOptional *)field = (EymOptional){text != NULL, number};
    break;
  case KIND_TEXT: PetscCall(PetscStrncpy(field, text ? text : "", PETSC_MAX_PATH_LEN)); break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

json_t *EymOptionToJSON(const Option *option, const EymCase *input)
{
  const void        *field = (const char *)input + option->offset;
  const EymOptional *optional = field;
  const EymRange    *range = field;
  json_t            *list;

  switch (option->kind) {
  case KIND_CHOICE: return json_string(option->choices[*(const unsigned *)field]);
  case KIND_SWITCH: return *(const unsigned *)field ? json_true() : NULL;
  case KIND_INTEGER: return *(const int *)field < 0 ? NULL : json_integer(*(const int *)field);
  case KIND_REAL: return json_real(*(const double *)field);
  case KIND_OPTIONAL: return optional->known ? json_real(optional->value) : NULL;
  case KIND_PAIR:
  case KIND_RANGE: return range->known ? json_pack("[ff]", range->low, range->high) : NULL;
  case KIND_TEXT: return *(const char *)field ? EymJSONText(field) : NULL;
  default:
    list = *(const unsigned *)field ? json_array() : NULL;
    for (unsigned k = 0; option->choices[k]; k++)
      if (*(const unsigned *)field >> k & 1) json_array_append_new(list, json_string(option->choices[k]));
    return list;
  }
}
