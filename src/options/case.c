/* From the options to an EymCase: defaults that depend on other options, and combinations that are refused. */
#include "options.h"
#include "io/checkpoint.h"
#include "io/json.h"
#include "spectrum/spectrum.h"
#include "model/equations.h"

#define REQUIRE(condition, ...) EymRequire(input->comm, condition, __VA_ARGS__)

enum { FEWEST_CELLS = 2 * EYM_HALO, MOST_BLACK_HOLE_NODES = 6 };

/* Below the first, rounding hides the residual; above the second, nothing is resolved. */
static const double FINEST_SPACING = 5e-7, COARSEST_SPACING = 1;

/* The series about the centre leaves out terms of the size r^6. */
static const double SERIES_XMIN = -2;

/* With Lambda, the outer end lies this far in x beyond l and the horizon: by default, and at least. The series about
   infinity leaves out the fourth power of their ratio. */
static const double FAR_OUT = 7, SERIES_XMAX = 2;

static const double SMALLEST_LAMBDA = 1e-12;

/* Cells times steps in some minutes on one rank. */
static const double MARCH_WORK = 4e9, NEWTON_WORK = 4e8;

static uint64_t Bit(const Option *option)
{
  return UINT64_C(1) << (option - EYM_OPTIONS);
}

PetscBool EymCaseIsGiven(const EymCase *input, const char *name)
{
  return (input->given & Bit(EymOptionFind(name))) != 0;
}

static bool IsSet(const EymCase *input, const char *name)
{
  return (input->given | input->inherited) & Bit(EymOptionFind(name));
}

