/* Penetrating slices under the driver. */
#include "agreement.h"
#include "evolve/penetrating/method.h"
#include "evolution.h"
#include "fields.h"
#include "matter.h"
#include "start.h"

/* By default signal.csv has about this many rows in the time that light needs to cross the data's size. */
static const double SIGNAL_ROWS_A_SIZE = 16;

/* The data have passed the centre after this many times their radius, which allows for their redshift. */
static const double SLOWEST_FALL = 1.5;

/* The final masses on two grids usually differ by about this fraction of the constraint's defect. */
static const double DEFECT_FRACTION = 0.05;

#define OWN(member) EYM_MEMBER(#member, EymPenetratingEvolution, member)
#define MAP(member) EYM_MEMBER("map." #member, EymPenetratingEvolution, slice.map.member)
/* NOLINTNEXTLINE(bugprone-macro-parentheses): a member's name takes none */
#define SIGNAL_MEMBER(name, row, column) EYM_MEMBER(name, EymPenetratingEvolution, row[SIGNAL_##column])
#define SIGNAL_MEMBERS(name, row)                                                                             \
  SIGNAL_MEMBER(name ".time", row, TIME), SIGNAL_MEMBER(name ".w_infinity", row, W_INFINITY),                 \
      SIGNAL_MEMBER(name ".mass", row, MASS), SIGNAL_MEMBER(name ".r_horizon", row, R_HORIZON),               \
      SIGNAL_MEMBER(name ".w_horizon", row, W_HORIZON), SIGNAL_MEMBER(name ".q_infinity", row, Q_INFINITY),   \
      SIGNAL_MEMBER(name ".q_horizon", row, Q_HORIZON), SIGNAL_MEMBER(name ".time_centre", row, TIME_CENTRE), \
      SIGNAL_MEMBER(name ".b", row, B), SIGNAL_MEMBER(name ".news", row, NEWS),                               \
      SIGNAL_MEMBER(name ".phase_news", row, PHASE_NEWS), SIGNAL_MEMBER(name ".e", row, E)

