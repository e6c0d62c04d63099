/* The flow's eigenvalues by shift-and-invert, and a guard against a growing mode that lies far from the shift. */
#include "base/error.h"
#include "spectrum/spectrum.h"
#include <slepceps.h>
#include "base/log.h"

enum { DEFAULT_MODES = 6 };                  /* without -eps_nev */
enum { SEARCHES = 4 };                       /* for a mode to the right of those found, at most */
enum { SOLVES_A_SCALE = 8 };                 /* that filter a random vector with one shift */
static const double SCALE_RATIO = 6;         /* from one shift to the next */
static const double MISS_PROBABILITY = 1e-6; /* a vector that has shrunk so far holds a mode with no more than it */

/* A constraint has an infinite eigenvalue, which a dense solver returns as one this far beyond the stiffest. */
static const double INFINITE = 100;

typedef struct {
  const EymLinearFlow *flow;
  Mat                  J, B;           /* B may be NULL */
  ST                   transformation; /* of the eigensolver that is running */
} Linearization;

static PetscErrorCode Multiply(Mat J, Vec v, Vec Jv)
{
  Linearization *linear;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(J, &linear));
  PetscCall(linear->flow->multiply(linear->flow->context, v, Jv));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Weigh(Mat B, Vec v, Vec Bv)
{
  Linearization *linear;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(B, &linear));
  PetscCall(linear->flow->weigh(linear->flow->context, v, Bv));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* x = (shift B - J)^{-1} B v */
