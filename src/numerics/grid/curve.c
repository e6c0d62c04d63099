#include <stdbool.h>
#include "numerics/grid/curve.h"
#include <math.h>

static double Secant(const EymSamples *s, ptrdiff_t i)
{
  return (s->W[i + 1] - s->W[i]) / (s->x[i + 1] - s->x[i]);
}

/* A weighted harmonic mean of the secants is at most three times the smaller one, which keeps the cubic monotone. */
static double Slope(const EymSamples *s, ptrdiff_t i)
{
  if (i == 0) return Secant(s, 0);
  if (i == s->n - 1) return Secant(s, i - 1);
  const double left = Secant(s, i - 1), right = Secant(s, i), h_left = s->x[i] - s->x[i - 1],
               h_right = s->x[i + 1] - s->x[i];
  if (left * right <= 0) return 0;
  return 3 * (h_left + h_right) / ((2 * h_right + h_left) / left + (h_right + 2 * h_left) / right);
}

ptrdiff_t EymLastAtOrBelow(const double *values, ptrdiff_t count, ptrdiff_t stride, double value)
{
  ptrdiff_t low = 0;

  for (; count > 1; count -= count / 2) low += values[(low + count / 2) * stride] <= value ? count / 2 : 0;
  return low;
}

double EymInterpolate(const EymSamples *s, double x)
{
  if (x <= s->x[0]) return s->W[0];
  if (x >= s->x[s->n - 1]) return s->W[s->n - 1];

  const ptrdiff_t low = EymLastAtOrBelow(s->x, s->n, 1, x), high = low + 1;
  const double    h = s->x[high] - s->x[low], t = (x - s->x[low]) / h, secant = Secant(s, low);
  return s->W[low] + h * t * (secant + (1 - t) * ((1 - t) * (Slope(s, low) - secant) - t * (Slope(s, high) - secant)));
}

/* Dividing last keeps the weights on whole-numbered points exact to one rounding. */
void EymLagrangeBasis(int count, const double *points, double t, double *values, double *first, double *second)
{
  for (int j = 0; j < count; j++) {
    double product[] = {1, 0, 0}, scale = 1;
    for (int k = 0; k < count; k++) {
      if (k == j) continue;
      product[2] = product[2] * (t - points[k]) + 2 * product[1];
      product[1] = product[1] * (t - points[k]) + product[0];
      product[0] *= t - points[k];
      scale *= points[j] - points[k];
    }
    values[j] = product[0] / scale;
    first[j] = product[1] / scale;
    second[j] = product[2] / scale;
  }
}

double EymPeak(const double x[EYM_PEAK_POINTS], const double y[EYM_PEAK_POINTS], int near, int sign, double *place)
{
  enum { NEWTON_STEPS = 2 };
  const double first = x[near > 0 ? near - 1 : near], last = x[near < EYM_PEAK_POINTS - 1 ? near + 1 : near];
  double       t = x[near], peak = y[near];

  for (int step = 0; step < NEWTON_STEPS; step++) {
    double basis[3][EYM_PEAK_POINTS], sums[] = {y[near], 0, 0}; /* the value and two derivatives */

    EymLagrangeBasis(EYM_PEAK_POINTS, x, t, basis[0], basis[1], basis[2]);
    for (int order = 0; order < 3; order++)
      for (int k = 0; k < EYM_PEAK_POINTS; k++) sums[order] += basis[order][k] * (y[k] - y[near]);
    if (sign * sums[2] >= 0) break;

    const double shift = fmax(fmin(t - sums[1] / sums[2], last), first) - t;
    peak = sums[0] + shift * (sums[1] + shift * sums[2] / 2);
    t += shift;
  }
  if (place) *place = t;
  return peak;
}

double EymBisect(double (*function)(const void *context, double x), const void *context, double low, double high,
                 int halvings)
{
  const bool low_is_positive = function(context, low) > 0;

  for (int k = 0; k < halvings; k++) {
    const double middle = (low + high) / 2;

    if ((function(context, middle) > 0) == low_is_positive) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

double EymMinimize(double (*function)(const void *context, double x), const void *context, double low, double high,
                   int sections)
{
  const double golden = (sqrt(5) - 1) / 2;

  for (int k = 0; k < sections; k++) {
    const double left = high - golden * (high - low), right = low + golden * (high - low);

    if (function(context, left) < function(context, right)) high = right;
    else low = left;
  }
  return (low + high) / 2;
}

void EymDifferenceWeights(int count, int place, double h, double *first, double *second)
{
  double points[16] = {0}, values[16];

  for (int k = 0; k < count; k++) points[k] = k;
  EymLagrangeBasis(count, points, place, values, first, second);
  for (int k = 0; k < count; k++) {
    first[k] /= h;
    second[k] /= h * h;
  }
}
