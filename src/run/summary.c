/* summary.json */
#include "base/version.h"
#include "io/json.h"
#include "run/result.h"

enum { FORMAT = 1 };       /* of summary.json */
enum { LONGEST_KEY = 64 }; /* in bytes */

/* The object of that name, which is made on first use. */
static json_t *Group(json_t *summary, const char *name)
{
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
  const bool is_complex = sector == EYM_FLOW || EymRings(sector);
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

/* A dot in the key puts the value in a group. */
static void SetByKey(json_t *summary, const char *key, json_t *value)
{
  const char *dot = strchr(key, '.');
  char        group[LONGEST_KEY];

  if (dot) (void)snprintf(group, sizeof group, "%.*s", (int)(dot - key), key);
  json_object_set_new(dot ? Group(summary, group) : summary, dot ? dot + 1 : key, value);
}

static void AddNumbers(json_t *summary, int count, const EymNumberName *names, const EymOptional *numbers)
{
  for (int k = 0; k < count; k++)
    if (numbers[k].known)
      SetByKey(summary, names[k].key,
               names[k].is_count ? json_integer((json_int_t)numbers[k].value) : json_real(numbers[k].value));
}

static void AddConvergence(json_t *summary, const char *path, EymConvergence convergence)
{
  if (!convergence.tried) return;
  json_t *errors = Group(summary, "uncertainty"), *orders = Group(summary, "observed_order");
  if (convergence.error.known) SetReal(errors, path, convergence.error.value);
  if (convergence.order.known) SetReal(orders, path, convergence.order.value);
}

/* The birth's bounds form a group. Other keys keep their dots. */
static void SetBound(json_t *summary, EymQuantity quantity, const char *key, double bound)
{
  json_t *bounds = Group(summary, "error_bound");

  if (quantity == EYM_BIRTH_TIME || quantity == EYM_BIRTH_RADIUS) SetByKey(bounds, key, json_real(bound));
  else SetReal(bounds, key, bound);
}

static void AddErrors(json_t *summary, const EymNumberName *names, const EymResult *result)
{
  for (int k = 0; k < EYM_QUANTITIES; k++) {
    if (result->numbers[k].known && result->bounds[k].known)
      SetBound(summary, k, names[k].key, result->bounds[k].value);
    AddConvergence(summary, names[k].key, result->convergence[k]);
  }
  for (int k = 0; k < EYM_THRESHOLD_QUANTITIES; k++)
    if (result->threshold.bounds[k].known)
      SetReal(Group(summary, "error_bound"), EYM_THRESHOLD_NAMES[k].key, result->threshold.bounds[k].value);
  AddConvergence(summary, "spectrum.flow.re", result->mode_convergence);
}

static void AddThreshold(json_t *summary, const EymThreshold *threshold)
{
  static const char *const endings[] = {"", "_error", "_error_window", "_error_grid"};

  AddNumbers(summary, EYM_THRESHOLD_QUANTITIES, EYM_THRESHOLD_NAMES, threshold->numbers);
  if (threshold->type != EYM_NO_TYPE)
    SetByKey(summary, "threshold.type", json_string(EYM_THRESHOLD_TYPES[threshold->type]));
  for (int k = 0; k < EYM_EXPONENTS; k++) {
    const EymExponent *exponent = &threshold->exponents[k];
    const EymOptional  parts[] = {EymKnown(exponent->value), EymKnown(EymExponentError(exponent)),
                                  EymKnown(exponent->window), exponent->grid};
    char               key[LONGEST_KEY];

    for (size_t part = 0; exponent->known && part < PETSC_STATIC_ARRAY_LENGTH(parts); part++) {
      (void)snprintf(key, sizeof key, "%s%s", EYM_EXPONENT_NAMES[k].key, endings[part]);
      if (parts[part].known) SetByKey(summary, key, json_real(parts[part].value));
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
    if (EymRings(sector)) continue;
    json_object_set_new(Group(summary, "stability"), name, json_string(EYM_VERDICT_NAMES[spectrum->verdict]));
    if (spectrum->growing.known)
      json_object_set_new(Group(summary, "growing"), name, json_integer((json_int_t)spectrum->growing.value));
  }
}

static void AddOrbits(json_t *summary, const EymCircularOrbits *orbits)
{
  json_t *rings = json_array(), *marginal = json_array();

  for (int k = 0; k < orbits->rings.rows; k++) {
    const double *ring = EymRecordAt(&orbits->rings, k);
    json_t       *entry =
        json_pack("{sfsfsb}", "r", ring[RING_RADIUS], "impact", ring[RING_IMPACT], "stable", ring[RING_STABLE] != 0);

    if (ring[RING_STABLE] == 0) SetReal(entry, "lyapunov", ring[RING_LYAPUNOV]);
    json_array_append_new(rings, entry);
  }
  for (int k = 0; k < orbits->marginal.rows; k++)
    json_array_append_new(marginal, json_real(orbits->marginal.values[k]));
  json_object_set_new(summary, "light_rings", rings);
  json_object_set_new(summary, "marginal_orbits", marginal);
}

static void AddInterior(json_t *summary, const EymTheory *theory, const EymInterior *interior)
{
  json_t *turns = json_array();

  for (int k = 0; k < interior->turns.rows; k++) {
    const double *turn = EymRecordAt(&interior->turns, k);
    json_t       *entry = json_pack("{sfsf}", "r", turn[TURN_RADIUS], "ln_minus_A", turn[TURN_LN_MINUS_A]);

    for (int i = 0; i < theory->field_count; i++) SetReal(entry, theory->fields[i].name, turn[TURN_FIELDS + i]);
    SetReal(entry, "error", turn[TURN_ERROR]);
    json_array_append_new(turns, entry);
  }
  json_object_set_new(summary, "interior",
                      json_pack("{so sf ss sb}", "turns", turns, "r_last", interior->r_last, "reason", interior->reason,
                                "inner_horizon", interior->ends_at_horizon));
}

PetscErrorCode EymResultToJSON(const EymResult *result, json_t **summary)
{
  const EymVersions versions = EymGetVersions();
  const EymState   *state = &result->state;
  PetscMPIInt       ranks;
  EymNumberName     names[EYM_QUANTITIES];

  PetscFunctionBeginUser;
  for (int k = 0; k < EYM_QUANTITIES; k++) names[k] = EymNameOfNumber(&result->input.solution, k);
  PetscCallMPI(MPI_Comm_size(result->input.comm, &ranks));
  *summary = json_pack("{si ss s{ssssssss} so si sI ss}", "format", FORMAT, "version", EYM_VERSION, "versions", "eym",
                       EYM_VERSION, "petsc", versions.petsc, "slepc", versions.slepc, "mpi", versions.mpi, "options",
                       EymCaseToJSON(&result->input, &result->settings), "ranks", ranks, "cells",
                       (json_int_t)PetscMax(result->cells, result->input.domain.cells), "status",
                       EYM_STATUS_NAMES[state->status]);
  PetscCheck(*summary, PETSC_COMM_SELF, PETSC_ERR_MEM, "cannot format the summary");
  if (state->status == EYM_STOPPED || state->status == EYM_FAILED)
    json_object_set_new(*summary, "reason", EymJSONText(state->reason));
  if (state->ending == EYM_NO_SOLUTION) json_object_set_new(*summary, "no_solution", json_true());
  json_object_set_new(*summary, "horizon", json_boolean(result->horizon));
  AddNumbers(*summary, EYM_QUANTITIES, names, result->numbers);
  AddThreshold(*summary, &result->threshold);
  if (result->orbits.known) AddOrbits(*summary, &result->orbits);
  if (result->interior.reason) AddInterior(*summary, EymTheoryOf(&result->input.solution), &result->interior);
  if (result->solutions_found) json_object_set_new(*summary, "solutions_found", json_array());
  for (int k = 0; k < result->solutions_found; k++)
    json_array_append_new(json_object_get(*summary, "solutions_found"), json_real(result->masses_found[k]));
  json_object_set(*summary, "branch", result->branch);
  AddErrors(*summary, names, result);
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
