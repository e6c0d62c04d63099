/* The modes in physical time. The growing ones' omega^2 spread over many decades. So they are first counted, slice by
   slice, from the signs of pivots, and then found by shift-and-invert. From 0 on there is a continuum, unless
   rho is finite, as for a soliton with Lambda < 0, or all fields around one have a mass. The problem's size
   does not depend on the grid, and every rank solves it. */
#include "base/error.h"
#include "theory/scalar.h"
#include "shifted.h"
#include <slepceps.h>
#include "base/log.h"

enum { DEFAULT_MODES = 6 };                     /* that are listed of a soliton with Lambda */
enum { DEFAULT_BOUND_MODES = 3 };               /* and of one whose fields have masses */
enum { MOST_MODES = 2 * EYM_MOST_BOUND_MODES }; /* with room for a slice that holds more */
enum { MOST_SLICES = 100 };                     /* of omega^2 */
static const double SLICE_RATIO = 4;            /* between the ends of a slice of growing modes */

/* The first slice of stable modes ends here, in units of 1 / length^2, and each later one is twice as long. The
   vacuum's omega^2 are whole numbers in this unit, so with an irrational start no slice ends on one. */
static const double FIRST_STABLE_SLICE = PETSC_PI;

/* The background's own error, as a fraction of omega^2. */
static const double BACKGROUND_ERROR = 1e-10;
/* Near an extremal horizon a collocated one's is larger: so many times the relative error of its redshift. */
static const double REDSHIFT_ERRORS = 10;

static const double FIRST_REACH = 30; /* the first mesh holds the modes that decay within so many lengths */
static const double FURTHER = 100;    /* while modes are missing, each next one reaches so much further */
enum { MOST_MESHES = 7 };             /* that are tried */

/* In lengths of the solution. A mode that reaches further lies within rounding of the continuum. */
static const double FURTHEST_BOUND_MODE = 1e9;

typedef struct {
  PetscInt  count, seen; /* `seen` includes gauge modes */
  PetscBool complete;
  double    omega2[MOST_MODES], solver_error[MOST_MODES];
  Vec       vectors[MOST_MODES];
} Modes;

