/* Bisection until the function has a value, then SNES with the secant as its Jacobian and the bracket as a safeguard.
 */
#include "root.h"
#include "base/error.h"
#include "base/optional.h"
#include "base/log.h"

/* The integration's error in the function is about this fraction of its scale. */
static const double NOISE = 2e-15;

/* A secant whose rise is less than this fraction of the scale would take much of its slope from that error. */
static const double LEAST_RISE = 1e-11;

typedef struct {
  EymRootFunction *function;
  void            *context;
  double           low, high, scale;
  double           unit;             /* of the parameter, which SNES sees in this unit */
  double           parameter, value; /* the last call's */
  EymOptional      finite_parameter; /* of the last call that gave a value */
  double           finite_value, slope;
} Search;

static PetscBool HasRoom(const Search *search)
{
  const double middle = (search->low + search->high) / 2;
  return middle > search->low && middle < search->high;
}

static PetscErrorCode Evaluate(Search *search, double parameter)
{
  PetscFunctionBeginUser;
  if (parameter == search->parameter) PetscFunctionReturn(PETSC_SUCCESS);
  search->parameter = parameter;
  PetscCall(search->function(search->context, parameter, &search->value));
  if (search->value < 0) search->low = parameter;
  else search->high = parameter;
  if (!isfinite(search->value)) PetscFunctionReturn(PETSC_SUCCESS);
  const double run = parameter - EymValueOr(search->finite_parameter, parameter),
               rise = search->value - search->finite_value;
  if (run != 0 && rise / run > 0 && (search->slope == 0 || fabs(rise) > LEAST_RISE * search->scale))
    search->slope = rise / run;
  search->finite_parameter = EymKnown(parameter);
  search->finite_value = search->value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BisectUntilFinite(Search *search)
{
  PetscFunctionBeginUser;
  while (!isfinite(search->value) && HasRoom(search)) PetscCall(Evaluate(search, (search->low + search->high) / 2));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormFunction(SNES snes, Vec X, Vec F, void *context)
{
  Search *search = context;
  double  parameter;

  PetscFunctionBeginUser;
  PetscCall(VecSum(X, &parameter));
  parameter *= search->unit;
  /* SNES forms the point that KeepInBracket chose by a subtraction, which may round. */
  if (fabs(parameter - search->parameter) > PETSC_MACHINE_EPSILON * search->unit)
    PetscCall(Evaluate(search, parameter));
  PetscCall(VecSet(F, isfinite(search->value) ? search->value : search->finite_value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormJacobian(SNES snes, Vec X, Mat J, Mat P, void *context)
{
  const Search *search = context;

  PetscFunctionBeginUser;
  /* The first value gives no secant yet. Without the caller's slope, this one sends the step to the middle of the
   * bracket. */
  PetscCall(MatSetValue(
      P, 0, 0,
      search->unit * (search->slope > 0 ? search->slope : 2 * fabs(search->value) / (search->high - search->low)),
      INSERT_VALUES));
  PetscCall(MatAssemblyBegin(P, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(P, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KeepInBracket(SNESLineSearch line_search, Vec X, Vec Y, PetscBool *changed, void *context)
{
  Search *search = context;
  double  from, step;

  PetscFunctionBeginUser;
  PetscCall(VecSum(X, &from));
  PetscCall(VecSum(Y, &step));
  const double to = search->parameter - step * search->unit;
  PetscCall(Evaluate(search, to > search->low && to < search->high ? to : (search->low + search->high) / 2));
  PetscCall(BisectUntilFinite(search));
  PetscCall(VecSet(Y, from - search->parameter / search->unit));
  *changed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Converged(SNES snes, PetscInt iteration, PetscReal xnorm, PetscReal ynorm, PetscReal fnorm,
                                SNESConvergedReason *reason, void *context)
{
  const Search *search = context;

  PetscFunctionBeginUser;
  *reason = SNES_CONVERGED_ITERATING;
  if (!isfinite(search->value)) *reason = SNES_DIVERGED_FUNCTION_DOMAIN;
  else if (fabs(search->value) <= NOISE * search->scale) *reason = SNES_CONVERGED_FNORM_ABS;
  else if (fabs(search->value) <= PETSC_MACHINE_EPSILON * fabs(search->parameter) * search->slope || !HasRoom(search))
    *reason = SNES_CONVERGED_SNORM_RELATIVE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFindRoot(EymRootFunction *function, void *context, double low, double high, double scale,
                           EymRoot *root)
{
  Search              search = {function,
                                context,
                                low,
                                high,
                                scale,
                                .unit = ldexp(1, ilogb(fmax(fabs(low), fabs(high))) + 1),
                                .parameter = high,
                                .value = INFINITY,
                                .slope = root->slope};
  SNES                snes;
  SNESLineSearch      line_search;
  SNESConvergedReason reason;
  KSP                 ksp;
  PC                  pc;
  Vec                 X;
  Mat                 J;

  PetscFunctionBeginUser;
  PetscCall(BisectUntilFinite(&search));
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, 1, &X));
  PetscCall(VecSet(X, search.parameter / search.unit));
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, 1, 1, 1, NULL, &J));
  PetscCall(SNESCreate(PETSC_COMM_SELF, &snes));
  PetscCall(SNESSetOptionsPrefix(snes, "shoot_"));
  PetscCall(SNESSetFunction(snes, NULL, FormFunction, &search));
  PetscCall(SNESSetJacobian(snes, J, J, FormJacobian, &search));
  PetscCall(SNESSetConvergenceTest(snes, Converged, &search, NULL));
  PetscCall(SNESGetLineSearch(snes, &line_search));
  PetscCall(SNESLineSearchSetType(line_search, SNESLINESEARCHNONE));
  PetscCall(SNESLineSearchSetPreCheck(line_search, KeepInBracket, &search));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(SNESSetTolerances(snes, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, 100, PETSC_CURRENT));
  PetscCall(SNESSetFromOptions(snes));
  if (!EymIsMonitorRank()) PetscCall(SNESMonitorCancel(snes));
  if (isfinite(search.value)) PetscCall(SNESSolve(snes, NULL, X));
  PetscCall(SNESGetConvergedReason(snes, &reason));
  /* A sign change with no root between, such as a pole, also ends with an empty bracket. */
  *root = (EymRoot){reason > 0 && fabs(search.value) < 1e-6, search.parameter, search.value, search.slope, scale};
  PetscCall(SNESDestroy(&snes));
  PetscCall(MatDestroy(&J));
  PetscCall(VecDestroy(&X));
  PetscFunctionReturn(PETSC_SUCCESS);
}
