/* SLEPc's PEP finds the eigenvalues of a real pencil. */
#include "candidates.h"
#include "base/error.h"
#include "base/log.h"
#include <slepcpep.h>

/* A solution with many scales has a pencil larger than this, and its least damped modes are its lowest. SLEPc then only
   finds some near the slowest rate, and the growing modes of `even` and `odd` are further candidates. */
enum { LARGE = 170 };
enum { LOWEST = 40 }; /* how many it finds, beyond four for each mode that is wanted */

/* SLEPc's shifts, in the pencil's unit. No rate of growth is likely to meet one. */
static const double SHIFTS[] = {0.7071, 0.5772, 0.8660};

/* The linearised problem has infinite eigenvalues, which come out beyond this many units. */
static const double INFINITE = 1e8;

static bool IsLarge(const EymPencil *pencil)
{
  return pencil->size > LARGE;
}

static PetscErrorCode RealMatrix(const EymPencil *pencil, int power, Mat *matrix)
{
  double *entries;

  PetscFunctionBeginUser;
  PetscCall(MatCreateSeqDense(PETSC_COMM_SELF, pencil->size, pencil->size, NULL, matrix));
  PetscCall(MatDenseGetArray(*matrix, &entries));
  for (int i = 0; i < pencil->size; i++)
    for (int j = PetscMax(i - pencil->band, 0); j <= PetscMin(i + pencil->band, pencil->size - 1); j++)
      entries[(ptrdiff_t)j * pencil->size + i] = creal(*EymPencilEntry(pencil, power, i, j));
  PetscCall(MatDenseRestoreArray(*matrix, &entries));
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The PEP hands its own limits on to the linearised problem's solver, so those of the -eps_ options must go through it.
   The eigenvalues are only candidates, and need few digits. */
static PetscErrorCode SetLimits(PEP pep, PetscInt nev)
{
  PetscInt  ncv = 2 * nev, mpd = PETSC_DEFAULT, max_it = 30;
  PetscReal tol = 1e-8;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-eps_ncv", &ncv, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-eps_mpd", &mpd, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-eps_max_it", &max_it, NULL));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-eps_tol", &tol, NULL));
  ncv = PetscMax(ncv, nev + 1);
  if (mpd > 0) ncv = PetscMin(ncv, nev + mpd);
  PetscCall(PEPSetDimensions(pep, nev, ncv, mpd));
  PetscCall(PEPSetTolerances(pep, tol, max_it));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The linearised problem's solver reads the plain -eps_ options. */
