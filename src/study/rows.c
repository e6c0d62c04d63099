#include <ctype.h>
#include "study/rows.h"
#include "io/text.h"
#include "options/case.h"
#include "run/numbers.h"

enum { LONGEST_KEY = 96 }; /* in bytes */

static void SetPath(json_t *row, const char *group, const char *name, json_t *value)
{
  char key[LONGEST_KEY];

  (void)snprintf(key, sizeof key, "%s.%s", group, name);
  json_object_set_new(row, key, value);
}

static void AddSpectrum(json_t *row, const char *sector, const json_t *modes, const json_t *counted)
{
  const bool  is_flow = !strcmp(sector, "flow");
  const char *key = is_flow ? "re" : "omega2";
  char        group[LONGEST_KEY / 2];
  int         growing = 0;

  for (size_t k = 0; k < json_array_size(modes); k++)
    growing += (is_flow ? 1 : -1) * json_number_value(json_object_get(json_array_get(modes, k), key)) > 0;
  (void)snprintf(group, sizeof group, "spectrum.%s", sector);
  SetPath(row, group, key,
          json_array_size(modes) ? json_copy(json_object_get(json_array_get(modes, 0), key)) : json_null());
  SetPath(row, group, "growing", json_integer(counted ? json_integer_value(counted) : growing));
}

/* The least damped mode of a test field, or of each sector of the ring-down. */
static void AddRinging(json_t *row, const char *name, const json_t *modes)
{
  for (size_t k = json_array_size(modes); k-- > 0;) {
    const json_t *mode = json_array_get(modes, k);
    const char   *sector = json_string_value(json_object_get(mode, "sector"));
    char          group[LONGEST_KEY / 2];

    (void)snprintf(group, sizeof group, "spectrum.%s%s%s", name, sector ? "." : "", sector ? sector : "");
    SetPath(row, group, "re", json_copy(json_object_get(mode, "re")));
    SetPath(row, group, "im", json_copy(json_object_get(mode, "im")));
    if (!sector) SetPath(row, group, "error", json_copy(json_object_get(mode, "error")));
  }
}

static double SizeOfMode(const json_t *mode)
{
  return hypot(json_number_value(json_object_get(mode, "re")), json_number_value(json_object_get(mode, "im")));
}

/* A theory's least damped mode may be one that a mass traps, so it also gets the one with the smallest |omega|. */
static void AddLowest(json_t *row, const json_t *modes)
{
  const json_t *lowest = json_array_get(modes, 0);

  for (size_t k = 1; k < json_array_size(modes); k++)
    if (SizeOfMode(json_array_get(modes, k)) < SizeOfMode(lowest)) lowest = json_array_get(modes, k);
  for (const char *const *key = (const char *const[]){"re", "im", "error", NULL}; lowest && *key; key++)
    SetPath(row, "spectrum.ringdown.lowest", *key, json_copy(json_object_get(lowest, *key)));
}

static bool Rings(const char *name)
{
  for (EymSector sector = EYM_RINGDOWN; sector < EYM_SECTORS; sector++)
    if (!strcmp(name, EYM_SECTOR_NAMES[sector])) return true;
  return false;
}

/* A list has its length in its own column. Its numbers follow under their places, from 1 on. */
static void AddList(json_t *row, const char *key, const json_t *list)
{
  json_object_set_new(row, key, json_integer((json_int_t)json_array_size(list)));
  for (size_t k = 0; k < json_array_size(list); k++) {
    json_t     *entry = json_array_get(list, k), *value;
    const char *name;
    char        place[LONGEST_KEY / 2];

    (void)snprintf(place, sizeof place, "%s.%zu", key, k + 1);
    if (json_is_number(entry)) json_object_set(row, place, entry);
    json_object_foreach (entry, name, value) SetPath(row, place, name, json_incref(value));
  }
}

static void AddInnerList(json_t *row, const char *group, const char *name, const json_t *list)
{
  char key[LONGEST_KEY / 4];

  (void)snprintf(key, sizeof key, "%s.%s", group, name);
  AddList(row, key, list);
}

/* The values at a branch's events of one kind also stand together, so that each is a curve down a column. */
static void AddEvents(json_t *row, const json_t *events)
{
  for (size_t k = 0; k < json_array_size(events); k++) {
    const json_t *event = json_array_get(events, k), *reason = json_object_get(event, "reason");
    const char   *kind = json_string_value(reason ? reason : json_object_get(event, "kind"));
    char          key[LONGEST_KEY];
    int           number = 0;

    do (void)snprintf(key, sizeof key, "branch.%s.%d", kind, ++number);
    while (json_object_get(row, key));
    if (strcmp(kind, "range") != 0) json_object_set(row, key, json_object_get(event, "value"));
  }
}

