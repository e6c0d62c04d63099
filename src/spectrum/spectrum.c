#include "spectrum/spectrum.h"

const char *const EYM_VERDICT_NAMES[] = {
    [EYM_STABLE] = "stable", [EYM_UNSTABLE] = "unstable", [EYM_UNDECIDED] = "undecided"};

static PetscErrorCode Normalize(EymMode *mode)
{
  double extreme = 0;

  PetscFunctionBeginUser;
  for (int k = 0; k < EYM_MOST_PARTS && mode->parts[k]; k++) {
    double least, most;
    PetscCall(VecMin(mode->parts[k], NULL, &least));
    PetscCall(VecMax(mode->parts[k], NULL, &most));
    if (fabs(most) > fabs(extreme)) extreme = most;
    if (fabs(least) > fabs(extreme)) extreme = least;
  }
  const double divisor =
      extreme != 0 ? extreme : 1; /* the compiler may divide before it tests, which -fp_trap would catch */
  for (int k = 0; k < EYM_MOST_PARTS && mode->parts[k]; k++) PetscCall(VecScale(mode->parts[k], 1 / divisor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Quasinormal modes whose damping differs by less than their errors go by their frequency. */
static bool IsMoreUnstable(const EymMode *a, const EymMode *b, EymSector sector)
{
  const double error = a->error + b->error;

  if (EymRings(sector))
    return fabs(a->im - b->im) <= error && fabs(a->re - b->re) > error ? a->re < b->re : a->im > b->im;
  return sector == EYM_FLOW ? a->re > b->re : a->re < b->re;
}

PetscErrorCode EymSpectrumAdd(EymSpectrum *spectrum, EymSector sector, EymMode mode)
{
  PetscInt place = spectrum->count++;

  PetscFunctionBeginUser;
  PetscCall(Normalize(&mode));
  PetscCall(PetscRealloc(spectrum->count * sizeof mode, &spectrum->modes));
  for (; place > 0 && IsMoreUnstable(&mode, &spectrum->modes[place - 1], sector); place--)
    spectrum->modes[place] = spectrum->modes[place - 1];
  spectrum->modes[place] = mode;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSpectrumTruncate(EymSpectrum *spectrum, PetscInt count)
{
  PetscFunctionBeginUser;
  for (; spectrum->count > count; spectrum->count--)
    for (int k = 0; k < EYM_MOST_PARTS; k++) PetscCall(VecDestroy(&spectrum->modes[spectrum->count - 1].parts[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSpectrumDestroy(EymSpectrum *spectrum)
{
  PetscFunctionBeginUser;
  PetscCall(EymSpectrumTruncate(spectrum, 0));
  PetscCall(PetscFree(spectrum->modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSpectrumUnite(EymSpectrum *spectrum, EymSpectrum *other)
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < other->count; k++) PetscCall(EymSpectrumAdd(spectrum, EYM_FLOW, other->modes[k]));
  if (spectrum->verdict == EYM_STABLE || other->verdict == EYM_UNSTABLE) {
    spectrum->verdict = other->verdict;
    spectrum->why_undecided = other->why_undecided;
  }
  other->count = 0;
  PetscCall(EymSpectrumDestroy(other));
  PetscFunctionReturn(PETSC_SUCCESS);
}
