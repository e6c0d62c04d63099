#include "io/fields.h"
#include <ctype.h>
#include <string.h>

static char *Trim(char *field)
{
  static const char padding[] = " \t'";
  size_t            length;

  field += strspn(field, padding);
  for (length = strlen(field); length > 0 && strchr(padding, field[length - 1]);) field[--length] = '\0';
  return field;
}

void EymSplitFields(const char *line, char separator, EymFieldRow *row)
{
  char *out = row->storage;

  for (row->count = row->written = 0; *line && row->count < EYM_MOST_COLUMNS;) {
    char *field = out;
    bool  quoted = false;

    if (separator == ' ') line += strspn(line, " \t");
    for (; *line && (quoted || (*line != separator && (separator != ' ' || *line != '\t'))); line++) {
      if (quoted && line[0] == '"' && line[1] == '"') *out++ = *line++;
      else if (*line == '"') quoted = !quoted;
      else *out++ = *line;
    }
    *out++ = '\0';
    row->fields[row->count++] = Trim(field);
    row->written = row->count + (*line && separator != ' ');
    if (*line) line++;
  }
  while (row->count > 0 && !*row->fields[row->count - 1]) row->count--;
}

bool EymParseTableNumber(const char *field, double *value)
{
  char copy[128];

  if (strlen(field) >= sizeof copy) return false;
  memcpy(copy, field, strlen(field) + 1);
  char *comma = strchr(copy, ',');
  if (comma) *comma = '.';
  return EymParseNumber(copy, value);
}

/* What a spreadsheet puts in a cell that it cannot compute looks like a comment. In any language it is in capitals and
 * ends with ! or ?, but for the few that are listed. */
static bool IsSpreadsheetError(const char *text)
{
  static const char *const others[] = {"#N/A", "#NV", "#N/D", "#N/B", "#ERROR"};
  const size_t             length = *text == '#' ? 1 + strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") : 0;
  const bool               marked = length > 3 && text[length] && strchr("!?", text[length]);

  if (!length || !strchr(" \t;,|\"", text[length + marked])) return false;
  for (size_t k = 0; k < sizeof others / sizeof *others; k++)
    if (strlen(others[k]) == length && !strncmp(text, others[k], length)) return true;
  return marked && !isalpha((unsigned char)text[length + 1 + strspn(text + length + 1, " ")]);
}

/* Within a text such as a file's name, a # is no mark. It is one after a number or at the start of a field, and outside
   quotation marks also before a blank. */
char *EymFindComment(char *line)
{
  char   field[64] = "";
  size_t used = 0;
  bool   quoted = false;
  double number;

  for (char *c = line; *c; c++) {
    if (*c == '#') {
      const bool follows_number = EymParseTableNumber(Trim(field), &number) && (!quoted || c[-1] == ' ');
      if (!used || follows_number || (!quoted && strchr(" \t", c[1]))) return c;
    }
    if (*c == '"') quoted = !quoted;
    else if (!quoted && strchr(EYM_SEPARATORS, *c)) used = 0;
    else if (used + 1 < sizeof field) field[used++] = *c;
    field[used] = '\0';
  }
  return NULL;
}

bool EymCleanLine(const char *name, long number, char *line, bool *is_comment, EymMessage *why)
{
  char *out = line;
  int   length;

  if (strlen(line) > EYM_TABLE_LINE)
    return EymFail(why, "%s:%ld: the line is longer than the limit of %d characters", name, number, EYM_TABLE_LINE);
  for (const char *in = line; *in; in += length) {
    const char plain = EymPlainCharacter(in, &length);

    if (plain == *in) out = (char *)memmove(out, in, length) + (plain == '{' || plain == '}' ? 0 : length);
    else *out++ = plain;
  }
  *out = '\0';

  char *start = line + strspn(line, " \t\""), *mark = *start && strchr("%!`", *start) ? start : EymFindComment(line);
  *is_comment = mark == start;
  if (mark && IsSpreadsheetError(mark) && *is_comment)
    return EymFail(why, "%s:%ld: '%.*s' is a spreadsheet's error, not a number", name, number,
                   (int)strcspn(mark, " \t;,|\""), mark);
  if (*is_comment) memset(start, ' ', strspn(start, "#%!`"));
  else if (mark && !IsSpreadsheetError(mark)) *mark = '\0';
  return true;
}
