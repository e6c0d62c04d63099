/* From text to a formula, by recursive descent:

     sum = product {(+ | -) product}          signed = (+ | -) signed | atom [(^ | **) signed]
     product = signed {(* | /) signed}        atom = number | name | function (sum {, sum}) | (sum) */
#include "formula_nodes.h"
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { SHOWN = 24 }; /* characters of the text, from a mistake on */

static const char *const FUNCTIONS[OPERATIONS] = {[OP_EXP] = "exp", "log",  "sqrt", "sin", "cos", "tan", "atan",
                                                  "sinh",           "cosh", "tanh", "abs", "min", "max"};

typedef struct {
  EymFormulas  *set;
  EymVocabulary vocabulary;
  const char   *next, *mistake; /* places in the text. The second is NULL while there is none */
  int           depth;
  EymMessage    cause;
} Parser;

/* Only the first mistake counts. The parser then finds itself at the end of the text. */
#define MISTAKE(parser, place, ...)                                \
  do {                                                             \
    if (!(parser)->mistake) EymSay(&(parser)->cause, __VA_ARGS__); \
    if (!(parser)->mistake) (parser)->mistake = (place);           \
    (parser)->next = "";                                           \
  } while (0)

static char Peek(Parser *parser)
{
  while (isspace((unsigned char)*parser->next)) parser->next++;
  return *parser->next;
}

static bool Take(Parser *parser, const char *sign)
{
  if (!Peek(parser) || strncmp(parser->next, sign, strlen(sign)) != 0) return false;
  parser->next += strlen(sign);
  return true;
}

/* OPERATIONS if there is none with this name in any case. */
static Operation FunctionNamed(const char *name)
{
  Operation function = OP_EXP;

  while (function < OPERATIONS && strcasecmp(name, FUNCTIONS[function]) != 0) function++;
  return function;
}

bool EymIsFormulaWord(const char *name)
{
  return FunctionNamed(name) < OPERATIONS || !strcasecmp(name, "pi");
}

/* The parser has stopped before a character with which nothing can go on. */
static void RefuseNext(Parser *parser, const char *wanted)
{
  const unsigned char next = (unsigned char)Peek(parser);
  const char         *cause = wanted;

  if (isalnum(next) || next == '(') cause = "a sign such as * is missing before this, as in 2*r";
  else if (next == ',') cause = "only min and max take a comma; the decimal mark is a point";
  else if (next && strchr("[]{}", next)) cause = "all brackets are round";
  else if (next && !strchr("+-*/^)", next)) cause = "this character has no place in a formula, which is plain ASCII";
  MISTAKE(parser, parser->next, "%s", cause);
}

static EymFormula Number(Parser *parser)
{
  const char  *place = parser->next;
  char        *end;
  const double number = strtod(place, &end);

  parser->next = end;
  if (end == place || strcspn(place, "xX") < (size_t)(end - place)) MISTAKE(parser, place, "this is no decimal number");
  if (!isfinite(number)) MISTAKE(parser, place, "this number is too large");
  return EymNumberNode(parser->set, number);
}

/* NOLINTBEGIN(misc-no-recursion): EYM_DEEPEST_FORMULA bounds it */
static EymFormula Sum(Parser *parser);

static EymFormula Call(Parser *parser, const char *place, Operation function)
{
  const char *name = FUNCTIONS[function];

  if (strncmp(place, name, strlen(name)) != 0 || !Take(parser, "("))
    MISTAKE(parser, place, "a function has small letters and round brackets, as in %s(...)", name);
  if (function >= OP_ABS && !parser->vocabulary.allows_kinks)
    MISTAKE(parser, place, "%s has no derivative at its kink, so only a guess or a start may have it", name);

  EymFormula formula = Sum(parser);
  if (function < OP_MIN) formula = EymApply(parser->set, function, formula, EYM_ZERO);
  else if (Peek(parser) != ',') MISTAKE(parser, place, "%s needs at least two values, as in %s(a, b)", name, name);
  while (function >= OP_MIN && Take(parser, ",")) formula = EymApply(parser->set, function, formula, Sum(parser));
  if (!Take(parser, ")")) RefuseNext(parser, "a closing bracket is missing");
  return formula;
}

