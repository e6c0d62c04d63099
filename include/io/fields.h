/* One line of any table, as programs and spreadsheets write it. Plain C without PETSc or MPI. */
#pragma once
#include "io/text.h"

enum { EYM_TABLE_LINE = 1 << 16 }; /* the most bytes in a line */
enum { EYM_MOST_COLUMNS = 256 };   /* that are read */

/* In the order they are tried. A space stands for any run of blanks. */
static const char EYM_SEPARATORS[] = ";\t|, ";

typedef struct {
  int   count, written; /* without and with the empty fields at the row's end */
  char *fields[EYM_MOST_COLUMNS];
  char  storage[EYM_TABLE_LINE + 2];
} EymFieldRow;

/* Turns a word processor's characters into plain ones, drops Mathematica's braces, and cuts off a comment. A line that
   is a comment only loses its mark. `name` and `number` are for messages. */
bool EymCleanLine(const char *name, long number, char *line, bool *is_comment, EymMessage *why);

/* The # that begins a line's comment, or NULL. */
char *EymFindComment(char *line);

/* Columns past the limit are ignored. */
void EymSplitFields(const char *line, char separator, EymFieldRow *row);

/* A comma that is left in a field is a decimal comma. */
bool EymParseTableNumber(const char *field, double *value);
