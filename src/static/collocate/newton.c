/* The static equations of theory/theory.h on the nodes, and Newton's method for them.

   A field's equation holds at an element's inner nodes, and its slope is continuous between elements. It has its values
   at infinity and at a centre, or there no slope. At a horizon its equation holds instead, with A = 0, which makes it
   regular. The mass is an integral over the inner nodes. So no term is ever taken at r = 0 or at infinity. */
#include "collocation.h"
#include "base/log.h"
#include "numerics/linalg/band.h"
#include "theory/equations.h"
#include <petscsnes.h>

enum { MOST_STEPS = 25 };               /* a solve that converges takes a third of them */
static const double LONGEST_STEP = 0.3; /* changes no unknown by more than this fraction of its unit */
static const double LEFT_OF_A = 0.3;    /* and leaves this fraction of A */
static const double BLOCKED = 1e-3;     /* the steps run into A = 0 if that leaves less than this fraction of one */
static const double CONVERGED = 1e-9;   /* after a step as short as this, only rounding is left */
static const double STALLED = 1e-7;     /* near a fold, rounding itself makes steps as long as this */
/* After a step as short as this, the Jacobian's factors serve for the next one too. */
static const double UNCHANGED = 1e-6;

/* Of the parameter's coordinate, for the equations' derivative in it. */
static const double DIFFERENCE = 1e-7;

typedef struct {
  const EymPlane *plane;
  EymNodal        nodal; /* its values are those of the vector in hand */
  EymBand        *band;
  ptrdiff_t       size; /* the parameter's coordinate follows so many unknowns */
  double          step, last_step;
  bool            is_blocked;
  Vec             in_parameter, response;
} Newton;

double EymUnitOfUnknown(const EymNodal *nodal, int unknown, double d)
{
  if (unknown < nodal->width - 1) return nodal->scales.fields[unknown].unit;
  return fmin(EymHorizonRadius(&nodal->solution) + d + PETSC_SMALL, nodal->mass_unit);
}

static ptrdiff_t IndexOf(const EymNodal *nodal, int element, int node)
{
  return ((ptrdiff_t)element * nodal->basis->degree + node) * nodal->width;
}

/* The differences keep rounding out of a field that is nearly constant. */
static double Derivative(const EymNodal *nodal, int element, int node, int field, const double *weights)
{
  const double *u = nodal->u + IndexOf(nodal, element, 0) + field, own = u[(ptrdiff_t)node * nodal->width];
  double        sum = 0;

  for (ptrdiff_t k = 0; k <= nodal->basis->degree; k++) sum += weights[k] * (u[k * nodal->width] - own);
  return sum;
}

EymPoint EymPointAtNode(const EymNodal *nodal, int element, int node)
{
  const EymNodePlace place = EymNodeIn(&nodal->mesh, element, nodal->basis->nodes.t[node]);
  const double       r = EymHorizonRadius(&nodal->solution) + place.d, *u = nodal->u + IndexOf(nodal, element, node);
  EymPoint           point = {r, .A = EymBaldA(&nodal->solution, place.d) - 2 * u[nodal->width - 1] / r};

  for (int i = 0; i < nodal->width - 1; i++) {
    point.phi[i] = u[i] + EymOffset(&nodal->scales, i);
    point.phi_x[i] = r * place.t_d * Derivative(nodal, element, node, i, nodal->basis->first[node]);
  }
  return point;
}

/* Both may be NULL: the residual, and the Jacobian. */
typedef struct {
  double  *f;
  EymBand *band;
} Out;

static double *Entry(Out out, ptrdiff_t row, ptrdiff_t column)
{
  return EymBandDiagonal(out.band, row) + (column - row);
}

/* EymDriftOf, with its derivatives in each field and in each field's slope. */
typedef struct {
  double value, in_field[EYM_MOST_FIELDS], in_slope[EYM_MOST_FIELDS];
} Drift;

