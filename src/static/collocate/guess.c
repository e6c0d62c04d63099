#include "guess.h"
#include "theory/equations.h"
#include "theory/formulated.h"
#include "numerics/grid/curve.h"

static const double NEAR_CENTRE = 1e-12; /* a formula is taken here in place of r = 0, where it may divide by 0 */
static const double MASS_RATIO = 1.25;   /* between the distances at which a guess is weighed */
static const double MASS_MARGIN = 16;    /* these go so many times beyond the guess's lengths */
static const double LEAST_A = 0.2; /* a guess's mass leaves this fraction of the A that it would have without any */

enum { SMALLEST_OCTAVE = -20, LARGEST_OCTAVE = 24 }; /* steps with sizes of 2 to these powers are weighed */
enum { OCTAVES_AROUND = 2 };                         /* those this near to a promising size are tried */
enum { STEP_POINTS = 12 };                           /* at which a step is weighed, in octaves about its size */
enum { BUMP_HEIGHTS = 8 };                           /* that are tried, each half of the next */
static const double HIGHEST_BUMP = 4;                /* in its field's unit */

static bool IsOwnShape(const EymFirstGuess *guess, int field)
{
  return !EymHasGuess(guess->solution.theory, field) && !(guess->earlier && guess->earlier->has_field[field]);
}

/* A field's value at the centre, less that at infinity. */
static double StepOf(const EymFirstGuess *guess, int field)
{
  return guess->scales.fields[field].centre.value - guess->scales.fields[field].limit.value;
}

bool EymHasOwnShapes(const EymFirstGuess *guess, bool *has_steps)
{
  bool has_any = false;

  *has_steps = false;
  for (int i = 0; i < guess->solution.theory->field_count && !guess->solution.is_bald; i++) {
    has_any |= IsOwnShape(guess, i);
    *has_steps |= IsOwnShape(guess, i) && StepOf(guess, i) != 0;
  }
  return has_any;
}

/* Less the field's limit. Both shapes leave the centre with the field's own power of r. A bump falls like the
   heaviest tail, since with a mass 1 / r would have infinite energy. */
static double OwnShape(const EymFirstGuess *guess, int field, double r)
{
  const double power = guess->scales.fields[field].centre_power, radius = hypot(r, guess->size);

  if (StepOf(guess, field) != 0) return StepOf(guess, field) * (1 - pow(r / radius, fmax(power, 1)));
  const double decay =
      exp(-fmin(guess->scales.tails[guess->solution.theory->field_count - 1].mass * (radius - guess->size), 300));
  return guess->height * decay * guess->scales.fields[field].unit * pow(r / radius, power) * guess->size / radius;
}

/* The fields, with the mass of the solution that they come from, if there is one. */
static void Shape(const void *context, double d, double *unknowns)
{
  const EymFirstGuess *guess = context;
  const int            count = guess->solution.theory->field_count;
  const double         r = EymHorizonRadius(&guess->solution) + d;
  double               pure[MOST_UNKNOWNS] = {-1, 0}, earlier[MOST_UNKNOWNS] = {0}, phi[EYM_MOST_FIELDS] = {0};

  if (guess->hair) EymUnknownsOf(guess->hair, d, pure);
  if (guess->earlier) EymEarlierAt(guess->earlier, d, earlier, &pure[1]);
  EymGuessFields(&guess->solution, fmax(r, NEAR_CENTRE), pure[0], phi);
  for (int i = 0; i < count; i++) {
    if (guess->solution.is_bald) unknowns[i] = 0;
    else if (guess->earlier && guess->earlier->has_field[i]) unknowns[i] = earlier[i];
    else unknowns[i] = IsOwnShape(guess, i) ? OwnShape(guess, i, r) : phi[i] - EymOffset(&guess->scales, i);
  }
  unknowns[count] = pure[1];
}

static void WithMass(const void *context, double d, double *unknowns)
{
  const EymFirstGuess *guess = context;
  const ptrdiff_t      k = EymLastAtOrBelow(guess->distances, guess->count - 1, 1, d);
  const double         t = fmin((d - guess->distances[k]) / (guess->distances[k + 1] - guess->distances[k]), 1);

  Shape(guess, d, unknowns);
  unknowns[guess->solution.theory->field_count] = guess->gains[k] + t * (guess->gains[k + 1] - guess->gains[k]);
}

/* The fields midway between rising distances, with slopes from their differences. */
static void PlacePoints(const EymFirstGuess *guess, int count, const double *distances, EymPoint *points)
{
  double values[2][MOST_UNKNOWNS] = {{0}};

  Shape(guess, distances[0], values[0]);
  for (int k = 0; k < count; k++) {
    const double *before = values[k % 2], *after = values[(k + 1) % 2];

    Shape(guess, distances[k + 1], values[(k + 1) % 2]);
    points[k] = (EymPoint){.r = EymHorizonRadius(&guess->solution) + (distances[k] + distances[k + 1]) / 2};
    for (int i = 0; i < guess->solution.theory->field_count; i++) {
      points[k].phi[i] = EymOffset(&guess->scales, i) + (before[i] + after[i]) / 2;
      points[k].phi_x[i] = points[k].r * (after[i] - before[i]) / (distances[k + 1] - distances[k]);
    }
  }
}

