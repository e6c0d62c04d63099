/* A grid solution against the exact one. */
#include "relax/analysis.h"
#include "theory/equations.h"

/* A grid solution this far from the exact W is another solution. */
static const double OTHER_SOLUTION = 0.25;

static const double MASS_ERROR = 0.1; /* a larger relative error draws a warning */
static const double W_ERROR = 0.05;   /* so does a larger one in a smooth solution's W */

static const double W_CUT = 0.1;     /* a domain holds the solution if W at its ends is this near its limits */
static const double MASS_CUT = 0.01; /* and no more than this fraction of the mass lies outside */

/* The vacuum's mass is below this. */
static const double NO_MASS = 1e-12;

typedef struct {
  double l1[2], max[2]; /* of W, and of A as a fraction of the vacuum's */
} Errors;

/* W has a square root at the foot of the jump, so at equal x any error in the front's position would count with its own
   square root. Inside a fitted front, points are therefore compared at the same fraction of the way to it. */
static EymPoint Counterpart(const EymProfile *profile, const EymBackground *exact, double xmin, double x)
{
  const EymInvariants found = exact->invariants;
  const double        x_s = profile->front.value;

  if (!profile->front.known || x > x_s) return EymBackgroundAt(exact, x);
  if (x == x_s) return (EymPoint){.W = found.w_horizon.value, .A = 0};
  return EymBackgroundAt(exact, x + (log(found.r_horizon.value) - x_s) * (x - xmin) / (x_s - xmin));
}

static PetscErrorCode Measure(const EymRun *run, double low, double high, Errors *errors)
{
  const EymProfile *profile = &run->result.profile;
  PetscFunctionBeginUser;
  *errors = (Errors){0};
  for (ptrdiff_t i = 0; i < profile->n; i++) {
    const double x = profile->x[i], slack = 1e-6 * profile->width[i];
    if (x < low - slack || x > high + slack) continue;
    const EymPoint point = Counterpart(profile, run->exact, run->input->domain.xmin, x);
    const double   error[] = {fabs(profile->W[i] - point.W),
                              fabs(profile->A[i] - point.A) / EymVacuumA(-run->input->solution.lambda * exp(2 * x))};
    for (int k = 0; k < 2; k++) {
      errors->l1[k] += profile->width[i] * error[k];
      errors->max[k] = fmax(errors->max[k], error[k]);
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, errors->l1, 2, MPI_DOUBLE, MPI_SUM, profile->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, errors->max, 2, MPI_DOUBLE, MPI_MAX, profile->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCompareWithExact(EymRun *run)
{
  const EymRange range = run->input->error_range;
  EymResult     *result = &run->result;
  Errors         errors;

  PetscFunctionBeginUser;
  PetscCall(EymSeekExact(run));
  if (!run->exact && !EymCaseRegion(run->input)->free_limit)
    PetscCall(EymWarn(run, "the result could not be compared with the exact solution, because %.250s",
                      run->no_exact.message.text));
  if (!run->exact) PetscFunctionReturn(PETSC_SUCCESS);
  EymResultSet(result, EYM_EXACT_MASS, run->exact->invariants.mass);
  if (run->input->front == EYM_CAPTURED &&
      !EymCaseRegion(run->input)->free_limit) { /* its mass is that within the domain */
    const double inside = EymBackgroundAt(run->exact, run->input->domain.xmax).m;
    if (run->exact->invariants.mass - inside > NO_MASS) EymResultSet(result, EYM_EXACT_MASS_INSIDE, inside);
  }
  if (run->input->solution.family != EYM_SHOCK) {
    PetscCall(Measure(run, -INFINITY, INFINITY, &errors));
    result->W_error = errors.max[0];
    result->is_other_solution = result->W_error > OTHER_SOLUTION;
  }
  if (!range.known) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Measure(run, range.low, range.high, &errors));
  EymResultSet(result, EYM_ERROR_W_L1, errors.l1[0]);
  EymResultSet(result, EYM_ERROR_W_MAX, errors.max[0]);
  EymResultSet(result, EYM_ERROR_A_L1, errors.l1[1]);
  EymResultSet(result, EYM_ERROR_A_MAX, errors.max[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymBoundByExact(EymRun *run)
{
  if (!run->exact || run->result.state.status != EYM_STEADY || run->result.is_other_solution) return;

  const EymInvariants found = run->exact->invariants;
  const EymOptional   exact[EYM_QUANTITIES] = {[EYM_B] = found.b,
                                               [EYM_R_HORIZON] = found.r_horizon,
                                               [EYM_SIGMA_0] = found.sigma_0,
                                               [EYM_W_HORIZON] = found.w_horizon};

  for (int k = 0; k < EYM_QUANTITIES; k++)
    if (exact[k].known) run->result.bounds[k] = EymKnown(fabs(run->result.numbers[k].value - exact[k].value));
}

static bool DomainCutsOff(const EymRun *run)
{
  const EymDomain     domain = run->input->domain;
  const EymInvariants exact = run->exact->invariants;
  const EymPoint inner = EymBackgroundAt(run->exact, domain.xmin), outer = EymBackgroundAt(run->exact, domain.xmax);

  if (run->input->solution.family == EYM_BLACK_HOLE) return true; /* the grid begins outside the horizon */
  return fabs(inner.W + 1) > W_CUT || fabs(outer.W - exact.w_infinity) > W_CUT ||
         exact.mass - outer.m > MASS_CUT * exact.mass + NO_MASS;
}

PetscErrorCode EymWarnIfUnresolved(EymRun *run)
{
  if (!run->exact) return PETSC_SUCCESS;

  const EymResult *result = &run->result;
  const double     mass = result->numbers[EYM_MASS].value, exact = result->numbers[EYM_EXACT_MASS].value;
  const double     xmax = run->input->domain.xmax, inside = EymBackgroundAt(run->exact, xmax).m;
  const char      *cure = run->input->solution.family == EYM_SHOCK ? "raise -da_grid_x, or use -eym_front fitted"
                                                                   : "raise -da_grid_x or widen the domain";

  PetscFunctionBeginUser;
  if (result->state.status != EYM_STEADY || result->is_other_solution) PetscFunctionReturn(PETSC_SUCCESS);
  if (fabs(mass - exact) > MASS_ERROR * exact + NO_MASS && exact - inside > MASS_CUT * exact)
    PetscCall(EymWarn(
        run,
        "the domain cuts off part of the solution, so the mass is only that inside x = %g, where the exact one is %.9g",
        xmax, inside));
  else if (fabs(mass - exact) > MASS_ERROR * exact + NO_MASS)
    PetscCall(EymWarn(run, "this grid does not resolve the solution: the mass is %.0f %% off; %s",
                      100 * fabs(mass / exact - 1), cure));
  else if (result->W_error > W_ERROR)
    PetscCall(EymWarn(run, "this grid does not resolve the solution: W is up to %.2g off; %s", result->W_error, cure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymQualifyVerdict(EymRun *run, EymSpectrum *spectrum)
{
  PetscFunctionBeginUser;
  if (!run->exact || !DomainCutsOff(run)) PetscFunctionReturn(PETSC_SUCCESS);
  spectrum->caveat = "the domain cuts off part of the solution, so the flow's verdict holds for this domain alone";
  PetscCall(EymWarn(run, "%s", spectrum->caveat));
  PetscFunctionReturn(PETSC_SUCCESS);
}
