/* Where a solution lies on its branch, and which way that goes. */
#pragma once
#include "static/branch/walk.h"

enum { HAIR_COORDINATE = 1 };        /* twice asinh of the hair */
enum { TEMPERATURE_COORDINATE = 3 }; /* half its logarithm */

static const double LEVEL_TEMPERATURE = 1e-6; /* a smaller slope of that may be rounding */

void   EymPlaceOf(const EymPath *path, const EymBackground *background, double place[EYM_BRANCH_COORDINATES]);
double EymLeastA(const EymBackground *background);

/* EymDirection gives the distance from a to b, and the direction. EymAngle takes two directions. */
double EymDirection(const double *a, const double *b, double direction[EYM_BRANCH_COORDINATES]);
double EymAngle(const double *a, const double *b);

/* Gives a point that has its solution its neighbours and its tangent, which points away from `from`. Without any
   neighbour its spacing stays 0. */
PetscErrorCode EymFindTangent(const EymWalk *walk, const EymBackground *from, EymBranchPoint *point);

PetscErrorCode EymBranchPointDestroy(EymBranchPoint *point);

/* Take the walk's recent points to the end of the branch, from which `end` has the last one. */
void EymExtrapolateToBald(const EymWalk *walk, EymBranchPlace *end);
bool EymCanExtrapolateToBald(const EymWalk *walk); /* from its last points */
void EymExtrapolateToExtremal(const EymWalk *walk, EymBranchPlace *end);
