/* The elements. They begin in a geometric row over the solution's lengths, and one whose polynomials have not converged
   is halved. The solution is that of the higher of two degrees, and the lower bounds its errors. */
#include "collocation.h"
#include "theory/equations.h"

enum { LOWER_DEGREE = 12 };              /* of the polynomials that check the solution */
enum { SKETCH_DEGREE = 6 };              /* of those that only show where a solution lies */
enum { MOST_ROUNDS = 8 };                /* of refinement */
static const double RATIO = 2.2;         /* each element ends this many times as far out as it begins */
static const double FIRST_ELEMENT = 0.7; /* ends at this fraction of the smallest length */
static const double DECAY_LENGTHS = 28;  /* in which a field with a mass reaches its limit, to rounding */
static const double LEAST_MASS = 1e-13;  /* times the outer length; a smaller one is lost in rounding */
static const double SMOOTH_TAIL = 4;     /* beyond so many outer lengths, a field without a mass is smooth in 1 / r */
/* No polynomial follows a power of r that is not whole. So an end's element begins where that has fallen to this. */
static const double ROUGH_POWER = 1e-8;
static const double TAIL = 2e-10;   /* what an element's last coefficients may be, in their unknown's unit */
static const double PLANNED = 0.3;  /* a new mesh is made to this fraction of that, so it is seldom refined */
static const double TIGHTER = 0.05; /* it shrinks by this each time that the two degrees disagree */
/* The degrees agree if the fields' mass does to this fraction. */
static const double AGREEMENT = 1e-10;

/* The rounding of its fields gives a hole without hair less than this fraction of its radius as mass. */
static const double NO_GAIN = 1e-26;

/* `smallest` and `largest` are those of the solution itself at first. */
static void AddFieldsLengths(const EymScales *scales, bool is_precise, EymCollocationTask *task)
{
  const double r_horizon = EymHorizonRadius(&task->solution), inner = task->smallest, outer = task->largest;

  task->smallest = fmin(r_horizon > 0 ? r_horizon : INFINITY, inner);
  task->largest = SMOOTH_TAIL * fmax(r_horizon, outer);
  for (int i = 0; i < task->solution.theory->field_count; i++) {
    const double mass = scales->tails[i].mass, near = scales->fields[i].centre_power, far = scales->tails[i].power;

    if (is_precise && r_horizon == 0 && !EymIsWhole(near))
      task->smallest = fmin(task->smallest, inner * pow(ROUGH_POWER, 1 / near));
    if (is_precise && !EymIsWhole(far))
      task->largest = fmax(task->largest, outer * pow(ROUGH_POWER, -1 / fmax(far, 0.5)));
    if (mass * outer <= LEAST_MASS) continue;
    task->smallest = fmin(task->smallest, 1 / mass);
    task->largest = fmax(task->largest, DECAY_LENGTHS / mass);
  }
}

static bool Split(EymElementMesh *mesh, int element)
{
  double      *edge = &mesh->edges[element];
  const double middle = element == mesh->count - 1 ? RATIO * edge[0] : (edge[0] + edge[1]) / 2;

  if (mesh->count == MOST_ELEMENTS) return false;
  memmove(edge + 1, edge, (mesh->count++ - element) * sizeof *edge);
  edge[1] = middle;
  return true;
}

static void SampleElement(const EymNodal *nodal, int element, EymGuess guess, double *u)
{
  /* The last node stands for infinity. */
  static const double far = 1e30;

  for (ptrdiff_t j = 0; j <= nodal->basis->degree; j++)
    guess.at(guess.context, fmin(EymNodeIn(&nodal->mesh, element, nodal->basis->nodes.t[j]).d, far),
             u + j * nodal->width);
}

static bool IsResolved(const EymNodal *nodal, int element, const double *u, double tail)
{
  const double middle = EymNodeIn(&nodal->mesh, element, 0.5).d;

  for (int i = 0; i < nodal->width; i++)
    if (!(EymTailOf(&nodal->basis->nodes, u + i, nodal->width) <= tail * EymUnitOfUnknown(nodal, i, middle)))
      return false;
  return true;
}

static void PlanMesh(const EymCollocationTask *task, EymNodal *nodal)
{
  EymElementMesh *mesh = &nodal->mesh;
  double          u[(MOST_DEGREE + 1) * MOST_UNKNOWNS];

  *mesh = (EymElementMesh){2, {0, FIRST_ELEMENT * task->smallest}};
  while (mesh->edges[mesh->count - 1] < task->largest && Split(mesh, mesh->count - 1)) continue;
  for (int element = 0; task->shape.at && element < mesh->count;) {
    SampleElement(nodal, element, task->shape, u);
    if (IsResolved(nodal, element, u, PLANNED * TAIL) || !Split(mesh, element)) element++;
  }
}

/* Whether it has halved any. */
static bool Refine(const EymNodal *nodal, double tail, EymElementMesh *finer)
{
  *finer = nodal->mesh;
  for (int element = nodal->mesh.count - 1; element >= 0; element--)
    if (!IsResolved(nodal, element, nodal->u + (ptrdiff_t)element * nodal->basis->degree * nodal->width, tail))
      (void)Split(finer, element);
  return finer->count > nodal->mesh.count;
}

static void AnchorPlane(const EymCollocationTask *task, const EymNodal *nodal)
{
  EymPlane *plane = task->plane;

  plane->anchors = nodal->mesh;
  for (int k = 0; k < plane->anchors.count; k++) {
    const double d = plane->anchors.edges[k];

    task->guess.at(task->guess.context, d, plane->point[k]);
    task->across.at(task->across.context, d, plane->normal[k]);
    for (int i = 0; i < nodal->width; i++) plane->normal[k][i] /= Sq(EymUnitOfUnknown(nodal, i, d));
  }
}

