/* summary.json */
#include "base/version.h"
#include "io/json.h"
#include "run/result.h"

enum { FORMAT = 1 };

const EymQuantityName EYM_QUANTITY_NAMES[EYM_QUANTITIES] = {
    [EYM_MASS] = {.key = "mass", .is_physical = true},
    [EYM_FINAL_MASS] = {.key = "final_mass", .is_physical = true},
    [EYM_RADIATED] = {.key = "radiated", .is_physical = true},
    [EYM_R_HORIZON] = {.key = "r_horizon", .is_physical = true},
    [EYM_W_HORIZON] = {.key = "w_horizon", .is_physical = true},
    [EYM_B] = {.key = "b", .is_physical = true},
    [EYM_W_INFINITY] = {.key = "w_infinity", .is_physical = true},
    [EYM_NODES] = {.key = "nodes", .is_count = true},
    [EYM_SIGMA_0] = {.key = "sigma_0", .is_physical = true},
    [EYM_TEMPERATURE] = {.key = "temperature", .is_physical = true},
    [EYM_ENTROPY] = {.key = "entropy", .is_physical = true},
    [EYM_MAGNETIC_CHARGE] = {.key = "magnetic_charge", .is_physical = true},
    [EYM_W_TAIL] = {.key = "w_tail", .is_physical = true},
    [EYM_MIN_A] = {.key = "min_A", .is_physical = true},
    [EYM_RESIDUAL] = {.key = "residual"},
    [EYM_STEPS] = {.key = "steps", .is_count = true},
    [EYM_TIME] = {.key = "time"},
    [EYM_TIME_INFINITY] = {.key = "time_infinity", .is_physical = true},
    [EYM_TIME_CENTRE] = {.key = "time_centre", .is_physical = true},
    [EYM_MASS_DRIFT] = {.key = "mass_drift"},
    [EYM_DEFECT] = {.key = "constraint_defect"},
    [EYM_B_MAX] = {.key = "b_max", .is_physical = true},
    [EYM_SOLVE_SECONDS] = {.key = "solve_seconds"},
    [EYM_BIRTH_TIME] = {.group = "birth", .key = "time", .is_physical = true},
    [EYM_BIRTH_RADIUS] = {.group = "birth", .key = "r_horizon", .is_physical = true},
    [EYM_ERROR_W_L1] = {.group = "error", .key = "W_l1"},
    [EYM_ERROR_W_MAX] = {.group = "error", .key = "W_max"},
    [EYM_ERROR_A_L1] = {.group = "error", .key = "A_l1"},
    [EYM_ERROR_A_MAX] = {.group = "error", .key = "A_max"},
    [EYM_EXACT_MASS] = {.group = "exact", .key = "mass"},
    [EYM_THRESHOLD_LOW] = {.group = "threshold", .key = "low"},
    [EYM_THRESHOLD_HIGH] = {.group = "threshold", .key = "high"},
    [EYM_MASS_GAP] = {.group = "threshold", .key = "mass_gap"},
    [EYM_LINGERING_RADIUS] = {.group = "threshold", .key = "r_horizon"},
    [EYM_LINGERING_W] = {.group = "threshold", .key = "w_horizon"},
};

/* The object of that name, which is made on first use. */
static json_t *Group(json_t *summary, const char *name)
{
  if (!name) return summary;
  if (!json_object_get(summary, name)) json_object_set_new(summary, name, json_object());
  return json_object_get(summary, name);
}

/* jansson makes no number of a value that is not finite, and then sets no key. */
static void SetReal(json_t *object, const char *key, double value)
{
  json_object_set_new(object, key, json_real(value));
}

static json_t *ModesToJSON(const EymSpectrum *spectrum, EymSector sector)
{
  const bool is_complex = sector == EYM_FLOW || sector == EYM_RINGDOWN;
  json_t    *list = json_array();

  for (PetscInt k = 0; k < spectrum->count; k++) {
    const EymMode *mode = &spectrum->modes[k];
    json_t        *entry = json_object();

    if (sector == EYM_RINGDOWN) json_object_set_new(entry, "sector", json_string(mode->region));
    SetReal(entry, is_complex ? "re" : "omega2", mode->re);
    if (is_complex) SetReal(entry, "im", mode->im);
    SetReal(entry, sector == EYM_FLOW ? "residual" : "error", mode->error);
    if (sector == EYM_FLOW && mode->region) json_object_set_new(entry, "region", json_string(mode->region));
    json_array_append_new(list, entry);
  }
  return list;
}

static void AddNumbers(json_t *summary, const EymResult *result)
{
  for (int k = 0; k < EYM_QUANTITIES; k++) {
    const EymQuantityName name = EYM_QUANTITY_NAMES[k];
    const double          value = result->numbers[k].value;

    if (result->numbers[k].known)
      json_object_set_new(Group(summary, name.group), name.key,
                          name.is_count ? json_integer((json_int_t)value) : json_real(value));
  }
}

