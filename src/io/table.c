#include "io/table.h"
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_COLUMNS = 256, NONE = -1 };
static const double LARGEST_W = 2, END_TOLERANCE = 0.05, COVER_TOLERANCE = 1e-4;

/* In the order they are tried. A space stands for any run of blanks. */
static const char SEPARATORS[] = ";\t|, ";

typedef struct {
  int   count;
  char *fields[MOST_COLUMNS];
  char  storage[EYM_TABLE_LINE + 1];
} Row;

typedef struct {
  const char *name;
  EymMessage *why;
  long        line;
  Row         row;

  char separator; /* 0 before the first row of numbers */
  int  columns;   /* in that row */
  struct {
    int  x, r, W, columns;
    char separator;
    long line; /* 0 if there is no header */
  } header;
  long mark_lines[2]; /* where a decimal point, and a decimal comma, was first seen */

  EymSamples samples;
  long      *lines;
  ptrdiff_t  room;
} Parser;

static char *Trim(char *field)
{
  static const char padding[] = " \t'";
  size_t            length;

  field += strspn(field, padding);
  for (length = strlen(field); length > 0 && strchr(padding, field[length - 1]);) field[--length] = '\0';
  return field;
}

/* Empty fields at the row's end are dropped. Columns past the limit are ignored. */
static void Split(const char *line, char separator, Row *row)
{
  char *out = row->storage;

  for (row->count = 0; *line && row->count < MOST_COLUMNS;) {
    char *field = out;
    bool  quoted = false;

    if (separator == ' ') line += strspn(line, " \t");
    for (; *line && (quoted || (*line != separator && (separator != ' ' || *line != '\t'))); line++) {
      if (*line == '"') quoted = !quoted;
      else *out++ = *line;
    }
    *out++ = '\0';
    row->fields[row->count++] = Trim(field);
    if (*line) line++;
  }
  while (row->count > 0 && !*row->fields[row->count - 1]) row->count--;
}

/* A comma that is left in a field is a decimal comma. */
static bool ParseField(const char *field, double *value)
{
  char copy[128];

  if (strlen(field) >= sizeof copy) return false;
  memcpy(copy, field, strlen(field) + 1);
  char *comma = strchr(copy, ',');
  if (comma) *comma = '.';
  return EymParseNumber(copy, value);
}

static bool IsNumber(const Row *row, int column)
{
  double value;
  return column < row->count && ParseField(row->fields[column], &value);
}

/* "W", "w", "W(x)", "W[r]" and "r (Planck)" all name a column. */
static bool Names(const char *field, char letter)
{
  if (tolower((unsigned char)*field) != letter) return false;
  field += 1 + strspn(field + 1, " ");
  return !*field || *field == '(' || *field == '[';
}

static bool TryHeader(Parser *parser, const char *line)
{
  for (const char *separator = SEPARATORS; *separator; separator++) {
    int columns[3] = {NONE, NONE, NONE}, repeated = NONE, position = 0;

    Split(line, *separator, &parser->row);
    for (int c = 0; c < parser->row.count; c++) {
      const char *field = parser->row.fields[c];
      if (*separator == ' ' && (*field == '(' || *field == '[')) continue; /* the unit of the name before */
      for (int k = 0; k < 3; k++) {
        if (!Names(field, "xrw"[k])) continue;
        if (columns[k] != NONE) repeated = k;
        columns[k] = position;
      }
      position++;
    }
    if (columns[2] == NONE || (columns[0] == NONE && columns[1] == NONE)) continue;
    if (repeated != NONE)
      return EymFail(parser->why, "%s:%ld: two columns are named %c", parser->name, parser->line, "xrW"[repeated]);
    parser->header.x = columns[0];
    parser->header.r = columns[1];
    parser->header.W = columns[2];
    parser->header.columns = position;
    parser->header.separator = *separator;
    parser->header.line = parser->line;
    break;
  }
  return true;
}

static int Abscissa(const Parser *parser)
{
  return !parser->header.line ? 0 : parser->header.x != NONE ? parser->header.x : parser->header.r;
}

static int Ordinate(const Parser *parser)
{
  return parser->header.line ? parser->header.W : 1;
}

static bool AllNumbers(const Row *row)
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
    Split(line, parser->header.separator, &parser->row);
    if (IsNumber(&parser->row, Abscissa(parser)) && IsNumber(&parser->row, Ordinate(parser)))
      return parser->header.separator;
  }
  for (const char *separator = SEPARATORS; *separator; separator++) {
    Split(line, *separator, &parser->row);
    if (AllNumbers(&parser->row)) return *separator;
  }
  if (!parser->header.line) return '\0';
  Split(line, parser->header.separator, &parser->row);
  if (IsNumber(&parser->row, Abscissa(parser)) || IsNumber(&parser->row, Ordinate(parser)))
    return parser->header.separator;
  return '\0';
}