static Drift DriftOf(const EymMatterTerms *matter, int count, int i)
{
  const EymTerm *k = matter->k;
  const double  *slope = matter->slope, inverse = 1 / k[i].value;
  Drift          drift = {.value = EymDriftOf(matter, count, i)};

  for (int l = 0; l < count; l++) {
    double sum = slope[i] * k[i].second[EYM_IN_R][l] - drift.value * k[i].first[l];

    for (int j = 0; j < count; j++) sum += slope[j] * (slope[i] * k[i].second[j][l] - slope[j] * k[j].second[i][l] / 2);
    drift.in_field[l] = sum * inverse;
    drift.in_slope[l] = ((i == l) * matter->k_slope[i] + slope[i] * k[i].first[l] - slope[l] * k[l].first[i]) * inverse;
  }
  return drift;
}

/* A (phi'' - phi' / r + drift) + S phi' / r - U_i / 2k, in the element's own coordinate. */
static void FieldEquations(const EymNodal *nodal, int element, int node, const EymPoint *p,
                           const EymMatterTerms *matter, Out out)
{
  const EymBasis    *basis = nodal->basis;
  const EymNodePlace place = EymNodeIn(&nodal->mesh, element, basis->nodes.t[node]);
  const ptrdiff_t    own = IndexOf(nodal, element, node);
  const int          count = nodal->width - 1;
  const double       scale = 1 / Sq(place.t_d), stretch = place.t_dd / place.t_d - 1 / p->r;

  for (int i = 0; i < count; i++) {
    const Drift  drift = DriftOf(matter, count, i);
    const double slope = matter->slope[i], force = matter->U.first[i] / (2 * matter->k[i].value);
    const double bend =
        Derivative(nodal, element, node, i, basis->second[node]) + scale * (stretch * slope + drift.value);

    if (out.f) out.f[own + i] = p->A * bend + scale * (matter->S * slope / p->r - force);
    for (int l = 0; out.band && l < count; l++) {
      const double in_slope = (p->A * drift.in_slope[l] + (i == l) * (p->A * stretch + matter->S / p->r)) / place.t_d;
      const double force_l = (matter->U.second[i][l] / 2 - force * matter->k[i].first[l]) / matter->k[i].value;

      for (int k = 0; k <= basis->degree && (i == l || in_slope != 0); k++)
        *Entry(out, own + i, IndexOf(nodal, element, k) + l) =
            (i == l) * p->A * basis->second[node][k] + in_slope * basis->first[node][k];
      *Entry(out, own + i, own + l) +=
          scale * (p->A * drift.in_field[l] - 2 * matter->U.first[l] * slope / p->r - force_l);
    }
    if (out.band) *Entry(out, own + i, own + count) = -2 / p->r * bend;
  }
}

/* Takes an inner node's part of the integral of A K + U from the mass at each later node. */
static void AddMass(const EymNodal *nodal, int element, int node, const EymPoint *p, const EymMatterTerms *matter,
                    Out out)
{
  const EymBasis *basis = nodal->basis;
  const int       mass = nodal->width - 1, unknowns = (basis->degree + 1) * nodal->width;
  const double    d_t = 1 / EymNodeIn(&nodal->mesh, element, basis->nodes.t[node]).t_d;
  double          gradient[(MOST_DEGREE + 1) * MOST_UNKNOWNS] = {0};

  for (int i = 0; out.band && i < mass; i++) {
    for (int k = 0; k <= basis->degree; k++)
      gradient[k * nodal->width + i] = 2 * p->A * matter->k[i].value * matter->slope[i] * basis->first[node][k];
    gradient[node * nodal->width + i] += d_t * matter->U.first[i];
    for (int j = 0; j < mass; j++)
      gradient[node * nodal->width + i] += d_t * p->A * matter->k[j].first[i] * Sq(matter->slope[j]);
  }
  gradient[node * nodal->width + mass] = -2 * d_t * matter->K / p->r;
  for (int to = 1; to <= basis->degree; to++) {
    const ptrdiff_t row = IndexOf(nodal, element, to) + mass;
    const double    weight = basis->integral[to][node];
    double         *entries = out.band ? Entry(out, row, IndexOf(nodal, element, 0)) : NULL;

    if (out.f) out.f[row] -= weight * d_t * (p->A * matter->K + matter->U.value);
    for (int k = 0; entries && k < unknowns; k++) entries[k] -= weight * gradient[k];
  }
}

