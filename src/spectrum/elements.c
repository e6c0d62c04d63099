/* With ' = d/d rho, d rho = dr / (sigma A) and k = sigma sqrt(2A) / r, omega^2 makes U - omega^2 T stationary:

     even   T = int psi^2            U = int psi'^2 + sigma^2 A V psi^2, with the matter's V
     odd    T = int a^2 + beta^2     U = int (beta' - k W a)^2 + 2 k W' a beta + sigma^2 A (dU / dW^2) beta^2 + G^2

   Here alpha = k a. G = a' - (k'/k) a - k W beta is Gauss's law. It vanishes on physical modes, so adding its square
   leaves them alone, and lifts the pure-gauge modes from omega^2 = 0 to positive values.

   In a theory with several fields psi has a part for each.

   With Lambda < 0 infinity is at finite rho. There psi = beta = 0, which holds the gauge field fixed, and a is free,
   which makes G = 0. */
#include "elements.h"
#include "theory/equations.h"
#include <petscdt.h>

enum { FIELDS = EYM_MOST_FIELDS }; /* at a point, at most */
enum { DEGREE = 7 };               /* of an element's polynomials */
enum { BASIS = DEGREE + 1 };       /* their number */
enum { POINTS = DEGREE + 3 };      /* of its quadrature */

/* Where W is tiny at a horizon, a gauge mode with a = k has omega^2 of about 1 / c^2, and K's rounding error can make
   that negative. K therefore gets this multiple of k^2 a^2, which lifts it clear. The quotient goes without. */
static const double LIFT = 1e-10;

static const double SIZE = 0.6;         /* of an element on the coarser mesh, as Change measures it */
static const double CURVED_SIZE = 0.25; /* with Lambda the stable modes count too, and they oscillate */

/* With Lambda, G^2 gets this weight, which moves the gauge modes far above the lowest physical ones. */
static const double GAUSS_WEIGHT = 200;

/* The coarser mesh is this many times as long as the slowest mode takes to decay. */
static const double DECAY_LENGTHS = 10;

