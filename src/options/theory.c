/* What only the pure theory can do, and what only the others can. */
#include "options.h"
#include "theory/formulated.h"
#include <strings.h>

/* The option that a case has and that needs the pure theory, or NULL. */
static const char *PureOption(const EymCase *input)
{
  if (input->solution.lambda != 0) return "-eym_lambda";
  if (EymIsTwisted(input) || EymCaseIsGiven(input, EYM_OPT_PULSE_TWIST)) return "-eym_pulse_twist";
  if (input->slicing == EYM_POLAR) return "-eym_slicing polar";
  if (input->until == EYM_UNTIL_VACUUM) return "-eym_until vacuum";
  return input->sectors & 1U << EYM_FLOW ? "-eym_spectrum flow" : NULL;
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
  REQUIRE(is_smooth || solution->family == EYM_PULSE, "%s needs -eym_solution soliton, black_hole or pulse", source);
  REQUIRE(input->method == EYM_COLLOCATE || input->method == EYM_EVOLVE,
          "-eym_method %s does not go with %s; only collocate and evolve do",
          EYM_OPTIONS[EYM_OPT_METHOD].choices[input->method], source);
  REQUIRE(!PureOption(input), "%s does not go with %s; eym only has it for the pure theory", PureOption(input), source);
  REQUIRE(!(input->sectors & 1U << EYM_ODD) || solution->theory->has_gauge_field,
          "-eym_spectrum odd needs fields that a theory's formulas leave out; eym only has it for the pure theory and "
          "the monopole");
  REQUIRE(EymValueOr(solution->w_horizon, 0) == 0,
          "-eym_w_horizon %g: with %s the equations fix W at the horizon, and only 0 asks for the hole without hair",
          solution->w_horizon.value, source);
  REQUIRE(!solution->is_bald || input->start < EYM_TABLE_START,
          "-eym_initial has no meaning for the hole without hair, which needs no guess");
  REQUIRE(EymIsSound(solution, &why), "%s", why.text);

  const EymSolution start = is_smooth ? EymStartOf(solution) : *solution;
  for (int k = 0; k < solution->theory->parameter_count; k++)
    REQUIRE(isfinite(start.parameters[k]), "%s_start is no finite number", solution->theory->parameters[k].option);
  REQUIRE(solution->is_bald || EymIsSound(&start, &why), "with each parameter at its -eym_parameter_NAME_start, %s",
          why.text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A pulse's vacuum has each field at its value at the centre. */
static PetscErrorCode ChooseVacuum(EymCase *input)
{
  EymSolution *solution = &input->solution;
  double       centres[EYM_MOST_FIELDS] = {0};

  PetscFunctionBeginUser;
  for (int i = 0; i < solution->theory->field_count; i++) centres[i] = EymScalesOf(solution).fields[i].centre.value;
  EymChooseLimits(centres, solution);
  for (int i = 0; i < solution->theory->field_count; i++) {
    const double limit = EymScalesOf(solution).fields[i].limit.value;

    REQUIRE(limit == centres[i],
            "a pulse needs a vacuum, and this theory has none with a regular centre: %s goes from %g there to %g at "
            "infinity. To push a static solution, give -eym_solution soliton or black_hole",
            solution->theory->fields[i].name, centres[i], limit);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCompleteTheoryEvolution(EymCase *input)
{
  const EymTheory *theory = input->solution.theory;

  PetscFunctionBeginUser;
  if (!theory || input->method != EYM_EVOLVE) PetscFunctionReturn(PETSC_SUCCESS);
  input->pulse_field = theory->field_count - 1;
  while (input->pulse_field > 0 && strcasecmp(input->pulse_field_name, theory->fields[input->pulse_field].name) != 0)
    input->pulse_field--;
  REQUIRE(!input->pulse_field_name[0] || !strcasecmp(input->pulse_field_name, theory->fields[input->pulse_field].name),
          "-eym_pulse_field %.40s: choose from %s", input->pulse_field_name,
          EymSettingsGet(EymLinesOf(theory), EymNameOf(EYM_OPT_FIELDS)));
  if (input->solution.family == EYM_PULSE && !EymStartsFromTable(input)) PetscCall(ChooseVacuum(input));
  REQUIRE(input->solution.family != EYM_PULSE || input->start != EYM_EARLIER_START,
          "-eym_initial %s is no table, and -eym_solution pulse has no use for an earlier solution", input->initial);

  const EymScales scales = EymScalesOf(&input->solution);
  for (int i = 0; i < theory->field_count && input->solution.family != EYM_BLACK_HOLE; i++)
    REQUIRE(
        EymIsWhole(scales.fields[i].centre_power),
        "%s leaves the centre like r^%.4g, and an evolution needs a whole power there; black holes have no such limit",
        theory->fields[i].name, scales.fields[i].centre_power);
  PetscFunctionReturn(PETSC_SUCCESS);
}
