#include "flow.h"
#include "evolve/integrator.h"
#include "evolve/polar/fields.h"

/* The grid is x = sinh(SPREAD s) / sinh SPREAD with even s. Its core then matches the solution's innermost peak. */
static const double SPREAD = 4;

/* The time in which light crosses the finest cell is never much below this multiple of half a period, over the cells.
 */
static const double CROSSING = 3;

/* A test field is made this weak, so that the constraints that are solved for its slope stay those of the vacuum. */
static const double WEAK = 1e-10;

double EymEchoRadius(double fraction)
{
  return sinh(SPREAD * fraction) / sinh(SPREAD);
}

PetscErrorCode EymEchoMeasure(EymEchoFlow *flow, Vec U, double *gauge, double *b)
{
  EymWave        *wave = &flow->wave;
  const ptrdiff_t last = wave->grid->n - 1;

  PetscFunctionBeginUser;
  PetscCall(EymWaveSolveConstraints(wave, U));
  double ends[] = {EymGridOwnsEnd(wave->grid) ? SigmaAt(wave, last) * MetricAt(wave, last) : 0,
                   wave->grid->first == 0 ? CentralCurvature(wave) * wave->core : 0};
  PetscCall(EymGridReduce(wave->grid, 2, MPI_SUM, ends));
  *gauge = flow->edge_speed / ends[0];
  *b = ends[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Multiplies the rates by `gauge`, and adds what the shrinking coordinates make of the field. */
static void AddScaling(const EymWave *field, double gauge, double *restrict u_t)
{
  const EymWave own = *field;
  const double  inv_h = 1 / own.grid->h;

#pragma omp simd
  for (ptrdiff_t i = 0; i < own.grid->n; i++) {
    double *point = u_t + i * WAVE_FIELDS;

    point[WAVE_W] = gauge * point[WAVE_W] + own.w[i] - own.r[i] * own.slope[i];
    point[WAVE_PI] = gauge * point[WAVE_PI] - own.r[i] * own.xi_r[i] * inv_h * First6(own.Pi + i);
  }
  if (own.grid->first == 0) u_t[WAVE_W] = u_t[WAVE_PI] = 0;
}

void EymEchoFieldRate(const EymEchoFlow *flow, const EymWave *field, double gauge, double *u_t)
{
  EymWaveInteriorRates(&flow->wave, field, u_t);
  AddScaling(field, gauge, u_t);
}

static PetscErrorCode Rate(EymEchoFlow *flow, Vec U, bool moves, Vec U_tau)
{
  double gauge, b, *u_t;

  PetscFunctionBeginUser;
  PetscCall(EymEchoMeasure(flow, U, &gauge, &b));
  PetscCall(VecGetArrayWrite(U_tau, &u_t));
  EymEchoFieldRate(flow, &flow->wave, moves ? gauge : 0, u_t);
  PetscCall(VecRestoreArrayWrite(U_tau, &u_t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEchoRate(EymEchoFlow *flow, Vec U, Vec U_tau)
{
  return Rate(flow, U, true, U_tau);
}

PetscErrorCode EymEchoScaling(EymEchoFlow *flow, Vec U, Vec change)
{
  return Rate(flow, U, false, change);
}

static PetscErrorCode FormRate(TS ts, PetscReal t, Vec U, Vec U_tau, void *flow)
{
  return EymEchoRate(flow, U, U_tau);
}

/* On each rank a pair holds the orbit's unknowns, and then the test field's. */
static PetscErrorCode FormPairRate(TS ts, PetscReal t, Vec pair, Vec pair_tau, void *context)
{
  EymEchoFlow    *flow = context;
  const ptrdiff_t half = WAVE_FIELDS * flow->wave.grid->n;
  const double   *u;
  double          gauge, b, *u_t;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(pair, &u));
  for (int k = 0; k < 2; k++) PetscCall(VecPlaceArray(flow->views[k], u + k * half));
  PetscCall(EymEchoMeasure(flow, flow->views[0], &gauge, &b));
  PetscCall(EymWaveSolveConstraints(&flow->probe, flow->views[1]));
  for (int k = 0; k < 2; k++) PetscCall(VecResetArray(flow->views[k]));
  PetscCall(VecRestoreArrayRead(pair, &u));
  PetscCall(VecGetArrayWrite(pair_tau, &u_t));
  for (int k = 0; k < 2; k++) EymEchoFieldRate(flow, k ? &flow->probe : &flow->wave, gauge, u_t + k * half);
  PetscCall(VecRestoreArrayWrite(pair_tau, &u_t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Newton's method needs a smooth map, so the steps are fixed. They are of sixth order, like the differences. */
static PetscErrorCode SetUpTS(TS ts, PetscErrorCode (*rate)(TS, PetscReal, Vec, Vec, void *), EymEchoFlow *flow)
{
  TSAdapt adapt;

  PetscFunctionBeginUser;
  PetscCall(TSRKSetType(ts, TSRK6VR));
  PetscCall(TSSetRHSFunction(ts, NULL, rate, flow));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSetMaxTime(ts, PETSC_MAX_REAL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEchoWaveCreate(MPI_Comm comm, PetscInt cells, EymWave *wave)
{
  PetscFunctionBeginUser;
  PetscCall(EymWaveCreate(comm, cells, 1 / sinh(SPREAD), 1, wave));
  wave->nonlinearity = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEchoFlowCreate(const EymCase *input, PetscInt cells, bool is_complex, EymEchoFlow *flow)
{
  EymTimeOptions options;
  double         usual_step;
  PetscFunctionBeginUser;
  *flow = (EymEchoFlow){.edge_speed = input->edge_speed};

  for (int k = 0; k < 2; k++) {
    EymWave *wave = k ? &flow->probe : &flow->wave;

    PetscCall(EymEchoWaveCreate(input->comm, cells, wave));
    PetscCall(DMCreateGlobalVector(wave->grid->da, &flow->views[k]));
  }
  if (is_complex) {
    flow->wave.imaginary = &flow->probe;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(EymReadExplicitOptions(input->comm, &options));
  PetscCall(EymCreateTS(flow->wave.grid->da, NULL, options.type[0] ? options.type : TSRK, &flow->ts));
  PetscCall(SetUpTS(flow->ts, FormRate, flow));
  PetscCall(TSCreate(input->comm, &flow->pair_ts));
  PetscCall(TSSetType(flow->pair_ts, TSRK));
  PetscCall(SetUpTS(flow->pair_ts, FormPairRate, flow));
  PetscCall(EymUsualStep(flow->ts, &usual_step, &flow->order));
  flow->steps = (PetscInt)fmin(ceil((double)cells * EYM_USUAL_CFL / (CROSSING * usual_step * input->cfl)), 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEchoFlowDestroy(EymEchoFlow *flow)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&flow->ts));
  PetscCall(TSDestroy(&flow->pair_ts));
  for (int k = 0; k < 2; k++) PetscCall(VecDestroy(&flow->views[k]));
  if (flow->wave.grid) PetscCall(EymUnknownsDestroy(&flow->wave.unknowns));
  if (flow->probe.grid) PetscCall(EymUnknownsDestroy(&flow->probe.unknowns));
  PetscCall(PetscMemzero(flow, sizeof *flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Integrate(TS ts, double time, PetscInt steps, Vec U)
{
  PetscFunctionBeginUser;
  PetscCall(TSSetTime(ts, 0));
  PetscCall(TSSetStepNumber(ts, 0));
  PetscCall(TSSetMaxSteps(ts, steps));
  PetscCall(TSSetTimeStep(ts, time / (double)steps));
  PetscCall(TSSolve(ts, U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEchoAdvance(EymEchoFlow *flow, double period, double fraction, Vec U)
{
  return Integrate(flow->ts, fraction * period / 2, (PetscInt)ceil(fraction * (double)flow->steps), U);
}

PetscErrorCode EymEchoAdvanceProbe(EymEchoFlow *flow, double period, Vec U, Vec probe)
{
  const PetscInt half = (PetscInt)(WAVE_FIELDS * flow->wave.grid->n);
  const double  *u;
  double        *both, *q;
  Vec            pair;

  PetscFunctionBeginUser;
  PetscCall(VecCreateMPI(flow->wave.grid->comm, 2 * half, PETSC_DETERMINE, &pair));
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArray(probe, &q));
  PetscCall(VecGetArrayWrite(pair, &both));
  for (PetscInt i = 0; i < half; i++) {
    both[i] = u[i];
    both[half + i] = WEAK * q[i];
  }
  PetscCall(VecRestoreArrayWrite(pair, &both));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCall(Integrate(flow->pair_ts, period / 2, flow->steps, pair));
  PetscCall(VecGetArrayRead(pair, &u));
  for (PetscInt i = 0; i < half; i++) q[i] = u[half + i] / WEAK;
  PetscCall(VecRestoreArrayRead(pair, &u));
  PetscCall(VecRestoreArray(probe, &q));
  PetscCall(VecDestroy(&pair));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* U / x is odd about the centre, and Pi is even. */
PetscErrorCode EymEchoInterpolate(const EymEchoFlow *flow, const EymRecord *part, Vec U)
{
  enum { POINTS = 6, BEHIND = 2 };
  static const double nodes[POINTS] = {0, 1, 2, 3, 4, 5};
  const EymGrid      *grid = flow->wave.grid;
  const int           cells = part->rows - 1;
  double             *u, weights[POINTS], unused[POINTS];

  PetscFunctionBeginUser;
  PetscCall(VecSet(U, 0));
  PetscCall(VecGetArray(U, &u));
  for (ptrdiff_t i = grid->first == 0; i < grid->n; i++) {
    const double place = (double)(grid->first + i) * cells / (double)grid->domain.cells;
    const int    first = PetscMin((int)place - BEHIND, cells + 1 - POINTS);

    EymLagrangeBasis(POINTS, nodes, place - first, weights, unused, unused);
    for (int k = 0; k < POINTS; k++) {
      const double *row = EymRecordAt(part, abs(first + k));

      u[i * WAVE_FIELDS + WAVE_W] += weights[k] * (first + k < 0 ? -1 : 1) * row[WAVE_W] * flow->wave.r[i];
      u[i * WAVE_FIELDS + WAVE_PI] += weights[k] * row[WAVE_PI];
    }
  }
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEchoSample(const EymEchoFlow *flow, const EymEchoSlice *slice, Vec *U)
{
  PetscFunctionBeginUser;
  PetscCall(DMCreateGlobalVector(flow->wave.grid->da, U));
  PetscCall(EymEchoInterpolate(flow, slice->parts, *U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEchoGather(const EymEchoFlow *flow, Vec U, EymRecord *part)
{
  const EymGrid *grid = flow->wave.grid;
  const double  *u;

  PetscFunctionBeginUser;
  PetscCall(EymRecordDestroy(part));
  for (PetscInt i = 0; i <= grid->domain.cells; i++)
    PetscCall(EymRecordAppend(part, WAVE_FIELDS, (const double[]){0, 0}));
  PetscCall(VecGetArrayRead(U, &u));
  for (ptrdiff_t i = grid->first == 0; i < grid->n; i++) {
    double *row = EymRecordAt(part, (int)(grid->first + i));

    row[WAVE_W] = u[i * WAVE_FIELDS + WAVE_W] * flow->wave.inv_r[i];
    row[WAVE_PI] = u[i * WAVE_FIELDS + WAVE_PI];
  }
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscCall(EymGridReduce(grid, WAVE_FIELDS * part->rows, MPI_SUM, part->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
