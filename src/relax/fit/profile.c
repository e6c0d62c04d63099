/* A fitted state as numbers, and as a profile over the whole domain. */
#include "fit.h"
#include "theory/centre.h"
#include "theory/series.h"
#include "theory/equations.h"

static const double EXTERIOR_SPACING = 0.0125; /* this draws the known exterior well, and gives its modes to 1e-9 */
enum { FEWEST_EXTERIOR_CELLS = 32 };           /* however short that is */

PetscErrorCode EymFitMeasure(EymFront *front, Vec U, int flag, EymFitMeasures *measures)
{
  const EymGrid *grid = front->grid;
  const double  *u, *f;
  double         residual = 0, min_A = INFINITY, sum = 0, variation = 0;
  Vec            F;

  PetscFunctionBeginUser;
  PetscCall(DMGetGlobalVector(grid->da, &F));
  PetscCall(EymFrontResidual(front, U, NULL, F));
  PetscCall(VecGetArrayRead(F, &f));
  PetscCall(VecGetArrayRead(front->local, &u));
  const double *point = u + (ptrdiff_t)FIT_HALO * FIT_FIELDS, *last = point + (grid->n - 1) * FIT_FIELDS;
  for (ptrdiff_t k = 0; k < grid->n * FIT_FIELDS; k++) {
    residual = fmax(residual, fabs(f[k]));
    sum += fabs(f[k]); /* a maximum can drop a NaN; a sum cannot */
  }
  for (ptrdiff_t i = 0; i < grid->n; i++, point += FIT_FIELDS) {
    min_A = fmin(min_A, point[FIT_A]);
    if (grid->first + i > 0) variation += fabs(point[FIT_W] - point[FIT_W - FIT_FIELDS]);
  }
  const PetscBool owner = EymGridOwnsEnd(grid);
  double          most[] = {isfinite(sum) ? residual : INFINITY, -min_A, flag != 0};
  double sums[] = {variation, owner ? EymValueOr(front->held, last[FIT_FRONT]) : 0, owner ? last[FIT_W] - 1 : 0, 0};
  for (ptrdiff_t k = 0; owner && k < FIT_STENCIL; k++)
    sums[3] += front->first[FIT_HALO][k] * last[(k - FIT_HALO) * FIT_FIELDS + FIT_W];
  PetscCall(VecRestoreArrayRead(front->local, &u));
  PetscCall(VecRestoreArrayRead(F, &f));
  PetscCall(DMRestoreGlobalVector(grid->da, &F));

  PetscCall(EymGridReduce(grid, PETSC_STATIC_ARRAY_LENGTH(most), MPI_MAX, most));
  PetscCall(EymGridReduce(grid, PETSC_STATIC_ARRAY_LENGTH(sums), MPI_SUM, sums));
  const double x_s = sums[1], W = sums[2], W_y = sums[3], inv_r2 = exp(-2 * x_s);
  *measures = (EymFitMeasures){.residual = most[0],
                               .x_s = x_s,
                               .W_front = W,
                               .speed = EymFrontSpeed(W, inv_r2),
                               .min_A = -most[1],
                               .foot_defect = fabs(Sq(W_y) * inv_r2 / (x_s - front->inner.xmin) - 1),
                               .variation = sums[0] + fabs(1 - W),
                               .flagged = most[2] > 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFitDescribe(void *context, double *columns)
{
  const EymFitMeasures *measures = context;
  const double          row[] = {measures->residual, EymMassFunction(0, exp(measures->x_s), 0), measures->min_A,
                                 measures->variation};

  PetscFunctionBeginUser;
  memcpy(columns, row, sizeof row);
  PetscFunctionReturn(PETSC_SUCCESS);
}

EymDomain EymFitExterior(const EymCase *input, double x_s)
{
  const double length = input->domain.xmax - x_s;

  if (!(length > 0 && x_s > input->domain.xmin)) return (EymDomain){x_s, x_s, 0}; /* only after a failure */
  return (EymDomain){x_s, input->domain.xmax, (PetscInt)fmax(FEWEST_EXTERIOR_CELLS, ceil(length / EXTERIOR_SPACING))};
}

/* delta_y = -G / s with G = W_y^2 / (L r^2), which is smooth. */
typedef struct {
  EymProfile *profile;
  double     *G, *G_y;
} Interior;

static void StorePoint(void *context, const EymFront *front, ptrdiff_t i, const EymJet *jet)
{
  const Interior *interior = context;
  EymProfile     *profile = interior->profile;
  const double   *values = jet->values, L = profile->front.value - front->inner.xmin;
  const double    x = EymFrontX(front, profile->front.value, i), x_y = -2 * L * EymGridX(front->grid, i),
               scale = exp(-2 * x) / L;

  profile->x[i] = x;
  profile->width[i] = x_y * front->grid->h;
  profile->W[i] = values[JET_W] - 1;
  profile->A[i] = values[JET_A];
  profile->m[i] = EymMassFunction(values[JET_A], exp(x), 0);
  interior->G[i] = scale * Sq(values[JET_W_Y]);
  interior->G_y[i] = 2 * scale * values[JET_W_Y] * values[JET_W_YY] - 2 * x_y * interior->G[i];
}

/* delta is 0 at the centre, which the series joins to the grid. */
static double DeltaAtFirstPoint(const EymProfile *profile)
{
  const double r = exp(profile->x[0]), rise = profile->W[0] + 1, b = EymCentreParameter(rise, r * r, 0);
  EymSeries    series;

  EymSeriesAtCentre(b, 0, &series);
  EymSeriesAtCentre(b + (rise - EymSeriesChange(&series, r).W) / (r * r), 0, &series); /* for the terms beyond r^4 */
  return EymSeriesEvaluate(&series, r).delta;
}

/* delta = G(0) ln s - the integral of H = (G - G(0)) / s, by the trapezoidal rule with its end correction. It is
 * infinite at the front, which gets the exterior's 0. Overwrites G and G_y. */
static PetscErrorCode IntegrateDelta(const EymGrid *grid, const Interior *interior)
{
  const ptrdiff_t n = grid->n, inner = n - EymGridOwnsEnd(grid);
  double         *delta = interior->profile->delta, *alpha = interior->G, *sum = interior->G_y;
  const double    at_first = grid->first == 0 ? DeltaAtFirstPoint(interior->profile) : 0;
  double          G_front = inner < n ? interior->G[inner] : 0, start = 0;

  PetscFunctionBeginUser;
  PetscCall(EymGridReduce(grid, 1, MPI_SUM, &G_front));
  for (ptrdiff_t i = 0; i < inner; i++) {
    const double s = -EymGridX(grid, i), H = (interior->G[i] - G_front) / s, H_y = (interior->G_y[i] + H) / s;
    const double half = grid->h / 2 * H, correction = Sq(grid->h) / 12 * H_y;
    if (grid->first + i == 0) start = correction - half - at_first;
    delta[i] = G_front * log(s) + half + correction;
    sum[i] = 2 * half;
    alpha[i] = 1;
  }
  PetscCall(EymGridScan(grid, start, alpha, sum));
  for (ptrdiff_t i = grid->first == 0; i < inner; i++) delta[i] -= sum[i];
  if (grid->first == 0) delta[0] = at_first;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymFitProfile(const EymCase *input, EymFront *front, Vec U, double x_s, EymProfile *profile)
{
  const ptrdiff_t n = front->grid->n;
  const EymDomain exterior = EymFitExterior(input, x_s);
  Interior        interior = {.profile = profile};
  double         *storage;

  PetscFunctionBeginUser;
  PetscCall(EymProfileCreate(input->comm, n + (EymGridOwnsEnd(front->grid) ? exterior.cells : 0), profile));
  profile->front = EymKnown(x_s);
  PetscCall(PetscMalloc2(n, &interior.G, n + 1, &storage));
  interior.G_y = storage + 1;
  PetscCall(EymFrontVisit(front, U, NULL, StorePoint, &interior));
  PetscCall(IntegrateDelta(front->grid, &interior));
  PetscCall(PetscFree2(interior.G, storage));
  for (ptrdiff_t i = n; i < profile->n; i++) {
    profile->width[i] = EymSpacing(exterior);
    profile->x[i] = exterior.xmax - (double)(profile->n - 1 - i) * profile->width[i];
    profile->W[i] = 1;
    profile->A[i] = EymSchwarzschildA(profile->x[i] - x_s);
    profile->m[i] = EymMassFunction(0, exp(x_s), 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
