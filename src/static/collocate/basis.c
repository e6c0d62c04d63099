/* The polynomials of an element, and its place. */
#include "collocation.h"
#include "numerics/grid/curve.h"
#include "theory/equations.h"

void EymBasisOfDegree(int degree, EymBasis *basis)
{
  double unused[MOST_DEGREE + 1];

  basis->degree = degree;
  EymChebyshevNodes(degree + 1, EYM_EXTREMES, &basis->nodes);
  for (int j = 0; j <= degree; j++)
    EymLagrangeBasis(degree + 1, basis->nodes.t, basis->nodes.t[j], unused, basis->first[j], basis->second[j]);
  EymIntegralWeights(&basis->nodes, MOST_DEGREE + 1, (double *)basis->integral);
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
