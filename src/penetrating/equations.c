/* sigma from its constraint, and the rates of the three fields. */
#include "base/log.h"
#include "base/subnormals.h"
#include "fields.h"

enum { LAPSE_FLOPS = 80, RATE_FLOPS = 65 };

/* s and its rate */
static double Tilt(const EymSliceMap *map, double t, double *s_t)
{
  const double x = t < map->ramp_time ? t / map->ramp_time : 1;

  *s_t = x < 1 ? RampSlope(x) / map->ramp_time : 0;
  return Ramp(x);
}

static PetscErrorCode Unpack(EymSlice *slice, Vec U, bool *changed)
{
  const EymGrid  *grid = slice->grid;
  const ptrdiff_t begin = PetscMax(slice->cut - grid->first, -SLICE_HALO),
                  end = grid->n + (EymGridOwnsEnd(grid) ? 0 : SLICE_HALO);
  const double *packed;
  double *restrict u = slice->u, *restrict pi = slice->pi, *restrict m = slice->m;
  int64_t differs = 0;

  PetscFunctionBeginUser;
  if (grid->ranks > 1) PetscCall(EymGridExchange(grid, U, slice->local));
  PetscCall(VecGetArrayRead(grid->ranks > 1 ? slice->local : U, &packed));
  const double *first = packed + (grid->ranks > 1 ? SLICE_HALO * SLICE_FIELDS : 0);
#pragma omp simd reduction(| : differs)
  for (ptrdiff_t i = begin; i < end; i++) {
    const double *point = first + i * SLICE_FIELDS;

    differs |= (u[i] != point[SLICE_W]) | (pi[i] != point[SLICE_PI]) | (m[i] != point[SLICE_M]);
    u[i] = point[SLICE_W];
    pi[i] = point[SLICE_PI];
    m[i] = point[SLICE_M];
  }
  PetscCall(VecRestoreArrayRead(grid->ranks > 1 ? slice->local : U, &packed));
  EymSliceFillGhosts(slice);
  *changed = differs;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* w_t has a part from s_t, and one from m_t, which has a factor sigma. So the constraint is linear. */
static void StorePointwise(const EymSlice *shared, double s, double s_t)
{
  const EymSlice copy = *shared, *slice = &copy; /* which no store can change, so that the loop need not reload it */
  const double   inv_h = 1 / slice->grid->h;

#pragma omp simd
  for (ptrdiff_t i = EymSliceFirst(slice) - 2; i < slice->grid->n + 2; i++) {
    const double phi = First(slice->u + i) * inv_h, pi = slice->pi[i], z = CompactnessAt(slice, i),
                 w = TiltAt(slice, i, s);
    const double N2 = LapseSquaredAt(slice, i, w), inv_N = 1 / sqrt(N2), c = N2 * slice->inv_stretch[i],
                 v = c * w * inv_N;
    const double rate = c * pi + v * phi, flux = c * phi + v * pi,
                 lever = slice->stretch[i] * inv_N * Sq(inv_N) * slice->root[i] * z;

    slice->rate[i] = rate;
    slice->flux[i] = flux;
    slice->speed[i] = c + fabs(v);
    slice->growth[i] =
        slice->focus[i] * (pi * pi + phi * phi + w * inv_N * pi * phi) - lever * s * slice->zeta[i] * 2 * rate * flux;
    slice->push[i] = -lever * s_t * z / 2;
  }
}

/* Leaves each cell's affine map for sigma in `product` and `sum`. */
static void StoreCellMaps(const EymSlice *slice, bool pushes)
{
  const ptrdiff_t first = EymSliceFirst(slice), n = slice->grid->n;
  const double    h = slice->grid->h, *growth = slice->growth, *push = slice->push;
  double *restrict alpha = slice->product, *restrict beta = slice->sum;
  int64_t large = 0; /* as wide as a double, to share its vector lanes */

#pragma omp simd reduction(| : large)
  for (ptrdiff_t i = first; i < n; i++) {
    const double q = h * CellSum(growth + i);

    alpha[i] = ExpSmall(q);
    beta[i] = 0;
    large |= fabs(q) > SMALL_EXPONENT;
  }
  for (ptrdiff_t i = first; large && i < n; i++) alpha[i] = exp(PetscClipInterval(h * CellSum(growth + i), -50, 50));

  /* The trapezoidal rule with its end correction, on the push as it has grown by the cell's end. */
  for (ptrdiff_t i = first; pushes && i < n; i++) {
    const double left = (push[i] - push[i - 2]) / 2 - h * growth[i - 1] * push[i - 1],
                 right = (push[i + 1] - push[i - 1]) / 2 - h * growth[i] * push[i];

    beta[i] = h * (alpha[i] * (push[i - 1] / 2 + left / 12) + push[i] / 2 - right / 12);
  }
}

/* Composes them from this rank's first point on. Two points a turn halve the wait for the last product and sum. */
static void Compose(const EymSlice *slice)
{
  double *restrict alpha = slice->product, *restrict beta = slice->sum;
  double product = 1, sum = 0;

  alpha[slice->grid->n] = 1;
  beta[slice->grid->n] = 0;
  for (ptrdiff_t i = EymSliceFirst(slice); i < slice->grid->n; i += 2) {
    const double both = alpha[i + 1] * alpha[i], pushed = alpha[i + 1] * beta[i] + beta[i + 1];

    beta[i] += alpha[i] * sum;
    alpha[i] *= product;
    beta[i + 1] = sum = both * sum + pushed;
    alpha[i + 1] = product *= both;
  }
}

/* A step's first stage is the state that was measured after the step before, and then only the ranks' maps are joined.
   The scan gives sigma on each rank from its value at the inner end, which follows from sigma = 1 at infinity. */
PetscErrorCode EymSliceSolveLapse(EymSlice *slice, double t, Vec U)
{
  const EymGrid *grid = slice->grid;
  const bool     is_active = EymSliceFirst(slice) < grid->n;
  double         s_t;
  const double   s = Tilt(&slice->map, t, &s_t);
  bool           changed = true;
  EymAffineMap   before = {1, 0};

  PetscFunctionBeginUser;
  PetscCall(Unpack(slice, U, &changed));
  if (is_active && (changed || s != slice->solved_s || slice->cut != slice->solved_cut)) {
    PetscCall(EymLogBegin(EYM_LOG_CONSTRAINT));
    const unsigned saved = EymFlushSubnormals();
    StorePointwise(slice, s, s_t);
    StoreCellMaps(slice, s_t != 0);
    Compose(slice);
    EymRestoreSubnormals(saved);
    PetscCall(EymLogEnd(EYM_LOG_CONSTRAINT, LAPSE_FLOPS * (double)(grid->n - EymSliceFirst(slice))));
  }
  slice->solved_s = s;
  slice->solved_cut = slice->cut;

  const EymAffineMap mine = is_active ? (EymAffineMap){slice->product[grid->n - 1], slice->sum[grid->n - 1]} : before;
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
  for (ptrdiff_t i = EymSliceFirst(slice); i < slice->grid->n; i++) {
    const double *u = slice->u + i, *flux = slice->flux + i;
    const double  sigma = EymSliceSigma(slice, i), damping = SLICE_DISSIPATION * inv_h * sigma * slice->speed[i];
    const double  W_t = sigma * slice->rate[i], sigma_p = sigma * slice->growth[i] + slice->push[i];

    u_t[i * SLICE_FIELDS + SLICE_W] = W_t + damping * Sixth(u);
    u_t[i * SLICE_FIELDS + SLICE_PI] =
        sigma * (First(flux) * inv_h + slice->barrier[i] * EymReaction(*u - 1, EymDeficitOfRise(*u))) +
        sigma_p * *flux + damping * Sixth(slice->pi + i);
    u_t[i * SLICE_FIELDS + SLICE_M] = 2 * W_t * *flux + damping * Sixth(slice->m + i);
  }
}

PetscErrorCode EymSliceRate(EymSlice *slice, double t, Vec U, Vec U_t)
{
  const EymGrid  *grid = slice->grid;
  const ptrdiff_t held = PetscMax(EymSliceFirst(slice), EymSliceHasCentre(slice) && grid->first == 0);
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
