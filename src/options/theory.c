/* What goes with a Higgs field, and with collocation. */
#include "options.h"

#define REQUIRE(condition, ...) EymRequire(input->comm, condition, __VA_ARGS__)
#define WITHOUT " does not go with a Higgs field"

PetscErrorCode EymCheckHiggs(const EymCase *input)
{
  const EymSolution *solution = &input->solution;
  const bool         is_smooth = solution->family == EYM_SOLITON || solution->family == EYM_BLACK_HOLE;

  PetscFunctionBeginUser;
  if (solution->higgs_vev == 0) {
    REQUIRE(!solution->is_collocated || is_smooth, "-eym_method collocate needs -eym_solution soliton or black_hole");
    REQUIRE(!solution->is_collocated || input->sectors >> EYM_RINGDOWN == 0,
            "-eym_spectrum ringdown, scalar and maxwell need -eym_method shoot, unless there is a Higgs field");
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  REQUIRE(solution->higgs_vev >= SMALLEST_VEV, "-eym_higgs_vev %g is too small; give 0, or at least %g",
          solution->higgs_vev, SMALLEST_VEV);
  REQUIRE(input->method != EYM_EVOLVE,
          "-eym_higgs_vev: eym has no evolution with a Higgs field, so -eym_method evolve" WITHOUT);
  REQUIRE(is_smooth, "-eym_higgs_vev needs -eym_solution soliton or black_hole");
  REQUIRE(input->method == EYM_COLLOCATE, "-eym_method %s" WITHOUT ", as -eym_higgs_vev gives one; only collocate does",
          EYM_OPTIONS[EYM_OPT_METHOD].choices[input->method]);
  REQUIRE(solution->lambda == 0, "-eym_lambda" WITHOUT ", as -eym_higgs_vev gives one");
  REQUIRE(!EymCaseIsGiven(input, EYM_OPT_NODES),
          "-eym_nodes" WITHOUT ": with -eym_higgs_vev eym only finds the solution whose W has no zero");
  REQUIRE(!(input->sectors & 1U << EYM_FLOW), "-eym_spectrum flow" WITHOUT ", as -eym_higgs_vev gives one");
  REQUIRE(!(input->sectors & 1U << EYM_RINGDOWN),
          "-eym_spectrum ringdown" WITHOUT ", as -eym_higgs_vev gives one; even, odd, scalar and maxwell do");
  REQUIRE(!input->interior, "-eym_interior" WITHOUT ", as -eym_higgs_vev gives one");
  REQUIRE(EymValueOr(solution->w_horizon, 0) == 0,
          "-eym_w_horizon %g: with -eym_higgs_vev the equations fix W at the horizon, and only 0 asks for the hole "
          "without hair",
          solution->w_horizon.value);
  PetscFunctionReturn(PETSC_SUCCESS);
}
