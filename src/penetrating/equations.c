/* sigma from its constraint, and the rates of the three fields. */
#include "base/log.h"
#include "base/subnormals.h"
#include "fields.h"

enum { LAPSE_FLOPS = 85, RATE_FLOPS = 75 };

/* s and its rate */
static double Tilt(const EymSliceMap *map, double t, double *s_t)
{
  const double x = t < map->ramp_time ? t / map->ramp_time : 1;

  *s_t = x < 1 ? RampSlope(x) / map->ramp_time : 0;
  return Ramp(x);
}

/* With Lambda, W and m are held at infinity. In 1 / r, which is odd about p = 1, the equations demand the second
   derivatives W'' = -l^2 W (1 - W^2) and m'' = 4 W (1 - W^2) W'. This adds them to the mirror images of the rest. */
static void BendAtWall(const EymSlice *slice)
{
  double      *u = slice->u + slice->grid->n - 1, *m = slice->m + slice->grid->n - 1;
  const double step = slice->grid->h * PETSC_PI / 2 / slice->map.outer;
  const double reaction = EymReaction(*u - 1, EymDeficitOfRise(*u));
  const double W_bend = 3 / slice->map.lambda * reaction * Sq(step);
  const double m_bend = 4 * reaction * (u[-1] - u[0] - W_bend / 2) * step;

  for (ptrdiff_t k = 1; k <= SLICE_HALO; k++) {
    u[k] += (double)(k * k) * W_bend;
    m[k] += (double)(k * k) * m_bend;
  }
}

/* w_t has a part from s_t, and one from m_t, which has a factor sigma. So the constraint is linear. */
static void StorePointwise(const EymSlice *shared, double s, double s_t)
{
  const EymSlice copy = *shared, *slice = &copy; /* which no store can change, so that the loop need not reload it */
  const double   inv_h = 1 / slice->grid->h;

#pragma omp simd
  for (ptrdiff_t i = EymFirstEvolved(&slice->unknowns) - SLICE_REACH; i < slice->grid->n + SLICE_REACH; i++) {
    const double phi = First6(slice->u + i) * inv_h, pi = slice->pi[i], z = CompactnessAt(slice, i),
                 w = TiltAt(slice, i, s);
    const double N2 = LapseSquaredAt(slice, i, w), inv_N = 1 / sqrt(N2), c = N2 * slice->inv_r_p[i], v = c * w * inv_N;
    const double rate = c * pi + v * phi, flux = c * phi + v * pi,
                 lever = slice->r_p[i] * inv_N * Sq(inv_N) * slice->root_A0[i] * z;

    slice->rate[i] = rate;
    slice->flux[i] = flux;
    slice->speed[i] = c + fabs(v);
    slice->growth[i] = slice->two_over_r_r_p[i] * (EymWaveEnergy(phi, pi) + w * inv_N * pi * phi) -
                       lever * s * slice->z_per_m[i] * 2 * rate * flux;
    slice->push[i] = -lever * s_t * z / 2;
  }
}

void EymSliceIntegrate(const EymSlice *slice, ptrdiff_t first, bool pushes)
{
  const ptrdiff_t n = slice->grid->n;
  const double    h = slice->grid->h, *growth = slice->growth, *push = slice->push;
  double *restrict alpha = slice->product, *restrict beta = slice->sum;

  for (ptrdiff_t i = first - 2; i < n + 2; i++) {
    alpha[i] = h * CellSum6(growth + i);
    beta[i] = 0;
  }
  Exponentiate(n - first + 4, alpha + first - 2);

  /* The push counts as it has grown by the cell's end. */
  for (ptrdiff_t i = first; pushes && i < n; i++) {
    const double back = alpha[i] * alpha[i - 1], ahead = 1 / (alpha[i + 1] * alpha[i + 2]);
    const double f[] = {push[i - 3] * back * alpha[i - 2],  push[i - 2] * back, push[i - 1] * alpha[i], push[i],
                        push[i + 1] * ahead * alpha[i + 2], push[i + 2] * ahead};

    beta[i] = h * CellSum6(f + 3);
  }
  if (slice->grid->first + first == slice->unknowns.cut) { /* the chain begins at this point */
    alpha[first] = 1;
    beta[first] = 0;
  }
  EymComposeMaps((EymAffineMap){1, 0}, n - first, alpha + first, beta + first);
}

