/* A table between its text and its frame: the rows as they were read. */
#pragma once
#include "io/table.h"

typedef struct {
  double x, W, Pi; /* x may still be r */
  long   line;
} EymEntry;

typedef struct {
  const char *name;
  enum { EYM_UNNAMED, EYM_NAMED_X, EYM_NAMED_R } abscissa;
  ptrdiff_t n;
  EymEntry *entries; /* from malloc */
} EymEntries;

/* Finds at least two rows. */
bool EymReadEntries(char *text, bool in_time, EymEntries *rows, EymMessage *why);
