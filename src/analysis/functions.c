/* On a piece, with d = |r - origin|, each function is d^scale P(t) + linear d + log ln d. P is a sum of Chebyshev's
   polynomials, and t is linear in d^power. These terms take out what is singular at a horizon, a jump or infinity, so
   that the last piece reaches it. A piece is shortened until its last coefficients are at the level of rounding. */
#include "base/error.h"
#include "analysis/functions.h"
#include "io/digits.h"
#include "numerics/grid/chebyshev.h"
#include "theory/equations.h"

enum { FORMAT = 1 };                                    /* of functions.json */
enum { POINTS = 20 };                                   /* on a piece */
enum { MOST_SHRINKS = 24 };                             /* of a piece, which is then a millionth as long */
enum { MOST_PIECES = 1000 };                            /* a usual solution has ten */
enum { A = EYM_MOST_FIELDS, M, SIGMA, RHO, FUNCTIONS }; /* the fields come first */
static const char *const NAMES[FUNCTIONS] = {[A] = "A", "m", "sigma", "rho"};

/* A function's last coefficients may be this fraction of its size. */
static const double RESOLVED = 1e-12;

/* Those of rho's slope may be this many times as large, since its integral divides them by 2 POINTS. */
static const double SLOPE_ALLOWANCE = 4;

/* A coefficient below this fraction of its function's size is left out. */
static const double NEGLIGIBLE = 3e-16;

static const double FIRST_PIECE = 1.5; /* its length, in inner scales */
static const double GROWTH = 2;        /* a piece first tries this many times the last one's length */
static const double SHRINK = 0.55;     /* and this fraction of that, if it is not resolved */

/* Beside a nearly extremal horizon A is a small difference of large terms. If its slope is a smaller fraction of theirs
   than this, their rounding makes more than 1e-10 of A and of rho. */
static const double LEAST_RISE = 5e-5;

typedef struct {
  double scale, linear, log, size, c[POINTS + 1];
} Function;

typedef struct {
  double   origin, power, from, to; /* the last two are values of d, in the order of r */
  Function functions[FUNCTIONS];
} Piece;

/* A stretch of r on which the solution is smooth. */
typedef struct {
  const EymBackground *background;
  double               sign; /* of W. The paper's solution has the opposite of its exterior's by itself */
  double               sigma_0;
  EymNodes             nodes;
  int                  count;
  Piece               *pieces;
} Fit;

/* NULL for a field that the theory does not have. */
static const char *NameOf(const Fit *fit, int function)
{
  return function < A ? EymTheoryOf(&fit->background->solution)->fields[function].name : NAMES[function];
}

static double Variable(const Piece *piece, double d)
{
  return isinf(d) ? 0 : pow(d, piece->power);
}

/* d, and its derivative in t. */
static double PlaceOf(const Piece *piece, double t, double *d_t)
{
  const double first = Variable(piece, piece->from), half = (Variable(piece, piece->to) - first) / 2;
  const double u = first + half * (1 + t), d = piece->power == 1 ? u : pow(u, 1 / piece->power);

  *d_t = half * d / (piece->power * u);
  return d;
}

static bool EndsAtJump(const Piece *piece)
{
  return piece->to < piece->from;
}

/* The row of rho gets the derivative of its P, and `rho_t` that of the whole of rho. */
static void Sample(const Fit *fit, const Piece *piece, double t, double values[FUNCTIONS], double *rho_t)
{
  double          d_t;
  const double    d = PlaceOf(piece, t, &d_t), sign = EndsAtJump(piece) ? -1 : 1;
  const EymPoint  p = EymBackgroundAtDistance(fit->background, sign > 0 ? d : piece->origin - d);
  const double    sigma = fit->sigma_0 * exp(-p.delta), all[] = {[A] = p.A, p.m, sigma};
  const Function *f = piece->functions;

  for (int k = 0; k < A; k++) values[k] = NameOf(fit, k) ? fit->sign * p.phi[k] : 0;
  for (int k = A; k < RHO; k++) values[k] = f[k].scale == 0 ? all[k] : all[k] / pow(d, f[k].scale);
  *rho_t = fabs(d_t / (sigma * p.A));
  values[RHO] = (sign / (sigma * p.A) - f[RHO].linear - f[RHO].log / d) * d_t;
}

/* Gives the largest of the last coefficients, as a fraction of what they may be. Where a function changes much within
   the rounding of r, no piece does better than that. */
