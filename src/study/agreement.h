/* How far one evolution is the same on two grids. */
#pragma once
#include "run/result.h"

/* The same fate, by the same course. A solution that an error of the grid drives from an unstable state may well reach
   the same fate on both, but it leaves later on the finer one. */
bool EymSameCourse(const EymResult *fine, const EymResult *coarse);

/* The larger of the differences in the final mass and in half the horizon's radius, as a share of the first mass. It is
 * no less than the defect makes likely. */
double EymDisagreement(const EymResult *fine, const EymResult *coarse);

/* Gives the finer result the bounds that follow from the differences. */
void EymBoundErrors(const EymResult *coarse, EymResult *fine);
