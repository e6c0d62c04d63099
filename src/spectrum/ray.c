#include "ray.h"
#include "theory/equations.h"

/* The ray begins where gravity is weak, so the fields and the metric are improved in turns. */
enum { MOST_TURNS = 60 };
static const double CONVERGED = 1e-12; /* the last turn changes no field by more than this fraction of its unit */

enum { MASS = EYM_MOST_FIELDS, LN_SIGMA }; /* the columns that follow the fields, which count from their limits */

static const EymBackground *BackgroundOf(const EymPencilProblem *problem)
{
  return problem->tortoise->background;
}

static int FieldCount(const EymPencilProblem *problem)
{
  return BackgroundOf(problem)->solution.theory->field_count;
}

static EymRayNode *NodesOf(const EymPencilProblem *problem, int element)
{
  return problem->on_ray + (ptrdiff_t)(element - problem->mesh.turn) * problem->collocation.points;
}

static void RealValues(const EymPencilProblem *problem, double distance, EymRayNode values, double complex *slopes)
{
  const EymLocal local = EymTortoiseAtDistance(problem->tortoise, distance);

  for (int i = 0; i < FieldCount(problem); i++) {
    values[i] = local.point.phi[i] - EymOffset(&BackgroundOf(problem)->scales, i);
    slopes[i] = local.point.phi_x[i] / local.point.r;
  }
  values[MASS] = local.point.r * (1 - local.point.A) / 2;
  values[LN_SIGMA] = log(local.sigma);
}

/* `bends` get the fields' second derivatives on the ray. */
static void PointAt(const EymPencilProblem *problem, int element, double t, EymPathPoint *point, double complex *bends)
{
  const EymPlace place = EymPlaceIn(problem, element, t);
  const bool     is_turned = problem->on_ray && element >= problem->mesh.turn;
  EymRayNode     values = {0};

  *point = (EymPathPoint){.r = problem->r_horizon + place.distance};
  if (is_turned) {
    const EymNodes   *nodes = EymNodesOf(problem, element);
    const EymRayNode *own = NodesOf(problem, element);
    double            basis[3][EYM_MOST_NODES];

    EymLagrangeBasis(nodes->count, nodes->t, t, basis[0], basis[1], basis[2]);
    for (int k = 0; k < nodes->count; k++) {
      for (int column = 0; column <= LN_SIGMA; column++) values[column] += basis[0][k] * own[k][column];
      for (int i = 0; i < FieldCount(problem); i++) {
        point->slope[i] += basis[1][k] * place.t_r * own[k][i];
        bends[i] += (basis[2][k] * place.t_r * place.t_r + basis[1][k] * place.t_rr) * own[k][i];
      }
    }
  } else RealValues(problem, creal(place.distance), values, point->slope);
  point->A = is_turned ? 1 - 2 * values[MASS] / point->r
                       : EymBackgroundAtDistance(BackgroundOf(problem), creal(place.distance)).A;
  point->sigma = cexp(values[LN_SIGMA]);
  for (int i = 0; i < FieldCount(problem); i++) values[i] += EymOffset(&BackgroundOf(problem)->scales, i);
  EymComplexTermsAt(&BackgroundOf(problem)->solution, point->r, values, &point->terms);
  point->S = 1 - 2 * point->terms.U.value;
}

void EymPathPointAt(const EymPencilProblem *problem, int element, double t, EymPathPoint *point)
{
  PointAt(problem, element, t, point, (double complex[EYM_MOST_FIELDS]){0});
}

/* The weights add (k_i' phi_i' - K_i / 2) / k_i to phi_i''. The mass changes by 2 A sum k phi' u. */
EymFieldEquation EymFieldEquationAt(const EymPathPoint *point, int fields, int i)
{
  const EymComplexTerm *k = point->terms.k, *U = &point->terms.U;
  const double complex *slope = point->slope, inverse = 1 / k[i].value, inv_r = 1 / point->r;
  const double complex  pull = U->first[i] * inverse / 2;
  double complex        k_slope = k[i].first[EYM_IN_R], K_i = 0;

  for (int j = 0; j < fields; j++) {
    k_slope += k[i].first[j] * slope[j];
    K_i += k[j].first[i] * slope[j] * slope[j];
  }
  const double complex drift = (k_slope * slope[i] - K_i / 2) * inverse;
  EymFieldEquation     equation = {.rest = point->A * drift + (point->S - point->A) * slope[i] * inv_r - pull};

  for (int l = 0; l < fields; l++) {
    double complex sum = slope[i] * k[i].second[EYM_IN_R][l] - drift * k[i].first[l];

    for (int j = 0; j < fields; j++)
      sum += slope[j] * (slope[i] * k[i].second[j][l] - slope[j] * k[j].second[i][l] / 2);
    equation.drift[l] = ((i == l) * k_slope + slope[i] * k[i].first[l] - slope[l] * k[l].first[i]) * inverse;
    equation.force[l] =
        (point->A * sum - U->second[i][l] / 2 + pull * k[i].first[l]) * inverse - 2 * U->first[l] * slope[i] * inv_r;
    equation.gravity[l] = -4 * (pull - point->S * slope[i] * inv_r) * k[l].value * slope[l] * inv_r;
  }
  return equation;
}

