/* What the names in a table's header mean. */
#pragma once
#include "io/table.h"

/* From COLUMN_W on they are in the order of EymTableColumn. */
typedef enum {
  NO_COLUMN = -1,
  COLUMN_X,
  COLUMN_R,
  COLUMN_W,
  COLUMN_PI,
  COLUMN_A,
  COLUMN_M,
  COLUMN_Q,
  COLUMN_NAMED,
  KNOWN_COLUMNS = COLUMN_W + EYM_TABLE_COLUMNS
} EymColumn;

EymColumn   EymColumnNamed(const EymTableFrame *frame, const char *field);
const char *EymColumnName(const EymTableFrame *frame, EymColumn column);

/* Whether the text is an argument or a unit that may follow this column's name. */
bool EymIsRemark(const char *text, EymColumn column);

/* Whether the name is likely that of a momentum, a phase or a charge. An evolution that ignored it would have other
 * data. */
bool EymLooksDynamic(const EymTableFrame *frame, const char *field);
