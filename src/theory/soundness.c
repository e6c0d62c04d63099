/* What a theory must be like to have a solution with a regular centre or horizon, and a finite mass. */
#include "programs.h"

/* A value such as pi is rounded by this fraction of itself, which leaves a little of U and of its slopes. */
static const double ROUNDING = 8 * PETSC_MACHINE_EPSILON;
/* An eigenvalue is negative if it is below this fraction of the largest. Otherwise rounding may have made it so. */
static const double NEGATIVE = 1e-12;
static const double LEAST_LAMBDA = 1e-6; /* a smaller one is 0 */

/* The formulas are tried at these fractions of the fields' way from the centre, and at each power of 10 in r. */
static const double FRACTIONS[] = {0.01, 0.3, 0.7, 1};
enum { DECADES = 6 }; /* on either side of r = 1 */

static const char *NameOf(const EymSolution *solution, int field)
{
  return solution->theory->fields[field].name;
}

/* What the rounding of the fields' values adds to U's slope in one of them. */
static double RoundingOfSlope(const EymSolution *solution, const EymPoint *point, const EymMatterTerms *matter, int i)
{
  double sum = 0;

  for (int j = 0; j < solution->theory->field_count; j++) sum += fabs(matter->U.second[i][j] * point->phi[j]);
  return ROUNDING * sum;
}

static double Force(const EymSolution *solution, const EymPoint *point, const EymMatterTerms *matter, int i)
{
  return fmax(fabs(matter->U.first[i]) - RoundingOfSlope(solution, point, matter, i), 0);
}

/* |U|, without what the rounding of the fields' values adds. `scale` gets how large U is away from those values. */
static double Energy(const EymSolution *solution, const Edge *edge, double *scale)
{
  *scale = 0;
  for (int i = 0; i < solution->theory->field_count; i++)
    *scale += RoundingOfSlope(solution, &edge->point, &edge->matter, i) / ROUNDING * fabs(edge->point.phi[i]);
  return fmax(fabs(edge->matter.U.value) - ROUNDING * ROUNDING * *scale, 0);
}

static bool HasFiniteValues(const EymSolution *solution, const EymScales *values, EymMessage *why)
{
  for (int i = 0; i < solution->theory->field_count; i++)
    if (!isfinite(values->fields[i].limit.value + values->fields[i].centre.value))
      return EymFail(why, "-eym_field_%s_%s is no finite number with these parameters", NameOf(solution, i),
                     isfinite(values->fields[i].limit.value) ? "centre" : "infinity");
  return true;
}

static bool IsSoundAt(const EymSolution *solution, const EymPoint *point, bool is_limit, EymMessage *why)
{
  const EymMatterTerms matter = EymMatterAt(solution, point);

  for (int i = 0; i < solution->theory->field_count; i++) {
    const char *name = NameOf(solution, i);

    if (!(matter.k[i].value > 0 && isfinite(matter.k[i].value)))
      return EymFail(why, "-eym_field_%s_weight must be positive, but it is %g at r = %g with %s = %g", name,
                     matter.k[i].value + 0, point->r, name, point->phi[i]);
    if (!isfinite(matter.U.value + matter.U.first[i] + matter.U.second[i][i]))
      return EymFail(why, "-eym_potential or a derivative of it is no finite number at r = %g with %s = %g", point->r,
                     name, point->phi[i]);
    if (solution->is_bald && is_limit && Force(solution, point, &matter, i) > 0)
      return EymFail(why,
                     "-eym_bald: this theory has no such black hole, since the potential pulls %s away from its value "
                     "at infinity, as at r = %g",
                     name, point->r);
  }
  return true;
}

static bool IsSoundBetween(const EymSolution *solution, const EymScales *values, EymMessage *why)
{
  for (int decade = -DECADES; decade <= DECADES; decade++)
    for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(FRACTIONS); k++) {
      EymPoint point = {.r = EymHorizonRadius(solution) + pow(10, decade)};

      for (int i = 0; i < solution->theory->field_count; i++)
        point.phi[i] = values->fields[i].limit.value +
                       (1 - FRACTIONS[k]) * (values->fields[i].centre.value - values->fields[i].limit.value);
      if (!IsSoundAt(solution, &point, FRACTIONS[k] == 1, why)) return false;
    }
  return true;
}

static bool HasSoundWeights(const EymSolution *solution, const Edge *edge, const char *place, EymMessage *why)
{
  for (int i = 0; i < solution->theory->field_count; i++)
    if (!(edge->matter.k[i].value > 0))
      return EymFail(why, "-eym_field_%s_weight must be positive, but it is not %s", NameOf(solution, i), place);
  if (!edge->is_finite)
    return EymFail(why, "-eym_potential, a weight or a derivative of these is no finite number %s", place);
  for (int i = 0; i < solution->theory->field_count; i++)
    if (fabs(edge->q[i]) > NEARLY_WHOLE && fabs(edge->q[i] - 1) > NEARLY_WHOLE)
      return EymFail(why, "-eym_field_%s_weight goes like r^%.3g %s, but it must go like a constant or like r^2",
                     NameOf(solution, i), 2 * edge->q[i], place);
  return true;
}

