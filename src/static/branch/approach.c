/* The way along a branch to a wanted value of its parameter. */
#include "tangent.h"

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
  }
  const EymBranchPlace *end = &walk->end_point;
  const bool            is_cut_short =
      end->is_only_stop || !walk->end || (walk->end == EYM_RANGE_END && sign * (end->value - approach->reach) >= 0);
  Extend(sign, end->value, is_cut_short ? INFINITY : end->error, approach);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Overshoot(const EymWalk *walk, const EymBackground *background, double fraction,
                                const void *wanted, double *value)
{
  *value = EymValueOn(&walk->path, background) - *(const double *)wanted;
  return PETSC_SUCCESS;
}

PetscErrorCode EymLand(const EymWalk *walk, EymBranchPlace before, EymBranchPlace beyond, double wanted,
                       EymBackground **background)
{
  const EymBranchSearch search = {
      Overshoot, &wanted, {before.fraction, beyond.fraction}, .values = {before.value - wanted, beyond.value - wanted}};
  EymBackground *near = NULL;
  EymBranchPlace place;

  PetscFunctionBeginUser;
  *background = NULL;
  if (beyond.fraction == 1 && fabs(beyond.value - wanted) <= EYM_SAME_VALUE * fabs(wanted))
    near = EymHold(walk->next.at);
  else PetscCall(EymLocate(walk, search, &place, &near));
  if (!near && beyond.fraction == 1) near = EymHold(walk->next.at);
  if (near) PetscCall(near->ops->shift(&walk->path, near, wanted, background));
  if (near && !*background && fabs(EymValueOn(&walk->path, near) - wanted) <= EYM_SAME_VALUE * fabs(wanted))
    *background = EymHold(near);
  PetscCall(EymBackgroundDestroy(&near));
  PetscFunctionReturn(PETSC_SUCCESS);
}
