#include "evolve/evolution.h"
#include "base/rounding.h"
#include "cli/report.h"
#include "theory/formulated.h"
#include <errno.h>

enum { FEWEST_MASS_DIGITS = 10 }; /* a static solution's mass gets more than its other numbers */
enum { MOST_MASS_DIGITS = 12 };   /* shooting holds no more */

static void PrintTheory(const EymSolution *solution, bool is_static)
{
  const EymTheory *theory = solution->theory;
  const char      *joint = " with";

  if (theory->name && !(theory->has_gauge_field && is_static)) printf(" of the theory %s", theory->name);
  if (is_static && EymUsesNodes(theory) && solution->nodes > 0 && !solution->is_bald) {
    printf(" with %d node%s", solution->nodes, solution->nodes == 1 ? "" : "s");
    joint = " and";
  }
  for (int k = 0; k < theory->parameter_count; k++) {
    if (!theory->parameters[k].is_used) continue;
    printf("%s %s = %g", joint, theory->parameters[k].name, solution->parameters[k]);
    joint = " and";
  }
}

static void PrintHeadline(const EymResult *result)
{
  const EymSolution *solution = &result->input.solution;
  const EymState    *state = &result->state;
  const char *const kinds[] = {"jump solution", "soliton", "black hole", "pulse", "kink", "echoing solution", "spiral"};

  if (result->input.method == EYM_EVOLVE && EymStartsFromTable(&result->input))
    printf("The data in %s", result->input.initial);
  else
    printf("The %s%s", solution->family == EYM_SOLITON ? EymSolitonName(solution) : kinds[solution->family],
           solution->is_bald ? " without hair," : "");
  if (!EymIsPure(solution))
    PrintTheory(solution, solution->family != EYM_PULSE &&
                              !(result->input.method == EYM_EVOLVE && EymStartsFromTable(&result->input)));
  else if (EymCaseRegion(&result->input)->free_limit) printf(" with Lambda = %g", solution->lambda);
  else if ((solution->family == EYM_SOLITON || solution->family == EYM_BLACK_HOLE) &&
           !(result->input.method == EYM_EVOLVE && EymStartsFromTable(&result->input)))
    printf(" with %d node%s", solution->nodes, solution->nodes == 1 ? "" : "s");
  if (result->input.branch_at.known)
    printf(", at %s %g after %.0f fold%s", result->input.branch_of, result->input.branch_at.low,
           fabs(result->input.branch_at.high), fabs(result->input.branch_at.high) == 1 ? "" : "s");
  printf(", by %s", result->phrase);
  if (result->discretisation[0]) printf(" (%s)", result->discretisation);
  printf("\n  %-16s", "status");
  if (state->status == EYM_STEADY && solution->family == EYM_ECHO) printf("steady, as a periodic orbit\n");
  else if (state->status == EYM_STEADY && solution->family == EYM_SPIRAL) printf("steady, in a frame that turns\n");
  else if (state->status == EYM_STEADY) printf("steady, %s\n", result->horizon ? "with a horizon" : "no horizon");
  else if (EymIsFate(state->status) || !result->profile.x) printf("%s\n", EYM_STATUS_NAMES[state->status]);
  else printf("%s; the numbers below are of its last state\n", EYM_STATUS_NAMES[state->status]);
  if (result->note[0]) printf("  %-16s%s\n", "note", result->note);
  if (state->status == EYM_STOPPED) printf("  %-16s%s\n", "reason", state->reason);
}

static void PrintConvergence(EymConvergence convergence)
{
  if (convergence.order.known) printf("   error %.1e, order %.1f", convergence.error.value, convergence.order.value);
  else if (convergence.error.known) printf("   error %.1e, the same on all grids", convergence.error.value);
  else if (convergence.tried) printf("   no order");
}

/* The value ends at the bound's first digit, and the bound is rounded up so that it also covers that rounding. */
static void PrintWithBound(const char *label, double value, double bound)
{
  const int    places = EymFirstPlace(bound, 0, 15);
  const double unit = pow(10, -places);

  printf("  %-16s%.*f +- %.2g", label, places, value, unit * ceil(bound / unit + 0.5));
}

static void PrintNumber(const char *label, EymOptional number, EymOptional error, EymConvergence convergence,
                        int digits)
{
  const double value = number.value, bound = EymValueOr(error, 0);

  if (!number.known || !label) return;
  digits = convergence.order.known ? EymCertainDigits(value, convergence.error.value / 10, MOST_MASS_DIGITS)
                                   : EymCertainDigits(value, bound, digits);
  if (digits <= 1 && bound > 0 && bound < fabs(value) / 4 && !convergence.order.known)
    PrintWithBound(label, value, bound);
  else if (digits > 0 && bound > 0 && fabs(value) >= pow(10, digits))
    printf("  %-16s%.0f +- %.1g", label, value, 1.5 * (bound + 0.5));
  else if (digits > 0) printf("  %-16s%.*g", label, digits, value);
  else
    printf("  %-16s%s is left out, since no digit of it is certain; its size is below %.1g", "note", label,
           1.5 * (bound + fabs(value)));
  PrintConvergence(convergence);
  printf("\n");
}

