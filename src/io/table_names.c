#include "table_names.h"
#include <ctype.h>
#include <string.h>
#include <strings.h>

/* In any letter case. The first is for messages. */
static const char *const NAMES[KNOWN_COLUMNS][6] = {{"x", "ln(r)", "ln r", "lnr", "ln_r"},
                                                    {"r", "radius"},
                                                    {"W"},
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

EymColumn EymColumnNamed(const char *field)
{
  for (EymColumn column = 0; column < KNOWN_COLUMNS; column++)
    for (const char *const *name = NAMES[column]; *name; name++) {
      if (strncasecmp(field, *name, strlen(*name)) != 0) continue;
      const char *rest = field + strlen(*name);

      rest += strspn(rest, " ");
      if (!*rest || EymIsRemark(rest, column)) return column;
    }
  return NO_COLUMN;
}

const char *EymColumnName(EymColumn column)
{
  return *NAMES[column];
}

bool EymLooksDynamic(const char *field)
{
  const size_t length =
      strncasecmp(field, "Im", 2) != 0 && strncasecmp(field, "dot", 3) != 0 ? strcspn(field, "([") : strlen(field);
  char   plain[64] = "";
  size_t used = 0;

  for (size_t k = 0; k < length && used + 1 < sizeof plain; k++)
    if (isalnum((unsigned char)field[k]) || (unsigned char)field[k] > 127)
      plain[used++] = (char)tolower((unsigned char)field[k]);
  for (const char *const *name = DYNAMIC_NAMES; *name; name++)
    if (!strcmp(plain, *name)) return true;
  for (const char *const *part = DYNAMIC_PARTS; *part; part++)
    if (strstr(plain, *part)) return true;
  return false;
}
