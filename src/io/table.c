/* From the rows of a table to samples against x that fit the frame. */
#include "table_rows.h"
#include <math.h>
#include <stdlib.h>

static const double END_TOLERANCE = 0.05;   /* W at a table's end may miss the boundary value by this */
static const double COVER_TOLERANCE = 1e-4; /* a table may fall short of the domain by this fraction */

static bool MakeIncreasing(EymEntries *rows, EymMessage *why)
{
  EymEntry    *row = rows->entries;
  const double direction = row[1].x - row[0].x;

  for (ptrdiff_t i = 1; i < rows->n; i++) {
    if (row[i].x == row[i - 1].x)
      return EymFail(why, "%s:%ld: x or r repeats the value %.17g of line %ld", rows->name, row[i].line, row[i].x,
                     row[i - 1].line);
    if ((row[i].x > row[i - 1].x) != (direction > 0))
      return EymFail(why, "%s:%ld: x or r turns back at %.17g; sort the rows", rows->name, row[i].line, row[i].x);
  }
  for (ptrdiff_t i = 0, j = rows->n - 1; direction < 0 && i < j; i++, j--) {
    const EymEntry first = row[i];

    row[i] = row[j];
    row[j] = first;
  }
  return true;
}

static double Slack(EymTableFrame frame)
{
  return COVER_TOLERANCE * (frame.xmax - frame.xmin);
}

static bool Covers(EymTableFrame frame, double first, double last)
{
  return first <= frame.xmin + Slack(frame) && last >= frame.xmax - Slack(frame);
}

/* Without a header, only the range can tell x from r. */
static bool ConvertToX(EymEntries *rows, EymTableFrame frame, EymMessage *why)
{
  EymEntry    *row = rows->entries;
  const double first = row[0].x, last = row[rows->n - 1].x;

  if (rows->abscissa == EYM_UNNAMED && first >= 0 && (frame.is_shape || *frame.names)) rows->abscissa = EYM_NAMED_R;
  if (rows->abscissa == EYM_UNNAMED && first >= 0) {
    const bool fits_x = Covers(frame, first, last),
               fits_r = Covers(frame, first > 0 ? log(first) : -INFINITY, log(last));

    if (fits_x == fits_r && (fits_x || first > 0))
      return EymFail(why, "%s:%ld: the first column could be x or r; add a header line, 'x W' or 'r W'", rows->name,
                     row[0].line);
    if (!fits_x) rows->abscissa = EYM_NAMED_R;
  }
  if (rows->abscissa == EYM_NAMED_X && first >= 0 && !Covers(frame, first, last) && last > log(1e30))
    return EymFail(why, "%s:%ld: x runs from %g to %g, which looks like r; x is ln r", rows->name, row[0].line, first,
                   last);
  if (rows->abscissa != EYM_NAMED_R) return true;
  if (first < 0) return EymFail(why, "%s:%ld: r = %g is negative", rows->name, row[0].line, first);

  for (ptrdiff_t i = first == 0; i < rows->n; i++) row[i].x = log(row[i].x);
  if (first == 0) row[0].x = fmin(frame.xmin, row[1].x - 1); /* the centre's value stands in for the inner end */
  return MakeIncreasing(rows, why);                          /* two radii may share a logarithm */
}

static double LastUnit(EymPrecision precision, double value)
{
  if (!precision.significant) return 0;
  return pow(10, value == 0 ? precision.finest
                            : fmax(precision.finest, floor(log10(fabs(value))) + 1 - precision.significant));
}

/* Values of x or r are exact, however few digits they show, if they are evenly spaced on a few stretches. */
static bool HasRoundedAbscissa(const EymEntries *rows)
{
  enum { MOST_STRETCHES = 8 };
  const EymEntry *row = rows->entries;
  ptrdiff_t       stretches = 1;

  for (ptrdiff_t i = 2; i < rows->n; i++)
    stretches += fabs(row[i].x - 2 * row[i - 1].x + row[i - 2].x) > 1e-6 * (row[i].x - row[i - 1].x);
  return stretches > MOST_STRETCHES;
}

static void FillColumn(const EymEntries *rows, EymTableColumn column, EymTable *table)
{
  const bool is_rounded = HasRoundedAbscissa(rows);

  for (ptrdiff_t i = 0; i < rows->n; i++) {
    const EymEntry *row = &rows->entries[i], *before = row - (i > 0), *after = row + (i < rows->n - 1);
    const double    moved = is_rounded ? LastUnit(rows->x_precision, row->x) / (after->x - before->x) : 0;

    table->values[column][i] = row->values[column];
    table->rounding[column][i] = LastUnit(rows->precisions[column], row->values[column]) +
                                 moved * fabs(after->values[column] - before->values[column]);
  }
}

