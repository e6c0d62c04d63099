#include "narrowing.h"

/* Steps away from a guess grow by this factor until the outcome changes. */
static const double WIDENING = 4;

/* Twice the cells cut the error by this factor, at sixth order. */
static const double GAIN = 64;

/* The first step is just short of the guess's uncertainty, so that rounding cannot leave its bracket wider than that.
 */
static const double FIRST_STEP = 0.999;

/* Where the coarser grids expect this level's threshold, whose error falls by GAIN a level, and how far off that
   may be. */
static bool Guess(const EymSearch *search, int level, double *place, double *uncertainty)
{
  EymBracket others[2] = {{0}};

  for (int k = 0; k < 2 && level + 1 + k <= QUARTER_GRID; k++) others[k] = EymBracketOf(search, level + 1 + k);
  if (level > 0 && EymBracketOf(search, FULL_GRID).high) {
    others[0] = EymBracketOf(search, FULL_GRID);
    others[1] = (EymBracket){0};
  }
  if (!others[0].low || !others[0].high) return false;
  /* The coarsest grid may have given up early, and then its middle says nothing. */
  *place = EymMiddle(others[0]);
  if (others[1].low && others[1].high && EymWidth(others[1]) < fabs(*place - EymMiddle(others[1])))
    *place += (*place - EymMiddle(others[1])) / GAIN;
  *uncertainty = fmax(EymWidth(others[0]),
                      level == HALF_GRID || level == QUARTER_GRID
                          ? EYM_COARSE_WIDTHS[level] * (search->input->threshold.high - search->input->threshold.low)
                          : 0);
  return true;
}

/* A coarse grid may fail at one value and hold beside it. So its bracket is divided once more, within this fraction of
 * it.
 */
static const double SECOND_TRY = 0.6;

/* The next values to try, one for each rank at most, but both ends of the range at first. */
static int NextValues(const EymSearch *search, int level, double width, double fraction, double *values)
{
  const EymRange   range = search->input->threshold;
  const EymBracket bracket = EymBracketOf(search, level);
  const EymTrial  *known = bracket.low ? bracket.low : bracket.high;
  double           place, uncertainty;
  bool             whole = false;
  int              count = 0;

  if (bracket.low && bracket.high) {
    const double low = bracket.low->value, gap = bracket.high->value - low;

    EymIsNumericOption(search->input->varied_name, &whole);
    count = (int)fmin(search->ranks, ceil(gap / fmax(width, whole)) - 1);
    for (int k = 0; k < count; k++)
      values[k] = whole ? floor(low + gap * (k + 1) / (count + 1)) : low + fraction * gap * (k + 1) / (count + 1);
    return count && values[0] > low && values[count - 1] < low + gap ? count : 0;
  }
  if (!Guess(search, level, &place, &uncertainty)) {
    values[0] = range.low;
    values[1] = range.high;
    return known && EymFindTrial(search, range.high, level) ? 0 : 2;
  }

  const double side = bracket.low ? 1 : -1, end = bracket.low ? range.high : range.low;
  double       value = known ? known->value : place;
  const double shortest = FIRST_STEP * uncertainty, gone = fabs(value - place);
  double       step = known ? fmax(shortest, WIDENING * gone - gone) : 0;
  while (count < search->ranks && value != end) {
    value = PetscClipInterval(value + side * step, range.low, range.high);
    values[count++] = value;
    step = fmax(WIDENING * step, shortest);
  }
  return count;
}

static PetscErrorCode ShowBracket(const EymSearch *search, int level)
{
  static const char *const grids[TRIAL_LEVELS] = {"", " on half the cells", " on a quarter of the cells",
                                                  " with a larger rmax", " with the table's error"};
  const EymBracket         bracket = EymBracketOf(search, level);
  char                     outcomes[2][EYM_OUTCOME_TEXT];

  PetscFunctionBeginUser;
  if (search->context.quiet || !bracket.low || !bracket.high) PetscFunctionReturn(PETSC_SUCCESS);
  EymQuestionOf(search)->describe(search->input, bracket.low, outcomes[0]);
  EymQuestionOf(search)->describe(search->input, bracket.high, outcomes[1]);
  PetscCall(PetscPrintf(search->input->comm, "%d trials: %.15g %s, %.15g %s%s\n", search->count, bracket.low->value,
                        outcomes[0], bracket.high->value, outcomes[1], grids[level]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymNarrow(EymSearch *search, int level, double width, bool essential)
{
  double *values;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(search->ranks + 1, &values));
  for (int rows = -1; search->result->state.status == EYM_RUNNING && search->count > rows;) {
    rows = search->count;
    PetscCall(ShowBracket(search, level));
    PetscCall(EymRunTrials(search, NextValues(search, level, width, 1, values), values, level, essential));
    if (search->count == rows && level == QUARTER_GRID && search->result->state.status == EYM_RUNNING &&
        EymBracketOf(search, level).low && EymBracketOf(search, level).high)
      PetscCall(EymRunTrials(search, NextValues(search, level, width, SECOND_TRY, values), values, level, essential));
  }
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
