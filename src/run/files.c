/* A result's files. profile.csv and those of the modes have x, r, and then fields on the profile's points. */
#include "io/checkpoint.h"
#include "io/csv.h"
#include "run/result.h"

enum { LONGEST_COLUMN = 64 }; /* in bytes, of a name with its number */

typedef struct {
  const EymProfile *profile;
  int               count;
  const double    **columns;
  int               further; /* so many of the profile's further columns follow */
} Fields;

static void FillRow(const void *source, PetscInt row, double *values)
{
  const Fields *fields = source;

  values[0] = fields->profile->x[row];
  values[1] = exp(values[0]);
  for (int k = 0; k < fields->count; k++) values[2 + k] = fields->columns[k][row];
  for (int k = 0; k < fields->further; k++)
    values[2 + fields->count + k] = EymRecordAt(&fields->profile->further, (int)row)[k];
}

static PetscErrorCode WriteFields(EymFolder *folder, EymFile file, const char *header, Fields fields)
{
  PetscFunctionBeginUser;
  PetscCall(EymWriteTable(folder, file, header,
                          (EymRows){(PetscInt)fields.profile->n, 2 + fields.count + fields.further, FillRow, &fields}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteProfile(EymFolder *folder, const EymTheory *theory, const EymProfile *profile)
{
  const double *columns[] = {profile->W, profile->A, profile->delta, profile->m};
  const char   *further = profile->further.names;
  char          header[512];

  PetscFunctionBeginUser;
  (void)snprintf(header, sizeof header, "x,r,%s,A,delta,m%s%s", theory->fields[0].name, further ? "," : "",
                 further ? further : "");
  PetscCall(WriteFields(folder, EYM_FILE_PROFILE, header,
                        (Fields){profile, PETSC_STATIC_ARRAY_LENGTH(columns), columns, profile->further.columns}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteSector(EymFolder *folder, const EymResult *result, EymSector sector)
{
  static const char *const names[2][2] = {{"re", "im"}, {"alpha", "beta"}};
  const EymTheory         *theory = EymTheoryOf(&result->input.solution);
  const EymMode           *modes = result->spectra[sector].modes;
  const int                parts = sector == EYM_EVEN       ? theory->field_count
                                   : sector == EYM_RINGDOWN ? 2 * theory->field_count
                                   : modes->parts[1]        ? 2
                                                            : 1;
  Fields                   fields = {&result->profile, parts * (int)result->spectra[sector].count, NULL, 0};
  const size_t             room = (size_t)(fields.count + 1) * LONGEST_COLUMN;
  char                    *header;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(fields.count, &fields.columns, room, &header));
  int used = snprintf(header, room, "x,r");
  for (int k = 0; k < fields.count; k++) {
    const char *name =
        sector == EYM_EVEN ? theory->fields[k % parts].mode_name : names[sector == EYM_ODD][k % parts % 2];
    const char *field = sector == EYM_RINGDOWN && k % parts > 1 ? theory->fields[k % parts / 2].name : "";

    used += snprintf(header + used, room - used, ",%s%s%s_%d", field, *field ? "_" : "", name, k / parts + 1);
    PetscCall(VecGetArrayRead(modes[k / parts].parts[k % parts], &fields.columns[k]));
  }
  PetscCall(WriteFields(folder, EYM_FILE_MODES + sector, header, fields));
  for (int k = 0; k < fields.count; k++)
    PetscCall(VecRestoreArrayRead(modes[k / parts].parts[k % parts], &fields.columns[k]));
  PetscCall(PetscFree2(fields.columns, header));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWriteModes(EymFolder *folder, const EymResult *result)
{
  PetscFunctionBeginUser;
  for (EymSector sector = EYM_FLOW; sector < EYM_SECTORS; sector++)
    if (result->spectra[sector].count && result->spectra[sector].modes->parts[0])
      PetscCall(WriteSector(folder, result, sector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWriteCheckpoint(EymFolder *folder, const EymResult *result)
{
  json_t *options = EymCaseToJSON(&result->input, &result->settings);

  PetscFunctionBeginUser;
  PetscCall(EymCheckpointWrite(folder, options, result->input.chosen, &result->state, &result->history));
  json_decref(options);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteText(EymFolder *folder, EymFile file, const char *text)
{
  FILE *stream;

  PetscFunctionBeginUser;
  PetscCall(EymFolderBegin(folder, file, &stream));
  if (stream) (void)fputs(text, stream);
  PetscCall(EymFolderEnd(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWriteSolution(EymFolder *folder, const EymResult *result)
{
  const EymRecord history = {result->history.count, EYM_HISTORY_COLUMNS, (double *)result->history.rows,
                             (char *)result->history_header};

  PetscFunctionBeginUser;
  if (result->profile.x && result->history_header) PetscCall(EymWriteRecord(folder, EYM_FILE_HISTORY, &history));
  for (EymFile file = 0; file < EYM_FILES; file++)
    if (result->tables[file].names) PetscCall(EymWriteRecord(folder, file, &result->tables[file]));
  if (result->profile.x) PetscCall(WriteProfile(folder, EymTheoryOf(&result->input.solution), &result->profile));
  if (result->functions) PetscCall(WriteText(folder, EYM_FILE_FUNCTIONS, result->functions));
  PetscFunctionReturn(PETSC_SUCCESS);
}