/* The field that has most of the lowest eigenvector, or -1 if no eigenvalue is negative. */
static int FallingField(const EymSolution *solution, const Edge *edge)
{
  const int count = solution->theory->field_count;
  int       field = 0;

  for (int i = 0; i < count; i++)
    if (fabs(edge->vectors[0][i]) > fabs(edge->vectors[0][field])) field = i;
  return edge->lambda[0] < -LEAST_LAMBDA - NEGATIVE * fabs(edge->lambda[count - 1]) ? field : -1;
}

/* What falls like 1 / r or slower exceeds r^-1.5 at so large a radius, whatever its factor, and what falls like 1 / r^2
   does not. */
static bool IsSoundFarOut(const EymSolution *solution, const EymScales *values, EymMessage *why)
{
  Edge   far;
  double scale = 0;

  EymFindEdge(solution, values, true, &far);
  const double r = far.point.r;
  if (!HasSoundWeights(solution, &far, "far out", why)) return false;
  if (Energy(solution, &far, &scale) > pow(r, -1.5))
    return EymFail(why,
                   "the mass would be infinite: with the fields at their values at infinity, -eym_potential must fall "
                   "at least like 1/r^2, but it is %g at r = %g; %s",
                   far.matter.U.value, r,
                   fabs(far.matter.U.value) < ROUNDING * scale
                       ? "if that is only rounding, write the potential as a square"
                       : "check it and each -eym_field_NAME_infinity");
  for (int i = 0; i < solution->theory->field_count; i++) {
    const double shift =
        Force(solution, &far.point, &far.matter, i) * r * r / far.matter.k[i].value / (1 + fabs(far.matrix[i][i]));

    if (shift > values->fields[i].unit / sqrt(r) || i == FallingField(solution, &far))
      return EymFail(
          why, "-eym_field_%s_infinity: far out %s = %g is no minimum of the potential, so no solution tends to it",
          NameOf(solution, i), NameOf(solution, i), far.point.phi[i]);
  }
  return true;
}

/* A finite density needs U, and each k phi'^2, to vanish like r^2. So a fixed field needs lambda > 0, and with a
   constant weight lambda >= 2. */
static bool IsSoundAtCentre(const EymSolution *solution, const EymScales *values, EymMessage *why)
{
  const EymScales scales = EymScalesOf(solution);
  Edge            near;
  double          scale = 0;

  EymFindEdge(solution, values, false, &near);
  const double r = near.point.r;
  if (!HasSoundWeights(solution, &near, "at the centre", why)) return false;
  for (int i = 0; i < solution->theory->field_count; i++)
    if (!values->fields[i].centre.known && (near.q[i] < 0.5 || fabs(near.matrix[i][i]) > LEAST_LAMBDA))
      return EymFail(why,
                     "the centre would be singular with %s free there; give -eym_field_%s_centre, or ask for "
                     "-eym_solution black_hole",
                     NameOf(solution, i), NameOf(solution, i));
  if (Energy(solution, &near, &scale) > sqrt(r) * r + ROUNDING * scale)
    return EymFail(
        why,
        "the centre would be singular: with the fields at their values there, -eym_potential must vanish like r^2, but "
        "it is %g at r = %g; check it and each -eym_field_NAME_centre, or ask for -eym_solution black_hole",
        near.matter.U.value, r);
  for (int i = 0; i < solution->theory->field_count; i++) {
    const double shift = Force(solution, &near.point, &near.matter, i) * r * r / near.matter.k[i].value;

    if (shift > values->fields[i].unit * sqrt(r) || i == FallingField(solution, &near))
      return EymFail(
          why, "the centre would be singular: there %s = %g is no minimum of the potential; check -eym_field_%s_centre",
          NameOf(solution, i), near.point.phi[i], NameOf(solution, i));
    if (values->fields[i].centre.known && scales.fields[i].centre_power + round(near.q[i]) < 2)
      return EymFail(why,
                     "the centre would be singular: %s would leave its value there like r^%.3g, which makes the "
                     "density infinite; %s",
                     NameOf(solution, i), scales.fields[i].centre_power,
                     scales.fields[i].centre_power == 0 ? "leave its value at the centre free"
                                                        : "check its weight and the potential");
  }
  return true;
}

bool EymIsSound(const EymSolution *solution, EymMessage *why)
{
  (void)PetscFPTrapPush(PETSC_FP_TRAP_OFF); /* finding what is not finite is the purpose */
  const EymScales values = EymEndValues(solution);
  const bool      is_sound = HasFiniteValues(solution, &values, why) && IsSoundBetween(solution, &values, why) &&
                        IsSoundFarOut(solution, &values, why) &&
                        (solution->family == EYM_BLACK_HOLE || IsSoundAtCentre(solution, &values, why));
  (void)PetscFPTrapPop();
  return is_sound;
}
