#include "analysis/functions.h"
#include "run/gridless.h"
#include "static/branch/walk.h"
#include "theory/equations.h"

/* A regular orbit meets -eym_w_infinity to about 1e-14. */
static const double NOTABLE_MISS = 1e-11;

/* As a fraction of the mass, whose error is usually below 1e-12 of it. */
static const double NOTABLE_ERROR = 1e-6;

/* The profile of a theory's small soliton begins within this fraction of its length. */
static const double NEAR_CENTRE = 0.01;

/* The domain's default depends on the solution, so the shooting is done before that is checked. */
static PetscErrorCode Complete(EymRun *run, EymCase *copy)
{
  const double started = MPI_Wtime() - EymValueOr(run->result.numbers[EYM_SOLVE_SECONDS], 0);

  PetscFunctionBeginUser;
  PetscCall(EymNeedExact(run));
  EymResultSet(&run->result, EYM_SOLVE_SECONDS, MPI_Wtime() - started);
  PetscCall(EymCompleteDomain(run, copy));

  const double innermost = floor(log(NEAR_CENTRE * run->exact->invariants.length));
  if (!EymIsPure(&copy->solution) && copy->solution.family == EYM_SOLITON && !EymCaseIsSet(copy, EYM_OPT_XMIN))
    copy->domain.xmin = copy->xmin.value = fmin(copy->xmin.value, innermost);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(EymRun *run)
{
  PetscFunctionBeginUser;
  run->result.state.status = EYM_STEADY;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The temperature is a difference of terms that cancel in a cold black hole. This is the fraction of them that is lost.
 */
static const double CANCELLED = 4 * PETSC_MACHINE_EPSILON;

static double RoundingOfTemperature(const EymBackground *exact)
{
  const double r = EymHorizonRadius(&exact->solution);

  if (r == 0) return 0;
  return CANCELLED * exact->invariants.sigma_0.value * (1 - exact->solution.lambda * r * r) / (4 * PETSC_PI * r);
}

static PetscErrorCode BoundErrors(EymRun *run)
{
  const EymInvariants found = run->exact->invariants;
  const double        miss = fabs(found.w_infinity - EymValueOr(run->input->solution.w_infinity, found.w_infinity));
  EymOptional        *bounds = run->result.bounds;
  EymInvariants       errors;

  PetscFunctionBeginUser;
  PetscCall(run->exact->ops->errors(run->exact, &errors));
  errors.temperature.value += RoundingOfTemperature(run->exact);
  bounds[EYM_MASS] = EymKnown(errors.mass);
  bounds[EYM_R_HORIZON] = EymKnown(errors.r_horizon.value);
  bounds[EYM_W_INFINITY] = EymKnown(errors.w_infinity);
  bounds[EYM_SIGMA_0] = EymKnown(errors.sigma_0.value);
  bounds[EYM_TEMPERATURE] = EymKnown(errors.temperature.value);
  bounds[EYM_FREE_ENERGY] = EymKnown(errors.mass + PETSC_PI * found.r_horizon.value *
                                                       (found.r_horizon.value * errors.temperature.value +
                                                        2 * found.temperature.value * errors.r_horizon.value));
  for (int i = 0; i < EymTheoryOf(&run->input->solution)->field_count; i++) {
    bounds[EYM_AT_CENTRE + i] = EymKnown(errors.at_centre[i].value);
    bounds[EYM_AT_HORIZON + i] = EymKnown(errors.at_horizon[i].value);
  }
  bounds[EYM_W_TAIL] = EymKnown(errors.w_tail);
  if (miss > NOTABLE_MISS)
    PetscCall(EymWarn(run,
                      "this solution is nearly singular, so rounding lets W at infinity miss by %.0e; the spectra "
                      "belong to the W that is shown",
                      miss));
  else if (errors.mass > NOTABLE_ERROR * found.mass)
    PetscCall(EymWarn(run, "this solution is so sensitive to rounding that its mass is only good to %.0e of itself",
                      errors.mass / found.mass));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddGeometry(EymRun *run)
{
  EymResult *result = &run->result;

  PetscFunctionBeginUser;
  PetscCall(EymFindGeometry(run->exact, &result->orbits, run->is_shown ? &result->tables[EYM_FILE_GEOMETRY] : NULL));
  result->numbers[EYM_SHADOW_RADIUS] = result->orbits.shadow;
  if (run->input->solution.family != EYM_SHOCK) PetscFunctionReturn(PETSC_SUCCESS);
  EymNote(result, "the orbits and the shadow are those outside the jump, where the solution is Schwarzschild's; inside "
                  "it the stress and the curvature hold, but no clock relates to one at infinity");
  if (result->orbits.hidden_ring.known)
    EymNote(result, "so its own light ring there, at r = %.8g, has no impact parameter",
            result->orbits.hidden_ring.value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddFunctions(EymRun *run)
{
  EymError error;

  PetscFunctionBeginUser;
  EymCatch(&error, EymFunctionsText(run->exact, &run->result.functions));
  if (EymIsNumerical(&error)) PetscCall(EymWarn(run, "there is no functions.json, because %.200s", error.message.text));
  else PetscCall(EymRethrow(run->input->comm, &error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In the pure theory only a shot hole has neighbours. */
static PetscErrorCode AddHeatCapacity(EymBackground *exact, EymResult *result)
{
  EymSolution    solution = exact->solution;
  EymBackground *hole = NULL;
  EymAbsence     absence;

  PetscFunctionBeginUser;
  solution.is_collocated = false;
  if (!EymIsPure(&solution) || !exact->solution.is_collocated) hole = EymHold(exact);
  else PetscCall(EymSeekBackground(PETSC_COMM_SELF, solution, NULL, &hole, &absence));
  if (hole)
    PetscCall(EymHeatCapacity(hole, result->bounds[EYM_TEMPERATURE].value, &result->numbers[EYM_HEAT_CAPACITY],
                              &result->bounds[EYM_HEAT_CAPACITY]));
  PetscCall(EymBackgroundDestroy(&hole));
  if (!result->numbers[EYM_HEAT_CAPACITY].known)
    EymNote(result,
            "there is no heat capacity, since eym cannot resolve how the temperature changes with the radius here");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddOtherSolutions(const EymBackground *exact, EymResult *result)
{
  char masses[EYM_MOST_FOUND * 20] = "";

  for (int k = 0; k < exact->found.count; k++) {
    result->masses_found[result->solutions_found++] = exact->found.masses[k];
    if (k)
      (void)snprintf(masses + strlen(masses), sizeof masses - strlen(masses), "%s%.8g", k > 1 ? ", " : "",
                     exact->found.masses[k]);
  }
  if (*masses)
    EymNote(result, "eym has found %d solutions, and this is the lightest; the %s %s", exact->found.count,
            exact->found.count > 2 ? "others have the masses" : "other has the mass", masses);
}

static PetscErrorCode Analyze(EymRun *run)
{
  const EymInvariants found = run->exact->invariants;
  EymResult          *result = &run->result;
  EymProfile         *profile = &result->profile;
  const EymTheory    *theory = EymTheoryOf(&run->input->solution);
  double              min_A = found.r_horizon.known ? 0 : INFINITY;
  EymGrid            *grid;

  PetscFunctionBeginUser;
  PetscCall(EymGridCreate(run->input->comm, run->input->domain, (const char *[]){"W", NULL}, 0, &grid));
  PetscCall(EymProfileOnGrid(grid, profile));
  for (int k = 1; k < theory->field_count; k++) PetscCall(EymRecordAddNames(&profile->further, theory->fields[k].name));
  for (ptrdiff_t i = 0; i < profile->n; i++) {
    const EymPoint point = EymBackgroundAt(run->exact, profile->x[i]);
    profile->W[i] = point.phi[0];
    profile->A[i] = point.A;
    profile->delta[i] = point.delta;
    profile->m[i] = point.m;
    if (theory->field_count > 1) PetscCall(EymRecordAppend(&profile->further, theory->field_count - 1, point.phi + 1));
    min_A = fmin(min_A, point.A);
  }
  PetscCall(EymGridReduce(grid, 1, MPI_MIN, &min_A));
  PetscCall(EymGridDestroy(&grid));

  if (EymRegionOf(run->input->solution.lambda)->free_limit) {
    EymResultSet(result, EYM_W_INFINITY, found.w_infinity);
    EymResultSet(result, EYM_NODES, found.nodes);
  }
  result->digits = 12;
  result->horizon = found.r_horizon.known;
  EymResultSet(result, EYM_MASS, found.mass);
  EymResultSet(result, EYM_MIN_A, min_A);
  result->numbers[EYM_R_HORIZON] = found.r_horizon;
  result->numbers[EYM_SIGMA_0] = found.sigma_0;
  result->numbers[EYM_TEMPERATURE] = found.temperature;
  if (result->horizon) EymResultSet(result, EYM_ENTROPY, PETSC_PI * Sq(found.r_horizon.value));
  if (result->horizon)
    EymResultSet(result, EYM_FREE_ENERGY, found.mass - found.temperature.value * result->numbers[EYM_ENTROPY].value);
  if (theory->has_gauge_field) EymResultSet(result, EYM_MAGNETIC_CHARGE, EymDeficit(found.w_infinity) + 0);
  for (int i = 0; i < theory->field_count; i++) {
    result->numbers[EYM_AT_CENTRE + i] = found.at_centre[i];
    result->numbers[EYM_AT_HORIZON + i] = found.at_horizon[i];
  }
  if (EymIsPure(&run->input->solution)) EymResultSet(result, EYM_W_TAIL, found.w_tail + 0);
  PetscCall(BoundErrors(run));
  if (run->input->solution.family == EYM_BLACK_HOLE && !run->input->threshold.known)
    PetscCall(AddHeatCapacity(run->exact, result));
  AddOtherSolutions(run->exact, result);
  if (run->input->geometry) PetscCall(AddGeometry(run));
  if (run->input->interior)
    PetscCall(EymFollowInterior(run->exact, &result->interior, &result->tables[EYM_FILE_INTERIOR]));
  if (run->is_shown) PetscCall(AddFunctions(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const EymMethod EYM_SHOOTING = {
    .name = "shoot", .phrase = "shooting", .complete = Complete, .solve = Solve, .analyze = Analyze};
const EymMethod EYM_COLLOCATION = {
    .name = "collocate", .phrase = "collocation", .complete = Complete, .solve = Solve, .analyze = Analyze};
