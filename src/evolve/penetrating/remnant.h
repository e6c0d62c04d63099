/* The static solution of a theory that a slice has come near. */
#pragma once
#include "slice.h"

typedef struct {
  bool           is_found, is_stable;
  EymBackground *background; /* NULL for the vacuum */
  double         mass;

  /* The energy that the difference between the two would have as a small wave, near the solution; and that of the
     solution's own hair, measured alike. */
  double distance, hair;
} EymRemnant;

/* Whether the theory has a vacuum with the slice's fields at infinity and a regular centre. */
bool EymHasVacuum(const EymSlice *slice, const EymSliceMeasures *measures);

/* The hole without hair or the vacuum, if that is within `enough`. Otherwise it is the nearer of that and the solution
   which collocation finds from the slice. The caller destroys the background. */
PetscErrorCode EymFindRemnant(const EymSlice *slice, const EymSliceMeasures *measures, double enough,
                              EymRemnant *remnant);
