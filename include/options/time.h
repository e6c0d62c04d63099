/* The -ts_ options that eym has to know itself, because they decide on the callbacks or on who chooses the step. */
#pragma once
#include "base/settings.h"
#include "base/error.h"
#include "base/optional.h"

typedef struct {
  const char *prefix;
  char        type[64], scheme[64]; /* -ts_type and -ts_arkimex_type; empty unless given */
  PetscBool   fully_implicit;
  EymOptional dt;
  EymOptional tolerance; /* the tighter of -ts_rtol and -ts_atol, unless it is 0 */

  PetscBool adaptive;         /* PETSc chooses the steps after the first */
  PetscBool limited;          /* the user decides how long to go on */
  PetscBool pseudo_tolerance; /* the user gave TSPSEUDO a tolerance */
} EymTimeOptions;

PetscErrorCode EymTimeOptionsRead(const char *prefix, EymTimeOptions *options);

/* -ts_max_steps, which also limits Newton's steps. */
PetscErrorCode EymReadStepLimit(PetscInt *max_steps);

/* Whether the options that a run has used set its steps, so that these do not shrink with the cells. EymScaleSteps
   writes such options to `settings`, for steps that are longer by the factor. */
bool           EymHasOwnSteps(const EymSettings *used);
PetscErrorCode EymScaleSteps(const EymSettings *used, double factor, EymSettings *settings);