static bool ReadValue(Parser *parser, int column, const char *what, double *value)
{
  const char *field = column < parser->row.count ? parser->row.fields[column] : "";

  if (!*field) return EymFail(parser->why, "%s:%ld: %s is missing", parser->name, parser->line, what);
  if (!ParseField(field, value) || !isfinite(*value))
    return EymFail(parser->why, "%s:%ld: %s is '%.40s', not a finite number", parser->name, parser->line, what, field);
  for (int k = 0; k < 2; k++)
    if (!parser->mark_lines[k] && strchr(field, ".,"[k])) parser->mark_lines[k] = parser->line;
  if (parser->mark_lines[0] && parser->mark_lines[1])
    return EymFail(parser->why,
                   "%s:%ld: '%.40s': the table mixes decimal points (line %ld) and commas (line %ld); remove any "
                   "thousands separators",
                   parser->name, parser->line, field, parser->mark_lines[0], parser->mark_lines[1]);
  return true;
}

static bool Grow(Parser *parser)
{
  EymSamples  *samples = &parser->samples;
  const size_t room = (size_t)(parser->room = 2 * parser->room + 1024);
  double      *x = realloc(samples->x, room * sizeof *x), *W = realloc(samples->W, room * sizeof *W);
  long        *lines = realloc(parser->lines, room * sizeof *lines);

  if (x) samples->x = x;
  if (W) samples->W = W;
  if (lines) parser->lines = lines;
  return (x && W && lines) || EymFail(parser->why, "%s: out of memory", parser->name);
}

static bool ReadRow(Parser *parser, const char *line)
{
  EymSamples *samples = &parser->samples;
  double      x = 0, W = 0;

  Split(line, parser->separator, &parser->row);
  const int count = parser->row.count;
  if (!parser->columns) {
    parser->columns = count;
    /* A title such as "W against x" splits at blanks like a header, but into more words than there are columns. */
    if (parser->header.separator == ' ' && parser->header.columns > count) parser->header.line = 0;
  }
  if (!parser->header.line && parser->columns > 2)
    return EymFail(parser->why, "%s:%ld: %d columns and no header that names W and x or r; add one, such as 'x,W,A'",
                   parser->name, parser->line, count);
  if (!ReadValue(parser, Abscissa(parser), "x or r", &x) || !ReadValue(parser, Ordinate(parser), "W", &W)) return false;
  /* A stray separator shifts the columns, and so does a gap between blanks. */
  const int expected = parser->header.line ? parser->header.columns : 2;
  if (count > expected || (count < expected && parser->separator == ' '))
    return EymFail(parser->why, "%s:%ld: %d columns where %d were expected", parser->name, parser->line, count,
                   expected);
  if (fabs(W) > LARGEST_W)
    return EymFail(parser->why, "%s:%ld: W = %g, but |W| may be at most %g", parser->name, parser->line, W, LARGEST_W);
  if (samples->n == parser->room && !Grow(parser)) return false;
  samples->x[samples->n] = x;
  samples->W[samples->n] = W;
  parser->lines[samples->n++] = parser->line;
  return true;
}

/* Also drops the braces of Mathematica's lists. */
static char *Simplify(char *line)
{
  char *out = line;
  int   length;

  for (const char *in = line; *in; in += length) {
    const char plain = EymPlainCharacter(in, &length);
    if (plain != '{' && plain != '}') *out++ = plain;
  }
  *out = '\0';
  return line;
}

static bool ReadLines(Parser *parser, char *text)
{
  for (char *line; (line = EymNextLine(&text));) {
    parser->line++;
    if (strlen(line) > EYM_TABLE_LINE)
      return EymFail(parser->why, "%s:%ld: the line is longer than the limit of %d characters", parser->name,
                     parser->line, EYM_TABLE_LINE);
    line = Simplify(line);

    char      *start = line + strspn(line, " \t\"");
    const bool is_comment = *start && strchr("#%!`", *start);
    if (is_comment) memset(start, ' ', strspn(start, "#%!`"));
    else line[strcspn(line, "#")] = '\0';
    if (!line[strspn(line, " \t;,|\"")] || (is_comment && parser->separator)) continue;
    if (!is_comment && !parser->separator) parser->separator = FindSeparator(parser, line);
    if (!(parser->separator ? ReadRow(parser, line) : TryHeader(parser, line))) return false;
  }
  if (parser->samples.n >= 2) return true;
  return EymFail(parser->why,
                 "%s:%ld: the table ends with fewer than two rows of numbers; it needs a column x or r and a column W",
                 parser->name, parser->line);
}

