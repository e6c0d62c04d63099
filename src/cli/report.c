/* The result on the terminal. */
#include "cli/program.h"
#include "run/result.h"
#include <errno.h>

static void PrintNumber(const char *label, int digits, double value)
{
  if (isfinite(value)) printf("  %-16s%.*g\n", label, digits, value);
}

static void PrintHeadline(const EymConfig *config, const EymResult *result)
{
  static const char *const methods[] = {"marching", "Newton's method", "shooting"};
  const EymSolution       *solution = &config->solution;
  const EymState          *state = &result->state;

  if (solution->family == EYM_SHOCK) printf("The jump solution");
  else
    printf("The %s with %d node%s", solution->family == EYM_SOLITON ? "soliton" : "black hole", (int)solution->nodes,
           solution->nodes > 1 ? "s" : "");
  printf(", by %s", methods[config->method]);
  if (config->method != EYM_SHOOT)
    printf(" (%s, %d cells on [%g, %g])", config->scheme.kind == EYM_WENO ? "WENO" : "Lax-Friedrichs",
           (int)config->domain.cells, config->domain.xmin, config->domain.xmax);
  printf("\n  %-16s", "status");
  if (state->status == EYM_STEADY) printf("steady, %s\n", result->horizon ? "with a horizon" : "no horizon");
  else printf("%s; the numbers below are of its last state\n", EYM_STATUS_NAMES[state->status]);
  if (state->status == EYM_STOPPED) printf("  %-16s%s\n", "reason", state->reason);
}

static void PrintSpectrum(const EymSpectrum *spectrum, EymSector sector)
{
  if (spectrum->verdict == EYM_NO_VERDICT) return;
  if (sector == EYM_FLOW) printf("Stability under the relaxation flow, not under physical time evolution: ");
  else printf("Stability in physical time, %s sector: ", EYM_SECTOR_NAMES[sector]);
  printf("%s%s%s\n", EYM_VERDICT_NAMES[spectrum->verdict], spectrum->doubt ? ", because " : "",
         spectrum->doubt ? spectrum->doubt : "");
  for (PetscInt k = 0; k < spectrum->count; k++) {
    const EymMode *mode = &spectrum->modes[k];
    if (sector != EYM_FLOW) printf("  omega^2 = %+.9e   error %.0e\n", mode->re, mode->error);
    else if (mode->im == 0) printf("  lambda = %+.8f   residual %.0e\n", mode->re, mode->error);
    else printf("  lambda = %+.8f %+.8f i   residual %.0e\n", mode->re, mode->im, mode->error);
  }
}

static void PrintNumbers(const EymConfig *config, const EymResult *result)
{
  const EymInvariants *found = &result->invariants;
  const EymClock      *clock = &result->state.clock;
  const int digits = config->method == EYM_SHOOT ? 12 : 5; /* a grid locates the horizon and the centre only roughly */

  PrintNumber("mass", PetscMax(digits, 10), found->mass);
  PrintNumber("horizon radius", digits, found->r_horizon);
  PrintNumber("W at horizon", digits, found->w_horizon);
  PrintNumber("b", digits, found->b);
  PrintNumber("sigma_0", digits, found->sigma_0);
  PrintNumber("min A", 5, result->min_A);
  PrintNumber("max |W_t|", 2, result->residual);
  if (isfinite(result->error.W_l1)) {
    printf("  %-16sL1 %.3e, max %.3e\n", "error in W", result->error.W_l1, result->error.W_max);
    printf("  %-16sL1 %.3e, max %.3e\n", "error in A", result->error.A_l1, result->error.A_max);
  }
  printf("  %-16s", "work");
  if (config->method != EYM_SHOOT) printf("%" PetscInt_FMT " steps, ", clock->step);
  if (config->method == EYM_MARCH) printf("flow time %.4g, ", clock->time);
  printf("%.3g s\n", result->solve_seconds);
}

PetscErrorCode EymPrintReport(const EymConfig *config, const EymResult *result)
{
  EymMessage why = {""};

  PetscFunctionBeginUser;
  if (result->grid->patch.first == 0) {
    PrintHeadline(config, result);
    PrintNumbers(config, result);
    for (int sector = 0; sector < EYM_SECTORS; sector++) PrintSpectrum(&result->spectra[sector], sector);
    if (config->output[0]) printf("The files are in %s\n", config->output);
    if (fflush(stdout) || ferror(stdout)) EymSay(&why, "cannot write to standard output: %s", strerror(errno));
    if (result->state.status == EYM_FAILED) (void)fprintf(stderr, "eym: failed: %s\n", result->state.reason);
  }
  PetscCall(EymShareFailure(result->grid->comm, &why));
  PetscFunctionReturn(PETSC_SUCCESS);
}
