#include "options/sweep.h"
#include "io/cases.h"
#include "io/fields.h"
#include "options.h"

/* The values of one option. */
typedef struct {
  char   option[64]; /* with its dash */
  int    count;
  double values[EYM_MOST_CASES];
} List;

static PetscErrorCode ReadList(MPI_Comm comm, const char *name, const char *text, List *list)
{
  char *copy, *rest;

  PetscFunctionBeginUser;
  EymRequire(comm, *text, "%s needs a value", name);
  PetscCall(PetscStrallocpy(text, &copy));
  rest = copy;
  for (char *item; (item = strsep(&rest, ",")); list->count++) {
    EymRequire(comm, list->count < EYM_MOST_CASES, "%s: the limit is %d values", name, EYM_MOST_CASES);
    PetscCall(EymOptionNumber(comm, EymOptionFind(name), text, item + strspn(item, " "), &list->values[list->count]));
  }
  PetscCall(PetscFree(copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The list holds a, b and the count. Points are one more than cells, and it is the cells that should double. */
static PetscErrorCode Spread(MPI_Comm comm, const char *text, bool logarithmic, bool whole, List *list)
{
  const double offset = !strcmp(list->option, "-da_grid_x"), a = list->values[0] - offset, b = list->values[1] - offset;
  const double count = list->values[2];

  PetscFunctionBeginUser;
  EymRequire(comm, list->count == 3 && count == floor(count) && count >= 2 && count <= EYM_MOST_CASES,
             "-eym_sweep_range %s: give a,b,count, with a whole count from 2 to %d", text, EYM_MOST_CASES);
  EymRequire(comm, !logarithmic || a * b > 0, "-eym_sweep_log needs a range whose ends have one sign, not %s", text);
  list->count = (int)count;
  for (int k = 0; k < list->count; k++) {
    const double fraction = k / (count - 1), scale = pow(10, 13 - ceil(log10(fmax(fmax(fabs(a), fabs(b)), 1e-200))));
    const double value = logarithmic ? a * pow(b / a, fraction) : round((a + (b - a) * fraction) * scale) / scale;
    char         rounded[32]; /* so that a tenth is 0.1 */

    (void)snprintf(rounded, sizeof rounded, whole ? "%.0f" : "%.13g", value + offset);
    list->values[k] = strtod(rounded, NULL);
  }
  if (!whole) {
    list->values[0] = a;
    list->values[list->count - 1] = b;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSwitch(MPI_Comm comm, const EymSettings *settings, const char *name, unsigned *value)
{
  Option  option = *EymOptionFind(name);
  EymCase scratch = {.comm = comm};

  PetscFunctionBeginUser;
  option.role = OF_RUN;
  option.offset = offsetof(EymCase, convergence);
  PetscCall(EymOptionParse(&option, EymSettingsGet(settings, name), &scratch));
  *value = scratch.convergence;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlanList(MPI_Comm comm, const EymSettings *settings, bool logarithmic, EymSweepPlan *plan)
{
  const char *name = EymSettingsGet(settings, EymNameOf(EYM_OPT_SWEEP)),
             *values = EymSettingsGet(settings, EymNameOf(EYM_OPT_SWEEP_VALUES)),
             *range = EymSettingsGet(settings, EymNameOf(EYM_OPT_SWEEP_RANGE));
  List *list;
  bool  whole = false;
  char  text[32];

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&list));
  (void)snprintf(list->option, sizeof list->option, "-%s", name);
  PetscCall(PetscStrtolower(list->option));
  EymRequire(
      comm, EymIsNumericOption(list->option, &whole),
      "-eym_sweep%s%s: give the name of a numeric option without its dash, such as eym_horizon_radius or da_grid_x",
      *name ? " " : "", name);
  EymRequire(comm, !values != !range, "-eym_sweep needs either -eym_sweep_values or -eym_sweep_range");
  PetscCall(values ? ReadList(comm, "-eym_sweep_values", values, list)
                   : ReadList(comm, "-eym_sweep_range", range, list));
  if (range) PetscCall(Spread(comm, range, logarithmic, whole, list));
  PetscCall(EymSettingsSet(&plan->names, list->option, ""));
  PetscCall(PetscCalloc1(list->count, &plan->cases));
  for (; plan->count < list->count; plan->count++) {
    EymFormatNumber(list->values[plan->count], text);
    PetscCall(EymSettingsSet(&plan->cases[plan->count], list->option, text));
  }
  PetscCall(PetscFree(list));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A column may leave out the dash, and also "eym_". */
static bool OptionOfColumn(const char *field, char name[256])
{
  static const char *const solvers[] = {"-ts_",  "-snes_", "-ksp_",   "-pc_",     "-eps_",
                                        "-pep_", "-st_",   "-shoot_", "-coarse_", NULL};

  (void)snprintf(name, 256, "-eym_%s", field + strspn(field, "-"));
  (void)PetscStrtolower(name);
  const char *bare = name + strlen("-eym_");
  if (!EymOptionFind(name)) memmove(name + 1, bare, strlen(bare) + 1);
  return EymOptionFind(name) || (EymContainsAny(name, solvers) && !strpbrk(name, " \t;,|"));
}

static bool NamesOption(const char *field)
{
  char name[256];
  return OptionOfColumn(field, name);
}

static PetscErrorCode NameColumn(MPI_Comm comm, const char *path, const EymCaseTable *table, int column,
                                 EymSweepPlan *plan)
{
  static const char *const not_of_a_case[] = {"-eym_sweep", "-eym_output", "-eym_restart", NULL};
  char                     name[256];

  PetscFunctionBeginUser;
  EymRequire(comm, OptionOfColumn(table->fields[column].plain, name) && !EymContainsAny(name, not_of_a_case),
             "%s:%ld: the column '%.60s' names no option of a case", path, table->lines[0],
             table->fields[column].plain);
  EymRequire(comm, !EymSettingsGet(&plan->names, name), "%s:%ld: two columns name %s", path, table->lines[0], name);
  PetscCall(EymSettingsSet(&plan->names, name, ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsNumber(const char *name, const char *field, double *number)
{
  bool whole;
  return EymIsNumericOption(name, &whole) && EymParseTableNumber(field, number) && isfinite(*number);
}

/* Numbers are handed on as PETSc reads them, however the table spells them. */
static PetscErrorCode AddField(const char *name, EymCaseField field, EymSettings *settings)
{
  char   text[32];
  double number;

  PetscFunctionBeginUser;
  if (!*field.plain) PetscFunctionReturn(PETSC_SUCCESS);
  if (IsNumber(name, field.plain, &number)) {
    EymFormatNumber(number, text);
    PetscFunctionReturn(EymSettingsSet(settings, name, text));
  }
  if (!EymNamesInput(name) && !strchr(field.plain, ':'))
    PetscFunctionReturn(EymSettingsSet(settings, name, field.plain));

  char *path = EymPathAsOnDisk(field.written); /* of a table, or in a viewer */
  PetscCall(EymSettingsSet(settings, name, path ? path : field.written));
  free(path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Such as 1,000 and -25,500, but not 0,125. */
static bool MayBeThousands(const char *number)
{
  const char  *digits = number + strspn(number, "+-");
  const size_t before = strspn(digits, "0123456789");

  return before >= 1 && before <= 3 && *digits != '0' && digits[before] == ',' &&
         strspn(digits + before + 1, "0123456789") == 3 && !digits[before + 4];
}

/* A comma is a decimal one if no number has a point, and if semicolons or some number show that it groups no thousands.
 */
static PetscErrorCode CheckMarks(MPI_Comm comm, const char *path, const EymCaseTable *table, const EymSettings *names)
{
  int    point = 0, comma = 0; /* the first fields with each */
  bool   is_decimal = table->separator == ';' && table->columns > 1;
  double number;

  PetscFunctionBeginUser;
  for (int k = table->columns; k < table->rows * table->columns; k++) {
    const char *field = table->fields[k].plain;

    if (!IsNumber(names->items[k % table->columns].name, field, &number)) continue;
    if (!point && strchr(field, '.')) point = k;
    if (!comma && strchr(field, ',')) comma = k;
    if (strchr(field, ',') && !MayBeThousands(field)) is_decimal = true;
  }
  if (!comma) PetscFunctionReturn(PETSC_SUCCESS);

  const long line = table->lines[comma / table->columns];
  EymRequire(comm, !point,
             "%s:%ld: '%.40s': the table mixes decimal points (line %ld) and commas (line %ld); remove any thousands "
             "separators",
             path, line, table->fields[comma].plain, table->lines[point / table->columns], line);
  EymRequire(comm, is_decimal,
             "%s:%ld: '%.40s': the comma may mark the decimals or the thousands; write a decimal point, and no "
             "thousands separator",
             path, line, table->fields[comma].plain);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlanTable(MPI_Comm comm, const char *path, EymSweepPlan *plan)
{
  EymCaseTable table;

  PetscFunctionBeginUser;
  EymRequire(comm, *path, "-eym_sweep_table needs a value");
  PetscCall(EymReadCaseTable(comm, path, NamesOption, EYM_MOST_CASES, &table));
  for (int column = 0; column < table.columns; column++) PetscCall(NameColumn(comm, path, &table, column, plan));
  PetscCall(CheckMarks(comm, path, &table, &plan->names));
  plan->table = path;
  PetscCall(PetscCalloc1(table.rows - 1, &plan->cases));
  PetscCall(PetscMalloc1(table.rows - 1, &plan->lines));
  for (; plan->count < table.rows - 1; plan->count++) {
    plan->lines[plan->count] = table.lines[plan->count + 1];
    for (int column = 0; column < table.columns; column++)
      PetscCall(AddField(plan->names.items[column].name, table.fields[(plan->count + 1) * table.columns + column],
                         &plan->cases[plan->count]));
  }
  PetscCall(EymCaseTableDestroy(&table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSweepPlanCreate(MPI_Comm comm, const EymSettings *settings, EymSweepPlan *plan)
{
  const char *name = EymSettingsGet(settings, EymNameOf(EYM_OPT_SWEEP)),
             *table = EymSettingsGet(settings, EymNameOf(EYM_OPT_SWEEP_TABLE));
  const char *values = EymSettingsGet(settings, EymNameOf(EYM_OPT_SWEEP_VALUES)),
             *range = EymSettingsGet(settings, EymNameOf(EYM_OPT_SWEEP_RANGE));
  unsigned logarithmic = 0, keep = 0;

  PetscFunctionBeginUser;
  PetscCall(ReadSwitch(comm, settings, "-eym_sweep_log", &logarithmic));
  PetscCall(ReadSwitch(comm, settings, "-eym_sweep_keep", &keep));
  *plan = (EymSweepPlan){.summary_only = keep};
  EymRequire(comm, name || (!values && !range), "%s has no meaning in this run; it needs -eym_sweep",
             values ? "-eym_sweep_values" : "-eym_sweep_range");
  EymRequire(comm, range || !logarithmic, "-eym_sweep_log has no meaning in this run; it needs -eym_sweep_range");
  EymRequire(comm, name || table || !EymSettingsGet(settings, EymNameOf(EYM_OPT_SWEEP_KEEP)),
             "-eym_sweep_keep has no meaning in this run; it needs -eym_sweep or -eym_sweep_table");
  EymRequire(comm, !name || !table, "-eym_sweep_table does not go with -eym_sweep; give the table another column");
  if (name) PetscCall(PlanList(comm, settings, logarithmic, plan));
  if (table) PetscCall(PlanTable(comm, table, plan));
  EymForEachSetting (varied, &plan->names)
    if (EymSettingsGet(settings, varied->name))
      PetscCall(
          PetscFPrintf(comm, stderr, "eym: warning: %s is both given and swept, so its given value %s is not used%s\n",
                       varied->name, EymSettingsGet(settings, varied->name), table ? " where the table has one" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSweepPlanDestroy(EymSweepPlan *plan)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < plan->count; k++) PetscCall(EymSettingsDestroy(&plan->cases[k]));
  PetscCall(EymSettingsDestroy(&plan->names));
  PetscCall(PetscFree(plan->cases));
  PetscCall(PetscFree(plan->lines));
  PetscFunctionReturn(PETSC_SUCCESS);
}
