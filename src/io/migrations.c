/* A state with records is written in format 4, and any other in format 1. Format 3 is format 4 without the key
   `chosen`, and format 2 also lacks `columns`. Release 1.1 kept what is now in the records under the key `carried` of
   format 1.

   The lists of columns say what the releases of formats 1 and 2 wrote, and so must never change. */
#include "migrations.h"

static const char POLAR_DIAGNOSTICS[] =
    "mass,tail,collapse_A,min_A,b_max,drift,last_dt,rough_time,snapshot_interval,b,other_time.value,other_time.last,"
    "other_time.slope,radiated.value,radiated.last,radiated.slope";

static const char PENETRATING_DIAGNOSTICS[] =
    "map.outer,map.kappa,map.lambda,map.first_p,map.ramp_time,cut,mass,mass_error,field_mass,passing_time,min_A,b_max,"
    "defect,most_motion,rough_time,rough_in_core,quiet_since,birth_time,birth_radius,snapshot_interval,signal_interval,"
    "other_time.value,other_time.last,other_time.slope,last_dt,b,last_z,last_r_z,last_crossing,"
    "last.time,last.w_infinity,last.mass,last.r_horizon,last.w_horizon,"
    "before.time,before.w_infinity,before.mass,before.r_horizon,before.w_horizon";

/* A record may have fewer columns than these. */
static const char *const COLUMNS[EYM_RECORDS] = {
    [EYM_SNAPSHOTS] = "time,time_infinity,W,compactness",
    [EYM_ECHOES] = "time,b",
    [EYM_SIGNAL] = "time,w_infinity,mass,r_horizon,w_horizon",
    [EYM_TRIALS] =
        ("value,collapsed,b_max,time,min_A,resolved,time_infinity,vacuum,r_birth,departure,delta,delta_error,"
         "growing_flow,growing_even,growing_odd,level"),
    [EYM_INPUTS] = "checksum,chosen_cells"};

/* Format 1 has the records in its header, as the object `carried`. Each diagnostic is a number under each of these
 * keys. */
static PetscErrorCode ReadCarried(const json_t *carried, EymState *state)
{
  /* clang-format off */
  static const char *const keys[] = {
    "mass", "tail", "collapse_A", "min_A", "b_max", "drift", "last_dt", "rough_time", "snapshot_interval", "b",
    "time_infinity.value", "time_infinity.last", "time_infinity.slope", "radiated.value", "radiated.last", "radiated.slope"};
  /* clang-format on */
  double row[EYM_MOST_RECORD_COLUMNS];

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(keys); k++)
    row[k] = json_number_value(json_object_get(carried, keys[k]));
  if (json_object_get(carried, *keys))
    PetscCall(EymRecordAppend(&state->records[EYM_DIAGNOSTICS], PETSC_STATIC_ARRAY_LENGTH(keys), row));
  for (int kind = 0; kind < EYM_RECORDS; kind++) {
    const json_t *rows = json_object_get(carried, EYM_RECORD_NAMES[kind]);
    const int     columns = (int)PetscMin(json_array_size(json_array_get(rows, 0)), EYM_MOST_RECORD_COLUMNS);

    for (size_t i = 0; columns && i < json_array_size(rows); i++) {
      for (int k = 0; k < columns; k++) row[k] = json_number_value(json_array_get(json_array_get(rows, i), k));
      PetscCall(EymRecordAppend(&state->records[kind], columns, row));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NameColumns(const json_t *header, EymCheckpoint *checkpoint)
{
  const char *slicing = EymSettingsGet(&checkpoint->options, "-eym_slicing");
  const bool  penetrates = slicing && !strcmp(slicing, "penetrating");
  EymState   *state = &checkpoint->state;
  EymRecord  *diagnostics = &state->records[EYM_DIAGNOSTICS];

  PetscFunctionBeginUser;
  if (!json_object_get(header, "records")) PetscCall(ReadCarried(json_object_get(header, "carried"), state));
  for (int kind = 0; kind < EYM_RECORDS; kind++)
    if (state->records[kind].rows && COLUMNS[kind]) PetscCall(EymRecordAddNames(&state->records[kind], COLUMNS[kind]));
  if (!diagnostics->rows) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymRecordAddNames(diagnostics, penetrates ? PENETRATING_DIAGNOSTICS : POLAR_DIAGNOSTICS));
  PetscCall(PetscStrncpy(state->fields, penetrates ? "W+1,pi,m" : "W+1,Pi", sizeof state->fields));

  const int min_A = EymRecordColumn(diagnostics, "min_A"); /* penetrating slices kept the largest compactness there */
  if (penetrates && min_A >= 0) diagnostics->values[min_A] = 1 - diagnostics->values[min_A];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Before format 4, a search noted whether its cells were chosen, and kept only the lengths that were. An evolution kept
   -eym_tolerance only if eym chose its cells, and its lengths then count as eym's too. */
static EymChosen WhoChose(const EymCheckpoint *checkpoint)
{
  const EymSettings *options = &checkpoint->options;
  const EymRecord   *inputs = &checkpoint->state.records[EYM_INPUTS];
  const int          column = inputs->rows ? EymRecordColumn(inputs, "chosen_cells") : -1;
  const bool         is_users = !EymSettingsGet(options, "-eym_tolerance");

  if (!EymSettingsGet(options, "-eym_threshold")) return (EymChosen){is_users, is_users, is_users};
  return (EymChosen){column < 0 || inputs->values[column] != 0, EymSettingsGet(options, "-eym_core"),
                     EymSettingsGet(options, "-eym_rmax")};
}

PetscErrorCode EymMigrateCheckpoint(long format, const json_t *header, EymCheckpoint *checkpoint)
{
  PetscFunctionBeginUser;
  if (format < 3) PetscCall(NameColumns(header, checkpoint));
  checkpoint->chosen = WhoChose(checkpoint);
  PetscFunctionReturn(PETSC_SUCCESS);
}