#define FIELD_MEMBERS(k)                                                      \
  SIGNAL_MEMBER("last.horizon_" #k, last_signal, AT_HORIZON + (k)-2),         \
      SIGNAL_MEMBER("last.news_" #k, last_signal, MORE_NEWS + (k)-2),         \
      SIGNAL_MEMBER("before.horizon_" #k, signal_before, AT_HORIZON + (k)-2), \
      SIGNAL_MEMBER("before.news_" #k, signal_before, MORE_NEWS + (k)-2)

/* Checkpoints know these by their names, which must therefore stay. */
/* clang-format off */
static const EymMember STORED[] = {
  EYM_DIAGNOSTICS_MEMBERS,
  MAP(outer), MAP(kappa), MAP(lambda), MAP(slowing), MAP(first_p), MAP(near_p), MAP(ramp_time),
  EYM_MEMBER("cut", EymPenetratingEvolution, slice.unknowns.cut),
   OWN(field_mass), OWN(passing_time),
  OWN(defect), OWN(gauss_defect), OWN(most_motion), OWN(rough_in_core), OWN(quiet_since),
  OWN(birth_time), OWN(birth_radius), 
  OWN(signal_interval), OWN(is_thinned), SIGNAL_MEMBERS("last", last_signal), SIGNAL_MEMBERS("before", signal_before),
  FIELD_MEMBERS(2), FIELD_MEMBERS(3), FIELD_MEMBERS(4),
  OWN(next_look), OWN(last_compactness), OWN(last_unsettled), OWN(is_beside_unstable),
  EYM_INTEGRAL_MEMBERS("escaped", EymPenetratingEvolution, escaped),
  {0}};
/* clang-format on */

static EymPenetratingEvolution *PenetratingOf(EymEvolution *evolution)
{
  return (EymPenetratingEvolution *)evolution;
}

static PetscErrorCode Create(EymEvolution *evolution)
{
  EymPenetratingEvolution *penetrating = PenetratingOf(evolution);
  const EymRun            *run = evolution->run;
  const EymRecord         *signal = &run->result.state.records[EYM_SIGNAL];
  const PetscInt           cells = run->input->domain.cells;
  const bool               twisted =
      run->input->twist != 0 ||
      (run->stored ? run->input->shape[0] && strchr(run->result.state.fields, 'Q') : run->input->has_charge);
  const int  cut = penetrating->slice.unknowns.cut;
  const bool is_sound = cut >= 0 && cut < cells && penetrating->signal_interval > 0 && penetrating->slice.map.outer > 0;

  PetscFunctionBeginUser;
  EymRequire(run->input->comm, !run->stored || is_sound, EYM_OTHER_STATE, run->input->restart);
  if (!run->stored) penetrating->slice.map = EymSliceMapFor(run->start, EymCaseGrid(run->input));
  PetscCall(EymSliceCreate(run->input, penetrating->slice.map, twisted, &penetrating->slice));
  if (penetrating->slice.matter) EymListMatterColumns(penetrating);
  evolution->unknowns = &penetrating->slice.unknowns;
  evolution->unknowns->cut = cut;
  EymRequire(run->input->comm, EymSliceSignalFits(&penetrating->slice, signal), EYM_OTHER_STATE, run->input->restart);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(EymEvolution *evolution, Vec U)
{
  return EymSliceSample(evolution->run->start, &PenetratingOf(evolution)->slice, U);
}

static PetscErrorCode Begin(EymEvolution *evolution)
{
  EymPenetratingEvolution *penetrating = PenetratingOf(evolution);
  const EymData           *data = evolution->run->start;
  const double             mass = evolution->measures.mass, l = EymCurvatureRadius(data->solution.lambda);
  const double             size = fmin(data->size, Sq(l) / data->size);

  PetscFunctionBeginUser;
  evolution->diagnostics.mass_error = EymKnown(EymMassError(data, mass));
  penetrating->field_mass = EymFieldMass(data, mass);
  penetrating->passing_time = fmin(SLOWEST_FALL * EymMovingRadius(data), 2 * l);
  penetrating->signal_interval =
      EymValueOr(evolution->run->input->signal_interval, ldexp(1, ilogb(size / SIGNAL_ROWS_A_SIZE)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Rate(EymEvolution *evolution, double t, Vec U, Vec U_t)
{
  return EymSliceRate(&PenetratingOf(evolution)->slice, t, U, U_t);
}

static PetscErrorCode Measure(EymEvolution *evolution, double t, Vec U)
{
  EymPenetratingEvolution *penetrating = PenetratingOf(evolution);

  PetscFunctionBeginUser;
  PetscCall(EymSliceSolveLapse(&penetrating->slice, t, U));
  PetscCall(EymSliceMeasure(&penetrating->slice, EymIsInterrupted(evolution->run->interrupt), &evolution->measures,
                            &penetrating->measures));
  EymCountEscaped(penetrating);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveCut(EymEvolution *evolution, bool *moved)
{
  EymPenetratingEvolution *penetrating = PenetratingOf(evolution);

  PetscFunctionBeginUser;
  *moved = penetrating->measures.deepest_cut > evolution->unknowns->cut && !EymAwaitsBirth(penetrating);
  if (!*moved) PetscFunctionReturn(PETSC_SUCCESS);
  evolution->unknowns->cut = (int)penetrating->measures.deepest_cut;
  evolution->unknowns->stale = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A run that ends as soon as its fate is certain ends at a step that depends on the grid. A horizon that is new in that
   step has no earlier W to compare with. */
static void FindUnseenAtFate(const EymPenetratingEvolution *penetrating, EymResult *result)
{
  const double *now = penetrating->last_signal, *before = penetrating->signal_before;
  const bool    is_new = before[SIGNAL_R_HORIZON] == 0;

  result->unseen[EYM_R_HORIZON] = is_new ? fabs(now[SIGNAL_R_HORIZON] - penetrating->birth_radius)
                                         : EYM_JUDGING_STEPS * fabs(now[SIGNAL_R_HORIZON] - before[SIGNAL_R_HORIZON]);
  for (int k = 0; k < EYM_MOST_FIELDS; k++) {
    const int column = k ? SIGNAL_AT_HORIZON + k - 1 : SIGNAL_W_HORIZON;

    result->unseen[EYM_AT_HORIZON + k] =
        is_new ? fmax(fabs(now[column]), 1) : EYM_JUDGING_STEPS * fabs(now[column] - before[column]);
  }
}

static void SetNumbers(const EymPenetratingEvolution *penetrating, EymResult *result)
{
  const EymSliceMeasures *measures = &penetrating->measures;
  const bool              has_fate = !penetrating->slice.reflects && EymIsFate(result->state.status),
             is_bald = has_fate && measures->horizon >= 0;
  const double first_mass = penetrating->common.diagnostics.mass;
  const double mass =
      is_bald ? measures->r_horizon / 2 : penetrating->common.measures.mass; /* to which Bondi's tends */

  EymResultSet(result, EYM_MASS, first_mass);
  /* A run that ends as soon as its fate is certain has not yet radiated all that it will. */
  if (result->input.until != EYM_UNTIL_FATE && result->input.until != EYM_UNTIL_VACUUM) {
    EymResultSet(result, EYM_FINAL_MASS, mass);
    EymResultSet(result, EYM_RADIATED, first_mass - mass);
  }
  if (!penetrating->slice.matter) EymResultSet(result, EYM_W_INFINITY, measures->w_infinity);
  EymResultSet(result, EYM_DEFECT, penetrating->defect);
  if (penetrating->slice.twisted) EymResultSet(result, EYM_GAUSS_DEFECT, penetrating->gauss_defect);
  result->least_error =
      first_mass > 0 ? DEFECT_FRACTION * penetrating->defect * penetrating->field_mass / first_mass : 0;
  if (has_fate) { /* it has yet to swallow or lose a little of its field */
    result->unseen[EYM_FINAL_MASS] = result->unseen[EYM_RADIATED] =
        is_bald ? penetrating->sums.near_energy : penetrating->sums.energy;
    result->unseen[EYM_R_HORIZON] = 2 * result->unseen[EYM_FINAL_MASS];
  }
  if (EymIsFate(result->state.status) && !result->numbers[EYM_FINAL_MASS].known) FindUnseenAtFate(penetrating, result);
  result->digits = EymDigitsOfEvolution(penetrating->defect);
  result->horizon = measures->horizon >= 0;
  if (result->horizon) EymResultSet(result, EYM_R_HORIZON, measures->r_horizon);
  for (int k = 0; result->horizon && k < EymTheoryOf(&result->input.solution)->field_count; k++)
    EymResultSet(result, EYM_AT_HORIZON + k, measures->at_horizon[k]);
  if (penetrating->slice.map.first_p == 0)
    EymResultSet(result, EYM_TIME_CENTRE, penetrating->common.diagnostics.other_time.value);
  if (penetrating->birth_radius > 0) EymResultSet(result, EYM_BIRTH_TIME, penetrating->birth_time);
  if (penetrating->birth_radius > 0) EymResultSet(result, EYM_BIRTH_RADIUS, penetrating->birth_radius);
}

static PetscErrorCode Conclude(EymEvolution *evolution, EymResult *result)
{
  EymPenetratingEvolution *penetrating = PenetratingOf(evolution);
  const EymCase           *input = &result->input;

  PetscFunctionBeginUser;
  result->rough_in_core = penetrating->rough_in_core;

  PetscCall(EymSliceSum(&penetrating->slice, &penetrating->measures, &penetrating->sums));
  PetscCall(EymRecordCopy(&result->state.records[EYM_SIGNAL], &result->tables[EYM_FILE_SIGNAL]));
  PetscCall(EymSliceWarnOfSignal(penetrating));
  SetNumbers(penetrating, result);
  if (penetrating->slice.matter) PetscCall(EymConcludeRemnant(penetrating, result));
  EymDescribeGrid(result, "%spenetrating slices, %d cells, core %.3g", penetrating->slice.twisted ? "twisted, " : "",
                  (int)input->domain.cells, input->core.value);
  if (!penetrating->slice.reflects) EymDescribeGrid(result, ", rmax %.3g", input->rmax.value);
  if (result->horizon && EymIsFate(result->state.status) && input->until != EYM_UNTIL_REST && !result->remnant)
    EymNote(result, "the run ended before the black hole had come to rest");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Radius(const EymEvolution *evolution, double p)
{
  return EymSliceRadius(&((const EymPenetratingEvolution *)evolution)->slice.map, p);
}

static PetscErrorCode Destroy(EymEvolution *evolution)
{
  return EymMatterDestroy(&PenetratingOf(evolution)->slice);
}

static const EymSlicingRules RULES = {.size = sizeof(EymPenetratingEvolution),
                                      .stored = STORED,
                                      .reaches_infinity = true,
                                      .crosses_horizons = true,
                                      .critical_core_fraction = 0.25,
                                      .agreement = &EYM_PENETRATING_AGREEMENT,
                                      .create = Create,
                                      .sample = Sample,
                                      .begin = Begin,
                                      .rate = Rate,
                                      .measure = Measure,
                                      .adapt = MoveCut,
                                      .judge = EymSliceJudge,
                                      .columns = EymSliceColumns,
                                      .radius = Radius,
                                      .duration = EymSliceDuration,
                                      .conclude = Conclude,
                                      .destroy = Destroy};

static const EymColumns HISTORY = {"step,time,dt,time_centre,mass,min_A,b", "time at infinity", .shows_time = true};

const EymMethod EYM_PENETRATING_EVOLUTION = {EYM_EVOLUTION_DRIVER, .propose = EymSlicePropose, .columns = &HISTORY,
                                             .slicing = &RULES};
