/* A table of W against x or r, as programs and spreadsheets write it. Plain C without PETSc or MPI. */
#pragma once
#include "numerics/grid/curve.h"
#include "io/text.h"

enum { EYM_TABLE_BYTES = 1 << 30 }; /* the largest file that is read */

enum { EYM_TABLE_FIELDS = 4 }; /* of a theory */

/* What the table has to fit. It must be near the boundary values at the domain's ends, or at its own if they come
   first. */
typedef struct {
  double xmin, xmax, W_left, W_right;
  bool   in_time;  /* the data of an evolution: W is free on the right, and columns Pi, A and m count */
  bool   is_shape; /* to be added to such data: W is free at both ends, and of the others only Pi and Q count */

  /* A theory's fields and their momenta, in turns, or NULL. With these a table is in time and has no Q, its ends are
     free, and W stands for a column that is named "field" or not at all. */
  const char *names[2 * EYM_TABLE_FIELDS];
} EymTableFrame;

/* The frame's own names are the last. */
typedef enum {
  EYM_TABLE_W,
  EYM_TABLE_PI,
  EYM_TABLE_A,
  EYM_TABLE_M,
  EYM_TABLE_Q,
  EYM_TABLE_NAMED,
  EYM_TABLE_COLUMNS = EYM_TABLE_NAMED + 2 * EYM_TABLE_FIELDS
} EymTableColumn;

typedef struct {
  EymSamples samples;
  bool       from_centre; /* the first row is that of r = 0, and its x only stands in for that */

  /* At the samples, or NULL if the table has no such column or the frame is not in time. A value's rounding is a unit
   * of its last digit, and what the last digit of its x or r adds. */
  double *values[EYM_TABLE_COLUMNS], *rounding[EYM_TABLE_COLUMNS];
  char    read[120], ignored[120]; /* the columns' names, with commas between them; empty without a header */
  double  W_left, W_right;
  bool    flipped; /* the file has the opposite sign of W */
} EymTable;

/* Overwrites `text`. `name` is for messages. The table must be freed, also after a failure. */
bool EymParseTable(const char *name, char *text, EymTableFrame frame, EymTable *table, EymMessage *why);
void EymTableFree(EymTable *table);

/* Monotone interpolation, which beyond the table's ends tends to the boundary values as a static field does. */
EymCurve EymTableCurve(const EymTable *table);