/* An end of the bracket, moved outward by the grid's error, and rounded outward to the digits that this and the
 * bracket's width leave. */
static void PrintEnd(const EymThreshold *threshold, EymThresholdQuantity end, double outward)
{
  const EymNumberName *name = &EYM_THRESHOLD_NAMES[end];
  const double         error = EymValueOr(threshold->bounds[end], 0);
  double               value = threshold->numbers[end].value;

  if (!threshold->numbers[end].known) return;
  const double width = threshold->numbers[EYM_THRESHOLD_HIGH].value - threshold->numbers[EYM_THRESHOLD_LOW].value;
  const double unit = pow(10, -EymFirstPlace(fmax(error, width / 10), -300, 300));
  value = outward * unit * ceil((outward * value + error) / unit);
  printf("  %-16s%.*g\n", name->label, name->digits, value + 0 /* not -0 */);
}

static void PrintThreshold(const EymThreshold *threshold)
{
  PrintEnd(threshold, EYM_THRESHOLD_LOW, -1);
  PrintEnd(threshold, EYM_THRESHOLD_HIGH, 1);
  for (int k = EYM_THRESHOLD_HIGH + 1; k < EYM_THRESHOLD_QUANTITIES; k++)
    PrintNumber(EYM_THRESHOLD_NAMES[k].label, threshold->numbers[k], threshold->bounds[k], (EymConvergence){0},
                EYM_THRESHOLD_NAMES[k].digits);
  if (threshold->type != EYM_NO_TYPE) printf("  %-16s%s\n", "type", EYM_THRESHOLD_TYPES[threshold->type]);
  for (int k = 0; k < EYM_EXPONENTS; k++) {
    const EymExponent *exponent = &threshold->exponents[k];
    const double       error = EymExponentError(exponent);
    const int          places = EymFirstPlace(error / 10, 0, 6);

    if (!exponent->known) continue;
    printf("  %-16s%.*f +- %.*f, of which the window gives %.*f and the grid ", EYM_EXPONENT_NAMES[k].label, places,
           exponent->value, places, error, places, exponent->window);
    if (exponent->grid.known) printf("%.*f\n", places, exponent->grid.value);
    else printf("an unknown part, which is left out\n");
  }
}

static int MassDigits(const EymResult *result)
{
  if (result->input.method != EYM_EVOLVE)
    return PetscClipInterval(result->digits + 3, FEWEST_MASS_DIGITS, MOST_MASS_DIGITS);
  return result->bounds[EYM_MASS].known ? FEWEST_MASS_DIGITS : result->digits;
}

/* While massive fields ring, these numbers can only grow, but for the grid's part of their bounds. */
static bool PrintOpenRange(const EymResult *result, EymQuantity quantity, const char *label)
{
  const bool grows = quantity == EYM_FINAL_MASS || quantity == EYM_RADIATED || quantity == EYM_R_HORIZON;

  if (result->state.status != EYM_RINGING || !grows || !result->numbers[quantity].known ||
      !result->bounds[quantity].known)
    return false;
  const double value = result->numbers[quantity].value, bound = result->bounds[quantity].value;
  const double open = EymFractionOf(result->numbers[EYM_UNSETTLED_MASS].value,
                                    result->bounds[quantity == EYM_RADIATED ? quantity : EYM_FINAL_MASS].value);
  const int    places = EymFirstPlace(bound / 10, 0, 15);
  const double unit = pow(10, -places);

  printf("  %-16sfrom %.*f to %.*f\n", label, places, unit * fmax(floor((value - (1 - open) * bound) / unit), 0),
         places, unit * ceil((value + bound) / unit));
  return true;
}

