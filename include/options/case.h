/* A case: what the user asked for, checked option by option and as a whole. It is a plain value, and is never changed
   once a method has it. Studies make new cases from old ones. */
#pragma once
#include "theory/path.h"
#include "options/names.h"
#include "base/error.h"
#include "numerics/grid/grid.h"
#include "numerics/grid/plan.h"
#include "theory/sectors.h"
#include "theory/solution.h"
#include "relax/scheme/scheme.h"
#include <jansson.h>

typedef enum { EYM_MARCH, EYM_NEWTON, EYM_SHOOT, EYM_EVOLVE, EYM_COLLOCATE } EymMethodKind;
typedef enum { EYM_VACUUM, EYM_EXACT_BOUNDARY, EYM_REGULAR } EymBoundaryKind;
typedef enum { EYM_CAPTURED, EYM_FITTED } EymFrontKind;
/* The last is a static solution that a run has left, as the guess for a theory's. */
typedef enum { EYM_EXACT_START, EYM_TANH_START, EYM_TABLE_START, EYM_EARLIER_START } EymStartKind;
typedef enum { EYM_POLAR, EYM_PENETRATING } EymSlicing;

/* How far an evolution goes: to rest, until its fate or also its final vacuum is certain, or on to the user's limit. */
typedef enum { EYM_UNTIL_REST, EYM_UNTIL_FATE, EYM_UNTIL_VACUUM, EYM_UNTIL_LIMIT } EymUntil;

typedef struct {
  bool   known;
  double low, high;
} EymRange;

/* Adds to W: amplitude (r / radius)^2 exp(-((r^2 - radius^2) / (2 radius width))^2) */
typedef struct {
  double amplitude, radius, width;
} EymPulse;

/* The default -eym_cfl. */
static const double EYM_USUAL_CFL = 0.5;

/* An integer that has no value is -1, and a text empty. */
typedef struct {
  MPI_Comm        comm;
  EymSolution     solution;
  EymSolution     branch_start; /* what the options name, if -eym_branch_at has put another in its place */
  double          higgs_vev, higgs_mass;
  unsigned        bald;
  EymMethodKind   method;
  EymFrontKind    front;
  EymSlicing      slicing;
  EymUntil        until;
  unsigned        convergence;        /* 1 if errors are to be estimated */
  unsigned        geometry, interior; /* 1 if it is asked for */
  EymScheme       scheme;
  EymOptional     xmin, xmax, steady_tol;
  EymDomain       domain; /* its ends are set by EymCaseSetDomain */
  EymBoundaryKind boundary;
  EymStartKind    start; /* what `initial` names */
  int             points, refine, ringdown_refine, multipole, checkpoint_interval;
  double          cfl, tanh_center, tanh_slope;
  EymRange        error_range, threshold;
  EymParameter    branch; /* what `branch_of` names */
  EymHeld         branch_hold;
  EymRange        branch_range;
  EymRange        branch_at; /* the value, and the number of folds */
  EymPulse        pulse;
  double          twist; /* the amplitude of the phase that turns the data */
  EymOptional     rmax, core, signal_interval;
  EymChosen       chosen;     /* here, or in the run that left the checkpoint */
  double          edge_speed; /* of the echoing solution */
  double          perturbation, tolerance, threshold_tol;
  unsigned        sectors; /* bit k stands for EymSector k */
  char            initial[PETSC_MAX_PATH_LEN], output[PETSC_MAX_PATH_LEN], restart[PETSC_MAX_PATH_LEN];

  char shape[PETSC_MAX_PATH_LEN]; /* the table that takes the place of the pulse's formula */
  bool has_charge;                /* that table has a Q, which makes the field complex as a twist does */
  char threshold_of[PETSC_MAX_PATH_LEN], branch_of[PETSC_MAX_PATH_LEN]; /* options, without their dashes */
  char theory_name[PETSC_MAX_PATH_LEN], pulse_field_name[PETSC_MAX_PATH_LEN];
  int  pulse_field;
  bool names_plain_file; /* `initial` is a file, but none of a static solution's folder */

  /* For the solvers: all that was given, the checkpoint's options or NULL, and the option that a study varies. */
  const EymSettings *settings, *stored;
  char               varied_name[64], varied_value[32];

  /* Private. */
  bool given[EYM_OPTION_COUNT], inherited[EYM_OPTION_COUNT];
} EymCase;

/* From the value of -eym_initial alone, which does not tell a table from an earlier solution. */
EymStartKind EymStartNamed(const char *text);

