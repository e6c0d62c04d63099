/* From the text of a table to its rows. */
#include "table_rows.h"
#include "io/fields.h"
#include "table_names.h"
#include <ctype.h>
#include <stdio.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NONE = NO_COLUMN };

static const double LARGEST_W = 2;         /* of a start */
static const double LARGEST_VALUE = 1e100; /* of any other column, which keeps squares finite */

typedef struct {
  const char   *name;
  EymMessage   *why;
  EymTableFrame frame;
  long          line;
  EymFieldRow   row;

  char separator;    /* 0 before the first row of numbers */
  int  columns;      /* in that row */
  bool row_names;    /* R puts one before each row, and none in the header */
  bool from_gnuplot; /* which puts a letter after each row */
  struct {
    int         at[KNOWN_COLUMNS], columns;
    char        separator;
    const char *text;
    long        line; /* 0 if there is no header */
    bool        is_dynamic[EYM_MOST_COLUMNS];
  } header;
  struct {
    const char *text;
    long        line;
    bool        is_comment;
  } above;            /* the last line before the numbers */
  long mark_lines[2]; /* where a decimal point, and a decimal comma, was first seen */

  EymEntries *rows;
  EymTable   *table;
  ptrdiff_t   room;
} Parser;

static bool IsNumber(const EymFieldRow *row, int column)
{
  double value;
  return column < row->count && EymParseTableNumber(row->fields[column], &value);
}

static bool IsRead(EymTableFrame frame, int column)
{
  if (column >= COLUMN_NAMED) return true;
  if (frame.is_shape) return column <= COLUMN_PI || column == COLUMN_Q;
  return column <= (frame.in_time ? COLUMN_M : COLUMN_W);
}

/* The column without which a header is none: W, or the first that a theory's table has of its fields and momenta. */
static int MainColumn(const EymTableFrame *frame, const int *at)
{
  for (int column = COLUMN_W; *frame->names && column < KNOWN_COLUMNS; column++)
    if (at[column] != NONE && (column <= COLUMN_PI || column >= COLUMN_NAMED)) return column;
  return COLUMN_W;
}

/* For messages. */
static const char *Wanted(const Parser *parser)
{
  return *parser->frame.names ? *parser->frame.names : "W";
}

static bool TryHeader(Parser *parser, const char *line)
{
  parser->from_gnuplot = parser->from_gnuplot || !strcmp(line + strspn(line, " "), "x y type");
  for (const char *separator = EYM_SEPARATORS; *separator; separator++) {
    int at[KNOWN_COLUMNS], repeated = NONE, position = 0, column = NONE;

    for (int k = 0; k < KNOWN_COLUMNS; k++) at[k] = NONE;
    EymSplitFields(line, *separator, &parser->row);
    for (int c = 0; c < parser->row.count; c++) {
      const char *field = parser->row.fields[c];

      if (*separator == ' ' && (*field == '(' || *field == '[')) { /* it belongs to the name before */
        if (column != NONE && !EymIsRemark(field, column)) at[column] = NONE;
        continue;
      }
      column = EymColumnNamed(&parser->frame, field);
      if (!IsRead(parser->frame, column)) column = NONE;
      if (column != NONE && at[column] != NONE) repeated = column;
      if (column != NONE) at[column] = position;
      position++;
    }
    if (at[MainColumn(&parser->frame, at)] == NONE || (at[COLUMN_X] == NONE && at[COLUMN_R] == NONE)) continue;
    if (repeated != NONE)
      return EymFail(parser->why, "%s:%ld: two columns are named %s", parser->name, parser->line,
                     EymColumnName(&parser->frame, repeated));
    memcpy(parser->header.at, at, sizeof at);
    parser->header.columns = position;
    parser->header.separator = *separator;
    parser->header.line = parser->line;
    parser->header.text = line;
    break;
  }
  return true;
}

static int Abscissa(const Parser *parser)
{
  const int *at = parser->header.at;
  return !parser->header.line ? 0 : at[COLUMN_X] != NONE ? at[COLUMN_X] : at[COLUMN_R];
}

