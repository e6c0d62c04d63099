/* From the options to an EymConfig: defaults that depend on other options, and combinations that are refused. */
#include "options.h"
#include "io/checkpoint.h"
#include "io/json.h"
#include "spectrum/spectrum.h"
#include "model/equations.h"

#define REQUIRE(condition, ...) EymRequire(config->comm, condition, __VA_ARGS__)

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

PetscBool EymConfigIsGiven(const EymConfig *config, const char *name)
{
  return (config->given & Bit(EymOptionFind(name))) != 0;
}

static bool IsSet(const EymConfig *config, const char *name)
{
  return (config->given | config->inherited) & Bit(EymOptionFind(name));
}

static PetscErrorCode ReadOption(const Option *option, const json_t *stored, EymConfig *config)
{
  const json_t *old = option->role <= OF_SOLVER ? json_object_get(stored, option->name) : NULL;
  const char   *text;
  char          old_text[PETSC_MAX_PATH_LEN];

  PetscFunctionBeginUser;
  EymOptionTextFromJSON(old, old_text);
  PetscCall(EymOptionParse(option, old ? old_text : option->fallback, config));
  if (old) config->inherited |= Bit(option);
  PetscCall(EymOptionText(option->name, &text));
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);

  json_t *before = EymOptionToJSON(option, config);
  PetscCall(EymOptionParse(option, text, config));
  config->given |= Bit(option);
  json_t   *after = EymOptionToJSON(option, config);
  const int same = json_equal(before, after);
  json_decref(before);
  json_decref(after);
  REQUIRE(same || !stored || option->role != OF_PROBLEM, "%s %s conflicts with the checkpoint, which was made %s%s",
          option->name, text, old ? "with " : "without it", old_text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WorkOutDefaults(EymConfig *config)
{
  PetscFunctionBeginUser;
  if (!IsSet(config, "-eym_solution") && config->threshold.known) config->solution.family = EYM_PULSE;

  const EymFamily family = config->solution.family;
  const bool      fitted = config->front == EYM_FITTED, curved = config->solution.lambda < 0;

  if (!IsSet(config, "-eym_method"))
    config->method = family == EYM_SHOCK ? EYM_MARCH : family == EYM_PULSE ? EYM_EVOLVE : EYM_SHOOT;
  if (!IsSet(config, "-eym_boundary"))
    config->boundary = family == EYM_BLACK_HOLE ? EYM_EXACT_BOUNDARY : fitted || curved ? EYM_REGULAR : EYM_VACUUM;
  if (!IsSet(config, "-eym_tanh_center"))
    config->tanh_center = curved ? log(2 * EymCurvatureRadius(config->solution.lambda)) : fitted ? 0 : 0.1;
  if (!IsSet(config, "-eym_tanh_slope")) config->tanh_slope = curved ? 1 : 10;
  if (!IsSet(config, "-da_grid_x"))
    config->points = fitted || config->threshold.known ? 801 : config->method == EYM_EVOLVE ? 1601 : 3201;

  const bool generic = (family == EYM_SHOCK || (curved && config->solution.w_infinity.known)) &&
                       (fitted || config->boundary != EYM_EXACT_BOUNDARY);
  if (!config->initial[0]) PetscCall(PetscStrncpy(config->initial, generic ? "tanh" : "exact", sizeof config->initial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountCells(const json_t *stored, EymConfig *config)
{
  const double old = json_number_value(json_object_get(stored, "-da_grid_x")) - 1;
  double       cells = ldexp((double)config->points - 1, config->refine);
  PetscMPIInt  ranks;

  PetscFunctionBeginUser;
  if (stored && !IsSet(config, "-da_grid_x") && !IsSet(config, "-da_refine")) cells = old;
  REQUIRE(!stored || cells == old,
          "-da_grid_x and -da_refine give %.0f cells, which conflicts with the checkpoint's %.0f", cells, old);
  REQUIRE(cells <= EYM_MOST_CELLS, "-da_grid_x and -da_refine give %.0f cells; the limit is %d", cells, EYM_MOST_CELLS);
  REQUIRE(cells >= FEWEST_CELLS, "-da_grid_x gives %.0f cells; the stencils need at least %d", cells, FEWEST_CELLS);
  PetscCallMPI(MPI_Comm_size(config->comm, &ranks));
  REQUIRE(cells + 1 >= (double)EYM_HALO * ranks, "-da_grid_x gives %.0f points, too few for %d ranks: each needs %d",
          cells + 1, ranks, EYM_HALO);
  config->domain.cells = (PetscInt)cells;
  config->points = (int)cells + 1;
  config->refine = 0;
  if (config->checkpoint_interval < 0)
    config->checkpoint_interval =
        (int)fmin(ceil((config->method == EYM_NEWTON ? NEWTON_WORK : MARCH_WORK) * ranks / cells), 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckEvolution(const json_t *stored, const EymConfig *config)
{
  const EymFamily family = config->solution.family;
  const bool      evolves = config->method == EYM_EVOLVE;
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
  REQUIRE(!evolves || family != EYM_SHOCK || EymStartsFromTable(config),
          "-eym_method evolve cannot take the jump solution: A < 0 inside any sharp version of its jump, so that is no "
          "initial data; choose -eym_solution pulse or soliton, or a table as -eym_initial");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckLambda(const EymConfig *config)
{
  const EymSolution *solution = &config->solution;

  PetscFunctionBeginUser;
  if (solution->lambda == 0) PetscFunctionReturn(PETSC_SUCCESS);
  REQUIRE(solution->lambda <= -SMALLEST_LAMBDA, "-eym_lambda %g is lost in rounding; give 0, or at most %g",
          solution->lambda, -SMALLEST_LAMBDA);
  REQUIRE(config->method != EYM_EVOLVE, "-eym_lambda does not go with -eym_method evolve: waves would come back from "
                                        "infinity, and its grid lets them leave");
  REQUIRE(solution->family != EYM_SHOCK,
          "-eym_lambda does not go with the jump solution, whose exterior and jump condition are those of flat "
          "space; add -eym_solution soliton or black_hole");
  REQUIRE(solution->w_infinity.known + solution->b.known + solution->w_horizon.known == 1,
          "-eym_lambda %g leaves a family of solutions; pick one by either -eym_w_infinity or %s", solution->lambda,
          solution->family == EYM_SOLITON ? "-eym_b" : "-eym_w_horizon");
  REQUIRE(
      config->boundary != EYM_VACUUM,
      "-eym_boundary vacuum holds W at 1 or -1 far out, but with -eym_lambda it has any limit; use regular or exact");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCombinations(const EymConfig *config)
{
  const EymFamily family = config->solution.family;

  PetscFunctionBeginUser;
  for (const Option *option = EYM_OPTIONS; option->name; option++)
    if (option->needs && config->given & Bit(option))
      REQUIRE(option->needs->holds(config), "%s has no meaning in this run; it needs %s", option->name,
              option->needs->text);
  REQUIRE(family != EYM_BLACK_HOLE || config->solution.nodes <= MOST_BLACK_HOLE_NODES,
          "-eym_nodes %d: the limit for a black hole is %d", config->solution.nodes, MOST_BLACK_HOLE_NODES);
  REQUIRE(family != EYM_BLACK_HOLE || config->boundary == EYM_EXACT_BOUNDARY,
          "-eym_boundary vacuum and regular describe a centre, which a black hole lacks");
  REQUIRE(family == EYM_SHOCK || (family == EYM_SOLITON && config->solution.lambda < 0) ||
              strcmp(config->initial, "tanh") != 0,
          "-eym_initial tanh only leads to the jump solution, or to a soliton with Lambda < 0; use exact or a table");
  REQUIRE(
      family != EYM_SHOCK || !(config->sectors & (1U << EYM_EVEN | 1U << EYM_ODD)),
      "-eym_spectrum even and odd are not defined for -eym_solution shock: W jumps and delta diverges at its horizon, "
      "so it is no classical solution of Einstein's equations, and has no physical time in which to linearise them");
  REQUIRE(config->method != EYM_SHOOT || !(config->sectors & 1U << EYM_FLOW),
          "-eym_spectrum flow is about a steady state of the grid equations; add -eym_method newton");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymConfigFromOptions(MPI_Comm comm, const json_t *stored, EymConfig *config)
{
  PetscFunctionBeginUser;
  *config = (EymConfig){.comm = comm};
  for (const Option *option = EYM_OPTIONS; option->role < OF_SWEEP; option++)
    PetscCall(ReadOption(option, stored, config));
  PetscCall(WorkOutDefaults(config));
  PetscCall(CheckLambda(config));
  PetscCall(CheckEvolution(stored, config));
  PetscCall(CheckCombinations(config));
  PetscCall(CountCells(stored, config));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymConfigCompareEverywhere(EymConfig *config)
{
  const Option *option = EymOptionFind("-eym_error_range");

  if (!config->error_range.known && option->needs->holds(config))
    config->error_range = (EymRange){true, option->least, option->most};
}

PetscErrorCode EymConfigSetDomain(EymConfig *config, double length)
{
  const bool     on_grid = config->method != EYM_SHOOT, black_hole = config->solution.family == EYM_BLACK_HOLE;
  const double   horizon = log(config->solution.horizon_radius);
  const EymRange range = config->error_range;
  EymDomain     *domain = &config->domain;

  PetscFunctionBeginUser;
  const bool   curved = config->solution.lambda < 0;
  const double x_l = curved ? log(EymCurvatureRadius(config->solution.lambda)) : 0, inward = fmin(x_l, 0),
               outward = black_hole ? fmax(x_l, horizon) : x_l;

  /* Without Lambda, |W| is within 1 % of 1 from there on. */
  domain->xmax = EymValueOr(config->xmax, curved ? ceil(outward + FAR_OUT) : fmax(5, ceil(log(length) + 5)));
  const double gap = on_grid ? fmax(0.1, 4 * (domain->xmax - horizon) / (double)domain->cells) : 0;
  domain->xmin = EymValueOr(config->xmin, black_hole ? horizon + gap : floor(inward) - 5);
  config->xmin = EymKnown(domain->xmin);
  config->xmax = EymKnown(domain->xmax);
  REQUIRE(domain->xmin < domain->xmax, "-eym_xmin %g must be below -eym_xmax %g", domain->xmin, domain->xmax);

  const double h = EymSpacing(*domain), innermost = horizon + (on_grid ? EYM_REACH * h : 0);
  REQUIRE(!black_hole || domain->xmin >= innermost, "-eym_xmin %g is below %.17g, where the horizon%s", domain->xmin,
          innermost, on_grid ? " leaves room for the ghost points" : " is");
  REQUIRE(!on_grid || (h >= FINEST_SPACING && h <= COARSEST_SPACING),
          "-da_grid_x, -eym_xmin and -eym_xmax give a spacing of %g; it must be from %g to %g", h, FINEST_SPACING,
          COARSEST_SPACING);
  REQUIRE(!on_grid || strcmp(config->initial, "tanh") != 0 ||
              (config->tanh_center > domain->xmin && config->tanh_center < domain->xmax),
          "-eym_tanh_center %g lies outside the domain, -eym_xmin %g to -eym_xmax %g", config->tanh_center,
          domain->xmin, domain->xmax);
  REQUIRE(config->boundary != EYM_REGULAR || !on_grid || domain->xmin <= SERIES_XMIN + inward,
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

PetscErrorCode EymConfigToJSON(const EymConfig *config, json_t **options)
{
  PetscFunctionBeginUser;
  *options = json_object();
  for (const Option *option = EYM_OPTIONS; option->role < OF_SWEEP; option++)
    if (!option->needs || option->needs->holds(config))
      json_object_set_new(*options, option->name, EymOptionToJSON(option, config)); /* skips NULL */
  PetscCall(AddPetscOptions(*options));
  PetscFunctionReturn(PETSC_SUCCESS);
}
