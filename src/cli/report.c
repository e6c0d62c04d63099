#include "cli/report.h"
#include <errno.h>

/* For a number whose digits the method chooses. The mass gets some more. */
enum { METHOD_DIGITS = 0, FEWEST_MASS_DIGITS = 10, MOST_MASS_DIGITS = 12 };

static const struct {
  const char *label;
  EymQuantity quantity;
  int         digits;
} LINES[] = {
    {"horizon radius", EYM_R_HORIZON, METHOD_DIGITS},
    {"W at horizon", EYM_W_HORIZON, METHOD_DIGITS},
    {"b", EYM_B, METHOD_DIGITS},
    {"largest |b|", EYM_B_MAX, METHOD_DIGITS},
    {"W at infinity", EYM_W_INFINITY, METHOD_DIGITS},
    {"zeros of W", EYM_NODES, 4},
    {"sigma_0", EYM_SIGMA_0, METHOD_DIGITS},
    {"min A", EYM_MIN_A, 5},
    {"max |W_t|", EYM_RESIDUAL, 2},
    {"mass drift", EYM_MASS_DRIFT, 2},
    {"time at inf.", EYM_TIME_INFINITY, METHOD_DIGITS},
    {"threshold above", EYM_THRESHOLD_LOW, 15},
    {"and below", EYM_THRESHOLD_HIGH, 15},
    {"gamma", EYM_THRESHOLD_GAMMA, 4},
    {"Delta", EYM_THRESHOLD_DELTA, 4},
};

static void PrintHeadline(const EymRun *run)
{
  const EymSolution *solution = &run->input.solution;
  const EymResult   *result = &run->result;
  const EymState    *state = &result->state;
  const char        *kind = solution->family == EYM_SOLITON ? "soliton" : "black hole";

  if (run->input.method == EYM_EVOLVE && EymStartsFromTable(&run->input)) printf("The data in %s", run->input.initial);
  else if (solution->family == EYM_PULSE) printf("The pulse");
  else if (solution->family == EYM_SHOCK) printf("The jump solution");
  else if (solution->lambda < 0) printf("The %s with Lambda = %g", kind, solution->lambda);
  else printf("The %s with %d node%s", kind, solution->nodes, solution->nodes > 1 ? "s" : "");
  printf(", by %s", run->method->phrase);
  if (result->discretisation[0]) printf(" (%s)", result->discretisation);
  printf("\n  %-16s", "status");
  if (state->status == EYM_STEADY) printf("steady, %s\n", result->horizon ? "with a horizon" : "no horizon");
  else if (state->status > EYM_FAILED || !result->profile.x) printf("%s\n", EYM_STATUS_NAMES[state->status]);
  else printf("%s; the numbers below are of its last state\n", EYM_STATUS_NAMES[state->status]);
  if (result->note[0]) printf("  %-16s%s\n", "note", result->note);
  if (state->status == EYM_STOPPED) printf("  %-16s%s\n", "reason", state->reason);
}

/* With at most `digits`, and with none that its error may reach. */
static void PrintNumber(const EymResult *result, const char *label, EymQuantity quantity, int digits)
{
  const double value = result->numbers[quantity].value, bound = EymValueOr(result->bounds[quantity], 0);

  if (!result->numbers[quantity].known) return;
  if (bound > 0) digits = value == 0 ? 0 : (int)fmin(digits, floor(log10(fabs(value))) - ceil(log10(2 * bound)) + 1);
  if (digits > 0) printf("  %-16s%.*g\n", label, digits, value);
  else printf("  %-16s0 +- %.0e\n", label, 1.5 * (bound + fabs(value)));
}

static void PrintNumbers(const EymResult *result)
{
  const EymOptional *numbers = result->numbers;

  PrintNumber(result, "mass", EYM_MASS, PetscClipInterval(result->digits + 3, FEWEST_MASS_DIGITS, MOST_MASS_DIGITS));
  if (numbers[EYM_MASS].known && numbers[EYM_EXACT_MASS].known)
    printf("  %-16s%.12g, so the mass is off by %+.1e\n", "exact mass", numbers[EYM_EXACT_MASS].value,
           numbers[EYM_MASS].value - numbers[EYM_EXACT_MASS].value);
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(LINES); k++)
    PrintNumber(result, LINES[k].label, LINES[k].quantity, LINES[k].digits ? LINES[k].digits : result->digits);
  if (numbers[EYM_ERROR_W_L1].known) {
    printf("  %-16sL1 %.3e, max %.3e\n", "error in W", numbers[EYM_ERROR_W_L1].value, numbers[EYM_ERROR_W_MAX].value);
    printf("  %-16sL1 %.3e, max %.3e\n", "error in A", numbers[EYM_ERROR_A_L1].value, numbers[EYM_ERROR_A_MAX].value);
  }
  printf("  %-16s", "work");
  if (numbers[EYM_STEPS].known) printf("%.0f steps, ", numbers[EYM_STEPS].value);
  if (numbers[EYM_TIME].known)
    printf("%s %.4g, ", numbers[EYM_TIME_INFINITY].known ? "time at the centre" : "flow time", numbers[EYM_TIME].value);
  printf("%.3g s\n", numbers[EYM_SOLVE_SECONDS].value);
}

static void PrintSpectrum(const EymSpectrum *spectrum, EymSector sector)
{
  if (spectrum->verdict == EYM_NO_VERDICT) return;
  if (sector == EYM_FLOW) printf("Stability under the relaxation flow, not under physical time evolution: ");
  else printf("Stability in physical time, %s sector: ", EYM_SECTOR_NAMES[sector]);
  printf("%s%s%s\n", EYM_VERDICT_NAMES[spectrum->verdict], spectrum->doubt ? ", because " : "",
         spectrum->doubt ? spectrum->doubt : "");
  if (spectrum->caveat) printf("  %s\n", spectrum->caveat);
  for (PetscInt k = 0; k < spectrum->count; k++) {
    const EymMode *mode = &spectrum->modes[k];
    if (sector != EYM_FLOW) printf("  omega^2 = %+.9e   error %.0e", mode->re, mode->error);
    else if (mode->im == 0) printf("  lambda = %+.8f   residual %.0e", mode->re, mode->error);
    else printf("  lambda = %+.8f %+.8f i   residual %.0e", mode->re, mode->im, mode->error);
    printf("%s%s\n", mode->region ? "   " : "", mode->region ? mode->region : "");
  }
}

PetscErrorCode EymPrintReport(const EymRun *run)
{
  const EymResult *result = &run->result;
  EymMessage       why = {""};
  PetscMPIInt      rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(run->input.comm, &rank));
  if (rank == 0) {
    PrintHeadline(run);
    if (result->profile.x) PrintNumbers(result);
    for (int sector = 0; sector < EYM_SECTORS; sector++) PrintSpectrum(&result->spectra[sector], sector);
    if (run->input.output[0]) printf("The files are in %s\n", run->input.output);
    if (fflush(stdout) || ferror(stdout)) EymSay(&why, "cannot write to standard output: %s", strerror(errno));
    if (result->state.status == EYM_FAILED) (void)fprintf(stderr, "eym: failed: %s\n", result->state.reason);
  }
  PetscCall(EymShareFailure(run->input.comm, &why));
  PetscFunctionReturn(PETSC_SUCCESS);
}
