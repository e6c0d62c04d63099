#include "options/arguments.h"
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { DEEPEST_FILE = 8 };                  /* of options files within each other */
enum { LONGEST_NAME = 200 };                /* of an option */
enum { MOST_BYTES = 2 * EYM_LONGEST_LIST }; /* of all options together */

/* PETSc 3.18 has room for 512, among them those from the environment. */
enum { MOST_OPTIONS = 400 };

typedef struct {
  EymArguments *arguments;
  EymMessage   *why;
  int           depth;
  char          place[4200];            /* "file:line: ", or empty on the command line */
  char          name[LONGEST_NAME + 2]; /* of the option in hand, or empty */
  char          value[EYM_LONGEST_LIST + 1];
} Parser;

static bool EndsWith(const char *text, const char *end)
{
  return strlen(text) >= strlen(end) && !strcasecmp(text + strlen(text) - strlen(end), end);
}

/* PETSc keeps its default where such an option has no value, and does not always read the value. */
static bool TakesOneValue(const char *name)
{
  static const char *const ends[] = {"_type",   "tol",    "_max_it", "_nev",        "_ncv",
                                     "_target", "_order", "_theta",  "options_file"};

  for (size_t k = 0; k < sizeof ends / sizeof *ends; k++)
    if (EndsWith(name, ends[k])) return true;
  return false;
}

static bool Append(Parser *parser, const char *word)
{
  EymArguments *arguments = parser->arguments;
  const size_t  size = strlen(word) + 1;

  if (arguments->size + size > MOST_BYTES)
    return EymFail(parser->why, "%sthe options are longer than the limit of %d characters in all", parser->place,
                   MOST_BYTES);
  char *bytes = realloc(arguments->bytes, arguments->size + size);
  if (!bytes) return EymFail(parser->why, "out of memory");
  memcpy(bytes + arguments->size, word, size);
  arguments->bytes = bytes;
  arguments->size += size;
  return true;
}

const char *EymViewerValue(const char *name, const char *value)
{
  static const char *const on[] = {"true", "yes", "on", "1"}, *const off[] = {"false", "no", "off", "0"};
  static const char *const ends[] = {"_view",
                                     "_monitor",
                                     "_converged_reason",
                                     "_view_solution",
                                     "_monitor_solution",
                                     "_view_pre",
                                     "_monitor_short",
                                     "_monitor_true_residual",
                                     "_monitor_all",
                                     "_monitor_conv",
                                     "_view_values",
                                     "_view_vectors",
                                     "_view_mat"};

  for (size_t e = 0; e < sizeof ends / sizeof *ends && strncmp(name, "-eym_", 5) != 0; e++)
    for (size_t k = 0; EndsWith(name, ends[e]) && k < sizeof on / sizeof *on; k++) {
      if (!strcasecmp(value, on[k])) return "";
      if (!strcasecmp(value, off[k])) return NULL;
    }
  return value;
}

bool EymHasArgument(const EymArguments *arguments, const char *wanted)
{
  for (const char *name = NULL, *value; EymNextArgument(arguments, &name, &value);)
    if (!strcmp(name, wanted)) return true;
  return false;
}

/* A later option replaces an earlier one of its name, unless PETSc's prefixes may set them apart. The value NULL only
 * removes that. */
static bool Set(Parser *parser, const char *name, const char *value)
{
  EymArguments *arguments = parser->arguments;
  int           count = 0;
  size_t        kept = 0;
  const bool    may_repeat =
      strstr(name, "options_file") || EymHasArgument(arguments, "-prefix_push") || !strcmp(name, "-prefix_push");

  for (size_t at = 0, size; at < arguments->size; at += size) {
    const char *old = arguments->bytes + at;

    size = strlen(old) + strlen(old + strlen(old) + 1) + 2;
    if (!strcmp(old, name) && (!value || !may_repeat)) continue;
    memmove(arguments->bytes + kept, old, size);
    kept += size;
    count++;
  }
  arguments->size = kept;
  if (!value) return true;
  if (count >= MOST_OPTIONS)
    return EymFail(parser->why, "%s%s: the limit is %d options", parser->place, name, MOST_OPTIONS);
  return Append(parser, name) && Append(parser, value);
}

