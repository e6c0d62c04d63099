#include "pencil.h"
#include "theory/equations.h"

static const double WIDEST = 2.6;  /* an element ends at most this many times as far from r = 0 as it begins */
static const double SMOOTH = 6e-8; /* the background's last coefficients on it are this fraction of its mean */
enum { PROBES = 16 };              /* points that show them */

static const double SHRINK = 0.7;  /* of an element on which they are larger */
static const double STRETCH = 1.2; /* of one that then reaches the end, and so leaves no sliver */
enum { MOST_SHRINKS = 30 };        /* of one element */

/* The first element is at most this many times the inner series' reach, which is a quarter of its radius of
 * convergence. */
static const double FIRST_ELEMENT = 3;

static bool IsSmooth(const EymTortoise *tortoise, const EymNodes *probes, double from, double to)
{
  double values[2][PROBES], means[2] = {0}; /* of the first field's square plus 1, and of d rho / dr without its pole */

  for (int k = 0; k < PROBES; k++) {
    const double   distance = from + (to - from) * probes->t[k];
    const EymLocal local = EymTortoiseAtDistance(tortoise, distance);

    values[0][k] = Sq(local.point.phi[0] / tortoise->background->scales.fields[0].unit) + 1;
    values[1][k] = distance / (local.point.r * local.sigma * local.point.A);
    for (int f = 0; f < 2; f++) means[f] += values[f][k] / PROBES;
  }
  return EymTailOf(probes, values[0], 1) < SMOOTH * means[0] && EymTailOf(probes, values[1], 1) < SMOOTH * means[1];
}

static double NextEdge(const EymTortoise *tortoise, double from, double widest, double end)
{
  const double rest = end - from;
  double       width = STRETCH * widest > rest ? rest : widest;
  EymNodes     probes;

  EymChebyshevNodes(PROBES, EYM_ZEROS, &probes);
  for (int k = 0; k < MOST_SHRINKS && !IsSmooth(tortoise, &probes, from, from + width); k++) width *= SHRINK;
  return width == rest ? end : from + width;
}

static EymMesh MeshOf(const EymTortoise *tortoise, double scale)
{
  const EymSolution solution = tortoise->background->solution;
  const double      r_horizon = EymHorizonRadius(&solution);
  const double      end =
      scale * (tortoise->reflects ? 2 / tortoise->curvature : tortoise->background->far_radius - r_horizon);
  EymMesh mesh = {.count = 1, .slowest = INFINITY};

  for (double from = 0; from < end && mesh.count < MOST_ELEMENTS;) {
    const double widest =
        from > 0 ? (WIDEST - 1) * (r_horizon + from) : FIRST_ELEMENT * scale * tortoise->background->inner_scale;

    from = NextEdge(tortoise, from, widest, end);
    mesh.edges[mesh.count++] = from;

    const EymLocal local = EymTortoiseAtDistance(tortoise, from);
    mesh.slowest = fmin(mesh.slowest, local.sigma * local.point.A / from);
    mesh.fastest = fmax(mesh.fastest, local.sigma * local.point.A / from);
  }
  return mesh;
}

/* A place in an element, whose own coordinate t runs from 0 to 1. */
typedef struct {
  double complex distance, t_r, t_rr;
} Place;

static bool IsLast(const EymPencilProblem *problem, int element)
{
  return element == problem->mesh.count - 1;
}

static Place PlaceIn(const EymPencilProblem *problem, int element, double t)
{
  const double from = problem->mesh.edges[element];

  if (IsLast(problem, element))
    return (Place){from + problem->ray * t / fmax(1 - t, 1e-100), Sq(1 - t) / problem->ray,
                   -2 * (1 - t) * Sq(1 - t) / (problem->ray * problem->ray)};
  const double width = problem->mesh.edges[element + 1] - from;
  return (Place){from + width * t, 1 / width, 0};
}

