/* Linear stability, with SLEPc: of a steady state under the relaxation flow, and of a smooth solution in physical time.
 */
#pragma once
#include "numerics/grid/profile.h"
#include "theory/sectors.h"
#include "theory/background.h"

typedef enum { EYM_NO_VERDICT, EYM_STABLE, EYM_UNSTABLE, EYM_UNDECIDED } EymVerdict;
extern const char *const EYM_VERDICT_NAMES[];

enum { EYM_MOST_PARTS = 2 * EYM_MOST_FIELDS }; /* of a mode */

typedef struct {
  double re, im; /* flow: a mode goes as e^{(re + i im) t}. even, odd: re is omega^2. the others: omega */
  double error;  /* flow: |Jv - lambda v| / |v|. even, odd: an estimate of the error in omega^2 */
  /* On the profile, and NULL after the last. even: one for each field. odd: alpha and beta. the others: re and im of
   * each field */
  Vec         parts[EYM_MOST_PARTS];
  const char *region; /* of a fitted solution's flow mode, or a ring-down's sector; otherwise NULL */
} EymMode;

/* How many modes grow. The two differ if one is within rounding of standing still. */
typedef struct {
  int fewest, most;
} EymModeCount;

typedef struct {
  EymVerdict  verdict;
  EymOptional growing; /* even, odd: how many modes grow, listed or not */
  const char *why_undecided;
  const char *caveat;    /* what limits the verdict, or NULL */
  const char *shortfall; /* why modes are missing from the list, or NULL */
  PetscInt    count;
  EymMode    *modes; /* the most unstable first */
} EymSpectrum;

/* A flow linearised about its steady state: J v = lambda B v. */
typedef struct {
  MPI_Comm comm;
  PetscInt n;        /* unknowns on this rank */
  double   stiffest; /* no eigenvalue is much larger than this */
  void    *context;
  PetscErrorCode (*multiply)(void *context, Vec v, Vec Jv);
  PetscErrorCode (*resolve)(void *context, double shift, Vec b, Vec x, PetscBool *solved); /* (shift B - J) x = b */

  /* These may be NULL. B, which is singular if there are constraints, is 1 by default. */
  PetscErrorCode (*weigh)(void *context, Vec v, Vec Bv);
  PetscErrorCode (*show)(void *context, Vec v, Vec *on_profile); /* makes a new vector; by default v is that already */
  const char *region;
  bool        set_up_only; /* the eigensolver only gets to object to its options */
} EymLinearFlow;

/* The rightmost eigenvalues, and a verdict that no growing mode has slipped past. */
PetscErrorCode EymFlowSpectrum(const EymLinearFlow *flow, EymSpectrum *spectrum);

/* In the even or the odd sector. */
PetscErrorCode EymCountGrowingModes(const EymBackground *background, EymSector sector, EymModeCount *count);

/* Every mode with omega^2 < 0, in the time of an observer at infinity; and the lowest others, if they are discrete.
   Without a profile the modes get no vectors. */
PetscErrorCode EymPhysicalSpectrum(const EymBackground *background, EymSector sector, const EymProfile *profile,
                                   EymSpectrum *spectrum);

/* Which waves an equation is for. */
typedef struct {
  EymSector sector;
  int       multipole; /* of a test field */
} EymPerturbation;

/* The least damped quasinormal modes of a test field, or for EYM_RINGDOWN those of the even sector, and of the pure
   theory's odd one. Each refinement adds points, and changes the mesh and the slices. Without a profile the modes get
   no vectors. */
PetscErrorCode EymRingdown(const EymBackground *background, EymPerturbation waves, int refinement,
                           const EymProfile *profile, EymSpectrum *spectrum);

/* A black hole's even mode with about this rate of growth, at rising distances from the horizon that begin with 0. It
   is taken on a slice t = h(rho) that enters the horizon, whose dh / d rho is the `boost`. Its scale is arbitrary. */
typedef double EymBoost(const EymBackground *background, EymPoint point);
PetscErrorCode EymGrowingMode(const EymBackground *background, double rate, EymBoost *boost, int count,
                              const double *distances, double *mode);

/* Inserts a mode in its place, scaled so that its largest value is 1. The spectrum takes over its vectors. */
PetscErrorCode EymSpectrumAdd(EymSpectrum *spectrum, EymSector sector, EymMode mode);
/* Moves the flow modes of another region of the same solution into `spectrum`, and joins the verdicts. */
PetscErrorCode EymSpectrumUnite(EymSpectrum *spectrum, EymSpectrum *other);

PetscErrorCode EymSpectrumTruncate(EymSpectrum *spectrum, PetscInt count);
PetscErrorCode EymSpectrumDestroy(EymSpectrum *spectrum);
