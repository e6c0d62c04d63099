/* The one driver of evolutions in physical time. It takes the steps, keeps the records, and names the end. A slicing
   gives it a grid, the rates of its fields, and its measures. */
#pragma once
#include "evolve/agreement.h"
#include "evolve/survey.h"
#include "evolve/unknowns.h"
#include "numerics/grid/curve.h"
#include "run/stepper.h"

/* The columns of the echoes. Only a complex field has the last two. */
enum { ECHO_TIME, ECHO_B, ECHO_E, ECHO_MIN_A, ECHO_COLUMNS };

/* What sums up a state on any slices. */
typedef struct {
  bool   finite, flagged; /* flagged if a signal has reached some rank */
  double crossing;        /* the shortest time in which light crosses a cell */
  double step_fraction;   /* the step that these equations allow, as a fraction of the integrator's usual one */
  double mass;            /* at the outer end */
  double min_A, r_min_A;  /* with Lambda, A counts as a fraction of the vacuum's */
  double b;               /* 0 without a centre */
  double e;               /* Q / 2r^2 at the centre. The electric field is 2e there, and the magnetic one 2b */
  double other_rate;      /* of the other clock */
  double time_left;       /* an estimate, or 0 */
} EymMeasures;

/* An integral over time, by the parabola through its integrand's last three values. */
typedef struct {
  double value, last, slope;
} EymIntegral;

typedef struct {
  double time, min_A, r_min_A, b;
  double strength; /* of the field at the centre: |b|, with the electric field counted in */
} EymMoment;

/* What a run knows of its past. */
typedef struct {
  double      mass; /* at the start */
  EymOptional mass_error;
  double      min_A, b, e, b_max;
  EymIntegral other_time; /* at infinity if t is the time at the centre, and the other way round */
  EymOptional rough_time; /* when the grid first failed to resolve the solution */
  double      last_dt, last_crossing, snapshot_interval;
  double      checksum; /* of the table that the data came from */
  EymPush     push;
  EymMoment   recent[EYM_PEAK_POINTS]; /* the last steps with a centre; the newest is the last */
} EymDiagnostics;

/* A slicing's own struct begins with this, as its member `common`. */
typedef struct {
  EymRun                *run;
  const EymSlicingRules *slicing;
  EymTimeOptions         time;
  EymUnknowns           *unknowns;
  EymMeasures            measures;
  EymDiagnostics         diagnostics;
  TS                     ts;
  double                 usual_step; /* of its integrator, in units of the crossing time */
} EymEvolution;

/* A column of profile.csv or snapshots.csv, with its value at one of this rank's points. */
typedef struct {
  const char *name;
  double (*at)(const EymEvolution *evolution, ptrdiff_t i);
  bool in_profile, in_snapshots;

  /* A column of a theory's field has these in place of `at`. */
  int field;
  double (*of_field)(const EymEvolution *evolution, int field, ptrdiff_t i);
} EymPointColumn;

/* The first rows of a slicing's table of what checkpoints hold. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a member's name takes none */
#define EYM_INTEGRAL_MEMBERS(name, Struct, integral)                                                  \
  EYM_MEMBER(name ".value", Struct, integral.value), EYM_MEMBER(name ".last", Struct, integral.last), \
      EYM_MEMBER(name ".slope", Struct, integral.slope)
/* NOLINTEND(bugprone-macro-parentheses) */
#define EYM_DIAGNOSTIC(member) EYM_MEMBER(#member, EymEvolution, diagnostics.member)
#define EYM_RECENT(k)                                                                                 \
  EYM_DIAGNOSTIC(recent[k].time), EYM_DIAGNOSTIC(recent[k].min_A), EYM_DIAGNOSTIC(recent[k].r_min_A), \
      EYM_DIAGNOSTIC(recent[k].b), EYM_DIAGNOSTIC(recent[k].strength)
