/* A grid as a value. A method proposes one from the data, studies scale it, and the method solves on the one that it
   is given. A static method's has only cells. */
#pragma once
#include <math.h>
#include <stdbool.h>

/* What the user chose. eym may change the rest to meet a tolerance. */
typedef struct {
  bool cells, core, rmax;
} EymChosen;

typedef struct {
  double    cells;
  double    core, rmax; /* 0 until they are proposed, or where they have no meaning */
  EymChosen chosen;
  bool      is_checked; /* a grid with a smaller rmax must hold the data too */
} EymGridPlan;

/* A grid that eym refines gets this many times the cells. At sixth order its error is then a tenth of the change, and a
   quarter if the fourth-order steps in time cause it. Every tolerance climbs the same ladder, so a tighter one never
   ends on a coarser grid. */
static const double EYM_GROWTH = 1.5;

/* Below third order more of the error is left than has changed. This factor on the change covers it twice. */
static inline double EymErrorPerChange(int order)
{
  return order > 0 ? fmax(2 / (pow(EYM_GROWTH, order) - 1), 1) : 1;
}

/* The grid that checks another has an rmax that is smaller by this factor. What the outer end or the far layer costs
   falls like rmax^-3 within a long static tail, and otherwise faster. So about as much is left of it as has changed. */
static const double EYM_OUTWARD = 1.25;
static const double EYM_OUTWARD_MARGIN = 1.5; /* a bound is this many times that change */

/* A solution that shrinks towards the centre gets this fraction of the core. That holds one and a half more periods of
   the echoes, and costs about as much as more cells would. It only helps within this fraction of the core. */
static const double EYM_CENTRAL_FRACTION = 1. / 3;

/* Factors on the three. A length that the user chose is part of the problem, and stays. */
static inline EymGridPlan EymScaleGrid(EymGridPlan grid, double cells, double core, double rmax)
{
  grid.cells = round(grid.cells * cells);
  if (!grid.chosen.core) grid.core *= core;
  if (!grid.chosen.rmax) grid.rmax *= rmax;
  return grid;
}
