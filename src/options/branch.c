/* What -eym_branch and its options mean for a solution. */
#include "options.h"

/* Unless a range is given, a branch of a theory goes so many times below and above its start. */
static const double USUAL_REACH = 100;
/* The monopole's goes down to this alpha. With a smaller one its mass is lost beside a horizon's. */
static const double WEAKEST_HIGGS_VEV = 0.01;

enum { MOST_FOLDS = 100 }; /* on the way to -eym_branch_at */

/* In the order of EymParameter. */
static const EymOptionName OWN_OPTIONS[] = {EYM_OPT_HORIZON_RADIUS, EYM_OPT_W_INFINITY, EYM_OPT_LAMBDA};

PetscErrorCode EymChooseBranch(EymCase *input)
{
  char option[sizeof input->varied_name];

  PetscFunctionBeginUser;
  PetscCall(PetscStrtolower(input->branch_of));
  (void)snprintf(option, sizeof option, "-%.60s", input->branch_of);
  input->branch = 0;
  while (input->branch < EYM_VARY_THEORY && strcmp(option, EymNameOf(OWN_OPTIONS[input->branch])) != 0) input->branch++;
  if (input->branch < EYM_VARY_THEORY) PetscFunctionReturn(PETSC_SUCCESS);

  const int parameter = EymParameterNamed(input, option);
  REQUIRE(parameter >= 0 || !EymStartsWith(option, "-eym_higgs_") || !EymOptionFind(option),
          "-eym_branch %.60s needs a start with a positive -eym_higgs_vev", input->branch_of);
  REQUIRE(parameter >= 0,
          "-eym_branch %.60s: choose from eym_horizon_radius, eym_w_infinity, eym_lambda, eym_higgs_vev, "
          "eym_higgs_mass, and eym_parameter_NAME for a parameter that the theory has",
          input->branch_of);
  input->branch += parameter;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const Option *OptionOfBranch(const EymCase *input)
{
  char name[sizeof input->varied_name];

  (void)snprintf(name, sizeof name, "-%.60s", input->branch_of);
  return EymOptionFind(name);
}

/* A range that goes down to no matter, or up to no Lambda, ends at the least that eym can do. */
static EymRange WidestRange(const EymCase *input, const EymPath *path, double start)
{
  const Option *option = OptionOfBranch(input);
  EymRange      range = {true, option->least, option->most};

  if (input->branch == EYM_VARY_LAMBDA) range.high = -SMALLEST_LAMBDA;
  if (input->branch == EYM_VARY_RADIUS && EymIsPure(&input->solution))
    range = (EymRange){true, LEAST_PURE_RADIUS, MOST_PURE_RADIUS};
  if (path->is_scale) *(start > 0 ? &range.low : &range.high) = start / (USUAL_REACH * USUAL_REACH);
  if (option == &EYM_OPTIONS[EYM_OPT_HIGGS_VEV]) range.low = LEAST_HIGGS_VEV;
  return range;
}

static EymRange UsualRange(const EymCase *input, const EymPath *path, double start)
{
  const EymTheory *theory = EymTheoryOf(&input->solution);
  const bool       is_radius = input->branch == EYM_VARY_RADIUS;

  if (theory->has_gauge_field && is_radius)
    return (EymRange){true, fmin(start, LEAST_PURE_RADIUS), fmax(start, MOST_PURE_RADIUS)};
  if (theory->has_gauge_field && path->is_scale && start > 0)
    return (EymRange){true, fmin(start, WEAKEST_HIGGS_VEV), INFINITY};
  if (OptionOfBranch(input) != &EYM_OPTIONS[EYM_OPT_PARAMETER] && !is_radius)
    return (EymRange){true, -INFINITY, INFINITY};

  const bool   is_scale = is_radius || path->is_scale;
  const double near = is_scale ? start / USUAL_REACH : 0,
               far = USUAL_REACH * (is_scale ? start : copysign(fmax(fabs(start), 1), start));
  return (EymRange){true, fmin(near, far), fmax(near, far)};
}

EymRange EymBranchRange(const EymCase *input, double start, EymPath *path)
{
  const EymRange widest = WidestRange(input, path, start);
  EymRange       wanted = input->branch_range.known ? input->branch_range : UsualRange(input, path, start);

  if (input->branch_at.known)
    wanted = (EymRange){true, fmin(wanted.low, input->branch_at.low), fmax(wanted.high, input->branch_at.low)};
  const EymRange range = {true, fmax(wanted.low, widest.low), fmin(wanted.high, widest.high)};

  if (range.low < 0 && range.high > 0) path->sign = 0;
  else if (path->sign) path->sign = range.high > 0 ? 1 : -1;
  return range;
}

PetscErrorCode EymCompleteBranch(EymCase *input)
{
  const EymSolution *solution = &input->solution;
  const Option      *option = OptionOfBranch(input);
  const bool         has_horizon = solution->family == EYM_BLACK_HOLE, is_curved = EymCaseRegion(input)->free_limit;
  const EymRange     range = input->branch_range;
  const bool         is_pure_radius = input->branch == EYM_VARY_RADIUS && EymIsPure(solution);
  const double       least = is_pure_radius ? LEAST_PURE_RADIUS : option->least,
               most = is_pure_radius ? MOST_PURE_RADIUS : option->most;

  PetscFunctionBeginUser;
  if (!EymCaseIsSet(input, EYM_OPT_BRANCH_HOLD) && is_curved && input->branch != EYM_VARY_W_INFINITY)
    input->branch_hold = solution->b.known           ? EYM_HOLD_B
                         : solution->w_horizon.known ? EYM_HOLD_W_HORIZON
                                                     : EYM_HOLD_W_INFINITY;
  REQUIRE(input->branch != EYM_VARY_RADIUS || has_horizon,
          "-eym_branch eym_horizon_radius needs -eym_solution black_hole");
  REQUIRE(is_curved || (input->branch != EYM_VARY_W_INFINITY && input->branch != EYM_VARY_LAMBDA),
          "-eym_branch %s needs a start with a negative -eym_lambda", option->name + 1);
  REQUIRE(!solution->is_collocated || !EymIsPure(solution), "-eym_branch in the pure theory needs -eym_method shoot");
  REQUIRE(input->branch_hold == EYM_HOLD_W_INFINITY || has_horizon == (input->branch_hold != EYM_HOLD_B),
          "-eym_branch_hold: a %s has no such number", has_horizon ? "black hole" : "soliton");
  REQUIRE(!range.known || (range.low >= least && range.high <= most),
          "-eym_branch_range %g,%g: -%s must be from %g to %g", range.low, range.high, input->branch_of, least, most);
  if (input->branch_at.known) {
    const double value = input->branch_at.low, folds = input->branch_at.high;

    REQUIRE(folds == round(folds) && fabs(folds) <= MOST_FOLDS,
            "-eym_branch_at %g,%g: the number of folds must be whole, and at most %d", value, folds, MOST_FOLDS);
    REQUIRE(range.known ? value >= range.low && value <= range.high : value >= least && value <= most,
            "-eym_branch_at %g,%g: the value must be from %g to %g", value, folds, range.known ? range.low : least,
            range.known ? range.high : most);
    REQUIRE(input->method != EYM_EVOLVE || !EymStartsFromTable(input),
            "-eym_branch_at does not go with a table as -eym_initial");
  }

  const EymInvariants given = {.w_infinity = EymValueOr(solution->w_infinity, range.low)};
  const double        start = EymParameterOf(input->branch, solution, &given);
  REQUIRE(!range.known || (start >= range.low && start <= range.high),
          "-eym_branch_range %g,%g does not hold the start, which has -%s %g", range.low, range.high, input->branch_of,
          start);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymCaseOfSolution(const EymCase *input, EymSolution solution, EymCase *row)
{
  *row = *input;
  row->comm = PETSC_COMM_SELF;
  row->solution = solution;
  row->xmin = row->xmax = (EymOptional){0};
  row->output[0] = '\0';
}
