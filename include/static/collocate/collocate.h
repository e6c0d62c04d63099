/* Backgrounds by collocation: those of any theory, and as a second route those that can be shot. */
#pragma once
#include "base/state.h"
#include "theory/background.h"
#include <jansson.h>

/* From a guess of the same solution. *background is NULL if that leads to none. */
PetscErrorCode EymCollocateFrom(const EymBackground *guess, EymBackground **background);

/* A guess at a theory's fields less their limits, and then at the mass gained, at any finite distance from the centre
   or the horizon. */
typedef struct {
  void (*at)(const void *context, double d, double *unknowns);
  const void *context;
} EymGuess;

/* The solution to which Newton's method goes from there, with hair or without; or NULL. */
PetscErrorCode EymCollocateNear(EymSolution solution, EymGuess guess, EymBackground **background);

/* Whether any field leaves its limit anywhere, as it does in all but the vacuum and the bald hole. */
bool EymHasHair(const EymBackground *background);

/* A solution that an earlier run has left, as a guess for those of a theory's fields that have the same names. */
typedef struct {
  const EymTheory *theory;
  json_t          *functions; /* the caller releases it */
  bool             has_field[EYM_MOST_FIELDS];
  double           limits[EYM_MOST_FIELDS], first_mass;
} EymEarlier;

/* `path` is that run's folder, or its profile or its functions. */
PetscErrorCode EymReadEarlier(MPI_Comm comm, const char *path, const EymTheory *theory, EymEarlier *earlier);

/* Its fields less their limits, and the mass that it has gained, at a distance from its centre or its horizon. */
void EymEarlierAt(const EymEarlier *earlier, double d, double *fields, double *gain);

/* As EymSeekBackground, for any but the pure theory. `earlier` may be NULL. */
PetscErrorCode EymSeekByCollocation(MPI_Comm comm, EymSolution solution, const EymEarlier *earlier,
                                    EymInterrupt *interrupt, EymBackground **background, EymAbsence *absence);
