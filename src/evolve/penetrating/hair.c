#include "hair.h"
#include "evolve/penetrating/method.h"

/* The neighbours lie on either side, in W at infinity and in the radius. */
enum { NEIGHBOURS = 4 };

/* In other theories the hair follows from the radius, so only that has neighbours. */
enum { REMNANT_NEIGHBOURS = 2 };

/* That radius is an estimate from the mass, so the change of a mode towards each of them gets this factor. */
static const double REMNANT_MARGIN = 2;

/* They are at least this far away, as a fraction, so that shooting tells them apart. */
static const double NEAREST = 1e-9;

/* An evolution's black hole is only nearly the static one of its radius and its W there. The two differ in W at
   infinity, and this many times that difference counts as an error too. */
static const double SAFETY = 3;

/* The first law gives a radius for a mass only to first order, so it gets this factor. */
static const double RADIUS_MARGIN = 1.25;

static PetscErrorCode Shoot(const EymCase *input, double r_horizon, double w_horizon, EymBackground **background)
{
  const EymSolution solution = {EYM_BLACK_HOLE, .horizon_radius = r_horizon, .lambda = input->solution.lambda,
                                .w_horizon = EymKnown(-fabs(w_horizon))}; /* -W is a solution too */
  EymAbsence        absence;

  return EymSeekBackground(PETSC_COMM_SELF, solution, NULL, background, &absence);
}