/* A must be positive, and so must the weights of a solution. */
static bool IsRegular(const EymNodal *nodal, bool tests_weights)
{
  const int      degree = nodal->basis->degree;
  EymPoint       points[MOST_DEGREE];
  EymMatterTerms terms[MOST_DEGREE];

  for (int element = 0; element < nodal->mesh.count; element++) {
    const int count = degree - (element == nodal->mesh.count - 1);

    for (int n = 0; n < count; n++) {
      points[n] = EymPointAtNode(nodal, element, n + 1);
      if (!(points[n].A > 0)) return false;
    }
    if (tests_weights) EymMatterAlong(&nodal->solution, count, points, terms);
    for (int n = 0; n < count && tests_weights; n++)
      for (int i = 0; i < nodal->width - 1; i++)
        if (!(terms[n].k[i].value > 0)) return false;
  }
  return true;
}

/* `nodal` gets the values, in place of any that it has. *background is replaced, and may be the guess's. */
static PetscErrorCode SolveOn(const EymCollocationTask *task, EymGuess guess, EymNodal *nodal,
                              EymBackground **background)
{
  bool converged = false;

  PetscFunctionBeginUser;
  PetscCall(PetscFree(nodal->u));
  PetscCall(PetscMalloc1(EymNodeCount(nodal) * nodal->width + 1, &nodal->u));
  for (int element = 0; element < nodal->mesh.count; element++)
    SampleElement(nodal, element, guess, nodal->u + (ptrdiff_t)element * nodal->basis->degree * nodal->width);
  PetscCall(EymBackgroundDestroy(background));
  if (IsRegular(nodal, false)) PetscCall(EymSolveNodal(task->plane, nodal, &converged));
  if (converged && IsRegular(nodal, false)) PetscCall(EymCollocatedBackground(nodal, background));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without the horizon's own, whose radius may be an unknown. */
static double FieldMass(const EymBackground *background)
{
  return background->invariants.mass - EymBackgroundAtDistance(background, 0).m;
}

static bool Agree(const EymBackground *coarse, const EymBackground *fine)
{
  return fabs(FieldMass(fine) - FieldMass(coarse)) <=
         AGREEMENT * fabs(FieldMass(fine)) + 4 * PETSC_MACHINE_EPSILON * fabs(fine->invariants.mass);
}

/* It has no mesh and no values yet. A guess that gains no mass tells nothing of the solution's. */
static EymNodal NodalFor(const EymCollocationTask *task, double gain, const EymBasis *basis)
{
  return (EymNodal){task->solution,   EymScalesOf(&task->solution),
                    task->w_infinity, gain > NO_GAIN * EymHorizonRadius(&task->solution) ? gain : INFINITY,
                    .basis = basis,   .width = EymTheoryOf(&task->solution)->field_count + 1};
}

PetscErrorCode EymSketch(EymCollocationTask task, double smallest, double largest, EymBackground **background)
{
  EymBasis basis;
  EymNodal nodal = NodalFor(&task, EymLengthsOf(&task.solution, task.guess).gain, &basis);

  PetscFunctionBeginUser;
  *background = NULL;
  task.smallest = smallest;
  task.largest = largest;
  task.shape.at = NULL;
  EymBasisOfDegree(SKETCH_DEGREE, &basis);
  AddFieldsLengths(&nodal.scales, false, &task);
  PlanMesh(&task, &nodal);
  PetscCall(SolveOn(&task, task.guess, &nodal, background));
  PetscCall(PetscFree(nodal.u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EymCollocate(EymCollocationTask task, EymBackground **background)
{
  const EymLengths lengths = task.smallest > 0 ? (EymLengths){0} : EymLengthsOf(&task.solution, task.guess);
  EymBasis         bases[2];
  EymNodal         lower = NodalFor(&task, lengths.gain, &bases[0]), higher = {0};
  EymBackground   *coarse = NULL;
  EymElementMesh   finer;
  double           tail = TAIL;

  PetscFunctionBeginUser;
  *background = NULL;
  EymBasisOfDegree(LOWER_DEGREE, &bases[0]);
  EymBasisOfDegree(MOST_DEGREE, &bases[1]);
  if (task.smallest == 0) {
    task.smallest = lengths.inner;
    task.largest = lengths.outer;
    AddFieldsLengths(&lower.scales, true, &task);
  }
  PlanMesh(&task, &lower);
  if (task.plane) AnchorPlane(&task, &lower);
  for (int round = 0; round < MOST_ROUNDS && !*background; round++, lower.mesh = finer) {
    PetscCall(SolveOn(&task, round ? (EymGuess){EymUnknownsOf, coarse} : task.guess, &lower, &coarse));
    if (!coarse) break;
    if (Refine(&lower, tail, &finer)) continue;

    higher = (EymNodal){lower.solution, lower.scales, lower.w_infinity, lower.mass_unit,
                        lower.mesh,     &bases[1],    lower.width,      higher.u};
    PetscCall(SolveOn(&task, (EymGuess){EymUnknownsOf, coarse}, &higher, background));
    if (*background && Agree(coarse, *background) && IsRegular(&higher, true)) EymBoundByCoarser(coarse, *background);
    else PetscCall(EymBackgroundDestroy(background));
    if (!*background) (void)Refine(&lower, tail *= TIGHTER, &finer);
  }
  if (*background) EymMeasureExtent(*background);
  PetscCall(EymBackgroundDestroy(&coarse));
  PetscCall(PetscFree(lower.u));
  PetscCall(PetscFree(higher.u));
  PetscFunctionReturn(PETSC_SUCCESS);
}
