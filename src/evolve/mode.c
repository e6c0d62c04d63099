#include "mode.h"
#include "theory/equations.h"

/* The rows lie this far apart in tau, d tau = dr / (r sqrt A), in which the solution is smooth also where A nearly
   vanishes. Interpolation then adds less than 1e-10. */
static const double ROW_STEP = 0.02;
static const double FIRST_ROW = 0.02; /* its radius, in sizes of the solution */
static const double LAST_ROW = 1e4;   /* likewise */

/* A black hole's rows end where the mode has fallen by e to this power. */
static const double LAST_DECAY = 30;

typedef struct {
  EymRecord r;
  double   *W, *Pi;
} Rows;

static double Peak(const Rows *rows)
{
  enum { MIDDLE = EYM_PEAK_POINTS / 2 };
  int top = 0;

  for (int i = 0; i < rows->r.rows; i++) top = fabs(rows->W[i]) > fabs(rows->W[top]) ? i : top;

  const int first = PetscClipInterval(top - MIDDLE, 0, rows->r.rows - EYM_PEAK_POINTS);
  return EymPeak(rows->r.values + first, rows->W + first, top - first, rows->W[top] > 0 ? 1 : -1, NULL);
}

/* Destroys the rows. */
static PetscErrorCode MakeMode(Rows *rows, EymInside inside, EymRadialField *mode)
{
  const double peak = Peak(rows);

  PetscFunctionBeginUser;
  for (int i = 0; i < rows->r.rows; i++) {
    rows->W[i] /= peak;
    rows->Pi[i] /= peak;
  }
  PetscCall(
      EymRadialCreate((EymRadialRows){rows->r.rows, rows->r.values, rows->W, NULL, inside, EymKnown(0)}, &mode->W));
  PetscCall(
      EymRadialCreate((EymRadialRows){rows->r.rows, rows->r.values, rows->Pi, NULL, inside, EymKnown(0)}, &mode->Pi));
  PetscCall(PetscFree2(rows->W, rows->Pi));
  PetscCall(EymRecordDestroy(&rows->r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSolitonMode(MPI_Comm comm, const EymBackground *background, double size, EymRadialField *mode)
{
  Rows          rows = {0};
  EymRecord    *x = &rows.r; /* until the mode is known */
  EymSpectrum   even = {0};
  const double *psi;

  PetscFunctionBeginUser;
  for (double next = log(FIRST_ROW * size); next < log(LAST_ROW * size);) {
    PetscCall(EymRecordAppend(x, 1, &next));
    next += ROW_STEP * sqrt(fmin(EymBackgroundAt(background, next).A, 1));
  }
  PetscCall(
      EymPhysicalSpectrum(background, EYM_EVEN, &(EymProfile){PETSC_COMM_SELF, .n = x->rows, .x = x->values}, &even));
  PetscCheck(even.count, comm, PETSC_ERR_NOT_CONVERGED, "the soliton's first even mode was not found");
  PetscCall(PetscCalloc2(x->rows, &rows.W, x->rows, &rows.Pi));
  PetscCall(VecGetArrayRead(even.modes->parts[0], &psi));
  PetscCall(PetscArraycpy(rows.W, psi, x->rows));
  PetscCall(VecRestoreArrayRead(even.modes->parts[0], &psi));
  PetscCall(EymSpectrumDestroy(&even));
  for (int i = 0; i < x->rows; i++) rows.r.values[i] = exp(x->values[i]);
  PetscCall(MakeMode(&rows, EYM_REGULAR_CENTRE, mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Tilt(const EymBackground *background, EymPoint point)
{
  const double A0 = EymVacuumA(-background->solution.lambda * Sq(point.r));
  return EymHorizonTilt(sqrt(A0), 1 - point.A / A0);
}

/* The slice's dt / d rho, in the static time. */
static double Boost(const EymBackground *background, EymPoint point)
{
  const double w = Tilt(background, point);
  return -w / sqrt(point.A + w * w);
}

/* W_t is the rate times the mode, and on the slice it is sigma N^2 Pi. */
PetscErrorCode EymBlackHoleMode(MPI_Comm comm, const EymBackground *background, EymRadialField *mode)
{
  const EymInvariants hole = background->invariants;
  const double        r_horizon = hole.r_horizon.value, inner = background->inner_scale;
  const bool          reflects = EymRegionOf(background->solution.lambda)->reflects;
  EymSpectrum         even = {0};
  Rows                rows = {0};

  PetscFunctionBeginUser;
  PetscCall(EymPhysicalSpectrum(background, EYM_EVEN, NULL, &even));
  const double rate = even.count ? sqrt(-even.modes->re) : 0;
  const bool   is_stable = even.verdict == EYM_STABLE;
  PetscCall(EymSpectrumDestroy(&even));
  EymRequire(comm, !is_stable,
             "-eym_perturbation: this black hole has no growing even mode; push it with -eym_pulse_amplitude or "
             "-eym_pulse_shape");
  PetscCheck(rate > 0, comm, PETSC_ERR_NOT_CONVERGED, "the black hole's first even mode was not found");

  const double end = reflects ? LAST_ROW * fmax(hole.length, r_horizon) : LAST_DECAY / rate;
  double       distance = 0;
  while (distance < end) {
    PetscCall(EymRecordAppend(&rows.r, 1, &distance));
    distance += ROW_STEP * (inner + distance);
  }
  PetscCall(PetscCalloc2(rows.r.rows, &rows.W, rows.r.rows, &rows.Pi));
  PetscCall(EymGrowingMode(background, rate, Boost, rows.r.rows, rows.r.values, rows.W));
  for (int i = 0; i < rows.r.rows; i++) {
    const EymPoint point = EymBackgroundAtDistance(background, rows.r.values[i]);

    rows.Pi[i] = rate * rows.W[i] / (hole.sigma_0.value * exp(-point.delta) * (point.A + Sq(Tilt(background, point))));
    rows.r.values[i] += r_horizon;
  }
  PetscCall(MakeMode(&rows, EYM_OPEN_INSIDE, mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}