static bool MakeColumns(const EymEntries *rows, bool in_time, EymTable *table, EymMessage *why)
{
  const size_t size = (rows->n + 1) * sizeof(double);

  table->samples = (EymSamples){rows->n, malloc(size), malloc(size)};
  if (!table->samples.x || !table->samples.W) return EymFail(why, "%s: out of memory", rows->name);
  for (ptrdiff_t i = 0; i < rows->n; i++) table->samples.W[i] = rows->entries[i].values[EYM_TABLE_W];
  for (int k = 0; in_time && k < EYM_TABLE_COLUMNS; k++) {
    if (!rows->has[k]) continue;
    table->values[k] = malloc(size);
    table->rounding[k] = malloc(size);
    if (!table->values[k] || !table->rounding[k]) return EymFail(why, "%s: out of memory", rows->name);
    FillColumn(rows, k, table);
  }
  return true;
}

/* The equations do not change with the sign of W, and much of the literature starts from W = 1. */
static void ChooseSign(EymTableFrame frame, EymTable *table)
{
  EymSamples  *s = &table->samples;
  const double left = EymInterpolate(s, frame.xmin), right = EymInterpolate(s, frame.xmax);

  table->flipped = fabs(left + frame.W_left) <= END_TOLERANCE && left * frame.W_left < 0 &&
                   (frame.in_time || fabs(right + frame.W_right) <= END_TOLERANCE);
  for (ptrdiff_t i = 0; table->flipped && i < s->n; i++) {
    s->W[i] = -s->W[i];
    for (int k = EYM_TABLE_W; k <= EYM_TABLE_PI; k++)
      if (table->values[k]) table->values[k][i] *= -1;
  }
  table->W_left = frame.W_left;
  table->W_right = frame.in_time ? copysign(1, s->W[s->n - 1]) : frame.W_right;
}

static bool CheckEnd(const EymEntries *rows, const EymTable *table, EymTableFrame frame, bool right, EymMessage *why)
{
  const EymSamples *s = &table->samples;
  const double      x = right ? frame.xmax : frame.xmin, expected = right ? table->W_right : table->W_left;
  const double      W = EymInterpolate(s, x), sign = table->flipped ? -1 : 1;
  const bool        reaches = right ? s->x[s->n - 1] >= x - Slack(frame) : s->x[0] <= x + Slack(frame);
  ptrdiff_t         i = 0;

  if (fabs(W - expected) <= END_TOLERANCE || (right && reaches && frame.in_time)) return true;
  while (i < s->n - 1 && s->x[i] < x) i++;
  if (reaches)
    return EymFail(why, "%s:%ld: W = %g at the domain's end x = %g, but the boundary value there is %g", rows->name,
                   rows->entries[i].line, sign * W, x, sign * expected);
  return EymFail(why,
                 "%s:%ld: the table ends at x = %g with W = %g, short of both the domain's end x = %g and the boundary "
                 "value %g; extend the table, or move that end",
                 rows->name, rows->entries[i].line, s->x[i], sign * W, x, sign * expected);
}

bool EymParseTable(const char *name, char *text, EymTableFrame frame, EymTable *table, EymMessage *why)
{
  EymEntries rows = {.name = name};

  *table = (EymTable){0};
  bool good = EymReadEntries(text, frame, &rows, table, why) && MakeIncreasing(&rows, why) &&
              MakeColumns(&rows, frame.in_time, table, why);
  const bool starts_at_zero = good && rows.entries[0].x == 0;

  good = good && ConvertToX(&rows, frame, why);
  table->from_centre = starts_at_zero && rows.abscissa == EYM_NAMED_R;
  for (ptrdiff_t i = 0; good && i < rows.n; i++) table->samples.x[i] = rows.entries[i].x;
  if (good && !frame.is_shape && !*frame.names) {
    ChooseSign(frame, table);
    good = CheckEnd(&rows, table, frame, false, why) && CheckEnd(&rows, table, frame, true, why);
  }
  free(rows.entries);
  return good;
}

void EymTableFree(EymTable *table)
{
  free(table->samples.x);
  free(table->samples.W);
  for (int k = 0; k < EYM_TABLE_COLUMNS; k++) {
    free(table->values[k]);
    free(table->rounding[k]);
  }
}

/* Like r^2 towards the centre, and like 1 / r towards infinity. */
static EymFields Continued(const void *context, double x)
{
  const EymTable   *table = context;
  const EymSamples *s = &table->samples;
  const double      W = EymInterpolate(s, x), inside = x - s->x[0], outside = x - s->x[s->n - 1];

  if (inside < 0) return (EymFields){.W = table->W_left + (W - table->W_left) * exp(2 * inside)};
  return (EymFields){.W = outside > 0 ? table->W_right + (W - table->W_right) * exp(-outside) : W};
}

EymCurve EymTableCurve(const EymTable *table)
{
  return (EymCurve){Continued, table};
}
