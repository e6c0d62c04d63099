/* Polar slices under the driver, and how an evolution on them ends. */
#include "agreement.h"
#include "evolve/polar/method.h"
#include "evolve/polar/fields.h"
#include "start.h"

/* These slices never enter a horizon, so a collapse is A falling this low, and to half of what it began with. The
   echoing solution and the first soliton keep A above 0.2, and much lower values would only cost cells. */
static const double COLLAPSE_A = 0.02;

static const double LEFT_BEHIND = 1e-3; /* the field has dispersed when the grid holds this fraction of its mass */
/* That is certain once all of a pulse has had the time to pass the centre, and 2m / r is below this everywhere. A
   near-critical solution keeps it above 0.5. */
static const double DILUTE = 0.2;

/* Without a fate after light has had the time to cross the grid so often, the run stops. A fate takes only a few. */
static const double MOST_CROSSINGS = 100;

static const double ROUGH = 1e-4;   /* a wave of 10 points near the centre, which soon loses a digit of its phase */
static const double DRIFTED = 1e-3; /* with so much mass lost, a dispersal could be the dissipation's work */

/* As A tends to 0 the slices freeze, and squeeze the falling shell onto ever fewer points of any grid. Below this A
   only the drift therefore counts against the grid. */
static const double FROZEN_A = 0.1;
static const double BLURRED = 1e-2; /* the shell's roughness once it holds a wave of 6 points */

/* The drift is mostly what the shortest waves lose, and those hardly touch the centre. Two grids' numbers usually
   differ by about this fraction of it. */
static const double DRIFT_FRACTION = 0.01;

static const double GAINED = 0.05; /* only an instability makes the grid gain this fraction of its mass */
static const double ADRIFT = 0.25; /* a run with this drift has broken down; a coarse one has less */

/* The field has usually left by the time that light has gone this many times across the grid. */
static const double USUAL_CROSSINGS = 1.5;

/* The numbers that say where a collapse has ended. */
typedef struct {
  double time, time_infinity, radius, b;
} Mark;

typedef struct {
  EymEvolution    common;
  EymWave         wave;
  EymWaveMeasures measures;

  /* Its own diagnostics. */
  double      tail;               /* the mass beyond the grid, at the start */
  double      collapse_A;         /* a lower min A is a collapse */
  double      passing_time;       /* by which all of the data have had the time to reach the centre */
  double      drift, early_drift; /* the early one ends when a dispersal is certain */
  EymIntegral radiated;
  bool        is_balanced; /* the pull at the start is known */
  double      static_pull;
  double      steepness, roughness; /* the largest so far; roughness is the ripple's fraction of the steepness */
  bool        rough_in_core;
  EymOptional lost_time;   /* when the grid first failed to resolve the waves that leave after a dispersal */
  Mark        last, sharp; /* `sharp` is the latest earlier one that was not blurred */
  bool        is_blurred;
} Polar;

#define OWN(member) EYM_MEMBER(#member, Polar, member)
/* NOLINTNEXTLINE(bugprone-macro-parentheses): a member's name takes none */
#define MARK(mark) OWN(mark.time), OWN(mark.time_infinity), OWN(mark.radius), OWN(mark.b)

/* clang-format off */
static const EymMember STORED[] = {
  EYM_DIAGNOSTICS_MEMBERS,
  OWN(tail), OWN(collapse_A), OWN(passing_time), OWN(drift), OWN(early_drift), EYM_INTEGRAL_MEMBERS("radiated", Polar, radiated),
  OWN(is_balanced), OWN(static_pull), OWN(steepness), OWN(roughness), OWN(rough_in_core), OWN(lost_time),
  MARK(last), MARK(sharp), OWN(is_blurred),
  {0}};
/* clang-format on */

static EymWave *WaveOf(const EymEvolution *evolution)
{
  return &((Polar *)evolution)->wave;
}

