/* How far the numbers of one evolution are the same on two grids, and the bounds that follow. */
#pragma once
#include "run/result.h"

/* The largest relative differences. `in_slices` is in numbers that belong to the slices, and only counts if the two
   runs have the same rmax. It is then part of `in_results`. */
typedef struct {
  double in_results, in_slices;
} EymDisagreement;

/* A slicing's own part. `in_slices` and `has_results` may be NULL. */
typedef struct {
  double (*in_results)(const EymResult *fine, const EymResult *coarse);
  double (*in_slices)(const EymResult *fine, const EymResult *coarse);
  bool (*has_results)(const EymResult *result); /* of those that its diagnostics speak of */
  void (*bound)(const EymResult *coarse, EymResult *fine);
} EymAgreementRules;

/* Whether a run with another rmax should give the same numbers. A time on slices that reach infinity names one that
   bends at rmax, and the default limits on the time are multiples of it. But with massive fields only another rmax
   shows what the layer costs. */
bool EymMayVaryRmax(const EymResult *result);

/* The relative error that the run's own diagnostics make likely in the numbers that -eym_tolerance is about. */
double          EymOwnError(const EymResult *result);
EymDisagreement EymDisagreementOf(const EymResult *fine, const EymResult *coarse);

/* EymBoundErrors gives the finer result the bounds that follow. EymForgetBounds takes all away but that of the first
 * mass. */
void EymBoundErrors(const EymResult *coarse, EymResult *fine);
void EymForgetBounds(EymResult *result);

/* For the rules: the change of a number, the same with a margin for rmax, and its bound, which is at least `least`. */
double EymChangeOf(const EymResult *a, const EymResult *b, EymQuantity quantity);
double EymDifferenceOf(const EymResult *a, const EymResult *b, EymQuantity quantity);
void   EymBound(const EymResult *coarse, EymResult *fine, EymQuantity quantity, double least);

static inline double EymFractionOf(double part, double whole)
{
  return whole > 0 ? part / whole : 0;
}

/* Both grids share the error of the static solution, and rounding. These stay below this share of a number. */
static const double EYM_SHARED_ERROR = 1e-9;

/* Two grids' errors may happen to cancel in one number. They do not in the diagnostics, which are largest values or
   sums of absolute ones. */
static inline double EymLeastError(const EymResult *result)
{
  return result->least_error + EYM_SHARED_ERROR;
}