static json_t *ValueOfOption(const char *name, const char *text)
{
  double number;
  bool   whole;

  if (!text) return json_null();
  return EymIsNumericOption(name, &whole) && EymParseNumber(text, &number) && isfinite(number) ? json_real(number)
                                                                                               : EymJSONText(text);
}

json_t *EymRowOfCase(const EymSettings *names, const EymSettings *values)
{
  json_t *row = json_object();

  EymForEachSetting (varied, names)
    json_object_set_new(row, varied->name + 1, ValueOfOption(varied->name, EymSettingsGet(values, varied->name)));
  return row;
}

json_t *EymRowOfSummary(const json_t *summary)
{
  static const char *const left_out[] = {"format",        "version",     "versions", "options", "ranks",
                                         "solve_seconds", "error_bound", "growing",  "note"};
  json_t *kept = json_copy((json_t *)summary), *row = json_pack("{sO}", "status", json_object_get(summary, "status"));
  json_t *value, *inner;
  const char *key, *inner_key;

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(left_out); k++) json_object_del(kept, left_out[k]);
  json_object_foreach (kept, key, value) {
    if (json_is_array(value)) AddList(row, key, value);
    else if (!json_is_object(value)) json_object_set(row, key, value);
    json_object_foreach (value, inner_key, inner)
      if (json_is_array(inner) && strcmp(key, "spectrum") != 0) AddInnerList(row, key, inner_key, inner);
      else if (json_is_array(inner) && Rings(inner_key)) AddRinging(row, inner_key, inner);
      else if (json_is_array(inner))
        AddSpectrum(row, inner_key, inner, json_object_get(json_object_get(summary, "growing"), inner_key));
      else SetPath(row, key, inner_key, json_incref(inner));
  }
  if (json_object_get(json_object_get(summary, "options"), "-eym_fields"))
    AddLowest(row, json_object_get(json_object_get(summary, "spectrum"), EYM_SECTOR_NAMES[EYM_RINGDOWN]));
  json_decref(kept);
  AddEvents(row, json_object_get(json_object_get(summary, "branch"), "events"));

  const json_t *mass = json_object_get(row, "mass"), *exact = json_object_get(row, "exact.mass_inside");
  if (!exact) exact = json_object_get(row, "exact.mass");
  if (mass && exact) SetPath(row, "error", "mass", json_real(fabs(json_number_value(mass) - json_number_value(exact))));
  return row;
}

void EymAddOrders(json_t *rows)
{
  for (size_t k = 1; k < json_array_size(rows); k++) {
    json_t      *before = json_array_get(rows, k - 1), *row = json_array_get(rows, k), *value;
    const double coarse = json_number_value(json_object_get(before, "cells")),
                 fine = json_number_value(json_object_get(row, "cells"));
    const char *key, *status = json_string_value(json_object_get(row, "status"));

    if (coarse == fine || !strcmp(status, "failed") ||
        !json_equal(json_object_get(row, "status"), json_object_get(before, "status")))
      continue;
    json_object_foreach (before, key, value) {
      const double         old = json_number_value(value), new = json_number_value(json_object_get(row, key));
      const EymNumberName *name = EymNumberNamed(key);

      if (name && name->order && old > 0 && new > 0)
        json_object_set_new(row, name->order, json_real(log(old / new) / log(fine / coarse)));
    }
  }
}

/* The keys of all rows, in the order of their first use, but for those that have their places at the end. */
static json_t *Columns(const json_t *rows)
{
  static const char *const last[] = {"warnings",    "folder",        "reason",
                                     "free_energy", "heat_capacity", "first_law_defect"};
  json_t                  *columns = json_object();

  for (size_t k = 0; k < json_array_size(rows); k++) json_object_update(columns, json_array_get(rows, k));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(last); k++)
    if (!json_object_del(columns, last[k])) json_object_set_new(columns, last[k], json_null());
  return columns;
}

/* A text is quoted if a reader could split it, or take it for a comment or a number. If a spreadsheet would run it as a
   formula, it also gets an apostrophe in front; and so does one that begins with that already. */
static void WriteText(FILE *stream, const char *text)
{
  const bool is_formula = *text && strchr("=+-@\t\r'", *text);
  double     number;

  if (!is_formula && !strpbrk(text, ",\"#\r\n") && !EymParseNumber(text, &number)) {
    (void)fputs(text, stream);
    return;
  }
  (void)fputs(is_formula ? "\"'" : "\"", stream);
  for (; *text; text++) {
    if (*text == '"') (void)fputc('"', stream);
    (void)fputc(*text, stream);
  }
  (void)fputc('"', stream);
}

