/* A branch's end lies beyond its last solution, so it is extrapolated. */
#include "numerics/grid/curve.h"
#include "tangent.h"
#include "theory/equations.h"

enum { DEEP_POINTS = 4 };              /* from which an extremal end is extrapolated, in two overlapping threes */
static const double DEEP_RATIO = 5;    /* the least A falls by at least this factor from each to the next */
static const double LEAST_POWER = 0.3; /* of the least A. A number that creeps like its logarithm shows a smaller one */
static const double MOST_POWER = 4;    /* of the same */
static const double SAFETY = 2;        /* an error is this many times the difference of two extrapolations */
static const double DEEP_SPAN = 100;   /* a spread is taken over this factor in the least A */
/* A number goes on by less than so many times its last spread, even if it creeps or has just turned. */
static const double SPREADS = 5;
/* It has all but reached its limit if its last spread is below this fraction of that over twice as many decades. */
static const double SETTLED = 0.1;
enum { HALVINGS = 30 }; /* for the power */

/* Takes the last so many points to no hair, as a polynomial in a power of that. */
static EymBranchPlace WithoutHair(const EymWalk *walk, int count, int power)
{
  double           hair[EYM_BALD_POINTS] = {0}, weights[EYM_BALD_POINTS], unused[EYM_BALD_POINTS];
  const EymScales *scales = &walk->next.at->scales;
  EymBranchPlace   end = {
        .fraction = 1,
        .found = {.at_horizon = {EymKnown(EymOffset(scales, 0))}, .r_horizon = EymKnown(0), .temperature = EymKnown(0)}};

  for (int k = 0; k < count; k++) hair[k] = pow(EymHairOf(scales, &walk->recent[k].found), power);
  EymLagrangeBasis(count, hair, 0, weights, unused, unused);
  for (int k = 0; k < count; k++) {
    end.value += weights[k] * walk->recent[k].value;
    end.found.mass += weights[k] * walk->recent[k].found.mass;
    end.found.r_horizon.value += weights[k] * walk->recent[k].found.r_horizon.value;
    end.found.temperature.value += weights[k] * walk->recent[k].found.temperature.value;
  }
  return end;
}

/* Three values of a number, with their least A. The deepest comes first. */
typedef struct {
  const double *A, *values;
} Three;

static double Misfit(const void *context, double power)
{
  const Three  *three = context;
  const double *A = three->A, *y = three->values;

  return (y[0] - y[1]) / (y[1] - y[2]) - (pow(A[0], power) - pow(A[1], power)) / (pow(A[1], power) - pow(A[2], power));
}

/* The limit of a + b A^power through them, which is Aitken's rule for uneven steps. It is unknown if no power fits. */
static EymOptional LimitOf(Three three)
{
  const double *A = three.A, *y = three.values;

  if (y[1] == y[2] || Misfit(&three, MOST_POWER) < 0 || Misfit(&three, LEAST_POWER) > 0) return (EymOptional){0};
  const double power = EymBisect(Misfit, &three, LEAST_POWER, MOST_POWER, HALVINGS);
  return EymKnown(y[0] + (y[0] - y[1]) / (pow(A[1] / A[0], power) - 1));
}

/* If the hair may have either sign, all is a smooth function of its square. Otherwise it is only one of the hair
   itself, as a point less then shows. */
void EymExtrapolateToBald(const EymWalk *walk, EymBranchPlace *end)
{
  const double own_error = end->error;

  end->error = INFINITY;
  for (int power = 1; power <= 2; power++) {
    EymBranchPlace each = WithoutHair(walk, EYM_BALD_POINTS, power);

    each.error = SAFETY * (own_error + fabs(each.value - WithoutHair(walk, EYM_BALD_POINTS - 1, power).value));
    if (each.error <= end->error) *end = each;
  }
}

/* How much the parameter has varied since the least A was this many times as large. Unknown if the walk began later. */
static EymOptional SpreadOver(const EymWalk *walk, double factor)
{
  double low = INFINITY, high = -INFINITY;

  for (int k = 0; k <= PetscMin(walk->steps, EYM_RECENT_POINTS - 1); k++) {
    low = fmin(low, walk->recent[k].value);
    high = fmax(high, walk->recent[k].value);
    if (walk->recent[k].least_A > factor * walk->recent->least_A) return EymKnown(high - low);
  }
  return (EymOptional){0};
}

/* Towards an extremal horizon most numbers near their limits like a power of the least A. That is only believed if two
   sets of points show it. Near a fold no single power fits, but the parameter may have settled anyway. */
void EymExtrapolateToExtremal(const EymWalk *walk, EymBranchPlace *end)
{
  const EymOptional spread = SpreadOver(walk, DEEP_SPAN), wider = SpreadOver(walk, Sq(DEEP_SPAN));
  double A[DEEP_POINTS] = {0}, values[DEEP_POINTS] = {0}, masses[DEEP_POINTS] = {0}, temperatures[DEEP_POINTS] = {0};
  int    count = 0;

  for (int k = 0; k <= PetscMin(walk->steps, EYM_RECENT_POINTS - 1) && count < DEEP_POINTS; k++) {
    if (count && walk->recent[k].least_A < DEEP_RATIO * A[count - 1]) continue;
    A[count] = walk->recent[k].least_A;
    values[count] = walk->recent[k].value;
    temperatures[count] = walk->recent[k].found.temperature.value;
    masses[count++] = walk->recent[k].found.mass;
  }
  const EymOptional deep = count == DEEP_POINTS ? LimitOf((Three){A, values}) : (EymOptional){0};
  const EymOptional check = deep.known ? LimitOf((Three){A + 1, values + 1}) : (EymOptional){0};

  end->is_only_stop = !check.known && !(wider.known && spread.value <= SETTLED * wider.value + end->error);
  end->error += check.known    ? SAFETY * fabs(deep.value - check.value)
                : spread.known ? SPREADS * spread.value
                               : fabs(end->value);
  if (!check.known) return;
  end->value = deep.value;
  end->found.mass = EymValueOr(LimitOf((Three){A, masses}), masses[0]);
  end->found.temperature.value = fmax(EymValueOr(LimitOf((Three){A, temperatures}), temperatures[0]), 0);
}
