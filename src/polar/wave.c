#include "base/log.h"
#include "base/subnormals.h"
#include "fields.h"

/* Kreiss and Oliger's dissipation: the shortest wave decays by this much while light crosses a cell. */
static const double DISSIPATION = 0.1;

/* The intermediate arrays of so many points stay in the first-level cache. */
enum { TILE = 256 };

enum { CONSTRAINT_FLOPS = 65, RATE_FLOPS = 70 };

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

PetscErrorCode EymWaveCreate(MPI_Comm comm, PetscInt cells, double core, double rmax, EymWave **out)
{
  EymWave *wave;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&wave));
  wave->core = core;
  PetscCall(EymGridCreate(comm, (EymDomain){0, asinh(rmax / core), cells}, (const char *[]){"W+1", "Pi", NULL},
                          WAVE_HALO, &wave->grid));
  PetscCall(DMCreateLocalVector(wave->grid->da, &wave->local));

  double **const  arrays[] = {&wave->r, &wave->inv_r, &wave->r_xi,  &wave->xi_r,
                              &wave->w, &wave->Pi,    &wave->sigma, &wave->sigma_m};
  const ptrdiff_t count = PETSC_STATIC_ARRAY_LENGTH(arrays), stride = wave->grid->n + 2 * (ptrdiff_t)WAVE_HALO;
  PetscCall(PetscCalloc1(count * stride, &wave->storage));
  for (ptrdiff_t k = 0; k < count; k++) *arrays[k] = wave->storage + k * stride + WAVE_HALO;

  for (ptrdiff_t i = -WAVE_HALO; i < wave->grid->n + WAVE_HALO; i++) {
    const double xi = EymGridX(wave->grid, i);

    wave->r[i] = core * sinh(xi);
    wave->r_xi[i] = core * cosh(xi);
    wave->xi_r[i] = 1 / wave->r_xi[i];
    if (xi != 0) wave->inv_r[i] = 1 / wave->r[i];
  }
  PetscCall(SetCoordinates(wave));
  *out = wave;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymWaveDestroy(EymWave **wave)
{
  PetscFunctionBeginUser;
  if (!*wave) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDestroy(&(*wave)->local));
  PetscCall(PetscFree((*wave)->storage));
  PetscCall(EymGridDestroy(&(*wave)->grid));
  PetscCall(PetscFree(*wave));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Even about the centre. Beyond the outer end a polynomial continues the field, which makes the stencils one-sided. */
static void FillGhosts(const EymGrid *grid, double *u)
{
  for (ptrdiff_t k = 0; grid->first == 0 && k <= WAVE_HALO; k++) u[-k] = k ? u[k] : 0;
  for (ptrdiff_t i = grid->n; EymGridOwnsEnd(grid) && i < grid->n + WAVE_HALO; i++) u[i] = Extrapolated(u + i, 1);
}

