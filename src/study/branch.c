/* -eym_branch: the walk both ways from the start, with a row for each step and the events between them. */
#include "analysis/first_law.h"
#include "branch.h"
#include "study/rows.h"
#include <unistd.h>

static const double LONGEST_STEP = 0.2; /* with such steps a curve through the rows looks smooth */
static const double LEAST_HAIR = 0.012; /* at which the rows end, and the bald end is extrapolated */
/* A count is only decided this fraction of a step away from its change. */
static const double COUNT_ERROR = 1e-7;
static const double NOTABLE_DEFECT = 1e-5; /* a larger one of the first law draws a warning */
static const double QUIET_SECONDS = 1;     /* before progress is shown */

typedef struct {
  const EymCase *input;
  EymContext     context;
  EymResult     *result;
  json_t        *rows, *events; /* in the order in which they were found. An event's "row" counts along them */
  double         defect, started;
  int            with_warnings; /* rows with a warning */
  int            without_heat;  /* rows of black holes that have no heat capacity */
  EymPath        path;
  EymHoles       holes;
} Branch;

static const char *ParameterName(const Branch *branch)
{
  return branch->input->branch_of;
}

/* What a single run would report of the solution. */
static PetscErrorCode Describe(Branch *branch, EymBackground *background, json_t *row)
{
  const EymContext context = {.quiet = true, .silent = true, .petsc_name = "branch", .background = background};
  EymCase          input;
  EymResult        result = {0};
  json_t          *summary;

  PetscFunctionBeginUser;
  EymCaseOfSolution(branch->input, background->solution, &input);
  PetscCall(EymSolveOnGrid(&input, &(EymProblem){0}, EymCaseGrid(&input), context, &result));
  PetscCall(EymResultToJSON(&result, &summary));
  json_t *numbers = EymRowOfSummary(summary);
  json_object_update(row, numbers);
  branch->with_warnings += result.warnings > 0;
  json_decref(numbers);
  json_decref(summary);
  PetscCall(EymResultDestroy(&result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddRow(Branch *branch, const EymWalk *walk)
{
  const EymBranchPoint *point = &walk->next;
  const double          value = walk->end == EYM_RANGE_END ? walk->end_point.value : EymValueOn(&walk->path, point->at);
  json_t               *row = json_pack("{sf}", ParameterName(branch), value);
  double                defect = 0;

  PetscFunctionBeginUser;
  json_array_append_new(branch->rows, row);
  PetscCall(Describe(branch, point->at, row));
  if (point->at->invariants.temperature.known) {
    branch->without_heat += !json_object_get(row, "heat_capacity");
    PetscCall(EymAddHole(&branch->holes, (double)json_array_size(branch->rows) - 1, point->at));
  }
  if (point->behind != point->at && point->ahead != point->at) {
    PetscCall(EymFirstLawDefect(point->behind, point->at, point->ahead, point->spacing, &defect));
    json_object_set_new(row, "first_law_defect", json_real(defect));
    branch->defect = fmax(branch->defect, defect);
  }
  if (!branch->context.quiet && isatty(STDERR_FILENO) && MPI_Wtime() > branch->started + QUIET_SECONDS)
    (void)fprintf(stderr, "\r%zu rows, %s %.6g, mass %.6g\033[K", json_array_size(branch->rows), ParameterName(branch),
                  value, point->at->invariants.mass);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Events are kept in their order along the walk. */
static json_t *AddEventAt(Branch *branch, const char *kind, EymBranchPlace point, double row)
{
  const EymSolution *solution = &branch->input->solution;
  size_t             place = json_array_size(branch->events);
  json_t *event = json_pack("{ss sf sf sf sf}", "kind", kind, "value", point.value, "value_error", point.error, "mass",
                            point.found.mass, "row", row);

  if (point.found.at_horizon[0].known)
    json_object_set_new(event, EymNameOfNumber(solution, EYM_AT_HORIZON).key,
                        json_real(point.found.at_horizon[0].value));
  if (point.found.temperature.known)
    json_object_set_new(event, "temperature", json_real(point.found.temperature.value));
  if (point.found.r_horizon.known) json_object_set_new(event, "r_horizon", json_real(point.found.r_horizon.value));
  if (point.found.at_centre[0].known)
    json_object_set_new(event, EymNameOfNumber(solution, EYM_AT_CENTRE).key, json_real(point.found.at_centre[0].value));
  while (place > 0 && json_number_value(json_object_get(json_array_get(branch->events, place - 1), "row")) > row)
    place--;
  json_array_insert_new(branch->events, place, event);
  return event;
}

/* Of a place within the step that the last row has ended. */
static double RowOf(const Branch *branch, EymBranchPlace point)
{
  return (double)json_array_size(branch->rows) - 2 + point.fraction;
}

static json_t *AddEvent(Branch *branch, const char *kind, EymBranchPlace point)
{
  return AddEventAt(branch, kind, point, RowOf(branch, point));
}

static PetscErrorCode FindTemperatureTurn(Branch *branch, const EymWalk *walk)
{
  EymBranchPlace turn;
  EymBackground *hole;
  EymInvariants  errors;

  PetscFunctionBeginUser;
  PetscCall(EymFindTemperatureTurn(walk, &turn, &hole));
  if (!hole) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(hole->ops->errors(hole, &errors));
  json_object_set_new(AddEvent(branch, "temperature", turn), "temperature_error",
                      json_real(errors.temperature.value + LEAST_TEMPERATURE_ERROR * turn.found.temperature.value));
  PetscCall(EymAddHole(&branch->holes, RowOf(branch, turn), hole));
  PetscCall(EymBackgroundDestroy(&hole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindTransitions(Branch *branch)
{
  EymTransitions found = {0};

  PetscFunctionBeginUser;
  PetscCall(EymFindTransitions(&branch->path, &branch->holes, &found));
  for (int k = 0; k < found.count; k++) {
    json_t *event = AddEventAt(branch, "transition", found.each[k].place, found.each[k].row);

    json_object_set_new(event, "temperature_error", json_real(found.each[k].temperature_error));
    json_object_set_new(event, "with", json_string(found.each[k].is_with_soliton ? "soliton" : "black_hole"));
  }
  PetscCall(PetscFree(found.each));
  if (found.without_soliton)
    EymNote(branch->result, "for %s of the branch eym has found no soliton to compare free energies with",
            found.without_soliton < branch->holes.count ? "a part" : "all");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddEnd(Branch *branch, const EymWalk *walk)
{
  json_t *event = AddEventAt(branch, "end", walk->end_point, (double)json_array_size(branch->rows) - 1);

  PetscFunctionBeginUser;
  json_object_set_new(event, "reason", json_string(EYM_BRANCH_END_NAMES[walk->end]));
  if (walk->end_point.is_only_stop) json_object_set_new(event, "only_where_stopped", json_true());
  if (walk->end == EYM_LOST_END)
    PetscCall(EymResultWarn(branch->result, true, "eym has lost the branch at %s %.9g; it may well go on",
                            ParameterName(branch), walk->end_point.value));
  if (walk->end == EYM_EXTREMAL_END && !strstr(branch->result->note, "a fold may hide"))
    EymNote(branch->result,
            "the rows stop where A has fallen to %.0e of a bald solution's, so a fold may hide between the last row "
            "and the extremal end",
            walk->next.least_A);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  EymSector sector;
  int       count; /* before the change that is sought */
} Counting;

static PetscErrorCode Count(const EymBackground *background, EymSector sector, int *growing)
{
  EymModeCount count;

  PetscFunctionBeginUser;
  PetscCall(EymCountGrowingModes(background, sector, &count));
  *growing = count.most == INT_MAX ? count.fewest : count.most;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HasChanged(const EymWalk *walk, const EymBackground *background, double fraction,
                                 const void *context, double *value)
{
  const Counting *counting = context;
  int             growing = 0;

  PetscFunctionBeginUser;
  PetscCall(Count(background, counting->sector, &growing));
  *value = growing == counting->count ? -1 : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `counting` has the count at the step's start, and gets that at its end. */
static PetscErrorCode FindChanges(Branch *branch, const EymWalk *walk, Counting *counting)
{
  const double   span = fabs(EymValueOn(&walk->path, walk->next.at) - EymValueOn(&walk->path, walk->last.at));
  EymBranchPlace point = {0};
  int            last = 0;

  PetscFunctionBeginUser;
  PetscCall(Count(walk->next.at, counting->sector, &last));
  while (counting->count != last) {
    const int      before = counting->count;
    EymBackground *past;

    PetscCall(EymLocate(walk, (EymBranchSearch){HasChanged, counting, {point.fraction, 1}, .values = {-1, 1}}, &point,
                        &past));
    counting->count = last;
    if (past) PetscCall(Count(past, counting->sector, &counting->count));
    PetscCall(EymBackgroundDestroy(&past));
    point.error += COUNT_ERROR * span;
    json_t *event = AddEvent(branch, EYM_SECTOR_NAMES[counting->sector], point);
    json_object_set_new(event, "growing_before", json_integer(before));
    json_object_set_new(event, "growing_after", json_integer(counting->count));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Walk(Branch *branch, EymWalk *walk)
{
  Counting       counts[] = {{EYM_EVEN, 0}, {EYM_ODD, 0}};
  EymBranchPlace fold;
  bool           has_moved = false, has_fold = false;

  PetscFunctionBeginUser;
  if (!json_array_size(branch->rows)) PetscCall(AddRow(branch, walk));
  for (int k = 0; k < 2; k++)
    if (branch->input->sectors >> counts[k].sector & 1)
      PetscCall(Count(walk->next.at, counts[k].sector, &counts[k].count));
  while (!walk->end && !EymIsInterrupted(branch->context.interrupt)) {
    PetscCall(EymWalkAdvance(walk, &has_moved));
    if (!has_moved) break;
    PetscCall(AddRow(branch, walk));
    PetscCall(EymFindFold(walk, &has_fold, &fold));
    if (has_fold) (void)AddEvent(branch, "fold", fold);
    PetscCall(FindTemperatureTurn(branch, walk));
    for (int k = 0; k < 2; k++)
      if (branch->input->sectors >> counts[k].sector & 1) PetscCall(FindChanges(branch, walk, &counts[k]));
  }
  if (walk->end) PetscCall(AddEnd(branch, walk));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ReverseList(json_t *list)
{
  for (size_t k = 1; k < json_array_size(list); k++) {
    json_array_insert(list, 0, json_array_get(list, k));
    json_array_remove(list, k + 1);
  }
}

static void Reverse(Branch *branch)
{
  ReverseList(branch->rows);
  ReverseList(branch->events);
  for (int k = 0; k < branch->holes.count; k++)
    branch->holes.each[k].row = (double)json_array_size(branch->rows) - 1 - branch->holes.each[k].row;
  for (size_t k = 0; k < json_array_size(branch->events); k++) {
    json_t *event = json_array_get(branch->events, k), *row = json_object_get(event, "row");
    json_t *before = json_object_get(event, "growing_before"), *after = json_object_get(event, "growing_after");
    const json_int_t count = json_integer_value(before);

    json_real_set(row, (double)json_array_size(branch->rows) - 1 - json_real_value(row));
    json_integer_set(before, json_integer_value(after));
    json_integer_set(after, count);
  }
}

/* So that the order does not depend on the start, the end with the lower value comes first, or else the lighter one. */
static bool RunsBackward(const Branch *branch)
{
  const json_t *first = json_array_get(branch->rows, 0),
               *last = json_array_get(branch->rows, json_array_size(branch->rows) - 1);
  const char *key =
      json_equal(json_object_get(first, ParameterName(branch)), json_object_get(last, ParameterName(branch)))
          ? "mass"
          : ParameterName(branch);

  return json_number_value(json_object_get(first, key)) > json_number_value(json_object_get(last, key));
}

PetscErrorCode EymWalkOfCase(const EymCase *input, const EymBackground *start, EymWalk *walk)
{
  const double   w_infinity = EymValueOr(input->solution.w_infinity, start->invariants.w_infinity);
  EymPath        path = EymPathAlong(&input->solution, input->branch);
  const double   value = input->branch == EYM_VARY_W_INFINITY ? w_infinity : EymValueOn(&path, start);
  const EymRange range = EymBranchRange(input, value, &path);

  PetscFunctionBeginUser;
  path.held = input->branch_hold;
  path.held_value = path.held == EYM_HOLD_W_INFINITY ? w_infinity : EymHeldOf(path.held, &start->invariants);
  *walk = (EymWalk){path, range.low, range.high, LONGEST_STEP, .least_hair = LEAST_HAIR};
  EymRequire(PETSC_COMM_SELF, value >= range.low && value <= range.high,
             "-eym_branch_range %g,%g does not hold the start, which has -%s %g", range.low, range.high,
             input->branch_of, value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WalkBothWays(Branch *branch, EymBackground *start)
{
  bool is_closed = false;

  PetscFunctionBeginUser;
  for (int sign = -1; sign <= 1 && !is_closed; sign += 2) {
    EymWalk walk;

    PetscCall(EymWalkOfCase(branch->input, start, &walk));
    branch->path = walk.path;
    if (sign > 0) Reverse(branch);
    PetscCall(EymWalkBegin(start, sign, &walk));
    PetscCall(Walk(branch, &walk));
    is_closed = walk.end == EYM_CLOSED_END;
    if (!walk.end)
      EymEnd(&branch->result->state, EYM_INTERRUPTED,
             "a signal came before the branch had ended, so it has only the rows so far");
    PetscCall(EymWalkDestroy(&walk));
  }
  if (RunsBackward(branch)) Reverse(branch);
  if (!EymIsInterrupted(branch->context.interrupt)) PetscCall(FindTransitions(branch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Follow(void *argument)
{
  Branch        *branch = argument;
  EymResult     *result = branch->result;
  EymBackground *start;
  EymAbsence     absence;
  EymError       error;

  PetscFunctionBeginUser;
  PetscCall(EymSeekOfCase(branch->input, NULL, &start, &absence));
  PetscCheck(start, PETSC_COMM_SELF, absence.code, "%s", absence.message.text);
  start->found.count = 0; /* no row lists them */
  EymCatch(&error, WalkBothWays(branch, start));
  PetscCall(EymBackgroundDestroy(&start));
  PetscCall(EymHolesDestroy(&branch->holes));
  if (!branch->context.quiet && isatty(STDERR_FILENO)) (void)fputs("\r\033[K", stderr);
  PetscCall(EymRethrow(PETSC_COMM_SELF, &error));
  if (branch->defect > NOTABLE_DEFECT)
    PetscCall(EymResultWarn(
        result, true, "along the branch the first law only holds to %.0e; the column first_law_defect shows where",
        branch->defect));
  if (branch->with_warnings)
    EymNote(result, "a single run would warn at %d of the branch's rows, as its column warnings shows",
            branch->with_warnings);
  if (branch->without_heat)
    EymNote(result,
            "%d of the branch's rows have no heat capacity, since eym cannot resolve how their temperature changes "
            "with the radius",
            branch->without_heat);
  result->branch =
      json_pack("{ss sI sf sO}", "of", ParameterName(branch), "rows", (json_int_t)json_array_size(branch->rows),
                "first_law_defect", branch->defect, "events", branch->events);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFollowBranch(const EymCase *input, EymContext context, EymResult *result)
{
  const EymContext aside = {.silent = true};
  const bool       is_steady = result->state.status == EYM_STEADY;
  EymCase          alone = *input;
  Branch           branch = {&alone, context, result, json_array(), json_array(), .started = MPI_Wtime()};
  EymSettings      settings = {0};
  EymError         error = {0};
  PetscMPIInt      rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(input->comm, &rank));
  alone.comm = PETSC_COMM_SELF;
  const int warned = result->warnings;
  if (rank == 0 && is_steady) EymCatch(&error, EymWithOptions(&alone, aside, &settings, Follow, &branch));
  PetscCall(EymSettingsDestroy(&settings));
  PetscCall(EymShareError(input->comm, &error));
  result->numbers[EYM_SOLVE_SECONDS].value += MPI_Wtime() - branch.started;
  for (int k = warned; k < result->warnings && !context.quiet; k++)
    (void)fprintf(stderr, "eym: warning: %s\n", result->warning[k]);
  if (context.folder && is_steady) {
    if (!context.summary_only) PetscCall(EymWriteRows(context.folder, EYM_FILE_BRANCH, branch.rows));
    PetscCall(EymWriteSummary(context.folder, result));
    PetscCall(EymFolderCommit(context.folder));
  }
  json_decref(branch.rows);
  json_decref(branch.events);
  PetscFunctionReturn(PETSC_SUCCESS);
}
