/* The recurrence y_i = alpha_i y_{i-1} + beta_i along the points of one rank. */
#pragma once
#include <stddef.h>

/* y -> alpha y + beta */
typedef struct {
  double alpha, beta;
} EymAffineMap;

/* Replaces each of n maps by the one that carries y through `start` and all the maps up to it, and gives the last. */
static inline EymAffineMap EymComposeMaps(EymAffineMap start, ptrdiff_t n, double *restrict alpha,
                                          double *restrict beta)
{
  EymAffineMap all = start;
  ptrdiff_t    i = n % 2;

  if (i) {
    beta[0] = all.beta = alpha[0] * all.beta + beta[0];
    alpha[0] = all.alpha *= alpha[0];
  }
  for (; i < n; i += 2) { /* composing two maps first halves the wait for the chain */
    const EymAffineMap one = {alpha[i], beta[i]};
    const EymAffineMap two = {alpha[i + 1] * one.alpha, alpha[i + 1] * one.beta + beta[i + 1]};

    beta[i] = one.alpha * all.beta + one.beta;
    alpha[i] = one.alpha * all.alpha;
    beta[i + 1] = all.beta = two.alpha * all.beta + two.beta;
    alpha[i + 1] = all.alpha *= two.alpha;
  }
  return all;
}