/* Adds a multiple of an unknown to a row. */
static void AddUnknown(const EymNodal *nodal, ptrdiff_t row, ptrdiff_t column, double factor, Out out)
{
  if (out.f) out.f[row] += factor * nodal->u[column];
  if (out.band) *Entry(out, row, column) += factor;
}

static void Hold(const EymNodal *nodal, ptrdiff_t row, double value, Out out)
{
  AddUnknown(nodal, row, row, 1, out);
  if (out.f) out.f[row] -= value;
}

/* An element's part of the jump of a field's slope at its first or its last node. */
static void AddSlope(const EymNodal *nodal, int element, int node, int field, double factor, Out out)
{
  const ptrdiff_t row = IndexOf(nodal, element, node) + field;

  if (out.f) out.f[row] += factor * Derivative(nodal, element, node, field, nodal->basis->first[node]);
  for (int k = 0; out.band && k <= nodal->basis->degree; k++)
    *Entry(out, row, IndexOf(nodal, element, k) + field) += factor * nodal->basis->first[node][k];
}

static void Assemble(const EymNodal *nodal, Out out)
{
  const EymElementMesh *mesh = &nodal->mesh;
  const int             degree = nodal->basis->degree, mass = nodal->width - 1, last = mesh->count - 1;
  const bool            has_horizon = nodal->solution.family == EYM_BLACK_HOLE;
  EymPoint              points[MOST_DEGREE];
  EymMatterTerms        terms[MOST_DEGREE];

  for (int element = 0; element <= last; element++) {
    const int first = element == 0 && has_horizon ? 0 : 1;

    for (int node = first; node < degree; node++) points[node] = EymPointAtNode(nodal, element, node);
    EymMatterAlong(&nodal->solution, degree - first, points + first, terms + first);
    for (int node = first; node < degree; node++) {
      FieldEquations(nodal, element, node, &points[node], &terms[node], out);
      if (node) AddMass(nodal, element, node, &points[node], &terms[node], out);
    }
    for (int node = 1; node <= degree; node++) {
      AddUnknown(nodal, IndexOf(nodal, element, node) + mass, IndexOf(nodal, element, node) + mass, 1, out);
      AddUnknown(nodal, IndexOf(nodal, element, node) + mass, IndexOf(nodal, element, 0) + mass, -1, out);
    }
    for (int i = 0; i < mass; i++) {
      if (element > 0) AddSlope(nodal, element, 0, i, -EymNodeIn(mesh, element, 0).t_d * mesh->edges[element], out);
      if (element < last)
        AddSlope(nodal, element, degree, i, EymNodeIn(mesh, element, 1).t_d * mesh->edges[element + 1], out);
    }
  }
  Hold(nodal, mass, 0, out);
  for (int i = 0; i < mass; i++) {
    const EymOptional centre = nodal->scales.fields[i].centre;

    if (!has_horizon && centre.known) Hold(nodal, i, centre.value - EymOffset(&nodal->scales, i), out);
    else if (!has_horizon) AddSlope(nodal, 0, 0, i, 1, out);
    Hold(nodal, IndexOf(nodal, last, degree) + i, nodal->scales.fields[i].limit.known ? 0 : nodal->w_infinity, out);
  }
}

static void SetCoordinate(const EymPlane *plane, double coordinate, EymNodal *nodal)
{
  EymSetParameter(plane->path->parameter, EymValueOf(plane->path, coordinate), &nodal->solution);
  nodal->scales = EymScalesOf(&nodal->solution);
}

