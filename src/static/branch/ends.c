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

/* The hair must fall by this factor from each point to the next, or the check would be too like the extrapolation. A
   step that goes half the way to no hair gives at least the root of e. */
static const double HAIR_RATIO = 1.6;
/* A parameter goes like a root of the hair if its power is below this. From here to 1 a polynomial's error still holds.
 */
static const double MOST_ROOT = 0.8;
static const double LEAST_ROOT = 0.01; /* a smaller power cannot be told from a logarithm */

/* Takes the last points to no hair, as a polynomial in a power of that. It leaves out the nearest or the farthest. */
static EymBranchPlace WithoutHair(const EymWalk *walk, bool without_nearest, int power)
{
  enum { COUNT = EYM_BALD_POINTS - 1 };
  const EymBranchPlace *points = walk->recent + without_nearest;
  const EymScales      *scales = &walk->next.at->scales;
  double                hair[COUNT], weights[COUNT], unused[COUNT];
  EymBranchPlace        end = {
             .fraction = 1,
             .found = {.at_horizon = {EymKnown(EymOffset(scales, 0))}, .r_horizon = EymKnown(0), .temperature = EymKnown(0)}};

  for (int k = 0; k < COUNT; k++) hair[k] = pow(EymHairOf(scales, &points[k].found), power);
  EymLagrangeBasis(COUNT, hair, 0, weights, unused, unused);
  for (int k = 0; k < COUNT; k++) {
    end.value += weights[k] * points[k].value;
    end.found.mass += weights[k] * points[k].found.mass;
    end.found.r_horizon.value += weights[k] * points[k].found.r_horizon.value;
    end.found.temperature.value += weights[k] * points[k].found.temperature.value;
  }
  return end;
}

/* Three values of a number, and of a measure that vanishes at the end, such as the least A. The last point comes first.
 */
typedef struct {
  const double *measure, *values;
} Three;

static double Misfit(const void *context, double power)
{
  const Three  *three = context;
  const double *x = three->measure, *y = three->values;

  return (y[0] - y[1]) / (y[1] - y[2]) - (pow(x[0], power) - pow(x[1], power)) / (pow(x[1], power) - pow(x[2], power));
}

/* The limit of a + b measure^power through them, which is Aitken's rule for uneven steps. It is unknown if no power in
 * the range fits. */
static EymOptional LimitWithin(Three three, double least_power, double most_power)
{
  const double *x = three.measure, *y = three.values;

  if (y[1] == y[2] || Misfit(&three, most_power) < 0 || Misfit(&three, least_power) > 0) return (EymOptional){0};
  const double power = EymBisect(Misfit, &three, least_power, most_power, HALVINGS);
  return EymKnown(y[0] + (y[0] - y[1]) / (pow(x[1] / x[0], power) - 1));
}

static EymOptional LimitOf(Three three)
{
  return LimitWithin(three, LEAST_POWER, MOST_POWER);
}

/* Hair that a parameter forces on the hole vanishes like a power of it, such as the square of a charge. The parameter
 * is then a root of the hair, which no polynomial follows. The other numbers change in proportion to the hair. */
static bool ExtrapolateAsRoot(const EymWalk *walk, EymBranchPlace *end)
{
  double hair[EYM_BALD_POINTS], values[EYM_BALD_POINTS], error = end->error;

  for (int k = 0; k < EYM_BALD_POINTS; k++) {
    hair[k] = EymHairOf(&walk->next.at->scales, &walk->recent[k].found);
    values[k] = walk->recent[k].value;
  }
  const EymOptional limit = LimitWithin((Three){hair, values}, LEAST_ROOT, MOST_ROOT);
  if (!limit.known) return false;

  for (int k = 1; k + 2 < EYM_BALD_POINTS; k++)
    error +=
        fabs(limit.value - EymValueOr(LimitWithin((Three){hair + k, values + k}, LEAST_ROOT, MOST_POWER), values[0]));
  *end = WithoutHair(walk, false, 1);
  end->value = PetscClipInterval(limit.value, walk->low, walk->high);
  end->error = SAFETY * error;
  return true;
}

/* If the hair may have either sign, all is a smooth function of its square. Otherwise it is only one of the hair
   itself. With the wrong power the result depends on the nearest point, so that one is left out for the check. */
void EymExtrapolateToBald(const EymWalk *walk, EymBranchPlace *end)
{
  const double own_error = end->error;

  if (ExtrapolateAsRoot(walk, end)) return;
  end->error = INFINITY;
  for (int power = 1; power <= 2; power++) {
    EymBranchPlace each = WithoutHair(walk, false, power);

    each.error = SAFETY * (own_error + fabs(each.value - WithoutHair(walk, true, power).value));
    if (each.error <= end->error) *end = each;
  }
}

bool EymCanExtrapolateToBald(const EymWalk *walk)
{
  const EymScales *scales = &walk->next.at->scales;
  bool             can = walk->steps >= EYM_BALD_POINTS - 1;

  for (int k = 1; k < EYM_BALD_POINTS && can; k++)
    can = EymHairOf(scales, &walk->recent[k].found) >= HAIR_RATIO * EymHairOf(scales, &walk->recent[k - 1].found);
  return can;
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
