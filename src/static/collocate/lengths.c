/* The lengths of a guess or a solution, from its values in octaves of the distance. */
#include "collocation.h"

enum { FIRST_OCTAVE = -24, OCTAVES = 60 }; /* the distances are 2 to so many powers, from this one on */
static const double CHANGED = 0.15;        /* a field has begun to change once it has by this fraction of its size */
static const double NEAR_LIMIT = 0.3;      /* it is near its limit once it stays within this fraction of that */
static const double NO_HAIR = 1e-9;        /* a field that stays within this fraction of its unit only has rounding */

typedef double Samples[OCTAVES][MOST_UNKNOWNS];

static void Sample(EymGuess guess, Samples samples)
{
  for (int k = 0; k < OCTAVES; k++) guess.at(guess.context, ldexp(1, FIRST_OCTAVE + k), samples[k]);
}

static double SizeOf(Samples samples, int unknown)
{
  double size = 0;

  for (int k = 0; k < OCTAVES; k++) size = fmax(size, fabs(samples[k][unknown]));
  return size;
}

bool EymHasHair(const EymBackground *background)
{
  Samples samples;
  bool    has_hair = false;

  Sample((EymGuess){EymUnknownsOf, background}, samples);
  for (int i = 0; i < background->solution.theory->field_count; i++)
    has_hair |= SizeOf(samples, i) > NO_HAIR * background->scales.fields[i].unit;
  return has_hair;
}

/* Where a number reaches a level, between its values at sample k - 1 and at sample k. */
static double Crossing(int k, double before, double after, double level)
{
  return exp2(FIRST_OCTAVE + k - (after - level) / (after - before));
}

EymLengths EymLengthsOf(const EymSolution *solution, EymGuess guess)
{
  const int       count = solution->theory->field_count;
  const EymScales scales = EymScalesOf(solution);
  const double    r_horizon = EymHorizonRadius(solution);
  Samples         u;

  Sample(guess, u);
  EymLengths lengths = {INFINITY, 0, SizeOf(u, count)};
  for (int i = 0; i < count; i++) {
    const double size = SizeOf(u, i);
    int          first = 1, last = OCTAVES - 1;

    if (!(size > NO_HAIR * scales.fields[i].unit) || fabs(u[last][i]) > NEAR_LIMIT * size) continue;
    while (fabs(u[first][i] - u[0][i]) < CHANGED * size) first++;
    while (fabs(u[last - 1][i]) <= NEAR_LIMIT * size) last--;
    lengths.inner = fmin(lengths.inner,
                         Crossing(first, fabs(u[first - 1][i] - u[0][i]), fabs(u[first][i] - u[0][i]), CHANGED * size));
    lengths.outer = fmax(lengths.outer, Crossing(last, fabs(u[last - 1][i]), fabs(u[last][i]), NEAR_LIMIT * size));
  }
  if (lengths.outer == 0) lengths.inner = lengths.outer = r_horizon > 0 ? r_horizon : 1;
  return lengths;
}
