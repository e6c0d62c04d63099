/* The inside of a black hole. */
#pragma once
#include "base/record.h"
#include "theory/background.h"

/* The columns of the extremes of A. The error is the largest in ln r, in a field, and in ln(-A) as a fraction of 1 +
   its size. */
enum { TURN_RADIUS, TURN_LN_MINUS_A, TURN_ERROR, TURN_FIELDS, TURN_COLUMNS = TURN_FIELDS + EYM_MOST_FIELDS };

typedef struct {
  const char *reason; /* why it ends; NULL if it was not followed */
  EymRecord   turns;
  double      r_last;
  bool        ends_at_horizon;
} EymInterior;

/* `table` gets the rows of interior.csv. */
PetscErrorCode EymFollowInterior(const EymBackground *background, EymInterior *interior, EymRecord *table);
