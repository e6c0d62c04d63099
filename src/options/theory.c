/* Which theory the options name, and what only the pure one can do. */
#include "options.h"
#include "theory/monopole.h"

void EymChooseTheory(EymCase *input)
{
  EymSolution *solution = &input->solution;

  solution->theory = input->higgs_vev > 0 ? &EYM_MONOPOLE : NULL;
  solution->parameters[0] = input->higgs_vev;
  solution->parameters[1] = input->higgs_mass;
  solution->is_bald = solution->theory && solution->w_horizon.known;
}

/* The option that a case has and that needs the pure theory, or NULL. */
static const char *PureOption(const EymCase *input)
{
  if (input->solution.lambda != 0) return "-eym_lambda";
  if (EymCaseIsGiven(input, EYM_OPT_NODES)) return "-eym_nodes";
  if (input->sectors & 1U << EYM_FLOW) return "-eym_spectrum flow";
  if (input->sectors & 1U << EYM_RINGDOWN) return "-eym_spectrum ringdown";
  if (input->sectors & 1U << EYM_ODD && !input->solution.theory->has_gauge_field) return "-eym_spectrum odd";
  return input->interior ? "-eym_interior" : NULL;
}

PetscErrorCode EymCheckTheory(const EymCase *input)
{
  const EymSolution        *solution = &input->solution;
  const EymTheory          *theory = EymTheoryOf(solution);
  const EymTheoryParameter *first = theory->parameters;
  const bool                is_smooth = solution->family == EYM_SOLITON || solution->family == EYM_BLACK_HOLE;

  PetscFunctionBeginUser;
  if (EymIsPure(solution)) {
    REQUIRE(!solution->is_collocated || is_smooth, "-eym_method collocate needs -eym_solution soliton or black_hole");
    REQUIRE(!solution->is_collocated || input->sectors >> EYM_RINGDOWN == 0,
            "-eym_spectrum ringdown, scalar and maxwell need -eym_method shoot, unless there is other matter than W");
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  REQUIRE(solution->parameters[0] >= first->least, "%s %g is too small; give 0, or at least %g", first->option,
          solution->parameters[0], first->least);
  REQUIRE(input->method != EYM_EVOLVE, "%s: eym has no evolution with %s, so -eym_method evolve does not go with %s",
          first->option, theory->matter_name, theory->matter_name);
  REQUIRE(is_smooth, "%s needs -eym_solution soliton or black_hole", first->option);
  REQUIRE(input->method == EYM_COLLOCATE, "-eym_method %s does not go with %s, as %s gives one; only collocate does",
          EYM_OPTIONS[EYM_OPT_METHOD].choices[input->method], theory->matter_name, first->option);
  REQUIRE(!PureOption(input), "%s does not go with %s, as %s gives one; eym only has it for the pure theory",
          PureOption(input), theory->matter_name, first->option);
  REQUIRE(EymValueOr(solution->w_horizon, 0) == 0,
          "-eym_w_horizon %g: with %s the equations fix W at the horizon, and only 0 asks for the hole without hair",
          solution->w_horizon.value, first->option);
  PetscFunctionReturn(PETSC_SUCCESS);
}