static int Ordinate(const Parser *parser)
{
  return parser->header.line ? parser->header.at[MainColumn(&parser->frame, parser->header.at)] : 1;
}

/* Splits a row of numbers, and drops what R and gnuplot add to it. */
static void SplitNumbers(Parser *parser, const char *line, char separator)
{
  EymFieldRow *row = &parser->row;

  EymSplitFields(line, separator, row);
  if (parser->from_gnuplot && row->count == 3 && (!strcmp(row->fields[2], "i") || !strcmp(row->fields[2], "o")))
    row->count--;
  if (!parser->columns)
    parser->row_names = parser->above.text && *line == '"' && strchr(line + 1, '"') == strrchr(line, '"') &&
                        row->count == (parser->header.line ? parser->header.columns : 2) + 1;
  if (parser->row_names && row->count > 0) memmove(row->fields, row->fields + 1, --row->count * sizeof *row->fields);
}

static bool AllNumbers(const EymFieldRow *row)
{
  for (int c = 0; c < row->count; c++)
    if (*row->fields[c] && !IsNumber(row, c)) return false;
  return row->count >= 2;
}

/* Under a header, the rows have begun as soon as one of the two columns holds a number, so that a broken first row is
   reported and not taken for a title. */
static char FindSeparator(Parser *parser, const char *line)
{
  if (parser->header.line) {
    SplitNumbers(parser, line, parser->header.separator);
    if (IsNumber(&parser->row, Abscissa(parser)) && IsNumber(&parser->row, Ordinate(parser)))
      return parser->header.separator;
  }
  for (const char *separator = EYM_SEPARATORS; *separator; separator++) {
    SplitNumbers(parser, line, *separator);
    if (AllNumbers(&parser->row)) return *separator;
  }
  if (!parser->header.line) return '\0';
  EymSplitFields(line, parser->header.separator, &parser->row);
  if (IsNumber(&parser->row, Abscissa(parser)) || IsNumber(&parser->row, Ordinate(parser)))
    return parser->header.separator;
  return '\0';
}

static void CountDigits(const char *field, double value, EymPrecision *precision)
{
  int digits = 0;

  if (value == 0) return;
  for (field += strspn(field, "+-0.,"); isdigit((unsigned char)*field) || *field == '.' || *field == ','; field++)
    digits += *field >= '0';

  const int last = (int)floor(log10(fabs(value))) + 1 - digits;
  if (!precision->significant || last < precision->finest) precision->finest = last;
  if (digits > precision->significant) precision->significant = digits;
}

static bool IsInBrackets(const char *field)
{
  char   inside[64], end = '\0';
  double value;

  return sscanf(field, "(%63[^)]%c", inside, &end) == 2 && end == ')' && EymParseTableNumber(inside, &value);
}

static bool RefuseBrackets(const Parser *parser, const char *field)
{
  return EymFail(parser->why,
                 "%s:%ld: '%.40s' seems to be a negative number in brackets; save the table with minus signs",
                 parser->name, parser->line, field);
}

static bool ReadValue(Parser *parser, int column, const char *what, double *value, EymPrecision *precision)
{
  const char *field = column < parser->row.count ? parser->row.fields[column] : "";

  if (!*field) return EymFail(parser->why, "%s:%ld: %s is missing", parser->name, parser->line, what);
  if (*field == '(' && IsInBrackets(field)) return RefuseBrackets(parser, field);
  if (!EymParseTableNumber(field, value) || !isfinite(*value))
    return EymFail(parser->why, "%s:%ld: %s is '%.40s', not a finite number", parser->name, parser->line, what, field);
  CountDigits(field, *value, precision);
  for (int k = 0; k < 2; k++)
    if (!parser->mark_lines[k] && strchr(field, ".,"[k])) parser->mark_lines[k] = parser->line;
  if (parser->mark_lines[0] && parser->mark_lines[1])
    return EymFail(parser->why,
                   "%s:%ld: '%.40s': the table mixes decimal points (line %ld) and commas (line %ld); remove any "
                   "thousands separators",
                   parser->name, parser->line, field, parser->mark_lines[0], parser->mark_lines[1]);
  return true;
}