static void WriteField(FILE *stream, const json_t *value)
{
  char number[32];

  if (json_is_number(value)) {
    EymFormatNumber(json_number_value(value), number);
    (void)fputs(number, stream);
  } else if (json_is_boolean(value)) (void)fputs(json_is_true(value) ? "true" : "false", stream);
  else if (json_is_string(value)) WriteText(stream, json_string_value(value));
}

PetscErrorCode EymWriteRows(EymFolder *folder, EymFile file, const json_t *rows)
{
  json_t     *columns = Columns(rows), *unused;
  const char *key;
  FILE       *stream;

  PetscFunctionBeginUser;
  PetscCall(EymFolderBegin(folder, file, &stream));
  for (size_t line = 0; stream && line <= json_array_size(rows); line++) {
    size_t left = json_object_size(columns);

    json_object_foreach (columns, key, unused) {
      if (line == 0) (void)fputs(key, stream);
      else WriteField(stream, json_object_get(json_array_get(rows, line - 1), key));
      (void)fputc(--left ? ',' : '\n', stream);
    }
  }
  json_decref(columns);
  PetscCall(EymFolderEnd(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The columns that are not numbers of the summary are verdicts, modes, and the errors of exponents. */
static bool IsShown(const char *key, const json_t *columns, bool has_collapse)
{
  const EymNumberName *name = EymNumberNamed(key);
  const char          *time = json_object_get(columns, "birth.time") ? "birth.time" : "time_infinity";

  if (has_collapse && (!strcmp(key, time) || !strcmp(key, "r_horizon"))) return true;

  if (name) return name->format;
  return !strcmp(key, "status") || (EymStartsWith(key, "branch.") && isdigit((unsigned char)key[strlen(key) - 1])) ||
         EymStartsWith(key, "stability.") || (EymStartsWith(key, "threshold.") && !strstr(key, "_error_")) ||
         (EymStartsWith(key, "spectrum.") && !strstr(key, "growing"));
}

const char *EymOutcomeOf(const json_t *row)
{
  return json_object_get(row, "no_solution") ? "no solution" : json_string_value(json_object_get(row, "status"));
}

static bool HasCollapsed(const json_t *row)
{
  return !strcmp(EymOutcomeOf(row), "collapsed");
}

/* An error is followed by its order, in brackets. */
static void FormatCell(const json_t *row, const char *key, char text[LONGEST_KEY])
{
  const EymNumberName *name = EymNumberNamed(key);
  const json_t        *value = json_object_get(row, key), *order = name ? json_object_get(row, name->order) : NULL;
  const char          *format = EymStartsWith(key, "eym_") ? "%.12g" : "%.7g";

  if (name) format = name->format ? name->format : "%.3g";
  if (!strcmp(key, "time_infinity") && !HasCollapsed(row)) value = NULL;
  if (!strcmp(key, "status")) (void)snprintf(text, LONGEST_KEY, "%s", EymOutcomeOf(row));
  else if (order) (void)snprintf(text, LONGEST_KEY, "%.2e (%.2f)", json_number_value(value), json_number_value(order));
  else if (json_is_number(value)) (void)snprintf(text, LONGEST_KEY, format, json_number_value(value));
  else (void)snprintf(text, LONGEST_KEY, "%s", json_is_string(value) ? json_string_value(value) : "-");
}

void EymPrintRows(const json_t *rows, int options)
{
  json_t     *columns = Columns(rows), *unused;
  const char *key;
  char        text[LONGEST_KEY];
  bool        has_collapse = false;

  for (size_t k = 0; k < json_array_size(rows); k++) has_collapse |= HasCollapsed(json_array_get(rows, k));
  for (size_t line = 0; line <= json_array_size(rows); line++) {
    int padding = 0, column = 0;

    json_object_foreach (columns, key, unused) {
      const int width = (int)PetscMax(strlen(key), !strcmp(key, "status") ? 11 : 17) + 2;

      if (column++ >= options && !IsShown(key, columns, has_collapse)) continue;
      if (line > 0) FormatCell(json_array_get(rows, line - 1), key, text);
      printf("%*s", padding, "");
      padding = width - printf("%s", line > 0 ? text : key);
      padding = PetscMax(padding, 1);
    }
    printf("\n");
  }
  if (has_collapse && json_object_get(columns, "mass_drift"))
    printf("Polar slices end before the black hole has formed; -eym_slicing penetrating gives its final mass\n");
  json_decref(columns);
}
