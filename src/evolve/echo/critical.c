/* The figures and the tables of the echo and the spiral. */
#include "critical.h"
#include "evolve/polar/fields.h"
#include "spiral.h"
#include "start.h"

enum { SLICES = 48 };       /* of orbit.csv, in each half of the period */
enum { SHOWN_CELLS = 150 }; /* in each of them, at most */

/* Of the state that was last measured. The table's names say how many of the columns it has. */
static PetscErrorCode AddSlice(const EymEchoFlow *flow, double tau, double gauge, EymRecord *table)
{
  enum { REAL_COLUMNS = 6, COLUMNS = REAL_COLUMNS + WAVE_FIELDS };
  const EymWave  *wave = &flow->wave;
  const ptrdiff_t cells = wave->grid->domain.cells, stride = (cells - 1) / SHOWN_CELLS + 1;
  const int       first_row = table->rows;

  PetscFunctionBeginUser;
  for (ptrdiff_t point = 0; point < cells + stride; point += stride) {
    const ptrdiff_t i = PetscMin(point, cells) - wave->grid->first;
    double          row[COLUMNS] = {0};

    if (i >= 0 && i < wave->grid->n)
      memcpy(row,
             (const double[]){tau, wave->r[i], wave->w[i], 1 - MetricAt(wave, i), wave->Pi[i], gauge * SigmaAt(wave, i),
                              flow->probe.w[i], flow->probe.Pi[i]},
             sizeof row);
    PetscCall(EymRecordAppend(table, wave->imaginary ? COLUMNS : REAL_COLUMNS, row));
  }
  PetscCall(
      EymGridReduce(wave->grid, (table->rows - first_row) * table->columns, MPI_SUM, EymRecordAt(table, first_row)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* NULL if two grids agree on the count. */
static const char *WhyUndecided(EymOptional fine, EymOptional coarse)
{
  if (!fine.known || !coarse.known) return "the eigensolver did not find every mode";
  return fine.value == coarse.value ? NULL : "two grids count differently";
}

static void SetGamma(EymEchoModes modes, int figure, EymFigures *figures)
{
  figures->values[figure] = (EymOptional){modes.rate.known, 1 / EymValueOr(modes.rate, 1)};
  figures->unseen[figure] = modes.rate_error * Sq(figures->values[figure].value);
}

enum { DELTA, GAMMA, ODD_RATE, ECHO_FIGURES };

static PetscErrorCode MeasureEcho(EymEchoFlow *flow, const EymEchoSlice *slice, EymFigures *figures)
{
  EymEchoModes modes[MOST_COUNTS];

  PetscFunctionBeginUser;
  for (int k = 0; k < MOST_COUNTS; k++) {
    PetscCall(EymEchoFindModes(flow, slice, EYM_EVEN + k, figures->growing[k], &modes[k]));
    figures->growing[k] = modes[k].growing;
  }
  figures->values[DELTA] = EymKnown(slice->period);
  SetGamma(modes[0], GAMMA, figures);
  figures->values[ODD_RATE] = modes[1].rate;
  figures->unseen[ODD_RATE] = modes[1].rate_error;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JudgeEcho(EymRun *run, const EymFigures *fine, const EymFigures *coarse)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < MOST_COUNTS; k++) {
    const EymOptional growing = fine->growing[k];
    const char       *why = WhyUndecided(growing, coarse->growing[k]);

    run->result.spectra[EYM_EVEN + k] =
        why ? (EymSpectrum){EYM_UNDECIDED, .why_undecided = why}
            : (EymSpectrum){growing.value > 0 ? EYM_UNSTABLE : EYM_STABLE, .growing = growing};
    if (why)
      PetscCall(
          EymWarn(run, "the number of growing %s modes is undecided, because %s", EYM_SECTOR_NAMES[EYM_EVEN + k], why));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Any error grows sixfold in each half, which the residual leaves room for. So the table shows that the orbit closes.
 */
static PetscErrorCode TabulateEcho(EymEchoFlow *flow, const EymEchoSlice *slice, EymRecord *table)
{
  double gauge, b;
  Vec    U;

  PetscFunctionBeginUser;
  PetscCall(EymRecordAddNames(table, "tau,x,U,compactness,Pi,sigma"));
  PetscCall(EymEchoSample(flow, slice, &U));
  for (int k = 0; k <= 2 * SLICES; k++) {
    if (k) PetscCall(EymEchoAdvance(flow, slice->period, 1. / SLICES, U));
    PetscCall(EymEchoMeasure(flow, U, &gauge, &b));
    PetscCall(AddSlice(flow, slice->period * k / (2 * SLICES), gauge, table));
  }
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const EymCritical EYM_ECHOING = {ECHO_FIGURES,          EYM_ECHO_DELTA,           .shared_error = 0.2,
                                 .start = EymEchoStart, .find = EymEchoFindOrbit, .measure = MeasureEcho,
                                 .judge = JudgeEcho,    .tabulate = TabulateEcho};

enum { OMEGA, SPIRAL_GAMMA, DECAY_RATE, DECAY_FREQUENCY, LEAST_A, SPIRAL_FIGURES };

/* Rounding moves the slowest mode by up to about half of this times the square of the cells. */
static const double DECAY_ROUNDING = 4e-13;

/* The modes near the real axis are counted, and also all those on the first grid. */
enum { NEAR_COUNT, WHOLE_COUNT };

static PetscErrorCode CountAll(EymEchoFlow *flow, const EymEchoSlice *slice, EymFigures *figures)
{
  EymSpiralModes modes;

  PetscFunctionBeginUser;
  PetscCall(EymSpiralAllModes(flow, slice, &modes));
  figures->growing[WHOLE_COUNT] = modes.growing.growing;
  figures->values[DECAY_FREQUENCY].value = modes.frequency;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureSpiral(EymEchoFlow *flow, const EymEchoSlice *slice, EymFigures *figures)
{
  EymSpiralModes modes;
  double         least_A;

  PetscFunctionBeginUser;
  PetscCall(EymSpiralRefineModes(flow, slice, (int)EymValueOr(figures->growing[WHOLE_COUNT], 1),
                                 figures->values[DECAY_FREQUENCY].value, &modes));
  const EymEchoModes growing = modes.growing, decaying = modes.decaying;
  PetscCall(EymSpiralLeastA(flow, slice, &least_A));
  figures->growing[NEAR_COUNT] = growing.growing;
  figures->values[OMEGA] = EymKnown(EymSpiralOmega(slice));
  SetGamma(growing, SPIRAL_GAMMA, figures);
  figures->values[DECAY_RATE] = (EymOptional){decaying.rate.known, -decaying.rate.value};
  figures->values[DECAY_FREQUENCY] = (EymOptional){decaying.rate.known, modes.frequency};
  figures->unseen[DECAY_RATE] = figures->unseen[DECAY_FREQUENCY] =
      decaying.rate_error + DECAY_ROUNDING * Sq(figures->cells);
  figures->values[LEAST_A] = EymKnown(least_A);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JudgeSpiral(EymRun *run, const EymFigures *fine, const EymFigures *coarse)
{
  const char *why = WhyUndecided(fine->growing[NEAR_COUNT], coarse->growing[NEAR_COUNT]);

  PetscFunctionBeginUser;
  if (!why) why = WhyUndecided(fine->growing[NEAR_COUNT], fine->growing[WHOLE_COUNT]);
  if (why) PetscCall(EymWarn(run, "the number of growing modes is undecided, because %s", why));
  else run->result.numbers[EYM_GROWING_MODES] = fine->growing[NEAR_COUNT];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TabulateSpiral(EymEchoFlow *flow, const EymEchoSlice *slice, EymRecord *table)
{
  double gauge;
  Vec    U, turned;

  PetscFunctionBeginUser;
  PetscCall(EymRecordAddNames(table, "tau,x,U,compactness,Pi,sigma,U_im,Pi_im"));
  PetscCall(EymSpiralSample(flow, slice, &U));
  PetscCall(VecDuplicate(U, &turned));
  for (int k = 0; k <= 2 * SLICES; k++) {
    PetscCall(VecAXPBY(turned, cos(PETSC_PI * k / SLICES), 0, U));
    PetscCall(EymSpiralAddTurned(sin(PETSC_PI * k / SLICES), U, turned));
    PetscCall(EymSpiralMeasure(flow, turned, &gauge));
    PetscCall(AddSlice(flow, slice->period * k / (2 * SLICES), gauge, table));
  }
  PetscCall(VecDestroy(&turned));
  PetscCall(VecDestroy(&U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const EymCritical EYM_SPIRALLING = {
    SPIRAL_FIGURES,          EYM_SPIRAL_OMEGA,          .shared_error = 0.01, .is_complex = true,
    .start = EymSpiralStart, .find = EymSpiralFind,     .census = CountAll,   .measure = MeasureSpiral,
    .judge = JudgeSpiral,    .tabulate = TabulateSpiral};
