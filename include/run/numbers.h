/* The numbers that a run reports. Each has a row in src/run/numbers.c, from which the summary, the terminal's report
   and a sweep's table take all that they know of it. */
#pragma once
#include "theory/theory.h"
#include <math.h>

/* The numbers of summary.json, in its order. */
typedef enum {
  EYM_MASS,
  EYM_FINAL_MASS,
  EYM_RADIATED,
  EYM_R_HORIZON,
  EYM_AT_HORIZON, /* this and the next stand for the first field, and the others' follow */
  EYM_AT_CENTRE = EYM_AT_HORIZON + EYM_MOST_FIELDS,
  EYM_W_HORIZON = EYM_AT_HORIZON,
  EYM_B = EYM_AT_CENTRE,
  EYM_W_INFINITY = EYM_AT_CENTRE + EYM_MOST_FIELDS,
  EYM_NODES,
  EYM_SIGMA_0,
  EYM_TEMPERATURE,
  EYM_ENTROPY,
  EYM_FREE_ENERGY,
  EYM_HEAT_CAPACITY,
  EYM_MAGNETIC_CHARGE,
  EYM_W_TAIL,
  EYM_SHADOW_RADIUS,
  EYM_MIN_A,
  EYM_RESIDUAL,
  EYM_STEPS,
  EYM_TIME,
  EYM_TIME_INFINITY,
  EYM_TIME_CENTRE,
  EYM_MASS_DRIFT,
  EYM_DEFECT,
  EYM_GAUSS_DEFECT,
  EYM_B_MAX,
  EYM_SOLVE_SECONDS,
  EYM_BIRTH_TIME,
  EYM_BIRTH_RADIUS,
  EYM_ERROR_W_L1,
  EYM_ERROR_W_MAX,
  EYM_ERROR_A_L1,
  EYM_ERROR_A_MAX,
  EYM_EXACT_MASS,
  EYM_EXACT_MASS_INSIDE,

  EYM_ECHO_DELTA, /* each of these is followed by its error */
  EYM_ECHO_DELTA_ERROR,
  EYM_ECHO_GAMMA,
  EYM_ECHO_GAMMA_ERROR,
  EYM_ECHO_ODD_RATE,
  EYM_ECHO_ODD_RATE_ERROR,
  EYM_SPIRAL_OMEGA,
  EYM_SPIRAL_OMEGA_ERROR,
  EYM_SPIRAL_GAMMA,
  EYM_SPIRAL_GAMMA_ERROR,
  EYM_SPIRAL_DECAY_RATE,
  EYM_SPIRAL_DECAY_RATE_ERROR,
  EYM_SPIRAL_DECAY_FREQUENCY,
  EYM_SPIRAL_DECAY_FREQUENCY_ERROR,
  EYM_SPIRAL_MIN_A,
  EYM_SPIRAL_MIN_A_ERROR,
  EYM_GROWING_MODES,
  EYM_UNSETTLED_MASS,
  EYM_QUANTITIES
} EymQuantity;

/* Those of a threshold, and its exponents. */
typedef enum {
  EYM_THRESHOLD_LOW,
  EYM_THRESHOLD_HIGH,
  EYM_GRID_ERROR,
  EYM_MASS_GAP,
  EYM_LINGERING_RADIUS,
  EYM_LINGERING_W,
  EYM_THRESHOLD_QUANTITIES
} EymThresholdQuantity;
typedef enum {
  EYM_GAMMA,
  EYM_DELTA,
  EYM_GAMMA_OF_MASS,
  EYM_LIFETIME,
  EYM_TURNING_RATE,
  EYM_SWING,
  EYM_MEAN_A,
  EYM_EXPONENTS
} EymExponentKind;

typedef struct {
  const char *key;    /* in the summary; a dot puts it in a group */
  const char *label;  /* of its line in the report; NULL if it has none of its own */
  const char *format; /* in a sweep's table on the terminal; NULL if that leaves it out */
  const char *order;  /* of an error: the column with its order, in a sweep of the grid */
  int         digits; /* in the report's line; 0 if the method chooses them */
  bool        is_count;
  bool        is_physical; /* it belongs to the solution, so a finer grid should not change it */
} EymNumberName;

extern const EymNumberName EYM_NUMBER_NAMES[EYM_QUANTITIES], EYM_THRESHOLD_NAMES[EYM_THRESHOLD_QUANTITIES],
    EYM_EXPONENT_NAMES[EYM_EXPONENTS];

/* The row, with the words that the theory has for its fields. */
EymNumberName EymNameOfNumber(const EymSolution *solution, EymQuantity quantity);

/* NULL if no number has that key. */
const EymNumberName *EymNumberNamed(const char *key);

typedef struct {
  bool        known;
  double      value, scatter, window; /* the errors from the fit's residuals, and from moving its window */
  EymOptional grid;                   /* and that from the grid */
} EymExponent;

static inline double EymExponentError(const EymExponent *exponent)
{
  return hypot(hypot(exponent->scatter, exponent->window), EymValueOr(exponent->grid, 0));
}

typedef enum { EYM_NO_TYPE, EYM_TYPE_I, EYM_TYPE_II, EYM_TYPE_III } EymThresholdType;
extern const char *const EYM_THRESHOLD_TYPES[];

/* What a search has found. */
typedef struct {
  EymThresholdType type;
  EymOptional      numbers[EYM_THRESHOLD_QUANTITIES], bounds[EYM_THRESHOLD_QUANTITIES];
  EymExponent      exponents[EYM_EXPONENTS];
} EymThreshold;