static EymFormula Name(Parser *parser)
{
  const char *place = parser->next;
  char        name[EYM_LONGEST_NAME + 1];
  EymMessage  why;

  while (isalnum((unsigned char)*parser->next) || *parser->next == '_') parser->next++;
  (void)snprintf(name, sizeof name, "%.*s", (int)(parser->next - place), place);
  if (parser->next - place > EYM_LONGEST_NAME)
    MISTAKE(parser, place, "a name has at most %d characters", EYM_LONGEST_NAME);
  if (parser->next[0] == '.' && isalpha((unsigned char)parser->next[1]))
    MISTAKE(parser, place, "leave out \"%s.\"; functions and pi need nothing before them", name);
  if (FunctionNamed(name) < OPERATIONS) return Call(parser, place, FunctionNamed(name));
  if (!strcmp(name, "pi")) return EymNumberNode(parser->set, M_PI);

  const int variable = parser->vocabulary.variable(parser->vocabulary.context, name, &why);
  if (variable >= 0) return EYM_FIRST_VARIABLE + variable;
  if (Peek(parser) == '(' || Peek(parser) == '[')
    MISTAKE(parser, place, "%s is no function; there are exp, log, sqrt, sin, cos, tan, atan, sinh, cosh and tanh",
            name);
  MISTAKE(parser, place, "%s", why.text);
  return EYM_ZERO;
}

static EymFormula Atom(Parser *parser)
{
  const unsigned char next = (unsigned char)Peek(parser);

  if (isdigit(next) || next == '.') return Number(parser);
  if (isalpha(next)) return Name(parser);
  if (!Take(parser, "(")) RefuseNext(parser, "a number, a name or a bracket must come here");
  if (parser->mistake) return EYM_ZERO;

  const EymFormula formula = Sum(parser);
  if (!Take(parser, ")")) RefuseNext(parser, "a closing bracket is missing");
  return formula;
}

static EymFormula Signed(Parser *parser)
{
  EymFormula formula = EYM_ZERO;

  if (parser->depth > EYM_DEEPEST_FORMULA)
    MISTAKE(parser, parser->next, "brackets, signs and powers lie deeper within each other than the limit of %d",
            EYM_DEEPEST_FORMULA);
  if (parser->mistake) return formula;
  parser->depth++;
  if (Take(parser, "+")) formula = Signed(parser);
  else if (Take(parser, "-")) formula = EymApply(parser->set, OP_SUBTRACT, EYM_ZERO, Signed(parser));
  else {
    formula = Atom(parser);
    if (Take(parser, "^") || Take(parser, "**")) formula = EymApply(parser->set, OP_POWER, formula, Signed(parser));
  }
  parser->depth--;
  return formula;
}

static EymFormula Product(Parser *parser)
{
  EymFormula formula = Signed(parser);

  while (Peek(parser) == '*' || Peek(parser) == '/') {
    const Operation operation = *parser->next++ == '*' ? OP_MULTIPLY : OP_DIVIDE;

    formula = EymApply(parser->set, operation, formula, Signed(parser));
  }
  return formula;
}

static EymFormula Sum(Parser *parser)
{
  EymFormula formula = Product(parser);

  while (Peek(parser) == '+' || Peek(parser) == '-') {
    const Operation operation = *parser->next++ == '+' ? OP_ADD : OP_SUBTRACT;

    formula = EymApply(parser->set, operation, formula, Product(parser));
  }
  return formula;
}
/* NOLINTEND(misc-no-recursion) */

bool EymParseFormula(EymFormulas *set, const char *text, EymVocabulary vocabulary, EymFormula *formula, EymMessage *why)
{
  Parser parser = {set, vocabulary, .next = text};

  if (strlen(text) > EYM_LONGEST_FORMULA)
    return EymFail(why, "as a whole: it is longer than the limit of %d characters", EYM_LONGEST_FORMULA);
  *formula = Sum(&parser);
  if (Peek(&parser)) RefuseNext(&parser, "this bracket was never opened");
  if (!parser.mistake) return true;
  if (!*parser.mistake) return EymFail(why, "at its end: %s", parser.cause.text);

  int shown = (int)strcspn(parser.mistake, "\r\n");
  while (shown > SHOWN || (shown > 0 && (parser.mistake[shown] & 0xc0) == 0x80)) shown--; /* not within a character */
  return EymFail(why, "at character %d, where it reads \"%.*s\": %s", (int)(parser.mistake - text) + 1, shown,
                 parser.mistake, parser.cause.text);
}
