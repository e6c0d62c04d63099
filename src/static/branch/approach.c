/* The way along a branch to a wanted value of its parameter. */
#include "tangent.h"

/* Towards an extremal end the parameter changes like the root of the least A, or faster. So it goes on by less than it
   has since that was this many times as large. */
static const double FLOOR_RATIO = 5;

/* A branch that has turned back at a fold, and has come down to this fraction of its value there, goes to the limit in
   which the parameter is 0. */
static const double WAY_BACK = 0.01;

static void Extend(double sign, double value, double error, EymApproach *approach)
{
  if (sign * value + error <= sign * approach->reach + approach->reach_error) return;
  approach->reach = value;
  approach->reach_error = error;
}

PetscErrorCode EymWalkTowards(EymBackground *start, EymInterrupt *interrupt, EymWalk *walk, EymApproach *approach)
{
  const double first = EymValueOn(&walk->path, start), sign = copysign(1, approach->wanted - first);
  double       before_floor = first;
  bool         has_moved = false, has_fold = false;

  PetscFunctionBeginUser;
  approach->reach = first;
  PetscCall(EymWalkBegin(start, (int)sign, walk));
  while (!walk->end && !EymIsInterrupted(interrupt)) {
    PetscCall(EymWalkAdvance(walk, &has_moved));
    if (!has_moved) break;
    const EymBranchPlace next = {EymValueOn(&walk->path, walk->next.at), .fraction = 1};
    EymBranchPlace       fold = next;

    PetscCall(EymFindFold(walk, &has_fold, &fold));
    approach->beyond = sign * (fold.value - approach->wanted) > 0 ? fold : next;
    approach->has_passed = sign * (approach->beyond.value - approach->wanted) >= 0;
    if (has_fold) Extend(sign, fold.value, fold.error, approach);
    if (has_fold && sign * fold.value > 0) *(sign > 0 ? &walk->low : &walk->high) = WAY_BACK * approach->reach;
    if (approach->has_passed || (has_fold && approach->stops_at_fold)) PetscFunctionReturn(PETSC_SUCCESS);
    if (walk->next.least_A > FLOOR_RATIO * walk->next.at->A_floor) before_floor = next.value;
  }
  const double last = walk->end_point.value;
  if (walk->end == EYM_BALD_END || (walk->end == EYM_RANGE_END && sign * (last - approach->reach) < 0))
    Extend(sign, last, walk->end_point.error, approach);
  else Extend(sign, last, walk->end == EYM_EXTREMAL_END ? fmax(sign * (last - before_floor), 0) : INFINITY, approach);
  PetscFunctionReturn(PETSC_SUCCESS);
}
