#include "exponents.h"
#include "io/json.h"
#include <math.h>

enum { FEWEST_TRIALS = 8, MOST_EXTREMA = 200 };

/* The first extrema still remember the pulse, and the last ones are leaving the critical solution. */
enum { EARLY_EXTREMA = 4, LATE_EXTREMA = 3, FEWEST_RATIOS = 2 };

EymOptional EymFitGamma(const json_t *trials, size_t first, double threshold)
{
  double n = 0, x = 0, y = 0, xx = 0, xy = 0;

  for (size_t k = first; k < json_array_size(trials); k++) {
    if (EymJSONEntry(trials, k, TRIAL_COLLAPSED) != 0 || EymJSONEntry(trials, k, TRIAL_RESOLVED) == 0) continue;
    const double distance = log(fabs(threshold - EymJSONEntry(trials, k, TRIAL_AMPLITUDE)));
    const double size = log(EymJSONEntry(trials, k, TRIAL_B_MAX));

    n++;
    x += distance;
    y += size;
    xx += distance * distance;
    xy += distance * size;
  }
  return n < FEWEST_TRIALS ? (EymOptional){0} : EymKnown(-(n * xy - x * y) / (n * xx - x * x));
}

EymOptional EymFitDelta(const json_t *echoes)
{
  double extrema[MOST_EXTREMA] = {0};
  int    count = 0, largest = 0;

  for (size_t k = 0; k < json_array_size(echoes) && count < MOST_EXTREMA - 1; k++) {
    const double b = EymJSONEntry(echoes, k, 1);

    if (b * extrema[count] < 0) count++;
    if (fabs(b) > fabs(extrema[count])) extrema[count] = b;
    if (fabs(b) > fabs(extrema[largest])) largest = count;
  }

  const int last = largest - LATE_EXTREMA, ratios = (last - EARLY_EXTREMA) / 2;
  if (ratios < FEWEST_RATIOS) return (EymOptional){0};
  return EymKnown(log(extrema[last] / extrema[last - 2 * ratios]) / ratios);
}
