/* The values on and beyond the grid's ends. */
#pragma once
#include "relax/flow/flow.h"

/* What the problem's curve gives. */
EymEnds EymFixedEnds(const EymProblem *problem);

/* Where the problem follows a series, replaces them by those that continue W. That has its halo from the other ranks;
   an end that is out of its sight is left as it is. */
void EymContinueEnds(const EymProblem *problem, const EymPatch *patch, const double *W, EymEnds *ends);

/* With Lambda: the mass outside the domain, given W at the last inner point. */
double EymMassBeyond(const EymProblem *problem, double W);
