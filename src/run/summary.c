/* summary.json */
#include "base/version.h"
#include "io/json.h"
#include "run/result.h"

enum { FORMAT = 1 };

static const struct {
  const char *group, *key;
  bool        is_count;
} KEYS[EYM_QUANTITIES] = {
    [EYM_MASS] = {.key = "mass"},
    [EYM_R_HORIZON] = {.key = "r_horizon"},
    [EYM_W_HORIZON] = {.key = "w_horizon"},
    [EYM_B] = {.key = "b"},
    [EYM_W_INFINITY] = {.key = "w_infinity"},
    [EYM_NODES] = {.key = "nodes", .is_count = true},
    [EYM_SIGMA_0] = {.key = "sigma_0"},
    [EYM_MIN_A] = {.key = "min_A"},
    [EYM_RESIDUAL] = {.key = "residual"},
    [EYM_STEPS] = {.key = "steps", .is_count = true},
    [EYM_TIME] = {.key = "time"},
    [EYM_TIME_INFINITY] = {.key = "time_infinity"},
    [EYM_MASS_DRIFT] = {.key = "mass_drift"},
    [EYM_B_MAX] = {.key = "b_max"},
    [EYM_SOLVE_SECONDS] = {.key = "solve_seconds"},
    [EYM_ERROR_W_L1] = {.group = "error", .key = "W_l1"},
    [EYM_ERROR_W_MAX] = {.group = "error", .key = "W_max"},
    [EYM_ERROR_A_L1] = {.group = "error", .key = "A_l1"},
    [EYM_ERROR_A_MAX] = {.group = "error", .key = "A_max"},
    [EYM_EXACT_MASS] = {.group = "exact", .key = "mass"},
    [EYM_THRESHOLD_LOW] = {.group = "threshold", .key = "low"},
    [EYM_THRESHOLD_HIGH] = {.group = "threshold", .key = "high"},
    [EYM_THRESHOLD_GAMMA] = {.group = "threshold", .key = "gamma"},
    [EYM_THRESHOLD_DELTA] = {.group = "threshold", .key = "delta"},
};

/* The object of that name, which is made on first use. */
static json_t *Group(json_t *summary, const char *name)
{
  if (!name) return summary;
  if (!json_object_get(summary, name)) json_object_set_new(summary, name, json_object());
  return json_object_get(summary, name);
}

/* jansson makes no number of a value that is not finite, and then sets no key. */
static json_t *ModesToJSON(const EymSpectrum *spectrum, EymSector sector)
{
  json_t *list = json_array();

  for (PetscInt k = 0; k < spectrum->count; k++) {
    const EymMode *mode = &spectrum->modes[k];
    json_t        *entry = json_object();
    json_object_set_new(entry, sector == EYM_FLOW ? "re" : "omega2", json_real(mode->re));
    if (sector == EYM_FLOW) json_object_set_new(entry, "im", json_real(mode->im));
    json_object_set_new(entry, sector == EYM_FLOW ? "residual" : "error", json_real(mode->error));
    if (mode->region) json_object_set_new(entry, "region", json_string(mode->region));
    json_array_append_new(list, entry);
  }
  return list;
}

static void AddFindings(json_t *summary, const EymResult *result)
{
  for (int k = 0; k < EYM_QUANTITIES; k++) {
    const double value = result->numbers[k].value;
    if (!result->numbers[k].known) continue;
    json_object_set_new(Group(summary, KEYS[k].group), KEYS[k].key,
                        KEYS[k].is_count ? json_integer((json_int_t)value) : json_real(value));
  }
  for (int k = 0; k < EYM_QUANTITIES; k++)
    if (result->numbers[k].known && result->bounds[k].known)
      json_object_set_new(Group(summary, "error_bound"), KEYS[k].key, json_real(result->bounds[k].value));
  for (int sector = 0; sector < EYM_SECTORS; sector++) {
    const EymSpectrum *spectrum = &result->spectra[sector];
    const char        *name = EYM_SECTOR_NAMES[sector];
    if (spectrum->verdict == EYM_NO_VERDICT) continue;
    json_object_set_new(Group(summary, "spectrum"), name, ModesToJSON(spectrum, sector));
    json_object_set_new(Group(summary, "stability"), name, json_string(EYM_VERDICT_NAMES[spectrum->verdict]));
    if (spectrum->growing.known)
      json_object_set_new(Group(summary, "growing"), name, json_integer((json_int_t)spectrum->growing.value));
  }
  if (result->warnings) json_object_set_new(summary, "warnings", json_array());
  for (int k = 0; k < result->warnings; k++)
    json_array_append_new(json_object_get(summary, "warnings"), EymJSONText(result->warning[k]));
}

PetscErrorCode EymResultToJSON(const EymCase *input, const EymResult *result, json_t **summary)
{
  const EymVersions versions = EymGetVersions();
  const EymState   *state = &result->state;
  json_t           *options;
  PetscMPIInt       ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(input->comm, &ranks));
  PetscCall(EymCaseToJSON(input, &options));
  *summary =
      json_pack("{si ss s{ssssssss} so si sI ss}", "format", FORMAT, "version", EYM_VERSION, "versions", "eym",
                EYM_VERSION, "petsc", versions.petsc, "slepc", versions.slepc, "mpi", versions.mpi, "options", options,
                "ranks", ranks, "cells", (json_int_t)input->domain.cells, "status", EYM_STATUS_NAMES[state->status]);
  PetscCheck(*summary, PETSC_COMM_SELF, PETSC_ERR_MEM, "cannot format the summary");
  if (state->status == EYM_STOPPED || state->status == EYM_FAILED)
    json_object_set_new(*summary, "reason", EymJSONText(state->reason));
  json_object_set_new(*summary, "horizon", json_boolean(result->horizon));
  AddFindings(*summary, result);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWriteSummary(EymFolder *folder, const EymCase *input, const EymResult *result)
{
  json_t *summary;

  PetscFunctionBeginUser;
  PetscCall(EymResultToJSON(input, result, &summary));
  PetscCall(EymWriteJSON(folder, EYM_FILE_SUMMARY, summary));
  json_decref(summary);
  PetscFunctionReturn(PETSC_SUCCESS);
}