static void PrintNumbers(const EymResult *result)
{
  const EymOptional *numbers = result->numbers;
  const bool         evolves = result->input.method == EYM_EVOLVE;
  const bool         marks_end =
      result->is_checked ? !result->bounds[EYM_TIME_INFINITY].known : result->state.status == EYM_DISPERSED;

  PrintNumber("mass", numbers[EYM_MASS], result->bounds[EYM_MASS], result->convergence[EYM_MASS], MassDigits(result));
  if (numbers[EYM_MASS].known && numbers[EYM_EXACT_MASS_INSIDE].known)
    printf("  %-16s%.12g, with %.12g in the domain, so the mass is off by %+.1e\n", "exact mass",
           numbers[EYM_EXACT_MASS].value, numbers[EYM_EXACT_MASS_INSIDE].value,
           numbers[EYM_MASS].value - numbers[EYM_EXACT_MASS_INSIDE].value);
  else if (numbers[EYM_MASS].known && numbers[EYM_EXACT_MASS].known)
    printf("  %-16s%.12g, so the mass is off by %+.1e\n", "exact mass", numbers[EYM_EXACT_MASS].value,
           numbers[EYM_MASS].value - numbers[EYM_EXACT_MASS].value);
  for (int k = 0; k < EYM_QUANTITIES; k++) {
    const EymNumberName name = EymNameOfNumber(&result->input.solution, k);
    int                 digits = name.digits ? name.digits : result->digits;

    if (k == EYM_TIME_INFINITY && marks_end) continue;
    if (result->is_checked && name.is_physical && !result->bounds[k].known) continue;
    if (PrintOpenRange(result, k, name.label)) continue;
    if (evolves) digits = result->bounds[k].known ? FEWEST_MASS_DIGITS : PetscMin(digits, result->digits);
    if (k >= EYM_ECHO_DELTA && result->bounds[k].known && !result->convergence[k].tried) {
      PrintWithBound(name.label, numbers[k].value, result->bounds[k].value);
      printf("\n");
    } else PrintNumber(name.label, numbers[k], result->bounds[k], result->convergence[k], digits);
  }
  PrintThreshold(&result->threshold);
  if (numbers[EYM_ERROR_W_L1].known) {
    printf("  %-16sL1 %.3e, max %.3e\n", "error in W", numbers[EYM_ERROR_W_L1].value, numbers[EYM_ERROR_W_MAX].value);
    printf("  %-16sL1 %.3e, max %.3e\n", "error in A", numbers[EYM_ERROR_A_L1].value, numbers[EYM_ERROR_A_MAX].value);
  }
  if (!result->profile.x && !numbers[EYM_STEPS].known) return;
  printf("  %-16s", "work");
  if (numbers[EYM_STEPS].known) printf("%.0f steps, ", numbers[EYM_STEPS].value);
  if (numbers[EYM_TIME].known && (!result->slicing || !result->slicing->reaches_infinity))
    printf("%s %.4g, ", evolves ? "time at the centre" : "flow time", numbers[EYM_TIME].value);
  if (marks_end) printf("time at infinity %.4g, ", numbers[EYM_TIME_INFINITY].value);
  printf("%.3g s\n", numbers[EYM_SOLVE_SECONDS].value);
}

static void PrintMode(const EymMode *mode, EymSector sector)
{
  const int places = EymCertainPlace(mode->error, 1, 14);

  if (EymRings(sector)) printf("  omega = %.*f %+.*f i   error %.0e", places, mode->re, places, mode->im, mode->error);
  else if (sector != EYM_FLOW)
    printf("  omega^2 = %+.*e   error %.0e", PetscMax(EymCertainDigits(mode->re, mode->error, 10) - 1, 0), mode->re,
           mode->error);
  else if (mode->im == 0) printf("  lambda = %+.8f   residual %.0e", mode->re, mode->error);
  else printf("  lambda = %+.8f %+.8f i   residual %.0e", mode->re, mode->im, mode->error);
  if (mode->region) printf("   %s", mode->region);
}

static void PrintSpectrum(const EymResult *result, EymSector sector)
{
  const EymSpectrum *spectrum = &result->spectra[sector];

  if (spectrum->verdict == EYM_NO_VERDICT) return;
  if (sector == EYM_RINGDOWN) printf("Ring-down, as exp(-i omega t) in the time at infinity:\n");
  else if (EymIsTestField(sector))
    printf("Modes of a %s field with l = %d, as exp(-i omega t) in the time at infinity:\n",
           sector == EYM_SCALAR ? "scalar" : "Maxwell", result->input.multipole);
  else {
    if (sector == EYM_FLOW) printf("Stability under the relaxation flow, not under physical time evolution: ");
    else printf("Stability in physical time, %s sector: ", EYM_SECTOR_NAMES[sector]);
    printf("%s%s%s\n", EYM_VERDICT_NAMES[spectrum->verdict], spectrum->why_undecided ? ", because " : "",
           spectrum->why_undecided ? spectrum->why_undecided : "");
  }
  if (spectrum->growing.known && !spectrum->count && spectrum->growing.value > 0)
    printf("  growing modes: %.0f\n", spectrum->growing.value);
  if (spectrum->caveat) printf("  %s\n", spectrum->caveat);
  for (PetscInt k = 0; k < spectrum->count; k++) {
    PrintMode(&spectrum->modes[k], sector);
    if (sector == EYM_FLOW && k == 0) PrintConvergence(result->mode_convergence);
    printf("\n");
  }
}

