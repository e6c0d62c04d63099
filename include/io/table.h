/* A table of W against x or r, as programs and spreadsheets write it. Plain C without PETSc or MPI. */
#pragma once
#include "grid/curve.h"
#include "io/text.h"

enum { EYM_TABLE_BYTES = 1 << 30, EYM_TABLE_LINE = 1 << 16 };

/* What the table has to fit: it must cover the domain, and come near the boundary values at its ends. */
typedef struct {
  double xmin, xmax, W_left, W_right;
} EymTableFrame;

typedef struct {
  EymSamples samples;
} EymTable;

/* Overwrites `text`. `name` is for messages. The table must be freed, also after a failure. */
bool EymParseTable(const char *name, char *text, EymTableFrame frame, EymTable *table, EymMessage *why);
void EymTableFree(EymTable *table);
