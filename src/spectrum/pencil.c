#include "ray.h"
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

/* A theory's ray begins at so many of its lengths, or of its masses. The fields' singular points lie nearer, and from a
   later start a strongly damped mode would be lost in rounding. */
static const double TURN_LENGTHS = 2;
static const double TURN_MASSES = 6;
/* Its finite elements go on for so many lengths of the lightest massive field, since a mode just below its mass reaches
 * far; but there are at most so many. */
static const double RAY_LENGTHS = 30;
enum { MOST_RAY_ELEMENTS = 6 };

static bool IsSmooth(const EymTortoise *tortoise, const EymNodes *probes, double from, double to)
{
  double values[2][PROBES], means[2] = {0}; /* of the fields' squares plus 1, and of d rho / dr without its pole */

  for (int k = 0; k < PROBES; k++) {
    const double   distance = from + (to - from) * probes->t[k];
    const EymLocal local = EymTortoiseAtDistance(tortoise, distance);

    values[0][k] = 1;
    for (int i = 0; i < EymTheoryOf(&tortoise->background->solution)->field_count; i++)
      values[0][k] += Sq(local.point.phi[i] / tortoise->background->scales.fields[i].unit);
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

static double TurningRadius(const EymBackground *background)
{
  if (EymIsPure(&background->solution)) return background->far_radius;
  return fmax(TURN_LENGTHS * background->invariants.length, TURN_MASSES * background->invariants.mass);
}

static void AddRay(const EymBackground *background, EymMesh *mesh)
{
  const double r_horizon = EymHorizonRadius(&background->solution), start = mesh->edges[mesh->count - 1];
  double       lightest = INFINITY;

  mesh->turn = mesh->count - 1;
  for (int i = 0; i < EYM_MOST_FIELDS; i++)
    if (background->scales.tails[i].mass > 0) lightest = fmin(lightest, background->scales.tails[i].mass);
  for (double edge = start; edge < start + RAY_LENGTHS / lightest &&
                            mesh->count < PetscMin(mesh->turn + 1 + MOST_RAY_ELEMENTS, MOST_ELEMENTS);)
    mesh->edges[mesh->count++] = edge += (WIDEST - 1) * (r_horizon + edge);
}

static EymMesh MeshOf(const EymTortoise *tortoise, double scale)
{
  const EymSolution solution = tortoise->background->solution;
  const double      r_horizon = EymHorizonRadius(&solution);
  const double      end =
      scale * (tortoise->reflects ? 2 / tortoise->curvature : TurningRadius(tortoise->background) - r_horizon);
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
  AddRay(tortoise->background, &mesh);
  return mesh;
}

static bool IsLast(const EymPencilProblem *problem, int element)
{
  return element == problem->mesh.count - 1;
}

EymPlace EymPlaceIn(const EymPencilProblem *problem, int element, double t)
{
  const double        *edges = problem->mesh.edges, start = edges[PetscMin(element, problem->mesh.turn)];
  const double complex direction = element < problem->mesh.turn ? 1 : cexp(I * problem->collocation.angle);
  const double complex from = start + direction * (edges[element] - start);

  if (IsLast(problem, element))
    return (EymPlace){from + problem->ray * t / fmax(1 - t, 1e-100), Sq(1 - t) / problem->ray,
                      -2 * (1 - t) * Sq(1 - t) / (problem->ray * problem->ray)};
  const double complex width = direction * (edges[element + 1] - edges[element]);
  return (EymPlace){from + width * t, 1 / width, 0};
}

/* All that a test field needs, and the pure theory's W. */
static EymFarPoint FieldsAt(const EymPencilProblem *problem, int element, double t)
{
  const double complex distance = EymPlaceIn(problem, element, t).distance;
  EymPathPoint         point;

  if (!EymIsPure(&problem->tortoise->background->solution)) {
    EymPathPointAt(problem, element, t, &point);
    return (EymFarPoint){.A = point.A, .sigma = point.sigma, .S = point.S};
  }
  if (IsLast(problem, element) && !problem->tortoise->reflects)
    return problem->tortoise->background->ops->far(problem->tortoise->background, problem->r_horizon + distance);

  const EymLocal       local = EymTortoiseAtDistance(problem->tortoise, creal(distance));
  const EymMatterTerms matter = EymMatterAt(&problem->tortoise->background->solution, &local.point);
  return (EymFarPoint){local.point.W, matter.slope[0], local.point.A,
                       local.sigma,   matter.S,        EymEvenTerm(&matter, local.point.r, 0, 0)};
}

/* H goes from -1 at a horizon, or 0 at a centre, to 1 at null infinity, or 0 with Lambda or a mass. */
static void Boost(const EymPencilProblem *problem, double complex distance, double complex *H, double complex *H_r,
                  double complex *one_minus_H2)
{
  const bool   reflects = problem->tortoise->reflects, has_horizon = problem->tortoise->has_horizon;
  const double length =
      problem->collocation.scale * fmax(problem->r_horizon, has_horizon ? 0 : problem->tortoise->size);
  const double complex z = length / (length + distance), drop = (has_horizon + !problem->is_massive) * z * z;

  *H = reflects ? -has_horizon * z : !problem->is_massive - drop;
  *H_r = (reflects ? has_horizon * z : 2 * drop) * z / length;
  *one_minus_H2 = reflects || problem->is_massive ? 1 - *H * *H : drop * (2 - drop);
}

/* The equation over sigma A. The pole at a zero of W is only apparent, and a factor W removes it. */
static void Equation(const EymPencilProblem *problem, int element, double t, EymFactors factors)
{
  const EymPlace       place = EymPlaceIn(problem, element, t);
  const EymFarPoint    f = FieldsAt(problem, element, t);
  const double complex r = problem->r_horizon + place.distance, S = f.S, speed = f.sigma * f.A;

  const bool           is_odd = problem->waves.sector == EYM_ODD;
  const double complex weight = is_odd ? f.W : 1, drift = is_odd ? 2 * f.W_r : 0;
  const double complex of_gauge_field = is_odd ? 2 * f.W * f.W : f.V * r * r;
  const double complex bracket =
      EymIsTestField(problem->waves.sector) ? EYM_TEST_BRACKET(problem->waves, S, f.A) : of_gauge_field;
  double complex H, H_r, one_minus_H2;

  Boost(problem, place.distance, &H, &H_r, &one_minus_H2);
  const EymFactors table = {
      {weight * f.sigma * bracket / (r * r), drift * speed - weight * f.sigma * (S - f.A) / r, -weight * speed},
      {weight * H_r - drift * H, weight * 2 * H},
      {weight * one_minus_H2 / speed}};
  memcpy(factors, table, sizeof table);
}

/* The same for a theory's fields, whose changes are chi / g with g = r^near (r + size)^(far - near). */
static void CoupledEquations(const EymPencilProblem *problem, int fields, int element, double t,
                             EymFactors factors[][EYM_MOST_FIELDS])
{
  const EymScales *scales = &problem->tortoise->background->scales;
  double complex   H, H_r, one_minus_H2, g[EYM_MOST_FIELDS], g_slope[EYM_MOST_FIELDS], inv_g_bend[EYM_MOST_FIELDS];
  EymPathPoint     point;

  EymPathPointAt(problem, element, t, &point);
  Boost(problem, point.r - problem->r_horizon, &H, &H_r, &one_minus_H2);
  const double complex r = point.r, wider = r + problem->tortoise->size, speed = point.sigma * point.A;
  for (int l = 0; l < fields; l++) {
    const int far = scales->fields[l].is_scalar_far,
              near = problem->tortoise->has_horizon ? far : scales->fields[l].is_scalar_near;

    g[l] = (near ? r : 1) * (far > near ? wider : far < near ? 1 / wider : 1);
    g_slope[l] = near / r + (far - near) / wider; /* over g, as the next is the bend of 1 / g times g */
    inv_g_bend[l] = g_slope[l] * g_slope[l] + near / (r * r) + (far - near) / (wider * wider);
  }
  for (int i = 0; i < fields; i++) {
    const EymFieldEquation equation = EymFieldEquationAt(&point, fields, i);

    for (int l = 0; l < fields; l++) {
      const double         own = i == l;
      const double complex ratio = g[i] / g[l],
                           of_slope = ratio * (speed * equation.drift[l] + own * point.sigma * (point.S - point.A) / r);
      const double complex of_value = ratio * point.sigma * (equation.force[l] + equation.gravity[l]);
      const EymFactors     table = {{of_slope * g_slope[l] - of_value - own * speed * inv_g_bend[l],
                                     own * 2 * speed * g_slope[l] - of_slope, -own * speed},
                                    {own * (H_r - 2 * H * g_slope[l]) + ratio * H * equation.drift[l], own * 2 * H},
                                    {own * one_minus_H2 / speed}};

      memcpy(factors[i][l], table, sizeof table);
    }
  }
}

void EymPencilAddRows(EymPencil *pencil, int element, double t, EymFactors factors[][EYM_MOST_FIELDS], int *row)
{
  const EymNodes *nodes = EymNodesOf(&pencil->problem, element);
  const EymPlace  place = EymPlaceIn(&pencil->problem, element, t);
  const int fields = pencil->fields, first = (element - pencil->first_element) * pencil->problem.collocation.points;
  double    basis[3][EYM_MOST_NODES];

  EymLagrangeBasis(nodes->count, nodes->t, t, basis[0], basis[1], basis[2]);
  for (int i = 0; i < fields; i++, ++*row)
    for (int l = 0; l < fields; l++)
      for (int power = 0; power < 3; power++) {
        const double complex *in_r = factors[i][l][power];
        const double complex  in_t[] = {in_r[0], in_r[1] * place.t_r + in_r[2] * place.t_rr,
                                        in_r[2] * place.t_r * place.t_r};

        for (int k = 0; k < nodes->count; k++)
          *EymPencilEntry(pencil, power, *row, (first + k) * fields + l) +=
              in_t[0] * basis[0][k] + in_t[1] * basis[1][k] + in_t[2] * basis[2][k];
      }
}

/* Adds a factor times each chi (order 0), or times its derivative in t, to the rows from this one on. */
static void AddConditions(EymPencil *pencil, int element, double t, int order, double complex factor, int row)
{
  const EymNodes *nodes = EymNodesOf(&pencil->problem, element);
  const int       first = (element - pencil->first_element) * pencil->problem.collocation.points;
  double          basis[3][EYM_MOST_NODES];

  EymLagrangeBasis(nodes->count, nodes->t, t, basis[0], basis[1], basis[2]);
  for (int i = 0; i < pencil->fields; i++)
    for (int k = 0; k < nodes->count; k++)
      *EymPencilEntry(pencil, 0, row + i, (first + k) * pencil->fields + i) += factor * basis[order][k];
}

void EymPencilHold(EymPencil *pencil, int element, double t, int order, int *row)
{
  AddConditions(pencil, element, t, order, 1, *row);
  *row += pencil->fields;
}

void EymPencilJoin(EymPencil *pencil, int element, int *row)
{
  for (int order = 0; order < 2; order++, *row += pencil->fields) {
    AddConditions(pencil, element, 1, order, order ? EymPlaceIn(&pencil->problem, element, 1).t_r : 1, *row);
    AddConditions(pencil, element + 1, 0, order, order ? -EymPlaceIn(&pencil->problem, element + 1, 0).t_r : -1, *row);
  }
}

/* A horizon and null infinity need no condition, so their elements collocate at one more point. */
static void Assemble(EymPencil *pencil)
{
  const EymPencilProblem *problem = &pencil->problem;
  const EymTortoise      *tortoise = problem->tortoise;
  const bool              is_held = tortoise->reflects || problem->is_massive;
  const bool is_coupled = !EymIsPure(&tortoise->background->solution) && !EymIsTestField(problem->waves.sector);
  int        row = 0;

  if (!tortoise->has_horizon) EymPencilHold(pencil, 0, 0, 0, &row);
  for (int element = 0; element < problem->mesh.count; element++) {
    const int count = EymNodesOf(problem, element)->count - 2 + (element == 0 && tortoise->has_horizon) +
                      (IsLast(problem, element) && !is_held);
    EymFactors factors[EYM_MOST_FIELDS][EYM_MOST_FIELDS];
    EymNodes   inner;

    EymChebyshevNodes(count, EYM_ZEROS, &inner);
    for (int k = 0; k < count; k++) {
      if (is_coupled) CoupledEquations(problem, pencil->fields, element, inner.t[k], factors);
      else Equation(problem, element, inner.t[k], factors[0][0]);
      EymPencilAddRows(pencil, element, inner.t[k], factors, &row);
    }
    if (!IsLast(problem, element)) EymPencilJoin(pencil, element, &row);
  }
  if (is_held) EymPencilHold(pencil, problem->mesh.count - 1, 1, problem->waves.sector == EYM_ODD, &row);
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

PetscErrorCode EymPencilAllocate(const EymPencilProblem *problem, int first_element, int fields, EymPencil *pencil)
{
  const EymCollocation collocation = problem->collocation;

  PetscFunctionBeginUser;
  *pencil = (EymPencil){
      .size = fields * ((problem->mesh.count - 1 - first_element) * collocation.points + collocation.last_points),
      .band = fields * (PetscMax(collocation.points, collocation.last_points) + 2),
      .fields = fields,
      .first_element = first_element,
      .slowest = problem->mesh.slowest,
      .unit = sqrt(problem->mesh.slowest * problem->mesh.fastest),
      .problem = *problem};

  const size_t entries = (size_t)pencil->size * (2 * pencil->band + 1);
  PetscCall(PetscCalloc6(entries, &pencil->terms[0], entries, &pencil->terms[1], entries, &pencil->terms[2],
                         (size_t)pencil->size * (3 * pencil->band + 1), &pencil->factors, pencil->size, &pencil->x,
                         pencil->size, &pencil->y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymPencilCreate(const EymTortoise *tortoise, EymPerturbation waves, EymCollocation collocation,
                               EymPencil *pencil)
{
  const EymSolution solution = tortoise->background->solution;
  EymPencilProblem  problem = {tortoise,
                               waves,
                               collocation,
                               MeshOf(tortoise, collocation.scale),
                               .r_horizon = EymHorizonRadius(&solution),
                               .is_massive = EymAreMassive(&solution, waves)};
  bool              is_sound = true;

  PetscFunctionBeginUser;
  EymChebyshevNodes(collocation.points, EYM_EXTREMES, &problem.nodes[0]);
  EymChebyshevNodes(collocation.last_points, EYM_EXTREMES, &problem.nodes[1]);
  problem.ray = (problem.r_horizon + problem.mesh.edges[problem.mesh.count - 1]) * cexp(I * collocation.angle);
  if (EymValueOr(solution.w_horizon, 1) == 0 && waves.sector == EYM_ODD)
    problem.waves.sector = EYM_EVEN; /* W vanishes, and the sectors have one equation */
  if (!EymIsPure(&solution) && collocation.angle != 0) PetscCall(EymSolveRay(&problem, &is_sound));
  PetscCall(
      EymPencilAllocate(&problem, 0, EymIsTestField(waves.sector) ? 1 : EymTheoryOf(&solution)->field_count, pencil));
  pencil->is_sound = is_sound;
  if (is_sound) Assemble(pencil);
  if (is_sound) Balance(pencil);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymPencilDestroy(EymPencil *pencil)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree6(pencil->terms[0], pencil->terms[1], pencil->terms[2], pencil->factors, pencil->x, pencil->y));
  PetscCall(PetscFree(pencil->problem.on_ray));
  PetscFunctionReturn(PETSC_SUCCESS);
}

double EymPencilBoost(const EymPencil *pencil, double distance)
{
  double complex H, unused[2];

  Boost(&pencil->problem, distance, &H, &unused[0], &unused[1]);
  return creal(H);
}
