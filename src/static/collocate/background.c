/* The polynomials as a background. */
#include "collocation.h"
#include "numerics/grid/curve.h"
#include "theory/equations.h"

/* What is kept at each node of each element: these, and then each field and its slope in t. In the first element the
   gain of mass is divided by the power of d with which it begins, so that A keeps its digits beside a horizon, and m
   near a centre. */
enum { GAIN, DELTA, PHI, PHI_T, MOST_COLUMNS = PHI + 2 * EYM_MOST_FIELDS };

static const double SAFETY = 2;                /* a bound is this many times the two degrees' difference */
static const double ROUNDING = 2e-13;          /* and at least this fraction of the number */
static const double ROUNDING_OF_SLOPE = 1e-10; /* or this, of a derivative at the centre */
/* A field that counts from its limit is rounded by this fraction of that, however small it is itself. */
static const double ROUNDING_OF_OFFSET = 8 * PETSC_MACHINE_EPSILON;
/* The slopes of two elements meet, but their higher derivatives only to about this fraction. */
static const double ROUGHNESS = 2e-11;
/* Nearer to an extremal black hole, the rounding of m leaves A with too few digits. */
static const double A_FLOOR = 1e-7;
static const double FAR_LENGTHS = 13; /* of its decay, after which a massive field's square is below 1e-11 */
static const double FAR_MASSES = 20;  /* beyond so many, the metric's own series converges quickly */
/* So does that of a field without a mass, beyond so many of the solution's lengths. */
static const double FAR_TAILS = 6;
static const double NO_SIGN = 1e-9; /* a smaller fraction of W's first value may be rounding, and marks no zero */

typedef struct {
  EymBackground  common;
  EymInvariants  errors;
  EymElementMesh mesh;
  int            degree;
  EymNodes       nodes;
  int            fields;
  double (*values)[MOST_DEGREE + 1][MOST_COLUMNS];
} Collocated;

static double GainScale(const Collocated *own, double d)
{
  return own->common.solution.family == EYM_BLACK_HOLE ? d : d * d * d;
}

static void Interpolate(const Collocated *own, int element, double t, double values[MOST_COLUMNS])
{
  double basis[MOST_DEGREE + 1];

  EymNodeBasis(&own->nodes, t, basis);
  memset(values, 0, MOST_COLUMNS * sizeof *values);
  for (int j = 0; j <= (t == 0 ? 0 : own->degree); j++)
    for (int k = 0; k < MOST_COLUMNS; k++) values[k] += basis[j] * own->values[element][j][k];
}

/* Gives the gain of mass by itself too, which a large horizon's would swamp. */
static EymPoint Evaluate(const Collocated *own, double d, double *gain)
{
  const EymSolution *solution = &own->common.solution;
  const int          element = (int)EymLastAtOrBelow(own->mesh.edges, own->mesh.count, 1, d);
  const double       from = own->mesh.edges[element], r_horizon = EymHorizonRadius(solution), r = r_horizon + d;
  const bool         is_last = element == own->mesh.count - 1;
  const double       t_d = is_last ? from / Sq(d) : 1 / (own->mesh.edges[element + 1] - from);
  double             v[MOST_COLUMNS];

  Interpolate(own, element, is_last ? 1 - from / d : (d - from) * t_d, v);
  *gain = v[GAIN] * (element ? 1 : GainScale(own, d));

  EymPoint point = {r, EymBaldA(solution, d) - 2 * *gain / fmax(r, 1e-300), v[DELTA],
                    .m = EymMassFunction(0, r_horizon, -solution->lambda * Sq(r_horizon)) + *gain};
  for (int i = 0; i < own->fields; i++) {
    point.phi[i] = v[PHI + 2 * i];
    point.phi_x[i] = r * t_d * v[PHI_T + 2 * i];
  }
  return point;
}

static EymPoint At(const EymBackground *background, double x, double d)
{
  double gain;

  return Evaluate((const Collocated *)background, d, &gain);
}

