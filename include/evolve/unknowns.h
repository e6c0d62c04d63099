/* The unknowns of an evolution: a table of fields on a grid, each unpacked into an array of its own with its ghosts. */
#pragma once
#include "numerics/grid/grid.h"

enum { EYM_MOST_UNKNOWNS = 9 }; /* at a point */

typedef enum { EYM_ODD_FIELD = -1, EYM_EVEN_FIELD = 1 } EymParity;

/* Every field vanishes at a centre. At a wall, an odd field is odd about its value there. At an open end, through which
   nothing enters, a polynomial continues each field, and that makes the stencils one-sided. */
typedef struct {
  const char *name;
  EymParity   at_centre, at_wall;
} EymField;

typedef struct {
  const EymField *fields;
  int             count, halo;
  bool            from_centre, to_wall; /* otherwise that end is open */
  int             outer_degree;         /* of the polynomial at an open outer end. That at a cut has 4 */
} EymLayout;

typedef struct {
  EymGrid  *grid;
  EymLayout layout;
  int       cut;                       /* the first point of all that is evolved; those before lie inside a horizon */
  double   *values[EYM_MOST_UNKNOWNS]; /* on this rank's points and its halo */
  bool      stale;                     /* the next state counts as changed, whatever its values */

  /* The rest is private. */
  Vec     local;
  double *storage;
} EymUnknowns;

/* Also points so many `further` arrays at zeros for this rank's points and its halo. */
PetscErrorCode EymUnknownsCreate(MPI_Comm comm, EymDomain domain, EymLayout layout, int further,
                                 double **const arrays[], EymUnknowns *unknowns);
PetscErrorCode EymUnknownsDestroy(EymUnknowns *unknowns);

/* Fills the arrays from U, and says whether they have changed. A step's first stage is the state that was measured
   after the step before, so what follows from it need not be found again. */
PetscErrorCode EymUnpack(EymUnknowns *unknowns, Vec U, bool *changed);

/* The halo and the ghosts of an array that is not among the unknowns, and need not vanish at the centre. */
PetscErrorCode EymFillHalo(const EymUnknowns *unknowns, const EymField *field, double *u);

/* The first of this rank's points that is evolved, or their number if there is none. */
static inline ptrdiff_t EymFirstEvolved(const EymUnknowns *unknowns)
{
  return PetscClipInterval(unknowns->cut - unknowns->grid->first, 0, unknowns->grid->n);
}

static inline bool EymHasCentre(const EymUnknowns *unknowns)
{
  return unknowns->layout.from_centre && unknowns->cut == 0;
}

static inline bool EymOwnsCentre(const EymUnknowns *unknowns)
{
  return EymHasCentre(unknowns) && unknowns->grid->first == 0;
}
