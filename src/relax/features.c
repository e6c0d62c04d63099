/* The horizon and the centre, as a uniform grid sees them. */
#include "relax/analysis.h"
#include "theory/centre.h"

/* Far enough out for 1 + W to have digits, and near enough for two terms of its series. */
static const double FIT_RADIUS = 0.05;

static const double LEAST_RISE = 1e-5;      /* W + 1 has eleven digits from this size on */
static const double SERIES_FRACTION = 0.01; /* a weaker field is fitted at this times l, to eight digits */

/* A has a slope of about 1 beside a horizon, so a grid cannot tell a value below h / 2 from zero. */
static PetscErrorCode FindHorizon(EymDomain domain, EymResult *result)
{
  const EymProfile *profile = &result->profile;
  const double      h = EymSpacing(domain), zero = fmin(h / 2, 0.02), min_A = EymValueOr(result->numbers[EYM_MIN_A], 1);
  ptrdiff_t         lowest, foot;
  double            W;

  PetscFunctionBeginUser;
  result->horizon = min_A <= zero;
  if (!result->horizon) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymProfileFirstWithin(profile, profile->A, -INFINITY, min_A, &lowest));
  PetscCall(EymProfileFirstWithin(profile, profile->A, -INFINITY, zero, &foot));
  PetscCall(EymProfileValue(profile, profile->W, foot, &W));
  EymResultSet(result, EYM_R_HORIZON, exp(domain.xmin + (double)lowest * h));
  EymResultSet(result, EYM_W_HORIZON, W);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the boundary follows the centre's series, b is fitted at the first point at which W + 1 has its digits. */
static PetscErrorCode FirstPointWithDigits(const EymProfile *profile, double lambda, ptrdiff_t *point)
{
  const double last_x = log(SERIES_FRACTION * EymCurvatureRadius(lambda));
  ptrdiff_t    above, below;

  PetscFunctionBeginUser;
  PetscCall(EymProfileFirstWithin(profile, profile->W, -1 + LEAST_RISE, INFINITY, &above));
  PetscCall(EymProfileFirstWithin(profile, profile->W, -INFINITY, -1 - LEAST_RISE, &below));
  PetscCall(EymProfileFirstWithin(profile, profile->x, last_x, INFINITY, point));
  *point = PetscMin(*point, PetscMin(above, below));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Holding W = -1 at r_0 adds -b r_0^3 / r to the centre's series. */
PetscErrorCode EymFitCentre(EymRun *run)
{
  const EymCase    *input = run->input;
  const EymProfile *profile = &run->result.profile;
  const bool        follows_series =
      input->boundary == EYM_REGULAR || (input->boundary == EYM_EXACT_BOUNDARY &&
                                         (profile->front.known || EymRegionOf(input->solution.lambda)->free_limit));
  const double r0 = exp(input->domain.xmin);
  ptrdiff_t    point = 0;
  double       x, W, b = 0;

  PetscFunctionBeginUser;
  if (run->result.state.status != EYM_STEADY || input->domain.xmax < log(FIT_RADIUS))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (follows_series) PetscCall(FirstPointWithDigits(profile, input->solution.lambda, &point));
  else
    PetscCall(
        EymProfileFirstWithin(profile, profile->x, log(FIT_RADIUS) - EymSpacing(input->domain) / 2, INFINITY, &point));
  PetscCall(EymProfileValue(profile, profile->x, point, &x));
  PetscCall(EymProfileValue(profile, profile->W, point, &W));
  const double r = exp(x), lost = input->boundary == EYM_VACUUM ? r0 * r0 * r0 / r : 0;
  if (!follows_series && r < 4 * r0) PetscFunctionReturn(PETSC_SUCCESS);
  for (int round = 0; round < 10; round++) b = EymCentreParameter(1 + W + b * lost, r * r, input->solution.lambda);
  EymResultSet(&run->result, EYM_B, b);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A zero may lie between two ranks' points, or beyond the grid's end. */
static PetscErrorCode CountZeros(const EymProfile *profile, double w_infinity, int *zeros)
{
  double next = w_infinity;
  int    rank, ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(profile->comm, &rank));
  PetscCallMPI(MPI_Comm_size(profile->comm, &ranks));
  PetscCallMPI(MPI_Sendrecv(profile->W, 1, MPI_DOUBLE, rank > 0 ? rank - 1 : MPI_PROC_NULL, 0, &next, 1, MPI_DOUBLE,
                            rank + 1 < ranks ? rank + 1 : MPI_PROC_NULL, 0, profile->comm, MPI_STATUS_IGNORE));
  *zeros = 0;
  for (ptrdiff_t i = 0; i < profile->n; i++)
    *zeros += profile->W[i] * (i + 1 < profile->n ? profile->W[i + 1] : next) < 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, zeros, 1, MPI_INT, MPI_SUM, profile->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFindFeatures(EymRun *run)
{
  const EymCase  *input = run->input;
  const EymFamily family = input->solution.family;
  EymResult      *result = &run->result;
  double          delta;
  int             zeros = 0;

  PetscFunctionBeginUser;
  if (family == EYM_SHOCK || result->is_other_solution) PetscCall(FindHorizon(input->domain, result));
  else if (family == EYM_BLACK_HOLE) {
    result->horizon = PETSC_TRUE; /* it lies left of the grid */
    EymResultSet(result, EYM_R_HORIZON, input->solution.horizon_radius);
  } else {
    PetscCall(EymProfileValue(&result->profile, result->profile.delta, input->domain.cells, &delta));
    EymResultSet(result, EYM_SIGMA_0, exp(delta));
  }
  if (family != EYM_BLACK_HOLE) PetscCall(EymFitCentre(run));
  if (!result->numbers[EYM_W_INFINITY].known) PetscFunctionReturn(PETSC_SUCCESS);
  /* delta = -4 b^2 r^2 at the first point */
  result->numbers[EYM_SIGMA_0].value *= exp(-Sq(2 * EymValueOr(result->numbers[EYM_B], 0) * exp(input->domain.xmin)));
  PetscCall(CountZeros(&result->profile, result->numbers[EYM_W_INFINITY].value, &zeros));
  EymResultSet(result, EYM_NODES, zeros);
  PetscFunctionReturn(PETSC_SUCCESS);
}