static EymFarPoint FieldsAt(const EymPencilProblem *problem, int element, double complex distance)
{
  if (IsLast(problem, element) && !problem->tortoise->reflects)
    return problem->tortoise->background->ops->far(problem->tortoise->background, problem->r_horizon + distance);

  const EymLocal       local = EymTortoiseAtDistance(problem->tortoise, creal(distance));
  const EymMatterTerms matter = EymMatterAt(&problem->tortoise->background->solution, &local.point);
  return (EymFarPoint){local.point.W, matter.slope[0], local.point.A,
                       local.sigma,   matter.S,        EymEvenTerm(&matter, local.point.r, 0, 0)};
}

/* H goes from -1 at a horizon, or 0 at a centre, to 1 at null infinity, or 0 with Lambda. */
static void Boost(const EymPencilProblem *problem, double complex distance, double complex *H, double complex *H_r,
                  double complex *one_minus_H2)
{
  const bool   reflects = problem->tortoise->reflects, has_horizon = problem->tortoise->has_horizon;
  const double length =
      problem->collocation.scale * fmax(problem->r_horizon, has_horizon ? 0 : problem->tortoise->size);
  const double complex z = length / (length + distance), drop = (1 + has_horizon) * z * z;

  *H = reflects ? -has_horizon * z : 1 - drop;
  *H_r = (reflects ? has_horizon * z : 2 * drop) * z / length;
  *one_minus_H2 = reflects ? 1 - *H * *H : drop * (2 - drop);
}

/* The equation over sigma A, as the factors of chi, chi_t and chi_tt for each power of s. The pole at a zero of W is
   only apparent, and a factor W removes it. */
static void Equation(const EymPencilProblem *problem, int element, double t, double complex factors[3][3])
{
  const Place          place = PlaceIn(problem, element, t);
  const EymFarPoint    f = FieldsAt(problem, element, place.distance);
  const double complex r = problem->r_horizon + place.distance, S = f.S, speed = f.sigma * f.A;

  const bool           is_odd = problem->waves.sector == EYM_ODD;
  const double complex weight = is_odd ? f.W : 1, drift = is_odd ? 2 * f.W_r : 0;
  const double complex of_gauge_field = is_odd ? 2 * f.W * f.W : f.V * r * r;
  const double complex bracket =
      EymIsTestField(problem->waves.sector) ? EYM_TEST_BRACKET(problem->waves, S, f.A) : of_gauge_field;
  double complex H, H_r, one_minus_H2;

  Boost(problem, place.distance, &H, &H_r, &one_minus_H2);
  const double complex table[3][3] = {
      {weight * f.sigma * bracket / (r * r),
       (drift * speed - weight * f.sigma * (S - f.A) / r) * place.t_r - weight * speed * place.t_rr,
       -weight * speed * place.t_r * place.t_r},
      {weight * H_r - drift * H, weight * 2 * H * place.t_r},
      {weight * one_minus_H2 / speed}};
  memcpy(factors, table, sizeof table);
}

/* Adds the factors times the element's basis at t to a row. */
static void AddToRow(const EymPencilProblem *problem, int element, double t, double complex factors[3][3], int row,
                     EymPencil *pencil)
{
  const EymNodes *nodes = &problem->nodes[IsLast(problem, element)];
  const int       count = nodes->count, first = element * problem->collocation.points;
  double          basis[3][EYM_MOST_NODES];

  EymLagrangeBasis(count, nodes->t, t, basis[0], basis[1], basis[2]);
  for (int power = 0; power < 3; power++)
    for (int k = 0; k < count; k++)
      for (int order = 0; order < 3 - power; order++)
        *EymPencilEntry(pencil, power, row, first + k) += factors[power][order] * basis[order][k];
}

/* The same for chi itself (order 0) or its derivative in t, times a factor. */
static void AddCondition(const EymPencilProblem *problem, int element, double t, int order, double complex factor,
                         int row, EymPencil *pencil)
{
  double complex factors[3][3] = {{0}};

  factors[0][order] = factor;
  AddToRow(problem, element, t, factors, row, pencil);
}

