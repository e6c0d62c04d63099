/* How the fields behave at the centre and far out, from the formulas at a very small and a very large radius. There
   r^q phi changes like r^p, with p (p - 1) = lambda. */
#include "programs.h"

/* It is small beside any solution, but large beside the rounding of a field, as in r^2 + sin(pi)^2. */
static const double NEAR_RADIUS = 1e-9;
static const double FAR_RADIUS = 1e20; /* its tenth power does not overflow yet */
static const double MIXED = 1e-6;      /* a field has a part in an eigenvector if its component is larger */

enum { SWEEPS = 6 }; /* of Jacobi's method, which take so small a matrix down to rounding */

enum { MOST_DESCENTS = 100 };              /* towards a vacuum, in each field by itself */
static const double LONGEST_DESCENT = 0.1; /* of one, in its field's unit */
static const double SAME_LIMIT = 1e-9;     /* a vacuum this near to the theory's own, in that unit, is that one */

typedef double Square[EYM_MOST_FIELDS][EYM_MOST_FIELDS];

static void Rotate(double *a, double *b, double cosine, double sine)
{
  const double first = *a;

  *a = cosine * first - sine * *b;
  *b = sine * first + cosine * *b;
}

/* By Jacobi's rotations, which keep the small eigenvalues of massless fields beside the huge ones of massive fields. */
static void FindEigenvalues(int count, Edge *edge)
{
  Square M, vectors = {{0}};

  memcpy(M, edge->matrix, sizeof M);
  for (int i = 0; i < count; i++) vectors[i][i] = 1;
  for (int sweep = 0; sweep < SWEEPS; sweep++)
    for (int i = 0; i < count; i++)
      for (int j = 0; j < i; j++) {
        if (fabs(M[i][j]) <= PETSC_MACHINE_EPSILON * fmin(fabs(M[i][i]), fabs(M[j][j]))) continue;
        const double gap = M[j][j] - M[i][i], angle = atan2(copysign(2, gap) * M[i][j], fabs(gap)) / 2;
        const double cosine = cos(angle), sine = sin(angle);

        for (int k = 0; k < count; k++) Rotate(&M[k][i], &M[k][j], cosine, sine);
        for (int k = 0; k < count; k++) Rotate(&M[i][k], &M[j][k], cosine, sine);
        for (int k = 0; k < count; k++) Rotate(&vectors[i][k], &vectors[j][k], cosine, sine);
        M[i][j] = M[j][i] = 0;
      }
  for (int i = 0; i < count; i++) {
    int place = 0;

    for (int j = 0; j < count; j++) place += M[j][j] < M[i][i] || (M[j][j] == M[i][i] && j < i);
    edge->lambda[place] = M[i][i];
    memcpy(edge->vectors[place], vectors[i], sizeof vectors[i]);
  }
}

void EymFindEdge(const EymSolution *solution, const EymScales *values, bool is_far, Edge *edge)
{
  const int      count = solution->theory->field_count;
  const double   r = is_far ? FAR_RADIUS : NEAR_RADIUS;
  const EymTerm *k = edge->matter.k, *U = &edge->matter.U;

  *edge = (Edge){.point = {.r = r}};
  for (int i = 0; i < count; i++)
    edge->point.phi[i] = is_far ? values->fields[i].limit.value : values->fields[i].centre.value;
  EymMatterAlong(solution, 1, &edge->point, &edge->matter);
  for (int i = 0; i < count; i++)
    if (!(k[i].value > 0)) return;
  for (int i = 0; i < count; i++) {
    edge->q[i] = r * k[i].first[EYM_IN_R] / (2 * k[i].value);
    for (int j = 0; j < count; j++) {
      edge->matrix[i][j] = r * r * U->second[i][j] / (2 * sqrt(k[i].value) * sqrt(k[j].value));
      if (!isfinite(edge->matrix[i][j] + U->first[i] + U->value + edge->q[i])) return;
    }
  }
  FindEigenvalues(count, edge);
  edge->is_finite = true;
}

/* The larger of the two powers p, less a whole number. */
static double PowerOf(double lambda, double less)
{
  const double power = 0.5 + sqrt(fmax(0.25 + lambda, 0)) - round(less);

  return fabs(power - round(power)) < NEARLY_WHOLE ? round(power) : power;
}

EymScales EymFormulaScales(const EymSolution *solution)
{
  const int count = solution->theory->field_count;
  EymScales scales = EymEndValues(solution);
  Edge      near, far;

  EymFindEdge(solution, &scales, false, &near);
  EymFindEdge(solution, &scales, true, &far);
  for (int i = 0; i < count && near.is_finite; i++) {
    int slowest = 0;

    while (slowest < count - 1 && fabs(near.vectors[slowest][i]) < MIXED) slowest++;
    if (scales.fields[i].centre.known) scales.fields[i].centre_power = PowerOf(near.lambda[slowest], near.q[i]);
  }
  for (int i = 0; i < count && far.is_finite; i++) {
    scales.fields[i].is_scalar_near = near.q[i] > 0.5;
    scales.fields[i].is_scalar_far = far.q[i] > 0.5;
    if (far.matrix[i][i] > MASSIVE_LAMBDA) scales.fields[i].mass = sqrt(far.matrix[i][i]) / FAR_RADIUS;
  }
  for (int n = 0; n < count && far.is_finite; n++) {
    double q = 1;

    for (int i = 0; i < count; i++)
      if (fabs(far.vectors[n][i]) > MIXED) q = fmin(q, far.q[i]);
    if (far.lambda[n] > MASSIVE_LAMBDA) scales.tails[n].mass = sqrt(far.lambda[n]) / FAR_RADIUS;
    else scales.tails[n].power = PowerOf(far.lambda[n], 1 - q);
  }
  return scales;
}

/* Newton's method goes downhill in the potential. */
void EymChooseLimits(const double *far_values, EymSolution *solution)
{
  const int count = solution->theory->field_count;
  EymPoint  point = {.r = FAR_RADIUS};
  bool      is_free[EYM_MOST_FIELDS] = {false};

  memset(solution->limits, 0, sizeof solution->limits);
  const EymScales own = EymScalesOf(solution);
  for (int i = 0; i < count; i++) {
    is_free[i] = !own.fields[i].is_scalar_far && own.fields[i].mass == 0;
    point.phi[i] = is_free[i] ? far_values[i] : own.fields[i].limit.value;
  }
  for (int step = 0; step < MOST_DESCENTS * count; step++) {
    const int i = step % count;

    if (!is_free[i]) continue;
    const EymTerm U = EymMatterAt(solution, &point).U;
    const double  longest = LONGEST_DESCENT * own.fields[i].unit;

    if (fabs(U.first[i]) < longest * U.second[i][i]) point.phi[i] -= U.first[i] / U.second[i][i];
    else if (U.first[i] != 0) point.phi[i] -= copysign(longest, U.first[i]);
  }
  for (int i = 0; i < count; i++)
    if (fabs(point.phi[i] - own.fields[i].limit.value) > SAME_LIMIT * own.fields[i].unit)
      solution->limits[i] = EymKnown(fabs(point.phi[i]) > SAME_LIMIT * own.fields[i].unit ? point.phi[i] : 0);
}