static PetscErrorCode Create(EymEvolution *evolution)
{
  const EymCase *input = evolution->run->input;

  PetscFunctionBeginUser;
  EymRequire(input->comm, input->core.known && input->rmax.known, EYM_OTHER_STATE, input->restart);
  PetscCall(EymWaveCreate(input->comm, input->domain.cells, input->core.value, input->rmax.value, WaveOf(evolution)));
  evolution->unknowns = &WaveOf(evolution)->unknowns;
  if (((Polar *)evolution)->passing_time == 0)
    ((Polar *)evolution)->passing_time = input->rmax.value; /* older checkpoints lack it */
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(EymEvolution *evolution, Vec U)
{
  return EymPolarSample(evolution->run->start, WaveOf(evolution), U);
}

static PetscErrorCode Begin(EymEvolution *evolution)
{
  Polar         *polar = (Polar *)evolution;
  const EymData *data = evolution->run->start;

  PetscFunctionBeginUser;
  polar->passing_time = data->outermost.known ? evolution->run->input->rmax.value : fmax(data->edge, data->size);
  polar->collapse_A = fmin(COLLAPSE_A, evolution->measures.min_A / 2);
  PetscCall(EymWaveTail(&polar->wave, &polar->tail));
  evolution->diagnostics.mass_error = EymKnown(EymMassError(data, evolution->diagnostics.mass + polar->tail));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Rate(EymEvolution *evolution, double t, Vec U, Vec U_t)
{
  return EymWaveRate(WaveOf(evolution), ((Polar *)evolution)->static_pull, U, U_t);
}

static PetscErrorCode Measure(EymEvolution *evolution, double t, Vec U)
{
  Polar *polar = (Polar *)evolution;

  PetscFunctionBeginUser;
  PetscCall(EymWaveSolveConstraints(&polar->wave, U));
  PetscCall(EymWaveMeasure(&polar->wave, EymIsInterrupted(evolution->run->interrupt), &evolution->measures,
                           &polar->measures));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsDilute(const EymEvolution *evolution)
{
  return 1 - evolution->measures.min_A < DILUTE && evolution->run->input->until != EYM_UNTIL_LIMIT;
}

static bool WillDisperse(const EymEvolution *evolution)
{
  return IsDilute(evolution) && EymTimeAtInfinity(evolution) > ((const Polar *)evolution)->passing_time;
}

static bool HasDispersed(const EymEvolution *evolution)
{
  if (evolution->run->input->until == EYM_UNTIL_FATE && WillDisperse(evolution)) return true;
  return IsDilute(evolution) && evolution->measures.mass <= LEFT_BEHIND * evolution->diagnostics.mass;
}

static bool IsFrozen(const Polar *polar)
{
  return polar->common.measures.min_A < FROZEN_A;
}

/* The shortest waves, as a fraction of the steepest so far. */
static double Roughness(const Polar *polar)
{
  return polar->steepness > 0 ? polar->measures.ripple / polar->steepness : 0;
}

static bool HasLostSolution(const Polar *polar)
{
  return (polar->measures.central_ripple > ROUGH * polar->steepness && !IsFrozen(polar)) ||
         polar->drift > DRIFTED * polar->common.diagnostics.mass;
}

static void MarkEnd(Polar *polar, double time)
{
  const EymEvolution *evolution = &polar->common;

  if (time > polar->last.time && !polar->is_blurred) polar->sharp = polar->last;
  polar->last = (Mark){time, EymTimeAtInfinity(evolution), evolution->measures.r_min_A, evolution->measures.b};
  polar->is_blurred = IsFrozen(polar) && (polar->is_blurred || Roughness(polar) > BLURRED);
}

/* An outgoing wave keeps its width in r, so cells that grow with r may lose it. Once the dispersal is certain that
   changes no result, unless the user has asked for the state at some time. */
static void NoteResolution(Polar *polar, double time)
{
  EymOptional *rough_time = &polar->common.diagnostics.rough_time;

  if (!polar->common.time.limited && WillDisperse(&polar->common)) {
    if (!polar->lost_time.known && HasLostSolution(polar)) polar->lost_time = EymKnown(time);
    return;
  }
  polar->early_drift = polar->drift;
  if (!rough_time->known && Roughness(polar) > polar->roughness) {
    polar->roughness = Roughness(polar);
    polar->rough_in_core = polar->measures.central_ripple == polar->measures.ripple;
  }
  if (!rough_time->known && HasLostSolution(polar)) *rough_time = EymKnown(time);
}

/* The signs of a numerical failure come first, so that none is taken for a fate. The equations never reach A <= 0. */
static PetscErrorCode Judge(EymEvolution *evolution, double dt, bool risky, EymState *state)
{
  Polar          *polar = (Polar *)evolution;
  EymMeasures    *measures = &evolution->measures;
  EymDiagnostics *diagnostics = &evolution->diagnostics;
  const double    rmax = evolution->run->input->rmax.value;
  const PetscInt  step = state->clock.step;

  PetscFunctionBeginUser;
  if (!polar->is_balanced) polar->static_pull = polar->measures.pull;
  polar->is_balanced = true;

  EymIntegrate(evolution, &polar->radiated, polar->measures.flux, dt);
  const double change = measures->mass + polar->radiated.value - diagnostics->mass;
  polar->drift = fmax(polar->drift, fabs(change));
  polar->steepness = fmax(polar->steepness, polar->measures.steepness);
  MarkEnd(polar, state->clock.time);
  NoteResolution(polar, state->clock.time);
  measures->time_left = (USUAL_CROSSINGS * rmax - EymTimeAtInfinity(evolution)) / measures->other_rate;

  if (measures->mass > (1 + GAINED) * diagnostics->mass || fabs(change) > ADRIFT * diagnostics->mass)
    EymEnd(state, EYM_BROKE_DOWN, "the mass was off by %.2g %% at step %" PetscInt_FMT,
           100 * fabs(change) / diagnostics->mass, step);
  else if (risky && Roughness(polar) > (IsFrozen(polar) ? BLURRED : ROUGH))
    EymEnd(state, EYM_BROKE_DOWN, "the grid's shortest waves had grown by step %" PetscInt_FMT, step);
  else if (measures->min_A <= 0)
    EymEnd(state, EYM_BROKE_DOWN, "A fell below 0 at step %" PetscInt_FMT ", which it cannot on polar slices", step);
  else if (measures->min_A < polar->collapse_A) state->status = EYM_COLLAPSED;
  else if (HasDispersed(evolution)) state->status = EYM_DISPERSED;
  else if (!evolution->time.limited && EymTimeAtInfinity(evolution) > MOST_CROSSINGS * rmax)
    EymEnd(state, EYM_AT_LIMIT,
           "the field neither dispersed nor collapsed while light crossed the grid %g times; if the "
           "outer end cuts off part of the data, it holds a static field, so raise -eym_rmax",
           MOST_CROSSINGS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A collapse is seen at the first step after it, wherever that falls, and what has changed since the shell was blurred
   need not converge. The shell is thinner than a cell by then. Also, sigma at the outer end lacks the redshift of the
   mass beyond it. */
static void FindUnseenErrors(const Polar *polar, EymResult *result)
{
  const EymDiagnostics *diagnostics = &polar->common.diagnostics;
  const EymMoment      *now = &diagnostics->recent[EYM_PEAK_POINTS - 1], *before = now - 1;
  const double          beyond = fabs(polar->radiated.value) + polar->tail, rmax = result->input.rmax.value;
  const double          cell = hypot(polar->last.radius, polar->wave.core) * polar->wave.grid->h;
  double               *unseen = result->unseen;

  unseen[EYM_TIME_INFINITY] =
      diagnostics->other_time.value * 2 * beyond / fmax(rmax - 2 * diagnostics->mass, diagnostics->mass + PETSC_SMALL);
  if (!result->horizon) return;

  /* The drift changes the small A by a large fraction, and the time that the collapse takes by the same. */
  const double delay = diagnostics->other_time.value * 2 * polar->drift / (polar->last.radius * now->min_A);
  unseen[EYM_TIME] = polar->last.time - polar->sharp.time + delay / diagnostics->other_time.last;
  unseen[EYM_TIME_INFINITY] += polar->last.time_infinity - polar->sharp.time_infinity + delay;
  unseen[EYM_R_HORIZON] = fabs(polar->last.radius - polar->sharp.radius) + cell;
  unseen[EYM_B] = fabs(polar->last.b - polar->sharp.b);
  unseen[EYM_MIN_A] = fabs(now->min_A - before->min_A);
  if (fabs(now->b) + unseen[EYM_B] > diagnostics->b_max) unseen[EYM_B_MAX] = unseen[EYM_B];
}

static PetscErrorCode Conclude(EymEvolution *evolution, EymResult *result)
{
  const Polar  *polar = (const Polar *)evolution;
  const EymRun *run = evolution->run;
  const double  mass = evolution->diagnostics.mass + polar->tail;

  PetscFunctionBeginUser;
  result->rough_in_core = polar->rough_in_core;
  result->horizon = result->state.status == EYM_COLLAPSED;
  if (result->horizon) {
    EymResultSet(result, EYM_R_HORIZON, evolution->measures.r_min_A);
    EymNote(result,
            "the horizon radius is only where A first fell below %.2g, and can be far from the final black hole's; "
            "-eym_slicing penetrating gives that",
            polar->collapse_A);
  }
  if (polar->lost_time.known && !evolution->diagnostics.rough_time.known)
    EymNote(result,
            "the grid lost the shortest outgoing waves from t = %.4g on, when the dispersal was certain; that shows in "
            "the mass drift and the last snapshots alone",
            polar->lost_time.value);
  FindUnseenErrors(polar, result);
  EymResultSet(result, EYM_MASS, mass);
  result->least_error = mass > 0 ? DRIFT_FRACTION * polar->early_drift / mass : 0;
  EymResultSet(result, EYM_MASS_DRIFT, polar->drift);
  result->digits = EymDigitsOfEvolution(mass > 0 ? polar->drift / mass : 0);
  EymDescribeGrid(result, "%d cells up to r = %.6g", (int)run->input->domain.cells, run->input->rmax.value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Radius(const EymEvolution *evolution, double xi)
{
  return WaveOf(evolution)->core * sinh(xi);
}

static double ColumnW(const EymEvolution *evolution, ptrdiff_t i)
{
  return WaveOf(evolution)->w[i] - 1;
}

static double ColumnCompactness(const EymEvolution *evolution, ptrdiff_t i)
{
  return 1 - MetricAt(WaveOf(evolution), i);
}

static double ColumnA(const EymEvolution *evolution, ptrdiff_t i)
{
  return MetricAt(WaveOf(evolution), i);
}

static double ColumnDelta(const EymEvolution *evolution, ptrdiff_t i)
{
  return -log(SigmaAt(WaveOf(evolution), i));
}

static double ColumnM(const EymEvolution *evolution, ptrdiff_t i)
{
  return MassAt(WaveOf(evolution), i);
}

static double ColumnPi(const EymEvolution *evolution, ptrdiff_t i)
{
  return WaveOf(evolution)->Pi[i];
}

static const EymPointColumn *Columns(const EymEvolution *evolution)
{
  static const EymPointColumn columns[] = {{"W", ColumnW, .in_profile = true, .in_snapshots = true},
                                           {"compactness", ColumnCompactness, .in_snapshots = true},
                                           {"A", ColumnA, .in_profile = true},
                                           {"delta", ColumnDelta, .in_profile = true},
                                           {"m", ColumnM, .in_profile = true},
                                           {"Pi", ColumnPi, .in_profile = true},
                                           {0}};
  return columns;
}

static const EymSlicingRules RULES = {.size = sizeof(Polar),
                                      .stored = STORED,
                                      .critical_core_fraction = 0.0125,
                                      .agreement = &EYM_POLAR_AGREEMENT,
                                      .create = Create,
                                      .sample = Sample,
                                      .begin = Begin,
                                      .rate = Rate,
                                      .measure = Measure,
                                      .judge = Judge,
                                      .columns = Columns,
                                      .radius = Radius,
                                      .duration = EymPolarDuration,
                                      .conclude = Conclude};

static const EymColumns HISTORY = {"step,time,dt,time_infinity,mass,min_A,b", .first_label = "time at infinity"};

const EymMethod EYM_POLAR_EVOLUTION = {EYM_EVOLUTION_DRIVER, .propose = EymPolarPropose, .columns = &HISTORY,
                                       .slicing = &RULES};