static void AddConvergence(json_t *summary, const char *path, EymConvergence convergence)
{
  if (!convergence.tried) return;
  json_t *errors = Group(summary, "uncertainty"), *orders = Group(summary, "observed_order");
  if (convergence.error.known) SetReal(errors, path, convergence.error.value);
  if (convergence.order.known) SetReal(orders, path, convergence.order.value);
}

static void AddErrors(json_t *summary, const EymResult *result)
{
  for (int k = 0; k < EYM_QUANTITIES; k++) {
    const EymQuantityName name = EYM_QUANTITY_NAMES[k];
    char                  path[64];

    (void)snprintf(path, sizeof path, "%s%s%s", name.group ? name.group : "", name.group ? "." : "", name.key);
    if (result->numbers[k].known && result->bounds[k].known)
      SetReal(Group(summary, "error_bound"), path, result->bounds[k].value);
    AddConvergence(summary, path, result->convergence[k]);
  }
  AddConvergence(summary, "spectrum.flow.re", result->mode_convergence);
}

static void AddExponents(json_t *summary, const EymResult *result)
{
  static const char *const names[EYM_EXPONENTS] = {"gamma", "delta", "gamma_mass", "lifetime"};
  static const char *const endings[] = {"", "_error", "_error_window", "_error_grid"};

  if (result->threshold_type)
    json_object_set_new(Group(summary, "threshold"), "type", json_string(result->threshold_type));
  for (int k = 0; k < EYM_EXPONENTS; k++) {
    const EymExponent *exponent = &result->exponents[k];
    const double       values[] = {exponent->value, EymExponentError(exponent), exponent->window, exponent->grid.value};
    char               key[64];

    for (int part = 0; exponent->known && part < (exponent->grid.known ? 4 : 3); part++) {
      (void)snprintf(key, sizeof key, "%s%s", names[k], endings[part]);
      SetReal(Group(summary, "threshold"), key, values[part]);
    }
  }
}

static void AddSpectra(json_t *summary, const EymResult *result)
{
  for (int sector = 0; sector < EYM_SECTORS; sector++) {
    const EymSpectrum *spectrum = &result->spectra[sector];
    const char        *name = EYM_SECTOR_NAMES[sector];

    if (spectrum->verdict == EYM_NO_VERDICT) continue;
    json_object_set_new(Group(summary, "spectrum"), name, ModesToJSON(spectrum, sector));
    if (sector == EYM_RINGDOWN) continue;
    json_object_set_new(Group(summary, "stability"), name, json_string(EYM_VERDICT_NAMES[spectrum->verdict]));
    if (spectrum->growing.known)
      json_object_set_new(Group(summary, "growing"), name, json_integer((json_int_t)spectrum->growing.value));
  }
}

PetscErrorCode EymResultToJSON(const EymResult *result, json_t **summary)
{
  const EymVersions versions = EymGetVersions();
  const EymState   *state = &result->state;
  PetscMPIInt       ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(result->input.comm, &ranks));
  *summary = json_pack("{si ss s{ssssssss} so si sI ss}", "format", FORMAT, "version", EYM_VERSION, "versions", "eym",
                       EYM_VERSION, "petsc", versions.petsc, "slepc", versions.slepc, "mpi", versions.mpi, "options",
                       EymCaseToJSON(&result->input, &result->settings), "ranks", ranks, "cells",
                       (json_int_t)result->input.domain.cells, "status", EYM_STATUS_NAMES[state->status]);
  PetscCheck(*summary, PETSC_COMM_SELF, PETSC_ERR_MEM, "cannot format the summary");
  if (state->status == EYM_STOPPED || state->status == EYM_FAILED)
    json_object_set_new(*summary, "reason", EymJSONText(state->reason));
  json_object_set_new(*summary, "horizon", json_boolean(result->horizon));
  AddNumbers(*summary, result);
  AddExponents(*summary, result);
  AddErrors(*summary, result);
  AddSpectra(*summary, result);
  if (result->note[0]) json_object_set_new(*summary, "note", EymJSONText(result->note));
  if (result->warnings) json_object_set_new(*summary, "warnings", json_array());
  for (int k = 0; k < result->warnings; k++)
    json_array_append_new(json_object_get(*summary, "warnings"), EymJSONText(result->warning[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWriteSummary(EymFolder *folder, const EymResult *result)
{
  json_t *summary;

  PetscFunctionBeginUser;
  PetscCall(EymResultToJSON(result, &summary));
  PetscCall(EymWriteJSON(folder, EYM_FILE_SUMMARY, summary));
  json_decref(summary);
  PetscFunctionReturn(PETSC_SUCCESS);
}