/* Each field falls like a static tail, and the metric is that of the ray's start. */
static void Guess(const EymPencilProblem *problem)
{
  const double start = problem->mesh.edges[problem->mesh.turn];
  EymRayNode   first = {0}, unused;

  RealValues(problem, start, first, unused);
  for (int element = problem->mesh.turn; element < problem->mesh.count; element++)
    for (int k = 0; k < EymNodesOf(problem, element)->count; k++) {
      const double complex beyond = EymPlaceIn(problem, element, EymNodesOf(problem, element)->t[k]).distance - start;
      double complex      *values = NodesOf(problem, element)[k];

      memcpy(values, first, sizeof first);
      for (int i = 0; i < FieldCount(problem); i++) {
        const double complex decay = BackgroundOf(problem)->scales.fields[i].mass * beyond;

        values[i] *= creal(decay) > 100 ? 0 : cexp(-decay) / (1 + beyond / (problem->r_horizon + start));
      }
    }
}

/* Gives the element's inner nodes their rows of Newton's method for the fields, and all its nodes the next metric. */
static void Improve(const EymPencilProblem *problem, int element, const double *integral, int *row, EymPencil *newton)
{
  const EymNodes *nodes = EymNodesOf(problem, element);
  const int       fields = FieldCount(problem);
  EymRayNode     *own = NodesOf(problem, element);
  double complex  rates[EYM_MOST_NODES][2] = {{0}};

  for (int k = 1; k < nodes->count - 1; k++) {
    const EymPlace       place = EymPlaceIn(problem, element, nodes->t[k]);
    const double complex scale = 1 / (place.t_r * place.t_r);
    double complex       bends[EYM_MOST_FIELDS] = {0}, K = 0;
    EymFactors           factors[EYM_MOST_FIELDS][EYM_MOST_FIELDS] = {0};
    EymPathPoint         point;

    PointAt(problem, element, nodes->t[k], &point, bends);
    for (int i = 0; i < fields; i++) {
      const EymFieldEquation equation = EymFieldEquationAt(&point, fields, i);

      K += point.terms.k[i].value * point.slope[i] * point.slope[i];
      newton->y[*row + i] = -scale * (point.A * bends[i] + equation.rest);
      for (int l = 0; l < fields; l++) {
        factors[i][l][0][0] = scale * equation.force[l];
        factors[i][l][0][1] = scale * (point.A * equation.drift[l] + (i == l) * (point.S - point.A) / point.r);
        factors[i][l][0][2] = (i == l) * scale * point.A;
      }
    }
    EymPencilAddRows(newton, element, nodes->t[k], factors, row);
    rates[k][0] = (point.A * K + point.terms.U.value) / place.t_r;
    rates[k][1] = 2 * K / (point.r * place.t_r);
  }
  for (int column = 0; column < 2; column++) {
    if (element > problem->mesh.turn) own[0][MASS + column] = own[-1][MASS + column];
    for (int to = 1; to < nodes->count; to++) {
      own[to][MASS + column] = own[0][MASS + column];
      for (int k = 1; k < nodes->count - 1; k++)
        own[to][MASS + column] += integral[to * EYM_MOST_NODES + k] * rates[k][column];
    }
  }
}

/* The guess has the fields' values at both ends, so no step changes those. Gives the largest change. */
static double TakeTurn(const EymPencilProblem *problem, const double *integrals, EymPencil *newton)
{
  const int fields = newton->fields, last = problem->mesh.count - 1, nodes = newton->size / fields;
  int       row = 0;
  double    change = 0;

  memset(newton->terms[0], 0, sizeof *newton->terms[0] * newton->size * (2 * newton->band + 1));
  memset(newton->y, 0, sizeof *newton->y * newton->size);
  EymPencilHold(newton, problem->mesh.turn, 0, 0, &row);
  for (int element = problem->mesh.turn; element <= last; element++) {
    Improve(problem, element, integrals + (ptrdiff_t)(element == last) * EYM_MOST_NODES * EYM_MOST_NODES, &row, newton);
    if (element == last) break;
    const int joint = row;

    EymPencilJoin(newton, element, &row);
    for (int i = joint; i < row; i++)
      for (int j = PetscMax(i - newton->band, 0); j <= PetscMin(i + newton->band, newton->size - 1); j++)
        newton->y[i] -= *EymPencilEntry(newton, 0, i, j) * problem->on_ray[j / fields][j % fields];
  }
  EymPencilHold(newton, last, 1, 0, &row);
  EymPencilSolveStatic(newton);
  for (int k = 0; k < nodes; k++)
    for (int i = 0; i < fields; i++) {
      const double size = cabs(newton->y[k * fields + i]) / BackgroundOf(problem)->scales.fields[i].unit;

      problem->on_ray[k][i] += newton->y[k * fields + i];
      if (!(size <= change)) change = size;
    }
  return change;
}

PetscErrorCode EymSolveRay(EymPencilProblem *problem, bool *converged)
{
  const ptrdiff_t table = (ptrdiff_t)EYM_MOST_NODES * EYM_MOST_NODES;
  EymPencil       newton;
  double         *integrals, change = 1;

  PetscFunctionBeginUser;
  PetscCall(EymPencilAllocate(problem, problem->mesh.turn, FieldCount(problem), &newton));
  PetscCall(PetscCalloc1(newton.size / newton.fields, &problem->on_ray));
  PetscCall(PetscMalloc1(2 * table, &integrals));
  for (int k = 0; k < 2; k++) EymIntegralWeights(&problem->nodes[k], EYM_MOST_NODES, integrals + k * table);
  Guess(problem);
  for (int turn = 0; turn < MOST_TURNS && change <= 1 && (turn < 2 || change > CONVERGED); turn++)
    change = TakeTurn(problem, integrals, &newton);
  *converged = change <= CONVERGED;
  PetscCall(PetscFree(integrals));
  PetscCall(EymPencilDestroy(&newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}
