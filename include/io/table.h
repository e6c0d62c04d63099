/* A table of W against x or r, as programs and spreadsheets write it. Plain C without PETSc or MPI. */
#pragma once
#include "grid/curve.h"
#include "io/text.h"

enum { EYM_TABLE_BYTES = 1 << 30 };

/* What the table has to fit. It must be near the boundary values at the domain's ends, or at its own if they come
   first. */
typedef struct {
  double xmin, xmax, W_left, W_right;
  bool   in_time; /* the data of an evolution: W is free on the right, and columns Pi and A count */
} EymTableFrame;

typedef struct {
  EymSamples samples;
  double    *Pi; /* at the samples; NULL unless the frame is in time */
  double     W_left, W_right;
  bool       flipped; /* the file has the opposite sign of W */
} EymTable;

/* Overwrites `text`. `name` is for messages. The table must be freed, also after a failure. */
bool EymParseTable(const char *name, char *text, EymTableFrame frame, EymTable *table, EymMessage *why);
void EymTableFree(EymTable *table);

/* Monotone interpolation, which beyond the table's ends tends to the boundary values as a static field does. */
EymCurve EymTableCurve(const EymTable *table);