static PetscErrorCode CreateEigensolver(const EymPencil *pencil, int wanted, double shift, PEP *pep)
{
  const int nev = IsLarge(pencil) ? PetscMin(LOWEST + 4 * wanted, pencil->size) : pencil->size;
  Mat       matrices[3];
  EPS       eps;
  ST        st;
  PetscBool has_type, is_linear;

  PetscFunctionBeginUser;
  for (int power = 0; power < 3; power++) PetscCall(RealMatrix(pencil, power, &matrices[power]));
  PetscCall(PEPCreate(PETSC_COMM_SELF, pep));
  PetscCall(PEPSetOperators(*pep, 3, matrices));
  for (int power = 0; power < 3; power++) PetscCall(MatDestroy(&matrices[power]));
  PetscCall(PEPSetProblemType(*pep, PEP_GENERAL));
  PetscCall(PEPSetType(*pep, PEPLINEAR));
  PetscCall(PEPLinearGetEPS(*pep, &eps));
  PetscCall(EPSSetOptionsPrefix(eps, NULL));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-eps_type", &has_type));
  PetscCall(PEPLinearSetExplicitMatrix(*pep, has_type)); /* only Krylov-Schur does without it */
  PetscCall(PEPSetTarget(*pep, shift * (IsLarge(pencil) ? pencil->slowest / pencil->unit : 1)));
  PetscCall(PEPSetWhichEigenpairs(*pep, PEP_TARGET_MAGNITUDE));
  PetscCall(SetLimits(*pep, nev));
  PetscCall(PEPGetST(*pep, &st));
  PetscCall(STSetType(st, STSINVERT));
  PetscCall(PEPSetFromOptions(*pep));
  if (!EymIsMonitorRank()) PetscCall(PEPMonitorCancel(*pep));
  PetscCall(PetscObjectTypeCompare((PetscObject)*pep, PEPLINEAR, &is_linear)); /* another type has freed the EPS */
  if (is_linear) PetscCall(PEPLinearGetEPS(*pep, &eps));
  if (is_linear && !EymIsMonitorRank()) PetscCall(EPSMonitorCancel(eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The artefacts form tight clusters, which LAPACK now and then cannot reorder. Another shift gives it other ones. */
static PetscErrorCode Solve(const EymPencil *pencil, int wanted, PEP *pep)
{
  EymError error = {.code = PETSC_ERR_LIB};

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(SHIFTS) && error.code == PETSC_ERR_LIB; k++) {
    if (k) PetscCall(PEPDestroy(pep));
    PetscCall(CreateEigensolver(pencil, wanted, SHIFTS[k], pep));
    EymCatch(&error, PEPSolve(*pep));
  }
  PetscCall(EymRethrow(PETSC_COMM_SELF, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With massive fields, a soliton's bound modes too. */
static PetscErrorCode AddGrowingModes(const EymPencilProblem *problem, EymRecord *candidates)
{
  EymSpectrum bound = {0};

  PetscFunctionBeginUser;
  PetscCall(EymPhysicalSpectrum(problem->tortoise->background, problem->waves.sector, NULL, &bound));
  for (PetscInt k = 0; k < bound.count && (bound.modes[k].re < 0 || problem->is_massive); k++)
    PetscCall(EymRecordAppend(candidates, 2,
                              (const double[]){sqrt(fmax(-bound.modes[k].re, 0)), -sqrt(fmax(bound.modes[k].re, 0))}));
  PetscCall(EymSpectrumDestroy(&bound));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An eigenvalue belongs to a continuum if omega^2 less the squared mass is within this angle of that. */
static const double BESIDE_CONTINUUM = 0.4;
/* One that should lie on an axis may be off it by this fraction of its size. */
static const double OFF_AXIS = 0.02;

/* Among massive waves, a massless field's continuum also hides all that lies beyond it. */
static bool MayBeMode(const EymPencil *pencil, double complex omega)
{
  const EymBackground *background = pencil->problem.tortoise->background;

  if (creal(omega) < -OFF_AXIS * cabs(omega) || cimag(omega) > OFF_AXIS * cabs(omega)) return false;
  for (int i = 0; pencil->problem.is_massive && i < background->solution.theory->field_count; i++) {
    const double mass = background->scales.tails[i].mass;
    const double angle =
        remainder(carg(omega * omega - mass * mass) + 2 * pencil->problem.collocation.angle, 2 * PETSC_PI);

    if (fabs(angle) < BESIDE_CONTINUUM || (mass == 0 && angle < 0)) return false;
  }
  return true;
}

static int BySize(const void *a, const void *b)
{
  const double *first = a, *second = b, difference = hypot(first[0], first[1]) - hypot(second[0], second[1]);

  return (difference > 0) - (difference < 0);
}

PetscErrorCode EymFindTurnedCandidates(const EymPencil *pencil, EymRecord *candidates)
{
  EymRecord all = {0};

  PetscFunctionBeginUser;
  if (pencil->is_sound) PetscCall(EymFindTurnedEigenvalues(pencil, &all));
  if (all.rows) qsort(all.values, all.rows, 2 * sizeof(double), BySize);
  if (pencil->problem.is_massive) PetscCall(AddGrowingModes(&pencil->problem, candidates));
  for (int k = 0; k < all.rows; k++)
    if (MayBeMode(pencil, I * EymRecordAt(&all, k)[0] - EymRecordAt(&all, k)[1]))
      PetscCall(EymRecordAppend(candidates, 2, EymRecordAt(&all, k)));
  PetscCall(EymRecordDestroy(&all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The purely damped candidates are many, so they go last and can be cut short. */
PetscErrorCode EymFindCandidates(const EymPencil *pencil, int wanted, EymRecord *candidates)
{
  PEP      pep;
  PetscInt count;

  PetscFunctionBeginUser;
  PetscCall(Solve(pencil, wanted, &pep));
  PetscCall(PEPGetConverged(pep, &count));
  if (EymIsTestField(pencil->problem.waves.sector)) PetscCall(EymGuessFromPotential(pencil, wanted, candidates));
  else if (IsLarge(pencil)) PetscCall(AddGrowingModes(&pencil->problem, candidates));
  for (int takes_damped = 0; takes_damped < 2; takes_damped++)
    for (PetscInt k = 0; k < count; k++) {
      double re, im;

      PetscCall(PEPGetEigenpair(pep, k, &re, &im, NULL, NULL));
      if (im <= 0 && hypot(re, im) > 0 && hypot(re, im) < INFINITE && (im == 0 && re < 0) == takes_damped)
        PetscCall(EymRecordAppend(candidates, 2, (const double[]){pencil->unit * re, pencil->unit * im}));
    }
  PetscCall(PEPDestroy(&pep));
  PetscFunctionReturn(PETSC_SUCCESS);
}