static void PrintOrbits(const EymCircularOrbits *orbits)
{
  printf("Circular orbits:%s\n", orbits->rings.rows ? "" : " no light ring");
  for (int k = 0; k < orbits->rings.rows; k++) {
    const double *ring = EymRecordAt(&orbits->rings, k);

    printf("  light ring at r = %.8g, with impact parameter %.8g: ", ring[RING_RADIUS], ring[RING_IMPACT]);
    if (ring[RING_STABLE] != 0) printf("stable\n");
    else printf("unstable, at the rate %.6g\n", ring[RING_LYAPUNOV]);
  }
  for (int k = 0; k < orbits->marginal.rows; k++)
    printf("  those of particles change their stability at r = %.8g\n", orbits->marginal.values[k]);
}

static void PrintInterior(const EymTheory *theory, const EymInterior *interior)
{
  printf("Inside the horizon:%s\n", interior->turns.rows ? "" : " A has no extreme");
  for (int k = 0; k < interior->turns.rows; k++) {
    const double *turn = EymRecordAt(&interior->turns, k), error = turn[TURN_ERROR], ln = turn[TURN_LN_MINUS_A];

    printf("  -A is %s at r = %.*g, with ln(-A) = %.*g", k % 2 ? "least  " : "largest",
           EymDigitsOfFraction(2 * error, 1, 10), turn[TURN_RADIUS],
           PetscMax(EymCertainDigits(ln, error * (1 + fabs(ln)), 10), 1), ln);
    for (int i = 0; i < theory->field_count; i++)
      printf(" and %s = %.*f", theory->fields[i].name, EymCertainPlace(error, 1, 10), turn[TURN_FIELDS + i]);
    printf("\n");
  }
  printf("  it ends at r = %.*g, because %s\n", interior->ends_at_horizon ? 10 : 3, interior->r_last, interior->reason);
}

static void PrintEvent(const json_t *event)
{
  const char *kind = json_string_value(json_object_get(event, "kind")),
             *reason = json_string_value(json_object_get(event, "reason")),
             *with = json_string_value(json_object_get(event, "with"));
  const double value = json_number_value(json_object_get(event, "value")),
               error = json_number_value(json_object_get(event, "value_error"));
  char label[32];

  (void)snprintf(label, sizeof label, "%s%s%s", kind, reason ? ", " : "", reason ? reason : "");
  const bool is_only_stop = json_object_get(event, "only_where_stopped");
  printf("  %-16s%s %.*g, with mass %.6g", label, is_only_stop ? "eym only knows that it stopped at" : "at",
         PetscMax(EymCertainDigits(value, is_only_stop ? 0 : error, is_only_stop ? 7 : 10), 1),
         fabs(value) > error || is_only_stop ? value : 0, json_number_value(json_object_get(event, "mass")));
  if (json_object_get(event, "temperature_error")) {
    const double temperature = json_number_value(json_object_get(event, "temperature"));

    printf(
        " and temperature %.*g",
        PetscMax(EymCertainDigits(temperature, json_number_value(json_object_get(event, "temperature_error")), 10), 1),
        temperature);
  }
  if (with)
    printf(": its free energy crosses that of %s",
           strcmp(with, "soliton") != 0 ? "another part of the branch" : "the soliton");
  if (json_object_get(event, "growing_after"))
    printf(": the growing modes go from %.0f to %.0f", json_number_value(json_object_get(event, "growing_before")),
           json_number_value(json_object_get(event, "growing_after")));
  printf("\n");
}

static void PrintBranch(const json_t *branch)
{
  const json_t *events = json_object_get(branch, "events");

  printf("Its branch in %s has %.0f rows, and keeps the first law to %.0e:\n",
         json_string_value(json_object_get(branch, "of")), json_number_value(json_object_get(branch, "rows")),
         json_number_value(json_object_get(branch, "first_law_defect")));
  for (size_t k = 0; k < json_array_size(events); k++) PrintEvent(json_array_get(events, k));
}

PetscErrorCode EymPrintReport(const EymResult *result)
{
  EymMessage  why = {""};
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(result->input.comm, &rank));
  if (rank == 0) {
    PrintHeadline(result);
    PrintNumbers(result);
    if (result->orbits.known) PrintOrbits(&result->orbits);
    if (result->interior.reason) PrintInterior(EymTheoryOf(&result->input.solution), &result->interior);
    for (int sector = 0; sector < EYM_SECTORS; sector++) PrintSpectrum(result, sector);
    if (result->branch) PrintBranch(result->branch);
    if (result->input.output[0]) printf("The files are in %s\n", result->input.output);
    if (fflush(stdout) || ferror(stdout)) EymSay(&why, "cannot write to standard output: %s", strerror(errno));
    if (result->state.status == EYM_FAILED) (void)fprintf(stderr, "eym: failed: %s\n", result->state.reason);
  }
  PetscCall(EymShareFailure(result->input.comm, &why));
  PetscFunctionReturn(PETSC_SUCCESS);
}
