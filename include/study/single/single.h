/* From a case to its result, by whichever method the case names. */
#pragma once
#include "evolve/data.h"

/* The surroundings of a run, which do not change its result. */
typedef struct {
  EymInterrupt        *interrupt;  /* may be NULL */
  bool                 quiet;      /* nothing goes to the terminal */
  const EymCheckpoint *checkpoint; /* to go on from, or NULL */
  EymFolder           *folder;     /* for the files, or NULL */
  bool                 summary_only;
  EymBackground       *background; /* the case's solution, if the caller has it already; it stays the caller's */
  double               budget;     /* as in EymRun */
  bool                 keeps_grid; /* likewise */

  /* The result may yet give way to another. So it writes nothing but its periodic checkpoints, and keeps its warnings
   * to itself. */
  bool   provisional;
  bool   silent;          /* PETSc's monitors and viewers are left out */
  double earlier_seconds; /* that the caller has spent on the background */

  /* No step is taken and no mode sought: the real solvers are only set up, so that they can list their options or
     object to them. */
  bool set_up_only;

  /* In a study of many runs, PETSc's own files go to this folder, or without one get this name as an ending. */
  const char *petsc_folder, *petsc_name;
} EymContext;

/* Does the task while PETSc's objects read the case's options. `settings` become those, and keep count of the ones that
   have been used. */
typedef PetscErrorCode EymTask(void *argument);
PetscErrorCode         EymWithOptions(const EymCase *input, EymContext context, EymSettings *settings, EymTask *task,
                                      void *argument);

/* What all runs of one case share. A static method has no data, and takes the grid that the options name. */
typedef struct {
  EymData     data;
  EymGridPlan grid;     /* that suits them, or the checkpoint's */
  EymError    failure;  /* why there are none. A run that needs them raises it */
  EymSettings settings; /* private */
} EymProblem;

/* Completes and surveys the data, and has the method propose a grid with this fraction of the usual core. */
PetscErrorCode EymProblemCreate(const EymCase *input, EymContext context, double core_fraction, EymProblem *problem);
PetscErrorCode EymProblemDestroy(EymProblem *problem);

/* Every run goes through this. The result must be destroyed, also after an error. A solver that fails is no error, but
   a result that says so. */
PetscErrorCode EymSolveOnGrid(const EymCase *input, const EymProblem *problem, EymGridPlan grid, EymContext context,
                              EymResult *result);

/* Writes and commits the files of a result that was provisional, and prints its warnings. */
PetscErrorCode EymPublish(EymContext context, EymResult *result);

/* An evolution that a second grid checks. Unless the user chose the cells, both are refined
   until they agree to -eym_tolerance. Otherwise the second only shows whether a weak push has decided the fate. */
PetscErrorCode EymEvolveChecked(const EymCase *input, const EymProblem *problem, EymContext context, EymResult *result);

/* -eym_convergence. Solves the result's case again on a half and a quarter of the cells. */
PetscErrorCode EymEstimateErrors(const EymProblem *problem, EymContext context, EymResult *result);
