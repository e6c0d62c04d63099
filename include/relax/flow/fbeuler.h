/* The TS type "fbeuler": forward Euler on the RHS function G and backward Euler on the implicit function F,

     F(U_new, (U_new - U) / dt) = G(U).

   ARKIMEX can express this, but evaluates both functions at both of its stages, where half the weights are zero.
   Here a step ends by calling the pre-stage hook and both functions at U_new, which the next step starts from. */
#pragma once
#include "base/compat.h"

/* Also the name of the same scheme as an ARKIMEX type. */
#define EYM_FBEULER "fbeuler"

PetscErrorCode EymFBEulerRegister(void);

/* After a step: F(U, 0) - G(U), which vanishes in a steady state. The vector is the TS's. */
Vec EymFBEulerDefect(TS ts);