static double Interpolate(const Fit *fit, Piece *piece)
{
  const EymScales *scales = &fit->background->scales;
  const double     width = fabs(piece->to - piece->from);
  const double     blur =
      isinf(width) ? 0 : 100 * PETSC_MACHINE_EPSILON * (piece->origin + fmax(piece->from, piece->to)) / width;
  double values[POINTS][FUNCTIONS], coefficients[POINTS][FUNCTIONS], rho_t[POINTS], worst = 0;

  for (int j = 0; j < POINTS; j++) Sample(fit, piece, 2 * fit->nodes.t[j] - 1, values[j], &rho_t[j]);
  EymChebyshevSeries(&fit->nodes, FUNCTIONS, (const double *)values, (double *)coefficients);
  for (int n = 0; n < FUNCTIONS; n++) {
    Function *f = &piece->functions[n];

    if (!NameOf(fit, n)) continue;
    f->size = n < A && EymOffset(scales, n) == 0 ? scales->fields[n].unit : 0; /* also where it has died away */
    for (int k = 0; k < POINTS; k++) {
      f->size = fmax(f->size, fabs(values[k][n]));
      f->c[k] = coefficients[k][n];
    }

    const double measure = n == RHO ? SLOPE_ALLOWANCE * rho_t[POINTS / 2] : f->size;
    if (measure > 0) worst = fmax(worst, (fabs(f->c[POINTS - 2]) + fabs(f->c[POINTS - 1])) / measure);
  }
  return worst / (RESOLVED + fit->background->roughness + blur * (EndsAtJump(piece) ? POINTS * POINTS : 1));
}

/* At an end of a piece, where t is 1 or -1. The terms that diverge there are left out. */
static double EndValue(const Function *f, double d, double t)
{
  double sum = 0;

  for (int k = 0; k <= POINTS; k++) sum += f->c[k] * (k % 2 ? t : 1);
  return sum + (d > 0 && isfinite(d) ? f->linear * d + f->log * log(d) : 0);
}

/* Integrates rho's row, and joins it to the piece before. The first begins at 0. */
static void Integrate(Piece *piece, const Piece *before)
{
  Function *rho = &piece->functions[RHO];
  double    slope[POINTS + 2] = {0};

  memcpy(slope, rho->c, POINTS * sizeof *slope);
  rho->c[0] = 0;
  for (int k = 1; k <= POINTS; k++) rho->c[k] = ((k == 1 ? 2 : 1) * slope[k - 1] - slope[k + 1]) / (2 * k);
  rho->c[0] = (before ? EndValue(&before->functions[RHO], before->to, 1) : 0) - EndValue(rho, piece->from, -1);
}

