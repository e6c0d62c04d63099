#include "relax/flow/integrator.h"
#include "base/log.h"
#include "relax/flow/fbeuler.h"
#include "run/stepper.h"

/* clang-format off */
static const char *const TYPES[] = {EYM_FBEULER, TSARKIMEX, /* split */
                                    TSEULER, TSRK, TSSSP, /* explicit */
                                    TSTHETA, TSCN, /* implicit */
                                    TSBEULER, TSBDF, TSROSW, TSPSEUDO, NULL}; /* implicit, and damping stiff modes */
/* clang-format on */
enum { FIRST_EXPLICIT = 2 }; /* in that list */
enum { FIRST_IMPLICIT = 5 }; /* likewise */
enum { FIRST_DAMPING = 7 };  /* likewise */

/* The paper's scheme: A follows from the step's start. */
static PetscErrorCode SolveConstraint(TS ts, PetscReal stage_time)
{
  EymFlow *flow;
  Vec      W;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &flow));
  PetscCall(TSGetSolution(ts, &W));
  PetscCall(EymFlowSolveConstraint(flow, W));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormConvection(TS ts, PetscReal t, Vec W, Vec G, void *flow)
{
  PetscFunctionBeginUser;
  PetscCall(EymFlowConvection(flow, W, G));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormDiffusion(TS ts, PetscReal t, Vec W, Vec W_t, Vec F, void *flow)
{
  PetscFunctionBeginUser;
  PetscCall(EymFlowDiffusion(flow, W, W_t, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void StoreDiffusionRows(ptrdiff_t n, double shift, const double *restrict near, const double *restrict far,
                               double *restrict rows)
{
  /* Spelling out the pairs keeps the compiler from vectorising across rows, which is twice as slow. */
  typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));

  for (ptrdiff_t i = 0; i < n; i++, rows += 5) {
    const Pair left = -(Pair){far[i], near[i]};
    *(Pair *)rows = left;
    rows[2] = shift + 2 * (near[i] + far[i]);
    *(Pair *)(rows + 3) = (Pair){left[1], left[0]};
  }
}

/* The flow does not read W on or beyond an end. In the row `distance` points inside it, those columns' entries go to
   the point that the end follows. `side` is -1 or 1. */
static void FoldEnd(const EymEndValues *end, ptrdiff_t side, ptrdiff_t distance, double *diagonal)
{
  for (ptrdiff_t offset = distance; offset <= 2; offset++) {
    diagonal[side * (distance - 1)] += end->slope[offset - distance] * diagonal[side * offset];
    diagonal[side * offset] = 0;
  }
}

static void FoldEnds(const EymPatch *patch, EymBand *band)
{
  for (ptrdiff_t distance = 1; distance <= 2; distance++) {
    const ptrdiff_t left = distance - patch->first, right = patch->cells - distance - patch->first;
    if (left >= 0) FoldEnd(&patch->ends->left, -1, distance, EymBandDiagonal(band, left));
    if (right < patch->n) FoldEnd(&patch->ends->right, 1, distance, EymBandDiagonal(band, right));
  }
}

static PetscErrorCode FormDiffusionJacobian(TS ts, PetscReal t, Vec W, Vec W_t, PetscReal shift, Mat J, Mat P,
                                            void *context)
{
  const EymIntegrator *integrator = context;
  const EymFlow       *flow = integrator->flow;

  PetscFunctionBeginUser;
  PetscCall(EymLogBegin(EYM_LOG_JACOBIAN));
  StoreDiffusionRows(flow->patch.n, shift, flow->near, flow->far, integrator->band->rows);
  FoldEnds(&flow->patch, integrator->band);
  PetscCall(EymLogEnd(EYM_LOG_JACOBIAN, 3. * (double)flow->patch.n));
  PetscCall(EymBandAssemble(integrator->band));
  PetscCall(EymFinishJacobian(J, P));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The hook gets no stage vector, so using it for the other integrators would cut them to first order. Their callbacks
   solve the constraint for the vector that they receive. */
static PetscErrorCode FormStageConvection(TS ts, PetscReal t, Vec W, Vec G, void *flow)
{
  double size;

  PetscFunctionBeginUser;
  PetscCall(EymFlowSolveConstraint(flow, W));
  PetscCall(FormConvection(ts, t, W, G, flow));
  /* A debugging PETSc would object to this in the next stage, but only on some ranks. */
  PetscCall(VecNorm(G, NORM_1, &size));
  PetscCheck(isfinite(size), PetscObjectComm((PetscObject)ts), PETSC_ERR_FP, "a stage is not finite");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormStageDiffusion(TS ts, PetscReal t, Vec W, Vec W_t, Vec F, void *flow)
{
  PetscFunctionBeginUser;
  PetscCall(EymFlowSolveConstraint(flow, W));
  PetscCall(FormDiffusion(ts, t, W, W_t, F, flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormRate(TS ts, PetscReal t, Vec W, Vec G, void *flow)
{
  Vec rate;

  PetscFunctionBeginUser;
  PetscCall(EymFlowRate(flow, W, &rate));
  PetscCall(VecCopy(rate, G));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormResidual(TS ts, PetscReal t, Vec W, Vec W_t, Vec F, void *flow)
{
  Vec rate;

  PetscFunctionBeginUser;
  PetscCall(EymFlowRate(flow, W, &rate));
  PetscCall(VecWAXPY(F, -1, rate, W_t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormFullJacobian(TS ts, PetscReal t, Vec W, Vec W_t, PetscReal shift, Mat J, Mat P,
                                       void *jacobian)
{
  PetscFunctionBeginUser;
  PetscCall(EymJacobianUpdate(jacobian, W));
  PetscCall(EymJacobianSetShift(jacobian, shift));
  PetscCall(EymFinishJacobian(J, P));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UseFrozenSplit(EymIntegrator *integrator, const char *prefix)
{
  char     type[64] = SNESKSPONLY;
  const TS ts = integrator->ts;
  SNES     snes;
  KSP      ksp;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetString(NULL, prefix, "-snes_type", type, sizeof type, NULL));
  EymRequire(integrator->flow->grid->comm, !strcmp(type, SNESKSPONLY) || !strcmp(type, SNESNEWTONLS),
             "-snes_type %s has nothing to do in the paper's scheme, whose stage is linear; use ksponly or newtonls, "
             "or another -ts_type",
             type);
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESSetType(snes, SNESKSPONLY));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(EymBandCreate(ksp, (PetscInt)integrator->flow->patch.n, 2, 2, &integrator->band));
  PetscCall(TSSetApplicationContext(ts, integrator->flow));
  PetscCall(TSSetPreStage(ts, SolveConstraint));
  PetscCall(TSSetRHSFunction(ts, NULL, FormConvection, integrator->flow));
  PetscCall(TSSetIFunction(ts, NULL, FormDiffusion, integrator->flow));
  PetscCall(TSSetIJacobian(ts, integrator->band->mat, integrator->band->mat, FormDiffusionJacobian, integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UseNonlinearStages(EymIntegrator *integrator, const EymTimeOptions *options)
{
  const TS        ts = integrator->ts;
  const PetscBool is_split = integrator->split == EYM_IMEX;
  EymFlow        *flow = integrator->flow;
  SNES            snes;
  KSP             ksp;
  Mat             J;

  PetscFunctionBeginUser;
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(
      EymJacobianCreate(flow, is_split ? EYM_DIFFUSION_ONLY : EYM_ALL_TERMS, options->prefix, &integrator->jacobian));
  PetscCall(EymJacobianServe(integrator->jacobian, ksp, &J));
  PetscCall(EymSetUpImplicitStages(ts, options));
  if (is_split) PetscCall(TSSetRHSFunction(ts, NULL, FormStageConvection, flow));
  PetscCall(TSSetIFunction(ts, NULL, is_split ? FormStageDiffusion : FormResidual, flow));
  PetscCall(TSSetIJacobian(ts, J, J, FormFullJacobian, integrator->jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static EymSplit SplitFor(size_t type, const EymTimeOptions *options)
{
  if (type >= FIRST_IMPLICIT || options->fully_implicit) return EYM_IMPLICIT;
  if (type >= FIRST_EXPLICIT) return EYM_EXPLICIT;
  return options->scheme[0] && strcmp(options->scheme, EYM_FBEULER) != 0 ? EYM_IMEX : EYM_FROZEN_IMEX;
}

PetscErrorCode EymIntegratorCreate(EymFlow *flow, const EymTimeOptions *options, EymIntegrator **out)
{
  const MPI_Comm comm = flow->grid->comm;
  EymIntegrator *integrator;
  size_t         type = 0;

  PetscFunctionBeginUser;
  if (options->type[0]) PetscCall(EymChooseType(comm, options->type, TYPES, &type));
  const EymSplit split = SplitFor(type, options);
  EymRequire(
      comm, !options->adaptive || split != EYM_FROZEN_IMEX,
      "-ts_adapt_type, -ts_rtol and -ts_atol need an integrator with an error estimate, such as -ts_arkimex_type 3");

  PetscCall(PetscNew(&integrator));
  *integrator = (EymIntegrator){
      .split = split, .damps_stiff_modes = type >= FIRST_DAMPING, .is_fbeuler = type == 0, .flow = flow};
  PetscCall(EymCreateTS(flow->grid->da, options->prefix, TYPES[type], &integrator->ts));
  if (!strcmp(TYPES[type], TSARKIMEX)) PetscCall(TSARKIMEXSetType(integrator->ts, EYM_FBEULER));
  if (split == EYM_FROZEN_IMEX) PetscCall(UseFrozenSplit(integrator, options->prefix));
  else if (split == EYM_EXPLICIT) PetscCall(TSSetRHSFunction(integrator->ts, NULL, FormRate, flow));
  else PetscCall(UseNonlinearStages(integrator, options));
  *out = integrator;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymIntegratorDestroy(EymIntegrator **integrator)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&(*integrator)->ts));
  PetscCall(EymBandDestroy(&(*integrator)->band));
  PetscCall(EymJacobianDestroy(&(*integrator)->jacobian));
  PetscCall(PetscFree(*integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}
