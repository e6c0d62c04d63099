/* With D = d/dx the static equations are

     A D^2 W + (S - 2A) DW + W (1 - W^2) = 0,     DA + A - S + 2A (DW)^2 / r^2 = 0,     D delta + 2 (DW)^2 / r^2 = 0.

   Each new coefficient enters one order of one equation linearly. So it is that order's residual, taken while the
   coefficient is still zero, over a known factor. */
#include "theory/series.h"
#include "theory/equations.h"

static const double ROUNDING = 1e-17; /* a series reaches as far as its last terms are this fraction of its first */

/* A smaller change of a misfit is too near its rounding to tell a slope. */
static const double LEAST_CHANGE = 1e-12;

/* Beyond the largest l. The series' own terms shorten it. */
static const double LONGEST_REACH = 1e7;

/* Dividing by r^2 about the centre lowers the order by two. */
enum { LENGTH = EYM_SERIES_TERMS + 2 };
typedef double Polynomial[LENGTH];

typedef struct {
  double W, A, delta;
  double density; /* this order of dm/dr */
} Residuals;

/* The factors and products in the equations. A new coefficient changes only their last few terms. */
typedef struct {
  Polynomial W, A, DW, D2W, DA;
  Polynomial deficit, deficit2, V, S, DW2, slope2;
  Polynomial inv_r2; /* about a horizon */
} Products;

static double ProductTerm(const double *a, const double *b, int order)
{
  double sum = 0;

  for (int j = 0; j <= order; j++) sum += a[j] * b[order - j];
  return sum;
}

static void Multiply(const double *a, const double *b, int from, int order, double *product)
{
  for (int k = from; k <= order; k++) product[k] = ProductTerm(a, b, k);
}

static void Differentiate(EymSeriesKind kind, const double *a, int from, int order, double *Da)
{
  for (int k = from; k <= order; k++) {
    if (kind == EYM_SERIES_HORIZON) Da[k] = k + 1 < LENGTH ? (k + 1) * a[k + 1] : 0;
    else Da[k] = (kind == EYM_SERIES_CENTRE ? k : -k) * a[k];
  }
}

static void DivideByR2(const EymSeries *series, const Products *p, const double *a, int from, int order,
                       double *quotient)
{
  if (series->kind == EYM_SERIES_HORIZON) Multiply(a, p->inv_r2, from, order, quotient);
  else if (series->kind == EYM_SERIES_CENTRE)
    for (int k = from; k <= order; k++) quotient[k] = a[k + 2];
  else
    for (int k = from; k <= order; k++) quotient[k] = k >= 2 ? a[k - 2] / (series->length * series->length) : 0;
}

/* A term of C = -Lambda r^2 */
static double CosmicTerm(const EymSeries *series, int order)
{
  if (series->kind != EYM_SERIES_HORIZON) return order == 2 ? -series->lambda : 0;

  double term = -series->lambda * Sq(series->length);
  for (int k = 1; k <= order && term != 0; k++) term *= 2. / k;
  return term;
}

/* Takes in the coefficients that are new since the last order. About a horizon D^2 moves them down by two. */
static void UpdateFactors(const EymSeries *series, int k, Products *p)
{
  const int from = k > 2 ? k - 2 : 0;

  for (int j = from; j <= k + 1 && j < EYM_SERIES_TERMS; j++) {
    p->W[j] = series->W[j];
    p->A[j] = series->A[j];
  }
  Differentiate(series->kind, p->W, from, k + 1, p->DW);
  Differentiate(series->kind, p->DW, from, k, p->D2W);
  Differentiate(series->kind, p->A, from, k, p->DA);
}

