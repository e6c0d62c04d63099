/* The quasinormal modes. SLEPc finds the eigenvalues of a real pencil. Most are artefacts: of the branch cut, or of
   waves too short for the mesh. So each is followed to three finer pencils, which differ in their points, their meshes,
   their slices and their complex rays. A mode is an eigenvalue that they all have, and their spread gives its error. */
#include "base/error.h"
#include "base/log.h"
#include "pencil.h"
#include <slepcpep.h>

enum { CHECKS = 3, MOST_MODES = 40, MOST_FOUND = 400 };

/* A solution with many scales has a large pencil, and its least damped modes are its lowest. SLEPc then only finds some
   eigenvalues near the slowest rate, and the growing modes of `even` and `odd` are further candidates. */
enum { LARGE = 170, LOWEST = 40 };

/* The apparent poles in the odd sector cost accuracy, which so many more points win back. */
enum { POLE_POINTS = 6 };

/* By default a sector lists its growing modes and so many more. */
enum { DEFAULT_DAMPED = 2 };

/* The first is SLEPc's, and coarse, since its work grows like the cube of the points. The others differ in all that an
   artefact can depend on: each has more points, an outer end that lies an eighth farther out, and another ray that is
   short of a right angle. With Lambda the last element is like any other, and the angles are 0. */
static const EymCollocation PENCILS[1 + CHECKS] = {{.points = 12, .last_points = 26, .scale = 1, .angle = 0},
                                                   {.points = 18, .last_points = 30, .scale = 1, .angle = 1.3},
                                                   {.points = 20, .last_points = 36, .scale = 1.12, .angle = 1.5},
                                                   {.points = 23, .last_points = 42, .scale = 1.25, .angle = 1.15}};

/* Those points resolve so many modes. Each further one needs a point more, or two with Lambda, up to a limit. */
enum { RESOLVED_MODES = 4, MOST_EXTRA_POINTS = 40 };

/* A sector that lists too few modes is refined up to so many times. */
enum { OWN_REFINEMENTS = 2 };

/* A refinement adds these points, and changes the scale and the angle by these shares. */
enum { REFINED_POINTS = 3 };
static const double REFINED_SCALE = 0.07, REFINED_ANGLE = 0.03;

/* The linearised problem has infinite eigenvalues, which come out beyond this many units. */
static const double INFINITE = 1e8;

/* An error is this many times the spread, and at least this share of |omega|, for the background's own error. */
static const double SAFETY = 5, BACKGROUND_ERROR = 1e-9;

/* As shares of |omega|: a mode with at most the first error is listed. With at most the second it is probably there, so
   the list must end above it. */
static const double LISTED = 1e-3, PROBABLE = 2e-2;

/* SLEPc's shifts, in the pencil's unit. No rate of growth is likely to meet one. */
static const double SHIFTS[] = {0.7071, 0.5772, 0.8660};

/* A candidate is left out if it is this many times as damped as the last mode that is needed. */
static const double OUT_OF_REACH = 2;

typedef struct {
  double re, im, error;
} Mode;

typedef struct {
  int  count;
  Mode modes[MOST_FOUND]; /* the least damped first */
} Found;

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
  if (!EymIsSpeaker()) PetscCall(PEPMonitorCancel(*pep));
  PetscCall(PetscObjectTypeCompare((PetscObject)*pep, PEPLINEAR, &is_linear)); /* another type has freed the EPS */
  if (is_linear) PetscCall(PEPLinearGetEPS(*pep, &eps));
  if (is_linear && !EymIsSpeaker()) PetscCall(EPSMonitorCancel(eps));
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

/* The least damped first, as far as the errors show it, and then the lowest. */
static bool Precedes(Mode a, Mode b, bool is_conservative)
{
  const double above = is_conservative ? a.im - b.im : (a.im - a.error) - (b.im - b.error);
  return above > 0 || (above == 0 && a.re < b.re);
}

/* Without a horizon or radiation omega^2 is real, so omega lies on an axis. The same holds for any mode that grows. */
static bool IsConservative(const EymBackground *background)
{
  return background->reflects && !background->has_horizon;
}

