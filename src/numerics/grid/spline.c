/* B-splines whose knots are among the points. A piece that misses its points is halved, and the fit is repeated. */
#include "numerics/grid/spline.h"
#include "numerics/grid/curve.h"
#include "numerics/linalg/band_lu.h"

enum { DEGREE = 5 }; /* its error then falls at sixth order, as the evolution's does */

/* The first fit has so many pieces. A short table is thus interpolated, however few digits it was typed with. */
enum { FIRST_PIECES = 32 };

/* Misses are noise if their second differences are this fraction of white noise's. A smooth function has below 0.25. */
static const double WHITE = 0.5;
enum { FEWEST_NOISY_POINTS = 8 }; /* on a piece, for that to hold */

static ptrdiff_t PieceOf(const EymSpline *spline, double x)
{
  return EymLastAtOrBelow(spline->knots + spline->degree, spline->pieces, 1, x);
}

/* Cox and de Boor's recursion for the B-splines of this degree that do not vanish on the piece. */
static void Basis(const EymSpline *spline, ptrdiff_t piece, int degree, double x, double *basis)
{
  const double *knots = spline->knots + spline->degree + piece;

  basis[0] = 1;
  for (int j = 1; j <= degree; j++) {
    double carried = 0;

    for (int k = 0; k < j; k++) {
      const double fraction = basis[k] / (knots[k + 1] - knots[k + 1 - j]);

      basis[k] = carried + (knots[k + 1] - x) * fraction;
      carried = (x - knots[k + 1 - j]) * fraction;
    }
    basis[j] = carried;
  }
}

static double Evaluate(const EymSpline *spline, ptrdiff_t piece, double x, int order)
{
  const double *knots = spline->knots + spline->degree + piece;
  double        c[DEGREE + 1] = {0}, basis[DEGREE + 1], sum = 0;
  int           degree = spline->degree;

  if (order > degree) return 0;
  memcpy(c, spline->coefficients + piece, (degree + 1) * sizeof *c);
  for (; degree > spline->degree - order; degree--)
    for (int k = 0; k < degree; k++) c[k] = degree * (c[k + 1] - c[k]) / (knots[k + 1] - knots[k + 1 - degree]);
  Basis(spline, piece, degree, x, basis);
  for (int k = 0; k <= degree; k++) sum += c[k] * basis[k];
  return sum;
}

double EymSplineAt(const EymSpline *spline, double x, int order)
{
  return Evaluate(spline, PieceOf(spline, x), x, order);
}

double EymSplinePiece(const EymSpline *spline, double x)
{
  const double *knots = spline->knots + spline->degree + PieceOf(spline, x);
  return knots[1] - knots[0];
}

PetscErrorCode EymSplineDestroy(EymSpline *spline)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(spline->knots));
  PetscCall(PetscFree(spline->coefficients));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every stride-th point, and the last. */
typedef struct {
  EymScatter points;
  ptrdiff_t  stride;
  bool      *is_knot; /* for each of all the points */
} Fit;

static ptrdiff_t Next(const Fit *fit, ptrdiff_t i)
{
  return i == fit->points.n - 1 ? i + 1 : PetscMin(i + fit->stride, fit->points.n - 1);
}

static ptrdiff_t CountOf(const Fit *fit)
{
  return (fit->points.n - 2) / fit->stride + 2;
}

/* With no knot among the three points at either end, there are never more coefficients than points. */
static bool AddKnot(const Fit *fit, ptrdiff_t i)
{
  const ptrdiff_t place = i / fit->stride, margin = (DEGREE + 1) / 2;
  const bool      is_new = place >= margin && place < CountOf(fit) - margin && !fit->is_knot[place * fit->stride];

  if (is_new) fit->is_knot[place * fit->stride] = true;
  return is_new;
}

