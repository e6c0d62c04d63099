#include "options/sweep.h"
#include "options.h"

void EymFormatNumber(double value, char text[32])
{
  for (int digits = 15; digits <= 17; digits++) {
    (void)snprintf(text, 32, "%.*g", digits, value + 0 /* not -0 */);
    if (strtod(text, NULL) == value) return;
  }
}

/* PETSc's options have no table, so any of a solver's counts as numeric. */
static PetscErrorCode ReadName(MPI_Comm comm, const char *name, EymSweepPlan *plan, bool *whole)
{
  static const char *const solvers[] = {"-ts_", "-snes_", "-ksp_", "-eps_", NULL};
  const char *const       *solver = solvers;

  PetscFunctionBeginUser;
  (void)snprintf(plan->option, sizeof plan->option, "-%s", name);
  PetscCall(PetscStrtolower(plan->option));
  while (*solver && strncmp(plan->option, *solver, strlen(*solver)) != 0) solver++;

  const Option *option = EymOptionFind(plan->option);
  *whole = option && option->kind == KIND_INTEGER;
  EymRequire(
      comm, option ? *whole || option->kind == KIND_REAL || option->kind == KIND_OPTIONAL : *solver != NULL,
      "-eym_sweep%s%s: give the name of a numeric option without its dash, such as eym_horizon_radius or da_grid_x",
      *name ? " " : "", name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadList(MPI_Comm comm, const char *name, const char *text, EymSweepPlan *plan)
{
  char *copy, *rest;

  PetscFunctionBeginUser;
  EymRequire(comm, *text, "%s needs a value", name);
  PetscCall(PetscStrallocpy(text, &copy));
  rest = copy;
  for (char *item; (item = strsep(&rest, ",")); plan->count++) {
    EymRequire(comm, plan->count < EYM_MOST_CASES, "%s: the limit is %d values", name, EYM_MOST_CASES);
    PetscCall(EymOptionNumber(comm, EymOptionFind(name), text, item + strspn(item, " "), &plan->values[plan->count]));
  }
  PetscCall(PetscFree(copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The plan holds a, b and the count. Points are one more than cells, and it is the cells that should double. */
static PetscErrorCode Spread(MPI_Comm comm, const char *text, PetscBool logarithmic, bool whole, EymSweepPlan *plan)
{
  const double offset = !strcmp(plan->option, "-da_grid_x"), a = plan->values[0] - offset, b = plan->values[1] - offset;
  const double count = plan->values[2];

  PetscFunctionBeginUser;
  EymRequire(comm, plan->count == 3 && count == floor(count) && count >= 2 && count <= EYM_MOST_CASES,
             "-eym_sweep_range %s: give a,b,count, with a whole count from 2 to %d", text, EYM_MOST_CASES);
  EymRequire(comm, !logarithmic || a * b > 0, "-eym_sweep_log needs a range whose ends have one sign, not %s", text);
  plan->count = (int)count;
  for (int k = 0; k < plan->count; k++) {
    const double share = k / (count - 1), scale = pow(10, 13 - ceil(log10(fmax(fmax(fabs(a), fabs(b)), 1e-200))));
    const double value = logarithmic ? a * pow(b / a, share) : round((a + (b - a) * share) * scale) / scale;
    char         rounded[32]; /* so that a tenth is 0.1 */

    (void)snprintf(rounded, sizeof rounded, whole ? "%.0f" : "%.13g", value + offset);
    plan->values[k] = whole || (k > 0 && k < plan->count - 1) ? strtod(rounded, NULL) : k ? b : a;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSweepPlanFromOptions(MPI_Comm comm, EymSweepPlan *plan)
{
  const char *name, *values, *range;
  PetscBool   logarithmic = PETSC_FALSE;
  bool        whole = false;

  PetscFunctionBeginUser;
  *plan = (EymSweepPlan){0};
  PetscCall(EymOptionText("-eym_sweep", &name));
  PetscCall(EymOptionText("-eym_sweep_values", &values));
  PetscCall(EymOptionText("-eym_sweep_range", &range));
  EymCallOnOptions(comm, PetscOptionsGetBool(NULL, NULL, "-eym_sweep_log", &logarithmic, NULL));
  EymRequire(comm, name || (!values && !range), "%s has no meaning in this run; it needs -eym_sweep",
             values ? "-eym_sweep_values" : "-eym_sweep_range");
  EymRequire(comm, range || !logarithmic, "-eym_sweep_log has no meaning in this run; it needs -eym_sweep_range");
  if (!name) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(ReadName(comm, name, plan, &whole));
  EymRequire(comm, !values != !range, "-eym_sweep needs either -eym_sweep_values or -eym_sweep_range");
  PetscCall(PetscCalloc1(EYM_MOST_CASES, &plan->values));
  PetscCall(values ? ReadList(comm, "-eym_sweep_values", values, plan)
                   : ReadList(comm, "-eym_sweep_range", range, plan));
  if (range) PetscCall(Spread(comm, range, logarithmic, whole, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}
