#include "table_names.h"
#include <ctype.h>
#include <string.h>
#include <strings.h>

/* In any letter case. The first is for messages. */
static const char *const NAMES[COLUMN_NAMED][6] = {{"x", "ln(r)", "ln r", "lnr", "ln_r"},
                                                   {"r", "radius"},
                                                   {"W", "field"},
                                                   {"Pi", "Π", "π", "\\Pi", "$\\Pi$"},
                                                   {"A"},
                                                   {"m", "mass"},
                                                   {"Q"}};

/* In lower case and without punctuation: whole names, and parts of names. */
static const char *const DYNAMIC_NAMES[] = {"wt", "dtw", "tw",  "p",   "pw", "pi",  "piw",  "wpi", "pi0",
                                            "q",  "qe",  "imw", "wim", "im", "arg", "argw", NULL};
static const char *const DYNAMIC_PARTS[] = {"dot",   "dwdt", "partialt", "∂t",       "∂w∂t",  "Ẇ",     "ẇ",
                                            "Π",     "π",    "momentum", "velocity", "phase", "theta", "θ",
                                            "angle", "imag", "charge",   "electric", NULL};

/* An argument or a unit may follow a name, as in "W(x)" and "r [Planck]", unless it prints of another logarithm. */
bool EymIsRemark(const char *text, EymColumn column)
{
  const size_t length = strlen(text);

  if (length < 2 || !strchr("([", *text) || !strchr(")]", text[length - 1])) return false;
  for (; *text; text++)
    if (!strncasecmp(text, "log", 3) || !strncasecmp(text, "lg", 2) ||
        (column == COLUMN_R && !strncasecmp(text, "ln", 2)))
      return false;
  return true;
}

typedef int Comparison(const char *a, const char *b, size_t length);

static bool IsNamed(const char *field, const char *name, Comparison *compare, EymColumn column)
{
  if (!name || compare(field, name, strlen(name)) != 0) return false;
  const char *rest = field + strlen(name);

  rest += strspn(rest, " ");
  return !*rest || EymIsRemark(rest, column);
}

static EymColumn AmongOwnNames(const EymTableFrame *frame, const char *field, Comparison *compare)
{
  for (EymColumn column = COLUMN_NAMED; column < KNOWN_COLUMNS; column++)
    if (IsNamed(field, frame->names[column - COLUMN_NAMED], compare, column)) return column;
  return NO_COLUMN;
}

/* A theory may call a field a or M, which then differs from a usual column only in its case. It has no W or Q but its
   own. */
EymColumn EymColumnNamed(const EymTableFrame *frame, const char *field)
{
  if (AmongOwnNames(frame, field, strncmp) != NO_COLUMN) return AmongOwnNames(frame, field, strncmp);
  for (EymColumn column = 0; column < COLUMN_NAMED; column++)
    for (const char *const *name = NAMES[column] + (*frame->names && (column == COLUMN_W || column == COLUMN_Q)); *name;
         name++)
      if (IsNamed(field, *name, strncasecmp, column)) return column;
  return AmongOwnNames(frame, field, strncasecmp);
}

const char *EymColumnName(const EymTableFrame *frame, EymColumn column)
{
  return column >= COLUMN_NAMED ? frame->names[column - COLUMN_NAMED]
                                : NAMES[column][column == COLUMN_W && *frame->names];
}

bool EymLooksDynamic(const EymTableFrame *frame, const char *field)
{
  const size_t length =
      strncasecmp(field, "Im", 2) != 0 && strncasecmp(field, "dot", 3) != 0 ? strcspn(field, "([") : strlen(field);
  char   plain[64] = "";
  size_t used = 0;

  if (*frame->names && length > 2 && (!strncasecmp(field, "Pi", 2) || !strncmp(field + length - 2, "_t", 2)))
    return true;
  for (size_t k = 0; k < length && used + 1 < sizeof plain; k++)
    if (isalnum((unsigned char)field[k]) || (unsigned char)field[k] > 127)
      plain[used++] = (char)tolower((unsigned char)field[k]);
  for (const char *const *name = DYNAMIC_NAMES; *name; name++)
    if (!strcmp(plain, *name)) return true;
  for (const char *const *part = DYNAMIC_PARTS; *part; part++)
    if (strstr(plain, *part)) return true;
  return false;
}
