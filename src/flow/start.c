#include "start.h"
#include "cli/program.h"
#include "io/table.h"

/* W goes from -1 to the sign that its number of zeros gives. */
static EymFields Vacuum(const void *context, double x)
{
  const EymConfig *config = context;
  const bool       inner = x < (config->domain.xmin + config->domain.xmax) / 2;

  return (EymFields){inner || config->solution.nodes % 2 == 0 ? -1 : 1, 1};
}

static EymFields Tanh(const void *context, double x)
{
  const EymConfig *config = context;
  return (EymFields){tanh(config->tanh_slope * (x - config->tanh_center)), NAN};
}

static EymFields Interpolated(const void *samples, double x)
{
  return (EymFields){EymInterpolate(samples, x), NAN};
}

EymCurve EymBoundaryCurve(const EymConfig *config, const EymExact *exact)
{
  return config->boundary == EYM_VACUUM ? (EymCurve){Vacuum, config} : EymExactCurve(exact);
}

static PetscErrorCode SampleTable(const char *path, const EymFlow *flow, Vec *W)
{
  const EymDomain     domain = flow->problem.domain;
  const EymCurve      boundary = flow->problem.boundary;
  const EymTableFrame frame = {domain.xmin, domain.xmax, boundary.at(boundary.context, domain.xmin).W,
                               boundary.at(boundary.context, domain.xmax).W};
  const MPI_Comm      comm = flow->grid->comm;
  const bool          reads = flow->grid->patch.first == 0;
  EymSamples          samples = {0};
  EymMessage          cause = {""}, why = {""};

  PetscFunctionBeginUser;
  if (reads) {
    char *text = EymReadText(path, EYM_TABLE_BYTES, &cause);
    if (!text || !EymParseTable(path, text, frame, &samples, &cause)) EymSay(&why, "-eym_initial: %s", cause.text);
    free(text);
  }
  PetscCall(EymShareFailure(comm, &why));
  int count = (int)samples.n;
  PetscCallMPI(MPI_Bcast(&count, 1, MPI_INT, 0, comm));
  if (!reads) samples = (EymSamples){count, malloc(count * sizeof(double)), malloc(count * sizeof(double))};
  PetscCheck(samples.x && samples.W, PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory for the table");
  PetscCallMPI(MPI_Bcast(samples.x, count, MPI_DOUBLE, 0, comm));
  PetscCallMPI(MPI_Bcast(samples.W, count, MPI_DOUBLE, 0, comm));
  PetscCall(EymGridSample(flow->grid, (EymCurve){Interpolated, &samples}, W));
  free(samples.x);
  free(samples.W);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The constraint keeps A below 1. But beside a step that is one cell wide the quadrature can give a large negative dq,
   so that A outside is absurd. Moving the start by part of a cell puts a point into the step. If that does not help, W
   stays as it is. */
static PetscErrorCode SoftenStep(EymFlow *flow, Vec *W)
{
  PetscFunctionBeginUser;
  for (int eighths = 0; eighths < 8; eighths++) {
    EymMeasures measures;
    Vec         moved = *W;

    if (eighths > 0) PetscCall(EymGridTransfer(flow->grid, *W, eighths / 8., &moved));
    PetscCall(EymFlowImposeEnds(flow, moved));
    PetscCall(EymFlowSetState(flow, moved));
    PetscCall(EymFlowMeasure(flow, 0, &measures));
    const PetscBool sound = isfinite(measures.residual) && measures.max_A < 2;
    if (eighths > 0) PetscCall(VecDestroy(sound ? W : &moved));
    if (!sound) continue;
    *W = moved;
    break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymInitialState(const EymConfig *config, const EymExact *exact, EymFlow *flow, Vec *W)
{
  PetscFunctionBeginUser;
  if (!strcmp(config->initial, "tanh")) PetscCall(EymGridSample(flow->grid, (EymCurve){Tanh, config}, W));
  else if (!strcmp(config->initial, "exact")) PetscCall(EymGridSample(flow->grid, EymExactCurve(exact), W));
  else PetscCall(SampleTable(config->initial, flow, W));
  PetscCall(SoftenStep(flow, W));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymAdoptState(const EymConfig *config, const json_t *stored, EymFlow *flow, EymState *state,
                             PetscBool *continues)
{
  const char *method = json_string_value(json_object_get(stored, "-eym_method"));
  PetscInt    points;
  Vec         W;

  PetscFunctionBeginUser;
  *continues = method && !strcmp(method, config->method == EYM_MARCH ? "march" : "newton");
  if (!*continues) state->clock = (EymClock){0};
  PetscCall(VecGetSize(state->W, &points));
  if (*continues && config->method == EYM_NEWTON && points < config->points)
    PetscFunctionReturn(PETSC_SUCCESS); /* still on a coarse grid */
  PetscCall(EymGridTransfer(flow->grid, state->W, 0, &W));
  PetscCall(VecDestroy(&state->W));
  state->W = W;
  PetscFunctionReturn(PETSC_SUCCESS);
}

EymNewtonStart EymChooseNewtonStart(const EymConfig *config, PetscBool continues)
{
  if (continues) return EYM_RESUME;
  return config->solution.family != EYM_SHOCK || !strcmp(config->initial, "exact") ? EYM_NEAR_START : EYM_FAR_START;
}
