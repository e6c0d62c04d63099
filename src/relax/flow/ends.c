/* With complex numbers, a series gives the ends' values and their slopes at once. */
#define EYM_COMPLEX_STEP
#include "ends.h"
#include "theory/centre.h"
#include "theory/infinity.h"

EymEnds EymFixedEnds(const EymProblem *problem)
{
  const EymCurve  curve = problem->boundary;
  const EymDomain domain = problem->domain;
  EymEnds         ends = {.A = curve.at(curve.context, domain.xmin).A};

  for (int k = 0; k <= EYM_REACH; k++) {
    ends.left.W[k] = curve.at(curve.context, domain.xmin - k * EymSpacing(domain)).W;
    ends.right.W[k] = curve.at(curve.context, domain.xmax + k * EymSpacing(domain)).W;
  }
  return ends;
}

static void ContinueToCentre(const EymProblem *problem, double h, double W_1, EymEnds *ends)
{
  const double xmin = problem->domain.xmin;
  const Scalar b = EymCentreParameter(Perturbed(W_1 + 1), exp(2 * (xmin + h)), problem->lambda),
               A = EymCentreA(b, exp(2 * xmin), problem->lambda);

  for (int k = 0; k <= EYM_REACH; k++) {
    const Scalar rise = EymCentreRise(b, exp(2 * (xmin - k * h)), problem->lambda);
    ends->left.W[k] = Re(rise) - 1;
    ends->left.slope[k] = Slope(rise);
  }
  ends->A = Re(A);
  ends->A_slope = Slope(A);
}

static EymInfinity InfinityOf(const EymProblem *problem)
{
  return (EymInfinity){problem->w_infinity, Sq(EymCurvatureRadius(problem->lambda))};
}

/* `W` is that at the last inner point. */
static Scalar FarParameter(const EymProblem *problem, double W)
{
  return EymFarParameter(InfinityOf(problem), Perturbed(W), exp(EymSpacing(problem->domain) - problem->domain.xmax));
}

static void ContinueToInfinity(const EymProblem *problem, double h, double W, EymEnds *ends)
{
  const Scalar c = FarParameter(problem, W);

  for (int k = 0; k <= EYM_REACH; k++) {
    const Scalar far = EymFarW(InfinityOf(problem), c, exp(-problem->domain.xmax - k * h));

    ends->right.W[k] = Re(far);
    ends->right.slope[k] = Slope(far);
  }
}

double EymMassBeyond(const EymProblem *problem, double W)
{
  return Re(EymFarMass(InfinityOf(problem), FarParameter(problem, W), exp(-problem->domain.xmax)));
}

void EymContinueEnds(const EymProblem *problem, const EymPatch *patch, const double *W, EymEnds *ends)
{
  if (problem->regular && patch->first <= EYM_HALO) ContinueToCentre(problem, patch->h, W[1 - patch->first], ends);
  if (problem->regular && EymRegionOf(problem->lambda)->free_limit && patch->first + patch->n + EYM_HALO > patch->cells)
    ContinueToInfinity(problem, patch->h, W[patch->cells - 1 - patch->first], ends);
}
