/* What -eym_branch and its options mean for a solution. */
#include "options.h"

EymOptionName EymBranchOption(const EymCase *input)
{
  EymOptionName option = 0;

  while (strcmp(EymNameOf(option) + 1, EYM_OPTIONS[EYM_OPT_BRANCH].choices[input->branch]) != 0) option++;
  return option;
}

/* NULL if the branch's option is none of the theory's. */
static const EymTheoryParameter *TheoryParameter(const EymCase *input)
{
  const EymTheory *theory = EymTheoryOf(&input->solution);

  for (int k = 0; k < theory->parameter_count; k++)
    if (!strcmp(theory->parameters[k].option, EymNameOf(EymBranchOption(input)))) return &theory->parameters[k];
  return NULL;
}

EymParameter EymBranchParameter(const EymCase *input)
{
  const EymTheoryParameter *parameter = TheoryParameter(input);

  return parameter ? EYM_VARY_THEORY + (unsigned)(parameter - input->solution.theory->parameters) : input->branch;
}

/* A range that goes down to no matter, or up to no Lambda, ends at the least that eym can do. */
EymRange EymBranchRange(const EymCase *input, double start)
{
  const EymTheoryParameter *parameter = TheoryParameter(input);
  const Option             *option = &EYM_OPTIONS[EymBranchOption(input)];
  const EymRange            given = input->branch_range;
  EymRange widest = {true, option->least, input->branch == EYM_VARY_LAMBDA ? -SMALLEST_LAMBDA : option->most};

  if (parameter)
    widest = (EymRange){true, given.known ? parameter->least : fmin(start, parameter->weakest), parameter->most};
  return given.known ? (EymRange){true, fmax(given.low, widest.low), fmin(given.high, widest.high)} : widest;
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
  REQUIRE(input->branch < EYM_VARY_THEORY || TheoryParameter(input),
          "-eym_branch %s needs a start with a positive -eym_higgs_vev", option->name + 1);
  REQUIRE(!solution->is_collocated || !EymIsPure(solution), "-eym_branch in the pure theory needs -eym_method shoot");
  REQUIRE(input->branch_hold == EYM_HOLD_W_INFINITY || has_horizon == (input->branch_hold != EYM_HOLD_B),
          "-eym_branch_hold: a %s has no such number", has_horizon ? "black hole" : "soliton");
  REQUIRE(!range.known || (range.low >= option->least && range.high <= option->most),
          "-eym_branch_range %g,%g: %s must be from %g to %g", range.low, range.high, option->name, option->least,
          option->most);

  const EymInvariants given = {.w_infinity = EymValueOr(solution->w_infinity, range.low)};
  const double        start = EymParameterOf(EymBranchParameter(input), solution, &given);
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
