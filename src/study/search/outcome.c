#include "study/single/methods.h"
#include "outcome.h"
#include "exponents.h"

#define OWN(member) EYM_MEMBER(#member, EymTrial, member)
#define OF_ECHOES(name, k) EYM_MEMBER(name, EymTrial, echo[k]), EYM_MEMBER(name "_error", EymTrial, echo_error[k])

/* clang-format off */
const EymMember EYM_TRIAL_MEMBERS[] = {
  OWN(value), OWN(level),
  OWN(collapsed), OWN(resolved), OWN(vacuum), OWN(b_max), OWN(min_A), OWN(time), OWN(time_infinity),
  OWN(time_centre), OWN(r_birth), OWN(departure), OF_ECHOES("delta", PERIOD),
  OF_ECHOES("turning_rate", TURNING_RATE), OF_ECHOES("swing", SWING), OF_ECHOES("mean_A", MEAN_A),
  EYM_MEMBER("growing_flow", EymTrial, growing[EYM_FLOW]),
  EYM_MEMBER("growing_even", EymTrial, growing[EYM_EVEN]),
  EYM_MEMBER("growing_odd", EymTrial, growing[EYM_ODD]),
  {0}};
/* clang-format on */

static void CountGrowing(const EymResult *result, EymTrialEnd *end)
{
  for (int sector = EYM_FLOW; sector <= EYM_ODD && end->status == EYM_STEADY; sector++) {
    const EymSpectrum *spectrum = &result->spectra[sector];
    int               *growing = &end->trial.growing[sector];

    if (!(result->input.sectors >> sector & 1)) continue;
    *growing = (int)EymValueOr(spectrum->growing, 0);
    for (PetscInt k = 0; sector == EYM_FLOW && k < spectrum->count; k++) *growing += spectrum->modes[k].re > 0;
    if (sector == EYM_FLOW ? spectrum->verdict != EYM_UNDECIDED : spectrum->growing.known) continue;
    end->status = EYM_STOPPED;
    end->ending = EYM_AT_LIMIT;
    (void)snprintf(end->reason, sizeof end->reason, "the number of growing %s modes is undecided",
                   EYM_SECTOR_NAMES[sector]);
  }
}

/* In a theory it is the side of its limit on which the first field ends at the horizon, or 0 for neither. */
static int VacuumOf(const EymResult *result)
{
  const EymSolution *solution = &result->input.solution;
  const double       value = result->numbers[EYM_W_HORIZON].value;

  if (result->input.until != EYM_UNTIL_VACUUM || !result->numbers[EYM_W_HORIZON].known) return 0;
  if (EymIsPure(solution)) return (int)copysign(1, value);
  const double limit = EymScalesOf(solution).fields[0].limit.value;
  return (value > limit + PETSC_SMALL) - (value < limit - PETSC_SMALL);
}

EymTrialEnd EymTrialEndOf(const EymResult *result, double value, int level)
{
  const EymOptional *numbers = result->numbers;
  const EymState    *state = &result->state;
  EymExponent        figures[ECHO_FIGURES];
  EymTrialEnd        end = {.status = state->status, .ending = state->ending};

  end.trial = (EymTrial){
      .value = value,
      .level = level,
      .collapsed = state->status == EYM_COLLAPSED || (EymIsFate(state->status) && result->horizon),
      .resolved = !result->unresolved,
      .vacuum = VacuumOf(result),
      .b_max = numbers[EYM_B_MAX].value,
      .min_A = numbers[EYM_MIN_A].value,
      .time = state->clock.time,
      .time_infinity = numbers[EYM_TIME_INFINITY].value,
      .time_centre = EymValueOr(numbers[EYM_TIME_CENTRE], state->clock.time),
      .r_birth = numbers[EYM_BIRTH_RADIUS].value,
      .departure = EymIsPure(&result->input.solution) ? EymFindLingering(&state->records[EYM_SIGNAL]).departure : 0};
  EymFitEchoes(&state->records[EYM_ECHOES], EymIsTwisted(&result->input), figures);
  for (int k = 0; k < ECHO_FIGURES; k++) {
    end.trial.echo[k] = figures[k].value;
    end.trial.echo_error[k] = figures[k].window;
  }
  (void)PetscStrncpy(end.reason, state->reason, sizeof end.reason);
  CountGrowing(result, &end);
  return end;
}