static PetscErrorCode Append(Fit *fit, Piece piece)
{
  PetscFunctionBeginUser;
  PetscCall(PetscRealloc((fit->count + 1) * sizeof piece, &fit->pieces));
  Integrate(&piece, fit->count ? &fit->pieces[fit->count - 1] : NULL);
  fit->pieces[fit->count++] = piece;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Piece InnerPiece(const EymBackground *background, double from, double to)
{
  Piece piece = {EymHorizonRadius(&background->solution), 1, from, .to = to};

  if (from > 0) return piece;
  if (piece.origin == 0) piece.functions[M].scale = 3;
  else {
    piece.functions[A].scale = 1;
    piece.functions[RHO].log = 1 / (4 * PETSC_PI * background->invariants.temperature.value);
  }
  return piece;
}

/* From the distance `from` on, up to the jump or to infinity. */
static Piece LastPiece(const EymBackground *background, double from)
{
  const double jump = background->invariants.r_horizon.value;
  Piece        piece = {EymHorizonRadius(&background->solution), -1, from, .to = INFINITY};

  if (background->exterior) piece = (Piece){jump, 0.5, jump - from, 0, {[A] = {.scale = 1}, [SIGMA] = {.scale = -0.5}}};
  else if (background->solution.lambda < 0) piece.functions[A].scale = 2;
  else piece.functions[RHO] = (Function){.linear = 1, .log = 2 * background->invariants.mass};
  return piece;
}

/* Around a black hole rho tends to r + 2M ln(r / 2M - 1), or with Lambda to 0. */
static void ShiftTortoise(Fit *fit)
{
  const Piece    *last = &fit->pieces[fit->count - 1];
  const Function *rho = &last->functions[RHO];
  const double    shift = (rho->linear != 0 ? last->origin - rho->log * log(rho->log) : 0) - EndValue(rho, INFINITY, 1);

  for (int k = 0; k < fit->count; k++) fit->pieces[k].functions[RHO].c[0] += shift;
}

static bool IsNearlyExtremal(const EymBackground *background)
{
  if (background->solution.family != EYM_BLACK_HOLE) return false;

  const EymPoint first = EymBackgroundAtDistance(background, 0);
  return EymMatterAt(&background->solution, &first).S < LEAST_RISE * (1 - background->solution.lambda * Sq(first.r));
}

static PetscErrorCode FitStretch(Fit *fit)
{
  const EymBackground *background = fit->background;
  const double         end = background->exterior ? background->invariants.r_horizon.value : INFINITY;
  const double         first_try = background->exterior ? end / 2 : background->invariants.length;
  double               from = 0, width = FIRST_PIECE * background->inner_scale;

  PetscFunctionBeginUser;
  PetscCheck(!IsNearlyExtremal(background), PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED,
             "the horizon is so nearly extremal that rounding leaves A and rho with fewer than ten digits");
  EymChebyshevNodes(POINTS, EYM_ZEROS, &fit->nodes);
  while (from < end) {
    Piece piece = LastPiece(background, from);

    if (from >= first_try && Interpolate(fit, &piece) <= 1) from = end;
    else {
      width = fmin(width, (end - from) / 2);
      piece = InnerPiece(background, from, from + width);
      for (int k = 0; Interpolate(fit, &piece) > 1; k++) {
        PetscCheck(k < MOST_SHRINKS, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED, "the solution is too rough near r = %g",
                   piece.origin + from);
        piece = InnerPiece(background, from, from + (width *= SHRINK));
      }
      from += width;
    }
    PetscCheck(fit->count < MOST_PIECES, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED,
               "the solution needs too many pieces");
    PetscCall(Append(fit, piece));
    width *= GROWTH;
  }
  if (EymHorizonRadius(&background->solution) > 0) ShiftTortoise(fit);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void PrintNumber(FILE *out, const char *before, double value)
{
  char text[EYM_LONGEST_NUMBER];

  (void)fputs(before, out);
  if (isinf(value)) (void)fputs("null", out);
  else (void)fwrite(text, 1, EymWriteDigits(value + 0, text) - text, out);
}

static void PrintPiece(FILE *out, const Fit *fit, const Piece *piece)
{
  const double sign = EndsAtJump(piece) ? -1 : 1;

  PrintNumber(out, "{\"from\": ", piece->origin + sign * piece->from);
  PrintNumber(out, ", \"to\": ", piece->origin + sign * piece->to);
  PrintNumber(out, ", \"origin\": ", piece->origin);
  PrintNumber(out, ", \"power\": ", piece->power);
  PrintNumber(out, ", \"ends\": [", Variable(piece, piece->from));
  PrintNumber(out, ", ", Variable(piece, piece->to));
  (void)fputs("]", out);
  for (int n = 0; n < FUNCTIONS; n++) {
    const Function *f = &piece->functions[n];
    int             count = POINTS + (n == RHO);

    if (!NameOf(fit, n)) continue;
    while (count > 1 && fabs(f->c[count - 1]) <= NEGLIGIBLE * f->size) count--;
    (void)fprintf(out, ",\n \"%s\": ", NameOf(fit, n));
    PrintNumber(out, "{\"scale\": ", f->scale);
    PrintNumber(out, ", \"linear\": ", f->linear);
    PrintNumber(out, ", \"log\": ", f->log);
    for (int k = 0; k < count; k++) PrintNumber(out, k ? "," : ", \"c\": [", f->c[k]);
    (void)fputs("]}", out);
  }
  (void)fputs("}", out);
}

/* Inside the jump sigma is 1 at the centre, since it diverges on the way to infinity. */
static PetscErrorCode PrintStretches(FILE *out, const EymBackground *background)
{
  const char *before = "\n";
  PetscFunctionBeginUser;
  for (int sign = 1; background; background = background->exterior, sign = -1) {
    Fit      fit = {background, sign, .sigma_0 = EymValueOr(background->invariants.sigma_0, 1)};
    EymError error;

    EymCatch(&error, FitStretch(&fit));
    for (int k = 0; k < fit.count; k++, before = ",\n") {
      (void)fputs(before, out);
      PrintPiece(out, &fit, &fit.pieces[k]);
    }
    PetscCall(PetscFree(fit.pieces));
    PetscCall(EymRethrow(PETSC_COMM_SELF, &error));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFunctionsText(const EymBackground *background, char **text)
{
  size_t   size;
  FILE    *out = open_memstream(text, &size);
  EymError error;

  PetscFunctionBeginUser;
  PetscCheck(out, PETSC_COMM_SELF, PETSC_ERR_MEM, "cannot format the functions");
  (void)fprintf(out, "{\"format\": %d, \"pieces\": [", FORMAT);
  EymCatch(&error, PrintStretches(out, background));
  (void)fputs("\n]}\n", out);
  (void)fclose(out);
  if (error.code) free(*text);
  if (error.code) *text = NULL;
  PetscCall(EymRethrow(PETSC_COMM_SELF, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
