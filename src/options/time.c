#include "options/time.h"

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
  static const char *const limits[] = {"-ts_max_time", "-ts_max_steps", NULL};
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
static PetscErrorCode InheritIntegrator(const json_t *stored, const char *default_type, PetscBool with_step)
{
  static const char *const passing[] = {"monitor", "view", "trajectory", "_max_time", "_max_steps", "final_time"};
  const char              *old_type = json_string_value(json_object_get(stored, "-ts_type")), *name;
  char                     type[64] = "";
  json_t                  *value;

  PetscFunctionBeginUser;
  if (!old_type) old_type = json_object_get(stored, "-ts_arkimex_type") ? TSARKIMEX : default_type;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-ts_type", type, sizeof type, NULL));
  if (type[0] && strcmp(type, old_type) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  json_object_foreach ((json_t *)stored, name, value) {
    PetscBool skip = strncmp(name, "-ts_", 4) != 0;
    for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(passing); k++) skip = skip || strstr(name, passing[k]);
    if (!strcmp(name, EYM_TIME_STEP_ALIAS)) name = EYM_TIME_STEP_OPTION;
    skip = skip || (!with_step && !strcmp(name, EYM_TIME_STEP_OPTION));
    if (!skip) PetscCall(PetscOptionsHasName(NULL, NULL, name, &skip));
    if (!skip) PetscCall(PetscOptionsSetValue(NULL, name, json_string_value(value)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymTimeOptionsPrepare(const json_t *stored, const char *default_type, PetscBool with_step)
{
  const char *dt;
  PetscBool   has_alias;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsFindPair(NULL, NULL, EYM_TIME_STEP_ALIAS, &dt, &has_alias));
  if (has_alias) {
    PetscCall(PetscOptionsSetValue(NULL, EYM_TIME_STEP_OPTION, dt));
    PetscCall(PetscOptionsClearValue(NULL, EYM_TIME_STEP_ALIAS));
  }
  if (stored) PetscCall(InheritIntegrator(stored, default_type, with_step));
  PetscFunctionReturn(PETSC_SUCCESS);
}
