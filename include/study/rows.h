/* A sweep's table. A row is a flat JSON object, whose keys are the paths of the summary's: "mass", "error.W_max". */
#pragma once
#include "io/json.h"

/* The first columns: a case's value of each option that varies. */
json_t *EymRowOfCase(const EymSettings *names, const EymSettings *values);

/* Leaves out what depends on the machine, and keeps the leading mode of each spectrum. */
json_t *EymRowOfSummary(const json_t *summary);

/* Gives each row the order at which its errors have fallen with the cells, since the row before. */
void EymAddOrders(json_t *rows);

/* The first key of a row is the first column. Rank 0 has the rows. This does not commit the file. */
PetscErrorCode EymWriteRows(EymFolder *folder, EymFile file, const json_t *rows);

/* The main columns, on stdout. The first so many are options. */
void EymPrintRows(const json_t *rows, int options);

/* The status of a row or a summary, for the eye. That there is no solution is an answer, and not called a failure. */
const char *EymOutcomeOf(const json_t *row);