static bool MakeIncreasing(Parser *parser)
{
  EymSamples  *s = &parser->samples;
  const double direction = s->x[1] - s->x[0];

  for (ptrdiff_t i = 1; i < s->n; i++) {
    if (s->x[i] == s->x[i - 1])
      return EymFail(parser->why, "%s:%ld: x or r repeats the value %.17g of line %ld", parser->name, parser->lines[i],
                     s->x[i], parser->lines[i - 1]);
    if ((s->x[i] > s->x[i - 1]) != (direction > 0))
      return EymFail(parser->why, "%s:%ld: x or r turns back at %.17g; sort the rows", parser->name, parser->lines[i],
                     s->x[i]);
  }
  for (ptrdiff_t i = 0, j = s->n - 1; direction < 0 && i < j; i++, j--) {
    const double x = s->x[i], W = s->W[i];
    const long   line = parser->lines[i];
    s->x[i] = s->x[j], s->W[i] = s->W[j], parser->lines[i] = parser->lines[j];
    s->x[j] = x, s->W[j] = W, parser->lines[j] = line;
  }
  return true;
}

static bool Covers(EymTableFrame frame, double first, double last)
{
  const double slack = COVER_TOLERANCE * (frame.xmax - frame.xmin);
  return first <= frame.xmin + slack && last >= frame.xmax - slack;
}

/* Without a header, only the range can tell x from r. */
static bool ConvertToX(Parser *parser, EymTableFrame frame)
{
  EymSamples  *s = &parser->samples;
  const double first = s->x[0], last = s->x[s->n - 1];
  const bool   fits_x = Covers(frame, first, last), fits_r = first >= 0 && Covers(frame, log(first), log(last));
  const bool   is_r = parser->header.line ? parser->header.x == NONE : first >= 0 && !fits_x;

  if (!parser->header.line && fits_x && fits_r)
    return EymFail(parser->why, "%s:%ld: the first column could be x or r; add a header line, 'x W' or 'r W'",
                   parser->name, parser->lines[0]);
  if (is_r && first < 0)
    return EymFail(parser->why, "%s:%ld: r = %g is negative", parser->name, parser->lines[0], first);
  if (!(is_r ? fits_r : fits_x))
    return EymFail(parser->why,
                   "%s:%ld: %s runs from %g to %g (line %ld), which does not cover the domain %g to %g; extend the "
                   "table, or set -eym_xmin "
                   "and -eym_xmax",
                   parser->name, parser->lines[0], is_r ? "r" : "x", first, last, parser->lines[s->n - 1],
                   is_r ? exp(frame.xmin) : frame.xmin, is_r ? exp(frame.xmax) : frame.xmax);
  if (!is_r) return true;
  for (ptrdiff_t i = 0; i < s->n; i++) s->x[i] = log(s->x[i]);
  if (first == 0) s->x[0] = fmin(frame.xmin, s->x[1] - 1); /* the centre's value stands in for the domain's inner end */
  return MakeIncreasing(parser);                           /* two radii may share a logarithm */
}

static bool CheckEnd(Parser *parser, double x, double expected)
{
  const EymSamples *s = &parser->samples;
  const double      W = EymInterpolate(s, x);
  ptrdiff_t         i = 0;

  if (fabs(W - expected) <= END_TOLERANCE) return true;
  while (i < s->n - 1 && s->x[i] < x) i++;
  return EymFail(parser->why, "%s:%ld: W = %g at the domain's end x = %g, but the boundary value there is %g",
                 parser->name, parser->lines[i], W, x, expected);
}

bool EymParseTable(const char *name, char *text, EymTableFrame frame, EymTable *table, EymMessage *why)
{
  Parser *parser = calloc(1, sizeof *parser);

  *table = (EymTable){0};
  if (!parser) return EymFail(why, "%s: out of memory", name);
  parser->name = name;
  parser->why = why;
  const bool good = ReadLines(parser, text) && MakeIncreasing(parser) && ConvertToX(parser, frame) &&
                    CheckEnd(parser, frame.xmin, frame.W_left) && CheckEnd(parser, frame.xmax, frame.W_right);
  table->samples = parser->samples;
  free(parser->lines);
  free(parser);
  return good;
}

void EymTableFree(EymTable *table)
{
  free(table->samples.x);
  free(table->samples.W);
}
