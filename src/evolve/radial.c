#include "evolve/radial.h"
#include "base/error.h"
#include "theory/scalar.h"

static const double EXACT = 1e-11; /* of the height: how well exact values are fitted, far below any tolerance */
/* The largest noise that is taken for such although the digits do not show it, as in single precision. */
static const double HIDDEN_NOISE = 1e-5;

/* The fit through half of the rows has at least four times the error, and 64 times once the rows resolve the function.
   So the error is less than this fraction of the two fits' difference, unless rounding causes both. */
static const double UNCERTAINTY_FRACTION = 1. / 3;
static const double BEND_MARGIN = 2; /* for second derivatives, which scatter more */

/* Rows that begin within this fraction of the size, or within two of their own steps, reach the centre. */
static const double NEAR_CENTRE = 0.1;

/* Near the centre a regular function is less than this multiple of its height times (r / size)^2. */
static const double STEEPEST_START = 10;

/* A spline through sparse rows rings, and would end with a slope. So rows that have reached their limit are followed by
   so many more, over which the ringing falls a thousandfold. */
enum { PADDING = 8 };

static const double TRIAL_RISE = 4;    /* a tail is tried from where the function is so much farther from its limit */
static const double TRIAL_REACH = 2;   /* but at most this factor away in r */
static const double TRIAL_STEP = 0.01; /* as a fraction of r, in the search for that place */
static const double TAIL_MARGIN = 2;   /* a tail's error is this many times what the trial shows */
static const double MOST_TAIL_UNCERTAINTY = 0.5; /* and at most this fraction of its own height */
static const double GAP = 3.5; /* rows count as missing where a step is so many times as long as one beside it */
/* A gap is widened by this fraction at either end. That at least doubles its error, so the change bounds that. */
static const double WIDENING = 0.25;

static double Coordinate(const EymRadial *function, double r)
{
  return Sq(asinh(r / function->size));
}

/* The spline's value and two derivatives in r, for r > 0. */
static void Expand(const EymRadial *function, const EymSpline *spline, double r, double series[3])
{
  const double u = asinh(r / function->size), u_r = 1 / hypot(r, function->size);
  const double s_r = 2 * u * u_r, s_rr = 2 * Sq(u_r) * (1 - u * r * u_r);
  const double slope = EymSplineAt(spline, u * u, 1);

  series[0] = EymSplineAt(spline, u * u, 0);
  series[1] = slope * s_r;
  series[2] = EymSplineAt(spline, u * u, 2) * Sq(s_r) + slope * s_rr;
}

static double Fall(const EymTail *tail, double r)
{
  return pow(tail->from / r, tail->power);
}

static double TailAt(const EymTail *tail, double r)
{
  return tail->limit + tail->offset * Fall(tail, r);
}

/* A tail's error begins without a slope. It dies away again, unless the limit is guessed too. */
static double ErrorShape(const EymTail *tail, double r)
{
  const double fall = Fall(tail, r);

  return Sq(1 - fall) * (tail->is_free ? 1 : 27. / 4 * fall);
}

/* A power of r keeps the value and the slope. It falls off no more slowly than a static field does, which is like r^2
   inward and like 1 / r outward. */
static EymTail TailFrom(const EymRadial *function, double r, bool inward, EymOptional limit)
{
  double end[3];

  Expand(function, &function->spline, r, end);
  EymTail tail = {r, EymValueOr(limit, end[0] + r * end[1]), .is_free = !limit.known};
  tail.offset = end[0] - tail.limit;

  const double power = tail.offset != 0 ? -r * end[1] / tail.offset : 0;
  tail.power = inward ? fmin(power, -2) : fmax(power, 1);
  return tail;
}