static PetscErrorCode Resolve(const Linearization *linear, double shift, Vec v, Vec work, Vec x, PetscBool *solved)
{
  PetscFunctionBeginUser;
  if (linear->B) PetscCall(MatMult(linear->B, v, work));
  PetscCall(linear->flow->resolve(linear->flow->context, shift, linear->B ? work : v, x, solved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode InvertShifted(PC pc, Vec b, Vec x)
{
  Linearization *linear;
  double         shift;
  PetscBool      solved;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &linear));
  PetscCall(STGetShift(linear->transformation, &shift));
  PetscCall(linear->flow->resolve(linear->flow->context, shift, b, x, &solved));
  PetscCheck(solved, PetscObjectComm((PetscObject)pc), PETSC_ERR_NOT_CONVERGED,
             "the linear solver chosen by -st_ksp_type and -st_pc_type failed");
  PetscCall(VecScale(x, -1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateEigensolver(Linearization *linear, const char *prefix, double target, EPS *eps)
{
  KSP ksp;
  PC  pc;

  PetscFunctionBeginUser;
  PetscCall(EPSCreate(linear->flow->comm, eps));
  if (prefix) PetscCall(EPSSetOptionsPrefix(*eps, prefix));
  PetscCall(EPSSetOperators(*eps, linear->J, linear->B));
  PetscCall(EPSSetProblemType(*eps, linear->B ? EPS_GNHEP : EPS_NHEP));
  PetscCall(EPSSetTarget(*eps, target));
  PetscCall(EPSSetTolerances(*eps, 1e-12, 200));
  PetscCall(EPSGetST(*eps, &linear->transformation));
  PetscCall(STSetType(linear->transformation, STSINVERT));
  PetscCall(STSetMatMode(linear->transformation, ST_MATMODE_SHELL));
  PetscCall(STGetKSP(linear->transformation, &ksp));
  PetscCall(KSPAppendOptionsPrefix(ksp, "schur_"));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, "exact inverse through the band system"));
  PetscCall(PCShellSetContext(pc, linear));
  PetscCall(PCShellSetApply(pc, InvertShifted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the converged modes right of `line`, and keeps the `keep` rightmost. */
static PetscErrorCode Collect(Linearization *linear, EPS eps, double line, PetscInt keep, EymSpectrum *spectrum)
{
  PetscInt converged;

  PetscFunctionBeginUser;
  PetscCall(EPSGetConverged(eps, &converged));
  for (PetscInt k = 0; k < converged; k++) {
    EymMode mode = {.region = linear->flow->region};
    PetscCall(EPSGetEigenvalue(eps, k, &mode.re, &mode.im));
    if (mode.re <= line || hypot(mode.re, mode.im) > INFINITE * linear->flow->stiffest) continue;
    PetscCall(EPSComputeError(eps, k, EPS_ERROR_ABSOLUTE, &mode.error));
    if (!(mode.error < 0.1 * fmax(hypot(mode.re, mode.im), 1)))
      continue; /* converged only in the transformed problem */
    PetscCall(MatCreateVecs(linear->J, &mode.parts[0], &mode.parts[1]));
    PetscCall(EPSGetEigenvector(eps, k, mode.parts[0], mode.parts[1]));
    for (int part = 0; linear->flow->show && part < 2; part++) {
      Vec unknowns = mode.parts[part];
      PetscCall(linear->flow->show(linear->flow->context, unknowns, &mode.parts[part]));
      PetscCall(VecDestroy(&unknowns));
    }
    PetscCall(EymSpectrumAdd(spectrum, EYM_FLOW, mode));
    PetscCall(EymSpectrumTruncate(spectrum, keep));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscBool clear;  /* no eigenvalue lies right of the line */
  PetscBool sound;  /* the solves succeeded */
  double    target; /* if it is not clear, the shift at which the vector grew most */
} Finding;

static const double FEWEST_PASSES = 12; /* over all scales; two are usual, but a weakly damped wave needs many */
static const double FILTER_WORK = 5e5;  /* passes times unknowns, up to which a small grid gets more */

enum { TRANSIENT_PASSES = 3 };      /* a J that is far from normal lets the vector swell for so many */
static const double SWOLLEN = 1e30; /* by this factor at most */
static const double GROWN = 10;     /* afterwards, a vector that is so much longer holds a mode that grows */

static bool IsOpen(double norm, double first_norm, int pass)
{
  const double longest = pass < TRANSIENT_PASSES ? SWOLLEN : GROWN;
  return norm > MISS_PROBABILITY && norm < longest * first_norm;
}

/* The Cayley factor (c + s - J)^{-1} (J - c + s) with s > 0 shrinks every mode left of the line Re = c and no mode
   right of it. A sequence of s over all scales shrinks all the former quickly. If that takes a vector of random entries
   of size 1 down to the norm p, a mode right of the line had a coefficient below p in it, which has probability about
   p. This holds however far from normal J is. Otherwise v is left with the modes that did not shrink. */
static PetscErrorCode Filter(Linearization *linear, double line, double first_scale, Vec v, Finding *finding)
{
  PetscRandom random;
  Vec         resolved, work;
  PetscInt    size;
  PetscBool   solved = PETSC_TRUE;
  double      norm, start, best_growth = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscRandomCreate(linear->flow->comm, &random));
  PetscCall(PetscRandomSetInterval(random, -1, 1));
  PetscCall(VecSetRandom(v, random));
  PetscCall(PetscRandomDestroy(&random));
  PetscCall(VecDuplicate(v, &resolved));
  PetscCall(VecDuplicate(v, &work));
  PetscCall(VecGetSize(v, &size));
  PetscCall(VecNorm(v, NORM_2, &start));
  norm = start;
  finding->target = line + first_scale;

  const int scales = 2 + (int)fmax(log(linear->flow->stiffest / first_scale) / log(SCALE_RATIO), 0);

  const int passes = (int)fmax(FEWEST_PASSES, FILTER_WORK / (double)size);
  for (int step = 0; step < passes * scales && solved && IsOpen(norm, start, step / scales); step++) {
    const double s = first_scale * pow(SCALE_RATIO, step % scales), before = norm;
    for (int k = 0; k < SOLVES_A_SCALE && solved; k++) {
      PetscCall(Resolve(linear, line + s, v, work, resolved, &solved));
      PetscCall(VecAXPBY(v, 2 * s, -1, resolved));
    }
    /* What breaks the constraints belongs to infinite eigenvalues, which no Cayley factor shrinks. This removes it, and
       leaves the finite modes much as they are. */
    if (linear->B && solved && step % scales == scales - 1) {
      PetscCall(Resolve(linear, line + s, v, work, resolved, &solved));
      PetscCall(VecAXPBY(v, s, 0, resolved));
    }
    PetscCall(VecNorm(v, NORM_2, &norm));
    if (norm / before > best_growth) {
      best_growth = norm / before;
      finding->target = line + s;
    }
  }
  finding->clear = solved && norm <= MISS_PROBABILITY;
  finding->sound = solved && isfinite(norm);
  PetscCall(VecDestroy(&resolved));
  PetscCall(VecDestroy(&work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RightmostFirst(PetscScalar a_re, PetscScalar a_im, PetscScalar b_re, PetscScalar b_im,
                                     PetscInt *order, void *context)
{
  PetscFunctionBeginUser;
  *order = (a_re < b_re) - (a_re > b_re);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Looks a little to the right of the known modes until nothing is left there, or nothing more can be found.
   The verdict needs only the half-plane right of 0, which is easier to clear, so that has the last word. */
static PetscErrorCode Guard(Linearization *linear, PetscInt keep, EymSpectrum *spectrum, PetscBool *clear)
{
  Finding finding = {0};
  Vec     survivor;
  EPS     eps;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(linear->J, &survivor, NULL));
  for (int search = 0; search < SEARCHES; search++) {
    const double rightmost = spectrum->modes[0].re, gap = fmax(fabs(rightmost) / 4, 1e-6);
    PetscCall(Filter(linear, rightmost + gap, fmin(gap, 1), survivor, &finding));
    if (finding.clear || !finding.sound) break;
    PetscCall(CreateEigensolver(linear, "guard_", finding.target, &eps));
    PetscCall(EPSSetEigenvalueComparison(eps, RightmostFirst, NULL));
    PetscCall(EPSSetInitialSpace(eps, 1, &survivor));
    PetscCall(EPSSolve(eps));
    PetscCall(Collect(linear, eps, rightmost + gap / 100, keep, spectrum));
    PetscCall(EPSDestroy(&eps));
    if (spectrum->modes[0].re == rightmost) break;
  }
  if (!finding.clear && spectrum->modes[0].re < 0) PetscCall(Filter(linear, 0, 1, survivor, &finding));
  *clear = finding.clear;
  PetscCall(VecDestroy(&survivor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Judge(EymSpectrum *spectrum, PetscBool clear)
{
  spectrum->verdict = EYM_UNDECIDED;
  if (!spectrum->count) spectrum->why_undecided = "the eigensolver did not converge";
  else if (!(fabs(spectrum->modes[0].re) > 10 * spectrum->modes[0].error + 1e-9))
    spectrum->why_undecided = "the rightmost eigenvalue is too close to 0 for its residual";
  else if (spectrum->modes[0].re > 0) spectrum->verdict = EYM_UNSTABLE;
  else if (!clear) spectrum->why_undecided = "a growing mode far from the eigenvalues found could not be ruled out";
  else spectrum->verdict = EYM_STABLE;
}

PetscErrorCode EymFlowSpectrum(const EymLinearFlow *flow, EymSpectrum *spectrum)
{
  Linearization linear = {.flow = flow};
  EPS           eps;
  PetscInt      wanted;
  PetscBool     clear = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(MatCreateShell(flow->comm, flow->n, flow->n, PETSC_DETERMINE, PETSC_DETERMINE, &linear, &linear.J));
  PetscCall(MatShellSetOperation(linear.J, MATOP_MULT, EYM_MAT_OPERATION(Multiply)));
  if (flow->weigh) {
    PetscCall(MatCreateShell(flow->comm, flow->n, flow->n, PETSC_DETERMINE, PETSC_DETERMINE, &linear, &linear.B));
    PetscCall(MatShellSetOperation(linear.B, MATOP_MULT, EYM_MAT_OPERATION(Weigh)));
  }

  PetscCall(CreateEigensolver(&linear, NULL, 0, &eps));
  PetscCall(EPSSetWhichEigenpairs(eps, EPS_TARGET_MAGNITUDE));
  PetscCall(EPSSetDimensions(eps, DEFAULT_MODES, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(EPSSetFromOptions(eps));
  if (flow->comm == PETSC_COMM_SELF && !EymIsMonitorRank()) PetscCall(EPSMonitorCancel(eps));
  PetscCall(flow->set_up_only ? EPSSetUp(eps) : EPSSolve(eps));
  PetscCall(EPSGetDimensions(eps, &wanted, NULL, NULL));
  if (!flow->set_up_only) PetscCall(Collect(&linear, eps, -INFINITY, wanted, spectrum));
  PetscCall(EPSDestroy(&eps));

  if (spectrum->count) PetscCall(Guard(&linear, wanted, spectrum, &clear));
  Judge(spectrum, clear);
  PetscCall(MatDestroy(&linear.J));
  PetscCall(MatDestroy(&linear.B));
  PetscFunctionReturn(PETSC_SUCCESS);
}
