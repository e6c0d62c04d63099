/* A theory's pointwise terms. The formulas are evaluated for a block of points at once, and so is all else. */
#include "matter.h"
#include "fields.h"
#include "theory/formulated.h"

static const double *Term(const EymSliceMatter *matter, int term, int variable)
{
  return EymResultRow(&matter->program, EymFirstOrderFormula(term, variable));
}

static void SetMetric(const EymSlice *shared, double s, double s_t, EymMatterBlock *restrict block)
{
  const EymSlice  copy = *shared, *slice = &copy;
  const ptrdiff_t first = block->first;
  const int       count = block->count;

  EYM_INDEPENDENT_POINTS
  for (int n = 0; n < count; n++) {
    const ptrdiff_t i = first + n;
    const Metric    metric = MetricAt(slice, i, s);

    block->c[n] = metric.c;
    block->lean[n] = metric.lean;
    block->A[n] = 1 - metric.z;
    block->tilting[n] = metric.tilting * s * slice->z_per_m[i];
    slice->speed[i] = metric.c + fabs(metric.v);
    slice->push[i] = -metric.tilting * s_t * metric.z / 2;
  }
}

/* From chi to the field. r has the momentum -r_p w / N and the flux A. */
KERNEL void SetField(const EymSlice *slice, int k, bool is_plain, EymMatterBlock *restrict block)
{
  const EymSliceField field = slice->matter->fields[k];
  const double       *stretch = slice->matter->stretch, inv_h = 1 / slice->grid->h;
  const ptrdiff_t     first = block->first;
  const int           count = block->count;
  double             *phi = EymVariableRow(&slice->matter->program, k), (*own)[MATTER_BLOCK] = block->fields[k].own;

  EYM_INDEPENDENT_POINTS
  for (int n = 0; n < count; n++) {
    const ptrdiff_t i = first + n;
    const double    slope = First6(field.chi + i) * inv_h, pi = field.pi[i], c = block->c[n], lean = block->lean[n];
    const double    rate = c * (pi + lean * slope), flux = c * (slope + lean * pi);

    field.rate[i] = rate;
    field.flux[i] = flux;
    if (is_plain) {
      phi[n] = field.f[first] + field.chi[i];
      block->fields[k].slope[n] = slope;
      continue;
    }
    const double inv_g = field.inv_g[i], change = field.chi[i] * inv_g,
                 e = field.f_slope[i] - field.g_slope[i] * change;

    phi[n] = field.f[i] + change;
    block->fields[k].e[n] = e;
    block->fields[k].slope[n] = slope * inv_g + stretch[i] * e;
    own[0][n] = pi * inv_g - lean * stretch[i] * e;
    own[1][n] = flux * inv_g + (stretch[i] > 0 ? block->A[n] * e : 0);
    own[2][n] = rate * inv_g;
  }
  block->fields[k].pi = is_plain ? field.pi + first : own[0];
  block->fields[k].flux = is_plain ? field.flux + first : own[1];
  block->fields[k].rate = is_plain ? field.rate + first : own[2];
}

static void SetBlock(const EymSlice *slice, double s, double s_t, ptrdiff_t first, ptrdiff_t end, EymMatterBlock *block)
{
  const EymSliceMatter *matter = slice->matter;

  block->first = first;
  block->count = (int)PetscMin(end - first, MATTER_BLOCK);
  SetMetric(slice, s, s_t, block);
  for (int k = 0; k < matter->count; k++)
    if (matter->fields[k].is_plain) SetField(slice, k, true, block);
    else SetField(slice, k, false, block);
  memcpy(EymVariableRow(&matter->program, EYM_IN_R), matter->r + first, block->count * sizeof(double));
  EymEvaluate(&matter->program, block->count);
}

void EymMatterOfBlock(const EymSlice *slice, ptrdiff_t first, ptrdiff_t end, EymMatterBlock *block)
{
  SetBlock(slice, slice->s, slice->s_t, first, end, block);
}

