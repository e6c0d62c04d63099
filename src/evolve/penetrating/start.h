/* A grid that suits the data, and the data on it. */
#pragma once
#include "fields.h"

PetscErrorCode EymSlicePropose(const EymCase *input, const EymData *data, double core_fraction, EymGridPlan *grid);
EymSliceMap    EymSliceMapFor(const EymData *data, EymGridPlan grid);
PetscErrorCode EymSliceSample(const EymData *data, EymSlice *slice, Vec U);

/* The radius within which the data are not static. */
double EymMovingRadius(const EymData *data);
double EymSliceDuration(const EymCase *input, double rmax);

static inline double EymFirstTiltAt(const EymSlice *slice, ptrdiff_t i)
{
  return TiltAt(slice, i, slice->map.ramp_time == 0);
}

/* A theory's part in the sampling: its fields, the terms of m_p = growth m + push, and the momenta of a tilted slice.
 */
PetscErrorCode EymMatterSample(const EymData *data, const EymSlice *slice, Vec U);
void           EymMatterMassTerms(const EymData *data, const EymSlice *slice, ptrdiff_t i);
void           EymMatterContinueMassTerms(const EymSlice *slice);
void           EymMatterFinish(const EymData *data, const EymSlice *slice, ptrdiff_t i, double *point);
