#include "options/arguments.h"
#include "options/time.h"
#include "options/case.h"

static PetscErrorCode HasAny(const char *prefix, const char *const *names, PetscBool *found)
{
  PetscFunctionBeginUser;
  for (*found = PETSC_FALSE; *names && !*found; names++) PetscCall(PetscOptionsHasName(NULL, prefix, *names, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymTimeOptionsRead(const char *prefix, EymTimeOptions *options)
{
  static const char *const adaptive[] = {"-ts_adapt_type",       "-ts_rtol",          "-ts_atol",
                                         "-ts_pseudo_increment", "-ts_pseudo_max_dt", NULL};
  static const char *const limits[] = {"-ts_max_time", "-ts_max_steps", EYM_RUN_STEPS_OPTION, NULL};
  static const char *const tolerances[] = {"-ts_pseudo_fatol", "-ts_pseudo_frtol", NULL};
  char                     adapt_type[64] = "";
  PetscBool                has_dt;

  PetscFunctionBeginUser;
  *options = (EymTimeOptions){.prefix = prefix};
  PetscCall(PetscOptionsGetString(NULL, prefix, "-ts_type", options->type, sizeof options->type, NULL));
  if (!options->type[0] || !strcmp(options->type, TSARKIMEX)) {
    PetscCall(PetscOptionsGetString(NULL, prefix, "-ts_arkimex_type", options->scheme, sizeof options->scheme, NULL));
    PetscCall(PetscOptionsGetBool(NULL, prefix, "-ts_arkimex_fully_implicit", &options->fully_implicit, NULL));
    if (options->scheme[0] || options->fully_implicit)
      PetscCall(PetscStrncpy(options->type, TSARKIMEX, sizeof options->type));
  }
  PetscCall(PetscOptionsGetReal(NULL, prefix, EYM_TIME_STEP_OPTION, &options->dt.value, &has_dt));
  options->dt.known = has_dt;
  PetscCall(PetscOptionsGetString(NULL, prefix, "-ts_adapt_type", adapt_type, sizeof adapt_type, NULL));
  if (strcmp(adapt_type, TSADAPTNONE) != 0) PetscCall(HasAny(prefix, adaptive, &options->adaptive));
  for (int k = 0; k < 2; k++) {
    PetscReal given = 0;

    PetscCall(PetscOptionsGetReal(NULL, prefix, k ? "-ts_atol" : "-ts_rtol", &given, NULL));
    if (given > 0) options->tolerance = EymKnown(fmin(given, EymValueOr(options->tolerance, given)));
  }
  PetscCall(HasAny(prefix, limits, &options->limited));
  PetscCall(HasAny(prefix, tolerances, &options->pseudo_tolerance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymReadStepLimit(PetscInt *max_steps)
{
  PetscFunctionBeginUser;
  *max_steps = PETSC_INT_MAX;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-ts_max_steps", max_steps, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A restarted run keeps its integrator, but not the first run's limits and monitors. */
static PetscErrorCode InheritIntegrator(const EymCase *input, const char *default_type, EymSettings *settings)
{
  static const char *const passing[] = {"monitor",    "view",       "trajectory", "_max_time",
                                        "_max_steps", "_run_steps", "final_time", NULL};
  const char *old_type = EymSettingsGet(input->stored, "-ts_type"), *type = EymSettingsGet(settings, "-ts_type");

  PetscFunctionBeginUser;
  if (!old_type) old_type = EymSettingsGet(input->stored, "-ts_arkimex_type") ? TSARKIMEX : default_type;
  if (type && strcmp(type, old_type) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  EymForEachSetting (old, input->stored) {
    const char *name = !strcmp(old->name, EYM_TIME_STEP_ALIAS) ? EYM_TIME_STEP_OPTION : old->name;

    if (!EymStartsWith(name, "-ts_") || EymContainsAny(name, passing) || EymSettingsGet(settings, name)) continue;
    if (strcmp(name, EYM_TIME_STEP_OPTION) != 0 || !EymCaseIsGiven(input, EYM_OPT_CFL))
      PetscCall(EymSettingsSet(settings, name, old->value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCaseSolverSettings(const EymCase *input, const char *ts_type, EymSettings *settings)
{
  PetscFunctionBeginUser;
  *settings = (EymSettings){0};
  PetscCall(EymSettingsMerge(settings, input->settings));
  EymForEachSetting (setting, input->settings) /* a table's cases have not been through the command line */
    if (EymViewerValue(setting->name, setting->value) != setting->value)
      PetscCall(EymSettingsSet(settings, setting->name, EymViewerValue(setting->name, setting->value)));
  if (input->varied_name[0]) PetscCall(EymSettingsSet(settings, input->varied_name, input->varied_value));
  if (!ts_type) PetscFunctionReturn(PETSC_SUCCESS);

  const char *dt = EymSettingsGet(settings, EYM_TIME_STEP_ALIAS);
  if (dt) PetscCall(EymSettingsSet(settings, EYM_TIME_STEP_OPTION, dt));
  PetscCall(EymSettingsSet(settings, EYM_TIME_STEP_ALIAS, NULL));
  EymRequire(input->comm, !EymCaseIsGiven(input, EYM_OPT_CFL) || !EymSettingsGet(settings, EYM_TIME_STEP_OPTION),
             "-eym_cfl has no effect beside -ts_dt, since both set the time step; give one of them");
  if (input->stored) PetscCall(InheritIntegrator(input, ts_type, settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A tolerance scales like the error of a method of fourth order. */
static const struct {
  const char *name;
  double      power;
} STEP_OPTIONS[] = {{EYM_TIME_STEP_OPTION, 1}, {"-ts_adapt_dt_max", 1}, {"-ts_rtol", 4}, {"-ts_atol", 4}};

/* PETSc's own, which an adaptive integrator has unless the user gives others. */
static const char DEFAULT_TOLERANCE[] = "1e-4";

static bool HasTolerance(const EymSettings *used)
{
  return EymSettingsGet(used, "-ts_rtol") || EymSettingsGet(used, "-ts_atol");
}

static bool IsAdaptive(const EymSettings *used)
{
  const char *type = EymSettingsGet(used, "-ts_adapt_type");

  return type ? strcmp(type, TSADAPTNONE) != 0 : HasTolerance(used);
}

bool EymHasOwnSteps(const EymSettings *used)
{
  return IsAdaptive(used) || EymSettingsGet(used, EYM_TIME_STEP_OPTION) || EymSettingsGet(used, "-ts_adapt_dt_max");
}

PetscErrorCode EymScaleSteps(const EymSettings *used, double factor, EymSettings *settings)
{
  char text[32];

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(STEP_OPTIONS); k++) {
    const char *value = EymSettingsGet(used, STEP_OPTIONS[k].name);

    if (STEP_OPTIONS[k].power > 1 && IsAdaptive(used) && !HasTolerance(used)) value = DEFAULT_TOLERANCE;
    if (!value) continue;
    EymFormatNumber(strtod(value, NULL) * pow(factor, STEP_OPTIONS[k].power), text);
    PetscCall(EymSettingsSet(settings, STEP_OPTIONS[k].name, text));
    if (k == 0) PetscCall(EymSettingsSet(settings, EYM_TIME_STEP_ALIAS, NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
