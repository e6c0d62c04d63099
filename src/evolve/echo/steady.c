#include "steady.h"

/* A rate depends on the fields so many points away, since its second derivative is two first ones. */
enum { REACH = 6 };

/* What the metric adds to the band is smooth, so GMRES needs some 20 steps on any grid. */
enum { KRYLOV_STEPS = 100 };

/* The field in a band's column is made this weak, so that its own constraints stay those of the vacuum. */
static const double WEAK = 1e-10;

/* Between a vector and the flow's two views, which get its real and its imaginary part. */
static PetscErrorCode CopyParts(const EymEchoFlow *flow, Vec U, bool into_views)
{
  const ptrdiff_t n = flow->wave.grid->n;
  const double   *from;
  double         *to;

  PetscFunctionBeginUser;
  for (ptrdiff_t part = 0; part < 2; part++) {
    const Vec source = into_views ? U : flow->views[part], target = into_views ? flow->views[part] : U;

    PetscCall(VecGetArrayRead(source, &from));
    PetscCall(VecGetArray(target, &to));
    for (ptrdiff_t i = 0; i < n; i++)
      for (int f = 0; f < WAVE_FIELDS; f++) {
        const ptrdiff_t in_view = i * WAVE_FIELDS + f, in_whole = i * SPIRAL_FIELDS + part * WAVE_FIELDS + f;

        to[into_views ? in_view : in_whole] = from[into_views ? in_whole : in_view];
      }
    PetscCall(VecRestoreArray(target, &to));
    PetscCall(VecRestoreArrayRead(source, &from));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSpiralSample(const EymEchoFlow *flow, const EymEchoSlice *slice, Vec *U)
{
  PetscFunctionBeginUser;
  for (int part = 0; part < 2; part++) PetscCall(EymEchoInterpolate(flow, &slice->parts[part], flow->views[part]));
  PetscCall(VecCreateMPI(flow->wave.grid->comm, (PetscInt)(SPIRAL_FIELDS * flow->wave.grid->n), PETSC_DETERMINE, U));
  PetscCall(CopyParts(flow, *U, false));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSpiralGather(EymEchoFlow *flow, Vec U, EymEchoSlice *slice)
{
  PetscFunctionBeginUser;
  PetscCall(CopyParts(flow, U, true));
  for (int part = 0; part < 2; part++) PetscCall(EymEchoGather(flow, flow->views[part], &slice->parts[part]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSpiralMeasure(EymEchoFlow *flow, Vec U, double *gauge)
{
  double b;

  PetscFunctionBeginUser;
  PetscCall(CopyParts(flow, U, true));
  PetscCall(EymWaveSolveConstraints(&flow->probe, flow->views[1]));
  flow->wave.unknowns.stale = true;
  PetscCall(EymEchoMeasure(flow, flow->views[0], gauge, &b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSpiralAddTurned(double factor, Vec U, Vec V)
{
  const double *u;
  double       *v;
  PetscInt      size;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(U, &size));
  PetscCall(VecGetArrayRead(U, &u));
  PetscCall(VecGetArray(V, &v));
  for (ptrdiff_t point = 0; point < size; point += SPIRAL_FIELDS)
    for (ptrdiff_t k = point; k < point + WAVE_FIELDS; k++) {
      v[k] -= factor * u[k + WAVE_FIELDS];
      v[k + WAVE_FIELDS] += factor * u[k];
    }
  PetscCall(VecRestoreArray(V, &v));
  PetscCall(VecRestoreArrayRead(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RateInto(const EymEchoFlow *flow, const EymWave *field, double gauge, Vec U_tau)
{
  double *u_t;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(U_tau, &u_t));
  EymEchoFieldRate(flow, field, gauge, u_t);
  PetscCall(VecRestoreArrayWrite(U_tau, &u_t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Rate(EymEchoFlow *flow, Vec U, bool moves, Vec U_tau)
{
  double gauge;

  PetscFunctionBeginUser;
  PetscCall(EymSpiralMeasure(flow, U, &gauge));
  for (int part = 0; part < 2; part++)
    PetscCall(RateInto(flow, part ? &flow->probe : &flow->wave, moves ? gauge : 0, flow->views[part]));
  PetscCall(CopyParts(flow, U_tau, false));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSpiralRate(EymEchoFlow *flow, double omega, Vec U, Vec U_tau)
{
  double *u_t;

  PetscFunctionBeginUser;
  PetscCall(Rate(flow, U, true, U_tau));
  PetscCall(EymSpiralAddTurned(-omega, U, U_tau));
  PetscCall(VecGetArray(U_tau, &u_t));
  if (flow->wave.grid->first == 0) PetscCall(PetscArrayzero(u_t, SPIRAL_FIELDS));
  PetscCall(VecRestoreArray(U_tau, &u_t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSpiralScaling(EymEchoFlow *flow, Vec U, Vec change)
{
  return Rate(flow, U, false, change);
}

PetscErrorCode EymSpiralCreateBand(const EymEchoFlow *flow, int frames, KSP ksp, double tolerance, EymBand **band)
{
  const int width = frames * SPIRAL_FIELDS, bands = REACH * width + WAVE_FIELDS;

  PetscFunctionBeginUser;
  PetscCall(EymBandCreate(ksp, (PetscInt)(width * flow->wave.grid->n), bands, bands, band));
  PetscCall(KSPSetType(ksp, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(ksp, KRYLOV_STEPS));
  PetscCall(KSPOrthogonalizationSetCGSRefinementType(ksp, KSP_ORTHOGONALIZATION_CGS_REFINE_ALWAYS));
  PetscCall(KSPSetTolerances(ksp, tolerance, 0, PETSC_CURRENT, KRYLOV_STEPS));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rates of a test field that is 1 in field f at every so many points, from `first` on. These lie so far apart that
   no rate feels two of them. The real and the imaginary parts have the same entries. */
static PetscErrorCode FillColumns(EymEchoFlow *flow, EymWave *test, double gauge, int first, int f, EymBand *band)
{
  const EymGrid *grid = flow->wave.grid;
  const int      period = 2 * REACH + 1, width = (int)(band->n / grid->n);
  const Vec      V = flow->views[0];
  double        *v;

  PetscFunctionBeginUser;
  PetscCall(VecSet(V, 0));
  PetscCall(VecGetArray(V, &v));
  for (ptrdiff_t i = 0; i < grid->n; i++) v[i * WAVE_FIELDS + f] = WEAK * ((grid->first + i) % period == first);
  PetscCall(VecRestoreArray(V, &v));
  PetscCall(EymWaveSolveConstraints(test, V));
  PetscCall(RateInto(flow, test, gauge, V));
  PetscCall(VecGetArray(V, &v));
  for (ptrdiff_t i = 0; i < grid->n; i++) {
    const ptrdiff_t away = (first + REACH + period - (grid->first + i) % period) % period - REACH;

    for (int row = 0; row < width; row++)
      EymBandDiagonal(band, i * width + row)[away * width + f - row % WAVE_FIELDS] =
          v[i * WAVE_FIELDS + row % WAVE_FIELDS] / WEAK;
  }
  PetscCall(VecRestoreArray(V, &v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSpiralFillBand(EymEchoFlow *flow, EymFrames frames, Vec U, EymBand *band)
{
  EymWave test;
  double  gauge;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(band->rows, (size_t)band->n * (band->lower + 1 + band->upper)));
  PetscCall(EymSpiralMeasure(flow, U, &gauge));
  PetscCall(EymEchoWaveCreate(flow->wave.grid->comm, flow->wave.grid->domain.cells, &test));
  for (int first = 0; first <= 2 * REACH; first++)
    for (int f = 0; f < WAVE_FIELDS; f++) PetscCall(FillColumns(flow, &test, gauge, first, f, band));
  PetscCall(EymUnknownsDestroy(&test.unknowns));
  for (ptrdiff_t row = 0; row < band->n; row++) {
    const int sign = row % SPIRAL_FIELDS < WAVE_FIELDS ? 1 : -1;

    *EymBandDiagonal(band, row) -= frames.shift;
    if (flow->wave.grid->first + row / SPIRAL_FIELDS / frames.count > 0)
      EymBandDiagonal(band, row)[(ptrdiff_t)sign * WAVE_FIELDS] =
          sign * frames.omega[row / SPIRAL_FIELDS % frames.count];
  }
  PetscCall(EymBandAssemble(band));
  PetscFunctionReturn(PETSC_SUCCESS);
}
