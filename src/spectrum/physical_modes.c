/* The modes in physical time. The growing ones' omega^2 spread over many decades. So they are first counted, slice by
   slice, from the signs of Cholesky pivots, and then found by shift-and-invert. From 0 on there is a continuum, unless
   rho is finite, as for a soliton with Lambda < 0. The problem's size does not depend on the grid, and every rank
   solves it. */
#include "base/error.h"
#include "elements.h"
#include <slepceps.h>
#include "base/log.h"

enum { DEFAULT_MODES = 6, MOST_MODES = 64, MOST_SLICES = 100 };
static const double SLICE_RATIO = 4;

/* Where that ends, in the unit below. No multiple by a power of 2 meets one of the vacuum's whole numbers. */
static const double FIRST_STABLE_SLICE = PETSC_PI;

/* The background's own error, as a share of omega^2. */
static const double BACKGROUND_ERROR = 1e-10;

/* Modes are counted below -SHALLOWEST / length^2. Closer to 0 the finite domain cannot tell one from the continuum's
 * edge.
 */
static const double SHALLOWEST = 1e-3;

typedef struct {
  PetscInt  count, growing, seen; /* the last with gauge modes */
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
  ST        st;
  KSP       ksp;
  PC        pc;
  PetscBool inexact;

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
  PetscCall(PetscOptionsHasName(NULL, NULL, "-st_pc_type", &inexact));
  PetscCall(KSPSetType(ksp, inexact ? KSPGMRES : KSPPREONLY));
  PetscCall(KSPSetTolerances(ksp, 1e-12, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(UseCholesky(pc));
  EymCallOnOptions(PETSC_COMM_SELF, EPSSetFromOptions(*eps));
  if (!EymIsFirstProcess()) PetscCall(EPSMonitorCancel(*eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The scale of the lowest omega^2. */
static double Unit(const Elements *elements)
{
  return 1 / (elements->length * elements->length);
}

static PetscErrorCode Keep(const Elements *elements, EPS eps, PetscInt k, Modes *modes)
{
  const PetscInt m = modes->count;
  const double  *coefficients;
  bool           is_gauge;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(elements->K, &modes->vectors[m], NULL));
  PetscCall(EPSGetEigenvector(eps, k, modes->vectors[m], NULL));
  PetscCall(EPSGetErrorEstimate(eps, k, &modes->solver_error[m]));
  PetscCall(VecGetArrayRead(modes->vectors[m], &coefficients));
  modes->omega2[m] = EymElementsQuotient(elements, coefficients, &is_gauge);
  PetscCall(VecRestoreArrayRead(modes->vectors[m], &coefficients));
  modes->seen++;
  if (is_gauge) PetscCall(VecDestroy(&modes->vectors[m]));
  else modes->count++;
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

/* Finds all growing modes, and goes on until it has `wanted`. Slices shrink towards 0, and grow again beyond it. */
static PetscErrorCode FindModes(const Elements *elements, PetscInt wanted, Modes *modes)
{
  const double edge = -SHALLOWEST * Unit(elements);
  PetscInt     growing, below = 1;
  double       low = -16;

  PetscFunctionBeginUser;
  *modes = (Modes){0};
  PetscCall(CountBelow(elements, edge, &growing));
  if (!growing) low = edge, below = 0;
  for (int slice = 0; slice < MOST_SLICES && below > 0; slice++)
    PetscCall(CountBelow(elements, low *= SLICE_RATIO, &below));
  for (int slice = 0; slice < MOST_SLICES && modes->count < MOST_MODES && (below < growing || modes->count < wanted);
       slice++) {
    double high = low < edge ? fmin(low / SLICE_RATIO, edge) : low > 0 ? 2 * low : FIRST_STABLE_SLICE * Unit(elements);
    const PetscInt before = below;

    PetscCall(CountBelow(elements, high, &below));
    while (below - before > MOST_MODES && high - low > -edge)
      PetscCall(CountBelow(elements, high = (low + high) / 2, &below));
    if (below > before) PetscCall(SolveSlice(elements, low, high, below - before, modes));
    low = high;
  }
  modes->complete =
      modes->seen >= growing && (modes->seen == below || modes->count == MOST_MODES) && modes->count >= wanted;
  modes->growing = growing;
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

static void Judge(const Modes *coarse, const Modes *fine, EymSpectrum *spectrum)
{
  const EymMode *lowest = spectrum->modes;

  spectrum->verdict = EYM_UNDECIDED;
  if (!coarse->complete || !fine->complete) spectrum->doubt = "the eigensolver did not find every mode";
  else if (coarse->growing != fine->growing) spectrum->doubt = "two meshes disagree on the number of modes";
  else if (!fine->growing && lowest && fabs(lowest->re) <= lowest->error)
    spectrum->doubt = "the lowest omega^2 is within its error of 0";
  else spectrum->verdict = lowest && lowest->re < 0 ? EYM_UNSTABLE : EYM_STABLE;
}

PetscErrorCode EymPhysicalSpectrum(const EymExact *exact, EymSector sector, const EymProfile *profile,
                                   EymSpectrum *spectrum)
{
  Elements          elements[2];
  Modes             coarse, fine;
  const EymSolution solution = EymExactSolution(exact);
  PetscInt          wanted = solution.lambda < 0 && solution.family == EYM_SOLITON ? DEFAULT_MODES : 0;

  PetscFunctionBeginUser;
  if (wanted) PetscCall(PetscOptionsGetInt(NULL, NULL, "-eps_nev", &wanted, NULL));
  wanted = PetscMin(wanted, MOST_MODES / 2);
  for (int level = 0; level < 2; level++) PetscCall(EymElementsCreate(exact, sector, level, &elements[level]));
  PetscCall(FindModes(&elements[0], wanted, &coarse));
  PetscCall(FindModes(&elements[1], wanted, &fine));
  for (PetscInt k = 0; k < fine.count; k++) {
    EymMode mode = {.re = fine.omega2[k], .error = fabs(fine.omega2[k])};
    for (PetscInt j = 0; j < coarse.count; j++) mode.error = fmin(mode.error, fabs(coarse.omega2[j] - mode.re));
    mode.error += (BACKGROUND_ERROR + fine.solver_error[k]) * fmax(fabs(mode.re), wanted ? Unit(elements) : 0);
    PetscCall(Sample(&elements[1], fine.vectors[k], profile, mode.parts));
    PetscCall(EymSpectrumAdd(spectrum, sector, mode));
  }
  PetscCall(EymSpectrumTruncate(spectrum, PetscMax(wanted, fine.growing)));
  Judge(&coarse, &fine, spectrum);
  if (solution.lambda < 0 && !wanted)
    spectrum->caveat = "outside a horizon the stable modes form a continuum, so only growing ones are listed";

  for (PetscInt k = 0; k < MOST_MODES; k++) {
    PetscCall(VecDestroy(&coarse.vectors[k]));
    PetscCall(VecDestroy(&fine.vectors[k]));
  }
  for (int level = 0; level < 2; level++) PetscCall(EymElementsDestroy(&elements[level]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