static bool SameFate(const EymTrial *a, const EymTrial *b)
{
  return a->collapsed == b->collapsed;
}

static bool SameVacuum(const EymTrial *a, const EymTrial *b)
{
  return a->vacuum == b->vacuum;
}

static bool SameModes(const EymTrial *a, const EymTrial *b)
{
  return !memcmp(a->growing, b->growing, sizeof a->growing);
}

static void DescribeFate(const EymCase *input, const EymTrial *trial, char text[EYM_OUTCOME_TEXT])
{
  (void)snprintf(text, EYM_OUTCOME_TEXT,
                 trial->collapsed              ? "collapses"
                 : EymIsPure(&input->solution) ? "disperses"
                                               : "forms no horizon");
}

static void DescribeVacuum(const EymCase *input, const EymTrial *trial, char text[EYM_OUTCOME_TEXT])
{
  if (EymIsPure(&input->solution)) (void)snprintf(text, EYM_OUTCOME_TEXT, "ends with W = %+d", trial->vacuum);
  else
    (void)snprintf(text, EYM_OUTCOME_TEXT, "leaves a black hole with %s %s its limit",
                   input->solution.theory->fields[0].name,
                   trial->vacuum > 0   ? "above"
                   : trial->vacuum < 0 ? "below"
                                       : "at");
}

static void DescribeModes(const EymCase *input, const EymTrial *trial, char text[EYM_OUTCOME_TEXT])
{
  for (int sector = EYM_FLOW, used = 0; sector <= EYM_ODD; sector++)
    if (input->sectors >> sector & 1)
      used += snprintf(text + used, EYM_OUTCOME_TEXT - used, "%s %d %s",
                       used ? " and" : "has growing modes:", trial->growing[sector], EYM_SECTOR_NAMES[sector]);
}

static void ColumnsOfEvolution(const EymCase *input, const char **names)
{
  static const char *const usual[] = {"collapsed", "b_max", "time", "min_A", "resolved", "time_infinity"};
  static const char *const of_horizon[] = {"vacuum", "r_birth", "departure"};

  memcpy(names, usual, sizeof usual);
  if (EymCrossesHorizons(input)) memcpy(names + PETSC_STATIC_ARRAY_LENGTH(usual), of_horizon, sizeof of_horizon);
}

static void ColumnsOfModes(const EymCase *input, const char **names)
{
  static const char *const all[] = {
      [EYM_FLOW] = "growing_flow", [EYM_EVEN] = "growing_even", [EYM_ODD] = "growing_odd"};

  for (int sector = EYM_FLOW; sector <= EYM_ODD; sector++)
    if (input->sectors >> sector & 1) *names++ = all[sector];
}

static bool HasBlownUp(const EymTrialEnd *end, const EymResult *result)
{
  return end->status == EYM_FAILED;
}

static bool IsUndecided(const EymTrialEnd *end, const EymResult *result)
{
  return end->status == EYM_STOPPED && result->state.status == EYM_STEADY;
}

#define OF_EVOLUTION                                                                                     \
  .columns = ColumnsOfEvolution, .may_retry = HasBlownUp,                                                \
  .retries = {{.shortens_step = true}, {.shortens_step = true, .doubles_cells = true}}, .evolves = true, \
  .noun = "evolution"

const EymQuestion EYM_FATE_QUESTION = {SameFate, DescribeFate, OF_EVOLUTION, .until = EYM_UNTIL_FATE,
                                       .end = "dispersing"};
const EymQuestion EYM_VACUUM_QUESTION = {SameVacuum, DescribeVacuum, OF_EVOLUTION, .until = EYM_UNTIL_VACUUM,
                                         .end = "low"};
const EymQuestion EYM_MODES_QUESTION = {SameModes,
                                        DescribeModes,
                                        ColumnsOfModes,
                                        IsUndecided,
                                        .retries = {{.displacement = 1}, {.displacement = -1}},
                                        .noun = "solution",
                                        .end = "low"};

const EymQuestion *EymQuestionFor(const EymCase *input, int count, const EymTrial *trials)
{
  if (input->method != EYM_EVOLVE) return &EYM_MODES_QUESTION;
  for (int k = 0; k < count; k++)
    if (!trials[k].collapsed) return &EYM_FATE_QUESTION;
  return EymCrossesHorizons(input) && !EymIsTwisted(input) ? &EYM_VACUUM_QUESTION : &EYM_FATE_QUESTION;
}
