/* A table of W against x or r, as programs and spreadsheets write it. Plain C without PETSc or MPI. */
#pragma once
#include "numerics/grid/curve.h"
#include "io/text.h"

enum { EYM_TABLE_BYTES = 1 << 30 }; /* the largest file that is read */

/* What the table has to fit. It must be near the boundary values at the domain's ends, or at its own if they come
   first. */
typedef struct {
  double xmin, xmax, W_left, W_right;
  bool   in_time;  /* the data of an evolution: W is free on the right, and columns Pi, A and m count */
  bool   is_shape; /* to be added to such data: W is free at both ends, and of the others only Pi and Q count */
} EymTableFrame;

typedef enum { EYM_TABLE_W, EYM_TABLE_PI, EYM_TABLE_A, EYM_TABLE_M, EYM_TABLE_Q, EYM_TABLE_COLUMNS } EymTableColumn;

typedef struct {
  EymSamples samples;
  bool       from_centre; /* the first row is that of r = 0, and its x only stands in for that */

  /* At the samples, or NULL if the table has no such column or the frame is not in time. A value's rounding is a unit
   * of its last digit, and what the last digit of its x or r adds. */
  double *values[EYM_TABLE_COLUMNS], *rounding[EYM_TABLE_COLUMNS];
  char    read[40], ignored[120]; /* the columns' names, with commas between them; empty without a header */
  double  W_left, W_right;
  bool    flipped; /* the file has the opposite sign of W */
} EymTable;

/* Overwrites `text`. `name` is for messages. The table must be freed, also after a failure. */
bool EymParseTable(const char *name, char *text, EymTableFrame frame, EymTable *table, EymMessage *why);
void EymTableFree(EymTable *table);

/* Monotone interpolation, which beyond the table's ends tends to the boundary values as a static field does. */
EymCurve EymTableCurve(const EymTable *table);