/* Without a header that we know, the line above the numbers must not be one that we do not know. */
static bool CheckAbove(Parser *parser)
{
  EymFieldRow *row = &parser->row;
  const char  *unknown = NULL;
  int          known = 0, names = 0;

  if (!parser->above.text || parser->from_gnuplot) return true;
  EymSplitFields(parser->above.text, parser->separator, row);
  for (int c = 0; c < row->count; c++) {
    const char *field = row->fields[c];
    const int   column = EymColumnNamed(&parser->frame, field);

    names += parser->separator != ' ' || !strchr("([", *field);
    if (column != NONE && (column <= COLUMN_W || column >= COLUMN_NAMED)) known++;
    else if (!unknown && *field) unknown = field;
  }
  if (!unknown || names != parser->columns || (parser->above.is_comment && !known)) return true;
  if (names == 2 && !strcmp(row->fields[0], "V1") && !strcmp(row->fields[1], "V2")) return true; /* R's for no names */
  return EymFail(parser->why,
                 "%s:%ld: the column name '%.40s' is not known; name the columns %s, and x (which is ln r) or r",
                 parser->name, parser->above.line, unknown, Wanted(parser));
}

/* A line of many numbers, perhaps after a name, that rise or fall throughout. */
static bool CheckOrientation(Parser *parser, const char *line)
{
  enum { FEWEST = 5 };

  for (const char *separator = EYM_SEPARATORS; *separator; separator++) {
    double value, last = 0;
    int    numbers = 0, rises = 0;

    EymSplitFields(line, *separator, &parser->row);
    for (int c = !IsNumber(&parser->row, 0);
         c < parser->row.count && EymParseTableNumber(parser->row.fields[c], &value); c++) {
      if (numbers++) rises += (value > last) - (value < last);
      last = value;
    }
    if (numbers >= FEWEST && abs(rises) == numbers - 1)
      return EymFail(parser->why, "%s:%ld: the data seem to stand in rows; transpose them, to a line for each point",
                     parser->name, parser->line);
  }
  return true;
}

static void AddName(char *names, size_t room, const char *name)
{
  const size_t used = strlen(names);

  if (used + strlen(name) + sizeof ", , ..." <= room)
    (void)snprintf(names + used, room - used, "%s%s", used ? ", " : "", name);
  else if (!strstr(names, "...")) (void)snprintf(names + used, room - used, "%s...", used ? ", " : "");
}

/* Gives the header's field for a column of numbers. */
static const char *NameOf(Parser *parser, int position)
{
  EymSplitFields(parser->header.text, parser->header.separator, &parser->row);
  for (int c = 0; c < parser->row.count; c++) {
    const char *field = parser->row.fields[c];
    const bool  is_remark = parser->header.separator == ' ' && (*field == '(' || *field == '[');

    if (!is_remark && position-- == 0) return field;
  }
  return "";
}

static void SortColumns(Parser *parser)
{
  EymTable *table = parser->table;

  for (int position = 0; position < parser->header.columns; position++) {
    const char *name = NameOf(parser, position);
    bool        is_read = position == Abscissa(parser);

    for (int column = COLUMN_W; column < KNOWN_COLUMNS; column++) is_read |= position == parser->header.at[column];
    if (is_read) AddName(table->read, sizeof table->read, name);
    else if (*name) AddName(table->ignored, sizeof table->ignored, name);
    parser->header.is_dynamic[position] = !is_read && parser->frame.in_time && EymLooksDynamic(&parser->frame, name);
  }
}