/* The orders must be taken in turn, from the second at the latest. */
static Residuals ResidualsAt(const EymSeries *series, int k, Products *p)
{
  const int     from = k > 2 ? k : 0, last = series->kind == EYM_SERIES_CENTRE ? k + 2 : k;
  const double *W = p->W, *A = p->A, *DW = p->DW, *D2W = p->D2W, *DA = p->DA;

  UpdateFactors(series, k, p);
  for (int j = from; j <= last; j++) p->deficit[j] = j ? -ProductTerm(W, W, j) : series->deficit;
  Multiply(p->deficit, p->deficit, from, last, p->deficit2);
  DivideByR2(series, p, p->deficit2, from, k, p->V);
  for (int j = from; j <= k; j++) p->S[j] = EymSourceTerm(j == 0, p->V[j], CosmicTerm(series, j));
  Multiply(DW, DW, from, last, p->DW2);
  DivideByR2(series, p, p->DW2, from, k, p->slope2);

  const double kinetic = ProductTerm(A, p->slope2, k);
  return (Residuals){ProductTerm(A, D2W, k) + ProductTerm(p->S, DW, k) - 2 * ProductTerm(A, DW, k) +
                         ProductTerm(W, p->deficit, k),
                     DA[k] + A[k] - p->S[k] + 2 * kinetic, 2 * p->slope2[k], EymMassDensity(kinetic, p->V[k])};
}

/* Shortens the reach until term k is below rounding beside the first term that varies, which has the power `first`. */
static void LimitByTerm(EymSeries *series, const double *terms, int first, int k)
{
  const double bound = ROUNDING * fabs(terms[first]);

  if (bound > 0 && fabs(terms[k]) * pow(series->reach, k - first) > bound)
    series->reach = pow(bound / fabs(terms[k]), 1. / (k - first));
}

static void FindReach(EymSeries *series)
{
  const bool at_centre = series->kind == EYM_SERIES_CENTRE;

  series->reach = at_centre ? fmin(EymCurvatureRadius(series->lambda), LONGEST_REACH) : 1;
  for (int k = EYM_SERIES_TERMS - 4; k < EYM_SERIES_TERMS; k++) {
    LimitByTerm(series, series->W, at_centre ? 2 : 1, k);
    LimitByTerm(series, series->A, series->kind == EYM_SERIES_HORIZON, k);
    LimitByTerm(series, series->gain, at_centre ? 2 : 1, k);
  }
}

/* About the centre (s = 1) and infinity (s = -1), D z^k = s k z^k. The factors vanish at the free coefficients. */
static void Complete(EymSeries *series, int s)
{
  Products products = {0};

  for (int k = 2; k < EYM_SERIES_TERMS; k++) {
    const int factor = k * k - s * k - 2;
    if (factor) series->W[k] = -ResidualsAt(series, k, &products).W / factor;
    const Residuals residuals = ResidualsAt(series, k, &products);
    series->A[k] = -residuals.A / (s * k + 1);
    series->delta[k] = -residuals.delta / (s * k);
    if (s > 0) series->gain[k] = residuals.density / (k + 1);
  }
  FindReach(series);
}

void EymSeriesAtCentre(double b, double lambda, EymSeries *series)
{
  *series = (EymSeries){.kind = EYM_SERIES_CENTRE, .lambda = lambda, .W = {-1, 0, b}, .A = {1}};
  Complete(series, 1);
}

/* W = sign (1 - c / r + ...) */
static void SeriesAtInfinity(double sign, double c, double mass, EymSeries *series)
{
  *series = (EymSeries){.kind = EYM_SERIES_INFINITY, .length = c, .W = {sign, -sign}, .A = {1, -2 * mass / c}};
  Complete(series, -1);
}

void EymSeriesAtHorizon(double r_horizon, double base, double offset, double lambda, EymSeries *series)
{
  *series = (EymSeries){.kind = EYM_SERIES_HORIZON,
                        .length = r_horizon,
                        .lambda = lambda,
                        .deficit = EymDeficitOfChange(base, offset),
                        .W = {base + offset}};
  Products products = {.inv_r2 = {1 / (r_horizon * r_horizon)}};

  for (int k = 1; k < LENGTH; k++) products.inv_r2[k] = products.inv_r2[k - 1] * -2 / k;
  for (int k = 0; k + 1 < EYM_SERIES_TERMS; k++) {
    const Residuals residuals = ResidualsAt(series, k, &products);
    series->A[k + 1] = -residuals.A / (k + 1);
    series->gain[k + 1] = (residuals.density - series->gain[k]) / (k + 1);
    /* The new A_{k+1} does not reach this order of the first equation, and S_0 = A_1. */
    series->W[k + 1] = -residuals.W / ((k + 1) * (k + 1) * series->A[1]);
    series->delta[k + 1] = -ResidualsAt(series, k, &products).delta / (k + 1);
  }
  FindReach(series);
}

