/* The flow's modes about the fitted solution. Nothing crosses the front outwards, and outside W = 1 leaves A alone to
   first order, so the spectrum is the union of two problems'. */
#include "fit.h"
#include "theory/equations.h"

/* Either region: a band matrix shift * B - J. */
typedef struct {
  const EymRun     *run;
  KSP               ksp;
  EymBand          *band;
  double            shift;
  EymFrontJacobian *jacobian; /* of the interior; the exterior has B = 1 */
  double           *diagonal; /* of the exterior, without the shift */
} Region;

static PetscErrorCode Weigh(void *context, Vec v, Vec Bv)
{
  return EymFrontJacobianWeigh(((const Region *)context)->jacobian, v, Bv);
}

static PetscErrorCode SetShift(Region *region, double shift)
{
  PetscFunctionBeginUser;
  if (shift == region->shift) PetscFunctionReturn(PETSC_SUCCESS);
  region->shift = shift;
  if (region->jacobian) PetscFunctionReturn(EymFrontJacobianSetShift(region->jacobian, shift));
  for (ptrdiff_t i = 0; i < region->band->n; i++) *EymBandDiagonal(region->band, i) = region->diagonal[i] + shift;
  PetscCall(EymBandAssemble(region->band));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(void *context, Vec v, Vec Jv)
{
  Region *region = context;
  Vec     Bv;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(v, &Bv));
  PetscCall(region->jacobian ? Weigh(region, v, Bv) : VecCopy(v, Bv));
  PetscCall(MatMult(region->band->mat, v, Jv));
  PetscCall(VecAXPBY(Jv, region->shift, -1, Bv));
  PetscCall(VecDestroy(&Bv));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Resolve(void *context, double shift, Vec b, Vec x, PetscBool *solved)
{
  Region            *region = context;
  KSPConvergedReason reason;

  PetscFunctionBeginUser;
  PetscCall(SetShift(region, shift));
  PetscCall(KSPSolve(region->ksp, b, x));
  PetscCall(KSPGetConvergedReason(region->ksp, &reason));
  *solved = reason > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The change of W at a point that moves with the front. */
static PetscErrorCode ShowInterior(void *context, Vec V, Vec *shown)
{
  const Region *region = context;
  const double *v;
  double       *out;

  PetscFunctionBeginUser;
  PetscCall(EymProfileCreateVector(&region->run->result.profile, shown));
  PetscCall(VecGetArrayRead(V, &v));
  PetscCall(VecGetArray(*shown, &out));
  for (ptrdiff_t i = 0; i < region->jacobian->front->grid->n; i++) out[i] = v[i * FIT_FIELDS + FIT_W];
  PetscCall(VecRestoreArray(*shown, &out));
  PetscCall(VecRestoreArrayRead(V, &v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The unknowns are the exterior's points from the front on, without the last. The profile ends with all but the first.
 */
static PetscErrorCode ShowExterior(void *context, Vec V, Vec *shown)
{
  const Region     *region = context;
  const EymProfile *profile = &region->run->result.profile;
  const ptrdiff_t   cells = region->band->n;
  const double     *v;
  double           *out;

  PetscFunctionBeginUser;
  PetscCall(EymProfileCreateVector(profile, shown));
  PetscCall(VecGetArrayRead(V, &v));
  PetscCall(VecGetArray(*shown, &out));
  if (profile->x[profile->n - 1] > profile->front.value)
    PetscCall(PetscArraycpy(out + profile->n - cells, v + 1, cells - 1));
  PetscCall(VecRestoreArray(*shown, &out));
  PetscCall(VecRestoreArrayRead(V, &v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(MPI_Comm comm, Region *region)
{
  PetscFunctionBeginUser;
  PetscCall(KSPCreate(comm, &region->ksp));
  PetscCall(KSPSetOptionsPrefix(region->ksp, "st_"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `flow` comes with what is particular to the region. */
static PetscErrorCode FindModes(Region *region, EymLinearFlow flow, EymSpectrum *spectrum)
{
  PetscFunctionBeginUser;
  flow.comm = PetscObjectComm((PetscObject)region->ksp);
  flow.n = region->band->n;
  flow.context = region;
  flow.multiply = Multiply;
  flow.resolve = Resolve;
  flow.set_up_only = region->run->set_up_only;
  PetscCall(KSPSetFromOptions(region->ksp));
  PetscCall(KSPSetUp(region->ksp));
  PetscCall(EymFlowSpectrum(&flow, spectrum));
  PetscCall(KSPDestroy(&region->ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode InteriorModes(const EymRun *run, EymFront *front, EymSpectrum *spectrum)
{
  EymFrontJacobian jacobian;
  Region           region = {run, .jacobian = &jacobian};

  PetscFunctionBeginUser;
  PetscCall(CreateSolver(run->input->comm, &region));
  PetscCall(EymFrontJacobianCreate(front, region.ksp, &jacobian));
  PetscCall(EymFrontJacobianUpdate(&jacobian, run->result.state.U, NULL, 0));
  region.band = jacobian.band;
  /* The diffusion's coefficient in y, A / x_y^2, is below 1 everywhere. */
  PetscCall(FindModes(
      &region,
      (EymLinearFlow){.stiffest = 1 / Sq(front->grid->h), .weigh = Weigh, .show = ShowInterior, .region = "interior"},
      spectrum));
  PetscCall(EymFrontJacobianDestroy(&jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* lambda psi = A psi_xx + (S - 2A) psi_x - 2 psi, with psi = 0 at x_max. At the horizon A = 0, and the equation itself
   is the condition. Its size does not depend on the grid, and every rank solves it. */
static PetscErrorCode ExteriorModes(const EymRun *run, EymSpectrum *spectrum)
{
  const double middle =
      (run->input->domain.xmin + run->input->domain.xmax) / 2; /* stands in for the front before the solve */
  const EymDomain exterior = EymFitExterior(run->input, EymValueOr(run->result.profile.front, middle));
  const double    h = EymSpacing(exterior), reaction = -2; /* the slope of W (1 - W^2) at W = 1 */
  Region          region = {.run = run};

  PetscFunctionBeginUser;
  PetscCall(CreateSolver(PETSC_COMM_SELF, &region));
  PetscCall(EymBandCreate(region.ksp, exterior.cells, FIT_HALO, FIT_HALO, &region.band));
  PetscCall(PetscMalloc1(exterior.cells, &region.diagonal));
  for (ptrdiff_t i = 0; i < exterior.cells; i++) {
    const ptrdiff_t from = EymStencilStart(FIT_STENCIL, FIT_STENCIL / 2, i, exterior.cells);
    const double    A = EymSchwarzschildA((double)i * h);
    double          first[FIT_STENCIL], second[FIT_STENCIL], *row = EymBandDiagonal(region.band, i);

    EymDifferenceWeights(FIT_STENCIL, (int)-from, h, first, second);
    for (int k = 0; k < FIT_STENCIL; k++) row[from + k] = EymDrift(A, 0) * first[k] - A * second[k];
    region.diagonal[i] = row[0] -= reaction;
  }
  PetscCall(EymBandAssemble(region.band));
  PetscCall(
      FindModes(&region, (EymLinearFlow){.stiffest = 6 / Sq(h), .show = ShowExterior, .region = "exterior"}, spectrum));
  PetscCall(PetscFree(region.diagonal));
  PetscCall(EymBandDestroy(&region.band));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFitSpectrum(const EymRun *run, EymFront *front, EymSpectrum *spectrum)
{
  EymSpectrum exterior = {0};

  PetscFunctionBeginUser;
  PetscCall(InteriorModes(run, front, spectrum));
  PetscCall(ExteriorModes(run, &exterior));
  PetscCall(EymSpectrumUnite(spectrum, &exterior));
  PetscFunctionReturn(PETSC_SUCCESS);
}
