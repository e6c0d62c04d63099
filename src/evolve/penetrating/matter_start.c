/* A theory's data on the grid. Until the last step each pi holds only the momentum that the data give. */
#include "fields.h"
#include "matter.h"
#include "start.h"

/* At infinity a factor r on a field's tail leaves a finite limit, which the points before it show. */
PetscErrorCode EymMatterSample(const EymData *data, const EymSlice *slice, Vec U)
{
  const EymSliceMatter *matter = slice->matter;
  const ptrdiff_t       stride = slice->unknowns.layout.count, last = slice->grid->n - 1;
  double               *u;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(U, &u));
  for (ptrdiff_t i = EymOwnsCentre(&slice->unknowns); i <= last; i++) {
    const EymDatum datum = EymDataAt(data, matter->r[i]);

    for (int k = 0; k < matter->count; k++) {
      const EymSliceField *field = &matter->fields[k];
      double              *point = u + i * stride + EymUnknownOf(k);

      point[0] = (datum.rises[k] + (EymOriginOf(&data->scales, k) - field->f[i])) / field->inv_g[i];
      point[1] = datum.momenta[k] * matter->stretch[i] / field->inv_g[i];
      if (i == last && EymGridOwnsEnd(slice->grid) && matter->scales.fields[k].is_scalar_far)
        point[0] = Extrapolated(point, stride, 5);
    }
  }
  PetscCall(VecRestoreArray(U, &u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* m_p = sum k (A phi_p^2 + N^2 P^2) / r_p + r_p U, where P is pi less that of a field at rest. */
void EymMatterMassTerms(const EymData *data, const EymSlice *slice, ptrdiff_t i)
{
  const EymSliceMatter *matter = slice->matter;
  const double          r = matter->r[i], r_p = matter->stretch[i], w = EymFirstTiltAt(slice, i),
               N = sqrt(LapseSquaredAt(slice, i, w));
  EymPoint point = {.r = r};
  double   kinetic = 0, tilted = 0;

  slice->growth[i] = slice->push[i] = 0;
  if (r_p == 0) return;
  for (int k = 0; k < matter->count; k++) {
    const EymSliceField *field = &matter->fields[k];

    point.phi[k] = EymFieldAt(field, i);
    point.phi_x[k] =
        r * ((First6(field->chi + i) / (slice->grid->h * r_p) - field->g_slope[i] * field->chi[i]) * field->inv_g[i] +
             field->f_slope[i]);
  }

  const EymMatterTerms terms = EymMatterAt(&matter->solution, &point);
  for (int k = 0; k < matter->count; k++) {
    const double Pi = matter->fields[k].pi[i] * matter->fields[k].inv_g[i] / r_p, moving = EymMovingSlope(data, k, r);

    kinetic += terms.k[k].value * EymWaveEnergy(terms.slope[k], Pi);
    tilted += terms.k[k].value * w * (w * (Sq(Pi) + Sq(moving)) + 2 * N * Pi * moving) / slice->A0[i];
  }
  slice->growth[i] = -r_p * kinetic * slice->z_per_m[i];
  slice->push[i] = r_p * (kinetic + tilted + terms.U.value);
}

/* At the ends those terms have only limits. */
void EymMatterContinueMassTerms(const EymSlice *slice)
{
  const ptrdiff_t last = slice->grid->n - 1;

  for (ptrdiff_t k = 1; k <= EYM_SUM_REACH && EymOwnsCentre(&slice->unknowns); k++) {
    slice->growth[-k] = -slice->growth[k];
    slice->push[-k] = slice->push[k];
  }
  for (ptrdiff_t i = last; i <= last + EYM_SUM_REACH && EymGridOwnsEnd(slice->grid); i++) {
    slice->growth[i] = Extrapolated(slice->growth + i, 1, 5);
    slice->push[i] = Extrapolated(slice->push + i, 1, 5);
  }
}

void EymMatterFinish(const EymData *data, const EymSlice *slice, ptrdiff_t i, double *point)
{
  const EymSliceMatter *matter = slice->matter;
  const double          w = EymFirstTiltAt(slice, i), lean = w / sqrt(LapseSquaredAt(slice, i, w));

  for (int k = 0; k < matter->count; k++) {
    const EymSliceField *field = &matter->fields[k];
    const double         moving = EymMovingSlope(data, k, matter->r[i]) * matter->stretch[i] / field->inv_g[i];

    point[EymUnknownOf(k) + 1] -= lean * (First6(field->chi + i) / slice->grid->h - moving);
  }
}
