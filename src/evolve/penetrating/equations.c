/* sigma and Phi from their constraints, and the rates of the fields. */
#include "base/log.h"
#include "base/subnormals.h"
#include "fields.h"
#include "matter.h"

enum { LAPSE_FLOPS = 85 }; /* for a point */
enum { RATE_FLOPS = 25 };  /* for a point and field */

/* s and its rate */
static double Tilt(const EymSliceMap *map, double t, double *s_t)
{
  const double x = t < map->ramp_time ? t / map->ramp_time : 1;

  *s_t = x < 1 ? RampSlope(x) / map->ramp_time : 0;
  return Ramp(x);
}

/* With Lambda, |W| and m are held at infinity. In 1 / r, which is odd about p = 1, the equations demand the second
   derivatives W'' = -l^2 W (1 - W.W), m'' = 4 (1 - W.W) W.W', and one of pi that keeps the first while W turns. This
   adds them to the mirror images of the rest. */
static void BendAtWall(const EymSlice *slice)
{
  const bool      twisted = slice->twisted;
  const ptrdiff_t end = slice->grid->n - 1;
  const double h = slice->grid->h, step = h * PETSC_PI / 2 / slice->map.outer, deficit = DeficitAt(slice, end, twisted);
  const Complex W = WAt(slice, end, twisted);
  const double  W_bend = 3 / slice->map.lambda * deficit * Sq(step); /* times W */
  const Complex inward = Combine(1, WAt(slice, end - 1, twisted), -1 - W_bend / 2, W);
  const double  m_bend = 4 * deficit * Dot(W, inward, twisted) * step;
  const double  pi_bend =
      twisted ? -2 * h * slice->r_p_over_r2[end] * slice->Q[end] * slice->r_p[end] / slice->A0[end] : 0;

  for (ptrdiff_t k = 1, i = end + 1; k <= EYM_EVOLUTION_HALO; k++, i++) {
    const double k2 = (double)(k * k);

    Store(slice->u, i, Combine(1, Load(slice->u, i, twisted), k2 * W_bend, W), twisted);
    Store(slice->pi, i, AddTurn(Load(slice->pi, i, twisted), k2 * pi_bend, inward), twisted);
    slice->m[i] += k2 * m_bend;
  }
}

