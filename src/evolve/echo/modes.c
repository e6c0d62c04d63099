/* An eigenvalue mu of minus the Jacobian of half a period belongs to a mode that grows like exp(rate tau), with
   rate = 2 ln |mu| / Delta. An odd mode is a test field on the orbit, and leaves the metric as it is. */
#include "orbit.h"
#include <slepceps.h>

/* Central differences with a step of this fraction of the state have the least error, which is about 1e-11. */
static const double DIFFERENCE = 3e-6;

/* An eigenvector is a change of gauge if no more than this fraction of it lies outside those. The grid leaves 1e-4
   there at most, and every other mode more than 0.1. */
static const double OUTSIDE_GAUGE = 1e-2;

enum { MOST_MODES = 6 };              /* the solver is asked for ever more, until all the rest decays */
enum { BASIS = 18 };                  /* a larger one would soon hold nothing new but rounding */
enum { MOST_RESTARTS = 20 };          /* of the eigensolver */
static const double TOLERANCE = 1e-9; /* of its residuals */
/* The map is far from symmetric, so an eigenvalue can be off by this multiple of its residual. */
static const double CONDITION = 10;

/* The decaying modes lie in a cluster, where no eigensolver converges soon. So a random vector without the known modes
   goes round the orbit instead. After so many rounds any growing mode in it would stand out. */
enum { SETTLING_ROUNDS = 12 };
enum { MEASURED_ROUNDS = 6 };       /* that follow */
static const double DECAYING = 0.9; /* it must shrink by at least this factor in each of those */

typedef struct {
  EymEchoFlow *flow;
  EymSector    sector;
  double       period, size; /* `size` is the weighted state's norm */
  Vec          U, work;
  bool         looks_for_more;
  int          gauges;
  Vec          gauge[2]; /* weighted and orthonormal */
} Linearised;

