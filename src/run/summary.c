/* summary.json */
#include "cli/program.h"
#include "run/result.h"

enum { FORMAT = 1 };

const char *const EYM_STATUS_NAMES[] = {
    [EYM_RUNNING] = "running", [EYM_STEADY] = "steady", [EYM_STOPPED] = "stopped", [EYM_FAILED] = "failed"};
const char *const EYM_VERDICT_NAMES[] = {
    [EYM_STABLE] = "stable", [EYM_UNSTABLE] = "unstable", [EYM_UNDECIDED] = "undecided"};

/* A number that is not finite gets no key. */
static void SetReal(json_t *object, const char *key, double value)
{
  if (isfinite(value)) json_object_set_new(object, key, json_real(value));
}

static void SetIfFilled(json_t *object, const char *key, json_t *container)
{
  if (json_object_size(container) || json_array_size(container)) json_object_set(object, key, container);
  json_decref(container);
}

static json_t *ModesToJSON(const EymSpectrum *spectrum, EymSector sector)
{
  json_t *list = json_array();

  for (PetscInt k = 0; k < spectrum->count; k++) {
    const EymMode *mode = &spectrum->modes[k];
    json_t        *entry = json_object();
    SetReal(entry, sector == EYM_FLOW ? "re" : "omega2", mode->re);
    if (sector == EYM_FLOW) SetReal(entry, "im", mode->im);
    SetReal(entry, sector == EYM_FLOW ? "residual" : "error", mode->error);
    json_array_append_new(list, entry);
  }
  return list;
}

static void AddFindings(json_t *summary, const EymResult *result)
{
  json_t *error = json_object(), *spectra = json_object(), *stability = json_object(), *warnings = json_array();

  SetReal(error, "W_l1", result->error.W_l1);
  SetReal(error, "W_max", result->error.W_max);
  SetReal(error, "A_l1", result->error.A_l1);
  SetReal(error, "A_max", result->error.A_max);
  for (int sector = 0; sector < EYM_SECTORS; sector++) {
    const EymSpectrum *spectrum = &result->spectra[sector];
    if (spectrum->verdict == EYM_NO_VERDICT) continue;
    json_object_set_new(spectra, EYM_SECTOR_NAMES[sector], ModesToJSON(spectrum, sector));
    json_object_set_new(stability, EYM_SECTOR_NAMES[sector], json_string(EYM_VERDICT_NAMES[spectrum->verdict]));
  }
  for (int k = 0; k < result->warnings; k++) json_array_append_new(warnings, EymJSONText(result->warning[k]));
  SetIfFilled(summary, "error", error);
  SetIfFilled(summary, "spectrum", spectra);
  SetIfFilled(summary, "stability", stability);
  SetIfFilled(summary, "warnings", warnings);
}

PetscErrorCode EymWriteSummary(EymFolder *folder, const EymConfig *config, const EymResult *result)
{
  const EymVersions versions = EymGetVersions();
  const EymState   *state = &result->state;
  json_t           *options;
  PetscMPIInt       ranks;
  FILE             *file;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(result->grid->comm, &ranks));
  PetscCall(EymConfigToJSON(config, &options));
  json_t *summary =
      json_pack("{si ss s{ssssssss} so si sI ss}", "format", FORMAT, "version", EYM_VERSION, "versions", "eym",
                EYM_VERSION, "petsc", versions.petsc, "slepc", versions.slepc, "mpi", versions.mpi, "options", options,
                "ranks", ranks, "cells", (json_int_t)config->domain.cells, "status", EYM_STATUS_NAMES[state->status]);
  PetscCheck(summary, PETSC_COMM_SELF, PETSC_ERR_MEM, "cannot format the summary");
  if (state->status != EYM_STEADY) json_object_set_new(summary, "reason", json_string(state->reason));
  json_object_set_new(summary, "horizon", json_boolean(result->horizon));
  SetReal(summary, "mass", result->invariants.mass);
  SetReal(summary, "r_horizon", result->invariants.r_horizon);
  SetReal(summary, "w_horizon", result->invariants.w_horizon);
  SetReal(summary, "b", result->invariants.b);
  SetReal(summary, "sigma_0", result->invariants.sigma_0);
  SetReal(summary, "min_A", result->min_A);
  SetReal(summary, "residual", result->residual);
  if (config->method != EYM_SHOOT) json_object_set_new(summary, "steps", json_integer(state->clock.step));
  if (config->method == EYM_MARCH) SetReal(summary, "time", state->clock.time);
  SetReal(summary, "solve_seconds", result->solve_seconds);
  AddFindings(summary, result);

  PetscCall(EymFolderBegin(folder, EYM_FILE_SUMMARY, &file));
  if (file && !json_dumpf(summary, file, JSON_INDENT(2))) (void)fputs("\n", file);
  json_decref(summary);
  PetscCall(EymFolderEnd(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}
