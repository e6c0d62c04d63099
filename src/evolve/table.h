/* The user's table, as a start or as a pulse's shape. */
#pragma once
#include "evolve/data.h"

/* Gives the data their table, its checksum, and the field through its rows. */
PetscErrorCode EymReadDataTable(const EymCase *input, EymData *data);

static inline double EymTableRadius(const EymTable *table, ptrdiff_t row)
{
  return row == 0 && table->from_centre ? 0 : exp(table->samples.x[row]);
}