static PetscErrorCode ReadOption(const Option *option, const json_t *stored, EymCase *input)
{
  const json_t *old = option->role <= OF_SOLVER ? json_object_get(stored, option->name) : NULL;
  const char   *text;
  char          old_text[PETSC_MAX_PATH_LEN];

  PetscFunctionBeginUser;
  EymOptionTextFromJSON(old, old_text);
  PetscCall(EymOptionParse(option, old ? old_text : option->fallback, input));
  if (old) input->inherited |= Bit(option);
  PetscCall(EymOptionText(option->name, &text));
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);

  json_t *before = EymOptionToJSON(option, input);
  PetscCall(EymOptionParse(option, text, input));
  input->given |= Bit(option);
  json_t   *after = EymOptionToJSON(option, input);
  const int same = json_equal(before, after);
  json_decref(before);
  json_decref(after);
  REQUIRE(same || !stored || option->role != OF_PROBLEM, "%s %s conflicts with the checkpoint, which was made %s%s",
          option->name, text, old ? "with " : "without it", old_text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WorkOutDefaults(EymCase *input)
{
  PetscFunctionBeginUser;
  if (!IsSet(input, "-eym_solution") && input->threshold.known) input->solution.family = EYM_PULSE;

  const EymFamily family = input->solution.family;
  const bool      fitted = input->front == EYM_FITTED, curved = input->solution.lambda < 0;

  if (!IsSet(input, "-eym_method"))
    input->method = family == EYM_SHOCK ? EYM_MARCH : family == EYM_PULSE ? EYM_EVOLVE : EYM_SHOOT;
  if (!IsSet(input, "-eym_boundary"))
    input->boundary = family == EYM_BLACK_HOLE ? EYM_EXACT_BOUNDARY : fitted || curved ? EYM_REGULAR : EYM_VACUUM;
  if (!IsSet(input, "-eym_tanh_center"))
    input->tanh_center = curved ? log(2 * EymCurvatureRadius(input->solution.lambda)) : fitted ? 0 : 0.1;
  if (!IsSet(input, "-eym_tanh_slope")) input->tanh_slope = curved ? 1 : 10;
  if (!IsSet(input, "-da_grid_x"))
    input->points = fitted || input->threshold.known ? 801 : input->method == EYM_EVOLVE ? 1601 : 3201;

  const bool generic = (family == EYM_SHOCK || (curved && input->solution.w_infinity.known)) &&
                       (fitted || input->boundary != EYM_EXACT_BOUNDARY);
  if (!input->initial[0]) PetscCall(PetscStrncpy(input->initial, generic ? "tanh" : "exact", sizeof input->initial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountCells(const json_t *stored, EymCase *input)
{
  const double old = json_number_value(json_object_get(stored, "-da_grid_x")) - 1;
  double       cells = ldexp((double)input->points - 1, input->refine);
  PetscMPIInt  ranks;

  PetscFunctionBeginUser;
  if (stored && !IsSet(input, "-da_grid_x") && !IsSet(input, "-da_refine")) cells = old;
  REQUIRE(!stored || cells == old,
          "-da_grid_x and -da_refine give %.0f cells, which conflicts with the checkpoint's %.0f", cells, old);
  REQUIRE(cells <= EYM_MOST_CELLS, "-da_grid_x and -da_refine give %.0f cells; the limit is %d", cells, EYM_MOST_CELLS);
  REQUIRE(cells >= FEWEST_CELLS, "-da_grid_x gives %.0f cells; the stencils need at least %d", cells, FEWEST_CELLS);
  PetscCallMPI(MPI_Comm_size(input->comm, &ranks));
  REQUIRE(cells + 1 >= (double)EYM_HALO * ranks, "-da_grid_x gives %.0f points, too few for %d ranks: each needs %d",
          cells + 1, ranks, EYM_HALO);
  input->domain.cells = (PetscInt)cells;
  input->points = (int)cells + 1;
  input->refine = 0;
  if (input->checkpoint_interval < 0)
    input->checkpoint_interval =
        (int)fmin(ceil((input->method == EYM_NEWTON ? NEWTON_WORK : MARCH_WORK) * ranks / cells), 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckEvolution(const json_t *stored, const EymCase *input)
{
  const EymFamily family = input->solution.family;
  const bool      evolves = input->method == EYM_EVOLVE;
  const char     *stored_method = json_string_value(json_object_get(stored, "-eym_method"));

  PetscFunctionBeginUser;
  REQUIRE(
      !stored_method || evolves == !strcmp(stored_method, "evolve"),
      "-eym_method conflicts with the checkpoint, which was made by %s; give its profile.csv as -eym_initial instead",
      stored_method);
  REQUIRE(evolves || family != EYM_PULSE, "-eym_solution pulse is not static; it needs -eym_method evolve");
  REQUIRE(
      !evolves || family != EYM_BLACK_HOLE,
      "-eym_method evolve cannot take a black hole: its coordinates need a regular centre, and never enter a horizon");
  REQUIRE(!evolves || family != EYM_SHOCK || EymStartsFromTable(input),
          "-eym_method evolve cannot take the jump solution: A < 0 inside any sharp version of its jump, so that is no "
          "initial data; choose -eym_solution pulse or soliton, or a table as -eym_initial");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckLambda(const EymCase *input)
{
  const EymSolution *solution = &input->solution;

  PetscFunctionBeginUser;
  if (solution->lambda == 0) PetscFunctionReturn(PETSC_SUCCESS);
  REQUIRE(solution->lambda <= -SMALLEST_LAMBDA, "-eym_lambda %g is lost in rounding; give 0, or at most %g",
          solution->lambda, -SMALLEST_LAMBDA);
  REQUIRE(input->method != EYM_EVOLVE, "-eym_lambda does not go with -eym_method evolve: waves would come back from "
                                       "infinity, and its grid lets them leave");
  REQUIRE(solution->family != EYM_SHOCK,
          "-eym_lambda does not go with the jump solution, whose exterior and jump condition are those of flat "
          "space; add -eym_solution soliton or black_hole");
  REQUIRE(solution->w_infinity.known + solution->b.known + solution->w_horizon.known == 1,
          "-eym_lambda %g leaves a family of solutions; pick one by either -eym_w_infinity or %s", solution->lambda,
          solution->family == EYM_SOLITON ? "-eym_b" : "-eym_w_horizon");
  REQUIRE(
      input->boundary != EYM_VACUUM,
      "-eym_boundary vacuum holds W at 1 or -1 far out, but with -eym_lambda it has any limit; use regular or exact");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCombinations(const EymCase *input)
{
  const EymFamily family = input->solution.family;

  PetscFunctionBeginUser;
  for (const Option *option = EYM_OPTIONS; option->name; option++)
    if (option->needs && input->given & Bit(option))
      REQUIRE(option->needs->holds(input), "%s has no meaning in this run; it needs %s", option->name,
              option->needs->text);
  REQUIRE(family != EYM_BLACK_HOLE || input->solution.nodes <= MOST_BLACK_HOLE_NODES,
          "-eym_nodes %d: the limit for a black hole is %d", input->solution.nodes, MOST_BLACK_HOLE_NODES);
  REQUIRE(family != EYM_BLACK_HOLE || input->boundary == EYM_EXACT_BOUNDARY,
          "-eym_boundary vacuum and regular describe a centre, which a black hole lacks");
  REQUIRE(family == EYM_SHOCK || (family == EYM_SOLITON && input->solution.lambda < 0) ||
              strcmp(input->initial, "tanh") != 0,
          "-eym_initial tanh only leads to the jump solution, or to a soliton with Lambda < 0; use exact or a table");
  REQUIRE(
      family != EYM_SHOCK || !(input->sectors & (1U << EYM_EVEN | 1U << EYM_ODD)),
      "-eym_spectrum even and odd are not defined for -eym_solution shock: W jumps and delta diverges at its horizon, "
      "so it is no classical solution of Einstein's equations, and has no physical time in which to linearise them");
  REQUIRE(input->method != EYM_SHOOT || !(input->sectors & 1U << EYM_FLOW),
          "-eym_spectrum flow is about a steady state of the grid equations; add -eym_method newton");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCaseFromOptions(MPI_Comm comm, const json_t *stored, EymCase *input)
{
  PetscFunctionBeginUser;
  *input = (EymCase){.comm = comm};
  for (const Option *option = EYM_OPTIONS; option->role < OF_SWEEP; option++)
    PetscCall(ReadOption(option, stored, input));
  PetscCall(WorkOutDefaults(input));
  PetscCall(CheckLambda(input));
  PetscCall(CheckEvolution(stored, input));
  PetscCall(CheckCombinations(input));
  PetscCall(CountCells(stored, input));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymCaseCompareEverywhere(EymCase *input)
{
  const Option *option = EymOptionFind("-eym_error_range");

  if (!input->error_range.known && option->needs->holds(input))
    input->error_range = (EymRange){true, option->least, option->most};
}

PetscErrorCode EymCaseSetDomain(EymCase *input, double length)
{
  const bool     on_grid = input->method != EYM_SHOOT, black_hole = input->solution.family == EYM_BLACK_HOLE;
  const double   horizon = log(input->solution.horizon_radius);
  const EymRange range = input->error_range;
  EymDomain     *domain = &input->domain;

  PetscFunctionBeginUser;
  const bool   curved = input->solution.lambda < 0;
  const double x_l = curved ? log(EymCurvatureRadius(input->solution.lambda)) : 0, inward = fmin(x_l, 0),
               outward = black_hole ? fmax(x_l, horizon) : x_l;

  /* Without Lambda, |W| is within 1 % of 1 from there on. */
  domain->xmax = EymValueOr(input->xmax, curved ? ceil(outward + FAR_OUT) : fmax(5, ceil(log(length) + 5)));
  const double gap = on_grid ? fmax(0.1, 4 * (domain->xmax - horizon) / (double)domain->cells) : 0;
  domain->xmin = EymValueOr(input->xmin, black_hole ? horizon + gap : floor(inward) - 5);
  input->xmin = EymKnown(domain->xmin);
  input->xmax = EymKnown(domain->xmax);
  REQUIRE(domain->xmin < domain->xmax, "-eym_xmin %g must be below -eym_xmax %g", domain->xmin, domain->xmax);

  const double h = EymSpacing(*domain), innermost = horizon + (on_grid ? EYM_REACH * h : 0);
  REQUIRE(!black_hole || domain->xmin >= innermost, "-eym_xmin %g is below %.17g, where the horizon%s", domain->xmin,
          innermost, on_grid ? " leaves room for the ghost points" : " is");
  REQUIRE(!on_grid || (h >= FINEST_SPACING && h <= COARSEST_SPACING),
          "-da_grid_x, -eym_xmin and -eym_xmax give a spacing of %g; it must be from %g to %g", h, FINEST_SPACING,
          COARSEST_SPACING);
  REQUIRE(!on_grid || strcmp(input->initial, "tanh") != 0 ||
              (input->tanh_center > domain->xmin && input->tanh_center < domain->xmax),
          "-eym_tanh_center %g lies outside the domain, -eym_xmin %g to -eym_xmax %g", input->tanh_center, domain->xmin,
          domain->xmax);
  REQUIRE(input->boundary != EYM_REGULAR || !on_grid || domain->xmin <= SERIES_XMIN + inward,
          "-eym_xmin %g is too far out for the centre's series, which -eym_boundary regular uses; the limit is %g",
          domain->xmin, SERIES_XMIN + inward);
  REQUIRE(!curved || !on_grid || domain->xmax >= outward + SERIES_XMAX,
          "-eym_xmax %g is too far in for the series about infinity, which gives the mass; the limit is %g",
          domain->xmax, outward + SERIES_XMAX);
  REQUIRE(!range.known || fmin(range.high, domain->xmax) - fmax(range.low, domain->xmin) >= h,
          "-eym_error_range %g,%g holds no cell of the domain, %g to %g", range.low, range.high, domain->xmin,
          domain->xmax);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddPetscOptions(json_t *options)
{
  const char *name, *text;
  json_t     *given, *value;
  PetscBool   used;

  PetscFunctionBeginUser;
  PetscCall(EymGivenOptions(&given));
  json_object_foreach (given, name, value) {
    if (!strncmp(name, "-eym_", 5) || json_object_get(options, name)) continue;
    PetscCall(PetscOptionsUsed(NULL, name + 1, &used));
    if (!used) continue;
    PetscCall(EymOptionText(name, &text));
    json_object_set_new(options, name, text && *text ? EymJSONText(text) : json_true());
  }
  json_decref(given);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCaseToJSON(const EymCase *input, json_t **options)
{
  PetscFunctionBeginUser;
  *options = json_object();
  for (const Option *option = EYM_OPTIONS; option->role < OF_SWEEP; option++)
    if (!option->needs || option->needs->holds(input))
      json_object_set_new(*options, option->name, EymOptionToJSON(option, input)); /* skips NULL */
  PetscCall(AddPetscOptions(*options));
  PetscFunctionReturn(PETSC_SUCCESS);
}
