/* Richardson's estimate of each number's error, from three grids. */
#include "study/single/methods.h"
#include "options/time.h"
#include "evolve/agreement.h"
#include "study/single/single.h"

/* Changes below this fraction of a number, or of 1, are rounding or the solver's tolerance. */
static const double ROUNDING = 1e-11;

/* An observed order counts if it lies no further below the scheme's than this. Otherwise the leading error does not
   dominate yet, and Richardson's estimate means nothing. */
static const double BELOW = 0.75;
static const double ABOVE = 1.25; /* there is more room above it, since the next term has a higher order */

/* If the exact solution is known, an estimate is only given where the distance from it is within the factor that the
   manual promises. */
static const double AGREEMENT = 3;

/* The orders that an error may have. They differ if the steps in time count, and are 0 for a captured jump, which
 * settles anywhere in a band of some cells. */
typedef struct {
  double lowest, highest;
} Orders;

static double OrderInSpace(const EymResult *result)
{
  const EymCase *input = &result->input;

  if (EymMethodFor(input)->order) return EymMethodFor(input)->order;
  if (input->front == EYM_FITTED) return 6;
  if (input->solution.family == EYM_SHOCK && result->horizon) return 0;
  return input->scheme.kind == EYM_WENO ? 4 : 1;
}

static Orders OrdersOf(const EymResult *result)
{
  const double space = OrderInSpace(result);
  return (Orders){result->order_in_time ? fmin(space, result->order_in_time) : space, space};
}

/* The values are those of the finest grid, and of a half and a quarter of its cells. Changes within the `unseen` error
   are not the cells' doing. */
static EymConvergence Extrapolate(const double values[3], const double cells[3], Orders orders, double unseen)
{
  const double fine = values[1] - values[0], coarse = values[2] - values[1], noise = ROUNDING * fabs(values[0]);

  if (orders.highest == 0) return (EymConvergence){.tried = true};
  if (fabs(fine) <= noise && fabs(coarse) <= noise * pow(2, orders.highest + ABOVE))
    return (EymConvergence){true, .error = EymKnown(fabs(fine))};
  const EymConvergence none = {.tried = true,
                               .error = {fmax(fabs(fine), fabs(coarse) / pow(2, orders.lowest)) < unseen, fabs(fine)}};
  if (fine * coarse <= 0) return none;

  const double order = 2 * log(coarse / fine) / log(cells[0] / cells[2]);
  if (order < fmax(orders.lowest - BELOW, 0.5) || order > orders.highest + ABOVE) return none;
  return (EymConvergence){true, EymKnown(order),
                          EymKnown(fabs(fine) / (pow(cells[0] / cells[1], fmin(order, orders.highest + 0.5)) - 1))};
}

/* No refinement shows what the domain's ends cost. */
static bool EndsDominate(const EymResult *result, EymQuantity quantity, double estimate)
{
  const EymOptional *numbers = result->numbers;
  const bool   is_mass = quantity == EYM_MASS && numbers[EYM_EXACT_MASS].known && result->state.status == EYM_STEADY;
  const double distance =
      is_mass ? fabs(numbers[EYM_MASS].value - numbers[EYM_EXACT_MASS].value) : EymValueOr(result->bounds[quantity], 0);

  return !EymMethodFor(&result->input)->order &&
         (distance > AGREEMENT * estimate + ROUNDING * fabs(numbers[quantity].value) ||
          (is_mass && AGREEMENT * distance < estimate));
}

static void Compare(const EymResult coarser[2], EymResult *result)
{
  const double cells[] = {(double)result->cells, (double)coarser[0].cells, (double)coarser[1].cells};
  const Orders order = OrdersOf(result);
  bool         ends_dominate = false, is_irregular = false, is_missing = false;

  for (int k = 0; k < EYM_QUANTITIES; k++) {
    const double    values[] = {result->numbers[k].value, coarser[0].numbers[k].value, coarser[1].numbers[k].value};
    EymConvergence *convergence = &result->convergence[k];

    const bool is_on_all = coarser[0].numbers[k].known && coarser[1].numbers[k].known;

    is_missing |= convergence->tried && !is_on_all;
    if (!convergence->tried || !is_on_all) continue;
    *convergence = Extrapolate(values, cells, order, result->unseen[k]);
    convergence->error.value += result->unseen[k];
    is_irregular |= !convergence->error.known;
    if (!convergence->error.known || !EndsDominate(result, k, convergence->error.value)) continue;
    *convergence = (EymConvergence){.tried = true};
    ends_dominate = true;
  }
  if (result->mode_convergence.tried && coarser[0].spectra[EYM_FLOW].count && coarser[1].spectra[EYM_FLOW].count) {
    result->mode_convergence =
        Extrapolate((const double[]){result->spectra[EYM_FLOW].modes->re, coarser[0].spectra[EYM_FLOW].modes->re,
                                     coarser[1].spectra[EYM_FLOW].modes->re},
                    cells, order, 0);
    is_irregular |= !result->mode_convergence.error.known;
  } else is_missing |= result->mode_convergence.tried;

  if (order.highest == 0)
    EymNote(result, "a captured jump has no order of convergence, since it settles anywhere within some cells; "
                    "-eym_front fitted has");
  else if (is_irregular)
    EymNote(result, "some numbers have no order, because their changes from grid to grid do not fall at the scheme's "
                    "rate: the coarsest grid is too coarse for them, or another error is larger than the cells'");
  if (is_missing) EymNote(result, "some numbers have no order, because a coarser grid does not give them");
  if (ends_dominate)
    EymNote(result, "some numbers have no order, because the domain's ends limit them and not the cells");
}