void EymUnknownsOf(const void *context, double d, double *unknowns)
{
  const EymBackground *background = context;
  const int            count = EymTheoryOf(&background->solution)->field_count;
  const bool           is_own = background->ops->at == At;
  const EymPoint       p = is_own ? Evaluate(context, d, &unknowns[count]) : EymBackgroundAtDistance(background, d);

  if (!is_own) unknowns[count] = p.m - EymBackgroundAtDistance(background, 0).m;
  for (int i = 0; i < count; i++) unknowns[i] = p.phi[i] - EymOffset(&background->scales, i);
}

static PetscErrorCode Errors(const EymBackground *background, EymInvariants *errors)
{
  *errors = ((const Collocated *)background)->errors;
  return PETSC_SUCCESS;
}

static PetscErrorCode Destroy(EymBackground *background)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(((Collocated *)background)->values));
  PetscCall(PetscFree(background));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* delta' = -2K / r is integrated as the mass was. */
static void FillElement(const EymNodal *nodal, int element, Collocated *own)
{
  const EymBasis *basis = nodal->basis;
  const int       count = nodal->width - 1;
  const double   *u = nodal->u + (ptrdiff_t)element * basis->degree * nodal->width;
  double          delta_t[MOST_DEGREE + 1] = {0};
  EymPoint        points[MOST_DEGREE];
  EymMatterTerms  terms[MOST_DEGREE];

  for (int j = 1; j < basis->degree; j++) points[j] = EymPointAtNode(nodal, element, j);
  EymMatterAlong(&nodal->solution, basis->degree - 1, points + 1, terms + 1);
  for (int j = 1; j < basis->degree; j++)
    delta_t[j] = -2 * terms[j].K / (points[j].r * EymNodeIn(&nodal->mesh, element, basis->nodes.t[j]).t_d);
  for (int j = 0; j <= basis->degree; j++) {
    double *row = own->values[element][j];

    row[GAIN] = u[j * nodal->width + count];
    row[DELTA] = element ? own->values[element - 1][basis->degree][DELTA] : 0;
    for (int i = 0; i < count; i++) row[PHI + 2 * i] = u[j * nodal->width + i] + EymOffset(&nodal->scales, i);
    for (int k = 0; k <= basis->degree; k++) {
      row[DELTA] += basis->integral[j][k] * delta_t[k];
      for (int i = 0; i < count; i++)
        row[PHI_T + 2 * i] += basis->first[j][k] * (u[k * nodal->width + i] - u[j * nodal->width + i]);
    }
  }
}

static void ScaleFirstGain(Collocated *own)
{
  double weights[MOST_DEGREE], unused[MOST_DEGREE];

  EymLagrangeBasis(own->degree, own->nodes.t + 1, 0, weights, unused, unused);
  own->values[0][0][GAIN] = 0;
  for (int j = 1; j <= own->degree; j++) {
    own->values[0][j][GAIN] /= GainScale(own, own->nodes.t[j] * own->mesh.edges[1]);
    own->values[0][0][GAIN] += weights[j - 1] * own->values[0][j][GAIN];
  }
}

/* The field's value if that is free, and else the factor of its first power of r. */
static EymOptional AtCentre(const EymNodal *nodal, const Collocated *own, int field)
{
  const int    column = PHI + 2 * field;
  const double power = nodal->scales.fields[field].centre_power, first = own->values[0][0][column];
  double       sum = 0;

  if (!nodal->scales.fields[field].centre.known) return EymKnown(first);
  if (!EymIsWhole(power) || power >= EYM_CENTRE_POWERS) return (EymOptional){0};
  for (int k = 0; k <= own->degree; k++)
    sum += (power == 1 ? nodal->basis->first : nodal->basis->second)[0][k] * (own->values[0][k][column] - first);
  return EymKnown(sum / (power * pow(own->mesh.edges[1], power)));
}

/* Of the first field. */
static int CountZeros(const EymNodal *nodal)
{
  const double offset = EymOffset(&nodal->scales, 0), first = nodal->u[0] + offset;
  int          zeros = 0;

  for (ptrdiff_t n = 1; n < EymNodeCount(nodal); n++)
    zeros += (nodal->u[n * nodal->width] + offset) * (zeros % 2 ? first : -first) > NO_SIGN * Sq(first);
  return zeros;
}

