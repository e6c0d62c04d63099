/* The polynomials of an element, and its place. */
#include "collocation.h"
#include "numerics/grid/curve.h"
#include "theory/equations.h"

/* With x = cos theta, the inner nodes interpolate by sin(k theta) / sin theta, whose integral is cos(k theta) / k. */
static void FillIntegral(EymBasis *basis)
{
  const int n = basis->degree;
  double    sines[2 * MOST_DEGREE] = {0}, cosines[2 * MOST_DEGREE] = {0};

  for (int k = 0; k < 2 * n; k++) sines[k] = sin(PETSC_PI * k / n), cosines[k] = cos(PETSC_PI * k / n);
  for (int to = 1; to <= n; to++)
    for (int j = 1; j < n; j++)
      for (int k = 1; k < n; k++)
        basis->integral[to][j] += sines[j] * sines[k * j % (2 * n)] * (1 - cosines[k * to % (2 * n)]) / (k * n);
}

void EymBasisOfDegree(int degree, EymBasis *basis)
{
  double unused[MOST_DEGREE + 1];

  *basis = (EymBasis){.degree = degree};
  for (int j = 0; j <= degree; j++) basis->t[j] = Sq(sin(PETSC_PI / 2 * j / degree));
  for (int j = 0; j <= degree; j++)
    EymLagrangeBasis(degree + 1, basis->t, basis->t[j], unused, basis->first[j], basis->second[j]);
  FillIntegral(basis);
}

double EymTailOf(const EymBasis *basis, const double *values, ptrdiff_t stride)
{
  double last = 0, before = 0;

  for (int j = 0; j <= basis->degree; j++) {
    const double term =
        (j % 2 ? -1 : 1) * (j % basis->degree ? 1 : 0.5) * (values[j * stride] - values[0]) / basis->degree;

    last += term;
    before += 2 * term * (1 - 2 * basis->t[j]);
  }
  return fabs(last) + fabs(before);
}

EymNodePlace EymNodeIn(const EymElementMesh *mesh, int element, double t)
{
  const double from = mesh->edges[element], rest = 1 - t;

  if (element == mesh->count - 1)
    return (EymNodePlace){rest > 0 ? from / fmax(rest, 1e-300) : INFINITY, Sq(rest) / from,
                          -2 * rest * Sq(rest / from)};
  const double width = mesh->edges[element + 1] - from;
  return (EymNodePlace){from + width * t, 1 / width, 0};
}