/* A coarse grid that cannot be used leaves the result without estimates, and says why. */
static PetscErrorCode SolveCoarser(const EymProblem *problem, EymContext context, EymResult *fine, int level,
                                   EymResult *result, bool *usable)
{
  const char *const names[] = {"half", "quarter"};
  EymCase           input = fine->input;
  const EymGridPlan grid =
      EymScaleGrid(EymCaseGrid(&input), (double)fine->cells / (double)input.domain.cells / (2 << level), 1, 1);
  EymSettings settings = {0};
  EymError    error;

  PetscFunctionBeginUser;
  PetscCall(EymSettingsMerge(&settings, input.settings));
  /* A step of the user's must grow with the cells, or its error would go unseen. A steady state has none. */
  if (fine->state.status != EYM_STEADY) PetscCall(EymScaleSteps(&fine->settings, 2 << level, &settings));
  input.settings = &settings;

  input.sectors &= 1U << EYM_FLOW;
  EymCatch(&error, EymSolveOnGrid(&input, problem, grid,
                                  (EymContext){context.interrupt, true, .keeps_grid = true, .petsc_name = names[level]},
                                  result));
  PetscCall(EymSettingsDestroy(&settings));
  if (error.code != EYM_ERR_INPUT) PetscCall(EymRethrow(input.comm, &error));

  const EymOptional time = result->numbers[EYM_TIME];
  const bool        ends_alike =
      result->state.status == fine->state.status && result->input.scheme.quadrature == input.scheme.quadrature &&
      (fine->state.status != EYM_STOPPED || (time.known && time.value == fine->numbers[EYM_TIME].value));
  *usable = !error.code && ends_alike;
  if (!*usable)
    PetscCall(EymResultWarn(
        fine, context.quiet, "there is no order of convergence, because the run on a %s of the cells %s%.200s",
        names[level], error.code ? "was refused: " : "ends otherwise", error.code ? error.message.text : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* These lie inside the horizon, or end when the centre is cut out, and the cut moves by whole cells. */
static bool DependsOnCut(const EymResult *result, EymQuantity quantity)
{
  const bool has_cut = result->slicing && result->slicing->crosses_horizons && result->horizon;
  return has_cut && (quantity == EYM_MIN_A || quantity == EYM_B || quantity == EYM_TIME_CENTRE);
}

/* More cells do not show what rmax costs, so a run with a larger one does, which leaves about half of it. That also
   changes the cells' error a little, and only a change that they cannot explain counts. */
static PetscErrorCode AddErrorOfRmax(const EymProblem *problem, EymContext context, EymResult *fine)
{
  const EymGridPlan grid = EymScaleGrid(EymCaseGrid(&fine->input), EYM_OUTWARD, 1, EYM_OUTWARD);
  const EymContext  aside = {context.interrupt, .quiet = true, .silent = true, .petsc_name = "wider"};
  EymResult         other = {0};

  PetscFunctionBeginUser;
  PetscCall(EymSolveOnGrid(&fine->input, problem, grid, aside, &other));
  for (int k = 0; k < EYM_QUANTITIES; k++) {
    EymOptional *error = &fine->convergence[k].error;
    const double change = fabs(other.numbers[k].value - fine->numbers[k].value);

    if (other.state.status != fine->state.status)
      fine->convergence[k] = (EymConvergence){.tried = fine->convergence[k].tried};
    else if (error->known && change > AGREEMENT * error->value) error->value += 2 * EYM_OUTWARD_MARGIN * change;
  }
  if (other.state.status != fine->state.status)
    PetscCall(EymResultWarn(fine, context.quiet,
                            "there is no order of convergence, because the run with -eym_rmax %.3g ends otherwise",
                            grid.rmax));
  PetscCall(EymResultDestroy(&other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymEstimateErrors(const EymProblem *problem, EymContext context, EymResult *result)
{
  EymResult coarser[2] = {0};
  bool      usable = result->state.status != EYM_FAILED;

  PetscFunctionBeginUser;
  for (int k = 0; k < EYM_QUANTITIES; k++)
    result->convergence[k].tried = usable && result->numbers[k].known &&
                                   EymNameOfNumber(&result->input.solution, k).is_physical && !DependsOnCut(result, k);
  result->mode_convergence.tried = result->spectra[EYM_FLOW].count > 0;
  for (int level = 1; level >= 0 && usable; level--)
    PetscCall(SolveCoarser(problem, context, result, level, &coarser[level], &usable));
  if (usable) Compare(coarser, result);
  if (usable && EymMayVaryRmax(result)) PetscCall(AddErrorOfRmax(problem, context, result));
  for (int level = 0; level < 2; level++) PetscCall(EymResultDestroy(&coarser[level]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
