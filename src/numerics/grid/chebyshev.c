#include "numerics/grid/chebyshev.h"
#include <math.h>

void EymChebyshevNodes(int count, EymNodeKind kind, EymNodes *nodes)
{
  const int degree = count - 1;

  nodes->count = count;
  for (int j = 0; j < count; j++) {
    const double angle = kind == EYM_EXTREMES ? M_PI * j / degree : M_PI * (j + 0.5) / count, half = sin(angle / 2);
    const double size = kind == EYM_EXTREMES ? (j % degree ? 1 : 0.5) / degree : 2 * sin(angle) / count;

    nodes->t[j] = half * half;
    nodes->weights[j] = j % 2 ? -size : size;
  }
}

void EymNodeBasis(const EymNodes *nodes, double t, double *basis)
{
  double total = 0;

#pragma omp simd reduction(+ : total)
  for (int j = 0; j < nodes->count; j++) {
    const double gap = t - nodes->t[j];

    basis[j] = nodes->weights[j] / (gap + copysign(1e-200, gap));
    total += basis[j];
  }
  for (int j = 0; j < nodes->count; j++) basis[j] /= total;
}

/* Here and below, the differences keep rounding out of a function that is nearly constant. */
double EymTailOf(const EymNodes *nodes, const double *values, ptrdiff_t stride)
{
  double last = 0, before = 0;

  for (int j = 0; j < nodes->count; j++) {
    const double term = nodes->weights[j] * (values[j * stride] - values[0]);

    last += term;
    before += 2 * term * (1 - 2 * nodes->t[j]);
  }
  return fabs(last) + fabs(before);
}

/* At a zero, T_k is the cosine of a whole multiple of pi / 2n. Its recurrence would add rounding near the ends. */
void EymChebyshevSeries(const EymNodes *nodes, ptrdiff_t columns, const double *values, double *coefficients)
{
  const int n = nodes->count;
  double    cosines[4 * EYM_MOST_NODES] = {0};

  for (int k = 0; k < 4 * n; k++) cosines[k] = k < 2 * n ? sin(M_PI * (n - k) / (2 * n)) : -cosines[k - 2 * n];
  for (int k = 0; k < n; k++) {
    double *sums = coefficients + k * columns;

    for (int c = 0; c < columns; c++) sums[c] = 0;
    for (int j = 0; j < n; j++) {
      const double weight = cosines[k * (2 * (n - j) - 1) % (4 * n)] * (k ? 2 : 1) / n;

      for (int c = 0; c < columns; c++) sums[c] += weight * (values[j * columns + c] - values[c]);
    }
  }
  for (int c = 0; c < columns; c++) coefficients[c] += values[c];
}

/* With x = cos theta, the inner nodes interpolate by sin(k theta) / sin theta, whose integral is cos(k theta) / k. */
void EymIntegralWeights(const EymNodes *nodes, ptrdiff_t stride, double *rows)
{
  const int n = nodes->count - 1;
  double    sines[2 * EYM_MOST_NODES] = {0}, cosines[2 * EYM_MOST_NODES] = {0};

  for (int k = 0; k < 2 * n; k++) sines[k] = sin(M_PI * k / n), cosines[k] = cos(M_PI * k / n);
  for (int to = 0; to <= n; to++)
    for (int j = 0; j <= n; j++) {
      rows[to * stride + j] = 0;
      for (int k = 1; k < n && j % n; k++)
        rows[to * stride + j] += sines[j] * sines[k * j % (2 * n)] * (1 - cosines[k * to % (2 * n)]) / (k * n);
    }
}