/* A horizon and null infinity need no condition, so their elements collocate at one more point. */
static void Assemble(const EymPencilProblem *problem, EymPencil *pencil)
{
  const EymTortoise *tortoise = problem->tortoise;
  int                row = 0;

  if (!tortoise->has_horizon) AddCondition(problem, 0, 0, 0, 1, row++, pencil);
  for (int element = 0; element < problem->mesh.count; element++) {
    const int count = problem->nodes[IsLast(problem, element)].count - 2 + (element == 0 && tortoise->has_horizon) +
                      (IsLast(problem, element) && !tortoise->reflects);
    double complex factors[3][3];
    EymNodes       inner;

    EymChebyshevNodes(count, EYM_ZEROS, &inner);
    for (int k = 0; k < count; k++) {
      Equation(problem, element, inner.t[k], factors);
      AddToRow(problem, element, inner.t[k], factors, row++, pencil);
    }
    for (int order = 0; order < 2 && !IsLast(problem, element); order++, row++) {
      AddCondition(problem, element, 1, order, order ? PlaceIn(problem, element, 1).t_r : 1, row, pencil);
      AddCondition(problem, element + 1, 0, order, order ? -PlaceIn(problem, element + 1, 0).t_r : -1, row, pencil);
    }
  }
  if (tortoise->reflects)
    AddCondition(problem, problem->mesh.count - 1, 1, problem->waves.sector == EYM_ODD, 1, row, pencil);
}

/* Puts s in the pencil's unit, and gives each row a largest entry of 1. */
static void Balance(EymPencil *pencil)
{
  const int    width = 2 * pencil->band + 1;
  const double units[] = {1, pencil->unit, Sq(pencil->unit)};

  for (ptrdiff_t row = 0; row < pencil->size; row++) {
    double largest = 0;

    for (int power = 0; power < 3; power++)
      for (int k = 0; k < width; k++) {
        const double complex entry = pencil->terms[power][row * width + k] *= units[power];
        largest = fmax(largest, fabs(creal(entry)) + fabs(cimag(entry)));
      }
    for (int power = 0; power < 3; power++)
      for (int k = 0; k < width; k++) pencil->terms[power][row * width + k] /= largest;
  }
}

PetscErrorCode EymPencilCreate(const EymTortoise *tortoise, EymPerturbation waves, EymCollocation collocation,
                               EymPencil *pencil)
{
  const EymSolution solution = tortoise->background->solution;
  EymPencilProblem  problem = {tortoise, waves, collocation, MeshOf(tortoise, collocation.scale),
                               .r_horizon = EymHorizonRadius(&solution)};

  PetscFunctionBeginUser;
  EymChebyshevNodes(collocation.points, EYM_EXTREMES, &problem.nodes[0]);
  EymChebyshevNodes(collocation.last_points, EYM_EXTREMES, &problem.nodes[1]);
  problem.ray = (problem.r_horizon + problem.mesh.edges[problem.mesh.count - 1]) * cexp(I * collocation.angle);
  if (EymValueOr(solution.w_horizon, 1) == 0 && waves.sector == EYM_ODD)
    problem.waves.sector = EYM_EVEN; /* W vanishes, and the sectors have one equation */
  *pencil = (EymPencil){.size = (problem.mesh.count - 1) * collocation.points + collocation.last_points,
                        .band = PetscMax(collocation.points, collocation.last_points) + 2,
                        .slowest = problem.mesh.slowest,
                        .unit = sqrt(problem.mesh.slowest * problem.mesh.fastest),
                        .problem = problem};

  const size_t entries = (size_t)pencil->size * (2 * pencil->band + 1);
  PetscCall(PetscCalloc6(entries, &pencil->terms[0], entries, &pencil->terms[1], entries, &pencil->terms[2],
                         (size_t)pencil->size * (3 * pencil->band + 1), &pencil->factors, pencil->size, &pencil->x,
                         pencil->size, &pencil->y));
  Assemble(&problem, pencil);
  Balance(pencil);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymPencilDestroy(EymPencil *pencil)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree6(pencil->terms[0], pencil->terms[1], pencil->terms[2], pencil->factors, pencil->x, pencil->y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

double EymPencilBoost(const EymPencil *pencil, double distance)
{
  double complex H, unused[2];

  Boost(&pencil->problem, distance, &H, &unused[0], &unused[1]);
  return creal(H);
}
