/* The quasinormal modes. SLEPc finds the eigenvalues of a real pencil. Most are artefacts: of the branch cut, or of
   waves too short for the mesh. So each is followed to three finer pencils, which differ in their points, their meshes,
   their slices and their complex rays. A mode is an eigenvalue that they all have, and their spread gives its error. */
#include "theory/equations.h"
#include "candidates.h"

enum { CHECKS = 3 };       /* pencils through which a candidate is followed */
enum { MOST_FOUND = 400 }; /* modes that are kept */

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

/* A theory's rays are less steep, since its own massive tails must still decay along them. A mode beside a turned
   continuum only shows on another ray, so each of eym's own refinements has another of these fractions of the angles.
 */
static const double THEORY_ANGLES[] = {0.8, 0.4, 0.92};
/* A coarse pencil with a ray. With massive waves it replaces the first, and else in flat space it adds candidates. */
static const EymCollocation FIRST_TURNED = {.points = 11, .last_points = 14, .scale = 1, .angle = 1.3};

/* An endless row of modes lies just below each mass. Of those within this fraction of it, only the lowest is listed. */
static const double ROW = 0.1;
static const double TOLD_FROM_MASS =
    0.01; /* and only if its error is below this fraction of its distance from the mass */

enum { RESOLVED_MODES = 4 };     /* by those points. Each further one needs a point more, or two with Lambda */
enum { MOST_EXTRA_POINTS = 40 }; /* for further modes */

/* A sector that lists too few modes is refined up to so many times. */
enum { OWN_REFINEMENTS = 2 };

enum { REFINED_POINTS = 3 };              /* that a refinement adds */
static const double REFINED_SCALE = 0.07; /* the fraction by which it changes the scale */
static const double REFINED_ANGLE = 0.03; /* and the angle */

static const double SAFETY = 5;              /* an error is this many times the spread */
static const double BACKGROUND_ERROR = 1e-9; /* and at least this fraction of |omega| */

static const double LISTED = 1e-3;   /* a mode is listed if its error is at most this fraction of |omega| */
static const double PROBABLE = 2e-2; /* with this error it is probably there, so the list must end above it */

static const double OUT_OF_REACH = 2;       /* a candidate so much more damped than the last mode needed is left out */
static const double CANDIDATE_ERROR = 1e-2; /* beyond this fraction of its size, by which it may be off */

/* A test field's waves shorten as l grows. Each l from the second on gets this fraction of a point in each element. */
static const double POINTS_A_MULTIPOLE = 0.7;

/* A test field is refined until its least damped mode has this error, and a theory until all have it, as a fraction of
 * |omega| if that is less than 1.
 */
static const double LEADING_ERROR = 1e-6;

/* The eigenfunctions are taken on the real axis, where the last element needs more points than on a ray. */
static const EymCollocation SHOWN = {.points = 20, .last_points = 48, .scale = 1, .angle = 0};
/* Massive waves need a ray, which then begins farther out. */
static const EymCollocation SHOWN_TURNED = {.points = 20, .last_points = 30, .scale = 3, .angle = 1.3};

typedef struct {
  double re, im, error;
} Mode;

typedef struct {
  int  count;
  Mode modes[MOST_FOUND]; /* the least damped first */
  bool by_size; /* or the growing ones and then the smallest |omega|, since massive waves that hardly decay would crowd
                   out all others */
} Found;

/* The user's refinements, and eym's own. */
typedef struct {
  int refinement, own;
} Attempt;

/* Without a horizon or radiation omega^2 is real, so omega lies on an axis. The same holds for any mode that grows. */
static bool IsConservative(const EymTortoise *tortoise)
{
  return tortoise->reflects && !tortoise->has_horizon;
}

static double complex OmegaOf(Mode mode)
{
  return mode.re + I * mode.im;
}

/* The mass whose row omega is in, or 0. */
static double RowOf(const EymTortoise *tortoise, EymPerturbation waves, double complex omega)
{
  for (int i = 0; i < EYM_MOST_FIELDS && !EymIsTestField(waves.sector); i++) {
    const double mass = tortoise->background->scales.tails[i].mass;

    if (creal(omega) < mass && cabs(omega - mass) < ROW * mass) return mass;
  }
  return 0;
}

