#include "run/numbers.h"
#include <string.h>

static const char VALUE[] = "%.7g", PLACE[] = "%.12g", ERROR[] = "%.2e";

const EymNumberName EYM_NUMBER_NAMES[EYM_QUANTITIES] = {
    [EYM_MASS] = {"mass", .format = VALUE, .is_physical = true},
    [EYM_FINAL_MASS] = {"final_mass", "final mass", .format = VALUE, .is_physical = true},
    [EYM_RADIATED] = {"radiated", "radiated", .is_physical = true},
    [EYM_R_HORIZON] = {"r_horizon", "horizon radius", .is_physical = true},
    [EYM_W_INFINITY] = {"w_infinity", "W at infinity", .is_physical = true},
    [EYM_NODES] = {"nodes", "zeros of W", .digits = 4, .is_count = true},
    [EYM_SIGMA_0] = {"sigma_0", "sigma_0", .is_physical = true},
    [EYM_TEMPERATURE] = {"temperature", "temperature", .is_physical = true},
    [EYM_ENTROPY] = {"entropy", .is_physical = true},
    [EYM_FREE_ENERGY] = {"free_energy", .is_physical = true},
    [EYM_HEAT_CAPACITY] = {"heat_capacity", "heat capacity", .is_physical = true},
    [EYM_MAGNETIC_CHARGE] = {"magnetic_charge", .is_physical = true},
    [EYM_W_TAIL] = {"w_tail", "tail of W", .is_physical = true},
    [EYM_SHADOW_RADIUS] = {"shadow_radius", "shadow radius", .digits = 8, .format = VALUE, .is_physical = true},
    [EYM_MIN_A] = {"min_A", "min A", .digits = 5, .is_physical = true},
    [EYM_RESIDUAL] = {"residual", "max |W_t|", .digits = 2},
    [EYM_STEPS] = {"steps", .is_count = true},
    [EYM_TIME] = {.key = "time"},
    [EYM_TIME_INFINITY] = {"time_infinity", "time at inf.", .is_physical = true},
    [EYM_TIME_CENTRE] = {"time_centre", .is_physical = true},
    [EYM_MASS_DRIFT] = {"mass_drift", "mass drift", .digits = 2, .format = ERROR, .order = "order.mass_drift"},
    [EYM_DEFECT] = {"constraint_defect", "defect", .digits = 2},
    [EYM_GAUSS_DEFECT] = {"gauss_defect", "Gauss's defect", .digits = 2},
    [EYM_B_MAX] = {"b_max", "largest |b|", .is_physical = true},
    [EYM_SOLVE_SECONDS] = {.key = "solve_seconds"},
    [EYM_BIRTH_TIME] = {"birth.time", "born at time", .digits = 4, .is_physical = true},
    [EYM_BIRTH_RADIUS] = {"birth.r_horizon", "with radius", .digits = 4, .is_physical = true},
    [EYM_ERROR_W_L1] = {"error.W_l1", .format = ERROR, .order = "order.W_l1"},
    [EYM_ERROR_W_MAX] = {"error.W_max", .format = ERROR, .order = "order.W_max"},
    [EYM_ERROR_A_L1] = {"error.A_l1", .format = ERROR, .order = "order.A_l1"},
    [EYM_ERROR_A_MAX] = {"error.A_max", .format = ERROR, .order = "order.A_max"},
    [EYM_EXACT_MASS] = {.key = "exact.mass"},
    [EYM_EXACT_MASS_INSIDE] = {.key = "exact.mass_inside"},

    [EYM_ECHO_DELTA] = {"echo.delta", "period Delta", .format = PLACE, .is_physical = true},
    [EYM_ECHO_DELTA_ERROR] = {.key = "echo.delta_error"},
    [EYM_ECHO_GAMMA] = {"echo.gamma", "exponent gamma", .format = PLACE, .is_physical = true},
    [EYM_ECHO_GAMMA_ERROR] = {.key = "echo.gamma_error"},
    [EYM_ECHO_ODD_RATE] = {"echo.odd_rate", "odd mode's rate", .format = PLACE, .is_physical = true},
    [EYM_ECHO_ODD_RATE_ERROR] = {.key = "echo.odd_rate_error"},
    [EYM_SPIRAL_OMEGA] = {"spiral.omega", "turning rate", .format = PLACE, .is_physical = true},
    [EYM_SPIRAL_OMEGA_ERROR] = {.key = "spiral.omega_error"},
    [EYM_SPIRAL_GAMMA] = {"spiral.gamma", "exponent gamma", .format = PLACE, .is_physical = true},
    [EYM_SPIRAL_GAMMA_ERROR] = {.key = "spiral.gamma_error"},
    [EYM_SPIRAL_DECAY_RATE] = {"spiral.decay_rate", "decay rate", .format = PLACE, .is_physical = true},
    [EYM_SPIRAL_DECAY_RATE_ERROR] = {.key = "spiral.decay_rate_error"},
    [EYM_SPIRAL_DECAY_FREQUENCY] = {"spiral.decay_frequency", "ring frequency", .format = PLACE, .is_physical = true},
    [EYM_SPIRAL_DECAY_FREQUENCY_ERROR] = {.key = "spiral.decay_frequency_error"},
    [EYM_SPIRAL_MIN_A] = {"spiral.min_A", "min A", .format = PLACE, .is_physical = true},
    [EYM_SPIRAL_MIN_A_ERROR] = {.key = "spiral.min_A_error"},
    [EYM_GROWING_MODES] = {"growing.all", "growing modes", .is_count = true},
    [EYM_UNSETTLED_MASS] = {"unsettled_mass", "unsettled mass", .digits = 2, .format = ERROR},
};

