/* What the user asked for: the options, checked one by one and against each other. */
#pragma once
#include "base/error.h"
#include "grid/grid.h"
#include "model/solution.h"
#include "scheme/scheme.h"

typedef enum { EYM_MARCH, EYM_NEWTON, EYM_SHOOT, EYM_EVOLVE } EymMethodKind;
typedef enum { EYM_VACUUM, EYM_EXACT_BOUNDARY, EYM_REGULAR } EymBoundaryKind;
typedef enum { EYM_CAPTURED, EYM_FITTED } EymFrontKind;

typedef struct {
  bool   known;
  double low, high;
} EymRange;

/* W = -1 + amplitude (r / radius)^2 exp(-((r^2 - radius^2) / (2 radius width))^2) */
typedef struct {
  double amplitude, radius, width;
} EymPulse;

/* An integer that has no value is -1, and a text empty. */
typedef struct {
  MPI_Comm        comm;
  EymSolution     solution;
  EymMethodKind   method;
  EymFrontKind    front;
  EymScheme       scheme;
  EymOptional     xmin, xmax, steady_tol;
  EymDomain       domain; /* its ends are set by EymCaseSetDomain */
  EymBoundaryKind boundary;
  int             points, refine, checkpoint_interval;
  double          cfl, tanh_center, tanh_slope;
  EymRange        error_range, threshold;
  EymPulse        pulse;
  EymOptional     rmax, core;
  double          perturbation, threshold_tol;
  unsigned        sectors; /* bit k stands for EymSector k */
  char            initial[PETSC_MAX_PATH_LEN], output[PETSC_MAX_PATH_LEN], restart[PETSC_MAX_PATH_LEN];

  /* Private. Bit k stands for row k of the table of options. */
  uint64_t given, inherited;
} EymCase;

static inline bool EymStartsFromTable(const EymCase *input)
{
  return input->initial[0] && strcmp(input->initial, "tanh") != 0 && strcmp(input->initial, "exact") != 0;
}

/* Refuses any option with "eym" in its name that is not one of eym's, and bad values of PETSc's limits.
   Gives the checkpoint to restart from, or "". */
PetscErrorCode EymCaseCheckNames(MPI_Comm comm, char restart[PETSC_MAX_PATH_LEN]);

/* `stored` is a checkpoint's options, or NULL. They stand in for the defaults, and those that define the problem may
   not change. */
PetscErrorCode EymCaseFromOptions(MPI_Comm comm, const json_t *stored, EymCase *input);

/* Whether the user gave this option of eym to this run. */
PetscBool EymCaseIsGiven(const EymCase *input, const char *name);

/* Asks for the errors on the whole domain, if they have a meaning and the user named no range. */
void EymCaseCompareEverywhere(EymCase *input);

/* Gives the domain its default ends, and checks all that depends on them. `length` is that of EymInvariants. */
PetscErrorCode EymCaseSetDomain(EymCase *input, double length);

/* eym's options that have a meaning in this run, with their values, and then the PETSc options that were used. */
PetscErrorCode EymCaseToJSON(const EymCase *input, json_t **options);

/* `about`, and then eym's options with their ranges and defaults, a line each. The text comes from malloc. */
char *EymOptionsHelp(const char *about);

PetscErrorCode EymReportUnusedOptions(MPI_Comm comm);