static PetscErrorCode Multiply(Mat matrix, Vec v, Vec product)
{
  Linearised *map;
  double      norm;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(matrix, &map));
  PetscCall(VecNorm(v, NORM_2, &norm));
  PetscCall(VecCopy(v, product));
  PetscCall(EymEchoWeigh(map->flow, -1, product));
  if (map->sector == EYM_ODD) {
    PetscCall(EymEchoAdvanceProbe(map->flow, map->period, map->U, product));
    PetscCall(VecScale(product, -1));
  } else if (norm > 0) {
    const double step = DIFFERENCE * map->size / norm;

    PetscCall(VecWAXPY(map->work, step, product, map->U));
    PetscCall(VecAYPX(product, -step, map->U));
    PetscCall(EymEchoAdvance(map->flow, map->period, 1, map->work));
    PetscCall(EymEchoAdvance(map->flow, map->period, 1, product));
    PetscCall(VecAXPBY(product, -1 / (2 * step), 1 / (2 * step), map->work));
  }
  PetscCall(EymEchoWeigh(map->flow, 1, product));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymRemoveSpan(const Vec *basis, PetscInt count, Vec v)
{
  double overlap;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < count; k++) {
    PetscCall(VecDot(v, basis[k], &overlap));
    PetscCall(VecAXPY(v, -overlap, basis[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymIsInSpan(const Vec *basis, PetscInt count, Vec v, bool *is_in)
{
  double outside;

  PetscFunctionBeginUser;
  PetscCall(VecNormalize(v, NULL));
  PetscCall(EymRemoveSpan(basis, count, v));
  PetscCall(VecNorm(v, NORM_2, &outside));
  *is_in = outside < OUTSIDE_GAUGE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Other coordinates can only move a slice on in time, or change its scale. One such mode runs along the orbit, and one
   moves the singularity. In the odd sector, a test field that is the solution itself only turns W's phase. */
static PetscErrorCode FindGauge(Linearised *map)
{
  PetscFunctionBeginUser;
  map->gauges = map->sector == EYM_EVEN ? 2 : 1;
  for (int k = 0; k < map->gauges; k++) {
    PetscCall(VecDuplicate(map->U, &map->gauge[k]));
    if (map->sector == EYM_ODD) PetscCall(VecCopy(map->U, map->gauge[k]));
    else PetscCall((k ? EymEchoScaling : EymEchoRate)(map->flow, map->U, map->gauge[k]));
    PetscCall(EymEchoWeigh(map->flow, 1, map->gauge[k]));
    PetscCall(EymRemoveSpan(map->gauge, k, map->gauge[k]));
    PetscCall(VecNormalize(map->gauge[k], NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An orthonormal basis of the known modes. EPSGetInvariantSubspace would be too late after SLEPc's own viewers. Of a
   complex pair, one gives the real part and the other the imaginary part. */
static PetscErrorCode SpanModes(const Linearised *map, EPS eps, PetscInt known, Vec *basis)
{
  double im;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < known; k++) {
    PetscCall(EPSGetEigenpair(eps, k, NULL, &im, basis[k], map->work));
    if (im < 0) PetscCall(VecCopy(map->work, basis[k]));
    for (int pass = 0; pass < 2; pass++) PetscCall(EymRemoveSpan(basis, k, basis[k]));
    PetscCall(VecNormalize(basis[k], NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RestDecays(const Linearised *map, EPS eps, PetscInt known, bool *decays)
{
  Vec   *basis, v, product;
  Mat    matrix;
  double growth = 1, norm = 1;

  PetscFunctionBeginUser;
  PetscCall(EPSGetOperators(eps, &matrix, NULL));
  PetscCall(VecDuplicateVecs(map->U, known + 2, &basis));
  PetscCall(SpanModes(map, eps, known, basis));
  v = basis[known];
  product = basis[known + 1];
  PetscCall(VecSetRandom(v, NULL));
  for (int round = 0; round < SETTLING_ROUNDS + MEASURED_ROUNDS && norm > 0; round++) {
    PetscCall(MatMult(matrix, v, product));
    PetscCall(EymRemoveSpan(basis, known, product));
    PetscCall(VecNormalize(product, &norm));
    PetscCall(VecCopy(product, v));
    if (round >= SETTLING_ROUNDS) growth *= norm / DECAYING;
  }
  *decays = growth < 1;
  PetscCall(VecDestroyVecs(known + 2, &basis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The list only counts if it has all gauge modes. */
static PetscErrorCode Classify(const Linearised *map, EPS eps, EymEchoModes *modes)
{
  PetscInt converged;
  int      growing = 0, gauges = 0;
  bool     is_complete = true;

  PetscFunctionBeginUser;
  *modes = (EymEchoModes){0};
  PetscCall(EPSGetConverged(eps, &converged));
  if (converged && map->looks_for_more) PetscCall(RestDecays(map, eps, converged, &is_complete));
  for (PetscInt k = 0; k < converged; k++) {
    double re, im;
    bool   is_gauge = false;

    PetscCall(EPSGetEigenpair(eps, k, &re, &im, map->work, NULL));
    PetscCall(EymIsInSpan(map->gauge, map->gauges, map->work, &is_gauge));
    if (is_gauge) gauges++;
    else if (hypot(re, im) > 1 && growing++ == 0) {
      PetscCall(EPSGetErrorEstimate(eps, k, &modes->rate_error));
      modes->rate = EymKnown(2 * log(hypot(re, im)) / map->period);
      modes->rate_error *= CONDITION * 2 / map->period;
    }
  }
  if (gauges != map->gauges) *modes = (EymEchoModes){0};
  else if (is_complete) modes->growing = EymKnown(growing);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Short waves grow for a while before they decay, the more the finer the grid. A smooth start keeps them out of the
 * basis. */
static PetscErrorCode StartSmoothly(const Linearised *map, EPS eps)
{
  const EymGrid *grid = map->flow->wave.grid;
  Vec            start = map->work;
  double        *v;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(start, &v));
  for (ptrdiff_t i = 0; i < grid->n; i++) {
    v[i * WAVE_FIELDS + WAVE_W] = map->flow->wave.r[i] * sin(2 * EymGridX(grid, i));
    v[i * WAVE_FIELDS + WAVE_PI] = 1 - cos(3 * EymGridX(grid, i));
  }
  PetscCall(VecRestoreArrayWrite(start, &v));
  PetscCall(EymEchoWeigh(map->flow, 1, start));
  PetscCall(EPSSetInitialSpace(eps, 1, &start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(const Linearised *map, Mat matrix, PetscInt wanted, EymEchoModes *modes)
{
  EPS eps;

  PetscFunctionBeginUser;
  PetscCall(EPSCreate(map->flow->wave.grid->comm, &eps));
  PetscCall(EPSSetOperators(eps, matrix, NULL));
  PetscCall(EPSSetProblemType(eps, EPS_NHEP));
  PetscCall(EPSSetDimensions(eps, wanted, BASIS, PETSC_DEFAULT));
  PetscCall(EPSSetTolerances(eps, TOLERANCE, MOST_RESTARTS));

  PetscCall(EPSSetFromOptions(eps));
  PetscCall(EPSSetWhichEigenpairs(eps, EPS_LARGEST_MAGNITUDE));
  PetscCall(StartSmoothly(map, eps));
  PetscCall(EPSSolve(eps));
  PetscCall(Classify(map, eps, modes));
  PetscCall(EPSDestroy(&eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEchoFindModes(EymEchoFlow *flow, const EymEchoSlice *slice, EymSector sector, EymOptional expected,
                                EymEchoModes *modes)
{
  const PetscInt n = (PetscInt)(WAVE_FIELDS * flow->wave.grid->n);
  Linearised     map = {flow, sector, .period = slice->period, .looks_for_more = !expected.known};
  Mat            matrix;

  PetscFunctionBeginUser;
  PetscCall(EymEchoSample(flow, slice, &map.U));
  PetscCall(VecDuplicate(map.U, &map.work));
  PetscCall(VecNorm(map.U, NORM_2, &map.size));
  PetscCall(FindGauge(&map));
  PetscCall(MatCreateShell(flow->wave.grid->comm, n, n, PETSC_DETERMINE, PETSC_DETERMINE, &map, &matrix));
  PetscCall(MatShellSetOperation(matrix, MATOP_MULT, EYM_MAT_OPERATION(Multiply)));
  *modes = (EymEchoModes){0};
  for (int wanted = map.gauges + (int)EymValueOr(expected, 1); wanted <= MOST_MODES && !modes->growing.known; wanted++)
    PetscCall(Solve(&map, matrix, wanted, modes));
  PetscCall(MatDestroy(&matrix));
  for (int k = 0; k < map.gauges; k++) PetscCall(VecDestroy(&map.gauge[k]));
  PetscCall(VecDestroy(&map.U));
  PetscCall(VecDestroy(&map.work));
  PetscFunctionReturn(PETSC_SUCCESS);
}