const EymNumberName EYM_THRESHOLD_NAMES[EYM_THRESHOLD_QUANTITIES] = {
    [EYM_THRESHOLD_LOW] = {"threshold.low", "threshold above", .digits = 15, .format = PLACE},
    [EYM_THRESHOLD_HIGH] = {"threshold.high", "and below", .digits = 15, .format = PLACE},
    [EYM_GRID_ERROR] = {"threshold.grid_error", "grid's error", .digits = 1, .format = ERROR},
    [EYM_MASS_GAP] = {"threshold.mass_gap", "mass gap", .digits = 3, .format = VALUE},
    [EYM_LINGERING_RADIUS] = {"threshold.r_horizon", "lingers at r_h", .digits = 4, .format = VALUE},
    [EYM_LINGERING_W] = {"threshold.w_horizon", "with W there", .digits = 3, .format = VALUE},
};

const EymNumberName EYM_EXPONENT_NAMES[EYM_EXPONENTS] = {
    [EYM_GAMMA] = {"threshold.gamma", "gamma", .format = VALUE},
    [EYM_DELTA] = {"threshold.delta", "Delta", .format = VALUE},
    [EYM_GAMMA_OF_MASS] = {"threshold.gamma_mass", "gamma, horizons", .format = VALUE},
    [EYM_LIFETIME] = {"threshold.lifetime", "lifetime", .format = VALUE},
    [EYM_TURNING_RATE] = {"threshold.turning_rate", "turning rate", .format = VALUE},
    [EYM_SWING] = {"threshold.swing", "min A swings by", .format = VALUE},
    [EYM_MEAN_A] = {"threshold.min_A", "around", .format = VALUE},
};

const char *const EYM_THRESHOLD_TYPES[] = {[EYM_TYPE_I] = "I", [EYM_TYPE_II] = "II", [EYM_TYPE_III] = "III"};

EymNumberName EymNameOfNumber(const EymSolution *solution, EymQuantity quantity)
{
  if (quantity < EYM_AT_HORIZON || quantity >= EYM_AT_CENTRE + EYM_MOST_FIELDS) return EYM_NUMBER_NAMES[quantity];

  const unsigned        i = (quantity - EYM_AT_HORIZON) % EYM_MOST_FIELDS;
  const EymTheoryField *field = &EymTheoryOf(solution)->fields[i];
  const EymNumberWords  words =
      quantity < EYM_AT_CENTRE
           ? field->at_horizon
           : field->at_centre[(int)fmin(EymScalesOf(solution).fields[i].centre_power, EYM_CENTRE_POWERS - 1)];
  return (EymNumberName){words.key, words.label, .is_physical = true};
}

/* A sweep works this one out from two others. */
static const EymNumberName MASS_ERROR = {"error.mass", .format = ERROR, .order = "order.mass"};

const EymNumberName *EymNumberNamed(const char *key)
{
  const struct {
    const EymNumberName *names;
    int                  count;
  } tables[] = {{EYM_NUMBER_NAMES, EYM_QUANTITIES},
                {EYM_THRESHOLD_NAMES, EYM_THRESHOLD_QUANTITIES},
                {EYM_EXPONENT_NAMES, EYM_EXPONENTS},
                {&MASS_ERROR, 1}};

  for (size_t t = 0; t < sizeof tables / sizeof *tables; t++)
    for (int k = 0; k < tables[t].count; k++)
      if (tables[t].names[k].key && !strcmp(tables[t].names[k].key, key)) return &tables[t].names[k];
  return NULL;
}
