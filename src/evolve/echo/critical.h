/* What the ladder of grids must know of a critical solution. */
#pragma once
#include "orbit.h"

enum { MOST_FIGURES = 5 }; /* that a solution reports, such as its exponents */
enum { MOST_COUNTS = 2 };  /* of growing modes */

/* What one grid gives. */
typedef struct {
  double      cells;
  EymOptional values[MOST_FIGURES];
  double      unseen[MOST_FIGURES]; /* the errors that another grid would not show */
  EymOptional growing[MOST_COUNTS];
} EymFigures;

typedef struct {
  int         figures;
  EymQuantity first;        /* of their numbers, each of which is followed by its error */
  double      shared_error; /* the grids' errors may cancel in one figure, so each gets this fraction of the largest */
  bool        is_complex;

  PetscErrorCode (*start)(EymRun *run, EymEchoFlow *flow, EymEchoSlice *slice);
  PetscErrorCode (*find)(EymRun *run, EymEchoFlow *flow, double tolerance, EymEchoSlice *slice);
  /* This may count the modes on the first grid. `measure` replaces the figures of the grid before, which tell it what
   * to expect. */
  PetscErrorCode (*census)(EymEchoFlow *flow, const EymEchoSlice *slice, EymFigures *figures);
  PetscErrorCode (*measure)(EymEchoFlow *flow, const EymEchoSlice *slice, EymFigures *figures);
  /* Reports the counts of growing modes, and makes orbit.csv. */
  PetscErrorCode (*judge)(EymRun *run, const EymFigures *fine, const EymFigures *coarse);
  PetscErrorCode (*tabulate)(EymEchoFlow *flow, const EymEchoSlice *slice, EymRecord *table);
} EymCritical;

extern const EymCritical EYM_ECHOING, EYM_SPIRALLING;
