#include "flow/integrator.h"

static const struct {
  const char *type;
  EymSplit    split;
  PetscBool   damps_stiff_modes;
} TYPES[] = {
    {TSARKIMEX, EYM_IMEX, PETSC_FALSE},   {TSEULER, EYM_EXPLICIT, PETSC_FALSE}, {TSRK, EYM_EXPLICIT, PETSC_FALSE},
    {TSSSP, EYM_EXPLICIT, PETSC_FALSE},   {TSBEULER, EYM_IMPLICIT, PETSC_TRUE}, {TSBDF, EYM_IMPLICIT, PETSC_TRUE},
    {TSTHETA, EYM_IMPLICIT, PETSC_FALSE}, {TSCN, EYM_IMPLICIT, PETSC_FALSE},    {TSROSW, EYM_IMPLICIT, PETSC_TRUE},
    {TSPSEUDO, EYM_IMPLICIT, PETSC_TRUE},
};

PetscBool EymMovesSteadyStates(const char *type)
{
  return !strcmp(type, TSARKIMEX1BEE) || !strcmp(type, TSARKIMEXL2) || !strcmp(type, TSARKIMEXPRSSP2) ||
         !strcmp(type, TSARKIMEXBPR3);
}

/* Stage 0 is the step's start and gives the explicit slope; stage 1 is the implicit solve. */
PetscErrorCode EymIntegratorRegister(void)
{
  static const PetscReal implicit_A[] = {0, 0, 0, 1}, implicit_b[] = {0, 1}, explicit_A[] = {0, 0, 1, 0},
                         explicit_b[] = {1, 0};

  PetscFunctionBeginUser;
  PetscCall(TSARKIMEXRegister(EYM_FORWARD_BACKWARD_EULER, 1, 2, implicit_A, implicit_b, NULL, explicit_A, explicit_b,
                              NULL, NULL, NULL, 1, implicit_b, explicit_b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The paper's scheme solves the constraint here, from the step's start. The hook gets no stage vector, so doing the
   same for the other integrators would cut them to first order; their callbacks solve it for the vector they receive.
 */
static PetscErrorCode PreStage(TS ts, PetscReal stage_time)
{
  EymIntegrator *integrator;
  Vec            W;
  PetscReal      time;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &integrator));
  PetscCall(TSGetSolution(ts, &W));
  PetscCall(TSGetTime(ts, &time));
  PetscCall(EymFlowSetState(integrator->flow, W));
  integrator->at_start = stage_time == time;
  integrator->guess_is_start = !integrator->extrapolates;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormRHSFunction(TS ts, PetscReal t, Vec W, Vec G, void *context)
{
  EymIntegrator *integrator = context;
  EymFlow       *flow = integrator->flow;
  double        *g;

  PetscFunctionBeginUser;
  if (integrator->split != EYM_FROZEN_IMEX) PetscCall(EymFlowSetState(flow, W));
  else if (!integrator->at_start) PetscFunctionReturn(PETSC_SUCCESS); /* this slope has weight zero */
  if (integrator->split == EYM_EXPLICIT) PetscCall(EymFlowRate(flow, 1, G));
  else {
    PetscCall(VecGetArrayWrite(G, &g));
    PetscCall(PetscArraycpy(g, flow->convection, flow->grid->patch.n));
    PetscCall(VecRestoreArrayWrite(G, &g));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormIFunction(TS ts, PetscReal t, Vec W, Vec Wdot, Vec F, void *context)
{
  EymIntegrator  *integrator = context;
  EymFlow        *flow = integrator->flow;
  const ptrdiff_t n = flow->grid->patch.n;
  const PetscBool frozen = integrator->split == EYM_FROZEN_IMEX;
  const double   *wdot, *w, *diffusion = flow->diffusion;
  double         *f;

  PetscFunctionBeginUser;
  if (frozen && integrator->at_start) PetscFunctionReturn(PETSC_SUCCESS); /* this slope has weight zero */
  if (!frozen) PetscCall(EymFlowSetState(flow, W));
  PetscCall(VecGetArrayRead(Wdot, &wdot));
  PetscCall(VecGetArrayWrite(F, &f));
  /* The implicit stage's first guess is the step's start, whose diffusion is known. */
  if (frozen && !integrator->guess_is_start) {
    PetscCall(EymFlowHalo(flow, W, EYM_HALO_BOUNDARY, &w));
    EymDiffusion(n, flow->near, flow->far, w, f);
    diffusion = f;
  }
  integrator->guess_is_start = PETSC_FALSE;
  for (ptrdiff_t i = 0; i < n; i++) f[i] = wdot[i] - diffusion[i];
  if (integrator->split == EYM_IMPLICIT)
    for (ptrdiff_t i = 0; i < n; i++) f[i] -= flow->convection[i];
  PetscCall(VecRestoreArrayWrite(F, &f));
  PetscCall(VecRestoreArrayRead(Wdot, &wdot));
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

static PetscErrorCode FormIJacobian(TS ts, PetscReal t, Vec W, Vec Wdot, PetscReal shift, Mat J, Mat P, void *context)
{
  EymIntegrator *integrator = context;
  const EymFlow *flow = integrator->flow;

  PetscFunctionBeginUser;
  if (integrator->band) {
    StoreDiffusionRows(flow->grid->patch.n, shift, flow->near, flow->far, integrator->band->rows);
    PetscCall(EymBandAssemble(integrator->band));
  } else {
    PetscCall(EymJacobianUpdate(integrator->jacobian, W));
    PetscCall(EymJacobianSetShift(integrator->jacobian, shift));
  }
  if (J != P) { /* -snes_mf_operator */
    PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The split decides which callbacks a TS may have, so the type is read ahead of TSSetFromOptions. */
static PetscErrorCode ChooseType(EymIntegrator *integrator, const char *prefix)
{
  const MPI_Comm comm = integrator->flow->grid->comm;
  char           type[64] = TSARKIMEX, scheme[64] = EYM_FORWARD_BACKWARD_EULER;
  PetscBool      fully_implicit = PETSC_FALSE;
  size_t         k = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetString(NULL, prefix, "-ts_type", type, sizeof type, NULL));
  while (k < PETSC_STATIC_ARRAY_LENGTH(TYPES) && strcmp(TYPES[k].type, type) != 0) k++;
  PetscCheck(k < PETSC_STATIC_ARRAY_LENGTH(TYPES), comm, PETSC_ERR_USER_INPUT,
             "-ts_type %s: choose one of arkimex, euler, rk, ssp, beuler, bdf, theta, cn, rosw, pseudo", type);
  integrator->split = TYPES[k].split;
  integrator->damps_stiff_modes = TYPES[k].damps_stiff_modes;
  PetscCall(TSSetType(integrator->ts, type));
  PetscCall(PetscStrncpy(integrator->name, type, sizeof integrator->name));
  if (integrator->split != EYM_IMEX) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(TSARKIMEXSetType(integrator->ts, EYM_FORWARD_BACKWARD_EULER));
  PetscCall(PetscOptionsGetString(NULL, prefix, "-ts_arkimex_type", scheme, sizeof scheme, NULL));
  PetscCall(PetscOptionsGetBool(NULL, prefix, "-ts_arkimex_fully_implicit", &fully_implicit, NULL));
  PetscCall(
      PetscOptionsGetBool(NULL, prefix, "-ts_arkimex_initial_guess_extrapolate", &integrator->extrapolates, NULL));
  PetscCall(PetscSNPrintf(integrator->name, sizeof integrator->name, "%s %s", type, scheme));
  if (fully_implicit) integrator->split = EYM_IMPLICIT;
  else if (!strcmp(scheme, EYM_FORWARD_BACKWARD_EULER)) integrator->split = EYM_FROZEN_IMEX;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpImplicitPart(EymIntegrator *integrator, const char *prefix)
{
  EymFlow       *flow = integrator->flow;
  SNES           snes;
  SNESLineSearch search;
  KSP            ksp;
  Mat            J;

  PetscFunctionBeginUser;
  PetscCall(TSGetSNES(integrator->ts, &snes));
  PetscCall(SNESGetKSP(snes, &ksp));
  if (integrator->split == EYM_FROZEN_IMEX) {
    PetscCall(SNESSetType(snes, SNESKSPONLY));
    PetscCall(EymBandCreate(ksp, (PetscInt)flow->grid->patch.n, 2, 2, &integrator->band));
    J = integrator->band->mat;
  } else {
    PetscCall(EymJacobianCreate(flow, integrator->split == EYM_IMEX ? EYM_DIFFUSION_ONLY : EYM_ALL_TERMS, prefix,
                                &integrator->jacobian));
    PetscCall(EymJacobianServe(integrator->jacobian, ksp, &J));
    /* A stage that Newton's method does not solve quickly is cheaper to repeat with a shorter step. */
    PetscCall(SNESGetLineSearch(snes, &search));
    PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHNONE));
    PetscCall(SNESSetTolerances(snes, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, 15, PETSC_CURRENT));
    PetscCall(TSSetMaxSNESFailures(integrator->ts, PETSC_UNLIMITED));
  }
  PetscCall(TSSetIFunction(integrator->ts, NULL, FormIFunction, integrator));
  PetscCall(TSSetIJacobian(integrator->ts, J, J, FormIJacobian, integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymIntegratorCreate(EymFlow *flow, const char *prefix, EymIntegrator **out)
{
  EymIntegrator *integrator;
  DM             dm;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&integrator));
  integrator->flow = flow;
  PetscCall(TSCreate(flow->grid->comm, &integrator->ts));
  if (prefix) PetscCall(TSSetOptionsPrefix(integrator->ts, prefix));
  /* Callbacks are kept in the DM, so each TS has its own. */
  PetscCall(DMClone(flow->grid->da, &dm));
  PetscCall(TSSetDM(integrator->ts, dm));
  PetscCall(DMDestroy(&dm));
  PetscCall(TSSetApplicationContext(integrator->ts, integrator));
  PetscCall(ChooseType(integrator, prefix));
  if (integrator->split == EYM_FROZEN_IMEX) PetscCall(TSSetPreStage(integrator->ts, PreStage));
  if (integrator->split != EYM_IMPLICIT) PetscCall(TSSetRHSFunction(integrator->ts, NULL, FormRHSFunction, integrator));
  if (integrator->split != EYM_EXPLICIT) PetscCall(SetUpImplicitPart(integrator, prefix));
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