static PetscErrorCode Unpack(EymWave *wave, Vec U, bool *changed)
{
  const EymGrid  *grid = wave->grid;
  const ptrdiff_t begin = grid->first == 0 ? 1 : -WAVE_HALO, end = grid->n + (EymGridOwnsEnd(grid) ? 0 : WAVE_HALO);
  const Vec       source = grid->ranks > 1 ? wave->local : U; /* one rank needs no halo, and so no copy */
  const ptrdiff_t offset = source == U ? 0 : WAVE_HALO;
  const double   *u;
  double *restrict w = wave->w, *restrict Pi = wave->Pi;
  int64_t differs = wave->sigma[0] == 0;

  PetscFunctionBeginUser;
  if (source != U) PetscCall(EymGridExchange(grid, U, source));
  PetscCall(VecGetArrayRead(source, &u));
#pragma omp simd reduction(| : differs)
  for (ptrdiff_t i = begin; i < end; i++) {
    const double *point = u + (offset + i) * WAVE_FIELDS;

    differs |= (w[i] != point[WAVE_W]) | (Pi[i] != point[WAVE_PI]);
    w[i] = point[WAVE_W];
    Pi[i] = point[WAVE_PI];
  }
  PetscCall(VecRestoreArrayRead(source, &u));
  FillGhosts(grid, wave->w);
  FillGhosts(grid, wave->Pi);
  *changed = differs;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Carries sigma and sigma m over points from .. from + n - 1. They start from their values at the point before. */
static void IntegrateTile(const EymWave *wave, ptrdiff_t from, ptrdiff_t n)
{
  double       storage[4][TILE + 8];
  double      *dq = storage[0] + 4, *density = storage[1] + 4, *growth = storage[2] + 4, *gain = storage[3] + 4;
  const double h = wave->grid->h;
  int64_t      large = 0; /* as wide as a double, to share its vector lanes */

#pragma omp simd
  for (ptrdiff_t i = -3; i < n + 2; i++) {
    const ptrdiff_t j = from + i;
    const double    E = Sq(SlopeAt(wave, j)) + Sq(wave->Pi[j]), dr = h * wave->r_xi[j];

    dq[i] = 2 * E * wave->inv_r[j] * dr;
    density[i] = EymMassDensity(E, PotentialAt(wave, j)) * dr;
  }
  for (ptrdiff_t i = -1; i <= n; i++) {
    const double q = CellSum(dq + i);

    growth[i] = ExpSmall(q);
    large |= fabs(q) > SMALL_EXPONENT;
  }
  for (ptrdiff_t i = -1; large && i <= n; i++) growth[i] = exp(PetscClipInterval(CellSum(dq + i), -50, 50));

  /* The cell's integral of sigma (E + V / 2), in units of sigma two points back. */
  for (ptrdiff_t i = 0; i < n; i++) {
    const double f[] = {density[i - 2], density[i - 1] * growth[i - 1], density[i] * (growth[i - 1] * growth[i]),
                        density[i + 1] * (growth[i - 1] * growth[i] * growth[i + 1])};

    gain[i] = CellSum(f + 2);
  }

  gain[n] = 0;
  double *restrict sigma = wave->sigma + from, *restrict sigma_m = wave->sigma_m + from;
  double behind = sigma[-1] / growth[-1], last = sigma[-1], sum = sigma_m[-1];
  if (wave->grid->first + from == 0) { /* the chains begin at this point */
    growth[0] = 1 / growth[1];
    last = growth[1];
    gain[0] = 0;
  }
  for (ptrdiff_t i = 0; i < n; i += 2) { /* two points a turn halve the wait for the last product and sum */
    const double first = behind * gain[i], second = last * gain[i + 1];

    sigma_m[i] = sum + first;
    sigma_m[i + 1] = sum += first + second;
    sigma[i] = behind = last * growth[i];
    sigma[i + 1] = last *= growth[i] * growth[i + 1];
  }
}

/* Each rank integrates from sigma = 1 and m = 0, unless it has just done so for the same values: a step's first stage
   is the state that was measured after the step before. Across a rank m is an affine map whose slope is the inverse of
   sigma's growth, so one scan gives both what enters it. */
PetscErrorCode EymWaveSolveConstraints(EymWave *wave, Vec U)
{
  const ptrdiff_t n = wave->grid->n;
  bool            changed = true;
  EymAffineMap    before = {1, 0};

  PetscFunctionBeginUser;
  PetscCall(Unpack(wave, U, &changed));
  if (changed) {
    PetscCall(EymLogBegin(EYM_LOG_CONSTRAINT));
    const unsigned saved = EymFlushSubnormals();
    wave->sigma[-1] = 1;
    for (ptrdiff_t from = 0; from < n; from += TILE) IntegrateTile(wave, from, PetscMin(n - from, TILE));
    EymRestoreSubnormals(saved);
    PetscCall(EymLogEnd(EYM_LOG_CONSTRAINT, CONSTRAINT_FLOPS * (double)n));
  }

  const double inverse = 1 / wave->sigma[n - 1];
  PetscCall(EymGridScanRanks(wave->grid, (EymAffineMap){inverse, inverse * wave->sigma_m[n - 1]}, &before));
  wave->sigma_before = 1 / before.alpha;
  wave->m_before = before.beta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void StoreRates(const EymWave *shared, double *restrict u_t)
{
  const EymWave copy = *shared, *wave = &copy; /* which no store can change, so that the loop need not reload it */
  const double  inv_h = 1 / wave->grid->h;

#pragma omp simd
  for (ptrdiff_t i = 0; i < wave->grid->n; i++) {
    const double *w = wave->w + i, *Pi = wave->Pi + i;
    const double  inv_r = wave->inv_r[i], inv_dr = wave->xi_r[i] * inv_h, A = MetricAt(wave, i),
                 c = SigmaAt(wave, i) * A;
    const double W_r = SlopeAt(wave, i), W_rr = Second(w) * Sq(inv_dr) - W_r * wave->r[i] * Sq(wave->xi_r[i]);
    const double S = EymSource(PotentialAt(wave, i), 0), reaction = EymReaction(*w - 1, EymDeficitOfRise(*w));
    const double damping = DISSIPATION * c * inv_dr;

    u_t[i * WAVE_FIELDS + WAVE_W] = c * *Pi + damping * Sixth(w);
    u_t[i * WAVE_FIELDS + WAVE_PI] =
        c * W_rr + SigmaAt(wave, i) * inv_r * ((S - A) * W_r + reaction * inv_r) + damping * Sixth(Pi);
  }
}

/* Pi is an outgoing wave at the outer end. Asking the same of W would disturb a static field there. */
static void CloseEnds(const EymWave *wave, double *u_t)
{
  const EymGrid  *grid = wave->grid;
  const ptrdiff_t i = grid->n - 1;

  if (grid->first == 0) u_t[WAVE_W] = u_t[WAVE_PI] = 0;
  if (EymGridOwnsEnd(grid))
    u_t[i * WAVE_FIELDS + WAVE_PI] =
        -SigmaAt(wave, i) * MetricAt(wave, i) * First(wave->Pi + i) * wave->xi_r[i] / grid->h;
}

PetscErrorCode EymWaveRate(EymWave *wave, Vec U, Vec U_t)
{
  double *u_t;

  PetscFunctionBeginUser;
  PetscCall(EymWaveSolveConstraints(wave, U));
  PetscCall(VecGetArrayWrite(U_t, &u_t));
  PetscCall(EymLogBegin(EYM_LOG_WAVE));
  const unsigned saved = EymFlushSubnormals();
  StoreRates(wave, u_t);
  CloseEnds(wave, u_t);
  EymRestoreSubnormals(saved);
  PetscCall(EymLogEnd(EYM_LOG_WAVE, RATE_FLOPS * (double)wave->grid->n));
  PetscCall(VecRestoreArrayWrite(U_t, &u_t));
  PetscFunctionReturn(PETSC_SUCCESS);
}