/* Its method finds a background, which is only sampled on a grid. */
static inline bool EymIsGridless(const EymCase *input)
{
  return input->method == EYM_SHOOT || input->method == EYM_COLLOCATE;
}

static inline bool EymStartsFromTable(const EymCase *input)
{
  return input->start == EYM_TABLE_START;
}

/* The file that holds an evolution's start or its pulse, or NULL. */
static inline const char *EymDataTable(const EymCase *input)
{
  if (EymStartsFromTable(input)) return input->initial;
  return input->shape[0] ? input->shape : NULL;
}

/* A search that varies the twist has one in all trials but, perhaps, the first. */
static inline bool EymIsTwisted(const EymCase *input)
{
  return input->twist != 0 || input->has_charge || !strcmp(input->varied_name, EymNameOf(EYM_OPT_PULSE_TWIST));
}

static inline const char *EymNameOfTwist(const EymCase *input)
{
  return input->has_charge ? "a column Q in -eym_pulse_shape" : EymNameOf(EYM_OPT_PULSE_TWIST);
}

static inline const EymRegion *EymCaseRegion(const EymCase *input)
{
  return EymRegionOf(input->solution.lambda);
}

/* Refuses any option with "eym" in its name that is not one of eym's, and those of PETSc's that cannot work. */
PetscErrorCode EymCheckNames(MPI_Comm comm, const EymSettings *settings);

/* `stored` is a checkpoint's options, or NULL. They stand in for the defaults, and those that define the problem may
   not change. The case refers to both lists. */
PetscErrorCode EymCaseCreate(MPI_Comm comm, const EymSettings *settings, const EymSettings *stored, EymCase *input);

/* One trial of a search: the same case on one rank, without files, and with this value of the option that is varied. */
PetscErrorCode EymCaseOfTrial(const EymCase *search, double value, EymCase *trial);

/* Gives a trial the search's ranks and files again, so that it can stand for its result. */
void EymCaseOfEnd(const EymCase *search, EymCase *trial);

/* The grid that the options name, with the default cells. */
static inline EymGridPlan EymCaseGrid(const EymCase *input)
{
  return (EymGridPlan){(double)input->domain.cells, EymValueOr(input->core, 0), EymValueOr(input->rmax, 0),
                       .chosen = input->chosen};
}

/* The same case on another grid. */
PetscErrorCode EymCaseSetGrid(EymCase *input, EymGridPlan grid);

/* The options that the case's solvers read. A restart keeps the checkpoint's integrator; `ts_type` is the method's
   default one, or NULL. */
PetscErrorCode EymCaseSolverSettings(const EymCase *input, const char *ts_type, EymSettings *settings);

/* Whether the name, with its dash, is that of an option that takes a number, and then whether a whole one. */
bool EymIsNumericOption(const char *name, bool *whole);

/* The shortest text that reads back as the value. */
void EymFormatNumber(double value, char text[32]);

/* Whether the user gave this option of eym to this run. */
static inline bool EymCaseIsGiven(const EymCase *input, EymOptionName option)
{
  return input->given[option];
}

/* The same, or whether it is from the checkpoint. */
static inline bool EymCaseIsSet(const EymCase *input, EymOptionName option)
{
  return input->given[option] || input->inherited[option];
}

/* To both its ends. */
static inline bool EymFollowsBranch(const EymCase *input)
{
  return input->given[EYM_OPT_BRANCH] && !input->branch_at.known;
}

/* The range of a branch that starts at this value. The path's parameter may change its sign if the range does. */
EymRange EymBranchRange(const EymCase *input, double start, EymPath *path);

/* One row of a branch: the same case on one rank, without files, and with this solution. */
void EymCaseOfSolution(const EymCase *input, EymSolution solution, EymCase *row);

/* Asks for the errors on the whole domain, if they have a meaning and the user named no range. */
void EymCaseCompareEverywhere(EymCase *input);

/* Gives the domain its default ends, and checks all that depends on them. `length` is that of EymInvariants. */
PetscErrorCode EymCaseSetDomain(EymCase *input, double length);

/* eym's options that have a meaning in this run, with their values, and then the PETSc options that were used. */
json_t *EymCaseToJSON(const EymCase *solved, const EymSettings *solver_settings);

/* `about`, and then eym's options with their ranges and defaults, a line each. The text comes from malloc. */
char *EymOptionsHelp(const char *about);

/* Warns of these options, or of those of the program that nothing has read. */
PetscErrorCode EymWarnUnused(MPI_Comm comm, const EymSettings *unused);
PetscErrorCode EymReportUnusedOptions(MPI_Comm comm);