/* The scan gives sigma on each rank from its value at the inner end, which follows from sigma = 1 at infinity. */
PetscErrorCode EymSliceSolveLapse(EymSlice *slice, double t, Vec U)
{
  const EymGrid  *grid = slice->grid;
  const ptrdiff_t first = EymFirstEvolved(&slice->unknowns), count = grid->n - first;
  double          s_t;
  const double    s = Tilt(&slice->map, t, &s_t);
  bool            changed = true;
  EymAffineMap    before = {1, 0};

  PetscFunctionBeginUser;
  PetscCall(EymUnpack(&slice->unknowns, U, &changed));
  if (slice->reflects && EymGridOwnsEnd(grid)) BendAtWall(slice);
  if (count && (changed || s != slice->s)) {
    PetscCall(EymLogBegin(EYM_LOG_CONSTRAINT));
    const unsigned saved = EymFlushSubnormals();
    StorePointwise(slice, s, s_t);
    EymSliceIntegrate(slice, first, s_t != 0);
    EymRestoreSubnormals(saved);
    PetscCall(EymLogEnd(EYM_LOG_CONSTRAINT, LAPSE_FLOPS * (double)count));
  }
  slice->s = s;

  const EymAffineMap mine = count ? (EymAffineMap){slice->product[grid->n - 1], slice->sum[grid->n - 1]} : before;
  PetscCall(EymGridScanRanks(grid, mine, &before));
  double innermost = EymGridOwnsEnd(grid) ? ((1 - mine.beta) / mine.alpha - before.beta) / before.alpha : 0;
  PetscCall(EymGridReduce(grid, 1, MPI_SUM, &innermost));
  slice->sigma_before = before.alpha * innermost + before.beta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void StoreRates(const EymSlice *shared, double *restrict u_t)
{
  const EymSlice copy = *shared, *slice = &copy;
  const double   inv_h = 1 / slice->grid->h;

#pragma omp simd
  for (ptrdiff_t i = EymFirstEvolved(&slice->unknowns); i < slice->grid->n; i++) {
    const double *u = slice->u + i, *flux = slice->flux + i;
    const double  sigma = EymSliceSigma(slice, i), damping = SLICE_DISSIPATION * inv_h * sigma * slice->speed[i];
    const double  W_t = sigma * slice->rate[i], sigma_p = sigma * slice->growth[i] + slice->push[i];

    u_t[i * SLICE_FIELDS + SLICE_W] = W_t + damping * Eighth(u);
    u_t[i * SLICE_FIELDS + SLICE_PI] =
        sigma * (First6(flux) * inv_h + slice->r_p_over_r2[i] * EymReaction(*u - 1, EymDeficitOfRise(*u))) +
        sigma_p * *flux + damping * Eighth(slice->pi + i);
    u_t[i * SLICE_FIELDS + SLICE_M] = 2 * W_t * *flux + damping * Eighth(slice->m + i);
  }
}

PetscErrorCode EymSliceRate(EymSlice *slice, double t, Vec U, Vec U_t)
{
  const EymGrid  *grid = slice->grid;
  const ptrdiff_t held = PetscMax(EymFirstEvolved(&slice->unknowns), EymOwnsCentre(&slice->unknowns));
  double         *u_t;

  PetscFunctionBeginUser;
  PetscCall(EymSliceSolveLapse(slice, t, U));
  PetscCall(VecGetArrayWrite(U_t, &u_t));
  PetscCall(EymLogBegin(EYM_LOG_WAVE));
  const unsigned saved = EymFlushSubnormals();
  StoreRates(slice, u_t);
  EymRestoreSubnormals(saved);
  PetscCall(PetscArrayzero(u_t, held * SLICE_FIELDS));
  if (slice->reflects && EymGridOwnsEnd(grid))
    PetscCall(PetscArrayzero(u_t + (grid->n - 1) * SLICE_FIELDS, SLICE_FIELDS));
  PetscCall(EymLogEnd(EYM_LOG_WAVE, RATE_FLOPS * (double)(grid->n - held)));
  PetscCall(VecRestoreArrayWrite(U_t, &u_t));
  PetscFunctionReturn(PETSC_SUCCESS);
}
