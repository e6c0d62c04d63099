#include "base/record.h"

enum { MOST_MEMBERS = 128 }; /* of a struct that is kept in a record */

/* The room doubles whenever the number of rows reaches a power of 2. A record never shrinks to less room. */
PetscErrorCode EymRecordAppend(EymRecord *record, int columns, const double *row)
{
  const int rows = record->rows++;

  PetscFunctionBeginUser;
  record->columns = columns;
  if ((rows & (rows - 1)) == 0) PetscCall(PetscRealloc(sizeof *row * columns * PetscMax(2 * rows, 1), &record->values));
  PetscCall(PetscArraycpy(EymRecordAt(record, rows), row, columns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRecordCopy(const EymRecord *record, EymRecord *copy)
{
  PetscFunctionBeginUser;
  *copy = (EymRecord){0};
  PetscCall(PetscStrallocpy(record->names, &copy->names));
  for (int k = 0; k < record->rows; k++) PetscCall(EymRecordAppend(copy, record->columns, EymRecordAt(record, k)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRecordDestroy(EymRecord *record)
{
  PetscFunctionBeginUser;
  record->rows = 0;
  PetscCall(PetscFree(record->values));
  PetscCall(PetscFree(record->names));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymRecordThin(EymRecord *record)
{
  record->rows = (record->rows + 1) / 2;
  for (int k = 1; k < record->rows; k++)
    memcpy(EymRecordAt(record, k), EymRecordAt(record, 2 * k), record->columns * sizeof(double));
}

PetscErrorCode EymRecordAddNames(EymRecord *record, const char *names)
{
  const size_t used = record->names ? strlen(record->names) : 0, room = strlen(names) + sizeof ",";

  PetscFunctionBeginUser;
  PetscCall(PetscRealloc(used + room, &record->names));
  (void)snprintf(record->names + used, room, "%s%s", used ? "," : "", names);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int EymRecordColumn(const EymRecord *record, const char *name)
{
  const char *next = record->names;

  for (int column = 0; next && column < record->columns; column++) {
    const size_t length = strcspn(next, ",");

    if (length == strlen(name) && !strncmp(next, name, length)) return column;
    next = next[length] ? next + length + 1 : NULL;
  }
  return -1;
}

PetscErrorCode EymRecordAppendStruct(EymRecord *record, const EymMember *members, const void *object)
{
  const bool is_named = record->names;
  double     row[MOST_MEMBERS];
  int        count = 0;

  PetscFunctionBeginUser;
  for (; members[count].name; count++) {
    const void *member = (const char *)object + members[count].offset;

    PetscCheck(count < MOST_MEMBERS, PETSC_COMM_SELF, PETSC_ERR_PLIB, "a struct has too many members for a record");
    if (!is_named) PetscCall(EymRecordAddNames(record, members[count].name));
    switch (members[count].type) {
    case EYM_REAL_MEMBER: row[count] = *(const double *)member; break;
    case EYM_INTEGER_MEMBER: row[count] = *(const int *)member; break;
    case EYM_FLAG_MEMBER: row[count] = *(const bool *)member; break;
    case EYM_OPTIONAL_MEMBER: row[count] = EymValueOr(*(const EymOptional *)member, -1); break;
    }
  }
  PetscCall(EymRecordAppend(record, count, row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymRecordReadStruct(const EymRecord *record, int row, const EymMember *members, void *object)
{
  for (; members->name; members++) {
    const int column = EymRecordColumn(record, members->name);
    void     *member = (char *)object + members->offset;

    if (column < 0) continue;
    const double value = EymRecordAt(record, row)[column];
    switch (members->type) {
    case EYM_REAL_MEMBER: *(double *)member = value; break;
    case EYM_INTEGER_MEMBER: *(int *)member = (int)fmax(fmin(value, INT_MAX), INT_MIN); break;
    case EYM_FLAG_MEMBER: *(bool *)member = value != 0; break;
    case EYM_OPTIONAL_MEMBER: *(EymOptional *)member = (EymOptional){value >= 0, fmax(value, 0)}; break;
    }
  }
}