/* Such a value is taken as it is written. */
static bool TakesPath(const char *name)
{
  return EndsWith(name, "-eym_output") || EndsWith(name, "-eym_initial") || EndsWith(name, "-eym_restart") ||
         EndsWith(name, "-eym_sweep_table") || EndsWith(name, "_file") || EndsWith(name, "_dirname");
}

static bool IncludeFile(Parser *parser) /* NOLINT(misc-no-recursion): DEEPEST_FILE bounds it */
{
  EymMessage cause;

  if (parser->depth >= DEEPEST_FILE)
    return EymFail(parser->why, "%s-options_file %s: files include each other more than %d deep", parser->place,
                   parser->value, DEEPEST_FILE);
  char *text = EymReadText(parser->value, EYM_OPTIONS_BYTES, &cause);
  if (!text) return EymFail(parser->why, "%s-options_file: %s", parser->place, cause.text);
  const bool good = EymParseOptionsText(parser->value, text, parser->depth + 1, parser->arguments, parser->why);
  free(text);
  return good;
}

/* Finishes the option in hand. */
static bool Flush(Parser *parser) /* NOLINT(misc-no-recursion) */
{
  const char *name = parser->name, *value = parser->value;
  double      number;
  bool        good;

  if (!*name) return true;
  if (!*value && TakesOneValue(name)) good = EymFail(parser->why, "%s%s needs a value", parser->place, name);
  else if (TakesOneValue(name) && strchr(value, ',') && !EndsWith(name, "_file"))
    good = EymFail(parser->why, "%s%s %s: give one value; the decimal mark is a point", parser->place, name, value);
  else if (!EndsWith(name, "type") && !TakesPath(name) && EymParseNumber(value, &number) && !isfinite(number))
    good = EymFail(parser->why, "%s%s %s: the value must be finite", parser->place, name, value);
  else if (!strcasecmp(name, "-options_file") && !EndsWith(value, ".yaml") && !EndsWith(value, ".yml"))
    good = IncludeFile(parser);
  else good = Set(parser, name, EymViewerValue(name, value));
  parser->name[0] = parser->value[0] = '\0';
  return good;
}

static const char *SkipDashes(const char *word)
{
  for (int k = 0, length; k < 2 && EymPlainCharacter(word, &length) == '-'; k++) word += length;
  return word;
}

static bool AddToValue(Parser *parser, const char *word)
{
  const size_t used = strlen(parser->value);
  const size_t longest = !strcmp(parser->name, "-eym_sweep_values") ? EYM_LONGEST_LIST : EYM_OPTIONS_LINE;
  int          length;
  const bool   is_negative = !TakesPath(parser->name) && EymPlainCharacter(word, &length) == '-' &&
                           (isdigit((unsigned char)word[length]) || word[length] == '.');
  const int added = snprintf(parser->value + used, longest + 1 - used, "%s%s", is_negative ? "-" : "",
                             is_negative ? word + length : word);

  return used + (size_t)added <= longest ||
         EymFail(parser->why, "%s%s: the value is longer than the limit of %zu characters", parser->place, parser->name,
                 longest);
}

bool EymTakesFormula(const char *name)
{
  return !strcmp(name, "-eym_potential") || !strncmp(name, "-eym_field_", 11) ||
         (!strncmp(name, "-eym_parameter_", 15) && EndsWith(name, "_start"));
}

