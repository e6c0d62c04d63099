/* A theory's unknowns, and the functions of r that make them regular. */
#include "matter.h"
#include "fields.h"
#include "theory/formulated.h"

/* The shortest wave on the grid has this squared frequency, in the time that light takes to cross a cell. */
static const double SHORTEST_WAVE = 2.5;

static const char *const NAMES[EYM_MOST_FIELDS][2] = {
    {"chi1", "pi1"}, {"chi2", "pi2"}, {"chi3", "pi3"}, {"chi4", "pi4"}};

/* That with which chi leaves a centre. */
static double PowerOfChi(const EymScales *scales, int field)
{
  return scales->fields[field].centre_power + scales->fields[field].is_scalar_near;
}

PetscErrorCode EymMatterCreate(const EymSolution *solution, EymSlice *slice, EymLayout *layout, int *count,
                               double **arrays[])
{
  EymSliceMatter *matter;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&matter));
  *matter = (EymSliceMatter){*solution, EymScalesOf(solution), solution->theory->field_count,
                             EymHasMassiveField(solution), .program = EymFirstOrderProgram(solution, MATTER_BLOCK)};
  slice->matter = matter;
  matter->layout[SLICE_M] = layout->fields[SLICE_M];
  layout->fields = matter->layout;
  layout->count = 2 * matter->count + 1;

  double **const shared[] = {&matter->r, &matter->inv_r, &matter->stretch, &matter->flow};
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(shared); k++) arrays[(*count)++] = shared[k];
  for (int i = 0; i < matter->count; i++) {
    EymSliceField  *field = &matter->fields[i];
    const EymParity parity = fmod(PowerOfChi(&matter->scales, i), 2) == 1 ? EYM_ODD_FIELD : EYM_EVEN_FIELD;
    double **const  own[] = {&field->rate,   &field->flux, &field->force,   &field->inv_g,  &field->g_slope,
                             &field->g_bend, &field->f,    &field->f_slope, &field->f_bend, &field->softening};

    for (int k = 0; k < 2; k++) matter->layout[EymUnknownOf(i) + k] = (EymField){NAMES[i][k], .at_centre = parity};
    for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(own); k++) arrays[(*count)++] = own[k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymMatterDestroy(EymSlice *slice)
{
  PetscFunctionBeginUser;
  if (slice->matter) EymProgramDestroy(&slice->matter->program);
  PetscCall(PetscFree(slice->matter));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* g is r^near (r^2 + a^2)^((far - near) / 2). */
static void SetFactor(const EymSliceField *field, int near, int far, double a, double r, ptrdiff_t i)
{
  const double square = r * r + a * a;

  field->inv_g[i] = pow(r, -near) * pow(square, (near - far) / 2.);
  field->g_slope[i] = (near * a * a + far * r * r) / (r * square);
  field->g_bend[i] = (far - near) * (1 + 2 * near) * Sq(a / square);
}

/* f goes from one value to the other like tanh(r / a), or for an even field like its square. */
static void SetProfile(const EymSliceField *field, double from, double to, bool is_odd, double a, double r, ptrdiff_t i)
{
  const double t = tanh(r / a), rest = 1 / Sq(cosh(fmin(r / a, 100))), step = to - from;

  field->f[i] = is_odd ? from + step * t : to - step * rest;
  field->f_slope[i] = step / a * rest * (is_odd ? 1 : 2 * t);
  field->f_bend[i] = step / Sq(a) * rest * (is_odd ? -2 * t : 2 - 6 * t * t);
}

/* A massive field's frequency is N times its mass, and x is that times the time in which light crosses the cell. The
   factor keeps the product below 1, and differs from 1 by less than the scheme's error where x is small. */
static double Softening(const EymSlice *slice, double mass, ptrdiff_t i)
{
  const double w = slice->w_far[i], omega = fmax(fabs(slice->root_A0[i]), 1e-10);
  const double x = mass * slice->grid->h * slice->r_p[i] / (omega * (hypot(omega, w) + fabs(w)));

  return 1 / sqrt(sqrt(1 + Sq(Sq(Sq(x)))));
}

/* The centre and its ghosts get the coefficients of the first point, where the formulas have values. The ghosts beyond
   infinity get its coefficients. What follows from either is not used. */
void EymMatterSetCoefficients(const EymSlice *slice)
{
  EymSliceMatter *matter = slice->matter;
  const bool      has_centre = slice->map.first_p == 0;
  const double    a = slice->map.outer * exp(-slice->map.kappa); /* the core, which any grid resolves */

  for (int k = 0; k < matter->count; k++) {
    EymSliceField *field = &matter->fields[k];
    const int      far = matter->scales.fields[k].is_scalar_far,
              near = has_centre ? matter->scales.fields[k].is_scalar_near : far;
    const double limit = matter->scales.fields[k].limit.value,
                 from = has_centre ? EymOriginOf(&matter->scales, k) : limit;

    field->chi = slice->unknowns.values[EymUnknownOf(k)];
    field->pi = slice->unknowns.values[EymUnknownOf(k) + 1];
    field->is_plain = !near && !far;
    for (ptrdiff_t i = -EYM_EVOLUTION_HALO; i < slice->grid->n + EYM_EVOLUTION_HALO; i++) {
      const ptrdiff_t place = slice->grid->first + i;
      const double p = EymGridX(slice->grid, i), r = EymSliceRadius(&slice->map, fmin(p > 0 ? p : slice->grid->h, 1));

      matter->r[i] = r;
      matter->inv_r[i] = 1 / r;
      matter->stretch[i] = p > 0 && place < slice->grid->domain.cells ? EymSliceStretch(&slice->map, p) : 0;
      SetFactor(field, near, far, a, r, i);
      SetProfile(field, from, far ? limit : from, EymIsOdd(&matter->scales, k), a, r, i);
      field->softening[i] = Softening(slice, matter->scales.fields[k].mass, i);
    }
  }
}

/* chi ~ r^s has the force s (s - 1) chi / r^2, which adds to the squared frequency at the first point. */
double EymMatterCentralStep(const EymSliceMatter *matter)
{
  double power = 2;

  for (int i = 0; i < matter->count; i++) power = fmax(power, PowerOfChi(&matter->scales, i));
  return sqrt((SHORTEST_WAVE + 2) / (SHORTEST_WAVE + power * (power - 1)));
}
