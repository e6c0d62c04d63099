/* The flow inside the jump, on a grid whose end follows it.

   With the front at x_s(t) and L = x_s - x_min, the coordinate y = -s runs from -1 to 0, and x = x_s - L s^2. That
   makes the square-root singularity at the foot of the jump smooth. The unknowns are A, w = W + 1 and x_s. Every point
   carries its own copy of x_s, tied to the next point's, so the Jacobian is a plain band matrix. */
#pragma once
#include "base/optional.h"
#include "numerics/grid/grid.h"
#include "numerics/linalg/band.h"

enum { FIT_A, FIT_W, FIT_FRONT, FIT_FIELDS };

enum { FIT_STENCIL = 7 };            /* points, for differences of order 6 */
enum { FIT_HALO = FIT_STENCIL - 1 }; /* at the ends all points of a stencil lie to one side */

typedef struct {
  double    xmin;
  PetscBool regular; /* the centre's series is the boundary condition; otherwise these values are */
  double    w, A;
} EymInnerEnd;

typedef struct {
  EymGrid    *grid;
  EymInnerEnd inner;

  /* While this is known the front is held there, and the third unknown is its speed. */
  EymOptional held;

  /* The rest is private. */
  Vec    local;
  double first[FIT_STENCIL][FIT_STENCIL],
      second[FIT_STENCIL][FIT_STENCIL]; /* weights, by the point's place among them */
} EymFront;

PetscErrorCode EymFrontCreate(MPI_Comm comm, PetscInt cells, EymInnerEnd inner, EymFront **front);
PetscErrorCode EymFrontDestroy(EymFront **front);

/* x at this rank's point i. */
static inline double EymFrontX(const EymFront *front, double x_s, ptrdiff_t i)
{
  const double s = EymGridX(front->grid, i);
  return front->grid->first + i == 0 ? front->inner.xmin : x_s - (x_s - front->inner.xmin) * s * s;
}

/* The differential-algebraic system F(U, U_t) = 0. U_t = NULL stands for zero. */
PetscErrorCode EymFrontResidual(EymFront *front, Vec U, Vec U_t, Vec F);

/* What the equations at a point read. */
typedef enum { JET_A, JET_A_Y, JET_W, JET_W_Y, JET_W_YY, JET_FRONT, JET_W_T, JET_SPEED, JET_SIZE } JetEntry;
typedef struct {
  double    values[JET_SIZE];
  double    next;           /* the third unknown at the next point, minus its own */
  ptrdiff_t A_from, W_from; /* where the stencils begin, from the point */
} EymJet;

/* Calls `visit` for each of this rank's points. */
typedef void   EymJetVisitor(void *context, const EymFront *front, ptrdiff_t i, const EymJet *jet);
PetscErrorCode EymFrontVisit(EymFront *front, Vec U, Vec U_t, EymJetVisitor *visit, void *context);

/* shift * dF/dU_t + dF/dU, exactly, as a band matrix. */
typedef struct {
  EymFront *front;
  EymBand  *band;
  double    shift;

  /* The rest is private. Only w's rows hold time derivatives: of their own w, and of x_s. */
  double (*weights)[2], (*unshifted)[2];
} EymFrontJacobian;

/* Makes the band solver the default of `ksp`. */
PetscErrorCode EymFrontJacobianCreate(EymFront *front, KSP ksp, EymFrontJacobian *jacobian);
PetscErrorCode EymFrontJacobianDestroy(EymFrontJacobian *jacobian);
PetscErrorCode EymFrontJacobianUpdate(EymFrontJacobian *jacobian, Vec U, Vec U_t, double shift);
PetscErrorCode EymFrontJacobianSetShift(EymFrontJacobian *jacobian, double shift);

/* out = dF/dU_t v */
PetscErrorCode EymFrontJacobianWeigh(const EymFrontJacobian *jacobian, Vec v, Vec out);
