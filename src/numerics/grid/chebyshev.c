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

/* Each node's term follows the recurrence T_{k+1} = 2x T_k - T_{k-1}. */
void EymChebyshevSeries(const EymNodes *nodes, const double *values, ptrdiff_t stride, double *coefficients)
{
  double terms[EYM_MOST_NODES], before[EYM_MOST_NODES];

  for (int j = 0; j < nodes->count; j++) {
    terms[j] = values[j * stride] - values[0];
    before[j] = (2 * nodes->t[j] - 1) * terms[j];
  }
  for (int k = 0; k < nodes->count; k++) {
    double sum = 0;

#pragma omp simd reduction(+ : sum)
    for (int j = 0; j < nodes->count; j++) {
      const double next = 2 * (2 * nodes->t[j] - 1) * terms[j] - before[j];

      sum += before[j] = terms[j];
      terms[j] = next;
    }
    coefficients[k] = k ? 2 * sum / nodes->count : values[0] + sum / nodes->count;
  }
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