/* Follows a candidate through the pencils. False if they do not share it. */
static bool Confirm(const EymBackground *background, EymPencil *checks, const Found *found, double complex s,
                    Mode *mode)
{
  double complex values[CHECKS];
  double         spread = 0;

  for (int k = 0; k < CHECKS; k++) {
    spread = fmax(spread, EymPencilPolish(&checks[k], &s));
    values[k] = s;
    for (int j = 0; j < k; j++) spread = fmax(spread, cabs(s - values[j]));
    if (!(spread < PROBABLE * cabs(s))) return false;
    for (int j = 0; j < found->count; j++)
      if (hypot(fabs(cimag(s)) - found->modes[j].re, creal(s) - found->modes[j].im) <=
          found->modes[j].error + 1e-6 * cabs(s))
        return false;
  }
  *mode = (Mode){-cimag(values[1]), creal(values[1]), SAFETY * spread + BACKGROUND_ERROR * cabs(s)};

  /* In flat space a damped eigenvalue on the imaginary axis is the branch cut's, and one beyond it is on another sheet.
   */
  if (!background->reflects && mode->im < 0 && mode->re <= mode->error) return false;
  mode->re = fabs(mode->re) <= mode->error ? 0 : fabs(mode->re);
  if (mode->re > 0 && (mode->im > 0 || IsConservative(background))) {
    mode->error = fmax(mode->error, 2 * fabs(mode->im));
    mode->im = 0;
  }
  return !IsConservative(background) || mode->im >= 0;
}

static void Insert(Found *found, Mode mode, bool is_conservative)
{
  int place = found->count < MOST_FOUND ? found->count++ : MOST_FOUND - 1;

  for (; place > 0 && Precedes(mode, found->modes[place - 1], is_conservative); place--)
    found->modes[place] = found->modes[place - 1];
  found->modes[place] = mode;
}

/* The list ends above the first mode that is too uncertain. */
static int CountListable(const Found *found, int wanted)
{
  int count = 0;

  for (; count < PetscMin(wanted, found->count); count++) {
    const Mode mode = found->modes[count];
    if (mode.error > LISTED * hypot(mode.re, mode.im)) break;
  }
  return count;
}

static bool IsOutOfReach(const Found *found, int wanted, double complex s, bool is_conservative)
{
  if (found->count < wanted) return false;
  const Mode last = found->modes[wanted - 1];
  if (is_conservative) return fabs(cimag(s)) > OUT_OF_REACH * last.re + fabs(creal(s));
  return creal(s) < OUT_OF_REACH * fmin(last.im - last.error, 0);
}

static EymCollocation Collocation(const EymBackground *background, EymSector sector, int pencil, int refinement,
                                  int wanted)
{
  const int extra = PetscClipInterval((background->reflects ? 2 : 1) * (wanted - RESOLVED_MODES), 0, MOST_EXTRA_POINTS);
  const int more = extra + REFINED_POINTS * refinement;
  const bool     has_poles = sector == EYM_ODD && EymExactInvariants(background->exact).nodes;
  EymCollocation collocation = PENCILS[pencil];

  collocation.points += more + (pencil && has_poles ? POLE_POINTS : 0);
  collocation.last_points = background->reflects ? collocation.points : collocation.last_points + more;
  collocation.scale *= 1 + REFINED_SCALE * refinement;
  collocation.angle *= background->reflects ? 0 : 1 - REFINED_ANGLE * refinement;
  return collocation;
}

/* Of a conjugate pair one is enough. The purely damped candidates are many, so they go last and can be cut short. */
typedef enum { NO_CANDIDATE, RINGS_OR_GROWS, PURELY_DAMPED } Candidate;

static Candidate KindOf(double re, double im)
{
  const double size = hypot(re, im);

  if (im > 0 || !(size > 0 && size < INFINITE)) return NO_CANDIDATE;
  return im == 0 && re < 0 ? PURELY_DAMPED : RINGS_OR_GROWS;
}

