/* Rows of numbers that grow as a run goes on, with a name for each column. */
#pragma once
#include "base/compat.h"
#include "base/optional.h"

typedef struct {
  int     rows, columns;
  double *values;
  char   *names; /* with commas between them; NULL if the record never reaches a file */
} EymRecord;

static inline double *EymRecordAt(const EymRecord *record, int row)
{
  return record->values + (ptrdiff_t)row * record->columns;
}

/* All rows of a record must have the same number of columns. */
PetscErrorCode EymRecordAppend(EymRecord *record, int columns, const double *row);
PetscErrorCode EymRecordCopy(const EymRecord *record, EymRecord *copy);
PetscErrorCode EymRecordDestroy(EymRecord *record);

/* Drops every second row, and keeps the first. */
void EymRecordThin(EymRecord *record);

/* Names further columns. */
PetscErrorCode EymRecordAddNames(EymRecord *record, const char *names);

/* -1 if no column has that name. */
int EymRecordColumn(const EymRecord *record, const char *name);

/* A struct becomes a row through a table of its members, which ends with one that has no name. An EymOptional must not
   be negative, since -1 stands for one that is not known. */
typedef struct {
  const char *name;
  size_t      offset;
  enum { EYM_REAL_MEMBER, EYM_INTEGER_MEMBER, EYM_FLAG_MEMBER, EYM_OPTIONAL_MEMBER } type;
} EymMember;

/* clang-format off */
#define EYM_MEMBER(name, Struct, member) \
  {name, offsetof(Struct, member), _Generic(((Struct *)NULL)->member, \
    double: EYM_REAL_MEMBER, int: EYM_INTEGER_MEMBER, bool: EYM_FLAG_MEMBER, EymOptional: EYM_OPTIONAL_MEMBER)}
/* clang-format on */

PetscErrorCode EymRecordAppendStruct(EymRecord *record, const EymMember *members, const void *object);

/* Members are found by their names. One that the record lacks keeps its value, so older files stay readable. */
void EymRecordReadStruct(const EymRecord *record, int row, const EymMember *members, void *object);