PetscErrorCode EymSliceIsStable(const EymCase *input, const EymSliceMeasures *measures, EymSector sector, bool *stable)
{
  EymBackground *background;
  EymModeCount   count = {0};

  PetscFunctionBeginUser;
  PetscCall(Shoot(input, measures->r_horizon, measures->w_horizon, &background));
  if (background) PetscCall(EymCountGrowingModes(background, sector, &count));
  *stable = background && count.fewest == 0;
  PetscCall(EymBackgroundDestroy(&background));
  PetscCallMPI(MPI_Bcast(stable, 1, MPI_C_BOOL, 0, input->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The black holes at the ends of the error bounds. One that is not found, as beyond a fold, is NULL. */
static PetscErrorCode FindNeighbours(const EymResult *result, const EymBackground *hole, EymBackground **neighbours)
{
  const double w_infinity = hole->invariants.w_infinity, r_horizon = hole->solution.horizon_radius;
  const double miss = NEAREST + SAFETY * fabs(fabs(w_infinity) - fabs(result->numbers[EYM_W_INFINITY].value));
  const double in_W = miss + EymValueOr(result->bounds[EYM_W_INFINITY], 0),
               in_r = fmax(miss * r_horizon, EymValueOr(result->bounds[EYM_R_HORIZON], 0));

  PetscFunctionBeginUser;
  for (int k = 0; k < NEIGHBOURS; k++) {
    const double  side = k % 2 ? 1 : -1;
    const EymPath path = {k < 2 ? EYM_VARY_W_INFINITY : EYM_VARY_RADIUS, EYM_HOLD_W_INFINITY, .held_value = w_infinity};

    PetscCall(
        hole->ops->shift(&path, hole, k < 2 ? w_infinity + side * in_W : r_horizon + side * in_r, &neighbours[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A verdict stands only if the neighbour has it too, and a mode's error covers the neighbour's mode, times a margin. */
static void Reconcile(const EymSpectrum *other, double margin, EymSpectrum *spectrum)
{
  if (!other->growing.known || other->growing.value != spectrum->growing.value) spectrum->growing.known = false;
  for (PetscInt k = 0; k < spectrum->count; k++) {
    EymMode *mode = &spectrum->modes[k];

    mode->error += margin * fabs(mode->re - (k < other->count ? other->modes[k].re : 0));
  }
  if (other->verdict == spectrum->verdict) return;
  spectrum->verdict = EYM_UNDECIDED;
  spectrum->why_undecided = "the final black hole is within its error of a change of stability";
}

static PetscErrorCode JudgeSector(const EymBackground *hole, EymBackground *const *neighbours, int count, double margin,
                                  EymSector sector, EymSpectrum *spectrum)
{
  PetscFunctionBeginUser;
  PetscCall(EymPhysicalSpectrum(hole, sector, NULL, spectrum));
  for (int k = 0; k < count; k++) {
    EymSpectrum other = {.verdict = EYM_UNDECIDED};

    if (neighbours[k]) PetscCall(EymPhysicalSpectrum(neighbours[k], sector, NULL, &other));
    Reconcile(&other, margin, spectrum);
    PetscCall(EymSpectrumDestroy(&other));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A numerical failure leaves the stability undecided, and any other error is passed on. */
static PetscErrorCode AllowBreakdown(MPI_Comm comm, const EymError *error, EymSpectrum *spectrum)
{
  PetscFunctionBeginUser;
  if (!EymIsNumerical(error)) PetscFunctionReturn(EymRethrow(comm, error));
  spectrum->verdict = EYM_UNDECIDED;
  spectrum->why_undecided = "the eigensolver broke down";
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Widen(EymResult *result, EymQuantity quantity, EymOptional other, double own_error)
{
  const double change = SAFETY * fabs(other.value - result->numbers[quantity].value) + own_error;

  if (other.known) result->bounds[quantity] = EymKnown(fmax(EymValueOr(result->bounds[quantity], 0), change));
}

/* The radius is as open as the mass, by the first law. If the branch does not reach that mass, the hole may yet become
   another, and only Schwarzschild's radius limits it. The other numbers lie between those of the neighbours. */
static PetscErrorCode BoundRemnant(EymResult *result, EymBackground **neighbours)
{
  const EymBackground *hole = result->remnant;
  const EymInvariants  found = hole->invariants;
  const EymPath        path = EymPathAlong(&hole->solution, EYM_VARY_RADIUS);
  const double         r = found.r_horizon.value,
               in_mass = fmax(EymValueOr(result->bounds[EYM_FINAL_MASS], result->unseen[EYM_FINAL_MASS]),
                              NEAREST * found.mass);
  const double in_r = fmax(EymValueOr(result->bounds[EYM_R_HORIZON], 0),
                           RADIUS_MARGIN * in_mass / (2 * PETSC_PI * r * found.temperature.value));

  PetscFunctionBeginUser;
  for (int k = 0; k < REMNANT_NEIGHBOURS && (k == 0 || (in_r < r / 2 && result->state.status != EYM_RINGING)); k++)
    PetscCall(hole->ops->shift(&path, hole, k ? r - in_r : r + in_r, &neighbours[k]));
  if (!result->is_checked) PetscFunctionReturn(PETSC_SUCCESS);

  const bool reaches = neighbours[0] && neighbours[0]->invariants.mass >= found.mass + in_mass;
  result->bounds[EYM_R_HORIZON] = EymKnown(reaches ? in_r : 2 * (found.mass + in_mass) - r);
  for (int k = 0; k < REMNANT_NEIGHBOURS && reaches && neighbours[k]; k++) {
    Widen(result, EYM_TEMPERATURE, neighbours[k]->invariants.temperature, 0);
    for (int i = 0; i < EYM_MOST_FIELDS; i++)
      if (hole->solution.is_bald) Widen(result, EYM_AT_HORIZON + i, result->numbers[EYM_AT_HORIZON + i], 0);
      else
        Widen(result, EYM_AT_HORIZON + i, neighbours[k]->invariants.at_horizon[i],
              NEAREST * hole->scales.fields[i].unit);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A soliton is known exactly. A hole that still rings has only a verdict, since its modes belong to one radius. */
static PetscErrorCode JudgeRemnantSector(EymResult *result, EymBackground *const *neighbours, EymSector sector)
{
  const bool rings = result->state.status == EYM_RINGING;

  PetscFunctionBeginUser;
  if (result->horizon && !rings)
    PetscFunctionReturn(
        JudgeSector(result->remnant, neighbours, REMNANT_NEIGHBOURS, REMNANT_MARGIN, sector, &result->spectra[sector]));
  PetscCall(EymPhysicalSpectrum(result->remnant, sector, NULL, &result->spectra[sector]));
  if (result->horizon) PetscCall(EymSpectrumTruncate(&result->spectra[sector], 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JudgeRemnant(EymResult *result)
{
  EymBackground *neighbours[REMNANT_NEIGHBOURS] = {0};
  EymInvariants  errors;
  EymError       error;

  PetscFunctionBeginUser;
  PetscCall(result->remnant->ops->errors(result->remnant, &errors));
  if (result->horizon) PetscCall(BoundRemnant(result, neighbours));
  for (int i = 0; i < EYM_MOST_FIELDS && result->is_checked; i++)
    Widen(result, EYM_AT_CENTRE + i, result->numbers[EYM_AT_CENTRE + i], errors.at_centre[i].value);
  for (EymSector sector = EYM_EVEN; sector <= (result->input.solution.theory->has_gauge_field ? EYM_ODD : EYM_EVEN);
       sector++) {
    EymCatch(&error, JudgeRemnantSector(result, neighbours, sector));
    PetscCall(AllowBreakdown(result->input.comm, &error, &result->spectra[sector]));
  }
  for (int k = 0; k < REMNANT_NEIGHBOURS; k++) PetscCall(EymBackgroundDestroy(&neighbours[k]));
  EymNote(result, "the stability is that solution's, under spherical changes of the fields that were given");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymJudgeHair(EymResult *result)
{
  EymSpectrum   *spectra = result->spectra;
  EymBackground *background, *neighbours[NEIGHBOURS] = {0};
  EymError       error;

  PetscFunctionBeginUser;
  if (result->remnant) PetscFunctionReturn(JudgeRemnant(result));
  PetscCall(
      Shoot(&result->input, result->numbers[EYM_R_HORIZON].value, result->numbers[EYM_W_HORIZON].value, &background));
  if (background) PetscCall(FindNeighbours(result, background, neighbours));
  for (EymSector sector = EYM_EVEN; sector <= EYM_ODD; sector++) {
    if (background) {
      EymCatch(&error, JudgeSector(background, neighbours, NEIGHBOURS, 1, sector, &spectra[sector]));
      PetscCall(AllowBreakdown(result->input.comm, &error, &spectra[sector]));
    } else {
      spectra[sector].verdict = EYM_UNDECIDED;
      spectra[sector].why_undecided = "shooting does not find this black hole";
    }
  }
  for (int k = 0; k < NEIGHBOURS; k++) PetscCall(EymBackgroundDestroy(&neighbours[k]));
  PetscCall(EymBackgroundDestroy(&background));
  EymNote(result, "the stability is that of the black hole at the end");
  if (spectra[EYM_ODD].verdict == EYM_UNSTABLE)
    EymNote(result, "it is unstable in the odd sector, and only stays because this run holds that sector at "
                    "zero; -eym_pulse_twist frees it");
  PetscFunctionReturn(PETSC_SUCCESS);
}
