/* From the options to an EymCase: defaults that depend on other options, and combinations that are refused. */
#include "io/samples.h"
#include "traits.h"
#include "io/json.h"
#include <strings.h>

enum { FEWEST_CELLS = 2 * EYM_HALO }; /* the stencils of the two ends must not meet */
enum { MOST_BLACK_HOLE_NODES = 6 };   /* that double precision allows at every radius */

static const double FINEST_SPACING = 5e-7; /* below it, rounding hides the residual */
static const double COARSEST_SPACING = 1;  /* above it, nothing is resolved */

static const double MARCH_WORK = 4e9;  /* cells times steps in some minutes on one rank */
static const double NEWTON_WORK = 4e8; /* likewise */

EymStartKind EymStartNamed(const char *text)
{
  if (!strcmp(text, "tanh")) return EYM_TANH_START;
  return *text && strcmp(text, "exact") != 0 ? EYM_TABLE_START : EYM_EXACT_START;
}

static EymStartKind StartOf(const EymCase *input)
{
  const EymStartKind named = EymStartNamed(input->initial);

  return named == EYM_TABLE_START && !EymIsPure(&input->solution) && !input->names_plain_file ? EYM_EARLIER_START
                                                                                              : named;
}

static PetscErrorCode ReadOption(const Option *option, EymCase *input)
{
  const char *old = option->role <= OF_SOLVER ? EymSettingsGet(input->stored, option->name) : NULL;
  const char *text = EymSettingsGet(input->settings, option->name);

  PetscFunctionBeginUser;
  PetscCall(EymOptionParse(option, old ? old : option->fallback, input));
  if (old) input->inherited[option - EYM_OPTIONS] = true;
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);

  json_t *before = EymOptionToJSON(option, input);
  PetscCall(EymOptionParse(option, text, input));
  json_t *after = EymOptionToJSON(option, input);
  if (after || option->kind != KIND_SWITCH)
    input->given[option - EYM_OPTIONS] = true; /* a switch that is off asks for nothing */
  const int same = json_equal(before, after);
  json_decref(before);
  json_decref(after);
  REQUIRE(same || !input->stored || option->role != OF_PROBLEM,
          "%s %s conflicts with the checkpoint, which was made %s%s", option->name, text, old ? "with " : "without it",
          old ? old : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool VariesPulse(const EymCase *input)
{
  return input->threshold.known && EymStartsWith(input->threshold_of, "eym_pulse_");
}

/* All cases of a sweep over the twist get the same slices, also the one without any. */
static bool NeedsGeneralField(const EymCase *input)
{
  const char *swept = EymSettingsGet(input->settings, EymNameOf(EYM_OPT_SWEEP));
  return EymIsTwisted(input) || (swept && !strcasecmp(swept, "eym_pulse_twist"));
}

static EymMethodKind DefaultMethod(const EymCase *input)
{
  const EymFamily family = input->solution.family;

  if (EymIsCritical(family)) return EYM_NEWTON;
  if (family == EYM_PULSE || family == EYM_KINK || VariesPulse(input) || EymCaseIsGiven(input, EYM_OPT_SLICING))
    return EYM_EVOLVE;
  if (EymCaseIsGiven(input, EYM_OPT_PULSE_TWIST) || input->shape[0]) return EYM_EVOLVE;
  if (family == EYM_SHOCK) return input->geometry ? EYM_SHOOT : EYM_MARCH;
  return EymCaseIsGiven(input, EYM_OPT_PULSE_AMPLITUDE) || EymCaseIsGiven(input, EYM_OPT_PERTURBATION) ? EYM_EVOLVE
         : !EymIsPure(&input->solution)                                                                ? EYM_COLLOCATE
                                                                                                       : EYM_SHOOT;
}

static EymBoundaryKind DefaultBoundary(const EymCase *input)
{
  if (input->solution.family == EYM_BLACK_HOLE) return EYM_EXACT_BOUNDARY;
  return input->front == EYM_FITTED || EymCaseRegion(input)->free_limit ? EYM_REGULAR : EYM_VACUUM;
}

static double DefaultAmplitude(const EymCase *input)
{
  if (input->shape[0]) return 1;
  return input->solution.family == EYM_PULSE && !EymStartsFromTable(input) ? 0.3 : 0;
}

static PetscErrorCode WorkOutDefaults(EymCase *input)
{
  PetscFunctionBeginUser;
  input->start = StartOf(input);
  if (!EymIsPure(&input->solution)) input->has_charge = false; /* its tables have other columns */
  if (!EymCaseIsSet(input, EYM_OPT_SOLUTION) && (VariesPulse(input) || NeedsGeneralField(input) || input->shape[0]) &&
      input->start < EYM_TABLE_START && !input->bald)
    input->solution.family = EYM_PULSE;
  else if (!EymCaseIsSet(input, EYM_OPT_SOLUTION) && !EymIsPure(&input->solution))
    input->solution.family = input->bald ? EYM_BLACK_HOLE : EYM_SOLITON;

  const EymFamily       family = input->solution.family;
  const EymRegion      *region = EymCaseRegion(input);
  const EymRegionDomain domain = region->domain(input->solution.lambda, 1, 0);
  const bool            fitted = input->front == EYM_FITTED;

  if (!EymCaseIsSet(input, EYM_OPT_METHOD)) input->method = DefaultMethod(input);
  input->solution.is_collocated = input->method == EYM_COLLOCATE;
  if (!EymCaseIsSet(input, EYM_OPT_SLICING))
    input->slicing =
        family == EYM_BLACK_HOLE || region->reflects || NeedsGeneralField(input) || !EymIsPure(&input->solution)
            ? EYM_PENETRATING
            : EYM_POLAR;
  if (!EymCaseIsSet(input, EYM_OPT_PULSE_AMPLITUDE)) input->pulse.amplitude = DefaultAmplitude(input);
  if (!EymCaseIsSet(input, EYM_OPT_BOUNDARY)) input->boundary = DefaultBoundary(input);
  if (!EymCaseIsSet(input, EYM_OPT_TANH_CENTER)) input->tanh_center = fitted ? 0 : domain.front;
  if (!EymCaseIsSet(input, EYM_OPT_TANH_SLOPE)) input->tanh_slope = domain.slope;
  if (!input->sectors && input->threshold.known && input->method != EYM_EVOLVE)
    input->sectors = family == EYM_SHOCK
                         ? 1U << EYM_FLOW
                         : 1U << EYM_EVEN | (unsigned)EymTheoryOf(&input->solution)->has_gauge_field << EYM_ODD;

  const bool generic = (family == EYM_SHOCK || input->solution.w_infinity.known) && input->method != EYM_EVOLVE &&
                       (fitted || input->boundary != EYM_EXACT_BOUNDARY);
  if (!input->initial[0]) PetscCall(PetscStrncpy(input->initial, generic ? "tanh" : "exact", sizeof input->initial));
  input->start = StartOf(input);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetCells(EymCase *input, double cells)
{
  PetscMPIInt ranks;

  PetscFunctionBeginUser;
  REQUIRE(cells <= EYM_MOST_CELLS, "-da_grid_x and -da_refine give %.0f cells; the limit is %d", cells, EYM_MOST_CELLS);
  REQUIRE(cells >= FEWEST_CELLS, "-da_grid_x gives %.0f cells; the stencils need at least %d", cells, FEWEST_CELLS);
  PetscCallMPI(MPI_Comm_size(input->comm, &ranks));
  REQUIRE(cells + 1 >= (double)EYM_HALO * ranks || input->threshold.known,
          "-da_grid_x gives %.0f points, too few for %d ranks: each needs %d", cells + 1, ranks, EYM_HALO);
  input->domain.cells = (PetscInt)cells;
  input->points = (int)cells + 1;
  input->refine = 0;
  if (!EymCaseIsGiven(input, EYM_OPT_CHECKPOINT_INTERVAL))
    input->checkpoint_interval =
        (int)fmin(ceil((input->method == EYM_NEWTON ? NEWTON_WORK : MARCH_WORK) * ranks / cells), 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCaseSetGrid(EymCase *input, EymGridPlan grid)
{
  input->core = (EymOptional){grid.core > 0, grid.core};
  input->rmax = (EymOptional){grid.rmax > 0, grid.rmax};
  return SetCells(input, grid.cells);
}

static int DefaultCells(const EymCase *input)
{
  PetscMPIInt ranks = 1;

  (void)MPI_Comm_size(input->comm, &ranks);
  if (EymIsCritical(input->solution.family))
    return PetscMax(300, 2 * EYM_HALO * ranks); /* the second grid must fit too */
  if (input->method != EYM_EVOLVE) return input->front == EYM_FITTED ? 800 : 3200;
  if (input->slicing == EYM_POLAR && input->threshold.known) return 500;
  if (input->slicing == EYM_POLAR) return input->convergence ? 1200 : 750;

  /* These are only where the refinement begins. A search has none, and an order needs a quarter of the cells to hold
   * the solution. */
  const int cells = input->solution.family == EYM_BLACK_HOLE ? 150 : 300;
  if (input->convergence) return 4 * cells;
  return input->threshold.known ? 2 * cells : cells;
}

static PetscErrorCode CountCells(EymCase *input)
{
  const char  *stored = EymSettingsGet(input->stored, EymNameOf(EYM_OPT_DA_GRID_X));
  const bool   has_points = EymCaseIsGiven(input, EYM_OPT_DA_GRID_X);
  const double old = stored ? strtod(stored, NULL) - 1 : 0;
  const double asked = ldexp(has_points ? input->points - 1 : DefaultCells(input), input->refine);
  const double cells = stored && !has_points && !input->refine ? old : asked;

  PetscFunctionBeginUser;
  REQUIRE(!stored || cells == old,
          "-da_grid_x and -da_refine give %.0f cells, which conflicts with the checkpoint's %.0f", cells, old);
  PetscCall(SetCells(input, cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckEvolution(const EymCase *input)
{
  const EymFamily family = input->solution.family;
  const bool      evolves = input->method == EYM_EVOLVE, polar = evolves && input->slicing == EYM_POLAR;
  const char     *stored_method = EymSettingsGet(input->stored, EymNameOf(EYM_OPT_METHOD));

  PetscFunctionBeginUser;
  REQUIRE(
      !stored_method || evolves == !strcmp(stored_method, "evolve"),
      "-eym_method conflicts with the checkpoint, which was made by %s; give its profile.csv as -eym_initial instead",
      stored_method);
  REQUIRE(evolves || (family != EYM_PULSE && family != EYM_KINK),
          "-eym_solution %s is not static; it needs -eym_method evolve", family == EYM_PULSE ? "pulse" : "kink");
  REQUIRE(!polar || family != EYM_BLACK_HOLE, "-eym_slicing polar cannot take a black hole: its slices need a regular "
                                              "centre, and never enter a horizon; use penetrating");
  REQUIRE(!polar || !EymCaseRegion(input)->reflects,
          "-eym_lambda does not go with -eym_slicing polar: waves would come back from infinity, and its grid lets "
          "them leave; use penetrating");
  REQUIRE(
      !polar || !EymIsTwisted(input),
      "%s does not go with -eym_slicing polar, whose equations have a real W and no electric field; use penetrating",
      EymNameOfTwist(input));
  REQUIRE(
      !EymIsTwisted(input) || input->until != EYM_UNTIL_VACUUM,
      "-eym_until vacuum has no meaning with %s: the vacua then form a circle, on which W = +1 and -1 are not apart",
      EymNameOfTwist(input));
  REQUIRE(!evolves || family != EYM_BLACK_HOLE || !EymStartsFromTable(input),
          "-eym_initial: a table for -eym_method evolve must have a regular centre, so it does not go with "
          "-eym_solution black_hole");
  REQUIRE(!evolves || family != EYM_SHOCK || EymStartsFromTable(input),
          "-eym_method evolve cannot take the jump solution: A < 0 inside any sharp version of its jump, so that is no "
          "initial data; choose another -eym_solution, or a table as -eym_initial");
  REQUIRE(!polar || input->until != EYM_UNTIL_VACUUM,
          "-eym_until vacuum needs -eym_slicing penetrating, since polar slices end before a horizon forms");
  REQUIRE(input->until != EYM_UNTIL_LIMIT || EymSettingsGet(input->settings, "-ts_max_time") ||
              EymSettingsGet(input->settings, "-ts_max_steps"),
          "-eym_until limit needs -ts_max_time or -ts_max_steps");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckLambda(const EymCase *input)
{
  const EymSolution *solution = &input->solution;
  const bool         is_shot = (solution->family == EYM_SOLITON || solution->family == EYM_BLACK_HOLE) &&
                       !(input->method == EYM_EVOLVE && EymStartsFromTable(input));

  PetscFunctionBeginUser;
  if (!EymCaseRegion(input)->free_limit) PetscFunctionReturn(PETSC_SUCCESS);
  REQUIRE(solution->lambda <= -SMALLEST_LAMBDA, "-eym_lambda %g is lost in rounding; give 0, or at most %g",
          solution->lambda, -SMALLEST_LAMBDA);
  REQUIRE(solution->family != EYM_SHOCK || input->method == EYM_EVOLVE,
          "-eym_lambda does not go with the jump solution, whose exterior and jump condition are those of flat "
          "space; add -eym_solution soliton or black_hole");
  REQUIRE(!is_shot || solution->w_infinity.known + solution->b.known + solution->w_horizon.known == 1,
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
  EymMessage      lacking = {""};

  PetscFunctionBeginUser;
  for (const Option *option = EYM_OPTIONS; option->name; option++)
    REQUIRE(!input->given[option - EYM_OPTIONS] || EymHasMeaning(option, input, &lacking),
            "%s has no meaning in this run; it needs %s", option->name, lacking.text);
  REQUIRE(family != EYM_BLACK_HOLE || input->solution.nodes <= MOST_BLACK_HOLE_NODES,
          "-eym_nodes %d: the limit for a black hole is %d", input->solution.nodes, MOST_BLACK_HOLE_NODES);
  REQUIRE(family == EYM_BLACK_HOLE || input->solution.nodes > 0 || !EymIsPure(&input->solution),
          "-eym_nodes 0 is for Schwarzschild's black hole; a soliton has at least 1");
  REQUIRE(family != EYM_BLACK_HOLE || input->boundary == EYM_EXACT_BOUNDARY,
          "-eym_boundary vacuum and regular describe a centre, which a black hole lacks");
  REQUIRE(family == EYM_SHOCK || (family == EYM_SOLITON && EymCaseRegion(input)->free_limit) ||
              input->start != EYM_TANH_START,
          "-eym_initial tanh only leads to the jump solution, or to a soliton with Lambda < 0; use exact or a table");
  REQUIRE(
      family != EYM_SHOCK || !(input->sectors & (1U << EYM_EVEN | 1U << EYM_ODD)),
      "-eym_spectrum even and odd are not defined for -eym_solution shock: W jumps and delta diverges at its horizon, "
      "so it is no classical solution of Einstein's equations, and has no physical time in which to linearise them");
  REQUIRE(!EymIsGridless(input) || !(input->sectors & 1U << EYM_FLOW),
          "-eym_spectrum flow is about a steady state of the grid equations; add -eym_method newton");
  REQUIRE(!input->threshold.known || !input->sectors || input->sectors % (1U << EYM_RINGDOWN),
          "-eym_threshold counts growing modes, so -eym_spectrum needs flow, even or odd");
  REQUIRE(input->multipole > 0 || !(input->sectors >> EYM_MAXWELL & 1),
          "-eym_multipole 0 is for scalar alone; Maxwell's field has no waves without an angle");
  REQUIRE(!input->convergence || !input->threshold.known,
          "-eym_convergence does not go with -eym_threshold, which estimates the errors of its exponents by itself; "
          "sweep da_grid_x for that of the threshold");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckModes(const EymCase *input)
{
  const char  *text = EymSettingsGet(input->settings, "-eps_nev");
  const double asked = text ? strtod(text, NULL) : 0;
  const bool   oscillates =
      input->solution.family == EYM_SOLITON && (EymCaseRegion(input)->reflects || !EymIsPure(&input->solution));

  PetscFunctionBeginUser;
  REQUIRE(asked <= EYM_MOST_RINGING_MODES || input->sectors >> EYM_RINGDOWN == 0,
          "-eps_nev %s: the limit for -eym_spectrum ringdown, scalar and maxwell is %d", text, EYM_MOST_RINGING_MODES);
  REQUIRE(asked <= EYM_MOST_BOUND_MODES || !oscillates || !(input->sectors & (1U << EYM_EVEN | 1U << EYM_ODD)),
          "-eps_nev %s: the limit for -eym_spectrum even and odd is %d", text, EYM_MOST_BOUND_MODES);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Complete(EymCase *input)
{
  PetscFunctionBeginUser;
  PetscCall(EymChooseTheory(input));
  if (EymCaseIsSet(input, EYM_OPT_BRANCH)) PetscCall(EymChooseBranch(input));
  PetscCall(WorkOutDefaults(input));
  PetscCall(EymCheckTheory(input));
  PetscCall(EymCompleteTheoryEvolution(input));
  PetscCall(EymCheckCritical(input));
  PetscCall(CheckLambda(input));
  PetscCall(CheckEvolution(input));
  PetscCall(CheckCombinations(input));
  PetscCall(CheckModes(input));
  if (EymCaseIsSet(input, EYM_OPT_BRANCH)) PetscCall(EymCompleteBranch(input));
  input->branch_start = input->solution;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the option that a search varies a value. */
static PetscErrorCode Vary(EymCase *input, double value)
{
  bool whole = false;

  PetscFunctionBeginUser;
  (void)snprintf(input->varied_name, sizeof input->varied_name, "-%.60s", input->threshold_of);
  PetscCall(PetscStrtolower(input->varied_name));
  REQUIRE(EymIsNumericOption(input->varied_name, &whole) && !EymStartsWith(input->varied_name, "-eym_threshold"),
          "-eym_threshold_of %.60s: give the name of a numeric option without its dash, such as eym_pulse_radius",
          input->threshold_of);
  REQUIRE(!EymSettingsGet(input->settings, input->varied_name),
          "%s has no meaning in this run, since -eym_threshold varies it", input->varied_name);
  EymFormatNumber(value, input->varied_value);

  const Option *option = EymOptionFind(input->varied_name);
  if (option && option->role != OF_THEORY) PetscCall(EymOptionParse(option, input->varied_value, input));
  if (option && option->role < OF_SWEEP) input->given[option - EYM_OPTIONS] = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCaseCreate(MPI_Comm comm, const EymSettings *settings, const EymSettings *stored, EymCase *input)
{
  PetscFunctionBeginUser;
  *input = (EymCase){.comm = comm, .settings = settings, .stored = stored};
  for (const Option *option = EYM_OPTIONS; option->role < OF_SWEEP; option++) PetscCall(ReadOption(option, input));
  input->start = EymStartNamed(input->initial);
  if (EymStartsFromTable(input)) PetscCall(EymIsPlainFile(comm, input->initial, &input->names_plain_file));
  if (input->shape[0]) PetscCall(EymShapeHasCharge(comm, input->shape, &input->has_charge));
  if (input->threshold.known) {
    REQUIRE(EymCaseIsSet(input, EYM_OPT_THRESHOLD_OF) || input->solution.family != EYM_KINK,
            "-eym_threshold: a kink has no amplitude; add -eym_threshold_of eym_pulse_radius or eym_pulse_width");
    PetscCall(Vary(input, input->threshold.high));
    PetscCall(Vary(input, input->threshold.low));
  }
  PetscCall(Complete(input));
  PetscCall(CountCells(input));
  input->chosen = (EymChosen){EymCaseIsGiven(input, EYM_OPT_DA_GRID_X) || EymCaseIsGiven(input, EYM_OPT_DA_REFINE),
                              EymCaseIsGiven(input, EYM_OPT_CORE), EymCaseIsGiven(input, EYM_OPT_RMAX)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCaseOfTrial(const EymCase *search, double value, EymCase *trial)
{
  PetscFunctionBeginUser;
  *trial = *search;
  trial->comm = PETSC_COMM_SELF;
  PetscCall(Vary(trial, value));
  PetscCall(Complete(trial));
  if (EymStartsWith(trial->varied_name, "-da_")) PetscCall(SetCells(trial, ldexp(trial->points - 1, trial->refine)));
  trial->output[0] = '\0';
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymCaseOfEnd(const EymCase *search, EymCase *trial)
{
  trial->comm = search->comm;
  trial->checkpoint_interval = search->checkpoint_interval;
  memcpy(trial->output, search->output, sizeof trial->output);
}

void EymCaseCompareEverywhere(EymCase *input)
{
  const Option *option = &EYM_OPTIONS[EYM_OPT_ERROR_RANGE];

  if (!input->error_range.known && EymHasMeaning(option, input, NULL))
    input->error_range = (EymRange){true, option->least, option->most};
}

PetscErrorCode EymCaseSetDomain(EymCase *input, double length)
{
  const bool     on_grid = !EymIsGridless(input), black_hole = input->solution.family == EYM_BLACK_HOLE;
  const double   horizon = log(input->solution.horizon_radius);
  const EymRange range = input->error_range;
  EymDomain     *domain = &input->domain;

  PetscFunctionBeginUser;
  const EymRegionDomain usual =
      EymCaseRegion(input)->domain(input->solution.lambda, length, EymHorizonRadius(&input->solution));

  domain->xmax = EymValueOr(input->xmax, usual.xmax);
  const double fewest_cells = (double)domain->cells / (input->convergence ? 4 : 1);
  const double gap = on_grid ? fmax(0.1, 4 * (domain->xmax - horizon) / fewest_cells) : 0;
  domain->xmin = EymValueOr(input->xmin, black_hole ? horizon + gap : usual.xmin);
  input->xmin = EymKnown(domain->xmin);
  input->xmax = EymKnown(domain->xmax);
  REQUIRE(domain->xmin < domain->xmax, "-eym_xmin %g must be below -eym_xmax %g", domain->xmin, domain->xmax);

  const double h = EymSpacing(*domain), innermost = horizon + (on_grid ? EYM_REACH * h : 0);
  REQUIRE(!black_hole || domain->xmin >= innermost, "-eym_xmin %g is below %.17g, where the horizon%s", domain->xmin,
          innermost, on_grid ? " leaves room for the ghost points" : " is");
  REQUIRE(!on_grid || (h >= FINEST_SPACING && h <= COARSEST_SPACING),
          "-da_grid_x, -eym_xmin and -eym_xmax give a spacing of %g; it must be from %g to %g", h, FINEST_SPACING,
          COARSEST_SPACING);
  REQUIRE(!on_grid || input->start != EYM_TANH_START ||
              (input->tanh_center > domain->xmin && input->tanh_center < domain->xmax),
          "-eym_tanh_center %g lies outside the domain, -eym_xmin %g to -eym_xmax %g", input->tanh_center, domain->xmin,
          domain->xmax);
  REQUIRE(input->boundary != EYM_REGULAR || !on_grid || domain->xmin <= usual.last_xmin,
          "-eym_xmin %g is too far out for the centre's series, which -eym_boundary regular uses; the limit is %g",
          domain->xmin, usual.last_xmin);
  REQUIRE(!on_grid || domain->xmax >= usual.first_xmax,
          "-eym_xmax %g is too far in for the series about infinity, which gives the mass; the limit is %g",
          domain->xmax, usual.first_xmax);
  REQUIRE(!range.known || fmin(range.high, domain->xmax) - fmax(range.low, domain->xmin) >= h,
          "-eym_error_range %g,%g holds no cell of the domain, %g to %g", range.low, range.high, domain->xmin,
          domain->xmax);
  PetscFunctionReturn(PETSC_SUCCESS);
}

json_t *EymCaseToJSON(const EymCase *solved, const EymSettings *solver_settings)
{
  json_t *options = json_object();
  EymCase asked = *solved, *input = &asked;

  if (asked.branch_at.known) asked.solution = asked.branch_start;
  for (const Option *option = EYM_OPTIONS; option->role < OF_SWEEP; option++)
    if (EymHasMeaning(option, input, NULL))
      json_object_set_new(options, option->name, EymOptionToJSON(option, input)); /* skips NULL */
  EymForEachSetting (setting, solver_settings)
    if (setting->used && !json_object_get(options, setting->name))
      json_object_set_new(options, setting->name, *setting->value ? EymJSONText(setting->value) : json_true());
  EymAddTheoryToJSON(input, options);
  if (EymIsGridless(input) && input->start < EYM_TABLE_START) json_object_del(options, EymNameOf(EYM_OPT_INITIAL));
  if (input->twist == 0) json_object_del(options, "-eym_pulse_twist");
  if (!EymStartsWith(input->varied_name, "-da_")) json_object_del(options, input->varied_name);
  return options;
}
