/* What the parts of a branch's study share. */
#pragma once
#include "static/branch/walk.h"
#include "study/study.h"

static const double LEAST_TEMPERATURE_ERROR = 1e-10; /* of an event, as a fraction of its temperature */

/* The walk that the options ask for. It has not begun. */
PetscErrorCode EymWalkOfCase(const EymCase *input, const EymBackground *start, EymWalk *walk);

/* A branch's black holes: those of its rows, and those at which the temperature turns. */
typedef struct {
  double         row;
  EymBackground *at;
} EymHole;

typedef struct {
  int      count;
  EymHole *each;
} EymHoles;

PetscErrorCode EymAddHole(EymHoles *holes, double row, EymBackground *hole);
PetscErrorCode EymHolesDestroy(EymHoles *holes);

typedef struct {
  EymBranchPlace place;
  double         row, temperature_error;
  bool           is_with_soliton; /* and not with another part of the branch */
} EymTransition;

typedef struct {
  int            count;
  EymTransition *each;            /* the caller frees these */
  int            without_soliton; /* holes that may have one to compete with, but for which eym has found none */
} EymTransitions;

/* It sorts the holes. */
PetscErrorCode EymFindTransitions(const EymPath *path, EymHoles *holes, EymTransitions *transitions);