/* These settings serve a user who names one of PETSc's factorisations. */
static PetscErrorCode UseCholesky(PC pc)
{
  PetscFunctionBeginUser;
  PetscCall(PCSetType(pc, PCCHOLESKY));
  PetscCall(PCFactorSetMatOrderingType(pc, MATORDERINGNATURAL));
  PetscCall(PCFactorSetZeroPivot(pc, 1e-300)); /* pivots fall with the elements' length */
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateEigensolver(const Elements *elements, EPS *eps)
{
  BV        basis;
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
  PetscCall(EPSGetBV(*eps, &basis));
  PetscCall(BVSetType(basis, BVVECS)); /* for a few short vectors PETSc's own loops beat the reference BLAS */
  PetscCall(EPSGetST(*eps, &st));
  PetscCall(STSetType(st, STSINVERT));
  PetscCall(STSetMatStructure(st, SAME_NONZERO_PATTERN));
  PetscCall(STGetKSP(st, &ksp));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-st_pc_type", &inexact));
  PetscCall(KSPSetType(ksp, inexact ? KSPGMRES : KSPPREONLY));
  PetscCall(KSPSetTolerances(ksp, 1e-12, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(inexact ? UseCholesky(pc) : EymUseBandFactors(elements, pc));
  PetscCall(EPSSetFromOptions(*eps));
  if (!EymIsMonitorRank()) PetscCall(EPSMonitorCancel(*eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The scale of the lowest omega^2. */
static double Unit(const Elements *elements)
{
  return 1 / (elements->tortoise.length * elements->tortoise.length);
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

/* The eigenvalues in a slice are the ones nearest to its middle. One that is alone there, and that the coarser mesh has
   found, takes only a few steps from a target beside it. */
static PetscErrorCode SolveSlice(const Elements *elements, double low, double high, PetscInt count, const Modes *coarse,
                                 Modes *modes)
{
  enum { SHORT_BASIS = 6 };
  const double margin = (high - low) / 1000;
  double       target = (low + high) / 2;
  PetscInt     basis = PETSC_DEFAULT;
  EPS          eps;
  PetscInt     converged, nev, ncv, mpd;

  PetscFunctionBeginUser;
  PetscCall(CreateEigensolver(elements, &eps));
  for (PetscInt k = 0; coarse && count == 1 && k < coarse->count; k++)
    if (coarse->omega2[k] > low + 10 * margin && coarse->omega2[k] < high - 10 * margin) {
      target = coarse->omega2[k] + margin;
      basis = SHORT_BASIS;
    }
  PetscCall(EPSSetTarget(eps, target));
  PetscCall(EPSGetDimensions(eps, &nev, &ncv, &mpd));
  /* The user's -eps_ncv and -eps_mpd count. SLEPc wants nev < ncv <= nev + mpd, and the slice has `count` modes. */
  nev = ncv > 0 && mpd > 0 ? PetscMax(count, ncv - mpd) : count;
  if (ncv > 0) ncv = PetscMax(ncv, nev + 1);
  else ncv = mpd > 0 ? PETSC_DEFAULT : basis;
  PetscCall(EPSSetDimensions(eps, nev, ncv, mpd > 0 ? mpd : PETSC_DEFAULT));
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

/* The search for an omega^2 below all modes goes down from here. Every slice above that costs a count, even if empty.
 */
static double FirstGuess(const Elements *elements, const Modes *coarse)
{
  const double r_horizon = fmax(elements->tortoise.size, EymHorizonRadius(&elements->tortoise.background->solution));

  return coarse && coarse->count && coarse->omega2[0] < 0 ? coarse->omega2[0] / 2 : -1 / (r_horizon * r_horizon);
}

/* Finds all growing modes, and goes on until it has `wanted`. Slices shrink towards 0, and grow again beyond it. */
static PetscErrorCode FindModes(const Elements *elements, double reach, PetscInt wanted, const Modes *coarse,
                                Modes *modes)
{
  const double edge = -1 / (reach * reach);
  const double top = elements->tortoise.continuum;
  PetscInt     growing, below = 1, bound = wanted;
  double       low = fmin(FirstGuess(elements, coarse), edge);

  PetscFunctionBeginUser;
  *modes = (Modes){0};
  if (isfinite(top) && wanted) PetscCall(EymCountBelow(elements, top, &bound));
  wanted = PetscMin(wanted, bound);
  PetscCall(EymCountBelow(elements, edge, &growing));
  if (!growing) low = edge, below = 0;
  for (int slice = 0; slice < MOST_SLICES && below > 0; slice++) {
    low *= SLICE_RATIO;
    PetscCall(EymCountBelow(elements, low, &below));
  }
  for (int slice = 0; slice < MOST_SLICES && modes->count < MOST_MODES && (below < growing || modes->count < wanted);
       slice++) {
    double high = low < edge ? fmin(low / SLICE_RATIO, edge) : low > 0 ? 2 * low : FIRST_STABLE_SLICE * Unit(elements);
    const PetscInt before = below;

    if (low > 0) high = fmin(high, (low + top) / 2); /* bound modes crowd towards the continuum */
    else if (high > 0) high = fmin(high, top / 2);
    PetscCall(EymCountBelow(elements, high, &below));
    while (below - before > MOST_MODES && high - low > -edge) {
      high = (low + high) / 2;
      PetscCall(EymCountBelow(elements, high, &below));
    }
    if (below > before) PetscCall(SolveSlice(elements, low, high, below - before, coarse, modes));
    low = high;
  }
  modes->complete =
      modes->seen >= growing && (modes->seen == below || modes->count == MOST_MODES) && modes->count >= wanted;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(const Elements *elements, Vec vector, const EymProfile *profile, Vec *parts)
{
  const double *coefficients;
  double       *out[EYM_MOST_FIELDS];

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(vector, &coefficients));
  for (int f = 0; f < elements->fields; f++) {
    PetscCall(EymProfileCreateVector(profile, &parts[f]));
    PetscCall(VecGetArrayWrite(parts[f], &out[f]));
  }
  for (ptrdiff_t i = 0; i < profile->n; i++) {
    double values[EYM_MOST_FIELDS];
    EymElementsEvaluate(elements, coefficients, profile->x[i], values);
    for (int f = 0; f < elements->fields; f++) out[f][i] = values[f];
  }
  for (int f = 0; f < elements->fields; f++) PetscCall(VecRestoreArrayWrite(parts[f], &out[f]));
  PetscCall(VecRestoreArrayRead(vector, &coefficients));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How many of the lowest modes to list, if stable ones are discrete too. */
static PetscErrorCode CountWanted(const EymTortoise *tortoise, EymSector sector, PetscInt *wanted)
{
  PetscFunctionBeginUser;
  *wanted = tortoise->reflects ? DEFAULT_MODES : DEFAULT_BOUND_MODES;
  if (tortoise->continuum == 0 || (!tortoise->reflects && sector == EYM_ODD)) *wanted = 0;
  else PetscCall(PetscOptionsGetInt(NULL, NULL, "-eps_nev", wanted, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lists the modes of two meshes with this reach. Outside a discrete spectrum, an omega^2 that is not negative beyond
   its error belongs to the continuum or to a change of gauge, and only rounding has put it below the edge. */
static PetscErrorCode ListModes(const EymTortoise *tortoise, EymSector sector, double reach, PetscInt wanted,
                                const EymProfile *profile, EymSpectrum *spectrum, int *growing, bool *complete)
{
  Elements             elements[2];
  Modes                modes[2];
  const Modes         *coarse = &modes[0], *fine = &modes[1];
  const EymBackground *background = tortoise->background;
  EymInvariants        errors = {0};

  PetscFunctionBeginUser;
  if (!EymIsPure(&background->solution)) PetscCall(background->ops->errors(background, &errors));
  const double own_error =
      BACKGROUND_ERROR + REDSHIFT_ERRORS * errors.sigma_0.value / background->invariants.sigma_0.value;
  for (int level = 0; level < 2; level++) {
    PetscCall(EymElementsCreate(tortoise, sector, reach, level, &elements[level]));
    PetscCall(FindModes(&elements[level], reach, wanted, level ? coarse : NULL, &modes[level]));
  }
  *growing = 0;
  *complete = coarse->complete && fine->complete;
  for (PetscInt k = 0; k < fine->count; k++) {
    EymMode mode = {.re = fine->omega2[k], .error = fabs(fine->omega2[k])};

    for (PetscInt j = 0; j < coarse->count; j++) mode.error = fmin(mode.error, fabs(coarse->omega2[j] - mode.re));
    mode.error += (own_error + fine->solver_error[k]) * fmax(fabs(mode.re), wanted ? Unit(elements) : 0);
    const bool grows = mode.re < -2 * mode.error;
    *growing += grows;
    if (!grows && !(wanted && mode.re + 2 * mode.error < tortoise->continuum)) continue;
    if (profile) PetscCall(Sample(&elements[1], fine->vectors[k], profile, mode.parts));
    PetscCall(EymSpectrumAdd(spectrum, sector, mode));
  }
  PetscCall(EymSpectrumTruncate(spectrum, PetscMax(wanted, *growing)));
  for (int level = 0; level < 2; level++) {
    for (PetscInt k = 0; k < modes[level].count; k++) PetscCall(VecDestroy(&modes[level].vectors[k]));
    PetscCall(EymElementsDestroy(&elements[level]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Far out, gravity binds a field with the mass mu as a proton does an electron. So there are infinitely many bound
   modes, and the nth decays within n Bohr radii, which are 1 / (M mu^2). */
static double FirstReach(const EymTortoise *tortoise, PetscInt wanted)
{
  const double own = FIRST_REACH * tortoise->length;

  if (tortoise->reflects || !wanted) return own;
  const double bohr_radius = 1 / (tortoise->background->invariants.mass * tortoise->continuum);
  return PetscClipInterval(Sq((double)wanted) * bohr_radius, own, FURTHEST_BOUND_MODE * tortoise->length);
}

/* The count decides, unless the modes contradict it. */
static void Judge(EymModeCount count, int listed, EymSpectrum *spectrum)
{
  spectrum->verdict = EYM_UNDECIDED;
  if (listed > count.most) spectrum->why_undecided = "the eigensolver finds more growing modes than there can be";
  else if (count.fewest > 0) spectrum->verdict = EYM_UNSTABLE;
  else if (count.most > 0) spectrum->why_undecided = "the lowest omega^2 is within its error of 0";
  else spectrum->verdict = EYM_STABLE;
  if (count.fewest == count.most && listed <= count.most) spectrum->growing = EymKnown(count.most);
}

PetscErrorCode EymPhysicalSpectrum(const EymBackground *background, EymSector sector, const EymProfile *profile,
                                   EymSpectrum *spectrum)
{
  const EymTortoise tortoise = EymTortoiseOf(background);
  PetscInt          wanted = 0;
  EymModeCount      count = {0};
  int               listed = -1;
  bool              complete = true;

  PetscFunctionBeginUser;
  PetscCall(CountWanted(&tortoise, sector, &wanted));

  PetscCall(EymCountGrowingModes(background, sector, &count));
  for (int mesh = 0; mesh < (wanted && tortoise.reflects ? 1 : MOST_MESHES) && listed < count.fewest && complete;
       mesh++) {
    EymSpectrum found = {0};
    int         growing = 0;
    EymError    error;

    EymCatch(&error, ListModes(&tortoise, sector, FirstReach(&tortoise, wanted) * pow(FURTHER, mesh), wanted, profile,
                               &found, &growing, &complete));
    if (EymIsNumerical(&error)) complete = false;
    else PetscCall(EymRethrow(PETSC_COMM_SELF, &error));
    if (growing > listed) {
      PetscCall(EymSpectrumDestroy(spectrum));
      *spectrum = found;
      listed = growing;
    } else PetscCall(EymSpectrumDestroy(&found));
  }
  Judge(count, listed, spectrum);
  if (!tortoise.reflects && wanted)
    spectrum->caveat = "from the square of the lightest field's mass on there is a continuum; the bound modes that are "
                       "listed lie below it";
  if (spectrum->count < PetscMax(tortoise.reflects || !complete ? wanted : 0, count.fewest))
    spectrum->shortfall = complete
                              ? "a mode grows too slowly for its rate to be resolved, so it is counted but not listed"
                              : "the eigensolver did not find every mode, so the list is incomplete";
  else if (spectrum->count < wanted)
    spectrum->shortfall =
        "gravity binds infinitely many modes, but the others lie too near to the continuum to be told from it";
  if (tortoise.reflects && !wanted)
    spectrum->caveat = "outside a horizon the stable modes form a continuum, so only growing ones are listed";
  PetscFunctionReturn(PETSC_SUCCESS);
}