double EymMatterDensity(const EymSlice *slice, const EymMatterBlock *block, int n, double *motion)
{
  const EymSliceMatter *matter = slice->matter;
  double                density = matter->stretch[block->first + n] * Term(matter, EYM_POTENTIAL, EYM_VALUE)[n];

  *motion = 0;
  for (int k = 0; k < matter->count; k++) {
    const double weight = Term(matter, k, EYM_VALUE)[n], rate = block->fields[k].rate[n];

    density += weight * (block->fields[k].pi[n] * rate + block->fields[k].slope[n] * block->fields[k].flux[n]);
    *motion += weight * Sq(rate) / slice->speed[block->first + n];
  }
  return density;
}

double EymMatterLuminosity(const EymSlice *slice)
{
  const EymSliceMatter *matter = slice->matter;
  EymMatterBlock        block;
  double                sum = 0;

  EymMatterOfBlock(slice, slice->grid->n - 1, slice->grid->n, &block);
  for (int k = 0; k < matter->count; k++)
    if (matter->scales.fields[k].mass == 0)
      sum -= 2 * *Term(matter, k, EYM_VALUE) * *block.fields[k].rate * *block.fields[k].flux;
  return sum;
}

/* The terms of k G that come from the weights' dependence on the fields. */
static void SetCoupling(const EymSliceMatter *matter, const EymMatterBlock *block, double coupling[][MATTER_BLOCK])
{
  for (int i = 0; i < matter->count; i++) memset(coupling[i], 0, block->count * sizeof(double));
  for (int i = 0; i < matter->count; i++)
    for (int j = 0; j < matter->count; j++) {
      if (EymIsZero(&matter->program, EymFirstOrderFormula(i, j))) continue;
      const double *k_ij = Term(matter, i, j), *pi_i = block->fields[i].pi, *pi_j = block->fields[j].pi;
      const double *slope_i = block->fields[i].slope, *slope_j = block->fields[j].slope;

      for (int n = 0; n < block->count; n++)
        coupling[i][n] += k_ij[n] * block->c[n] * (slope_i[n] * slope_j[n] - pi_i[n] * pi_j[n]);
      for (int n = 0; n < block->count; n++)
        coupling[j][n] -= k_ij[n] * block->c[n] * (Sq(slope_i[n]) - Sq(pi_i[n])) / 2;
    }
}

/* Stores the field's force, and adds its parts of m_t and of sigma_p. */
KERNEL void AddField(const EymSlice *slice, int k, bool is_plain, const EymMatterBlock *block, const double *coupling)
{
  const EymSliceMatter *matter = slice->matter;
  const EymSliceField   field = matter->fields[k];
  const ptrdiff_t       first = block->first;
  const int             count = block->count;
  const double         *weight = Term(matter, k, EYM_VALUE), *weight_r = Term(matter, k, EYM_IN_R);
  const double         *U = Term(matter, EYM_POTENTIAL, EYM_VALUE), *U_k = Term(matter, EYM_POTENTIAL, k);
  const double         *slope = block->fields[k].slope, *pi = block->fields[k].pi, *flux = block->fields[k].flux,
               *rate = block->fields[k].rate;
  const double *stretch = matter->stretch, *inv_r = matter->inv_r, *two_over_r_r_p = slice->two_over_r_r_p;
  double       *flow = matter->flow, *growth = slice->growth;

  EYM_INDEPENDENT_POINTS
  for (int n = 0; n < count; n++) {
    const ptrdiff_t i = first + n;
    const double    own_flow = 2 * weight[n] * rate[n] * flux[n];
    const double    focusing = weight[n] * (Sq(pi[n]) + slope[n] * (slope[n] + block->lean[n] * pi[n]));
    double          k_G = stretch[i] * (weight_r[n] * flux[n] - field.softening[i] * U_k[n] / 2) + coupling[n];

    flow[i] += own_flow;
    growth[i] += two_over_r_r_p[i] * focusing - block->tilting[n] * own_flow;
    if (!is_plain) {
      const double A = block->A[n], bend = field.f_bend[i] + 2 * field.g_slope[i] * field.f_slope[i] -
                                           field.g_bend[i] * field.chi[i] * field.inv_g[i];

      k_G += weight[n] * stretch[i] *
             (A * bend + block->fields[k].e[n] * (1 - 2 * U[n] - A) * inv_r[i] - 2 * field.g_slope[i] * flux[n]);
    }
    field.force[i] = k_G / (is_plain ? weight[n] : weight[n] * field.inv_g[i]);
  }
}

