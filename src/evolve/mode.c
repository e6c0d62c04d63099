#include "mode.h"
#include "theory/equations.h"

/* The rows lie this far apart in tau, d tau = dr / (r sqrt A), in which the solution is smooth also where A nearly
   vanishes. Interpolation then adds less than 1e-10. */
static const double ROW_STEP = 0.02;
static const double FIRST_ROW = 0.02; /* its radius, in sizes of the solution */
static const double LAST_ROW = 1e4;   /* likewise */

/* A black hole's rows end where the mode has fallen by e to this power. */
static const double LAST_DECAY = 30;

/* The finite elements hold a theory's mode where it is above this fraction of its peak. A field that never is has no
   part in it. */
static const double FAINTEST = 1e-7;

typedef struct {
  EymRecord r;
  int       fields;
  double   *rises[EYM_MOST_FIELDS], *momenta[EYM_MOST_FIELDS];
} Rows;

static PetscErrorCode MakeRoom(const EymBackground *background, Rows *rows)
{
  PetscFunctionBeginUser;
  rows->fields = EymTheoryOf(&background->solution)->field_count;
  for (int f = 0; f < rows->fields; f++)
    PetscCall(PetscCalloc2(rows->r.rows, &rows->rises[f], rows->r.rows, &rows->momenta[f]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Peak(const Rows *rows, int first_row, int field)
{
  enum { MIDDLE = EYM_PEAK_POINTS / 2 };
  const double *values = rows->rises[field];
  int           top = first_row;

  for (int i = first_row; i < rows->r.rows; i++) top = fabs(values[i]) > fabs(values[top]) ? i : top;

  const int first = PetscClipInterval(top - MIDDLE, first_row, rows->r.rows - EYM_PEAK_POINTS);
  return EymPeak(rows->r.values + first, values + first, top - first, values[top] > 0 ? 1 : -1, NULL);
}

/* Uses the rows from `first` on, and destroys them all. */
static PetscErrorCode MakeMode(const EymBackground *background, Rows *rows, int first, EymRadialField *mode)
{
  const int n = rows->r.rows - first, fields = rows->fields;
  double    peaks[EYM_MOST_FIELDS] = {0}, peak = 0;

  PetscFunctionBeginUser;
  for (int f = 0; f < fields; f++) {
    peaks[f] = Peak(rows, first, f);
    if (fabs(peaks[f]) > fabs(peak)) peak = peaks[f];
  }
  for (int f = 0; f < fields; f++) {
    const EymInside inside =
        background->solution.family == EYM_BLACK_HOLE ? EYM_OPEN_INSIDE : EymCentreOf(&background->scales, f);
    const double  factor = fabs(peaks[f]) > FAINTEST * fabs(peak) ? 1 / peak : 0;
    double *const columns[] = {rows->rises[f] + first, rows->momenta[f] + first};

    for (int k = 0; k < 2; k++) {
      for (int i = 0; i < n; i++) columns[k][i] *= factor;
      PetscCall(EymRadialCreate((EymRadialRows){n, rows->r.values + first, columns[k], NULL, inside, EymKnown(0)},
                                k ? &mode->momenta[f] : &mode->rises[f]));
    }
    PetscCall(PetscFree2(rows->rises[f], rows->momenta[f]));
  }
  PetscCall(EymRecordDestroy(&rows->r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the rows, which hold x, the first even mode of the static slices; and then their radii. The spectrum has each
   field times the root of its weight. */
static PetscErrorCode SampleFirstMode(MPI_Comm comm, const EymBackground *background, Rows *rows)
{
  double       *x = rows->r.values;
  EymSpectrum   even = {0};
  const double *psi;

  PetscFunctionBeginUser;
  PetscCall(
      EymPhysicalSpectrum(background, EYM_EVEN, &(EymProfile){PETSC_COMM_SELF, .n = rows->r.rows, .x = x}, &even));
  const bool has_none = !even.count && even.verdict == EYM_STABLE && !even.shortfall;
  if (!even.count) PetscCall(EymRecordDestroy(&rows->r));
  EymRequire(comm, !has_none,
             "-eym_perturbation: this soliton has no growing or bound even mode; push it with -eym_pulse_amplitude or "
             "-eym_pulse_shape");
  PetscCheck(even.count, comm, PETSC_ERR_NOT_CONVERGED, "the solution's first even mode was not found");
  PetscCall(MakeRoom(background, rows));
  for (int f = 0; f < rows->fields; f++) {
    PetscCall(VecGetArrayRead(even.modes->parts[f], &psi));
    for (int i = 0; i < rows->r.rows; i++) {
      const EymPoint point = EymBackgroundAt(background, x[i]);

      rows->rises[f][i] = psi[i] / sqrt(EymMatterAt(&background->solution, &point).k[f].value);
    }
    PetscCall(VecRestoreArrayRead(even.modes->parts[f], &psi));
  }
  PetscCall(EymSpectrumDestroy(&even));
  for (int i = 0; i < rows->r.rows; i++) x[i] = exp(x[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSolitonMode(MPI_Comm comm, const EymBackground *background, double size, EymRadialField *mode)
{
  Rows rows = {0};

  PetscFunctionBeginUser;
  double next = log(FIRST_ROW * size);
  do {
    PetscCall(EymRecordAppend(&rows.r, 1, &next));
    next += ROW_STEP * sqrt(fmin(EymBackgroundAt(background, next).A, 1));
  } while (next < log(LAST_ROW * size));
  PetscCall(SampleFirstMode(comm, background, &rows));
  PetscCall(MakeMode(background, &rows, 0, mode));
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

/* On the slice t = h a mode is e^(rate h) times that of the static slices. Towards the horizon the first grows as fast
   as the second falls, so the rows only begin where that is not too faint. They come with distances. */
static PetscErrorCode TiltFirstMode(MPI_Comm comm, const EymBackground *hole, double rate, Rows *rows, int *first)
{
  const double r_horizon = hole->solution.horizon_radius;
  double      *r = rows->r.values, h = 0, peak = 0;

  PetscFunctionBeginUser;
  for (int i = 0; i < rows->r.rows; i++) r[i] = log(r_horizon + r[i]);
  PetscCall(SampleFirstMode(comm, hole, rows));
  for (int f = 0; f < rows->fields; f++) peak = fmax(peak, fabs(Peak(rows, 0, f)));
  for (int i = rows->r.rows - 1; i > 0; i--) {
    for (int k = 0; k < EYM_GAUSS_POINTS && i + 1 < rows->r.rows; k++) {
      const EymPoint point = EymBackgroundAtDistance(hole, r[i] + EYM_GAUSS_PLACES[k] * (r[i + 1] - r[i]) - r_horizon);

      h -= EYM_GAUSS_WEIGHTS[k] * (r[i + 1] - r[i]) * Boost(hole, point) /
           (hole->invariants.sigma_0.value * exp(-point.delta) * point.A);
    }
    for (int f = 0; f < rows->fields; f++) {
      if (fabs(rows->rises[f][i]) > FAINTEST * peak) *first = i;
      rows->rises[f][i] *= exp(fmin(rate * h, LAST_DECAY));
    }
  }
  for (int i = 0; i < rows->r.rows; i++) r[i] -= r_horizon;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A field's rate is that of growth times the mode, and on the slice it is sigma N^2 Pi. */
PetscErrorCode EymBlackHoleMode(MPI_Comm comm, const EymBackground *background, EymRadialField *mode)
{
  const EymInvariants hole = background->invariants;
  const double        r_horizon = hole.r_horizon.value, inner = background->inner_scale;
  const bool          reflects = EymRegionOf(background->solution.lambda)->reflects;
  EymSpectrum         even = {0};
  Rows                rows = {0};
  int                 first = 0;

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
  do {
    PetscCall(EymRecordAppend(&rows.r, 1, &distance));
    distance += ROW_STEP * (inner + distance);
  } while (distance < end);
  if (EymIsPure(&background->solution)) {
    PetscCall(MakeRoom(background, &rows));
    PetscCall(EymGrowingMode(background, rate, Boost, rows.r.rows, rows.r.values, rows.rises[0]));
  } else PetscCall(TiltFirstMode(comm, background, rate, &rows, &first));
  for (int i = 0; i < rows.r.rows; i++) {
    const EymPoint point = EymBackgroundAtDistance(background, rows.r.values[i]);
    const double   lapse = hole.sigma_0.value * exp(-point.delta) * (point.A + Sq(Tilt(background, point)));

    for (int f = 0; f < rows.fields; f++) rows.momenta[f][i] = rate * rows.rises[f][i] / lapse;
    rows.r.values[i] += r_horizon;
  }
  PetscCall(MakeMode(background, &rows, first, mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}