/* The sum from term `first` on, divided by z^first. */
static double Horner(const double *a, int first, double z)
{
  double sum = 0;

  for (int k = EYM_SERIES_TERMS - 1; k >= first; k--) sum = sum * z + a[k];
  return sum;
}

static double Radius(const EymSeries *series, double z)
{
  if (series->kind == EYM_SERIES_CENTRE) return z;
  return series->kind == EYM_SERIES_HORIZON ? series->length * exp(z) : series->length / z;
}

EymChange EymSeriesChange(const EymSeries *series, double z)
{
  return (EymChange){z * Horner(series->W, 1, z), Radius(series, z) * Horner(series->gain, 0, z)};
}

/* The sums share one loop, so that they need not wait for each other. */
EymPoint EymSeriesEvaluate(const EymSeries *series, double z)
{
  const EymSeriesKind kind = series->kind;
  const double        r = Radius(series, z), r_horizon = series->length;
  const double        z_x[] = {[EYM_SERIES_CENTRE] = z, [EYM_SERIES_HORIZON] = 1, [EYM_SERIES_INFINITY] = -z};
  double              W = 0, W_z = 0, A = 0, delta = 0, gain = 0; /* without their first terms, and over z */

  for (int k = EYM_SERIES_TERMS - 1; k > 0; k--) {
    W_z = W_z * z + W;
    W = W * z + series->W[k];
    A = A * z + series->A[k];
    delta = delta * z + series->delta[k];
    gain = gain * z + series->gain[k];
  }
  const double m = kind == EYM_SERIES_INFINITY ? -r / 2 * (z * A)
                                               : EymMassFunction(0, r_horizon, -series->lambda * Sq(r_horizon)) +
                                                     r * (series->gain[0] + z * gain);
  return (EymPoint){.r = r,
                    .W = series->W[0] + z * W,
                    .W_x = z_x[kind] * (W + z * W_z),
                    .A = series->A[0] + z * A,
                    .delta = series->delta[0] + z * delta,
                    .m = m};
}

/* Broyden's method corrects the inverse of a Jacobian, so that it gives the last step for the last change of the
 * misfit. */
static void UpdateInverse(const double step[2], const double change[2], double inverse[2][2])
{
  const double square = Sq(change[0]) + Sq(change[1]);

  for (int i = 0; i < 2 && square > Sq(LEAST_CHANGE); i++) {
    const double miss = step[i] - inverse[i][0] * change[0] - inverse[i][1] * change[1];

    for (int j = 0; j < 2; j++) inverse[i][j] += miss * change[j] / square;
  }
}

/* The unknowns are c and the mass, over r. Within the reach the leading terms dominate, so they nearly equal 1 - |W|
 * and m / r, and the Jacobian is nearly 1. */
bool EymSeriesThrough(const EymPoint *point, EymSeries *series)
{
  const double sign = copysign(1, point->W), r = point->r;
  double       c = r * (1 - fabs(point->W)), mass = point->m;
  double       inverse[2][2] = {{1, 0}, {0, 1}}, step[2] = {0}, last[2] = {0};

  for (int iteration = 0; iteration < 30; iteration++) {
    SeriesAtInfinity(sign, c, mass, series);
    if (!(c > 0 && c / r <= series->reach)) return false;
    const EymPoint fit = EymSeriesEvaluate(series, c / r);
    const double   misfit[2] = {fabs(fit.W) - fabs(point->W), (point->m - fit.m) / r};

    if (fabs(misfit[0]) < 4e-16 && fabs(misfit[1]) < 1e-15 * mass / r) return true;
    if (iteration) UpdateInverse(step, (double[]){last[0] - misfit[0], last[1] - misfit[1]}, inverse);
    for (int i = 0; i < 2; i++) {
      step[i] = inverse[i][0] * misfit[0] + inverse[i][1] * misfit[1];
      last[i] = misfit[i];
    }
    c += r * step[0];
    mass += r * step[1];
  }
  return false;
}
