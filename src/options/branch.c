/* What -eym_branch and its options mean for a solution. */
#include "options.h"

#define REQUIRE(condition, ...) EymRequire(input->comm, condition, __VA_ARGS__)

/* Below this alpha gravity hardly matters, so by default a branch ends there. */
static const double WEAK_GRAVITY = 0.01;

EymOptionName EymBranchOption(const EymCase *input)
{
  static const EymOptionName options[] = {EYM_OPT_HORIZON_RADIUS, EYM_OPT_W_INFINITY, EYM_OPT_LAMBDA, EYM_OPT_HIGGS_VEV,
                                          EYM_OPT_HIGGS_MASS};

  return options[input->branch];
}

static EymRange WidestRange(const EymCase *input)
{
  const Option *option = &EYM_OPTIONS[EymBranchOption(input)];

  return (EymRange){true, input->branch == EYM_VARY_VEV ? SMALLEST_VEV : option->least,
                    input->branch == EYM_VARY_LAMBDA ? -SMALLEST_LAMBDA : option->most};
}

/* A range that goes down to no Higgs field, or up to no Lambda, ends at the least that eym can do. */
EymRange EymBranchRange(const EymCase *input, double start)
{
  const EymRange widest = WidestRange(input), given = input->branch_range;

  if (given.known) return (EymRange){true, fmax(given.low, widest.low), fmin(given.high, widest.high)};
  return (EymRange){true, input->branch == EYM_VARY_VEV ? fmin(start, WEAK_GRAVITY) : widest.low, widest.high};
}

PetscErrorCode EymCompleteBranch(EymCase *input)
{
  const EymSolution *solution = &input->solution;
  const Option      *option = &EYM_OPTIONS[EymBranchOption(input)];
  const bool         has_horizon = solution->family == EYM_BLACK_HOLE, is_curved = EymCaseRegion(input)->free_limit;
  const EymRange     range = input->branch_range;

  PetscFunctionBeginUser;
  if (!EymCaseIsGiven(input, EYM_OPT_BRANCH_HOLD) && is_curved && input->branch != EYM_VARY_W_INFINITY)
    input->branch_hold = solution->b.known           ? EYM_HOLD_B
                         : solution->w_horizon.known ? EYM_HOLD_W_HORIZON
                                                     : EYM_HOLD_W_INFINITY;
  REQUIRE(input->branch != EYM_VARY_RADIUS || has_horizon,
          "-eym_branch eym_horizon_radius needs -eym_solution black_hole");
  REQUIRE(is_curved || (input->branch != EYM_VARY_W_INFINITY && input->branch != EYM_VARY_LAMBDA),
          "-eym_branch %s needs a start with a negative -eym_lambda", option->name + 1);
  REQUIRE(solution->higgs_vev > 0 || input->branch < EYM_VARY_VEV,
          "-eym_branch %s needs a start with a positive -eym_higgs_vev", option->name + 1);
  REQUIRE(!solution->is_collocated || solution->higgs_vev > 0,
          "-eym_branch without a Higgs field needs -eym_method shoot");
  REQUIRE(input->branch_hold == EYM_HOLD_W_INFINITY || has_horizon == (input->branch_hold != EYM_HOLD_B),
          "-eym_branch_hold: a %s has no such number", has_horizon ? "black hole" : "soliton");
  REQUIRE(!range.known || (range.low >= option->least && range.high <= option->most),
          "-eym_branch_range %g,%g: %s must be from %g to %g", range.low, range.high, option->name, option->least,
          option->most);

  const EymInvariants given = {.w_infinity = EymValueOr(solution->w_infinity, range.low)};
  const double        start = EymParameterOf(input->branch, solution, &given);
  REQUIRE(!range.known || (start >= range.low && start <= range.high),
          "-eym_branch_range %g,%g does not hold the start, which has %s %g", range.low, range.high, option->name,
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