/* No formula holds at the ends or beyond them. A massive field never gets to infinity, and has no force there. */
static void ContinueToEnds(const EymSlice *slice)
{
  const EymSliceMatter *matter = slice->matter;
  const ptrdiff_t       last = slice->grid->n - 1;

  for (ptrdiff_t k = 1; k <= EYM_SUM_REACH && EymOwnsCentre(&slice->unknowns); k++)
    slice->growth[-k] = -slice->growth[k];
  if (!EymGridOwnsEnd(slice->grid)) return;
  for (ptrdiff_t i = last + 1; i <= last + EYM_SUM_REACH; i++) slice->growth[i] = Extrapolated(slice->growth + i, 1, 5);
  for (int k = 0; k < matter->count; k++)
    matter->fields[k].force[last] =
        matter->scales.fields[k].mass > 0 ? 0 : Extrapolated(matter->fields[k].force + last, 1, 5);
}

void EymMatterStorePointwise(const EymSlice *slice, double s, double s_t)
{
  const EymSliceMatter *matter = slice->matter;
  const ptrdiff_t       end = slice->grid->n + EYM_SUM_REACH;
  EymMatterBlock        block;
  double                coupling[EYM_MOST_FIELDS][MATTER_BLOCK];

  for (ptrdiff_t first = EymFirstEvolved(&slice->unknowns) - EYM_SUM_REACH; first < end; first += MATTER_BLOCK) {
    SetBlock(slice, s, s_t, first, end, &block);
    SetCoupling(matter, &block, coupling);
    memset(matter->flow + first, 0, block.count * sizeof(double));
    memset(slice->growth + first, 0, block.count * sizeof(double));
    for (int k = 0; k < matter->count; k++)
      if (matter->fields[k].is_plain) AddField(slice, k, true, &block, coupling[k]);
      else AddField(slice, k, false, &block, coupling[k]);
  }
  ContinueToEnds(slice);
}

KERNEL void StoreRates(const EymSlice *shared, int count, double *restrict u_t)
{
  const EymSlice  copy = *shared, *slice = &copy;
  const ptrdiff_t begin = EymFirstEvolved(&slice->unknowns), end = slice->grid->n;
  const double    inv_h = 1 / slice->grid->h, *flow = slice->matter->flow;
  EymSliceField   fields[EYM_MOST_FIELDS];

  memcpy(fields, slice->matter->fields, sizeof fields);
  EYM_INDEPENDENT_POINTS
  for (ptrdiff_t i = begin; i < end; i++) {
    const double sigma = EymSliceSigma(slice, i), sigma_p = sigma * slice->growth[i] + slice->push[i];
    const double damping = EYM_DISSIPATION * inv_h * sigma * slice->speed[i];
    double      *point = u_t + i * (2 * count + 1);

    for (int k = 0; k < count; k++) {
      point[EymUnknownOf(k)] = sigma * fields[k].rate[i] + damping * Eighth(fields[k].chi + i);
      point[EymUnknownOf(k) + 1] = sigma * (First6(fields[k].flux + i) * inv_h + fields[k].force[i]) +
                                   sigma_p * fields[k].flux[i] + damping * Eighth(fields[k].pi + i);
    }
    point[SLICE_M] = sigma * flow[i] + damping * Eighth(slice->m + i);
  }
}

/* The loop is only vectorised for a count that the compiler knows. */
void EymMatterStoreRates(const EymSlice *slice, double *u_t)
{
  switch (slice->matter->count) {
  case 1: StoreRates(slice, 1, u_t); break;
  case 2: StoreRates(slice, 2, u_t); break;
  default: StoreRates(slice, slice->matter->count, u_t);
  }
}
