/* First guesses for a theory's solution. */
#pragma once
#include "collocation.h"

enum { MOST_MASSES = 200 }; /* in a guess's table */

/* A field is taken from the earlier solution, or else from the theory's guess, or else it has eym's own shape. That is
   a step if its values at the two ends differ, and otherwise a bump. */
typedef struct {
  EymSolution          solution;
  EymScales            scales;
  const EymEarlier    *earlier; /* may be NULL */
  const EymBackground *hair;    /* the pure theory's solution; NULL if that has no zero */
  double               size;    /* of eym's own shapes */
  double               height;  /* of the bumps, in their fields' units */

  /* Private: the mass that the fields have gained at distances in a geometric row. */
  int    count;
  double distances[MOST_MASSES], gains[MOST_MASSES];
} EymFirstGuess;

/* Whether any field has eym's own shape, and whether any of those is a step. */
bool EymHasOwnShapes(const EymFirstGuess *guess, bool *has_steps);

/* The task of solving from a guess whose public members are set. It refers to the guess. False if that is not finite.
 */
bool EymTaskOfGuess(EymFirstGuess *guess, EymCollocationTask *task);

enum { MOST_TRIALS = EYM_MOST_FOUND }; /* of eym's own shapes */

/* The sizes and the heights that are worth trying, in rising order. It gives their number. */
int EymPlanTrials(const EymFirstGuess *guess, double sizes[MOST_TRIALS], double heights[MOST_TRIALS]);