/* Integrates m' = A K + U with implicit steps. Without a mass, rA would be the distance d. */
static bool Weigh(EymFirstGuess *guess, EymLengths lengths)
{
  double  *d = guess->distances, *gain = guess->gains;
  EymPoint points[MOST_MASSES];

  d[0] = gain[0] = 0;
  d[1] = lengths.inner / MASS_MARGIN;
  for (guess->count = 2; guess->count < MOST_MASSES && d[guess->count - 1] < MASS_MARGIN * lengths.outer;
       guess->count++)
    d[guess->count] = MASS_RATIO * d[guess->count - 1];
  PlacePoints(guess, guess->count - 1, d, points);
  for (int k = 1; k < guess->count; k++) {
    const EymMatterTerms matter = EymMatterAt(&guess->solution, &points[k - 1]);
    const double         width = d[k] - d[k - 1], kinetic = width * matter.K / points[k - 1].r;

    if (!isfinite(kinetic + matter.U.value)) return false;
    gain[k] =
        fmin((gain[k - 1] + kinetic * d[k] + width * matter.U.value) / (1 + 2 * kinetic), (1 - LEAST_A) * d[k] / 2);
  }
  return true;
}

bool EymTaskOfGuess(EymFirstGuess *guess, EymCollocationTask *task)
{
  const EymGuess shape = {Shape, guess};

  *task = (EymCollocationTask){guess->solution, .guess = shape, .shape = shape};
  if (!Weigh(guess, EymLengthsOf(&guess->solution, shape))) return false;
  if (!guess->hair && !guess->earlier) task->guess.at = WithMass;
  return true;
}

/* Without gravity, and from the centre on. */
static double EnergyOfSteps(const EymFirstGuess *flat)
{
  double         d[STEP_POINTS + 1], energy = 0;
  EymPoint       points[STEP_POINTS];
  EymMatterTerms terms[STEP_POINTS];

  for (int k = 0; k <= STEP_POINTS; k++) d[k] = ldexp(flat->size, k - STEP_POINTS / 2);
  PlacePoints(flat, STEP_POINTS, d, points);
  EymMatterAlong(&flat->solution, STEP_POINTS, points, terms);
  for (int k = 0; k < STEP_POINTS; k++) energy += (d[k + 1] - d[k]) * (terms[k].K + terms[k].U.value);
  return energy;
}

static void MarkAround(int octave, bool *is_tried)
{
  for (int k = PetscMax(octave - OCTAVES_AROUND, SMALLEST_OCTAVE);
       k <= PetscMin(octave + OCTAVES_AROUND, LARGEST_OCTAVE); k++)
    is_tried[k - SMALLEST_OCTAVE] = true;
}

/* A solution is held together either as in flat space, at the size with the least energy; or by gravity, where it is
   little larger than a black hole with its energy; or it clings to the horizon. */
static int PlanSizes(const EymFirstGuess *guess, double *sizes)
{
  EymFirstGuess flat = *guess;
  bool          is_tried[LARGEST_OCTAVE - SMALLEST_OCTAVE + 1] = {false};
  int           lightest = SMALLEST_OCTAVE, loosest = SMALLEST_OCTAVE, count = 0;
  double        least = INFINITY, compactness = INFINITY;

  flat.solution.family = EYM_SOLITON;
  flat.hair = NULL;
  for (int octave = SMALLEST_OCTAVE; octave <= LARGEST_OCTAVE; octave++) {
    flat.size = ldexp(1, octave);
    const double energy = EnergyOfSteps(&flat);

    if (energy < least) least = energy, lightest = octave;
    if (compactness > 1 && energy / flat.size < compactness) compactness = energy / flat.size, loosest = octave;
  }
  if (lightest > SMALLEST_OCTAVE && lightest < LARGEST_OCTAVE) MarkAround(lightest, is_tried);
  if (guess->solution.family == EYM_BLACK_HOLE)
    MarkAround(ilogb(guess->solution.horizon_radius) + OCTAVES_AROUND, is_tried);
  MarkAround(loosest > SMALLEST_OCTAVE ? loosest : 0, is_tried);
  for (int k = 0; k <= LARGEST_OCTAVE - SMALLEST_OCTAVE; k++)
    if (is_tried[k]) sizes[count++] = ldexp(1, SMALLEST_OCTAVE + k);
  return count;
}

/* Steps drive the other fields, which then need no bumps. A bump has the horizon's size, or the heaviest tail's. */
int EymPlanTrials(const EymFirstGuess *guess, double sizes[MOST_TRIALS], double heights[MOST_TRIALS])
{
  const double r_horizon = EymHorizonRadius(&guess->solution);
  const double mass = guess->scales.tails[guess->solution.theory->field_count - 1].mass;
  bool         has_steps;

  (void)EymHasOwnShapes(guess, &has_steps);
  for (int k = 0; k < MOST_TRIALS; k++) {
    sizes[k] = r_horizon > 0 ? r_horizon : 1 / (mass + (mass == 0));
    heights[k] = has_steps ? 0 : ldexp(HIGHEST_BUMP, k + 1 - BUMP_HEIGHTS);
  }
  return has_steps ? PlanSizes(guess, sizes) : BUMP_HEIGHTS;
}
