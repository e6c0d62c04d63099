/* -eym_branch_at: the walk through some folds to a value. Its steps are those of the whole branch, so it meets each of
   that one's rows. */
#include "base/rounding.h"
#include "branch.h"

static const double LEAST_HAIR = 2e-4; /* it goes nearer to a bald end than the rows do */

typedef struct {
  const EymCase  *input;
  EymBackground **found;
} Search;

static bool Reaches(EymBranchPlace before, EymBranchPlace beyond, double wanted)
{
  return (before.value - wanted) * (beyond.value - wanted) <= 0 ||
         fabs(beyond.value - wanted) <= EYM_SAME_VALUE * fabs(wanted);
}

/* `last` is the fold or the end at which the way has stopped without the value. Before an extremal end a fold may hide,
   so that only proves something if no further fold is asked for. */
static PetscErrorCode Refuse(const EymCase *input, const EymWalk *walk, EymBranchPlace last, int folds)
{
  const double wanted = input->branch_at.low, row = EymValueOn(&walk->path, walk->next.at);
  const int    asked = abs((int)input->branch_at.high);
  const bool   is_fold = folds > asked, is_end = !is_fold && !last.is_only_stop && walk->end != EYM_RANGE_END;
  const bool   is_clear = fabs(wanted - last.value) > last.error + (is_fold ? 0 : fabs(row - last.value));
  const bool   is_proven = folds < asked ? is_end && walk->end != EYM_EXTREMAL_END : (is_fold || is_end) && is_clear;

  PetscFunctionBeginUser;
  SETERRQ(PETSC_COMM_SELF, is_proven ? EYM_ERR_NO_SOLUTION : PETSC_ERR_NOT_CONVERGED,
          "%s with -%s %.12g after %d fold%s of this branch: after %d, %s at %.*g",
          is_proven ? "there is no solution" : "eym has found no solution", input->branch_of, wanted, asked,
          asked == 1 ? "" : "s", PetscMin(folds, asked),
          is_fold             ? "it turns back"
          : is_end            ? "it ends"
          : last.is_only_stop ? "eym stops"
                              : "it leaves its range",
          PetscMax(EymCertainDigits(last.value, last.is_only_stop ? 0 : last.error, 9), 1), last.value);
}

static PetscErrorCode Walk(const EymCase *input, EymBackground *start, EymWalk *walk, EymBackground **found)
{
  const double   wanted = input->branch_at.low, turns = input->branch_at.high, first = EymValueOn(&walk->path, start);
  int            folds = 0;
  bool           has_moved = true, has_fold = false, is_reached = false;
  EymBranchPlace fold = {0};

  PetscFunctionBeginUser;
  if (turns == 0 && fabs(first - wanted) <= EYM_SAME_VALUE * fabs(wanted)) *found = EymHold(start);
  if (*found) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EymWalkBegin(start, (turns != 0 ? turns : wanted - first) > 0 ? 1 : -1, walk));
  while (!walk->end && !is_reached && folds <= fabs(turns)) {
    PetscCall(EymWalkAdvance(walk, &has_moved));
    if (!has_moved) break;
    EymBranchPlace before = {.value = EymValueOn(&walk->path, walk->last.at)};
    EymBranchPlace beyond = {
        walk->end == EYM_RANGE_END ? walk->end_point.value : EymValueOn(&walk->path, walk->next.at), .fraction = 1};

    PetscCall(EymFindFold(walk, &has_fold, &fold));
    if (has_fold) *(folds == fabs(turns) ? &beyond : &before) = fold;
    is_reached = folds + has_fold >= fabs(turns) && Reaches(before, beyond, wanted);
    if (is_reached) PetscCall(EymLand(walk, before, beyond, wanted, found));
    folds += has_fold;
  }
  if (!is_reached) PetscCall(Refuse(input, walk, folds > fabs(turns) ? fold : walk->end_point, folds));
  PetscCheck(*found, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED,
             "the branch passes -%s %.12g, but the solver did not converge there", input->branch_of, wanted);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Seek(void *argument)
{
  const Search  *search = argument;
  EymBackground *start;
  EymAbsence     absence;
  EymWalk        walk = {0};
  EymError       error;

  PetscFunctionBeginUser;
  PetscCall(EymSeekOfCase(search->input, NULL, &start, &absence));
  PetscCheck(start, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED, "the branch has no start: %s", absence.message.text);
  start->found.count = 0;
  EymCatch(&error, EymWalkOfCase(search->input, start, &walk));
  walk.least_hair = LEAST_HAIR;
  if (!error.code) EymCatch(&error, Walk(search->input, start, &walk, search->found));
  PetscCall(EymWalkDestroy(&walk));
  PetscCall(EymBackgroundDestroy(&start));
  PetscCall(EymRethrow(PETSC_COMM_SELF, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSeekAtBranch(EymCase *input, EymBackground **found)
{
  EymSettings settings = {0};
  EymError    error;

  PetscFunctionBeginUser;
  EymCatch(&error, EymWithOptions(input, (EymContext){.silent = true}, &settings, Seek, &(Search){input, found}));
  PetscCall(EymSettingsDestroy(&settings));
  PetscCall(EymShareError(input->comm, &error));
  input->solution = (*found)->solution;
  PetscFunctionReturn(PETSC_SUCCESS);
}
