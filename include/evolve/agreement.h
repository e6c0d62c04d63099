/* How far the numbers of one evolution are the same on two grids, and the bounds that follow. */
#pragma once
#include "run/result.h"

/* Whether a run with another rmax should give the same numbers. A time on penetrating slices names a slice that bends
   at rmax, and the default limits on the time are multiples of it. */
bool EymMayVaryRmax(const EymResult *result);

/* The relative error that the run's own diagnostics make likely in the numbers that -eym_tolerance is about. */
double EymOwnError(const EymResult *result);

/* The largest relative difference in those numbers. On penetrating slices they are the final mass and half the
   horizon's radius, at its birth and at the end, as shares of the first mass; and the time of that birth. On polar ones
   they are the least A, and b and its largest size as shares of that. */
double EymDisagreement(const EymResult *fine, const EymResult *coarse);

/* A birth belongs to the slices, so between runs with different rmax it is left out of that. This is its share. */
double EymDisagreementOfSlices(const EymResult *fine, const EymResult *coarse);

/* Gives the finer result the bounds that follow from the differences. */
void EymBoundErrors(const EymResult *coarse, EymResult *fine);

/* Takes them away again, but for that of the first mass. */
void EymForgetBounds(EymResult *result);
