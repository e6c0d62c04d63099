/* A grid that suits the data, and the data on it. */
#include "start.h"

static const double CORE = 4;          /* in sizes of the data; a smaller one leaves too few cells for the waves */
static const double PULSE_REACH = 5;   /* the outer end, in spans of a pulse */
static const double STATIC_REACH = 50; /* in lengths of a static solution; EymWaveTail adds the 1e-5 beyond */

/* A grid may not end within a pulse, nor leave out more than this fraction of the mass. */
static const double CUT_OFF = 1e-3;

static const double SMALL_A = 0.01;  /* where the data's A falls below this, the grid must resolve that */
static const double KEPT_OF_A = 0.5; /* by keeping this fraction of it */
enum { MOST_TRIED_CELLS = 1 << 20 }; /* that are tried for that */

static EymStencil Stencil(const void *context, double cells, double r)
{
  const EymGridPlan *grid = context;
  const double       core = grid->core, h = asinh(grid->rmax / core) / cells, xi = asinh(r / core);
  EymStencil         stencil = {.dr = r <= grid->rmax ? hypot(r, core) * h : 0};

  for (int k = 0; k < 7; k++) stencil.r[k] = core * sinh(xi + (k - 3) * h);
  return stencil;
}

static double DefaultEnd(const EymData *data)
{
  const double pulse =
      fmax(PULSE_REACH * data->span, EYM_OUTWARD * fmax(data->edge, data->edge > 0 ? EymDataReach(data, CUT_OFF) : 0));

  if (data->outermost.known)
    return fmin(fmax(2 * STATIC_REACH * data->size, 2 * EymDataReach(data, CUT_OFF / 10)),
                fmax(data->outermost.value, EymDataReach(data, CUT_OFF)));
  return fmax(pulse, data->background ? STATIC_REACH * fmax(data->background->invariants.length, 1) : 0);
}

PetscErrorCode EymPolarSample(const EymData *data, const EymWave *wave, Vec U)
{
  double *u;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(U, &u));
  for (ptrdiff_t i = 0; i < wave->grid->n; i++) {
    const EymDatum datum = EymDataAt(data, wave->r[i]);

    u[i * WAVE_FIELDS + WAVE_W] = datum.rise;
    u[i * WAVE_FIELDS + WAVE_PI] = datum.Pi;
  }
  PetscCall(VecRestoreArrayWrite(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HoldsLeastA(MPI_Comm comm, const EymData *data, EymGridPlan grid, bool *holds)
{
  EymWave         wave;
  EymMeasures     measures;
  EymWaveMeasures unused;
  Vec             U;

  PetscFunctionBeginUser;
  PetscCall(EymWaveCreate(comm, (PetscInt)grid.cells, grid.core, grid.rmax, &wave));
  PetscCall(DMCreateGlobalVector(wave.grid->da, &U));
  PetscCall(EymPolarSample(data, &wave, U));
  PetscCall(EymWaveSolveConstraints(&wave, U));
  PetscCall(EymWaveMeasure(&wave, 0, &measures, &unused));
  *holds = measures.finite && measures.min_A > KEPT_OF_A * data->min_A;
  PetscCall(VecDestroy(&U));
  PetscCall(EymUnknownsDestroy(&wave.unknowns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where A nearly vanishes, sigma grows so fast that the constraints' sums need more cells than the survey can tell. */
static PetscErrorCode FitCellsToLeastA(MPI_Comm comm, const EymData *data, EymGridPlan *grid)
{
  EymGridPlan finer = *grid;
  bool        holds = data->min_A > SMALL_A;
  char        what[64];

  PetscFunctionBeginUser;
  while (!holds && finer.cells <= MOST_TRIED_CELLS) {
    PetscCall(HoldsLeastA(comm, data, finer, &holds));
    if (!holds) finer = EymScaleGrid(finer, EYM_GROWTH, 1, 1);
  }
  (void)snprintf(what, sizeof what, "these data, whose A falls to %.1e", data->min_A);
  PetscCall(EymRequireCells(comm, *grid, finer.cells, what));
  *grid = finer;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A fate is certain once the data have passed the centre, and they begin in the inner fifth of the grid. */
double EymPolarDuration(const EymCase *input, double rmax)
{
  return (input->until == EYM_UNTIL_FATE ? 2 / PULSE_REACH : 1) * rmax;
}

PetscErrorCode EymPolarPropose(const EymCase *input, const EymData *data, double core_fraction, EymGridPlan *grid)
{
  const double least = fmax(EymDataReach(data, CUT_OFF), data->edge);

  PetscFunctionBeginUser;
  if (grid->rmax == 0) grid->rmax = DefaultEnd(data);
  if (grid->core == 0) grid->core = CORE * core_fraction * data->size;
  EymRequire(input->comm, grid->rmax >= least, "-eym_rmax %g cuts the %s off; it must be at least %.3g", grid->rmax,
             data->noun, least == data->edge ? least : 1.01 * least);
  PetscCall(FitCellsToLeastA(input->comm, data, grid));

  PetscCall(EymFitCells(
      input, data,
      (EymGridShape){Stencil, .context = grid, .end = grid->rmax, .duration = EymPolarDuration(input, grid->rmax)},
      grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}