#define EYM_DIAGNOSTICS_MEMBERS                                                                                  \
  EYM_DIAGNOSTIC(mass), EYM_DIAGNOSTIC(mass_error), EYM_DIAGNOSTIC(min_A), EYM_DIAGNOSTIC(b), EYM_DIAGNOSTIC(e), \
      EYM_DIAGNOSTIC(b_max), EYM_INTEGRAL_MEMBERS("other_time", EymEvolution, diagnostics.other_time),           \
      EYM_DIAGNOSTIC(rough_time), EYM_DIAGNOSTIC(last_dt), EYM_DIAGNOSTIC(last_crossing),                        \
      EYM_DIAGNOSTIC(snapshot_interval), EYM_DIAGNOSTIC(checksum), EYM_DIAGNOSTIC(push.matters),                 \
      EYM_DIAGNOSTIC(push.rate), EYM_DIAGNOSTIC(push.size), EYM_RECENT(0), EYM_RECENT(1), EYM_RECENT(2),         \
      EYM_RECENT(3), EYM_RECENT(4)

struct EymSlicingRules {
  size_t           size;   /* of its own struct */
  const EymMember *stored; /* the members of that which checkpoints hold */

  /* t is the time at infinity, where the grid ends. Otherwise it is the proper time at the centre. */
  bool reaches_infinity;
  /* It follows a collapse to the black hole, whose inside it cuts out. Otherwise it ends as the slices freeze. */
  bool crosses_horizons;
  /* Near a threshold of type II a pulse shrinks a thousandfold, so its trials get this fraction of the usual core. */
  double                   critical_core_fraction;
  const EymAgreementRules *agreement;

  /* Makes the unknowns. After a restart, the stored members have their values by then. */
  PetscErrorCode (*create)(EymEvolution *evolution);

  /* A run that is no restart puts the data on the grid, and begins its own diagnostics once they have been measured. */
  PetscErrorCode (*sample)(EymEvolution *evolution, Vec U);
  PetscErrorCode (*begin)(EymEvolution *evolution);

  /* Both solve the constraints first. `measure` fills in the measures. */
  PetscErrorCode (*rate)(EymEvolution *evolution, double t, Vec U, Vec U_t);
  PetscErrorCode (*measure)(EymEvolution *evolution, double t, Vec U);

  /* After a step: may change the part of the grid that is evolved. It may be NULL. */
  PetscErrorCode (*adapt)(EymEvolution *evolution, bool *changed);

  /* Takes in the measured state, which is `dt` after the last or else the first, and may end the run. `risky` says that
     the step was so long that it may be unstable. */
  PetscErrorCode (*judge)(EymEvolution *evolution, double dt, bool risky, EymState *state);

  /* The columns end with one that has no name. The first field and the compactness come first. */
  const EymPointColumn *(*columns)(const EymEvolution *evolution);
  double (*radius)(const EymEvolution *evolution, double coordinate);

  /* How long a run usually lasts. */
  double (*duration)(const EymCase *input, double rmax);

  /* Adds its own numbers, tables and notes. */
  PetscErrorCode (*conclude)(EymEvolution *evolution, EymResult *result);

  /* Frees what it has besides the unknowns. It may be NULL. */
  PetscErrorCode (*destroy)(EymEvolution *evolution);
};

/* The driver's part of an EymMethod. */
PetscErrorCode EymEvolutionSetUp(EymRun *run);
PetscErrorCode EymEvolutionSolve(EymRun *run);
PetscErrorCode EymEvolutionAnalyze(EymRun *run);
PetscErrorCode EymEvolutionDestroy(EymRun *run);
#define EYM_EVOLUTION_DRIVER                                                                                          \
  .name = "evolve", .phrase = "evolution in physical time", .ts_type = TSRK, .order = 6, .set_up = EymEvolutionSetUp, \
  .solve = EymEvolutionSolve, .analyze = EymEvolutionAnalyze, .destroy = EymEvolutionDestroy

/* Takes in a value that is `dt` after the last; 0 for a run's first. */
void EymIntegrate(const EymEvolution *evolution, EymIntegral *integral, double integrand, double dt);

static inline double EymTimeAtInfinity(const EymEvolution *evolution)
{
  return evolution->slicing->reaches_infinity ? evolution->run->result.state.clock.time
                                              : evolution->diagnostics.other_time.value;
}

/* The digits that hold in a run that has kept its constraint to this fraction of the mass. */
int EymDigitsOfEvolution(double relative_error);