static bool AddWord(Parser *parser, const char *word) /* NOLINT(misc-no-recursion) */
{
  const char *name = SkipDashes(word);
  double      number;
  const bool  is_formula = EymTakesFormula(parser->name) && !*parser->value && strncasecmp(name, "eym_", 4) != 0;

  if (name > word && !is_formula && isalpha((unsigned char)*name) && !EymParseNumber(name, &number) &&
      strncasecmp(name, "inf,", 4) != 0) {
    const size_t length = strcspn(name, "=");
    if (!Flush(parser)) return false;
    if (length > LONGEST_NAME)
      return EymFail(parser->why, "%s-%.40s...: the name is longer than the limit of %d characters", parser->place,
                     name, LONGEST_NAME);
    if (strcspn(name, " \t") < length)
      return EymFail(parser->why, "%s'%.80s': an option and its value must be separate words", parser->place, word);
    (void)snprintf(parser->name, sizeof parser->name, "-%.*s", (int)length, name);
    for (char *c = parser->name; *c; c++) *c = (char)tolower((unsigned char)*c);
    return !name[length] || AddToValue(parser, name + length + 1);
  }
  if (!*parser->name)
    return EymFail(parser->why, "%s'%.80s' belongs to no option; options begin with a dash", parser->place, word);
  const bool is_sign = *word == '=' && (!word[1] || !TakesPath(parser->name)); /* as in "-x = 1" or "-x =1" */
  if (!*parser->value) return AddToValue(parser, word + is_sign);
  if (EndsWith(parser->value, ",")) return AddToValue(parser, word); /* a list written as "a, b" */
  return EymFail(parser->why, "%s%s %.80s: '%.80s' is one value too many; quote a value that has spaces", parser->place,
                 parser->name, parser->value, word);
}

static bool IsBlank(char c)
{
  return isspace((unsigned char)c);
}

/* A quotation mark opens only at the start of a word or after its "=", so that an apostrophe needs no quoting. */
static bool ParseLine(Parser *parser, const char *line) /* NOLINT(misc-no-recursion) */
{
  char word[EYM_OPTIONS_LINE + 1], *out = word, quote = '\0';
  int  length;

  for (;; line += length) {
    const char plain = EymPlainCharacter(line, &length);
    const bool ends = !plain || (!quote && plain == '#');

    if (quote && !plain) return EymFail(parser->why, "%sa quotation mark is not closed", parser->place);
    if (quote ? plain == quote : (plain == '"' || plain == '\'') && (out == word || out[-1] == '='))
      quote = (char)(quote ? 0 : plain);
    else if (ends || (!quote && IsBlank(plain))) {
      *out = '\0';
      out = word;
      if (*word && strcmp(word, "\\") != 0 && !AddWord(parser, word)) return false;
      if (ends) return Flush(parser);
    } else {
      memcpy(out, line, (size_t)length);
      out += length;
    }
  }
}

/* NOLINTNEXTLINE(misc-no-recursion) */
bool EymParseOptionsText(const char *name, char *text, int depth, EymArguments *arguments, EymMessage *why)
{
  Parser parser = {.arguments = arguments, .why = why, .depth = depth};
  long   number = 0;

  if (!text[strspn(text, " \t\n")]) return EymFail(why, "%s: the options file is empty", name);
  for (char *line; (line = EymNextLine(&text));) {
    (void)snprintf(parser.place, sizeof parser.place, "%s:%ld: ", name, ++number);
    if (strlen(line) > EYM_OPTIONS_LINE)
      return EymFail(why, "%sthe line is longer than the limit of %d characters", parser.place, EYM_OPTIONS_LINE);
    const char first =
        line[strspn(line, " \t")]; /* of an empty line, PETSc's other comments, or a code fence that was pasted along */
    if (!strchr("%!`", first) && !ParseLine(&parser, line)) return false;
  }
  return true;
}

bool EymParseCommandLine(int count, char *const *words, EymArguments *arguments, EymMessage *why)
{
  Parser parser = {.arguments = arguments, .why = why};

  for (int k = 0; k < count; k++)
    if (!AddWord(&parser, words[k])) return false;
  return Flush(&parser);
}

bool EymNextArgument(const EymArguments *arguments, const char **name, const char **value)
{
  *name = *name ? *value + strlen(*value) + 1 : arguments->bytes;
  if (!*name || *name >= arguments->bytes + arguments->size) return false;
  *value = *name + strlen(*name) + 1;
  return true;
}