static PetscErrorCode AppendEdge(Elements *elements, double y)
{
  PetscFunctionBeginUser;
  PetscCall(PetscRealloc((++elements->count + 1) * sizeof y, &elements->edges));
  elements->edges[elements->count] = y;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How much the background changes from y to y + step: in tau, in which W is smooth, and in the logarithms of the
   metric's coefficients, which peak sharply where A nearly vanishes. */
static double Change(const Elements *elements, double y, double step)
{
  const EymLocal a = EymTortoiseAt(&elements->tortoise, y + step / 100),
                 b = EymTortoiseAt(&elements->tortoise, y + step);

  return fmax(step * fmax(a.rho_y * a.k, b.rho_y * b.k) / sqrt(2),
              fmax(fabs(log(a.rho_y / b.rho_y)), fabs(log(a.sigma / b.sigma))));
}

/* Elements grow geometrically where the background is frozen. */
static PetscErrorCode PlaceEdges(Elements *elements, double reach, int refinements)
{
  const bool   curved = elements->tortoise.reflects;
  const double length = DECAY_LENGTHS * pow(10, refinements) * reach;
  const double size = ldexp(curved ? CURVED_SIZE : SIZE, -refinements),
               end = curved ? EymTortoiseY(&elements->tortoise, INFINITY)
                            : log(length / (elements->tortoise.has_horizon ? 1 : elements->tortoise.size));
  double y = elements->tortoise.has_horizon ? FROZEN - length / EymTortoiseAt(&elements->tortoise, FROZEN).rho_y : 0;

  PetscFunctionBeginUser;
  elements->count = -1;
  PetscCall(AppendEdge(elements, y));
  while (y < end) {
    double step = size * fmax(1, -y / 2 - 8);

    if (curved && y + 1.3 * step > end) step = end - y;
    while (y != 0 && Change(elements, y, step) > size) step *= 0.7;
    if (y == 0) step = size / 4; /* tau is infinite at the centre, but r is a smooth coordinate there */
    y = curved && step == end - y ? end : y + step;
    PetscCall(AppendEdge(elements, y));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt CountUnknowns(const Elements *elements)
{
  return (elements->count * DEGREE - 1) * elements->fields +
         (elements->tortoise.reflects && elements->sector == EYM_ODD);
}

/* The index of a field's coefficient, or -1 where it vanishes at an end. */
static PetscInt Unknown(const Elements *elements, PetscInt element, int node, int field)
{
  const PetscInt index = (element * DEGREE + node - 1) * elements->fields + field;
  return index < 0 || index >= elements->size ? -1 : index;
}

/* The integrand of U is the sum over fields f of weight[f] (v_f' + sum_g connection[f][g] v_g)^2, plus v^T potential v.
 */
typedef struct {
  double weight[FIELDS], connection[FIELDS][FIELDS], potential[FIELDS][FIELDS];
} Form;

/* The unknowns are sqrt(k_i) times the changes of the fields. */
static void SetEvenForm(int fields, const EymLocal *local, const EymMatterTerms *matter, Form *form)
{
  const EymTerm *k = matter->k;
  const double   speed = local->sigma * local->point.A;

  for (int i = 0; i < fields; i++) {
    form->weight[i] = 1;
    for (int j = 0; j < fields; j++) {
      form->connection[i][j] = speed * (k[i].first[j] * matter->slope[i] - (i == j) * matter->k_slope[i] / 2) /
                               sqrt(k[i].value * k[j].value);
      form->potential[i][j] = EymEvenPotential(local, matter, fields, i, j);
    }
  }
}

static Form OddForm(const Elements *elements, const EymLocal *local, const EymMatterTerms *matter)
{
  const EymPoint p = local->point;
  const double   k = local->k, speed = local->sigma * p.A;
  const double   U_in_W2 = p.W != 0 ? matter->U.first[0] / (2 * p.W) : matter->U.second[0][0] / 2;
  const double   log_k_slope = local->sigma / p.r * (matter->S / 2 + p.A * (matter->K - 1.5)),
               mixed = k * speed * matter->slope[0];
  return (Form){.weight = {elements->tortoise.reflects ? GAUSS_WEIGHT : 1, 1},
                .connection = {{-log_k_slope, -k * p.W}, {-k * p.W, 0}},
                .potential = {{0, mixed}, {mixed, local->sigma * speed * U_in_W2}}};
}

struct QuadraturePoint {
  Form   form;
  double lift, weight, values[BASIS], slopes[BASIS]; /* in rho */
};

/* Gauss's rule on an element, with the basis at its points. */
typedef struct {
  double points[POINTS], weights[POINTS], values[POINTS][BASIS], slopes[POINTS][BASIS];
} Rule;

static PetscErrorCode MakeRule(const Elements *elements, Rule *rule)
{
  double unused[BASIS];

  PetscFunctionBeginUser;
  PetscCall(PetscDTGaussQuadrature(POINTS, 0, 1, rule->points, rule->weights));
  for (int q = 0; q < POINTS; q++)
    EymLagrangeBasis(BASIS, elements->nodes.t, rule->points[q], rule->values[q], rule->slopes[q], unused);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void PlacePoints(Elements *elements, PetscInt element, const Rule *rule)
{
  const double   left = elements->edges[element], width = elements->edges[element + 1] - left;
  EymLocal       locals[POINTS];
  EymPoint       points[POINTS];
  EymMatterTerms matter[POINTS];

  for (int q = 0; q < POINTS; q++) {
    locals[q] = EymTortoiseAt(&elements->tortoise, left + width * rule->points[q]);
    points[q] = locals[q].point;
  }
  EymMatterAlong(&elements->tortoise.background->solution, POINTS, points, matter);
  for (int q = 0; q < POINTS; q++) {
    QuadraturePoint *point = &elements->points[element * POINTS + q];

    if (elements->sector == EYM_EVEN) SetEvenForm(elements->fields, &locals[q], &matter[q], &point->form);
    else point->form = OddForm(elements, &locals[q], &matter[q]);
    point->lift = elements->sector == EYM_ODD ? LIFT * locals[q].k * locals[q].k : 0;
    point->weight = rule->weights[q] * width * locals[q].rho_y;
    for (int j = 0; j < BASIS; j++) {
      point->values[j] = rule->values[q][j];
      point->slopes[j] = rule->slopes[q][j] / (width * locals[q].rho_y);
    }
  }
}

/* K's entries between field f at each node and field g at each node, from one point. In terms of the basis functions'
   values v and slopes s they are v_i (vv v_j + vs s_j) + s_i (sv v_j + ss s_j). */
static void AddBlock(const QuadraturePoint *point, int fields, int f, int g, double K[restrict BASIS][BASIS])
{
  const Form  *form = &point->form;
  const double vs = form->weight[g] * form->connection[g][f], sv = form->weight[f] * form->connection[f][g];
  const double ss = f == g ? form->weight[f] : 0;
  double       vv = form->potential[f][g] + (f + g == 0 ? point->lift : 0);

  for (int k = 0; k < fields; k++) vv += form->weight[k] * form->connection[k][f] * form->connection[k][g];
  for (int i = 0; i < BASIS; i++) {
    const double of_value = point->weight * (vv * point->values[i] + sv * point->slopes[i]);
    const double of_slope = point->weight * (vs * point->values[i] + ss * point->slopes[i]);

#pragma omp simd
    for (int j = 0; j < BASIS; j++) K[i][j] += of_value * point->values[j] + of_slope * point->slopes[j];
  }
}

static void AddElement(Elements *elements, PetscInt element)
{
  const int       fields = elements->fields;
  const ptrdiff_t width = 2 * elements->bands + 1;
  double          K[FIELDS][FIELDS][BASIS][BASIS], M[BASIS][BASIS] = {0};

  for (int f = 0; f < fields; f++) memset(K[f], 0, (f + 1) * sizeof K[f][0]);
  for (int q = 0; q < POINTS; q++) {
    const QuadraturePoint *point = &elements->points[element * POINTS + q];

    for (int f = 0; f < fields; f++)
      for (int g = 0; g <= f; g++) AddBlock(point, fields, f, g, K[f][g]);
    for (int i = 0; i < BASIS; i++)
      for (int j = 0; j < BASIS; j++) M[i][j] += point->weight * point->values[i] * point->values[j];
  }
  for (int f = 0; f < fields; f++)
    for (int g = 0; g <= f; g++)
      for (int i = 0; i < BASIS; i++)
        for (int j = 0; j < (f == g ? i + 1 : BASIS); j++) {
          const ptrdiff_t row = Unknown(elements, element, i, f), column = Unknown(elements, element, j, g);
          const ptrdiff_t entry = row * width + elements->bands + column - row;
          const ptrdiff_t mirror = column * width + elements->bands + row - column;

          if (row < 0 || column < 0) continue;
          elements->K_rows[mirror] = elements->K_rows[entry] += K[f][g][i][j];
          if (f == g) elements->M_rows[mirror] = elements->M_rows[entry] += M[i][j];
        }
}

/* A row has the columns of the one or two elements that its node belongs to. */
static PetscErrorCode CreateMatrices(Elements *elements)
{
  const PetscInt  size = elements->size, fields = elements->fields, stride = DEGREE * fields;
  const ptrdiff_t width = 2 * elements->bands + 1;
  PetscInt        used = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc4(size + 1, &elements->starts, size * width, &elements->columns, size * width,
                         &elements->K_values, size * width, &elements->M_values));
  for (PetscInt i = 0; i < size; i++) {
    const PetscInt begin = PetscMax(i / stride * stride - fields, 0);
    const PetscInt end = PetscMin(((i + fields) / stride + 1) * stride, size);

    elements->starts[i] = used;
    for (PetscInt j = begin; j < end; j++, used++) {
      elements->columns[used] = j;
      elements->K_values[used] = elements->K_rows[i * width + elements->bands + j - i];
      elements->M_values[used] = elements->M_rows[i * width + elements->bands + j - i];
    }
  }
  elements->starts[size] = used;
  PetscCall(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, size, size, elements->starts, elements->columns,
                                      elements->K_values, &elements->K));
  PetscCall(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, size, size, elements->starts, elements->columns,
                                      elements->M_values, &elements->M));
  PetscCall(MatSetOption(elements->K, MAT_SYMMETRIC, PETSC_TRUE));
  PetscCall(MatSetOption(elements->M, MAT_SYMMETRIC, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

double EymElementsQuotient(const Elements *elements, const double *coefficients, bool *is_gauge)
{
  double U = 0, T = 0, G2 = 0;

  for (PetscInt q = 0; q < elements->count * POINTS; q++) {
    const QuadraturePoint *point = &elements->points[q];
    double                 values[FIELDS] = {0}, slopes[FIELDS] = {0};

    for (int f = 0; f < elements->fields; f++)
      for (int node = 0; node < BASIS; node++) {
        const PetscInt unknown = Unknown(elements, q / POINTS, node, f);

        if (unknown >= 0) values[f] += coefficients[unknown] * point->values[node];
        if (unknown >= 0) slopes[f] += coefficients[unknown] * point->slopes[node];
      }
    for (int f = 0; f < elements->fields; f++) {
      for (int g = 0; g < elements->fields; g++) {
        slopes[f] += point->form.connection[f][g] * values[g];
        U += point->weight * point->form.potential[f][g] * values[f] * values[g];
      }
      U += point->weight * point->form.weight[f] * Sq(slopes[f]);
      T += point->weight * Sq(values[f]);
    }
    G2 += point->weight * point->form.weight[0] * Sq(slopes[0]);
  }
  *is_gauge = elements->sector == EYM_ODD && U > 0 && G2 > U / 2; /* a gauge mode owes all of U to G */
  return U / T;
}

PetscErrorCode EymElementsCreate(const EymTortoise *tortoise, EymSector sector, double reach, int refinements,
                                 Elements *elements)
{
  Rule rule;

  PetscFunctionBeginUser;
  *elements = (Elements){.tortoise = *tortoise,
                         .sector = sector,
                         .fields = sector == EYM_ODD ? 2 : EymTheoryOf(&tortoise->background->solution)->field_count};
  PetscCall(PlaceEdges(elements, reach, refinements));
  EymChebyshevNodes(BASIS, EYM_EXTREMES, &elements->nodes);
  PetscCall(MakeRule(elements, &rule));

  elements->size = CountUnknowns(elements);
  elements->bands = BASIS * elements->fields - 1;
  const size_t entries = (size_t)elements->size * (2 * elements->bands + 1);
  PetscCall(PetscCalloc2(entries, &elements->K_rows, entries, &elements->M_rows));
  PetscCall(PetscMalloc1(elements->count * POINTS, &elements->points));
  for (PetscInt element = 0; element < elements->count; element++) {
    PlacePoints(elements, element, &rule);
    AddElement(elements, element);
  }
  PetscCall(CreateMatrices(elements));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymElementsDestroy(Elements *elements)
{
  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&elements->K));
  PetscCall(MatDestroy(&elements->M));
  PetscCall(PetscFree2(elements->K_rows, elements->M_rows));
  PetscCall(PetscFree4(elements->starts, elements->columns, elements->K_values, elements->M_values));
  PetscCall(PetscFree(elements->edges));
  PetscCall(PetscFree(elements->points));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void EymElementsEvaluate(const Elements *elements, const double *coefficients, double x, double *out)
{
  const double r_horizon = elements->tortoise.background->solution.horizon_radius;
  const double y =
      EymTortoiseY(&elements->tortoise,
                   elements->tortoise.has_horizon ? fmax(r_horizon * expm1(x - log(r_horizon)), 1e-300) : exp(x));
  double values[BASIS];

  for (int f = 0; f < elements->fields; f++) out[f] = 0;
  if (!(y > fmax(elements->edges[0], FROZEN) && y < elements->edges[elements->count])) return;
  const PetscInt low = (PetscInt)EymLastAtOrBelow(elements->edges, elements->count, 1, y), high = low + 1;
  EymNodeBasis(&elements->nodes, (y - elements->edges[low]) / (elements->edges[high] - elements->edges[low]), values);
  for (int j = 0; j < BASIS; j++)
    for (int f = 0; f < elements->fields; f++) {
      const PetscInt unknown = Unknown(elements, low, j, f);
      if (unknown >= 0) out[f] += values[j] * coefficients[unknown];
    }
  if (elements->sector == EYM_ODD) out[0] *= EymTortoiseAt(&elements->tortoise, y).k;
}