static PetscErrorCode FindModes(const EymBackground *background, EymSector sector, int refinement, int wanted,
                                Found *found)
{
  EymPencil   pencils[1 + CHECKS];
  PEP         pep;
  PetscInt    count;
  Mode        mode;
  EymSpectrum bound = {0};

  PetscFunctionBeginUser;
  for (int k = 0; k <= CHECKS; k++)
    PetscCall(EymPencilCreate(background, sector, Collocation(background, sector, k, refinement, wanted), &pencils[k]));
  PetscCall(Solve(pencils, wanted, &pep));
  PetscCall(PEPGetConverged(pep, &count));
  found->count = 0;

  if (IsLarge(pencils)) PetscCall(EymPhysicalSpectrum(background->exact, sector, NULL, &bound));
  for (PetscInt k = 0; k < bound.count && bound.modes[k].re < 0; k++)
    if (Confirm(background, pencils + 1, found, sqrt(-bound.modes[k].re), &mode))
      Insert(found, mode, IsConservative(background));
  PetscCall(EymSpectrumDestroy(&bound));

  for (Candidate kind = RINGS_OR_GROWS; kind <= PURELY_DAMPED; kind++)
    for (PetscInt k = 0; k < count; k++) {
      double re, im;

      PetscCall(PEPGetEigenpair(pep, k, &re, &im, NULL, NULL));
      const double complex s = pencils->unit * (re + im * I);
      if (KindOf(re, im) != kind || IsOutOfReach(found, wanted, s, IsConservative(background))) continue;
      if (Confirm(background, pencils + 1, found, s, &mode)) Insert(found, mode, IsConservative(background));
    }
  PetscCall(PEPDestroy(&pep));
  for (int k = 0; k <= CHECKS; k++) PetscCall(EymPencilDestroy(&pencils[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSector(const EymExact *exact, EymSector sector, int refinement, EymSpectrum *spectrum)
{
  const EymBackground background = EymBackgroundOf(exact);
  EymModeCount        count = {0};
  Found               found, finer;
  int                 growing = 0;

  PetscFunctionBeginUser;
  PetscCall(EymCountGrowingModes(exact, sector, &count));
  PetscInt asked = count.fewest + DEFAULT_DAMPED;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-eps_nev", &asked, NULL));

  const int wanted = (int)PetscMin(asked, MOST_MODES);
  PetscCall(FindModes(&background, sector, refinement, wanted, &found));
  for (int more = 1; more <= PetscMin(OWN_REFINEMENTS, EYM_MOST_RINGDOWN_REFINEMENTS - refinement) &&
                     CountListable(&found, wanted) < wanted;
       more++) {
    PetscCall(FindModes(&background, sector, refinement + more, wanted, &finer));
    if (CountListable(&finer, wanted) > CountListable(&found, wanted)) found = finer;
  }

  const int listed = CountListable(&found, wanted);
  for (int k = 0; k < listed; k++) {
    const Mode mode = found.modes[k];

    growing += mode.im > 0;
    PetscCall(EymSpectrumAdd(spectrum, EYM_RINGDOWN,
                             (EymMode){mode.re, mode.im, mode.error, .region = EYM_SECTOR_NAMES[sector]}));
  }
  if (growing < PetscMin(count.fewest, listed) || growing > count.most)
    spectrum->shortfall = "the growing modes are not as many as their count, so a less damped mode may be missing "
                          "above those listed; -eym_spectrum even,odd lists them";
  else if (listed < asked && !spectrum->shortfall)
    spectrum->shortfall = "fewer modes could be resolved than were asked for, also on finer meshes";
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRingdown(const EymExact *exact, int refinement, EymSpectrum *spectrum)
{
  const EymSolution schwarzschild = {EYM_BLACK_HOLE, .horizon_radius = EymExactInvariants(exact).r_horizon.value};
  EymExact         *exterior = NULL;
  EymMessage        why;

  PetscFunctionBeginUser;
  if (EymExactSolution(exact).family == EYM_SHOCK) {
    PetscCall(EymExactCreate(schwarzschild, &exterior, &why));
    spectrum->caveat = "these are the modes of the exterior alone, which is Schwarzschild's; they say nothing of the "
                       "inside of the jump";
  }
  for (EymSector sector = EYM_EVEN; sector <= EYM_ODD; sector++)
    PetscCall(AddSector(exterior ? exterior : exact, sector, refinement, spectrum));
  spectrum->verdict = EYM_UNDECIDED; /* `even` and `odd` give the verdicts */
  PetscCall(EymExactDestroy(&exterior));
  PetscFunctionReturn(PETSC_SUCCESS);
}