static EymInvariants Measure(const EymNodal *nodal, const Collocated *own)
{
  const EymSolution *solution = &nodal->solution;
  const double      *last = own->values[own->mesh.count - 1][own->degree], r_horizon = EymHorizonRadius(solution);
  EymInvariants      found = {EymMassFunction(0, r_horizon, -solution->lambda * Sq(r_horizon)) + last[GAIN],
                              .w_tail = -own->mesh.edges[own->mesh.count - 1] * last[PHI_T],
                              .sigma_0 = EymKnown(exp(last[DELTA])), .nodes = CountZeros(nodal)};

  for (int i = 0; i < own->fields; i++) {
    found.at_infinity[i] = last[PHI + 2 * i];
    if (r_horizon > 0) found.at_horizon[i] = EymKnown(own->values[0][0][PHI + 2 * i]);
    else found.at_centre[i] = AtCentre(nodal, own, i);
  }
  if (r_horizon == 0) return found;

  const EymPoint horizon = EymPointAtNode(nodal, 0, 0);
  found.r_horizon = EymKnown(r_horizon);
  found.temperature = EymKnown(found.sigma_0.value * EymMatterAt(solution, &horizon).S / (4 * PETSC_PI * r_horizon));
  return found;
}

/* The pure theory's W has no fixed limit, and its length is the shot solution's. */
void EymMeasureExtent(EymBackground *background)
{
  Collocated        *own = (Collocated *)background;
  const EymSolution *solution = &background->solution;
  const double       r_horizon = EymHorizonRadius(solution);

  if (EymIsPure(solution)) return;
  const double length = fmax(EymLengthsOf(solution, (EymGuess){EymUnknownsOf, background}).outer, r_horizon);
  background->invariants.length = length;
  background->far_radius = fmax(FAR_MASSES * background->invariants.mass, FAR_TAILS * r_horizon);
  for (int i = 0; i < own->fields; i++) {
    const double mass = background->scales.tails[i].mass; /* it counts if it acts before the last element */
    const bool   is_massive = mass * own->mesh.edges[own->mesh.count - 1] > 1;

    background->far_radius =
        fmax(background->far_radius, is_massive ? length + FAR_LENGTHS / mass : FAR_TAILS * length);
  }
}

PetscErrorCode EymCollocatedBackground(const EymNodal *nodal, EymBackground **background)
{
  static const EymBackgroundOps ops = {At, NULL, Errors, Destroy, EymCollocatedStep, EymCollocatedShift};
  Collocated                   *own;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&own));
  *own = (Collocated){{&ops, nodal->solution, nodal->scales, .inner_scale = nodal->mesh.edges[1] / 2,
                       .roughness = ROUGHNESS, .A_floor = A_FLOOR},
                      .mesh = nodal->mesh,
                      .degree = nodal->basis->degree,
                      .nodes = nodal->basis->nodes,
                      .fields = nodal->width - 1};
  PetscCall(PetscCalloc1(nodal->mesh.count, &own->values));
  for (int element = 0; element < nodal->mesh.count; element++) FillElement(nodal, element, own);
  for (int i = 0; i < own->fields && nodal->solution.family == EYM_SOLITON; i++)
    own->values[0][0][PHI + 2 * i] = EymValueOr(nodal->scales.fields[i].centre, own->values[0][0][PHI + 2 * i]);
  ScaleFirstGain(own);
  own->common.invariants = Measure(nodal, own);
  *background = &own->common;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymBoundByCoarser(const EymBackground *coarse, EymBackground *fine)
{
  const EymInvariants *ours = &fine->invariants, *theirs = &coarse->invariants;
  Collocated          *own = (Collocated *)fine;

#define BOUND(member, rounding) \
  (own->errors.member = SAFETY * fabs(ours->member - theirs->member) + (rounding)*fabs(ours->member))
  BOUND(mass, ROUNDING);
  BOUND(w_tail, ROUNDING_OF_SLOPE);
  BOUND(sigma_0.value, ROUNDING);
  BOUND(temperature.value, ROUNDING);
  for (int i = 0; i < own->fields; i++) {
    BOUND(at_centre[i].value, ROUNDING_OF_SLOPE);
    BOUND(at_horizon[i].value, ROUNDING);
    own->errors.at_horizon[i].value += ROUNDING_OF_OFFSET * fabs(EymOffset(&fine->scales, i));
  }
}