static PetscErrorCode PlaceKnots(const Fit *fit, EymSpline *spline)
{
  const EymScatter *points = &fit->points;
  ptrdiff_t         used = 0;

  PetscFunctionBeginUser;
  PetscCall(EymSplineDestroy(spline));
  *spline = (EymSpline){.degree = (int)PetscMin(DEGREE, CountOf(fit) - 1), .pieces = 1};
  for (ptrdiff_t i = 0; i < points->n; i++) spline->pieces += fit->is_knot[i];
  PetscCall(PetscCalloc1(spline->pieces + 2 * (ptrdiff_t)spline->degree + 1, &spline->knots));
  PetscCall(PetscCalloc1(spline->pieces + spline->degree, &spline->coefficients));
  for (int k = 0; k <= spline->degree; k++) spline->knots[used++] = points->x[0];
  for (ptrdiff_t i = 0; i < points->n; i++)
    if (fit->is_knot[i]) spline->knots[used++] = points->x[i];
  for (int k = 0; k <= spline->degree; k++) spline->knots[used++] = points->x[points->n - 1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The normal equations are a band matrix. Only the first B-spline is not 0 at the first x. */
static PetscErrorCode Solve(const Fit *fit, EymSpline *spline)
{
  const int       degree = spline->degree, width = 2 * degree + 1;
  const ptrdiff_t size = spline->pieces + degree;
  double         *matrix, *storage, basis[DEGREE + 1];

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc2(size * width, &matrix, EymBandLUSize(size, degree, degree), &storage));
  for (ptrdiff_t i = 0, piece = 0; i < fit->points.n; i = Next(fit, i)) {
    piece += fit->is_knot[i];
    Basis(spline, piece, degree, fit->points.x[i], basis);
    if (piece == 0 && fit->points.starts_at_zero) basis[0] = 0;
    for (int j = 0; j <= degree; j++) {
      spline->coefficients[piece + j] += basis[j] * fit->points.y[i];
      for (int k = 0; k <= degree; k++) matrix[(piece + j) * width + degree + k - j] += basis[j] * basis[k];
    }
  }
  if (fit->points.starts_at_zero) matrix[degree] = 1;

  EymBandLU  lu = EymBandLUIn(storage, size, degree, degree);
  const bool is_regular = EymBandLUFactor(&lu, matrix);
  if (is_regular) EymBandLUSolve(&lu, spline->coefficients, spline->coefficients);
  PetscCall(PetscFree2(matrix, storage));
  PetscCheck(is_regular, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED, "the table's rows are too unevenly spaced to fit");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Judges the piece that begins at point `from`, and finds the point at which it ends. */
static bool Misses(const Fit *fit, const EymSpline *spline, ptrdiff_t piece, ptrdiff_t from, ptrdiff_t *to)
{
  const EymScatter *points = &fit->points;
  double            last[2] = {0}, squares = 0, bends = 0, largest = 0;
  bool              exceeds = false;
  ptrdiff_t         count = 0;

  for (ptrdiff_t i = from; i < points->n; i = Next(fit, i), count++) {
    const double miss = Evaluate(spline, piece, points->x[i], 0) - points->y[i], bend = miss - 2 * last[0] + last[1];

    exceeds |= fabs(miss) > points->slack[i];
    largest = fmax(largest, fabs(miss));
    squares += miss * miss;
    if (count >= 2) bends += bend * bend / 6;
    last[1] = last[0];
    last[0] = miss;
    *to = i;
    if (i > from && fit->is_knot[i]) break;
  }
  return exceeds && !(count >= FEWEST_NOISY_POINTS && largest <= points->noise && bends >= WHITE * WHITE * squares);
}

/* A piece's neighbours are halved with it, since they share its B-splines. */
static bool Halve(const Fit *fit, const EymSpline *spline)
{
  ptrdiff_t before = 0, from = 0, to = 0;
  bool      grows = false, last_misses = false;

  for (ptrdiff_t piece = 0; piece < spline->pieces; piece++, before = from, from = to) {
    const bool misses = Misses(fit, spline, piece, from, &to);

    if (misses) grows |= AddKnot(fit, (before + from) / 2);
    if (misses || last_misses) grows |= AddKnot(fit, (from + to) / 2);
    last_misses = misses;
  }
  return grows;
}

/* The other fit has every second point, and twice the pieces where those allow it. */
static PetscErrorCode FitOtherwise(const Fit *first, EymSpline *other)
{
  Fit fit = {first->points, .stride = 2};

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(fit.points.n, &fit.is_knot));
  for (ptrdiff_t i = 1, last = 0; i < fit.points.n; i++) {
    if (!first->is_knot[i] && i < fit.points.n - 1) continue;
    AddKnot(&fit, (last + i) / 2);
    AddKnot(&fit, i);
    last = i;
  }
  PetscCall(PlaceKnots(&fit, other));
  PetscCall(Solve(&fit, other));
  PetscCall(PetscFree(fit.is_knot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSplineFit(EymScatter points, EymSpline *spline, EymSpline *other)
{
  Fit fit = {points, .stride = 1};

  PetscFunctionBeginUser;
  *spline = *other = (EymSpline){0};
  PetscCall(PetscCalloc1(points.n, &fit.is_knot));
  for (int k = 0; k < FIRST_PIECES; k++) AddKnot(&fit, k * points.n / FIRST_PIECES);
  do {
    PetscCall(PlaceKnots(&fit, spline));
    PetscCall(Solve(&fit, spline));
  } while (Halve(&fit, spline));
  PetscCall(FitOtherwise(&fit, other));
  PetscCall(PetscFree(fit.is_knot));
  PetscFunctionReturn(PETSC_SUCCESS);
}