static bool CheckFirstRow(Parser *parser, const char *line)
{
  SplitNumbers(parser, line, parser->separator);
  parser->columns = parser->row.count;
  /* A title such as "W against x" splits at blanks like a header, but into more words than there are columns. */
  if (parser->header.separator == ' ' && parser->header.columns > parser->columns) parser->header.line = 0;
  if (parser->header.line) SortColumns(parser);
  if (parser->header.line) return true;
  return CheckAbove(parser) &&
         (parser->columns <= 2 ||
          EymFail(parser->why, "%s:%ld: %d columns and no header that names %s and x or r; add one, such as 'x,%s,A'",
                  parser->name, parser->line, parser->columns, Wanted(parser), Wanted(parser)));
}

static bool ReadDynamics(Parser *parser, EymEntry *entry)
{
  EymEntries *rows = parser->rows;
  double      value;

  for (int k = EYM_TABLE_PI; k < EYM_TABLE_COLUMNS; k++) {
    const int position = parser->header.at[COLUMN_W + k];

    rows->has[k] = position != NONE;
    if (!rows->has[k]) continue;
    const char *name = EymColumnName(&parser->frame, COLUMN_W + k);
    if (!ReadValue(parser, position, name, &entry->values[k], &rows->precisions[k])) return false;
    if (k >= EYM_TABLE_NAMED && fabs(entry->values[k]) > LARGEST_VALUE)
      return EymFail(parser->why, "%s:%ld: |%s| may be at most %g", parser->name, parser->line, name, LARGEST_VALUE);
  }
  if (fmax(fabs(entry->values[EYM_TABLE_PI]), fabs(entry->values[EYM_TABLE_Q])) > LARGEST_VALUE)
    return EymFail(parser->why, "%s:%ld: |Pi| and |Q| may be at most %g", parser->name, parser->line, LARGEST_VALUE);
  for (int c = 0; c < parser->row.count; c++)
    if (parser->header.is_dynamic[c] && *parser->row.fields[c] &&
        !(EymParseTableNumber(parser->row.fields[c], &value) && value == 0))
      return EymFail(parser->why,
                     "%s:%ld: the column '%.40s' looks like a momentum, a phase or a charge, and without it these "
                     "would be other data. %s. To go on with a run of eym, give its folder as -eym_restart",
                     parser->name, parser->line, NameOf(parser, c),
                     *parser->frame.names ? "eym takes the momentum of a theory's field only as Pi_NAME"
                                          : "eym takes a momentum only as Pi, a charge only as Q in -eym_pulse_shape, "
                                            "and a phase only from -eym_pulse_twist");
  return !rows->has[EYM_TABLE_A] || entry->values[EYM_TABLE_A] > 0 ||
         EymFail(parser->why,
                 "%s:%ld: A = %g; an evolution from a table needs A > 0, since its first slice never enters a horizon. "
                 "To go on with a run of eym, give its folder as -eym_restart",
                 parser->name, parser->line, entry->values[EYM_TABLE_A]);
}

static bool ReadRow(Parser *parser, const char *line)
{
  EymEntries  *rows = parser->rows;
  EymEntry     entry = {.line = parser->line};
  double      *W = &entry.values[EYM_TABLE_W];
  const double largest = parser->frame.is_shape || *parser->frame.names ? LARGEST_VALUE : LARGEST_W;

  if (!parser->columns && !CheckFirstRow(parser, line)) return false;
  SplitNumbers(parser, line, parser->separator);
  rows->has[EYM_TABLE_W] = !parser->header.line || parser->header.at[COLUMN_W] != NONE;
  if (!ReadValue(parser, Abscissa(parser), "x or r", &entry.x, &rows->x_precision) ||
      (rows->has[EYM_TABLE_W] &&
       !ReadValue(parser, Ordinate(parser), EymColumnName(&parser->frame, COLUMN_W), W, rows->precisions)))
    return false;

  /* A stray separator shifts the columns, and so does a gap between blanks. */
  const int count = parser->row.count, expected = parser->header.line ? parser->header.columns : 2;
  if (count > expected || (count < expected && parser->separator == ' '))
    return EymFail(parser->why, "%s:%ld: %d columns where %d were expected", parser->name, parser->line, count,
                   expected);
  if (fabs(*W) > largest)
    return EymFail(parser->why, "%s:%ld: W = %g, but |W| may be at most %g", parser->name, parser->line, *W, largest);
  if (parser->header.line && !ReadDynamics(parser, &entry)) return false;

  if (rows->n == parser->room) {
    EymEntry *more = realloc(rows->entries, (size_t)(parser->room = 2 * parser->room + 1024) * sizeof *more);

    if (!more) return EymFail(parser->why, "%s: out of memory", parser->name);
    rows->entries = more;
  }
  rows->entries[rows->n++] = entry;
  return true;
}

