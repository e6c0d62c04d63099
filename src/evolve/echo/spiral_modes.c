/* A mode grows like exp(lambda tau), where lambda is an eigenvalue of the steady state's Jacobian. */
#include "spiral.h"
#include <slepceps.h>

/* The slowest mode is very sensitive to rounding. So the differences are of fourth order, which allows a step of this
 * fraction of the state. */
static const double DIFFERENCE = 2e-4;

/* The centre's values are held. Their entries get this eigenvalue, which is far from all that matter. */
static const double HELD = -1e3;

static const double GROWING_SHIFT = 2.5;  /* between the growing mode and those of the gauge */
static const double DECAYING_SHIFT = 0.2; /* near the rate of the slowest mode that decays */
static const double FREQUENCY_LEFT = 0.2; /* what the carrier leaves of its frequency: far more than the error */

enum { BASIS = 14 };                          /* vectors, beyond the modes that are wanted */
enum { MOST_RESTARTS = 20 };                  /* of the eigensolver */
static const double TOLERANCE = 1e-9;         /* of its residuals */
static const double KRYLOV_TOLERANCE = 1e-10; /* of the shifted systems, which must be below that */

/* An eigenvalue can be off by this multiple of its residual, which is relative to its distance from the shift. */
static const double CONDITION = 10;

/* The work vectors. GAUGE, SIDES and IMAGES are two each. */
enum { MOVED, RATE, SUM, TURNED, GAUGE, SIDES = GAUGE + 2, IMAGES = SIDES + 2, WORK_VECTORS = IMAGES + 2 };

typedef struct {
  EymEchoFlow *flow;
  double       omega, size;
  double       carrier; /* the frequency that is taken out of an oscillating mode */
  Vec          U, *work;
} Linearised;