/* Near a fold a theory's mode is far slower than its solution, whose error it keeps. A soliton's keeps that in omega^2.
 */
static double ScaleOfError(const EymPencil *pencil, double size)
{
  const EymTortoise *tortoise = pencil->problem.tortoise;

  if (EymIsPure(&tortoise->background->solution)) return size;
  return fmax(size, tortoise->has_horizon ? pencil->slowest : Sq(pencil->slowest) / size);
}

/* Follows a candidate through the pencils. False if they do not share it. */
static bool Confirm(const EymTortoise *tortoise, EymPencil *checks, const Found *found, double complex s, Mode *mode)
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
  *mode =
      (Mode){-cimag(values[1]), creal(values[1]), SAFETY * spread + BACKGROUND_ERROR * ScaleOfError(checks, cabs(s))};

  /* In flat space a damped eigenvalue on the imaginary axis is the branch cut's, and one beyond it is on another sheet.
   * If all fields have masses, a black hole has no cut there.
   */
  const bool has_no_cut =
      checks->problem.is_massive && tortoise->has_horizon && tortoise->background->scales.tails[0].mass > 0;
  if (!tortoise->reflects && mode->im < 0 && mode->re <= (has_no_cut ? -mode->error : mode->error)) return false;
  mode->re = fabs(mode->re) <= mode->error ? 0 : fabs(mode->re);

  const bool is_trapped = -mode->im < mode->error && mode->error < LEADING_ERROR * mode->re;
  if (mode->re > 0 && (mode->im > 0 || is_trapped || IsConservative(tortoise))) {
    mode->error = fmax(mode->error, 2 * fabs(mode->im));
    mode->im = 0;
  }
  return !IsConservative(tortoise) || mode->im >= 0;
}

static double Rank(Mode mode)
{
  return mode.im > 0 ? -mode.im : cabs(OmegaOf(mode));
}

/* The place of the mode that comes next, of those from `first` on. The damping of a trapped wave can be far below the
   errors, so of all modes that may be the least damped this takes the one with the lowest frequency. */
static int NextInOrder(const Found *found, int first)
{
  const Mode *modes = found->modes;
  int         next = first;

  for (int k = first; k < found->count && found->by_size; k++)
    if (Rank(modes[k]) < Rank(modes[next])) next = k;
  if (found->by_size) return next;
  for (int k = first; k < found->count; k++)
    if (modes[k].im - modes[k].error > modes[next].im - modes[next].error) next = k;
  const double least_im = modes[next].im - modes[next].error;
  for (int k = first; k < found->count; k++)
    if (modes[k].im + modes[k].error >= least_im && modes[k].re < modes[next].re) next = k;
  return next;
}