/* The same guess is made from among the rows, and its miss at their end shows how good such guesses are. */
static EymTail Continue(const EymRadial *function, bool inward, EymOptional limit)
{
  const double end = inward ? function->first : function->last;
  EymTail      tail = TailFrom(function, end, inward, limit);
  double       r = end;

  do r *= inward ? 1 + TRIAL_STEP : 1 - TRIAL_STEP;
  while (fmax(r / end, end / r) < TRIAL_REACH && r > function->first && r < function->last &&
         (tail.is_free || fabs(EymSplineAt(&function->spline, Coordinate(function, r), 0) - tail.limit) <
                              TRIAL_RISE * fabs(tail.offset)));

  const EymTail trial = TailFrom(function, r, inward, limit);
  const double  miss = fabs(TailAt(&trial, end) - TailAt(&tail, end)) / fmax(ErrorShape(&trial, end), PETSC_SMALL);
  if (tail.is_free) tail.uncertainty = TAIL_MARGIN * miss * r / end;
  else
    tail.uncertainty =
        fabs(tail.offset) * fmin(TAIL_MARGIN * miss / fmax(fabs(trial.offset), 1e-300), MOST_TAIL_UNCERTAINTY);
  return tail;
}

static void Measure(EymRadialRows rows, EymRadial *function)
{
  ptrdiff_t half = 0;

  for (ptrdiff_t i = 0; i < rows.n; i++) function->height = fmax(function->height, fabs(rows.values[i]));
  while (half < rows.n - 1 && (rows.r[half] == 0 || fabs(rows.values[half]) < function->height / 2)) half++;
  while (rows.inside == EYM_FREE_CENTRE && half < rows.n - 1 && fabs(rows.values[0]) >= function->height / 2 &&
         fabs(rows.values[half] - rows.values[0]) < function->height / 2)
    half++;
  function->size = function->height > 0 ? rows.r[half] : 1;
  function->first = rows.r[0];
  function->last = rows.r[rows.n - 1];
  if (rows.inside == EYM_OPEN_INSIDE ? rows.r[0] > 0
                                     : rows.r[0] > fmax(NEAR_CENTRE * function->size, 2 * (rows.r[1] - rows.r[0])))
    return;
  function->first = 0;
  if (rows.inside == EYM_REGULAR_CENTRE &&
      fabs(rows.values[0]) > STEEPEST_START * function->height * Sq(rows.r[0] / function->size))
    function->at_centre = rows.values[0];
}

/* No regular function can follow rows that are not 0 at the centre, so it need not try. */
static double CentralSlack(const EymRadial *function, double r)
{
  return r < function->size / 2 ? 2 * fabs(function->at_centre) : 0;
}

/* Looks at the ends and the middle of each piece. Returns the largest second derivative. */
static double Compare(const EymSpline *spline, const EymSpline *other, double rounding, EymRadial *function)
{
  double steepest = 0, sharpest = 0, ours[3], theirs[3];

  for (ptrdiff_t k = 1; k <= 2 * spline->pieces; k++) {
    const double *knots = spline->knots + spline->degree;
    const double  r = function->size * sinh(sqrt((knots[k / 2] + knots[(k + 1) / 2]) / 2));

    Expand(function, spline, r, ours);
    Expand(function, other, r, theirs);
    steepest = fmax(steepest, fabs(ours[1]));
    sharpest = fmax(sharpest, fabs(ours[2]));

    const double difference = fabs(ours[0] - theirs[0]);
    if (CentralSlack(function, r) > difference) continue;
    function->uncertainty =
        fmax(function->uncertainty, fmax(UNCERTAINTY_FRACTION * difference, fmin(difference, rounding)));
    function->bend_uncertainty = fmax(function->bend_uncertainty, BEND_MARGIN * fabs(ours[2] - theirs[2]));
  }
  function->length = steepest > 0 ? function->height / steepest : function->size;
  function->uncertainty /= function->height;
  sharpest = sharpest > 0 ? sharpest : 1;
  function->bend_uncertainty /= sharpest;
  return sharpest;
}

static double RadiusAt(const EymRadial *function, double x)
{
  return function->size * sinh(sqrt(x));
}

static double StepAfter(const EymScatter *points, ptrdiff_t i)
{
  return i < 0 || i + 1 >= points->n ? INFINITY : sqrt(points->x[i + 1]) - sqrt(points->x[i]);
}

static bool IsGap(const EymScatter *points, ptrdiff_t i)
{
  return StepAfter(points, i) > GAP * fmin(StepAfter(points, i - 1), StepAfter(points, i + 1));
}