/* Accountants' formats write -0.5 as (0.5). A line of such numbers must not pass for a title or a header. */
static bool CheckBrackets(Parser *parser, const char *line)
{
  EymFieldRow *row = &parser->row;

  for (const char *separator = EYM_SEPARATORS; *separator; separator++) {
    int bracketed = NONE, numbers = 0;

    EymSplitFields(line, *separator, row);
    for (int c = row->count - 1; c >= 0; c--) {
      if (IsInBrackets(row->fields[c])) bracketed = c;
      numbers += bracketed == c || IsNumber(row, c);
    }
    if (bracketed != NONE && numbers >= 2 && (numbers == row->count || *separator == parser->header.separator))
      return RefuseBrackets(parser, row->fields[bracketed]);
  }
  return true;
}

static bool ReadLines(Parser *parser, char *text)
{
  for (char *line; (line = EymNextLine(&text));) {
    parser->line++;
    bool is_comment;
    if (!EymCleanLine(parser->name, parser->line, line, &is_comment, parser->why)) return false;

    const char *start = line + strspn(line, " \t\"");
    if (!line[strspn(line, " \t;,|\"")] || (is_comment && parser->separator)) continue;
    if (!is_comment && *start == '[' && start[1] && strchr("[-.0123456789", start[1]))
      return EymFail(parser->why,
                     "%s:%ld: this is a list in square brackets, as Maple and Python print them; save plain columns",
                     parser->name, parser->line);
    if (!is_comment && !parser->separator && !CheckBrackets(parser, line)) return false;
    if (!is_comment && !parser->separator && !parser->header.line && !CheckOrientation(parser, line)) return false;
    if (!is_comment && !parser->separator) parser->separator = FindSeparator(parser, line);
    if (!(parser->separator ? ReadRow(parser, line) : TryHeader(parser, line))) return false;
    if (parser->separator) continue;
    parser->above.text = line;
    parser->above.line = parser->line;
    parser->above.is_comment = is_comment;
  }
  if (parser->rows->n >= 2) return true;
  return EymFail(parser->why,
                 "%s:%ld: the table ends with fewer than two rows of numbers; it needs a column x or r and a column %s",
                 parser->name, parser->line, Wanted(parser));
}

/* pandas heads unnamed columns with 0,1. That is only a row if the next ones continue it. */
static void DropColumnNumbers(EymEntries *rows)
{
  EymEntry *row = rows->entries;

  if (rows->n < 3 || row[0].x != 0 || row[0].values[EYM_TABLE_W] != 1) return;
  if (row[1].x > 0 && row[2].x > row[1].x && row[1].values[EYM_TABLE_W] > 0) return;
  memmove(row, row + 1, --rows->n * sizeof *row);
}

bool EymReadEntries(char *text, EymTableFrame frame, EymEntries *rows, EymTable *table, EymMessage *why)
{
  Parser *parser = calloc(1, sizeof *parser);

  if (!parser) return EymFail(why, "%s: out of memory", rows->name);
  parser->name = rows->name;
  parser->why = why;
  parser->frame = frame;
  parser->table = table;
  parser->rows = rows;
  const bool good = ReadLines(parser, text);
  if (parser->header.line) rows->abscissa = parser->header.at[COLUMN_X] != NONE ? EYM_NAMED_X : EYM_NAMED_R;
  else if (good) DropColumnNumbers(rows);
  free(parser);
  return good;
}