/* Only the wanted modes are put in order. */
static void Insert(Found *found, Mode mode, int wanted)
{
  found->modes[found->count < MOST_FOUND ? found->count++ : MOST_FOUND - 1] = mode;
  for (int k = 0; k < PetscMin(wanted, found->count); k++) {
    const int next = NextInOrder(found, k);

    mode = found->modes[next];
    found->modes[next] = found->modes[k];
    found->modes[k] = mode;
  }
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

static const double HARDLY_DAMPED = 0.05; /* a wave that decays more slowly than this over l is trapped */
/* Such waves lie at most 2 / l apart, and begin near the multipole plus 3. So a wider step means one is missing. */
static const double WIDEST_STEP = 3.2;

static bool HasGap(const EymTortoise *tortoise, EymPerturbation waves, const Found *found, int listed)
{
  const double l = EymCurvatureRadius(tortoise->background->solution.lambda);
  double       highest = (waves.multipole + 3) / l;

  for (const Mode *mode = found->modes; tortoise->reflects && mode < found->modes + listed; mode++) {
    if (-mode->im * l < HARDLY_DAMPED && (mode->re - highest) * l > WIDEST_STEP) return true;
    highest = fmax(highest, mode->re);
  }
  return false;
}

static bool IsOutOfReach(const Found *found, int wanted, double complex s, bool is_conservative)
{
  if (found->count < wanted) return false;
  const Mode last = found->modes[wanted - 1];
  if (found->by_size) return cabs(s) > (1 + ROW) * Rank(last) && (creal(s) <= 0 || cimag(s) != 0);
  if (is_conservative) return fabs(cimag(s)) > OUT_OF_REACH * last.re + fabs(creal(s));
  return creal(s) < OUT_OF_REACH * fmin(last.im - last.error, 0) - CANDIDATE_ERROR * fabs(cimag(s));
}

static EymCollocation Collocation(const EymTortoise *tortoise, EymPerturbation waves, EymCollocation collocation,
                                  Attempt attempt, int wanted)
{
  const int          refinement = attempt.refinement + attempt.own;
  const int          for_modes = (tortoise->reflects ? 2 : 1) * PetscMax(wanted - RESOLVED_MODES, 0);
  const int          for_multipole = (int)(POINTS_A_MULTIPOLE * PetscMax(waves.multipole - 1, 0));
  const int          more = PetscMin(for_modes + for_multipole, MOST_EXTRA_POINTS) + REFINED_POINTS * refinement;
  const bool         is_check = collocation.points > PENCILS->points;
  const EymSolution *solution = &tortoise->background->solution;
  const bool         has_poles = waves.sector == EYM_ODD && tortoise->background->invariants.nodes;

  if (!EymIsPure(solution)) collocation.angle *= THEORY_ANGLES[EymAreMassive(solution, waves) ? attempt.own : 0];
  collocation.points += more + (is_check && has_poles ? POLE_POINTS : 0);
  collocation.last_points =
      tortoise->reflects ? collocation.points : PetscMin(collocation.last_points + more, EYM_MOST_NODES);
  collocation.scale *= 1 + REFINED_SCALE * refinement;
  collocation.angle *= tortoise->reflects ? 0 : 1 - REFINED_ANGLE * refinement;
  return collocation;
}

/* Whether a mode of the same row is known. */
static bool IsCrowded(const EymTortoise *tortoise, EymPerturbation waves, const Found *found, double complex omega)
{
  const double row = RowOf(tortoise, waves, omega);

  for (int k = 0; k < found->count && row > 0; k++)
    if (RowOf(tortoise, waves, OmegaOf(found->modes[k])) == row) return true;
  return false;
}

/* The rows' members go first, and by their frequency, so that the first of a row to be confirmed is its lowest. */
static void SortRows(const EymTortoise *tortoise, EymPerturbation waves, EymRecord *candidates)
{
  for (int k = 0, front = 0; k < candidates->rows; k++) {
    const double re = EymRecordAt(candidates, k)[0], im = EymRecordAt(candidates, k)[1];
    int          place = front;

    if (RowOf(tortoise, waves, I * re - im) == 0) continue;
    while (place > 0 && EymRecordAt(candidates, place - 1)[1] < im) place--;
    memmove(EymRecordAt(candidates, place + 1), EymRecordAt(candidates, place), 2 * sizeof re * (k - place));
    memcpy(EymRecordAt(candidates, place), (const double[]){re, im}, 2 * sizeof re);
    front++;
  }
}

/* The work of a pencil with a ray grows like the cube of its points, and its rounding grows too. So unless the waves
   are massive only the first attempt has one, and the later ones start from the modes that are known. */
static PetscErrorCode FindCandidates(const EymTortoise *tortoise, EymPerturbation waves, Attempt attempt, int wanted,
                                     const Found *known, EymRecord *candidates)
{
  const bool is_massive = EymAreMassive(&tortoise->background->solution, waves);
  EymPencil  pencil;

  PetscFunctionBeginUser;
  if (!is_massive) {
    for (const Mode *mode = known->modes; mode < known->modes + known->count; mode++)
      PetscCall(EymRecordAppend(candidates, 2, (const double[]){mode->im, -mode->re}));
    PetscCall(EymPencilCreate(tortoise, waves, Collocation(tortoise, waves, *PENCILS, attempt, wanted), &pencil));
    PetscCall(EymFindCandidates(&pencil, wanted, candidates));
    PetscCall(EymPencilDestroy(&pencil));
  }
  if (is_massive || (!tortoise->reflects && !attempt.own)) {
    PetscCall(EymPencilCreate(tortoise, waves, Collocation(tortoise, waves, FIRST_TURNED, attempt, wanted), &pencil));
    PetscCall(EymFindTurnedCandidates(&pencil, candidates));
    PetscCall(EymPencilDestroy(&pencil));
  }
  SortRows(tortoise, waves, candidates);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rays with other angles show other modes, and a finer mesh can lose one in rounding. Of a mode that both have, the
   better value counts, and of a row the lower. */
static void Unite(const EymTortoise *tortoise, EymPerturbation waves, const Found *other, int wanted, Found *found)
{
  for (const Mode *mode = other->modes; mode < other->modes + other->count; mode++) {
    const double row = RowOf(tortoise, waves, OmegaOf(*mode));
    bool         is_better = true;

    for (int k = found->count - 1; k >= 0 && is_better; k--) {
      const Mode known = found->modes[k];
      const bool is_same =
          cabs(OmegaOf(known) - OmegaOf(*mode)) <= known.error + mode->error + LEADING_ERROR * cabs(OmegaOf(known));

      if (!is_same && (row == 0 || RowOf(tortoise, waves, OmegaOf(known)) != row)) continue;
      is_better = is_same ? mode->error < known.error : mode->re < known.re;
      if (is_better) found->modes[k] = found->modes[--found->count];
    }
    if (is_better) Insert(found, *mode, wanted);
  }
}

/* Adds what an attempt finds to the known modes. */
static PetscErrorCode FindModes(const EymTortoise *tortoise, EymPerturbation waves, Attempt attempt, int wanted,
                                Found *known)
{
  Found     found = {.by_size = known->by_size};
  EymPencil checks[CHECKS];
  EymRecord candidates = {0};
  Mode      mode;

  PetscFunctionBeginUser;
  PetscCall(FindCandidates(tortoise, waves, attempt, wanted, known, &candidates));
  for (int k = 0; k < CHECKS; k++)
    PetscCall(
        EymPencilCreate(tortoise, waves, Collocation(tortoise, waves, PENCILS[1 + k], attempt, wanted), &checks[k]));
  for (int k = 0; k < candidates.rows; k++) {
    const double complex s = EymRecordAt(&candidates, k)[0] + I * EymRecordAt(&candidates, k)[1];

    if (IsOutOfReach(&found, wanted, s, IsConservative(tortoise)) || IsCrowded(tortoise, waves, &found, I * s))
      continue;
    if (!Confirm(tortoise, checks, &found, s, &mode)) continue;
    const double row = RowOf(tortoise, waves, OmegaOf(mode));
    if (row == 0 ||
        (mode.error < TOLD_FROM_MASS * cabs(row - OmegaOf(mode)) && !IsCrowded(tortoise, waves, &found, OmegaOf(mode))))
      Insert(&found, mode, wanted);
  }
  Unite(tortoise, waves, &found, wanted, known);
  PetscCall(EymRecordDestroy(&candidates));
  for (int k = 0; k < CHECKS; k++) PetscCall(EymPencilDestroy(&checks[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the list is long enough, and a test field's first mode, or each of a theory's, has its digits. */
static bool IsComplete(const EymTortoise *tortoise, const Found *found, EymPerturbation waves, int wanted)
{
  const int precise = EymIsTestField(waves.sector) ? 1 : EymIsPure(&tortoise->background->solution) ? 0 : wanted;

  if (CountListable(found, wanted) < wanted) return false;
  for (int k = 0; k < precise; k++)
    if (found->modes[k].error > LEADING_ERROR * fmin(cabs(OmegaOf(found->modes[k])), 1)) return false;
  return true;
}

/* There is room for the lowest of each row, and for one more. */
static int UsualDamped(const EymBackground *background, EymPerturbation waves)
{
  int count = 1;

  for (int i = 0; i < EYM_MOST_FIELDS && !EymIsTestField(waves.sector); i++)
    count += background->scales.tails[i].mass > (i ? (1 + ROW) * background->scales.tails[i - 1].mass : 0);
  return PetscMax(count, DEFAULT_DAMPED);
}

static PetscErrorCode AddSector(const EymBackground *background, EymPerturbation waves, int refinement,
                                const EymProfile *profile, EymSpectrum *spectrum)
{
  const EymTortoise tortoise = EymTortoiseOf(background);
  const bool        is_test_field = EymIsTestField(waves.sector);
  EymModeCount      count = {0};
  Found             found = {.by_size = EymAreMassive(&background->solution, waves)};
  EymPencil         shown = {0};
  int               growing = 0;

  PetscFunctionBeginUser;
  if (!is_test_field) PetscCall(EymCountGrowingModes(background, waves.sector, &count));
  PetscInt asked = count.fewest + UsualDamped(background, waves);
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-eps_nev", &asked, NULL));

  const int wanted = (int)asked;
  PetscCall(FindModes(&tortoise, waves, (Attempt){refinement, 0}, wanted, &found));
  for (int more = 1; more <= PetscMin(OWN_REFINEMENTS, EYM_MOST_RINGDOWN_REFINEMENTS - refinement) &&
                     !IsComplete(&tortoise, &found, waves, wanted);
       more++)
    PetscCall(FindModes(&tortoise, waves, (Attempt){refinement, more}, wanted, &found));

  const int            listed = CountListable(&found, wanted);
  const EymCollocation to_show = EymAreMassive(&background->solution, waves) ? SHOWN_TURNED : SHOWN;
  if (profile)
    PetscCall(EymPencilCreate(&tortoise, waves, Collocation(&tortoise, waves, to_show, (Attempt){0}, wanted), &shown));
  for (int k = 0; k < listed; k++) {
    EymMode mode = {found.modes[k].re, found.modes[k].im, found.modes[k].error,
                    .region = is_test_field ? NULL : EYM_SECTOR_NAMES[waves.sector]};

    growing += mode.im > 0;
    if (profile && shown.is_sound) PetscCall(EymSampleQuasinormalMode(&shown, profile, &mode));
    PetscCall(EymSpectrumAdd(spectrum, EYM_RINGDOWN, mode));
  }
  if (profile) PetscCall(EymPencilDestroy(&shown));
  if (growing < PetscMin(count.fewest, listed) || growing > count.most)
    spectrum->shortfall = "the growing modes are not as many as their count, so a less damped mode may be missing "
                          "above those listed; -eym_spectrum even,odd lists them";
  else if (HasGap(&tortoise, waves, &found, listed))
    spectrum->shortfall = "two frequencies lie so far apart that a mode between them may be missing";
  else if (listed < asked && !spectrum->shortfall)
    spectrum->shortfall = "fewer modes could be resolved than were asked for, also on finer meshes";
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRingdown(const EymBackground *background, EymPerturbation waves, int refinement,
                           const EymProfile *profile, EymSpectrum *spectrum)
{

  PetscFunctionBeginUser;
  if (background->exterior) {
    background = background->exterior;
    spectrum->caveat = "these are the modes of the exterior alone, which is Schwarzschild's; they say nothing of the "
                       "inside of the jump";
  }
  if (EymIsTestField(waves.sector)) PetscCall(AddSector(background, waves, refinement, profile, spectrum));
  else if (!EymIsPure(&background->solution))
    spectrum->caveat = !EymHasMassiveField(&background->solution)
                           ? "these are the even modes; the odd sector is not among them"
                           : "these are the even modes with the smallest |omega|; the odd sector is not among them. Of "
                             "the endless row within a tenth below each mass at most the lowest is listed. The list "
                             "has a gap if a mode lies beside or behind a field's continuum";
  for (EymSector sector = EYM_EVEN;
       sector <= (EymIsPure(&background->solution) ? EYM_ODD : EYM_EVEN) && waves.sector == EYM_RINGDOWN; sector++)
    PetscCall(AddSector(background, (EymPerturbation){.sector = sector}, refinement, profile, spectrum));
  spectrum->verdict = EYM_UNDECIDED; /* `even` and `odd` give the verdicts */

  PetscFunctionReturn(PETSC_SUCCESS);
}
