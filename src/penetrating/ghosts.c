/* The values beyond the ends of the part that is evolved. */
#include "fields.h"

/* W and pi are even in r, and m is odd. */
static void MirrorAtCentre(EymSlice *slice)
{
  slice->u[0] = slice->pi[0] = slice->m[0] = 0;
  for (ptrdiff_t k = 1; k <= SLICE_HALO; k++) {
    slice->u[-k] = slice->u[k];
    slice->pi[-k] = slice->pi[k];
    slice->m[-k] = -slice->m[k];
  }
}

/* Nothing enters through the cut, where both light rays move inward, or through null infinity. `side` is -1 or 1. */
static void Extrapolate(EymSlice *slice, ptrdiff_t end, ptrdiff_t side)
{
  double *const fields[] = {slice->u, slice->pi, slice->m};

  for (int f = 0; f < SLICE_FIELDS; f++)
    for (ptrdiff_t i = end + side; i != end + side * (SLICE_HALO + 1) && i >= -SLICE_HALO; i += side)
      fields[f][i] = Extrapolated(fields[f] + i, side);
}

/* With Lambda, W and m are held at infinity. In 1 / r, which is odd about p = 1, the equations demand the second
   derivatives W'' = -l^2 W (1 - W^2) and m'' = 4 W (1 - W^2) W', and the rest of each field is odd. */
static void ReflectAtInfinity(EymSlice *slice, ptrdiff_t end)
{
  double      *u = slice->u + end, *pi = slice->pi + end, *m = slice->m + end;
  const double step = slice->grid->h * PETSC_PI / 2 / slice->map.outer,
               reaction = EymReaction(*u - 1, EymDeficitOfRise(*u));
  const double W_bend = 3 / slice->map.lambda * reaction * Sq(step),
               m_bend = 4 * reaction * (u[-1] - u[0] - W_bend / 2) * step;

  for (ptrdiff_t k = 1; k <= SLICE_HALO; k++) {
    u[k] = 2 * u[0] - u[-k] + (double)(k * k) * W_bend;
    pi[k] = -pi[-k];
    m[k] = 2 * m[0] - m[-k] + (double)(k * k) * m_bend;
  }
}

void EymSliceFillGhosts(EymSlice *slice)
{
  const EymGrid  *grid = slice->grid;
  const ptrdiff_t cut = slice->cut - grid->first;

  if (EymSliceHasCentre(slice)) {
    if (grid->first == 0) MirrorAtCentre(slice);
  } else if (cut > -SLICE_HALO && cut < grid->n) Extrapolate(slice, cut, -1);
  if (!EymGridOwnsEnd(grid)) return;
  if (slice->reflects) ReflectAtInfinity(slice, grid->n - 1);
  else Extrapolate(slice, grid->n - 1, 1);
}