/* Leaves out the rows beside each gap, but never the first or the last. */
static void WidenGaps(const EymScatter *points, bool *is_left_out)
{
  for (ptrdiff_t i = 0; i + 1 < points->n; i++) {
    const double margin = WIDENING * StepAfter(points, i), from = sqrt(points->x[i]) - margin,
                 to = sqrt(points->x[i + 1]) + margin;

    if (!IsGap(points, i)) continue;
    for (ptrdiff_t k = i; k > 0 && sqrt(points->x[k - 1]) > from - margin && sqrt(points->x[k]) > from; k--)
      is_left_out[k] = true;
    for (ptrdiff_t k = i + 1; k + 1 < points->n && sqrt(points->x[k + 1]) < to + margin && sqrt(points->x[k]) < to; k++)
      is_left_out[k] = true;
  }
}

/* Every second row shows nothing of a gap, since that stays as wide as it was. */
static PetscErrorCode WeighGaps(EymScatter points, double sharpest, EymRadial *function)
{
  EymSpline spline = {0}, unused = {0};
  double   *x, *y, *slack, ours[3], theirs[3];
  bool     *is_left_out;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc4(points.n, &x, points.n, &y, points.n, &slack, points.n, &is_left_out));
  WidenGaps(&points, is_left_out);
  EymScatter fewer = {0, x, y, slack, points.noise, points.starts_at_zero};
  for (ptrdiff_t i = 0; i < points.n; i++) {
    x[fewer.n] = points.x[i];
    y[fewer.n] = points.y[i];
    slack[fewer.n] = points.slack[i];
    fewer.n += !is_left_out[i];
  }
  if (fewer.n < points.n) PetscCall(EymSplineFit(fewer, &spline, &unused));
  for (ptrdiff_t i = 0; fewer.n < points.n && i + 1 < points.n; i++)
    for (int quarter = 1; quarter < 4 && IsGap(&points, i); quarter++) {
      const double r = RadiusAt(function, Sq(sqrt(points.x[i]) + quarter * StepAfter(&points, i) / 4));

      Expand(function, &function->spline, r, ours);
      Expand(function, &spline, r, theirs);
      const double uncertainty = (fabs(ours[0] - theirs[0]) - CentralSlack(function, r)) / function->height;
      if (uncertainty <= function->uncertainty) continue;
      function->uncertainty = fmin(uncertainty, 1);
      function->bend_uncertainty = fmax(function->bend_uncertainty, fmin(fabs(ours[2] - theirs[2]) / sharpest, 1));
      for (int k = 0; k < 2; k++) function->gap[k] = RadiusAt(function, points.x[i + k]);
    }
  PetscCall(EymSplineDestroy(&spline));
  PetscCall(EymSplineDestroy(&unused));
  PetscCall(PetscFree4(x, y, slack, is_left_out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FitEven(EymRadialRows rows, EymRadial *function)
{
  const ptrdiff_t room = 1 + rows.n + PADDING;
  double         *x, *y, *slack, rounding = 0;
  EymSpline       other;

  PetscFunctionBeginUser;
  *function = (EymRadial){0};
  Measure(rows, function);
  if (function->height == 0) PetscFunctionReturn(PETSC_SUCCESS);

  const bool is_pinned = function->first == 0 && rows.inside == EYM_REGULAR_CENTRE;
  ptrdiff_t  n = is_pinned; /* the centre is then a point, in place of any row there */
  PetscCall(PetscCalloc3(room, &x, room, &y, room, &slack));
  for (ptrdiff_t i = is_pinned && rows.r[0] == 0; i < rows.n; i++, n++) {
    x[n] = Coordinate(function, rows.r[i]);
    y[n] = rows.values[i];
    if (rows.rounding) rounding = fmax(rounding, rows.rounding[i]);
    slack[n] = EXACT * function->height + (rows.rounding ? rows.rounding[i] : 0) + CentralSlack(function, rows.r[i]);
  }
  const bool has_arrived = rows.limit.known && n > 2 && fabs(y[n - 1] - rows.limit.value) <= slack[n - 1];
  for (int k = 0; has_arrived && k < PADDING; k++, n++) {
    x[n] = 2 * x[n - 1] - x[n - 2];
    y[n] = rows.limit.value;
    slack[n] = slack[n - 1];
    function->last = function->size * sinh(sqrt(x[n]));
  }
  const EymScatter points = {n, x, y, slack, HIDDEN_NOISE * function->height, is_pinned};
  PetscCall(EymSplineFit(points, &function->spline, &other));
  PetscCall(WeighGaps(points, Compare(&function->spline, &other, rounding, function), function));
  PetscCall(PetscFree3(x, y, slack));
  if (function->first > 0) Expand(function, &function->spline, function->first, function->inner);
  if (function->first > 0 && rows.inside != EYM_OPEN_INSIDE) function->tails[0] = Continue(function, true, EymKnown(0));
  function->tails[1] = Continue(function, false, rows.limit);
  PetscCall(EymSplineDestroy(&other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRadialCreate(EymRadialRows rows, EymRadial *function)
{
  const ptrdiff_t first = rows.r[0] == 0, n = rows.n - first;
  EymRadial       odd = {0};
  EymError        error;
  double         *values, *rounding;

  PetscFunctionBeginUser;
  if (rows.inside != EYM_ODD_CENTRE) PetscFunctionReturn(FitEven(rows, function));
  Measure(rows, &odd);
  PetscCall(PetscCalloc2(n, &values, n, &rounding));
  for (ptrdiff_t i = 0; i < n; i++) {
    const double factor = tanh(rows.r[first + i] / odd.size);

    values[i] = rows.values[first + i] / factor;
    if (rows.rounding) rounding[i] = rows.rounding[first + i] / factor;
  }
  EymCatch(&error,
           FitEven((EymRadialRows){n, rows.r + first, values, rounding, EYM_FREE_CENTRE, rows.limit}, function));
  function->odd_length = odd.size;
  PetscCall(PetscFree2(values, rounding));
  PetscCall(EymRethrow(PETSC_COMM_SELF, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRadialDestroy(EymRadial *function)
{
  return EymSplineDestroy(&function->spline);
}

/* NULL among the rows, and where there is no tail. */
static const EymTail *TailHolding(const EymRadial *function, double r)
{
  const EymTail *tail = &function->tails[r > function->last];

  return tail->power != 0 && r > 0 && (r < function->first || r > function->last) ? tail : NULL;
}

static double OddFactor(const EymRadial *function, double r)
{
  return function->odd_length > 0 ? tanh(r / function->odd_length) : 1;
}

double EymRadialTailError(const EymRadial *function, double r)
{
  const EymTail *tail = TailHolding(function, r);

  return tail ? -copysign(tail->uncertainty, tail->offset) * ErrorShape(tail, r) * OddFactor(function, r) : 0;
}

static double EvenAt(const EymRadial *function, double r)
{
  const double *inner = function->inner, inward = r - function->first;

  if (function->height == 0 || (r == 0 && function->tails[0].power != 0)) return 0;
  if (TailHolding(function, r)) return TailAt(TailHolding(function, r), r);
  if (inward >= 0) return EymSplineAt(&function->spline, Coordinate(function, r), 0);
  return inner[0] + inward * (inner[1] + inward * inner[2] / 2);
}

static double EvenSlope(const EymRadial *function, double r)
{
  double series[3];

  if (function->height == 0 || r == 0) return 0;
  const EymTail *tail = TailHolding(function, r);
  if (tail) return -tail->power * tail->offset * Fall(tail, r) / r;
  if (r < function->first) return function->inner[1] + (r - function->first) * function->inner[2];
  Expand(function, &function->spline, r, series);
  return series[1];
}

double EymRadialAt(const EymRadial *function, double r)
{
  return OddFactor(function, r) * EvenAt(function, r);
}

double EymRadialSlope(const EymRadial *function, double r)
{
  const double factor = OddFactor(function, r), slope = factor * EvenSlope(function, r);

  return function->odd_length > 0 ? slope + (1 - Sq(factor)) / function->odd_length * EvenAt(function, r) : slope;
}

double EymRadialStep(const EymRadial *function, double r)
{
  if (function->height == 0 || r > function->last) return INFINITY;

  const double s = Coordinate(function, fmax(r, function->first));
  return (function->size * sinh(sqrt(s + EymSplinePiece(&function->spline, s))) - r) / 4;
}

double EymRadialReach(const EymRadial *function, double fraction)
{
  double r = function->first, reach = r;

  while (function->height > 0 && r < function->last) {
    const bool is_felt = fabs(EymRadialAt(function, r)) > fraction * function->height;

    r += EymRadialStep(function, r);
    if (is_felt) reach = r;
  }
  return fmin(reach, function->last);
}
