/* The unstable modes in physical time. Their omega^2 spread over many decades, up to a continuum that begins at 0.
   So they are first counted, slice by slice, from the signs of Cholesky pivots, and then found by shift-and-invert.
   The problem's size does not depend on the grid, and every rank solves it. */
#include "base/error.h"
#include "elements.h"
#include <slepceps.h>
#include "base/log.h"

enum { MOST_MODES = 32, MOST_SLICES = 100 };
static const double SLICE_RATIO = 4;

/* The background's own error, as a share of omega^2. */
static const double BACKGROUND_ERROR = 1e-10;

/* Modes are counted below -SHALLOWEST / c^2. Closer to 0 the finite domain cannot tell one from the continuum's edge.
 */
static const double SHALLOWEST = 1e-3;

typedef struct {
  PetscInt  count;
  PetscBool complete;
  double    omega2[MOST_MODES], solver_error[MOST_MODES];
  Vec       vectors[MOST_MODES];
} Modes;

static PetscErrorCode UseCholesky(PC pc)
{
  PetscFunctionBeginUser;
  PetscCall(PCSetType(pc, PCCHOLESKY));
  PetscCall(PCFactorSetMatOrderingType(pc, MATORDERINGNATURAL));
  PetscCall(PCFactorSetZeroPivot(pc, 1e-300)); /* pivots fall with the elements' length */
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sylvester's law: K - shift M has as many negative pivots as there are eigenvalues below the shift. */
static PetscErrorCode CountBelow(const Elements *elements, double shift, PetscInt *count)
{
  Mat shifted, factors;
  PC  pc;

  PetscFunctionBeginUser;
  PetscCall(MatDuplicate(elements->K, MAT_COPY_VALUES, &shifted));
  PetscCall(MatAXPY(shifted, -shift, elements->M, SAME_NONZERO_PATTERN));
  PetscCall(MatSetOption(shifted, MAT_SYMMETRIC, PETSC_TRUE));
  PetscCall(PCCreate(PETSC_COMM_SELF, &pc));
  PetscCall(PCSetOperators(pc, shifted, shifted));
  PetscCall(UseCholesky(pc));
  PetscCall(PCSetUp(pc));
  PetscCall(PCFactorGetMatrix(pc, &factors));
  PetscCall(MatGetInertia(factors, count, NULL, NULL));
  PetscCall(PCDestroy(&pc));
  PetscCall(MatDestroy(&shifted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateEigensolver(const Elements *elements, EPS *eps)
{
  ST  st;
  KSP ksp;
  PC  pc;

  PetscFunctionBeginUser;
  PetscCall(EPSCreate(PETSC_COMM_SELF, eps));
  PetscCall(EPSSetOperators(*eps, elements->K, elements->M));
  PetscCall(EPSSetProblemType(*eps, EPS_GHEP));
  PetscCall(EPSSetWhichEigenpairs(*eps, EPS_TARGET_MAGNITUDE));
  PetscCall(EPSSetTolerances(*eps, 1e-12, 200));
  PetscCall(EPSGetST(*eps, &st));
  PetscCall(STSetType(st, STSINVERT));
  PetscCall(STSetMatStructure(st, SAME_NONZERO_PATTERN));
  PetscCall(STGetKSP(st, &ksp));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(UseCholesky(pc));
  EymCallOnOptions(PETSC_COMM_SELF, EPSSetFromOptions(*eps));
  if (!EymIsFirstProcess()) PetscCall(EPSMonitorCancel(*eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Edge(const Elements *elements)
{
  return -SHALLOWEST / pow(EymExactInvariants(elements->exact).length, 2);
}

static PetscErrorCode Keep(const Elements *elements, EPS eps, PetscInt k, Modes *modes)
{
  const PetscInt m = modes->count;
  const double  *coefficients;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(elements->K, &modes->vectors[m], NULL));
  PetscCall(EPSGetEigenvector(eps, k, modes->vectors[m], NULL));
  PetscCall(EPSGetErrorEstimate(eps, k, &modes->solver_error[m]));
  PetscCall(VecGetArrayRead(modes->vectors[m], &coefficients));
  modes->omega2[m] = EymElementsQuotient(elements, coefficients);
  PetscCall(VecRestoreArrayRead(modes->vectors[m], &coefficients));
  modes->count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The eigenvalues in a slice are the ones nearest to its middle. */
static PetscErrorCode SolveSlice(const Elements *elements, double low, double high, PetscInt count, Modes *modes)
{
  EPS      eps;
  PetscInt converged;

  PetscFunctionBeginUser;
  PetscCall(CreateEigensolver(elements, &eps));
  PetscCall(EPSSetTarget(eps, (low + high) / 2));
  PetscCall(EPSSetDimensions(eps, count, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(EPSSolve(eps));
  PetscCall(EPSGetConverged(eps, &converged));
  for (PetscInt k = 0; k < converged && modes->count < MOST_MODES; k++) {
    double omega2;
    PetscCall(EPSGetEigenvalue(eps, k, &omega2, NULL));
    if (omega2 >= low && omega2 < high) PetscCall(Keep(elements, eps, k, modes));
  }
  PetscCall(EPSDestroy(&eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindModes(const Elements *elements, Modes *modes)
{
  PetscInt total, below = 0;
  double   low = -64; /* far below every well of the potential */

  PetscFunctionBeginUser;
  *modes = (Modes){0};
  PetscCall(CountBelow(elements, Edge(elements), &total));
  for (int slice = 0; slice < MOST_SLICES && below < total; slice++) {
    const double   high = fmin(low / SLICE_RATIO, Edge(elements));
    const PetscInt before = below;
    PetscCall(CountBelow(elements, high, &below));
    if (below > before) PetscCall(SolveSlice(elements, low, high, below - before, modes));
    low = high;
  }
  modes->complete = modes->count == total;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(const Elements *elements, Vec vector, const EymProfile *profile, Vec parts[2])
{
  const double *coefficients;
  double       *out[2];

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(vector, &coefficients));
  for (int f = 0; f < elements->fields; f++) {
    PetscCall(EymProfileCreateVector(profile, &parts[f]));
    PetscCall(VecGetArrayWrite(parts[f], &out[f]));
  }
  for (ptrdiff_t i = 0; i < profile->n; i++) {
    double values[2];
    EymElementsEvaluate(elements, coefficients, profile->x[i], values);
    for (int f = 0; f < elements->fields; f++) out[f][i] = values[f];
  }
  for (int f = 0; f < elements->fields; f++) PetscCall(VecRestoreArrayWrite(parts[f], &out[f]));
  PetscCall(VecRestoreArrayRead(vector, &coefficients));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymPhysicalSpectrum(const EymExact *exact, EymSector sector, const EymProfile *profile,
                                   EymSpectrum *spectrum)
{
  Elements elements[2];
  Modes    coarse, fine;

  PetscFunctionBeginUser;
  for (int level = 0; level < 2; level++) PetscCall(EymElementsCreate(exact, sector, level, &elements[level]));
  PetscCall(FindModes(&elements[0], &coarse));
  PetscCall(FindModes(&elements[1], &fine));
  for (PetscInt k = 0; k < fine.count; k++) {
    EymMode mode = {.re = fine.omega2[k], .error = fabs(fine.omega2[k])};
    for (PetscInt j = 0; j < coarse.count; j++) mode.error = fmin(mode.error, fabs(coarse.omega2[j] - mode.re));
    mode.error += (BACKGROUND_ERROR + fine.solver_error[k]) * fabs(mode.re);
    PetscCall(Sample(&elements[1], fine.vectors[k], profile, mode.parts));
    PetscCall(EymSpectrumAdd(spectrum, sector, mode));
  }
  spectrum->verdict = fine.count ? EYM_UNSTABLE : EYM_STABLE;
  if (!coarse.complete || !fine.complete || coarse.count != fine.count) {
    spectrum->verdict = EYM_UNDECIDED;
    spectrum->doubt = fine.complete && coarse.complete ? "two meshes disagree on the number of modes"
                                                       : "the eigensolver did not find every mode";
  }
  for (PetscInt k = 0; k < MOST_MODES; k++) {
    PetscCall(VecDestroy(&coarse.vectors[k]));
    PetscCall(VecDestroy(&fine.vectors[k]));
  }
  for (int level = 0; level < 2; level++) PetscCall(EymElementsDestroy(&elements[level]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