/* w_t has a part from s_t, and one from m_t, which has a factor sigma. So the constraint is linear. */
KERNEL void StorePointwise(const EymSlice *shared, double s, double s_t, bool twisted)
{
  const EymSlice  copy = *shared, *slice = &copy; /* which no store can change, so that the loop need not reload it */
  const ptrdiff_t begin = EymFirstEvolved(&slice->unknowns) - EYM_SUM_REACH, end = slice->grid->n + EYM_SUM_REACH;
  const double    inv_h = 1 / slice->grid->h;

  EYM_INDEPENDENT_POINTS
  for (ptrdiff_t i = begin; i < end; i++) {
    const Complex phi = Difference(slice->u, i, inv_h, twisted), pi = Load(slice->pi, i, twisted);
    const Metric  metric = MetricAt(slice, i, s);
    const Complex rate = Combine(metric.c, pi, metric.v, phi), flux = Combine(metric.c, phi, metric.v, pi);
    const double  focusing = Dot(pi, pi, twisted) + Dot(phi, phi, twisted) + metric.lean * Dot(pi, phi, twisted);
    const double  z_t = slice->z_per_m[i] * 2 * Dot(rate, flux, twisted); /* over sigma */

    Store(slice->rate, i, rate, twisted);
    Store(slice->flux, i, flux, twisted);
    slice->speed[i] = metric.c + fabs(metric.v);
    slice->growth[i] = slice->two_over_r_r_p[i] * focusing - metric.tilting * s * z_t;
    slice->push[i] = -metric.tilting * s_t * metric.z / 2;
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

  for (ptrdiff_t i = first; pushes && i < n; i++) beta[i] = h * GrownCellSum6(push + i, alpha + i);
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
    if (slice->matter) EymMatterStorePointwise(slice, s, s_t);
    else if (slice->twisted) StorePointwise(slice, s, s_t, true);
    else StorePointwise(slice, s, s_t, false);
    EymSliceIntegrate(slice, first, s_t != 0);
    EymRestoreSubnormals(saved);
    PetscCall(EymLogEnd(EYM_LOG_CONSTRAINT, LAPSE_FLOPS * (double)count));
  }
  slice->s = s;
  slice->s_t = s_t;

  const EymAffineMap mine = count ? (EymAffineMap){slice->product[grid->n - 1], slice->sum[grid->n - 1]} : before;
  PetscCall(EymGridScanRanks(grid, mine, &before));
  double innermost = EymGridOwnsEnd(grid) ? ((1 - mine.beta) / mine.alpha - before.beta) / before.alpha : 0;
  PetscCall(EymGridReduce(grid, 1, MPI_SUM, &innermost));
  slice->sigma_before = before.alpha * innermost + before.beta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolvePotential(const EymSlice *slice, double *Phi_before)
{
  static const EymField like_sigma = {.at_centre = EYM_EVEN_FIELD, .at_wall = EYM_EVEN_FIELD};
  const EymGrid        *grid = slice->grid;
  const ptrdiff_t       first = EymFirstEvolved(&slice->unknowns), n = grid->n;
  const EymSlice        copy = *slice;
  double               *electric = slice->electric, *Phi = slice->Phi;
  EymAffineMap          before;
  double                sum = 0;

  PetscFunctionBeginUser;
  for (ptrdiff_t i = first; i < n; i++) electric[i] = EymSliceSigma(&copy, i) * copy.r_p_over_r2[i] * copy.Q[i];
  if (EymOwnsCentre(&slice->unknowns))
    electric[0] = EymSliceSigma(slice, 0) * slice->r_p[0] * CentralElectricField(slice);
  PetscCall(EymFillHalo(&slice->unknowns, &like_sigma, slice->electric));

  const double h = grid->h;
  for (ptrdiff_t i = first; i < n; i++) Phi[i] = -h * CellSum6(slice->electric + i);
  if (first < n && grid->first + first == slice->unknowns.cut) Phi[first] = 0;
  for (ptrdiff_t i = first; i < n; i++) Phi[i] = sum += Phi[i];
  PetscCall(EymGridScanRanks(grid, (EymAffineMap){1, sum}, &before));
  *Phi_before = before.beta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

KERNEL void StoreRates(const EymSlice *shared, double Phi_before, double *restrict u_t, bool twisted)
{
  const EymSlice  copy = *shared, *slice = &copy;
  const ptrdiff_t begin = EymFirstEvolved(&slice->unknowns), end = slice->grid->n;
  const ptrdiff_t fields = twisted ? SLICE_FIELDS : SLICE_REAL_FIELDS;
  const double    inv_h = 1 / slice->grid->h;

  EYM_INDEPENDENT_POINTS
  for (ptrdiff_t i = begin; i < end; i++) {
    const Complex W = WAt(slice, i, twisted), rate = Load(slice->rate, i, twisted),
                  flux = Load(slice->flux, i, twisted);
    const double  sigma = EymSliceSigma(slice, i), sigma_p = sigma * slice->growth[i] + slice->push[i];
    const double  damping = EYM_DISSIPATION * inv_h * sigma * slice->speed[i];
    const Complex force =
        Combine(1, Difference(slice->flux, i, inv_h, twisted), slice->r_p_over_r2[i] * DeficitAt(slice, i, twisted), W);
    Complex W_t = Combine(sigma, rate, damping, Ripple(slice->u, i, twisted));
    Complex pi_t = Combine(1, Combine(sigma, force, sigma_p, flux), damping, Ripple(slice->pi, i, twisted));
    double *point = u_t + i * fields;

    if (twisted) {
      W_t = AddTurn(W_t, Phi_before + slice->Phi[i], W);
      pi_t = AddTurn(pi_t, Phi_before + slice->Phi[i], Load(slice->pi, i, true));
      point[SLICE_W_IM] = W_t.im;
      point[SLICE_PI_IM] = pi_t.im;
      point[SLICE_Q] = 2 * sigma * Cross(W, flux) + damping * Eighth(slice->Q + i);
    }
    point[SLICE_W] = W_t.re;
    point[SLICE_PI] = pi_t.re;
    point[SLICE_M] = 2 * sigma * Dot(rate, flux, twisted) + damping * Eighth(slice->m + i);
  }
}

/* At the wall of Lambda, W only turns, and Q follows its equation. */
static void HoldAtWall(const EymSlice *slice, double Phi_before, double *point)
{
  const ptrdiff_t end = slice->grid->n - 1;

  point[SLICE_W] = point[SLICE_PI] = point[SLICE_M] = 0;
  if (!slice->twisted) return;
  const Complex W_t = AddTurn((Complex){0}, Phi_before + slice->Phi[end], WAt(slice, end, true));
  point[SLICE_W] = W_t.re;
  point[SLICE_W_IM] = W_t.im;
  point[SLICE_PI_IM] = 0;
}

PetscErrorCode EymSliceRate(EymSlice *slice, double t, Vec U, Vec U_t)
{
  const EymGrid  *grid = slice->grid;
  const ptrdiff_t held = EymOwnsCentre(&slice->unknowns) ? 1 : EymFirstEvolved(&slice->unknowns);
  const ptrdiff_t fields = slice->unknowns.layout.count;
  double         *u_t, Phi_before = 0;

  PetscFunctionBeginUser;
  PetscCall(EymSliceSolveLapse(slice, t, U));
  PetscCall(VecGetArrayWrite(U_t, &u_t));
  PetscCall(EymLogBegin(EYM_LOG_WAVE));
  const unsigned saved = EymFlushSubnormals();
  if (slice->twisted) {
    PetscCall(SolvePotential(slice, &Phi_before));
    StoreRates(slice, Phi_before, u_t, true);
  } else if (slice->matter) EymMatterStoreRates(slice, u_t);
  else StoreRates(slice, 0, u_t, false);
  EymRestoreSubnormals(saved);
  PetscCall(PetscArrayzero(u_t, held * fields));
  if (slice->reflects && EymGridOwnsEnd(grid)) HoldAtWall(slice, Phi_before, u_t + (grid->n - 1) * fields);
  PetscCall(EymLogEnd(EYM_LOG_WAVE, RATE_FLOPS * (double)(fields * (grid->n - held))));
  PetscCall(VecRestoreArrayWrite(U_t, &u_t));
  PetscFunctionReturn(PETSC_SUCCESS);
}