static PetscErrorCode Apply(const Linearised *map, Vec v, Vec product)
{
  static const double places[] = {-2, 2, -1, 1}, weights[] = {1. / 12, -1. / 12, -2. / 3, 2. / 3};
  const double       *given;
  double              norm, *result;

  PetscFunctionBeginUser;

  PetscCall(VecNorm(v, NORM_2, &norm));
  const double step = DIFFERENCE * map->size / (norm > 0 ? norm : 1);
  PetscCall(VecSet(product, 0));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(places); k++) {
    PetscCall(VecWAXPY(map->work[MOVED], places[k] * step, v, map->U));
    PetscCall(EymSpiralRate(map->flow, map->omega, map->work[MOVED], map->work[RATE]));
    PetscCall(VecAXPY(product, weights[k] / step, map->work[RATE]));
  }
  PetscCall(VecGetArrayRead(v, &given));
  PetscCall(VecGetArray(product, &result));
  for (int k = 0; k < SPIRAL_FIELDS && map->flow->wave.grid->first == 0; k++) result[k] = HELD * given[k];
  PetscCall(VecRestoreArray(product, &result));
  PetscCall(VecRestoreArrayRead(v, &given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(Mat matrix, Vec v, Vec product)
{
  Linearised *map;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(matrix, &map));
  PetscCall(Apply(map, v, product));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At each point a pair has the entries of its first side, and then those of its second. */
static PetscErrorCode CopySides(Vec pair, const Vec sides[2], bool into_sides)
{
  const double *from;
  double       *to;
  PetscInt      size;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(sides[0], &size));
  for (ptrdiff_t side = 0; side < 2; side++) {
    const Vec source = into_sides ? pair : sides[side], target = into_sides ? sides[side] : pair;

    PetscCall(VecGetArrayRead(source, &from));
    PetscCall(VecGetArray(target, &to));
    for (ptrdiff_t k = 0; k < size; k++) {
      const ptrdiff_t in_pair = k + (k / SPIRAL_FIELDS + side) * SPIRAL_FIELDS;

      to[into_sides ? k : in_pair] = from[into_sides ? in_pair : k];
    }
    PetscCall(VecRestoreArray(target, &to));
    PetscCall(VecRestoreArrayRead(source, &from));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The slowest mode oscillates, and a real eigensolver can only be shifted along the real axis, where many damped modes
   lie nearer. So the mode is viewed from two frames that turn with about its frequency, the carrier c, where it is
   almost at rest: v = p exp(i c tau) + q exp(-i c tau). The pair (p, q) has the eigenvalues lambda -+ i c.

   J is only linear over the reals, J v = L v + M v*. The rates of p and q are L p + M q* - i c p and L q + M p* + i c
   q. Two products with J give both, since L p + M q* = (J (p + q) - i J (i p - i q)) / 2, and likewise with + i. */
static PetscErrorCode MultiplyPair(Mat matrix, Vec pair, Vec product)
{
  Linearised *map;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(matrix, &map));
  const Vec *sides = map->work + SIDES, *images = map->work + IMAGES, sum = map->work[SUM],
            difference = map->work[TURNED];

  PetscCall(CopySides(pair, sides, true));
  PetscCall(VecWAXPY(sum, 1, sides[0], sides[1]));
  PetscCall(VecSet(difference, 0));
  for (int side = 0; side < 2; side++) PetscCall(EymSpiralAddTurned(side ? -1 : 1, sides[side], difference));
  PetscCall(Apply(map, sum, images[0]));
  PetscCall(Apply(map, difference, sum));
  PetscCall(VecScale(images[0], 0.5));
  PetscCall(VecCopy(images[0], images[1]));
  for (int side = 0; side < 2; side++) {
    PetscCall(EymSpiralAddTurned(side ? 0.5 : -0.5, sum, images[side]));
    PetscCall(EymSpiralAddTurned(side ? map->carrier : -map->carrier, sides[side], images[side]));
  }
  PetscCall(CopySides(product, images, false));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One mode of the gauge turns the phase. The other moves the singularity, and so also changes the scale. */
static PetscErrorCode FindGauge(Linearised *map)
{
  PetscFunctionBeginUser;
  PetscCall(VecSet(map->work[GAUGE], 0));
  PetscCall(EymSpiralAddTurned(1, map->U, map->work[GAUGE]));
  PetscCall(EymSpiralScaling(map->flow, map->U, map->work[GAUGE + 1]));
  for (int k = 0; k < 2; k++) {
    PetscCall(EymRemoveSpan(map->work + GAUGE, k, map->work[GAUGE + k]));
    PetscCall(VecNormalize(map->work[GAUGE + k], NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ModeOf(EPS eps, PetscInt k, EymEchoModes *mode, double *frequency)
{
  double re, im, residual, shift;

  PetscFunctionBeginUser;
  PetscCall(EPSGetEigenvalue(eps, k, &re, &im));
  PetscCall(EPSGetErrorEstimate(eps, k, &residual));
  PetscCall(EPSGetTarget(eps, &shift));
  *mode =
      (EymEchoModes){EymKnown(re), .rate_error = CONDITION * fmax(residual, KRYLOV_TOLERANCE) * hypot(re - shift, im)};
  *frequency = fabs(im);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The list only counts if it has both modes of the gauge. */
static PetscErrorCode Classify(const Linearised *map, EPS eps, EymSpiralModes *modes)
{
  PetscInt converged;
  int      count = 0, gauges = 0;

  PetscFunctionBeginUser;
  *modes = (EymSpiralModes){0};
  PetscCall(EPSGetConverged(eps, &converged));
  for (PetscInt k = 0; k < converged; k++) {
    EymEchoModes mode;
    double       frequency;
    bool         is_gauge = false;

    PetscCall(ModeOf(eps, k, &mode, &frequency));
    if (frequency == 0) PetscCall(EPSGetEigenvector(eps, k, map->work[MOVED], NULL));
    if (frequency == 0) PetscCall(EymIsInSpan(map->work + GAUGE, 2, map->work[MOVED], &is_gauge));
    gauges += is_gauge;
    count += !is_gauge && mode.rate.value > 0;

    EymEchoModes *kind = mode.rate.value > 0 ? &modes->growing : &modes->decaying;
    if (is_gauge || mode.rate.value <= EymValueOr(kind->rate, -INFINITY)) continue;
    *kind = mode;
    if (kind == &modes->decaying) modes->frequency = frequency;
  }
  modes->growing.growing = EymKnown(count);
  if (gauges != 2) *modes = (EymSpiralModes){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(Linearised *map, int frames, EPS *eps)
{
  const EymGrid *grid = map->flow->wave.grid;
  const PetscInt n = (PetscInt)(SPIRAL_FIELDS * grid->n) * frames;
  Mat            matrix;

  PetscFunctionBeginUser;
  PetscCall(MatCreateShell(grid->comm, n, n, PETSC_DETERMINE, PETSC_DETERMINE, map, &matrix));
  PetscCall(MatShellSetOperation(matrix, MATOP_MULT,
                                 frames == 1 ? EYM_MAT_OPERATION(Multiply) : EYM_MAT_OPERATION(MultiplyPair)));
  PetscCall(EPSCreate(grid->comm, eps));
  PetscCall(EPSSetOperators(*eps, matrix, NULL));
  PetscCall(EPSSetProblemType(*eps, EPS_NHEP));
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An error inside SLEPc would leave the solver in a state that cannot be destroyed. */
static PetscErrorCode NoteFailure(KSP ksp, Vec b, Vec x, void *has_failed)
{
  KSPConvergedReason reason;

  PetscFunctionBeginUser;
  PetscCall(KSPGetConvergedReason(ksp, &reason));
  *(bool *)has_failed |= reason < 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* So many eigenvalues near the shift: of the Jacobian for one frame, and of a pair for two. */
static PetscErrorCode SolveNear(Linearised *map, EymFrames frames, PetscInt wanted, EymSpiralModes *modes)
{
  EymBand *band;
  bool     has_failed = false;
  PetscInt converged = 0;
  EPS      eps;
  ST       st;
  KSP      ksp;

  PetscFunctionBeginUser;
  PetscCall(CreateSolver(map, frames.count, &eps));
  PetscCall(EPSSetDimensions(eps, wanted, wanted + BASIS, PETSC_DEFAULT));
  PetscCall(EPSSetTolerances(eps, TOLERANCE, MOST_RESTARTS));
  PetscCall(EPSSetTarget(eps, frames.shift));
  PetscCall(EPSSetWhichEigenpairs(eps, EPS_TARGET_MAGNITUDE));
  PetscCall(EPSGetST(eps, &st));
  PetscCall(STSetType(st, STSINVERT));
  PetscCall(STSetMatMode(st, ST_MATMODE_SHELL));
  PetscCall(STGetKSP(st, &ksp));
  PetscCall(EymSpiralCreateBand(map->flow, frames.count, ksp, KRYLOV_TOLERANCE, &band));
  PetscCall(EymSpiralFillBand(map->flow, frames, map->U, band));
  PetscCall(STSetPreconditionerMat(st, band->mat));
  PetscCall(EPSSetFromOptions(eps));
  PetscCall(EPSSetUp(eps));
  PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_FALSE));
  PetscCall(KSPSetPostSolve(ksp, NoteFailure, &has_failed));
  PetscCall(EPSSolve(eps));
  if (!has_failed) PetscCall(EPSGetConverged(eps, &converged));
  if (converged && frames.count == 1) PetscCall(Classify(map, eps, modes));
  else if (converged) PetscCall(ModeOf(eps, 0, &modes->decaying, &modes->frequency));
  PetscCall(EPSDestroy(&eps));
  PetscCall(EymBandDestroy(&band));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Linearise(EymEchoFlow *flow, const EymEchoSlice *slice, Linearised *map)
{
  PetscFunctionBeginUser;
  *map = (Linearised){flow, .omega = EymSpiralOmega(slice)};
  PetscCall(EymSpiralSample(flow, slice, &map->U));
  PetscCall(VecNorm(map->U, NORM_2, &map->size));
  PetscCall(VecDuplicateVecs(map->U, WORK_VECTORS, &map->work));
  PetscCall(FindGauge(map));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Linearised *map)
{
  PetscFunctionBeginUser;
  PetscCall(VecDestroyVecs(WORK_VECTORS, &map->work));
  PetscCall(VecDestroy(&map->U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSpiralAllModes(EymEchoFlow *flow, const EymEchoSlice *slice, EymSpiralModes *modes)
{
  Linearised map;
  EPS        eps;

  PetscFunctionBeginUser;
  PetscCall(Linearise(flow, slice, &map));
  PetscCall(CreateSolver(&map, 1, &eps));
  PetscCall(EPSSetType(eps, EPSLAPACK));
  PetscCall(EPSSolve(eps));
  PetscCall(Classify(&map, eps, modes));
  PetscCall(EPSDestroy(&eps));
  PetscCall(Destroy(&map));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSpiralRefineModes(EymEchoFlow *flow, const EymEchoSlice *slice, int growing, double frequency,
                                    EymSpiralModes *modes)
{
  Linearised map;

  PetscFunctionBeginUser;
  *modes = (EymSpiralModes){0};
  PetscCall(Linearise(flow, slice, &map));
  PetscCall(SolveNear(&map, (EymFrames){1, {map.omega}, GROWING_SHIFT}, growing + 2, modes));
  modes->decaying = (EymEchoModes){0};
  map.carrier = frequency - FREQUENCY_LEFT;
  if (map.carrier > 0)
    PetscCall(
        SolveNear(&map, (EymFrames){2, {map.omega + map.carrier, map.omega - map.carrier}, DECAYING_SHIFT}, 2, modes));
  modes->frequency += map.carrier;
  PetscCall(Destroy(&map));
  PetscFunctionReturn(PETSC_SUCCESS);
}
