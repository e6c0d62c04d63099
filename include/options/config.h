/* What the user asked for: the options, checked one by one and against each other. */
#pragma once
#include "shoot/exact.h"
#include "grid/grid.h"
#include <jansson.h>

enum { EYM_MOST_CELLS = 1 << 24 };

typedef enum { EYM_MARCH, EYM_NEWTON, EYM_SHOOT } EymMethod;
typedef enum { EYM_VACUUM, EYM_EXACT_BOUNDARY } EymBoundary;

/* A real number that has no value is NaN, an integer -1, and a text empty. */
typedef struct {
  EymSolution solution;
  EymMethod   method;
  EymScheme   scheme;
  EymDomain   domain;
  EymBoundary boundary;
  PetscInt    points, refine;
  double      cfl, steady_tol, tanh_center, tanh_slope, error_range[2];
  unsigned    sectors; /* bit k stands for EymSector k */
  PetscInt    checkpoint_interval;
  char        initial[PETSC_MAX_PATH_LEN], output[PETSC_MAX_PATH_LEN], restart[PETSC_MAX_PATH_LEN];
} EymConfig;

extern const char *const EYM_SECTOR_NAMES[];

/* Refuses any option with "eym" in its name that is not one of eym's, and bad values of PETSc's limits.
   Gives the checkpoint to restart from, or "". */
PetscErrorCode EymConfigCheckNames(char restart[PETSC_MAX_PATH_LEN]);

/* `stored` is a checkpoint's options, or NULL. They stand in for the defaults, and those that define the problem may
 * not change. */
PetscErrorCode EymConfigFromOptions(const json_t *stored, EymConfig *config);
PetscBool      EymConfigNeedsExact(const EymConfig *config);

/* Gives the domain its default ends, and checks all that depends on them. `exact` is NULL unless it is needed. */
PetscErrorCode EymConfigSetDomain(EymConfig *config, const EymExact *exact);

/* eym's options that have a meaning in this run, with their values, and then the PETSc options that were used. */
PetscErrorCode EymConfigToJSON(const EymConfig *config, json_t **options);

PetscErrorCode EymConfigPrintHelp(void);
PetscErrorCode EymConfigReportUnused(void);

/* A JSON string from bytes in any encoding, such as a file name. */
json_t *EymJSONText(const char *bytes);
