/* What only the pure theory can do, and what only the others can. */
#include "options.h"
#include "theory/formulated.h"

/* The option that a case has and that needs the pure theory, or NULL. */
static const char *PureOption(const EymCase *input)
{
  if (input->solution.lambda != 0) return "-eym_lambda";
  if (input->sectors & 1U << EYM_FLOW) return "-eym_spectrum flow";
  return input->sectors & 1U << EYM_RINGDOWN ? "-eym_spectrum ringdown" : NULL;
}

static PetscErrorCode CheckPure(const EymCase *input, bool is_smooth)
{
  const EymSolution *solution = &input->solution;

  PetscFunctionBeginUser;
  REQUIRE(!solution->is_collocated || is_smooth, "-eym_method collocate needs -eym_solution soliton or black_hole");
  REQUIRE(!solution->is_collocated || input->sectors >> EYM_RINGDOWN == 0,
          "-eym_spectrum ringdown, scalar and maxwell need -eym_method shoot, unless there is other matter than W");
  REQUIRE(!solution->is_collocated || !input->interior,
          "-eym_interior needs -eym_method shoot, unless there is other matter than W");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCheckTheory(const EymCase *input)
{
  const EymSolution *solution = &input->solution;
  const bool         is_smooth = solution->family == EYM_SOLITON || solution->family == EYM_BLACK_HOLE;
  const char *source = input->higgs_vev > 0 ? "-eym_higgs_vev" : input->theory_name[0] ? "-eym_theory" : "-eym_fields";
  EymMessage  why = {""};

  PetscFunctionBeginUser;
  REQUIRE((!EymIsPure(solution) && !EymUsesHair(solution->theory)) || (!EymIsPure(solution) && solution->nodes == 0) ||
              (solution->horizon_radius >= LEAST_PURE_RADIUS && solution->horizon_radius <= MOST_PURE_RADIUS),
          "-eym_horizon_radius %g: in the pure theory%s, the value must be from %g to %g", solution->horizon_radius,
          EymIsPure(solution) ? "" : ", which gives this one its guess", LEAST_PURE_RADIUS, MOST_PURE_RADIUS);
  if (EymIsPure(solution)) PetscFunctionReturn(CheckPure(input, is_smooth));
  REQUIRE(input->method != EYM_EVOLVE, "-eym_method evolve does not go with %s; eym only evolves the pure theory",
          source);
  REQUIRE(is_smooth, "%s needs -eym_solution soliton or black_hole", source);
  REQUIRE(input->method == EYM_COLLOCATE, "-eym_method %s does not go with %s; only collocate does",
          EYM_OPTIONS[EYM_OPT_METHOD].choices[input->method], source);
  REQUIRE(!PureOption(input), "%s does not go with %s; eym only has it for the pure theory", PureOption(input), source);
  REQUIRE(!(input->sectors & 1U << EYM_ODD) || solution->theory->has_gauge_field,
          "-eym_spectrum odd needs fields that a theory's formulas leave out; eym only has it for the pure theory and "
          "the monopole");
  REQUIRE(EymValueOr(solution->w_horizon, 0) == 0,
          "-eym_w_horizon %g: with %s the equations fix W at the horizon, and only 0 asks for the hole without hair",
          solution->w_horizon.value, source);
  REQUIRE(!solution->is_bald || !EymStartsFromTable(input),
          "-eym_initial has no meaning for the hole without hair, which needs no guess");
  REQUIRE(EymIsSound(solution, &why), "%s", why.text);

  const EymSolution start = EymStartOf(solution);
  for (int k = 0; k < solution->theory->parameter_count; k++)
    REQUIRE(isfinite(start.parameters[k]), "%s_start is no finite number", solution->theory->parameters[k].option);
  REQUIRE(solution->is_bald || EymIsSound(&start, &why), "with each parameter at its -eym_parameter_NAME_start, %s",
          why.text);
  PetscFunctionReturn(PETSC_SUCCESS);
}
