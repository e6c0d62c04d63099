#include "base/log.h"
#include "base/subnormals.h"
#include "evolve/polar/fields.h"

enum { TILE = 256 };                  /* the intermediate arrays of so many points stay in the first-level cache */
enum { MARGIN = EYM_EVOLUTION_HALO }; /* on either side of a tile */

enum { CONSTRAINT_FLOPS = 85 }; /* for a point */
enum { RATE_FLOPS = 85 };       /* for a point */

static const EymField FIELDS[WAVE_FIELDS] = {
    [WAVE_W] = {"W+1", .at_centre = EYM_EVEN_FIELD}, [WAVE_PI] = {"Pi", .at_centre = EYM_EVEN_FIELD}};

/* Viewers then draw against r. */
static PetscErrorCode SetCoordinates(const EymWave *wave)
{
  Vec     coordinates;
  double *r;

  PetscFunctionBeginUser;
  PetscCall(DMGetCoordinates(wave->grid->da, &coordinates));
  PetscCall(VecGetArrayWrite(coordinates, &r));
  PetscCall(PetscArraycpy(r, wave->r, wave->grid->n));
  PetscCall(VecRestoreArrayWrite(coordinates, &r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWaveCreate(MPI_Comm comm, PetscInt cells, double core, double rmax, EymWave *wave)
{
  const EymLayout layout = {FIELDS, WAVE_FIELDS, EYM_EVOLUTION_HALO, .from_centre = true, .outer_degree = 5};
  double **const arrays[] = {&wave->r, &wave->inv_r, &wave->r_xi, &wave->xi_r, &wave->decay, &wave->gain, &wave->slope};

  PetscFunctionBeginUser;
  *wave = (EymWave){.core = core, .nonlinearity = 1};
  PetscCall(EymUnknownsCreate(comm, (EymDomain){0, asinh(rmax / core), cells}, layout,
                              PETSC_STATIC_ARRAY_LENGTH(arrays), arrays, &wave->unknowns));
  wave->grid = wave->unknowns.grid;
  wave->w = wave->unknowns.values[WAVE_W];
  wave->Pi = wave->unknowns.values[WAVE_PI];
  for (ptrdiff_t i = -EYM_EVOLUTION_HALO; i < wave->grid->n + EYM_EVOLUTION_HALO; i++) {
    const double xi = EymGridX(wave->grid, i);

    wave->r[i] = core * sinh(xi);
    wave->r_xi[i] = core * cosh(xi);
    wave->xi_r[i] = 1 / wave->r_xi[i];
    if (xi != 0) wave->inv_r[i] = 1 / wave->r[i];
  }
  PetscCall(SetCoordinates(wave));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Carries the map of m on over points from .. from + n - 1. */
static EymAffineMap IntegrateTile(const EymWave *wave, ptrdiff_t from, ptrdiff_t n, EymAffineMap so_far)
{
  double       storage[3][TILE + 2 * MARGIN];
  double      *dq = storage[0] + MARGIN, *density = storage[1] + MARGIN, *decay = storage[2] + MARGIN;
  const double h = wave->grid->h, inv_h = 1 / h;

#pragma omp simd
  for (ptrdiff_t i = -EYM_SUM_REACH; i < n + EYM_SUM_REACH - 1; i++) {
    const ptrdiff_t j = from + i;
    const double    W_r = First6(wave->w + j) * wave->xi_r[j] * inv_h;
    const double    E = EymWaveEnergy(W_r, wave->Pi[j]), dr = h * wave->r_xi[j];

    wave->slope[j] = W_r;
    dq[i] = 2 * E * wave->inv_r[j] * dr;
    density[i] = EymMassDensity(E, PotentialAt(wave, j)) * dr;
  }
  for (ptrdiff_t i = -EYM_SUM_REACH; wave->imaginary && i < n + EYM_SUM_REACH - 1; i++) {
    const ptrdiff_t j = from + i;
    const double    E = EymWaveEnergy(wave->imaginary->slope[j], wave->imaginary->Pi[j]), dr = h * wave->r_xi[j];

    dq[i] += 2 * E * wave->inv_r[j] * dr;
    density[i] += EymMassDensity(E, PotentialAt(wave->imaginary, j)) * dr;
  }
  for (ptrdiff_t i = -2; i < n + 2; i++) decay[i] = -CellSum6(dq + i);
  Exponentiate(n + 4, decay - 2);

  /* The cell's integral of sigma (E + V / 2), in units of sigma at its end. */
  double *restrict alpha = wave->decay + from, *restrict beta = wave->gain + from;
  for (ptrdiff_t i = 0; i < n; i++) {
    alpha[i] = decay[i];
    beta[i] = GrownCellSum6(density + i, decay + i);
  }
  if (wave->grid->first + from == 0) { /* the chain begins at the centre */
    alpha[0] = 1;
    beta[0] = 0;
  }
  return EymComposeMaps(so_far, n, alpha, beta);
}

/* Across a rank m is an affine map whose slope is the inverse of sigma's growth, so one scan gives both what enters it.
 */
PetscErrorCode EymWaveSolveConstraints(EymWave *wave, Vec U)
{
  const ptrdiff_t n = wave->grid->n;
  bool            changed = true;
  EymAffineMap    mine = {1, 0}, before = {1, 0};

  PetscFunctionBeginUser;
  PetscCall(EymUnpack(&wave->unknowns, U, &changed));
  if (changed) {
    PetscCall(EymLogBegin(EYM_LOG_CONSTRAINT));
    const unsigned saved = EymFlushSubnormals();
    for (ptrdiff_t from = 0; from < n; from += TILE) mine = IntegrateTile(wave, from, PetscMin(n - from, TILE), mine);
    EymRestoreSubnormals(saved);
    PetscCall(EymLogEnd(EYM_LOG_CONSTRAINT, CONSTRAINT_FLOPS * (double)n));
  }
  PetscCall(EymGridScanRanks(wave->grid, (EymAffineMap){wave->decay[n - 1], wave->gain[n - 1]}, &before));
  wave->sigma_before = 1 / before.alpha;
  wave->m_before = before.beta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymWaveInteriorRates(const EymWave *wave, const EymWave *field, double *u_t)
{
  const EymWave metric = *wave, own = *field; /* which no store can change, so that the loop need not reload them */
  const double  inv_h = 1 / wave->grid->h;

#pragma omp simd
  for (ptrdiff_t i = 0; i < metric.grid->n; i++) {
    const double inv_r = metric.inv_r[i], inv_dr = metric.xi_r[i] * inv_h, sigma = SigmaAt(&metric, i);
    const double A = MetricAt(&metric, i), c = sigma * A, S = EymSource(PotentialAt(&metric, i), 0);
    const double W_rr = First6(own.slope + i) * inv_dr, damping = EYM_DISSIPATION * c * inv_dr;

    u_t[i * WAVE_FIELDS + WAVE_W] = c * own.Pi[i] + damping * Eighth(own.w + i);
    u_t[i * WAVE_FIELDS + WAVE_PI] = c * W_rr + sigma * inv_r * ((S - A) * own.slope[i] + ReactionAt(&own, i) * inv_r) +
                                     damping * Eighth(own.Pi + i);
  }
  for (ptrdiff_t i = 0; wave->imaginary && i < wave->grid->n; i++)
    u_t[i * WAVE_FIELDS + WAVE_PI] -=
        SigmaAt(wave, i) * wave->inv_r[i] * PotentialAt(wave->imaginary, i) * field->slope[i];
}

/* Only waves that leave reach the outer end. W' changes there by (c Pi)', so the rate of Pi + W' gives that of Pi. */
static void CloseEnds(const EymWave *wave, double static_pull, double *u_t)
{
  const EymGrid  *grid = wave->grid;
  const ptrdiff_t i = grid->n - 1;

  if (grid->first == 0) u_t[WAVE_W] = u_t[WAVE_PI] = 0;
  if (!EymGridOwnsEnd(grid)) return;

  const double A = MetricAt(wave, i), S = EymSource(PotentialAt(wave, i), 0);
  const double Pi_r = First6(wave->Pi + i) * wave->xi_r[i] / grid->h;
  u_t[i * WAVE_FIELDS + WAVE_PI] =
      SigmaAt(wave, i) * (PullAt(wave, i) - static_pull - A * Pi_r - (S - A) * wave->inv_r[i] * wave->Pi[i]);
}

PetscErrorCode EymWaveRate(EymWave *wave, double static_pull, Vec U, Vec U_t)
{
  double *u_t;

  PetscFunctionBeginUser;
  PetscCall(EymWaveSolveConstraints(wave, U));
  PetscCall(VecGetArrayWrite(U_t, &u_t));
  PetscCall(EymLogBegin(EYM_LOG_WAVE));
  const unsigned saved = EymFlushSubnormals();
  EymWaveInteriorRates(wave, wave, u_t);
  CloseEnds(wave, static_pull, u_t);
  EymRestoreSubnormals(saved);
  PetscCall(EymLogEnd(EYM_LOG_WAVE, RATE_FLOPS * (double)wave->grid->n));
  PetscCall(VecRestoreArrayWrite(U_t, &u_t));
  PetscFunctionReturn(PETSC_SUCCESS);
}