/* The problem at X, with the parameter's coordinate moved by `change`. */
static PetscErrorCode Evaluate(const Newton *newton, Vec X, double change, Vec F, EymBand *band)
{
  EymNodal nodal = newton->nodal;
  Out      out = {NULL, band};

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(X, (const double **)&nodal.u));
  if (newton->plane) SetCoordinate(newton->plane, nodal.u[newton->size] + change, &nodal);
  if (F) PetscCall(VecSet(F, 0));
  if (F) PetscCall(VecGetArray(F, &out.f));
  Assemble(&nodal, out);
  if (F) PetscCall(VecRestoreArray(F, &out.f));
  PetscCall(VecRestoreArrayRead(X, (const double **)&nodal.u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormFunction(SNES snes, Vec X, Vec F, void *newton)
{
  return Evaluate(newton, X, 0, F, NULL);
}

static PetscErrorCode FormJacobian(SNES snes, Vec X, Mat J, Mat P, void *context)
{
  EymBand *band = ((Newton *)context)->band;

  PetscFunctionBeginUser;
  if (((Newton *)context)->step < UNCHANGED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArrayzero(band->rows, (size_t)band->n * (band->lower + 1 + band->upper)));
  *EymBandDiagonal(band, band->n - 1) = 1;
  PetscCall(Evaluate(context, X, 0, NULL, band));
  PetscCall(EymBandAssemble(band));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The plane's normal times a vector, which may be taken from the plane's point. */
static PetscErrorCode Project(const Newton *newton, Vec V, bool from_point, double *product)
{
  const EymPlane *plane = newton->plane;
  const EymNodal *nodal = &newton->nodal;
  const double   *v;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(V, &v));
  *product = plane->coordinate_normal * (v[newton->size] - from_point * plane->coordinate);
  for (int anchor = 0, element = 0; anchor < plane->anchors.count; anchor++) {
    while (nodal->mesh.edges[element] < plane->anchors.edges[anchor]) element++;
    for (int i = 0; i < nodal->width; i++)
      *product += plane->normal[anchor][i] * (v[IndexOf(nodal, element, 0) + i] - from_point * plane->point[anchor][i]);
  }
  PetscCall(VecRestoreArrayRead(V, &v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A second solve with the same factors gives the response to the parameter. Newton's step -Y gets as much of that as
   takes it into the plane. */
static PetscErrorCode StepIntoPlane(Newton *newton, SNES snes, Vec X, Vec Y)
{
  double offset = 0, of_step = 0, of_response = 0;
  Vec    F;
  KSP    ksp;

  PetscFunctionBeginUser;
  PetscCall(SNESGetFunction(snes, &F, NULL, NULL));
  PetscCall(Evaluate(newton, X, DIFFERENCE, newton->in_parameter, NULL));
  PetscCall(VecAXPBY(newton->in_parameter, -1 / DIFFERENCE, 1 / DIFFERENCE, F));
  PetscCall(VecSetValue(newton->in_parameter, (PetscInt)newton->size, -1, INSERT_VALUES));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSolve(ksp, newton->in_parameter, newton->response));
  PetscCall(Project(newton, X, true, &offset));
  PetscCall(Project(newton, Y, false, &of_step));
  PetscCall(Project(newton, newton->response, false, &of_response));
  PetscCall(VecAXPY(Y, (offset - of_step) / of_response, newton->response));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShapeStep(SNESLineSearch line_search, Vec X, Vec Y, PetscBool *changed, void *context)
{
  Newton         *newton = context;
  const EymNodal *nodal = &newton->nodal;
  const int       degree = nodal->basis->degree, mass = nodal->width - 1;
  const double   *x, *y;
  double          fraction = 1;
  SNES            snes;

  PetscFunctionBeginUser;
  PetscCall(SNESLineSearchGetSNES(line_search, &snes));
  if (newton->plane) PetscCall(StepIntoPlane(newton, snes, X, Y));
  PetscCall(VecGetArrayRead(X, &x));
  PetscCall(VecGetArrayRead(Y, &y));
  newton->last_step = newton->step;
  newton->step = fabs(y[newton->size]);
  for (int n = 0; n < EymNodeCount(nodal) - 1; n++) {
    const double *value = x + (ptrdiff_t)n * nodal->width, *step = y + (ptrdiff_t)n * nodal->width;
    const double  d = EymNodeIn(&nodal->mesh, n / degree, nodal->basis->nodes.t[n % degree]).d,
                 r = EymHorizonRadius(&nodal->solution) + d;
    const double room = (1 - LEFT_OF_A) * (r * EymBaldA(&nodal->solution, d) / 2 - value[mass]);

    for (int i = 0; i <= mass; i++) newton->step = fmax(newton->step, fabs(step[i]) / EymUnitOfUnknown(nodal, i, d));
    if (n && room > 0 && -step[mass] * fraction > room) fraction = room / -step[mass];
  }
  PetscCall(VecRestoreArrayRead(Y, &y));
  PetscCall(VecRestoreArrayRead(X, &x));
  newton->is_blocked = fraction < BLOCKED * LONGEST_STEP / fmax(newton->step, LONGEST_STEP);
  PetscCall(VecScale(Y, fmin(fraction, LONGEST_STEP / fmax(newton->step, LONGEST_STEP))));
  *changed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Converged(SNES snes, PetscInt iteration, PetscReal xnorm, PetscReal ynorm, PetscReal fnorm,
                                SNESConvergedReason *reason, void *context)
{
  const Newton *newton = context;
  const bool    has_stalled = newton->step < STALLED && newton->step > newton->last_step / 4;

  *reason = SNES_CONVERGED_ITERATING;
  if (!isfinite(fnorm)) *reason = SNES_DIVERGED_FUNCTION_NANORINF;
  else if (newton->is_blocked) *reason = SNES_DIVERGED_FUNCTION_DOMAIN;
  else if (iteration > 0 && (newton->step < CONVERGED || has_stalled)) *reason = SNES_CONVERGED_SNORM_RELATIVE;
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateSolver(Newton *newton, SNES *snes)
{
  const int      bands = (newton->nodal.basis->degree + 1) * newton->nodal.width - 1;
  SNESLineSearch line_search;
  KSP            ksp;

  PetscFunctionBeginUser;
  PetscCall(SNESCreate(PETSC_COMM_SELF, snes));
  PetscCall(SNESSetOptionsPrefix(*snes, "collocate_"));
  PetscCall(SNESGetKSP(*snes, &ksp));
  PetscCall(EymBandCreate(ksp, (PetscInt)newton->size + 1, bands, bands, &newton->band));
  PetscCall(SNESSetFunction(*snes, NULL, FormFunction, newton));
  PetscCall(SNESSetJacobian(*snes, newton->band->mat, newton->band->mat, FormJacobian, newton));
  PetscCall(SNESSetConvergenceTest(*snes, Converged, newton, NULL));
  PetscCall(SNESGetLineSearch(*snes, &line_search));
  PetscCall(SNESLineSearchSetType(line_search, SNESLINESEARCHNONE));
  PetscCall(SNESLineSearchSetPreCheck(line_search, ShapeStep, newton));
  PetscCall(SNESSetTolerances(*snes, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, MOST_STEPS, PETSC_CURRENT));
  PetscCall(SNESSetFromOptions(*snes));
  if (!EymIsMonitorRank()) PetscCall(SNESMonitorCancel(*snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymSolveNodal(const EymPlane *plane, EymNodal *nodal, bool *converged)
{
  Newton              newton = {plane, *nodal, .size = EymNodeCount(nodal) * nodal->width, .step = INFINITY};
  SNES                snes;
  SNESConvergedReason reason;
  Vec                 X;

  PetscFunctionBeginUser;
  nodal->u[newton.size] =
      plane
          ? EymCoordinateOf(plane->path, EymParameterOf(plane->path->parameter, &nodal->solution, &(EymInvariants){0}))
          : 0;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, (PetscInt)newton.size + 1, nodal->u, &X));
  PetscCall(VecDuplicate(X, &newton.in_parameter));
  PetscCall(VecDuplicate(X, &newton.response));
  PetscCall(CreateSolver(&newton, &snes));
  PetscCall(SNESSolve(snes, NULL, X));
  PetscCall(SNESGetConvergedReason(snes, &reason));
  *converged = reason > 0;
  if (plane) SetCoordinate(plane, nodal->u[newton.size], nodal);
  PetscCall(SNESDestroy(&snes));
  PetscCall(EymBandDestroy(&newton.band));
  PetscCall(VecDestroy(&newton.in_parameter));
  PetscCall(VecDestroy(&newton.response));
  PetscCall(VecDestroy(&X));
  PetscFunctionReturn(PETSC_SUCCESS);
}
